"""Coverage of the intervals, and the size of a mixture's verdict, for incomplete data."""

import zlib
from collections.abc import Iterator

import numpy as np

import gofcore as gof
from gofcore.arrays import Flags
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.distributions.model import Model
from validation import hiding
from validation.coverage.hard_intervals import limits
from validation.coverage.irregular import LEVEL, PERCENTILES, REPLICATES, marked
from validation.coverage.mixtures import ALPHA, SPIKE
from validation.hiding import Law
from validation.tables import NOTABLE_ERRORS, table

SAMPLES, SIZE_SAMPLES, SIZE_REPLICATES = 150, 100, 19
_WEIBULL, _NORMAL = "weibull(shape=1.5, scale=10)", "normal(mean=20, sd=4)"
_LOGNORMAL, _GAMMA = "lognormal(meanlog=2, sdlog=0.8)", "gamma(shape=3, scale=4)"
MIXTURE = "normal_mixture(k=2, weight1=0.4, mean1=20, sd1=2, weight2=0.6, mean2=28, sd2=3)"
CASES = (
    ("right-censored, 30%", _LOGNORMAL, 30),
    ("right-censored, 70%", _WEIBULL, 30),
    ("right-censored, 70%", _LOGNORMAL, 1000),
    ("stopped at one time, 70% censored", _WEIBULL, 50),
    ("three detection limits, 40% censored", _LOGNORMAL, 30),
    ("intervals, and 30% seen", _GAMMA, 50),
    ("six visits a row", _WEIBULL, 30),
    ("one inspection a row", _WEIBULL, 100),
    ("truncated", _NORMAL, 30),
    ("truncated", _LOGNORMAL, 1000),
    ("truncated to the middle 60%", _WEIBULL, 100),
    ("truncated to the 60th to 98th percentiles", _NORMAL, 300),
    ("late entry, 45% censored", _WEIBULL, 100),
    ("seven unequal classes", _NORMAL, 30),
    ("seven unequal classes", _GAMMA, 1000),
    ("truncated, censored and rounded", _NORMAL, 100),
    ("rounded down", _WEIBULL, 30),
    ("counts with an open top class", "poisson(mean=3)", 50),
    ("right-censored, 30%", "gev(location=10, scale=2, shape=0.1)", 50),
    ("right-censored, 30%", MIXTURE, 100),
)
SIZES = ("right-censored, 30%", "three detection limits, 40% censored", "late entry, 45% censored")
SIZE_N = 100


def _between(low: float, high: float) -> hiding.Kind:
    """Keep the values between two quantiles."""
    return lambda law, n, rng: gof.make_sample(
        law.ppf(rng.uniform(low, high, n)), truncated=(law.ppf(low), law.ppf(high))
    )


def _open_top(law: Law, n: int, rng: np.random.Generator) -> gof.Sample:
    x, top = law.rvs(n, random_state=rng), law.ppf(0.6)
    return gof.make_sample(lower=np.minimum(x, top), upper=np.where(x < top, x, np.nan))


KINDS = hiding.KINDS | {
    "counts with an open top class": _open_top,
    "truncated to the middle 60%": _between(0.2, 0.8),
    "truncated to the 60th to 98th percentiles": _between(0.6, 0.98),
}


def _samples(kind: str, truth: str, n: int, count: int) -> Iterator[gof.Sample]:
    law, rng = Law(truth), np.random.default_rng(zlib.crc32(f"{kind} {truth} {n}".encode()))
    return (KINDS[kind](law, n, rng) for _ in range(count))


def held(kind: str, truth: str, n: int) -> Flags:
    """Return a row for each sample that could be fitted: the parameters, then the percentiles."""
    law, rows = Law(truth), []
    true = np.append(law.theta, law.ppf(np.array(PERCENTILES) / 100))
    for seed, sample in enumerate(_samples(kind, truth, n, SAMPLES)):
        try:
            low, high = limits(sample, Model(law.family), seed)
        except gof.GofError:
            continue
        rows.append((low <= true) & (true <= high))
    return np.array(rows)


def size_row(kind: str) -> list[object]:
    """Count a true mixture's spikes, and the verdict's rejections."""
    spikes = rejected = 0
    for seed, sample in enumerate(_samples(kind, MIXTURE, SIZE_N, SIZE_SAMPLES)):
        result = gof.goodness_of_fit(
            sample, "normal_mixture(k=2)", tests="verdict", replicates=SIZE_REPLICATES, seed=seed
        )
        sds = result.fit.theta[0, 2::3]
        spikes += sds.min() < SPIKE * sds.max()
        rejected += result.pvalue is not None and result.pvalue <= ALPHA
    return [kind, f"{spikes / SIZE_SAMPLES:.3f}", f"{rejected / SIZE_SAMPLES:.3f}"]


def section() -> str:
    rows, found = [], [held(*case) for case in CASES]
    for (kind, truth, n), each in zip(CASES, found, strict=True):
        cells, name = [marked(column) for column in each.T], Law(truth).family.name
        rows.append([kind, f"`{name}`", f"{n:,}", len(each), ", ".join(cells[:-3]), *cells[-3:]])
    header = ["Data", "Family", "n", "Fitted", "Parameters", "1st", "Median", "99th"]
    parameters = np.concatenate([each[:, :-3].ravel() for each in found]).mean()
    percentiles = np.concatenate([each[:, -3:] for each in found]).mean()
    truths = ", ".join(dict.fromkeys(f"`{truth}`" for _, truth, _ in CASES))
    error = monte_carlo_error(LEVEL, SAMPLES)
    return f"""## Intervals for incomplete data

How often the 95% intervals of `use_fit` held each parameter and three percentiles of the whole
population, in {SAMPLES} samples a row with {REPLICATES} replicates each.
The Monte Carlo error is {error:.3f}, and a bold share is over {NOTABLE_ERRORS} errors short.

{table(header, rows)}

Over all rows, the parameters' intervals cover {parameters:.3f} and the percentiles'
{percentiles:.3f}. The truths are {truths}.

For that mixture, in {SIZE_SAMPLES} samples of {SIZE_N}: the share of fits with a spike, and the
share that the verdict rejects at α = {ALPHA} with {SIZE_REPLICATES} replicates
(error {monte_carlo_error(ALPHA, SIZE_SAMPLES):.3f}).

{table(["Data", "Spikes", "Size"], map(size_row, SIZES))}
"""
