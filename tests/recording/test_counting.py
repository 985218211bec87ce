import numpy as np

from gofcore.recording.counting import runs


def test_runs_are_counted_as_numpy_counts_them():
    rows = np.sort(np.random.default_rng(0).integers(0, [[1], [5], [900]], (3, 70)), axis=1)
    for row, values, counts in zip(rows, *runs(rows.astype(float)), strict=True):
        wanted = np.unique(row, return_counts=True)
        np.testing.assert_array_equal([values[counts > 0], counts[counts > 0]], wanted)
        assert (values[counts == 0] == row[-1]).all()
