"""Quantiles of a law that has a CDF and a density, but no quick formula for its inverse."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, Protocol, TypeVar, cast

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import ndtr, ndtri_exp

from gofcore.arrays import Flags, Floats, Ints, product
from gofcore.compiling import kernel
from gofcore.distributions.numerics.components import STANDARD
from gofcore.distributions.numerics.normal_scores import normal_quantiles
from gofcore.distributions.numerics.special import LOG_ROOT_TAU

_STEPS, _LAST_STEP, _FEW_LEFT = 200, 1e-11, 0.2
# Many quantiles of one law are interpolated by a spline, wherever its error in the normal score is
# below `_PRECISE`. The number of nodes grows with that of the quantiles, within these limits.
_PRECISE, _VALUES_A_NODE, _NODES = 1e-10, 40, (1_024, 4_096)
# Each of many laws, such as a bootstrap's, gets a Chebyshev series in the normal score up to
# `_REACH`. It serves where its error in that score is below `_NEAR`.
_MANY_LAWS, _REACH, _NEAR = 8, 3.6, 1e-6
_SCORES = _REACH * chebyshev.chebpts1(24)
_TO_SERIES: Any = np.linalg.inv(chebyshev.chebvander(_SCORES / _REACH, len(_SCORES) - 1))

Method = TypeVar("Method", bound=Callable[..., Floats])


class Continuous(Protocol):
    def logpdf(self, x: Floats, theta: Floats) -> Floats: ...
    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]: ...
    def support(self, theta: Floats) -> tuple[Floats, Floats]: ...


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
    earlier_errors = np.full(len(x), np.inf)
    for step in range(_STEPS):
        if not todo.size:
            break
        here = x[todo]
        below, above, log_density = _logs_at(law, x.reshape(shape), todo, theta)
        score = np.where(below < above, ndtri_exp(below), -ndtri_exp(above))
        error = score - wanted[todo]
        low[todo] = np.where(error < 0, here, low[todo])
        high[todo] = np.where(error > 0, here, high[todo])
        slope = np.exp(log_density + score**2 / 2 + LOG_ROOT_TAU)
        newton = here - error / slope
        # Newton's steps can circle between two modes, so every fourth bisects unless they gain.
        gains = (step % 4 < 3) | (np.abs(error) < earlier_errors[todo] / 10)
        inside = (low[todo] < newton) & (newton < high[todo]) & gains
        if step % 4 == 0:
            earlier_errors[todo] = np.abs(error)
        # A last step squares so small an error, and further ones would only chase round-off.
        converged = (np.abs(error) < _LAST_STEP) | (newton == here)
        last = np.where(np.isfinite(newton), newton.clip(low[todo], high[todo]), here)
        onward = np.where(inside, newton, low[todo] / 2 + high[todo] / 2)
        x[todo] = np.where(converged, last, onward)
        todo = todo[~converged & (x[todo] != here)]
    return x.reshape(shape)


def _logs_at(law: Continuous, x: Floats, todo: Ints, theta: Floats) -> list[Floats]:
    """Return the logs of the CDF, the sf and the density at these flat indices of x."""
    # A row's values share the work on its parameters, so only the last few go singly.
    if todo.size > _FEW_LEFT * x.size:
        return [logs.take(todo) for logs in (*law.log_cdf_sf(x, theta), law.logpdf(x, theta))]
    x, theta = x.take(todo)[:, None], theta[todo // x.shape[1] % len(theta)]
    return [logs[:, 0] for logs in (*law.log_cdf_sf(x, theta), law.logpdf(x, theta))]


def splined(quantiles: Method) -> Method:
    """Let a slow `ppf` or `isf` interpolate, where it is asked for many quantiles of each law."""

    @wraps(quantiles)
    def method(law: Continuous, levels: Floats, theta: Floats) -> Floats:
        if len(theta) >= _MANY_LAWS and levels.shape[1] > 1.5 * len(_SCORES):
            return _from_series(law, partial(quantiles, law), levels, theta)
        if len(theta) > 1 or levels.size <= 8 * _NODES[0]:
            return quantiles(law, levels, theta)
        return _from_spline(law, partial(quantiles, law, theta=theta), levels, theta)

    return cast(Method, method)


@np.errstate(all="ignore")
def _from_series(
    law: Continuous, quantiles: Callable[[Floats, Floats], Floats], levels: Floats, theta: Floats
) -> Floats:
    nodes = quantiles(np.tile(ndtr(_SCORES), (len(theta), 1)), theta)
    # Quantiles crowd towards a lower end, so there the series is for the log of their distance.
    low = law.support(theta)[0]
    on_logs = np.isfinite(low).all()
    nodes = np.log(nodes - low) if on_logs else nodes
    series = product(nodes, _TO_SERIES.T)
    least_slope = np.abs(np.diff(nodes) / np.diff(_SCORES)).min(axis=1)
    is_accurate = np.abs(series[:, -2:]).sum(axis=1) < _NEAR * least_slope
    scores = normal_quantiles(levels, STANDARD[:, 1:])
    found: Any = chebyshev.chebval(scores / _REACH, series.T[:, :, None], tensor=False)
    found = low + np.exp(found) if on_logs else found
    levels = np.broadcast_to(levels, found.shape)
    if not is_accurate.all():
        found[~is_accurate] = quantiles(levels[~is_accurate], theta[~is_accurate])
    rows, columns = np.nonzero(~(np.abs(scores) < _REACH) & is_accurate[:, None])
    if rows.size:
        found[rows, columns] = quantiles(levels[rows, columns, None], theta[rows])[:, 0]
    return found


@np.errstate(all="ignore")
def _from_spline(
    law: Continuous, quantiles: Callable[[Floats], Floats], levels: Floats, theta: Floats
) -> Floats:
    scores = normal_quantiles(levels.reshape(1, -1), STANDARD[:, 1:])[0]
    # Nearer to 1, a level has too few digits to make a node of.
    sound = (scores > -30) & (scores < 4.5)
    nodes = int(np.clip(levels.size // _VALUES_A_NODE, *_NODES))
    first, last = scores.min(where=sound, initial=0), scores.max(where=sound, initial=0)
    grid = np.linspace(first, last + 1e-6, 2 * nodes + 1)[None]
    x = quantiles(ndtr(grid))
    slopes = np.exp(-grid * grid / 2 - LOG_ROOT_TAU - law.logpdf(x, theta))[0]
    derivatives = np.copysign(slopes[::2] * (grid[0, 2] - grid[0, 0]), x[0, -1] - x[0, 0])
    middles = x[0, :-1:2] / 2 + x[0, 2::2] / 2 + (derivatives[:-1] - derivatives[1:]) / 8
    is_accurate = np.abs(middles - x[0, 1::2]) < _PRECISE * np.minimum(slopes[1::2], 1e300)
    positions = np.where(sound, (scores - first) / (grid[0, 2] - first), -1.0)
    found = _hermite(positions, x[0, ::2].copy(), derivatives, is_accurate)
    if (left := np.flatnonzero(np.isnan(found))).size:
        found[left] = quantiles(levels.ravel()[None, left])[0]
    return found.reshape(levels.shape)


@kernel
def _hermite(positions: Floats, values: Floats, derivatives: Floats, is_accurate: Flags) -> Floats:
    """Interpolate between nodes 0, 1, ...; NaN below 0, and in pieces that are inaccurate."""
    found = np.empty(len(positions))
    for i in range(len(positions)):
        found[i] = np.nan
        j = min(int(positions[i]), len(is_accurate) - 1)
        if j >= 0 and is_accurate[j]:
            t, rise = positions[i] - j, values[j + 1] - values[j]
            cubic = (1 - t) * (derivatives[j] - rise) + t * (rise - derivatives[j + 1])
            found[i] = values[j] + t * (rise + (1 - t) * cubic)
    return found
