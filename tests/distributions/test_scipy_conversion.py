"""scipy's frozen distributions and random variables mean the same laws here."""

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


X = np.random.default_rng(0).gamma(6, size=40)
QUICK = {"replicates": 99}


@pytest.mark.parametrize(
    ("variable", "model"),
    [
        (stats.Normal(), "normal(mean=0, sd=1)"),
        (stats.Normal(mu=6, sigma=2.5), "normal(mean=6, sd=2.5)"),
        (stats.Uniform(a=0, b=20), "uniform(low=0, high=20)"),
        (stats.Normal, "normal"),
    ],
)
def test_scipys_variables_become_built_in_models(variable, model):
    assert str(gof.fit(X, variable).model) == model


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variable", "frozen"),
    [
        (2.5 * stats.Normal() + 6, stats.norm(6, 2.5)),
        (stats.exp(stats.Normal(mu=1.7, sigma=0.4)), stats.lognorm(0.4, scale=np.exp(1.7))),
        (stats.make_distribution(stats.gamma)(a=6), stats.gamma(6)),
        (stats.truncate(stats.Normal(mu=6, sigma=3), lb=0), stats.truncnorm(-2, 99, 6, 3)),
        (stats.Mixture([stats.Normal(mu=6, sigma=2)] * 2), stats.norm(6, 2)),
    ],
)
@pytest.mark.parametrize("x", [X, X.round()], ids=["exact", "rounded"])
def test_any_other_variable_gets_the_answers_of_its_frozen_twin(variable, frozen, x):
    ours, theirs = (gof.goodness_of_fit(x, law, **QUICK) for law in (variable, frozen))
    assert ours.fit.loglik == pytest.approx(theirs.fit.loglik)
    assert ours["ad"].statistic == pytest.approx(theirs["ad"].statistic)
    assert ours["ad"].pvalue == pytest.approx(theirs["ad"].pvalue, abs=0.25)
    assert "distribution" in repr(ours)
    assert gof.use_fit(x, variable).percentile(90).estimate == pytest.approx(frozen.ppf(0.9))
    distances = (gof.almost_fit(x, law, replicates=19).distance for law in (variable, frozen))
    assert next(distances) == pytest.approx(next(distances), rel=1e-6)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="this scipy has no variables of counts")
def test_variables_of_counts_keep_their_steps():
    counts = np.random.default_rng(0).poisson(4, 50)
    variable = stats.make_distribution(stats.poisson)(mu=4)
    assert gof.fit(counts, variable).loglik == pytest.approx(stats.poisson(4).logpmf(counts).sum())
    assert str(gof.fit(counts, stats.Binomial(n=20, p=0.2)).model).startswith("binomial(trials=20")
    each = stats.Binomial(n=np.full(50, 20), p=0.2), stats.binom(np.full(50, 20), 0.2)
    ours, theirs = (gof.goodness_of_fit(counts, law, **QUICK)["ad"].statistic for law in each)
    assert ours == pytest.approx(theirs)


def test_a_variable_with_arrays_gives_each_value_its_own_null():
    laws = stats.Normal(mu=np.arange(40) / 10, sigma=3), stats.norm(np.arange(40) / 10, 3)
    ours, theirs = (gof.goodness_of_fit(X, law, **QUICK)["ad"].statistic for law in laws)
    assert ours == pytest.approx(theirs)
    for wrong in (laws[0], stats.Normal(mu=0, sigma=-1), stats.make_distribution(stats.gamma)):
        with pytest.raises(gof.GofError, match=r"Give (one valid|it its)"):
            gof.fit(X, wrong)
