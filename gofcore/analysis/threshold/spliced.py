"""The law of all the values, from the data's own below a threshold and a family's over it."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.family import Family, Parameter, quiet
from gofcore.methods.threshold import window
from gofcore.recording.base import cdf_sf_within

_MOST_KNOTS = 500


class Spliced(Family):
    """`base` with two more parameters: the tail's share, and the mean of the `body` below it.

    That mean stretches the body away from the threshold, so that its error reaches the mean of all.
    """

    def __init__(self, base: Family, threshold: float, body: Floats) -> None:
        self.base, self.threshold = base, threshold
        self.name, self.title, self.discrete = base.name, base.title, base.discrete
        self.parameters = (
            *base.parameters,
            Parameter("tail_share", 0, 1, "the share of the values over the threshold"),
            Parameter("body_mean", meaning="the mean of the others", role="location"),
        )
        body = body if len(body) else np.array([threshold])
        self.body_mean = float(body.mean())
        groups = np.array_split(threshold - body[::-1], min(len(body), _MOST_KNOTS))
        shares = np.cumsum([0, *map(len, groups)]) / len(body)
        #: Rising depths below the threshold, and the share of the body that is less deep.
        self.depths = np.array([0, *(each.mean() for each in groups), threshold - body[0]])
        self.shares = np.r_[0, (shares[:-1] + shares[1:]) / 2, 1]

    def _parts(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the base's parameters, the tail's share and the stretch of the body."""
        depth = np.trapezoid(self.depths, self.shares)
        stretch = (self.threshold - theta[:, -1:]) / depth if depth else 1 + 0 * theta[:, -1:]
        return theta[:, :-2], theta[:, -2:-1], np.maximum(stretch, 1e-9)

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        raise NotImplementedError("The body is a sample, which has no density.")

    @quiet
    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        own, share, stretch = self._parts(theta)
        over = cdf_sf_within(self.base, own, window(self.threshold), x)[1]
        depth = self.threshold - (np.floor(x) + 0.5 if self.discrete else x)
        body = np.interp(depth / stretch, self.depths, self.shares)
        above = np.where(depth > 0, share + (1 - share) * body, share * over)
        return 1 - above, above

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self.isf(1 - u, theta)

    @quiet
    def isf(self, v: Floats, theta: Floats) -> Floats:
        own, share, stretch = self._parts(theta)
        passing = self.base.cdf_sf(window(self.threshold)[0], own)[1]
        over = self.base.isf(np.minimum(v / share, 1 - 1e-12) * passing, own)
        body = self.threshold - stretch * np.interp(
            (v - share) / (1 - share), self.shares, self.depths
        )
        return np.where(v <= share, over, np.round(body) if self.discrete else body)

    def tail_index(self, theta: Floats) -> float:
        return self.base.tail_index(theta[:, :-2])

    def _identity(self) -> tuple[object, ...]:
        return type(self), self.base, self.threshold, self.body_mean
