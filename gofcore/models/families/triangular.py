"""The triangular family.

For exact values the likelihood has a local maximum at many values of the sample, and the mode is
one of them (Oliver, 1972). So the most promising are tried, each with its own best ends.
"""

import math
from collections.abc import Iterator

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.models import summaries
from gofcore.models.family import Parameter, columns, quiet
from gofcore.models.numerics.elementary import log
from gofcore.models.solver.coordinates import IDENTITY, Coordinates
from gofcore.models.solver.solved_family import SolvedFamily
from gofcore.recording.batch import Batch

# A mode is tried if, with the best ends so far, it falls short by less log-likelihood than this.
_PROMISING = 4.0
_SLIGHT = 0.004
_MOST_TRIED, _STRETCHES, _ROUNDS = 28, 12, 6
# With more values than this, far more modes are promising than can be tried.
_BLURRED = 1_000


class Triangular(SolvedFamily):
    name = title = "triangular"
    use = "values with a known kind of limit on each side, such as estimates of cost and time"
    parameters = (
        Parameter("low", meaning="the smallest possible value", role="location"),
        Parameter("mode", meaning="the likeliest value", role="location"),
        Parameter("high", meaning="the largest possible value", role="location"),
    )
    example = (2.0, 5.0, 12.0)
    ends = (0, 2)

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
    def tails(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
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
        return _log_areas(low, high, np.hstack(self._corners(theta)))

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
        theta = _fits(values.copy(), np.array(counts, dtype=float), np.array(fixed, dtype=float))
        if not batch.exact:
            half = np.nan_to_num((batch.high - batch.low)[:, [0, 0, -1]], posinf=0) / 2
            theta += np.isnan(fixed) * half * np.array([-1, 0, 1]) * _feels_width(batch, theta)
        return theta

    def solve(self, batch: Batch, fixed: Floats) -> Floats:
        theta = self.guess(batch, fixed)
        if not batch.exact and (rows := _feels_width(batch, theta)[:, 0]).any():
            part = batch.take(rows)
            coordinates = self.coordinates(part, theta[rows], np.isnan(fixed))
            theta[rows] = self.maximise(part, coordinates, 40)[0]
        return np.where(theta[:, :1] < theta[:, 2:], theta, np.nan)

    def starts(self, batch: Batch, fixed: Floats) -> Iterator[Floats]:
        """Try the mode at each end as well, where it often has a maximum of its own."""
        *others, widest = super().starts(batch, fixed)
        yield from (*others, widest)
        for end in (0, 2) if np.isnan(fixed[1]) else ():
            yield widest[:, [0, end, 2]]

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
        coordinates.finish = _with_mode
        return coordinates


def _feels_width(cells: Batch, theta: Floats) -> Flags:
    """Mark, in a column, the samples for which the cells' middles may not give the cells' fit.

    In the others, each cell's width times its count is slight beside the gaps at the two ends.
    """
    widths = (cells.high - cells.low) * (1 if cells.counts is None else cells.counts)
    gap = np.minimum(cells.low[:, :1] - theta[:, :1], theta[:, 2:] - cells.high[:, -1:])
    return ~(widths.max(axis=1, keepdims=True) < _SLIGHT * gap)


def _with_mode(searched: Floats) -> Floats:
    low, share, high = searched.T
    return np.column_stack([low, np.clip(low + share * (high - low), low, high), high])


@kernel
def _log_areas(low: Floats, high: Floats, corners: Floats) -> Floats:
    """Add each cell's trapezia on the two sides of the mode. One row may stand for all."""
    logs = np.empty((max(len(low), len(corners)), low.shape[1]))
    for row in range(len(logs)):
        first, mode, last = corners[row % len(corners)]
        lows, highs, found = low[row % len(low)], high[row % len(low)], logs[row]
        rise = 1 / (mode - first) if mode > first else 0.0
        fall = 1 / (last - mode) if mode < last else 0.0
        inverse = 1 / (last - first)
        for j in range(len(found)):
            a, b = min(max(lows[j], first), mode), min(max(highs[j], first), mode)
            c, d = min(max(lows[j], mode), last), min(max(highs[j], mode), last)
            area = (b - a) * (((a - first) + (b - first)) * rise)
            area += (d - c) * (((last - c) + (last - d)) * fall)
            found[j] = log(area * inverse)
    return logs


@kernel
def _fits(values: Floats, counts: Floats, fixed: Floats) -> Floats:
    """Return the (low, mode, high) of each sorted row."""
    theta, trial = np.empty((len(values), 3)), np.empty(3)
    for row in range(len(values)):
        x, w, best = values[row], counts[row], theta[row]
        pad = (x[-1] - x[0]) / math.sqrt(w.sum()) + 1e-300
        best[0], best[2] = x[0] - pad, x[-1] + pad
        best[1] = fixed[1] if fixed[1] == fixed[1] else x[len(x) // 2]
        top = _with_best_ends(x, w, fixed, best)
        if fixed[1] == fixed[1]:
            continue
        top = _with_best_mode(x, w, fixed, best, top, pad / 4)
        # A mode at an extreme takes its end along, and may lead to maxima of its own.
        for mode in (x[0], x[-1], fixed[0], fixed[2]):
            if mode == mode:
                trial[0], trial[1], trial[2] = x[0] - pad, mode, x[-1] + pad
                height = _with_best_ends(x, w, fixed, trial)
                if height > top - _PROMISING - w.sum() / 25:
                    height = _with_best_mode(x, w, fixed, trial, height, pad / 4)
                if height > top:
                    top, best[0], best[1], best[2] = height, trial[0], trial[1], trial[2]
    return theta


@kernel
def _with_best_mode(
    x: Floats, w: Floats, fixed: Floats, best: Floats, top: float, room: float
) -> float:
    """Move `best`, whose log-likelihood is `top`, on to better modes; return the last's."""
    width, stretch = len(x), len(x) // _STRETCHES + 1
    heights, trial, tried = np.empty(width), np.empty(3), np.zeros(width, dtype=np.bool_)
    for _ in range(_ROUNDS):
        before = top
        _by_mode(x, w, min(best[0], x[0] - room), max(best[2], x[-1] + room), heights)
        least = heights.max() - _PROMISING - 200 / w.sum()
        # The best of each stretch comes first, lest all tries go to neighbours.
        for first in range(0, width, stretch):
            j = first + heights[first : first + stretch].argmax()
            heights[j] += 2 * _PROMISING * (heights[j] >= least - _PROMISING)
        for _ in range(max(_MOST_TRIED, 2_000 // width)):
            j = heights.argmax()
            if heights[j] < least:
                break
            j = np.searchsorted(x, x[j])
            heights[j : np.searchsorted(x, x[j], side="right")] = -np.inf
            if not tried[j]:
                tried[j], trial[0], trial[1], trial[2] = True, best[0], x[j], best[2]
                height = _with_best_ends(x, w, fixed, trial)
                if height > top:
                    top, best[0], best[1], best[2] = height, trial[0], trial[1], trial[2]
        if top <= before:
            # The room keeps a near end from ruling out far modes, but blurs the near ones' order.
            gap = min(x[0] - best[0], best[2] - x[-1])
            if not (gap > 0 and room > 0) or width <= _BLURRED:
                break
            room = 0.0
    return top


@kernel
def _by_mode(x: Floats, w: Floats, low: float, high: float, heights: Floats) -> None:
    """Write the log-likelihood, up to a constant, with each value as the mode."""
    rising, falling = np.empty(len(x)), np.empty(len(x))
    for j in range(len(x)):
        rising[j], falling[j] = log(x[j] - low), log(high - x[j])
    total = count = 0.0
    for j in range(len(x)):
        heights[j] = total - count * rising[j]
        total, count = total + w[j] * rising[j], count + w[j]
    total = count = 0.0
    for j in range(len(x) - 1, -1, -1):
        heights[j] += total - count * falling[j]
        total, count = total + w[j] * falling[j], count + w[j]


@kernel(simd=True)
def _with_best_ends(x: Floats, w: Floats, fixed: Floats, theta: Floats) -> float:
    """Move the free ends of `theta` to their best places for its mode; return the likelihood."""
    n, mode = w.sum(), theta[1]
    split = np.searchsorted(x, mode), np.searchsorted(x, mode, side="right")
    inner = min(x[0], mode), max(x[-1], mode)
    span = inner[1] - inner[0]
    for side in (0, 1):
        outward, end = 2 * side - 1, fixed[2 * side]
        gap = max(outward * (theta[2 * side] - inner[side]), span / n / 10)
        theta[2 * side] = end if end == end else inner[side] + outward * gap * (inner[side] != mode)
    for _ in range(60):
        moved = 0.0
        for side in (0, 1):
            if fixed[2 * side] == fixed[2 * side] or inner[side] == mode:
                continue
            # At the best end, Σ w (1 / |x − end| − 1 / |mode − end|) is n over the length.
            outward, end = 2 * side - 1, theta[2 * side]
            near, weights = (
                (x[split[1] :], w[split[1] :]) if side else (x[: split[0]], w[: split[0]])
            )
            far, pull, fall = 1 / abs(end - mode), 0.0, 0.0
            for j in range(len(near)):
                inverse = 1 / abs(end - near[j])
                pull += weights[j] * (inverse - far)
                fall += weights[j] * (inverse * inverse - far * far)
            gap = outward * (end - inner[side])
            step = ((theta[2] - theta[0]) / n - 1 / pull) / max(fall / pull / pull - 1 / n, 0.1 / n)
            step = min(max(step, -0.9 * gap), 4 * gap)
            theta[2 * side] += outward * step
            moved = max(moved, abs(step) / gap)
        if not moved > 1e-5:
            break
    rising = _log_product(x[: split[0]], w[: split[0]], theta[0], mode)
    falling = _log_product(x[split[1] :], w[split[1] :], theta[2], mode)
    height = rising + falling - n * math.log(theta[2] - theta[0])
    return height if height == height else -np.inf


@kernel(simd=True)
def _log_product(x: Floats, w: Floats, end: float, mode: float) -> float:
    """Return Σ w log((x − end) / (mode − end))."""
    total, inverse = 0.0, 1 / (mode - end)
    for j in range(len(x)):
        total += w[j] * log((x[j] - end) * inverse) if w[j] > 0 else 0.0
    return total
