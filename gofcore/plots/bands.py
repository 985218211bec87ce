"""Confidence bands around the empirical CDF, centred on it, in the tails, and their widths."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.special import logit

from gofcore import checks, formatting
from gofcore.analysis.bands.bounds import Bounds
from gofcore.analysis.bands.check import BandCheck, band_path
from gofcore.arrays import Flags, Floats, Ints
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.file_axis import file_title, to_file_units
from gofcore.plots.fit import censoring
from gofcore.plots.fit.empirical import Empirical, estimate_name
from gofcore.plots.thinning import thin

VIEWS = ("ecdf", "centred", "tails", "width")
_POINTS = 1200
_MOST_MARKS = 12
_HOVER = "%{x}<br>%{y:.4~p}"


@dataclass(frozen=True)
class _Path:
    """The points to draw. The model's two tails are None when there is no model."""

    x: Floats
    steps: Ints
    cdf: Floats | None = None
    sf: Floats | None = None
    outside: Flags | None = None


def band_figure(bands: Sequence[Bounds], check: BandCheck | None, view: str = "ecdf") -> go.Figure:
    """Draw bands for one sample; the first is shaded, and `check` is a model's curve along it."""
    view = checks.choice("view", view, VIEWS)
    if view == "width":
        return width_figure(bands)
    path = _thinned(bands[0], check)
    if view == "tails":
        return _tails_figure(bands, check, path)
    share, name = bands[0].steps.share[path.steps], file_title(bands[0].observed)
    centred = view == "centred"
    y_title = "Difference from the data's share" if centred else "Share at or below"
    canvas = Canvas(name, y_title, height=460)
    canvas.yaxis.update(tickformat=".3~%")
    centre = share if centred else 0.0
    for place, band in enumerate(bands):
        lower, upper = band.steps.below[path.steps], 1 - band.steps.above[path.steps]
        _band(canvas, band, path.x, lower - centre, upper - centre, place == 0)
    estimate = censoring.where_known(bands[0].observed, path.x, share)
    _curve(canvas, path.x, estimate - centre, "data", estimate_name(bands[0].observed))
    if check is not None and path.cdf is not None and path.outside is not None:
        _model(canvas, check, path.x, path.cdf - centre, path.outside)
    level, name = formatting.percent(bands[0].level, 9), estimate_name(bands[0].observed)
    own = "the data's own cumulative share" if name == "Data" else f"the {name} estimate"
    if centred:
        sentence = f"The {level} {_bands(bands)}, less {own}."
        if check is not None:
            sentence += " Above zero, the model puts more values below that point than the data do."
    else:
        short = "ECDF" if name == "Data" else name
        sentence = f"The data's cumulative share ({short}) in its {level} {_bands(bands)}."
    to_file_units(canvas, bands[0].observed)
    return canvas.captioned(sentence + _scope(bands[0]) + _marked(check))


def width_figure(bands: Sequence[Bounds]) -> go.Figure:
    """Compare the bands' widths along the distribution, with both tails stretched."""
    n = bands[0].n
    from_an_end = np.geomspace(1, n / 2, 150).round().astype(np.int64)
    counts = np.unique(np.concatenate([from_an_end, n - from_an_end]))
    shares = counts / n
    if _is_incomplete(bands):
        every = bands[0].steps.share
        counts = np.unique(np.searchsorted(every, shares).clip(max=len(every) - 1))
        counts = np.unique(np.searchsorted(every, every[counts]))
        counts = counts[np.abs(every[counts] - 0.5) < 0.5 - 0.1 / n]
        shares = every[counts]
    canvas = Canvas("Share of the data below (tails stretched)", "Width of the band")
    for band in bands:
        lower, upper = band.bounds(counts.clip(max=n))
        if _is_incomplete(bands):
            lower, upper = band.steps.below[counts], 1 - band.steps.above[counts]
        hover = {"customdata": shares, "hover": "Share %{customdata:.4~%}<br>Width %{y:.3~p}"}
        canvas.curve(logit(shares), upper - lower, band.method, band.test.label(), **hover)
    also = "and on their limits" if _is_incomplete(bands) else "alone"
    also = "and on their dependence" if bands[0].observed.serial else also
    powers = range(1, int(np.log10(n)) + 1, 2 if n >= 10**4 else 1)
    ticks = np.sort([0.5, *(share for k in powers for share in (10.0**-k, 1 - 10.0**-k))])
    if np.count_nonzero((ticks >= shares.min(initial=1)) & (ticks <= shares.max(initial=0))) < 3:
        ticks = np.union1d(ticks, [0.02, 0.05, 0.2, 0.8, 0.95, 0.98])
    labels = [formatting.percent(tick, 8) for tick in ticks]
    canvas.xaxis.update(tickvals=logit(ticks), ticktext=labels)
    canvas.yaxis.update(type="log", tickformat=".2~p", dtick="D2" if n < 10**4 else 1)
    return canvas.captioned(
        f"How wide each band is for {n:,} values, on log scales: lower is more precise. "
        f"The widths depend on the number of values {also}.",
    )


def _tails_figure(bands: Sequence[Bounds], check: BandCheck | None, path: _Path) -> go.Figure:
    n, name = bands[0].n, file_title(bands[0].observed)
    floor = 0.1 / n
    left, right = Canvas.grid(1, 2, 460, shared_yaxes=True, horizontal_spacing=0.03)
    share = bands[0].steps.share[path.steps]
    middle = int(np.searchsorted(share, min(0.5, share[-1])))
    halves = (
        (left, "Lower tail", slice(middle + 1), share, path.cdf),
        (right, "Upper tail", slice(max(middle - 1, 0), None), 1 - share, path.sf),
    )

    def visible(shares: Floats) -> Floats:
        return np.maximum(shares, floor / 100)  # A log scale has no place for 0.

    for canvas, title, half, beyond, tail in halves:
        x = path.x[half]
        for place, band in enumerate(bands):
            least, rest = (band.steps.below, band.steps.above)[:: 1 if canvas is left else -1]
            lower, upper = least[path.steps[half]], 1 - rest[path.steps[half]]
            _band(canvas, band, x, visible(lower), upper, place == 0)
        estimate = censoring.where_known(bands[0].observed, x, visible(beyond[half]))
        _curve(canvas, x, estimate, "data", estimate_name(bands[0].observed))
        if check is not None and tail is not None and path.outside is not None:
            _model(canvas, check, x, visible(tail[half]), path.outside[half])
        canvas.xaxis["title"] = f"{title}: {name}"
        canvas.yaxis.update(type="log", range=[np.log10(floor), 0], dtick=1, tickformat=".2~p")
        to_file_units(canvas, bands[0].observed)
    left.yaxis["title"] = "Share farther out"
    return left.captioned(
        f"The share of values below (left) and above (right) each point, on a log scale, with the "
        f"{formatting.percent(bands[0].level, 9)} {_bands(bands)}.{_scope(bands[0])}"
        f"{_marked(check)}",
    )


def _thinned(band: Bounds, check: BandCheck | None) -> _Path:
    if check is None:
        x, steps = band_path(band)
        keep = thin(band.steps.above[steps], x=x, limit=_POINTS)
        return _Path(x[keep], steps[keep])
    # The side is watched too, so that no stretch outside the band is lost.
    gap = check.cdf - band.steps.share[check.steps]
    keep = np.union1d(
        thin(gap, x=check.positions, limit=_POINTS), thin(check.side, 0.5, limit=_POINTS // 3)
    )
    x, cdf, sf = (part[keep] for part in (check.positions, check.cdf, check.sf))
    return _Path(x, check.steps[keep], cdf, sf, check.side[keep] != 0)


def _curve(canvas: Canvas, x: Floats, y: Floats, role: str, name: str, **more: Any) -> None:
    canvas.curve(x, y.astype(np.float32), role, name, hover=_HOVER, **more)


def _band(canvas: Canvas, band: Bounds, x: Floats, low: Floats, high: Floats, shaded: bool) -> None:
    edges = low.astype(np.float32), high.astype(np.float32)
    shade = {"shade": 0.14} if shaded else {}
    canvas.band(x, *edges, band.method, band.test.label(), width=1.6, hover=_HOVER, **shade)


def _model(canvas: Canvas, check: BandCheck, x: Floats, y: Floats, outside: Flags) -> None:
    model = check.fit.model
    name = f"{'Model:' if model.specified else 'Fitted'} {theme.escape(model.family.title)}"
    _curve(canvas, x, y, "model", name)
    mark_outside(canvas, x, y, outside, "Outside the band")


def mark_outside(canvas: Canvas, x: Floats, y: Floats, outside: Flags, name: str) -> None:
    """Mark the stretches of a curve that are outside; a cross keeps the shortest ones in sight."""
    if not outside.any():
        return
    starts, stops = np.flatnonzero(np.diff(outside, prepend=False, append=False)).reshape(-1, 2).T
    middles = ((starts + stops - 1) // 2)[:: -(-len(starts) // _MOST_MARKS)]
    _curve(canvas, x, np.where(outside, y, np.nan), "alert", name, width=5, showlegend=False)
    canvas.dots(x[middles], y[middles], "alert", name, size=11)


def _is_incomplete(bands: Sequence[Bounds]) -> bool:
    return bands[0].observed.incomplete is not None


def _scope(band: Bounds) -> str:
    """Say which rows and what range the band speaks of. It is empty for a plain sample."""
    sentence = " The values are adjusted to a typical row." * bool(band.observed.unadjusted)
    if not band.observed.recording.hidden:
        return sentence
    ends = zip(("above", "below"), band.window, strict=True)
    given = " and ".join(f"{word} {band.written(end)}" for word, end in ends if np.isfinite(end))
    sentence += f" All shares are of the values {given}." * bool(given)
    data = Empirical.of(band.observed)
    sides = zip(("from", "up to"), data.span, (data.below, data.above), strict=True)
    if reach := " ".join(
        f"{word} {band.written_place(end)}" for word, end, share in sides if share
    ):
        sentence += f" The band speaks of the observed range only, {reach}."
    return sentence


def _bands(bands: Sequence[Bounds]) -> str:
    return "confidence bands" if len(bands) > 1 else "confidence band"


def _marked(check: BandCheck | None) -> str:
    if check is None or check.inside:
        return ""
    return " Crosses mark where the model leaves the shaded band."
