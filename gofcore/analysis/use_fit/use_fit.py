"""Use the fit: one model's intervals, or those of an average over several."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypedDict, Unpack, overload

import numpy as np

from gofcore import checks, formatting
from gofcore.advice import Advice
from gofcore.analysis.compare import entries
from gofcore.analysis.compare.comparing import comparison_replicates
from gofcore.analysis.compare.frame import Comparison
from gofcore.analysis.compare.ranking import Ranking
from gofcore.analysis.compare.weights import weights
from gofcore.analysis.fit.fitting import fit, model_for
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.fit.usual import usual_model
from gofcore.analysis.threshold.threshold_fit import ThresholdFit
from gofcore.analysis.use_fit.averaging import AveragedFit
from gofcore.analysis.use_fit.intervals import FitIntervals
from gofcore.analysis.use_fit.model_free import band_of, no_band
from gofcore.analysis.use_fit.precision import enough_draws
from gofcore.analysis.use_fit.tails import tail_intervals
from gofcore.arrays import Seed
from gofcore.calibration.running import Progress, checked_progress, share
from gofcore.calibration.side_by_side import side_by_side
from gofcore.calibration.source import Held
from gofcore.distributions.model import Model
from gofcore.errors import GofError
from gofcore.recording.observed import with_dependence

LEVEL_RANGE = (0.5, 0.999)


class _Options(TypedDict, total=False):
    level: float
    resolution: str | float
    dependence: str
    at: Mapping[str, object] | None
    replicates: int | None
    seed: Seed
    progress: Progress | None
    executor: Executor | None


@overload
def use_fit(x: Any, model: str | Model = ..., **options: Unpack[_Options]) -> FitIntervals: ...
@overload
def use_fit(
    x: Any, model: list[Any] | tuple[Any, ...], **options: Unpack[_Options]
) -> AveragedFit: ...
@overload
def use_fit(x: Any, model: Any, **options: Unpack[_Options]) -> FitIntervals | AveragedFit: ...
def use_fit(
    x: Any,
    model: Any = None,
    *,
    level: float = 0.95,
    resolution: str | float = "auto",
    dependence: str = "auto",
    at: Mapping[str, object] | None = None,
    replicates: int | None = None,
    seed: Seed = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> FitIntervals | AveragedFit:
    """Fit a model, and find how far its parameters, and the answers from it, can be trusted.

    Parameters
    ----------
    x : array_like, Sample or ThresholdFit
        The values, in one dimension. A fitted tail brings its own model; the answers are then about
        all the values, and allow for the error of the tail's share.
    model : str, model or frozen scipy distribution; or a list of them
        By default the normal. In a string, named parameters are fixed. The answers of a list, or
        of a comparison's shortlist, are averaged with the weights of `compare`. A `Fit` of other
        values keeps its parameters and their intervals, and `x` only tests it.
    level : float
        The confidence level of every interval, from 0.5 to 0.999.
    at : dict, optional
        Given other columns, a value of each: the rows that percentiles and chances are for. By
        default they are for a typical row.
    replicates : int, optional
        For each model. By default, enough to bring a limit's Monte Carlo error under 2% of the
        interval's width: from 1,999 to 19,999, and fewer for over 50,000 values.
    resolution, dependence, seed, progress, executor
        As in `goodness_of_fit`.

    Returns
    -------
    FitIntervals
        With ``intervals`` for the parameters, and the questions `percentile`, `exceedance`,
        `below`, `outside`, `tolerance`, `capability`, `mean`, `shortfall` and `return_level`.
    AveragedFit
        For a list, with the same questions, ``weights`` and ``members``.

    Examples
    --------
    >>> import numpy as np
    >>> import gofcore as gof
    >>> x = np.random.default_rng(0).normal(70, 10, size=200)
    >>> low, high = gof.use_fit(x, "normal").percentile(99).interval
    >>> low < 70 + 2.326 * 10 < high
    True
    """
    level, seed = checks.number("level", level, *LEVEL_RANGE), checks.seed(seed)
    report, count = checked_progress(progress), _checked_replicates(replicates, level)
    settings: dict[str, Any] = {"level": level, "seed": seed, "requested": count}
    if isinstance(x, ThresholdFit):
        if model is not None or at is not None or resolution != "auto":
            raise GofError("A fitted tail brings its model, rows and resolution. Give it alone.")
        found = tail_intervals(x, dependence, progress, executor, **settings)
        report(1.0)
        return found
    model = model.shortlist if isinstance(model, Comparison) else model
    model = usual_model(x) if model is None else model
    x, several = with_dependence(x, dependence), entries.are_several(model)
    asked = list(model) if several else [model]
    fits = _fits(x, asked, resolution) if several else [fit(x, model, resolution=resolution)]
    fits = fits if at is None else [each.at(at) for each in fits]
    observed = fits[0].observed
    # Away from the typical row, the error of the effects moves all the adjusted values together.
    band = no_band(observed, level) if at else band_of(observed, level, share(progress, 0, 0.05))
    # A fit of other values is held, and is as uncertain as those values left it.
    earlier = {str(Held(m.source)): m for m in asked if isinstance(m, Fit) and not m.conditional}
    shares = weights(fits).tolist() if len(fits) > 1 else [1.0]

    def member(fitted: Fit, weight: float, part: Progress) -> FitIntervals:
        origin = earlier[str(fitted.model)] if isinstance(fitted.model, Held) else fitted
        try:
            draws = enough_draws(origin, part, executor, weight=weight, **settings)
        except GofError as refusal:
            if not several:
                raise
            raise _left_in(entries.naming(fitted.model, refusal.message)) from None
        return FitIntervals(fitted, draws, band=band, **settings)

    jobs = [partial(member, *pair) for pair in zip(fits, shares, strict=True)]
    members = {str(each.fit.model): each for each in side_by_side(jobs, share(progress, 0.05, 1))}
    report(1.0)
    return AveragedFit(members, band=band, **settings) if several else members[str(fits[0].model)]


def average_shortlist(x: Any, ranking: Ranking, **running: Any) -> AveragedFit:
    """Average over a comparison's shortlist, with its level, seed and number of replicates.

    `running` may also have the resolution and `at`.
    """
    count, alpha = ranking.replicates, ranking.alpha
    # A comparison with its own default number of replicates leaves the average its default too.
    if count != comparison_replicates(None, ranking.observed.n, alpha):
        running["replicates"] = max(count, checks.fewest_replicates(alpha / 2))
    models = [each.fit.model for each in ranking.shortlist]
    return use_fit(x, models, level=round(1 - alpha, 12), seed=ranking.seed, **running)


def _fits(x: Any, asked: list[Any], resolution: str | float) -> list[Fit]:
    """Fit each model once, on the likelihood that `compare` would give them."""
    if not asked:
        raise GofError(
            "There is no model to average over. An empty shortlist means that the tests rule out "
            "every model: read percentiles off the confidence band, which needs none, or name a "
            "model."
        )
    if len(asked) > entries.MAX_MODELS:
        raise GofError(f"Average over at most {entries.MAX_MODELS} models; got {len(asked):,}.")
    models = list(dict.fromkeys(model_for(x, each) for each in asked))
    observed = entries.observe_for_all(x, resolution, models)
    models = list(dict.fromkeys(entries.as_fitted(observed, model) for model in models))
    try:
        fits = [entries.comparable_fit(observed, model) for model in models]
    except GofError as refusal:
        raise _left_in(refusal.message) from None
    for reason in entries.without_a_mass(fits).values():
        raise _left_in(reason)
    for each in fits:
        if not np.array_equal(each.observed.recorded.values, fits[0].observed.recorded.values):
            raise _left_in("von_mises cuts the circle elsewhere, so its percentiles mean others.")
        if not math.isfinite(each.loglik):
            raise _left_in(each.cautions[0] if each.cautions else f"{each.model} is impossible.")
    return fits


def _left_in(reason: str) -> GofError:
    return GofError(f"{reason} Leave it out of the models to average over.")


def _checked_replicates(requested: object, level: float) -> int | None:
    if requested is None:
        return None
    count, fewest = checks.replicates(requested), checks.fewest_replicates((1 - level) / 2)
    if count < fewest:
        refusal = (
            f"A {formatting.percent(level, 9)} interval needs at least {fewest:,} replicates; "
            f"got {count:,}. Ask for more, or for a lower level."
        )
        raise GofError(Advice(refusal, {f"Use {fewest:,} replicates": {"replicates": fewest}}))
    return count
