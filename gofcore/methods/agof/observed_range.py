"""The range in which censored, truncated or grouped rows show their distribution, and its estimate.

Values are clipped to that range, so what lies beyond an end is one mass at that end. The estimate
is Kaplan and Meier's (1958), which for a table of classes is the share below each edge. For
overlapping intervals it is Turnbull's (1976), which is known only at their limits.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions.family import Family
from gofcore.errors import GofError
from gofcore.methods.agof.distance import Mesh
from gofcore.recording.base import Recording
from gofcore.recording.incomplete.kinds import Classes
from gofcore.recording.incomplete.rows import Rows
from gofcore.recording.incomplete.tallied import Tallied
from gofcore.recording.incomplete.turnbull import self_consistent
from gofcore.recording.sample import stand_ins

# The range is where this many rows are at risk; late entry also needs this share of the most.
_FEWEST_AT_RISK, _LEAST_SHARE = 5, 0.1
# Turnbull's iteration finds the broad shape first. Further steps would only add jitter.
_MOST_LIMITS, _STEPS = 48, 200
_TOO_FEW = (
    f"ε* needs a range that holds a seen value, and in which at least {_FEWEST_AT_RISK} rows are "
    "under observation throughout. There is no such range here: more rows are needed."
)


@dataclass(frozen=True, eq=False)
class ObservedRange(ABC):
    """The increasing `values` at which the estimate may rise; the first and last end the range.

    Shares are those of the values within the `window`. Where the estimate is known at some `edges`
    only, they are the upper edges of the classes that the values stand for.
    """

    tallied: Tallied
    values: Floats
    window: tuple[float, float]
    edges: Floats | None

    @staticmethod
    def of(tallied: Tallied, recording: Recording) -> "ObservedRange":
        """Find the range, or refuse rows that have no estimate which resampling can judge."""
        rows = tallied.rows
        if isinstance(recording, Classes) and not (rows.seen.any() and rows.side):
            return _of_classes(tallied, recording.edges)
        if side := rows.side or _side_beside_a_floor(rows):
            return _of_risk_sets(tallied, recording, side)
        return _of_intervals(tallied)

    @property
    def estimate(self) -> Floats:
        """The sample's own shares at the values."""
        return np.asarray(self.shares(self.tallied.counts[None])[0])

    def mesh(
        self, recording: Recording, family: Family, theta: Floats, p: float, tolerance: float
    ) -> Mesh:
        """Return the nodes at which to compare estimates with a family, given the window."""
        if self.edges is not None:
            return Mesh.of_classes(self.values, self.edges)
        model = family, theta, p, tolerance
        return Mesh.around(self.values, self.estimate, recording, *model, clipped=True)

    @abstractmethod
    def shares(self, counts: Floats) -> Floats:
        """Return the estimate's jumps at the values, for each row of counts of the rows."""

    @abstractmethod
    def plausible_shares(self, rng: np.random.Generator, counts: Floats) -> Floats:
        """Return `shares` with one more event, anywhere, and one more row that outlasts the range.

        No resample has an event where the sample has none. Each gets the weight Exp(1).
        """

    @abstractmethod
    def pooled(self, recording: Recording, groups: int) -> "ObservedRange":
        """Return much the same range on fewer distinct rows; itself, if they cannot be pooled."""


@dataclass(frozen=True, eq=False)
class RiskSets(ObservedRange):
    """Rows with a product-limit estimate."""

    #: 1 if rows are at risk from below, and -1 if from above. Indices run in that direction.
    side: int
    #: Each row is at risk from the index of its entry until before that of its exit.
    entries: Ints
    exits: Ints
    #: Whether a row's value is the one at the last index where it is at risk.
    events: Flags

    def pooled(self, recording: Recording, groups: int) -> ObservedRange:
        if self.edges is not None or self.tallied.rows.staggered:
            return self
        return self.of(self.tallied.pooled(recording, groups), recording)

    def shares(self, counts: Floats) -> Floats:
        return self._product_limit(*self._risk_table(counts))

    def plausible_shares(self, rng: np.random.Generator, counts: Floats) -> Floats:
        events, risk = self._risk_table(counts)
        size, times = len(counts), self.side * self.values[:: self.side]
        anywhere = rng.uniform(times[0], times[-1], size)
        where = np.arange(size), np.searchsorted(times[1:-1], anywhere, side="right")
        event, survivor = rng.standard_exponential((2, size))
        events[where] += event
        risk[where] += event
        return self._product_limit(events, risk + survivor[:, None])

    def _risk_table(self, counts: Floats) -> tuple[Floats, Floats]:
        width = len(self.values) + 1
        offsets = width * np.arange(len(counts))[:, None]

        def totals(indices: Ints, weights: Floats) -> Floats:
            flat = np.bincount((offsets + indices).ravel(), weights.ravel(), len(counts) * width)
            return flat.reshape(-1, width).astype(float)

        changes = totals(self.entries, counts) - totals(self.exits, counts)
        events = totals(self.exits[self.events], counts[:, self.events])
        return events[:, 1:], np.cumsum(changes[:, :-1], axis=1)

    def _product_limit(self, events: Floats, risk: Floats) -> Floats:
        survival = np.cumprod(1 - events / np.maximum(risk, 1e-300), axis=1)
        shares = -np.diff(survival[:, :-1], prepend=1.0, append=0.0)
        return np.ascontiguousarray(shares[:, :: self.side])


@dataclass(frozen=True, eq=False)
class Overlapping(ObservedRange):
    """Rows that each lie somewhere in a run of classes, from `starts` to before `stops`."""

    starts: Ints
    stops: Ints

    def shares(self, counts: Floats) -> Floats:
        return self._turnbull(counts, np.zeros((len(counts), len(self.values))))

    def plausible_shares(self, rng: np.random.Generator, counts: Floats) -> Floats:
        size, more = len(counts), np.zeros((len(counts), len(self.values)))
        anywhere = rng.uniform(self.values[0], self.values[-1], size)
        more[np.arange(size), np.searchsorted(self._limits, anywhere)] = 1.0
        # Such rows have no direction, so a row may outlast the range at either end.
        more[:, [0, -1]] = 0.5
        return self._turnbull(counts, more * rng.standard_exponential(more.shape))

    def pooled(self, recording: Recording, groups: int) -> ObservedRange:
        rows = self.tallied.rows
        ends = np.concatenate([rows.first, self._limits, rows.last])
        low, high = ends[self.starts], ends[self.stops]
        unseen = np.zeros(len(low), dtype=bool)
        coarse = Rows(stand_ins(low, high), low, high, unseen, rows.first, rows.last)
        return _between(Tallied.of(coarse, self.tallied.counts), self._limits)

    @property
    def _limits(self) -> Floats:
        assert self.edges is not None
        return self.edges[:-1]

    def _turnbull(self, counts: Floats, more: Floats) -> Floats:
        """Estimate from each row of counts, and of `more` rows that lie in one class each."""
        size = len(self.values)
        own = np.arange(size)
        keys = np.append(self.starts, own) * (size + 1) + np.append(self.stops, own + 1)
        keys, spans = np.unique(keys, return_inverse=True)
        starts, stops = np.divmod(keys, size + 1)
        whole, shares = (np.zeros(1, np.int64), np.full(1, size)), []
        for row in np.hstack([counts, more]):
            weights = np.bincount(spans, row).astype(float)
            kept, total = weights > 0, weights.sum(keepdims=True, dtype=float)
            sets = starts[kept], stops[kept], weights[kept]
            shares.append(self_consistent(*sets, *whole, total, size, _STEPS))
        return np.array(shares)


def _middles(edges: Floats) -> tuple[Floats, Floats]:
    """Return where each class lies, and its upper edge.

    With each at its middle, the distance is the trapezoid rule over the edges.
    """
    middles = np.concatenate([edges[:1], edges[:-1] / 2 + edges[1:] / 2, edges[-1:]])
    return middles, np.append(edges, edges[-1])


def _of_classes(tallied: Tallied, edges: Floats) -> RiskSets:
    rows = tallied.rows
    inner = edges[1:-1]
    inner = inner[(inner >= rows.low.min()) & (inner <= rows.high.max())]
    if len(inner) < 2:
        raise GofError("ε* needs a table of at least three classes: a distance needs two edges.")
    values, upper = _middles(inner)
    exits = np.searchsorted(inner, rows.low / 2 + rows.high / 2) + 1
    everyone = np.ones(len(exits), dtype=bool)
    return RiskSets(tallied, values, rows.window, upper, 1, 0 * exits, exits, everyone)


def _of_intervals(tallied: Tallied) -> Overlapping:
    """Take the estimate at all the rows' limits, or at evenly spaced ranks if they are many."""
    rows = tallied.rows
    if rows.staggered:
        raise GofError(
            "ε* does not apply to rows that each have their own truncation, and are also censored "
            "or cut off on the other side: the data do not show in which range their distribution "
            "is estimated well enough to resample. Use the verdict and Compare instead."
        )
    ends, counts = np.append(rows.low, rows.high), np.tile(tallied.counts, 2)
    inside = (ends > rows.first) & (ends < rows.last)
    limits, indices = np.unique(ends[inside], return_inverse=True)
    if len(limits) < 2:
        raise GofError(
            "ε* needs rows with at least two different limits: a distance needs a range."
        )
    if len(limits) > _MOST_LIMITS:
        ranks = np.cumsum(np.bincount(indices, counts[inside]))
        wanted = ranks[-1] * (np.arange(_MOST_LIMITS) + 0.5) / _MOST_LIMITS
        chosen = np.unique(limits[np.searchsorted(ranks, wanted)])
        limits = chosen if len(chosen) > 1 else np.union1d(chosen, limits[[0, -1]])
    return _between(tallied, limits)


def _between(tallied: Tallied, limits: Floats) -> Overlapping:
    """Move each row's ends to the nearest of these limits. A short row lies in its own class."""
    rows, (values, edges) = tallied.rows, _middles(limits)
    starts, stops = (np.searchsorted(values[1:-1], end) + 1 for end in (rows.low, rows.high))
    starts[rows.low <= rows.first], stops[rows.high >= rows.last] = 0, len(values)
    short = rows.seen | (starts == stops)
    starts[short] = np.searchsorted(limits, rows.low[short] / 2 + rows.high[short] / 2)
    stops[short] = starts[short] + 1
    return Overlapping(tallied, values, rows.window, edges, starts, stops)


def _side_beside_a_floor(rows: Rows) -> int | None:
    """Return the side of censoring, if rows below one detection limit may count as seen there."""
    for side, signed in ((1, rows), (-1, rows.mirrored())):
        rest = signed.seen | (signed.high >= signed.last)
        floored = (signed.low <= signed.first)[~rest].all() and not rows.staggered
        if floored and signed.high[~rest].max() <= signed.low[rest].min(initial=np.inf):
            return side
    return None


def _of_risk_sets(tallied: Tallied, recording: Recording, side: int) -> RiskSets:
    rows = tallied.rows if side > 0 else tallied.rows.mirrored()
    outlasting = ~rows.seen & (rows.high >= rows.last)

    def snap(x: Floats) -> Floats:
        return side * recording.snap(side * x)

    # A row below the floor is seen as the first value that could have been written down.
    floor = snap(rows.high + 1e-3 * recording.step) if (~rows.seen & ~outlasting).any() else 0.0
    exits = np.where(rows.seen | outlasting, rows.exits, floor)
    # A value that is written down as its own truncation point was at risk there.
    entries = np.minimum(rows.first, np.where(outlasting, exits, np.nextafter(exits, -np.inf)))
    start, end = rows.window[0], float(exits.max())
    if rows.staggered or outlasting.any():
        began, end = _enough_at_risk(entries, exits, tallied.counts, staggered=rows.staggered)
        if rows.staggered and began > start:
            start = side * float(recording.bounds(np.array([side * began]))[side > 0][0])
    events = ~outlasting & ((exits > start) | (start == rows.window[0])) & (exits <= end)
    times = np.union1d(exits[events], snap(np.array([end])))
    if not events.any() or len(times) < 2:
        raise GofError(_TOO_FEW)
    low, high = sorted((side * start, side * rows.window[1]))
    first, after = (np.searchsorted(times, each, side="right") for each in (entries, exits))
    values = side * times[::side]
    return RiskSets(tallied, values, (low, high), None, side, first, after, events)


def _enough_at_risk(
    entries: Floats, exits: Floats, counts: Floats, *, staggered: bool
) -> tuple[float, float]:
    """Return the ends of the unbroken stretch, around the most rows at risk, that has enough."""
    times, indices = np.unique(np.append(entries, exits), return_inverse=True)
    risk = np.cumsum(np.bincount(indices, np.append(counts, -counts)))
    peak = int(risk.argmax())
    if risk[peak] < _FEWEST_AT_RISK:
        raise GofError(_TOO_FEW)
    enough = max(_FEWEST_AT_RISK, _LEAST_SHARE * risk[peak] * staggered)
    start = np.flatnonzero(risk[:peak] < enough).max(initial=-1) + 1
    return float(times[start]), float(times[peak + np.argmax(risk[peak:] < _FEWEST_AT_RISK)])
