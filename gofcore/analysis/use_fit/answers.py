"""One number that was asked of a fit: the model's answer beside the model-free one."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Container, Iterable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gofcore import formatting
from gofcore.advice import OTHER_FAMILIES, Advice, joined, spelt
from gofcore.analysis.bands.band import Band
from gofcore.analysis.compare.weights import written_weight
from gofcore.analysis.file_units import (
    file_values,
    is_logged,
)
from gofcore.analysis.use_fit import queries
from gofcore.analysis.use_fit.effects import Effect, effects_of
from gofcore.analysis.use_fit.ensemble import Ensemble, Side
from gofcore.analysis.use_fit.extrapolation import beyond_the_data, outside_rows, unseen_share
from gofcore.analysis.use_fit.numbers import Numbers, Part
from gofcore.analysis.use_fit.queries import Query, Units
from gofcore.analysis.use_fit.rejection import CLEAR
from gofcore.arrays import Floats
from gofcore.errors import GofError
from gofcore.printing import printable
from gofcore.results import Figure, Forwarded, Result

ROUGH = "This fit has only the ordinary bootstrap, whose intervals may be too short."


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Answering(Result):
    """A fit, or an average of fits, that answers questions from one set of parameter draws.

    Each question returns an `Answer`. Its `side` is "both" for an interval, and "lower" or "upper"
    for one bound at the same level. Values go in and come out in the file's units. For a sample
    read with ``log=True``, `units` may be "log".
    """

    band: Band
    level: float
    seed: int
    requested: int | None = None
    """The number of replicates that was asked for; None if it was left to the precision."""
    _prints_notes = True

    @property
    @abstractmethod
    def ensemble(self) -> Ensemble:
        """The fits and their draws, from which the answers are worked out."""

    @property
    @abstractmethod
    def rejected(self) -> bool:
        """Whether the tests clearly reject the model; for several, all that carry weight."""

    @property
    @abstractmethod
    def warnings(self) -> tuple[str, ...]:
        """What deserves a look, in the data and in the fits."""

    @property
    @abstractmethod
    def method_notes(self) -> tuple[str, ...]:
        """How the intervals were found."""

    @property
    @abstractmethod
    def provisos(self) -> tuple[str, ...]:
        """What the data and the fits add to the sentence of every answer."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading and fitting the data, and the `method_notes`."""
        fits = self.ensemble.fits
        return (*(fits[0].notes if len(fits) == 1 else fits[0].observed.notes), *self.method_notes)

    @property
    def dependence(self) -> str:
        return self.band.dependence

    @property
    def rough(self) -> bool:
        """Whether the intervals are those of ordinary refits, whose level is not to be claimed."""
        return ROUGH in self.provisos

    @property
    def has_band(self) -> bool:
        """Whether the data say anything of the answers with no model."""
        return math.isfinite(self.band.kappa)

    def rejection(self) -> str:
        """Return the sentence with which every answer of a rejected model opens; else nothing."""
        if not self.rejected:
            return ""
        subject = self._model_phrase()
        if len(self.ensemble.fits) > 1:
            subject = "every model that carries weight in this average"
        return Advice(
            f"The tests clearly reject {subject} (p ≤ {CLEAR}), so do not rely on what follows "
            "from it.",
            [OTHER_FAMILIES],
        )

    def premise(self) -> str:
        """Return the words that open a claim: "If the normal model is right"."""
        if (count := len(self.ensemble.fits)) > 1:
            return f"Averaged over {count} models{self._of_what()}"
        return "If it were right" if self.rejected else f"If {self._model_phrase()} is right"

    def _model_phrase(self) -> str:
        return f"the {self.ensemble.fits[0].model.family.title} model{self._of_what()}"

    def _of_what(self) -> str:
        logs = " of the logarithms" * is_logged(self.band.observed)
        return logs + self.ensemble.fits[0].condition

    def percentile(self, q: float, *, side: Side = "both", units: Units | None = None) -> Answer:
        """Return the value that q percent of the population lie at or below: B10 for q = 10."""
        return self.answer(queries.Percentile(q, side=side, units=units or "file"))

    def exceedance(self, x: float, *, side: Side = "both", units: Units | None = None) -> Answer:
        """Return the chance of a value above x, such as that of lasting longer."""
        return self.answer(queries.Exceedance(x, side=side, units=units or "file"))

    def below(self, x: float, *, side: Side = "both", units: Units | None = None) -> Answer:
        """Return the chance of a value below x. A count that equals x is not below it."""
        return self.answer(queries.Below(x, side=side, units=units or "file"))

    def outside(
        self, lower: float | None = None, upper: float | None = None, *, side: Side = "both"
    ) -> Answer:
        """Return the chance of a value below `lower` or above `upper`; either may be None."""
        return self.answer(queries.Outside(lower, upper, side=side))

    def capability(
        self, lower: float | None = None, upper: float | None = None, *, side: Side = "both"
    ) -> Answer:
        """Return Ppk for these specification limits; either may be None.

        For the normal it is the textbook's, with the sd of n − 1. Other models use the percentile
        method. The sentence also gives the parts per million that are `outside`.
        """
        return self.answer(queries.Capability(lower, upper, side=side))

    def tolerance(self, share: float, *, side: Side = "both") -> Answer:
        """Return an answer whose `interval` holds `share` percent of the population, or more.

        It does so with the confidence `level`. The estimate is the percentile that one limit
        bounds, or the median between two.
        """
        return self.answer(queries.Tolerance(share, side=side))

    def mean(self, *, side: Side = "both") -> Answer:
        """Return the population's mean: infinite if a tail is too heavy, and NaN if both are."""
        return self.answer(queries.Mean(side=side))

    def shortfall(self, q: float, *, side: Side = "both") -> Answer:
        """Return the mean of the values above the q-th percentile; for q under 50, below it."""
        return self.answer(queries.Shortfall(q, side=side))

    def return_level(self, period: float, per_year: float = 1, *, side: Side = "both") -> Answer:
        """Return the level that is exceeded once in `period` years, on average.

        `per_year` is the number of the sample's values in a year: 1 for annual maxima, the rate of
        a list of peaks, or 365.25 for daily values to which a tail was fitted.
        """
        return self.answer(queries.ReturnLevel(period, per_year, side=side))

    @cached_property
    def effects(self) -> tuple[Effect, ...]:
        """What each given column does, in words and with a p-value; empty if none is given."""
        return effects_of(self.ensemble)

    def answer(self, query: Query) -> Answer:
        """Answer a question that is held as data."""
        if query.units == "log" and not is_logged(self.band.observed):
            refusal = "The values were not read as logarithms, so there are none to ask in."
            raise GofError(Advice(refusal, {"Ask in the file's units": {"units": "file"}}))
        ensemble, parts = self.ensemble_for(query), []
        found = query.estimates(ensemble)
        empirical, *free = query.reading(self.band, ensemble).tolist()
        for fit, weight, own in zip(ensemble.fits, ensemble.weights, found.each, strict=True):
            estimate, low, high = own[0].tolist()
            if math.isnan(estimate) and not (query.kind == "mean" and low < high):
                raise GofError(f"{fit.model} cannot be computed that far out. Ask nearer the data.")
            parts.append(Part(str(fit.model), float(weight), estimate, (low, high)))
        (estimate, low, high), (_, *errors) = found.average[0].tolist(), found.errors[0].tolist()
        least, most = (0.0, 1.0) if query.measure == "chance" else (-math.inf, math.inf)
        limits = (
            least if query.side == "upper" else free[0],
            most if query.side == "lower" else free[1],
        )
        numbers = estimate, (low, high), empirical, limits, tuple(parts), (errors[0], errors[1])
        return Answer(query, ensemble, self.band, *numbers, self)

    def simulated(self, size: int) -> Floats:
        """Return values drawn from the fitted models by their weights, in the file's units."""
        rng, ensemble = np.random.default_rng(self.seed), self.ensemble
        counts = rng.multinomial(size, ensemble.weights).tolist()
        parts = [fit.rvs(n, seed=rng) for fit, n in zip(ensemble.fits, counts, strict=True) if n]
        values = rng.permutation(np.concatenate(parts))
        values = np.maximum(np.round(values), 0) if ensemble.discrete else values
        return np.asarray(file_values(self.band.observed, values))

    def ensemble_for(self, query: Query) -> Ensemble:
        """Return the ensemble with a question's side and units."""
        return replace(self.ensemble, side=query.side, in_file_units=query.units == "file")

    def plot(self, view: str | None = None) -> Figure:
        """Draw the fit with its intervals, in a view of `Answer.plot`; by default "tail"."""
        return self._draw(view)

    def printed_with(self, answers: Iterable[Answer], *, fit: bool = True) -> str:
        """Return some answers as they print, and then the `fit`, with its provisos said once."""
        said: set[str] = set()
        paragraphs = []
        for answer in answers:
            paragraphs.append(spelt(answer.sentence(without=said)))
            paragraphs.append(answer.table().to_string(**self._table_options()))
            said.update([self.rejection(), *self.provisos])
        if fit:
            paragraphs.append(self._text(spelt(self._heading() if said else self._headline())))
        return printable("\n\n".join(paragraphs))

    def _shared_members(self) -> dict[str, Any]:
        """Return what the JSON of a fit and that of an average both have."""
        names = ("level", "replicates", "seed", "rejected", "dependence")
        effects = [each.to_dict() for each in self.effects]
        return self._members(*names, n=self.band.n, effects=effects, sentence=self.sentence())

    @abstractmethod
    def _heading(self) -> str:
        """Say what the printed table holds."""

    def _headline(self) -> str:
        return joined(self._heading(), joined(self.rejection(), *self.provisos), between="\n")

    def _remarks(self) -> list[str]:
        return [*(each.sentence() for each in self.effects), *super()._remarks()]


@dataclass(frozen=True, repr=False, eq=False)
class Answer(Numbers, Result):
    """One number that was asked of a fit, with its interval.

    Attributes
    ----------
    kind, asked, side
        The method that gave it, its first argument or its two limits, and the bounded side.
    estimate, interval
        The model's answer and its confidence interval, which hold if the model is right. For
        several models, their average, which holds if one of them is. An open end is infinite,
        or for a chance 0 or 1.
    errors
        The Monte Carlo standard errors of the two limits.
    models
        Each model's own answer, with `model`, `weight`, `estimate` and `interval`.
    empirical, free_interval
        The sample's own answer, and the interval from the multiscale band, which needs no model.
        An end is infinite where the sample is too small to give one. `empirical` is NaN where
        censored or truncated values give no answer of their own.
    window
        The answer is about the values in this range. It is infinite if it is about all values.
    units
        "file" or "log": the units of a percentile, of a threshold and of `window`.
    provisos
        What the sentence says besides the numbers: that the model is rejected, or that the question
        reaches beyond the data, for instance. It is empty for an answer that can be taken as it is.
    warnings
        Those of the data and of the fit.
    """

    source: Answering

    subject = Forwarded[str]("query")
    """What was asked: "99th percentile", or "chance of more than 90"."""
    notes = Forwarded[tuple[str, ...]]("source")
    warnings = Forwarded[tuple[str, ...]]("source")
    dependence = Forwarded[str]("source")

    @cached_property
    def in_file_units(self) -> Answer:
        """The same answer about the values, if this one is about their logarithms."""
        if self.units == "file":
            return self
        query = replace(self.query, units="file")
        if isinstance(query, queries.Exceedance):
            query = replace(query, x=math.exp(min(query.x, 700)))
        return self.source.answer(query)

    @cached_property
    def provisos(self) -> tuple[str, ...]:
        source = self.source
        found = [source.rejection(), outside_rows(self.ensemble.fits[0])]
        found += beyond_the_data(self), unseen_share(self)
        if self.estimate < self.free_interval[0] or self.estimate > self.free_interval[1]:
            found.append("The data contradict the model's answer here: rely on the model-free one.")
        if (outlier := self._deciding_outlier()) is not None:
            found.append(
                f"This far out, the average is set by the {self._titles[outlier.model]} tail, "
                f"which has {written_weight(outlier.weight)} of the weight. Read each model's "
                "own answer."
            )
        return tuple(filter(None, [*found, *source.provisos]))

    def _deciding_outlier(self) -> Part | None:
        """Return the model of little weight that carried the average to an end of its interval."""
        low, high = self.interval
        whole = self.query.measure == "value" and self.ensemble.discrete
        if whole or self.is_endless or low == high or low < self.estimate < high:
            return None
        furthest = max if self.estimate == high else min
        part = furthest(self.models, key=lambda each: each.estimate)
        return part if part.weight < 0.5 else None

    @property
    def _titles(self) -> dict[str, str]:
        return {str(each.model): each.model.title for each in self.ensemble.fits}

    def sentence(self, *, without: Container[str] = ()) -> str:
        """Give both answers in plain words, with the `provisos` that are not in `without`."""
        return self._qualified([self.claim(), *self.asides()], without)

    def headline(self) -> str:
        """Give the model's answer with its `provisos`, but without the `asides`."""
        return self._qualified([self.claim()], ())

    def _qualified(self, sentences: list[str], without: Container[str]) -> str:
        # A rejection is the first proviso, and must be read before the numbers.
        provisos = [each if each not in without else "" for each in self.provisos]
        first = int(self.source.rejected)
        return joined(*provisos[:first], *sentences, *provisos[first:])

    def claim(self) -> str:
        """Give the model's answer alone."""
        source, subject = self.source, f"{self.subject} {self.scope}".strip()
        level = "rough" if source.rough else formatting.percent(source.level, 9)
        verb = "would be" if source.rejected and len(self.models) == 1 else "is"
        unit = source.band.observed.unit * (self.query.measure == "value")
        estimate, low, high = self._beside(self.interval)
        if self.is_endless:
            return f"{source.premise()}, the {subject} {self._why_endless()}."
        if self.kind == "tolerance":
            ends = {"both": f"between {low} and {high}", "lower": f"above {low}"}
            where = formatting.amount(ends.get(self.side, f"below {high}"), unit)
            if self.side == "both" and not (low and high):
                where = f"within limits that these data cannot set ({self.span(self.interval)})"
            elif self.side != "both" and source.ensemble.discrete:
                where = f"at or {where}"
            sure = f", with {level} confidence" * (not source.ensemble.specified)
            share = f"{formatting.typed(self.asked)}% of the values {self.scope}".strip()
            return f"{source.premise()}, at least {share} lie {where}{sure}."
        limits = f"interval: {self.span(self.interval)}"
        if self.side != "both":
            limits = f"{self.side} bound: {(low if self.side == 'lower' else high) or 'none'}"
        within = f" ({level} {limits})" * (not source.ensemble.specified)
        article = "the " * (self.kind != "capability")
        amount = formatting.amount(estimate, unit)
        return f"{source.premise()}, {article}{subject} {verb} {amount}{within}.{self._ppm()}"

    def asides(self) -> list[str]:
        """Give the definition that was used, and the answer that needs no model."""
        said = [self.query.definition(self.ensemble)]
        ends = np.compress([self.side != "upper", self.side != "lower"], self.interval)
        if self._is_mean and not self.is_endless and np.isinf(ends).any():
            said.append("The data cannot rule out a tail so heavy that it is infinite.")
        if self._has_free:
            verb = "the limits are" if self.kind == "tolerance" else "it is"
            said.append(f"Without assuming any model, {verb} {self.span(self.free_interval)}.")
        return list(filter(None, said))

    def _why_endless(self) -> str:
        finding = "does not exist" if math.isnan(self.estimate) else "is infinite"
        part = max(self.models, key=lambda each: (not math.isfinite(each.estimate), each.weight))
        whose = f"the {self._titles[part.model]} tail ({written_weight(part.weight)} of the weight)"
        whose = whose if len(self.models) > 1 else "the fitted tail"
        is_open = math.isfinite(self.interval[0]) and self.estimate > 0
        least = f"; the data also allow a finite one, {self.span(self.interval)}" * is_open
        return f"{finding}, because {whose} is too heavy{least}. Ask for a percentile instead"

    def _ppm(self) -> str:
        """Give the share that misses a specification in parts per million."""
        if not isinstance(self.query, queries.Outside):
            return ""
        found = self
        if isinstance(self.query, queries.Capability):
            found = self.source.answer(self.query.chance)
        estimate, low, high = (
            formatting.number(float(f"{1e6 * x:.3g}")) if not 0 < x < 1e-9 else "under 0.001"
            for x in (found.estimate, *found.interval)
        )
        bounds = {"lower": f"at least {low}", "upper": f"at most {high}"}
        within = f" ({bounds.get(found.side, f'{low} to {high}')})" * (low != high)
        verb, where = ("is", "") if found is self else ("leaves", " outside")
        return f" That {verb} {estimate} parts per million{where}{within}."

    @property
    def _has_free(self) -> bool:
        """Whether the model-free interval excludes anything."""
        is_whole = self.query.measure == "chance" and self.free_interval == (0, 1)
        return self.source.has_band and any(self._beside(self.free_interval)[1:]) and not is_whole

    def to_frame(self) -> pd.DataFrame:
        """Return a row for the model's answer and one for the model-free answer.

        An average has a row for each of its models as well, and a column of their weights.
        """
        several = len(self.models) > 1
        rows = [
            ("average" if several else "model", self.estimate, *self.interval),
            ("model-free", self.empirical, *self.free_interval),
        ]
        rows += [(part.model, part.estimate, *part.interval) for part in self.models if several]
        frame = pd.DataFrame(rows, columns=["source", "estimate", "lower", "upper"])
        weights = [math.nan, math.nan, *(part.weight for part in self.models)]
        return frame.assign(weight=weights) if several else frame

    def table(self, *, titles: bool = False) -> pd.DataFrame:
        """Return `to_frame` as text, with the models' `titles` or else their strings."""
        frame = self.to_frame()
        frame = frame[(frame["source"] != "model-free") | self._has_free].copy()
        numbers = ["estimate", "lower", "upper"]
        frame[numbers] = [self._together(*row) for row in frame[numbers].to_numpy().tolist()]
        frame["estimate"] = frame["estimate"].replace(["∞", "-∞"], "infinite")
        if titles:
            frame["source"] = frame["source"].replace(self._titles)
        if "weight" in frame:
            frame["weight"] = frame["weight"].map(written_weight, na_action="ignore").fillna("")
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Return the answer in the types of JSON, where an infinite end is None.

        For a sample of logarithms, "in_file_units" has the same keys in the file's units.
        """
        said = self._members("units", "provisos", "dependence", sentence=self.sentence())
        if is_logged(self.band.observed):
            said["in_file_units"] = self.in_file_units._numbers()
        return self._numbers() | said

    def _numbers(self) -> dict[str, Any]:
        names = ("kind", "asked", "side", "estimate", "interval", "errors", "window")
        more = {"arguments": self.query.arguments, "models": list(map(asdict, self.models))}
        return self._members(*names, "empirical", "free_interval", **more)

    def plot(self, view: str | None = None) -> Figure:
        """Draw the answer, by default in the view that suits its kind.

        The views are "tail", "histogram", "probability" and "return_level".
        """
        return self._draw(view)

    _display = table


def with_answers(source: Answering, answers: Iterable[Answer]) -> dict[str, Any]:
    """Return a result and some of its answers, in the types of JSON."""
    return {**source.to_dict(), "answers": [answer.to_dict() for answer in answers]}
