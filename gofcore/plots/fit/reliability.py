"""The pictures of life data: the survival curve and the hazard."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.fit.result import Fit
from gofcore.arrays import Floats
from gofcore.distributions.family import quiet
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.fit import censoring
from gofcore.plots.fit.empirical import FEWEST_AT_RISK, Empirical
from gofcore.plots.thinning import thin
from gofcore.recording.incomplete.turnbull import at_risk

_CURVE_POINTS = 400
_MOST_MARKS, _MOST_STRETCHES = 300, 20
_HOVER = "%{y:.3~g} at %{x:.6~g}<extra></extra>"
_HOVER_AT_RISK = "%{y:.3~g} at %{x:.6~g}; %{customdata:,} at risk<extra></extra>"


def survival_figure(fit: Fit) -> go.Figure:
    """The share of values above each point, by the data and by the model."""
    return survivals_figure([fit], names=[theme.model_name(fit.model)])


@quiet
def survivals_figure(fits: Sequence[Fit], names: Sequence[str] = ()) -> go.Figure:
    """The same for any number of fits of one sample, named by default by their model strings."""
    data = Empirical.of(fits[0].observed)
    models, known = [data.model(fit) for fit in fits], data.known
    canvas = Canvas(theme.data_title(data.observed), "Survival: share above")
    x, shares = data.steps()
    grid = _grid(canvas, data, models[0])
    whose = "each model" if len(fits) > 1 else "the model"
    sentence = f"The share above each point, by {censoring.subject(data)} and by {whose}."
    if (wide := data.low < data.high).any():
        low, high, top, foot = (
            part[wide] for part in (data.low, data.high, 1 - data.before, 1 - data.after)
        )
        across = np.column_stack([low, high, high, low, low, low * np.nan]).ravel()
        up = np.column_stack([top, top, foot, foot, top, low * np.nan]).ravel()
        canvas.area(across, up, "data", "Not determined", shade=0.2)
        sentence += " Within a box, the data do not say where the curve falls."
    _steps(canvas, data, grid, x, 1 - shares, data.name)
    if data.censored and known.side == 1:
        limits = np.unique(known.low[~known.seen])
        limits = limits[np.unique(np.linspace(0, len(limits) - 1, _MOST_MARKS).astype(int))]
        heights = 1 - shares[np.maximum(np.searchsorted(x, limits, "right") - 1, 0)]
        hover = "censored at %{x:.6~g}<extra></extra>"
        canvas.dots(limits, heights, "data", "Censored", size=9, symbol="line-ns-open", hover=hover)
        sentence += " Ticks mark the censored rows."
    else:
        sentence += censoring.mark_limits(canvas, data)
    lowest = data.above
    for number, name in enumerate(names or [theme.escape(fit.model.title) for fit in fits]):
        survival = models[number].sf(grid)
        canvas.curve(grid, theme.finite(survival), number, name, hover=_HOVER)
        lowest = min(lowest, survival.min())
    ends = lowest - 0.06 * (1 - lowest), 1 + 0.03 * (1 - lowest)
    canvas.yaxis.update(range=ends, tickformat="~%")
    beyond = censoring.about(data, None if len(fits) > 1 else models[0])
    return canvas.captioned(sentence + beyond)


@quiet
def cumulative_hazard_figure(fit: Fit) -> go.Figure:
    """The cumulative hazard, −log of the survival, by the data and by the model."""
    data = Empirical.of(fit.observed)
    model = data.model(fit)
    canvas = Canvas(theme.data_title(data.observed), "Cumulative hazard")
    x, hazard, _ = data.cumulative_hazard()
    is_nelson = data.known.side == 1 and data.known.seen.any()
    grid = _grid(canvas, data, model)
    _steps(canvas, data, grid, x, hazard, "Nelson–Aalen" if is_nelson else data.name)
    marks = censoring.mark_limits(canvas, data)
    curve = -np.log(model.sf(grid))
    _modelled(canvas, fit, grid, curve, hazard)
    source = (
        f"Nelson and Aalen's estimate from the {data.observed.n:,} rows"
        if is_nelson
        else censoring.subject(data)
    )
    return canvas.captioned(
        f"The cumulative hazard, by {source} and by the model. It is straight for a constant "
        f"hazard, and bends up for a rising one.{marks}{censoring.about(data)}",
    )


@quiet
def hazard_figure(fit: Fit) -> go.Figure:
    """The hazard over stretches with about equally many events, and the model's."""
    data = Empirical.of(fit.observed)
    model, discrete = data.model(fit), fit.model.family.discrete
    edges, rates, events = _average_hazards(data, _start(data, model))
    # A count's hazard is a chance, whose −log complement is what adds up.
    rates = -np.expm1(-rates) if discrete else rates
    unit = data.observed.unit
    title = "Hazard" if discrete or not unit else f"Hazard (1 / {unit})"
    canvas = Canvas(theme.data_title(data.observed), title)
    widths, outline = np.diff(edges), {"line": {"width": 1, "color": theme.DATA}}
    hover = f"%{{y:.3~g}}{', from %{customdata:,.0f} events' * (not data.lumpy)}<extra></extra>"
    look = {"width": widths, "shade": 0.45, "marker": outline}
    canvas.bars(
        edges[:-1] + widths / 2, rates, "data", "Data", **look, customdata=events, hover=hover
    )
    marks = censoring.mark_limits(canvas, data)
    grid = _grid(canvas, data, model)
    if discrete:
        grid = np.unique(np.rint(grid))
    curve = model.pdf(grid) / model.sf(grid - 0.5 * discrete)
    _modelled(canvas, fit, grid, curve, rates, size=7 * discrete)
    sentence = "The rate of events among the rows that are still at risk."
    if data.lumpy:
        sentence += " The bars are rough, since Turnbull's estimate falls in a few large steps."
    elif len(events):
        usual = max(float(np.median(events)), 1)
        sentence += (
            f" Each bar averages it over about {usual:,.0f} event{'s' * (round(usual) > 1)}, which "
            f"leaves it a standard error of roughly {formatting.percent(usual**-0.5, 1)}."
        )
    return canvas.captioned(sentence + marks + censoring.about(data))


def _average_hazards(data: Empirical, start: float) -> tuple[Floats, Floats, Floats]:
    """Return the edges of stretches of the axis, and the mean hazard and the events in each."""
    x, hazard, events = data.cumulative_hazard()
    # The events of a rounded value fill its cell, so a stretch ends where a cell does.
    ends = np.where(np.isin(x, data.known.values[data.known.seen]), 1, 0)
    x = np.clip(np.where(ends, data.observed.recording.bounds(x)[1], x), *data.span)
    x = np.maximum.accumulate(np.r_[start, x[1:]])
    last = np.flatnonzero(np.diff(x, append=np.inf) > 0)
    x, hazard, events = x[last], hazard[last], events[last]
    if not data.above and data.known.side == 1 and data.known.high.max() > data.known.low.max():
        # All who reach the last cell end in it, so its hazard has no bound.
        x, hazard, events = x[:-1], hazard[:-1], events[:-1]
    # The last few rows would decide the height of a bar that is mostly empty.
    left = at_risk(data.known, x) if data.known.side == 1 else data.observed.n * np.exp(-hazard)
    stop = len(x) - int(np.argmax(left[::-1] >= FEWEST_AT_RISK))
    x, hazard, events = (part[: max(stop, 2)] for part in (x, hazard, events))
    power = 0.25 if data.lumpy else 0.4
    count = int(np.clip(round((events[-1] - events[0]) ** power), 1, _MOST_STRETCHES))
    wanted = np.linspace(events[0], events[-1], count + 1)[1:-1]
    cuts = np.searchsorted(events, wanted - 1e-9)
    cuts = np.unique([0, *cuts[events[cuts] < events[-1]], len(x) - 1])
    return x[cuts], np.diff(hazard[cuts]) / np.diff(x[cuts]), np.diff(events[cuts])


def _steps(canvas: Canvas, data: Empirical, grid: Floats, x: Floats, y: Floats, name: str) -> None:
    if not data.below:
        x, y = np.r_[min(grid[0], x[0]), x], np.r_[y[0], y]
    keep = thin(y, x=x)
    risk = at_risk(data.known, x[keep]) if data.known.side == 1 else None
    hover = _HOVER if risk is None else _HOVER_AT_RISK
    canvas.curve(x[keep], y[keep], "data", name, customdata=risk, hover=hover)


def _start(data: Empirical, model: Fit) -> float:
    """A life test is drawn from its start, unless that is far before the first event."""
    start, stop = data.span
    origin = float(model.model.family.support(model.theta)[0].item())
    return origin if not data.below and 0 < start - origin < stop - start else start


def _grid(canvas: Canvas, data: Empirical, model: Fit) -> Floats:
    """Set the horizontal axis, and return the points at which to draw the model."""
    start, stop = _start(data, model), data.span[1]
    reach = censoring.mark_beyond(canvas, data, (start, stop), 0.02 * (stop - start))
    canvas.xaxis["range"] = reach
    usual = data.typical()
    dense = usual[np.linspace(0, len(usual) - 1, _CURVE_POINTS // 4).astype(int)]
    grid = np.union1d(np.linspace(*reach, _CURVE_POINTS), dense)
    return grid[(grid >= data.known.window[0]) & (grid <= data.known.window[1])]


def _modelled(canvas: Canvas, fit: Fit, x: Floats, y: Floats, own: Floats, size: int = 0) -> None:
    """Draw the model's curve, and leave room for it unless that would flatten the data's `own`."""
    canvas.curve(x, theme.finite(y), "model", theme.model_name(fit.model), size=size, hover=_HOVER)
    tallest = float(np.max(own, initial=0))
    top = float(np.max(y[np.isfinite(y)], initial=tallest))
    top = min(top, 1.6 * tallest) or top or 1.0
    canvas.yaxis["range"] = -0.06 * top, 1.05 * top
