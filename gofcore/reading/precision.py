"""Columns whose cells show different steps of rounding, as 642µs does beside 1.2s."""

from dataclasses import replace

import numpy as np

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.recording.grid import EvenGrid
from gofcore.recording.sample import Sample
from gofcore.recording.uneven import SteppedGrid

_MOST_PIECES = 12
_EVIDENCE = 7.0


def with_own_rounding(sample: Sample, steps: Floats) -> Sample:
    """Give a sample the grid that the steps of its rows show, or else the coarsest for all."""
    seen = np.equal(*sample.limits) & np.isfinite(steps)
    values, steps = sample.values[seen], _widest(sample.values[seen], steps[seen])
    if len(np.unique(steps)) < 2:
        return sample
    order = np.lexsort((steps, values))
    if (stepped := _stepped(values[order], steps[order])) is not None:
        return replace(sample, shown_grid=stepped)
    coarse = values[steps > steps.min()]
    if len(coarse) - len(np.unique(coarse)) < 2:
        return sample
    finest, coarsest = (formatting.number(step, 6) for step in (steps.min(), steps.max()))
    note = (
        f"Values of the same size were rounded in different steps, from {finest} to {coarsest}. "
        "The coarser would form heaps, so all were regrouped in steps of that size."
    )
    step, fine = float(steps.max()), float(steps.min())
    # A finer value on the edge between two cells would always go the same way, so the cells are
    # shifted by half of its step.
    grid = EvenGrid(step, -fine / 2 if round(step / fine) % 2 == 0 else 0.0)
    return replace(sample, shown_grid=grid, notes=(*sample.notes, note))


def _widest(values: Floats, steps: Floats) -> Floats:
    """Widen a step where the values show a multiple of it, as 850 g and 200 g do."""
    widened = steps.copy()
    for step in np.unique(steps)[:50]:
        multiples = np.unique(np.rint(values[steps == step] / step).clip(-1e15, 1e15))
        divisor = max(1, int(np.gcd.reduce(multiples.astype(np.int64))))
        is_shown = (len(multiples) - 1) * np.log(divisor) > _EVIDENCE
        widened[steps == step] = float(f"{step * divisor if is_shown else step:.12g}")
    return widened


def _stepped(values: Floats, steps: Floats) -> SteppedGrid | None:
    """Return the grid, if each step has a range of the sorted values to itself."""
    changes = np.flatnonzero(np.diff(steps))
    if len(changes) >= _MOST_PIECES:
        return None
    breaks: list[float] = []
    for place in changes:
        fine, coarse = np.sort(steps[place : place + 2])
        # A change of unit comes at a round number: 1 s, or 1 h.
        low, high = values[place : place + 2] / coarse + (-1e-6, 1e-6)
        sizes = (size for size in (3600, 1000, 100, 60, 24, 10, 1) if high // size * size >= low)
        breaks.append(float(high // (size := next(sizes, 1)) * size * coarse))
        if abs(coarse / fine - round(coarse / fine)) > 1e-6:
            return None
    # A stray in the range of another step shows that the ranges overlap.
    pieces = steps[[*changes, -1]]
    if (np.diff(breaks) <= 0).any() or len(np.unique(pieces)) < len(pieces) - 1:
        return None
    return SteppedGrid(tuple(breaks), tuple(pieces.tolist()), float(steps[len(steps) // 2]))
