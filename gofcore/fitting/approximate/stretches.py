"""Refit long samples from three points for each stretch over which the log density is smooth.

Over such a stretch the log density is a polynomial of degree five to high accuracy, so the values
in it enter the likelihood only through five moments. The stretches are cut from the law that the
samples were drawn from. They are checked again at each estimate, and a sample that fails that check
is fitted from all its values.
"""

import math
from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel
from gofcore.distributions import summaries
from gofcore.distributions.family import Family, quiet
from gofcore.distributions.model import Model
from gofcore.distributions.numerics.gauss_nodes import condense
from gofcore.fitting.cautions import nears_sd_floor
from gofcore.fitting.problem import Problem, Solver
from gofcore.recording.batch import Batch

LONG = 1_500
# The error allowed in a sample's log-likelihood; and in one stretch's part of it, at the parent.
ERROR, _ERROR_OF_ONE = 1e-3, 3e-6
# From each tail, stretches start with _FEWEST values, and grow to at most a set share of n.
_GROWTH, _FEWEST, _LARGEST = 1.5, 12, 1 / 20
_HALVINGS = 12
# A kink's estimate stays this near the parent's, in probability times √n. No stretch covers that.
_PEAK_MOVES = np.array([-4.0, 4.0])
# Gauss's rule with three points and Lobatto's with four. Their errors have opposite signs.
_POINTS = (1 + np.array([-math.sqrt(0.6), 0, math.sqrt(0.6), -1, -(0.2**0.5), 0.2**0.5, 1])) / 2
_GAUSS, _LOBATTO = np.array([5, 8, 5, 0, 0, 0, 0]) / 18, np.array([0, 0, 0, 1, 5, 5, 1]) / 12


@dataclass(frozen=True, eq=False)
class Stretches:
    """The lower and upper `ends` of the stretches over which a fitted log density is smooth."""

    ends: Floats

    @classmethod
    @quiet
    def of(cls, model: Model, theta: Floats, n: int) -> "Stretches":
        """Cut the law for samples of n values."""
        family, levels = model.family, [_FEWEST / n]
        while (level := levels[-1] + min(levels[-1] * (_GROWTH - 1), _LARGEST)) < 0.5:
            levels.append(level)
        tails, around = np.array([levels]), np.full(2, np.nan)
        if family.peak is not None:
            shares = family.cdf(theta[:, [family.peak]], theta) + _PEAK_MOVES / math.sqrt(n)
            around = family.ppf(shares.clip(0, 1), theta)[0]
        cuts = np.unique(np.append([family.ppf(tails, theta), family.isf(tails, theta)], around))
        cuts = cuts[np.isfinite(cuts)]
        ends, found = np.array([cuts[:-1], cuts[1:]]), list[Floats]()
        ends = ends[:, ~((ends[0] >= around[0]) & (ends[1] <= around[1]))]
        while ends.size and len(found) < _HALVINGS:
            errors, sizes = (each[0] for each in _errors(family, theta, ends, n))
            is_smooth = errors * sizes < _ERROR_OF_ONE
            found.append(ends[:, is_smooth])
            low, high = ends[:, ~is_smooth & (sizes > _FEWEST)]
            ends = np.hstack([[low, low / 2 + high / 2], [low / 2 + high / 2, high]])
        ends = np.hstack([np.empty((2, 0)), *found])
        return cls(for_kernel(ends[:, ends[0].argsort()]))

    def refit(self, solve: Solver, problem: Problem[Family]) -> Floats | None:
        """Fit the condensed samples, with NaN where the error at the estimate is too large."""
        family, batch = problem.family, problem.batch
        if batch.exact and family.closed_form:
            return None
        short, held = self.condensed(batch)
        if not held.any():
            return None
        theta, used = solve(problem.on(short)), held.any(axis=0)
        if (rows := np.flatnonzero(~np.isnan(theta).any(axis=1))).size:
            errors = _errors(family, theta[rows], self.ends[:, used], batch.n)[0]
            is_accurate = np.sum(errors * held[rows][:, used], axis=1) < ERROR
            # A mixture's least sd depends on the spacing of the values, which condensing changes.
            for sample in (batch, short):
                is_accurate &= ~nears_sd_floor(problem.on(sample.take(slice(1))), theta[rows])
            theta[rows[~is_accurate]] = np.nan
        return theta

    def condensed(self, batch: Batch) -> tuple[Batch, Floats]:
        """Return the samples with three cells a stretch, and each stretch's count in each sample.

        Where that would save little, the batch is as it was and those counts are 0.
        """
        found = np.empty((3, batch.size, batch.values.shape[1] // 2))
        held = np.zeros((batch.size, self.ends.shape[1]))
        low, high, counts = map(for_kernel, (batch.low, batch.high, summaries.counts_of(batch)))
        if not (width := condense(low, high, counts, self.ends, found, held)):
            return batch, 0 * held
        low, high, counts = found[:, :, :width].copy()
        return Batch(low / 2 + high / 2, counts, None if batch.exact else (low, high)), held


def _errors(family: Family, theta: Floats, ends: Floats, n: int) -> tuple[Floats, Floats]:
    """Return each stretch's error for one value and its expected count, at each row of parameters.

    A spike between the points leaves the log density smooth at them, but shows in the count.
    """
    low, high = ends
    points = low[:, None] * (1 - _POINTS) + high[:, None] * _POINTS
    logs = family.logpdf(points.reshape(1, -1), theta).reshape(len(theta), -1, len(_POINTS))
    sizes = n * (family.cdf(high[None], theta) - family.cdf(low[None], theta))
    by_density = n * (high - low) * np.einsum("ijk,k->ij", np.exp(logs), (_GAUSS + _LOBATTO) / 2)
    is_hidden = ~(np.abs(by_density - sizes) < 0.01 + 1e-6 * sizes)
    errors = np.abs(np.einsum("ijk,k->ij", logs, _GAUSS - _LOBATTO))
    return np.where(is_hidden | ~(errors < 1), 1.0, errors), sizes
