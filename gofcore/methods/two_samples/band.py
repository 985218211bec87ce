"""A simultaneous band for the difference of two CDFs, and the shifts and stretches that it shows.

At each cut the two shares are binomial. The band holds the differences whose likelihood ratio, less
the penalty of Dümbgen and Wellner (2023), is within the multiscale test's critical value κ. So it
leaves 0 exactly where that test rejects, which holds the family-wise error over all cuts, whatever
happens at the others (Goldman and Kaplan, 2018).
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import rel_entr

from gofcore.arrays import Flags, Floats
from gofcore.methods.divergence import penalty

_HALVINGS = 40
_LOG_MULTIPLIERS = (-12.0, 30.0)
_MOST_CUTS = 300
# Two stretches that hold more than this share of the values between them say the same thing twice.
_NEARLY_ALL = 0.97
# A stretch with one end is simpler, and is picked from fewer, so it is preferred by this factor.
_OPEN_ENDED = 1.25
# Samples that lie apart have a CDF each in which to err, which doubles the chances. So a difference
# other than 0 needs this much more evidence against it.
_APART = np.log(2)
# Tied statistics must not count as beyond the critical value through round-off.
_SLACK = 1e-6


def penalties(levels: Floats) -> Floats:
    """Return the multiscale penalty at each pooled share; infinite at 0 and 1."""
    with np.errstate(divide="ignore"):
        # Uncompiled, the formula takes arrays.
        return np.asarray(inspect.unwrap(penalty)(np.log(levels), np.log1p(-levels), 1.0))


def likelihood_ratio(own: Floats, other: Floats, n: Floats, m: Floats) -> Floats:
    """Return the evidence that two binomial shares, out of n and m, have different chances."""
    pooled = ((n * own + m * other) / (n + m)).clip(1e-15, 1 - 1e-15)
    return n * _divergence(own, pooled) + m * _divergence(other, pooled)


@dataclass(frozen=True)
class Stretch:
    """The cells from `first` to `last`, with the share of each sample that they hold."""

    first: int
    last: int
    share: float
    reference_share: float


@dataclass(frozen=True, eq=False)
class DifferenceBand:
    """Two rows of `shares` at each cut, and the `sizes` of independent samples that tell as much.

    `levels` are the pooled shares. Where a penalty is infinite, nothing is claimed.
    """

    shares: Floats
    sizes: Floats
    levels: Floats
    penalties: Floats
    kappa: float

    @property
    def difference(self) -> Floats:
        return self.shares[0] - self.shares[1]

    @cached_property
    def differs(self) -> Flags:
        """Where the band leaves 0."""
        evidence = likelihood_ratio(*self.shares, *self.sizes) - _SLACK
        return evidence > np.maximum(self.kappa + self.penalties, 0)

    @cached_property
    def lower(self) -> Floats:
        wide = -self._farthest(self.shares[::-1], self.sizes[::-1])
        return np.where(self.differs & (self.difference > 0), np.maximum(wide, _SLACK), wide)

    @cached_property
    def upper(self) -> Floats:
        wide = self._farthest(self.shares, self.sizes)
        return np.where(self.differs & (self.difference < 0), np.minimum(wide, -_SLACK), wide)

    def matching_levels(self, levels: Floats, side: int) -> Floats:
        """Return how low (`side` -1) or high (1) the sample's CDF can be, at the same true level.

        `levels` are those of the reference's CDF. This inverts the test into a band for the shift
        function, as Doksum and Sievers (1976) do with Kolmogorov's.
        """
        n, m = (np.interp(levels, self.levels, sizes) for sizes in self.sizes)

        def holds(own: Floats) -> Flags:
            room = self.kappa + penalties(((n * own + m * levels) / (n + m)).clip(0, 1))
            return likelihood_ratio(own, levels, n, m) <= np.maximum(room, 0) + _SLACK

        end = np.full(len(levels), float(side > 0))
        return np.where(holds(end), end, _last_to_hold(holds, levels, end))

    def stretches(self) -> list[Stretch]:
        """Return the clearest surplus and the clearest shortage that the band shows, if it does.

        The sample has more in a stretch if the band at its end lies above the band at its start.
        """
        known = np.flatnonzero(np.isfinite(self.penalties))
        if not self.differs.any():
            return []
        even = known[np.linspace(0, len(known) - 1, _MOST_CUTS).astype(int)]
        cuts = np.unique([*even, self.lower.argmax(), self.upper.argmin()])
        # Before all values and after them, the difference is 0 for certain.
        lower, upper = (np.pad(end[cuts], 1) for end in (self.lower, self.upper))
        shares = np.pad(self.shares[:, cuts], ((0, 0), (1, 1)), constant_values=(0, 1))
        cuts = np.concatenate([[-1], cuts, [len(self.levels)]])
        own, other = (np.maximum(share - share[:, None], 0) for share in shares)
        evidence = np.triu(likelihood_ratio(own, other, *self.sizes.mean(axis=1)), 1)
        surplus, shortage = lower > upper[:, None], upper < lower[:, None]
        # A stretch and all the rest have the same evidence. The one with fewer values says more.
        evidence *= 1 - 1e-6 * (own + other)
        start, stop = np.indices(evidence.shape)
        evidence *= np.where((start == 0) | (stop == len(cuts) - 1), _OPEN_ENDED, 1)
        evidence *= surplus * (1 + 1e-9) + shortage
        found: list[Stretch] = []
        while len(found) < 2 and evidence.any():
            a, b = np.unravel_index(evidence.argmax(), evidence.shape)
            found.append(Stretch(int(cuts[a]) + 1, int(cuts[b]), own[a, b], other[a, b]))
            evidence *= (shortage if surplus[a, b] else surplus) & ((stop <= a) | (start >= b))
        held = sum(each.share + each.reference_share for each in found) / 2
        return found[:1] if held > _NEARLY_ALL else found

    def single_cells(self) -> list[Stretch]:
        """Return the same for labels, each of which is a stretch by itself."""
        evidence = likelihood_ratio(*self.shares, *self.sizes)
        sides = [evidence * shown for shown in (self.lower > 0, self.upper < 0) if shown.any()]
        # Of two labels, what one gains the other loses.
        cells = [int(side.argmax()) for side in sides[: len(evidence) - 1]]
        return [Stretch(cell, cell, *self.shares[:, cell]) for cell in cells]

    def _farthest(self, shares: Floats, sizes: Floats) -> Floats:
        """Maximise p − q within the likelihood's bound, along its Lagrange multiplier."""
        room = np.maximum(self.kappa + self.penalties, 0) + _APART

        def chances(log_multiplier: Floats) -> tuple[Floats, Floats]:
            pulls = np.exp(log_multiplier) / sizes
            return _pulled_up(shares[0], pulls[0]), 1 - _pulled_up(1 - shares[1], pulls[1])

        def holds(log_multiplier: Floats) -> Flags:
            lost = sizes * _divergence(shares, np.array(chances(log_multiplier)))
            return np.asarray(lost.sum(axis=0) <= room)

        ends = (np.full(len(room), end) for end in _LOG_MULTIPLIERS)
        return np.where(np.isfinite(room), np.subtract(*chances(_last_to_hold(holds, *ends))), 1.0)


def _pulled_up(share: Floats, pull: Floats) -> Floats:
    """Solve p − share = pull · p (1 − p), in the form that does not cancel."""
    root = np.sqrt((1 - pull) ** 2 + 4 * pull * share)
    gentle = 2 * share / np.maximum(root + 1 - pull, 1e-300)
    return np.where(pull < 1, gentle, (root + pull - 1) / (2 * pull)).clip(0, 1)


def _divergence(share: Floats, chance: Floats) -> Floats:
    return rel_entr(share, chance) + rel_entr(np.maximum(1 - share, 0), 1 - chance)


def _last_to_hold(holds: Callable[[Floats], Flags], inside: Floats, outside: Floats) -> Floats:
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        is_inside = holds(middle)
        inside, outside = np.where(is_inside, middle, inside), np.where(is_inside, outside, middle)
    return inside
