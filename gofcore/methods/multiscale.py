"""Dümbgen and Wellner (2023), A new approach to tests and confidence bands for distribution
functions: their multiscale statistic (1.11), the Berk–Jones family (1.6) that it refines, and the
statistic of Stepanova and Pavlenko (1.9).

Each supremum is a maximum over the two sides of the empirical CDF's jumps (section 3.1).
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np
from scipy.special import xlogy

from gofcore import checks
from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.methods.base import Test
from gofcore.methods.divergence import divergence, level_penalties, lower_bounds, penalty
from gofcore.methods.transform.pit import Pit

LARGEST_NU = 1000.0
_UNPENALISED = math.nan  # The kernels' ν for Berk–Jones.


@dataclass(frozen=True)
class Multiscale(Test):
    """The largest n·K_s between the empirical CDF and the model, less a penalty in the tails."""

    name: ClassVar[str] = "multiscale"
    title: ClassVar[str] = "Multiscale"
    good_at: ClassVar[str] = "tails and centre alike"
    citation: ClassVar[str] = "Dümbgen and Wellner (2023)"

    s: float = 1.0
    nu: float = 1.0

    def __post_init__(self) -> None:
        nu = checks.number("nu", self.nu, 0.75, LARGEST_NU, open_low=True)
        object.__setattr__(self, "s", checks.number("s", self.s, -1, 2))
        object.__setattr__(self, "nu", nu)

    def __call__(self, pit: Pit) -> Floats:
        return _statistic(pit, self.s, self.nu)

    def order_bounds(self, critical: float, n: int) -> tuple[Floats, Floats]:
        penalties = _penalties(n, self.nu)
        return _mirrored(lower_bounds(float(critical), n, self.s, self.nu, penalties))


@dataclass(frozen=True)
class BerkJones(Test):
    """The largest n·K_s between the empirical CDF and the model. s = 2 is higher criticism."""

    name: ClassVar[str] = "berk_jones"
    title: ClassVar[str] = "Berk–Jones"
    good_at: ClassVar[str] = "the far tails"
    citation: ClassVar[str] = "Berk and Jones (1979); Jager and Wellner (2007)"

    s: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "s", checks.number("s", self.s, -1, 2))

    def __call__(self, pit: Pit) -> Floats:
        return _statistic(pit, self.s, _UNPENALISED)

    def order_bounds(self, critical: float, n: int) -> tuple[Floats, Floats]:
        penalties = _penalties(n, _UNPENALISED)
        return _mirrored(lower_bounds(float(critical), n, self.s, _UNPENALISED, penalties))

    def label(self) -> str:
        return "Higher criticism" if self.s == 2 else self.title


@dataclass(frozen=True)
class StepanovaPavlenko(Test):
    """The largest gap between the two CDFs, in units that widen like the iterated logarithm."""

    name: ClassVar[str] = "stepanova_pavlenko"
    title: ClassVar[str] = "Stepanova–Pavlenko"
    good_at: ClassVar[str] = "gaps in the tails"
    citation: ClassVar[str] = "Stepanova and Pavlenko (2018)"

    def __call__(self, pit: Pit) -> Floats:
        levels, units = self._levels_and_units(pit.n)
        gaps = np.maximum(levels - pit.u[:, :-1], pit.u[:, 1:] - levels)
        return np.max(gaps / units, axis=1)

    def order_bounds(self, critical: float, n: int) -> tuple[Floats, Floats]:
        levels, units = self._levels_and_units(n)
        return _mirrored(np.append(np.clip(levels - critical * units, 0.0, 1.0), 0.0))

    @staticmethod
    def _levels_and_units(n: int) -> tuple[Floats, Floats]:
        levels = np.arange(1, n) / n
        variance = levels * (1 - levels)
        return levels, np.sqrt(variance * np.log(-np.log(variance)) / n)


def _mirrored(lower: Floats) -> tuple[Floats, Floats]:
    """Add the upper bounds, which are the lower ones seen from 1."""
    lower = np.maximum.accumulate(lower)
    return lower, 1.0 - lower[::-1]


def _statistic(pit: Pit, s: float, nu: float) -> Floats:
    logs, penalties = (pit.log_u, pit.log_v), _penalties(pit.n, nu)
    if s == 1:
        return _largest_likelihood_ratio(pit.u, *logs, _entropies(pit.n), nu, penalties)
    with np.errstate(divide="ignore"):
        log_levels = np.log(np.arange(pit.n + 1) / pit.n)
    return _largest_divergence(pit.u, *logs, log_levels, s, nu, penalties)


@lru_cache(maxsize=4)
def _penalties(n: int, nu: float) -> Floats:
    return np.zeros(n + 1) if math.isnan(nu) else level_penalties(n, nu)


@lru_cache(maxsize=4)
def _entropies(n: int) -> Floats:
    """The part of n·K_1(i/n, t) that is free of t, for i = 0..n."""
    counts = np.arange(n + 1.0)
    below = xlogy(counts, counts / n)
    return below + below[::-1]


@kernel
def _penalty_between(
    i: int, n: int, t: float, log_t: float, log_rest: float, nu: float, own_penalty: float
) -> float:
    """C_ν(i/n, t): the penalty at whichever point between the two is nearest to 1/2."""
    level_offset, t_offset = i / n - 0.5, t - 0.5
    if math.isnan(nu) or level_offset * t_offset <= 0.0:
        return 0.0
    if abs(level_offset) <= abs(t_offset) and 0 < i < n:
        return own_penalty
    return penalty(log_t, log_rest, nu)


@kernel(simd=True)
def _largest_likelihood_ratio(
    u: Floats, log_u: Floats, log_v: Floats, entropies: Floats, nu: float, penalties: Floats
) -> Floats:
    """The statistic for s = 1. Only the few terms that may be the largest get their own penalty."""
    rows, n = u.shape
    statistics, ratios, penalised = np.empty(rows), np.empty(n), np.empty(n)
    for row in range(rows):
        for i in range(n):
            loglik = i * log_u[row, i] + (n - i) * log_v[row, i]
            before = entropies[i] - loglik
            after = entropies[i + 1] - loglik - log_u[row, i] + log_v[row, i]
            # C_ν(i/n, t) is the level's own penalty if t lies further out, and otherwise smaller.
            lead = u[row, i] * n - i
            is_outer = ((lead <= 0) & (2 * i + 2 <= n)) | ((lead >= 1) & (2 * i >= n))
            ratios[i] = -np.inf if is_outer else before if before > after else after
            before, after = before - penalties[i], after - penalties[i + 1]
            penalised[i] = before if before > after else after
        best = -1e300
        for i in range(n):
            best = penalised[i] if penalised[i] > best else best
        for i in range(n):
            if not ratios[i] > best:
                continue
            # The least penalty over a range of levels that includes t gives an upper bound.
            t, log_t, log_rest = u[row, i], log_u[row, i], log_v[row, i]
            rank = int(t * n)
            low, high = (i, rank + 1) if i < rank else (rank, i + 1)
            least = penalties[high] if 2 * high <= n else penalties[low] if 2 * low >= n else 0.0
            for level in range(i, i + 2 if ratios[i] - least > best else i):
                ratio = entropies[level] - level * log_t - (n - level) * log_rest
                if ratio - least > best:
                    ratio -= _penalty_between(level, n, t, log_t, log_rest, nu, penalties[level])
                    best = ratio if ratio > best else best
        statistics[row] = best
    return statistics


@kernel
def _largest_divergence(
    u: Floats,
    log_u: Floats,
    log_v: Floats,
    log_levels: Floats,
    s: float,
    nu: float,
    penalties: Floats,
) -> Floats:
    """The statistic for any s. For s ≤ 0 the levels 0 and 1 are left out."""
    rows, n = u.shape
    statistics = np.empty(rows)
    for row in range(rows):
        best = -1e300
        for i in range(n):
            t, log_t, log_rest = u[row, i], log_u[row, i], log_v[row, i]
            for level in (i, i + 1):
                # On each flat piece only the end farther from the level counts.
                outward = t * n >= i if level == i else t * n <= i + 1
                if not outward or (s <= 0.0 and level in (0, n)):
                    continue
                below, above = log_levels[level] - log_t, log_levels[n - level] - log_rest
                score = n * divergence(level / n, t, below, above, s)
                if score > best:
                    cost = _penalty_between(level, n, t, log_t, log_rest, nu, penalties[level])
                    best = max(best, score - cost)
        statistics[row] = best
    return statistics
