"""Each built-in family as scipy knows it, and samples from its typical member."""

import numpy as np
import pytest
from scipy import stats

from gofcore.distributions.registry import FAMILIES
from gofcore.recording.base import EXACT
from gofcore.recording.grid import EvenGrid


def pearson3(mean, sd, skew):
    """As a gamma law, whose support and far tails scipy has right."""
    return stats.gamma(4 / skew**2, mean - 2 * sd / skew, sd * skew / 2)


IN_SCIPY = {
    "normal": stats.norm,
    "lognormal": lambda meanlog, sdlog: stats.lognorm(sdlog, 0, np.exp(meanlog)),
    "exponential": lambda scale: stats.expon(0, scale),
    "shifted_exponential": stats.expon,
    "gamma": lambda shape, scale: stats.gamma(shape, 0, scale),
    "weibull": lambda shape, scale: stats.weibull_min(shape, 0, scale),
    "shifted_weibull": lambda threshold, scale, shape: stats.weibull_min(shape, threshold, scale),
    "shifted_lognormal": lambda threshold, mean, sd: stats.lognorm(sd, threshold, np.exp(mean)),
    "johnson_su": lambda location, scale, a, b: stats.johnsonsu(a, b, location, scale),
    "uniform": lambda low, high: stats.uniform(low, high - low),
    "laplace": stats.laplace,
    "logistic": stats.logistic,
    "cauchy": stats.cauchy,
    "student_t": lambda location, scale, df: stats.t(df, location, scale),
    "gumbel": stats.gumbel_r,
    "gev": lambda location, scale, shape: stats.genextreme(-shape, location, scale),
    "generalized_pareto": lambda location, scale, shape: stats.genpareto(shape, location, scale),
    "pareto": lambda shape, scale: stats.pareto(shape, 0, scale),
    "loglogistic": lambda shape, scale: stats.fisk(shape, 0, scale),
    "rayleigh": lambda scale: stats.rayleigh(0, scale),
    "inverse_gaussian": lambda mean, shape: stats.invgauss(mean / shape, 0, shape),
    "beta": stats.beta,
    "poisson": stats.poisson,
    "binomial": lambda trials, probability: stats.binom(int(trials), probability),
    "negative_binomial": lambda size, mean: stats.nbinom(size, size / (size + mean)),
    "geometric": lambda probability: stats.geom(probability, -1),
    "half_normal": lambda scale: stats.halfnorm(0, scale),
    "skew_normal": lambda location, scale, shape: stats.skewnorm(shape, location, scale),
    "pearson3": pearson3,
    "burr": lambda shape, power, scale: stats.burr12(shape, power, 0, scale),
    "triangular": lambda a, mode, b: stats.triang((mode - a) / (b - a), a, b - a),
    "von_mises": lambda mean, concentration: stats.vonmises_line(concentration, mean),
    "zeta": stats.zipf,
    "beta_binomial": lambda trials, alpha, beta: stats.betabinom(int(trials), alpha, beta),
}


# The mixtures have no twin in scipy, and tests of their own.
@pytest.fixture(params=[name for name, family in FAMILIES.items() if not family.components])
def family(request):
    return FAMILIES[request.param]


@pytest.fixture(scope="session")
def in_scipy():
    def frozen(family, theta):
        if family.name not in IN_SCIPY:
            pytest.skip(f"Add {family.name} to IN_SCIPY, if scipy has it.")
        return IN_SCIPY[family.name](*theta)

    return frozen


@pytest.fixture(scope="session")
def samples():
    """Draw a batch, rounded to `coarseness` times the interquartile range if that is not 0."""

    def draw(family, size, n, coarseness=0.0, theta=None):
        theta = np.array([theta or family.example], dtype=float)
        step = coarseness * np.ptp(family.ppf(np.array([[0.25, 0.75]]), theta))
        step = 1.0 if family.discrete else step
        values = family.draw(np.random.default_rng(n), theta, size, n)
        return (EvenGrid(step) if step else EXACT).record(values)

    return draw
