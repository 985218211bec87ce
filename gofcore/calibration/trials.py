"""The simulation behind a power study: samples from the alternative, beside the null's."""

from dataclasses import dataclass

import numpy as np

from gofcore.calibration.replicates import Null, refit_and_measure, replicate
from gofcore.calibration.source import Source
from gofcore.distributions.populations.kinds import Population
from gofcore.methods.base import Test

# Samples of a fully specified null are cheap, and more of them steady the critical values.
_SPECIFIED_FACTOR = 4


@dataclass(frozen=True, eq=False)
class Trials:
    """A chunk of a power study. `source` is the null, at a typical fit to the alternative."""

    tests: tuple[Test, ...]
    source: Source
    population: Population

    def __call__(self, rng: np.random.Generator, size: int) -> tuple[Null, Null]:
        """Return the statistics under the alternative, and under the null."""
        tests, source = self.tests, self.source
        seen = refit_and_measure(tests, source.draw_from(self.population, rng, size), source, rng)
        if source.pivotal or not len(seen.theta):
            rounds = _SPECIFIED_FACTOR if source.model.specified else 1
            return seen, Null.joined([replicate(tests, source, rng, size) for _ in range(rounds)])
        # Pool one replicate of each sample's own fit (Giacomini, Politis and White, 2013).
        batch = source.at(seen.theta, source.uniforms(rng, len(seen.theta)))
        return seen, refit_and_measure(tests, batch, source, rng)
