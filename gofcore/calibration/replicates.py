"""The parametric bootstrap behind every test: draw, record alike, refit, transform and measure."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from gofcore import checks, pacing
from gofcore.arrays import Flags, Floats
from gofcore.calibration.running import Progress, Task, run_chunks, stream_chunks
from gofcore.calibration.source import Held, Source
from gofcore.distributions.model import Model
from gofcore.errors import GofError
from gofcore.fitting.estimating import estimate
from gofcore.methods.transform.pit import Pit, transform
from gofcore.recording.batch import Batch

Measure = Callable[[Pit], Floats]

DEFAULT_REPLICATES = 9_999
_FEWER_REPLICATES = (4_999, 1_999, 999, 499, 199)
_VALUE_BUDGET = 100_000_000
# The replicates in the two trial runs of a slow family; the seconds after which the second is
# skipped; and the projected seconds from which the user is told.
_TIMED, _PLAINLY_SLOW, _LONG_SECONDS = (1, 12), 1.0, 20
# A refit has failed if its CDF is off by more than 2.5 / √n at a sample quartile, and its
# log-likelihood is also 50 below that of the parameters from which the sample was drawn.
_MOST_CDF_ERROR, _MOST_LOGLIK_LOSS = 2.5, 50


@dataclass(frozen=True, eq=False)
class Null:
    """Measures of the replicates whose fit succeeded: an array for each, a row a replicate."""

    values: tuple[Floats, ...]
    theta: Floats
    failed: int = 0

    @classmethod
    def joined(cls, parts: Sequence["Null"]) -> "Null":
        filled = [part for part in parts if len(part.theta)] or parts[:1]
        values = tuple(map(np.concatenate, zip(*(part.values for part in filled), strict=True)))
        theta = np.concatenate([part.theta for part in filled])
        return cls(values, theta, sum(part.failed for part in parts))


def replicate_count(requested: object, n: int) -> int:
    """Return the number asked for; for None, 9,999, or fewer for over 10,000 values."""
    if requested is not None:
        return checks.replicates(requested)
    affordable = (r for r in (DEFAULT_REPLICATES, *_FEWER_REPLICATES) if r * n <= _VALUE_BUDGET)
    return next(affordable, _FEWER_REPLICATES[-1])


def simulate(
    measures: Sequence[Measure],
    source: Source,
    replicates: int,
    *,
    seed: int = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Null:
    """Return the measures' null distributions. A seed gives the same replicates to any measure."""
    task = partial(replicate, tuple(measures), source)
    if source.model.family.slow and executor is None:
        _announce(task, source.model, replicates)
    chunk = source.fitted_at_once(replicates)
    parts, done, failed = [], 0, 0
    running = stream_chunks(
        task, replicates, chunk, seed=seed, progress=progress, executor=executor
    )
    with closing(running):
        for part in running:
            parts.append(part)
            done, failed = done + len(part.theta) + part.failed, failed + part.failed
            # Stop once half of all replicates have failed, or those so far show that half will.
            if failed > min(replicates / 2, done / 2 + 2.5 * math.sqrt(done)):
                raise GofError(
                    f"{source.model} could not be refitted to {failed:,} of {done:,} samples drawn "
                    "from it, so no p-value would be trustworthy. The data say too little about so "
                    "many parameters: fix some of them, or choose a simpler family."
                )
    return Null.joined(parts)


def _announce(task: Task[Null], model: Model, replicates: int) -> None:
    """Time a few replicates that are then thrown away, and say so if all of them will take long."""
    if replicates < 4 * sum(_TIMED):
        return
    costs = []
    for size in _TIMED:
        began = time.thread_time()
        run_chunks(task, size, size, seed=0)
        costs.append(time.thread_time() - began)
        if costs[0] > _PLAINLY_SLOW:
            break
    # Much of what a few replicates cost is overhead, which a whole chunk shares.
    each = costs[0] if len(costs) == 1 else (costs[1] - costs[0]) / (_TIMED[1] - _TIMED[0])
    if (seconds := each * replicates) > _LONG_SECONDS:
        pacing.checkpoint(
            f"scipy computes {model.family.name.removeprefix('scipy.')} slowly: {replicates:,} "
            f"replicates will take {pacing.duration(seconds)}. Ask for fewer, or stop and choose a "
            "built-in family."
        )


def replicate(
    measures: Sequence[Measure], source: Source, rng: np.random.Generator, size: int
) -> Null:
    """Draw and measure one chunk of replicates."""
    model, theta = source.model, source.theta
    if source.uniform:
        u = source.uniforms(rng, size)
        pit = Pit(u, 1 - u, None, model, theta)
        return Null(tuple(measure(pit) for measure in measures), theta.repeat(size, axis=0))
    return refit_and_measure(measures, source.draw(rng, size), source, rng)


def refit_and_measure(
    measures: Sequence[Measure], batch: Batch, source: Source, rng: np.random.Generator
) -> Null:
    """Treat each sample of a batch as the data are treated. Count failed fits and omit them."""
    model, start, size = source.model, source.theta, batch.size
    if stretches := source.stretches(batch):
        theta = estimate(model, batch, start, stretches=stretches)
    elif isinstance(model, Held):
        theta = model.refits(rng, size)
    else:
        theta = start.repeat(size, axis=0) if model.specified else estimate(model, batch, start)
    if np.isnan(theta).any():
        fitted = np.asarray(~np.isnan(theta).any(axis=1))
        batch, theta = batch.take(fitted), theta[fitted]
    if not measures or not len(theta):
        return Null(tuple(np.empty(0) for _ in measures), theta, size - len(theta))
    ends = stretches.ends if stretches else None
    step = source.chunk if source.recording.is_table else len(theta)
    rows = [slice(first, first + step) for first in range(0, len(theta), step)]
    parts = [_measured(measures, batch.take(r), theta[r], source, rng, ends) for r in rows]
    found = Null.joined(parts) if len(parts) > 1 else parts[0]
    return Null(found.values, found.theta, size - len(found.theta))


def _measured(
    measures: Sequence[Measure],
    batch: Batch,
    theta: Floats,
    source: Source,
    rng: np.random.Generator,
    smooth: Floats | None,
) -> Null:
    model, seed = source.model, int(rng.integers(2**32))
    is_held = isinstance(model, Held)
    shared = model.specified and not is_held
    pit = transform(batch, model, source.theta if shared else theta, seed, smooth)
    values = tuple(measure(pit) for measure in measures)
    kept = np.ones(len(theta), bool) if is_held else ~_are_false_maxima(pit, batch, source, theta)
    if not kept.all() or any(np.isnan(value).any() for value in values):
        kept &= np.all([~np.isnan(v).reshape(len(theta), -1).any(axis=1) for v in values], axis=0)
        values, theta = tuple(value[kept] for value in values), theta[kept]
    return Null(values, theta)


def _are_false_maxima(pit: Pit, batch: Batch, source: Source, theta: Floats) -> Flags:
    """Mark the refits that fit their sample badly, and far worse than the true parameters do.

    Such refits do not maximise the likelihood, and their huge statistics would let any data pass.
    """
    n, model = pit.n, source.model
    quartiles = np.arange(1, 4) * n // 4
    errors = np.abs(pit.u[:, quartiles] - (quartiles + 0.5) / n)
    marks = np.asarray((errors > _MOST_CDF_ERROR / math.sqrt(n)).any(axis=1))
    if marks.any():
        part = batch.take(marks)
        least = model.loglik(part, source.theta) - _MOST_LOGLIK_LOSS
        marks[marks] = model.loglik(part, theta[marks]) < least
    return marks
