"""The ten sums that give the derivatives of a family with a location, a scale and a shape.

A family's kernel adds up each row with `added`, which the compiler turns into SIMD sums. Where
the terms depend on z and the shape alone, it hands them to `summed`. Sums are stored one by one,
because numba takes two seconds to compile the assignment of a tuple to a row.
"""

from collections.abc import Callable

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions import summaries
from gofcore.recording.batch import Batch

#: The log density l, then l_z, l_zz, and for the linked shape s, l_s, l_zs and l_ss.
Terms = tuple[float, float, float, float, float, float]
Sums = tuple[float, ...]

NO_SUMS: Sums = (0.0,) * 10


@kernel(simd=True, inline=True)
def added(sums: Sums, count: float, z: float, terms: Terms) -> Sums:
    """Add a value's terms, in the order of `LocationScale.means`."""
    l_z, l_zz, l_zs = count * terms[1], count * terms[2], count * terms[4]
    return (
        sums[0] + count * terms[0],
        sums[1] + l_z,
        sums[2] + l_z * z,
        sums[3] + l_zz,
        sums[4] + l_zz * z,
        sums[5] + l_zz * z * z,
        sums[6] + count * terms[3],
        sums[7] + l_zs,
        sums[8] + l_zs * z,
        sums[9] + count * terms[5],
    )


@kernel(simd=True, inline=True)
def summed(
    terms: Callable[[float, float], Terms], counts: Floats, shapes: Floats, z: Floats
) -> Floats:
    """Add up each row, within a family's own kernel. `counts` may be one row."""
    sums = np.empty((len(z), 10))
    for row in range(len(z)):
        shape, weights, total = shapes[row], counts[row % len(counts)], NO_SUMS
        for j in range(z.shape[1]):
            total = added(total, weights[j], z[row, j], terms(z[row, j], shape))
        for k in range(10):
            sums[row, k] = total[k]
    return sums


def means_by(
    summing: Callable[..., Floats], batch: Batch, shape: Floats, *arrays: Floats
) -> Floats:
    """Average by a kernel of the counts (one row, or one a sample), the shapes and the arrays."""
    arguments = map(np.ascontiguousarray, (shape[:, 0], *arrays))
    return summing(summaries.counts_of(batch), *arguments) / batch.n
