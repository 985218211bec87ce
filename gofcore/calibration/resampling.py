"""The ordinary bootstrap of the distance to a model, with the model refitted or held fixed.

The former is that of Baíllo and Cárcamo (2024), 3.2; both use the same resamples.
A resample is a row of counts on the sample's distinct values or rows, so
nothing is sorted or copied.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gofcore.arrays import Floats
from gofcore.calibration.running import chunk_rows, run_chunks
from gofcore.calibration.serial import Serial
from gofcore.calibration.source import Source
from gofcore.distributions.family import Family, quiet
from gofcore.distributions.windowed import windowed
from gofcore.fitting.estimating import estimate
from gofcore.methods.agof.bootstrap_tests import Bootstraps
from gofcore.methods.agof.distance import COARSE, Mesh
from gofcore.methods.agof.observed_range import ObservedRange
from gofcore.methods.agof.unseen_tails import UnseenTail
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
_LEAST_KEPT = 1e-3
# From so many incomplete rows in all, two chunks on two cores are quicker than one.
_WORTH_HALVING = 50_000


@dataclass(frozen=True, eq=False)
class Resamples:
    """What the bootstrap found, for the resamples that gave a finite distance."""

    bootstraps: Bootstraps
    #: ‖(F*_n − F_n) − (G(θ*) − G(θ))‖, the norm of (18) without its √n: sampling noise alone.
    noise: Floats
    failed: int
    #: How many refits had tails too heavy for a finite distance.
    infinite: int
    #: The number of groups resampled, if values were pooled.
    groups: int | None


@dataclass(frozen=True, eq=False)
class _FixedModel:
    """The model as fitted. `extended` adds unseen tails to resamples, which stand for the truth."""

    mesh: Mesh
    curve: Floats
    #: The sample's own shares on that mesh.
    shares: Floats
    extended: Callable[[np.random.Generator, Floats], Floats]


@dataclass(frozen=True, eq=False)
class _Resampler:
    source: Source
    #: How often each distinct row occurs. The next two turn such counts into a batch and an ECDF.
    counts: Floats
    batch: Callable[[Floats], Batch]
    shares: Callable[[Floats], Floats]
    #: The model's family, truncated as the nonparametric estimate is.
    family: Family
    mesh: Mesh
    curve: Floats
    fixed: _FixedModel
    powers: tuple[float, ...]

    def __call__(self, rng: np.random.Generator, size: int) -> Floats:
        """Return for each p: the distances, the noise, the fixed model's changes, the excesses."""
        model, start, fixed = self.source.model, self.source.theta, self.fixed
        counts = _draw_counts(rng, self.counts, size, self.source.serial)
        if model.specified:
            curves = np.repeat(self.curve, size, axis=0)
        else:
            theta = estimate(model, self.batch(counts), start)
            fitted = ~np.isnan(theta.sum(axis=1))
            curves = self.mesh.curves(self.family, np.where(fitted[:, None], theta, start))
            curves[~fitted] = np.nan
        shares = self.shares(counts)
        distances = [self.mesh.distances(curves, shares, p) for p in self.powers]
        curves -= self.curve
        shares -= self.shares(self.counts[None])
        noise = [self.mesh.distances(curves, shares, p, tails=False) for p in self.powers]
        excesses = [self.excesses(shares, *each) for each in zip(noise, self.powers, strict=True)]
        extended, away = fixed.extended(rng, counts), partial(fixed.mesh.distances, fixed.curve)
        changes = [away(extended, p) - away(fixed.shares, p) for p in self.powers]
        return np.array([distances, noise, changes, excesses])

    @quiet
    def excesses(self, errors: Floats, noise: Floats, p: float) -> Floats:
        """Return ‖t(F_n − G) + F*_n − F_n‖ − t‖F_n − G‖ for each row of `errors`, F*_n − F_n.

        Sampling error inflates a small distance most, and the sample's distance is partly error. So
        the true gap is taken as the share t of the sample's that is left after subtracting `noise`.
        """
        own, gap = self.shares(self.counts[None]), partial(self.mesh.distances, tails=False)
        seen = gap(self.curve, own, p)
        kept = np.fmax(1 - noise / seen, _LEAST_KEPT)
        return kept * (gap(self.curve, own + errors / kept[:, None], p) - seen)

    def run(
        self, replicates: int, *, pooled: bool, halved: bool = False, **running: Any
    ) -> list[Resamples]:
        """Resample, and take each distance relative to the sample's own.

        That is computed in the same way, so the small errors of the mesh and of pooling cancel.
        """
        # Chunks do not depend on the mesh, so that every model and p sees the same resamples.
        chunk = 2 * chunk_rows(len(self.counts) + _USUAL_EXTRA_NODES)
        if halved and replicates * len(self.counts) > _WORTH_HALVING:
            chunk = min(chunk, -(-replicates // 2))
        chunks = run_chunks(self, replicates, chunk, stream=_STREAM, **running)
        found, drawn = [], np.concatenate(chunks, axis=2)
        for p, distances, noise, moved, excesses in zip(self.powers, *drawn, strict=True):
            own = self.mesh.distances(self.curve, self.shares(self.counts[None]), p)
            kept = np.isfinite(distances)
            lost = int(np.isnan(distances).sum()), int(np.isinf(distances).sum())
            groups = len(self.counts) if pooled else None
            changes = np.sort(distances[kept] - own), np.sort(moved), np.sort(excesses)
            found.append(Resamples(Bootstraps(own.item(), *changes), noise[kept], *lost, groups))
        return found


def resample(
    values: Floats,
    counts: Floats,
    tails: Sequence[UnseenTail],
    source: Source,
    powers: tuple[float, ...],
    replicates: int,
    **running: Any,
) -> list[Resamples]:
    """Resample sorted, distinct values with these counts, refit the source's model, and measure.

    `tails` lie below and above them. The same refits serve every p in `powers`. `running` is the
    seed, progress and executor.
    """
    (below, above), recording, family = tails, source.recording, source.model.family
    if pooled := len(values) > MOST_DISTINCT:
        values, counts = _pooled(values, counts, recording)
    sample = recording.batch(values[None], counts[None])
    source = _refitted(source, sample) if pooled else source

    def meshed(values: Floats, counts: Floats) -> tuple[Mesh, Floats]:
        mesh = Mesh.around(values, counts, recording, family, source.theta, min(powers), COARSE)
        return mesh, mesh.curves(family, source.theta)

    wider = np.concatenate([below.atoms[:0:-1], values, above.atoms[1:]])
    padded = np.pad(counts, (len(below.atoms) - 1, len(above.atoms) - 1))
    fixed = _FixedModel(
        *meshed(wider, padded), _shares(padded[None]), partial(_with_tails, below, above)
    )
    rows = counts, partial(_recounted, sample), _shares
    task = _Resampler(source, *rows, family, *meshed(values, counts), fixed, powers)
    return task.run(replicates, pooled=pooled, **running)


def resample_in_range(
    seen: ObservedRange, source: Source, powers: tuple[float, ...], replicates: int, **running: Any
) -> list[Resamples]:
    """Do the same for censored, truncated or grouped rows, within their observed range."""
    family, counts = windowed(source.model.family, seen.window), seen.tallied.counts
    if len(counts) > MOST_DISTINCT:
        seen = seen.pooled(source.recording, _groups(counts))
    tallied = seen.tallied
    if pooled := len(tallied.counts) < len(counts):
        source = _refitted(source, tallied.batch(tallied.counts[None]))
    mesh = seen.mesh(source.recording, family, source.theta, min(powers), COARSE)
    curve = mesh.curves(family, source.theta)
    fixed = _FixedModel(mesh, curve, seen.estimate[None], seen.plausible_shares)
    rows = tallied.counts, tallied.batch, seen.shares
    task = _Resampler(source, *rows, family, mesh, curve, fixed, powers)
    return task.run(replicates, pooled=pooled, halved=True, **running)


def _refitted(source: Source, pooled: Batch) -> Source:
    refit = estimate(source.model, pooled, source.theta)
    return source if np.isnan(refit).any() else replace(source, theta=refit)


def _recounted(sample: Batch, counts: Floats) -> Batch:
    return replace(sample, counts=counts)


def _shares(counts: Floats) -> Floats:
    return counts / counts[0].sum()


def _with_tails(
    below: UnseenTail, above: UnseenTail, rng: np.random.Generator, counts: Floats
) -> Floats:
    lower, upper = (tail.draw(rng, len(counts)) for tail in (below, above))
    shares = np.concatenate([lower[:, :0:-1], counts, upper[:, 1:]], axis=1)
    shares[:, lower.shape[1] - 1] += lower[:, 0]
    shares[:, -upper.shape[1]] += upper[:, 0]
    shares /= shares.sum(axis=1, keepdims=True)
    return shares


def _groups(counts: Floats) -> int:
    return max(round(_GROUPS_PER_ROOT_N * math.sqrt(counts.sum())), _FEWEST_GROUPS)


def _pooled(values: Floats, counts: Floats, recording: Recording) -> tuple[Floats, Floats]:
    means, sizes = pool(values, counts, _groups(counts))
    means, first = np.unique(recording.snap(means), return_index=True)
    return means, np.add.reduceat(sizes, first)


def _draw_counts(
    rng: np.random.Generator, counts: Floats, size: int, serial: Serial | None
) -> Floats:
    """Draw n values with replacement, `size` times, and count how often each one came."""
    n, distinct = round(counts.sum()), len(counts)
    if serial is not None:
        ends = counts.cumsum()[:-1] / n
        sizes = np.diff(np.arange(0, size, chunk_rows(n)), append=size).tolist()
        below = [row.searchsorted(ends) for k in sizes for row in np.sort(serial(rng, k, n))]
        return np.diff(below, axis=1, prepend=0, append=n).astype(float)
    if n > _SINGLY * distinct:
        return rng.multinomial(n, counts / n, size).astype(float)
    picks = rng.integers(n, size=(size, n))
    if n > distinct:
        picks = np.repeat(np.arange(distinct), counts.astype(int))[picks]
    picks += distinct * np.arange(size)[:, None]
    return np.bincount(picks.ravel(), minlength=size * distinct).reshape(size, -1).astype(float)
