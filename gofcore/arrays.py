"""Names for the types in signatures, and the product of two long rows."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Seed = int | np.random.Generator | None


def dot(left: Floats, right: Floats) -> float:
    """Return ``left @ right``, without the threads that BLAS starts and leaves spinning."""
    return float(np.einsum("i,i->", left, right))
