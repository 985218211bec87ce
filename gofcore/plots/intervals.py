"""A fit's tail with its interval, inside the band that needs no model."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.bands.check import band_path
from gofcore.analysis.compare.advice import window_phrase
from gofcore.analysis.use_fit.answers import Answer, Answering
from gofcore.arrays import Floats
from gofcore.plots import theme
from gofcore.plots.file_axis import file_title, to_file_units
from gofcore.plots.fit import censoring
from gofcore.plots.fit.empirical import Empirical, estimate_name
from gofcore.plots.thinning import thin
from gofcore.recording.observed import Observed

_CURVE_POINTS = 120
_RAREST = 1e-15
_MOST_DRAWS = 2000


def tail_figure(result: Answering, answer: Answer | None = None) -> go.Figure:
    """Draw the chance of lying beyond each point, on a log scale, and mark an answer on it.

    The upper tail is drawn, unless the answer is a percentile below the median.
    """
    # The band is of the values that pass any truncation, so the curves must be too.
    band, ensemble = result.band, replace(result.ensemble, window=result.band.steps.window)
    answer = None if answer is None else answer.as_fitted
    if answer is not None and answer.window != band.steps.window:
        answer = None
    lower_tail = answer is not None and answer.kind == "percentile" and answer.asked < 50
    chance = 1.0 if answer is None else _chance(answer)
    floor = max(min(0.1 / band.n, chance / 10), _RAREST)
    x = _axis(result, answer)

    positions, steps = band_path(band)
    keep = thin(band.steps.above[steps], x=positions, limit=1000)
    positions = np.concatenate([[min(x[0], positions[0])], positions[keep], [x[-1]]])
    positions = np.maximum.accumulate(positions)
    steps = np.concatenate([[0], steps[keep], [len(band.steps.x)]])
    share = band.steps.share[steps]
    least, rest = (band.steps.below[steps], band.steps.above[steps])[:: 1 if lower_tail else -1]

    y_title = "Chance of this or less" if lower_tail else "Chance of more than this"
    figure = theme.new_figure(file_title(band.observed), y_title, height=460)

    def draw(name: str, role: str, x: Floats, *curves: Floats) -> None:
        """One curve is a line, and two are a shaded band."""
        for number, y in enumerate(curves):
            figure.add_scatter(
                x=x,
                y=np.maximum(y, floor / 100),  # A log scale has no place for 0.
                mode="lines",
                name=name,
                legendgroup=name,
                showlegend=number == len(curves) - 1,
                line=theme.line(role, width=2.2 if len(curves) == 1 else 0.6),
                fill="tonexty" if number else None,
                fillcolor=theme.fill(role, 0.2),
                hovertemplate="%{x}<br>%{y:.3~p}",
            )

    if free := result.has_band:
        draw("Model-free band", "multiscale", positions, least, 1 - rest)
        known = censoring.where_known(band.observed, positions, share if lower_tail else 1 - share)
        draw(estimate_name(band.observed), "data", positions, known)
    found = ensemble.chances(x, upper=not lower_tail, most_draws=_MOST_DRAWS)
    fitted, *limits = np.clip(found.average.T, 0, 1)
    several = len(ensemble.fits) > 1
    if not ensemble.specified:
        draw("Average's interval" if several else "Model's interval", "model", x, *limits)
    if several:
        for number, (fit, own) in enumerate(zip(ensemble.fits, found.each, strict=True)):
            theme.curve(
                figure,
                x,
                np.maximum(own[:, 0], floor / 100),
                "reference",
                "Each model",
                width=1,
                legendgroup="Each model",
                showlegend=number == 0,
                hover=theme.escape(fit.model.title) + "<br>%{x}<br>%{y:.3~p}<extra></extra>",
            )
    title = theme.escape(ensemble.fits[0].model.family.title)
    draw("Average" if several else f"Model: {title}", "model", x, fitted)
    if answer is not None:
        _mark(figure, answer, x, floor)
    figure.update_xaxes(range=[x[0], x[-1]])
    to_file_units(figure, band.observed)
    figure.update_yaxes(type="log", range=[np.log10(floor), 0.05], tickformat=".2~p")
    figure.update_yaxes(
        dtick=1 if floor > 1e-8 else 2, tickformat=".2~p" if floor > 1e-8 else ".0e"
    )
    among = window_phrase(band.window)
    among = among and f" of the {among}"
    among += f" for {ensemble.fits[0].row_phrase}" * bool(ensemble.fits[0].conditional)
    bars = "two bars are the intervals" if free else "bar is the interval"
    bars = "" if answer is None else f" The {bars} for the {answer.expressed('file').subject}."
    basis = (
        "Where the model-free band opens up, the data have run out and the "
        f"{'models are on their' if several else 'model is on its'} own."
        if free
        else "There is no model-free band for these rows."
    )
    return theme.captioned(
        figure,
        f"The {'lower' if lower_tail else 'upper'} tail{among} on a log "
        "scale, with "
        f"{formatting.percent(result.level, 9)} intervals. {basis}{bars}{_beyond(band.observed)}",
    )


def _beyond(observed: Observed) -> str:
    return censoring.about_beyond(Empirical.of(observed)) if observed.recording.censors else ""


def _chance(answer: Answer) -> float:
    """Where the answer sits on the vertical axis."""
    if answer.kind == "exceedance":
        return answer.estimate or 1.0
    return min(answer.asked, 100 - answer.asked) / 100


def _axis(result: Answering, answer: Answer | None) -> Floats:
    """Points that span the data and the answer, denser where the data are."""
    values = result.band.observed.values
    ends = [values[0], values[-1]]
    if answer is not None:
        ends += (
            [answer.asked] if answer.kind == "exceedance" else [answer.estimate, *answer.interval]
        )
    ends = [end for end in ends if abs(end) < 1e300] or [-1e300, 1e300]
    shares = np.linspace(-0.04, 1.08, _CURVE_POINTS)
    even = (1 - shares) * min(ends) + shares * max(ends)
    x = np.union1d(even, values[np.linspace(0, len(values) - 1, _CURVE_POINTS // 2).astype(int)])
    if result.ensemble.discrete:
        # Halfway between counts, which is where the band is drawn too.
        x = np.unique(np.floor(x) + 0.5)
    return x


def _mark(figure: go.Figure, answer: Answer, x: Floats, floor: float) -> None:
    """Draw both intervals as bars; an unbounded one runs off the edge."""
    shown = answer.expressed("file")
    bars = (
        ("multiscale", answer.free_interval, answer.empirical, 9),
        ("model", answer.interval, answer.estimate, 4),
    )
    labels = ((shown.free_interval, shown.empirical), (shown.interval, shown.estimate))
    for (role, interval, estimate, width), (ends, middle) in zip(bars, labels, strict=True):
        if role != "model" and not answer.source.has_band:
            continue
        points = np.array([interval[0], estimate, interval[1]])
        if answer.kind == "percentile":
            across, up = np.clip(points, x[0], x[-1]), np.full(3, _chance(answer))
        else:
            across, up = np.full(3, answer.asked), np.clip(points, floor / 100, 1)
        figure.add_scatter(
            x=across,
            y=up,
            mode="lines+markers",
            line=theme.line(role, width=width),
            marker=theme.marker(role, opacity=1) | {"size": [0, 13 if role == "model" else 0, 0]},
            opacity=1 if role == "model" else 0.6,
            text=[shown.written(point) for point in (ends[0], middle, ends[1])],
            hoverinfo="text",
            showlegend=False,
        )
