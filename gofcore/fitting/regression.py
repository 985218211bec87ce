"""Maximum likelihood for many samples at once, where each row has parameters of its own.

A row's likelihood depends on the effects only through its own two or three parameters. So it is
differentiated in those, and the design carries the derivatives over to any number of effects.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.distributions.coordinates import LOGIT, Link
from gofcore.distributions.family import Derivatives
from gofcore.distributions.regression import continuous, counting
from gofcore.distributions.regression.family import Regression
from gofcore.distributions.regression.links import SIZED
from gofcore.fitting import beta_binomial, newton
from gofcore.fitting.problem import Problem, Solver, Strategy, first_success
from gofcore.recording.batch import Batch
from gofcore.recording.given.design import Design
from gofcore.recording.given.sizes import EXPOSURE, TRIALS

#: Each row's log-likelihood, its first derivative on each axis, and its second on each pair.
_ByRow = tuple[Floats, Any, Any]

_MOST_CELLS = 4_000_000
# With more trials than this for each row, a table of all counts costs more than the rows do.
_TRIALS_A_ROW = 100
_THIRD = {"student_t": 8.0, "gev": 0.0}
_QUARTILES = np.array([[0.25, 0.75]])


@dataclass(frozen=True, eq=False)
class Axis:
    """A free parameter of the base family; if it has a design, with its effects in `columns`."""

    index: int
    link: Link
    design: Design | None
    columns: slice

    def matrix(self, profiles: int) -> Floats:
        """Return orthogonal columns of mean square 1, of which the first is constant."""
        return np.vstack([np.ones(profiles), *([self.design.basis[0].T] if self.design else [])]).T


def fit(solve: Solver, problem: Problem[Regression]) -> Floats:
    """Return the estimates, given the function that fits the base family to residuals."""
    family, batch = problem.family, problem.batch
    by_profile = len(family.varying[0].design.centred) * len(problem.fixed)
    step = max(1, _MOST_CELLS // max(by_profile, batch.n * len(family.links)))
    if batch.size > step:
        parts = (problem.on(batch.take(slice(at, at + step))) for at in range(0, batch.size, step))
        return np.concatenate([fit(solve, part) for part in parts])
    (term,) = batch.terms
    is_plain = term.window is None and sum(bool(a.design) for a in _axes(problem)) == 1
    is_linear = is_plain and family.name in ("normal", "lognormal")
    if is_linear and term.exact:
        return _least_squares(solve, problem)
    if family.discrete and not (family.varying[0].design.names or term.window):
        is_seen = (term.high - term.low == 1).all()
        if is_seen and (found := _without_effects(problem)) is not None:
            return found
    # For rounded rows, least squares of their midpoints is a nearer start than the parent.
    is_cold = problem.start is None or (is_linear and np.isfinite(term.high - term.low).all())
    strategies: list[Strategy] = [
        lambda part: None if is_cold else _Newton(part, part.starts()).maximum(),
        lambda part: _Newton(part, _least_squares(solve, part)).maximum(),
    ]
    return first_success(problem, strategies)


def _axes(problem: Problem[Regression]) -> list[Axis]:
    designs = {each.index: (each.design, each.columns) for each in problem.family.varying}
    return [
        Axis(j, link, *designs.get(j, (None, slice(0))))
        for j, link in enumerate(problem.family.links)
        if problem.free[j]
    ]


def _without_effects(problem: Problem[Regression]) -> Floats | None:
    """Fit counts that differ only in their sizes, if their family has a quick way."""
    family, counts = problem.family, problem.batch.values
    if family.name in ("poisson", "binomial"):
        return _by_rates(problem)
    assert family.sizes is not None
    trials, has_odds = family.sizes.values, family.links[-1].forward is np.reciprocal
    if not has_odds or trials.max() > min(_TRIALS_A_ROW * len(trials), _MOST_CELLS / len(counts)):
        return None
    p, d = beta_binomial.chance_and_dispersion(counts, trials)
    return np.column_stack([np.full(len(p), problem.fixed[0]), p / (1 - p), (1 - p) / d])


def _by_rates(problem: Problem[Regression]) -> Floats:
    """Regress the logs of the rates or of the odds, and then match the sum of the counts."""
    family, counts, fixed = problem.family, problem.batch.values, problem.fixed
    level, has_trials = family.varying[0], family.name in SIZED[TRIALS]
    sizes = family.sizes.values if family.sizes else fixed[0] if has_trials else 1.0
    rest = sizes - counts + 0.5 if has_trials else sizes
    effects, shifts = level.design.regressed(np.log((counts + 0.5) / rest))
    factors = np.exp(shifts)
    against = (sizes - counts if has_trials else sizes) * factors
    ratio = counts.sum(axis=1).clip(1e-9) / against.sum(axis=1).clip(1e-6 * has_trials)
    theta = np.zeros((len(counts), len(fixed)))
    theta[:, : len(family.links)], theta[:, level.columns] = 5.0, effects
    theta[:, level.index] = ratio / (1 + ratio) if family.links[level.index] is LOGIT else ratio
    return np.where(np.isnan(fixed), theta, fixed)


def _least_squares(solve: Solver, problem: Problem[Regression]) -> Floats:
    """Regress the values or their logs, and fit the base family to what is left."""
    if problem.family.discrete:
        return _by_rates(problem)
    base, values, fixed = problem.family.base, problem.batch.values, problem.fixed
    level = min((a for a in _axes(problem) if a.design), key=lambda axis: axis.columns.start)
    assert level.design is not None
    on_logs, p = base.domain[0] == 0, len(base.parameters)
    if on_logs:
        least = np.min(values, axis=1, keepdims=True, where=values > 0, initial=1e300)
        values = np.log(np.maximum(values, least / 2))
    theta = np.zeros((len(values), len(fixed)))
    theta[:, level.columns], shifts = level.design.regressed(values)
    rest = values - shifts
    if base.name in ("normal", "lognormal"):
        theta[:, :p] = np.column_stack([rest.mean(axis=1), rest.std(axis=1)])
    else:
        rest = np.sort(np.exp(rest) if on_logs else rest, axis=1)
        # A third parameter starts where every value is possible, and the likelihood well behaved.
        held = np.append(
            fixed[: min(p, 2)], np.nan_to_num(fixed[2:p], nan=_THIRD.get(base.name, 0))
        )
        theta[:, :p] = solve(Problem(base, Batch(rest), held)) if np.isnan(held).any() else held
    return np.where(np.isnan(fixed), theta, fixed)


class _Newton:
    """Newton's method from `start`, in coordinates in which a step of 1 is a large one."""

    def __init__(self, problem: Problem[Regression], start: Floats) -> None:
        self.family, self.base, self.batch = problem.family, problem.family.base, problem.batch
        self.axes, self.start = _axes(problem), start
        self.profiles = self.family.varying[0].design.profiles
        self.matrices = [axis.matrix(len(self.profiles.counts)) for axis in self.axes]
        ends = np.cumsum([0, *(matrix.shape[1] for matrix in self.matrices)]).tolist()
        self.blocks = [slice(*pair) for pair in pairwise(ends)]
        low, high = np.array([(axis.link.low, axis.link.high) for axis in self.axes]).T
        # The (B, q) linked parameters at the typical row, and how far each may move in its units.
        linked = [axis.link.forward(start[:, axis.index]) for axis in self.axes]
        self.centres = np.column_stack(linked).clip(low, high)
        self.units = self._units()
        self.room = (low - self.centres) / self.units, (high - self.centres) / self.units

    def _units(self) -> Floats:
        """The level moves in widths of the distribution, and the rest in their links' own units."""
        units, typical = np.ones(self.centres.shape), self.start[:, : len(self.base.parameters)]
        counts = self.batch.values
        if self.base.name in SIZED[TRIALS]:
            counts = (self.family.sizes.values if self.family.sizes else typical[:, :1]) - counts
        count = counts.mean(axis=1)
        for k, axis in enumerate(self.axes):
            if axis.index != self.family.varying[0].index:
                continue
            if self.base.discrete:
                units[:, k] = np.minimum(1, 3 / np.sqrt(count))
            else:
                quartiles = self.base.ppf(_QUARTILES.repeat(len(typical), axis=0), typical)
                on_logs = self.base.domain[0] == 0
                units[:, k] = np.diff(np.log(quartiles) if on_logs else quartiles)[:, 0]
        for k, axis in enumerate(self.axes):
            if axis.link.forward is np.reciprocal and self.base.discrete:
                # A size matters only beside the mean count; beta, beside that of the failures.
                units[:, k] = np.minimum(1, self.centres[:, k] + 10 / count)
        return units

    def maximum(self) -> Floats:
        low = np.full((len(self.start), self.blocks[-1].stop), -np.inf)
        high, firsts = -low, [block.start for block in self.blocks]
        low[:, firsts], high[:, firsts] = self.room
        points, status = newton.maximise(self._derivatives, low, high, self.batch.n, 100)
        theta = self.start.copy()
        for k, (axis, block) in enumerate(zip(self.axes, self.blocks, strict=True)):
            moves = points[:, block] * self.units[:, [k]]
            theta[:, axis.index] = axis.link.backward(self.centres[:, k] + moves[:, 0])
            if axis.design is not None:
                theta[:, axis.columns] += moves[:, 1:] @ axis.design.basis[1].T
        theta[(status != newton.CONVERGED) & (status != newton.STALLED)] = np.nan
        return theta

    def _derivatives(self, points: Floats, rows: Ints) -> Derivatives:
        n, pairs = self.batch.n, list(zip(self.matrices, self.blocks, strict=True))
        totals = self.profiles.totals
        moves = [
            self.profiles.by_row(points[:, block] @ matrix.T) if axis.design else points[:, block]
            for axis, (matrix, block) in zip(self.axes, pairs, strict=True)
        ]
        value, first, second = self._by_row(self.batch.take(rows), rows, moves)
        gradient = np.hstack([totals(first[k]) @ matrix for k, matrix in enumerate(self.matrices)])
        hessian = np.empty((*points.shape, points.shape[1]))
        for j, (left, down) in enumerate(pairs):
            for k, (right, across) in enumerate(pairs[: j + 1]):
                hessian[:, down, across] = _weighted_products(left, totals(second[j][k]), right)
                hessian[:, across, down] = hessian[:, down, across].transpose(0, 2, 1)
        return value.mean(axis=1), gradient / n, hessian / n

    def _linked(self, k: int, rows: Ints, moves: Floats) -> Floats:
        """Return each row's linked parameter on an axis."""
        axis, linked = self.axes[k], self.centres[rows, k, None] + self.units[rows, k, None] * moves
        if axis.design is not None:
            linked += axis.design.shifts(self.start[rows, axis.columns])
        return linked

    def _by_differences(self, batch: Batch, rows: Ints, moves: list[Floats]) -> _ByRow:
        n, q = batch.n, len(self.axes)
        own = np.repeat(self.start[rows, : len(self.base.parameters)], n, axis=0)

        def logliks(moved: Floats) -> Floats:
            for k, axis in enumerate(self.axes):
                linked = self._linked(k, rows, moved[:, k].reshape(-1, n))
                own[:, axis.index] = axis.link.backward(linked).ravel()
            sized = own.reshape(len(rows), n, -1).copy()
            if self.family.sizes:
                self.family.resize(sized, self.family.sizes.values)
            return self.family.row_logliks(batch, sized.reshape(own.shape)).ravel()

        value, first, second = newton.differentiate(
            lambda sets: np.array([logliks(each) for each in sets]),
            np.column_stack([np.broadcast_to(each, (len(rows), n)).ravel() for each in moves]),
            *(np.repeat(end[rows], n, axis=0) for end in self.room),
        )
        return value.reshape(-1, n), first.T.reshape(q, -1, n), second.T.reshape(q, q, -1, n)

    def _by_row(self, batch: Batch, rows: Ints, moves: list[Floats]) -> _ByRow:
        one_size = all(axis.design is None for axis in self.axes[:-1])
        has_mean = self.base.name in SIZED[EXPOSURE] and self.axes[-1].design is not None
        if has_mean and one_size and counting.has_derivatives(self.batch):
            return self._of_counts(batch, rows, moves)
        has_formulas = continuous.has_derivatives(self.base, batch.terms[0])
        return (self._of_continuous if has_formulas else self._by_differences)(batch, rows, moves)

    def _of_continuous(self, batch: Batch, rows: Ints, moves: list[Floats]) -> _ByRow:
        links, places = self.family.links, [axis.index for axis in self.axes]
        linked = [link.forward(self.start[rows, j, None]) for j, link in enumerate(links)]
        for k, j in enumerate(places):
            linked[j] = self._linked(k, rows, moves[k])
        value, by_one, by_two = continuous.derivatives(
            self.base, links, batch.terms[0], linked, last_is_free=len(links) - 1 in places
        )
        units = dict(zip(places, self.units[rows].T[:, :, None], strict=True))
        first = [units[j] * by_one[j] for j in places]
        second = [[units[j] * units[k] * by_two[k, j] for k in places if k <= j] for j in places]
        return value, first, second

    def _of_counts(self, batch: Batch, rows: Ints, moves: list[Floats]) -> _ByRow:
        """The axes are the dispersion, unless that is fixed, and the mean."""
        *free, log_mean = (self._linked(k, rows, each) for k, each in enumerate(moves))
        log_mean += np.log(self.family.sizes.values) if self.family.sizes else 0
        fixed = 1 / self.start[rows, 0] * (len(self.base.parameters) > 1)
        dispersion = free[0][:, 0].copy() if free else fixed
        value, m, d, mm, md, dd = counting.derivatives(batch.values, log_mean, dispersion)
        a, b = self.units[rows, :1], self.units[rows, -1:]
        if not free:
            return value, [b * m], [[b * b * mm]]
        return value, [a * d, b * m], [[a * a * dd], [a * b * md, b * b * mm]]


def _weighted_products(left: Floats, weights: Floats, right: Floats) -> Floats:
    """Return leftᵀ diag(w) right for each row w of the weights."""
    if left.size * right.shape[1] > _MOST_CELLS or len(weights) <= left.shape[1]:
        return (weights[:, None] * right.T @ left).transpose(0, 2, 1)
    products = (left[:, :, None] * right[:, None]).reshape(len(left), -1)
    return (weights @ products).reshape(len(weights), left.shape[1], -1)
