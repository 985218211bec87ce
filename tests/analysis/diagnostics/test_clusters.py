"""Cluster counts on the data's axis, and their envelope."""

import numpy as np
import pytest

import gofcore as gof

UNIFORM = "uniform(low=0, high=1)"


@pytest.mark.parametrize(
    ("variant", "sizes"), [("known", [3, 2, 1]), ("modified", [2, 2]), ("estimated", [3, 2, 1])]
)
def test_clusters_are_listed_on_the_datas_axis(variant, sizes):
    x = [90, 10, 12, 15, 50, 53]
    options = {"variant": variant, "resolution": 0, "replicates": 19}
    look = gof.cluster_counts(x, "uniform(low=0, high=100)", **options)
    listed = look.clusters(0.05)
    assert list(listed["size"]) == sizes
    assert tuple(listed.iloc[1][["from", "to"]]) == (50, 53)
    assert list(look.counts_at([0, 0.05, 5])) == [sum(sizes), len(sizes), 1]


def test_rounded_values_are_clustered_within_their_cells(waiting):
    look = gof.cluster_counts(waiting, replicates=19)
    assert np.abs(look.clusters(0)["from"] - np.sort(waiting)).max() <= 0.5
    assert [len(look.clusters(level)) for level in look.levels] == list(look.counts)
    assert list(look.counts_at(look.curve.levels)) == list(look.curve.counts)


def test_the_count_envelope_holds_whole_curves_at_its_level():
    rng, n, count = np.random.default_rng(3), 50, 4000
    curve = gof.cluster_counts(rng.random(n), UNIFORM, replicates=1999).curve
    low, high = curve.envelope(0.1)
    gaps = np.diff(np.sort(rng.random((count, n))))
    counts = 1 + (gaps[:, :, None] > curve.levels).sum(axis=1)
    error = np.sqrt(0.09 / count + 0.09 / 1999)
    assert ((counts < low) | (counts > high)).any(axis=1).mean() == pytest.approx(
        0.1, abs=3 * error
    )
