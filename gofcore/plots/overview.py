"""The first two pictures of a fit: the histogram and the Q–Q plot."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.arrays import Floats
from gofcore.methods.departures import Departure
from gofcore.models.family import quiet
from gofcore.plots import theme
from gofcore.plots.binning import Bins, bins
from gofcore.plots.thinning import thin

_CURVE_POINTS = 500
# Positive values whose largest is this many medians get logarithmic axes in the Q–Q plot.
_HEAVY = 30


@quiet
def histogram_figure(fit: Fit, departures: Sequence[Departure] = ()) -> go.Figure:
    """The histogram under the model's density, with any `departures` shaded and named."""
    observed, discrete = fit.observed, fit.model.family.discrete
    binned = bins(observed)
    expected = observed.n * np.diff(fit.cdf(binned.edges))
    figure = theme.new_figure(theme.data_title(observed), "Probability" if discrete else "Density")
    figure.add_bar(
        x=binned.centres,
        y=binned.density,
        width=binned.widths * 0.94,
        name="Data",
        marker={"color": theme.fill("data", 0.55), "line": {"width": 0}},
        customdata=_bar_labels(fit, binned, expected),
        hovertemplate="%{customdata}<extra></extra>",
    )

    margin = 0.03 * (binned.edges[-1] - binned.edges[0])
    reach = binned.edges[0] - margin, binned.edges[-1] + margin
    modelled = expected / observed.n / binned.widths
    x = binned.centres if discrete else np.linspace(*reach, _CURVE_POINTS)
    curve = modelled if discrete else finite(fit.pdf(x))
    figure.add_scatter(
        x=x,
        y=curve,
        name=_model_name(fit),
        mode="lines+markers" if discrete else "lines",
        line=theme.line("model", width=1.2 if discrete else 2.6),
        marker=theme.marker("model", size=9),
        hoverinfo="skip",
    )
    for departure in departures:
        _shade(figure, fit, departure, reach)

    # A pole of the density must not flatten the bars.
    tallest = np.nanmax([*binned.density, *modelled])
    top = np.clip(np.nanmax([0, *curve]), tallest, 1.4 * tallest)
    figure.update_layout(xaxis_range=reach, yaxis_range=(0, (1.2 if departures else 1.05) * top))
    shape = "diamonds are the model's probabilities" if discrete else "curve is the model's density"
    sentence = f"The bars are the {observed.n:,} values of {observed.name}, and the {shape}."
    return theme.captioned(figure, sentence + _beyond(fit, binned))


@quiet
def qq_figure(result: GofResult, alpha: float = 0.05, *, centred: bool = False) -> go.Figure:
    """The Q–Q plot, whose points leave the envelope exactly when the multiscale test rejects.

    With `centred`, the model's quantile is taken from each value, which shows small differences.
    A result without the multiscale test has no envelope.
    """
    fit, observed, n = result.fit, result.fit.observed, result.n
    u = result.placed.u[0]
    enveloped = "multiscale" in result
    low, high = result.envelope(alpha) if enveloped else (np.zeros(n), np.ones(n))
    levels = (np.arange(n) + 0.5) / n
    keep = thin(u, low, high, x=observed.values, limit=1500)
    outside = (u < low) | (u > high)

    x, floor, ceiling = (_quantiles(fit, each[keep]) for each in (levels, low, high))
    recorded = observed.values[keep]
    placed, (starts, stops) = _quantiles(fit, u[keep]), observed.recording.bounds(recorded)
    y = np.clip(np.nan_to_num(placed), starts, stops)
    if not fit.model.specified:
        # The tests move a value off an end of the support that was fitted to it; so does this.
        y = np.where((starts == stops) & np.isin(y, fit.model.family.support(fit.theta)), placed, y)
    logarithmic = (
        not centred and min(x[0], y[0]) > 0 and y[-1] > _HEAVY * y[np.searchsorted(keep, n // 2)]
    )
    base = x if centred else 0.0
    y, floor, ceiling, diagonal = y - base, floor - base, ceiling - base, x - base
    seen = np.concatenate([y, diagonal])
    limits = _padded(np.log10(seen) if logarithmic else seen, 0.35 if centred else 0.07)

    title = f"{observed.name} − model's quantile" if centred else theme.data_title(observed)
    figure = theme.new_figure("Model's quantile", title)
    if enveloped:
        # An unbounded side of the envelope is drawn to well beyond the plot.
        far = np.array(limits) + np.array([-3, 3]) * (limits[1] - limits[0])
        ends = 10**far if logarithmic else far
        _envelope(figure, x, np.clip(floor, *ends), np.clip(ceiling, *ends), alpha)
    figure.add_scatter(
        x=x[[0, -1]],
        y=diagonal[[0, -1]],
        name=_model_name(fit),
        mode="lines",
        line=theme.line("model", width=1.8),
        hoverinfo="skip",
    )
    details = np.column_stack([recorded, observed.rows[keep]])
    for role, name, chosen in (("data", "Data", ~outside), ("alert", "Outside", outside)):
        if (shown := chosen[keep]).any():
            figure.add_scatter(
                x=x[shown],
                y=y[shown],
                name=name,
                mode="markers",
                marker=theme.marker(role, size=7 if n <= 100 else 5),
                customdata=details[shown],
                hovertemplate="%{customdata[0]} in row %{customdata[1]:d}; "
                "the model expects %{x:.6~g}<extra></extra>",
            )
    scale = {"type": "log", "tickformat": ",.6~g"} if logarithmic else {}
    figure.update_layout(xaxis=scale, yaxis={**scale, "range": limits})

    sentence = "Each sorted value against the one that the model expects in its place"
    sentence += ", on logarithmic axes." if logarithmic else "."
    if (starts < stops).any() and not np.diff(observed.values).all():
        sentence += " Tied values are spread across their cell."
    if enveloped:
        sentence += _about_envelope(int(outside.sum()), n, alpha)
    if len(keep) < n:
        sentence += f" {len(keep):,} points are drawn, the extremes among them."
    return theme.captioned(figure, sentence)


def _model_name(fit: Fit) -> str:
    title = fit.model.family.title
    return theme.escape(f"{'Specified' if fit.model.specified else 'Fitted'} {title}")


def finite(values: Floats) -> Floats:
    """Return the values with NaN, which plotly leaves out, for those that are infinite."""
    return np.where(np.isfinite(values), values, np.nan)


def _padded(values: Floats, share: float) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    pad = share * float(np.ptp(finite)) or 1.0
    return float(finite.min()) - pad, float(finite.max()) + pad


def _bar_labels(fit: Fit, binned: Bins, expected: Floats) -> list[str]:
    first, last = fit.observed.recording.within(binned.edges[:-1], binned.edges[1:])
    labels = []
    for *ends, width, seen, wanted in zip(
        first, last, binned.widths, binned.counts, expected, strict=True
    ):
        stretch = " to ".join(dict.fromkeys(formatting.position(end, 10 * width) for end in ends))
        labels.append(f"{stretch}: {seen:,} seen, {formatting.number(wanted)} expected")
    return labels


def _shade(figure: go.Figure, fit: Fit, departure: Departure, reach: tuple[float, float]) -> None:
    (low, _), (_, high) = fit.observed.recording.bounds(
        np.clip([departure.low, departure.high], *reach)
    )
    ends = np.array([low, high])
    if departure.low > reach[1] or departure.high < reach[0]:
        return
    figure.add_vrect(*ends, fillcolor=theme.fill("alert", 0.12), line_width=0, layer="below")
    room = (reach[1] - reach[0]) / 6
    x = float(np.clip(ends.mean(), reach[0] + room / 2, reach[1] - room / 2))
    text = "too many" if departure.count > departure.expected else "too few"
    near = [label.text for label in figure.layout.annotations if abs(label.x - x) < room]
    if text in near:
        return
    figure.add_annotation(
        x=x,
        y=1 - 0.07 * len(near),
        yref="paper",
        yanchor="top",
        text=text,
        showarrow=False,
    )


def _beyond(fit: Fit, binned: Bins) -> str:
    values, span = fit.observed.values, float(binned.edges[-1] - binned.edges[0])
    sides = [(binned.below, "left, down", values[0]), (binned.above, "right, up", values[-1])]
    parts = [
        f"{count:,} to the {side} to {formatting.position(float(end), span)}"
        for count, side, end in sides
        if count
    ]
    return f" Beyond the plot: {'; '.join(parts)}." if parts else ""


def _quantiles(fit: Fit, u: Floats) -> Floats:
    """The model's quantiles; a count's probability is spread across its cell, as its ties are."""
    family = fit.model.family
    x = family.ppf(u[None], fit.theta)[0]
    if not family.discrete:
        return x
    below, through = (family.cdf(x[None] + half, fit.theta)[0] for half in (-0.5, 0.5))
    return x - 0.5 + np.clip(np.nan_to_num((u - below) / (through - below), nan=0.5), 0, 1)


def _envelope(figure: go.Figure, x: Floats, low: Floats, high: Floats, alpha: float) -> None:
    figure.add_scatter(
        x=np.concatenate([x, x[::-1]]),
        y=np.concatenate([low, high[::-1]]),
        name=f"{formatting.percent(1 - alpha, 6)} envelope",
        mode="none",
        fill="toself",
        fillcolor=theme.fill("envelope", 0.25),
        hoverinfo="skip",
    )


def _about_envelope(outside: int, n: int, alpha: float) -> str:
    level = f"at the {formatting.percent(alpha)} level"
    if not outside:
        return f" All lie in the envelope, so the multiscale test does not reject {level}."
    some = f"{outside:,} of {n:,} {'lies' if outside == 1 else 'lie'}"
    return f" {some} outside the envelope, so the multiscale test rejects {level}."
