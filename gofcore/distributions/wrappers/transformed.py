"""Families whose values belong to another family once they are transformed."""

from dataclasses import replace

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import Equivalent, Family, quiet
from gofcore.distributions.numerics.special import logs_from_zero
from gofcore.recording.batch import Batch


class Transformed(Family):
    """The law of X where forward(X), or with `sign` -1 its negative, belongs to `base`."""

    base: Family
    sign = 1

    def forward(self, x: Floats) -> Floats:
        """Transform values, keeping their order. The result is a new array."""
        return x.copy()

    def backward(self, y: Floats) -> Floats:
        """Invert `forward`."""
        return y

    def to_base(self, theta: Floats) -> Floats:
        """Convert (B, p) parameters, each on its own, so that NaN stays in the free ones."""
        return theta

    def from_base(self, theta: Floats) -> Floats:
        """Invert `to_base`."""
        return theta

    def _signed(self, x: Floats) -> Floats:
        y = self.forward(x)
        return y if self.sign > 0 else np.negative(y, out=y)

    @quiet
    def base_batch(self, batch: Batch) -> Batch:
        """Return the samples as `base` sees them."""
        within = replace(batch, values=summaries.inside(batch, *self.domain))
        mapped = within.mapped(self.forward, batch.counts)
        return mapped if self.sign > 0 else summaries.mirrored(mapped)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        below, above = self.base.cdf_sf(self._signed(x), self.to_base(theta))[:: self.sign]
        return below, above

    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        below, above = self.base.log_cdf_sf(self._signed(x), self.to_base(theta))[:: self.sign]
        return below, above

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        quantile = self.base.ppf if self.sign > 0 else self.base.isf
        return self.backward(self.sign * quantile(u, self.to_base(theta)))

    def isf(self, v: Floats, theta: Floats) -> Floats:
        quantile = self.base.isf if self.sign > 0 else self.base.ppf
        return self.backward(self.sign * quantile(v, self.to_base(theta)))

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        y = self.base.draw(rng, self.to_base(theta), size, n)
        return self.backward(y if self.sign > 0 else -y[:, ::-1])

    def equivalent(self, batch: Batch, fixed: Floats) -> Equivalent:
        return Equivalent(self.base, self.base_batch(batch), self.to_base, self.from_base)


class OnLogs(Transformed):
    """The law of X where log X, or with `sign` -1 its negative, belongs to the family `base`."""

    domain = (0.0, np.inf)

    def forward(self, x: Floats) -> Floats:
        return logs_from_zero(x)

    def backward(self, y: Floats) -> Floats:
        return np.exp(y)

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        logs = self._signed(x)
        density = self.base.logpdf(logs, self.to_base(theta)) - self.sign * logs
        return np.where(np.isinf(logs), -np.inf, density)

    @quiet
    def is_pivotal(self, fixed: Floats) -> bool:
        return self.base.is_pivotal(self.to_base(fixed[None])[0])
