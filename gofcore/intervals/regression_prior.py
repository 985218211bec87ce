"""A flat prior for a regression with few events, whose refits are too skewed to reflect."""

from typing import Self

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.distributions.regression.family import Regression
from gofcore.intervals.priors import LogDensity, Prior
from gofcore.recording.batch import Batch

# With more parameters or rows the chains are slow. A higher power of the likelihood means enough
# events for the bootstrap's intervals to hold.
_MOST_PARAMETERS, _MOST_ROWS, _MOST_POWER = 8, 2_000, 0.95
_STARTS = 500


class RegressionPrior(Prior):
    """Flat in the effects, in locations and in the logs of positive parameters."""

    pools = False

    @classmethod
    def of(cls, model: Model, theta: Floats, batch: Batch) -> Self | None:
        """Return the prior; None unless the events are few and the regression is a plain one."""
        family = model.family
        if not isinstance(family, Regression) or family.discrete or batch.n > _MOST_ROWS:
            return None
        if model.n_free > _MOST_PARAMETERS or any(p.limit for p in family.parameters):
            return None
        prior = cls(model, theta, batch)
        return prior if prior.power < _MOST_POWER and prior.window is None else None

    def starts(self, posterior: LogDensity, rng: np.random.Generator) -> Floats:
        family = self.model.family
        assert isinstance(family, Regression)
        quartiles = family.base.ppf(np.array([[0.25, 0.75]]), self.theta[:, : len(family.links)])
        units = np.array(
            [np.ptp(quartiles) if p.role == "location" else 1.0 for p in family.parameters]
        )
        for each in family.varying:
            units[each.columns] = units[each.index] / each.design.sds
        centre = [link.forward(self.theta[0, j]) for j, link in self.links.items()]
        errors = units[self.free] / np.sqrt(self.n)
        return np.asarray(centre + errors * rng.standard_normal((_STARTS, len(errors))))

    def log_density(self, coordinates: Floats, theta: Floats) -> Floats:
        assert self.few_events is not None
        return super().log_density(coordinates, theta) + self.few_events.log_prior(theta)

    def likelihood(self, batch: Batch) -> LogDensity:
        # With a copy of the sample for each row of parameters, all are computed in one pass.
        logliks = self.model.family.logliks
        return lambda theta: logliks(batch.take(np.zeros(len(theta), dtype=np.int64)), theta)[0]
