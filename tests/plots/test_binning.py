"""The bins of a histogram."""

import numpy as np
import pytest

import gofcore as gof
from gofcore.plots import theme
from gofcore.plots.fit.binning import bins
from gofcore.plots.fit.empirical import Empirical
from gofcore.plots.fit.histogram import histogram_figure
from gofcore.recording.observed import observe


def test_bins_are_whole_cells_and_agree_with_numpy(waiting):
    binned = bins(Empirical.of(observe(waiting)))
    assert (binned.edges % 1 == 0.5).all()
    assert len(set(binned.widths)) == 1
    assert binned.counts.tolist() == np.histogram(waiting, binned.edges)[0].tolist()
    assert binned.density @ binned.widths == pytest.approx(1)


def test_heavy_tails_leave_a_readable_histogram_and_are_declared():
    fit = gof.fit(np.random.default_rng(0).standard_cauchy(5000), "cauchy")
    binned = bins(Empirical.of(fit.observed))
    assert binned.counts.max() < 0.25 * 5000
    assert binned.below + binned.counts.sum() + binned.above == 5000
    assert f"{binned.above} to the right" in theme.caption(histogram_figure(fit))
