"""Draws of the parameters whose quantiles are confidence limits, for them and for any function."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gofcore.arrays import Floats
from gofcore.calibration.replicates import simulate
from gofcore.calibration.running import Progress, share
from gofcore.calibration.source import Source
from gofcore.distributions.families.johnson import BentNormal
from gofcore.distributions.family import Equivalent, quiet
from gofcore.distributions.mixture.positive import LogMixture
from gofcore.distributions.model import Model
from gofcore.intervals.end_points import fitted_ends, with_safe_ends
from gofcore.intervals.implicit import implicit_draws
from gofcore.intervals.parameter_scales import MOST_PARAMETERS, ParameterScales
from gofcore.intervals.posterior import posterior_draws
from gofcore.intervals.priors import FlatPrior, MixturePrior, Prior
from gofcore.intervals.regression_prior import RegressionPrior
from gofcore.recording.batch import Batch

LARGEST_SOLVED = 1_000
"""For more values than this, the implicit bootstrap's first step is as good as its last."""

# A fit is irregular if over this share of the refits have a shape within this factor of its limit.
_MOST_AT_LIMIT, _NEAR_LIMIT = 0.01, 1e-4
_STREAM = 2


@dataclass(frozen=True, eq=False)
class Draws:
    """Rows of parameters; how they were found; and how many were lost to failed fits.

    `undetermined` names the parameters about which the data say next to nothing, and
    `withheld` those of them that get no limits.
    """

    theta: Floats
    method: str
    failed: int
    undetermined: tuple[str, ...] = ()
    withheld: tuple[str, ...] = ()


@quiet
def parameter_draws(
    source: Source,
    batch: Batch,
    replicates: int,
    *,
    seed: int,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Draws:
    """Return the best draws that the model allows, for the sample that `source` was fitted to.

    They are implicit, or reflected about the fit for a large sample. Where the fit does not move
    smoothly with the parameters, they come from the posterior. Ordinary refits are the last resort.
    """
    model, theta = source.model, source.theta
    if model.specified:
        return Draws(theta, "none", 0)
    rng = np.random.default_rng([seed, _STREAM])
    job = _Job(source, batch, replicates, rng, seed, progress, executor)
    draws, form = None, model.family.equivalent(batch, model.template)
    if form is not None and isinstance(form.family, BentNormal):
        draws = job.of_bends(form)
    elif _needs_no_refits(source):
        draws = job.posterior(FlatPrior.of(model, theta, batch))
    elif source.recording.keeps_rows:
        draws = job.posterior(RegressionPrior.of(model, theta, batch))
    draws = draws or job.after_refits()
    return replace(draws, theta=with_safe_ends(model, draws.theta, batch, rng))


def _needs_no_refits(source: Source) -> bool:
    """Say whether the estimate is known beforehand not to vary smoothly with the parameters.

    An estimate jumps when a row becomes censored. A fitted end of the support sticks to the edge of
    a cell, or diverges together with a shape that tends to the family's limit.
    """
    model, recording = source.model, source.recording
    limited = any(p.limit and p.name in model.free for p in model.family.parameters)
    if recording.keeps_rows:
        return False
    return bool(recording.hidden or (fitted_ends(model) and (recording.losses or limited)))


@dataclass(frozen=True, eq=False)
class _Job:
    """The ways to get `size` draws for one sample. The chains use `rng`, and refits the `seed`."""

    source: Source
    batch: Batch
    size: int
    rng: np.random.Generator
    seed: int
    progress: Progress | None
    executor: Executor | None

    def after_refits(self) -> Draws:
        """Refit samples drawn from the fit, and choose the method by how those refits behave."""
        source, model, theta = self.source, self.source.model, self.source.theta
        large = source.n > LARGEST_SOLVED
        done = 0.8 if large else 0.25
        refits = simulate([], source, self.size, **self._running(0, done))
        plain = Draws(refits.theta, "percentile", refits.failed)
        if isinstance(model.family, LogMixture):
            return self._through_logs(model.family, refits.theta, done) or plain
        mixture = MixturePrior.of(model, theta, self.batch, refits.theta)
        limits = np.array([parameter.limit or np.inf for parameter in model.family.parameters])
        limits[~np.isnan(model.template)] = np.inf
        at_limit = (refits.theta > _NEAR_LIMIT * limits).any(axis=1)
        # Most regressions have too many parameters for the posterior's chains, and do without.
        is_regression = source.recording.keeps_rows
        regular = is_regression or (mixture is None and at_limit.mean() <= _MOST_AT_LIMIT)
        most = theta.size if is_regression else MOST_PARAMETERS
        if regular and (scales := ParameterScales.of(model, theta, refits.theta, most)):
            reflected = 2 * scales.coordinates(theta) - scales.coordinates(refits.theta)
            basic = Draws(scales.parameters(reflected), "basic", refits.failed)
            if large:
                return basic
            solved = implicit_draws(source, scales, self.size, **self._running(done, 0.9))
            done = 0.9
            if solved is not None:
                return Draws(solved, "implicit", self.size - len(solved))
            if is_regression:
                return basic
        if is_regression:
            return plain
        return self.posterior(mixture or FlatPrior.of(model, theta, self.batch), done) or plain

    def of_bends(self, form: Equivalent) -> Draws | None:
        """Draw a Johnson family's bends, where the prior is flat and the normal no far limit."""
        theta = form.forward(self.source.theta)
        model = Model(form.family, {} if theta[0, 3] else {"lower": 0})
        found = self.posterior(FlatPrior(model, theta, form.batch))
        return found and Draws(form.backward(found.theta), found.method, found.failed)

    def posterior(self, prior: Prior | None, done: float = 0) -> Draws | None:
        """Draw from a posterior, if there is one. The share `done` of the job is behind."""
        if prior is None:
            return None
        weight = 1 / self.source.serial.inflation if self.source.serial else 1.0
        theta = posterior_draws(prior, self.size, self.rng, share(self.progress, done, 1), weight)
        if theta is None:
            return None
        return Draws(theta, "posterior", 0, prior.undetermined(theta), prior.withheld(theta))

    def _through_logs(self, family: LogMixture, refits: Floats, done: float) -> Draws | None:
        """Draw from the posterior of the mixture that the logarithms follow."""
        pairs = zip(family.base.parameters, family.parameters, strict=True)
        names, to_base = {p.name: q.name for p, q in pairs}, family.to_base
        fixed = zip(names, to_base(self.source.model.template[None])[0], strict=True)
        model = Model(family.base, [(name, value) for name, value in fixed if not np.isnan(value)])
        logs = family.base_batch(self.batch)
        prior = MixturePrior.of(model, to_base(self.source.theta), logs, to_base(refits))
        if (found := self.posterior(prior, done)) is None:
            return None
        named = (tuple(names[n] for n in each) for each in (found.undetermined, found.withheld))
        return Draws(family.from_base(found.theta), found.method, found.failed, *named)

    def _running(self, start: float, stop: float) -> dict[str, Any]:
        progress = share(self.progress, start, stop)
        return {"seed": self.seed, "progress": progress, "executor": self.executor}
