"""Censor replicates as the data were censored, by a mechanism that is estimated from the data.

A mechanism takes draws, and a uniform number for each, to the flags and limits of the censored.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.compiling import kernel
from gofcore.recording.incomplete.inspections import Inspections
from gofcore.recording.incomplete.rows import Rows
from gofcore.recording.incomplete.turnbull import at_risk, closed_ends, estimate

Censored = tuple[Flags, Floats, Floats]
Mechanism = Callable[[Floats, Floats], Censored]


def mechanism(rows: Rows) -> Mechanism:
    """Return the mechanism that suits these rows."""
    if rows.staggered and rows.side is not None:
        return OwnLimits.of(rows)
    low, high, _, counts = _intervals(rows)
    if rows.seen.any() or _is_table(low, high, counts):
        return Coarsening.of(rows)
    return Inspections.of(np.repeat(low, counts), np.repeat(high, counts)) or Coarsening.of(rows)


def _intervals(rows: Rows) -> tuple[Floats, Floats, Ints, Ints]:
    """Return the censored rows' distinct intervals in order, a row that has each, and how many."""
    censored = np.flatnonzero(~rows.seen)
    pairs = np.empty(len(censored), dtype=complex)
    pairs.real, pairs.imag = rows.low[censored], rows.high[censored]
    pairs, one, counts = np.unique(pairs, return_index=True, return_counts=True)
    return pairs.real, pairs.imag, censored[one], counts


def _is_table(low: Floats, high: Floats, counts: Ints) -> bool:
    """Say whether intervals are classes: apart, and meeting or shared by several rows."""
    meet = low[1:] == high[:-1]
    return bool((low[1:] >= high[:-1]).all() and (meet.any() or counts.mean() >= 2))


@dataclass(frozen=True, eq=False)
class OwnLimits:
    """The conditional bootstrap, for rows that differ in when they came under observation.

    A censored row keeps its limit. A seen row draws one from the product-limit estimate of the
    limits beyond its value. `hazard` is that estimate's cumulative hazard at each of the `limits`,
    and `reached` what it is at each row's value. With `side` -1, all is mirrored.
    """

    side: int
    own: Floats
    limits: Floats
    hazard: Floats
    reached: Floats

    @classmethod
    def of(cls, rows: Rows) -> "OwnLimits":
        side = rows.side or 1
        rows = rows if side > 0 else rows.mirrored()
        limits, counts = np.unique(rows.low[~rows.seen], return_counts=True)
        # Rows that were seen at a limit had left before it could censor them, unless the values
        # were rounded down to it.
        values = np.sort(rows.values[rows.seen])
        tied = np.searchsorted(values, limits, "right") - np.searchsorted(values, limits)
        risk = at_risk(rows, limits) + (counts if rows.rounded_down else -tied)
        share = counts / np.maximum(risk, counts)
        hazard = np.cumsum(-np.log1p(-np.minimum(share, 1 - 1e-12)))
        side_of_ties: Literal["left", "right"] = "right" if rows.rounded_down else "left"
        reached = np.append(0.0, hazard)[np.searchsorted(limits, rows.values, side_of_ties)]
        return cls(side, np.where(rows.seen, np.nan, rows.low), limits, hazard, reached)

    def take(self, rows: Ints) -> "OwnLimits":
        """Return the mechanism for these rows."""
        return replace(self, own=self.own[rows], reached=self.reached[rows])

    def __call__(self, x: Floats, noise: Floats) -> Censored:
        limit, unknown = np.broadcast_to(self.own, noise.shape).copy(), np.isnan(self.own)
        hazards = self.reached[unknown] - np.log1p(-noise[..., unknown])
        drawn = self.hazard.searchsorted(hazards, "right")
        limit[..., unknown] = np.append(self.limits, np.inf)[drawn]
        ends = self.side * limit, np.full(x.shape, self.side * np.inf)
        return self.side * x > limit, ends[self.side < 0], ends[self.side > 0]


@dataclass(frozen=True, eq=False)
class Coarsening:
    """Coarsening at random (Gill, van der Laan and Robins, 1997), for limits of any kind.

    A value that lies in one of the data's intervals is reported as that interval with a chance that
    does not depend on where in it the value lies: the interval's share of the rows, over its
    estimated probability. For right-censoring this draws each limit from the limits' own
    product-limit estimate, and for a table of classes it is certain. Otherwise the value is seen;
    or, in a table, it falls in one of the empty classes between those given.

    The `cuts` are all finite limits. A segment tree over the stretches between them finds the
    intervals that hold a value in a time that grows like the logarithm of their number.
    """

    cuts: Floats
    low: Floats
    high: Floats
    #: Each stretch's chance of being censored at all, and the sum of its intervals' chances.
    chance: Floats
    total: Floats
    #: The tree: each node's part of `members` and of their `cumulative` chances.
    offsets: Ints
    members: Ints
    cumulative: Floats

    @classmethod
    def of(cls, rows: Rows) -> "Coarsening":
        first, last = rows.first.min(keepdims=True), rows.last.max(keepdims=True)
        found = estimate(replace(rows, first=first, last=last))
        low, high, one, counts = _intervals(rows)
        start, stop = (end[one] for end in closed_ends(rows))
        shares = np.append(0.0, np.cumsum(found.mass))
        inner = np.where(found.low < found.high, np.nextafter(found.low, np.inf), found.low)
        held = shares[np.searchsorted(inner, stop, "right")] - shares[np.searchsorted(inner, start)]
        chances = counts / np.maximum(held * len(rows.seen), counts)

        is_table = not rows.seen.any() and _is_table(low, high, counts)
        ends = np.unique([low, high])
        edges = np.concatenate([[-np.inf], ends[np.isfinite(ends)], [np.inf]])
        left, right = np.searchsorted(edges, low), np.searchsorted(edges, high)
        changes = np.bincount(left, chances, len(edges)) - np.bincount(right, chances, len(edges))
        total = np.cumsum(changes)[:-1].clip(0)
        # In a table each stretch is an interval too, for the values that no class holds.
        stretches = np.arange(len(total))
        spare = np.where(is_table & (total <= 1e-12), 1.0, 0.0)
        low, high = np.append(low, edges[:-1]), np.append(high, edges[1:])
        left, right = np.append(left, stretches), np.append(right, stretches + 1)
        tree = _tree(left, right, np.append(chances, spare))
        chance = np.where(is_table | (total >= 1 - 1e-9), 1.0, total)
        return cls(edges[1:-1], low, high, chance, total + spare, *tree)

    @property
    def certain(self) -> bool:
        """Whether the value alone decides what is reported, as in a table of classes."""
        intervals = len(self.low) - len(self.total)
        apart = (self.low[1:intervals] >= self.high[: intervals - 1]).all() if intervals else True
        return bool(apart and ((self.chance < 1e-9) | (self.chance == 1)).all())

    def __call__(self, x: Floats, noise: Floats) -> Censored:
        tree = self.offsets, self.members, self.cumulative
        chosen = _choose(np.ascontiguousarray(x), noise, self.cuts, self.chance, self.total, *tree)
        return chosen >= 0, self.low[chosen], self.high[chosen]


def _tree(left: Ints, right: Ints, chances: Floats) -> tuple[Ints, Ints, Floats]:
    """File each range of stretches under the few nodes that make it up. Leaves come last."""
    leaves = int(right.max())
    members = np.flatnonzero(chances > 0)
    left, right = left[members] + leaves, right[members] + leaves
    nodes, filed = [members[:0]], [members[:0]]
    while (is_open := left < right).any():
        for end, node in ((left, left), (right, right - 1)):
            odd = is_open & (end % 2 == 1)
            nodes.append(node[odd])
            filed.append(members[odd])
        left, right = (left + 1) // 2, right // 2
    order = np.argsort(np.concatenate(nodes), kind="stable")
    members = np.concatenate(filed)[order]
    offsets = np.searchsorted(np.concatenate(nodes)[order], np.arange(2 * leaves + 1))
    return offsets, members, np.append(0.0, np.cumsum(chances[members]))


@kernel
def _choose(
    x: Floats,
    noise: Floats,
    cuts: Floats,
    chance: Floats,
    total: Floats,
    offsets: Ints,
    members: Ints,
    cumulative: Floats,
) -> Ints:
    """Return the number of the interval that reports each value, or -1 where it is seen."""
    chosen = np.full(x.shape, -1)
    for row in range(x.shape[0]):
        stretch = 0
        for i in range(x.shape[1]):
            # The values mostly come sorted, so the stretch is the last one or soon after it.
            if stretch > 0 and x[row, i] <= cuts[stretch - 1]:
                stretch = np.searchsorted(cuts, x[row, i])
            for step in range(9):
                if stretch == len(cuts) or x[row, i] <= cuts[stretch]:
                    break
                stretch = stretch + 1 if step < 8 else np.searchsorted(cuts, x[row, i])
            if noise[row, i] >= chance[stretch]:
                continue
            rest, node = noise[row, i] / chance[stretch] * total[stretch], stretch + len(chance)
            while node and rest >= 0:
                low, high = offsets[node], offsets[node + 1]
                wanted = cumulative[low] + rest
                rest = wanted - cumulative[high]
                while rest < 0 and high - low > 1:
                    middle = (low + high) // 2
                    low, high = (middle, high) if cumulative[middle] <= wanted else (low, middle)
                if low < high:
                    chosen[row, i] = members[low]
                node //= 2
    return chosen
