"""Figures of samples against a reference: their CDFs, the band for the difference, the shifts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from gofcore import checks
from gofcore.analysis.file_units import file_values, is_logged
from gofcore.analysis.two_samples.groups import GroupComparison
from gofcore.arrays import Floats
from gofcore.formatting import number, percent
from gofcore.plots import theme
from gofcore.plots.file_axis import file_title
from gofcore.plots.thinning import thin

if TYPE_CHECKING:
    from gofcore.analysis.two_samples.result import SampleComparison
    from gofcore.analysis.two_samples.verdict import Compared

_MOST_LABELS, _MOST_COLOURS, _LONGEST_NAME = 20, 6, 24
_PERCENTILES = np.arange(1.0, 100)
_LEVEL_TICKS = (0.001, 0.01, 0.05, 0.2, 0.5)


def comparison_figure(result: SampleComparison, view: str = "difference") -> go.Figure:
    """Draw one of the views of two samples."""
    figures = {"difference": difference_figure, "shift": shift_figure, "curve": curve_figure}
    return figures[checks.choice("view", view, figures)](result)


def difference_figure(result: SampleComparison) -> go.Figure:
    """Both CDFs with the named stretches shaded, above their difference with its band."""
    figure = make_subplots(2, 1, shared_xaxes=True, row_heights=[0.5, 0.5], vertical_spacing=0.05)
    theme.styled(figure, height=500)
    own, reference = (each.title for each in result.members)
    figure.update_layout(yaxis2={"title": "Difference", "tickformat": ".2~%"})
    level = percent(1 - result.alpha, 4)
    if not result.pool.ordered:
        _label_differences(figure, result)
        return theme.captioned(
            figure,
            f"The share of each label, and below it that of {own} less that of {reference}. The "
            f"intervals hold together with {level} confidence.",
        )
    _cdfs(figure, result, ["data", "model"])
    band, lower_panel = result.band(), {"row": 2, "col": 1}
    kept = band.iloc[thin(band["difference"], band["lower"], band["upper"], 0)]
    # Each step lasts until the next value, so the last needs one more to end at.
    after = file_values(result.words.observed, _steps_end(result, len(band)))
    x = np.append(kept["value"].to_numpy(), after)
    difference, lower, upper, differs = (
        np.append(kept[name].to_numpy(float), kept[name].to_numpy(float)[-1:])
        for name in ("difference", "lower", "upper", "differs")
    )
    _ribbon(figure, x, lower, upper, f"{level} band", "hv", **lower_panel)
    theme.curve(figure, x[[0, -1]], [0, 0], "reference", showlegend=False, **lower_panel)
    steps = {"shape": "hv", "hover": "%{x:.6~g}: %{y:+.1%}", **lower_panel}
    theme.curve(figure, x, difference, "data", "Difference", showlegend=False, **steps)
    if differs.any() and result.rejected:
        marked = np.where(differs + np.append(0, differs[:-1]) > 0, difference, np.nan)
        theme.curve(figure, x, marked, "alert", "Shown to differ", width=3.5, **steps)
    span = result.design.pool.high[[0, -1]]
    for stretch in result.stretches:
        ends = file_values(result.words.observed, np.clip(result.words.ends(stretch), *span))
        shade = {"fillcolor": theme.fill("alert", 0.1), "line_width": 0, "layer": "below"}
        figure.add_vrect(*ends, row=1, col=1, **shade)
    figure.update_layout(xaxis2_title=_axis_title(result))
    estimate = "Kaplan–Meier estimates" if result.pool.censored else "distribution functions"
    shaded = ", with the stretches that stand out shaded" * bool(result.stretches)
    return theme.captioned(
        figure,
        f"The two {estimate}{shaded}. Below is that of {own} less that of {reference}"
        f"{result.words.scope}: it rises where the first has more values. With {level} confidence "
        "they differ wherever the band leaves 0.",
    )


def shift_figure(result: SampleComparison) -> go.Figure:
    """How much higher each percentile is than the reference's, with a simultaneous band."""
    table = result.shifts(_PERCENTILES).dropna(subset="shift")
    observed, (own, reference) = result.words.observed, (each.title for each in result.members)
    unit = "natural logarithms" if is_logged(observed) else observed.unit
    figure = theme.new_figure("Percentile", f"Shift ({unit})" if unit else "Shift")
    x, shift, lower, upper = table[["percentile", "shift", "lower", "upper"]].to_numpy().T
    # The limits of the outermost percentiles can be far wider than all that is of interest.
    inner = (x >= 10) & (x <= 90)
    low, high = theme.padded(np.concatenate([[0], shift, lower[inner], upper[inner]]), 0.15)
    far = low - (high - low), high + (high - low)
    level = percent(1 - result.alpha, 4)
    _ribbon(figure, x, lower.clip(*far), upper.clip(*far), f"{level} band", "linear")
    theme.curve(figure, [0, 100], [0, 0], "reference", showlegend=False)
    theme.curve(figure, x, shift, "data", "Shift", hover="Percentile %{x}: %{y:+.3~g}")
    if (clear := (lower > 0) | (upper < 0)).any() and result.rejected:
        hover = "Percentile %{x}: %{y:+.3~g}"
        theme.dots(figure, x[clear], shift[clear], "alert", "Shown to differ", hover=hover)
    figure.update_layout(xaxis_range=[0, 100], yaxis_range=[low, high])
    return theme.captioned(
        figure,
        f"How much higher each percentile of {own} is than that of {reference}. A level line is a "
        f"plain shift, and a slope a change of spread. The band holds with {level} confidence at "
        "all percentiles at once; where it leaves the picture, the data set little or no limit.",
    )


def curve_figure(result: SampleComparison, epsilon: float | None = None) -> go.Figure:
    """ε* against α, with the observed distance and any margin `epsilon`."""
    unit = result.words.observed.unit * (result.p == 1)
    figure = theme.new_figure("Level α", f"ε* ({unit})" if unit else "ε*", height=360)
    figure.update_xaxes(type="log", tickvals=_LEVEL_TICKS, ticktext=list(map(str, _LEVEL_TICKS)))
    alphas, bounds = result.curve().to_numpy().T
    ends, hover = alphas[[0, -1]], "α = %{x:.2~g}: ε* = %{y:.3~g}"
    theme.curve(figure, ends, [result.distance] * 2, "data", "Observed distance", width=1.5)
    if result.withheld:
        return theme.captioned(figure, result.closeness())
    theme.curve(figure, alphas, bounds, "model", "ε*", hover=hover)
    # A margin far from the curve would flatten it.
    if epsilon is not None and result.distance / 2 <= epsilon <= 2 * result.epsilon_star:
        theme.curve(figure, ends, [epsilon] * 2, "envelope", "Your margin", width=1.5)
    point = [result.bound_alpha], [result.epsilon_star]
    theme.dots(figure, *point, "model", "ε*", size=12, showlegend=False, hover=hover)
    return theme.captioned(
        figure,
        "Any margin above the curve is shown to hold at that level; more confidence, on the left, "
        f"needs a wider one. The marker is ε* = {number(result.epsilon_star)}.",
    )


def groups_figure(result: GroupComparison) -> go.Figure:
    """Each group's CDF, or its shares of the labels. Among many, only the clearest get a colour."""
    ranked = sorted(result.pairs, key=lambda name: result.pairs[name].pvalue)[:_MOST_COLOURS]
    coloured = [name for name in result.pairs if name in ranked]
    names = [each.name for each in result.members[:-1]]
    roles = [1 + coloured.index(name) if name in coloured else "" for name in names]
    figure = theme.new_figure(height=460)
    figure.update_layout(xaxis_title=_axis_title(result))
    is_ordered = result.design.pool.ordered
    (_cdfs if is_ordered else _bars)(figure, result, [*roles, "model"])
    what = "share at or below each value" if is_ordered else "share of each label"
    rest = f" Only the {_MOST_COLOURS} least like it have a colour." * ("" in roles)
    reference = result.members[-1].title
    return theme.captioned(figure, f"Each group's {what}; the reference is {reference}.{rest}")


def _cdfs(figure: go.Figure, result: Compared, roles: list[Any]) -> None:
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
        theme.curve(figure, x, y, role or "envelope", _name(result, member.title), **look)
    figure.update_layout(yaxis={"title": "Share at or below", "tickformat": ".0%"})
    values = np.repeat(
        pool.high, np.minimum(pool.totals, 1 + 1000 * pool.totals // pool.totals.sum())
    )
    if is_logged(observed) or theme.is_long(values):
        ends = np.log10(file_values(observed, pool.high[[0, -1]]))
        figure.update_xaxes(**theme.log_axis(tuple(ends)))


def _bars(figure: go.Figure, result: Compared, roles: list[Any]) -> None:
    cells = _shown_labels(result)
    for member, shares, role in zip(result.members, result.design.pool.shares, roles, strict=True):
        figure.add_bar(
            x=np.arange(len(cells)),
            y=shares[cells],
            name=_name(result, member.title),
            marker={
                "color": theme.style(role or "envelope").colour,
                "pattern_shape": "/" * (role == "model"),
            },
            showlegend=role != "",
            hovertemplate="%{y:.1%}",
        )
    labels = [theme.escape(_short(result.members[0].labels[cell])) for cell in cells]
    figure.update_xaxes(tickvals=np.arange(len(cells)), ticktext=labels)
    figure.update_layout(yaxis={"title": "Share", "tickformat": ".0%"})


def _label_differences(figure: go.Figure, result: SampleComparison) -> None:
    _bars(figure, result, ["data", "model"])
    band = result.band().iloc[_shown_labels(result)].reset_index()
    theme.curve(
        figure, [-0.5, len(band) - 0.5], [0, 0], "reference", showlegend=False, row=2, col=1
    )
    for differs, rows in band.groupby(band["differs"] & result.rejected):
        above, below = rows["upper"] - rows["difference"], rows["difference"] - rows["lower"]
        theme.dots(
            figure,
            rows.index.to_numpy(),
            rows["difference"].to_numpy(),
            "alert" if differs else "data",
            "Shown to differ" if differs else "Difference",
            size=9,
            error_y={"array": above.to_numpy(), "arrayminus": below.to_numpy()},
            showlegend=bool(differs),
            hover="%{y:+.1%}",
            row=2,
            col=1,
        )


def _shown_labels(result: Compared) -> list[int]:
    """Return the commonest labels, after any that the sentence names."""
    pair = result.clearest if isinstance(result, GroupComparison) else result
    named = {each.first for each in getattr(pair, "stretches", ())}
    cells = np.argsort(-result.design.pool.totals, kind="stable").tolist()
    return sorted(sorted(cells, key=lambda cell: cell not in named)[:_MOST_LABELS])


def _ribbon(
    figure: go.Figure, x: Floats, lower: Floats, upper: Floats, name: str, shape: str, **at: int
) -> None:
    edge = {"mode": "lines", "line": {"width": 0, "shape": shape}, "hoverinfo": "skip", **at}
    figure.add_scatter(x=x, y=lower, showlegend=False, **edge)
    shade = {"fill": "tonexty", "fillcolor": theme.fill("envelope", 0.25)}
    figure.add_scatter(x=x, y=upper, name=name, **shade, **edge)


def _steps_end(result: SampleComparison, cells: int) -> float:
    return min(
        np.append(result.design.pool.high, result.members[0].values.max())[cells], result.reach
    )


def _axis_title(result: Compared) -> str:
    """Columns with different names share only their unit."""
    observed = max((each.observed for each in result.members), key=lambda each: bool(each.unit))
    if len({each.observed.name for each in result.members}) == 1:
        return theme.escape(file_title(observed))
    return theme.escape(f"value ({observed.unit})" if observed.unit else "value")


def _name(result: Compared, title: str) -> str:
    is_reference = title == result.members[-1].title and "reference" not in title
    return theme.escape(_short(title) + " (reference)" * is_reference)


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"
