"""Sorted uniform samples, drawn without sorting."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel

_GAP = 2.0**-53


def sorted_uniforms(rng: np.random.Generator, size: int, n: int) -> Floats:
    """Return `size` sorted rows of n uniform values, strictly between 0 and 1.

    They are the partial sums of n + 1 exponential spacings, over their total.
    """
    spacings = rng.random((size, n + 1))
    np.subtract(1, spacings, out=spacings)
    return _shares(np.log(spacings, out=spacings))


@kernel(simd=True)
def _shares(spacings: Floats) -> Floats:
    size, n = spacings.shape[0], spacings.shape[1] - 1
    u = np.empty((size, n))
    for row in range(size):
        total = 0.0
        for i in range(n):
            total += spacings[row, i]
            u[row, i] = total
        scale = 1 / (total + spacings[row, n])
        for i in range(n):
            u[row, i] *= scale
        # Only the ends can round to 0 or 1.
        u[row, 0] = max(u[row, 0], _GAP)
        u[row, n - 1] = min(u[row, n - 1], 1 - _GAP)
    return u
