"""Newton's method on the log-likelihood of a packed batch."""

from collections.abc import Callable

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Family
from gofcore.fitting import newton
from gofcore.fitting.approximate import narrow_cells
from gofcore.fitting.likelihood import Objective
from gofcore.fitting.problem import Problem

# How often a search is repeated for cells that turn out too wide to count as their midpoints.
_REPEATS = 3


def maximise(
    problem: Problem[Family], coordinates: Coordinates, iterations: int = 200
) -> tuple[Floats, Ints]:
    """Search from the coordinates' origin; return the parameters and how each search ended."""
    family, batch, size = problem.family, problem.batch, problem.batch.size
    if not coordinates.free.any():
        return coordinates.start(), np.full(size, newton.CONVERGED)
    rows, points = np.arange(size), np.zeros((size, coordinates.free.sum()))
    status, narrow = np.zeros(size, dtype=np.int64), None
    if narrow_cells.are_worth_splitting(problem) and narrow_cells.is_smooth(
        problem, coordinates.start()
    ):
        narrow = narrow_cells.marks(family, batch, coordinates.start())
    for attempt in range(_REPEATS + 1):
        if narrow is not None and (attempt == _REPEATS or not narrow_cells.are_most(batch, narrow)):
            narrow = None
        seen = batch if narrow is None else narrow_cells.split(batch, narrow)
        objective = Objective(family, seen, coordinates, rows)
        points[rows], status[rows] = newton.maximise(
            objective, objective.low, objective.high, batch.n, iterations, points[rows]
        )
        if narrow is None:
            break
        reached = coordinates.theta(points[rows], rows)
        too_wide = narrow & ~narrow_cells.marks(family, batch, reached, lenient=True)
        if not (again := np.flatnonzero(too_wide.any(axis=1))).size:
            break
        batch, rows = batch.take(again), rows[again]
        narrow = narrow[again] & narrow_cells.marks(family, batch, reached[again])
    return coordinates.theta(points, slice(None)), status


def maximum(problem: Problem[Family], coordinates: Coordinates) -> Floats:
    """Return the maximum, or NaN for a sample whose likelihood was still rising."""
    if steps := problem.family.ridge_steps:
        return maximise(problem, coordinates, steps)[0]
    theta, status = maximise(problem, coordinates)
    theta[(status == newton.UNFINISHED) | (status == newton.IMPOSSIBLE)] = np.nan
    return theta


def with_whole_numbers(
    problem: Problem[Family], theta: Floats, search: Callable[[Floats, Flags], Floats]
) -> Floats:
    """Round an integer parameter both ways, `search` for the others, and keep the better fit."""
    whole = problem.free & np.array([each.integer for each in problem.family.parameters])
    if not whole.any():
        return theta
    sides = (np.where(whole, f(theta.round(6)), theta) for f in (np.floor, np.ceil))
    return problem.best_of(*(search(each, problem.free & ~whole) for each in sides))
