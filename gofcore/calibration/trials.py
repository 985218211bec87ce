"""The simulation behind a power study: samples from the alternative, beside the null's."""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats
from gofcore.calibration.replicates import Null, refit_and_measure, replicate
from gofcore.calibration.source import Source
from gofcore.methods.base import Test
from gofcore.models.numerics.order_statistics import sorted_uniforms
from gofcore.models.populations.kinds import Population
from gofcore.recording.batch import Batch

# Samples of a fully specified null are cheap, and more of them steady the critical values.
_SPECIFIED_FACTOR = 4


@dataclass(frozen=True, eq=False)
class Trials:
    """A chunk of a power study. `source` is the null, at a typical fit to the alternative."""

    tests: tuple[Test, ...]
    source: Source
    population: Population

    @property
    def shares_one_null(self) -> bool:
        """Whether the statistics have the same null law whatever the fit."""
        model = self.source.model
        return model.specified or (model.pivotal and self.source.grid is None)

    def __call__(self, rng: np.random.Generator, size: int) -> tuple[Null, Null]:
        """Return the statistics under the alternative, and under the null."""
        source = self.source
        batch = Batch.of(self.population.draw(rng, size, source.n), source.grid)
        seen = refit_and_measure(self.tests, batch, source.model, source.theta, rng)
        if self.shares_one_null or not len(seen.theta):
            rounds = _SPECIFIED_FACTOR if source.model.specified else 1
            nulls = [replicate(self.tests, source, rng, size) for _ in range(rounds)]
            return seen, Null.joined(nulls)
        return seen, self._one_from_each_fit(seen.theta, rng)

    def _one_from_each_fit(self, theta: Floats, rng: np.random.Generator) -> Null:
        """Pool one replicate of each sample's own fit (Giacomini, Politis and White, 2013)."""
        source = self.source
        u = sorted_uniforms(rng, len(theta), source.n)
        batch = Batch.of(source.model.family.ppf(u, theta), source.grid)
        return refit_and_measure(self.tests, batch, source.model, source.theta, rng)
