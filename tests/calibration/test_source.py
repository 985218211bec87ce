import numpy as np
import pytest
from scipy import stats

from gofcore.calibration.source import Source
from gofcore.distributions.parsing import as_model
from gofcore.recording.grid import EvenGrid


@pytest.mark.parametrize(
    ("n", "step", "shared"),
    [(50, 0.5, True), (5000, 0.5, True), (50, 0.01, False)],
    ids=["tallied", "multinomial", "rounded draws"],
)
def test_cell_counts_follow_the_model(n, step, shared):
    model = as_model("normal(mean=0.1, sd=1)")
    source = Source(model, model.template[None], EvenGrid(step), n)
    batch = source.draw(np.random.default_rng(0), 400)
    assert (len(batch.values) == 1) == shared
    assert np.all(batch.counts.sum(axis=1) == n)
    edges = np.array([-np.inf, -2, -1, 0, 0.5, 1.5, np.inf]) + step / 2
    values = np.broadcast_to(batch.values, batch.counts.shape)
    seen = np.histogram(values, edges, weights=batch.counts)[0]
    assert stats.chisquare(seen, 400 * n * np.diff(stats.norm(0.1).cdf(edges))).pvalue > 0.001


def test_gathering_into_cells_keeps_every_value():
    rows = np.array([[1.0, 1, 1, 1, 4], [0, 2, 2, 3, 7]])
    batch = EvenGrid(1.0).record(rows)
    for row, values, counts in zip(rows, batch.values, batch.counts, strict=True):
        assert np.array_equal(np.repeat(values, counts.astype(int)), row)
    assert np.array_equal(batch.high - batch.low, np.ones((2, 4)))
