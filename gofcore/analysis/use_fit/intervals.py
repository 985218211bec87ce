"""One fit with the intervals of its parameters."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from gofcore import formatting
from gofcore.advice import joined
from gofcore.analysis.file_units import is_logged
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.use_fit.answers import ROUGH, Answering
from gofcore.analysis.use_fit.ensemble import EVERYWHERE, Ensemble, pooled
from gofcore.analysis.use_fit.rejection import is_clearly_rejected
from gofcore.arrays import Floats
from gofcore.calibration.source import Held
from gofcore.intervals.draws import Draws
from gofcore.results import Forwarded


@dataclass(frozen=True, repr=False, eq=False)
class FitIntervals(Answering):
    """A fit with its uncertainty. Every interval but the model-free ones assumes the model.

    Attributes
    ----------
    fit, params
        The fit and its parameters.
    intervals
        The (lower, upper) limits of each fitted parameter. The sd of a mixture's component that the
        data do not determine has none: (0, inf).
    band
        The multiscale band behind the model-free intervals.
    method
        The "implicit", "basic" or "percentile" bootstrap, or the "posterior"; "none" if nothing
        was fitted.
    rejected
        Whether the verdict rejects the model at the 0.5% level. Every sentence then says so. The
        tests run when this, or a sentence, is first wanted.
    """

    fit: Fit
    draws: Draws

    params = Forwarded[dict[str, float]]("fit")
    method = Forwarded[str]("draws")
    undetermined = Forwarded[tuple[str, ...]]("draws")
    """The parameters about which the data say next to nothing."""

    @cached_property
    def ensemble(self) -> Ensemble:
        # A model that begins at the truncation says nothing of the values beyond it.
        model = self.fit.model
        ends = [model.template[j] for j in model.family.ends if j is not None]
        within = any(value in self.fit.observed.known.window for value in ends)
        window = self.band.steps.window if within else EVERYWHERE
        return Ensemble([self.fit], [self.draws.theta], np.ones(1), self.level, window)

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        whole, ends = self.fit.whole, self.limits(self.fit.reported(self.draws.theta)).T.tolist()
        free = (whole.origin.model if isinstance(whole, Held) else whole).free
        return {
            p.name: (float(p.low), float(p.high)) if p.name in self.draws.withheld else (low, high)
            for p, (low, high) in zip(whole.family.parameters, ends, strict=True)
            if p.name in free
        }

    @property
    def replicates(self) -> int:
        return 0 if self.method == "none" else len(self.draws.theta) + self.draws.failed

    @property
    def method_notes(self) -> tuple[str, ...]:
        if self.method == "none":
            return ("Every parameter is fixed, so the model's answers have no interval.",)
        if self.method == "posterior":
            return (
                f"Intervals from {self.replicates:,} draws of the parameters in proportion to "
                "their likelihood (the posterior under a weak prior), because a bootstrap's would "
                "be too short for this fit. Their level is approximate.",
            )
        notes = [f"Intervals by the {self.method} bootstrap, from {self.replicates:,} replicates."]
        if self.draws.failed:
            notes.append(f"The fit failed for {self.draws.failed:,}, which were left out.")
        return tuple(notes)

    @cached_property
    def rejected(self) -> bool:
        return is_clearly_rejected(self.fit, self.seed)

    @property
    def provisos(self) -> tuple[str, ...]:
        return (*self.fit.provisos, *[ROUGH] * (self.method == "percentile"))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.fit.warnings))

    def limits(self, drawn: Floats) -> Floats:
        """Return the lower and upper limit for each column of values of the draws."""
        return pooled([drawn], np.ones(1), np.array([(1 - self.level) / 2]))[:, 0]

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each parameter. A fixed one has no limits."""
        intervals = self.intervals
        rows = [
            (name, value, *intervals.get(name, (math.nan, math.nan)))
            for name, value in self.params.items()
            if not (self.fit.sizes and name == self.fit.sizes.kind)
        ]
        return pd.DataFrame(rows, columns=["parameter", "estimate", "lower", "upper"])

    def to_dict(self) -> dict[str, Any]:
        """Return the parameters and their intervals in the types of JSON."""
        names = ("params", "intervals", "method", "undetermined")
        return self._members(*names, model=str(self.fit.model)) | self._shared_members()

    def sentence(self) -> str:
        """Give each fitted parameter with its interval, and each effect in words."""
        claim = self.method_notes[0] if self.method == "none" else self._claim()
        effects = (each.sentence() for each in self.effects)
        return joined(self.rejection(), claim, *effects, self.vagueness(), *self.provisos)

    def _claim(self) -> str:
        rows = self.written().query("lower != 'fixed'").itertuples(index=False)
        verb = "would be" if self.rejected else "is"
        found = [
            f"{name} {verb} {value} ({low} to {high})"
            for name, value, low, high in rows
            if name not in (*self.undetermined, *(each.name for each in self.effects))
        ]
        level = f", with {formatting.percent(self.level, 9)} confidence for each" * (not self.rough)
        return f"{self.premise()}, {formatting.listing(found, len(found))}{level}." * bool(found)

    def vagueness(self) -> str:
        """Return the sentence that names the `undetermined` parameters; nothing if none is."""
        names = self.undetermined
        return bool(names) * (
            f"Not determined by these data: {formatting.listing(names, len(names))}. Quite "
            "different values fit about as well, which percentiles and chances allow for."
        )

    def written(self) -> pd.DataFrame:
        """Return `to_frame` as text, with enough digits to tell each estimate from its limits."""
        rows: list[tuple[str, ...]] = []
        for name, estimate, lower, upper in self.to_frame().itertuples(index=False):
            if math.isnan(lower):
                rows.append((name, formatting.typed(estimate, 7), "fixed", "fixed"))
            elif name in self.draws.withheld:
                rows.append((name, formatting.number(estimate), "no limit", "no limit"))
            else:
                write = partial(formatting.position, spread=3 * (upper - lower))
                rows.append((name, *formatting.alike((estimate, lower, upper), write)))
        return pd.DataFrame(rows, columns=["parameter", "estimate", "lower", "upper"])

    def _heading(self) -> str:
        model, n = self.fit.model, self.band.n
        if isinstance(model, Held):
            n, model = model.origin.n, model.origin.model
        heading = (
            f"{'Rough' if self.rough else formatting.percent(self.level, 9)} intervals for the "
            f"parameters of {model}{self.fit.condition}, from {n:,} "
            f"{'logarithms' if is_logged(self.fit.observed) else 'values'}"
        )
        return joined(heading, self.vagueness(), between="\n")

    _display = written
