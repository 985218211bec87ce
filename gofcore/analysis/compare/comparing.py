"""What fits better? Every family that suits a sample, on one likelihood."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from gofcore import checks, limits
from gofcore.advice import remedies_of
from gofcore.analysis.almost.almost_fit import measure
from gofcore.analysis.compare import entries
from gofcore.analysis.compare.frame import Comparison
from gofcore.analysis.compare.ranking import Candidate
from gofcore.analysis.compare.standings import Standings
from gofcore.analysis.compare.suggesting import suggested
from gofcore.analysis.fit.fitting import model_for
from gofcore.analysis.goodness.goodness_of_fit import verdict_of
from gofcore.analysis.goodness.testing import Plan
from gofcore.analysis.threshold.threshold_fit import threshold_fit
from gofcore.arrays import Seed
from gofcore.calibration.running import Progress, checked_progress, share
from gofcore.calibration.side_by_side import side_by_side
from gofcore.checks import can_reject
from gofcore.distributions.families.symmetric import Normal
from gofcore.distributions.mixture.family import NormalMixture
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.distributions.registry import USUAL
from gofcore.distributions.regression.links import families_for
from gofcore.errors import GofError
from gofcore.fitting.mixture import spurious
from gofcore.recording.observed import with_dependence
from gofcore.remarks import Note

ALL = "all"

# Each model gets the largest of these replicate counts for which count × n is within the budget.
_REPLICATES, _VALUE_BUDGET = (999, 499, 199), 5_000_000
# At least this many replicates are expected beyond the critical value.
_IN_THE_TAIL = 5
_FEWEST_RESAMPLES = 200
# Mixtures of up to 3 components are always tried, and larger ones while the BIC keeps falling.
_USUAL_COMPONENTS, _MOST_COMPONENTS = 3, 5
_FITTING_SHARE, _FEWEST_FOR_A_TAIL = 0.05, 100


def compare(
    x: Any,
    models: Any = None,
    *,
    alpha: float = 0.05,
    resolution: str | float = "auto",
    dependence: str = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Comparison:
    """Fit and test many models on one sample, say which the data cannot tell apart, and choose.

    All rows share one likelihood, so families of counts and continuous ones can be compared. A
    row's numbers do not depend on the other rows, but for its weight and distance from the best.

    Parameters
    ----------
    x : array_like or Sample
        The values, in one dimension.
    models : list of models, optional
        By default the usual families, normal mixtures of 2 to 5 components, and the special
        families that the data suggest; in a list, ``"all"`` stands for those. A model that cannot
        have produced the data is left out.
    alpha : float
        The level of the verdicts and of the bounds ε*.
    replicates : int, optional
        For each model. By default 999; fewer for over 5,000 values, and more for a small `alpha`.
    resolution, dependence, seed, progress, executor
        As in `goodness_of_fit`.

    Returns
    -------
    DataFrame
        Sorted by BIC, with the columns model, n_params, loglik, aic, bic, delta_aic, delta_bic,
        pvalue, pvalue_error, epsilon_star, improvement (G*), outcome, adequate and weight. It also
        has `shortlist`, `recommended`, `recommendation`, `left_out`, `fits`, `notes`, `warnings`
        and ``plot()``. ``use_fit(x, table.shortlist)`` averages over the shortlist.

    Raises
    ------
    GofError
        For bad input, and when no model can be fitted.

    Examples
    --------
    >>> import gofcore as gof
    >>> waiting = gof.read_sample(gof.demo_file("faithful"), column="waiting")
    >>> gof.compare(waiting, ["normal", "gamma", "normal_mixture(k=2)"], replicates=199).recommended
    'normal_mixture(k=2)'
    """
    steps = stream_comparison(
        with_dependence(x, dependence),
        models,
        alpha=alpha,
        resolution=resolution,
        replicates=replicates,
        seed=seed,
        progress=progress,
        executor=executor,
    )
    return Comparison.of(deque(steps, maxlen=1)[0])


def stream_comparison(
    x: Any,
    models: Any = None,
    *,
    alpha: float = 0.05,
    resolution: str | float = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Iterator[Standings]:
    """Yield `compare`'s standings as they grow: after each fit, then each test, best BIC first."""
    report = checked_progress(progress)
    options: dict[str, Any] = {"resolution": resolution, "replicates": replicates, "seed": seed}
    for standings, done in stream_fits(x, models, alpha=alpha, **options):
        report(_FITTING_SHARE * done)
        if standings.candidates:
            yield standings

    rows = standings.candidates
    jobs = [partial(_completed, standings, row, executor=executor) for row in rows]
    with closing(side_by_side(jobs, share(progress, _FITTING_SHARE, 1))) as completed:
        for row, own in zip(rows, completed, strict=True):
            if row.name in own:
                standings = standings.with_row(own[row.fit.model])
            else:
                standings = standings.without(row.fit.model, own.left_out[row.name])
            if standings.candidates:
                yield _with_tail(standings, executor) if standings.finished else standings
    if not standings.candidates:
        reasons = " ".join(list(standings.left_out.values())[:3])
        raise GofError(f"No model is left to compare. {reasons}")


def _with_tail(standings: Standings, executor: Executor | None) -> Standings:
    """Where every model of all the values is rejected, see whether their tail can be had."""
    if standings.passes or standings.observed.n < _FEWEST_FOR_A_TAIL:
        return standings
    count = max(
        min(standings.replicates, _REPLICATES[-1]), checks.fewest_replicates(standings.alpha)
    )
    options: dict[str, Any] = {
        "alpha": standings.alpha,
        "seed": standings.seed,
        "executor": executor,
    }
    try:
        tail = threshold_fit(standings.observed, "generalized_pareto", replicates=count, **options)
    except GofError:
        return standings
    return replace(standings, tail=tail)


def stream_fits(
    x: Any,
    models: Any = None,
    *,
    alpha: float = 0.05,
    resolution: str | float = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
) -> Iterator[tuple[Standings, float]]:
    """Yield the untested standings after each fit, with the share of the fits that is done."""
    alpha, seed = checks.probability("alpha", alpha), checks.seed(seed)
    usual, named = _chosen_models(x, ALL if models is None else models)
    observed = entries.observe_for_all(x, resolution, [*usual, *named])
    count = comparison_replicates(replicates, observed.n, alpha)
    standings = Standings(observed, count, max(_FEWEST_RESAMPLES, (count + 1) // 5), seed, alpha)
    standings = replace(standings, named=tuple(entries.as_fitted(observed, m) for m in named))

    if observed.given:
        usual = [model for model in usual if model.family.name in families_for(observed.given)]
    waiting = deque([*((model, True) for model in usual), *((model, False) for model in named)])
    total, done, suggests = len(waiting), 0.0, bool(usual)
    while waiting:
        model, unasked = waiting.popleft()
        standings = _fitted(standings, model, cautious=unasked)
        if unasked and (larger := _larger_mixture(standings, model)):
            waiting.appendleft((larger, True))
        if suggests and not (waiting and waiting[0][1]):
            waiting.extendleft((as_model(each), True) for each in suggested(standings))
            suggests = False
        done = max(done, 1 - len(waiting) / total)
        yield standings, done


def including(
    standings: Standings,
    model: Model,
    *,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Standings:
    """Return a finished comparison with one more model."""
    if model in standings:
        return standings
    standings = _fitted(standings, model, cautious=False)
    if model not in standings:
        return standings
    return _completed(standings, standings[model], progress, executor)


def comparison_replicates(requested: object, n: int, alpha: float) -> int:
    """Return the number of replicates for each model, which must be able to reject at `alpha`."""
    if requested is None:
        usual = next((r for r in _REPLICATES if r * n <= _VALUE_BUDGET), _REPLICATES[-1])
        count = max(usual, math.ceil(min(_IN_THE_TAIL / alpha, limits.MAX_REPLICATES)) - 1)
    else:
        count = checks.replicates(requested)
    if not can_reject(count, alpha):
        raise GofError(
            f"With {count:,} replicates no p-value can be as small as alpha = {alpha:g}, so no "
            "model could be rejected. Use more replicates, or a larger alpha."
        )
    return count


def _chosen_models(x: Any, models: Any) -> tuple[list[Model], list[Model]]:
    """Return the models that "all" stands for, if it is asked for, and those that are named."""
    asked = list(models) if entries.are_several(models) else [models]
    if not 0 < len(asked) <= entries.MAX_MODELS:
        raise GofError(
            f"Name 1 to {entries.MAX_MODELS} models, or leave `models` out to compare all."
        )
    named = [each for each in asked if not (isinstance(each, str) and each == ALL)]
    if len(named) == len(asked):
        return [], [model_for(x, each) for each in named]
    mixtures = [NormalMixture(k) for k in range(2, _USUAL_COMPONENTS + 1)]
    usual = [Model(family) for family in dict.fromkeys([*USUAL, *mixtures])]
    return usual, [model_for(x, each) for each in named]


def _larger_mixture(standings: Standings, model: Model) -> Model | None:
    """Return the mixture with one more component, if this one is the best so far."""
    k = model.family.components
    if not (_USUAL_COMPONENTS <= k < _MOST_COMPONENTS and isinstance(model.family, NormalMixture)):
        return None
    ranked = (candidate.fit.model for candidate in standings.candidates)
    best = next((each for each in ranked if isinstance(each.family, Normal | NormalMixture)), None)
    return Model(NormalMixture(k + 1)) if best == model else None


def _fitted(standings: Standings, model: Model, *, cautious: bool) -> Standings:
    """Add a model's row, or its reason. `cautious` is for a model that nobody asked for."""
    if model in standings:
        return standings
    model = entries.as_fitted(standings.observed, model)
    # A component of two or three values can be narrow enough to win on likelihood by chance.
    k = model.family.components
    if cautious and (lack := spurious.shortage(standings.observed.known, k)):
        return standings.without(model, f"{model} {lack}")
    try:
        fitted = entries.comparable_fit(standings.observed, model)
    except GofError as refusal:
        return standings.without(model, refusal.message)
    standings = standings.with_row(Candidate(fitted, remarks=fitted.cautions))
    for other, reason in entries.without_a_mass(
        [each.fit for each in standings.candidates]
    ).items():
        standings = standings.without(other, reason)
    return standings


def _completed(
    standings: Standings, candidate: Candidate, progress: Progress | None, executor: Executor | None
) -> Standings:
    standings = with_test(standings, candidate, share(progress, 0, 0.8), executor)
    if candidate.name not in standings:
        return standings
    return with_distance(
        standings, standings[candidate.fit.model], share(progress, 0.8, 1), executor
    )


def with_test(
    standings: Standings,
    candidate: Candidate,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Standings:
    """Give a row its p-value, or leave it out if its replicates cannot be refitted."""
    fitted = candidate.fit
    plan = Plan("verdict", standings.replicates, standings.seed, standings.alpha, executor)
    try:
        result = verdict_of(fitted, plan, progress)
    except GofError as refusal:
        return standings.without(fitted.model, entries.naming(fitted.model, refusal.message))
    tested = replace(candidate, pvalue=result.pvalue, replicates=result.replicates - result.failed)
    # A note with a remedy may say under which reading of the rows the model passed.
    notes = [note for note in result.notes if remedies_of(note)]
    return standings.with_row(_remarking(tested, [*result.provisos, *result.warnings, *notes]))


def with_distance(
    standings: Standings,
    candidate: Candidate,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Standings:
    """Give a row its ε*, or a remark on why it has none."""
    size, seed = standings.resamples, standings.seed
    try:
        (almost,) = measure(candidate.fit, (1,), size, seed, progress=progress, executor=executor)
    except GofError as refusal:
        return standings.with_row(
            _remarking(candidate, [Note(f"There is no ε*. {refusal.message}")])
        )
    return standings.with_row(replace(candidate, almost=almost))


def _remarking(candidate: Candidate, remarks: Iterable[str]) -> Candidate:
    """Add the remarks that are the model's own, and not the data's."""
    observed = candidate.fit.observed
    shared = {*observed.notes, *(concern.text for concern in observed.concerns)}
    own = [each for each in remarks if each not in shared]
    return replace(candidate, remarks=tuple(dict.fromkeys([*candidate.remarks, *own])))
