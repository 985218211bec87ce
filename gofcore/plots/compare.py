"""Several models over one sample: densities, quantiles and tails; and ε* against their size."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.almost.result import CLOSE
from gofcore.analysis.compare.standings import Standings
from gofcore.analysis.fit.fitting import Fit
from gofcore.distributions.family import quiet
from gofcore.plots import theme
from gofcore.plots.fit import censoring, reliability
from gofcore.plots.fit.densities import draw_densities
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
    figure = theme.new_figure(theme.data_title(data.observed), "Density")
    whole = draw_densities(figure, fits, _CURVE_POINTS)
    sentence = f"The bars are {censoring.subject(data)}, and each curve is a model."
    beyond = "" if whole else " The furthest values lie beyond the plot; the tails show them."
    return theme.captioned(figure, sentence + beyond + censoring.about(data))


@quiet
def quantile_figure(fits: Sequence[Fit]) -> go.Figure:
    """Each model's Q–Q plot, on shared axes."""
    data = Empirical.of(fits[0].observed)
    # A tie is drawn once, at the middle of its ranks.
    values, levels = data.positions()
    figure = theme.new_figure("Model's quantile", theme.data_title(data.observed))
    logarithmic = theme.is_long(data.typical())
    scale = np.log10 if logarithmic else np.asarray
    low, high = scale(values[[0, -1]])
    left, right = low, high
    theme.curve(figure, values[[0, -1]], values[[0, -1]], "reference", "Perfect fit", width=1.6)
    for number, fit in enumerate(fits):
        quantiles = theme.finite(data.model(fit).ppf(levels))
        keep = thin(quantiles - values, x=values, limit=_MARKERS)
        theme.dots(
            figure,
            quantiles[keep],
            values[keep],
            number,
            theme.escape(fit.model.title),
            size=6,
            opacity=0.8,
        )
        drawn = theme.finite(scale(quantiles[keep]))
        left, right = np.nanmin([left, *drawn]), np.nanmax([right, *drawn])
    # One model with wild quantiles must not squeeze the others into a line.
    span = high - low or 1.0
    ends = max(left, low - span) - span / 25, min(right, high + span) + span / 25
    kind = "log" if logarithmic else "linear"
    figure.update_layout(xaxis={"type": kind, "range": ends}, yaxis_type=kind)
    shown = "The class edges" if data.classes is not None else "The values"
    return theme.captioned(
        figure,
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
    figure = theme.new_figure(theme.data_title(observed), "Chance of a value this far out")
    theme.dots(figure, values[keep], shares[keep], "data", data.name)
    logarithmic = theme.is_long(data.typical())
    even = (np.geomspace if logarithmic else np.linspace)(values[0], values[-1], _CURVE_POINTS)
    x = np.union1d(even, values[:: len(values) // _CURVE_POINTS + 1])
    x = centred(observed, np.unique(observed.recording.snap(x)))
    low, high = observed.recording.bounds(x)
    for number, fit in enumerate(fits):
        model = data.model(fit)
        chance = np.minimum(model.cdf(high), model.sf(low))
        figure.add_scatter(
            x=x,
            y=np.maximum(chance, 1e-6 / observed.n),  # A logarithmic scale has no place for 0.
            name=theme.escape(fit.model.title),
            mode="lines",
            line=theme.line(number),
        )
    figure.update_layout(
        xaxis_type="log" if logarithmic else "linear",
        yaxis={"type": "log", "range": (-np.log10(observed.n) - 1, 0), "dtick": 1},
    )
    return theme.captioned(
        figure,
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
    figure = theme.new_figure("Fitted parameters", f"ε* ({unit})" if unit else "ε*", height=380)
    points = [
        (candidate, candidate.fit.model.n_free, almost)
        for candidate in standings.candidates
        if (almost := standings.closeness(candidate)) is not None and almost.epsilon_star > 0
    ]
    if not points:
        return theme.captioned(figure, "No model here has an ε* to draw.")
    chosen, groups, nearest = standings.recommended, defaultdict(list), {}
    for candidate, size, almost in sorted(points, key=lambda point: -point[2].epsilon_star):
        label = "recommended" if candidate is chosen else standings.outcome(candidate)
        groups[label].append((size, almost.epsilon_star, theme.escape(candidate.fit.model.title)))
        nearest[size] = groups[label][-1]
    nearest.update({point[0]: point for point in groups["recommended"]})
    for label, role in _ROLES.items():
        if groups[label]:
            sizes, bounds, names = zip(*groups[label], strict=True)
            shape = {"symbol": "circle-open", "line_width": 1.5} if label == "rejected" else {}
            figure.add_scatter(
                x=sizes,
                y=bounds,
                text=names,
                name=label.capitalize(),
                mode="markers",
                marker=theme.marker(role, size=14 if label == "recommended" else 9, **shape),
                hovertemplate="%{text}: ε* = %{y:.3~g}<extra></extra>",
            )
    for turn, (size, bound, name) in enumerate(sorted(nearest.values())):
        # Alternate heights keep neighbouring names apart on a narrow screen.
        place = {"x": size, "y": np.log10(bound), "ax": 0, "ay": 18 + 16 * (turn % 2)}
        figure.add_annotation(
            **place, text=name, arrowcolor=theme.NEUTRAL, arrowwidth=1, standoff=7
        )
    ends = min(nearest) - 0.8, max(nearest) + 0.8
    theme.curve(
        figure,
        ends,
        [(1 - CLOSE) * points[0][2].baseline] * 2,
        "reference",
        f"Close (G* = {formatting.percent(CLOSE)})",
        width=1.6,
        hoverinfo="skip",
    )
    figure.update_layout(xaxis={"dtick": 1, "range": ends}, yaxis={"type": "log", "dtick": "D2"})
    figure.update_yaxes(tickformat="~g", minorloglabels="complete")
    return theme.captioned(
        figure,
        "Each point is a model: the bound ε* on its distance from the data's distribution, against "
        "its number of parameters. Lower is closer. Of each size, the recommended or else the "
        "closest model is named."
        + (f" The distance is taken {scope}." if (scope := points[0][2].scope) else ""),
    )
