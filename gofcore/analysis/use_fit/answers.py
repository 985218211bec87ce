"""One number that was asked of a fit: the model's answer beside the model-free one."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Container, Iterable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.advice import OTHER_FAMILIES, Advice, joined, spelt
from gofcore.analysis.bands.band import Band
from gofcore.analysis.compare.advice import window_phrase
from gofcore.analysis.compare.weights import written_weight
from gofcore.analysis.file_units import (
    ROUND_OFF,
    axis_places,
    file_position,
    file_values,
    file_window,
    is_logged,
)
from gofcore.analysis.use_fit import model_free
from gofcore.analysis.use_fit.ensemble import Ensemble, Estimates
from gofcore.analysis.use_fit.extrapolation import outside_rows
from gofcore.analysis.use_fit.rejection import CLEAR
from gofcore.errors import GofError
from gofcore.printing import printable
from gofcore.results import Result, plain

Units = Literal["file", "log"]
UNITS = ("file", "log")

ROUGH = "This fit has only the ordinary bootstrap, whose intervals may be too short."

_NOTABLE_SHARE = 0.01
# A question is far beyond the data if a sample expects fewer values than this past it.
_FAR = 0.1


class Answering(Result):
    """A fit, or an average of fits, that can be asked for percentiles and chances."""

    band: Band
    level: float
    _prints_notes = True

    @property
    @abstractmethod
    def ensemble(self) -> Ensemble:
        """The fits and their draws, from which the answers are worked out."""

    @property
    @abstractmethod
    def method_notes(self) -> tuple[str, ...]:
        """How the intervals were found."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading and fitting the data, and the `method_notes`."""
        fits = self.ensemble.fits
        return (*(fits[0].notes if len(fits) == 1 else fits[0].observed.notes), *self.method_notes)

    @property
    @abstractmethod
    def provisos(self) -> tuple[str, ...]:
        """What the data and the fits add to the sentence of every answer."""

    @property
    @abstractmethod
    def warnings(self) -> tuple[str, ...]:
        """What deserves a look, in the data and in the fits."""

    @property
    @abstractmethod
    def rejected(self) -> bool:
        """Whether the tests clearly reject the model; for several, all that carry weight."""

    @property
    @abstractmethod
    def rough(self) -> bool:
        """Whether the intervals are those of ordinary refits, whose level is not to be claimed."""

    @property
    def dependence(self) -> str:
        return self.band.dependence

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

    def percentile(self, q: float, *, units: Units | None = None) -> Answer:
        """Return the value that q percent of the population lie at or below.

        Parameters
        ----------
        q
            Above 0 and below 100: 99 is the 99th percentile.
        units
            The answer is in the file's units. For a sample read with ``log=True``, "log" gives
            logarithms.
        """
        q, ensemble, units = checked_percent(q), self.ensemble, self._checked_units(units)
        found = ensemble.quantile(min(q, 100 - q) / 100, upper=q > 50)
        free = model_free.percentile(self.band, q, ensemble.window, discrete=ensemble.discrete)
        return self._answer("percentile", q, found, free).expressed(units)

    def exceedance(self, x: float, *, units: Units | None = None) -> Answer:
        """Return the chance of a value above x.

        Parameters
        ----------
        units
            x is in the file's units. For a sample read with ``log=True``, "log" takes it as a
            logarithm.
        """
        asked, ensemble, units = checks.number("x", x), self.ensemble, self._checked_units(units)
        x = float(axis_places(self.band.observed, asked)) if units == "file" else asked
        found = ensemble.chances(np.array([x]), upper=True)
        free = model_free.exceedance(self.band, x, ensemble.window, discrete=ensemble.discrete)
        answer = self._answer("exceedance", x, found, free).expressed(units)
        return replace(answer, asked=asked)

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

    @abstractmethod
    def _heading(self) -> str:
        """Say what the printed table holds."""

    def _headline(self) -> str:
        return joined(self._heading(), joined(self.rejection(), *self.provisos), between="\n")

    def _checked_units(self, units: Units | None) -> Units:
        if checks.choice("kind of units", "file" if units is None else units, UNITS) == "file":
            return "file"
        if not is_logged(self.band.observed):
            refusal = "The values were not read as logarithms, so there are none to ask in."
            raise GofError(Advice(refusal, {"Ask in the file's units": {"units": "file"}}))
        return "log"

    def _answer(
        self,
        kind: Literal["percentile", "exceedance"],
        asked: float,
        found: Estimates,
        free: model_free.Reading,
    ) -> Answer:
        ensemble, parts = self.ensemble, []
        for fit, weight, own in zip(ensemble.fits, ensemble.weights, found.each, strict=True):
            estimate, low, high = own[0].tolist()
            if math.isnan(estimate):
                raise GofError(f"{fit.model} cannot be computed that far out. Ask nearer the data.")
            parts.append(Part(str(fit.model), float(weight), estimate, (low, high)))
        estimate, low, high = found.average[0].tolist()
        numbers = (estimate, (low, high), free.estimate, free.interval, tuple(parts))
        return Answer(
            self, kind, asked, *numbers, "log" if is_logged(self.band.observed) else "file"
        )


@dataclass(frozen=True)
class Part:
    """One model's own answer, and its weight in the average."""

    model: str
    weight: float
    estimate: float
    interval: tuple[float, float]


@dataclass(frozen=True, repr=False, eq=False)
class Answer(Result):
    """A percentile or a chance of exceedance.

    Attributes
    ----------
    asked
        The percentile's rank, or the threshold.
    estimate, interval
        The model's answer and its confidence interval, which hold if the model is right. For
        several models, their average, which holds if one of them is.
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
    kind: Literal["percentile", "exceedance"]
    asked: float
    estimate: float
    interval: tuple[float, float]
    empirical: float
    free_interval: tuple[float, float]
    models: tuple[Part, ...]
    units: Units = "file"

    def expressed(self, units: Units) -> Answer:
        """Return the same answer with its numbers in other units."""
        observed = self.source.band.observed
        if units == self.units or not is_logged(observed):
            return self

        def move(value: float) -> float:
            return float((file_values if units == "file" else axis_places)(observed, value))

        if self.kind == "exceedance":
            return replace(self, asked=move(self.asked), units=units)

        def both(ends: tuple[float, float]) -> tuple[float, float]:
            # No lower limit of a logarithm is the limit 0 in the file's units.
            return -math.inf if ends[0] == 0 and units == "log" else move(ends[0]), move(ends[1])

        return replace(
            self,
            estimate=move(self.estimate),
            interval=both(self.interval),
            empirical=move(self.empirical),
            free_interval=both(self.free_interval),
            models=tuple(
                replace(each, estimate=move(each.estimate), interval=both(each.interval))
                for each in self.models
            ),
            units=units,
        )

    @property
    def as_fitted(self) -> Answer:
        """The answer on the axis of the model and the band."""
        return self.expressed("log")

    @property
    def window(self) -> tuple[float, float]:
        return self._in_units(self.source.ensemble.window)

    def _in_units(self, window: tuple[float, float]) -> tuple[float, float]:
        return file_window(self.source.band.observed, window) if self.units == "file" else window

    def _values_in(self, window: tuple[float, float]) -> str:
        low, high = self._in_units(window)
        if self.source.ensemble.discrete:
            # A window's edge lies between two counts.
            low, high = float(np.floor(low)), float(np.ceil(high))
        return window_phrase((low, high))

    @property
    def scope(self) -> str:
        """Which values the answer is about: "among values above 60", "for a typical row" or ""."""
        row = self.source.ensemble.fits[0].row_phrase
        among = self._values_in(self.source.ensemble.window)
        if not among and (seen := self._values_in(self.source.band.observed.known.window)):
            among = f"all values (not only {seen})"
        return f"for {row}" if row else among and f"among {among}"

    @property
    def subject(self) -> str:
        """What was asked: "99th percentile", or "chance of more than 90"."""
        asked = formatting.typed(self.asked, 7)
        if self.kind == "exceedance" and self.units != "file":
            value = float(file_values(self.source.band.observed, self.asked))
            known = f" (a value above {formatting.number(value, 4)})" * (0 < value < math.inf)
            return f"chance of a logarithm above {asked}{known}"
        if self.kind == "exceedance":
            return f"chance of more than {asked}"
        logs = " of the logarithms" * (self.units == "log")
        return f"{formatting.ordinal(self.asked)} percentile{logs}"

    @property
    def notes(self) -> tuple[str, ...]:
        return self.source.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.source.warnings

    @property
    def dependence(self) -> str:
        return self.source.dependence

    @cached_property
    def provisos(self) -> tuple[str, ...]:
        source = self.source
        found = [source.rejection(), *outside_rows(source.ensemble.fits[0])]
        found += self._beyond_the_data() + self._unseen_share()
        if not self.free_interval[0] <= self.estimate <= self.free_interval[1]:
            found.append("The data contradict the model's answer here: rely on the model-free one.")
        if (outlier := self._deciding_outlier()) is not None:
            found.append(
                f"This far out, the average is set by the {self._titles[outlier.model]} tail, "
                f"which has {written_weight(outlier.weight)} of the weight. Read each model's "
                "own answer."
            )
        return tuple(filter(None, [*found, *source.provisos]))

    def _beyond_the_data(self) -> list[str]:
        band, fitted = self.source.band, self.as_fitted
        least, most = model_free.reach(band.observed)
        slack = ROUND_OFF * is_logged(band.observed)
        if self.kind == "percentile":
            tail = min(self.asked, 100 - self.asked) / 100
            within = tail * band.n > 1 - 1e-9 and least - slack <= fitted.estimate <= most + slack
        else:
            tail = min(self.estimate, 1 - self.estimate)
            within = least - slack <= fitted.asked < most - slack
        if within:
            return []
        events = band.observed.known.events
        count = f"{events:,} {'adjusted ' * bool(band.observed.unadjusted)}"
        count += "values" if events == band.n else "events"
        first, last = map(self._place, self._in_units((least, most)))
        tails = "the model's tail" if len(self.models) == 1 else "the models' tails"
        return [
            f"This reaches {'far ' * (tail * band.n < _FAR)}beyond the data ({count} from {first} "
            f"to {last}), so it rests on the shape of {tails}, which they cannot check."
        ]

    def _unseen_share(self) -> list[str]:
        """Say if an answer about all values counts many that the truncation hides."""
        fit = self.source.ensemble.fits[0]
        window = fit.observed.known.window
        if window_phrase(self.window) or not window_phrase(window):
            return []
        unseen = float(fit.cdf(window[0]) + fit.sf(window[1]))
        if unseen < _NOTABLE_SHARE:
            return []
        return [
            f"The model puts {formatting.percent(unseen, 2)} of all values where the truncation "
            "hides them, and the answer counts those too. The data cannot check that part."
        ]

    def _deciding_outlier(self) -> Part | None:
        """Return the model of little weight that carried the average to an end of its interval."""
        low, high = self.interval
        whole = self.kind == "percentile" and self.source.ensemble.discrete
        if whole or low == high or low < self.estimate < high:
            return None
        furthest = max if self.estimate == high else min
        part = furthest(self.models, key=lambda each: each.estimate)
        return part if part.weight < 0.5 else None

    def _place(self, value: float) -> str:
        band = self.source.band
        if not is_logged(band.observed):
            return band.written(value)
        values, skip = band.observed.values, band.n // 20
        spread = float(values[-1 - skip] - values[skip])
        if self.units == "file":
            return file_position(band.observed, axis_places(band.observed, value), spread)
        return formatting.position(value, spread)

    def written(self, value: float) -> str:
        """Write a value of the kind that was asked for, given in this answer's units."""
        return self._together(value)[0]

    def _together(self, *values: float) -> list[str]:
        """Write values that stand in one sentence, in one unit and to one precision."""
        if self.kind == "exceedance":
            written = formatting.chances(values)
        else:
            written = formatting.alike(values, lambda x: "" if math.isnan(x) else self._place(x))
        return ["–" if math.isnan(x) else text for x, text in zip(values, written, strict=True)]

    @property
    def _titles(self) -> dict[str, str]:
        return {str(each.model): each.model.title for each in self.source.ensemble.fits}

    def sentence(self, *, without: Container[str] = ()) -> str:
        """Give both answers in plain words, with the `provisos` that are not in `without`."""
        source, unit = self.source, self.source.band.observed.unit * (self.kind == "percentile")
        claimed = "rough" if source.rough else formatting.percent(source.level, 9)
        within = f" ({claimed} interval: {self.span(self.interval)})"
        verb = "would be" if source.rejected and len(self.models) == 1 else "is"
        estimate = self._beside(self.interval)[0]
        numbers = (
            f"{source.premise()}, the {f'{self.subject} {self.scope}'.strip()} {verb} "
            f"{formatting.amount(estimate, unit)}{within * (not source.ensemble.specified)}."
        )
        free = (
            f"Without assuming any model, it is {self.span(self.free_interval)}." * self._has_free
        )
        # A rejection is the first proviso, and must be read before the numbers.
        provisos = [each if each not in without else "" for each in self.provisos]
        first = int(source.rejected)
        return joined(*provisos[:first], numbers, free, *provisos[first:])

    def span(self, interval: tuple[float, float]) -> str:
        """Write an interval of this answer, which may be open."""
        _, low, high = self._beside(interval)
        if low and high:
            return f"exactly {low}" if interval[0] == interval[1] else f"{low} to {high}"
        return f"at least {low}" if low else f"at most {high}" if high else "no limits"

    def _beside(self, interval: tuple[float, float]) -> list[str]:
        """Write the estimate and an interval's ends alike; an open end as nothing."""
        low, high = interval
        is_positive = self.kind == "percentile" and self.units == "file"
        if is_positive and low == 0 and is_logged(self.source.band.observed):
            low = -math.inf
        ends = [end for end in (low, high) if math.isfinite(end)]
        shown = [self.estimate] * (interval == self.interval) + ends
        written = dict(zip(shown, self._together(*shown), strict=True)) if shown else {}
        return [written.get(each, "") for each in (self.estimate, low, high)]

    @property
    def _has_free(self) -> bool:
        """Whether the model-free interval excludes anything."""
        is_whole = self.kind == "exceedance" and self.free_interval == (0, 1)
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
        if titles:
            frame["source"] = frame["source"].replace(self._titles)
        if "weight" in frame:
            frame["weight"] = frame["weight"].map(written_weight, na_action="ignore").fillna("")
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Return the answer in the types of JSON, where an infinite end is None.

        For a sample of logarithms, "in_file_units" has the same keys in the file's units.
        """
        said = self._members("units", "provisos", "dependence") | {"sentence": self.sentence()}
        if is_logged(self.source.band.observed):
            said["in_file_units"] = self.expressed("file")._numbers()
        return self._numbers() | said

    def _numbers(self) -> dict[str, Any]:
        found = self._members("kind", "asked", "estimate", "interval", "empirical", "free_interval")
        return found | plain(
            {"window": self.window, "models": [asdict(part) for part in self.models]}
        )

    def _display(self) -> pd.DataFrame:
        return self.table()


def ask(
    source: Answering,
    percentiles: Iterable[float],
    thresholds: Iterable[float],
    units: Units | None,
) -> list[Answer]:
    """Return the answers for some percentiles, and then for some thresholds."""
    answers = [source.percentile(q, units=units) for q in percentiles]
    return answers + [source.exceedance(x, units=units) for x in thresholds]


def checked_percent(q: object) -> float:
    """Return a percentile's rank, which must be above 0 and below 100."""
    return checks.number("q, in percent,", q, 1e-300, 100, open_high=True)


def with_answers(source: Answering, answers: Iterable[Answer]) -> dict[str, Any]:
    """Return a result and some of its answers, in the types of JSON."""
    return {**source.to_dict(), "answers": [answer.to_dict() for answer in answers]}
