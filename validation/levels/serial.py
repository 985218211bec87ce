"""Levels for series whose values are standard normal, but depend on the ones before."""

import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import signal, stats

import gofcore as gof
from gofcore.arrays import Floats
from validation.levels.incomplete import holds
from validation.tables import table

SAMPLES, REPLICATES, N, ALPHA = 600, 99, 250, 0.05
CLAIM_SAMPLES, CLAIM_REPLICATES = 300, 199
SPECIFIED = "normal(mean=0, sd=1)"
Series = Callable[[np.random.Generator, int], Floats]
_BURN_IN = 300


def autoregression(*coefficients: float) -> Series:
    """Return a maker of Gaussian autoregressions with variance 1."""
    lags = [1, *-np.array(coefficients)]
    sd = np.linalg.norm(signal.lfilter([1.0], lags, signal.unit_impulse(2_000)))
    return lambda rng, n: signal.lfilter([1], lags, rng.normal(size=n + _BURN_IN))[-n:] / sd


def _garch_paths(noise: Floats) -> Floats:
    paths, variance = np.empty_like(noise), np.ones(noise.shape[1:])
    for t, shock in enumerate(noise):
        paths[t] = np.sqrt(variance) * shock
        variance = 0.05 + 0.1 * paths[t] ** 2 + 0.85 * variance
    return paths[_BURN_IN:]


def _garch() -> Series:
    """GARCH(1, 1) with weights 0.1 and 0.85, made normal through its own distribution."""
    pilot = _garch_paths(np.random.default_rng(0).normal(size=(_BURN_IN + 500, 4_000)))
    scores = np.linspace(-4.5, 4.5, 91)
    quantiles = np.quantile(pilot, stats.norm.cdf(scores))
    return lambda rng, n: np.interp(_garch_paths(rng.normal(size=n + _BURN_IN)), quantiles, scores)


def _clayton(rng: np.random.Generator, n: int) -> Floats:
    """A Markov chain with Clayton's copula at 2, whose low values come in long runs."""
    u = rng.random(n)
    for t in range(1, n):
        u[t] = ((u[t] ** (-2 / 3) - 1) / u[t - 1] ** 2 + 1) ** -0.5
    return stats.norm.ppf(u)


def truths() -> dict[str, Series]:
    return {
        "independent": autoregression(0),
        "AR(0.3)": autoregression(0.3),
        "AR(0.6)": autoregression(0.6),
        "AR(0.8)": autoregression(0.8),
        "AR(−0.6)": autoregression(-0.6),
        "AR(−0.8)": autoregression(-0.8),
        "GARCH": _garch(),
        "AR(0.9)": autoregression(0.9),
        "seasonal AR(1.6, −0.85)": autoregression(1.6, -0.85),
        "Clayton chain": _clayton,
    }


def _stream(*keys: object) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(keys).encode()))


def rejections(series: Series, model: str, n: int, samples: int = SAMPLES) -> Floats:
    """Return the shares rejected as independent and by default, and the share found serial."""
    rng, found = _stream(model, n), []
    for seed in range(samples):
        x = series(rng, n)
        plain, default = (
            gof.goodness_of_fit(
                x, model, tests="verdict", dependence=each, replicates=REPLICATES, seed=seed
            )
            for each in ("independent", "auto")
        )
        rejected = np.array([plain.pvalue, default.pvalue]) <= ALPHA
        found.append((*rejected, default.dependence == "serial"))
    return np.mean(found, axis=0)


def claims(series: Series, n: int, samples: int = CLAIM_SAMPLES) -> Floats:
    """Return how often each statement holds by default."""
    rng, law, found = _stream("claims", n), stats.norm(), []
    grid = np.linspace(-8, 8, 801)
    for seed in range(samples):
        x = series(rng, n)
        used = gof.use_fit(x, "normal", replicates=CLAIM_REPLICATES, seed=seed)
        almost = gof.almost_fit(x, "normal", 1, ALPHA, CLAIM_REPLICATES, seed)
        distance = np.abs(used.fit.cdf(grid) - law.cdf(grid)).sum() * 0.02
        spans = (*used.intervals.values(), used.percentile(1).interval)
        truths = 0, 1, law.ppf(0.01)
        inside = (a <= truth <= b for (a, b), truth in zip(spans, truths, strict=True))
        found.append((*inside, holds(used.band, law), distance <= almost.epsilon_star))
    return np.mean(found, axis=0)


def _counts(series: Series) -> Series:
    return lambda rng, n: stats.poisson(2).ppf(stats.norm.cdf(series(rng, n)))


def _censored(series: Series) -> Callable[[np.random.Generator, int], Any]:
    def made(rng: np.random.Generator, n: int) -> gof.Sample:
        x = series(rng, n)
        return gof.make_sample(np.minimum(x, 0.3), event=x < 0.3)

    return made


def size_cases() -> list[tuple[str, Series, str, int]]:
    made = truths()
    cases = [(name, series, "normal", N) for name, series in made.items()]
    cases += [("AR(0.8)", made["AR(0.8)"], "normal", n) for n in (50, 1_000)]
    cases += [("AR(0.8), 38% censored", _censored(made["AR(0.8)"]), "normal", N)]
    cases += [("AR(0.8), counts", _counts(made["AR(0.8)"]), "poisson", N)]
    given = ((0, 100), (0.15, N), (0.5, 50), (0.8, N), (-0.8, N))
    return cases + [(f"AR({r})", autoregression(r), SPECIFIED, n) for r, n in given]


POWER_CASES: list[tuple[str, Series, str, int]] = [
    ("independent t(5)", lambda rng, n: rng.standard_t(5, n), "normal", 100),
    ("independent gamma(20)", lambda rng, n: rng.gamma(20, size=n), "normal", N),
    ("independent N(0.25, 1)", lambda rng, n: rng.normal(0.25, size=n), SPECIFIED, 100),
    ("independent N(0.5, 1)", lambda rng, n: rng.normal(0.5, size=n), SPECIFIED, 30),
]
CLAIM_CASES = (
    ("independent", 100),
    ("AR(0.3)", 100),
    ("AR(0.8)", N),
    ("AR(−0.8)", N),
    ("AR(0.9)", N),
    ("GARCH", 1_500),
)


def section() -> str:
    made, sizes, covered = truths(), [], []
    for name, series, model, n in (*size_cases(), *POWER_CASES):
        sizes.append((name, model, n, *(f"{r:.1%}" for r in rejections(series, model, n))))
        print(f"  {sizes[-1]}", flush=True)
    for name, n in CLAIM_CASES:
        covered.append((name, n, *(f"{share:.0%}" for share in claims(made[name], n))))
        print(f"  {covered[-1]}", flush=True)
    rejected = ("Series", "Model", "n", "As independent", "By default", "Taken as serial")
    held = ("Series", "n", "Mean", "sd", "1st percentile", "Band", "ε\\*")
    return f"""\
## Serial dependence

How often the verdict rejects at 5%. The model is true but for the last four rows, which show the
power. With {SAMPLES} samples and {REPLICATES} replicates each, a size has a standard error of 0.9%.

{table(rejected, sizes)}

How often each 95% statement holds by default. With {CLAIM_SAMPLES} samples each, the
standard error is about 1.5%.

{table(held, covered)}
"""
