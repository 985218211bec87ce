"""A family with its moving end as a parameter, for incomplete rows near a pole.

Only a parameter can be kept a little way off the extreme value, or held on a row's edge. So this is
how a steep GEV or Pearson III is searched for, just as a shifted Weibull is.
"""

from typing import Protocol

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.fitting.coordinates import IDENTITY, LOG, Coordinates
from gofcore.fitting.kinks import LOWER
from gofcore.fitting.solved_family import SolvedFamily
from gofcore.recording.batch import Batch


class Ending(Protocol):
    ends: tuple[int | None, int | None]

    def with_end(self, theta: Floats, carrier: int, end: Floats) -> Floats: ...
    def shape_limits(self, side: int) -> tuple[float, float]: ...
    def support(self, theta: Floats) -> tuple[Floats, Floats]: ...
    def logpdf(self, x: Floats, theta: Floats) -> Floats: ...
    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]: ...
    def ppf(self, u: Floats, theta: Floats) -> Floats: ...
    def logliks(self, batch: Batch, thetas: Floats) -> Floats: ...
    def guess(self, batch: Batch, fixed: Floats) -> Floats: ...


class ByEnd(SolvedFamily):
    """The parameters are those of `base`, with its end on one `side` in place of the `carrier`."""

    def __init__(self, base: Ending, carrier: int, side: int) -> None:
        self.base, self.carrier, self.side = base, carrier, side
        self.ends = (carrier, base.ends[1]) if side == LOWER else (base.ends[0], carrier)

    def to_base(self, theta: Floats) -> Floats:
        return self.base.with_end(theta, self.carrier, theta[:, self.carrier])

    def from_base(self, theta: Floats) -> Floats:
        found = theta.copy()
        found[:, self.carrier] = self.base.support(theta)[self.side][:, 0]
        return found

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        return self.base.logpdf(x, self.to_base(theta))

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return self.base.cdf_sf(x, self.to_base(theta))

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self.base.ppf(u, self.to_base(theta))

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        return self.base.support(self.to_base(theta))

    def logliks(self, batch: Batch, thetas: Floats) -> Floats:
        return self.base.logliks(batch, self.to_base(thetas))

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        return self.from_base(self.base.guess(batch, fixed))

    def coordinates(self, batch: Batch, theta: Floats, free: Flags) -> Coordinates:
        basis, scale = np.tile(np.diag([1, 1, 0.5]), (len(theta), 1, 1)), self.to_base(theta)[:, 1]
        links = [IDENTITY, LOG, IDENTITY]
        basis[:, 0, 0] = basis[:, self.carrier, self.carrier] = scale / 4
        links[self.carrier] = IDENTITY
        coordinates = Coordinates(theta, free, links, basis, np.full((2, *theta.shape), np.nan))
        if self.carrier != 2:
            coordinates.limit(2, *self.base.shape_limits(self.side))
        return coordinates
