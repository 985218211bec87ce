"""Names for the types in signatures, and products that keep to one thread."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Seed = int | np.random.Generator | None

# OpenBLAS starts threads for a product of more multiplications than this.
_ON_ONE_THREAD = 2**18


def dot(left: Floats, right: Floats) -> float:
    """Return ``left @ right``, without the threads that BLAS starts and leaves spinning."""
    return float(np.einsum("i,i->", left, right))


def product(left: Floats, right: Floats) -> Floats:
    """The same for matrices, where a few rows at a time can stay below that size."""
    if not 0 < (rows := _ON_ONE_THREAD // max(right.size, 1)) < len(left):
        return left @ right
    found = np.empty((len(left), right.shape[1]))
    for first in range(0, len(left), rows):
        np.matmul(left[first : first + rows], right, out=found[first : first + rows])
    return found
