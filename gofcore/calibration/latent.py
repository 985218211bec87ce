"""The series behind ranks that tie, as those of counts and of values beyond one limit do.

Breaking such ties at random would hide part of the dependence. So each tied row is drawn within its
share of the normal law, given its neighbours, by Gibbs sampling under an autoregression that is
refitted along the way, which is a stochastic EM algorithm.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from gofcore import pacing
from gofcore.arrays import Floats
from gofcore.recording.detection.autoregression import Autoregression

_SWEEPS, _FEWEST_SWEEPS, _VALUE_BUDGET, _SWEEPS_A_FIT = 90, 12, 2_000_000, 3
_MOST_LAGS, _FARTHEST = 4, 1e-9


def latent_scores(series: Floats, rng: np.random.Generator) -> Floats:
    """Return normal scores that keep the order of the values, and are as dependent as it allows."""
    n = len(series)
    _, groups, counts = np.unique(series, return_inverse=True, return_counts=True)
    edges = (np.append(0, counts.cumsum()) / n).clip(_FARTHEST, 1 - _FARTHEST)
    scores = ndtri(rng.uniform(edges[groups], edges[groups + 1]))
    low, high = ndtri(edges)[groups], ndtri(edges)[groups + 1]
    for _ in range(max(min(_SWEEPS, _VALUE_BUDGET // n), _FEWEST_SWEEPS) // _SWEEPS_A_FIT):
        pacing.checkpoint()
        model = Autoregression.of(scores, wary=True, most_lags=_MOST_LAGS)
        if not (p := len(model.coefficients)):
            break
        # A row of the precision matrix, in units of the innovations' variance.
        lags = np.append(1.0, -model.coefficients)
        precision = np.convolve(lags, lags[::-1])
        sd = model.innovations(scores).std() / np.sqrt(precision[p])
        # Rows more than p apart are independent given the rest, and so are drawn together.
        for first in list(range(p + 1)) * _SWEEPS_A_FIT:
            rows = slice(first, None, p + 1)
            padded = np.pad(scores, p, "reflect")
            mean = scores[rows] - np.convolve(padded, precision, "valid")[rows] / precision[p]
            shares = rng.uniform(ndtr((low[rows] - mean) / sd), ndtr((high[rows] - mean) / sd))
            scores[rows] = (mean + sd * ndtri(shares)).clip(low[rows], high[rows])
    return scores
