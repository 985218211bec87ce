"""Sorted uniform samples, from which a quantile function makes sorted samples of any law."""

import numpy as np
from numpy.typing import NDArray

from gofcore.arrays import Floats
from gofcore.compiling import kernel, wide_vectors
from gofcore.distributions.numerics.elementary import accumulate, unchecked_log

_GAP = 2.0**-53
_BLOCK = 2_048


def uniforms(rng: np.random.Generator, size: int, n: int) -> Floats:
    """Return ``rng.random((size, n))``. For the simulations' generator, it takes half as long."""
    generator = rng.bit_generator
    if not isinstance(generator, np.random.SFC64) or size * n < _BLOCK:
        return rng.random((size, n))
    found, state = np.empty((size, n)), generator.state
    _stepped(state["state"]["state"], found.ravel())
    generator.state = state
    return found


@kernel
def _stepped(state: NDArray[np.uint64], found: Floats) -> None:
    """Step SFC64 with its state in registers, where numpy calls a function for each number."""
    a, b, c, counter = state
    for i in range(len(found)):
        bits = a + b + counter
        a, b, counter = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), counter + np.uint64(1)
        c = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
        found[i] = np.int64(bits >> np.uint64(11)) * _GAP
    state[0], state[1], state[2], state[3] = a, b, c, counter


def sorted_uniforms(rng: np.random.Generator, size: int, n: int) -> Floats:
    """Draw `size` sorted samples of n uniforms, all strictly between 0 and 1.

    They are the running sums of n + 1 exponentials over their total, so no sort is needed.
    """
    drawn = uniforms(rng, size, n + 1)
    _shares(drawn.ravel(), n)
    return drawn.ravel()[: size * n].reshape(size, n)


@kernel(simd=True)
def _shares(drawn: Floats, n: int) -> None:
    """Turn each n + 1 uniforms into n sorted ones, and close up the rows."""
    wide_vectors()
    rows = max(_BLOCK // (n + 1), 1)
    for first in range(0, len(drawn) // (n + 1), rows):
        block = drawn[first * (n + 1) : (first + rows) * (n + 1)]
        for i in range(len(block)):
            block[i] = unchecked_log(1 - block[i])
        for row in range(len(block) // (n + 1)):
            sums, found = block[row * (n + 1) : (row + 1) * (n + 1)], drawn[(first + row) * n :]
            scale = 1 / accumulate(sums, 0.0)
            for i in range(n):
                sums[i] *= scale
            for i in range(n if first + row else 0):
                found[i] = sums[i]
            # Only the ends can round to 0 or 1.
            found[0], found[n - 1] = max(found[0], _GAP), min(found[n - 1], 1 - _GAP)
