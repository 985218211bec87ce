"""The probability integral transform (PIT), u = F(x), from which every statistic starts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel
from gofcore.distributions.numerics.special import logs_from_zero
from gofcore.distributions.summaries import counts_of, packed
from gofcore.methods.transform import cells, incomplete_rows, piecewise
from gofcore.recording.batch import Batch
from gofcore.recording.counting import runs

if TYPE_CHECKING:
    from gofcore.distributions.family import Family
    from gofcore.distributions.model import Model

_SMALLEST = 1e-300
# Stands for log 0, so that a value outside the support gives a huge but finite statistic.
_LOG_ZERO = -745.0
# If less than this share of the shared cells is occupied, each sample gets a row of its own cells.
_SPARSE = 0.3
# For a longer dot product, OpenBLAS starts threads and leaves them spinning.
_ON_ONE_THREAD = 10_000


@dataclass(eq=False)
class Pit:
    """Rows of sorted probabilities, all C-contiguous and of shape (samples, n).

    `v` is 1 − u, precise in the upper tail. Either may be 0, far out or outside the support, but
    `log_u` and `log_v` are always finite. Rounded values are evenly spaced within their cells.
    """

    u: Floats
    v: Floats
    _excess: Floats | None = None
    model: Model | None = None
    theta: Floats | None = None
    """The parameters, a row for each sample or one for all."""
    _logs: Callable[[], tuple[Floats, Floats]] | None = None
    _scatter: Callable[[], Floats] | None = None
    cells: tuple[Floats, Floats, Floats] | None = None
    """For rounded values, each cell's count, and the probability below it and in it."""
    batch: Batch | None = None
    """The values as recorded; None if only probabilities were drawn, or some values are hidden."""
    rows: Batch | None = None
    """The values as recorded, if some are censored or truncated, or have other columns."""
    _known: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, u: Floats) -> Pit:
        """Wrap exact probabilities: one sample, or a row for each. They need not be sorted."""
        ordered = np.sort(np.atleast_2d(np.asarray(u, dtype=float)), axis=1)
        return cls(ordered, 1 - ordered)

    @property
    def n(self) -> int:
        return self.u.shape[1]

    @property
    def excess(self) -> Floats | None:
        """The variance of each of the n + 1 spacings, where `u` holds only their means."""
        if self.cells is None:
            return self._excess
        counts, _, mass = self.cells
        return self.shared("excess", lambda: cells.excess(counts, mass, self.n))

    @property
    def log_u(self) -> Floats:
        return self.shared("log_u", lambda: self._log(self.u, 0))

    @property
    def log_v(self) -> Floats:
        return self.shared("log_v", lambda: self._log(self.v, 1))

    @property
    def scattered(self) -> Floats:
        """The probabilities with each rounded value drawn uniformly within its cell, sorted.

        For exact values this is the plain CDF: one that sits on a fitted end keeps its 0 or 1.
        """
        return self.u if self._scatter is None else self.shared("scattered", self._scatter)

    def weighted_logs(self, lower: Floats, upper: Floats) -> Floats:
        """Sum `log_u` and `log_v` over each sample, with n weights for each."""
        dot: Any = np.vecdot if self.n <= _ON_ONE_THREAD else partial(np.einsum, "ij,j->i")
        return np.asarray(dot(self.log_u, lower) + dot(self.log_v, upper))

    def shared(self, key: str, compute: Callable[[], Floats]) -> Floats:
        """Compute once what several statistics need."""
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def _log(self, tail: Floats, side: int) -> Floats:
        with np.errstate(all="ignore"):
            logs = logs_from_zero(tail)
            if not tail[:, -side].min() < _SMALLEST:
                return logs
            precise = logs if self._logs is None else self._logs()[side]
        precise = np.where(np.isfinite(precise), precise, _LOG_ZERO)
        return np.where(tail < _SMALLEST, np.clip(precise, -1e100, np.log(_SMALLEST)), logs)


def transform(
    batch: Batch, model: Model, theta: Floats, seed: int = 0, smooth: Floats | None = None
) -> Pit:
    """Map each sample through its own fitted CDF. `seed` serves `Pit.scattered` alone.

    `smooth` are the ends of stretches over which the CDF is worth interpolating.
    """
    family = model.family
    batch, direct = family.arranged(batch, theta), partial(_shares, family)
    shares = direct if smooth is None else partial(piecewise.interpolated, direct, smooth)

    def logs() -> tuple[Floats, Floats]:
        return family.log_cdf_sf(_expanded(batch), theta)

    with np.errstate(all="ignore"):
        if batch.terms:
            return _incomplete(batch, model, theta, seed)
        if batch.exact and family.has_atom:
            values, counts = runs(_expanded(batch))
            batch = Batch(values, counts, (incomplete_rows.just_below_zero(values), values))
        if batch.exact:
            values = _expanded(batch)
            raw, _, v = shares(values, values, theta)
            u = raw
            if not model.specified:
                low, high = family.support(theta)
                u, v = _off_the_end(u, v, values, low, 0)
                v, u = _off_the_end(v, u, values, high, -1)
            return Pit(u, v, None, model, theta, logs, lambda: raw, None, batch)
        cut = packed(batch) if _is_sparse(batch, theta) else batch
        # A view, since one array for both edges would stand for exact values, which get no mass.
        found = shares(cut.low, cut.high.view(), theta)
    n, counts = batch.n, for_kernel(counts_of(cut))
    below, mass, above = (a if len(a) == len(counts) else a.repeat(len(counts), 0) for a in found)
    u, v = cells.expected_pit(below, mass, above, counts, n)

    def scatter() -> Floats:
        return cells.randomised_pit(below, mass, counts, n, np.random.default_rng(seed))

    return Pit(u, v, None, model, theta, logs, scatter, (counts, below, mass), batch)


def _incomplete(batch: Batch, model: Model, theta: Floats, seed: int) -> Pit:
    u, v, excess = incomplete_rows.expected_pit(batch, model.family, theta)
    if not model.specified:
        u, v = _off_the_end(u, v, u, np.zeros((1, 1)), 0)
        v, u = _off_the_end(v, u, -v, np.zeros((1, 1)), -1)

    @np.errstate(all="ignore")
    def scatter() -> Floats:
        return incomplete_rows.randomised_pit(
            batch, model.family, theta, np.random.default_rng(seed)
        )

    return Pit(u, v, excess, model, theta, None, None if excess is None else scatter, rows=batch)


def _expanded(batch: Batch) -> Floats:
    if batch.counts is None:
        return batch.values
    values = np.broadcast_to(batch.values, batch.counts.shape).ravel()
    return np.repeat(values, batch.counts.astype(np.int64).ravel()).reshape(batch.size, -1)


def _off_the_end(
    near: Floats, far: Floats, values: Floats, end: Floats, column: int
) -> tuple[Floats, Floats]:
    """Move a value on a fitted end of the support halfway to its neighbour.

    Its probability of exactly 0 comes from the fit, and would swamp every statistic of the tails.
    """
    edge = values[:, [column]]
    pinned = edge <= end if column == 0 else edge >= end
    if not pinned.any():
        return near, far
    moved = pinned & (values == edge)
    halfway = np.where(moved, 1.0, near).min(axis=1, keepdims=True) / 2
    return np.where(moved, halfway, near), np.where(moved, 1 - halfway, far)


def _is_sparse(batch: Batch, theta: Floats) -> bool:
    counts, is_shared = counts_of(batch), len(theta) > len(batch.values)
    return bool(is_shared and np.count_nonzero(counts > 0) < _SPARSE * counts.size)


def _shares(family: Family, low: Floats, high: Floats, theta: Floats) -> piecewise.Shares:
    """Return the probability below, in and above each cell. Exact values have an empty mass."""
    if high is low:
        below, above = map(for_kernel, family.cdf_sf(low, theta))
        return below, np.empty((0, 0)), above
    # Adjacent cells share an edge. Comparing a few first mostly saves comparing a million.
    if len(low) == 1 and all(np.array_equal(low[0, 1:k], high[0, :k][:-1]) for k in (9, None)):
        cdf, sf = family.cdf_sf(np.concatenate([low, high[:, -1:]], axis=1), theta)
        tails = cdf[:, :-1], sf[:, :-1], cdf[:, 1:], sf[:, 1:]
    else:
        tails = *family.cdf_sf(low, theta), *family.cdf_sf(high, theta)
    below, onward, through, above = tails
    mass = through - below
    # In the upper half, the survival function has more digits than the CDF.
    np.subtract(onward, above, out=mass, where=below >= 0.5)
    return for_kernel(below), for_kernel(np.maximum(mass, 0, out=mass)), for_kernel(above)
