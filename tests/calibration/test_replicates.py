"""True models are rejected at the nominal rate, though fitted and rounded; failed refits count."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.calibration.replicates import simulate
from gofcore.fitting.estimating import estimate
from gofcore.methods.classical import Ad
from validation.levels import size

SAMPLES = 300
TRUTHS = {
    "normal": stats.norm(70, 14),
    "gamma": stats.gamma(3, scale=2),
    "weibull": stats.weibull_min(1.8, scale=5),
}


@pytest.mark.parametrize("cells_per_sd", [0, 14, 2], ids=["exact", "sd/14", "sd/2"])
@pytest.mark.parametrize("family", TRUTHS)
@pytest.mark.slow
def test_every_test_and_the_verdict_keep_their_level(family, cells_per_sd):
    truth = TRUTHS[family]
    rows = truth.rvs((SAMPLES, 100), random_state=np.random.default_rng(cells_per_sd))
    if cells_per_sd:
        step = truth.std() / cells_per_sd
        rows = np.round(rows / step) * step
    results = [gof.goodness_of_fit(x, family, replicates=39, seed=i) for i, x in enumerate(rows)]
    found = {name: [result[name].pvalue for result in results] for name in results[0].tests}
    found["verdict"] = [result.pvalue for result in results]
    # The median has a smaller relative error than the 5% point, and so shows a conservative test.
    for level in (0.05, 0.5):
        # 200 rates are checked in all, which 3.7 standard errors allow for.
        allowed = 3.7 * np.sqrt(level * (1 - level) / SAMPLES)
        rates = {name: np.mean(np.array(p) <= level) for name, p in found.items()}
        assert rates.pop("point_mass") < 0.01  # It is silent below a threshold, whatever the level.
        assert rates == pytest.approx(dict.fromkeys(rates, level), abs=allowed)


@pytest.mark.slow
def test_a_small_case_of_the_size_study():
    poisson = next(truth for truth in size.truths() if truth.family.name == "poisson")
    outcome = size.run(size.Case(poisson, 200, rounded=False), samples=400)
    assert outcome.refused == 0
    assert outcome.rate == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / 400))


@pytest.mark.parametrize("kind", ["exact", "rounded", "censored", "given"])
def test_a_refit_far_less_likely_than_its_parent_counts_as_failed(kind, monkeypatch):
    rng = np.random.default_rng(0)
    x = rng.normal(size=200)
    sample = {
        "exact": lambda: x,
        "rounded": lambda: x.round(1),
        "censored": lambda: gof.make_sample(np.minimum(x, 1), event=x < 1),
        "given": lambda: gof.make_sample(x, given={"dose": rng.random(200)}),
    }[kind]()
    source = gof.fit(sample, "normal").source

    def careless(model, batch, start=None, **options):
        theta = estimate(model, batch, start, **options)
        theta[::4, 0] += 3
        return theta

    assert simulate([Ad()], source, 100).failed == 0
    monkeypatch.setattr("gofcore.calibration.replicates.estimate", careless)
    null = simulate([Ad()], source, 100)
    assert null.failed == 25
    assert null.values[0].max() < 3
