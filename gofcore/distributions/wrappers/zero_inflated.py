"""Any family, with a further share of values that are exactly 0."""

from collections.abc import Iterator

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import Family, Parameter, at_limit
from gofcore.distributions.wrappers.wrapper import Wrapper
from gofcore.recording.batch import Batch

_ZERO, _BELOW_ZERO = np.zeros((1, 1)), np.full((1, 1), -1e-300)
_SHARE = Parameter("zero_share", 0, 1, "the share of values that are 0 beyond the family's own")


class ZeroInflated(Wrapper):
    """For a family with a density, `logpdf` at 0 is the log of `zero_share`."""

    prefix, adjective = "zero_inflated_", "zero-inflated "
    use = "values of which many are exactly 0, such as daily rain and claims"

    def __init__(self, base: Family) -> None:
        super().__init__(base)
        self.parameters, self.example = (*base.parameters, _SHARE), (*base.example, 0.3)
        self.has_atom = not base.discrete
        self.domain = min(base.domain[0], 0.0), max(base.domain[1], 0.0)

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        share = theta[:, -1:]
        logs = np.log1p(-share) + self.base.logpdf(x, self.own(theta))
        at_zero = np.logaddexp(np.log(share), logs) if self.discrete else np.log(share)
        return np.where(x == 0, at_zero, logs)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        share, (below, above) = theta[:, -1:], self.base.cdf_sf(x, self.own(theta))
        return (1 - share) * below + share * (x >= 0), (1 - share) * above + share * (x < 0)

    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        share, (below, above) = theta[:, -1:], self.base.log_cdf_sf(x, self.own(theta))
        return self._joined(below, x >= 0, share), self._joined(above, x < 0, share)

    def log_cells(self, low: Floats, high: Floats, theta: Floats) -> Floats:
        logs = self.base.log_cells(low, high, self.own(theta))
        return self._joined(logs, (low < 0) & (high >= 0), theta[:, -1:])

    @staticmethod
    def _joined(logs: Floats, has_zero: Flags, share: Floats) -> Floats:
        logs = np.log1p(-share) + logs
        return np.where(has_zero, np.log(share + np.exp(logs)), logs)

    def _quantile(self, level: Floats, theta: Floats, side: int) -> Floats:
        share, own = theta[:, -1:], self.own(theta)
        before = (1 - share) * self.base.cdf_sf(_ZERO if side else _BELOW_ZERO, own)[side]
        past = level > before + share
        levels = np.where(past, level - share, np.minimum(level, before)) / (1 - share)
        found = (self.base.isf if side else self.base.ppf)(levels.clip(0, 1), own)
        return np.where(past | (level < before), found, 0.0)

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self._quantile(u, theta, 0)

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return self._quantile(v, theta, 1)

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        x = self.base.draw(rng, self.own(theta), size, n)
        return np.sort(np.where(rng.random((size, n)) < theta[:, -1:], 0.0, x), axis=1)

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        low, high = self.base.support(self.own(theta))
        return np.minimum(low, 0.0), np.maximum(high, 0.0)

    def reach(self, fixed: Floats) -> tuple[float, float]:
        low, high = self.base.reach(self.own(fixed))
        return min(low, 0.0), max(high, 0.0)

    def obstacle(self, batch: Batch, fixed: Floats) -> str | None:
        if summaries.window(batch) is not None:
            windows = windows_with_zero(batch)[0]
            if not len(windows):
                return (
                    f"{self.name} needs the zeros, and the truncation or the filter leaves them "
                    f"out. Use {self.base.name}."
                )
            if len(np.unique(windows.clip(*self.domain), axis=0)) > 1 or fixed[-1] >= 0:
                return (
                    f"Under truncation, {self.name} needs its zero_share fitted, and the same "
                    "limits for all the rows that could have been 0."
                )
        others = np.unique(batch.values[batch.values != 0])
        if len(others) < min(2, self.base.count_free(self.own(fixed))):
            return f"{self.name} has too few distinct values beside 0 to fit {self.base.name} to."
        return None

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        if np.isnan(fixed[-1]) and theta[0, -1] < 1e-6:
            yield at_limit(
                f"There are no more zeros than {self.base.name} gives by itself, so zero_share "
                "is 0 for every purpose. That family says the same with one parameter fewer."
            )


def windows_with_zero(batch: Batch) -> tuple[Floats, Floats]:
    """Return the distinct windows that hold 0, and how many of each sample's rows have one."""
    found, rows = [], np.zeros((batch.size, 1))
    everywhere = np.full((1, 1), -np.inf), np.full((1, 1), np.inf)
    for term in batch.terms:
        counts = summaries.counts_of(term)
        first, last = (np.broadcast_to(end, counts.shape) for end in term.window or everywhere)
        sees = (first < 0) & (last >= 0) & (counts > 0)
        row = sees.any(axis=1).argmax()
        found.append(np.column_stack([first[row, sees[row]], last[row, sees[row]]]))
        rows = rows + (counts * sees).sum(axis=1, keepdims=True)
    return np.unique(np.vstack(found), axis=0), rows
