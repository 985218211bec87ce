"""The von Mises family on one fixed turn, along which limits have their usual sense."""

from dataclasses import replace

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.families.von_mises import VonMises
from gofcore.recording.batch import Batch


class VonMisesTurn(VonMises):
    """Values lie within a turn from `start`. The data decide that, so it is no part of the name."""

    # The mean moves no end, so the solver must not shift the sample along with it.
    parameters = (replace(VonMises.parameters[0], role="shape"), VonMises.parameters[1])

    def __init__(self, period: float, start: float) -> None:
        super().__init__(period)
        self.circle, self.domain = VonMises(period), (start, start + period)

    def _identity(self) -> tuple[object, ...]:
        return self.circle._identity()

    def _at_start(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the whole turns from the mean's own to the start, and the two tails there."""
        start = np.full((1, 1), self.domain[0])
        shift = self._turns(start, theta)
        return shift, *self.circle.cdf_sf(start - shift, theta)

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        is_inside = (x >= self.domain[0]) & (x <= self.domain[1])
        return np.where(is_inside, self.circle.logpdf(x, theta), -np.inf)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        shift, before, onward = self._at_start(theta)
        y = x.clip(*self.domain) - shift
        is_round = y > theta[:, :1] + self.turn / 2
        below, above = self.circle.cdf_sf(y - self.turn * is_round, theta)
        # Each difference comes from the tails that are small there.
        gone = np.where(before < onward, below - before, onward - above)
        left = np.where(before < onward, before - below, above - onward)
        below = np.where(is_round, onward + below, gone).clip(0, 1)
        above = np.where(is_round, left, above + before).clip(0, 1)
        is_before, is_after = x <= self.domain[0], x >= self.domain[1]
        is_outside = is_before | is_after
        return np.where(is_outside, is_after, below), np.where(is_outside, is_before, above)

    def log_cells(self, low: Floats, high: Floats, theta: Floats) -> Floats:
        low, high = np.broadcast_arrays(low.clip(*self.domain), high.clip(*self.domain))
        return np.where(low < high, self.circle.log_cells(low, high, theta), -np.inf)

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        shift, before, onward = self._at_start(theta)
        is_round = u > onward
        x = self.circle.ppf(np.where(is_round, u - onward, before + u).clip(0, 1), theta)
        inside = (x + shift + self.turn * is_round).clip(*self.domain)
        return np.where(u <= 0, self.domain[0], np.where(u >= 1, self.domain[1], inside))

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return self.ppf(1 - v, theta)

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        start = self.domain[0]
        return np.sort(start + (self.circle.draw(rng, theta, size, n) - start) % self.turn, axis=1)

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        return np.full((len(theta), 1), self.domain[0]), np.full((len(theta), 1), self.domain[1])

    def arranged(self, batch: Batch, theta: Floats) -> Batch:
        return batch
