"""The Q–Q plot, in the envelope of the multiscale test."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.diagnostics.data_axis import (
    has_data_axis,
    pit_maps_to_values,
    spread_quantiles,
)
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.arrays import Flags, Floats
from gofcore.distributions.family import quiet
from gofcore.methods.transform.incomplete_rows import images
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.fit import censoring
from gofcore.plots.fit.empirical import Empirical
from gofcore.plots.thinning import thin

# Positive values whose largest is this many medians get logarithmic axes.
_HEAVY = 30
_MOST_POINTS, _MOST_RINGS = 1500, 80


@quiet
def qq_figure(result: GofResult, alpha: float = 0.05, *, centred: bool = False) -> go.Figure:
    """The Q–Q plot, whose points leave the envelope exactly when the multiscale test rejects.

    With `centred`, the model's quantile is taken from each value, which shows small differences.
    A result without the multiscale test has no envelope. The points are the places at which the
    sample is tested; where rows are truncated one by one, they stay on the probability scale.
    """
    fit, observed = result.fit, result.fit.observed
    model, u = fit.in_window, result.pit.u[0]
    n, enveloped = len(u), "multiscale" in result
    low, high = result.envelope(alpha) if enveloped else (np.zeros(n), np.ones(n))
    levels = (np.arange(n) + 0.5) / n
    outside, is_seen = (u < low) | (u > high), _of_seen_rows(fit, u)
    plain, on_axis = pit_maps_to_values(fit), has_data_axis(fit)
    data = Empirical.of(observed) if observed.recording.hidden else None
    if n < observed.n:
        # A large table is tested as a smaller one with larger departures.
        shrink = np.sqrt(n / observed.n)
        u, low, high = (levels + shrink * (each - levels) for each in (u, low, high))
    keep = thin(u, low, high, x=observed.values if plain else u, limit=_MOST_POINTS)
    if data is not None and on_axis and not plain:
        keep = keep[_telling(data, model, u, is_seen, outside)[keep]]

    x, y, floor, ceiling = (
        spread_quantiles(model, each[keep]) if on_axis else each[keep]
        for each in (levels, u, low, high)
    )
    if plain:
        y = _in_cells(fit, y, observed.values[keep])
    else:
        y = np.clip(y, *theme.padded(np.r_[x, y], 0.01))
    middle = y[min(int(np.searchsorted(keep, n // 2)), len(y) - 1)]
    logarithmic = on_axis and not centred and min(x[0], y[0]) > 0 and y[-1] > _HEAVY * middle
    base = x if centred else 0.0
    y, floor, ceiling, diagonal = y - base, floor - base, ceiling - base, x - base
    in_view = [y, diagonal]
    has_estimate = data is not None and on_axis and not (data.counted and data.classes is None)
    if data is not None and has_estimate:
        values, shares = data.positions()
        few = thin(shares, x=values, limit=_MOST_POINTS)
        expected = spread_quantiles(model, shares[few])
        estimate = values[few] - expected * centred
        in_view.append(estimate)
    seen = np.concatenate(in_view)
    limits = theme.padded(np.log10(seen) if logarithmic else seen, 0.35 if centred else 0.07)

    canvas = Canvas(*_titles(fit, centred=centred))
    if enveloped:
        # An unbounded side of the envelope is drawn to well beyond the plot.
        far = np.array(limits) + np.array([-3, 3]) * (limits[1] - limits[0])
        ends = 10**far if logarithmic else far
        name = f"{formatting.percent(1 - alpha, 6)} envelope"
        floor, ceiling = np.clip([floor, ceiling], *ends)
        canvas.ribbon(x, floor, ceiling, "envelope", name, shade=0.25)
    canvas.curve(x[[0, -1]], diagonal[[0, -1]], "model", theme.model_name(fit.model), width=1.8)
    details = np.column_stack([observed.values[keep], observed.rows[keep]]) if plain else None
    expects = "the model expects %{x:.6~g}<extra></extra>"
    hover = ("%{customdata[0]} in row %{customdata[1]:d}; " if plain else "%{y:.6~g}; ") + expects
    size = 7 if n <= 100 else 5
    rings = keep[(~outside & ~is_seen)[keep]] if data is not None and data.censored else keep[:0]
    kinds = (
        ("censored", "Censored", np.isin(np.arange(n), rings[:: len(rings) // _MOST_RINGS + 1])),
        ("data", "Data", ~outside & is_seen),
        ("alert", "Outside", outside),
    )
    for role, name, chosen in kinds:
        if (shown := chosen[keep]).any():
            rows = None if details is None else details[shown]
            canvas.dots(x[shown], y[shown], role, name, size=size, customdata=rows, hover=hover)
    if data is not None and has_estimate:
        hover = "%{y:.6~g}; " + expects
        if data.classes is None:
            canvas.curve(expected, estimate, "data", data.name, width=1.2, hover=hover)
        else:
            canvas.dots(expected, estimate, "data", "Class edges", size=8, hover=hover)
    scale = {"type": "log", "tickformat": ",.6~g"} if logarithmic else {}
    canvas.xaxis.update(scale)
    canvas.yaxis.update(scale, range=limits)

    sentence = "Each sorted value against the one that the model expects in its place"
    if not on_axis:
        sentence = "Each row's probability, within its own truncation, against the one expected"
    sentence += ", on logarithmic axes." if logarithmic else "."
    starts, stops = observed.recording.bounds(observed.values[keep])
    if plain and (starts < stops).any() and not np.diff(observed.values).all():
        sentence += " Tied values are spread across their cell."
    if data is not None:
        sentence += _about_spreading(data, on_axis=on_axis, rings=bool(rings.size))
    if enveloped:
        sentence += _about_envelope(int(outside.sum()), n, alpha)
    if plain and len(keep) < n:
        sentence += f" {len(keep):,} points are drawn, the extremes among them."
    elif on_axis and (keep[0] > 0 or keep[-1] < n - 1):
        sentence += " Only the observed range is drawn."
    if data is not None and on_axis:
        sentence += censoring.about(data)
    return canvas.captioned(sentence)


def _titles(fit: Fit, *, centred: bool) -> tuple[str, str]:
    observed = fit.observed
    if not has_data_axis(fit):
        return "Expected probability", "Row's probability" + " − expected" * centred
    title = f"{observed.name} − model's quantile" if centred else theme.data_title(observed)
    return "Model's quantile", title


def _in_cells(fit: Fit, pit: Floats, recorded: Floats) -> Floats:
    """Keep each place within the cell of its recorded value."""
    starts, stops = fit.observed.recording.bounds(recorded)
    y = np.clip(np.nan_to_num(pit), starts, stops)
    if fit.model.specified:
        return y
    # The tests move a value off an end of the support that was fitted to it; so does this.
    return np.where((starts == stops) & np.isin(y, fit.model.family.support(fit.theta)), pit, y)


def _of_seen_rows(fit: Fit, u: Floats) -> Flags:
    """Mark the places that are those of seen rows, and not a share of censored ones."""
    seen = fit.observed.known.seen
    if seen.all() or not seen.any():
        return np.full(len(u), seen.all())
    start, stop, _, counts = images(fit.observed.batch().terms[0], fit.model.family, fit.theta)
    start, stop = np.sort(start[counts > 0]), np.sort(stop[counts > 0])
    return np.searchsorted(start, u + 1e-12) > np.searchsorted(stop, u - 1e-12)


def _telling(data: Empirical, model: Fit, u: Floats, is_seen: Flags, outside: Flags) -> Flags:
    """Mark the places in the observed range, since beyond it they mostly repeat the model."""
    first, last = model.cdf(np.array(data.span))
    telling = is_seen | ((u >= first) & (u <= last))
    telling |= outside & ~(outside & telling).any()
    return telling if telling.sum() > 1 else np.ones_like(telling)


def _about_spreading(data: Empirical, *, on_axis: bool, rings: bool) -> str:
    sentence = " Rows that were truncated one by one share no axis of values." * (not on_axis)
    if data.classes is not None:
        return f"{sentence} Between the class edges, the tests spread rows as the model would."
    if data.censored:
        sentence += f" The tests spread each censored row as the model would{' (rings)' * rings}."
        if on_axis and not data.counted:
            sentence += f" The thin line is the {data.name} estimate, which has no envelope here."
    return sentence


def _about_envelope(outside: int, n: int, alpha: float) -> str:
    level = f"at the {formatting.percent(alpha)} level"
    if not outside:
        return f" All lie in the envelope, so the multiscale test does not reject {level}."
    some = f"{outside:,} of {n:,} {'lies' if outside == 1 else 'lie'}"
    return f" {some} outside the envelope, so the multiscale test rejects {level}."
