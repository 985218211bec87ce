"""The map y = log(1 + shape z) / shape, and the log-likelihoods that are built on it.

It turns a GEV variable into a Gumbel one, a generalised Pareto variable into an exponential one,
and, applied to z², gives the log density of Student's t. These families have three parameters and
no closed form, so their derivatives are summed in one compiled pass over the values.
"""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.numerics.special import logs_of_1_plus
from gofcore.distributions.numerics.term_sums import NO_SUMS, added


def reduced(z: Floats, shape: Floats) -> Floats:
    """Return y, which is z at shape 0, and infinite past the end of the support."""
    shape = np.where(np.abs(shape) < 1e-100, 1e-100, shape)
    y = shape * z
    y = logs_of_1_plus(np.maximum(y, -1.0, out=y))
    y *= 1 / shape
    return y


def from_reduced(y: Floats, shape: Floats) -> Floats:
    """Invert `reduced`."""
    return np.where(shape == 0, y, np.expm1(shape * y) / shape)


@kernel(inline=True)
def shape_derivatives(z: float, shape: float, y: float, ratio: float) -> tuple[float, float]:
    """Return two derivatives of y in the shape, given ratio = z / (1 + shape z)."""
    t, inverse = shape * z, 1 / (shape + 1e-300)
    first = (ratio - y) * inverse
    second = -(ratio * ratio + 2 * first) * inverse
    # Near t = 0 both cancel, and their series take over.
    near_first = z * z * (-1 / 2 + t * (2 / 3 - t * (3 / 4 - t * (4 / 5))))
    near_second = z * z * z * (2 / 3 - t * (3 / 2 - t * (12 / 5)))
    near = abs(t) < 1e-3
    return near_first if near else first, near_second if near else second


@kernel(simd=True)
def reduced_sums(counts: Floats, shapes: Floats, z: Floats, y: Floats, decay: Floats) -> Floats:
    """Sum the terms that `LocationScale.means` lists, over each sample.

    The log density is -(1 + shape) y - decay, where decay is exp(-y) for the GEV and 0 for the
    generalised Pareto law. With `decay` of no rows, it is Student's -(1 + shape) y / 2, where y is
    reduced from z² and shape is 1 / df.
    """
    sums = np.empty((len(z), 10))
    for row in range(len(z)):
        shape, weights = shapes[row], counts[row % len(counts)]
        total = NO_SUMS
        for j in range(z.shape[1]):
            x, y_x = z[row, j], y[row, j]
            if len(decay):
                damping = 1 / (1 + shape * x)
                y_s, y_ss = shape_derivatives(x, shape, y_x, x * damping)
                rate = decay[row, j]
                l_y, turn = rate - 1 - shape, -rate * y_s - 1
                height = -(1 + shape) * y_x - rate
                l_z, l_zz = l_y * damping, -(rate + shape * l_y) * damping * damping
                l_s, l_ss = l_y * y_s - y_x, (turn - 1) * y_s + l_y * y_ss
                l_zs = (turn - l_y * x * damping) * damping
            else:
                damping, l_y = 1 / (1 + shape * x * x), -(1 + shape) / 2
                y_s, y_ss = shape_derivatives(x * x, shape, y_x, x * x * damping)
                height = l_y * y_x
                l_z, l_zz = 2 * l_y * x * damping, 2 * l_y * damping * (2 * damping - 1)
                l_s, l_ss = l_y * y_s - y_x / 2, l_y * y_ss - y_s
                l_zs = -x * damping * (2 * l_y * x * x * damping + 1)
            total = added(total, weights[j], x, (height, l_z, l_zz, l_s, l_zs, l_ss))
        for k in range(10):
            sums[row, k] = total[k]
    return sums
