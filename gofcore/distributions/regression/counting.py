"""Counts with a law for each row, by adding up from 0.

Each probability is the last one times a ratio, so small counts need no special function at all.
A Poisson count is a negative binomial one whose `dispersion`, the reciprocal of the size, is 0.
"""

import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.families.counts import CountFamily
from gofcore.distributions.family import Family
from gofcore.recording.batch import Batch

# Beyond these, the sums are slow, or have lost their digits. The answer is then NaN.
_MOST_COUNT, _LEAST_LOG, _LEAST_TAIL = 400, -600.0, 1e-7


def laws_of(family: Family, own: Floats) -> Floats:
    """Return the five rows of a family's `recurrence`, with a column for each row of parameters."""
    assert isinstance(family, CountFamily)
    laws, found = np.zeros((5, len(own))), family.recurrence(own)
    laws[: len(found)] = np.hstack(found).T
    return laws


def has_derivatives(batch: Batch) -> bool:
    """Say whether every row is one small count that was seen."""
    (term,) = batch.terms
    is_seen = term.window is None and (term.high - term.low == 1).all()
    return bool(is_seen and term.values.max() <= _MOST_COUNT)


@kernel
def derivatives(counts: Floats, log_mean: Floats, dispersion: Floats) -> Floats:
    """Return each row's log-likelihood, but for log count!, with its derivatives.

    Each sample has one dispersion d, and each row a log mean m. Along the first axis come the
    value, and its derivatives by m, d, mm, md and dd.
    """
    size, n = counts.shape
    found, sums = np.empty((6, size, n)), np.zeros((3, _MOST_COUNT + 1))
    for row in range(size):
        d, largest = dispersion[row], 0
        for i in range(n):
            largest = max(largest, int(counts[row, i]))
        for k in range(largest):
            share = k / (1 + k * d)
            sums[0, k + 1] = sums[0, k] + math.log1p(k * d)
            sums[1, k + 1], sums[2, k + 1] = sums[1, k] + share, sums[2, k] + share * share
        for i in range(n):
            y, mean = counts[row, i], math.exp(log_mean[row, i])
            k, t = int(y), mean * d
            logs, damped = math.log1p(t), 1 / (1 + t)
            # (log(1 + t) − t / (1 + t)) / t² and its derivative, which cancel for small t.
            ratio, derivative = 0.5 - t * (2 / 3 - 0.75 * t), t * (1.5 - 2.4 * t) - 2 / 3
            if t > 1e-3:
                ratio = (logs - t * damped) / (t * t)
                derivative = (damped * damped - 2 * ratio) / t
            none = logs / d if d > 0 else mean
            found[0, row, i] = sums[0, k] + y * (log_mean[row, i] - logs) - none
            found[1, row, i] = (y - mean) * damped
            found[2, row, i] = sums[1, k] + mean * (mean * ratio - y * damped)
            found[3, row, i] = -mean * (1 + y * d) * damped * damped
            found[4, row, i] = (mean - y) * mean * damped * damped
            found[5, row, i] = mean * mean * (mean * derivative + y * damped * damped) - sums[2, k]
    return found


@kernel
def added_up(stops: Floats, laws: Floats, inverse: bool) -> Floats:
    """Return P(X <= stop); or with `inverse`, the first count at which that reaches the stop."""
    found = np.full(len(stops), np.nan)
    for i in range(len(stops)):
        first, a, b, c, d = laws[0, i], laws[1, i], laws[2, i], laws[3, i], laws[4, i]
        if not (first > _LEAST_LOG and 0 <= stops[i] <= _MOST_COUNT):
            continue
        total = chance = math.exp(first)
        k = 0
        while k < _MOST_COUNT and (total < stops[i] if inverse else k + 1 <= stops[i]):
            chance *= (a + b * k) * (1 + c * k) / ((k + 1) * (1 + d * k))
            total, k = total + chance, k + 1
        if k < _MOST_COUNT and 1 - total > _LEAST_TAIL:
            found[i] = k if inverse else total
    return found
