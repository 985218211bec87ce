"""Every result has the same members."""

import inspect
import io
import json
from contextlib import redirect_stdout

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

import gofcore as gof

X = np.random.default_rng(0).gamma(6, size=40)
GIVEN = gof.make_sample(X, given={"dose": np.arange(40.0)})
GROUPS = {"a": X[:14], "b": X[14:27], "c": X[27:]}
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
    gof.SampleComparison: lambda **seed: gof.compare_samples(X, X[:20] + 1, **QUICK, **seed),
    gof.GroupComparison: lambda **seed: gof.compare_samples(GROUPS, **QUICK, **seed),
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


@pytest.mark.slow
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


@pytest.mark.parametrize("kind", RESULTS, ids=lambda kind: kind.__name__)
def test_every_result_prints_in_a_narrow_code_page(kind):
    result, narrow = RESULTS[kind](), io.TextIOWrapper(io.BytesIO(), "cp1252")
    with redirect_stdout(narrow):
        print(result, flush=True)
    assert narrow.buffer.getvalue().strip()
    assert b"\\u" not in narrow.buffer.getvalue()
