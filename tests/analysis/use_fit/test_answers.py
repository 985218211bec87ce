"""What an answer's own sentence must say, and must leave out."""

import json

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.analysis.use_fit.rejection import CLEAR, is_clearly_rejected
from gofcore.cli.main import main
from gofcore.plots import theme
from gofcore.sharing.tables import summary_provisos

RNG = np.random.default_rng(5)
DOSE, NOISE = RNG.uniform(0, 10, 120), RNG.normal(size=120)
REJECTED = "The tests clearly reject"


def used(x, model="normal", **options):
    return gof.use_fit(x, model, replicates=99, **options)


def dosed(**more):
    return gof.make_sample(2 * DOSE + NOISE, given={"dose": DOSE, **more})


@pytest.mark.slow
def test_a_rejected_model_is_named_before_its_numbers():
    found = used(gof.read_sample(gof.demo_file("danish_fire")))
    for result in (found, found.percentile(99), found.exceedance(50)):
        assert result.sentence().startswith(f"{REJECTED} the normal model")
        assert REJECTED in repr(result)
        assert REJECTED in result.to_dict()["sentence"]


def test_an_average_is_rejected_only_with_all_that_carry_weight(waiting):
    assert f"{REJECTED} every model" in used(waiting, ["normal", "gamma"]).percentile(50).sentence()
    assert used(waiting, ["normal", "normal_mixture(k=2)"]).percentile(50).provisos == ()


@pytest.mark.slow
def test_true_models_are_seldom_called_rejected():
    samples = np.random.default_rng(0).normal(size=(300, 40))
    count = sum(is_clearly_rejected(gof.fit(x), seed) for seed, x in enumerate(samples))
    assert count <= 300 * CLEAR + 3 * np.sqrt(300 * CLEAR)


def test_values_that_fit_too_well_are_no_rejection_but_impossible_ones_are():
    assert not used(stats.norm.ppf((np.arange(200) + 0.5) / 200)).rejected
    assert used(DOSE, "uniform(low=0, high=8)").rejected


def test_a_fit_of_other_values_keeps_its_intervals_and_is_tested_on_these():
    own, earlier = used(NOISE[:60]).percentile(90), gof.fit(NOISE[:60])
    for model in (earlier, [earlier]):
        held = used(NOISE[60:], model).percentile(90)
        assert (held.estimate, *held.interval) == pytest.approx((own.estimate, *own.interval))
        assert held.provisos == ()
    assert used(NOISE[60:] + 2, earlier).sentence().startswith(REJECTED)


def test_a_question_far_beyond_the_data():
    found = used(NOISE)
    assert found.percentile(95).provisos == ()
    assert "reaches beyond the data (120 values" in found.percentile(99.5).sentence()
    for answer in (found.percentile(99.999), found.percentile(0.001), found.exceedance(6)):
        assert "reaches far beyond the data" in answer.sentence()
        assert answer.warnings == ()
    said = summary_provisos([found.percentile(q) for q in (0.5, 50, 99.5)])
    assert [each.split(":")[0] for each in said] == ["The 0.5th and 99.5th percentiles"]


def test_every_claim_given_other_columns_is_for_a_typical_row():
    found, band = used(dosed()), gof.confidence_band(dosed())
    answers = found.percentile(90), found.exceedance(11), band, band.check("normal")
    for result in answers:
        assert "a typical row" in result.sentence()
        assert "a typical row" in repr(result)
        assert "a typical row" in theme.caption(result.plot())


@pytest.mark.parametrize(("dose", "outside"), [(500, True), (-3, True), (0, False), (10, False)])
def test_a_row_outside_the_data(dose, outside):
    for model in ("normal", ["normal", "logistic"]):
        sentence = used(dosed(), model, at={"dose": dose}).percentile(50).sentence()
        assert ("outside the data, where dose runs from" in sentence) == outside


def test_a_combination_outside_the_data():
    sample = dosed(weight=DOSE + np.random.default_rng(1).normal(0, 0.5, 120))
    assert used(sample, at={"dose": 9, "weight": 9}).percentile(50).provisos == ()
    assert "combination" in used(sample, at={"dose": 9, "weight": 1}).percentile(50).sentence()
    site, crop = np.random.default_rng(2).choice([("a", "x"), ("a", "y"), ("b", "x")], 120).T
    crossed = gof.make_sample(NOISE, given={"site": site, "crop": crop, "site:crop": None})
    assert used(crossed, at={"site": "b", "crop": "x"}).percentile(50).provisos == ()
    assert "combination" in used(crossed, at={"site": "b", "crop": "y"}).percentile(50).sentence()


def test_many_effects_qualify_a_band_and_withhold_it_from_an_answer():
    sample = gof.make_sample(NOISE, given={"batch": [f"b{i % 30}" for i in range(120)]})
    band, answer = gof.confidence_band(sample), used(sample).percentile(90)
    assert "29 effects" in band.sentence()
    assert "29 effects" in repr(band)
    assert band.warnings == answer.warnings == ()
    assert answer.free_interval == (-np.inf, np.inf)
    assert "no model" not in answer.sentence()


def test_an_answer_carries_the_datas_warnings_and_provisos():
    found = used(np.r_[NOISE, [-999.0] * 4], ["normal", "student_t"])
    observed = found.band.observed
    assert observed.warnings or observed.provisos
    answer = found.percentile(50)
    assert set(observed.warnings) <= set(answer.warnings)
    assert len(set(answer.warnings)) == len(answer.warnings)
    walk = used(NOISE.cumsum())
    assert walk.band.observed.provisos
    assert all(each in walk.percentile(50).sentence() for each in walk.band.observed.provisos)


def test_the_command_says_it_too_and_prints_no_python(tmp_path, capsys):
    values = np.r_[np.exp(NOISE), [0.0] * 30]
    (path := tmp_path / "rain.csv").write_text("rain\n" + "\n".join(f"{v:.5f}" for v in values))
    arguments = ["use", str(path), "--percentile", "99", "--above", "3", "--replicates", "99"]
    main(arguments)
    printed = capsys.readouterr().out
    assert printed.startswith(REJECTED)
    assert not any(spelling in printed for spelling in ("where=", "model=", "=["))
    warnings = [line for line in printed.splitlines() if line.startswith("Warning")]
    assert len(set(warnings)) == len(warnings)
    main([*arguments, "--json"])
    found = json.loads(capsys.readouterr().out)
    assert found["rejected"]
    assert found["answers"][0]["provisos"][0].startswith(REJECTED)
