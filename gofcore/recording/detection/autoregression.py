"""An autoregression, which says how long a series remembers."""

import math
from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats, dot

_MOST_LAGS, _HINT = 24, 1.5


@dataclass(frozen=True, eq=False)
class Autoregression:
    """Each value is these `coefficients` times the ones before it, plus an innovation."""

    coefficients: Floats

    @classmethod
    def of(
        cls, series: Floats, *, wary: bool = False, most_lags: int = _MOST_LAGS
    ) -> "Autoregression":
        """Fit by Burg's method, which is always stationary, with the order of least BIC.

        If `wary`, a mere hint that neighbours resemble each other earns a first lag.
        """
        n, best, coefficients = len(series), np.empty(0), np.empty(0)
        forward = backward = series - series.mean()
        criterion = least = 0.0
        for _ in range(min(most_lags, n // 8)):
            forward, backward = forward[1:], backward[:-1]
            energy = max(dot(forward, forward) + dot(backward, backward), 1e-300)
            partial = float(np.clip(2 * dot(forward, backward) / energy, -0.999, 0.999))
            forward, backward = forward - partial * backward, backward - partial * forward
            coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
            criterion += n * math.log1p(-(partial**2)) + math.log(n)
            is_hint = wary and len(coefficients) == 1 and partial > _HINT / math.sqrt(n)
            if criterion < least or is_hint:
                best, least = coefficients, min(criterion, least)
        return cls(best)

    @property
    def decay(self) -> float:
        """The share of its memory that the series keeps from one row to the next, in the end."""
        return float(np.abs(np.roots([1, *-self.coefficients])).max(initial=0))

    def innovations(self, series: Floats) -> Floats:
        """Return what the earlier values do not predict of each later one."""
        return np.convolve(series - series.mean(), [1, *-self.coefficients], "valid")

    def lengthened(self, n: float, errors: float) -> Floats:
        """Raise the decay by its bias (Kendall, 1954), and by so many standard errors."""
        decay = self.decay
        more = (1 + 3 * decay) / n + errors * math.sqrt((1 - decay**2) / n / len(self.coefficients))
        raised = max(min(decay + more, 1 - 1 / n), decay)
        return self.coefficients * (raised / decay) ** np.arange(1, len(self.coefficients) + 1)

    def inflation(self, series: Floats) -> float:
        """Return the variance of the series' mean, over what it would be for independent values."""
        return float(
            self.innovations(series).var() / series.var() / (1 - self.coefficients.sum()) ** 2
        )
