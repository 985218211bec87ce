"""The histogram under the model's density."""

import numpy as np

import gofcore as gof
from gofcore.analysis.goodness.verdict import named_departures
from gofcore.plots.fit.histogram import histogram_figure


def test_counts_get_one_bar_each_beside_their_probabilities():
    from scipy.stats import poisson

    counts = np.random.default_rng(1).poisson(3, 200)
    bars, model = histogram_figure(gof.fit(counts, "poisson")).data
    assert np.allclose(bars.y, np.bincount(counts) / 200)
    assert np.allclose(model.y, poisson.pmf(bars.x, counts.mean()))


def test_the_stretches_that_the_verdict_names_are_shaded(waiting):
    fit = gof.fit(waiting)
    layout = histogram_figure(fit, named_departures(fit)).layout
    assert layout.annotations[0].text == "too few"
    assert 55 < layout.shapes[0].x0 < 66 < layout.shapes[0].x1 < 76
