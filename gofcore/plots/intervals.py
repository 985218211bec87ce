"""A fit's tail with its interval, inside the band that needs no model."""

from dataclasses import dataclass, replace

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.bands.check import band_path
from gofcore.analysis.compare.advice import window_phrase
from gofcore.analysis.file_units import is_logged
from gofcore.analysis.use_fit import queries
from gofcore.analysis.use_fit.answers import Answer, Answering
from gofcore.analysis.use_fit.tails import TailIntervals
from gofcore.arrays import Floats
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.file_axis import file_title, to_file_units
from gofcore.plots.fit import censoring
from gofcore.plots.fit.empirical import Empirical, estimate_name
from gofcore.plots.thinning import thin
from gofcore.recording.observed import Observed

_CURVE_POINTS = 120
_RAREST = 1e-15
_MOST_DRAWS = 2000
_HOVER = "%{x}<br>%{y:.3~p}"
_SHADED = {"width": 0.6, "shade": 0.2, "hover": _HOVER}


def tail_figure(result: Answering, answer: Answer | None = None) -> go.Figure:
    """Draw the chance of lying beyond each point, on a log scale, and mark an answer on it.

    The upper tail is drawn, unless the answer is about the lower one.
    """
    # The band is of the values that pass any truncation, so the curves must be too.
    band, ensemble = result.band, replace(result.ensemble, window=result.band.steps.window)
    if answer is not None and answer.ensemble.window != band.steps.window:
        answer = None
    spot = None if answer is None else _spot(answer)
    lower_tail = spot is not None and not spot.upper
    floor = max(min(0.1 / band.n, (1.0 if spot is None else spot.chance) / 10), _RAREST)
    x = _axis(result, spot)

    positions, steps = band_path(band)
    keep = thin(band.steps.above[steps], x=positions, limit=1000)
    positions = np.concatenate([[min(x[0], positions[0])], positions[keep], [x[-1]]])
    positions = np.maximum.accumulate(positions)
    steps = np.concatenate([[0], steps[keep], [len(band.steps.x)]])
    share = band.steps.share[steps]
    least, rest = (band.steps.below[steps], band.steps.above[steps])[:: 1 if lower_tail else -1]

    y_title = "Chance of this or less" if lower_tail else "Chance of more than this"
    canvas = Canvas(file_title(band.observed), y_title, height=460)

    def visible(chances: Floats) -> Floats:
        return np.maximum(chances, floor / 100)  # A log scale has no place for 0.

    if free := result.has_band:
        edges = visible(least), visible(1 - rest)
        canvas.band(positions, *edges, "multiscale", "Model-free band", **_SHADED)
        known = censoring.where_known(band.observed, positions, share if lower_tail else 1 - share)
        canvas.curve(positions, visible(known), "data", estimate_name(band.observed), hover=_HOVER)
    found = ensemble.thinned(_MOST_DRAWS).chances(x, upper=not lower_tail)
    fitted, low, high = np.clip(found.average.T, 0, 1)
    several = len(ensemble.fits) > 1
    if not ensemble.specified:
        name = "Average's interval" if several else "Model's interval"
        canvas.band(x, visible(low), visible(high), "model", name, **_SHADED)
    if several:
        for fit, own in zip(ensemble.fits, found.each, strict=True):
            hover = f"{theme.escape(fit.model.title)}<br>{_HOVER}<extra></extra>"
            canvas.curve(x, visible(own[:, 0]), "reference", "Each model", width=1, hover=hover)
    name = "Average" if several else f"Model: {theme.escape(ensemble.fits[0].model.family.title)}"
    canvas.curve(x, visible(fitted), "model", name, hover=_HOVER)
    if not free and isinstance(result, TailIntervals):
        places, _, at_least = Empirical.of(band.observed).points()
        keep = thin(at_least, x=places, limit=1000)
        canvas.curve(places[keep], visible(at_least[keep]), "data", "Data", hover=_HOVER)
    if spot is not None:
        _mark(canvas, spot, x, floor)
    canvas.xaxis.update(range=[x[0], x[-1]])
    top = min(np.log10(2 * fitted[0]), 0.05) if isinstance(result, TailIntervals) else 0.05
    to_file_units(canvas, band.observed)
    if isinstance(result, TailIntervals) and x[0] > 0 and not is_logged(band.observed):
        across = np.log10(x[0]), np.log10(x[-1])
        canvas.xaxis.update(**theme.log_axis(across), range=across)
    step, form = (1, ".2~p") if floor > 1e-8 else (2, ".0e")
    canvas.yaxis.update(type="log", range=[np.log10(floor), top], dtick=step, tickformat=form)
    among = window_phrase(band.window)
    among = among and f" of the {among}"
    among += f" for {ensemble.fits[0].row_phrase}" * bool(ensemble.fits[0].conditional)
    bars = ""
    if spot is not None:
        bars = "two bars are the intervals" if spot.has_free else "bar is the interval"
        bars = f" The {bars} for the {spot.answer.in_file_units.subject}."
    basis = (
        "Where the model-free band opens up, the data have run out and the "
        f"{'models are on their' if several else 'model is on its'} own."
        if free
        else "There is no model-free band for these rows."
    )
    return canvas.captioned(
        f"The {'lower' if lower_tail else 'upper'} tail{among} on a log "
        "scale, with "
        f"{formatting.percent(result.level, 9)} intervals. {basis}{bars}{_beyond(band.observed)}",
    )


def _beyond(observed: Observed) -> str:
    return censoring.about_beyond(Empirical.of(observed)) if observed.recording.censors else ""


@dataclass(frozen=True)
class _Spot:
    """Where an answer sits: at a `chance` in one tail, and for a chance at its limit's `place`."""

    answer: Answer
    upper: bool
    chance: float
    place: float | None = None

    @property
    def has_free(self) -> bool:
        return self.answer.source.has_band and self.answer.kind != "shortfall"

    def points(self, low: float, middle: float, high: float) -> Floats:
        """Return an estimate and its limits on the figure's axis."""
        points = np.array([low, middle, high])
        return points if self.place is not None else self.answer.ensemble.places(points)


def _spot(answer: Answer) -> _Spot | None:
    """Return None for an answer that is about no one point of a tail."""
    query = answer.query
    if isinstance(query, queries.Ranked) and np.isfinite(answer.estimate):
        return _Spot(answer, query.tail[1] or query.tail[0] == 0.5, query.tail[0])
    if isinstance(query, queries.Exceedance):
        place = float(answer.ensemble.places(query.x))
        return _Spot(answer, query.kind != "below", answer.estimate or 1.0, place)
    return None


def _axis(result: Answering, spot: _Spot | None) -> Floats:
    """Points that span the data and the answer, denser where the data are."""
    values = result.band.observed.values
    if is_tail := isinstance(result, TailIntervals):
        values = values[values > result.tail.threshold]
    ends = [values[0], values[-1]]
    if spot is not None:
        low, high = spot.answer.interval
        ends += (
            [*spot.points(low, spot.answer.estimate, high)] if spot.place is None else [spot.place]
        )
    ends = [end for end in ends if abs(end) < 1e300] or [-1e300, 1e300]
    shares = np.linspace(0 if is_tail else -0.04, 1.08, _CURVE_POINTS)
    even = (1 - shares) * min(ends) + shares * max(ends)
    if is_tail and min(ends) > 0:
        even = np.geomspace(min(ends), 1.1 * max(ends), _CURVE_POINTS)
    x = np.union1d(even, values[np.linspace(0, len(values) - 1, _CURVE_POINTS // 2).astype(int)])
    if result.ensemble.discrete:
        # Halfway between counts, which is where the band is drawn too.
        x = np.unique(np.floor(x) + 0.5)
    return x


def _mark(canvas: Canvas, spot: _Spot, x: Floats, floor: float) -> None:
    """Draw both intervals as bars; an unbounded one runs off the edge."""
    answer, shown = spot.answer, spot.answer.in_file_units
    bars = (
        ("multiscale", answer.free_interval, answer.empirical, 9),
        ("model", answer.interval, answer.estimate, 4),
    )
    labels = ((shown.free_interval, shown.empirical), (shown.interval, shown.estimate))
    for (role, interval, estimate, width), (ends, middle) in zip(bars, labels, strict=True):
        if role != "model" and not spot.has_free:
            continue
        points = spot.points(interval[0], estimate, interval[1])
        if spot.place is None:
            across, up = np.clip(points, x[0], x[-1]), np.full(3, spot.chance)
        else:
            across, up = np.full(3, spot.place), np.clip(points, floor / 100, 1)
        look = {"size": [0, 13, 0], "marker_opacity": 1} if role == "model" else {"opacity": 0.6}
        texts = [shown.written(point) for point in (ends[0], middle, ends[1])]
        canvas.curve(across, up, role, width=width, **look, text=texts, hoverinfo="text")
