"""Fit a zero-inflated family by alternating between its base family and its share of zeros.

A row that could be 0 is shared out between the two, as in the EM algorithm. The base family is
fitted to its own parts, and then the share is maximised. The steps are lengthened by the secant
rule of Barzilai and Borwein (1988). Exact values need only one.
"""

from dataclasses import replace

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.distributions import summaries
from gofcore.distributions.family import MANY_VALUES, Equivalent, Family
from gofcore.distributions.wrappers.zero_inflated import ZeroInflated, windows_with_zero
from gofcore.fitting.problem import Problem, Solver

# A share of no extra zeros is kept just above 0, so that it is a valid parameter.
_NONE = 1e-12
_TURNS, _TOLERANCE, _LONGEST_STEP = 50, 1e-8, 200


def fit(solve: Solver, problem: Problem[ZeroInflated]) -> Floats:
    """Return the estimates, given the function that fits the base family."""
    batch, split = problem.batch, _Split(problem)
    rows = np.flatnonzero(split.counts.sum(axis=1) < batch.n)
    theta, kept = np.full((batch.size, len(problem.fixed)), np.nan), np.zeros(split.counts.shape)
    if problem.start is not None and batch.n >= MANY_VALUES and not batch.terms:
        kept[rows] = split.shared_out(rows, problem.start[:, :-1])[1]
    before, earlier = np.full((2, *kept.shape), np.nan)
    for _ in range(_TURNS):
        if not rows.size:
            break
        theta[rows, :-1] = solve(split.own_part(rows, kept[rows]))
        theta[rows, -1:], reached = split.shared_out(rows, theta[rows, :-1])
        step = reached - kept[rows]
        moved, turned = np.linalg.norm([kept[rows] - before[rows], step - earlier[rows]], axis=2)
        length = np.nan_to_num(moved / turned, nan=1).clip(1, _LONGEST_STEP)[:, None]
        before[rows], earlier[rows] = kept[rows], step
        # A base family that is left no zeros can move away from 0 and never regain them.
        kept[rows] = (kept[rows] + length * step).clip(reached / 4, split.counts[rows])
        rows = rows[np.abs(step).sum(axis=1) > _TOLERANCE * batch.n]
    return theta


def without_zeros(problem: Problem[ZeroInflated]) -> Problem[Family]:
    """Return the base family's problem for the rows of one sample that cannot be 0."""
    split = _Split(problem)
    return split.own_part(np.arange(1), np.zeros(split.counts.shape))


class _Split:
    """A batch with its rows that could be 0, whose `counts` are shared out with the family."""

    def __init__(self, problem: Problem[ZeroInflated]) -> None:
        self.problem, self.base, self.fixed = problem, problem.family.base, problem.fixed
        batch = problem.batch
        if batch.counts is None and not batch.terms:
            batch = replace(batch, counts=np.ones(batch.values.shape))
        self.batch, self.columns, parts = batch, [], []
        for term in batch.terms or (batch,):
            assert term.counts is not None
            could = term.values == 0 if term.exact else (term.low < 0) & (term.high >= 0)
            self.columns.append(columns := np.flatnonzero(could.any(axis=0)))
            arrays = np.broadcast_arrays(term.low, term.high, term.counts * could)
            parts.append([each[:, columns] for each in arrays])
        self.low, self.high, self.counts = map(np.hstack, zip(*parts, strict=True))
        # Only the rows that could have shown a 0 inform its share.
        self.windows, self.eligible = np.empty((0, 2)), np.full((batch.size, 1), float(batch.n))
        if summaries.window(batch) is not None:
            self.windows, self.eligible = windows_with_zero(batch)

    def own_part(self, rows: Ints, kept: Floats) -> Problem[Family]:
        """Return the base family's problem, with only `kept` of each count that could be 0."""
        batch, lost = self.batch.take(rows), self.counts[rows] - kept
        factor, terms = batch.n / (batch.n - lost.sum(axis=1, keepdims=True)), []
        for term, columns in zip(batch.terms or (batch,), self.columns, strict=True):
            counts = np.array(term.counts)
            counts[:, columns] -= lost[:, : len(columns)]
            terms.append(replace(term, counts=counts.clip(0) * factor))
            lost = lost[:, len(columns) :]
        if batch.terms:
            # The stand-in values give only a first guess, which zeros would mislead.
            least = np.where(batch.values > 0, batch.values, np.inf).min(axis=1, keepdims=True)
            values = np.where((batch.values == 0) & (least < np.inf), least, batch.values)
            batch = replace(batch, values=values, terms=tuple(terms))
        else:
            batch = summaries.packed(terms[0])
        return self.problem.converted(Equivalent(self.base, batch, self.problem.family.own))

    def shared_out(self, rows: Ints, theta: Floats) -> tuple[Floats, Floats]:
        """Return the best share beside the family at `theta`, and the counts left to the family."""
        base, counts, n = self.base, self.counts[rows], self.eligible[rows].clip(1e-9)
        low, high, in_view = self.low[rows], self.high[rows], np.ones((1, 1))
        if len(self.windows):
            in_view = np.exp(base.log_cells(self.windows[:1, :1], self.windows[:1, 1:], theta))
        chances = np.zeros(counts.shape)
        if base.discrete or (low < high).any():
            low, high = (low - 0.5, high + 0.5) if self.batch.exact else (low, high)
            masses = np.exp(base.log_cells(low, high, theta)) if low.size else chances
            chances = np.where((low < high) & (counts > 0), masses / in_view, 0.0)
        share = np.full((len(rows), 1), self.fixed[-1])
        if np.isnan(self.fixed[-1]):
            share = _best_share(counts, chances, n)
        own = (1 - share) * chances
        whole = share * in_view / (1 - share + share * in_view)
        return np.maximum(whole, _NONE), counts * own / (share + own)


def _best_share(counts: Floats, chances: Floats, n: Floats) -> Floats:
    """Maximise the likelihood in the share alone, given the family's chance of each count.

    At the maximum, the counts over their probabilities add up to n. The reciprocal of that sum is
    concave and nearly straight, so Newton's method rises to the root from a share of none.
    """
    share = np.full(n.shape, _NONE)
    for _ in range(_TURNS):
        probabilities = chances + share * (1 - chances)
        total = np.sum(ratios := counts / probabilities, axis=1, keepdims=True)
        fall = np.vecdot(ratios, (1 - chances) / probabilities)[:, None]
        step = np.where((total > n) & (fall > 0), (total / n - 1) * total / fall, 0.0)
        share += step
        if not (step > 1e-13).any():
            break
    return share
