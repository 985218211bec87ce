"""Fits and verdicts given other columns."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import optimize, stats

import gofcore as gof
from validation.levels import given as study

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame({"g": RNG.choice(list("abc"), 120), "z": RNG.normal(2000, 1, 120)})
SHIFT = (FRAME.z - 2000 + (FRAME.g == "b")).to_numpy()
TWINS = {
    "logistic": lambda p, s: stats.logistic(p[0] + s, p[1]),
    "student_t": lambda p, s: stats.t(p[2], p[0] + s, p[1]),
    "gumbel": lambda p, s: stats.gumbel_r(p[0] + s, p[1]),
    "gev": lambda p, s: stats.genextreme(-p[2], p[0] + s, p[1]),
    "lognormal": lambda p, s: stats.lognorm(p[1], scale=np.exp(p[0] + s)),
    "weibull": lambda p, s: stats.weibull_min(p[0], scale=p[1] * np.exp(s)),
    "loglogistic": lambda p, s: stats.fisk(p[0], scale=p[1] * np.exp(s)),
    "gamma": lambda p, s: stats.gamma(p[0], scale=p[1] * np.exp(s)),
    "exponential": lambda p, s: stats.expon(scale=p[0] * np.exp(s)),
}


def values(model):
    return study.LAWS[model](SHIFT).rvs(random_state=1)


@pytest.mark.parametrize(
    ("model", "peer"),
    [("normal", smf.ols), ("poisson", smf.poisson), ("negative_binomial", smf.negativebinomial)],
)
def test_fits_with_a_crossing_agree_with_statsmodels(model, peer):
    frame = FRAME.assign(z=FRAME.z - 2000, y=values(model))
    ours = gof.fit(gof.make_sample(frame.y, given={"g": frame.g, "z": frame.z, "g:z": None}), model)
    theirs = peer("y ~ g * z", frame).fit(
        **{} if model == "normal" else {"disp": 0, "maxiter": 500}
    )
    assert ours.loglik == pytest.approx(theirs.llf, abs=1e-6)
    assert ours.params["g=b:z"] == pytest.approx(theirs.params["g[T.b]:z"], abs=1e-4)
    level = ours.params["mean"] if model == "normal" else np.log(ours.params["mean"])
    assert level == pytest.approx(theirs.params["Intercept"], abs=1e-4)


@pytest.mark.parametrize("kind", ["exact", "hidden"])
@pytest.mark.parametrize("model", TWINS)
def test_the_fit_maximises_the_likelihood_of_the_rows(model, kind):
    x, z = values(model), SHIFT
    low, high, first = x, x, -np.inf
    if kind == "hidden":
        first, limit = np.where(np.arange(120) % 2, x.min() / 2, -np.inf), np.quantile(x, 0.7)
        low, high = np.minimum(x, limit), np.where(x > limit, np.inf, x)
    sample = gof.make_sample(lower=low, upper=high, truncated=(first, None), given={"z": z})

    def loglik(point):
        law = TWINS[model](point, point[-1] * z)
        return np.log(np.where(low == high, law.pdf(low), law.sf(low)) / law.sf(first)).sum()

    fitted = gof.fit(sample, model)
    point = list(fitted.params.values())
    assert fitted.loglik == pytest.approx(loglik(point))
    best = optimize.minimize(
        lambda p: -loglik(p), point, method="Nelder-Mead", options={"maxfev": 60}
    )
    assert fitted.loglik > -best.fun - 1e-5


def test_a_spread_for_each_group_is_a_fit_for_each_group():
    x = values("weibull")
    whole = gof.fit(gof.make_sample(x, given=FRAME[["g"]], spread="g"), "weibull")
    parts = {g: gof.fit(x[FRAME.g == g], "weibull") for g in "abc"}
    assert whole.loglik == pytest.approx(sum(part.loglik for part in parts.values()))
    assert whole.at({"g": "c"}).ppf(0.9) == pytest.approx(parts["c"].ppf(0.9), rel=1e-4)


def test_a_column_far_from_zero_loses_no_digits():
    far, near = (
        gof.fit(gof.make_sample(values("gamma"), given={"z": z}), "gamma")
        for z in (FRAME.z, FRAME.z - 2000)
    )
    assert (far.loglik, far.params["z"]) == pytest.approx((near.loglik, near.params["z"]))


def test_the_statistics_of_counts_hang_on_no_seed():
    sample = gof.make_sample(values("poisson"), given=FRAME)
    first, second = (gof.goodness_of_fit(sample, "poisson", replicates=19, seed=s) for s in (0, 1))
    assert [first[t].statistic for t in first] == [second[t].statistic for t in second]


@pytest.mark.slow
@pytest.mark.parametrize(("model", "kind"), [("normal", "rounded"), ("negative_binomial", "")])
def test_the_verdict_keeps_its_level(model, kind):
    # 5% and three standard errors.
    assert study.size(model, 50, 10, kind, 100) <= 0.115


def test_a_wrong_family_is_rejected_in_terms_of_a_typical_row():
    sample = gof.make_sample(values("negative_binomial"), given=FRAME)
    sentence = gof.goodness_of_fit(sample, "poisson", replicates=99).sentence()
    assert "Poisson distribution given g and z is rejected" in sentence
    assert "adjusted to a typical row" in sentence


def test_intervals_of_normal_effects_are_students():
    frame = FRAME.assign(y=values("normal"))
    theirs = smf.ols("y ~ g + z", frame).fit()
    used = gof.use_fit(gof.make_sample(frame.y, given=FRAME), replicates=3999)
    # The Monte Carlo error of an end is 0.04 standard errors.
    assert used.intervals["z"] == pytest.approx(theirs.conf_int().loc["z"], abs=0.13 * theirs.bse.z)


def test_a_percentile_at_a_row_has_no_model_free_interval():
    sample = gof.make_sample(values("normal"), given=FRAME)
    used = gof.use_fit(sample, at={"g": "b", "z": 2001}, replicates=199)
    p, answer = used.params, used.percentile(50)
    assert answer.estimate == pytest.approx(p["mean"] + p["g=b"] + 2001 * p["z"])
    assert answer.free_interval == (-np.inf, np.inf)
    assert "for rows with g = b and z = 2001" in answer.sentence()
    with pytest.raises(gof.GofError, match="each of g and z"):
        gof.use_fit(sample, at={"g": "b"})


def test_compare_gives_every_family_the_terms():
    sample = gof.make_sample(values("lognormal"), given=FRAME)
    table = gof.compare(sample, ["normal", "lognormal", "uniform"], replicates=99)
    assert table.shortlist == ["lognormal"]
    assert list(table["n_params"]) == [5, 5]
    assert "given other columns" in table.left_out["uniform"]


@pytest.mark.parametrize(
    ("more", "finding"),
    [
        (lambda z, b, e: 3 * z**2, "z does not act along a line"),
        (lambda z, b, e: 6 * b * e, "spread differs by g"),
        (lambda z, b, e: 4 * b * z, "the effect of g depends on z"),
        (lambda z, b, e: 0, "No evidence of a pattern"),
    ],
)
def test_the_check_of_terms_names_the_pattern(more, finding):
    noise, z = np.random.default_rng(2).normal(size=120), FRAME.z - 2000
    sample = gof.make_sample(z + noise + more(z, FRAME.g == "b", noise), given=FRAME)
    assert finding in gof.check_terms(sample, replicates=199).sentence()


@pytest.mark.parametrize(
    ("given", "model", "message"),
    [
        ({"z": FRAME.z, "twice": 2 * FRAME.z}, "normal", "collinear: 'twice'.*'z'"),
        ({"g": FRAME.g, "is_a": FRAME.g == "a"}, "normal", "collinear: 'is_a'.*'g'"),
        ({"id": [f"r{i}" for i in range(120)]}, "normal", "names rows"),
        ({"pair": [f"p{i // 2}" for i in range(120)]}, "normal", "too many terms"),
        ({"one": ["a"] * 120}, "normal", "same in every row"),
        ({"z": FRAME.z.where(FRAME.index != 6)}, "normal", "1 of 120 rows lack their 'z': 7"),
        ({"z": [1, 2]}, "normal", "120 rows, but 'z' has 2"),
        ({"zero": values("poisson") == 0}, "poisson", "zero = True is zero"),
        ({"same": values("poisson")}, "normal", "follow exactly"),
        (FRAME, "normal(mean=0)", "fixes mean"),
        (FRAME, "normal_mixture", "Families that can"),
        ([1, 2, 3], "normal", "DataFrame or a dict"),
    ],
)
def test_bad_terms_name_their_cause(given, model, message):
    with pytest.raises(gof.GofError, match=message):
        gof.fit(gof.make_sample(values("poisson"), given=given), model)
