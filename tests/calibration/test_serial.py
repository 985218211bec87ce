"""Serial dependence: its replicates, when it is allowed for, and what is said when it is not."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofcore as gof
from gofcore.calibration.serial import Serial
from gofcore.recording.observed import observe
from validation.levels import serial as study


def series(*coefficients, n=400, seed=0):
    return study.autoregression(*coefficients)(np.random.default_rng(seed), n)


@pytest.mark.parametrize("coefficients", [(0,), (0.6,), (-0.5,), (1.6, -0.85)])
def test_replicates_are_uniform_and_as_dependent_as_the_data(coefficients):
    x = series(*coefficients, n=2_000)
    u = Serial.of(x)(np.random.default_rng(0), 200, len(x))
    levels = np.array([0.01, 0.1, 0.5, 0.9, 0.99])
    assert np.quantile(u, levels) == pytest.approx(levels, abs=0.01)
    for lag in (1, 3):
        theirs = stats.spearmanr(x[lag:], x[:-lag]).statistic
        ours = np.corrcoef(u[:, lag:].ravel(), u[:, :-lag].ravel())[0, 1]
        assert ours == pytest.approx(theirs, abs=0.06)


def test_the_inflation_is_that_of_the_mean():
    assert Serial.of(series(0.6, n=2_000)).inflation == pytest.approx(1.6 / 0.4, rel=0.4)


@pytest.mark.parametrize("recorded", [lambda x: x.clip(max=0), lambda x: np.sign(x - 0.5)])
def test_ties_do_not_hide_the_dependence(recorded):
    # Ties broken at random would leave a coefficient of about 0.6 or 0.4.
    found = Serial.of(recorded(series(0.8, n=3_000)))
    assert found.coefficients.sum() == pytest.approx(0.8, abs=0.06)


@pytest.mark.slow
def test_the_default_verdict_keeps_its_level_where_the_plain_one_does_not():
    plain, default, found = study.rejections(study.autoregression(0.9), "normal", 250, 60)
    assert (plain > 0.25, found) == (True, 1)
    assert default <= 0.135  # 5% and three standard errors


@pytest.mark.parametrize("lag", [2, 7, 12])
def test_a_memory_of_one_season_is_found(lag):
    assert observe(series(*[0] * (lag - 1), 0.6)).serial


def test_mild_alternation_is_left_alone(waiting):
    assert (observe(waiting).dependence, observe(series(-0.8)).dependence) == (
        "independent",
        "serial",
    )


def test_independent_rows_are_seldom_taken_as_serial():
    found = [observe(series(0, n=n, seed=seed)) for n in (30, 300) for seed in range(200)]
    assert np.mean([each.serial for each in found]) <= 0.07
    assert sum(bool(each.provisos) for each in found) <= 2


ANALYSES = {
    "verdict": lambda x, **o: gof.goodness_of_fit(x, replicates=99, **o),
    "identity": lambda x, **o: gof.identity_process(x, replicates=99, **o),
    "clusters": lambda x, **o: gof.cluster_counts(x, replicates=99, **o),
    "quantiles": lambda x, **o: gof.quantile_test(x, replicates=99, **o),
    "compare": lambda x, **o: gof.compare(x, ["normal", "logistic"], replicates=99, **o),
    "band": gof.confidence_band,
    "almost": lambda x, **o: gof.almost_fit(x, replicates=99, **o),
    "use": lambda x, **o: gof.use_fit(x, replicates=99, **o),
}


@pytest.mark.slow
@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_every_analysis_allows_for_dependence_by_default(analysis):
    x = series(0.7, n=200)
    default, plain = analysis(x), analysis(x, dependence="independent")
    assert (default.dependence, plain.dependence) == ("serial", "independent")
    assert default.sentence() == analysis(x, dependence="serial").sentence()
    assert default.warnings == plain.warnings == ()
    assert any("Serial dependence is allowed for" in note for note in default.notes)
    assert analysis(np.random.default_rng(0).permutation(x)).dependence == "independent"


@pytest.mark.slow
def test_bands_bounds_and_intervals_widen():
    x = series(0.7)
    for analysis, width in (
        (gof.confidence_band, lambda band: band.kappa),
        (gof.almost_fit, lambda almost: almost.epsilon_star),
        (gof.use_fit, lambda used: np.diff(used.intervals["mean"]).item()),
    ):
        plain, default = analysis(x, dependence="independent"), analysis(x)
        assert width(default) > 1.3 * width(plain)
        assert "assumes independent rows" in plain.sentence()


def test_clustered_volatility_widens_the_interval_of_a_percentile():
    dax = gof.read_sample(gof.demo_file("dax_returns"))
    plain, default = (
        gof.use_fit(dax, "normal", dependence=each, replicates=199).percentile(1).interval
        for each in ("independent", "auto")
    )
    assert np.ptp(default) > 1.8 * np.ptp(plain)


def test_asked_to_assume_independence_the_sentence_says_if_that_decides_at_its_level():
    x = series(0.8, n=200) + 0.5
    result = gof.goodness_of_fit(x, study.SPECIFIED, replicates=999, dependence="independent")
    default = gof.goodness_of_fit(x, study.SPECIFIED, replicates=999)
    assert result.pvalue == 0.001 < result.serial_pvalue == default.pvalue
    assert "rejection disappears" in result.verdict(default.pvalue / 2)
    assert "independent" not in result.verdict(default.pvalue * 1.5)


def arrangements():
    rng = np.random.default_rng(0)
    group = np.repeat(list("bdac"), 50)
    x = rng.normal(np.repeat([3, 0, 4, 1], 50), np.repeat([1, 3, 1, 2], 50))
    table = pd.DataFrame({"x": x, "site": group, "shift": rng.choice(["day", "night"], 200)})
    lives = pd.DataFrame({"x": rng.exponential(9, 200), "failed": rng.integers(2, size=200)})
    by_status = lives.sort_values(["failed", "x"])

    def read(frame, **options):
        return gof.read_sample(frame.to_csv(index=False).encode(), "x", **options)

    return {
        "rising": np.sort(x),
        "falling": np.sort(x)[::-1],
        "two values": np.repeat([0, 1], [60, 40]),
        "a row added to a sorted file": np.append(np.sort(x), 2),
        "by status, then value": gof.make_sample(by_status["x"], event=by_status["failed"]),
        "the same, without its status": by_status["x"].to_numpy(),
        "in blocks": read(table),
        "in blocks, without their column": rng.normal(np.repeat([3, 0, 4, 1], 50)),
        "by group, then value": read(table.sort_values(["site", "x"])),
        "groups that take turns": read(table.iloc[np.arange(200).reshape(4, 50).T.ravel()]),
        "by two groups": read(table.sort_values(["shift", "site"])),
        "by value, given a group": read(table.sort_values("x"), given="site"),
        "in blocks, given another column": read(table, given="shift"),
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", arrangements())
def test_an_order_that_was_imposed_is_no_dependence(name):
    fitted = gof.fit(arrangements()[name], "poisson" if name == "two values" else "normal")
    assert (fitted.dependence, fitted.warnings) == ("independent", ())
    assert bool(fitted.provisos) == (name == "in blocks, without their column")


@pytest.mark.parametrize("rows", [7, 30, 100])
def test_a_series_with_a_column_of_its_periods_is_still_one(rows):
    table = pd.DataFrame({"x": series(0.8), "period": [f"p{i // rows}" for i in range(400)]})
    assert observe(gof.read_sample(table.to_csv(index=False).encode(), "x")).serial


def test_what_cannot_be_allowed_for_is_said_and_not_offered():
    x, limits = np.exp(series(0.8)), np.exp(series(0, seed=1) + 1)
    censored = gof.make_sample(np.minimum(x, limits), event=x <= limits)
    for result in (
        gof.goodness_of_fit(censored, "lognormal", replicates=99),
        gof.threshold_fit(x, replicates=19),
    ):
        assert result.dependence == "independent"
        assert "assumes independent rows" in result.sentence()
        assert (result.sentence().remedies, result.warnings) == ((), ())


def test_a_trend_is_said_in_the_sentence_and_its_remedy_ends_it():
    x = series(0, n=300) + np.linspace(0, 2, 300)
    file = pd.DataFrame({"x": x}).to_csv(index=False).encode()
    sentence = gof.fit(gof.read_sample(file)).sentence()
    assert f"rank correlation {stats.spearmanr(x, np.arange(300))[0]:.2g}" in sentence
    (remedy,) = sentence.remedies
    assert gof.fit(gof.read_sample(file, **remedy.options)).provisos == ()


def test_a_random_walk_is_named_and_its_differences_are_sound():
    walks = [gof.make_sample(series(0, seed=seed).cumsum().round(2)) for seed in range(40)]
    assert sum("random walk" in "".join(observe(walk).provisos) for walk in walks) >= 37
    steps = observe(walks[0].differences())
    assert (steps.n, steps.resolution, steps.provisos) == (399, 0.01, ())


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.sort(series(0)), "sorted"),
        (series(0, n=12), "at least 20"),
        (gof.make_sample(series(0), event=series(0, seed=1) < 0), "limits differ"),
        (gof.make_sample([1, 2, 3], counts=[20, 30, 10]), "no order"),
    ],
)
def test_series_that_cannot_be_learnt_from_are_refused(x, message):
    with pytest.raises(gof.GofError, match=message):
        gof.goodness_of_fit(x, dependence="serial")


def test_a_verdict_that_could_see_little_says_so():
    slow, quick = (
        gof.goodness_of_fit(series(r, n=300), alpha=0.01, replicates=99) for r in (0.92, 0.3)
    )
    assert "only a gross misfit" in slow.sentence()
    assert quick.sentence().endswith(f"(p = {quick.pvalue:g}).")
