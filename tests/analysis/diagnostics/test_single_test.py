"""What identity_process, cluster_counts and quantile_test have in common."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gofcore as gof
from gofcore.plots import clusters, identity, quantiles, theme

FUNCTIONS = {
    "eip": gof.identity_process,
    "cluster": gof.cluster_counts,
    "quantile": gof.quantile_test,
}
UNIFORM = "uniform(low=0, high=1)"


def figures(look):
    if look.test_name == "eip":
        along = (identity.process_figure, identity.integrated_figure)
        along += (identity.functions_figure, identity.magnified_figure)
        drawn = [draw(look, axis) for draw in along for axis in ("data", "probability")]
        return [*drawn, identity.limit_figure(look)]
    if look.test_name == "cluster":
        return [look.plot(), look.plot(1 / look.n), clusters.count_figure(look, 0.1, centred=False)]
    return [look.plot(), look.plot(centred=True), quantiles.shares_figure(look)]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_pvalues_are_those_of_goodness_of_fit(name):
    x = np.random.default_rng(0).gamma(3, size=80).round(1)
    seen = []
    look = FUNCTIONS[name](x, "gamma", replicates=199, seed=4, progress=seen.append)
    everything = gof.goodness_of_fit(x, "gamma", replicates=199, seed=4)
    assert (look.statistic, look.pvalue) == (everything[name].statistic, everything[name].pvalue)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    assert any("random place" in note for note in look.notes) == (name == "cluster")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_figures_stay_small_and_say_what_they_show(name):
    look = FUNCTIONS[name](np.random.default_rng(6).normal(size=50_000), replicates=19)
    for figure in figures(look):
        assert len(figure.to_json()) < 300_000
        assert theme.caption(figure).endswith(".")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_too_few_replicates_are_not_read_as_no_evidence(name, waiting):
    look = FUNCTIONS[name](waiting, alpha=0.001, replicates=19)
    assert "too few" in look.sentence()
    assert figures(look)


finite = st.floats(allow_nan=False, allow_infinity=False)
values = st.one_of(
    *(st.lists(kind, min_size=5, max_size=12) for kind in (finite, st.integers(0, 9))),
    st.lists(st.floats(0.01, 50), min_size=5, max_size=30, unique=True),
)
odd_levels = st.none() | st.floats() | st.lists(st.floats(0, 1), max_size=3) | st.text(max_size=2)
models = st.sampled_from(["normal", "laplace", "gamma", "uniform", "poisson", UNIFORM])


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
@given(x=values, model=models, levels=st.just("default") | odd_levels)
def test_any_input_gives_a_result_or_a_refusal(name, x, model, levels):
    options = {} if name == "eip" or levels == "default" else {"levels": levels}
    try:
        look = FUNCTIONS[name](x, model, replicates=19, **options)
    except gof.GofError:
        return
    assert 0 < look.pvalue <= 1
    assert not look.to_frame().isna().any().any()
    assert "nan" not in repr(look)
    assert look.plot().data


@pytest.mark.parametrize("look", [gof.identity_process, gof.cluster_counts, gof.quantile_test])
def test_another_level_needs_no_new_replicates(look, waiting):
    usual, asked = (look(waiting, alpha=alpha, replicates=99) for alpha in (0.05, 0.2))
    assert usual.at(0.2).to_dict() == asked.to_dict() != usual.to_dict()
