"""The likelihood-ratio analogue of Anderson–Darling, Z_A of Zhang (2002)."""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.methods.base import Test
from gofcore.methods.placed import Placed


@dataclass(frozen=True)
class Zhang(Test):
    """Z_A = −Σ [log u_i / (n − i + ½) + log(1 − u_i) / (i − ½)], over the sorted probabilities."""

    name = "zhang"
    title = "Zhang"
    good_at = "short tails and skew"
    citation = "Zhang (2002)"

    def __call__(self, placed: Placed) -> Floats:
        weights = 1 / (np.arange(placed.n) + 0.5)
        return _weighted_logs(placed.log_u, placed.log_v, weights[::-1].copy(), weights)


@kernel(simd=True)
def _weighted_logs(log_u: Floats, log_v: Floats, rising: Floats, falling: Floats) -> Floats:
    found = np.empty(len(log_u))
    for row in range(len(log_u)):
        total = 0.0
        for i in range(log_u.shape[1]):
            total -= rising[i] * log_u[row, i] + falling[i] * log_v[row, i]
        found[row] = total
    return found
