"""Quantiles of a law that has a CDF and a density, but no formula for its inverse."""

from typing import Protocol

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.special import ndtri_exp

from gofcore.arrays import Floats
from gofcore.models.numerics.special import LOG_ROOT_TAU

_STEPS = 200
# Many quantiles of one law are read off a spline, wherever that is this precise in the score.
_NODES, _PRECISE = 1_024, 1e-10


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
    if len(theta) == 1 and np.count_nonzero(sound := np.isfinite(wanted + low + high)) > 8 * _NODES:
        found = _from_spline(law, wanted[sound], theta, low[sound].min(), high[sound].max())
        low[sound], high[sound] = (
            np.where(np.isnan(found), end[sound], found) for end in (low, high)
        )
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


def _from_spline(law: Continuous, scores: Floats, theta: Floats, low: float, high: float) -> Floats:
    """Interpolate the quantiles; NaN in a stretch whose middle the spline misses."""
    grid = np.linspace(scores.min(), scores.max() + 1e-6, 2 * _NODES + 1)[None]
    x = inverted(law, grid, theta, np.stack([np.full(grid.shape, end) for end in (low, high)]))
    slopes = np.exp(-grid * grid / 2 - LOG_ROOT_TAU - law.logpdf(x, theta))[0]
    if not np.isfinite(slopes).all():
        return np.full(scores.shape, np.nan)
    spline = CubicHermiteSpline(grid[0, ::2], x[0, ::2], slopes[::2])
    follows = np.abs(spline(grid[0, 1::2]) - x[0, 1::2]) < _PRECISE * slopes[1::2]
    stretches = ((scores - grid[0, 0]) / (grid[0, 2] - grid[0, 0])).astype(np.int64)
    return np.where(follows[stretches.clip(max=_NODES - 1)], spline(scores), np.nan)
