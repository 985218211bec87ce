"""Solve small symmetric systems inside a kernel, where numpy's solver would raise an error."""

import math

from gofcore.arrays import Floats
from gofcore.compiling import kernel


@kernel
def solve(system: Floats, sides: Floats) -> bool:
    """Solve in place for each row of `sides`, by Cholesky; False if not positive definite."""
    size = len(system)
    for i in range(size):
        for j in range(i + 1):
            rest = system[i, j]
            for m in range(j):
                rest -= system[i, m] * system[j, m]
            if j < i:
                system[i, j] = rest / system[j, j]
            elif rest > 0:
                system[i, i] = math.sqrt(rest)
            else:
                return False
    for side in range(len(sides)):
        for i in range(size):
            for m in range(i):
                sides[side, i] -= system[i, m] * sides[side, m]
            sides[side, i] /= system[i, i]
        for i in range(size - 1, -1, -1):
            for m in range(i + 1, size):
                sides[side, i] -= system[m, i] * sides[side, m]
            sides[side, i] /= system[i, i]
    return True
