"""Levels given other columns: of the verdict, the check of terms, bands, ε* and intervals."""

import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

import gofcore as gof
from gofcore.arrays import Floats
from validation.levels.incomplete import holds
from validation.tables import table

SAMPLES, REPLICATES, ALPHA = 600, 59, 0.05
CLAIM_SAMPLES, CLAIM_REPLICATES = 150, 199
#: Each family's law where the terms add up to `shift`.
LAWS: dict[str, Callable[[Any], Any]] = {
    "normal": lambda shift: stats.norm(20 + 4 * shift, 4),
    "logistic": lambda shift: stats.logistic(20 + 4 * shift, 2),
    "student_t": lambda shift: stats.t(4, 20 + 4 * shift, 3),
    "gumbel": lambda shift: stats.gumbel_r(20 + 4 * shift, 3),
    "gev": lambda shift: stats.genextreme(-0.1, 20 + 4 * shift, 3),
    "lognormal": lambda shift: stats.lognorm(0.6, scale=10 * np.exp(shift / 2)),
    "weibull": lambda shift: stats.weibull_min(1.5, scale=10 * np.exp(shift / 2)),
    "loglogistic": lambda shift: stats.fisk(3, scale=10 * np.exp(shift / 2)),
    "exponential": lambda shift: stats.expon(scale=10 * np.exp(shift / 2)),
    "gamma": lambda shift: stats.gamma(3, scale=3 * np.exp(shift / 2)),
    "poisson": lambda shift: stats.poisson(4 * np.exp(shift / 2)),
    "negative_binomial": lambda shift: stats.nbinom(3, 3 / (3 + 6 * np.exp(shift / 2))),
}
OTHER_SIZES = (
    ("normal", "rounded"),
    ("normal", "a spread for each group"),
    ("gamma", "rounded"),
    ("weibull", "censored"),
    ("lognormal", "censored"),
)
CLAIMS = (
    ("normal", "normal"),
    ("weibull", "weibull"),
    ("negative_binomial", "negative_binomial"),
    ("normal", "gumbel"),
    ("lognormal", "gamma"),
)


def draw(truth: str, n: int, effects: int, rng: np.random.Generator, kind: str = "") -> gof.Sample:
    """Three groups, and numbers for the other effects. The terms add up to 0 at the typical row."""
    groups, numbers = rng.permutation(n) % 3, rng.normal(size=(effects - 2, n))
    shift = (groups - 1) / 2 + numbers.sum(axis=0) / np.sqrt(effects - 2)
    x = LAWS[truth](shift - shift.mean()).rvs(random_state=rng)
    given = {"group": groups.astype(str), **{f"x{j}": each for j, each in enumerate(numbers)}}
    if kind == "censored":
        limits = rng.uniform(0, 30 + 10 * groups)
        return gof.make_sample(np.minimum(x, limits), x <= limits, given=given)
    if kind == "a spread for each group":
        x += groups * rng.normal(0, 4, n)
        return gof.make_sample(x, given=given, spread="group")
    return gof.make_sample((x / 2).round() * 2 if kind == "rounded" else x, given=given)


def _stream(*keys: object) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(keys).encode()))


def size(model: str, n: int, effects: int, kind: str = "", samples: int = SAMPLES) -> float:
    """Return how often the verdict rejects the true model."""
    rng = _stream(model, n, kind)
    found = [
        gof.goodness_of_fit(
            draw(model, n, effects, rng, kind),
            model,
            tests="verdict",
            replicates=REPLICATES,
            seed=seed,
        ).pvalue
        for seed in range(samples)
    ]
    return float(np.mean(np.array(found) <= ALPHA))


def _distance(fitted: gof.Fit, law: Any) -> float:
    grid: Floats = np.linspace(-40, 200, 2_401) + 0.05
    return float(np.abs(fitted.cdf(grid) - law.cdf(grid)).sum() * 0.1)


def claims(model: str, truth: str, samples: int = CLAIM_SAMPLES) -> list[str]:
    """Return how often each statement about the typical row holds, for 100 rows and 4 effects."""
    rng, law, found = _stream(model, truth), LAWS[truth](0.0), []
    for seed in range(samples):
        sample = draw(truth, 100, 4, rng)
        almost = gof.almost_fit(sample, model, replicates=CLAIM_REPLICATES, seed=seed)
        band = gof.confidence_band(almost.fit.observed)
        row = [holds(band, law), _distance(almost.fit, law) <= almost.epsilon_star]
        if model == truth:
            check = gof.check_terms(sample, model, replicates=REPLICATES, seed=seed)
            used = gof.use_fit(sample, model, replicates=CLAIM_REPLICATES, seed=seed)
            (low, high), tail = used.intervals["x0"], used.percentile(95).interval
            effect = (4 if model == "normal" else 0.5) / np.sqrt(2)
            row += [
                low <= effect <= high,
                tail[0] <= law.ppf(0.95) <= tail[1],
                check.pvalue > ALPHA,
            ]
        found.append(row)
    return [f"{share:.0%}" for share in np.mean(found, axis=0)] + [""] * 3 * (model != truth)


def section() -> str:
    rows = []
    for model, kind in [*((model, "") for model in LAWS), *OTHER_SIZES]:
        rates = size(model, 50, 10, kind), size(model, 150, 4, kind, SAMPLES // 2)
        rows.append((f"{model}, {kind}".strip(", "), *(f"{rate:.1%}" for rate in rates)))
        print(f"  {rows[-1]}", flush=True)
    header = ("Model", "Truth", "Band", "ε\\*", "An effect", "95th percentile", "No pattern found")
    return f"""\
## Given other columns

How often the verdict rejects the true model at 5%, given three groups and some numbers. The columns
rest on {SAMPLES} and {SAMPLES // 2} samples with {REPLICATES} replicates each,
for standard errors of 0.9% and 1.3%.

{table(("Model", "50 rows, 10 effects", "150 rows, 4 effects"), rows)}

How often each 95% statement holds, for 100 rows and 4 effects. The band, ε\\* and the
percentile are for the typical row.
With {CLAIM_SAMPLES} samples each, the standard error is 2%.

{table(header, [(*pair, *claims(*pair)) for pair in CLAIMS])}
"""
