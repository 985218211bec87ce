"""One habit serves every function and result."""

import doctest
import inspect
import io
import json
from contextlib import redirect_stdout

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure
from scipy import stats

import gofcore as gof
from gofcore import extend

X = np.random.default_rng(0).gamma(6, size=40)
GIVEN = gof.make_sample(X, given={"dose": np.arange(40.0)})
QUICK = {"replicates": 99}
SEEDED = {
    gof.GofResult: lambda **seed: gof.goodness_of_fit(X, **QUICK, **seed),
    gof.IdentityProcess: lambda **seed: gof.identity_process(X, **QUICK, **seed),
    gof.ClusterCounts: lambda **seed: gof.cluster_counts(X, **QUICK, **seed),
    gof.QuantileTest: lambda **seed: gof.quantile_test(X, **QUICK, **seed),
    gof.AlmostFit: lambda **seed: gof.almost_fit(X, **QUICK, **seed),
    gof.MixtureOrder: lambda **seed: gof.mixture_order(X, 2, **QUICK, **seed),
    gof.PowerResult: lambda **seed: gof.power("normal", "heavy_t", 20, **QUICK, **seed),
    gof.Comparison: lambda **seed: gof.compare(X, ["normal", "gamma"], **QUICK, **seed),
    gof.ManyFits: lambda **seed: gof.fit_many({"a": X, "b": X[:20]}, **QUICK, **seed),
    gof.FitIntervals: lambda **seed: gof.use_fit(X, **QUICK, **seed),
    gof.AveragedFit: lambda **seed: gof.use_fit(X, ["normal", "gamma"], **QUICK, **seed),
    gof.TermCheck: lambda **seed: gof.check_terms(GIVEN, **QUICK, **seed),
    gof.ThresholdFit: lambda **seed: gof.threshold_fit(X, **QUICK, **seed),
    gof.Report: lambda **seed: gof.report(X, compare=False, **QUICK, **seed),
}
RESULTS = SEEDED | {
    gof.Fit: lambda: gof.fit(X),
    gof.Band: lambda: gof.confidence_band(X),
    gof.BandCheck: lambda: gof.confidence_band(X).check("exponential"),
    gof.Answer: lambda: gof.use_fit(X, **QUICK).percentile(90),
}
FUNCTIONS = [name for name in gof.__all__ if inspect.isfunction(getattr(gof, name))]


def test_every_public_type_is_a_result_or_named_here():
    types = {getattr(gof, name) for name in set(gof.__all__) - set(FUNCTIONS)}
    others = {gof.Sample, gof.Table, gof.TestResult, gof.Decision}
    others |= {gof.GofError, gof.Question, gof.Remedy}
    assert types == RESULTS.keys() | others


@pytest.mark.parametrize("kind", RESULTS, ids=lambda kind: kind.__name__)
def test_every_result_speaks_tabulates_and_draws(kind):
    result = RESULTS[kind]()
    assert isinstance(result, kind)
    assert result.sentence().endswith(".")
    assert type(result.to_frame()) is pd.DataFrame
    assert len(result.to_frame())
    assert json.loads(json.dumps(result.to_dict(), allow_nan=kind is gof.Comparison))
    assert isinstance(result.plot(), Figure)
    assert all(isinstance(line, str) for line in result.notes + result.warnings)


@pytest.mark.parametrize("kind", SEEDED, ids=lambda kind: kind.__name__)
def test_a_result_records_a_seed_that_repeats_it(kind):
    def content(result):
        return (result.standings if kind is gof.Comparison else result).to_dict()

    result = SEEDED[kind](seed=np.random.default_rng(5))
    assert result.seed == content(result)["seed"] != 0
    assert content(SEEDED[kind](seed=result.seed)) == content(result)


def test_none_and_a_used_generator_give_new_seeds():
    run, rng = SEEDED[gof.GofResult], np.random.default_rng(5)
    fresh = [run(seed=seed) for seed in (None, None, rng, rng)]
    assert len({result.seed for result in fresh}) == 4
    assert np.array_equal(run(seed=fresh[0].seed)["ks"].null, fresh[0]["ks"].null)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_public_function_has_an_example_that_runs(name):
    (example,) = doctest.DocTestFinder().find(getattr(gof, name), name, globs={})
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert any(step.want for step in example.examples)
    assert not outcome.failed


def test_extend_has_what_a_family_and_a_test_need():
    assert {"LocationScale", "Family", "Parameter", "Model", "Test"} <= set(extend.__all__)
    assert all(getattr(extend, name).__doc__ for name in extend.__all__)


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


@pytest.mark.parametrize("kind", RESULTS, ids=lambda kind: kind.__name__)
def test_every_result_prints_in_a_narrow_code_page(kind):
    result, narrow = RESULTS[kind](), io.TextIOWrapper(io.BytesIO(), "cp1252")
    with redirect_stdout(narrow):
        print(result, flush=True)
    assert narrow.buffer.getvalue().strip()
    assert b"\\u" not in narrow.buffer.getvalue()
