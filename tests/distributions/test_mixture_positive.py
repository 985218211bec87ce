"""The mixtures that are fitted on logarithms, against plain formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gofcore as gof
from tests.fitting.samples import best


@pytest.mark.slow
@pytest.mark.parametrize("step", [0, 0.5])
def test_weibull_mixtures_reach_the_maximum(step):
    rng = np.random.default_rng(0)
    x = np.where(rng.random(300) < 0.3, 3 * rng.weibull(1.2, 300), 20 * rng.weibull(4, 300))
    x = np.round(x / step) * step if step else x

    def loglik(weight, *own):
        laws = [stats.weibull_min(own[j + 1], 0, own[j]) for j in (0, 2)]
        each = [
            (law.cdf(x + step / 2) - law.cdf(x - step / 2)) / step if step else law.pdf(x)
            for law in laws
        ]
        return np.log(weight * each[0] + (1 - weight) * each[1]).sum()

    fit = gof.fit(x, "weibull_mixture")
    assert fit.loglik == pytest.approx(best(loglik, [0.3, 3, 1.2, 20, 4])[1], abs=1e-4)
    assert fit.cdf(fit.ppf([0.01, 0.5, 0.999])) == pytest.approx([0.01, 0.5, 0.999])


def test_a_lognormal_mixture_is_a_normal_one_of_the_logs(waiting):
    x = waiting + np.random.default_rng(0).uniform(-0.5, 0.5, len(waiting))
    fit, plain = gof.fit(x, "lognormal_mixture"), gof.fit(np.log(x), "normal_mixture")
    assert_allclose(list(fit.params.values()), list(plain.params.values()))


@pytest.mark.parametrize("name", ["lognormal_mixture", "weibull_mixture"])
def test_a_rounded_zero_is_a_cell_for_a_mixture_too(name):
    family = gof.fit([1.0, 2, 3, 4, 9, 11, 12, 15] * 4, name).model.family
    truth = np.array([family.example])
    x = 2 * np.round(family.draw(np.random.default_rng(0), truth, 1, 2000)[0] / 2)
    assert x.min() == 0
    result = gof.goodness_of_fit(x, name, tests="verdict", replicates=99)
    assert result.fit.loglik >= family.loglik(result.fit.batch(), truth).item()
    assert (result.failed, result.pvalue > 0.01) == (0, True)
