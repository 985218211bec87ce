"""The ordinary bootstrap of the distance to a model, refitted and as it stands.

The first is that of Baíllo and Cárcamo (2024), 3.2; both use the same resamples.
A resample is a row of counts on the sample's distinct values, so nothing is sorted or copied.
"""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gofcore.arrays import Floats
from gofcore.calibration.running import Progress, chunk_rows, run_chunks
from gofcore.methods.distance import COARSE, Mesh
from gofcore.methods.unseen_tails import UnseenTail
from gofcore.models.model import Model
from gofcore.recording.base import Recording
from gofcore.recording.batch import Batch
from gofcore.recording.pooling import pool

#: With more distinct values than this, the resamples are drawn on groups of neighbours.
MOST_DISTINCT = 5000
# With 4√n groups, pooling moves the ECDF by under a quarter of its sampling error.
_GROUPS_PER_ROOT_N = 4
_FEWEST_GROUPS = 1000
# Below this many values for each distinct one, drawing them singly beats the multinomial.
_SINGLY = 8
_USUAL_EXTRA_NODES = 200
_STREAM = 7


@dataclass(frozen=True, eq=False)
class Resamples:
    """What the bootstrap found, for the resamples that gave a finite distance."""

    #: ‖F*_n − G(θ*)‖ − ‖F_n − G(θ)‖, which is (19) without its √n.
    changes: Floats
    #: ‖(F*_n − F_n) − (G(θ*) − G(θ))‖, the norm of (18) without its √n: sampling noise alone.
    noise: Floats
    #: ‖F*_n − G(θ)‖ − ‖F_n − G(θ)‖ with unseen tails added to F*_n, for every resample.
    fixed_changes: Floats
    failed: int
    #: How many refits had tails too heavy for a finite distance.
    infinite: int
    #: The number of groups resampled, if values were pooled.
    groups: int | None


@dataclass(frozen=True, eq=False)
class _FixedModel:
    """The fitted model on a mesh that also holds the atoms of both unseen tails."""

    below: UnseenTail
    above: UnseenTail
    mesh: Mesh
    curve: Floats
    #: The sample's own shares on that mesh.
    shares: Floats

    @classmethod
    def around(
        cls,
        values: Floats,
        counts: Floats,
        tails: list[UnseenTail],
        recording: Recording,
        model: Model,
        theta: Floats,
        p: float,
    ) -> "_FixedModel":
        below, above = tails
        values = np.concatenate([below.atoms[:0:-1], values, above.atoms[1:]])
        counts = np.pad(counts, (len(below.atoms) - 1, len(above.atoms) - 1))
        mesh = Mesh.around(values, counts, recording, model.family, theta, p, COARSE)
        curve = mesh.curves(model.family, theta)
        return cls(below, above, mesh, curve, counts[None] / counts.sum())

    def changes(
        self, rng: np.random.Generator, counts: Floats, powers: tuple[float, ...]
    ) -> list[Floats]:
        """Return for each p how much further than the sample each extended resample is."""
        lower, upper = (tail.draw(rng, len(counts)) for tail in (self.below, self.above))
        shares = np.concatenate([lower[:, :0:-1], counts, upper[:, 1:]], axis=1)
        shares[:, lower.shape[1] - 1] += lower[:, 0]
        shares[:, -upper.shape[1]] += upper[:, 0]
        shares /= shares.sum(axis=1, keepdims=True)
        distances = partial(self.mesh.distances, self.curve)
        return [distances(shares, p) - distances(self.shares, p) for p in powers]


@dataclass(frozen=True, eq=False)
class _Resampler:
    model: Model
    theta: Floats
    sample: Batch
    counts: Floats
    mesh: Mesh
    curve: Floats
    fixed: _FixedModel
    powers: tuple[float, ...]

    def __call__(self, rng: np.random.Generator, size: int) -> Floats:
        counts = _draw_counts(rng, self.counts, size)
        n = self.counts.sum()
        if self.model.specified:
            curves = np.repeat(self.curve, size, axis=0)
        else:
            batch = replace(self.sample, counts=counts)
            theta = self.model.estimate(batch, self.theta)
            fitted = ~np.isnan(theta.sum(axis=1))
            curves = self.mesh.curves(
                self.model.family, np.where(fitted[:, None], theta, self.theta)
            )
            curves[~fitted] = np.nan
        shares = counts / n
        distances = [self.mesh.distances(curves, shares, p) for p in self.powers]
        curves -= self.curve
        shares -= self.counts / n
        noise = [self.mesh.differences(curves, shares, p) for p in self.powers]
        return np.array([distances, noise, self.fixed.changes(rng, counts, self.powers)])


def resample(
    values: Floats,
    counts: Floats,
    recording: Recording,
    model: Model,
    theta: Floats,
    powers: tuple[float, ...],
    replicates: int,
    *,
    seed: int,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> list[Resamples]:
    """Resample sorted, distinct values with these counts, refit from `theta`, and measure.

    The same refits serve every p in `powers`. Each distance is taken relative to the sample's own,
    computed in the same way, so that the small errors of the coarse mesh and of pooling cancel.
    """
    tails = [UnseenTail.beyond(values, counts, recording, side) for side in (-1, 1)]
    pooled = len(values) > MOST_DISTINCT
    if pooled:
        values, counts = _pooled(values, counts, recording)
    sample = recording.batch(values[None], counts[None])
    if pooled:
        refit = model.estimate(sample, theta)
        theta = theta if np.isnan(refit).any() else refit
    mesh = Mesh.around(values, counts, recording, model.family, theta, min(powers), COARSE)
    curve = mesh.curves(model.family, theta)
    fixed = _FixedModel.around(values, counts, tails, recording, model, theta, min(powers))
    task = _Resampler(model, theta, sample, counts, mesh, curve, fixed, powers)
    # Chunks do not depend on the mesh, so that every model and p sees the same resamples.
    chunk = 2 * chunk_rows(len(values) + _USUAL_EXTRA_NODES)
    chunks = run_chunks(
        task, replicates, chunk, seed=seed, stream=_STREAM, progress=progress, executor=executor
    )
    found = []
    for p, distances, noise, moved in zip(powers, *np.concatenate(chunks, axis=2), strict=True):
        own = mesh.distances(curve, counts[None] / counts.sum(), p)
        kept = np.isfinite(distances)
        failed, infinite = int(np.isnan(distances).sum()), int(np.isinf(distances).sum())
        groups = len(values) if pooled else None
        found.append(Resamples(distances[kept] - own, noise[kept], moved, failed, infinite, groups))
    return found


def _pooled(values: Floats, counts: Floats, recording: Recording) -> tuple[Floats, Floats]:
    groups = max(round(_GROUPS_PER_ROOT_N * math.sqrt(counts.sum())), _FEWEST_GROUPS)
    means, sizes = pool(values, counts, groups)
    means, first = np.unique(recording.snap(means), return_index=True)
    return means, np.add.reduceat(sizes, first)


def _draw_counts(rng: np.random.Generator, counts: Floats, size: int) -> Floats:
    """Draw n values with replacement, `size` times, and count how often each one came."""
    n, distinct = round(counts.sum()), len(counts)
    if n > _SINGLY * distinct:
        return rng.multinomial(n, counts / n, size).astype(float)
    picks = rng.integers(n, size=(size, n))
    if n > distinct:
        picks = np.repeat(np.arange(distinct), counts.astype(int))[picks]
    picks += distinct * np.arange(size)[:, None]
    return np.bincount(picks.ravel(), minlength=size * distinct).reshape(size, -1).astype(float)
