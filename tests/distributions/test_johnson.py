"""The shifted lognormal and Johnson's SU: their maxima, their limits, and their use."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.analysis.compare.comparing import stream_fits

SHIFTED, SU = stats.lognorm(0.6, 100, 3), stats.johnsonsu(-1, 1.2, 5, 2)


def values(law, n=300):
    return law.rvs(n, random_state=np.random.default_rng(0))


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("shifted_lognormal", SHIFTED),
        ("shifted_lognormal", stats.lognorm(2, -5, 3)),
        ("johnson_su", SU),
        ("johnson_su", stats.johnsonsu(0.5, 0.5, 0, 1)),
    ],
)
def test_the_maximum_is_the_one_that_scipy_finds_from_the_truth(name, law):
    x, (*shapes, loc, scale) = values(law), law.args
    with np.errstate(all="ignore"):
        theirs = law.dist.logpdf(x, *law.dist.fit(x, *shapes, loc=loc, scale=scale)).sum()
    assert gof.fit(x, name, resolution=0).loglik == pytest.approx(theirs, abs=0.01)


@pytest.mark.parametrize(
    ("name", "law"), [("shifted_lognormal", stats.beta(5, 2)), ("johnson_su", stats.beta(3, 3))]
)
def test_values_beyond_the_family_get_its_limit(name, law):
    x = values(law)
    fitted = gof.fit(x, name)
    assert "keeps rising towards" in fitted.notes[-1]
    assert -1e-3 < fitted.loglik - gof.fit(x, "normal").loglik < 1


@pytest.mark.parametrize(("name", "law"), [("shifted_lognormal", SHIFTED), ("johnson_su", SU)])
def test_compare_tries_a_family_only_where_it_is_suggested(name, law):
    def tried(x):
        *_, (standings, _) = stream_fits(x)
        return [each.name for each in standings.candidates]

    assert name in tried(values(law))[:3] and name not in tried(values(stats.norm(50, 3)))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "law"), [("shifted_lognormal", SHIFTED), ("johnson_su", SU)])
def test_a_far_percentile_has_an_interval_around_the_truth(name, law):
    low, high = gof.use_fit(values(law), name, replicates=399).percentile(99.865).interval
    assert low < law.ppf(0.99865) < high < low + 1.5 * (law.ppf(0.99865) - law.median())
