"""A family's laws given that the value lies in a window: what truncated rows are drawn from."""

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.family import Equivalent, Family
from gofcore.distributions.wrappers.wrapper import Wrapper
from gofcore.recording.base import cdf_sf_within, quantiles_within
from gofcore.recording.batch import Batch


class Windowed(Wrapper):
    """`base` between `first` and `last`, with its name and its parameters."""

    def __init__(self, base: Family, first: float, last: float) -> None:
        super().__init__(base)
        self.window = np.full((1, 1), first), np.full((1, 1), last)
        self.has_atom = base.has_atom and first < 0 <= last

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        logs = self.base.logpdf(x, theta) - self.base.log_cells(*self.window, theta)
        return np.where((x < self.window[0]) | (x > self.window[1]), -np.inf, logs)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return cdf_sf_within(self.base, theta, self.window, x)

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return quantiles_within(self.base, theta, self.window, u, float(self.discrete))

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        low, high = self.base.support(theta)
        return np.maximum(low, self.window[0]), np.minimum(high, self.window[1])

    def equivalent(self, batch: Batch, fixed: Floats) -> Equivalent:
        """The batch's terms have their windows already."""
        return Equivalent(self.base, batch)

    def tail_index(self, theta: Floats) -> float:
        return np.inf if np.isfinite(self.window).all() else self.base.tail_index(theta)

    def _identity(self) -> tuple[object, ...]:
        return self.base, *np.ravel(self.window).tolist()


def windowed(family: Family, window: tuple[float, float]) -> Family:
    """Return the family within a window; itself, if that is the whole line."""
    return family if np.isinf(window).all() else Windowed(family, *window)
