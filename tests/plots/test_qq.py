"""The Q–Q plot in its envelope."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import gofcore as gof
from gofcore.analysis.goodness.verdict import named_departures
from gofcore.plots import theme
from gofcore.plots.fit.binning import bins
from gofcore.plots.fit.empirical import Empirical
from gofcore.plots.fit.histogram import histogram_figure
from gofcore.plots.fit.qq import qq_figure
from gofcore.reading.demos import DEMOS


def traces(figure):
    return {trace.name: trace for trace in figure.data}


@pytest.mark.slow
@pytest.mark.parametrize("demo", DEMOS.values(), ids=list(DEMOS))
def test_points_leave_the_drawn_envelope_exactly_when_multiscale_rejects(demo):
    sample = gof.read_sample(demo.path, demo.column, **demo.reading)
    result = gof.goodness_of_fit(sample, demo.model, tests="multiscale", replicates=99)
    for alpha in (0.02, 0.5):
        drawn = traces(qq_figure(result, alpha))
        assert ("Outside" in drawn) == (result["multiscale"].pvalue <= alpha)
        envelope = next(trace for name, trace in drawn.items() if "envelope" in name)
        x, _ = np.split(envelope.x, 2)
        low, high = np.split(envelope.y, 2)
        for name in {"Data", "Outside"} & drawn.keys():
            at, y = np.searchsorted(x, drawn[name].x), drawn[name].y
            beyond = np.maximum(low[at] - y, y - high[::-1][at]) / np.ptp(sample.values)
            assert (beyond > -1e-9).all() if name == "Outside" else (beyond < 1e-9).all()


def test_a_large_sample_makes_small_figures_that_keep_its_extremes():
    values = np.random.default_rng(2).standard_t(5, 100_000)
    result = gof.goodness_of_fit(values, tests="multiscale", replicates=19)
    figure = result.plot()
    assert len(figure.to_json()) + len(result.fit.plot().to_json()) < 300_000
    assert {values.min(), values.max()} <= set(traces(figure)["Outside"].y)


def test_a_result_without_the_multiscale_test_has_no_envelope(waiting):
    figure = gof.goodness_of_fit(waiting, tests="ks", replicates=19).plot()
    assert set(traces(figure)) == {"Fitted normal", "Data"}


@pytest.mark.slow
@given(
    st.lists(st.floats(-1e300, 1e300) | st.integers(0, 9), min_size=5, max_size=30),
    st.sampled_from(["normal", "normal(mean=0, sd=1)", "uniform(low=0, high=1)", "exponential"]),
    st.booleans(),
)
def test_whatever_can_be_tested_can_be_drawn(values, model, centred):
    try:
        result = gof.goodness_of_fit(values, model, tests="multiscale", replicates=19)
    except gof.GofError:
        assume(False)
    binned = bins(Empirical.of(result.fit.observed))
    assert binned.below + binned.counts.sum() + binned.above == len(values)
    assert theme.caption(histogram_figure(result.fit, named_departures(result.fit)))
    assert np.isfinite(qq_figure(result, centred=centred).layout.yaxis.range).all()


def test_a_view_may_come_first(waiting):
    result = gof.goodness_of_fit(waiting, replicates=19)
    assert result.plot("qq") == result.plot()
    assert result.plot("histogram") == result.plot(view="histogram")
    assert result.fit.plot("qq").data
