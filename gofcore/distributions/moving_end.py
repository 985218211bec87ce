"""Families whose support ends at a fitted point, at which the density can be unbounded."""

from abc import abstractmethod

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions.family import LOWER, UPPER, Derivatives, Equivalent
from gofcore.distributions.location_scale import LocationScale, chained
from gofcore.distributions.numerics import hazard_cells
from gofcore.recording.batch import Batch

#: From this steepness, the likelihood of rounded values may have its maximum on a cusp.
CUSP = 0.7


class MovingEnd(LocationScale):
    """A family with a location, a scale and a shape. `fitting.endpoints` has its search."""

    #: The parameters that can be solved for to put the end at a given point, by preference.
    end_parameters: tuple[int, ...]
    #: The value of shape · z at the end of the support, for a family in which that is constant.
    end_product: float = np.nan
    #: The least and the greatest size of the shape, while the end is searched for.
    shape_sizes: tuple[float, float]

    def with_end(self, theta: Floats, j: int, end: Floats) -> Floats:
        """Change parameter j so that the support ends at `end` (B,)."""
        (location, scale, shape), c = theta.T, -self.end_product
        solved = end + c * scale / shape, (location - end) * shape / c, c * scale / (location - end)
        theta = theta.copy()
        theta[:, j] = solved[j]
        return theta

    @abstractmethod
    def steepness(self, theta: Floats) -> Floats:
        """Return a (B,) function of the shape that is above 1 where the density is unbounded."""

    def side(self, theta: Floats) -> Ints:
        """Say which end moves: LOWER or UPPER, for each row."""
        return np.where(theta[:, 2] > 0, LOWER, UPPER)

    def shape_limits(self, side: int) -> tuple[float, float]:
        """Return the shapes to search among when the end is on that side."""
        least, most = self.shape_sizes
        return (least, most) if side == LOWER else (-most, -least)

    def is_spike(self, cells: Batch, theta: Floats) -> Flags:
        """Mark the densities with a narrow mode inside the lowest cell, which acts as a pole."""
        return np.zeros(len(theta), dtype=bool)

    def regular_form(self, batch: Batch, fixed: Floats) -> Equivalent:
        """Return the parametrisation in which a regular maximum is found soonest."""
        return Equivalent(self, batch)

    def is_regular(self, theta: Floats) -> Flags:
        return self.steepness(theta) < CUSP

    def is_stable(self, batch: Batch, theta: Floats) -> bool:
        return super().is_stable(batch, theta) and not self.is_spike(batch.take(slice(1)), theta)[0]

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        return self.ppf(np.zeros((1, 1)), theta), self.isf(np.zeros((1, 1)), theta)

    def interval_score_hessian(self, batch: Batch, theta: Floats) -> Derivatives | None:
        if self.hazard is None:
            return None
        return chained(hazard_cells.interval_sums(self.hazard, batch, theta) / batch.n, 0.0, theta)

    def feasible(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats:
        ends, free = batch.values[:, [0, -1]], np.isnan(fixed)
        for _ in range(200):
            z, shape = self.standardised(ends, theta), theta[:, 2:]
            if not (rows := ~(self._logpdf(z, shape) > -200).all(axis=1)).any():
                break
            # A shape nearer to 0 moves the end away from a value that lies beyond it.
            beyond = rows & free[2] & (shape * z <= self.end_product).any(axis=1)
            theta[beyond, 2] *= 0.7
            if free[1]:
                theta[rows & ~beyond, 1] *= 1.5
            elif not beyond.any():
                theta[rows, 0] += free[0] * (self.shift(z, shape[:, 0]) * theta[:, 1])[rows]
                break
        return theta

    def shift(self, z: Floats, shape: Floats) -> Floats:
        """Return the move of the location, in scales, that admits the two extremes z."""
        lowest, end = (
            self._ppf(np.full((1, 1), 0.01), shape[:, None])[:, 0],
            self.end_product / shape,
        )
        lowest = np.where(shape > 0, np.maximum(lowest, 0.95 * end), lowest)
        return np.maximum(z[:, 0] - lowest, np.where(shape < 0, z[:, 1] - 0.95 * end, -np.inf))
