"""The paths of the identity process against their definitions."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from gofcore.methods.identity import Eip, Moran
from gofcore.methods.identity_paths import IdentityPaths, limit_paths
from gofcore.methods.transform.pit import Pit

unit = st.floats(0, 1, allow_subnormal=False)
samples = st.lists(unit | st.sampled_from([0.25, 0.5]), min_size=1, max_size=12)


def paths_of(u):
    return IdentityPaths.of(Pit.of(np.array(u)))


def nearest_left(u, t):
    return max([0.0, *(value for value in u if value <= t)])


def nearest_right(u, t):
    return min([1.0, *(value for value in u if value > t)])


def test_the_papers_first_figure():
    trace = paths_of([1 / 6, 4 / 6]).at(np.array([0.1, 0.5, 0.9]))
    assert trace.lower * 6 == pytest.approx([0, 1, 4])
    assert trace.upper * 6 == pytest.approx([1, 4, 6])
    assert trace.magnified(trace.mean) == pytest.approx([-0.05, -0.25, -0.2])


@given(samples, unit)
def test_paths_agree_with_their_definitions(u, t):
    n = len(u)
    trace = paths_of(u).at(np.array([t]))
    cuts = sorted({0.0, t, *(value for value in u if value < t)})

    def integral(function):
        pieces = pairwise(cuts)
        return (n + 1) * sum(integrate.fixed_quad(np.vectorize(function), *p)[0] for p in pieces)

    assert trace.lower[0] == nearest_left(u, t)
    assert trace.upper[0] == nearest_right(u, t)
    assert trace.ecdf[0] == sum(value <= t for value in u) / n
    assert trace.integrated[0] == pytest.approx(integral(lambda s: s - nearest_left(u, s)))
    assert trace.integrated_upper[0] == pytest.approx(integral(lambda s: nearest_right(u, s) - s))


@given(samples)
def test_the_drawn_path_reaches_both_statistics(u):
    pit = Pit.of(np.array(u))
    paths = IdentityPaths.of(pit)
    trace, peak = paths.trace(), paths.supremum()
    process = trace.centred(trace.integrated)
    assert np.abs(process).max() == pytest.approx(Eip()(pit)[0])
    assert abs(peak.centred(peak.integrated)[0]) == pytest.approx(np.abs(process).max())
    assert process[-1] / 2 == pytest.approx(Moran()(pit)[0])
    assert (np.diff(trace.t) >= -1e-15).all()


def test_the_limit_process_has_its_covariance():
    count = 40_000
    t, paths = limit_paths(count, 4, np.random.default_rng(0))
    expected = 20 * np.minimum.outer(t, t) - 16 * np.outer(t, t)
    error = expected.max() * np.sqrt(2 / count)
    assert np.cov(paths.T) == pytest.approx(expected, abs=4 * error)
