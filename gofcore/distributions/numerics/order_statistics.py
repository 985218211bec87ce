"""Sorted uniform samples, from which a quantile function makes sorted samples of any law."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.numerics.elementary import unchecked_log

_GAP = 2.0**-53


def sorted_uniforms(rng: np.random.Generator, size: int, n: int) -> Floats:
    """Draw `size` sorted samples of n uniforms, all strictly between 0 and 1.

    They are the running sums of n + 1 exponentials over their total, so no sort is needed.
    """
    u = rng.random((size, n))
    _to_order_statistics(u, rng.standard_exponential(size))
    # Only the extremes can round to 0 or 1.
    u[:, :1], u[:, -1:] = np.maximum(u[:, :1], _GAP), np.minimum(u[:, -1:], 1 - _GAP)
    return u


@kernel
def _to_order_statistics(u: Floats, last_exponentials: Floats) -> None:
    size, n = u.shape
    for row in range(size):
        for i in range(n):
            u[row, i] = unchecked_log(1 - u[row, i])
        total = 0.0
        for i in range(n):
            total += u[row, i]
            u[row, i] = total
        scale = 1 / (total - last_exponentials[row])
        for i in range(n):
            u[row, i] *= scale
