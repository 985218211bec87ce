"""A family's member as a frozen distribution of scipy.stats: scipy's own, where it has one."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from gofcore.arrays import Floats
from gofcore.distributions.family import Family
from gofcore.distributions.scipy.equivalents import TWINS
from gofcore.distributions.scipy.family import ScipyFamily

# Families that are fitted otherwise than scipy's twin, or that have options.
_OTHERS: dict[str, Callable[..., Any]] = {
    "beta": lambda a, b, low, high: stats.beta(a, b, low, high - low),
    "triangular": lambda low, mode, high: stats.triang(
        (mode - low) / (high - low), low, high - low
    ),
    "zeta": stats.zipf,
    "binomial": lambda trials, chance: stats.binom(round(trials), chance),
    "beta_binomial": lambda trials, a, b: stats.betabinom(round(trials), a, b),
    "shifted_lognormal": lambda threshold, mean, sd: stats.lognorm(sd, threshold, np.exp(mean)),
    "johnson_su": lambda location, scale, a, b: stats.johnsonsu(a, b, location, scale),
}


def frozen(family: Family, theta: Floats) -> Any:
    """Return the member with the (1, p) parameters `theta`."""
    values = theta[0].tolist()
    if isinstance(family, ScipyFamily):
        pairs = zip(family.parameters, values, strict=True)
        return family.distribution(*(round(value) if p.integer else value for p, value in pairs))
    if family.name in _OTHERS:
        return _OTHERS[family.name](*values, *family.options().values())
    for twin in TWINS:
        if twin.family == family.name:
            return getattr(stats, twin.key)(*twin.theirs(*values))
    low, high = (end.item() for end in family.support(theta))
    # scipy takes the CDF to be 0 on the lower end, where a share of zeros may lie.
    low = np.nextafter(low, -np.inf) if family.has_atom else low
    kind = _Counts if family.discrete else _Continuous
    return kind(a=low, b=high, name=family.name).of(family, theta).freeze()


def frozen_table(labels: NDArray[Any], shares: Floats) -> Any:
    """Return the law with these shares: of the labels if they are numbers, or of their places."""
    points = labels if labels.dtype.kind == "f" else np.arange(len(labels))
    return stats.rv_discrete(values=(points, shares)).freeze()


class _Member:
    """The methods that scipy's two kinds of distribution share, passed on to a family."""

    def of(self, family: Family, theta: Floats) -> Any:
        self.family, self.theta = family, theta
        return self

    def freeze(self, *shift: float, **named: float) -> Any:
        found = super().freeze(*shift, **named)  # type: ignore[misc]
        # scipy freezes a copy, which it builds from the arguments of its own constructor.
        found.dist.of(self.family, self.theta)
        return found

    def _at(self, function: Callable[[Floats, Floats], Floats], x: Any) -> Floats:
        x = np.asarray(x, dtype=float)
        return function(x.reshape(1, -1), self.theta).reshape(x.shape) if x.size else x

    def _cdf(self, x: Any) -> Floats:
        return self._at(self.family.cdf, x)

    def _sf(self, x: Any) -> Floats:
        return self._at(lambda *at: self.family.cdf_sf(*at)[1], x)

    def _ppf(self, u: Any) -> Floats:
        return self._at(self.family.ppf, u)

    def _isf(self, v: Any) -> Floats:
        return self._at(self.family.isf, v)


class _Continuous(_Member, stats.rv_continuous):  # type: ignore[misc]
    def _logpdf(self, x: Any) -> Floats:
        return self._at(self.family.logpdf, x)

    def _pdf(self, x: Any) -> Floats:
        return np.exp(self._logpdf(x))

    def _munp(self, order: int) -> float:
        """Integrate over the quantiles, which also counts a share of exact zeros."""
        if order >= self.family.tail_index(self.theta):
            return np.inf
        # The trapezoid rule in the normal score, whose range leaves out 1e-15 on each side.
        scores = np.linspace(-8, 8, 20_001)
        tail = stats.norm.sf(np.abs(scores))
        values = np.where(scores < 0, self._ppf(tail), self._isf(tail))
        return float(np.average(values**order, weights=stats.norm.pdf(scores)))


class _Counts(_Member, stats.rv_discrete):  # type: ignore[misc]
    def _logpmf(self, k: Any) -> Floats:
        return self._at(self.family.logpdf, k)

    def _pmf(self, k: Any) -> Floats:
        return np.exp(self._logpmf(k))
