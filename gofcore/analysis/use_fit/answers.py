"""One number that was asked of a fit: the model's answer beside the model-free one."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.analysis.bands.band import Band
from gofcore.analysis.compare.advice import window_phrase
from gofcore.analysis.compare.weights import written_weight
from gofcore.analysis.use_fit import model_free
from gofcore.analysis.use_fit.ensemble import Ensemble, Estimates
from gofcore.errors import GofError
from gofcore.results import Result, plain

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_NOTABLE_SHARE = 0.01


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

    def percentile(self, q: float) -> Answer:
        """Return the value that q percent of the population lie at or below.

        Parameters
        ----------
        q
            Above 0 and below 100: 99 is the 99th percentile.
        """
        q, ensemble = checked_percent(q), self.ensemble
        found = ensemble.quantile(min(q, 100 - q) / 100, upper=q > 50)
        free = model_free.percentile(self.band, q, ensemble.window, discrete=ensemble.discrete)
        return self._answer("percentile", q, found, free)

    def exceedance(self, x: float) -> Answer:
        """Return the chance of a value above x."""
        x, ensemble = checks.number("x", x), self.ensemble
        found = ensemble.chances(np.array([x]), upper=True)
        free = model_free.exceedance(self.band, x, ensemble.window, discrete=ensemble.discrete)
        return self._answer("exceedance", x, found, free)

    def plot(self) -> Figure:
        """Draw the upper tail with its interval, in the model-free band."""
        return self._draw()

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
        return Answer(
            self, kind, asked, estimate, (low, high), free.estimate, free.interval, tuple(parts)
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

    @property
    def window(self) -> tuple[float, float]:
        return self.source.ensemble.window

    @property
    def scope(self) -> str:
        """Which values a truncated sample's answer is about: "among values above 60"; else ""."""
        if among := window_phrase(self.window):
            return f"among {among}"
        seen = window_phrase(self.source.band.observed.known.window)
        return seen and f"among all values (not only {seen})"

    @property
    def subject(self) -> str:
        """What was asked: "99th percentile", or "chance of more than 90"."""
        asked = f"{self.asked:,.15g}"
        if self.kind == "exceedance":
            return f"chance of more than {asked}"
        regular = "." in asked or "e" in asked or asked in ("11", "12", "13")
        ending = "th" if regular else {"1": "st", "2": "nd", "3": "rd"}.get(asked[-1], "th")
        return f"{asked}{ending} percentile"

    @property
    def notes(self) -> tuple[str, ...]:
        return self.source.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        band, found = self.source.band, []
        least, most = model_free.reach(band.observed)
        if self.kind == "percentile":
            beyond = min(self.asked, 100 - self.asked) * band.n < 100 - 1e-9
            beyond = beyond or not least <= self.estimate <= most
        else:
            beyond = not least <= self.asked < most
        if beyond:
            events = band.observed.known.events
            count = f"{events:,} values" if events == band.n else f"{events:,} events"
            basis = (
                "the shape of the model's tail, which they cannot check, and its interval does not "
                "allow for a wrong shape"
                if len(self.models) == 1
                else "the shapes of the models' tails, which they cannot check, and its interval "
                "allows for no other shapes"
            )
            found.append(
                f"This reaches beyond the data: {count} from {band.written(least)} to "
                f"{band.written(most)}. The answer rests on {basis}."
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
            f"average over models answers for the {window_phrase(window)} alone."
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

    def written(self, value: float) -> str:
        """Write a value of the kind that was asked for."""
        if self.kind == "percentile" and not math.isnan(value):
            return self.source.band.written(value)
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
        premise = f"If the {ensemble.fits[0].model.family.title} model is right"
        if len(self.models) > 1:
            premise = f"Averaged over {len(self.models)} models"
        within = f" ({level} interval: {_span(self.interval, self.written)})"
        return (
            f"{premise}, the {f'{self.subject} {self.scope}'.strip()} is "
            f"{self.written(self.estimate)}"
            f"{'' if ensemble.specified else within}. With no model, the data say "
            f"{_span(self.free_interval, self.written)}."
        )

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
        """Return `to_frame` as text."""
        frame = self.to_frame()
        for column in ("estimate", "lower", "upper"):
            frame[column] = frame[column].map(self.written)
        if "weight" in frame:
            frame["weight"] = frame["weight"].map(written_weight, na_action="ignore").fillna("")
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Return the answer in the types of JSON, where an infinite end is None."""
        found = self._members("kind", "asked", "estimate", "interval", "empirical", "free_interval")
        return found | plain(
            {"window": self.window, "models": [asdict(part) for part in self.models]}
        )

    def plot(self) -> Figure:
        """Draw the model's tail and the model-free band, with this answer marked."""
        return self._draw()

    def _display(self) -> pd.DataFrame:
        return self.table()


def checked_percent(q: object) -> float:
    """Return a percentile's rank, which must be above 0 and below 100."""
    return checks.number("q, in percent,", q, 1e-300, 100, open_high=True)


def with_answers(source: Answering, answers: Iterable[Answer]) -> dict[str, Any]:
    """Return a result and some of its answers, in the types of JSON."""
    return {**source.to_dict(), "answers": [answer.to_dict() for answer in answers]}


def summary_table(answers: Iterable[Answer]) -> pd.DataFrame:
    """Return a row of text for each answer of an average."""
    rows = []
    for answer in answers:
        own = [part.estimate for part in answer.models]
        spans = answer.interval, (min(own), max(own)), answer.free_interval
        written = [_span(each, answer.written).removeprefix("exactly ") for each in spans]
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
