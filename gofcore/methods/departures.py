"""Find the stretches of the axis in which a sample has too few or too many values.

This is a scan of binomial likelihood ratios over intervals, with an allowance for the number of
intervals of each size (Rivera and Walther, 2013). It describes a misfit; it tests nothing.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions.family import Family
from gofcore.recording.base import cdf_sf_within
from gofcore.recording.incomplete.kinds import Classes
from gofcore.recording.observed import Observed

_EVEN_CUTS = 120
_ROWS_AT_ONCE = 2_000
_TAIL_CUTS = 25
# Fewer values than this make no lump, however close together they are.
_LUMP = 4
# Picking the largest gap exaggerates it. It is twice the true gap when the allowance for chance is
# this share of its score: for an inner interval, and for a tail. These were fitted to rejected
# samples; validation/levels/where.py checks them on others.
_HALF_REAL = (0.42, 0.6)
# A run of a die's faces must stand out by so many more standard deviations than one face.
_ARBITRARY_ORDER, _MOST_FACES = 1.0, 100


@dataclass(frozen=True)
class Departure:
    """The sorted values ``first`` to ``stop - 1``, which lie from `low` to `high`.

    An end is infinite for a tail, and belongs to the stretch if that is `closed`. `strength` is
    roughly in standard deviations beyond chance. Picking the clearest stretch exaggerates: about
    the share `real` of its gap is in the source.
    """

    low: float
    high: float
    first: int
    stop: int
    expected: float
    strength: float
    closed: bool = True
    real: float = 1.0

    @property
    def count(self) -> int:
        return self.stop - self.first

    @property
    def is_spike(self) -> bool:
        """Whether this is a surplus of one repeated value."""
        return self.low == self.high and self.count > self.expected


def strongest(observed: Observed, family: Family, theta: Floats) -> list[Departure]:
    """Return the clearest shortage and the clearest surplus, and after a spike one more."""
    n, values = observed.n, observed.values
    cuts, below, cdf, sf = _cuts(observed, family, theta)
    below = np.concatenate([[0], below, [n]])
    cdf, sf = np.concatenate([[0], cdf, [1]]), np.concatenate([[1], sf, [0]])
    cuts = np.concatenate([[-np.inf], cuts, [np.inf]])

    start, end = np.triu_indices(len(cuts), 1)
    count = below[end] - below[start]
    mass = np.where(cdf[start] < 0.5, cdf[end] - cdf[start], sf[start] - sf[end])
    tail = (start == 0) | (end == len(cuts) - 1)
    score, allowance = _score_and_allowance(count, mass, tail, n)
    strength = score - allowance
    # A fitted end of the support sits on a value, so the tail beyond it is empty by construction.
    first, last = (bound.item() for bound in family.support(theta))
    strength[tail & ((cuts[end] == first) | (cuts[start] == last))] = -np.inf
    # The complement of a tail says the same as the tail, less clearly.
    strength[(mass > 0.5) & (count > n / 2)] = -np.inf

    if family.discrete and not observed.recording.hidden:
        strength -= _ARBITRARY_ORDER * _spans_even_cells(family, theta, mass)

    # Ties leave fewer stretches to pick from, and so less to discount.
    distinct = (1 + np.count_nonzero(np.diff(values))) / n

    def best(wanted: Flags) -> list[Departure]:
        i = int(np.argmax(np.where(wanted, strength, -np.inf)))
        if not (wanted[i] and np.isfinite(strength[i])):
            return []
        bounds = cuts[[start[i], end[i]]]
        inner = observed.recording.within(*np.where(np.isinf(bounds), values[0], bounds)[:, None])
        low, high = np.where(np.isinf(bounds), bounds, np.concatenate(inner)).tolist()
        # A surplus ends on its own values, and a shortage of exact ones just short of others.
        closed = bool(count[i] > n * mass[i] or (bounds != [low, high]).any())
        first, stop = int(below[start[i]]), int(below[end[i]])
        half = allowance[i] * distinct**0.25 / _HALF_REAL[int(tail[i])]
        real = score[i] ** 3 / (score[i] ** 3 + half**3)
        # Censored rows were shared out as the model would, which understates a gap already.
        real = 1.0 if observed.recording.censors else real
        return [Departure(low, high, first, stop, n * mass[i], strength[i], closed, real)]

    surplus = (count > n * mass) & (tail | (count >= _LUMP))
    found = best(count < n * mass) + best(surplus)
    if found and found[-1].is_spike:
        # One repeated value must not hide what is wrong with the rest of the shape.
        found += best(
            surplus & ((below[end] <= found[-1].first) | (below[start] >= found[-1].stop))
        )
    return found


@np.errstate(all="ignore")
def _spans_even_cells(family: Family, theta: Floats, mass: Floats) -> Flags:
    """Mark the stretches of several counts, if the model makes a few counts equally likely."""
    first, last = (end.item() for end in family.support(theta))
    if not last - first < _MOST_FACES:
        return np.zeros(len(mass), dtype=bool)
    chances = np.exp(family.logpdf(np.arange(first, last + 1)[None], theta))
    return np.asarray((mass > 1.5 * chances.max()) & np.allclose(chances, chances.max()))


@np.errstate(all="ignore")
def _cuts(observed: Observed, family: Family, theta: Floats) -> tuple[Floats, Ints, Floats, Floats]:
    """Return points to cut at, the rows below each, and the model's CDF and sf there."""
    rows = observed.known
    is_anchor = rows.seen | isinstance(observed.recording, Classes) | (not rows.seen.any())
    anchors = np.flatnonzero(is_anchor)
    anchors = anchors[_ranks(len(anchors))]
    anchors = anchors[np.unique(rows.values[anchors], return_index=True)[1]]
    # Each anchor gives a cut just below it and one just above.
    cuts = np.column_stack([rows.low[anchors], rows.high[anchors]]).ravel()
    seen = rows.values[rows.seen]
    sides = [np.searchsorted(seen, rows.values[anchors], side) for side in ("left", "right")]
    below = np.column_stack(sides).ravel()
    if observed.incomplete is None:
        cdf, sf = family.cdf_sf(cuts[None], theta)
        return cuts, below, cdf[0], sf[0]

    def passed(low: Floats, high: Floats) -> Floats:
        """Add up each row's chance of lying below each cut, given that it is in its interval."""
        ends, counts = np.unique(np.column_stack([low, high]), axis=0, return_counts=True)
        total = np.zeros(len(cuts))
        for part in range(0, len(ends), _ROWS_AT_ONCE):
            window = ends[part : part + _ROWS_AT_ONCE, :1], ends[part : part + _ROWS_AT_ONCE, 1:]
            chances = cdf_sf_within(family, theta, window, cuts[None])[0]
            chances = np.where(cuts >= window[1], 1.0, chances)
            total += counts[part : part + _ROWS_AT_ONCE] @ chances
        return total

    order = np.argsort(cuts, kind="stable")
    order = order[np.isfinite(cuts[order])]
    cuts, is_after = cuts[order], (order % 2 == 1) & (rows.low == rows.high)[anchors][order // 2]
    below = np.where(is_after, *(np.searchsorted(seen, cuts, side) for side in ("right", "left")))
    below = below + np.rint(passed(rows.low[~rows.seen], rows.high[~rows.seen])).astype(np.int64)
    cdf = passed(rows.first, rows.last) / len(rows.first)
    return cuts, below, cdf, 1 - cdf


def _ranks(n: int) -> Ints:
    tail = np.geomspace(1, max(n / _EVEN_CUTS * 5, 5), _TAIL_CUTS) - 1
    ranks = np.concatenate([np.linspace(0, n - 1, _EVEN_CUTS), tail, n - 1 - tail])
    return np.unique(np.clip(np.round(ranks), 0, n - 1)).astype(np.int64)


def _score_and_allowance(count: Ints, mass: Floats, tail: Flags, n: int) -> tuple[Floats, Floats]:
    """Return each gap in standard deviations, and about the largest that chance alone gives."""
    share = count / n
    mass = np.clip(mass, np.where(tail, 1e-300, 0.1 / n), 1 - 1e-16)
    divergence = special.rel_entr(share, mass) + special.rel_entr(1 - share, 1 - mass)
    log_intervals = 1 - np.log(np.maximum(np.maximum(share, mass), 1 / n))
    # There are far fewer tails than inner intervals to pick from.
    allowance = np.where(tail, 1 + np.log(log_intervals), log_intervals)
    return np.sqrt(2 * n * np.maximum(divergence, 0)), np.sqrt(2 * allowance)
