"""Old Faithful's waiting times, after Bibbona, Pistone and Gasparini (2018), section 4.3."""

from functools import cache

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtr

from gofcore import formatting
from gofcore.analysis.fit import fitting
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.critical import critical_value
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.goodness.verdict import named_departures
from gofcore.analysis.power.study import PowerResult
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.calibration.running import Progress
from gofcore.fitting.estimating import estimate
from gofcore.methods.identity_paths import IdentityPaths
from gofcore.methods.registry import as_test
from gofcore.methods.transform.pit import Pit, transform
from gofcore.plots import theme
from gofcore.plots.power import bars_figure
from gofcore.reading.demos import DEMOS
from gofcore.teaching.lessons.slide import HEIGHT, Slide

#: The paper's Table 4: rejections among 10,000 subsamples of 50.
TABLE_4 = {"eip": 0.6692, "moran": 0.6282, "ks": 0.4369, "ad": 0.2976}
TABLE_4_SIZE = 50
SUBSAMPLE_SIZES = (10, 20, 30, 40, 50, 70, 100)
PAPER_MODEL = "normal(mean=71, sd=14)"
MINUTES = np.linspace(35, 105, 561)

_MEAN, _SD, _JITTER = 71, 14, 0.4
_SUBSAMPLES = 10_000
_ALPHA = 0.05
_TITLE = "Waiting time (minutes)"
_RANGE = (30, 110)


@cache
def waiting() -> Floats:
    """Return the 272 waiting times, in whole minutes."""
    return np.genfromtxt(DEMOS["faithful"].path, delimiter=",", names=True)["waiting"].copy()


def model(components: int) -> str:
    return "normal" if components == 1 else f"normal_mixture(k={components})"


def fitted(components: int = 1) -> Fit:
    return fitting.fit(waiting(), model(components))


def tested(components: int, seed: int, progress: Progress | None = None) -> GofResult:
    """Test a normal, or a mixture of several, with the verdict's tests and Table 4's."""
    tests, replicates = ["verdict", *TABLE_4], 9_999 if components == 1 else 999
    return goodness_of_fit(
        waiting(),
        model(components),
        tests=tests,
        replicates=replicates,
        seed=seed,
        progress=progress,
    )


def processes(result: GofResult, count: int) -> Floats:
    """Return the process over `MINUTES`: of the data, then of `count` replicates, a row each."""
    normal = result.fit

    def followed(pit: Pit, theta: Floats) -> Floats:
        trace = IdentityPaths.of(pit).at(normal.model.family.cdf(MINUTES[None], theta)[0])
        return trace.centred(trace.integrated)

    rng, rows = np.random.default_rng(result.seed), [followed(result.pit, normal.theta)]
    for _ in range(count):
        batch = normal.source.draw(rng, 1)
        theta = estimate(normal.model, batch, normal.theta)
        rows.append(followed(transform(batch, normal.model, theta), theta))
    return np.array(rows)


def subsamples(size: int, seed: int, count: int = _SUBSAMPLES) -> Floats:
    """Return rows drawn without replacement, each with fresh jitter against ties."""
    picks, noise = np.random.default_rng(seed).spawn(2)
    rows = picks.permuted(np.tile(waiting(), (count, 1)), axis=1)[:, :size]
    return rows + noise.normal(0, _JITTER, rows.shape)


def subsample_power(size: int, seed: int) -> PowerResult:
    """Redo Table 4, for subsamples of any size."""
    pit = Pit.of(ndtr((subsamples(size, seed) - _MEAN) / _SD))
    powers = {name: float(np.mean(as_test(name)(pit) > _critical(name, size))) for name in TABLE_4}
    errors = {name: monte_carlo_error(share, _SUBSAMPLES) for name, share in powers.items()}
    return PowerResult(powers, errors, PAPER_MODEL, size, _ALPHA, _SUBSAMPLES, 0, {}, ())


@cache
def _critical(test: str, size: int) -> float:
    return critical_value(test, size, _ALPHA)


def histogram_figure(fit: Fit, width: int, seed: int) -> go.Figure:
    """The histogram under a fitted model, with the outline of a sample that obeys the model."""
    slide = Slide(_TITLE, "Eruptions")
    edges = np.arange(_RANGE[0] - 0.5, _RANGE[1] + width, width)
    centres, n = edges[:-1] + width / 2, fit.observed.n
    imitation = fit.model.family.draw(np.random.default_rng(seed), fit.theta, 1, n)[0].round()
    real, copy = (np.histogram(x, edges)[0] for x in (waiting(), imitation))
    slide.bars(centres, real, "data", "Old Faithful")
    outline = {"width": 2, "shape": "hvh", "dash": "solid"}
    slide.curve(centres, copy, "envelope", "Drawn from the model", **outline)
    x = np.linspace(*_RANGE, 400)
    expected = n * (fit.cdf(x + width / 2) - fit.cdf(x - width / 2))
    slide.curve(x, expected, "model", "The model", width=3.5)
    slide.xaxis["range"], slide.yaxis["range"] = _RANGE, (0, 1.3 * real.max())
    return slide.captioned(_described(fit))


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
    slide = Slide(f"{outcome.test.title} statistic", "Samples")
    low = min(outcome.null.min(), 0)
    high = 1.08 * max(outcome.statistic, outcome.null.max())
    tally, edges = np.histogram(outcome.null, 120, (low, high))
    slide.bars(edges[:-1] + np.diff(edges) / 2, tally, "envelope", "Normal geysers")
    slide.curve(outcome.statistic, [0, tally.max()], "data", "Old Faithful", width=5)
    slide.xaxis["range"] = low, high
    beyond = int(np.count_nonzero(outcome.null >= outcome.statistic))
    return slide.captioned(
        f"{beyond or 'None'} of {len(outcome.null):,} normal geysers came as far as "
        f"{formatting.number(outcome.statistic)}: {formatting.p_equals(outcome.pvalue)}.",
    )


def process_figure(result: GofResult, count: int) -> go.Figure:
    """The integrated identity process in minutes, over the histogram that drives it."""
    slide = Slide(_TITLE, "Integrated process")
    (own, *others), critical = processes(result, count), result["eip"].critical_value(_ALPHA)
    minutes, tally = np.unique(waiting(), return_counts=True)
    slide.bars(minutes, 0.45 * tally, "data", base=-13, opacity=0.7)
    if others:
        faint = {"width": 1, "dash": "solid", "opacity": 0.6}
        slide.curve(MINUTES, others, "envelope", "Normal geysers", **faint)
    slide.curve(_RANGE, [[-critical], [critical]], "envelope", "5% limits", width=2)
    slide.curve(MINUTES, own, "data", "Old Faithful", width=3.5)
    findings = []
    for departure in named_departures(result.fit):
        word = "too many" if departure.count > departure.expected else "too few"
        low, high = departure.low - 0.5, departure.high + 0.5
        slide.strip(low, high, "alert", 0.1)
        slide.label((low + high) / 2, 1, word, yanchor="top")
        findings.append(
            f"From {departure.low:.0f} to {departure.high:.0f} minutes: {departure.count} seen, "
            f"{departure.expected:.0f} expected."
        )
    slide.xaxis["range"] = 38, 102
    slide.yaxis.update(range=(-13, 28), tickvals=[0, 10, 20])
    return slide.captioned(" ".join(findings))


def subsample_figure(size: int, seed: int) -> go.Figure:
    """How often each test rejects a subsample, beside Table 4 at the paper's size."""
    figure = bars_figure(subsample_power(size, seed), TABLE_4 if size == TABLE_4_SIZE else None)
    figure.update_layout(height=HEIGHT, xaxis_title="Subsamples rejected", dragmode=False)
    return theme.captioned(
        figure, f"{_SUBSAMPLES:,} subsamples of {size}, tested against N(71, 14²) at 5%."
    )


def _described(fit: Fit) -> str:
    rows: Floats = fit.theta.reshape(-1, 3) if fit.theta.size > 2 else np.append(1, fit.theta)[None]
    if len(rows) == 1:
        return f"The fitted normal has mean {rows[0, 1]:.1f} and sd {rows[0, 2]:.1f} minutes."
    groups = [f"{weight:.0%} near {mean:.0f}" for weight, mean, _ in rows]
    return f"Its groups: {formatting.listing(groups)} minutes."
