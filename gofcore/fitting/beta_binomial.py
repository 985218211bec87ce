"""The beta-binomial for rows that differ only in their trials, from three tables of counts.

With the chance p and d = 1 / (alpha + beta), the log-likelihood is the sum over j of
log(p + jd) for each row with more than j successes, log(1 − p + jd) for each with more than j
failures, and −log(1 + jd) for each with more than j trials (Griffiths, 1973).
"""

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.distributions.family import Derivatives
from gofcore.fitting import newton

_LEAST_CHANCE, _DISPERSIONS = 1e-12, (1e-7, 1e6)


def chance_and_dispersion(successes: Floats, trials: Floats) -> tuple[Floats, Floats]:
    """Return the estimates of p and d for each row of `successes`; NaN where there are none."""
    n, j = len(trials), np.arange(trials.max())
    tables = [_exceeding(each, len(j)) / n for each in (successes, trials - successes)]
    tables.append(-_exceeding(trials[None], len(j)).repeat(len(successes), axis=0) / n)
    p = (successes.sum(axis=1) / trials.sum()).clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)
    excess = ((successes - p[:, None] * trials) ** 2).sum(axis=1) / (p * (1 - p)) - trials.sum()
    d = (excess / max(trials @ (trials - 1), 1)).clip(_DISPERSIONS[0], 1)
    start, units = np.column_stack([p, d]), np.column_stack([p * (1 - p), d + 1 / trials.mean()])

    def derivatives(points: Floats, rows: Ints) -> Derivatives:
        p, d = (start[rows] + units[rows] * points).T[:, :, None]
        size = len(rows)
        value, first, second = np.zeros(size), np.zeros((size, 2)), np.zeros((size, 4))
        for table, constant, sign in zip(tables, (p, 1 - p, 1), (1, -1, 0), strict=True):
            term, slopes = constant + j * d, np.column_stack([np.full(len(j), sign), j])
            value += np.vecdot(table[rows], np.log(term))
            first += (ratio := table[rows] / term) @ slopes
            second -= (ratio / term) @ (slopes[:, :, None] * slopes[:, None]).reshape(-1, 4)
        own = units[rows]
        return value, first * own, second.reshape(-1, 2, 2) * own[:, None] * own[:, :, None]

    low, high = np.array([(_LEAST_CHANCE, 1 - _LEAST_CHANCE), _DISPERSIONS]).T
    points, status = newton.maximise(derivatives, (low - start) / units, (high - start) / units, n)
    points[(status != newton.CONVERGED) & (status != newton.STALLED)] = np.nan
    p, d = (start + units * points).clip(low, high).T
    return p, d


def _exceeding(counts: Floats, most: int) -> Floats:
    """Return for each row how many of its counts exceed 0, 1, ..., most − 1."""
    places = counts.astype(np.int64) + (most + 1) * np.arange(len(counts))[:, None]
    table = np.bincount(places.ravel(), minlength=len(counts) * (most + 1)).reshape(len(counts), -1)
    return np.asarray(counts.shape[1] - table.cumsum(axis=1)[:, :-1], dtype=float)
