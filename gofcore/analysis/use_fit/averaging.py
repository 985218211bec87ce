"""Percentiles and chances averaged over several models, by how well each is supported."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from gofcore import formatting
from gofcore.advice import joined
from gofcore.analysis.compare.weights import weights, written_weight
from gofcore.analysis.use_fit.answers import ROUGH, Answering
from gofcore.analysis.use_fit.ensemble import Ensemble
from gofcore.analysis.use_fit.intervals import FitIntervals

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

    @cached_property
    def ensemble(self) -> Ensemble:
        # Models that agree on truncated values can differ without limit on the rest.
        fits = [each.fit for each in self.members.values()]
        draws = [each.draws.theta for each in self.members.values()]
        return Ensemble(fits, draws, weights(fits), self.level, self.band.steps.window)

    @property
    def replicates(self) -> int:
        """The most draws that any of the models has."""
        return max(each.replicates for each in self.members.values())

    @property
    def weights(self) -> dict[str, float]:
        return dict(zip(self.members, self.ensemble.weights.tolist(), strict=True))

    @property
    def _weighted(self) -> list[tuple[FitIntervals, float]]:
        return list(zip(self.members.values(), self.weights.values(), strict=True))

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

    @cached_property
    def rejected(self) -> bool:
        rest = 1.0
        for each, weight in sorted(self._weighted, key=lambda pair: -pair[1]):
            if rest >= _NEGLIGIBLE_WEIGHT and not each.rejected:
                return False
            rest -= weight
        return True

    @property
    def provisos(self) -> tuple[str, ...]:
        rough = sum(weight for each, weight in self._weighted if each.rough)
        return (*self._notable("provisos"), *[ROUGH] * (rough >= _NOTABLE_WEIGHT))

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._notable("warnings")

    def _notable(self, kind: str) -> tuple[str, ...]:
        """Return the remarks on the data, and those on each model that has notable weight."""
        shared = getattr(self.band.observed, kind)
        own = [
            joined(f"For the {each.fit.model.title} model:", remark)
            for each, weight in self._weighted
            for remark in getattr(each.fit, kind)
            if weight >= _NOTABLE_WEIGHT and remark not in shared
        ]
        return (*shared, *own)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each model, with its weight."""
        rows = [(str(m.fit.model), weight, m.fit.bic, m.method) for m, weight in self._weighted]
        return pd.DataFrame(rows, columns=["model", "weight", "bic", "method"])

    def to_dict(self) -> dict[str, Any]:
        """Return the weights, and each model's parameters and intervals, in the types of JSON."""
        models = [each.to_dict() | {"weight": weight} for each, weight in self._weighted]
        return {"models": models} | self._shared_members()

    def sentence(self) -> str:
        """Say which models are averaged, and with what weights."""
        shares = [f"{each.fit.model.title} ({written_weight(w)})" for each, w in self._weighted]
        claim = f"The answers are averaged over {formatting.listing(shares, len(shares))}."
        return joined(claim, self.rejection(), *self.provisos)

    def written(self) -> pd.DataFrame:
        """Return each model's weight and fitted parameters as text."""
        rows = []
        for each, weight in self._weighted:
            values = each.written()
            pairs = values["parameter"] + " " + values["estimate"]
            rows.append((str(each.fit.model), written_weight(weight), ", ".join(pairs)))
        return pd.DataFrame(rows, columns=["model", "weight", "parameters"])

    def _heading(self) -> str:
        return (
            f"An average over {formatting.counted(len(self.members), 'model')} with "
            f"{formatting.percent(self.level, 9)} intervals, from {self.band.n:,} values"
        )

    _display = written
