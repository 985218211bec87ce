"""As many parameter draws as it takes to keep the Monte Carlo error out of a limit."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from gofcore import checks, limits
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.use_fit.ensemble import Ensemble
from gofcore.calibration.running import Progress, share
from gofcore.intervals.draws import Draws, parameter_draws

# The aim for a limit's standard error, as a share of the interval's width. The promise is 2%.
_AIM = 0.016
_FIRST, _FEWEST, _MOST = 2_000, 1_000, 20_000
# The values that all replicates may hold: those of the first round, and those of the second.
_FIRST_BUDGET, _BUDGET = 100_000_000, 4_000_000
_FOR_HUGE_SAMPLES, _BEYOND_AN_END = 200, 5
# Successive draws of a chain are correlated, which raises the variance by this factor.
_CHAINS = 1.3


def enough_draws(
    fit: Fit,
    progress: Progress | None,
    executor: Executor | None,
    *,
    level: float,
    seed: int,
    requested: int | None,
    weight: float = 1,
    worth: float = 1,
) -> Draws:
    """Return the `requested` draws; by default, a first round and as many more as it calls for.

    A model with less `weight` in an average needs fewer. Each row is `worth` so much of an
    independent one.
    """
    source, batch = fit.source, fit.batch()
    source = source if worth == 1 else replace(source, n=max(round(worth * source.n), 5))

    def draw(size: int, seed: int, start: float, stop: float) -> Draws:
        part = share(progress, start, stop)
        return parameter_draws(source, batch, size, seed=seed, progress=part, executor=executor)

    if requested is not None:
        return draw(requested, seed, 0, 1)
    size = _FEWEST if source.model.family.slow else max(round(weight * _FIRST), _FEWEST)
    size = min(size, max(_FIRST_BUDGET // source.n // 100 * 100, _FOR_HUGE_SAMPLES))
    size = max(size, _BEYOND_AN_END * (checks.fewest_replicates((1 - level) / 2) + 1))
    most = weight * min(_MOST, _BUDGET / source.pit_size) * (not source.model.family.slow)
    first = draw(size - 1, seed, 0, 0.3 if most > size else 1)
    if first.method == "none" or most <= size:
        return first
    variance = _worst_error(fit, first, level) ** 2
    variance *= _CHAINS if first.method == "posterior" else 1
    more = int(np.ceil((min(weight * size * variance / _AIM**2, most) - size) / _FEWEST)) * _FEWEST
    if more <= 0:
        return first
    second = draw(more, int(np.random.default_rng(seed).integers(limits.MAX_SEED)), 0.3, 1)
    if second.method != first.method:
        return second if more > size else first
    theta = np.vstack([first.theta, second.theta])
    return replace(first, theta=theta, failed=first.failed + second.failed)


@np.errstate(all="ignore")
def _worst_error(fit: Fit, draws: Draws, level: float) -> float:
    """Return the largest relative error for the 1st and 99th percentiles and the chances there."""
    ensemble = Ensemble([fit], [draws.theta], np.ones(1), level, in_file_units=True)
    percentiles = ensemble.quantile([0.01, 0.99], upper=False)
    probes = [ensemble.chances(percentiles.average[:, 0], upper=False)]
    probes += [percentiles] * (not ensemble.discrete)
    errors = [each.errors.max(axis=1) / np.diff(each.average[:, 1:])[:, 0] for each in probes]
    return float(np.nan_to_num(errors, posinf=1).max())
