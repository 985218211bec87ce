"""Rows that are only ever inspected, so that each is known to lie between two inspections.

The data show the two inspections around each row's value. A replicate's value may lie elsewhere, so
it needs the row's other inspections too. They are drawn as a Markov chain, outwards from those two.
"""

import math
from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Flags, Floats

_MOST_SCHEDULES, _MOST_STEPS, _SMOOTHING_STEPS = 2_000, 32, 3
# If more schedules than this fail to span the data, the intervals are as good as seen values.
_MOST_UNFINISHED = 0.1
_LAST_WEIGHTS = 0.6 ** np.arange(6)


@dataclass(frozen=True, eq=False)
class Inspections:
    """Each row takes one of the `schedules`, whatever its value: sorted times from −inf to inf."""

    schedules: Floats

    @classmethod
    def of(cls, low: Floats, high: Floats) -> "Inspections | None":
        """Extend each row's interval to a schedule; None if the intervals are too narrow."""
        (after, short_above), (before, short_below) = _upwards(low, high), _upwards(-high, -low)
        if (short_above | short_below).mean() > _MOST_UNFINISHED:
            return None
        return cls(np.hstack([-before[:, ::-1], after]))

    def __call__(self, x: Floats, noise: Floats) -> tuple[Flags, Floats, Floats]:
        count, length = self.schedules.shape
        times = self.schedules.ravel()
        start = noise.argsort(axis=1) * count // x.shape[1] * length
        passed = np.zeros(x.shape, dtype=np.int64)
        for bit in reversed(range(length.bit_length())):
            further = np.minimum(passed + (1 << bit), length - 1)
            passed = np.where(times[start + further] < x, further, passed)
        return np.ones(x.shape, dtype=bool), times[start + passed], times[start + passed + 1]


def _upwards(low: Floats, high: Floats) -> tuple[Floats, Flags]:
    """Return schedules from some rows' upper limits, which end as early as the data's do."""
    edges, shares = _smooth_estimate(low, high)

    def above(times: Floats) -> Floats:
        known = np.isfinite(edges)
        below = np.interp(times, edges[known], shares[known])
        return np.where(np.isinf(times), times < 0, 1 - below)

    # An interval is in the data only if it holds the value, which favours the likely ones.
    weight, is_last = 1 / (above(low) - above(high)), high == np.inf
    kept = np.linspace(0, len(low) - 1, min(len(low), _MOST_SCHEDULES)).round().astype(int)
    # Last intervals weigh much, and among their neighbours they end too many schedules. So their
    # weight is lowered, until as many values outlast their schedule as do in the data.
    for factor in _LAST_WEIGHTS:
        tilted = np.where(is_last, factor * weight, weight)
        times, short = _onwards(high[kept], low, high, tilted, np.random.default_rng(0))
        last = np.where(times < np.inf, times, low[kept, None]).max(axis=1)
        if above(last).mean() <= is_last.mean() or not is_last.any():
            break
    return times, short


def _smooth_estimate(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Return all limits and the share below each: a few steps towards Turnbull's estimate.

    That estimate itself puts mass into every narrow interval, which would make them seem common.
    """
    edges = np.unique([low, high])
    start, stop = np.searchsorted(edges, low), np.searchsorted(edges, high)
    shares = np.linspace(0, 1, len(edges))
    for _ in range(_SMOOTHING_STEPS):
        weight = 1 / (len(low) * (shares[stop] - shares[start]))
        gain = np.bincount(start, weight, len(edges)) - np.bincount(stop, weight, len(edges))
        shares = np.append(0.0, np.cumsum(np.diff(shares) * np.cumsum(gain)[:-1].clip(0)))
    return edges, shares


def _onwards(
    now: Floats, low: Floats, high: Floats, weight: Floats, rng: np.random.Generator
) -> tuple[Floats, Flags]:
    """Return rows of times from `now` to inf, and which of them stop short of the last interval.

    The wait for the next inspection is that of an interval that starts now, or about now.
    """
    order = np.argsort(low, kind="stable")
    order = order[np.isfinite(low[order])]
    low, high, cumulative = low[order], high[order], np.append(0.0, np.cumsum(weight[order]))
    near, times = math.isqrt(2 * len(low)), [now]
    while len(low) and len(times) <= _MOST_STEPS and np.isfinite(now).any():
        first, stop = (np.searchsorted(low, now, side) for side in ("left", "right"))
        reach = np.maximum(near - (stop - first) // 2, 0)
        least, most = (cumulative[end.clip(0, len(low))] for end in (first - reach, stop + reach))
        like = np.searchsorted(cumulative, rng.uniform(least, most), "right") - 1
        like = like.clip(max=len(low) - 1)
        now = np.where(now == low[like], high[like], now + (high[like] - low[like]))
        times.append(now)
    return np.column_stack([*times, np.full(len(now), np.inf)]), now < low.max(initial=-np.inf)
