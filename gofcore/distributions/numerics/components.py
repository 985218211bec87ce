"""Both tails of a law with a location and a scale, or of a mixture of such, in one pass."""

from collections.abc import Callable

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel, wide_vectors

STANDARD = np.array([[1.0, 0.0, 1.0]])
_BLOCK = 512


def alone(theta: Floats) -> Floats:
    """Return rows of a location and a scale as mixtures of one component."""
    components = np.ones((len(theta), 3))
    components[:, 1:] = theta
    return components


def mixed_cdf_sf(fill: Callable[..., None], x: Floats, components: Floats) -> tuple[Floats, Floats]:
    """Return the tails at (B or 1, m) x, by a kernel that calls `add_components`.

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
    """Fill in the CDF and the survival function, given those of the standardised component.

    Blocks run across the rows, since the end of each short row would be left to scalar code.
    """
    wide_vectors()
    z, weights, is_mixed = np.empty(_BLOCK), np.empty(_BLOCK), components.shape[1] > 3
    for first in range(0, below.size, _BLOCK):
        lower, upper = below.ravel()[first : first + _BLOCK], above.ravel()[first:]
        for j in range(0, components.shape[1], 3):
            standardise(x, components, j, first, z[: len(lower)], weights)
            if not is_mixed:
                for i in range(len(lower)):
                    lower[i], upper[i] = cdf_sf(z[i])
                continue
            for i in range(len(lower)):
                one, other = cdf_sf(z[i])
                one = weights[i] * one + (lower[i] if j else 0.0)
                other = weights[i] * other + (upper[i] if j else 0.0)
                lower[i], upper[i] = 1.0 if one > 1 else one, 1.0 if other > 1 else other


@kernel
def standardise(
    x: Floats, components: Floats, j: int, first: int, z: Floats, weights: Floats
) -> None:
    """Fill `z` from the flat place `first` on, for the component in column j and the next two."""
    (row, column), done = divmod(first, x.shape[1]), 0
    while done < len(z):
        own = x[row if len(x) > 1 else 0, column : column + len(z) - done]
        parts, found = components[row if len(components) > 1 else 0], z[done:]
        location, inverse = parts[j + 1], 1 / parts[j + 2]
        for i in range(len(own)):
            found[i] = (own[i] - location) * inverse
        if len(parts) > 3:
            weights[done : done + len(own)] = parts[j] / parts[::3].sum()
        row, column, done = row + 1, 0, done + len(own)
