"""The story of Old Faithful's waiting times, in pictures."""

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.goodness.verdict import named_departures
from gofcore.analysis.power.study import PowerResult
from gofcore.arrays import Floats
from gofcore.plots import theme
from gofcore.plots.power import bars_figure
from gofcore.teaching.lessons import canvas
from gofcore.teaching.lessons.canvas import strokes, xy
from gofcore.teaching.lessons.faithful import numbers

_MINUTES = "Waiting time (minutes)"
_RANGE = (30, 110)


def histogram_figure(fit: Fit, width: int, seed: int) -> go.Figure:
    """The histogram under a fitted model, with the outline of a sample that obeys the model."""
    figure = canvas.single(_MINUTES, "Eruptions")
    edges = np.arange(_RANGE[0] - 0.5, _RANGE[1] + width, width)
    centres = edges[:-1] + width / 2
    real, copy = (
        np.histogram(x, edges)[0] for x in (numbers.waiting(), numbers.imitation(fit, seed))
    )
    canvas.bars(figure, "Old Faithful", "data", **xy(centres, real))
    canvas.curve(
        figure,
        "Drawn from the model",
        "envelope",
        2,
        shape="hvh",
        dash="solid",
        **xy(centres, copy),
    )
    x = np.linspace(*_RANGE, 400)
    expected = fit.observed.n * (fit.cdf(x + width / 2) - fit.cdf(x - width / 2))
    canvas.curve(figure, "The model", "model", 3.5, **xy(x, expected))
    figure.update_layout(xaxis_range=_RANGE, yaxis_range=(0, 1.3 * real.max()))
    return theme.captioned(figure, _described(fit))


def mixture_figure(result: GofResult, width: int) -> go.Figure:
    """The same picture for a mixture, with its verdict."""
    figure = histogram_figure(result.fit, width, result.seed)
    assert result.pvalue is not None
    outcome = "Rejected" if result.pvalue <= 0.05 else "No evidence against it"
    summary = f"{outcome} ({formatting.p_equals(result.pvalue)}); BIC {result.fit.bic:,.0f}."
    return theme.captioned(figure, f"{summary} {theme.caption(figure)}")


def rejection_figure(result: GofResult, test: str) -> go.Figure:
    """Where the data's statistic falls among those of samples from the fitted normal."""
    outcome = result[test]
    figure = canvas.single(f"{outcome.test.title} statistic", "Samples")
    low = min(outcome.null.min(), 0)
    high = 1.08 * max(outcome.statistic, outcome.null.max())
    tally, edges = np.histogram(outcome.null, 120, (low, high))
    canvas.bars(figure, "Normal geysers", "envelope", **xy(edges[:-1] + np.diff(edges) / 2, tally))
    canvas.curve(figure, "Old Faithful", "data", 5, **xy(outcome.statistic, [0, tally.max()]))
    figure.update_xaxes(range=(low, high))
    beyond = int(np.count_nonzero(outcome.null >= outcome.statistic))
    return theme.captioned(
        figure,
        f"{beyond or 'None'} of {len(outcome.null):,} normal geysers came as far as "
        f"{formatting.number(outcome.statistic)}: {formatting.p_equals(outcome.pvalue)}.",
    )


def process_figure(result: GofResult, count: int) -> go.Figure:
    """The integrated identity process in minutes, over the histogram that drives it."""
    process = numbers.process(result, count)
    figure = canvas.single(_MINUTES, "Integrated process")
    minutes, tally = np.unique(numbers.waiting(), return_counts=True)
    canvas.bars(figure, None, "data", base=-13, opacity=0.7, **xy(minutes, 0.45 * tally))
    if count:
        others = strokes(process.minutes, process.imitations)
        canvas.curve(figure, "Normal geysers", "envelope", 1, dash="solid", opacity=0.6, **others)
    limits = strokes(_RANGE, [[-process.critical], [process.critical]])
    canvas.curve(figure, "5% limits", "envelope", 2, **limits)
    canvas.curve(figure, "Old Faithful", "data", 3.5, **xy(process.minutes, process.data))
    findings = []
    for departure in named_departures(result.fit):
        word = "too many" if departure.count > departure.expected else "too few"
        low, high = departure.low - 0.5, departure.high + 0.5
        figure.add_vrect(low, high, layer="below", fillcolor=theme.fill("alert", 0.1), line_width=0)
        figure.add_annotation(
            x=(low + high) / 2, y=1, yref="paper", yanchor="top", text=word, showarrow=False
        )
        findings.append(
            f"From {departure.low:.0f} to {departure.high:.0f} minutes: {departure.count} seen, "
            f"{departure.expected:.0f} expected."
        )
    figure.update_layout(xaxis_range=(38, 102), yaxis={"range": (-13, 28), "tickvals": [0, 10, 20]})
    return theme.captioned(figure, " ".join(findings))


def subsample_figure(result: PowerResult) -> go.Figure:
    """How often each test rejects a subsample, beside Table 4 at the paper's size."""
    figure = bars_figure(result, numbers.TABLE_4 if result.n == numbers.TABLE_4_SIZE else None)
    figure.update_layout(height=canvas.HEIGHT, xaxis_title="Subsamples rejected", dragmode=False)
    return theme.captioned(
        figure, f"{result.replicates:,} subsamples of {result.n}, tested against N(71, 14²) at 5%."
    )


def _described(fit: Fit) -> str:
    rows: Floats = fit.theta.reshape(-1, 3) if fit.theta.size > 2 else np.append(1, fit.theta)[None]
    if len(rows) == 1:
        return f"The fitted normal has mean {rows[0, 1]:.1f} and sd {rows[0, 2]:.1f} minutes."
    groups = [f"{weight:.0%} near {mean:.0f}" for weight, mean, _ in rows]
    return f"Its groups: {formatting.listing(groups)} minutes."
