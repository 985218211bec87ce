"""The grid on which a sample was recorded: detected, or built from a step that the user gives."""

import math

import numpy as np

from gofcore.recording.detection import decimals, lattice, logarithms
from gofcore.recording.detection.tally import Tally
from gofcore.recording.grid import EvenGrid, Grid
from gofcore.recording.uneven import LogGrid

_NEIGHBOURS = 4
# The expected ties, as a share of the values and as a count, that make a grid worth keeping.
_RARE_SHARE, _RARE_COUNT, _NEGLIGIBLE_SHARE = 0.005, 0.3, 0.001


def detect(tally: Tally) -> Grid | None:
    """Return the coarsest grid that holds all values, however fine; None if there is none."""
    printed = _printed(tally)
    size = max(-tally.values[0], tally.values[-1])
    if printed is None:
        blurs = [2 * decimals.ROUND_OFF * size]
        if tally.ties:
            # Standardising magnifies round-off, and float32 has far more.
            blurs += [1e-10 * size, 3e-7 * size]
    elif tally.ties:
        low, high = printed.bounds(tally.values[[0, -1]])
        blurs = [float((high - low).max())]
    else:
        return printed
    for blur in blurs:
        if grid := lattice.find(tally, float(blur)):
            return grid
    if isinstance(printed, EvenGrid) and (logs := logarithms.find(tally, printed.step)):
        return logs
    return printed or _logarithms(tally) or _few_values(tally)


def _printed(tally: Tally) -> Grid | None:
    place = decimals.last_place(tally)
    even = None if place is None else decimals.even_grid(tally, place)
    significant = decimals.significant_grid(tally)
    if even is None or significant is None:
        return even or significant
    # Steps of 5 up to 120 also have "two significant digits"; take the grid with wider cells.
    low, high = significant.bounds(tally.thinned(200))
    is_coarser = np.log((high - low) / even.step).mean() > 0
    return significant if is_coarser else even


def _logarithms(tally: Tally) -> Grid | None:
    """Recognise the natural logarithms of rounded values."""
    if not tally.ties or len(tally.values) < 4 or max(-tally.values[0], tally.values[-1]) > 100:
        return None
    recorded = Tally(np.exp(tally.values), tally.counts)
    grid = _printed(recorded) if (np.diff(recorded.values) > 0).all() else None
    if grid is None or grid.step < 1e-8 * recorded.values[-1]:
        return None
    return LogGrid.around(grid, recorded.median)


def _few_values(tally: Tally) -> Grid | None:
    """Two values, each repeated, are neighbours on a grid."""
    if len(tally.values) != 2:
        return None
    step = float(tally.values[1] - tally.values[0])
    return EvenGrid(step, math.remainder(tally.values[0], step))


def matters(grid: Grid, tally: Tally) -> bool:
    """False for a grid so fine that a tie would be rare."""
    values = tally.values
    if values[0] == 0 or len(values) <= _NEIGHBOURS:
        # As a cell, a rounded 0 is possible for a gamma or a Weibull.
        return True
    # The density around each distinct value gives its chance of a tie; point masses do not count.
    index = grid.index(values)
    spans = np.maximum(index[_NEIGHBOURS:] - index[:-_NEIGHBOURS], _NEIGHBOURS)
    share = float(((_NEIGHBOURS - 1) / spans).mean()) / 2
    expected = share * len(values)
    if share > _RARE_SHARE or (expected > _RARE_COUNT and share > _NEGLIGIBLE_SHARE):
        return True
    # A tie that did occur, and that the grid could explain, would look like a lump without it.
    return share > _NEGLIGIBLE_SHARE and 0 < tally.ties < 100 * expected


def with_step(step: float, tally: Tally, detected: Grid | None) -> EvenGrid:
    """Return the grid of this step that suits the values: through them, or else through 0."""
    turns = tally.thinned(10_000) / step
    phase = np.exp(2j * np.pi * (turns % 1)).mean()
    offset = step * float(np.angle(phase)) / (2 * np.pi)
    if isinstance(detected, EvenGrid):
        ratio = step / detected.step
        if round(ratio) >= 1 and abs(ratio - round(ratio)) < 1e-6:
            # Wider cells are unions of the recorded ones, so no value sits on an edge.
            shift = detected.step / 2 if round(ratio) % 2 == 0 else 0.0
            return EvenGrid(step, detected.offset - shift)
    spans_cells = turns[-1] - turns[0] > 1.5
    is_offset = abs(phase) > 0.98 and spans_cells and abs(offset) > 0.05 * step
    return EvenGrid(step, offset if is_offset else 0.0)
