"""The identity process: numbers and pictures that agree."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof

UNIFORM = "uniform(low=0, high=1)"


def trace(figure, name):
    return next((each for each in figure.data if each.name == name), None)


@pytest.mark.parametrize(
    ("model", "draw"),
    [
        ("normal", lambda rng: rng.normal(size=60)),
        ("normal", lambda rng: rng.normal(0, 3, 60).round()),
        ("poisson", lambda rng: rng.poisson(4, 60)),
        ("uniform", lambda rng: rng.random(60)),
        ("normal(mean=0, sd=1)", lambda rng: rng.normal(size=6000)),
    ],
)
def test_the_drawn_process_leaves_its_envelope_exactly_when_eip_rejects(model, draw):
    look = gof.identity_process(draw(np.random.default_rng(1)), model, replicates=199)
    for alpha in (look.pvalue, look.pvalue - 1e-6):
        figure = type(look)(look.result, alpha).plot()
        envelope, process = figure.data[0], trace(figure, "Process")
        assert np.abs(process.y).max() == pytest.approx(look.statistic, rel=1e-9)
        assert (np.abs(process.y).max() > max(envelope.y)) == (look.pvalue <= alpha)
        assert (trace(figure, "Outside") is not None) == (look.pvalue <= alpha)
        assert (np.diff(process.x) > -1e-12).all()
        assert look.location == pytest.approx(process.x[np.abs(process.y).argmax()], rel=1e-13)


def test_the_process_finds_the_gap_between_old_faithfuls_modes(waiting):
    look = gof.identity_process(waiting, replicates=199)
    assert "between 60.5 and 72.5, with too few values" in look.sentence()
    assert f"({((waiting > 60.5) & (waiting < 72.5)).sum()} seen" in look.sentence()
    assert look.path()["process"].abs().max() == pytest.approx(look.statistic)


def test_ties_as_they_are_and_with_the_papers_jitter(waiting):
    null = "normal(mean=71, sd=14)"
    tied = gof.identity_process(waiting, null, resolution=0, replicates=19).to_frame()
    assert list(tied["statistic"]) == pytest.approx([70.5785, 35.2893], abs=1e-4)
    jittered = gof.identity_process(waiting, null, jitter=0.4, replicates=19)
    assert jittered.statistic < 30
    assert jittered.asymptotic_pvalue == pytest.approx(stats.kstwobign.sf(jittered.statistic / 5))


def test_forecasts_are_tested_through_their_probabilities():
    rng = np.random.default_rng(2)
    means = rng.normal(0, 5, 100)
    x = rng.normal(means)
    look = gof.identity_process(x, [stats.norm(mean) for mean in means], replicates=199)
    column = gof.identity_process(stats.norm.cdf(x - means), UNIFORM, replicates=199)
    assert (look.statistic, look.pvalue) == pytest.approx((column.statistic, column.pvalue))
    assert gof.identity_process(x, stats.norm(means, 0.4), replicates=199).rejected
