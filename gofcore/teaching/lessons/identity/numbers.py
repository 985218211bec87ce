"""The identity process, from two points to its limit (Bibbona, Pistone and Gasparini, 2018)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from gofcore.analysis.goodness.critical import critical_value
from gofcore.arrays import Floats
from gofcore.distributions.numerics.order_statistics import sorted_uniforms
from gofcore.methods.identity import Eip
from gofcore.methods.identity_paths import IdentityPaths, limit_paths
from gofcore.methods.transform.pit import Pit

MODEL = "uniform(low=0, high=1)"
SIZES = (2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 1000)
GAPS = tuple(step / 250 for step in range(26))
GAP_N = 200
#: The points of the paper's Figure 1, to the sliders' two decimals.
FIGURE_1 = (0.17, 0.67)

_MARGIN_SAMPLES = 10_000
_OTHER_PATHS, _STEPS = 8, 200


def values(n: int, seed: int) -> Floats:
    """Return n uniform values. A larger sample begins with each smaller one."""
    return np.random.default_rng(seed).random(n)


def paths(u: Floats) -> IdentityPaths:
    return IdentityPaths.of(Pit.of(u))


def two_points(seed: int) -> tuple[float, float]:
    """Return the points to start from: the paper's, and then random ones."""
    first, second = np.sort(values(2, seed)).round(2).clip(0.01, 0.99)
    return (float(first), float(second)) if seed else FIGURE_1


def margins(n: int, seed: int) -> tuple[Floats, Floats]:
    """Return −Y^L and Y at t = 1/2 for many samples: by Theorem 1, exponential and Laplace."""
    rng = np.random.default_rng(seed)
    below = rng.binomial(n, 0.5, _MARGIN_SAMPLES)
    # The nearest of k uniform values on one side lies a beta(1, k) share of the way to the end.
    back, ahead = (
        np.where(count > 0, rng.beta(1, np.maximum(count, 1)), 1.0) / 2 * (n + 1)
        for count in (below, n - below)
    )
    return back, (ahead - back) / 2


def integrated(n: int, seed: int, count: int = _OTHER_PATHS + 1) -> tuple[Floats, Floats]:
    """Return even points t, and rows of 2√(n + 1)(I_n − F_n) there; the first is of `values`."""
    t = np.linspace(0, 1, _STEPS + 1)
    others = sorted_uniforms(np.random.default_rng([seed, n]), count - 1, n)
    traces = [paths(u).at(t) for u in (values(n, seed), *others)]
    return t, np.array([trace.centred(trace.integrated) for trace in traces])


def limit(seed: int) -> tuple[Floats, Floats]:
    """Return as many paths of the limit V."""
    return limit_paths(_OTHER_PATHS + 1, _STEPS, np.random.default_rng(seed))


def limit_sd(t: Floats) -> Floats:
    """Return the standard deviation of V(t)."""
    return np.sqrt(20 * t - 16 * t**2)


@dataclass(frozen=True, eq=False)
class Gap:
    """A sample pushed aside to leave a gap in the middle, with d_n and its 5% critical value."""

    width: float
    u: Floats
    statistic: float
    critical: float


def gapped(width: float, seed: int) -> Floats:
    """Return sorted uniform values, squeezed towards both ends to leave a gap in the middle."""
    u = np.sort(values(GAP_N, seed))
    return u * (1 - width) + width * (u > 0.5)


def gaps(seed: int) -> list[Gap]:
    """Open each of `GAPS` in one sample."""
    rows, critical = np.array([gapped(width, seed) for width in GAPS]), _critical_gap()
    statistics = Eip()(Pit.of(rows))
    return [Gap(*each, critical) for each in zip(GAPS, rows, statistics.tolist(), strict=True)]


@cache
def _critical_gap() -> float:
    return critical_value("eip", GAP_N)
