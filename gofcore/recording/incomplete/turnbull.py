"""The distribution of incomplete rows, with no model: Kaplan and Meier (1958), Turnbull (1976).

Under truncation it is the distribution given that a value lies in the rows' window.
"""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.compiling import kernel
from gofcore.recording.incomplete.rows import Rows

# The iteration ends when no mass would grow by more than this share, or after so much work.
_TOLERANCE = 1e-5
_MOST_WORK, _FEWEST_STEPS, _MOST_STEPS = 400_000_000, 1_000, 20_000


@dataclass(frozen=True, eq=False)
class Estimate:
    """Masses on increasing, disjoint intervals. The data do not say where in its own each lies."""

    low: Floats
    high: Floats
    mass: Floats

    def cdf(self, x: Floats) -> tuple[Floats, Floats]:
        """Return the least and the most that the share at or below x can be."""
        shares = np.append(0.0, np.cumsum(self.mass))
        surely = np.searchsorted(self.high, x, side="right")
        return shares[surely], shares[np.maximum(np.searchsorted(self.low, x), surely)]


@dataclass(frozen=True, eq=False)
class RiskTable:
    """Each distinct seen value, the `events` there, and the rows `at_risk` of being seen there."""

    times: Floats
    events: Floats
    at_risk: Floats

    @classmethod
    def of(cls, rows: Rows) -> "RiskTable":
        """Count rows whose `side` is 1. A row that is censored at a value was at risk there."""
        times, events = np.unique(rows.values[rows.seen], return_counts=True)
        return cls(times, events.astype(float), at_risk(rows, times))

    @property
    def survival(self) -> Floats:
        """The product-limit estimate of the share above each of the `times`."""
        return np.cumprod(1 - self.events / self.at_risk, dtype=np.float64)


def at_risk(rows: Rows, times: Floats) -> Floats:
    """Count the rows that had entered before each time, and had not left before it."""
    exits = rows.exits
    # A value that is written down as its own truncation point was at risk there.
    entries = np.minimum(rows.first, np.where(rows.seen, np.nextafter(exits, -np.inf), np.inf))
    entered, left = (np.searchsorted(np.sort(each), times) for each in (entries, exits))
    return (entered - left).astype(float)


def estimate(rows: Rows) -> Estimate:
    """Return the nonparametric maximum likelihood estimate. A seen value counts as a point."""
    side = rows.side
    if side is None:
        return _turnbull(rows)
    if side < 0:
        mirror = estimate(rows.mirrored())
        return Estimate(-mirror.high[::-1], -mirror.low[::-1], mirror.mass[::-1])
    table = RiskTable.of(rows)
    survival = np.append(1.0, table.survival)
    if survival[-1] == 0:
        return Estimate(table.times, table.times, -np.diff(survival))
    # What is left lies somewhere above the last limit.
    low = np.append(table.times, max(rows.low.max(), table.times.max(initial=-np.inf)))
    return Estimate(low, np.append(table.times, rows.window[1]), -np.diff(survival, append=0.0))


def closed_ends(rows: Rows) -> tuple[Floats, Floats]:
    """Return each row as a closed set: a seen value, (low, high], or "below high"."""
    low = np.where(rows.seen, rows.values, np.nextafter(rows.exits, np.inf))
    is_short = (rows.low <= rows.first) & (not rows.mirrored().rounded_down)
    below = np.where(is_short | rows.rounded_down, np.nextafter(rows.high, -np.inf), rows.high)
    return low, np.where(rows.seen, rows.values, np.maximum(np.minimum(below, rows.high), low))


def _turnbull(rows: Rows) -> Estimate:
    low, high = closed_ends(rows)
    first, last = np.minimum(np.nextafter(rows.first, np.inf), low), np.maximum(rows.last, high)
    # Mass lies only where a start is followed by an end. Windows count too (Frydman, 1994).
    starts, stops = np.unique(low), np.unique(high)
    if rows.staggered:
        starts = np.union1d(starts, np.nextafter(last[last < np.inf], np.inf))
        stops = np.union1d(stops, np.nextafter(first[first > low.min()], -np.inf))
    following = np.searchsorted(stops, starts)
    innermost = (np.diff(following, append=len(stops) + 1) > 0) & (following < len(stops))
    starts, stops = starts[innermost], stops[following[innermost]]

    def covered(start: Floats, stop: Floats) -> tuple[Ints, Ints, Floats]:
        keys = np.searchsorted(starts, start) * (len(stops) + 1)
        keys, counts = np.unique(keys + np.searchsorted(stops, stop, "right"), return_counts=True)
        return *np.divmod(keys, len(stops) + 1), counts.astype(float)

    sets = covered(low, high)
    whole: tuple[Ints, Ints, Floats]
    whole = np.zeros(1, np.int64), np.full(1, len(starts)), np.full(1, float(len(low)))
    windows = covered(first, last) if rows.staggered else whole
    steps = int(np.clip(_MOST_WORK // len(low), _FEWEST_STEPS, _MOST_STEPS))
    mass = self_consistent(*sets, *windows, len(starts), steps)
    # The open ends come back from the floats beside them.
    is_point = np.isin(starts, rows.values[rows.seen])
    with np.errstate(over="ignore"):
        starts = np.where(is_point, starts, np.nextafter(starts, -np.inf))
        above = np.nextafter(stops, np.inf)
    stops = np.where(~is_point & np.isin(above, rows.high), above, stops)
    return Estimate(starts, stops, mass)


@kernel
def _weights(starts: Ints, stops: Ints, counts: Floats, shares: Floats) -> Floats:
    """For each innermost interval, add up count / probability over the sets that cover it."""
    changes = np.zeros(len(shares))
    for i in range(len(counts)):
        weight = counts[i] / max(shares[stops[i]] - shares[starts[i]], 1e-12)
        changes[starts[i]] += weight
        changes[stops[i]] -= weight
    return np.cumsum(changes)


@kernel
def self_consistent(
    starts: Ints,
    stops: Ints,
    counts: Floats,
    window_starts: Ints,
    window_stops: Ints,
    window_counts: Floats,
    size: int,
    steps: int,
) -> Floats:
    """Scale each mass by the ratio of the likelihood's two derivatives, until all ratios are 1."""
    mass, shares = np.full(size, 1 / size), np.zeros(size + 1)
    for _ in range(steps):
        for j in range(size):
            shares[j + 1] = shares[j] + mass[j]
        gain = _weights(starts, stops, counts, shares)
        loss = _weights(window_starts, window_stops, window_counts, shares)
        largest = total = 0.0
        for j in range(size):
            ratio = max(gain[j], 0.0) / max(loss[j], 1e-12)
            largest = max(largest, ratio)
            mass[j] = max(mass[j] * ratio, 1e-100)
            total += mass[j]
        for j in range(size):
            mass[j] /= total
        if largest < 1 + _TOLERANCE:
            break
    return mass
