"""Is the model close enough? The almost goodness-of-fit test of Baíllo and Cárcamo (2024)."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import astuple, replace
from functools import partial
from typing import Any

import numpy as np

from gofcore import checks, formatting
from gofcore.advice import OTHER_FAMILIES, Advice, Remedy
from gofcore.analysis.almost.bound import checked_level, too_long_a_tail
from gofcore.analysis.almost.result import AlmostFit
from gofcore.analysis.almost.scope import Scope
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.result import Fit
from gofcore.arrays import Seed
from gofcore.calibration.resampling import Resamples, resample, resample_in_range
from gofcore.calibration.running import Progress
from gofcore.calibration.source import Source
from gofcore.distributions.windowed import windowed
from gofcore.errors import GofError
from gofcore.methods.agof.distance import FINE, Mesh, distance_from_mean
from gofcore.methods.agof.observed_range import ObservedRange, Overlapping
from gofcore.methods.agof.unseen_tails import UnseenTail
from gofcore.recording.incomplete.tallied import Tallied
from gofcore.recording.observed import with_dependence

DEFAULT_RESAMPLES = 2000
# Leaving out more resamples than this would make the bound mean little.
_MOST_INFINITE, _MOST_FAILED = 0.05, 0.5
_MANY_FAILED = 0.01
_LARGEST_USEFUL_POWER = 1000


def almost_fit(
    x: Any,
    model: Any = "normal",
    p: float = 1,
    alpha: float = 0.05,
    replicates: int = DEFAULT_RESAMPLES,
    seed: Seed = 0,
    *,
    bootstrap: int = 3,
    resolution: str | float = "auto",
    dependence: str = "auto",
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> AlmostFit:
    """Bound the distance between the distribution behind a sample and a model.

    An ordinary test can only fail to find a difference. This one can show that the difference is
    small: with confidence 1 − `alpha`, the L^p distance between the true CDF and the fitted
    model's is below ε*. If the data's tail may be too long for any bound, ε* is withheld: it is
    infinite, and the sentence says why.

    Parameters
    ----------
    x : array_like or Sample
        The values, in one dimension. If they are censored, truncated or grouped, the distance is
        taken over their observed range only: see `AlmostFit.scope`.
    model : str, model or frozen scipy distribution
        Free parameters are fitted by maximum likelihood, to the sample and to each resample.
    p : float
        At least 1. With 1 the distance is the area between the CDFs; more gives the tails less say.
    alpha : float
        The level of the test.
    replicates : int
        The number of bootstrap resamples.
    bootstrap : {3, 2, 1}
        3 bounds the distance to the fitted model. 1 and 2 are the paper's, and bound the distance
        to the family's best member, which is unknown: 1 by a quantile of the resampled distances,
        and 2, which keeps its level better, by their standard deviation. The result holds all.
    resolution : "auto" or float
        The step in which the values were recorded. The model is rounded alike, so that rounding is
        no distance; 0 treats the values as exact, as the paper does.
    dependence, seed, progress, executor
        As in `goodness_of_fit`.

    Returns
    -------
    AlmostFit

    Raises
    ------
    GofError
        For bad input, and when the model's tails make the distance infinite for this `p`.

    References
    ----------
    Baíllo, A. and Cárcamo, J. (2024). Almost goodness-of-fit tests.

    Examples
    --------
    >>> import gofcore as gof
    >>> waiting = gof.read_sample(gof.demo_file("faithful"), column="waiting")
    >>> found = gof.almost_fit(waiting, "normal", replicates=200)
    >>> found.close, found.within(5).shown
    (False, True)
    """
    p, replicates, seed = checks.number("p", p, 1), checks.replicates(replicates), checks.seed(seed)
    alpha, bootstrap = checked_level(alpha, bootstrap, replicates)
    fitted = fit(with_dependence(x, dependence), model, resolution=resolution)
    (result,) = measure(fitted, (p,), replicates, seed, progress=progress, executor=executor)
    return result.at(alpha, bootstrap)


def measure(
    fitted: Fit, powers: tuple[float, ...], replicates: int, seed: int, **running: Any
) -> list[AlmostFit]:
    """Return a fit's result for each p, from one set of resamples; the arguments are checked.

    `running` has any progress and executor.
    """
    observed, model, theta = fitted.observed, fitted.model, fitted.theta
    observed.require_numbers("A distance between distributions")
    recording, family, scope = observed.recording, model.family, None
    tails: list[UnseenTail] = []
    if recording.hidden:
        seen = ObservedRange.of(Tallied.of(observed.known), recording)
        values, counts, family = seen.values, seen.estimate, windowed(family, seen.window)
        scope = Scope(values, counts, seen.window, seen.edges, isinstance(seen, Overlapping))
        meshed, resampled = partial(seen.mesh, recording), partial(resample_in_range, seen)
    else:
        values, tallies = np.unique(observed.values, return_counts=True)
        counts = tallies.astype(float)
        meshed = partial(Mesh.around, values, counts, recording)
        tails = [UnseenTail.beyond(values, counts, recording, side) for side in (-1, 1)]
        resampled = partial(resample, values, counts, tails)
        _check_tail(fitted, tails, min(powers))
    sizes = []
    for p in powers:
        mesh = meshed(family, theta, p, FINE)
        found = mesh.distances(mesh.curves(family, theta), counts[None] / counts.sum(), p)
        sizes.append((float(found[0]), distance_from_mean(values, counts, p)))
        _check_sizes(fitted, p, *sizes[-1])
        del mesh  # for a million values, most of the memory in use
    source = Source(model, theta, recording, observed.n, fitted.serial)
    every = resampled(source, powers, replicates, seed=seed, **running)
    results = []
    for p, (distance, baseline), resamples in zip(powers, sizes, every, strict=True):
        _check_resamples(fitted, tails, p, resamples, replicates)
        why_withheld = ""
        if any(tail.may_be_infinite(p) for tail in tails):
            why_withheld = Advice(too_long_a_tail(tails[0], p), _higher_power(fitted, tails, p))
        heavy = resamples.infinite > 0 or _fails_moment_condition(fitted, tails, p)
        result = AlmostFit(
            fit=fitted,
            p=p,
            baseline=baseline,
            bootstraps=replace(
                resamples.bootstraps, distance=distance, unbounded=bool(why_withheld)
            ),
            noise=float(np.quantile(resamples.noise, 0.95)),
            replicates=replicates,
            failed=resamples.failed + resamples.infinite,
            seed=seed,
            notes=(*fitted.notes, *_notes(fitted, scope, resamples, replicates)),
            cautions=fitted.warnings,
            why_withheld=why_withheld,
            fails_moment_condition=heavy and not scope,
            many_failed=resamples.failed > _MANY_FAILED * replicates,
            scope=scope,
        )
        results.append(result)
    return results


def _check_tail(fitted: Fit, tails: Sequence[UnseenTail], p: float) -> None:
    family = fitted.model.family
    if family.tail_index(fitted.theta) * p <= 1:
        text = (
            f"The L{p:g} distance to this {family.title} model is infinite, because its tail is so "
            "long. A higher power of the distance gives the tail less say."
        )
        raise GofError(Advice(text, _higher_power(fitted, tails, p)))


def _higher_power(fitted: Fit, tails: Sequence[UnseenTail], above: float) -> list[Remedy]:
    """Offer the least whole power at which neither the model's tail nor the data's is in doubt."""
    index = fitted.model.family.tail_index(fitted.theta)
    for p in range(math.floor(above) + 1, _LARGEST_USEFUL_POWER + 1):
        if index * p > 2 and not any(tail.may_be_infinite(p) for tail in tails):
            options = {"page": "almost-fit", "p": float(p), "bootstrap": 3}
            return [Remedy(f"Use the L{p} distance", options)]
    return [OTHER_FAMILIES]


def _check_sizes(fitted: Fit, p: float, distance: float, baseline: float) -> None:
    if not baseline > 0:
        raise GofError("All the values are the same, so there is no spread to measure against.")
    if not math.isfinite(distance / baseline) or not math.isfinite(baseline):
        raise GofError(
            f"The L{p:g} distance to {fitted.model} is too large to compute. Check its parameters "
            "against the data's scale, or try another family."
        )


def _check_resamples(
    fitted: Fit, tails: Sequence[UnseenTail], p: float, resamples: Resamples, replicates: int
) -> None:
    title = fitted.model.family.title
    if resamples.infinite > _MOST_INFINITE * replicates:
        text = (
            f"The data cannot rule out an infinite L{p:g} distance: for "
            f"{formatting.percent(resamples.infinite / replicates, 2)} of the resamples, the "
            f"{title} fit has too heavy a tail. A higher power gives the tail less say."
        )
        raise GofError(Advice(text, _higher_power(fitted, tails, 2 * p)))
    finite = all(np.isfinite(x).all() for x in (resamples.noise, *astuple(resamples.bootstraps)))
    if resamples.failed > _MOST_FAILED * replicates or not finite:
        text = (
            f"The {title} model could not be fitted to most resamples of these values, so its "
            "distance has no bound. Fix a parameter, or choose a simpler family."
        )
        raise GofError(Advice(text, [OTHER_FAMILIES]))


def _notes(fitted: Fit, scope: Scope | None, resamples: Resamples, replicates: int) -> list[str]:
    observed = fitted.observed
    refitted = "" if fitted.model.specified else ", each fitted again"
    series = " with their serial dependence" * observed.serial
    notes = [f"ε* rests on {replicates:,} resamples of the data{series}{refitted}."]
    notes += [
        f"The model is taken as {loss} like the data, so that rounding itself is no distance."
        for loss in fitted.losses
        if loss not in observed.recording.hidden and not fitted.conditional
    ]
    if scope:
        notes.append(scope.note)
    if resamples.groups:
        notes.append(
            f"The fit and the distance use all {observed.n:,} values. Each resample has that size "
            f"too, and is drawn as counts on {resamples.groups:,} groups of neighbouring values."
        )
    if resamples.failed:
        notes.append(f"The fit failed for {resamples.failed:,} of the resamples, now left out.")
    if resamples.infinite:
        notes.append(
            f"Left out: {formatting.counted(resamples.infinite, 'refit')} at an infinite distance."
        )
    return notes


def _fails_moment_condition(fitted: Fit, tails: Sequence[UnseenTail], p: float) -> bool:
    """Whether (14), which the paper's bootstraps need, is in doubt for the model or the data."""
    heavy_model = fitted.model.family.tail_index(fitted.theta) * p <= 2
    return heavy_model or any(tail.may_be_infinite(p / 2) for tail in tails)
