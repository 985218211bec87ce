"""The likelihood-ratio analogue of Anderson–Darling, Z_A of Zhang (2002)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gofcore.arrays import Floats
from gofcore.methods.base import Test
from gofcore.methods.transform.pit import Pit


@dataclass(frozen=True)
class Zhang(Test):
    """Z_A = −Σ [log u_i / (n − i + ½) + log(1 − u_i) / (i − ½)], over the sorted probabilities."""

    name = "zhang"
    title = "Zhang"
    good_at = "short tails and skew"
    citation = "Zhang (2002)"

    def __call__(self, pit: Pit) -> Floats:
        return -pit.weighted_logs(*_weights(pit.n))


@lru_cache(maxsize=2)
def _weights(n: int) -> tuple[Floats, Floats]:
    weights = 1 / (np.arange(n) + 0.5)
    return weights[::-1].copy(), weights
