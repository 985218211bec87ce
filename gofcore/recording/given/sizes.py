"""How large each row's count could be: its number of trials, or its exposure."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from gofcore import checks
from gofcore.advice import Advice
from gofcore.arrays import Flags, Floats, Ints
from gofcore.errors import GofError

TRIALS, EXPOSURE = "trials", "exposure"
# Sizes explain counts when they add this much to the Poisson log-likelihood.
_CLEAR_GAIN = 3.0
_DEMANDS = {
    TRIALS: "a whole number of trials, above 0 and at least its count",
    EXPOSURE: "an exposure above 0",
}


@dataclass(frozen=True, eq=False)
class Sizes:
    """The column `name`, whose `values` are of the `kind` TRIALS or EXPOSURE."""

    kind: str
    name: str
    values: Floats

    @property
    def typical(self) -> float:
        """The median trials or the mean exposure, for which pictures and answers are given."""
        if self.kind == TRIALS:
            return float(np.quantile(self.values, 0.5, method="lower"))
        return float(f"{self.values.mean():.2g}")

    def checked(self, size: object) -> float:
        """Refuse a size that no row could have."""
        if self.kind == TRIALS:
            return checks.whole(self.name, size, 1, 10**15)
        return checks.number(self.name, size, 0, open_low=True)

    def check(self, counts: Floats, rows: Ints | None) -> None:
        """Refuse rows that are no counts, or whose size cannot go with their count."""
        faults = {
            "a count: a whole number from 0": (counts < 0) | (counts != np.floor(counts)),
            _DEMANDS[self.kind]: _impossible(self.kind, self.values, counts),
        }
        for demand, wrong in faults.items():
            if wrong.any():
                i = int(wrong.argmax())
                text = (
                    f"Each row needs {demand}, but row {i + 1 if rows is None else rows[i]} has "
                    f"{counts[i]:.10g}, with {self.values[i]:.10g} in {checks.shown(self.name)}. "
                    "Correct it, or leave it out."
                )
                raise GofError(Advice(text, {f"Use no {self.kind}": {self.kind: False}}))


def _impossible(kind: str, sizes: Floats, counts: Floats) -> Flags:
    is_broken = (sizes != np.floor(sizes)) | (sizes < counts) | (sizes > 1e15)
    return ~((sizes > 1e-100) & (sizes < 1e100)) | (is_broken & (kind == TRIALS))


def explains(kind: str, sizes: Floats, counts: Floats) -> bool:
    """Say whether counts could have these sizes, and clearly grow in proportion to them."""
    known = np.isfinite(sizes) & np.isfinite(counts) & ((sizes != 0) | (counts != 0))
    sizes, counts = sizes[known], counts[known]
    if not counts.any() or _impossible(kind, sizes, counts).any() or (sizes == counts).all():
        return False
    return bool(special.xlogy(counts, sizes / sizes.mean()).sum() > _CLEAR_GAIN)
