"""Each question against the textbook, scipy or a published value."""

import json

import numpy as np
import pytest
from scipy import special, stats

import gofcore as gof
from gofcore.analysis.use_fit.ensemble import Ensemble
from gofcore.plots import theme

RNG = np.random.default_rng(26)
SKEWED = RNG.lognormal(1, 0.5, 60)
QUESTIONS = {
    "percentile": (10,),
    "exceedance": (6,),
    "below": (2,),
    "outside": (1, 9),
    "capability": (0.5, 14),
    "tolerance": (90,),
    "mean": (),
    "shortfall": (95,),
    "return_level": (20, 2),
}


def demo(name, **options):
    return gof.read_sample(gof.demo_file(name), **options)


def used(x, model="normal", replicates=199, **options):
    return gof.use_fit(x, model, replicates=replicates, **options)


def test_michelsons_tolerance_limits_and_ppk_are_the_textbooks():
    found = used(demo("michelson"), dependence="independent")
    assert found.tolerance(99, side="upper").interval == pytest.approx(
        (-np.inf, 300064.46), abs=0.01
    )
    assert found.tolerance(99).interval == pytest.approx((299620.46, 300084.34), abs=0.01)
    assert found.capability(299600, 300100).estimate == pytest.approx(1.0446, abs=5e-5)
    assert found.capability(299600, None).estimate == pytest.approx(252.4 / 3 / 79.01055)


def test_dependent_rows_get_wider_tolerance_limits_than_the_textbooks():
    answer = used(demo("michelson"), replicates=999).tolerance(99)
    assert np.diff(answer.interval) > 300084.34 - 299620.46
    assert "the textbook has the mean ± 2.936 sd" in answer.sentence()


def test_the_draws_alone_give_the_exact_normal_tolerance_limits():
    found = used(RNG.normal(size=15), replicates=19_999, resolution=0)
    general = found.ensemble.tolerance(0.05)
    gaps = general.average[0, 1:] - found.tolerance(95).interval
    assert (np.abs(gaps) < 4 * general.errors[0, 1:]).all()


def test_port_pirie_and_the_fans():
    level = used(demo("port_pirie"), "gev").return_level(100)
    assert level.estimate == pytest.approx(4.688, abs=5e-4)
    fans = used(demo("generator_fans"), "weibull")
    life = fans.params["scale"] * special.gamma(1 + 1 / fans.params["shape"])
    assert fans.mean().estimate == pytest.approx(life, rel=1e-6) == pytest.approx(25_716, abs=1)
    assert "beyond the data" in fans.mean().sentence()


@pytest.mark.parametrize(
    ("model", "law"),
    [
        ("normal(mean=3, sd=2)", stats.norm(3, 2)),
        ("gamma(shape=0.3, scale=2)", stats.gamma(0.3, scale=2)),
        ("lognormal(meanlog=0, sdlog=2)", stats.lognorm(2)),
        ("student_t(location=1, scale=2, df=1.5)", stats.t(1.5, 1, 2)),
        ("pareto(shape=1.1, scale=0.5)", stats.pareto(1.1, scale=0.5)),
        ("uniform(low=0, high=30)", stats.uniform(0, 30)),
        ("gev(location=2, scale=1, shape=0.4)", stats.genextreme(-0.4, 2, 1)),
    ],
)
def test_means_are_scipys(model, law):
    found = gof.use_fit(SKEWED, model)
    assert found.mean().estimate == pytest.approx(law.mean(), rel=1e-4)
    low = law.ppf(0.05)
    below = law.expect(ub=low, conditional=True)
    assert found.shortfall(5).estimate == pytest.approx(below, rel=1e-4)
    above = (law.mean() - 0.05 * below) / 0.95
    assert found.ensemble.shortfall(0.95, upper=True).average[0, 0] == pytest.approx(
        above, rel=1e-4
    )


def test_counts_have_exact_means_and_strict_limits():
    counts = RNG.poisson(3, 40)
    found, law, k = used(counts, "poisson"), stats.poisson(counts.mean()), np.arange(60)
    assert found.mean().estimate == pytest.approx(counts.mean(), rel=1e-5)
    assert found.mean().interval == pytest.approx(found.intervals["mean"], rel=2e-3)
    start = law.ppf(0.9)
    excess = law.pmf(k) @ np.maximum(k - start, 0)
    assert found.shortfall(90).estimate == pytest.approx(start + excess / 0.1, rel=1e-5)
    assert found.below(2).estimate == pytest.approx(law.cdf(1))
    assert found.below(2).empirical == pytest.approx(np.mean(counts < 2))
    assert found.outside(2, 5).estimate == pytest.approx(law.cdf(1) + law.sf(5))


def test_the_mean_of_many_draws_has_the_limits_of_them_all():
    found = used(SKEWED, "weibull", replicates=4_999)
    shape, scale = found.draws.theta.T
    every = found.limits((scale * special.gamma(1 + 1 / shape))[:, None])[:, 0]
    assert found.mean().interval == pytest.approx(every, abs=0.01 * np.ptp(every))


def test_logarithms_answer_as_the_lognormal_does():
    logs = used(gof.make_sample(SKEWED).logarithm(), resolution=0)
    plain = used(SKEWED, "lognormal", resolution=0)
    for kind, arguments in QUESTIONS.items():
        ours, theirs = (getattr(each, kind)(*arguments) for each in (logs, plain))
        assert ours.estimate == pytest.approx(theirs.estimate, rel=1e-5)
        assert ours.interval == pytest.approx(theirs.interval, rel=1e-3)


def test_an_average_is_that_of_the_distribution_functions():
    found = used(SKEWED, ["gamma", "lognormal"])
    laws, weights = [fit.to_scipy() for fit in found.ensemble.fits], found.ensemble.weights
    assert found.mean().estimate == pytest.approx(weights @ [law.mean() for law in laws], rel=1e-6)
    start = found.percentile(95).estimate
    beyond = weights @ [law.expect(lb=start) for law in laws] / 0.05
    assert found.shortfall(95).estimate == pytest.approx(beyond, rel=1e-5)
    median, far = (found.percentile(q).estimate for q in (50, 100 * stats.norm.cdf(3)))
    ppk = found.capability(None, 14)
    assert ppk.estimate == pytest.approx((14 - median) / (far - median))
    assert "percentile method" in ppk.sentence()


def test_one_bound_is_an_end_of_the_interval_with_twice_its_risk():
    one, two = used(SKEWED, "weibull"), used(SKEWED, "weibull", level=0.9)
    assert one.percentile(10, side="lower").interval == (two.percentile(10).interval[0], np.inf)
    assert one.below(2, side="upper").interval == (0, two.below(2).interval[1])
    assert one.tolerance(90, side="lower").interval == one.percentile(10, side="lower").interval
    assert "95% lower bound" in one.mean(side="lower").sentence()


def test_an_infinite_mean_is_said():
    heavy = used(stats.pareto(0.6).rvs(100, random_state=RNG), "pareto")
    for answer in (heavy.mean(), heavy.shortfall(99)):
        assert answer.estimate == np.inf
        assert "is infinite" in answer.sentence()
        assert "∞" not in answer.sentence()
    assert np.isfinite(heavy.shortfall(10).estimate)
    assert "does not exist" in used(RNG.standard_cauchy(80), "cauchy").mean().sentence()
    logs = gof.make_sample(SKEWED).logarithm()
    assert used(logs, "student_t(df=30)").mean().estimate == np.inf
    doubtful = used(stats.pareto(1.3).ppf(RNG.permutation(np.arange(0.5, 20) / 20)), "pareto")
    assert "cannot rule out a tail so heavy" in doubtful.mean().sentence()


SAMPLES = {
    "censored": (gof.make_sample(np.minimum(SKEWED, 4), event=SKEWED < 4), "weibull"),
    "truncated": (gof.make_sample(SKEWED[SKEWED > 2], truncated=(2, None)), ["exponential"]),
    "counts": (SKEWED.round(), ["poisson", "gamma"]),
    "given": (gof.make_sample(SKEWED, given={"<b>": ["a", "b"] * 30}), "lognormal"),
    "logarithms": (gof.make_sample(SKEWED).logarithm(), "logistic"),
    "specified": (SKEWED, "lognormal(meanlog=1, sdlog=0.5)"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_every_question_speaks_and_draws_for_every_kind_of_sample(name):
    found = used(*SAMPLES[name], replicates=99)
    for number, (kind, arguments) in enumerate(QUESTIONS.items()):
        for side in ("both", ("lower", "upper")[number % 2]):
            answer = getattr(found, kind)(*arguments, side=side)
            assert answer.interval[0] <= answer.estimate + 1e-9 <= answer.interval[1] + 2e-9
            assert not {"nan", "inf", "∞"} & set(answer.sentence().replace(".", " ").split())
            assert json.loads(json.dumps(answer.to_dict(), allow_nan=False))["side"] == side
            assert theme.caption(answer.plot())
    assert "<b>" not in found.plot("probability").to_json().replace("\\u003c", "<")


@pytest.mark.parametrize(
    ("kind", "arguments", "cause"),
    [
        ("outside", (5, 2), "lower limit must be below"),
        ("capability", (2, 2), "lower limit must be below"),
        ("capability", (None, None), "Give a lower limit"),
        ("outside", ("low", 2), "The lower limit must be a finite number"),
        ("tolerance", (100,), "below 100"),
        ("shortfall", (-1,), "in percent"),
        ("return_level", (1,), "longer than the time between two values"),
        ("return_level", (100, 0), "values a year"),
    ],
)
def test_bad_questions(kind, arguments, cause):
    with pytest.raises(gof.GofError, match=cause):
        getattr(used(SKEWED), kind)(*arguments)


def test_a_side_is_one_of_three():
    with pytest.raises(gof.GofError, match="Did you mean 'lower'"):
        used(SKEWED).mean(side="low")


def test_the_monte_carlo_error_is_that_of_repeated_draws():
    fit, rng = gof.fit(SKEWED), np.random.default_rng(0)
    found = [
        Ensemble(
            [fit], [np.c_[rng.normal(SKEWED.mean(), size=1999), np.ones(1999)]], np.ones(1), 0.95
        ).quantile(0.5, upper=True)
        for _ in range(200)
    ]
    spread = np.std([each.average[0, 2] for each in found])
    assert np.mean([each.errors[0, 2] for each in found]) == pytest.approx(spread, rel=0.2)


@pytest.mark.slow
def test_by_default_a_limits_error_is_under_a_fiftieth_of_the_width():
    answer = gof.use_fit(demo("port_pirie"), "gev").return_level(100)
    assert max(answer.errors) < 0.02 * np.diff(answer.interval)
    assert "is 4.69 (95% interval: 4.5" in answer.sentence()


def test_a_comparison_stands_for_its_shortlist():
    table = gof.compare(SKEWED, ["gamma", "lognormal"], replicates=99)
    assert list(used(SKEWED, table).weights) == list(table.shortlist)
