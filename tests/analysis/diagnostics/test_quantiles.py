"""The quantile test's error bars and shares."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof

UNIFORM = "uniform(low=0, high=1)"


def test_error_bars_of_a_specified_model_are_beta_quantiles():
    x = np.random.default_rng(4).random(50)
    frame = gof.quantile_test(x, UNIFORM, levels=[0.9, 0.1, 0.5], alpha=0.2).to_frame()
    law = stats.beta(frame["rank"], 51 - frame["rank"])
    assert list(frame["sample"]) == list(np.sort(x)[[4, 24, 44]])
    for column, share in (("low", 0.1), ("high", 0.9)):
        assert law.cdf(frame[column]) == pytest.approx(share, abs=4 * np.sqrt(0.09 / 1999))


def test_shares_point_at_the_quantile_that_is_off():
    u = (np.arange(200) + 0.5) / 200
    x = np.interp(u, [0, 0.4, 0.6, 0.8, 1], [0, 0.4, 0.72, 0.8, 1])
    look = gof.quantile_test(x, UNIFORM, resolution=0, replicates=199)
    shares = look.to_frame()["share"]
    assert (shares.sum(), shares.argmax()) == pytest.approx((1, 2))
    assert "the 60% quantile counts most" in look.sentence()
    assert look.asymptotic_pvalue == pytest.approx(stats.chi2.sf(look.statistic, 4))


def test_a_laplace_model_by_the_mean_is_drawn_at_the_mean():
    x = np.random.default_rng(5).laplace(size=41)
    look = gof.quantile_test(x, "laplace", levels=0.5, estimator="mean", replicates=19)
    assert tuple(look.to_frame().loc[0, ["sample", "model"]]) == pytest.approx(
        (np.median(x), x.mean())
    )
