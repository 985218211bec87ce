"""The uniform family."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Family, Parameter, assemble, given
from gofcore.recording.batch import Batch


class Uniform(Family):
    name = title = "uniform"
    use = "values with no preference within a range, such as random numbers and p-values"
    parameters = (
        Parameter("low", meaning="the smallest possible value", role="location"),
        Parameter("high", meaning="the largest possible value", role="location"),
    )
    example = (2.0, 12.0)
    ends = (0, 1)
    is_closed = is_equivariant = True

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        low, high = self.support(theta)
        return np.where((x < low) | (x > high), -np.inf, 0 * x - np.log(high - low))

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        low, high = self.support(theta)
        return np.clip((x - low) / (high - low), 0, 1), np.clip((high - x) / (high - low), 0, 1)

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        low, high = self.support(theta)
        return np.minimum(low + u * (high - low), high)

    def conflict(self, fixed: Floats) -> str | None:
        if float(fixed[1]) - float(fixed[0]) == np.inf:
            return "its range is too wide to compute with"
        return "low must be less than high" if fixed[0] >= fixed[1] else None

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        axes.basis *= np.diff(theta)[:, None] / 4

    def has_formula(self, batch: Batch) -> bool:
        return True

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        if batch.exact or batch.counts is None:
            theta = assemble(fixed, [batch.values[:, :1], batch.values[:, -1:]])
        else:
            theta = self._within_cells(batch.low, batch.high, batch.counts / batch.n, fixed)
        theta[~(theta[:, 0] < theta[:, 1])] = np.nan
        return theta

    @staticmethod
    def _within_cells(low: Floats, high: Floats, shares: Floats, fixed: Floats) -> Floats:
        """Let each end reach into its cell as far as the cell's share of the values warrants.

        With length L, an end takes min(width, share * L), and these add up to L with the middle.
        Where several lengths are as likely, as with just two cells, the longest is taken.
        """
        inner = given(fixed[0], high[:, :1]), given(fixed[1], low[:, -1:])
        free = np.isnan(fixed)
        last_share = np.sum(shares * (low == low[:, -1:]), axis=1, keepdims=True)
        share = shares[:, :1] * free[0], last_share * free[1]
        width = (high - low)[:, :1] * free[0], (high - low)[:, -1:] * free[1]
        middle = inner[1] - inner[0]
        length = middle + width[0] + width[1]
        for part, rest in ((width[0], share[1]), (width[1], share[0]), (0, share[0] + share[1])):
            length = np.where(
                rest < 1 - 1e-12, np.minimum(length, (middle + part) / (1 - rest)), length
            )
        reach = [np.minimum(width[j], share[j] * length) for j in (0, 1)]
        theta = assemble(fixed, [inner[0] - reach[0], inner[1] + reach[1]])
        one_cell = low[:, :1] == low[:, -1:]
        return np.where(one_cell, assemble(fixed, [low[:, :1], high[:, :1]]), theta)
