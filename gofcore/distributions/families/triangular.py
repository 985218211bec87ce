"""The triangular family."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.compiling import for_kernel
from gofcore.distributions import summaries
from gofcore.distributions.family import Parameter, columns, quiet
from gofcore.distributions.numerics import triangle_cells, triangle_modes
from gofcore.fitting import kinks, newton
from gofcore.fitting.coordinates import IDENTITY, Coordinates
from gofcore.fitting.solved_family import SolvedFamily, assemble
from gofcore.recording.batch import Batch

_SLIGHT, _STEPS, _ROOM = 0.004, 15, 0.25
# For incomplete rows: how often the mode and the ends take turns, and the modes probed each time.
_TURNS, _PROBES, _FIRST_STEPS = 6, 25, 4


class Triangular(SolvedFamily):
    name = title = "triangular"
    use = "values with a known kind of limit on each side, such as estimates of cost and time"
    parameters = (
        Parameter("low", meaning="the smallest possible value", role="location"),
        Parameter("mode", meaning="the likeliest value", role="location"),
        Parameter("high", meaning="the largest possible value", role="location"),
    )
    example = (2.0, 5.0, 12.0)
    ends, peak = (0, 2), 1

    @staticmethod
    def _corners(theta: Floats) -> tuple[Floats, Floats, Floats]:
        """A mode beyond an end, as an interval's draws may have, counts as on it."""
        low, mode, high = columns(theta)
        return low, np.clip(mode, low, high), high

    @quiet
    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        low, mode, high = self._corners(theta)
        height = np.where(x < mode, (x - low) / (mode - low), (high - x) / (high - mode))
        height = np.where(x == mode, 1.0, height)
        return np.where(height > 0, np.log(height * (2 / (high - low))), -np.inf)

    @quiet
    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        low, mode, high = self._corners(theta)
        x, length = np.clip(x, low, high), high - low
        left = (x < mode) | (mode == high)
        near = np.where(left, x - low, high - x)
        side = np.where(left, mode - low, high - mode)
        tail = near / length * (near / side)
        rest = (length - side + (side - near) * (1 + near / side)) / length
        return np.where(left, tail, rest), np.where(left, rest, tail)

    def log_cells(self, low: Floats, high: Floats, theta: Floats) -> Floats:
        if not (low < high).all():
            return super().log_cells(low, high, theta)
        low, high = map(for_kernel, np.broadcast_arrays(low, high))
        return triangle_cells.log_areas(low, high, np.hstack(self._corners(theta)))

    @quiet
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        low, mode, high = self._corners(theta)
        length = high - low
        share = (mode - low) / length
        rising, falling = np.sqrt(u * share), np.sqrt((1 - u) * (1 - share))
        return np.where(u <= share, low + length * rising, high - length * falling).clip(low, high)

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return -self.ppf(v, -theta[:, ::-1])

    def logliks(self, batch: Batch, thetas: Floats) -> Floats:
        found = super().logliks(batch, thetas)
        in_order = (np.diff(thetas, axis=1) >= 0).all(axis=1).reshape(found.shape)
        return np.where(in_order, found, -np.inf)

    def expand_intervals(self, batch: Batch, theta: Floats) -> newton.Expansion | None:
        if batch.counts is None or not (batch.low < batch.high).all():
            return None
        low, high = map(for_kernel, np.broadcast_arrays(batch.low, batch.high))
        corners = np.hstack(self._corners(theta))
        return triangle_cells.expand(low, high, batch.counts / batch.n, corners)

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        return theta[:, :1], theta[:, 2:]

    def reach(self, fixed: Floats) -> tuple[float, float]:
        low, high = np.where(np.isnan(fixed[::2]), self.domain, fixed[::2])
        return float(low), float(high)

    def conflict(self, fixed: Floats) -> str | None:
        if (np.diff(fixed[~np.isnan(fixed)]) < 0).any() or fixed[0] == fixed[2]:
            return "low must be less than high, and the mode between them"
        return None

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        shape = batch.size, batch.values.shape[1]
        values = np.broadcast_to(summaries.inside(batch, *self.reach(fixed)), shape)
        counts = np.ones(shape) if batch.counts is None else batch.counts
        theta = triangle_modes.fits(
            values.copy(), np.array(counts, dtype=float), np.array(fixed, dtype=float)
        )
        if not batch.exact:
            half = np.nan_to_num((batch.high - batch.low)[:, [0, 0, -1]], posinf=0) / 2
            theta += np.isnan(fixed) * half * np.array([-1, 0, 1]) * _feels_width(batch, theta)
        return theta

    def solve(self, batch: Batch, fixed: Floats) -> Floats:
        theta = self.guess(batch, fixed)
        if not batch.exact and (rows := _feels_width(batch, theta)[:, 0]).any():
            part, free = batch.take(rows), np.isnan(fixed)
            starts = [theta[rows], *([self._blunted(part, theta[rows], free)] if free[1] else [])]
            theta[rows] = self.best_of(part, *(self._climbed(part, each, free) for each in starts))
        return np.where(theta[:, :1] < theta[:, 2:], theta, np.nan)

    def _blunted(self, cells: Batch, theta: Floats, free: Flags) -> Floats:
        """Put the mode where the mean has it, and off the ends, to which tied middles draw it."""
        first, last = cells.low[:, :1], cells.high[:, -1:]
        room = (last - first) * (0.8 / math.sqrt(cells.n))
        low = first - room if free[0] else theta[:, :1]
        high = last + room if free[2] else theta[:, 2:]
        margin = np.minimum(room + 1.5 * (cells.high[:, :1] - first), 0.4 * (high - low))
        mode = 3 * summaries.mean(cells, cells.values) - low - high
        return np.hstack([low, mode.clip(low + margin, high - margin), high])

    def _climbed(self, cells: Batch, theta: Floats, free: Flags) -> Floats:
        """With the mode on an end, the likelihood has a kink where that end crosses an edge."""
        theta, status = self.maximise(cells, self.coordinates(cells, theta, free), _STEPS)
        if (rows := np.flatnonzero(status != newton.CONVERGED)).size:
            part = cells.take(rows)
            in_terms = replace(part, terms=(replace(part, total=part.n),))
            theta[rows] = kinks.settle(self, in_terms, theta[rows], free)[0]
        return theta

    def starts(self, batch: Batch, fixed: Floats) -> Iterator[Floats]:
        """Try the mode at each end as well, where it often has a maximum of its own.

        Tied stand-ins draw it to an end, so one start has it in the middle, with room on each side.
        """
        *others, widest = super().starts(batch, fixed)
        yield from others
        low, _, high = columns(others[0])
        room, middle = (high - low) * _ROOM, np.median(batch.values, axis=1, keepdims=True)
        yield assemble(fixed, [low - room, middle.clip(low, high), high + room])
        for end in (0, 2) if np.isnan(fixed[1]) else ():
            yield widest[:, [0, end, 2]]

    def search(self, batch: Batch, theta: Floats, free: Flags, *, rough: bool = False) -> Floats:
        """Exact values give the mode a kink at each, so it takes turns with the smooth ends."""
        if not (batch.terms and free[1] and batch.terms[0].exact and batch.terms[0].values.size):
            return super().search(batch, theta, free, rough=rough)
        theta, rows, ends = theta.copy(), np.arange(batch.size), free & (np.arange(3) != 1)
        theta = self.confined(batch, theta, ends).origin
        # A mode that moves before the ends are placed is drawn to one of them.
        is_inner = (batch.values[:, 0] < theta[:, 1]) & (theta[:, 1] < batch.values[:, -1])
        if (inner := np.flatnonzero(is_inner)).size:
            theta[inner] = self._by_newton(batch.take(inner), theta[inner], ends, _FIRST_STEPS)[0]
        for turn in range(_TURNS):
            part, reach = batch.take(rows), min(4 / math.sqrt(batch.n), 1) if turn else 1
            moved = self._with_best_mode(part, theta[rows], reach)
            gains = self.attained(part, moved) > self.attained(part, theta[rows]) + 1e-6
            theta[rows[gains]] = moved[gains]
            if not (rows := rows[gains | (turn == 0)]).size:
                break
            theta[rows] = super().search(batch.take(rows), theta[rows], ends, rough=True)
        # Beyond all the values, as under heavy censoring, the mode is smooth too.
        seen = batch.terms[0]
        is_on_one = ((seen.values == theta[:, 1:2]) & (summaries.counts_of(seen) > 0)).any(axis=1)
        if (rows := np.flatnonzero(~is_on_one & ~np.isnan(theta[:, 0]))).size:
            theta[rows] = super().search(batch.take(rows), theta[rows], free, rough=rough)
        return theta

    def _with_best_mode(self, batch: Batch, theta: Floats, reach: float) -> Floats:
        """Move each mode to the best within a share `reach` of the rows' range."""
        low, mode, high = theta.T
        # Under truncation an end can be far from all the rows.
        pad, gap = np.ptp(batch.values, axis=1) / 10, (high - low) * 1e-9
        least = np.maximum(low + gap, batch.values[:, 0] - pad)
        most = np.minimum(high - gap, batch.values[:, -1] + pad)
        centre, radius = mode.clip(least, most), reach * (most - least)
        first, last = np.maximum(centre - radius, least), np.minimum(centre + radius, most)
        grid = np.linspace(first, last, _PROBES)
        thetas = np.stack(np.broadcast_arrays(low, grid, high), axis=-1).reshape(-1, 3)
        seen, *others = summaries.without_windows(batch)
        rest = sum((self.logliks(term, thetas) for term in others), np.zeros(grid.shape))
        values, counts = np.broadcast_arrays(seen.values, summaries.counts_of(seen))
        arrays = map(for_kernel, (values, counts, theta[:, ::2], grid.T, rest.T))
        return np.column_stack([low, triangle_modes.best_modes(*arrays), high])

    def is_regular(self, theta: Floats) -> Flags:
        return np.zeros(len(theta), dtype=bool)

    def coordinates(self, batch: Batch, theta: Floats, free: Flags) -> Coordinates:
        length = theta[:, 2] - theta[:, 0]
        basis = np.eye(3) * length[:, None, None] / 8
        limits = np.full((2, *theta.shape), np.nan)
        coordinates = Coordinates(theta, free, [IDENTITY] * 3, basis, limits)
        if not free[1]:
            coordinates.limit(0, -np.inf, theta[:, 1])
            coordinates.limit(2, theta[:, 1], np.inf)
            return coordinates
        # The mode is searched for as its share of the way from end to end.
        theta[:, 1], basis[:, 1, 1] = (theta[:, 1] - theta[:, 0]) / length, 1 / 4
        coordinates.limit(1, 0.0, 1.0)
        coordinates.finish, coordinates.own_links = _with_mode, coordinates.links
        return coordinates


def _feels_width(cells: Batch, theta: Floats) -> Flags:
    """Mark, in a column, the samples for which the cells' middles may not give the cells' fit.

    In the others, each cell's width times its count is slight beside the gaps at the two ends.
    """
    widths = (cells.high - cells.low) * summaries.counts_of(cells)
    gap = np.minimum(cells.low[:, :1] - theta[:, :1], theta[:, 2:] - cells.high[:, -1:])
    return ~(widths.max(axis=1, keepdims=True) < _SLIGHT * gap)


def _with_mode(searched: Floats) -> Floats:
    low, share, high = searched.T
    return np.column_stack([low, np.clip(low + share * (high - low), low, high), high])
