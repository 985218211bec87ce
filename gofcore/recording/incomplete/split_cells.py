"""Limits that split a cell of rounded values, such as ">80" among values in steps of 5.

Applied to the true values, that limit cuts at 80. Applied to the rounded ones it cuts at 82.5, or
as ">=80" at 77.5. Only a cut at 77.5, with the 80s counted as beyond it, is true in all three.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gofcore import formatting
from gofcore.arrays import Flags, Floats
from gofcore.recording.base import Recording
from gofcore.recording.grid import Grid
from gofcore.recording.incomplete.from_sample import FEWEST_EVENTS
from gofcore.recording.incomplete.kinds import Incomplete
from gofcore.recording.sample import Sample
from gofcore.recording.uneven import DirectedGrid

# With fewer values than this in a cell, no test or estimate notices half of them.
_TELLING = 3
# Another reading is worth a test if the wrong one would add this much to a χ².
_NOTICEABLE = 0.2


@dataclass(frozen=True)
class _Limits:
    """Limits with their cells. `side` is 1 for upper limits, and -1 for lower ones.

    A cell's `inner` edge faces the values that are seen. Cells are numbered outwards.
    """

    values: Floats
    side: int
    cells: Floats
    inner: Floats
    outer: Floats
    #: How far through its cell each limit lies, from 0 to 1; NaN if it is in no doubt.
    depth: Floats

    @classmethod
    def of(cls, values: Floats, side: int, grid: Grid) -> "_Limits":
        finite = np.where(np.isfinite(values), values, 0.0)
        inner, outer = grid.bounds(finite)[::side]
        depth = ((finite - inner) / (outer - inner)).round(6)
        # Rounding down or up puts the recorded value itself on an edge.
        is_recorded = np.abs(grid.snap(finite) - finite) <= 1e-6 * np.abs(outer - inner)
        in_doubt = np.isfinite(values) & (is_recorded | ((depth > 0) & (depth < 1)))
        cells = side * grid.index(finite)
        return cls(values, side, cells, inner, outer, np.where(in_doubt, depth, np.nan))

    @property
    def in_doubt(self) -> Flags:
        return ~np.isnan(self.depth)

    def safe_edges(self, marked: Flags, steps_inside: Floats) -> Floats | None:
        """Return where the marked limits can be said to cut, or None if they may stay.

        `steps_inside` is the number of cells between each seen value and its limit.
        """
        here, beside, further = (np.count_nonzero(steps_inside == k) for k in range(3))
        if (self.depth[marked] == 0).all():
            # A value that is seen in a cell wholly beyond its limit was rounded first.
            return self.outer if here else None
        if (self.depth[marked] == 1).all() and here:
            return None
        return self.inner if max(here, (beside + further) / 2) >= _TELLING else None


def with_whole_cells(sample: Sample, recording: Recording) -> Sample:
    """Return the sample with its limits on the edges of cells; itself, if none needs to move."""
    if not isinstance(recording, Grid) or not (sample.n_censored or sample.truncated):
        return sample
    if isinstance(recording, DirectedGrid) and not sample.rounding_stated:
        sample = _redirected(sample, recording)
    for side in (-1, 1):
        sample = _truncated(sample, recording, side) if sample.truncated else sample
    for side in (-1, 1):
        sample = _pooled(sample, recording, side) if sample.n_censored else sample
    return sample


def _truncated(sample: Sample, grid: Grid, side: int) -> Sample:
    """Leave out the rows in the cell at their truncation, and truncate at its edge."""
    assert sample.truncated is not None
    ends = sample.truncated[side > 0]
    # No rounding lets in values beyond 0, and zero-inflated models need the zeros.
    is_zero = (ends == 0) & (sample.recorded is None)
    limits = _Limits.of(np.where(is_zero, np.inf, ends), side, grid)
    if not (marked := limits.in_doubt).any():
        return sample
    seen, (near, far) = np.equal(*sample.limits), sample.limits[::side]
    steps = limits.cells - side * grid.index(sample.values)
    if (edges := limits.safe_edges(marked, steps[marked & seen])) is None:
        return sample
    reaches = marked & (side * far > side * edges)
    reaches = np.where(seen, marked & (steps <= 0) & (edges is limits.inner), reaches)
    # A row that was lost to view within that cell goes for its limit, and not for its value. Of any
    # other censored row that reaches into the cell, it is not known whether it should go.
    is_unknown = ~seen & (side * near < side * edges) & (np.isinf(far) | np.isfinite(near))
    if (reaches & is_unknown).any() or not _has_enough(sample, seen & ~reaches):
        return sample
    window = list(sample.truncated)
    window[side > 0] = np.where(marked, edges, ends)
    cut = _shown(sample, edges[marked]) or "the edge of each row's cell"
    note = (
        f"The truncation may have come before the rounding or after it, so it was moved to {cut}, "
        "which is right in both cases."
    )
    if lost := int(reaches.sum()):
        note += f" That leaves out {lost:,} {'row' if lost == 1 else 'rows'} at the limit."
    moved = replace(sample, truncated=(window[0], window[1]), notes=(*sample.notes, note))
    return moved.take(np.flatnonzero(~reaches))


def _censored(sample: Sample, grid: Grid, side: int) -> _Limits:
    """Return the limit of each row that is open on this side, and infinity for the others."""
    near, far = sample.limits[::side]
    return _Limits.of(np.where(np.isinf(far), near, np.inf), side, grid)


def _pooled(sample: Sample, grid: Grid, side: int) -> Sample:
    """Pool the cell at the outermost limit with the censored rows, if no value is seen beyond."""
    limits, seen = _censored(sample, grid, side), np.equal(*sample.limits)
    last = limits.cells[np.isfinite(limits.values)].max(initial=-np.inf)
    marked = limits.in_doubt & (limits.cells == last)
    steps = last - side * grid.index(sample.values)
    if not marked.any() or (steps[seen] < 0).any():
        return sample
    if (edges := limits.safe_edges(marked, steps[seen])) is None:
        return sample
    joining = seen & (steps == 0) & (edges is limits.inner)
    if not _has_enough(sample, seen & ~joining):
        return sample
    note = (
        f"The limit {_shown(sample, limits.values[marked][:1])} may have been applied before the "
        f"rounding or after it, so those rows count as {'above' if side > 0 else 'below'} "
        f"{_shown(sample, edges[marked])}, which is right in both cases."
    )
    if count := int(joining.sum()):
        value = _shown(sample, grid.snap(sample.values[joining][:1]))
        note += f" So {'does' if count == 1 else 'do'} the {count:,} recorded as {value}."
    return _beyond(sample, marked | joining, edges[marked][0], side, note)


def other_cuts(sample: Sample, recording: Recording) -> Iterator[Sample]:
    """Yield the sample as it is if limits that lie among seen values were applied after rounding.

    A seen row does not say which limit it had, so the cells at these limits cannot be pooled.
    """
    grid = recording.rounding if isinstance(recording, Incomplete) else None
    if not isinstance(grid, Grid):
        return
    sides = [_censored(sample, grid, side) for side in (-1, 1)]
    telling = [limits for limits in sides if _any_telling(sample, grid, limits)]
    for is_strict in (True, False) if telling else ():
        moved = sample
        for limits in telling:
            edges = limits.outer if is_strict else limits.inner
            moved = _beyond(moved, limits.in_doubt, edges, limits.side)
        if not np.array_equal(moved.values, sample.values):
            yield moved


def _any_telling(sample: Sample, grid: Grid, limits: _Limits) -> bool:
    """Say whether the rows censored in some cell are enough to change its count of seen values."""
    events = np.sort(limits.side * grid.index(sample.values[np.equal(*sample.limits)]))
    exits = np.sort(np.append(events, limits.cells[np.isfinite(limits.values)]))
    cells, censored = np.unique(limits.cells[limits.in_doubt], return_counts=True)
    share = censored / (len(exits) - exits.searchsorted(cells))
    nearby = (events.searchsorted(cells + 1, "right") - events.searchsorted(cells - 1)) / 3
    # Half the cell is at stake for that share of its values. This is the χ² that it adds.
    return bool(nearby @ (share / 2) ** 2 > _NOTICEABLE)


def _redirected(sample: Sample, grid: DirectedGrid) -> Sample:
    """Keep limits that were put between two recorded values there, under another rounding."""

    def moved(values: Floats) -> Floats:
        finite = np.where(np.isfinite(values), values, 0.0)
        cells = grid.nearest.index(finite + 1e-3 * grid.step)
        is_between = np.abs(grid.nearest.edge(cells) - values) < 1e-6 * grid.step
        return np.where(is_between, grid.edge(cells), values)

    (lower, upper), window = sample.limits, sample.truncated
    starts = np.where(upper == np.inf, moved(lower), lower)
    ends = starts, np.where(lower == -np.inf, moved(upper), upper)
    shifted = window and (moved(window[0]), moved(window[1]))
    if np.array_equal(ends, sample.limits) and np.array_equal(shifted or (), window or ()):
        return sample
    return replace(sample.between(*ends, sample.strict), truncated=shifted)


def _beyond(sample: Sample, marked: Flags, edges: Floats, side: int, *notes: str) -> Sample:
    """Censor the marked rows at these edges."""
    near, far = sample.limits[::side]
    lower, upper = (np.where(marked, edges, near), np.where(marked, side * np.inf, far))[::side]
    strict = None if sample.strict is None else sample.strict & ~marked
    return replace(sample.between(lower, upper, strict), notes=(*sample.notes, *notes))


def _has_enough(sample: Sample, seen: Flags) -> bool:
    """Say whether the values that stay seen are enough to fit, and to show their step."""
    return bool(seen.sum() >= FEWEST_EVENTS and np.ptp(sample.values[seen]) > 0)


def _shown(sample: Sample, values: Floats) -> str:
    """Write the one value that all these share, in the file's units; nothing if they differ."""
    value = float(values[0] if sample.recorded is None else np.exp(values[0]))
    return "" if np.ptp(values) else formatting.number(value, 10)
