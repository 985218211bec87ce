"""The likelihood-ratio analogue of Anderson–Darling, Z_A of Zhang (2002)."""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats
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
        lower = np.einsum("ij,j->i", placed.log_u, weights[::-1].copy())
        upper: Floats = np.einsum("ij,j->i", placed.log_v, weights)
        return -lower - upper
