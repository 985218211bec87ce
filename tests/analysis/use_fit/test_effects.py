"""Effects in words, against Student's test and their definitions."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.sharing.tables import parameter_table

RNG = np.random.default_rng(7)
DESIGN = np.array(["A", "B"] * 20)
NOISE, LIVES = RNG.normal(size=40), 100 * RNG.weibull(2, 40) * np.where(DESIGN == "B", 0.45, 1)


def test_a_difference_has_students_interval_and_pvalue():
    x = NOISE - 0.5 * (DESIGN == "B")
    found = gof.use_fit(gof.make_sample(x, given={"design": DESIGN}), replicates=3999, resolution=0)
    (effect,), test = found.effects, stats.ttest_ind(x[1::2], x[::2])
    assert effect.pvalue == pytest.approx(test.pvalue, abs=4 * np.sqrt(2 * test.pvalue / 4000))
    limits = test.confidence_interval()
    assert effect.interval == pytest.approx(limits, abs=4 * 0.011 * np.ptp(limits))
    assert f"{'higher' if effect.estimate > 0 else 'lower'} than with design = A" in repr(found)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["weibull", ["weibull", "gamma", "normal"]])
def test_lives_are_a_share_of_the_first_groups(model):
    sample = gof.make_sample(np.minimum(LIVES, 110), event=LIVES < 110, given={"design": DESIGN})
    found = gof.use_fit(sample, model, replicates=99)
    (effect,) = found.effects
    assert effect.interval[0] < 0.45 < effect.interval[1]
    assert effect.sentence().startswith(f"With design = B, they last {effect.estimate:.0%} as long")
    assert found.to_dict()["effects"][0]["pvalue"] == pytest.approx(0.02)


def test_after_logarithms_an_effect_is_a_ratio_of_geometric_means():
    sample = gof.make_sample(LIVES, given={"design": DESIGN}).logarithm()
    (effect,) = gof.use_fit(sample, replicates=99, resolution=0).effects
    assert effect.estimate == pytest.approx(stats.gmean(LIVES[1::2]) / stats.gmean(LIVES[::2]))


def test_crossed_effects_say_where_they_hold():
    sample = gof.read_sample(gof.demo_file("warp_breaks"), given="wool:tension")
    said = {
        each.name: each.sentence() for each in gof.use_fit(sample, "poisson", replicates=99).effects
    }
    assert "as with wool = A, where tension = H" in said["wool=B"]
    assert "as their separate effects would give" in said["wool=B:tension=L"]


def test_the_probability_plot_has_a_line_and_bounds_for_each_group():
    fit = gof.fit(gof.make_sample(LIVES, given={"design": DESIGN}), "weibull")
    assert "as large as with design = A" in parameter_table(fit)["Meaning"].iloc[-1]
    traces = fit.plot("probability").data
    assert [each.name for each in traces if each.mode == "markers"] == ["design = A", "design = B"]
    low, high, first, _, _, _, second, _ = (np.array(each.y) for each in traces)
    inside = slice(20, 40)
    assert (low < first)[inside].all() and (first < high)[inside].all()
    assert (second - first)[inside] == pytest.approx(-fit.params["design=B"] / np.log(10))
