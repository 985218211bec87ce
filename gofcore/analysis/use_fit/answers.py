"""One number that was asked of a fit: the model's answer beside the model-free one."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from gofcore import formatting
from gofcore.analysis.use_fit.uncertainty import Uncertainty
from gofcore.results import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Answer(Result):
    """A percentile or a chance of exceedance.

    Attributes
    ----------
    asked
        The percentile's rank, or the threshold.
    estimate, interval
        The model's answer and its confidence interval, which hold if the model is right.
    empirical, free_interval
        The sample's own answer, and the interval from the multiscale band, which needs no model.
        An end is infinite where the sample is too small to give one.
    warnings
        That the question reaches beyond the data, or that the data contradict the model's answer.
    """

    source: Uncertainty
    kind: Literal["percentile", "exceedance"]
    asked: float
    estimate: float
    interval: tuple[float, float]
    empirical: float
    free_interval: tuple[float, float]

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
        least, most = band.observed.values[[0, -1]]
        if self.kind == "percentile":
            beyond = min(self.asked, 100 - self.asked) * band.n < 100 - 1e-9
            beyond = beyond or not least <= self.estimate <= most
        else:
            beyond = not least <= self.asked < most
        if beyond:
            found.append(
                f"This reaches beyond the data: {band.n:,} values from {band.written(least)} to "
                f"{band.written(most)}. The answer rests on the shape of the model's tail, which "
                "they cannot check, and its interval does not allow for a wrong shape."
            )
        if not self.free_interval[0] <= self.estimate <= self.free_interval[1]:
            found.append(
                "The model's answer lies outside the model-free interval, so the data contradict "
                "it here. Trust the model-free interval, or choose another model."
            )
        return tuple(found)

    def written(self, value: float) -> str:
        """Write a value of the kind that was asked for."""
        if self.kind == "percentile":
            return self.source.band.written(value)
        if 0 < value < 1e-6:
            return f"{value:.1e}"
        # Near 1, the digits that matter are those of what is missing.
        nines = -math.floor(math.log10(1 - value)) - 1 if 0.99 < value < 1 else 0
        return formatting.percent(value, min(3 + nines, 12))

    def sentence(self) -> str:
        """Give both answers in plain words."""
        model, level = self.source.fit.model, formatting.percent(self.source.level, 9)
        within = f" ({level} interval: {_span(self.interval, self.written)})"
        return (
            f"If the {model.family.title} model is right, the {self.subject} is "
            f"{self.written(self.estimate)}{'' if model.specified else within}. With no model, "
            f"the data say {_span(self.free_interval, self.written)}."
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row for the model's answer and one for the model-free answer."""
        rows = [
            ("model", self.estimate, *self.interval),
            ("model-free", self.empirical, *self.free_interval),
        ]
        return pd.DataFrame(rows, columns=["source", "estimate", "lower", "upper"])

    def to_dict(self) -> dict[str, Any]:
        """Return the answer in the types of JSON, where an infinite end is None."""
        return self._members("kind", "asked", "estimate", "interval", "empirical", "free_interval")

    def plot(self) -> Figure:
        """Draw the model's tail and the model-free band, with this answer marked."""
        return self._draw()

    def _display(self) -> pd.DataFrame:
        return self.to_frame().set_index("source").map(self.written).reset_index()


def _span(interval: tuple[float, float], written: Callable[[float], str]) -> str:
    low, high = interval
    if math.isinf(low) and math.isinf(high):
        return "nothing about it"
    if math.isinf(high):
        return f"at least {written(low)}"
    if math.isinf(low):
        return f"at most {written(high)}"
    return f"exactly {written(low)}" if low == high else f"{written(low)} to {written(high)}"
