"""Percentiles and chances averaged over several models, by how well each is supported."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from gofcore import formatting
from gofcore.advice import joined
from gofcore.analysis.bands.band import Band
from gofcore.analysis.compare.weights import weights, written_weight
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.use_fit.answers import ROUGH, Answering
from gofcore.analysis.use_fit.ensemble import Ensemble
from gofcore.analysis.use_fit.intervals import FitIntervals
from gofcore.arrays import Floats

# What is unusual about a model of less weight than this hardly touches the average.
_NOTABLE_WEIGHT = 0.1
# An average is rejected once the models that are not have less weight than this in all.
_NEGLIGIBLE_WEIGHT = 0.01


@dataclass(frozen=True, repr=False, eq=False)
class AveragedFit(Answering):
    """Several fits to one sample, whose answers are averaged.

    Attributes
    ----------
    members
        Each model's own result, with its parameters' intervals, by the model's string.
    weights
        Each model's weight, as in `compare`. They sum to 1.
    band
        The multiscale band behind the model-free intervals.
    """

    members: dict[str, FitIntervals]
    band: Band
    level: float
    seed: int
    requested: int | None = field(default=None, kw_only=True)

    @cached_property
    def ensemble(self) -> Ensemble:
        """The fits and their draws, from which the answers are worked out."""
        # Models that agree on truncated values can differ without limit on the rest.
        fits = [each.fit for each in self.members.values()]
        draws = [each.fit.own(each.draws.theta) for each in self.members.values()]
        return Ensemble(fits, draws, weights(fits), self.level, self.band.steps.window)

    @property
    def whole_draws(self) -> list[Floats]:
        return [each.draws.theta for each in self.members.values()]

    @property
    def replicates(self) -> int:
        """The most draws that any of the models has."""
        return max(each.replicates for each in self.members.values())

    @property
    def weights(self) -> dict[str, float]:
        return dict(zip(self.members, self.ensemble.weights.tolist(), strict=True))

    @property
    def method_notes(self) -> tuple[str, ...]:
        if len(self.members) == 1:
            return next(iter(self.members.values())).method_notes
        notes = [
            "The estimates average the models' distribution functions, and the intervals pool "
            f"their bootstrap draws, up to {self.replicates:,} for each, by the same weights. They "
            "allow for the choice among these models, but not for a shape that none of them has."
        ]
        if self.ensemble.discrete and not all(f.model.family.discrete for f in self.ensemble.fits):
            notes.append("The answers are about counts, so continuous models are read as rounded.")
        return tuple(notes)

    @property
    def rejected(self) -> bool:
        rest = 1.0
        for name, weight in sorted(self.weights.items(), key=lambda pair: -pair[1]):
            if rest >= _NEGLIGIBLE_WEIGHT and not self.members[name].rejected:
                return False
            rest -= weight
        return True

    @property
    def rough(self) -> bool:
        shares = (weight for name, weight in self.weights.items() if self.members[name].rough)
        return sum(shares) >= _NOTABLE_WEIGHT

    @property
    def provisos(self) -> tuple[str, ...]:
        own = self._notable(self.band.observed.provisos, lambda fit: fit.provisos)
        return (*own, *[ROUGH] * self.rough)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._notable(self.band.observed.warnings, lambda fit: fit.warnings)

    def _notable(
        self, shared: tuple[str, ...], remarks: Callable[[Fit], tuple[str, ...]]
    ) -> tuple[str, ...]:
        """Return the remarks on the data, and those on each model that has notable weight."""
        own = [
            joined(f"For the {self.members[name].fit.model.title} model:", remark)
            for name, weight in self.weights.items()
            for remark in remarks(self.members[name].fit)
            if weight >= _NOTABLE_WEIGHT and remark not in shared
        ]
        return (*shared, *own)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each model, with its weight."""
        rows = [
            (name, weight, self.members[name].fit.bic, self.members[name].method)
            for name, weight in self.weights.items()
        ]
        return pd.DataFrame(rows, columns=["model", "weight", "bic", "method"])

    def to_dict(self) -> dict[str, Any]:
        """Return the weights, and each model's parameters and intervals, in the types of JSON."""
        models = [
            {**self.members[name].to_dict(), "weight": weight}
            for name, weight in self.weights.items()
        ]
        found = self._members("level", "replicates", "seed", "rejected", "dependence")
        found["effects"] = [each.to_dict() for each in self.effects]
        return {"models": models, "n": self.band.n, **found, "sentence": self.sentence()}

    def sentence(self) -> str:
        """Say which models are averaged, and with what weights."""
        shares = [
            f"{self.members[name].fit.model.title} ({written_weight(weight)})"
            for name, weight in self.weights.items()
        ]
        claim = f"The answers are averaged over {formatting.listing(shares, len(shares))}."
        return joined(claim, self.rejection(), *self.provisos)

    def written(self) -> pd.DataFrame:
        """Return each model's weight and fitted parameters as text."""
        rows = []
        for name, weight in self.weights.items():
            values = self.members[name].written()
            pairs = values["parameter"] + " " + values["estimate"]
            rows.append((name, written_weight(weight), ", ".join(pairs)))
        return pd.DataFrame(rows, columns=["model", "weight", "parameters"])

    def _heading(self) -> str:
        return (
            f"An average over {formatting.counted(len(self.members), 'model')} with "
            f"{formatting.percent(self.level, 9)} intervals, from {self.band.n:,} values"
        )

    def _display(self) -> pd.DataFrame:
        return self.written()
