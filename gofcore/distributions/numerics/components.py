"""The CDF and the sf of a law with a location and a scale, or of a mixture of such, in one pass."""

from collections.abc import Callable

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel

STANDARD = np.array([[1.0, 0.0, 1.0]])


def alone(theta: Floats) -> Floats:
    """Return rows of a location and a scale as mixtures of one component."""
    components = np.ones((len(theta), 3))
    components[:, 1:] = theta
    return components


def mixed_cdf_sf(fill: Callable[..., None], x: Floats, components: Floats) -> tuple[Floats, Floats]:
    """Return the CDF and the sf at (B or 1, m) x, by a kernel that calls `add_components`.

    `components` is (B or 1, 3k): the weight, location and scale of each. The weights are taken in
    proportion.
    """
    shape = len(components) if len(x) == 1 else len(x), x.shape[1]
    below, above = np.empty(shape), np.empty(shape)
    fill(for_kernel(x), for_kernel(components), below, above)
    return below, above


@kernel(simd=True, inline=True)
def add_components(
    cdf_sf: Callable[[float], tuple[float, float]],
    x: Floats,
    components: Floats,
    below: Floats,
    above: Floats,
) -> None:
    """Fill in the CDF and the survival function, given those of the standardised component."""
    size, n = below.shape
    for row in range(size):
        own, fit, total = row % len(x), row % len(components), 0.0
        for j in range(0, components.shape[1], 3):
            total += components[fit, j]
        for j in range(0, components.shape[1], 3):
            weight, location = components[fit, j] / total, components[fit, j + 1]
            inverse = 1 / components[fit, j + 2]
            for i in range(n):
                cdf, sf = cdf_sf((x[own, i] - location) * inverse)
                cdf = weight * cdf + (below[row, i] if j else 0.0)
                sf = weight * sf + (above[row, i] if j else 0.0)
                below[row, i], above[row, i] = 1.0 if cdf > 1 else cdf, 1.0 if sf > 1 else sf
