"""Strategies for censored and truncated samples, for which no closed form holds."""

from functools import partial

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.families.triangular import Triangular
from gofcore.distributions.family import Family
from gofcore.distributions.moving_end import MovingEnd
from gofcore.fitting import complete, endpoints, local, triangular
from gofcore.fitting.maximising import with_whole_numbers
from gofcore.fitting.problem import Problem, first_success, is_for

# With this many rows that are bounded on both sides, three parameters have a single maximum.
_MANY_BOUNDED = 30


def fit(problem: Problem[Family]) -> Floats:
    """Search from the parent if the maximum is unique, and otherwise from several starts."""
    free = problem.free
    # A slow family cannot afford its starts for every replicate.
    if problem.start is not None and (problem.family.slow or _has_one_maximum(problem)):
        start = problem.starts()
    else:
        starts = {each.tobytes(): each for each in _starts(problem)}.values()
        start = problem.best_of(*(_search(problem, each, free, rough=True) for each in starts))
    return with_whole_numbers(problem, _search(problem, start, free), partial(_search, problem))


def _has_one_maximum(problem: Problem[Family]) -> bool:
    """Say whether a search from the parent finds what one from all the starts would."""
    assert problem.start is not None
    # Far along a ridge the likelihood is level, and shows no way back to a higher maximum.
    if is_for(problem, MovingEnd) and endpoints.has_curved_ridge(problem, problem.start)[0]:
        return False
    bounded = sum(
        np.sum(summaries.counts_of(term) * np.isfinite(term.high - term.low))
        for term in problem.batch.terms
    )
    is_large = problem.free.sum() < 3 or bounded >= problem.batch.size * _MANY_BOUNDED
    return bool(is_large and problem.family.is_regular(problem.start)[0])


def _starts(problem: Problem[Family]) -> list[Floats]:
    """Return the family's guesses, and its fit to exact values that stand in for the rows."""
    family, batch, fixed = problem.family, problem.batch, problem.fixed
    first, *others = family.starts(batch, fixed)
    exact = Problem(family, family.stand_ins(batch, fixed), fixed, None, problem.approximate)
    return [first, first_success(exact, [complete.by_formula, complete.from_guess]), *others]


def _search(problem: Problem[Family], theta: Floats, free: Flags, *, rough: bool = False) -> Floats:
    if is_for(problem, MovingEnd):
        return endpoints.search(problem, theta, free, rough=rough)
    if is_for(problem, Triangular):
        return triangular.search(problem, theta, free, rough=rough)
    return local.search(problem, theta, free, rough=rough)
