"""The entry to maximum likelihood, and the strategies in the order in which they are tried.

A simulated p-value is valid only if replicates get the estimator that the data got. The data are
always searched for from a guess of their own. A replicate starts from its parent, or has its
likelihood approximated, only where that leads to the same maximum.
"""

from functools import partial

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import MANY_VALUES, Equivalent, Family, quiet
from gofcore.distributions.mixture.family import Mixture, NormalMixture
from gofcore.distributions.model import Model
from gofcore.distributions.moving_end import MovingEnd
from gofcore.distributions.regression.family import Regression
from gofcore.distributions.wrappers.zero_inflated import ZeroInflated
from gofcore.fitting import complete, endpoints, incomplete, regression, zero_inflated
from gofcore.fitting.approximate import midpoints, tabulated
from gofcore.fitting.approximate.stretches import Stretches
from gofcore.fitting.mixture import gumbel, search
from gofcore.fitting.problem import Problem, Strategy, first_success
from gofcore.recording.batch import Batch


@quiet
def estimate(
    model: Model,
    batch: Batch,
    start: Floats | None = None,
    *,
    stretches: Stretches | None = None,
    approximate: bool = True,
) -> Floats:
    """Fit each sample of a batch by maximum likelihood; a row is NaN where the fit failed.

    Parameters
    ----------
    model : Model
    batch : Batch
        Exact values, cells, or censored and truncated rows. Counts need not be whole.
    start : (1, p) array, optional
        The fit that the samples were drawn from.
    stretches : Stretches, optional
        Those of that fit, by which long samples are shortened before the strategies see them.
    approximate : bool
        False turns off every approximation of the likelihood.
    """
    if model.specified:
        return np.tile(model.template, (batch.size, 1))
    problem = Problem(model.family, batch, model.template, start, approximate)
    if approximate and stretches:
        return first_success(problem, [partial(stretches.refit, solve), solve])
    return solve(problem)


def strategies(problem: Problem[Family]) -> list[Strategy]:
    """List the ways to fit a problem. Each gets the samples that the earlier ones leave."""
    family, batch, start = problem.family, problem.batch, problem.start
    if isinstance(family, ZeroInflated):
        return [partial(zero_inflated.fit, solve)]
    if isinstance(family, Regression):
        return [partial(regression.fit, solve)]
    if isinstance(family, Mixture):
        return [search.fit if isinstance(family, NormalMixture) else gumbel.fit]

    near_parent: list[Strategy] = []
    is_large = batch.n >= MANY_VALUES or family.slow
    if start is not None and is_large and family.is_stable(batch, start):
        if problem.approximate and not batch.exact:
            near_parent += [midpoints.refit, tabulated.refit]
        if batch.exact and family.warm_start:
            near_parent += [complete.from_parent]
    if batch.terms:
        return [*near_parent, incomplete.fit]
    if isinstance(family, MovingEnd):
        regular = partial(endpoints.in_regular_form, near_parent)
        return [regular, endpoints.from_steep_parent, complete.from_guess]
    if family.has_formula(batch):
        return [complete.by_formula, complete.from_guess]
    return [*near_parent, complete.from_guess]


def solve(problem: Problem[Family]) -> Floats:
    """Convert to the simplest equivalent family, fit that, and convert the estimates back."""
    steps = []
    while equivalent := problem.family.equivalent(problem.batch, problem.fixed):
        steps.append((problem, equivalent.backward))
        problem = problem.converted(equivalent)
    origin, offset = _origin(problem)
    steps.append((problem, lambda theta: theta + offset))
    if origin:
        shifted = summaries.shifted(problem.batch, -origin)
        problem = problem.converted(Equivalent(problem.family, shifted, lambda at: at - offset))
    theta = first_success(problem, strategies(problem))
    for step, backward in reversed(steps):
        theta = step.family.vetted(backward(theta), step.fixed)
        theta = step.family.corrected(step.batch, step.fixed, theta)
    return theta


def _origin(problem: Problem[Family]) -> tuple[float, Floats]:
    """Return the value to measure the samples from, and its effect on each parameter.

    It is 0 unless they lie so far from 0 that a location has too few digits for small steps.
    """
    family, (first, last) = problem.family, problem.batch.values[0, [0, -1]]
    moves = np.array([parameter.role == "location" for parameter in family.parameters])
    can_move = moves.any() and not isinstance(family, ZeroInflated | Regression | Mixture)
    origin = first if can_move and abs(first) > 1000 * (last - first) else 0.0
    return origin, origin * moves
