"""An autoregression, which says how long a series remembers."""

import math
from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats

_MOST_LAGS = 24


@dataclass(frozen=True, eq=False)
class Autoregression:
    """Each value is these `coefficients` times the ones before it, plus an innovation."""

    coefficients: Floats

    @classmethod
    def of(cls, series: Floats) -> "Autoregression":
        """Fit by Burg's method, which is always stationary, with the order of least BIC."""
        n, best, coefficients = len(series), np.empty(0), np.empty(0)
        forward = backward = series - series.mean()
        criterion = least = 0.0
        for _ in range(min(_MOST_LAGS, n // 8)):
            forward, backward = forward[1:], backward[:-1]
            energy = max(float(forward @ forward + backward @ backward), 1e-300)
            partial = float(np.clip(2 * (forward @ backward) / energy, -0.999, 0.999))
            forward, backward = forward - partial * backward, backward - partial * forward
            coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
            criterion += n * math.log1p(-(partial**2)) + math.log(n)
            if criterion < least:
                best, least = coefficients, criterion
        return cls(best)

    @property
    def decay(self) -> float:
        """The share of its memory that the series keeps from one row to the next, in the end."""
        return float(np.abs(np.roots([1, *-self.coefficients])).max(initial=0))

    def innovations(self, series: Floats) -> Floats:
        """Return what the earlier values do not predict of each later one."""
        return np.convolve(series - series.mean(), [1, *-self.coefficients], "valid")

    def unbiased(self, n: int) -> Floats:
        """Return the coefficients with the decay raised by its bias (Kendall, 1954)."""
        decay = self.decay
        raised = max(min(decay + (1 + 3 * decay) / n, 1 - 1 / n), decay)
        return self.coefficients * (raised / decay) ** np.arange(1, len(self.coefficients) + 1)

    def inflation(self, series: Floats) -> float:
        """Return the variance of the series' mean, over what it would be for independent values."""
        return float(
            self.innovations(series).var() / series.var() / (1 - self.coefficients.sum()) ** 2
        )
