"""Several models over one sample: densities, quantiles and tails; and ε* against their size."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.almost.bound import CLOSE
from gofcore.analysis.compare.standings import Standings
from gofcore.analysis.fit.result import Fit
from gofcore.distributions.family import quiet
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.fit import censoring, reliability
from gofcore.plots.fit.densities import draw_histogram
from gofcore.plots.fit.empirical import Empirical, centred
from gofcore.plots.thinning import thin

_CURVE_POINTS = 400
_MARKERS = 500
_ROLES: dict[str, str | int] = {
    "rejected": "verdict",
    "rejected, but close": 3,
    "not rejected": 1,
    "recommended": "model",
}


def density_figure(fits: Sequence[Fit]) -> go.Figure:
    """The histogram under each model's density."""
    data = Empirical.of(fits[0].observed)
    canvas = Canvas(theme.data_title(data.observed), "Density")
    whole = draw_histogram(canvas, fits[0].observed, fits, _CURVE_POINTS)
    sentence = f"The bars are {censoring.subject(data)}, and each curve is a model."
    beyond = "" if whole else " The furthest values lie beyond the plot; the tails show them."
    return canvas.captioned(sentence + beyond + censoring.about(data))


@quiet
def quantile_figure(fits: Sequence[Fit]) -> go.Figure:
    """Each model's Q–Q plot, on shared axes."""
    data = Empirical.of(fits[0].observed)
    # A tie is drawn once, at the middle of its ranks.
    values, levels = data.positions()
    canvas = Canvas("Model's quantile", theme.data_title(data.observed))
    logarithmic = theme.is_long(data.typical())
    scale = np.log10 if logarithmic else np.asarray
    low, high = scale(values[[0, -1]])
    left, right = low, high
    extremes = values[[0, -1]]
    canvas.curve(extremes, extremes, "reference", "Perfect fit", width=1.6, hover="")
    for number, fit in enumerate(fits):
        quantiles = theme.finite(data.model(fit).ppf(levels))
        keep = thin(quantiles - values, x=values, limit=_MARKERS)
        name = theme.escape(fit.model.title)
        canvas.dots(quantiles[keep], values[keep], number, name, opacity=0.8, hover="")
        drawn = theme.finite(scale(quantiles[keep]))
        left, right = np.nanmin([left, *drawn]), np.nanmax([right, *drawn])
    # One model with wild quantiles must not squeeze the others into a line.
    span = high - low or 1.0
    ends = max(left, low - span) - span / 25, min(right, high + span) + span / 25
    canvas.xaxis["type"] = canvas.yaxis["type"] = "log" if logarithmic else "linear"
    canvas.xaxis["range"] = ends
    shown = "The class edges" if data.classes is not None else "The values"
    return canvas.captioned(
        f"{shown if data.counted else f'The quantiles of the {data.name} estimate'} against those "
        f"that each model expects in their place{', on logarithmic axes' * logarithmic}. A good "
        f"model's points follow the dotted line.{censoring.about(data)}",
    )


@quiet
def tail_figure(fits: Sequence[Fit]) -> go.Figure:
    """The chance of a value at least so far out, on a logarithmic scale, for both tails."""
    data = Empirical.of(fits[0].observed)
    observed, (values, at_most, at_least) = data.observed, data.points()
    shares = np.minimum(at_most, at_least)
    keep = thin(np.log(shares), x=values, limit=2 * _MARKERS)
    canvas = Canvas(theme.data_title(observed), "Chance of a value this far out")
    canvas.dots(values[keep], shares[keep], "data", data.name, hover="")
    logarithmic = theme.is_long(data.typical())
    even = (np.geomspace if logarithmic else np.linspace)(values[0], values[-1], _CURVE_POINTS)
    x = np.union1d(even, values[:: len(values) // _CURVE_POINTS + 1])
    x = centred(observed, np.unique(observed.recording.snap(x)))
    low, high = observed.recording.bounds(x)
    for number, fit in enumerate(fits):
        model = data.model(fit)
        chance = np.minimum(model.cdf(high), model.sf(low))
        chance = np.maximum(chance, 1e-6 / observed.n)  # A logarithmic scale has no place for 0.
        canvas.curve(x, chance, number, theme.escape(fit.model.title), hover="")
    canvas.xaxis["type"] = "log" if logarithmic else "linear"
    canvas.yaxis.update(type="log", range=(-np.log10(observed.n) - 1, 0), dtick=1)
    return canvas.captioned(
        "On the left the chance of a value this small or smaller, and on the right this large or "
        "larger, on a logarithmic scale. A curve below the points has too light a tail."
        + f" The points are {censoring.subject(data)}." * (not data.counted)
        + censoring.about(data),
    )


OVERLAYS: dict[str, Callable[[Sequence[Fit]], go.Figure]] = {
    "density": density_figure,
    "qq": quantile_figure,
    "tail": tail_figure,
    "survival": reliability.survivals_figure,
}


def has_distances(standings: Standings) -> bool:
    """Say whether any model has an ε*. None has where it is unsound for the data."""
    return any(standings.closeness(each) is not None for each in standings.candidates)


def distance_figure(standings: Standings) -> go.Figure:
    """Each model's ε* against its number of parameters, with the nearest of each size named."""
    unit = standings.observed.unit
    canvas = Canvas("Fitted parameters", f"ε* ({unit})" if unit else "ε*", height=380)
    points = [
        (candidate, candidate.fit.model.n_free, almost)
        for candidate in standings.candidates
        if (almost := standings.closeness(candidate)) is not None and almost.epsilon_star > 0
    ]
    if not points:
        return canvas.captioned("No model here has an ε* to draw.")
    chosen, groups, nearest = standings.recommended, defaultdict(list), {}
    for candidate, size, almost in sorted(points, key=lambda point: -point[2].epsilon_star):
        label = "recommended" if candidate is chosen else standings.outcome(candidate)
        groups[label].append((size, almost.epsilon_star, theme.escape(candidate.fit.model.title)))
        nearest[size] = groups[label][-1]
    nearest.update({point[0]: point for point in groups["recommended"]})
    for label, role in _ROLES.items():
        if groups[label]:
            sizes, bounds, names = zip(*groups[label], strict=True)
            shape = {"symbol": "circle-open", "line": {"width": 1.5}} if label == "rejected" else {}
            look = {"size": 14 if label == "recommended" else 9, **shape}
            hover = "%{text}: ε* = %{y:.3~g}<extra></extra>"
            canvas.dots(sizes, bounds, role, label.capitalize(), **look, text=names, hover=hover)
    for turn, (size, bound, name) in enumerate(sorted(nearest.values())):
        # Alternate heights keep neighbouring names apart on a narrow screen.
        canvas.point_at(size, np.log10(bound), name, ax=0, ay=18 + 16 * (turn % 2), arrowwidth=1)
    ends, close = (min(nearest) - 0.8, max(nearest) + 0.8), (1 - CLOSE) * points[0][2].baseline
    name = f"Close (G* = {formatting.percent(CLOSE)})"
    canvas.curve(ends, [close, close], "reference", name, width=1.6)
    canvas.xaxis.update(dtick=1, range=ends)
    canvas.yaxis.update(type="log", dtick="D2", tickformat="~g", minorloglabels="complete")
    return canvas.captioned(
        "Each point is a model: the bound ε* on its distance from the data's distribution, against "
        "its number of parameters. Lower is closer. Of each size, the recommended or else the "
        "closest model is named."
        + (f" The distance is taken {scope}." if (scope := points[0][2].scope) else ""),
    )
