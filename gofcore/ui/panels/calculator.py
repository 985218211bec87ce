"""The question that a visitor puts to the fit: its controls, and the way to its answer."""

import math
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from gofcore import checks, formatting
from gofcore.analysis.compare.standings import Standings
from gofcore.analysis.file_units import file_values, is_logged
from gofcore.analysis.threshold.threshold_fit import ThresholdFit, threshold_fit
from gofcore.analysis.use_fit import queries
from gofcore.analysis.use_fit.answers import Answer, Answering
from gofcore.analysis.use_fit.effects import is_life
from gofcore.analysis.use_fit.use_fit import use_fit
from gofcore.errors import GofError
from gofcore.recording.given.covariates import ROW, Covariate, Covariates
from gofcore.recording.observed import Observed
from gofcore.ui import controls, navigation, running, settings, sources, state, text
from gofcore.ui.panels import comparison

PAGE = "use-fit"
QUESTIONS = {
    "percentile": "A percentile (B10, value at risk)",
    "exceedance": "The chance of more than…",
    "below": "The chance of less than…",
    "outside": "The chance outside two limits",
    "capability": "Ppk and parts per million",
    "tolerance": "Tolerance limits",
    "mean": "The mean",
    "shortfall": "Expected shortfall",
    "return_level": "A return level",
}
TAILS = {
    "pareto": "Power law",
    "zeta": "Power law for counts",
    "generalized_pareto": "Generalised Pareto",
}
LEVELS = {level: formatting.percent(level) for level in (0.8, 0.9, 0.95, 0.99)}

_BASES = {"model": "The sidebar's model", "shortlist": "The shortlist, averaged"}
_SIDES = {"both": "Both", "lower": "Lower", "upper": "Upper"}
_ROWS = {"typical": "A typical row", "chosen": "Rows that I choose"}
_FARTHEST = 1e300
_BOX: dict[str, Any] = {"format": "%.10g", "width": 170}


class _Stored:
    """Stands in for `controls` on another page: the same values, with nothing drawn."""

    def number(
        self, _: str, name: str, low: float, high: float, usual: Any = None, **__: Any
    ) -> Any:
        return settings.get(name, usual, controls.between(low, high, float), page=PAGE)

    optional_number = number

    def choice(self, _: str, name: str, options: Any, usual: Any = None, **__: Any) -> Any:
        values = list(options)
        return settings.get(name, usual or values[0], controls.among(values), page=PAGE)


@dataclass(frozen=True)
class Basis:
    """What a question is put to: the "model", the "shortlist" or a "tail" over `start`."""

    source: str
    level: float
    side: str
    row: dict[str, object] | None
    tail: str
    start: float | None


def question(observed: Observed, boxes: Any = controls) -> Callable[..., queries.Query]:
    """Draw the list of questions and the chosen one's boxes. Return what makes it, given a side."""
    kind = boxes.choice("Question", "question", QUESTIONS, width=290)
    percent = partial(boxes.number, step=1.0, **_BOX)
    least, low, high, most, step = _examples(observed)
    value = {"step": step, **_BOX}
    match kind:
        case "percentile":
            usual = 10.0 if is_life(observed) else 99.0
            return partial(queries.Percentile, percent("Percentile", "q", 1e-6, 99.999999, usual))
        case "shortfall":
            return partial(
                queries.Shortfall, percent("Beyond percentile", "q", 1e-6, 99.999999, 99.0)
            )
        case "tolerance":
            return partial(
                queries.Tolerance, percent("Percent to hold", "share", 1.0, 99.9999, 99.0)
            )
        case "exceedance":
            x = boxes.number("More than", "x", -_FARTHEST, _FARTHEST, high, **value)
            return partial(queries.Exceedance, x)
        case "below":
            x = boxes.number("Less than", "x", -_FARTHEST, _FARTHEST, low, **value)
            return partial(queries.Below, x)
        case "outside" | "capability":
            ends = [
                boxes.optional_number(f"{name.title()} limit", name, -_FARTHEST, _FARTHEST, **value)
                for name in ("lower", "upper")
            ]
            if ends == [None, None]:
                ends = [least, most]
                if boxes is controls:
                    st.caption("Until you give a limit, the data's own range stands in.")
            return partial(queries.Outside if kind == "outside" else queries.Capability, *ends)
        case "return_level":
            period = boxes.number("Once in (years)", "period", 1e-6, 1e9, 100.0, step=10.0, **_BOX)
            about = "1 for annual maxima, 365.25 for daily values, or the rate of a list of peaks."
            rate = boxes.number(
                "Rows a year", "per-year", 1e-6, 1e9, 1.0, step=1.0, help=about, **_BOX
            )
            return partial(queries.ReturnLevel, period, rate)
    return queries.Mean


def basis(observed: Observed, boxes: Any = controls) -> Basis:
    """Draw the controls that every question shares."""
    has_tail = not (observed.given or observed.recording.hidden)
    bases = _BASES | {"tail": "A fitted tail"} if has_tail else _BASES
    source = boxes.choice("Answer from", "from", bases, kind="buttons", wrap=True)
    tail, start = "generalized_pareto", None
    if source == "tail":
        tail, start = boxes.choice("Tail", "tail", TAILS, tail, width=200), tail_start(boxes)
    level = boxes.choice("Confidence level", "level", LEVELS, 0.95, kind="buttons")
    side = boxes.choice("Bounds", "side", _SIDES, kind="buttons")
    return Basis(source, level, side, _row(observed.given, boxes), tail, start)


def fitted(asked: Basis) -> tuple[Answering, Standings | None]:
    """Return the fit with its intervals, and the comparison if a shortlist was asked for."""
    count = state.replicates()
    options: dict[str, Any] = {
        "level": asked.level,
        "replicates": count and max(count, checks.fewest_replicates((1 - asked.level) / 2)),
        "seed": state.seed(),
        "label": "Finding the intervals",
    }
    if asked.source == "tail":
        return running.run(use_fit, tail_fit(asked.tail, asked.start), **options), None
    standings = comparison.standings() if asked.source == "shortlist" else None
    shortlist = [] if standings is None else [each.fit.model for each in standings.shortlist]
    options |= {"at": asked.row, "resolution": state.resolution()}
    return running.run(use_fit, state.sample(), shortlist or state.model(), **options), standings


def answered(result: Answering, query: queries.Query) -> Answer:
    return running.run(type(result).answer, result, query, label="Answering")


def stored_answers() -> tuple[Answer, ...]:
    """Return the answer on the page Use the fit, for a report; none if nothing was asked there."""
    if any(page == PAGE for page, _ in sources.description().pages):
        with suppress(GofError):  # That page gives the cause.
            observed = state.observed()
            asked, query = basis(observed, _Stored()), question(observed, _Stored())
            return (answered(fitted(asked)[0], query(side=asked.side)),)
    return ()


def tail_start(boxes: Any = controls) -> float | None:
    """A box for the threshold of a tail; while it is empty, the data choose."""
    more = {"placeholder": "The data choose", **_BOX}
    return boxes.optional_number("Threshold", "over", -_FARTHEST, _FARTHEST, **more)


def tail_fit(model: str, start: float | None) -> ThresholdFit:
    options = {"label": "Fitting the tail in each replicate", **state.simulation_options()}
    return running.run(threshold_fit, state.sample(), model, threshold=start, **options)


def open_tail(model: str, start: float | None) -> None:
    """Leave for the page Use the fit, and answer from this tail there."""
    for name, value in {"from": "tail", "tail": model, "over": start}.items():
        settings.put(name, value, page=PAGE)
    navigation.go(PAGE)


def _examples(observed: Observed) -> list[float]:
    """Return round values near the least, the 5th and 95th percentiles and the most; and a step."""
    places = [int(share * (observed.n - 1)) for share in (0, 0.05, 0.95, 1)]
    values = file_values(observed, observed.values[places]).clip(-_FARTHEST, _FARTHEST).tolist()
    half_spread = values[2] / 2 - values[1] / 2 or 1.0
    step = 0.0 if is_logged(observed) else observed.resolution
    step = step or 10.0 ** math.floor(math.log10(half_spread) - 0.5)
    return [float(formatting.position(x, 10 * half_spread).replace(",", "")) for x in values] + [
        step
    ]


def _row(given: Covariates | None, boxes: Any) -> dict[str, object] | None:
    """A value for each given column; None for a typical row, or if no column is given."""
    if not (given and given.used) or boxes.choice("For", "for", _ROWS, kind="buttons") == "typical":
        return None
    return {name: _value_of(given.columns[name], boxes) for name in given.used}


def _value_of(column: Covariate, boxes: Any) -> object:
    label = "Row number" if column.name == ROW else text.escape(column.name)
    # A column's name may hold anything, which a setting's name may not.
    name = f"at-{zlib.crc32(column.name.encode(errors='replace')):x}"
    if column.levels:
        return boxes.choice(label, name, column.levels, width=_BOX["width"])
    middle = float(np.sort(column.values)[len(column.values) // 2])
    step = 10.0 ** math.floor(math.log10(np.ptp(column.values) or 1) - 0.7)
    return boxes.number(label, name, -_FARTHEST, _FARTHEST, middle, step=step, **_BOX)
