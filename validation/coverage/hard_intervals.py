"""Coverage of `use_fit` where the data say least, and how often it calls a model rejected."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import stats

import gofcore as gof
from gofcore.analysis.use_fit.intervals import FitIntervals
from gofcore.analysis.use_fit.model_free import no_band
from gofcore.analysis.use_fit.rejection import CLEAR, is_clearly_rejected
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.distributions.model import Model
from gofcore.intervals.draws import parameter_draws
from validation import hiding
from validation.coverage.irregular import LEVEL, PERCENTILES, REPLICATES, marked
from validation.hiding import Kind, Law
from validation.levels.serial import autoregression
from validation.tables import NOTABLE_ERRORS, table

SAMPLES, REJECTION_SAMPLES = 300, 1_000
_NORMAL, _WEIBULL = "normal(mean=20, sd=4)", "weibull(shape=1.5, scale=10)"
_LOGNORMAL, _GAMMA = "lognormal(meanlog=2, sdlog=0.8)", "gamma(shape=3, scale=4)"
_GEV = "gev(location=10, scale=2, shape=0.1)"
_EFFECT = 0.5


@dataclass(frozen=True)
class Case:
    """Samples of n rows of a `kind`. `tuned` marks those on which constants were chosen."""

    data: str
    kind: Kind
    truth: str
    n: int
    tuned: bool = False
    effects: tuple[float, ...] = ()

    def samples(self, count: int) -> Iterator[gof.Sample]:
        rng = np.random.default_rng(zlib.crc32(f"{self.data} {self.truth} {self.n}".encode()))
        return (self.kind(Law(self.truth), self.n, rng) for _ in range(count))


def _cut(x: Floats, law: Law, share: float) -> gof.Sample:
    """Censor this share of the population: its top, or if the share is negative its bottom."""
    if share >= 0:
        limit = law.ppf(1 - share)
        return gof.make_sample(np.minimum(x, limit), event=x <= limit)
    limit = law.ppf(-share)
    return gof.make_sample(lower=np.where(x < limit, np.nan, x), upper=np.maximum(x, limit))


def one_limit(share: float, memory: float = 0) -> Kind:
    """Values with the ranks of an AR(1) series, censored at one limit."""
    series = autoregression(memory)
    return lambda law, n, rng: _cut(law.ppf(stats.norm.cdf(series(rng, n))), law, share)


def _dosed(law: Law, n: int, rng: np.random.Generator) -> gof.Sample:
    """The scale grows with a dose whose mean is 0, and the test stops at one time."""
    dose, limit = rng.permutation(np.linspace(-1, 1, n)), law.ppf(0.3)
    x = law.rvs(n, rng) * np.exp(_EFFECT * dose)
    return gof.make_sample(np.minimum(x, limit), event=x <= limit, given={"dose": dose})


def _complete(law: Law, n: int, rng: np.random.Generator) -> gof.Sample:
    return gof.make_sample(law.rvs(n, rng))


def _mixture(weight: float, mean: float, sd: float, n: int, *, tuned: bool = False) -> Case:
    first = f"weight1={1 - weight:g}, mean1=0, sd1=1"
    truth = f"normal_mixture(k=2, {first}, weight2={weight}, mean2={mean}, sd2={sd})"
    return Case(f"{weight:.0%} of N({mean}, {sd}²)", _complete, truth, n, tuned)


FEW_EVENTS = (
    Case("70% right-censored at random", hiding.right_censored(0.7), _WEIBULL, 30, tuned=True),
    Case("70% above one limit", one_limit(0.7), _LOGNORMAL, 25, tuned=True),
    Case("75% right-censored at random", hiding.right_censored(0.75), _GEV, 60, tuned=True),
    Case("70% right-censored at random", hiding.right_censored(0.7), _GAMMA, 30),
    Case("80% right-censored at random", hiding.right_censored(0.8), _LOGNORMAL, 40),
    Case("95% above one limit", one_limit(0.95), _WEIBULL, 200),
    Case("85% above one limit", one_limit(0.85), "exponential(scale=5)", 40),
    Case("75% below one limit", one_limit(-0.75), _LOGNORMAL, 40),
    Case("70% above one limit, given a dose", _dosed, _WEIBULL, 40, effects=(_EFFECT,)),
)
MIXTURES = (
    _mixture(0.05, 0.5, 4, 200, tuned=True),
    _mixture(0.1, 1, 0.05, 150, tuned=True),
    _mixture(0.05, 1, 3, 100),
    _mixture(0.03, 1, 6, 400),
    _mixture(0.1, 0.5, 2.5, 300),
)
# The memory, the share beyond the limit, the truth and n.
SERIES = (
    (0.8, 0.3, _NORMAL, 250),
    (0.6, -0.5, _LOGNORMAL, 100),
    (0.9, 0.6, _WEIBULL, 500),
    (0.5, 0.2, _GAMMA, 120),
    (0.3, 0.6, _NORMAL, 100),
    (-0.6, 0.3, _NORMAL, 150),
)
REJECTIONS = (
    (Case("true", _complete, _NORMAL, 30), "normal"),
    (Case("true", _complete, _GAMMA, 500), "gamma"),
    (Case("true", _complete, "poisson(mean=3)", 100), "poisson"),
    (Case("true, 30% censored", hiding.right_censored(0.3), _WEIBULL, 100), "weibull"),
    (Case("true, AR(0.8)", one_limit(0, 0.8), _NORMAL, 250), "normal"),
    (Case("wrong", _complete, _LOGNORMAL, 50), "normal"),
    (Case("wrong", _complete, "student_t(location=0, scale=1, df=3)", 200), "normal"),
    (Case("wrong, 30% censored", hiding.right_censored(0.3), _LOGNORMAL, 500), "weibull"),
)


def limits(sample: gof.Sample, model: Model, seed: int) -> Floats:
    """Return the limits of `use_fit` without its model-free band, which is most of its cost."""
    fitted = gof.fit(sample, model)
    draws = parameter_draws(fitted.source, fitted.batch(), REPLICATES, seed=seed)
    found = FitIntervals(
        fitted, draws, band=no_band(fitted.observed, LEVEL), level=LEVEL, seed=seed
    )
    return np.array(
        [*found.intervals.values(), *(found.percentile(q).interval for q in PERCENTILES)]
    ).T


def study(case: Case, count: int = SAMPLES) -> tuple[Floats, Floats]:
    """Return whether each interval held, and its width: the parameters, then the percentiles."""
    law, found = Law(case.truth), []
    for seed, sample in enumerate(case.samples(count)):
        try:
            found.append(limits(sample, Model(law.family), seed))
        except gof.GofError:
            continue
    low, high = np.moveaxis(np.array(found), 1, 0)
    true = np.r_[law.theta[0], case.effects, law.ppf(np.array(PERCENTILES) / 100)]
    return (low <= true) & (true <= high), high - low


def _row(case: Case, more: Callable[[Floats], list[str]] = lambda widths: []) -> list[object]:
    held, widths = study(case)
    cells, name = [marked(column) for column in held.T], Law(case.truth).family.name
    start = [case.data + " †" * case.tuned, f"`{name}`", case.n, len(held)]
    row = [*start, ", ".join(cells[:-3]), *cells[-3:], *more(widths)]
    print(f"  {row}", flush=True)
    return row


def _series_row(memory: float, share: float, truth: str, n: int) -> list[object]:
    _, whole = study(Case("uncensored", one_limit(0, memory), truth, n), SAMPLES // 6)
    data = f"AR({memory}), {abs(share):.0%} {'above' if share > 0 else 'below'} a limit"
    return _row(
        Case(data, one_limit(share, memory), truth, n),
        lambda widths: [f"{np.median(widths[:, -2]) / np.median(whole[:, -2]):.2f}"],
    )


def _sd_withheld(widths: Floats) -> list[str]:
    return [f"{np.isinf(widths[:, [2, 5]]).any(axis=1).mean():.2f}"]


def _rejection_row(case: Case, model: str) -> list[object]:
    count = REJECTION_SAMPLES if case.data.startswith("true") else REJECTION_SAMPLES // 10
    fits = (gof.fit(sample, model) for sample in case.samples(count))
    said = [is_clearly_rejected(fit, seed) for seed, fit in enumerate(fits)]
    return [f"`{model}`", case.data, f"`{case.truth}`", case.n, count, f"{np.mean(said):.3f}"]


def section() -> str:
    header = ["Data", "Family", "n", "Fitted", "Parameters", "1st", "Median", "99th"]
    rejections = ["Model", "It is", "Truth", "n", "Samples", "Said"]
    return f"""## Intervals where the data say least

How often the 95% intervals of `use_fit` held each parameter and three percentiles, with default
settings but for {REPLICATES} replicates, in {SAMPLES} samples a row. A sample that is refused, as
for too few events, is not counted. The Monte Carlo error is
{monte_carlo_error(LEVEL, SAMPLES):.3f}, and a bold share is over {NOTABLE_ERRORS} errors short.
The posterior's constants were chosen on other samples of the cases marked †, and on no others.

### Few events

{table(header, map(_row, FEW_EVENTS))}

### A rare component

Each truth mixes the standard normal with the component named. An sd that gets no limits counts as
held; the last column is the share of samples with one.

{table([*header, "An sd withheld"], (_row(case, _sd_withheld) for case in MIXTURES))}

### Serial and censored rows

The dependence is left to be detected. The last column is the width of the median's interval, over
that for an uncensored series.

{table([*header, "Width"], (_series_row(*each) for each in SERIES))}

### "The tests clearly reject"

How often an answer says so. For a true model that should be at most {CLEAR}; the Monte Carlo error
is {monte_carlo_error(CLEAR, REJECTION_SAMPLES):.3f}.

{table(rejections, (_rejection_row(*each) for each in REJECTIONS))}
"""
