"""Logarithms and their relatives, arranged to keep their digits where the plain formulas cancel."""

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions.numerics.elementary import SMALLEST_NORMAL, exp, log1p, unchecked_log

LOG_ROOT_TAU = float(np.log(2 * np.pi) / 2)


def stirling_error(a: Floats) -> Floats:
    """Return log Γ(a) less Stirling's approximation (a - 1/2) log a - a + log √(2π)."""
    r = 1 / (a * a)
    series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / a
    errors, is_small = np.asarray(series), a <= 15
    small = np.asarray(a)[is_small]
    errors[is_small] = special.gammaln(small) - (small - 0.5) * np.log(small) + small - LOG_ROOT_TAU
    return errors


def log_rising(a: Floats, k: Floats | float) -> Floats:
    """Return log(Γ(a + k) / (Γ(a) a^k)), which tends to 0 as a grows."""
    return (a + k - 0.5) * np.log1p(k / a) - k + stirling_error(a + k) - stirling_error(a)


def deviance(ratio: Floats) -> Floats:
    """Return r - 1 - log r, the heart of a gamma or Poisson log density (Loader 2000)."""
    return ratio - 1 - np.log(ratio)


def digamma_gap(a: Floats) -> Floats:
    """Return log a - ψ(a)."""
    r = 1 / (a * a)
    series = 0.5 / a + r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240)))
    return np.where(a > 25, series, np.log(a) - special.digamma(a))


def log1mexp(x: Floats) -> Floats:
    """Return log(1 - exp(-x)) for x >= 0, as Mächler (2012) advises."""
    return np.where(x < np.log(2), np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))


def logs_from_zero(x: Floats) -> Floats:
    """Return log x, which is −inf at 0 and below."""
    logs = np.empty(x.shape)
    if _fill_logs(for_kernel(x).ravel(), logs.ravel()):
        unusual = ~((x >= SMALLEST_NORMAL) & (x < np.inf))
        with np.errstate(divide="ignore"):
            logs[unusual] = np.log(np.maximum(x[unusual], 0))
    return logs


@kernel
def _fill_logs(x: Floats, logs: Floats) -> int:
    """Fill in the logs of the positive, normal and finite values. Count the other values."""
    unusual = 0
    for i in range(len(x)):
        logs[i] = unchecked_log(x[i])
        unusual += not ((x[i] >= SMALLEST_NORMAL) & (x[i] < np.inf))
    return unusual


def logs_of_1_plus(x: Floats) -> Floats:
    """Return ``np.log1p(x)``. numpy's own uses SIMD only on CPUs with AVX-512."""
    return _log1p(for_kernel(x).ravel()).reshape(x.shape)


def exps(x: Floats) -> Floats:
    """Return ``np.exp(x)``, of which the same holds."""
    return _exp(for_kernel(x).ravel()).reshape(x.shape)


@kernel
def _log1p(x: Floats) -> Floats:
    found = np.empty(len(x))
    for i in range(len(x)):
        found[i] = log1p(x[i])
    return found


@kernel
def _exp(x: Floats) -> Floats:
    found = np.empty(len(x))
    for i in range(len(x)):
        found[i] = exp(x[i])
    return found
