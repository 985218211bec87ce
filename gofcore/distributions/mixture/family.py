"""Mixtures of k distributions with a location and a spread each, and the normal ones among them."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtri

from gofcore import checks, limits
from gofcore.arrays import Floats
from gofcore.distributions.family import Family, Parameter, columns
from gofcore.distributions.numerics.components import mixed_cdf_sf
from gofcore.distributions.numerics.integrals import normal_components
from gofcore.distributions.numerics.inversion import inverted, splined

_LOG_ROOT_2PI = math.log(2 * math.pi) / 2
# Typed weights such as 0.333, 0.333, 0.333 may miss 1 by this much; they are used in proportion.
_WEIGHT_SLACK = 2e-3


class Mixture(Family):
    """k components, each with a weight, a mean and an sd, listed by mean.

    A component with a fixed parameter keeps its number, wherever its mean lies.
    """

    def __init__(self, k: int = 2) -> None:
        self.k = self.components = checks.whole(
            "k, the number of components,", k, 1, limits.MAX_COMPONENTS
        )
        self.title = f"{self.k}-component {self.name.replace('_', ' ')}"
        heaviest = 1.0 if self.k > 1 else math.inf
        self.parameters = tuple(
            parameter
            for j in range(1, self.k + 1)
            for parameter in (
                Parameter(f"weight{j}", 0, heaviest, f"share of component {j}"),
                Parameter(f"mean{j}", meaning=f"centre of component {j}", role="location"),
                Parameter(f"sd{j}", 0, meaning=f"spread of component {j}", role="scale"),
            )
        )
        self.example = tuple(x for j in range(self.k) for x in (1 / self.k, 4.0 * j, 1.0))

    def options(self) -> dict[str, Any]:
        return {"k": self.k}

    def with_options(self, options: Mapping[str, Any]) -> Family:
        return type(self)(checks.whole("k", options.get("k", self.k), 1, limits.MAX_COMPONENTS))

    def count_free(self, fixed: Floats) -> int:
        return int(np.isnan(fixed).sum() - np.isnan(fixed[::3]).any())

    def conflict(self, fixed: Floats) -> str | None:
        total, some_free = np.nansum(fixed[::3]), np.isnan(fixed[::3]).any()
        if some_free and total >= 1:
            return f"its fixed weights add up to {total:g}, which leaves nothing for the others"
        if not some_free and abs(total - 1) > _WEIGHT_SLACK:
            return f"its weights add up to {total:g}, not 1. Leave one out to have it filled in"
        return None

    @abstractmethod
    def standard_draws(self, rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
        """Draw from a component whose location is 0 and whose spread is 1."""

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        weights, means, sds = (np.broadcast_to(theta[:, j::3], (size, self.k)) for j in range(3))
        counts = rng.multinomial(n, weights / weights.sum(axis=1, keepdims=True)).ravel()
        values = self.standard_draws(rng, (size, n))
        values *= sds.repeat(counts).reshape(size, n)
        values += means.repeat(counts).reshape(size, n)
        values.sort(axis=1)
        return values


class NormalMixture(Mixture):
    name = "normal_mixture"
    use = "values from several groups, or with several modes"

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        total = np.array(-np.inf)
        for weight, mean, sd in components(theta):
            log_density = np.log(weight) - np.log(sd) - ((x - mean) / sd) ** 2 / 2
            total = np.logaddexp(total, log_density)
        return total - _LOG_ROOT_2PI

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return mixed_cdf_sf(normal_components, x, theta)

    def _log_far_tail(self, x: Floats, theta: Floats, side: int) -> Floats:
        logs = [np.log(w) + log_ndtr(side * (mean - x) / sd) for w, mean, sd in components(theta)]
        return np.logaddexp.reduce(logs)

    @splined
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self._quantile(ndtri(u), theta)

    @splined
    def isf(self, v: Floats, theta: Floats) -> Floats:
        return self._quantile(-ndtri(v), theta)

    def _quantile(self, scores: Floats, theta: Floats) -> Floats:
        own = np.array([mean + sd * scores for _, mean, sd in components(theta)])
        return inverted(self, scores, theta, own)

    def standard_draws(self, rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
        return rng.standard_normal(shape)


def components(theta: Floats) -> list[tuple[Floats, Floats, Floats]]:
    """Split (B, 3k) parameters into k triples of columns: weight, mean and sd."""
    weights = theta[:, ::3] / theta[:, ::3].sum(axis=1, keepdims=True)
    return list(zip(*map(columns, (weights, theta[:, 1::3], theta[:, 2::3])), strict=True))


def by_mean(theta: Floats, fixed: Floats) -> Floats:
    """Sort the components by mean, among those that the fixed values do not tell apart."""
    components = theta.reshape(len(theta), -1, 3)
    alike: dict[bytes, list[int]] = {}
    for j, values in enumerate(fixed.reshape(-1, 3)):
        alike.setdefault(np.nan_to_num(values, nan=np.inf).tobytes(), []).append(j)
    for members in alike.values():
        group = components[:, members]
        order = np.argsort(group[:, :, 1:2], axis=1, kind="stable")
        components[:, members] = np.take_along_axis(group, order, axis=1)
    return components.reshape(theta.shape)
