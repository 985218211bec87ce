"""Any family of counts, given that a count of 0 is never on record."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import Equivalent, Family
from gofcore.distributions.wrappers.wrapper import Wrapper
from gofcore.recording.batch import Batch
from gofcore.remarks import Note

_HALF, _END = np.full((1, 1), 0.5), np.full((1, 1), np.inf)


class ZeroTruncated(Wrapper):
    """It has the parameters of the untruncated family."""

    prefix, adjective = "zero_truncated_", "zero-truncated "
    use = "counts that are only recorded when they are not 0, such as claims per claimant"
    domain = (1.0, np.inf)

    @classmethod
    def objection(cls, base: Family) -> str | None:
        if not base.discrete:
            return "only counts can lack their zeros. For other values, set a truncation at 0."
        return f"{base.name} has no zeros." if base.domain[0] > 0 else super().objection(base)

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        logs = self.base.logpdf(x, theta) - np.log(self._kept(theta))
        return np.where(x < 1, -np.inf, logs)

    def _kept(self, theta: Floats) -> Floats:
        return self.base.cdf_sf(_HALF, theta)[1]

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        (zero, kept), (below, above) = self.base.cdf_sf(_HALF, theta), self.base.cdf_sf(x, theta)
        below = np.where(below < 0.5, below - zero, kept - above)
        below, above = (below / kept).clip(0, 1), (above / kept).clip(0, 1)
        return np.where(x < 1, 0.0, below), np.where(x < 1, 1.0, above)

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self.isf(1 - u, theta)

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return np.maximum(self.base.isf(v * self._kept(theta), theta), 1.0)

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        low, high = self.base.support(theta)
        return np.maximum(low, 1.0), high

    def reach(self, fixed: Floats) -> tuple[float, float]:
        low, high = self.base.reach(fixed)
        return max(low, 1.0), high

    def equivalent(self, batch: Batch, fixed: Floats) -> Equivalent:
        """Return the untruncated family, with the same rows marked as truncated."""
        if not batch.terms:
            batch = summaries.packed(batch)
            counts = np.ones(batch.values.shape) if batch.counts is None else batch.counts
            cells = Batch(batch.values, counts, (batch.values - 0.5, batch.values + 0.5))
            batch = replace(cells, terms=(replace(cells, total=batch.n),))
        terms = []
        for term in batch.terms:
            first, last = term.window or (_HALF, _END)
            edges = term.edges and (np.maximum(term.low, 0.5), np.maximum(term.high, 0.5))
            terms.append(replace(term, edges=edges, window=(np.maximum(first, 0.5), last)))
        return Equivalent(self.base, replace(batch, terms=tuple(terms)))

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        if self._kept(theta).item() < 0.01:
            yield Note(
                "The untruncated fit puts over 99% of its counts on 0, so its parameters are a "
                "far extrapolation. The fit of the counts from 1 up is sound."
            )
