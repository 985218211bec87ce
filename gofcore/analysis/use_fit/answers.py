"""One number that was asked of a fit: the model's answer beside the model-free one."""

from __future__ import annotations

import math
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.analysis.bands.band import Band
from gofcore.analysis.compare.advice import window_phrase
from gofcore.analysis.compare.weights import written_weight
from gofcore.analysis.file_units import file_position, file_window, is_logged
from gofcore.analysis.use_fit import model_free
from gofcore.analysis.use_fit.ensemble import Ensemble, Estimates
from gofcore.errors import GofError
from gofcore.results import Result, plain

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Units = Literal["file", "log"]
UNITS = ("file", "log")

_NOTABLE_SHARE = 0.01
_FARTHEST = 1e300


class Answering(Result):
    """A fit, or an average of fits, that can be asked for percentiles and chances."""

    band: Band
    level: float

    @property
    @abstractmethod
    def ensemble(self) -> Ensemble:
        """The fits and their draws, from which the answers are worked out."""

    @property
    @abstractmethod
    def notes(self) -> tuple[str, ...]:
        """How the intervals were found."""

    def percentile(self, q: float, *, units: Units | None = None) -> Answer:
        """Return the value that q percent of the population lie at or below.

        Parameters
        ----------
        q
            Above 0 and below 100: 99 is the 99th percentile.
        units
            For a sample read with ``log=True``: "file" answers in the file's units, and "log" in
            logarithms. Left out, the answer's numbers are logarithms, with a warning.
        """
        q, ensemble, units = checked_percent(q), self.ensemble, self._checked_units(units)
        found = ensemble.quantile(min(q, 100 - q) / 100, upper=q > 50)
        free = model_free.percentile(self.band, q, ensemble.window, discrete=ensemble.discrete)
        return _warned(self._answer("percentile", q, found, free).expressed(units))

    def exceedance(self, x: float, *, units: Units | None = None) -> Answer:
        """Return the chance of a value above x.

        Parameters
        ----------
        units
            For a sample read with ``log=True``: "file" takes x in the file's units, and "log" as a
            logarithm. Left out, x is a logarithm, with a warning.
        """
        asked, ensemble, units = checks.number("x", x), self.ensemble, self._checked_units(units)
        x = _log(asked) if units == "file" and is_logged(self.band.observed) else asked
        found = ensemble.chances(np.array([x]), upper=True)
        free = model_free.exceedance(self.band, x, ensemble.window, discrete=ensemble.discrete)
        answer = self._answer("exceedance", x, found, free).expressed(units)
        return _warned(replace(answer, asked=asked))

    def plot(self) -> Figure:
        """Draw the upper tail with its interval, in the model-free band."""
        return self._draw()

    def _checked_units(self, units: Units | None) -> Units | None:
        if units is not None:
            checks.choice("kind of units", units, UNITS)
        if is_logged(self.band.observed):
            return units
        if units == "log":
            raise GofError(
                "The values were not read as logarithms, so there are none to ask in. Read them "
                "with log=True (--log), or leave the units out."
            )
        return "file"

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
        "file" or "log": the units of a percentile, of a threshold and of `window`. None if the
        sample holds logarithms and no units were chosen: those numbers then are logarithms too,
        but sentences and printed tables are in the file's units.
    warnings
        That the question reaches beyond the data, or that the data contradict the model's answer.
    """

    source: Answering
    kind: Literal["percentile", "exceedance"]
    asked: float
    estimate: float
    interval: tuple[float, float]
    empirical: float
    free_interval: tuple[float, float]
    models: tuple[Part, ...]
    units: Units | None = "file"

    def expressed(self, units: Units | None) -> Answer:
        """Return the same answer with its numbers in other units."""
        if not is_logged(self.source.band.observed):
            return self
        if (units == "file") == (self.units == "file"):
            return replace(self, units=units)
        move = _exp if units == "file" else _log
        if self.kind == "exceedance":
            return replace(self, asked=move(self.asked), units=units)

        def both(ends: tuple[float, float]) -> tuple[float, float]:
            # No lower limit of a logarithm is the limit 0 in the file's units.
            return -math.inf if ends[0] == 0 and move is _log else move(ends[0]), move(ends[1])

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
    def as_shown(self) -> Answer:
        """The answer in the units of its sentence."""
        return self.expressed(self.units or "file")

    @property
    def window(self) -> tuple[float, float]:
        return self._in_units(self.source.ensemble.window)

    def _in_units(self, window: tuple[float, float]) -> tuple[float, float]:
        return file_window(self.source.band.observed, window) if self.units == "file" else window

    def _values_in(self, window: tuple[float, float]) -> str:
        low, high = self.as_shown._in_units(window)
        if self.source.ensemble.discrete:
            # A window's edge lies between two counts.
            low, high = float(np.floor(low)), float(np.ceil(high))
        return window_phrase((low, high))

    @property
    def scope(self) -> str:
        """Which values a truncated sample's answer is about: "among values above 60"; else ""."""
        if row := self.source.ensemble.fits[0].row_phrase:
            return f"for {row}"
        if among := self._values_in(self.source.ensemble.window):
            return f"among {among}"
        seen = self._values_in(self.source.band.observed.known.window)
        return seen and f"among all values (not only {seen})"

    @property
    def subject(self) -> str:
        """What was asked: "99th percentile", or "chance of more than 90"."""
        asked = f"{self.asked:,.15g}"
        if self.kind == "exceedance" and self.units != "file":
            value = _exp(self.asked)
            known = f" (a value above {formatting.number(value, 4)})" * (0 < value < math.inf)
            return f"chance of a logarithm above {asked}{known}"
        if self.kind == "exceedance":
            return f"chance of more than {asked}"
        regular = "." in asked or "e" in asked or asked in ("11", "12", "13")
        ending = "th" if regular else {"1": "st", "2": "nd", "3": "rd"}.get(asked[-1], "th")
        return f"{asked}{ending} percentile{' of the logarithms' * (self.units == 'log')}"

    @property
    def notes(self) -> tuple[str, ...]:
        return self.source.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        band, fitted = self.source.band, self.as_fitted
        found = [] if self.units else [self._units_warning()]
        least, most = model_free.reach(band.observed)
        slack = 1e-12 * is_logged(band.observed)
        if self.kind == "percentile":
            beyond = min(self.asked, 100 - self.asked) * band.n < 100 - 1e-9
            beyond = beyond or not least - slack <= fitted.estimate <= most + slack
        else:
            beyond = not least - slack <= fitted.asked < most - slack
        if beyond:
            events = band.observed.known.events
            count = f"{events:,} values" if events == band.n else f"{events:,} events"
            count += ", adjusted," * (band.observed.unadjusted is not None)
            basis = (
                "the shape of the model's tail, which they cannot check, and its interval does not "
                "allow for a wrong shape"
                if len(self.models) == 1
                else "the shapes of the models' tails, which they cannot check, and its interval "
                "allows for no other shapes"
            )
            shown = self.as_shown
            ends = [shown._place(end) for end in shown._in_units((least, most))]
            found.append(
                f"This reaches beyond the data: {count} from {ends[0]} to {ends[1]}. The answer "
                f"rests on {basis}."
            )
        found += self._unseen_share()
        if not self.free_interval[0] <= self.estimate <= self.free_interval[1]:
            found.append(
                "The model's answer lies outside the model-free interval, so the data contradict "
                "it here. Trust the model-free interval, or choose another model."
            )
        if (outlier := self._deciding_outlier()) is not None:
            found.append(
                f"This far out, the average is set by the tail of {outlier.model}, which has "
                f"{written_weight(outlier.weight)} of the weight. Read each model's own answer."
            )
        return tuple(found)

    def _units_warning(self) -> str:
        remedy = 'set units="file" (--units file). To stay with logarithms, set units="log".'
        if self.kind == "percentile":
            return (
                "The sample holds logarithms, and so do this answer's estimate and intervals in "
                f"Python and in JSON. For numbers in the file's units, {remedy}"
            )
        asked, meant = f"{self.asked:,.15g}", self.source.exceedance(self.asked, units="file")
        return (
            f"The sample holds logarithms, so {asked} was taken as a logarithm too. In the file's "
            f"units, the {meant.subject} is {meant.written(meant.estimate)}. To ask that, {remedy}"
        )

    def _unseen_share(self) -> list[str]:
        """Warn if an answer about all values counts many that the truncation hides."""
        fit = self.source.ensemble.fits[0]
        window = fit.observed.known.window
        if window_phrase(self.window) or not window_phrase(window):
            return []
        unseen = float(fit.cdf(window[0]) + fit.sf(window[1]))
        if unseen < _NOTABLE_SHARE:
            return []
        return [
            f"The model puts {formatting.percent(unseen, 2)} of all values where the truncation "
            "hides them, and the answer counts those too. The data cannot check that part. An "
            f"average over models answers for the {self._values_in(window)} alone."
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
            return file_position(band.observed, _log(value), spread)
        return formatting.position(value, spread)

    def written(self, value: float) -> str:
        """Write a value of the kind that was asked for, given in this answer's units."""
        if self.kind == "percentile" and not math.isnan(value):
            return self._place(value)
        if math.isnan(value):
            return formatting.number(value)
        if 0 < value < 1e-6:
            return f"{value:.1e}"
        # Near 1, the digits that matter are those of what is missing.
        nines = -math.floor(math.log10(1 - value)) - 1 if 0.99 < value < 1 else 0
        return formatting.percent(value, min(3 + nines, 12))

    def sentence(self) -> str:
        """Give both answers in plain words."""
        ensemble, level = self.source.ensemble, formatting.percent(self.source.level, 9)
        title, shown = ensemble.fits[0].model.family.title, self.as_shown
        of_logs = " of the logarithms" * is_logged(self.source.band.observed)
        premise = f"If the {title} model{of_logs} is right"
        if len(self.models) > 1:
            premise = f"Averaged over {len(self.models)} models{of_logs}"
        within = f" ({level} interval: {shown.span(shown.interval)})"
        observed = self.source.band.observed
        has_unit = self.kind == "percentile" and observed.unit and not is_logged(observed)
        unit = f" {observed.unit}" * bool(has_unit)
        free = f" With no model, the data say {shown.span(shown.free_interval)}."
        return (
            f"{premise}, the {f'{self.subject} {self.scope}'.strip()} is "
            f"{shown.written(shown.estimate)}{unit}"
            f"{'' if ensemble.specified else within}.{'' if ensemble.fits[0].row else free}"
        )

    def span(self, interval: tuple[float, float]) -> str:
        """Write an interval of this answer, which may be open."""
        low, high = interval
        is_positive = self.kind == "percentile" and self.units == "file"
        if is_positive and low == 0 and is_logged(self.source.band.observed):
            low = -math.inf
        return _span((low, high), self.written)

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

    def table(self) -> pd.DataFrame:
        """Return `to_frame` as text, in the units of the sentence."""
        shown = self.as_shown
        frame = shown.to_frame()
        for column in ("estimate", "lower", "upper"):
            frame[column] = frame[column].map(shown.written)
        if "weight" in frame:
            frame["weight"] = frame["weight"].map(written_weight, na_action="ignore").fillna("")
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Return the answer in the types of JSON, where an infinite end is None.

        For a sample of logarithms, "in_file_units" has the same keys in the file's units.
        """
        if not is_logged(self.source.band.observed):
            return self._numbers() | {"units": "file"}
        in_file = self.expressed("file")._numbers()
        warned = {} if self.units else {"warnings": [self._units_warning()]}
        return self._numbers() | {"units": self.units or "log", "in_file_units": in_file} | warned

    def _numbers(self) -> dict[str, Any]:
        found = self._members("kind", "asked", "estimate", "interval", "empirical", "free_interval")
        return found | plain(
            {"window": self.window, "models": [asdict(part) for part in self.models]}
        )

    def plot(self) -> Figure:
        """Draw the model's tail and the model-free band, with this answer marked."""
        return self._draw()

    def _display(self) -> pd.DataFrame:
        return self.table()


def _log(value: float) -> float:
    """Every logarithm lies above that of a threshold of 0 or less."""
    return -_FARTHEST if value <= 0 else float(np.log(value))


def _exp(value: float) -> float:
    with np.errstate(over="ignore"):
        return float(np.exp(value))


def _warned(answer: Answer) -> Answer:
    """A program that only reads the numbers would never see the answer's own warning."""
    if answer.units is None:
        warnings.warn(answer._units_warning(), UserWarning, stacklevel=3)
    return answer


def ask(
    source: Answering,
    percentiles: Iterable[float],
    thresholds: Iterable[float],
    units: Units | None,
) -> list[Answer]:
    """Answer questions for a caller that shows each answer's warnings itself."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        answers = [source.percentile(q, units=units) for q in percentiles]
        return answers + [source.exceedance(x, units=units) for x in thresholds]


def checked_percent(q: object) -> float:
    """Return a percentile's rank, which must be above 0 and below 100."""
    return checks.number("q, in percent,", q, 1e-300, 100, open_high=True)


def with_answers(source: Answering, answers: Iterable[Answer]) -> dict[str, Any]:
    """Return a result and some of its answers, in the types of JSON."""
    return {**source.to_dict(), "answers": [answer.to_dict() for answer in answers]}


def summary_table(answers: Iterable[Answer]) -> pd.DataFrame:
    """Return a row of text for each answer of an average."""
    rows = []
    for answer in (each.as_shown for each in answers):
        own = [part.estimate for part in answer.models]
        spans = answer.interval, (min(own), max(own)), answer.free_interval
        written = [answer.span(each).removeprefix("exactly ") for each in spans]
        subject = f"{answer.subject} {answer.scope}".strip()
        rows.append((subject, answer.written(answer.estimate), *written))
    columns = ["Question", "Estimate", "Interval", "The models' own estimates", "With no model"]
    return pd.DataFrame(rows, columns=columns)


def _span(interval: tuple[float, float], written: Callable[[float], str]) -> str:
    low, high = interval
    if math.isinf(low) and math.isinf(high):
        return "nothing about it"
    if math.isinf(high):
        return f"at least {written(low)}"
    if math.isinf(low):
        return f"at most {written(high)}"
    return f"exactly {written(low)}" if low == high else f"{written(low)} to {written(high)}"
