"""Maximum likelihood for any family that can guess its parameters.

A simulated p-value is valid only if replicates are fitted by the function that fitted the data. So
the search starts from a guess made from the sample itself. The fit that replicates were drawn from
serves as a short cut only in larger samples, and only where it leads to a regular maximum.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions import summaries
from gofcore.distributions.family import Family, quiet
from gofcore.fitting import kinks, midpoints, newton, simplex, tabulated
from gofcore.fitting.confining import confine
from gofcore.fitting.coordinates import Coordinates
from gofcore.fitting.objective import Objective
from gofcore.recording.batch import Batch

# From this size one maximum is so dominant that any start leads to it.
MANY_VALUES = 80
# The same for three parameters, in rows that are not open on one side.
_MANY_BOUNDED = 30
# A search is repeated at most so often for cells that turn out to be too wide for their middles.
_SPLITS = 3
# Newton's steps for incomplete rows before a kink is suspected, and again after that.
_STAGES = (12, 48)


def assemble(fixed: Floats, estimates: Sequence[Floats | float]) -> Floats:
    """Join (B, 1) estimates into (B, p) parameters, with the fixed ones in their place."""
    size = max(len(column) for column in estimates if isinstance(column, np.ndarray))
    theta = np.empty((size, len(fixed)))
    for j, column in enumerate(estimates):
        theta[:, j : j + 1] = given(fixed[j], column)
    return theta


def given(fixed: float, estimate: Floats | float) -> Floats:
    """Return the estimate of a parameter, or in its shape the value that it is fixed at."""
    return np.asarray(estimate) if np.isnan(fixed) else np.full(np.shape(estimate), fixed)


class SolvedFamily(Family):
    """A family fitted by Newton's method, where it has no closed form.

    It needs only `guess`, which with `closed_form` is the maximum for exact values. `coordinates`
    and `expand` make the search steadier and quicker.
    """

    #: Whether a replicate of exact values is fitted sooner from its parent than from `guess`.
    warms = False

    @abstractmethod
    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        """Return (B, p) parameters under which each packed sample is possible."""

    def coordinates(self, batch: Batch, theta: Floats, free: Flags) -> Coordinates:
        """Return coordinates around `theta` in which a step of 1 changes the law markedly."""
        return Coordinates.around(theta, free, self.parameters)

    def expand(self, batch: Batch, theta: Floats) -> newton.Expansion | None:
        """Return the mean log density with its derivatives in all the linked parameters."""
        return None

    def expand_intervals(self, batch: Batch, theta: Floats) -> newton.Expansion | None:
        """Return the same for the log probabilities of intervals, whose counts may be negative."""
        return None

    @quiet
    def estimate(self, batch: Batch, fixed: Floats, start: Floats | None = None) -> Floats:
        if not np.isnan(fixed).any():
            return np.tile(fixed, (batch.size, 1))
        # Far from 0, a location has too few digits left for the solver's small steps.
        first, last = batch.values[0, 0], batch.values[0, -1]
        offset = np.zeros(len(fixed))
        moves = np.array([parameter.role == "location" for parameter in self.parameters])
        if moves.any() and abs(first) > 1000 * (last - first):
            batch, offset = summaries.shifted(batch, -first), first * moves
        if batch.terms:
            begin = None if start is None else start - offset
            theta = self.solve_incomplete(batch, fixed - offset, begin)
        elif start is None:
            theta = self.solve(summaries.packed(batch), fixed - offset)
        else:
            theta = self.refit(batch, fixed - offset, start - offset)
        return self.vetted(theta + offset, fixed)

    def refit(self, batch: Batch, fixed: Floats, start: Floats) -> Floats:
        """Fit samples whose estimates lie around `start`, as `solve` would."""
        theta = self.short_cut(batch, fixed, start) if batch.n >= MANY_VALUES else None
        if theta is None:
            return self.solve(summaries.packed(batch), fixed)
        if (left := np.isnan(theta[:, 0])).any():
            theta[left] = self.solve(summaries.packed(batch.take(left)), fixed)
        return theta

    def short_cut(self, batch: Batch, fixed: Floats, start: Floats) -> Floats | None:
        """Find the regular maxima near `start`, with NaN for other samples, if that is quicker."""
        if (self.discrete and not batch.exact) or not self.is_regular(start)[0]:
            return None
        if not batch.exact:
            if self._is_fine(batch, np.isnan(fixed), start):
                return self.refit(Batch(batch.values, batch.counts), fixed, start)
            if not self._is_mostly_fine(batch, start):
                return self._from_table(batch, np.isnan(fixed), start)
        elif not self.warms:
            return None
        batch = summaries.packed(batch)
        coordinates = self.coordinates(batch, start.repeat(batch.size, axis=0), np.isnan(fixed))
        theta, status = self.maximise(batch, coordinates, 15)
        theta[(status != newton.CONVERGED) | ~self.is_regular(theta)] = np.nan
        return theta

    def _is_fine(self, batch: Batch, free: Flags, start: Floats) -> bool:
        """Say whether the cells are many, and their middles can stand for them."""
        has_moving_end = tuple(end.item() for end in self.support(start)) != self.domain
        if has_moving_end or not midpoints.are_many(batch) or not self._is_smooth(batch, start):
            return False
        few = midpoints.trial(batch)
        if (is_plain := midpoints.plainly_serve(self, few, start)) is not None:
            return is_plain
        return midpoints.serve(self, few, self.coordinates(few, start.repeat(few.size, 0), free))

    def _is_mostly_fine(self, batch: Batch, start: Floats) -> bool:
        """Say whether so many of them are narrow that a search is quicker than a table."""
        if not (midpoints.are_many(batch) and self._is_smooth(batch, start)):
            return False
        few = summaries.packed(batch.take(slice(1)))
        return midpoints.are_most(few, midpoints.narrow(self, few, start))

    def _is_smooth(self, batch: Batch, theta: Floats) -> bool:
        """A family that gives no derivatives may have a kink, beside which a width matters."""
        return self.expand(Batch(batch.values[:1, :1]), theta[:1]) is not None

    def _from_table(self, batch: Batch, free: Flags, start: Floats) -> Floats | None:
        def around(pooled: Batch) -> Coordinates:
            if batch.terms:
                return self.confined(batch.take(slice(1)), start.copy(), free)
            return self.coordinates(pooled, start.copy(), free)

        theta = tabulated.refit(self, batch, around)
        return theta if theta is None else np.where(self.is_regular(theta)[:, None], theta, np.nan)

    def is_regular(self, theta: Floats) -> Flags:
        """Mark the rows near which the likelihood has a single, smooth maximum."""
        return np.ones(len(theta), dtype=bool)

    def solve(self, batch: Batch, fixed: Floats) -> Floats:
        """Fit a packed batch."""
        theta = self.guess(batch, fixed)
        if self.closed_form and batch.exact:
            return theta
        return self.refine(batch, self.coordinates(batch, theta, np.isnan(fixed)))

    def solve_incomplete(self, batch: Batch, fixed: Floats, start: Floats | None) -> Floats:
        """Fit censored or truncated samples, for which no closed form holds."""
        free = np.isnan(fixed)
        # A slow family cannot afford its starts for every replicate.
        if start is not None and (self.slow or self._has_one_maximum(batch, free, start)):
            theta = self._refit_incomplete(batch, free, start)
        else:
            starts = {each.tobytes(): each for each in self.starts(batch, fixed)}.values()
            found = [self.search(batch, each, free, rough=True) for each in starts]
            theta = self.search(batch, self.best_of(batch, *found), free)
        whole = free & np.array([parameter.integer for parameter in self.parameters])
        if not whole.any():
            return theta
        # The likelihood may fall steeply on one side, so the nearer neighbour need not be better.
        sides = (np.where(whole, f(theta.round(6)), theta) for f in (np.floor, np.ceil))
        return self.best_of(batch, *(self.search(batch, each, free & ~whole) for each in sides))

    def _refit_incomplete(self, batch: Batch, free: Flags, start: Floats) -> Floats:
        """Search from `start`. A table seldom follows three parameters, and never a kink."""
        theta, has_kinks = None, any(j is not None and free[j] for j in (*self.ends, self.peak))
        is_plain = free.sum() < 3 and self.is_regular(start)[0] and not has_kinks
        if is_plain and batch.n >= MANY_VALUES:
            theta = self._from_table(batch, free, start)
        if theta is None:
            return self.search(batch, start.repeat(batch.size, axis=0), free)
        if (left := np.flatnonzero(np.isnan(theta[:, 0]))).size:
            theta[left] = self.search(batch.take(left), start.repeat(left.size, axis=0), free)
        return theta

    def _has_one_maximum(self, batch: Batch, free: Flags, start: Floats) -> bool:
        """Say whether incomplete samples from `start` are fitted alike from there and afresh."""
        bounded = sum(
            np.sum(summaries.counts_of(term) * np.isfinite(term.high - term.low))
            for term in batch.terms
        )
        is_large = free.sum() < 3 or bounded >= batch.size * _MANY_BOUNDED
        return bool(is_large and self.is_regular(start)[0])

    def starts(self, batch: Batch, fixed: Floats) -> Iterator[Floats]:
        """Yield fits to the stand-ins, and to stand-ins that are spread out as censoring hides."""
        low, high = self.reach(fixed)
        values = summaries.inside(batch, low, high)
        middle = np.median(values, axis=1, keepdims=True)
        for factor in (1, 3):
            spread = np.clip(middle + factor * (values - middle), values[:, :1], np.inf)
            spread = spread if high == np.inf else values
            whole = summaries.packed(
                Batch(np.ceil(spread) if self.discrete else spread, batch.counts)
            )
            yield self.guess(whole, fixed)
            if factor == 1:
                yield self.solve(whole, fixed)

    def attained(self, batch: Batch, theta: Floats) -> Floats:
        """Return each sample's log-likelihood, with -inf where it cannot be computed."""
        logliks = self.logliks(batch, theta)[0]
        return np.where(np.isfinite(logliks), logliks, -np.inf)

    def best_of(self, batch: Batch, *fits: Floats) -> Floats:
        """Return each sample's likeliest fit; the first, unless it is plainly beaten."""
        logliks = np.array([self.attained(batch, theta) for theta in fits])
        logliks[0] += 1e-7
        return np.stack(fits)[logliks.argmax(axis=0), np.arange(batch.size)]

    def search(self, batch: Batch, theta: Floats, free: Flags, *, rough: bool = False) -> Floats:
        """Maximise by Newton's method, and go on by other means where a kink or an edge stops it.

        A `rough` search leaves out the slowest of them, the simplex.
        """
        theta, rows = theta.copy(), np.arange(batch.size)
        for iterations in _STAGES if batch.terms else (25,):
            part = batch if len(rows) == batch.size else batch.take(rows)
            theta[rows], is_stuck = self._by_newton(part, theta[rows], free, iterations)
            rows = rows[is_stuck]
            if rows.size and batch.terms:
                theta[rows], is_settled = kinks.settle(self, batch.take(rows), theta[rows], free)
                rows = rows[~is_settled]
            if not rows.size:
                return theta
        if not rough:
            theta[rows] = self._by_simplex(batch.take(rows), theta[rows], free)
        return theta

    def _by_newton(
        self, batch: Batch, theta: Floats, free: Flags, iterations: int
    ) -> tuple[Floats, Flags]:
        """Run Newton's method, and mark the rows that it left short. An impossible start is NaN."""
        coordinates = self.confined(batch, theta.copy(), free)
        theta, status = self.maximise(batch, coordinates, iterations)
        is_stuck = status != newton.CONVERGED
        if (doubtful := np.flatnonzero(is_stuck | (not batch.terms))).size:
            part, origin = batch.take(doubtful), coordinates.finish(coordinates.origin[doubtful])
            before = self.attained(part, origin)
            fell = self.attained(part, theta[doubtful]) < before
            theta[doubtful[fell]] = origin[fell]
            theta[doubtful[np.isinf(before)]] = np.nan
            is_stuck[doubtful] = (is_stuck[doubtful] | fell) & np.isfinite(before)
        return theta, is_stuck

    def _by_simplex(self, batch: Batch, theta: Floats, free: Flags) -> Floats:
        coordinates = self.confined(batch, theta, free)
        low, high = coordinates.bounds()

        def objective(points: Floats, rows: Ints) -> Floats:
            at = coordinates.theta(points.clip(low[rows], high[rows]), rows)
            return self.attained(batch.take(rows), at) / batch.n

        points = simplex.maximise(objective, batch.size, int(free.sum()))
        return coordinates.theta(points.clip(low, high), slice(None))

    def held(
        self, batch: Batch, theta: Floats, free: Flags, ends: kinks.Ends
    ) -> Coordinates | None:
        """Return coordinates in which these ends of the support stay put, if they are fitted."""
        theta, free = theta.copy(), free.copy()
        for side, end in ends.items():
            if (j := self.ends[side]) is None or not free[j]:
                return None
            theta[:, j], free[j] = end, False
        return self.confined(batch, theta, free)

    def confined(self, batch: Batch, theta: Floats, free: Flags) -> Coordinates:
        """Return coordinates that keep an incomplete sample possible."""
        if not batch.terms:
            return self.coordinates(batch, theta, free)
        stand_ins = Batch(
            np.broadcast_to(batch.values, (batch.size, batch.values.shape[1])), total=batch.n
        )
        coordinates = self.coordinates(stand_ins, theta, free)
        confine(coordinates, self, batch)
        return coordinates

    def refine(self, batch: Batch, coordinates: Coordinates) -> Floats:
        """Return the maximum, or NaN for a sample whose likelihood was still rising."""
        theta, status = self.maximise(batch, coordinates)
        theta[(status == newton.UNFINISHED) | (status == newton.IMPOSSIBLE)] = np.nan
        return theta

    def maximise(
        self, batch: Batch, coordinates: Coordinates, iterations: int = 200
    ) -> tuple[Floats, Ints]:
        """Run the solver from the origin; return the parameters and how each row ended."""
        size, free = batch.size, coordinates.free
        if not free.any():
            return coordinates.finish(coordinates.origin.copy()), np.full(size, newton.CONVERGED)
        rows, points = np.arange(size), np.zeros((size, free.sum()))
        status, narrow = np.zeros(size, dtype=np.int64), self._narrow(batch, coordinates)
        for attempt in range(_SPLITS + 1):
            if narrow is not None and (attempt == _SPLITS or not midpoints.are_most(batch, narrow)):
                narrow = None
            seen = batch if narrow is None else midpoints.split(batch, narrow)
            objective = Objective(self, seen, coordinates, rows)
            points[rows], status[rows] = newton.maximise(
                objective, objective.low, objective.high, batch.n, iterations, points[rows]
            )
            if narrow is None:
                break
            reached = coordinates.theta(points[rows], rows)
            too_wide = narrow & ~midpoints.narrow(self, batch, reached, lenient=True)
            again = np.flatnonzero(too_wide.any(axis=1))
            if not again.size:
                break
            batch, rows = batch.take(again), rows[again]
            narrow = narrow[again] & midpoints.narrow(self, batch, reached[again])
        return coordinates.theta(points, slice(None)), status

    def _narrow(self, batch: Batch, coordinates: Coordinates) -> Flags | None:
        """Mark the cells that a search can take by their middles; None if that would not pay."""
        if batch.exact or batch.terms or not midpoints.are_worth_splitting(batch):
            return None
        theta = coordinates.finish(coordinates.origin.copy())
        return midpoints.narrow(self, batch, theta) if self._is_smooth(batch, theta) else None
