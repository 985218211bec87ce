"""Levels for series whose values are standard normal, but depend on the ones before."""

import zlib
from collections.abc import Callable

import numpy as np
from scipy import signal, stats

import gofcore as gof
from gofcore.arrays import Floats
from validation.incomplete import holds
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
        "AR(0.6)": autoregression(0.6),
        "AR(−0.6)": autoregression(-0.6),
        "GARCH": _garch(),
        "AR(0.9)": autoregression(0.9),
        "seasonal AR(1.6, −0.85)": autoregression(1.6, -0.85),
        "Clayton chain": _clayton,
    }


def _stream(*keys: object) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(keys).encode()))


def rejections(series: Series, model: str, n: int, samples: int = SAMPLES) -> Floats:
    """Return the shares rejected: as independent, so and with no warning, and as serial."""
    rng, found = _stream(model, n), []
    for seed in range(samples):
        x = series(rng, n)
        plain, serial = (
            gof.goodness_of_fit(
                x, model, tests="verdict", dependence=each, replicates=REPLICATES, seed=seed
            )
            for each in ("independent", "serial")
        )
        warned = any("=" in warning and "row" in warning for warning in plain.warnings)
        found.append((plain.pvalue, 1 if warned else plain.pvalue, serial.pvalue))
    return (np.array(found, dtype=float) <= ALPHA).mean(axis=0)


def claims(series: Series, n: int, samples: int = CLAIM_SAMPLES) -> Floats:
    """Return how often each serial statement holds, and then the plain mean's or a warning."""
    rng, law, found = _stream("claims", n), stats.norm(), []
    grid = np.linspace(-8, 8, 801)
    for seed in range(samples):
        x, options = series(rng, n), {"replicates": CLAIM_REPLICATES, "seed": seed}
        used = gof.use_fit(x, "normal", dependence="serial", replicates=CLAIM_REPLICATES, seed=seed)
        plain = gof.use_fit(x, "normal", replicates=CLAIM_REPLICATES, seed=seed)
        almost = gof.almost_fit(x, "normal", 1, ALPHA, *options.values(), dependence="serial")
        distance = np.abs(used.fit.cdf(grid) - law.cdf(grid)).sum() * 0.02
        spans = (*used.intervals.values(), used.percentile(95).interval, plain.intervals["mean"])
        truths = 0, 1, law.ppf(0.95), 0
        *inside, mean = (a <= truth <= b for (a, b), truth in zip(spans, truths, strict=True))
        bounds = holds(used.band, law), distance <= almost.epsilon_star
        found.append((*inside, *bounds, mean or bool(plain.warnings)))
    return np.mean(found, axis=0)


def section() -> str:
    made = truths()
    cases = [(name, series, "normal", N) for name, series in made.items()]
    cases += [(f"AR({r})", autoregression(r), SPECIFIED, n) for r, n in ((0.5, 50), (0.6, N))]
    cases += [
        ("independent t(5)", lambda rng, n: rng.standard_t(5, n), "normal", N),
        ("independent gamma(20)", lambda rng, n: rng.gamma(20, size=n), "normal", N),
    ]
    sizes, covered = [], []
    for name, series, model, n in cases:
        sizes.append((name, model, n, *(f"{r:.1%}" for r in rejections(series, model, n))))
        print(f"  {sizes[-1]}", flush=True)
    for name, n in (("independent", 100), ("AR(0.6)", 100), ("AR(0.6)", N), ("AR(0.9)", N)):
        covered.append((name, n, *(f"{share:.0%}" for share in claims(made[name], n))))
        print(f"  {covered[-1]}", flush=True)
    rejected = ("Series", "Model", "n", "As independent", "So, with no warning", "As serial")
    held = (
        "Series",
        "n",
        "Mean",
        "sd",
        "95th percentile",
        "Band",
        "ε\\*",
        "Plain mean, or a warning",
    )
    return f"""\
## Serial dependence

How often the verdict rejects at 5%. The values are standard normal but for the last two rows, which
show the power. With {SAMPLES} samples and {REPLICATES} replicates each,
a size has a standard error of 0.9%.

{table(rejected, sizes)}

How often each 95% statement holds with `dependence="serial"`. The last column is without it. With
{CLAIM_SAMPLES} samples each, the standard error is about 1.5%.

{table(held, covered)}
"""
