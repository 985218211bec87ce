"""Where every replicate comes from: a draw, written down as the data were."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gofcore.arrays import Floats
from gofcore.calibration.running import chunk_rows
from gofcore.calibration.serial import Serial
from gofcore.distributions.model import Model
from gofcore.distributions.numerics.order_statistics import sorted_uniforms
from gofcore.distributions.populations.kinds import Population
from gofcore.fitting.approximate.stretches import LONG, Stretches
from gofcore.fitting.estimating import estimate
from gofcore.recording.base import Recording, Sampler
from gofcore.recording.batch import Batch

# The largest chunk. The default number of replicates then makes eight chunks for the cores.
_MOST_ROWS = 1_250
# From this many values in all replicates, two chunks on two cores are quicker than one.
_WORTH_HALVING = 100_000
# Up to so many tasks are evened out. Less than this share of a further pair joins the others.
_FEW_TASKS, _SPARE_PAIR = 32, 0.2


@dataclass(frozen=True, eq=False)
class Source:
    """Samples of n values from a model at the parameters `theta`; independent, or `serial`."""

    model: Model
    theta: Floats
    recording: Recording
    n: int
    serial: Serial | None = None

    @property
    def pivotal(self) -> bool:
        """Whether the statistics have one null law, whatever the fit."""
        if isinstance(self.model, Held):
            return self.model.origin.pivotal and not self.recording.losses
        return self.model.specified or (self.model.pivotal and not self.recording.losses)

    @property
    def uniform(self) -> bool:
        """Whether the samples' probabilities are uniform, with nothing to fit or round."""
        is_known = self.model.specified and not isinstance(self.model, Held)
        return is_known and self.model.pivotal and not self.recording.losses

    @property
    def exact(self) -> bool:
        """Whether they are independent too, so that the exact laws hold."""
        return self.uniform and self.serial is None

    @property
    def pit_size(self) -> int:
        """How many values a sample is tested as, which is what a replicate costs."""
        return self.recording.pit_size(self.n)

    @property
    def chunk(self) -> int:
        """The replicates in a chunk; more if rounded, since they then share a table of cells."""
        if self.model.family.slow:
            return max(1, chunk_rows(self.pit_size) // 4)
        if self.recording.keeps_rows:
            return min(chunk_rows(self.pit_size, 2), _MOST_ROWS)
        return min(chunk_rows(self.pit_size, 8 if self.recording.losses else 4), _MOST_ROWS)

    def fitted_at_once(self, replicates: int) -> int:
        """Return how many of these replicates make one task."""
        if self.recording.is_table and self.serial is None and not self.model.family.slow:
            return _MOST_ROWS  # Their fits cost little but Python's overhead.
        # Each task of rounded samples would build a table of their cells again.
        recording = self.recording
        is_rounded = recording.losses and not (recording.hidden or recording.keeps_rows)
        is_worth_halving = replicates * self.pit_size > _WORTH_HALVING and not is_rounded
        tasks = replicates / self.chunk
        if not (tasks > 1 or is_worth_halving) or tasks > _FEW_TASKS:
            return self.chunk
        # With an even number of equal tasks, no core is idle during the last.
        pairs = max(1, math.ceil(tasks / 2 - _SPARE_PAIR))
        return math.ceil(replicates / (2 * pairs))

    def draw(self, rng: np.random.Generator, size: int) -> Batch:
        """Return `size` samples."""
        if self.serial is not None:
            return self.at(self.theta, self.uniforms(rng, size))
        return self._sampler(rng, size)

    def draw_from(self, population: Population, rng: np.random.Generator, size: int) -> Batch:
        """Return samples from a population that stands in the model's place."""
        return population.sample(self.recording, rng, size, self.n)

    def uniforms(self, rng: np.random.Generator, size: int) -> Floats:
        """Return samples as probabilities, with no parameters yet; sorted, if the rows are."""
        if self.serial is None:
            draw = _unsorted_uniforms if self.recording.keeps_rows else sorted_uniforms
            return draw(rng, size, self.n)
        series = self.serial(rng, size, self.n)
        if not self.recording.keeps_rows:
            series.sort(axis=1)
        return series

    def at(self, theta: Floats, uniforms: Floats) -> Batch:
        """Return the sample that each row of parameters makes of its row of `uniforms`."""
        return self.recording.record_quantiles(self.model.family, theta, uniforms)

    def stretches(self, batch: Batch) -> Stretches | None:
        """Return the approximation for fitting and transforming these samples, if they are long."""
        is_long = len(batch.values) == batch.size and batch.values.shape[1] >= LONG
        is_sorted = not (batch.terms or self.recording.keeps_rows)
        is_fitted = not (self.model.specified or self.model.family.discrete)
        return self._stretches if is_long and is_sorted and is_fitted else None

    @cached_property
    def _stretches(self) -> Stretches:
        return Stretches.of(self.model, self.theta, self.n)

    @cached_property
    def _sampler(self) -> Sampler:
        return self.recording.sampler(self.model.family, self.theta, self.n)


class Held(Model):
    """The parameters of an earlier fit, held for new data. They are as uncertain as they were.

    `origin` gives samples like the earlier one, so each replicate has an earlier fit of its own.
    """

    origin: Source

    def __init__(self, origin: Source) -> None:
        family = origin.model.family
        names = (parameter.name for parameter in family.parameters)
        super().__init__(family, zip(names, origin.theta[0].tolist(), strict=True))
        object.__setattr__(self, "origin", origin)

    def refits(self, rng: np.random.Generator, size: int) -> Floats:
        """Return the fits to `size` samples like the earlier one; NaN where a fit fails."""
        origin, step = self.origin, self.origin.chunk
        sizes = np.diff(np.arange(0, size, step), append=size).tolist()
        return np.vstack([estimate(origin.model, origin.draw(rng, k), origin.theta) for k in sizes])


def _unsorted_uniforms(rng: np.random.Generator, size: int, n: int) -> Floats:
    return rng.random((size, n))
