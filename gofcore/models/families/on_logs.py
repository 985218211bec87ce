"""Families whose logs belong to another family."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from gofcore.arrays import Floats
from gofcore.models import summaries
from gofcore.models.family import Family, quiet
from gofcore.recording.batch import Batch


class OnLogs(Family):
    """The law of X where log X, or with `sign` -1 its negative, belongs to the family `base`."""

    base: Family
    sign = 1
    domain = (0.0, np.inf)

    @abstractmethod
    def to_base(self, theta: Floats) -> Floats:
        """Convert (B, p) parameters, each on its own, so that NaN stays in the free ones."""

    @abstractmethod
    def from_base(self, theta: Floats) -> Floats:
        """Invert `to_base`."""

    def _logs(self, x: Floats) -> Floats:
        logs = np.log(np.maximum(x, 0.0))
        return logs if self.sign > 0 else np.negative(logs, out=logs)

    def _batch(self, batch: Batch) -> Batch:
        within = replace(batch, values=summaries.inside(batch, 0.0))
        logs = within.mapped(lambda part: np.log(np.maximum(part, 0.0)), batch.counts)
        return logs if self.sign > 0 else summaries.mirrored(logs)

    @quiet
    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        logs = self._logs(x)
        density = self.base.logpdf(logs, self.to_base(theta)) - self.sign * logs
        return np.where(np.isinf(logs), -np.inf, density)

    @quiet
    def tails(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        below, above = self.base.tails(self._logs(x), self.to_base(theta))[:: self.sign]
        return below, above

    @quiet
    def log_tails(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        below, above = self.base.log_tails(self._logs(x), self.to_base(theta))[:: self.sign]
        return below, above

    @quiet
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        quantile = self.base.ppf if self.sign > 0 else self.base.isf
        return np.exp(self.sign * quantile(u, self.to_base(theta)))

    @quiet
    def isf(self, v: Floats, theta: Floats) -> Floats:
        quantile = self.base.isf if self.sign > 0 else self.base.ppf
        return np.exp(self.sign * quantile(v, self.to_base(theta)))

    @quiet
    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        logs = self.base.draw(rng, self.to_base(theta), size, n)
        return np.exp(logs if self.sign > 0 else -logs[:, ::-1])

    @quiet
    def estimate(self, batch: Batch, fixed: Floats, start: Floats | None = None) -> Floats:
        start = None if start is None else self.to_base(start)
        theta = self.base.estimate(self._batch(batch), self.to_base(fixed[None])[0], start)
        return self.vetted(self.from_base(theta), fixed)

    def is_pivotal(self, fixed: Floats) -> bool:
        return True
