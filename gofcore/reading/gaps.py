"""The gaps between events, from the times at which they happened."""

from dataclasses import replace
from math import floor, log10, remainder

import numpy as np

from gofcore.arrays import Floats
from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.io.typed import DAY
from gofcore.recording.detection import resolution
from gofcore.recording.detection.tally import Tally
from gofcore.recording.gaps import GapGrid
from gofcore.recording.grid import EvenGrid
from gofcore.recording.sample import Sample
from gofcore.recording.validating import LARGEST

# Rounding both ends of a gap differs from rounding the gap if more than this share of the gaps are
# a step or less, or their sd is under so many steps.
_SHORT_GAPS, _FEW_STEPS = 0.02, 10


def across_midnight(clock: Floats) -> Floats | None:
    """Count times of day on from the first day, if the rows are in order; else return None."""
    for direction in (1, -1):
        moves = direction * np.diff(clock)
        wraps = moves < -DAY / 2
        if (wraps | (moves >= 0)).all() and 10 * wraps.sum() <= len(moves):
            return clock + direction * DAY * np.concatenate([[0], np.cumsum(wraps)])
    return None


def between(events: Sample, n_missing: int) -> Sample:
    """Return the gaps in order of time, each in the row of the event that ends it."""
    name, times = events.name, events.values
    if events.n_censored:
        raise GofError(f"Gaps need the time of every event, but {shown(name)} has limits.")
    order = np.argsort(times, kind="stable")
    moves = np.diff(times)
    is_ordered = (moves >= 0).all() or (moves <= 0).all()
    # Rounding takes off what the subtraction leaves of the times' round-off.
    noise = 4 * float(np.spacing(np.abs(times).max(initial=1.0)))
    gaps = np.round(np.diff(times[order]), floor(-log10(noise)))

    unit = ", in seconds" if events.unit == "s" else ""
    notes = [f"The values are the gaps between the {len(times):,} times in {shown(name)}{unit}."]
    if not is_ordered:
        notes.append("The rows are not in order of time, so they were sorted first.")
    if n_missing:
        notes.append("Where a row has no time, two gaps count as one.")
    found = replace(events.take(order[1:]), values=gaps, name=f"gaps in {name}")
    return replace(found, shown_grid=_grid(gaps)).noting(*notes)


def _grid(gaps: Floats) -> GapGrid | None:
    """Return the recording of gaps between times so coarse that it differs from plain rounding."""
    # Gaps beyond these sizes are refused by every analysis.
    if len(np.unique(gaps)) < 2 or not 1 / LARGEST < gaps.max() < LARGEST:
        return None
    grid = resolution.detect(Tally.of(np.sort(gaps)))
    if not isinstance(grid, EvenGrid) or abs(remainder(grid.offset, grid.step)) > 1e-6 * grid.step:
        return None
    is_coarse = np.mean(gaps < 1.5 * grid.step) > _SHORT_GAPS or gaps.std() < _FEW_STEPS * grid.step
    return GapGrid.of(grid.step, gaps) if is_coarse else None
