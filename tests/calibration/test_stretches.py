"""Long replicates are fitted and transformed by stretches, with the results of the direct way."""

import numpy as np
import pytest

import gofcore as gof
from gofcore.calibration.source import Source
from gofcore.distributions.numerics.gauss_nodes import condense
from gofcore.distributions.parsing import as_model
from gofcore.distributions.registry import FAMILIES
from gofcore.fitting.approximate import stretches
from gofcore.fitting.estimating import estimate
from gofcore.methods.transform.pit import transform
from gofcore.recording.base import EXACT
from gofcore.recording.grid import EvenGrid
from gofcore.recording.uneven import DirectedGrid, SignificantGrid

N = 12_000
NAMES = [name for name, family in FAMILIES.items() if not family.discrete]
NAMES += ["zero_inflated_gamma", "zero_inflated_normal", "zero_inflated_lognormal_mixture"]
FINE = EvenGrid(1e-4)


def drawn(name, recording, theta=None, size=4):
    model = as_model(name)
    source = Source(model, np.array([theta or model.family.example], dtype=float), recording, N)
    batch = recording.record(model.family.draw(np.random.default_rng(0), source.theta, size, N))
    return source, batch


def shortfall(source, batch):
    """How much less likely the fits by stretches are than the fits to all values."""
    model = source.model
    whole, quick = (
        estimate(model, batch, source.theta),
        estimate(model, batch, source.theta, stretches=source.stretches(batch)),
    )
    return np.max(model.family.loglik(batch, whole) - model.family.loglik(batch, quick))


def test_three_nodes_have_a_runs_first_five_moments():
    rng = np.random.default_rng(0)
    x, counts = np.sort(rng.gamma(2, size=(1, 900))), rng.integers(1, 9, (1, 900)).astype(float)
    found, held = np.empty((3, 1, 450)), np.zeros((1, 2))
    width = condense(x, x, counts, np.array([[0.3, 1.0], [1.0, 4.0]]), found, held)
    nodes, _, weights = found[:, 0, :width]
    assert width == 6 + np.sum((x < 0.3) | (x > 4))
    assert np.all(np.diff(nodes) > 0)
    assert held[0, 1] == pytest.approx(counts[(x > 1) & (x < 4)].sum())
    for power in range(6):
        assert weights @ nodes**power == pytest.approx(np.sum(counts * x**power), rel=1e-11)


@pytest.mark.parametrize("recording", [EXACT, FINE], ids=["exact", "rounded"])
@pytest.mark.parametrize("name", NAMES)
def test_every_family_is_fitted_and_transformed_as_from_all_values(name, recording):
    source, batch = drawn(name, recording)
    short_cut = source.stretches(batch)
    assert short_cut.condensed(batch)[0].values.shape[1] < batch.values.shape[1] / 4
    assert shortfall(source, batch) < stretches.ERROR
    theta = estimate(source.model, batch, source.theta, stretches=short_cut)
    whole, quick = (
        transform(batch, source.model, theta, 0, ends) for ends in (None, short_cut.ends)
    )
    np.testing.assert_allclose([quick.u, quick.v], [whole.u, whole.v], rtol=1e-8)
    if whole.cells:
        np.testing.assert_allclose(quick.cells[2], whole.cells[2], rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "recording", "theta"),
    [
        ("gamma", FINE, (0.2, 3)),
        ("weibull", DirectedGrid(FINE, "down"), (0.6, 2)),
        ("lognormal", SignificantGrid(4, -9, 1e-3), (0, 2)),
        ("shifted_weibull", EXACT, (10, 5, 0.8)),
        ("student_t", EXACT, (1e6, 1, 0.7)),
        ("triangular", EXACT, (0, 0.02, 1)),
        ("normal_mixture(k=2)", FINE, (0.5, 0, 1, 0.5, 40, 1)),
        ("normal_mixture(k=2)", EXACT, (0.997, 0, 1, 0.003, 0.4, 1e-3)),
        ("normal_mixture(k=2)", EXACT, (0.9998, 0, 1, 0.0002, 9, 0.01)),
        ("scipy.johnsonsu", EXACT, (1, 2, 0, 1)),
    ],
)
def test_so_are_laws_with_poles_gaps_and_spikes(name, recording, theta):
    assert shortfall(*drawn(name, recording, theta)) < stretches.ERROR


@pytest.mark.parametrize(
    ("name", "other"),
    [("laplace", (11.0, 2.0)), ("cauchy", (10.3, 0.01)), ("triangular", (2.0, 9.0, 12.0))],
)
def test_so_are_samples_from_elsewhere_as_a_power_study_has_them(name, other):
    assert shortfall(drawn(name, FINE)[0], drawn(name, FINE, other)[1]) < stretches.ERROR


@pytest.mark.parametrize(("name", "decimals"), [("gev", 4), ("gamma", 20), ("von_mises", 20)])
def test_the_simulated_statistics_are_the_same(name, decimals, monkeypatch):
    x = drawn(name, EXACT, size=1)[1].values[0].round(decimals)

    def nulls():
        return [each.null for each in gof.goodness_of_fit(x, name, replicates=19).tests.values()]

    quick = nulls()
    monkeypatch.setattr(Source, "stretches", lambda *_: None)
    np.testing.assert_allclose(quick, nulls(), rtol=2e-3, atol=1e-6)
