"""Put samples that were recorded in different steps on the coarsest, or rounding would differ."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gofcore.analysis.two_samples.samples import Member
from gofcore.arrays import Flags, Floats
from gofcore.recording.base import Recording
from gofcore.remarks import Note

# A sample's step is real if values like the others' would all lie on it with at most this chance.
_BY_CHANCE = 0.01
# Two values alone are outcomes, such as 0 and 10, and no rounding of what lies between them.
_FEWEST_CELLS = 3
_ROUND_OFF = 1e-4
_STREAM = 13


def on_one_grid(members: Sequence[Member], seed: int) -> tuple[list[Member], list[str]]:
    """Return the samples with their values rounded alike, and a note if that moved any."""
    members = [replace(each, values=each.rounding.snap(each.values)) for each in members]
    # The reference comes first, so that its grid is kept among equally coarse ones.
    owners = {each.rounding: each for each in members if each.rounding.step}
    real = {each.rounding: each for each in members[::-1] if _is_real(each, members)}
    rng = np.random.default_rng([seed, _STREAM])
    found, notes = [], []
    for member in members:
        values, rounding = member.values, member.rounding
        if real:
            coarsest = np.argmax([_widths(grid, values) for grid in real], axis=0)
            for place, (grid, owner) in enumerate(real.items()):
                rows = (coarsest == place) & (_widths(grid, values) >= _widths(rounding, values))
                if grid != member.rounding and rows.any():
                    values = np.where(rows, grid.snap(_spread(member, rng)), values)
                    if not _lie_on(grid, member.values).all() or _is_shifted(grid, member):
                        notes.append(_note(member, owner))
                    rounding = grid if rows.all() else rounding
        # Grids that were found apart may differ in their last digits.
        for grid in owners:
            values = np.where(_lie_on(grid, values), grid.snap(values), values)
        found.append(replace(member, values=values, rounding=rounding))
    return found, notes


def _widths(grid: Recording, values: Floats) -> Floats:
    """Return the widths of the values' cells, on a scale that hides their round-off."""
    low, high = grid.bounds(values)
    return np.log(np.maximum(high - low, 1e-300)).round(3)


def _lie_on(grid: Recording, values: Floats) -> Flags:
    low, high = grid.bounds(values)
    return np.abs(grid.snap(values) - values) <= _ROUND_OFF * np.minimum(high - low, grid.step)


def _is_shifted(grid: Recording, member: Member) -> bool:
    """Whether the same value stands for cells that begin elsewhere, as when one is rounded down."""
    middle = member.observed.values[member.observed.n // 2, None]
    (low, high), own = grid.bounds(middle), member.rounding.bounds(middle)
    is_apart = abs(low + high - own[0] - own[1]) > 0.5 * (high - low) > 0
    return bool(is_apart and member.rounding.step)


def _is_real(member: Member, members: Sequence[Member]) -> bool:
    grid = member.rounding
    others = [each for each in members if each.rounding != grid]
    if not (grid.step and others) or len(np.unique(member.values[member.seen])) < _FEWEST_CELLS:
        return False
    if any(_is_shifted(grid, each) and _lie_on(grid, each.values).all() for each in others):
        return True
    share = np.mean(_lie_on(grid, np.concatenate([each.values for each in others])))
    return math.pow(share, member.seen.sum() - 1) < _BY_CHANCE / (len(members) - 1)


def _spread(member: Member, rng: np.random.Generator) -> Floats:
    """Draw each value within its own cell, from a density that slopes as the counts beside it do.

    Rounding twice would send all of 0.5 up to 1, though half of those values were below it.
    """
    low, high = member.rounding.bounds(member.values)
    ordered, width = np.sort(member.values), high - low
    edges = ordered.searchsorted([low - width, low, high, high + width])
    before, own, after = np.diff(edges, axis=0)
    slope = ((after - before) / np.maximum(2 * own, 1)).clip(-2, 2)
    u, start = rng.random(len(low)), 1 - slope / 2
    return low + width * 2 * u / (start + np.sqrt(start**2 + 2 * slope * u))


def _note(member: Member, owner: Member) -> str:
    text = (
        f"The values of {owner.title} were recorded {owner.rounding.describe()}, so those of "
        f"{member.title} were rounded alike."
    )
    return Note(text, {"Compare them as recorded": {"resolution": 0}})
