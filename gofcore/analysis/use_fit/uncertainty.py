"""What every answer about a fit rests on."""

from dataclasses import dataclass

import numpy as np

from gofcore import checks
from gofcore.analysis.bands.band import Band
from gofcore.analysis.fit.fitting import Fit
from gofcore.arrays import Floats
from gofcore.calibration.implicit import Draws


@dataclass(frozen=True, repr=False, eq=False)
class Uncertainty:
    """A fit with draws of its parameters, and beside it a band that needs no model."""

    fit: Fit
    band: Band
    level: float
    draws: Draws
    seed: int

    @property
    def method(self) -> str:
        return self.draws.method

    @property
    def replicates(self) -> int:
        return 0 if self.fit.model.specified else len(self.draws.theta) + self.draws.failed

    @property
    def notes(self) -> tuple[str, ...]:
        if self.fit.model.specified:
            return ("Every parameter is fixed, so the model's answers have no interval.",)
        notes = [f"Intervals by the {self.method} bootstrap, from {self.replicates:,} replicates."]
        if self.method == "percentile":
            notes.append("They are approximate for this fit, and may be somewhat too short.")
        if self.draws.failed:
            notes.append(f"The fit failed for {self.draws.failed:,}, which were left out.")
        return tuple(notes)

    def limits(self, drawn: Floats) -> Floats:
        """Return the lower and upper limit for each column of values of the draws.

        A draw at which a value cannot be computed counts as extreme on both sides.
        """
        rank = max(checks.tail_count(len(drawn), (1 - self.level) / 2) - 1, 0)
        lost = np.isnan(drawn)
        lower = np.sort(np.where(lost, -np.inf, drawn), axis=0)[rank]
        upper = np.sort(np.where(lost, np.inf, drawn), axis=0)[-1 - rank]
        return np.array([lower, upper])
