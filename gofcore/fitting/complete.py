"""Strategies for samples that are neither censored nor truncated: exact values, or cells."""

from functools import partial

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.families.triangular import Triangular
from gofcore.distributions.family import Family
from gofcore.distributions.moving_end import MovingEnd
from gofcore.fitting import endpoints, local, newton, triangular
from gofcore.fitting.maximising import maximise, maximum, with_whole_numbers
from gofcore.fitting.problem import Problem, is_for
from gofcore.recording.batch import Batch


def by_formula(problem: Problem[Family]) -> Floats | None:
    """Return the closed form, if the family has one for these samples."""
    if not problem.family.has_formula(problem.batch):
        return None
    return problem.family.formula(_prepared(problem).batch, problem.fixed)


def from_parent(problem: Problem[Family]) -> Floats:
    """Take a few Newton steps from the parent, and keep the regular maxima that they reach."""
    problem, family = problem.packed(), problem.family
    coordinates = family.coordinates(problem.batch, problem.starts(), problem.free)
    theta, status = maximise(problem, coordinates, 15)
    theta[(status != newton.CONVERGED) | ~family.is_regular(theta)] = np.nan
    return theta


def from_guess(problem: Problem[Family]) -> Floats:
    """Search from each sample's own guess, and compare with the rivals that the family names."""
    problem = _prepared(problem)
    if is_for(problem, MovingEnd):
        return endpoints.fit(problem)
    if is_for(problem, Triangular):
        return triangular.fit(problem)
    if problem.family.slow:
        return _of_slow_family(problem)
    family, batch, fixed = problem.family, problem.batch, problem.fixed
    rivals, free = family.boundary_fits(batch, fixed), family.movable(fixed)

    def search(theta: Floats, free: Flags) -> Floats:
        coordinates = family.coordinates(batch, theta, free)
        if rivals:
            coordinates.stop_where(partial(family.nears_boundary, n=batch.n))
        return maximum(problem, coordinates)

    theta = with_whole_numbers(problem, search(family.guess(batch, fixed), free), search)
    if (start := family.second_guess(batch, fixed, theta)) is not None:
        # A likelihood that kept rising has no maximum, whatever the second search finds.
        return np.where(np.isnan(theta), np.nan, problem.best_of(theta, search(start, free)))
    return problem.best_of(theta, *rivals) if rivals else theta


def _of_slow_family(problem: Problem[Family]) -> Floats:
    """scipy's families may have kinks anywhere, and their guess is too slow for replicates."""
    family, batch, fixed, free = problem.family, problem.batch, problem.fixed, problem.free
    if problem.start is not None:
        return local.search(problem, family.feasible(batch, fixed, problem.starts()), free)
    # A simplex can collapse early, so a second search starts where the first one ends.
    return local.search(problem, local.search(problem, family.guess(batch, fixed), free), free)


def _prepared(problem: Problem[Family]) -> Problem[Family]:
    """Pack the samples. For a family of counts, a cell has the likelihood of its whole number."""
    batch = summaries.packed(problem.batch)
    return problem.on(Batch(batch.values, batch.counts) if problem.family.discrete else batch)
