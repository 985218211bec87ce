"""Sorted uniform samples, drawn without sorting."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel, wide_vectors
from gofcore.models.numerics.elementary import accumulate, log

_GAP = 2.0**-53


def sorted_uniforms(rng: np.random.Generator, size: int, n: int) -> Floats:
    """Return `size` sorted rows of n uniform values, strictly between 0 and 1.

    They are the partial sums of n + 1 exponential spacings, over their total.
    """
    u = np.empty((size, n))
    _shares(rng.random((size, n + 1)), u)
    return u


@kernel(simd=True)
def _shares(uniforms: Floats, u: Floats) -> None:
    wide_vectors()
    n = u.shape[1]
    for row in range(len(u)):
        source, found = uniforms[row], u[row]
        for i in range(n):
            found[i] = log(1 - source[i])
        scale = 1 / (accumulate(found, 0.0) + log(1 - source[n]))
        for i in range(n):
            found[i] *= scale
        # Only the ends can round to 0 or 1.
        found[0], found[n - 1] = max(found[0], _GAP), min(found[n - 1], 1 - _GAP)
