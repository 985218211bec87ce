"""Censored, truncated and grouped angles, against integrals of scipy's density."""

import math

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.integrate import quad

import gofcore as gof
from gofcore.distributions.families.von_mises import VonMisesTurn
from validation.hiding import KINDS, Law, censored_on_a_turn

DEGREES = "von_mises(period=360)"


@pytest.mark.parametrize(("mean", "kappa"), [(0.2, 3), (3, 0.5), (6.1, 8), (-20, 1), (3.2, 40)])
def test_the_law_on_a_turn_is_the_circles(mean, kappa):
    family, theta = VonMisesTurn(math.tau, 0.0), np.array([[mean, kappa]], dtype=float)
    x, density = np.linspace(0, math.tau, 12)[None], stats.vonmises(kappa, mean).pdf
    below, above = family.cdf_sf(x, theta)
    np.testing.assert_allclose(below[0], [quad(density, 0, end)[0] for end in x[0]], atol=1e-9)
    np.testing.assert_allclose(below + above, 1, atol=1e-12)
    masses = np.exp(family.log_cells(x[:, :-1], x[:, 1:], theta))
    np.testing.assert_allclose(masses, np.diff(below), atol=1e-9)
    u = np.linspace(0, 1, 21)[None]
    np.testing.assert_allclose(family.cdf(family.ppf(u, theta), theta), u, atol=1e-9)
    drawn = family.draw(np.random.default_rng(0), theta, 1, 2_000)
    assert stats.kstest(family.cdf(drawn, theta)[0], "uniform").pvalue > 0.001


def test_censored_angles_reach_the_maximum():
    sample = censored_on_a_turn(
        Law("von_mises(mean=6, concentration=1.2)"), 80, np.random.default_rng(0)
    )
    low, high = sample.limits

    def loss(point):
        law = stats.vonmises(np.exp(point[1]), point[0])
        beyond = law.cdf(math.tau) - law.cdf(low[low < high])
        return -law.logpdf(low[low == high]).sum() - np.log(beyond).sum()

    best = optimize.minimize(loss, [6, 0], method="Nelder-Mead", tol=1e-9)
    assert gof.fit(sample, "von_mises").loglik == pytest.approx(-best.fun, abs=1e-5)


def test_the_verdict_on_sectors_does_not_depend_on_where_zero_lies():
    widths = np.array([30, 20, 40, 45, 45, 60, 80, 40])
    counts = np.array([52, 25, 30, 14, 9, 22, 61, 66])
    found = []
    for first in (0, 2, 5):
        edges = np.append(0, np.roll(widths, -first).cumsum())
        table = gof.make_sample(lower=edges[:-1], upper=edges[1:], counts=np.roll(counts, -first))
        result = gof.goodness_of_fit(table, DEGREES, tests="verdict", replicates=199)
        mean, concentration = result.fit.theta[0]
        found.append([result.pvalue, (mean + widths[:first].sum()) % 360, concentration])
    np.testing.assert_allclose(found, [found[0]] * 3, rtol=1e-5)
    assert 0.01 < found[0][0] < 0.99


def test_open_limits_all_round_the_circle_ask_for_the_turn():
    rng = np.random.default_rng(0)
    x, limits = np.degrees(rng.vonmises(1, 0.6, 400)) % 360, rng.uniform(100, 360, 400)
    values, seen = np.minimum(x, limits), x <= limits
    with pytest.raises(gof.GofError, match=r"truncated=\(0.0, 360.0\)"):
        gof.fit(gof.make_sample(values, event=seen), DEGREES)
    fitted = gof.fit(gof.make_sample(values, event=seen, truncated=(0, 360)), DEGREES)
    assert str(fitted.model) == DEGREES
    assert fitted.params["concentration"] == pytest.approx(0.6, abs=0.25)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_recording_is_tested_and_used(kind):
    sample = KINDS[kind](Law("von_mises(mean=1, concentration=4)"), 300, np.random.default_rng(0))
    table = gof.compare(sample, ["von_mises", "laplace"], replicates=99).set_index("model")
    assert table.loc["von_mises", "pvalue"] > 0.01
    assert table.loc["von_mises", "epsilon_star"] < 0.3
    low, high = gof.use_fit(sample, "von_mises").percentile(50).interval
    assert 0.6 < low < high < 1.4
