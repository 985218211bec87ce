"""The picture of each kind of answer."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go

from gofcore import checks, formatting
from gofcore.analysis.file_units import file_values, is_logged
from gofcore.analysis.use_fit import queries
from gofcore.analysis.use_fit.answers import Answer, Answering
from gofcore.analysis.use_fit.tails import TailIntervals
from gofcore.distributions.family import quiet
from gofcore.errors import GofError
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.file_axis import file_title
from gofcore.plots.fit.empirical import Empirical
from gofcore.plots.fit.histogram import draw_fit
from gofcore.plots.fit.probability import probability_figure
from gofcore.plots.intervals import tail_figure

_CURVE_POINTS, _PERIODS, _MOST_DRAWS, _MOST_POINTS = 500, 30, 2_000, 400
# A limit is drawn up to this many widths of the histogram away from it.
_FARTHEST_LIMIT = 4


def answer_figure(source: Answering, answer: Answer | None, view: str | None) -> go.Figure:
    """Draw a fit with its intervals, and mark an answer on it."""
    is_tail = isinstance(source, TailIntervals)
    if view is None:
        kind = "" if answer is None else answer.kind
        has_limits = kind in ("outside", "capability", "tolerance", "mean") and not is_tail
        view = "histogram" if has_limits else kind if kind == "return_level" else "tail"
    if checks.choice("view", view, _VIEWS) in ("histogram", "probability") and is_tail:
        raise GofError(
            "A fitted tail has no law for the other values. Draw its tail or its levels."
        )
    return _VIEWS[view](source, answer)


def _probability(source: Answering, _: Answer | None) -> go.Figure:
    leader = int(source.ensemble.weights.argmax())
    return probability_figure(
        source.ensemble.fits[leader], source.ensemble.draws[leader], source.level
    )


@quiet
def limits_figure(source: Answering, answer: Answer | None) -> go.Figure:
    """The histogram under the model, with an answer's limits and the tails that lie outside."""
    answer = answer and answer.in_file_units
    ensemble = answer.ensemble if answer else source.ensemble
    fit = ensemble.fits[int(ensemble.weights.argmax())]
    (canvas, said), marks = draw_fit(fit), _marks(answer) if answer else {}
    low, high = canvas.xaxis["range"]
    room = _FARTHEST_LIMIT * (high - low)
    places = {name: float(ensemble.places(value)) for name, value in marks.items()}
    places = {name: x for name, x in places.items() if low - room < x < high + room}
    spare = 0.04 * np.ptp([low, high, *places.values()])
    low = min([low, *(x - spare for x in places.values())])
    high = max([high, *(x + spare for x in places.values())])
    is_limit = answer is not None and (
        answer.kind == "tolerance" or answer.query.measure != "value"
    )
    if not any(each.model.family.discrete for each in ensemble.fits):
        x = np.union1d(np.linspace(low, high, _CURVE_POINTS), list(places.values()))
        data = Empirical.of(fit.observed)
        curves = [data.model(each).pdf(x) for each in ensemble.fits]
        density = theme.finite(ensemble.weights @ curves)
        canvas.traces[1].update(x=x, y=density, **{"name": "Average"} if curves[1:] else {})
        for name, place in places.items() if is_limit else ():
            kept = x <= place if name.startswith("Lower") else x >= place
            canvas.area(x[kept], density[kept], "alert", fill="tozeroy", shade=0.4)
    if answer is not None and answer.query.measure == "value" and not is_limit:
        start, stop = np.clip(ensemble.places(np.array(answer.interval)), low, high)
        canvas.strip(start, stop, "model", 0.15)
        said += f" The strip is the interval of the {answer.subject}."
    canvas.yaxis["range"] = 0, 1.15 * canvas.yaxis["range"][1]
    for name, place in places.items():
        canvas.rule("x", place, "alert" if is_limit else "model", dash="dash")
        anchor, shift = ("left", 4) if place < (low + high) / 2 else ("right", -4)
        assert answer is not None
        write = answer.written if answer.query.measure == "value" else formatting.typed
        text = f"{name}<br>{write(marks[name])}"
        canvas.label(place, 1, text, xanchor=anchor, yanchor="top", align=anchor, xshift=shift)
    canvas.xaxis["range"] = low, high
    if is_logged(fit.observed):
        values = np.unique([float(f"{v:.2g}") for v in np.exp(np.linspace(low, high, 9)[1:-1])])
        canvas.xaxis.update(tickvals=np.log(values), ticktext=list(map(formatting.number, values)))
        canvas.xaxis["title"] = file_title(fit.observed)
    if absent := [name.lower() for name in marks if name not in places]:
        said += f" Too far out to draw: the {formatting.listing(absent)}."
    return canvas.captioned(said + " The tails beyond the limits are shaded." * is_limit)


def _marks(answer: Answer) -> dict[str, float]:
    if isinstance(answer.query, queries.Chance):
        marks = zip(("Lower limit", "Upper limit"), answer.query.limits, strict=True)
    elif answer.kind == "tolerance":
        marks = zip(("Lower limit", "Upper limit"), answer.interval, strict=True)
    else:
        marks = zip(
            ["Mean" if answer.kind == "mean" else "Estimate"], [answer.estimate], strict=True
        )
    is_open = (0.0,) * answer.ensemble.exponentiates
    return {name: value for name, value in marks if np.isfinite(value) and value not in is_open}


@quiet
def return_level_figure(source: Answering, answer: Answer | None) -> go.Figure:
    """The level against its return period, with its interval and the largest values."""
    asked = answer.query if answer and isinstance(answer.query, queries.ReturnLevel) else None
    rate, period = (asked.per_year, asked.period) if asked else (1.0, 100.0)
    ensemble = source.ensemble_for(queries.ReturnLevel(period, rate)).thinned(_MOST_DRAWS)
    observed, start = source.band.observed, 0.9
    if isinstance(source, TailIntervals):
        values, start = source.over.observed.values, source.fit.params["tail_share"]
        tails = (np.arange(len(values), 0, -1) - 0.5) / observed.n
    else:
        values, shares = Empirical.of(observed).positions()
        tails = 1 - shares
    kept = np.flatnonzero(tails <= start)[::-1]
    if len(kept) > _MOST_POINTS:
        kept = kept[np.unique(np.geomspace(1, len(kept), _MOST_POINTS).astype(int) - 1)]
    values, years = file_values(observed, values[kept]), 1 / (rate * tails[kept])
    first = min(1 / (rate * start), period)
    periods = np.geomspace(first, 3 * max(period, years.max(initial=0), 3 * first), _PERIODS)
    fitted, low, high = ensemble.quantile(1 / (rate * periods), upper=True).average.T
    canvas = Canvas("Return period (years)", file_title(observed), height=460)
    level = formatting.percent(source.level, 9)
    if not ensemble.specified:
        canvas.band(periods, low, high, "model", f"{level} interval", width=0.6, shade=0.18)
    hover = "%{y:.5~g} once in %{x:.3~g} years<extra></extra>"
    name = "Average" if ensemble.fits[1:] else theme.model_name(ensemble.fits[0].model)
    canvas.curve(periods, fitted, "model", name, hover=hover)
    are_peaks = isinstance(source, TailIntervals) and source.of_peaks
    canvas.dots(years, values, "data", "Peaks" if are_peaks else "Data", hover=hover)
    shown, said = np.r_[values, fitted], ""
    if answer is not None and asked is not None:
        # A limit far above the rest runs off the plot, so as not to flatten the data.
        ends = np.clip(answer.interval, shown.min() - np.ptp(shown), shown.max() + np.ptp(shown))
        shown = np.r_[shown, ends[np.isfinite(answer.interval)]]
        canvas.curve([period] * 2, ends, "model", width=4)
        canvas.dots([period], [answer.estimate], "model", size=13, hover=hover)
        said = f" The bar is for the {answer.subject}."
    across = np.log10(periods[0]) - 0.03, np.log10(periods[-1])
    canvas.xaxis.update(**theme.log_axis(across), range=across)
    if across[1] - across[0] < 4:
        canvas.xaxis.update(dtick="D2")
    canvas.yaxis.update(range=theme.padded(shown, 0.06))
    return canvas.captioned(
        "The level that is exceeded once in each period, on average. Right of the last point, the "
        f"model is on its own.{said}",
    )


_VIEWS: dict[str, Callable[[Answering, Answer | None], go.Figure]] = {
    "tail": tail_figure,
    "histogram": limits_figure,
    "probability": _probability,
    "return_level": return_level_figure,
}
