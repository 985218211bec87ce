"""Decide how the values of a sample were rounded, and round them so."""

import numpy as np

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.recording.base import EXACT, Recording
from gofcore.recording.detection import concerns
from gofcore.recording.detection import resolution as resolutions
from gofcore.recording.detection.concerns import Concern
from gofcore.recording.detection.tally import Tally
from gofcore.recording.grid import COUNTS, EvenGrid, Grid
from gofcore.recording.sample import Sample
from gofcore.recording.uneven import DirectedGrid, LogGrid, SignificantGrid

_STRAY_SHARE = 0.02
_FINEST = 1e-14
"""Cells narrower than this share of a value are lost in its round-off."""
_MOST_REGROUPINGS = 3

_Rounding = tuple[Grid | None, list[str], list[Concern]]


def rounded(
    sample: Sample, step: float | None, *, discrete: bool
) -> tuple[Recording, Floats, list[str], list[Concern]]:
    """Return the recording of a sorted sample's seen values, those values, and what to say."""
    seen = np.equal(*sample.limits)
    values = sample.values[seen]
    if not values.size or (values[0] == values[-1] and not step and not discrete):
        return COUNTS if discrete else EXACT, sample.values, [], []
    tally, is_logged = _as_recorded(sample, discrete=discrete)
    if discrete:
        grid, notes, found = _counted(tally, step)
    else:
        grid, notes, found = (
            _detected(tally, sample) if step is None else _chosen(tally, step, sample)
        )
    if grid is None:
        return EXACT, sample.values, notes, found

    def on_scale(grid: Grid) -> Grid:
        return LogGrid.around(grid, tally.median) if is_logged else grid

    if sample.rounding != "nearest" and not discrete:
        moves = np.abs(grid.snap(tally.values) - tally.values).max() > 1e-3 * grid.step
        if moves and (step is not None or any(each.kind == concerns.HEAPING for each in found)):
            grid = EvenGrid(grid.step)
            if step is not None:
                notes = [
                    f"The values were regrouped {grid.describe()}, by rounding {sample.rounding}."
                ]
        else:
            values = on_scale(grid).snap(values)
        grid = DirectedGrid(grid, sample.rounding)
    snapped = sample.values.copy()
    snapped[seen] = on_scale(grid).snap(values)
    return on_scale(grid), snapped, notes, found


def suspected_heaps(sample: Sample) -> list[float]:
    """Return the steps of heaps that are too slight to have been regrouped, finest first."""
    if len(np.unique(sample.values[np.equal(*sample.limits)])) < 2:
        return []
    tally, _ = _as_recorded(sample.take(sample.values.argsort()), discrete=False)
    if not tally.ties:
        return []
    grid = _detected(tally, sample)[0] or resolutions.detect(tally)
    return concerns.suspected_heaps(tally.on(grid) if grid else tally, grid)


def _as_recorded(sample: Sample, *, discrete: bool) -> tuple[Tally, bool]:
    """Count the seen values. Rounding shows in them as recorded, and not in their logarithms."""
    seen = np.equal(*sample.limits)
    values = sample.values[seen]
    if sample.recorded is None or discrete or np.abs(values).max() > 200:
        return Tally.of(values), False
    return Tally.of(np.sort(sample.recorded[seen])), True


def _counted(tally: Tally, step: float | None) -> _Rounding:
    values = tally.values
    if (np.abs(values - np.rint(values)) > 1e-9).any() or np.abs(values).max() > 1 / _FINEST:
        # They stay as they are, so that the fit can name the values that are no counts.
        return None, [], []
    note = "Counts have cells of width 1, so the resolution that was set does not apply."
    heaping = concerns.find_heaping(tally, COUNTS)
    found = [concerns.heaped(heaping, tally.n, counts=True)] if heaping else []
    return COUNTS, [] if step in (None, 0, 1) else [note], found


def _detected(whole: Tally, sample: Sample) -> _Rounding:
    own = grid = sample.shown_grid or resolutions.detect(whole)
    tally, notes, found = whole.on(grid) if grid else whole, [], []
    is_plain = not (sample.shown_grid or isinstance(grid, SignificantGrid))
    heaping = concerns.find_heaping(tally, grid)
    if heaping and is_plain and 0 < heaping.strays <= max(1, _STRAY_SHARE * tally.n):
        # One value with an extra digit does not make the others any more precise.
        own = grid = EvenGrid(heaping.step)
        notes.append(
            f"All values but {heaping.strays:,} are multiples of "
            f"{formatting.number(heaping.step, 4)}, so all were rounded to such multiples."
        )
        whole = tally = tally.on(grid)
        heaping = concerns.find_heaping(tally, grid)
    masses = concerns.point_masses(tally, grid, heaping, sample)
    # Heaps on fives may hide heaps on tens.
    for _ in range(_MOST_REGROUPINGS):
        if heaping is None:
            break
        found = [concerns.regrouped(heaping, own.step if own else 0.0)]
        grid = resolutions.with_step(heaping.step, whole, own)
        tally = whole.on(grid)
        heaping = concerns.find_heaping(tally, grid)
    if found:
        return grid, notes, found + masses
    found = masses + concerns.unexplained_ties(tally, grid, masses)
    return grid if grid and resolutions.matters(grid, tally) else None, notes, found


def _chosen(tally: Tally, step: float, sample: Sample) -> _Rounding:
    detected = resolutions.detect(tally)
    is_ignored = detected is not None and step < 0.9 * detected.step and tally.ties > 0
    found = []
    if detected is not None and is_ignored and resolutions.matters(detected, tally):
        found.append(concerns.ignored_grid(tally, detected))
    if step <= _FINEST * max(-tally.values[0], tally.values[-1]):
        notes = [f"A resolution of {step:g} is too fine to matter; the values count as exact."]
        tally = tally.on(detected) if detected else tally
        return None, notes if step else [], found or concerns.repeats(tally, detected, sample)
    grid = resolutions.with_step(step, tally, detected)
    if isinstance(sample.shown_grid, EvenGrid) and sample.shown_grid.step == step:
        grid = sample.shown_grid
    moved = int(tally.counts[np.abs(grid.snap(tally.values) - tally.values) > 1e-3 * step].sum())
    notes = [f"The values were regrouped {grid.describe()}, which moved {moved:,} of them."]
    return grid, notes if moved else [], found or concerns.repeats(tally.on(grid), grid, sample)
