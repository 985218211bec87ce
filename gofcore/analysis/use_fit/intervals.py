"""One fit with the intervals of its parameters."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gofcore import formatting
from gofcore.analysis.bands.band import Band
from gofcore.analysis.file_units import is_logged
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.use_fit.answers import Answering
from gofcore.analysis.use_fit.ensemble import EVERYWHERE, Ensemble, pooled_limits
from gofcore.arrays import Floats
from gofcore.calibration.draws import Draws


@dataclass(frozen=True, repr=False, eq=False)
class FitIntervals(Answering):
    """A fit with its uncertainty. Every interval but the model-free ones assumes the model.

    Attributes
    ----------
    fit, params
        The fit and its parameters.
    intervals
        The (lower, upper) limits of each fitted parameter.
    band
        The multiscale band behind the model-free intervals.
    method
        The "implicit", "basic" or "percentile" bootstrap, or the "posterior"; "none" if nothing
        was fitted.
    """

    fit: Fit
    band: Band
    level: float
    draws: Draws
    seed: int

    @property
    def ensemble(self) -> Ensemble:
        """The fit and its draws, from which the answers are worked out."""
        # A model that begins at the truncation says nothing of the values beyond it.
        model = self.fit.model
        ends = [model.template[j] for j in model.family.ends if j is not None]
        within = any(value in self.fit.observed.known.window for value in ends)
        window = self.band.window if within else EVERYWHERE
        return Ensemble(
            [self.fit], [self.fit.own(self.draws.theta)], np.ones(1), self.level, window
        )

    @property
    def params(self) -> dict[str, float]:
        return self.fit.params

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        limits = zip(
            self.params, *self.limits(self.fit.reported(self.draws.theta)).tolist(), strict=True
        )
        return {name: (low, high) for name, low, high in limits if name in self.fit.whole.free}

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
        if self.method == "posterior":
            return (
                f"Intervals from {self.replicates:,} draws of the parameters in proportion to "
                "their likelihood (the posterior under a weak prior), because a bootstrap's would "
                "be too short for this fit. Their level is approximate.",
            )
        notes = [f"Intervals by the {self.method} bootstrap, from {self.replicates:,} replicates."]
        if self.method == "percentile":
            notes.append("They are approximate for this fit, and may be somewhat too short.")
        if self.draws.failed:
            notes.append(f"The fit failed for {self.draws.failed:,}, which were left out.")
        return tuple(notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        found = [*self.fit.observed.warnings, *self.fit.warnings]
        if names := self.draws.undetermined:
            found.append(
                f"Not determined by these data: {formatting.listing(names, 9)}. Quite different "
                "values fit about as well, perhaps even some outside the limits shown. Percentiles "
                "and chances within the data's range depend far less on that. More values, a fixed "
                "parameter or a simpler model would help."
            )
        return tuple(dict.fromkeys(found))

    def limits(self, drawn: Floats) -> Floats:
        """Return the lower and upper limit for each column of values of the draws.

        A draw at which a value cannot be computed counts as extreme on both sides.
        """
        return pooled_limits([drawn], [1.0], self.level)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each parameter. A fixed one has no limits."""
        intervals = self.intervals
        rows = [
            (name, value, *intervals.get(name, (math.nan, math.nan)))
            for name, value in self.params.items()
        ]
        return pd.DataFrame(rows, columns=["parameter", "estimate", "lower", "upper"])

    def to_dict(self) -> dict[str, Any]:
        """Return the parameters and their intervals in the types of JSON."""
        found = self._members("params", "intervals", "level", "method", "replicates", "seed")
        return {"model": str(self.fit.model), "n": self.band.n, **found}

    def sentence(self) -> str:
        """Give each fitted parameter with its interval."""
        if self.fit.model.specified:
            return self.notes[0]
        rows = self.written().query("lower != 'fixed'").itertuples(index=False)
        found = [f"{name} is {value} ({low} to {high})" for name, value, low, high in rows]
        return (
            f"If the {self.fit.model.family.title} model"
            f"{' of the logarithms' * is_logged(self.fit.observed)} is right, "
            f"{formatting.listing(found, len(found))}, with {formatting.percent(self.level, 9)} "
            "confidence for each."
        )

    def written(self) -> pd.DataFrame:
        """Return `to_frame` as text, with enough digits to tell each estimate from its limits."""
        rows: list[tuple[str, ...]] = []
        for name, estimate, lower, upper in self.to_frame().itertuples(index=False):
            if math.isnan(lower):
                rows.append((name, f"{estimate:,.15g}", "fixed", "fixed"))
            else:
                spread = 3 * (upper - lower)
                rows.append(
                    (name, *(formatting.position(v, spread) for v in (estimate, lower, upper)))
                )
        return pd.DataFrame(rows, columns=["parameter", "estimate", "lower", "upper"])

    def _headline(self) -> str:
        return (
            f"{formatting.percent(self.level, 9)} intervals for the parameters of "
            f"{self.fit.model}, from {self.band.n:,} "
            f"{'logarithms' if is_logged(self.fit.observed) else 'values'}"
        )

    def _display(self) -> pd.DataFrame:
        return self.written()

    def _remarks(self) -> list[str]:
        return [" ".join(self.notes), *super()._remarks()]
