"""A frozen distribution of scipy's means the same law here, and accepts its own draws."""

import numpy as np
import pytest
from scipy import special, stats

import gofcore as gof
from gofcore.distributions.parsing import as_model


@pytest.mark.parametrize(
    "law",
    [
        stats.vonmises(2, loc=2.5),
        stats.vonmises(0),
        stats.vonmises_line(2, loc=2.5),
        stats.wrapcauchy(0.5, loc=2.5),
        stats.nbinom(2.5, 0.3),
        stats.nbinom(2.5, 0.3, loc=1),
    ],
)
def test_a_law_accepts_its_own_draws(law):
    x = law.rvs(100, random_state=1)
    assert gof.goodness_of_fit(x, law, tests="verdict", replicates=99).pvalue > 0.05


def test_vonmises_is_von_mises():
    assert str(as_model(stats.vonmises(2, loc=2.5))) == "von_mises(mean=2.5, concentration=2)"
    assert as_model(stats.vonmises(2, scale=180 / np.pi)).family.period == pytest.approx(360)
    x = stats.vonmises(2, loc=2.5).rvs(100, random_state=0)
    kappa, mean, _ = stats.vonmises.fit(x)
    for model in ("scipy.vonmises", stats.vonmises):
        assert gof.fit(x, model).params == pytest.approx({"mean": mean, "concentration": kappa})


def test_a_far_tail_of_counts_is_not_added_up_term_by_term():
    model, far = as_model(stats.zipf(2.6)), np.array([[10.0, 1e6, 1e12]])
    expected = special.zeta(2.6, far + 1) / special.zeta(2.6)
    assert model.family.cdf_sf(far, model.template[None])[1] == pytest.approx(
        expected, rel=1e-3, abs=0
    )
