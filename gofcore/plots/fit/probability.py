"""The probability plot: the data on the model's paper, with bounds and a line for each group."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.diagnostics.data_axis import spread_quantiles
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.use_fit.ensemble import Ensemble
from gofcore.arrays import Floats
from gofcore.distributions.families.uniform import Uniform
from gofcore.distributions.family import quiet
from gofcore.distributions.location_scale import LocationScale
from gofcore.distributions.wrappers.transformed import OnLogs
from gofcore.errors import GofError
from gofcore.intervals.draws import parameter_draws
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.fit import censoring
from gofcore.plots.fit.empirical import Empirical
from gofcore.plots.thinning import thin
from gofcore.recording.observed import observe

_MOST_TICKS, _CURVE_POINTS, _MOST_DRAWS = 14, 60, 2_000
_MOST_GROUPS, _MOST_SHADED = 7, 4
# Percentages on probability paper, in the order in which they get room.
_TICKS = (50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 0.001, 99.999, 5, 95, 20, 80, 2, 98, 30, 70)
# A fit that brings no draws gets so many; with more values, its bounds would hide behind the line.
_OWN_DRAWS, _MOST_BOUNDED = 999, 5_000


@quiet
def probability_figure(fit: Fit, draws: Floats | None = None, level: float = 0.95) -> go.Figure:
    """The data's CDF on the paper on which the model is a straight line, such as Weibull paper.

    `draws` of the whole model's parameters give pointwise bounds.
    """
    whole = Empirical.of(fit.observed)
    model, family = whole.model(fit), fit.model.family
    draws = _own_draws(fit) if draws is None else draws
    groups = _groups(fit) or {whole.name: (fit, whole)}
    # The bounds of many groups would hide their lines.
    draws = draws if len(groups) <= _MOST_SHADED else None
    points = {name: data.positions() for name, (_, data) in groups.items() if data}
    x, levels = map(np.concatenate, zip(*points.values(), strict=True))
    spans = np.ravel([data.span for _, data in groups.values() if data])
    ends = np.r_[x, spans] if spans.min() > 0 else x
    logarithmic = ends.min() > 0 and (isinstance(family, OnLogs) or theme.is_long(whole.typical()))
    logarithmic = logarithmic and spread_quantiles(model, levels.min(keepdims=True))[0] > 0
    scale = np.log10 if logarithmic else np.asarray

    def height(shares: Floats) -> Floats:
        """The model's own quantiles space the probabilities, which makes it the line y = x."""
        return scale(spread_quantiles(model, shares.clip(1e-12, 1 - 1e-12)))

    across, up = theme.padded(scale(ends), 0.05), theme.padded(height(levels), 0.1)
    grid = np.linspace(*across, _CURVE_POINTS)
    grid = 10**grid if logarithmic else grid
    grid = np.unique(np.floor(grid) + 0.5) if family.discrete else grid
    is_grouped = whole.name not in groups
    observed = fit.observed.recorded if is_grouped else whole.observed
    canvas = Canvas(theme.data_title(observed), "Share at or below")
    for number, (name, (own, _)) in enumerate(groups.items()):
        group = str(number)
        if draws is not None and len(draws) > 1:
            window = whole.known.window
            ensemble = Ensemble([own], [draws], np.ones(1), level, window)
            _, low, high = ensemble.thinned(_MOST_DRAWS).chances(grid, upper=False).average.T
            edges = height(low), height(high)
            canvas.band(grid, *edges, number, None, width=0.5, shade=0.12, legendgroup=group)
        line = (
            (grid, height(own.cdf(grid))) if is_grouped else (grid[[0, -1]], scale(grid[[0, -1]]))
        )
        label = theme.escape(name) if is_grouped else theme.model_name(fit.model)
        is_listed = not (is_grouped and name in points)
        canvas.curve(*line, number, label, width=1.8, legendgroup=group, showlegend=is_listed)
        if name in points:
            at, shares = points[name]
            keep = thin(height(shares) - scale(at), x=at, limit=1500)
            canvas.dots(
                at[keep],
                height(shares[keep]),
                number if is_grouped else "data",
                theme.escape(name),
                size=7 if len(x) <= 100 else 5,
                customdata=shares[keep],
                legendgroup=group if is_grouped else None,
                hover="%{customdata:.3~p} at or below %{x:.6~g}<extra></extra>",
            )
    marks = "" if is_grouped else censoring.mark_limits(canvas, whole)
    if not is_grouped:
        # The line stays in view where it misses the points.
        seen = scale(np.clip(x[[0, -1]], *spread_quantiles(model, np.array([1e-6, 1 - 1e-6]))))
        up = theme.padded(np.r_[up, np.clip(seen, 2 * up[0] - up[1], 2 * up[1] - up[0])], 0.01)
    percents = np.r_[_TICKS, 100 * np.quantile(levels, [0, 1]).round(3).clip(1e-3, 0.999)]
    heights = height(percents / 100)
    ticks = _spaced(heights, up)
    canvas.xaxis.update(theme.log_axis(across) if logarithmic else {}, range=across)
    labels = [f"{percent:g}%" for percent in percents[ticks]]
    canvas.yaxis.update(range=up, tickvals=heights[ticks], ticktext=labels)

    base = family.base if isinstance(family, OnLogs) else family
    is_fixed = isinstance(base, LocationScale | Uniform) and len(base.parameters) <= 2
    is_fixed &= logarithmic == isinstance(family, OnLogs) and model is fit
    paper = f"{family.title} paper" if is_fixed else "paper ruled for this model"
    said = (
        f"The points are {censoring.subject(whole)} on {paper}, where the model is a straight line."
    )
    if is_grouped:
        said = f"Each group's own values, with its fitted line, on {paper}."
    if draws is not None and len(draws) > 1:
        said += f" Shaded: {formatting.percent(level, 9)} bounds on the line at each point."
    return canvas.captioned(said + marks + censoring.about(whole, model) * (not is_grouped))


def _own_draws(fit: Fit) -> Floats | None:
    if fit.source.pit_size <= _MOST_BOUNDED and not fit.model.family.slow:
        with suppress(GofError):
            return parameter_draws(fit.source, fit.batch(), _OWN_DRAWS, seed=0).theta
    return None


def _groups(fit: Fit) -> dict[str, tuple[Fit, Empirical | None]]:
    """Return each group's fit and data; nothing unless the given columns are a few groups."""
    if (found := fit.conditional) is None or (sample := found.observed.sample) is None:
        return {}
    if not (columns := [found.given.columns[name] for name in found.given.used]):
        return {}
    cells, numbers = np.unique([each.values for each in columns], axis=1, return_inverse=True)
    if cells.shape[1] > _MOST_GROUPS or sample.truncated or not all(c.levels for c in columns):
        return {}
    groups = {}
    for number, codes in enumerate(cells.T.astype(int)):
        row = {c.name: c.levels[code] for c, code in zip(columns, codes, strict=True)}
        own, data = replace(fit, row=row), None
        rows = sample.take(np.flatnonzero(numbers.ravel() == number))
        with suppress(GofError):  # A group of very few values has only its line.
            rows = replace(rows, covariates=None, ordered=False, dependence="auto")
            data = Empirical.of(observe(rows, found.observed.asked))
        name = ", ".join(f"{name} = {level}" for name, level in row.items())
        groups[name] = replace(own, theta=own.own(found.theta)), data
    return groups if any(data for _, data in groups.values()) else {}


def _spaced(heights: Floats, limits: tuple[float, float]) -> list[int]:
    """Choose ticks in turn, passing over those that would crowd an earlier one."""
    chosen: list[int] = []
    room = (limits[1] - limits[0]) / _MOST_TICKS
    for i, height in enumerate(heights):
        wanted = i < len(_TICKS) or len(chosen) < 3
        if wanted and limits[0] <= height <= limits[1]:
            chosen += [i] * bool((np.abs(heights[chosen] - height) > room).all())
    return sorted(chosen, key=lambda i: heights[i])
