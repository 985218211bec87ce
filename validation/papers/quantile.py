"""The covariance matrices of Rublík (1997), and the size of the quantile test."""

import numpy as np
from scipy import special

from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.calibration.replicates import simulate
from gofcore.calibration.source import Source
from gofcore.distributions.parsing import as_model
from gofcore.methods.quantiles.chi_square import DEFAULT_LEVELS, Quantile
from gofcore.recording.base import EXACT
from validation.tables import beside, table

# The family, the estimator, and where Σ comes from.
CASES = (
    ("shifted_exponential", "median", "(37)"),
    ("exponential", "median", "(37)"),
    ("pareto", "median", "(37)"),
    ("laplace", "median", "(52)"),
    ("laplace", "mean", "(63)"),
    ("normal", "median", "quadrature"),
    ("gamma", "median", "quadrature"),
    ("weibull", "median", "quadrature"),
)
# The model, n, and the rounding step in interquartile ranges.
SIZE_CASES = (
    ("gamma", 30, 0.0),
    ("student_t", 50, 0.0),
    ("gev", 50, 0.0),
    ("beta", 30, 0.0),
    ("normal_mixture(k=2)", 100, 0.0),
    ("normal", 50, 0.4),
    ("gamma", 50, 0.4),
    ("laplace", 50, 0.4),
)

_LARGE_N, _COVARIANCE_SAMPLES = 4_000, 10_000
_SIZE_SAMPLES = 20_000
_NESTED_SAMPLES, _NESTED_REPLICATES = 1_000, 19


def simulated(name: str, estimator: str, n: int, samples: int) -> tuple[Quantile, Floats, Floats]:
    """Return the test for a typical member of a family, and √n·Δ and T of its refitted samples."""
    model = as_model(name)
    theta = np.array([model.family.example], dtype=float)
    test = Quantile(estimator=estimator).bind(model, theta, n, EXACT)
    differences, statistics = simulate(
        [test.differences, test], Source(model, theta, EXACT, n), samples
    ).values
    return test, np.sqrt(n) * differences, statistics


def covariance_with_error(differences: Floats) -> tuple[Floats, Floats]:
    """Return the sample covariance matrix, and each entry's standard error."""
    centred = differences - differences.mean(axis=0)
    products = centred[:, :, None] * centred[:, None, :]
    return products.mean(axis=0), products.std(axis=0) / np.sqrt(len(products))


def rejection_rate(name: str, n: int, step: float, samples: int, replicates: int) -> float:
    """Return how often the simulated p-value rejects a true model at the 5% level."""
    family = as_model(name).family
    theta = np.array([family.example], dtype=float)
    step *= float(np.ptp(family.ppf(np.array([[0.25, 0.75]]), theta)))
    rows = family.draw(np.random.default_rng(0), theta, samples, n)
    rows = step * np.round(rows / step) if step else rows
    results = (
        goodness_of_fit(
            x, name, tests="quantile", resolution=step, replicates=replicates, seed=seed
        )
        for seed, x in enumerate(rows)
    )
    return sum(result["quantile"].pvalue <= 0.05 for result in results) / samples


def _title(name: str, estimator: str) -> str:
    return f"`{name}`" + (f" by the {estimator}" if name == "laplace" else "")


def _covariances() -> str:
    rows = []
    for name, estimator, source in CASES:
        test, differences, _ = simulated(name, estimator, _LARGE_N, _COVARIANCE_SAMPLES)
        ours, error = covariance_with_error(differences)
        cells = [
            beside(round(test.covariance[at], 4), ours[at], error[at], 4)
            for at in ((0, 0), (1, 1), (3, 3), (1, 2), (0, 3))
        ]
        worst = (np.abs(ours - test.covariance) / error).max()
        rows.append([_title(name, estimator), source, *cells, f"{worst:.1f}"])
    return table(["Model", "Σ from", "Σ₁₁", "Σ₂₂", "Σ₄₄", "Σ₂₃", "Σ₁₄", "Worst"], rows)


def _chi_square_sizes() -> str:
    limit, sizes, rows = special.chdtri(len(DEFAULT_LEVELS), 0.05), (30, 100, 1000), []
    for name, estimator, _ in CASES:
        shares = [(simulated(name, estimator, n, _SIZE_SAMPLES)[2] > limit).mean() for n in sizes]
        cells = [beside(0.05, share, monte_carlo_error(share, _SIZE_SAMPLES)) for share in shares]
        rows.append([_title(name, estimator), *cells])
    return table(["Model", *(f"n = {n:,}" for n in sizes)], rows)


def _simulated_sizes() -> str:
    rows = []
    for name, n, step in SIZE_CASES:
        share = rejection_rate(name, n, step, _NESTED_SAMPLES, _NESTED_REPLICATES)
        cell = beside(0.05, share, monte_carlo_error(0.05, _NESTED_SAMPLES))
        rows.append([f"`{name}`", n, f"to {step} interquartile ranges" if step else "no", cell])
    return table(["Model", "n", "Rounded", "Nominal / rejected"], rows)


def section() -> str:
    return f"""\
## Quantile test

Rublík (1997) prints formulas and no simulations, so each formula stands beside a simulation. All
parameters are fitted, and the levels are {", ".join(map(str, DEFAULT_LEVELS))}.

### Covariance matrices

Σ, beside the covariance of √n·Δ in {_COVARIANCE_SAMPLES:,} samples of {_LARGE_N:,} values. "Worst"
is the largest difference among all ten distinct entries, in standard errors.

{_covariances()}

The first three rows are alike because their samples are transforms of the same uniform values.

### Size of the χ² approximation

The nominal 5%, beside the share of {_SIZE_SAMPLES:,} true models that χ² rejects.

{_chi_square_sizes()}

The bold cells are the error of the limit law in small samples, which is why the test's p-value is
simulated.

### Size of the simulated p-value

It is exact for exact values from a location-scale family. Otherwise the null law depends on the
fit, so the size needs checking: {_NESTED_SAMPLES:,} samples for each row, with {_NESTED_REPLICATES}
replicates each.

{_simulated_sizes()}

A mixture's replicates share the Σ of the sample's fit, which makes the test a little conservative.
"""
