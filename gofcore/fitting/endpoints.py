"""Fitting when an end of the support moves with the parameters, and the density can soar there.

For such shapes the likelihood of exact values grows without bound as the end nears the extreme
value. A local maximum is the estimate where there is one. Otherwise, after Smith (1985), the end is
put on the extreme value and the other parameters are fitted to the other values; the end then steps
back by the gap expected beyond a sample's extreme, so that every value is possible.

The likelihood of cells is bounded, but has a cusp where the end crosses the extreme cell's outer
edge. So the end is searched for on each side of that edge, and the better fit is kept.
"""

import math
from abc import abstractmethod
from functools import partial

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.compiling import for_kernel
from gofcore.distributions import summaries
from gofcore.distributions.family import quiet
from gofcore.distributions.location_scale import LocationScale
from gofcore.distributions.numerics import hazard_cells
from gofcore.fitting import midpoints, newton, objective
from gofcore.fitting.by_end import ByEnd
from gofcore.fitting.coordinates import IDENTITY, LOG, Coordinates
from gofcore.fitting.kinks import LOWER, UPPER, Ends
from gofcore.fitting.solved_family import MANY_VALUES
from gofcore.recording.batch import Batch
from gofcore.remarks import Note, Proviso

# The steepness past which exact values have no maximum, and that at which cells may have a cusp.
_POLE, _CUSP = 0.99, 0.7
# From here on, exact values in a large sample have not even a local maximum.
_STEEP, _LEAST_MARGIN = 1.15, 0.05
# From here on, most large samples of cells lack a regular maximum.
_SURE_CUSP = 0.73
# In a sample this large, a maximum this many cells beyond the extreme has no rival within it.
_LARGE, _CLEAR = 200, 3
# From here on, the gap beyond exact, incomplete values can be less than the search resolves.
_SHEER = 2.5


class MovingEnd(LocationScale):
    """A family with a shape, whose support ends at a point that is fitted."""

    #: The parameters that can carry the end, in order of preference.
    carriers: tuple[int, ...]
    #: The form of its tail, if `hazard_cells` knows it.
    hazard: int | None = None

    @abstractmethod
    def with_end(self, theta: Floats, carrier: int, end: Floats) -> Floats:
        """Change one parameter so that the support ends at `end` (B,)."""

    @abstractmethod
    def steepness(self, theta: Floats) -> Floats:
        """Return (B,) values that are 1 or more where the likelihood has no maximum."""

    @abstractmethod
    def side(self, theta: Floats) -> Ints:
        """Say which end moves: LOWER or UPPER, for each row."""

    @abstractmethod
    def shape_limits(self, side: int) -> tuple[float, float]:
        """Return the shapes to search among when the end is on that side."""

    def is_piled(self, cells: Batch, theta: Floats) -> Flags:
        """Mark the laws that soar and fall again within the lowest cell, as if they had a pole."""
        return np.zeros(len(theta), dtype=bool)

    def _is_steep(self, cells: Batch, theta: Floats) -> Flags:
        """Mark the fits that are steeper than a pole by more than chance."""
        margin = max((_STEEP - 1) * min(math.sqrt(_LARGE / cells.n), 1), _LEAST_MARGIN)
        return (self.steepness(theta) > 1 + margin) | self.is_piled(cells, theta)

    @quiet
    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        return self.ppf(np.zeros((1, 1)), theta), self.isf(np.zeros((1, 1)), theta)

    def movable(self, fixed: Floats) -> Flags:
        """Mark the parameters that the search for exact values may change."""
        return np.isnan(fixed)

    def expand_intervals(self, batch: Batch, theta: Floats) -> newton.Expansion | None:
        if self.hazard is None or batch.counts is None:
            return None
        low, high, counts, theta = map(for_kernel, (batch.low, batch.high, batch.counts, theta))
        return hazard_cells.expand(self.hazard, low, high, counts, theta, batch.n)

    def _narrow(self, batch: Batch, coordinates: Coordinates) -> Flags | None:
        # With derivatives at hand, a cell costs little more than its middle.
        return super()._narrow(batch, coordinates) if self.hazard is None else None

    def solve(self, batch: Batch, fixed: Floats) -> Floats:
        theta, status = self.interior(batch, fixed)
        exact = batch.exact
        regular = self.steepness(theta) <= _POLE if exact else self.is_regular(theta)
        doubtful = (status != newton.CONVERGED) | ~regular | self.is_piled(batch, theta)
        if (lost := status == newton.IMPOSSIBLE).any() and not exact:
            # A start can be possible, and yet so near the extreme cell that differences are not.
            lost[lost] = np.isinf(self.attained(batch.take(lost), theta[lost]))
        theta[lost] = np.nan
        if not doubtful.any():
            return theta
        sides = self.side(theta)
        for side in (LOWER, UPPER):
            rows = (doubtful & (sides == side) & ~lost).nonzero()[0]
            if rows.size and exact:
                theta[rows] = self._on_extreme(batch.take(rows), fixed, theta[rows], side)
            elif rows.size:
                theta[rows] = self._around_cusp(batch.take(rows), fixed, theta[rows], side)
        return theta

    def short_cut(self, batch: Batch, fixed: Floats, start: Floats) -> Floats | None:
        # Differences beside a cusp would end a little further from the maximum from this start.
        by_formula = not batch.exact and self.hazard is not None
        is_piled = self.is_piled(batch.take(slice(1)), start)[0]
        if not (is_piled or self.steepness(start)[0] > (_SURE_CUSP if by_formula else _POLE)):
            return super().short_cut(batch, fixed, start)
        # A large sample from so steep a law has no regular maximum to look for.
        least = _STEEP if batch.exact else _CUSP
        is_steep = is_piled or self.steepness(start)[0] >= least
        if batch.n < _LARGE or not is_steep or not np.isnan(fixed).all():
            return None
        batch, side = summaries.packed(batch), int(self.side(start)[0])
        theta = start.repeat(batch.size, axis=0)
        if batch.exact:
            theta = self._on_extreme(batch, fixed, self._placed(batch, theta), side)
        else:
            theta = self._around_cusp(batch, fixed, theta, side)
        ends = batch.mapped(lambda part: part[:, [0, -1]], None)
        stays = (self.steepness(theta) > least) | self.is_piled(batch, theta)
        return np.where((stays & (self.attained(ends, theta) > -np.inf))[:, None], theta, np.nan)

    def search(self, batch: Batch, theta: Floats, free: Flags, *, rough: bool = False) -> Floats:
        """In its own parameters, a search for incomplete rows stops where the pole begins."""
        carrier = next((j for j in self.carriers if free[j]), None)
        if not batch.terms or carrier is None or carrier in self.ends:
            return super().search(batch, theta, free, rough=rough)
        theta, is_past = theta.copy(), self.steepness(theta) > 1
        if (rows := np.flatnonzero(~is_past)).size:
            part = batch if len(rows) == batch.size else batch.take(rows)
            theta[rows] = super().search(part, theta[rows], free, rough=rough)
        is_steep, sides = self.steepness(theta) > _POLE, self.side(theta)
        for side in (LOWER, UPPER):
            if (rows := np.flatnonzero(is_steep & (sides == side))).size:
                by_end, part = ByEnd(self, carrier, side), batch.take(rows)
                found = by_end.search(part, by_end.from_base(theta[rows]), free, rough=rough)
                before = np.where(is_past[rows, None], np.nan, theta[rows])
                theta[rows] = self.best_of(part, before, by_end.to_base(found))
        return theta

    def held(self, batch: Batch, theta: Floats, free: Flags, ends: Ends) -> Coordinates | None:
        carried = [side for side in ends if self.ends[side] is None]
        if not carried:
            return super().held(batch, theta, free, ends)
        given = {side: end for side, end in ends.items() if side not in carried}
        rest = super().held(batch, theta, free, given)
        if rest is None or len(carried) > 1 or not rest.free[list(self.carriers)].any():
            return None
        (side,) = carried
        axes, carrier = self._end_coordinates(batch, rest.origin, rest.free, side, ends[side])
        axes.free[carrier] = False
        return axes

    def _placed(self, batch: Batch, theta: Floats) -> Floats:
        """Return the parameters with those that `movable` leaves out set as `guess` sets them."""
        kept = self.movable(np.full(3, np.nan))
        return theta if kept.all() else np.where(kept, theta, self.guess(batch, np.full(3, np.nan)))

    def _from_table(self, batch: Batch, free: Flags, start: Floats) -> Floats | None:
        # With derivatives at hand, a table pays only while the cells are few.
        if self.hazard is not None and midpoints.spanned(batch) >= midpoints.MANY_CELLS:
            return None
        return super()._from_table(batch, free, start)

    def is_regular(self, theta: Floats) -> Flags:
        return self.steepness(theta) < _CUSP

    def interior(self, batch: Batch, fixed: Floats) -> tuple[Floats, Ints]:
        """Look for a local maximum; return the parameters and how each search ended."""
        free = self.movable(fixed) if batch.exact else np.isnan(fixed)
        coordinates = self.coordinates(batch, self._start(batch, fixed), free)
        # From there on, this search would only creep towards the pole or the cusp.
        coordinates.halt(lambda theta: self.steepness(theta) > (_POLE if batch.exact else _CUSP))
        coordinates.halt(partial(self.is_piled, batch.take(slice(1))))
        return self.maximise(batch, coordinates, 150 if batch.exact else 40)

    def _start(self, batch: Batch, fixed: Floats) -> Floats:
        """Return `guess`; for many narrow cells the fit to their middles, which costs far less."""
        theta = self.guess(batch, fixed)
        if batch.exact or batch.values.shape[1] < max(batch.n / 2, MANY_VALUES):
            return theta
        middles = Batch(batch.values, batch.counts)
        found, status = self.interior(middles, fixed)
        sound = (status == newton.CONVERGED) & (self.steepness(found) <= _POLE)
        return np.where(sound[:, None], found, theta)

    def _end_coordinates(
        self, batch: Batch, theta: Floats, free: Flags, side: int, end: Floats
    ) -> tuple[Coordinates, int]:
        """Search for the end itself in place of the parameter that carries it."""
        carrier = next((j for j in self.carriers if free[j]), 0)
        coordinates = self.confined(batch, theta.copy(), free.copy())
        if not batch.terms:
            coordinates.limit(2, *self.shape_limits(side))
        coordinates.origin[:, carrier], coordinates.limits[:, :, carrier] = end, np.nan
        coordinates.own_links = coordinates.links
        coordinates.links = [
            IDENTITY if j == carrier else link for j, link in enumerate(coordinates.links)
        ]
        coordinates.finish = lambda searched: self.with_end(searched, carrier, searched[:, carrier])
        return coordinates, carrier

    def _on_extreme(self, batch: Batch, fixed: Floats, theta: Floats, side: int) -> Floats:
        end = batch.values[:, side]
        counts = np.ones(batch.values.shape) if batch.counts is None else batch.counts
        others = counts * (batch.values != end[:, None])
        alone = ~others.any(axis=1)
        others[alone] = counts[alone]
        rest = summaries.packed(Batch(batch.values, others))
        coordinates, carrier = self._end_coordinates(rest, theta, self.movable(fixed), side, end)
        coordinates.free[carrier] = False
        theta = self.refine(rest, coordinates)
        theta[alone] = np.nan
        return self._step_back(theta, carrier, side, end, batch.n)

    def _step_back(self, theta: Floats, carrier: int, side: int, end: Floats, n: int) -> Floats:
        """Move the end from the extreme value by the gap expected there in a sample of n."""
        quantile = self.ppf if side == LOWER else self.isf
        gap = np.abs(quantile(np.full((1, 1), 1 / (n + 1)), theta)[:, 0] - end)
        gap = np.maximum(gap, 1e-14 * (np.abs(end) + np.abs(theta[:, 0])))
        return self.with_end(theta, carrier, end - gap if side == LOWER else end + gap)

    def _around_cusp(self, batch: Batch, fixed: Floats, theta: Floats, side: int) -> Floats:
        """Search each side of the extreme cell's outer edge, where the likelihood is smooth."""
        edge = batch.low[:, side] if side == LOWER else batch.high[:, side]
        width, free = (batch.high - batch.low)[:, side], np.isnan(fixed)
        # On the edge itself, rounding would decide on which side of the cusp the end lies.
        margin = np.minimum(1e-14 * (np.abs(edge) + np.abs(theta[:, 0]) + theta[:, 1]), width / 100)
        offset = edge[:, None] * np.array([1, 0, 0])
        batch, theta = summaries.shifted(batch, -edge[:, None]), theta - offset
        inner, outer, is_large = theta.copy(), theta.copy(), batch.n >= _LARGE
        is_settled = np.zeros(batch.size, dtype=bool)

        def within(rows: Ints) -> None:
            part = batch.take(rows)
            inner[rows], status = self._within(part, theta[rows], free, side, margin[rows])
            # A density that only rises towards its end loses in every cell if the end moves away.
            stays_steep = self._is_steep(part, inner[rows])
            is_settled[rows] = stays_steep & (status == newton.CONVERGED) & is_large & free.all()

        is_steep = self._is_steep(batch, theta)
        if is_steep.any():
            within(np.flatnonzero(is_steep))
        found = inner.copy()
        if (rows := np.flatnonzero(~is_settled)).size:
            outer[rows], status = self._beyond(batch.take(rows), theta[rows], free, side)
            is_clear = np.abs(self.support(outer[rows])[side][:, 0]) > _CLEAR * width[rows]
            found[rows] = outer[rows]
            rows = rows[~(is_clear & (status == newton.CONVERGED) & is_large)]
        if (untried := rows[~is_steep[rows]]).size:
            within(untried)
        if rows.size:
            fits = np.stack([theta[rows], inner[rows], outer[rows]])
            best = self._heights(batch.take(rows), fits).argmax(axis=0)
            found[rows] = fits[best, np.arange(rows.size)]
        return found + offset

    def _beyond(self, batch: Batch, theta: Floats, free: Flags, side: int) -> tuple[Floats, Ints]:
        """Search with the end beyond the extreme cell, whose outer edge is at 0."""
        outward, width = -1 if side == LOWER else 1, (batch.high - batch.low)[:, side]
        gap = np.maximum(outward * self.support(theta)[side][:, 0], width / 10)
        axes, carrier = self._end_coordinates(batch, theta, free, side, gap)
        axes.links = [LOG if j == carrier else link for j, link in enumerate(axes.links)]
        axes.basis[:, carrier, carrier] = 2.0
        axes.limit(carrier, width / 1e3, np.inf)
        axes.finish = lambda at: self.with_end(at, carrier, outward * at[:, carrier])
        return self.maximise(batch, axes, 50)

    def _within(
        self, batch: Batch, theta: Floats, free: Flags, side: int, margin: Floats
    ) -> tuple[Floats, Ints]:
        """Search with the end inside that cell, by at least `margin`."""
        inward, width = 1 if side == LOWER else -1, (batch.high - batch.low)[:, side]
        axes, carrier = self._end_coordinates(batch, theta, free, side, inward * width / 4)
        unit = np.minimum(width, np.where(self._is_steep(batch, theta), np.inf, theta[:, 1]))
        axes.basis[:, carrier, carrier] = unit
        axes.limit(carrier, *np.sort([inward * margin, inward * width], axis=0))
        return self.maximise(batch, axes, 50)

    def _heights(self, batch: Batch, fits: Floats) -> Floats:
        """Return what ranks several (B, p) fits to packed cells as their likelihoods do."""
        ends = batch.mapped(lambda part: part[:, [0, -1]], None)
        if self.hazard is not None and not objective.are_points(ends).any():
            found = [expansion[0] for at in fits if (expansion := self.expand_intervals(batch, at))]
        else:
            if midpoints.are_worth_splitting(batch):
                marks = [midpoints.narrow(self, batch, at, lenient=True) for at in fits]
                batch = midpoints.split(batch, np.all(marks, axis=0))
            found = [self.attained(batch, at) for at in fits]
        return np.nan_to_num(found, nan=-np.inf)

    def tamed(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats:
        """Loosen a guess until the sample's extremes are not absurd under it."""
        ends = batch.values[:, [0, -1]]
        for _ in range(200):
            z = self.standardised(ends, theta)
            absurd = ~(self._logpdf(z, theta[:, 2:]) > -200)
            rows = absurd[:, 0] | absurd[:, 1]
            if not rows.any() or not self.loosen(theta, fixed, rows, z):
                break
        return theta

    def loosen(self, theta: Floats, fixed: Floats, rows: Flags, z: Floats) -> bool:
        """Take a step in place towards admitting the extremes z; say whether more might help."""
        if np.isnan(fixed[1]):
            theta[rows, 1] *= 1.5
        return bool(np.isnan(fixed[1]))

    @quiet
    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> list[str]:
        free = self.movable(fixed)
        if not any(free[j] for j in self.carriers):
            return []
        if not batch.exact:
            return self._incomplete_cautions(batch, theta) if batch.terms else []
        reached, status = self.interior(batch, fixed)
        if status[0] == newton.CONVERGED and self.steepness(reached)[0] <= _POLE:
            return []
        return [
            Note(
                f"{_no_maximum(self.side(reached)[0])}, and the other parameters were fitted to "
                "the remaining values (Smith 1985). The tests refit in the same way, but AIC and "
                "BIC are only a rough guide here."
            )
        ]

    def _incomplete_cautions(self, batch: Batch, theta: Floats) -> list[str]:
        seen, side, steepness = batch.terms[0], int(self.side(theta)[0]), self.steepness(theta)[0]
        values, found = summaries.occupied(seen).values, list[str]()
        near = values[np.abs(values - self.support(theta)[side]) < np.ptp(batch.values) / batch.n]
        if not seen.exact or steepness <= 1 or not near.size:
            return []
        if summaries.extremes(batch)[side][0] in near:
            found.append(Note(f"{_no_maximum(side)}, so AIC and BIC are only a rough guide."))
        if steepness > _SHEER:
            found.append(
                Proviso(
                    "The fitted density soars so steeply at its end that the fit is rough, and the "
                    "tests can reject it wrongly."
                )
            )
        return found


def _no_maximum(side: int) -> str:
    extreme = "smallest" if side == LOWER else "largest"
    return (
        "The likelihood has no maximum: it keeps rising as the end of the distribution nears the "
        f"{extreme} value. The end was put just beyond that value"
    )
