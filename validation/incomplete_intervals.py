"""Coverage of the intervals, and the size of a mixture's verdict, for incomplete data."""

import zlib
from collections.abc import Iterator

import numpy as np

import gofcore as gof
from gofcore.arrays import Flags
from gofcore.calibration.draws import parameter_draws
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.models.model import Model
from validation.hiding import KINDS, Law
from validation.irregular import LEVEL, PERCENTILES, REPLICATES, marked
from validation.mixtures import ALPHA, SPIKE
from validation.tables import NOTABLE_ERRORS, table

SAMPLES, SIZE_SAMPLES, SIZE_REPLICATES = 200, 150, 19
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
    ("one inspection a row", _WEIBULL, 100),
    ("truncated", _NORMAL, 30),
    ("truncated", _LOGNORMAL, 1000),
    ("late entry, 45% censored", _WEIBULL, 100),
    ("seven unequal classes", _NORMAL, 30),
    ("seven unequal classes", _GAMMA, 1000),
    ("truncated, censored and rounded", _NORMAL, 100),
    ("right-censored, 30%", "gev(location=10, scale=2, shape=0.1)", 50),
    ("right-censored, 30%", MIXTURE, 100),
)
SIZES = ("right-censored, 30%", "three detection limits, 40% censored", "late entry, 45% censored")
SIZE_N = 100


def _samples(kind: str, truth: str, n: int, count: int) -> Iterator[gof.Sample]:
    law, rng = Law(truth), np.random.default_rng(zlib.crc32(f"{kind} {truth} {n}".encode()))
    return (KINDS[kind](law, n, rng) for _ in range(count))


def held(kind: str, truth: str, n: int) -> Flags:
    """Return a row for each sample that could be fitted: the parameters, then the percentiles."""
    law, levels, rows = Law(truth), np.array([PERCENTILES]) / 100, []
    true = np.append(law.theta, law.ppf(levels))
    for seed, sample in enumerate(_samples(kind, truth, n, SAMPLES)):
        try:
            fitted = gof.fit(sample, Model(law.family))
        except gof.GofError:
            continue
        theta = parameter_draws(fitted.source, fitted.observed.batch(), REPLICATES, seed=seed).theta
        drawn = np.sort(np.hstack([theta, law.family.ppf(levels, theta)]), axis=0)
        rows.append((drawn[1] <= true) & (true <= drawn[-2]))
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

How often the 95% limits from {REPLICATES} posterior draws held each parameter and three percentiles
of the whole population, in {SAMPLES} samples a row. The Monte Carlo error is {error:.3f}, and a
bold share is over {NOTABLE_ERRORS} errors short.

{table(header, rows)}

Over all rows, the parameters' intervals cover {parameters:.3f} and the percentiles'
{percentiles:.3f}. The truths are {truths}.

For that mixture, in {SIZE_SAMPLES} samples of {SIZE_N}: the share of fits with a spike, and the
share that the verdict rejects at α = {ALPHA} with {SIZE_REPLICATES} replicates
(error {monte_carlo_error(ALPHA, SIZE_SAMPLES):.3f}).

{table(["Data", "Spikes", "Size"], map(size_row, SIZES))}
"""
