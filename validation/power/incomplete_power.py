"""The verdict's power on right-censored samples, beside Anderson–Darling on Kaplan–Meier."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

import gofcore as gof
from gofcore.arrays import Floats
from gofcore.calibration import pvalues
from gofcore.fitting.estimating import estimate
from gofcore.recording.incomplete.kinds import Incomplete
from gofcore.recording.incomplete.rows import Rows
from validation.tables import table

SAMPLES, REPLICATES, N, ALPHA = 300, 99, 100, 0.05
SHARES = (0.3, 0.62)
Draw = Callable[[np.random.Generator, int], Floats]


def _of(law: Any) -> Draw:
    return lambda rng, n: law.rvs(n, random_state=rng)


def _either(share: float, first: Any, second: Any) -> Draw:
    return lambda rng, n: np.where(rng.random(n) < share, _of(first)(rng, n), _of(second)(rng, n))


def _bathtub(rng: np.random.Generator, n: int) -> Floats:
    return np.minimum(4 * rng.weibull(0.5, n), rng.weibull(4, n))


CASES: dict[str, tuple[str, Draw]] = {
    "lognormal": ("weibull", _of(stats.lognorm(1))),
    "bathtub": ("weibull", _bathtub),
    "two modes": ("weibull", _either(0.5, stats.lognorm(0.3), stats.lognorm(0.3, scale=2.5))),
    "log-logistic": ("weibull", _of(stats.fisk(2))),
    "early failures": ("weibull", _either(0.1, stats.expon(scale=0.3), stats.weibull_min(3))),
    "Weibull": ("lognormal", _of(stats.weibull_min(1.5))),
    "gamma(1.5)": ("exponential", _of(stats.gamma(1.5))),
    "gamma(6)": ("normal", _of(stats.gamma(6))),
}


def anderson_darling(rows: Rows, u: Floats) -> Floats:
    """Return ∫ (Kaplan–Meier − t)² / (t(1 − t)) dt up to each sample's largest value."""
    order = np.argsort(u, axis=1)
    u, seen = (
        np.take_along_axis(u, order, 1),
        np.take_along_axis(np.atleast_2d(rows.seen), order, 1),
    )
    u = u.clip(1e-300, 1 - 1e-16)
    level = 1 - np.cumprod(1 - seen / np.arange(u.shape[1], 0, -1), axis=1)[:, :-1]
    inner = level**2 * np.diff(np.log(u)) - (1 - level) ** 2 * np.diff(np.log1p(-u))
    return inner.sum(axis=1) - np.log1p(-u[:, 0]) - u[:, -1]


def rival_pvalue(fit: gof.Fit, rng: np.random.Generator) -> float:
    """Calibrate that statistic on replicates that are censored and refitted as the verdict's."""
    recording, family = fit.observed.recording, fit.model.family
    assert isinstance(recording, Incomplete)
    known, drawn = fit.observed.known, recording.draw_rows(family, fit.theta, N, rng, REPLICATES)
    null = anderson_darling(
        drawn, family.cdf(drawn.values, estimate(fit.model, drawn.batch(), fit.theta))
    )
    seen = anderson_darling(known, family.cdf(known.values[None], fit.theta))
    return float(pvalues.simulated_pvalues(seen, null[~np.isnan(null)])[0])


def censored(draw: Draw, share: float, rng: np.random.Generator) -> Callable[[], gof.Sample]:
    """Return a maker of samples whose limits are uniform from 0, and censor this share."""
    pilot = draw(rng, 20_000)
    ends = np.geomspace(np.quantile(pilot, 0.05), 50 * np.median(pilot), 400)
    end = ends[np.argmin([abs(np.minimum(pilot / each, 1).mean() - share) for each in ends])]

    def make() -> gof.Sample:
        x, limits = draw(rng, N), rng.uniform(0, end, N)
        return gof.make_sample(np.minimum(x, limits), event=x <= limits)

    return make


def run(name: str, share: float, samples: int = SAMPLES) -> Floats:
    """Return the power of the verdict and of the rival."""
    model, draw = CASES[name]
    rng = np.random.default_rng([list(CASES).index(name), round(100 * share)])
    make, found = censored(draw, share, rng), []
    for seed in range(samples):
        result = gof.goodness_of_fit(
            make(), model, tests="verdict", replicates=REPLICATES, seed=seed
        )
        found.append((result.pvalue, rival_pvalue(result.fit, rng)))
    return (np.array(found, dtype=float) <= ALPHA).mean(axis=0)


def section() -> str:
    found = np.array([[run(name, share) for share in SHARES] for name in CASES])
    found = np.concatenate([found, found.mean(axis=0, keepdims=True)])
    names = [(name, model) for name, (model, _) in CASES.items()] + [("Mean", "")]
    rows = [
        (*name, *(" / ".join(f"{power:.2f}" for power in test) for test in powers.T))
        for name, powers in zip(names, found, strict=True)
    ]
    header = ("Truth", "Model", "The verdict", "AD on Kaplan–Meier")
    return f"""\
### Power on censored samples

Samples of {N} with uniform limits, {SHARES[0]:.0%} / {SHARES[1]:.0%} of them censored.
With {SAMPLES} samples and {REPLICATES} replicates each, a power has a standard error of at most
{0.5 / SAMPLES**0.5:.3f}. The rival is the Anderson–Darling distance from the Kaplan–Meier
estimate, calibrated in the same way.

{table(header, rows)}
"""
