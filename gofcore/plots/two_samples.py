"""Figures of samples against a reference: their CDFs, the band for the difference, the shifts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go

from gofcore import checks
from gofcore.analysis.file_units import file_values, is_logged
from gofcore.analysis.two_samples.groups import GroupComparison
from gofcore.formatting import number, percent
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.file_axis import file_title
from gofcore.plots.thinning import thin

if TYPE_CHECKING:
    from gofcore.analysis.two_samples.result import SampleComparison
    from gofcore.analysis.two_samples.verdict import Compared

_MOST_LABELS, _MOST_COLOURS, _LONGEST_NAME = 20, 6, 24
_PERCENTILES = np.arange(1.0, 100)


def comparison_figure(result: SampleComparison, view: str = "difference") -> go.Figure:
    """Draw one of the views of two samples."""
    figures = {"difference": difference_figure, "shift": shift_figure, "curve": curve_figure}
    return figures[checks.choice("view", view, figures)](result)


def difference_figure(result: SampleComparison) -> go.Figure:
    """Both CDFs with the named stretches shaded, above their difference with its band."""
    canvas, below = Canvas.grid(2, 1, 500, shared_xaxes=True, vertical_spacing=0.05)
    own, reference = (each.title for each in result.members)
    below.yaxis.update(title="Difference", tickformat=".2~%")
    level = percent(1 - result.alpha, 4)
    if not result.pool.ordered:
        _bars(canvas, result, ["data", "model"])
        _label_differences(below, result)
        return canvas.captioned(
            f"The share of each label, and below it that of {own} less that of {reference}. The "
            f"intervals hold together with {level} confidence.",
        )
    _cdfs(canvas, result, ["data", "model"])
    band = result.band()
    kept = band.iloc[thin(band["difference"], band["lower"], band["upper"], 0)]
    # Each step lasts until the next value, so the last needs one more to end at.
    after = file_values(result.words.observed, _steps_end(result, len(band)))
    x = np.append(kept["value"].to_numpy(), after)
    difference, lower, upper, differs = (
        np.append(kept[name].to_numpy(float), kept[name].to_numpy(float)[-1:])
        for name in ("difference", "lower", "upper", "differs")
    )
    below.band(x, lower, upper, "envelope", f"{level} band", width=0, shape="hv", shade=0.25)
    below.curve(x[[0, -1]], [0, 0], "reference")
    steps = {"shape": "hv", "hover": "%{x:.6~g}: %{y:+.1%}"}
    below.curve(x, difference, "data", "Difference", showlegend=False, **steps)
    if differs.any() and result.rejected:
        marked = np.where(differs + np.append(0, differs[:-1]) > 0, difference, np.nan)
        below.curve(x, marked, "alert", "Shown to differ", width=3.5, **steps)
    span = result.design.pool.high[[0, -1]]
    for stretch in result.stretches:
        ends = file_values(result.words.observed, np.clip(result.words.ends(stretch), *span))
        canvas.strip(ends[0], ends[1], "alert", 0.1)
    below.xaxis["title"] = _axis_title(result)
    estimate = "Kaplan–Meier estimates" if result.pool.censored else "distribution functions"
    shaded = ", with the stretches that stand out shaded" * bool(result.stretches)
    return canvas.captioned(
        f"The two {estimate}{shaded}. Below is that of {own} less that of {reference}"
        f"{result.words.scope}: it rises where the first has more values. With {level} confidence "
        "they differ wherever the band leaves 0.",
    )


def shift_figure(result: SampleComparison) -> go.Figure:
    """How much higher each percentile is than the reference's, with a simultaneous band."""
    table = result.shifts(_PERCENTILES).dropna(subset="shift")
    observed, (own, reference) = result.words.observed, (each.title for each in result.members)
    unit = "natural logarithms" if is_logged(observed) else observed.unit
    canvas = Canvas("Percentile", f"Shift ({unit})" if unit else "Shift")
    x, shift, lower, upper = table[["percentile", "shift", "lower", "upper"]].to_numpy().T
    # The limits of the outermost percentiles can be far wider than all that is of interest.
    inner = (x >= 10) & (x <= 90)
    low, high = theme.padded(np.concatenate([[0], shift, lower[inner], upper[inner]]), 0.15)
    far = low - (high - low), high + (high - low)
    level = percent(1 - result.alpha, 4)
    edges, hover = (lower.clip(*far), upper.clip(*far)), "Percentile %{x}: %{y:+.3~g}"
    canvas.band(x, *edges, "envelope", f"{level} band", width=0, shade=0.25)
    canvas.curve([0, 100], [0, 0], "reference")
    canvas.curve(x, shift, "data", "Shift", hover=hover)
    if (clear := (lower > 0) | (upper < 0)).any() and result.rejected:
        canvas.dots(x[clear], shift[clear], "alert", "Shown to differ", hover=hover)
    canvas.xaxis["range"], canvas.yaxis["range"] = (0, 100), (low, high)
    return canvas.captioned(
        f"How much higher each percentile of {own} is than that of {reference}. A level line is a "
        f"plain shift, and a slope a change of spread. The band holds with {level} confidence at "
        "all percentiles at once; where it leaves the picture, the data set little or no limit.",
    )


def curve_figure(result: SampleComparison, epsilon: float | None = None) -> go.Figure:
    """ε* against α, with the observed distance and any margin `epsilon`."""
    unit = result.words.observed.unit * (result.p == 1)
    canvas = Canvas("Level α", f"ε* ({unit})" if unit else "ε*", height=360)
    canvas.xaxis |= theme.ALPHA_AXIS
    alphas, bounds = result.curve().to_numpy().T
    ends, hover = alphas[[0, -1]], "α = %{x:.2~g}: ε* = %{y:.3~g}"
    canvas.curve(ends, [result.distance] * 2, "data", "Observed distance", width=1.5, hover="")
    if result.withheld:
        return canvas.captioned(result.closeness())
    canvas.curve(alphas, bounds, "model", "ε*", hover=hover)
    # A margin far from the curve would flatten it.
    if epsilon is not None and result.distance / 2 <= epsilon <= 2 * result.epsilon_star:
        canvas.curve(ends, [epsilon] * 2, "envelope", "Your margin", width=1.5, hover="")
    point = [result.plan.alpha], [result.epsilon_star]
    canvas.dots(*point, "model", "ε*", size=12, hover=hover)
    return canvas.captioned(
        "Any margin above the curve is shown to hold at that level; more confidence, on the left, "
        f"needs a wider one. The marker is ε* = {number(result.epsilon_star)}.",
    )


def groups_figure(result: GroupComparison) -> go.Figure:
    """Each group's CDF, or its shares of the labels. Among many, only the clearest get a colour."""
    ranked = sorted(result.pairs, key=lambda name: result.pairs[name].pvalue)[:_MOST_COLOURS]
    coloured = [name for name in result.pairs if name in ranked]
    names = [each.name for each in result.members[:-1]]
    roles = [1 + coloured.index(name) if name in coloured else "" for name in names]
    canvas = Canvas(_axis_title(result), height=460)
    is_ordered = result.design.pool.ordered
    (_cdfs if is_ordered else _bars)(canvas, result, [*roles, "model"])
    what = "share at or below each value" if is_ordered else "share of each label"
    rest = f" Only the {_MOST_COLOURS} least like it have a colour." * ("" in roles)
    reference = result.members[-1].title
    return canvas.captioned(f"Each group's {what}; the reference is {reference}.{rest}")


def _cdfs(canvas: Canvas, result: Compared, roles: list[Any]) -> None:
    pool, observed = result.design.pool, result.members[-1].observed
    for member, shares, counts, role in zip(
        result.members, pool.shares, pool.counts, roles, strict=True
    ):
        cells = np.flatnonzero(counts)
        cells = cells[thin(shares[cells], limit=2000 // len(roles) + 100)]
        # An estimate from censored rows ends with the last of them.
        last = max(member.values.max(), pool.high[-1] if shares[-1] > 1 - 1e-9 else -np.inf)
        x = file_values(observed, np.concatenate([pool.high[:1], pool.high[cells], [last]]))
        y = np.concatenate([[0], shares[cells], shares[-1:]])
        look = {"shape": "hv", "hover": "%{x:.6~g}: %{y:.1%}", "showlegend": role != ""}
        if role == "":
            look |= {"width": 1, "dash": "solid", "opacity": 0.5}
        canvas.curve(x, y, role or "envelope", _name(result, member.title), **look)
    canvas.yaxis.update(title="Share at or below", tickformat=".0%")
    values = np.repeat(
        pool.high, np.minimum(pool.totals, 1 + 1000 * pool.totals // pool.totals.sum())
    )
    if is_logged(observed) or theme.is_long(values):
        ends = np.log10(file_values(observed, pool.high[[0, -1]]))
        for panel in canvas.panels:
            panel.xaxis |= theme.log_axis(tuple(ends))


def _bars(canvas: Canvas, result: Compared, roles: list[Any]) -> None:
    cells = _shown_labels(result)
    x = np.arange(len(cells))
    for member, shares, role in zip(result.members, result.design.pool.shares, roles, strict=True):
        name, marker = _name(result, member.title), {"pattern_shape": "/" * (role == "model")}
        look = {"marker": marker, "shade": 1, "hover": "%{y:.1%}"}
        canvas.bars(x, shares[cells], role or "envelope", name, showlegend=role != "", **look)
    labels = [theme.escape(_short(result.members[0].labels[cell])) for cell in cells]
    for panel in canvas.panels:
        panel.xaxis.update(tickvals=x, ticktext=labels)
    canvas.yaxis.update(title="Share", tickformat=".0%")


def _label_differences(canvas: Canvas, result: SampleComparison) -> None:
    band = result.band().iloc[_shown_labels(result)].reset_index()
    canvas.curve([-0.5, len(band) - 0.5], [0, 0], "reference")
    for differs, rows in band.groupby(band["differs"] & result.rejected):
        lower, y, upper = rows[["lower", "difference", "upper"]].to_numpy().T
        role, name = ("alert", "Shown to differ") if differs else ("data", "Difference")
        errors = {"array": upper - y, "arrayminus": y - lower}
        look = {"size": 9, "showlegend": differs, "hover": "%{y:+.1%}"}
        canvas.dots(rows.index.to_numpy(), y, role, name, error_y=errors, **look)


def _shown_labels(result: Compared) -> list[int]:
    """Return the commonest labels, after any that the sentence names."""
    pair = result.clearest if isinstance(result, GroupComparison) else result
    named = {each.first for each in getattr(pair, "stretches", ())}
    cells = np.argsort(-result.design.pool.totals, kind="stable").tolist()
    return sorted(sorted(cells, key=lambda cell: cell not in named)[:_MOST_LABELS])


def _steps_end(result: SampleComparison, cells: int) -> float:
    return min(
        np.append(result.design.pool.high, result.members[0].values.max())[cells], result.reach
    )


def _axis_title(result: Compared) -> str:
    """Columns with different names share only their unit."""
    observed = max((each.observed for each in result.members), key=lambda each: bool(each.unit))
    if len({each.observed.name for each in result.members}) == 1:
        return file_title(observed)
    return f"value ({observed.unit})" if observed.unit else "value"


def _name(result: Compared, title: str) -> str:
    is_reference = title == result.members[-1].title and "reference" not in title
    return theme.escape(_short(title) + " (reference)" * is_reference)


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"
