"""What the posterior needs when most rows are censored on one side, so that the events are few.

The flat prior gives exact limits for a test that stops at a set number of events. Where that number
is random, its intervals are biased away from the events, and too short. Jeffreys' prior for a count
adds half an event, which lessens the bias; a power below 1 on the likelihood widens the intervals.
"""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.intervals.end_points import occupied_rows
from gofcore.recording.batch import Batch

# For 1, 2 and more fitted parameters: the events that the prior adds, and those that the likelihood
# loses. validation/coverage/hard_intervals.py measures the result.
_ADDED, _LOST = (0.5, 0.5, 1.0), (0.75, 1.5, 4.0)
_LEAST_POWER = 0.75


@dataclass(frozen=True)
class FewEvents:
    """`share` of the rows lie beyond a limit: above it if `upper`. No event lies past `last`."""

    share: float
    upper: bool
    last: float
    n: int
    model: Model

    @classmethod
    def of(cls, model: Model, batch: Batch) -> "FewEvents | None":
        """Return None if rows are open upwards as often as downwards, as when none is censored."""
        if not batch.terms:
            return None
        low, high, counts = occupied_rows(batch)
        if not (upper := bool(counts[high == np.inf].sum() > counts[low == -np.inf].sum())):
            low, high = -high, -low
        is_open = high == np.inf
        last = high[~is_open].max(initial=-np.inf)
        if ((low == last) & (high == last)).any():
            is_open &= low != last  # The test was stopped by its last event.
        excess = counts[is_open].sum() - counts[low == -np.inf].sum()
        if excess <= 0 or np.isinf(last):
            return None
        return cls(float(excess / batch.n), upper, float(last if upper else -last), batch.n, model)

    @property
    def power(self) -> float:
        """The power to which the likelihood is raised."""
        events, lost = self.n * (1 - self.share), _LOST[min(self.model.n_free, 3) - 1]
        return max(events / (events + lost * self.share), _LEAST_POWER)

    def log_prior(self, theta: Floats) -> Floats:
        """Return the log chance of an event in an average row, times the events that are added."""
        tails = self.model.family.cdf_sf(np.full((len(theta), 1), self.last), theta)
        added = self.share * _ADDED[min(self.model.n_free, 3) - 1]
        return np.asarray(added * np.log(tails[not self.upper].mean(axis=1)))
