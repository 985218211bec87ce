"""Quantiles of a law that has a CDF and a density, but no formula for its inverse."""

from typing import Protocol

import numpy as np
from scipy.special import ndtri_exp

from gofcore.arrays import Floats
from gofcore.models.numerics.special import LOG_ROOT_TAU

_STEPS = 200


class Continuous(Protocol):
    def logpdf(self, x: Floats, theta: Floats) -> Floats: ...
    def log_tails(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]: ...


def inverted(law: Continuous, scores: Floats, theta: Floats, brackets: Floats) -> Floats:
    """Find where the CDF has these normal scores, on which scale it is nearly straight.

    Each answer lies between the least and the greatest of its `brackets`, along their first axis.
    """
    shape = brackets.shape[1:]
    low, high = brackets.min(axis=0).ravel(), brackets.max(axis=0).ravel()
    wanted = np.broadcast_to(scores, shape).ravel()
    x = low / 2 + high / 2
    todo = np.flatnonzero((low < high) & np.isfinite(wanted))
    x = np.where(np.isinf(wanted), np.where(wanted < 0, low, high), x)
    for step in range(_STEPS):
        if not todo.size:
            break
        here, rows = x[todo], theta[todo // shape[1] % len(theta)]
        below, above = (logs[:, 0] for logs in law.log_tails(here[:, None], rows))
        score = np.where(below < above, ndtri_exp(below), -ndtri_exp(above))
        miss = score - wanted[todo]
        low[todo] = np.where(miss < 0, here, low[todo])
        high[todo] = np.where(miss > 0, here, high[todo])
        slope = np.exp(law.logpdf(here[:, None], rows)[:, 0] + score**2 / 2 + LOG_ROOT_TAU)
        newton = here - miss / slope
        # Every fourth step bisects, because Newton's can circle between two modes.
        inside = (low[todo] < newton) & (newton < high[todo]) & (step % 4 < 3)
        settled = (np.abs(miss) < 1e-14 * (1 + np.abs(score))) | (newton == here)
        onward = np.where(inside, newton, low[todo] / 2 + high[todo] / 2)
        x[todo] = np.where(settled, here, onward)
        todo = todo[x[todo] != here]
    return x.reshape(shape)
