"""Warnings about repeated values: heaps on round numbers, point masses and unexplained ties."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gofcore import formatting
from gofcore.advice import Advice
from gofcore.arrays import Flags, Floats, Ints
from gofcore.recording.detection.decimals import ROUND_OFF, decimal
from gofcore.recording.detection.tally import Tally
from gofcore.recording.grid import EvenGrid, Grid

_FALSE_ALARM = 1e-4
_MULTIPLES = (2, 3, 4, 5, 6, 10, 12, 15, 20, 25, 30, 50, 60, 100)
_EFFECT = "The verdict, and the tests of spacings and ties, can reject a true model for this alone"


@dataclass(frozen=True)
class Concern:
    """A warning, with its remedy where there is one: a `resolution`, or a `value` to leave out."""

    kind: str
    text: str
    resolution: float | None = None
    value: float | None = None


@dataclass(frozen=True)
class Heaping:
    """`excess` more values than a smooth density would give lie on multiples of `step`.

    `strays` do not lie on them.
    """

    step: float
    excess: float
    strays: int


def find_heaping(tally: Tally, grid: Grid | None) -> Heaping | None:
    """Compare the counts on round numbers with the counts in the cells beside them."""
    if tally.ties < 5 or len(tally.values) < 6:
        return None
    beside = _beside(tally, grid)
    steps = np.array(_round_steps(tally, grid))
    if len(tally.values) < 10_000:
        # One pass over all steps clears most samples.
        is_round = _is_multiple(tally.values, steps[:, None])
        hits, misses = is_round @ tally.counts, is_round @ beside
        steps = steps[hits - misses / 2 > 2.5 * np.sqrt((hits + misses) / 2)]
    found = [h for step in steps.tolist() if (h := _heaping_at(step, tally, grid, beside))]
    most = max((heaping.excess for heaping in found), default=0.0)
    return next((heaping for heaping in found[::-1] if heaping.excess >= 0.8 * most), None)


def _heaping_at(step: float, tally: Tally, grid: Grid | None, beside: Ints) -> Heaping | None:
    values, counts = tally.values, tally.counts
    is_round = _is_multiple(values, step)
    # The ends of a distribution may be steep for reasons of their own.
    telling = is_round.copy()
    telling[[0, -1]] = False
    near = 0
    if grid is not None:
        index = grid.index(values)
        is_fine = grid.edge(index + 1) - grid.edge(index) < step / 1.5
        telling &= is_fine
        # The cells beside a round number count even where nothing lies on it.
        sides = sum(_is_multiple(grid.centre(index + side), step) for side in (-1, 1))
        near = (sides * is_fine) @ counts - beside[is_round & is_fine & ~telling].sum()
    on, off = counts[telling], beside[telling]
    excess = on - off / 2
    if np.count_nonzero((excess > 0) & (on > 1)) < 3:
        return None
    # One heap is a mode or a point mass, so the largest is no evidence.
    top = excess.argmax()
    hits, misses = int(on.sum() - on[top]), int(max(off.sum(), near) - off[top])
    is_strong = hits > 0.65 * misses and hits - misses / 2 > 0.03 * tally.n
    if not is_strong or special.bdtrc(hits - 1, hits + misses, 1 / 3) > _FALSE_ALARM / 3:
        return None
    return Heaping(step, float(hits - misses / 2 + excess[top]), int(counts[~is_round].sum()))


def _is_multiple(values: Floats, step: Floats | float) -> Flags:
    turns = values / step
    return np.abs(turns - np.rint(turns)) < 1e-6 + ROUND_OFF * np.abs(turns)


def _round_steps(tally: Tally, grid: Grid | None) -> list[float]:
    values = tally.values
    widest = float(values[-1] - values[0]) / 3
    low, high = values[[len(values) // 4, 3 * len(values) // 4]]
    top = math.floor(math.log10(high - low)) + 1
    steps = [decimal(m, place) for place in range(top - 3, top + 1) for m in (1, 5)]
    if isinstance(grid, EvenGrid) and grid.step > 1e-3 * (high - low):
        steps = [float(f"{grid.step * multiple:.12g}") for multiple in _MULTIPLES]
    finest = max(1.5 * grid.step if grid else 0, 1e3 * ROUND_OFF * max(-values[0], values[-1]))
    return [step for step in steps if finest < step <= widest]


def _beside(tally: Tally, grid: Grid | None) -> Ints:
    """Count the values in the two cells next to each value's cell."""
    total = np.zeros(len(tally.values), dtype=np.int64)
    if grid is not None:
        adjacent = np.diff(grid.index(tally.values)) == 1
        total[1:] += adjacent * tally.counts[:-1]
        total[:-1] += adjacent * tally.counts[1:]
    return total


def repeats(tally: Tally, grid: Grid | None, heaping: Heaping | None) -> list[Concern]:
    """Warn of repeated values that `grid`, however fine, does not explain."""
    if not tally.ties:
        return []
    concerns = []
    masses = _point_masses(tally, grid)
    if heaping is not None:
        step = formatting.number(heaping.step, 4)
        share = formatting.percent(heaping.excess / tally.n, 2)
        text = (
            f"The values are heaped on multiples of {step}: about {share} of them seem to be "
            f"rounded more coarsely than the rest. {_EFFECT}. To regroup all values alike, set "
            f"resolution={heaping.step:.12g}."
        )
        text = Advice(text, {f"Regroup in steps of {step}": {"resolution": heaping.step}})
        concerns.append(Concern("heaping", text, resolution=heaping.step))
        masses = masses[tally.counts[masses] > 3 * np.sort(tally.counts)[-3]]
    for place in masses:
        value, count = float(tally.values[place]), int(tally.counts[place])
        text = (
            f"{count:,} values ({formatting.percent(count / tally.n, 2)}) are exactly "
            f"{formatting.number(value, 8)}, far more than rounding explains. No continuous model "
            "has such a point mass, so the tests can reject for this alone. If these values are "
            "of another kind (no trade, a default, a limit), leave them out and test the "
            f"rest, with where=['COLUMN != {value:.12g}']."
        )
        label = f"Leave out the values of {formatting.number(value, 8)}"
        text = Advice(text, {label: {"also_where": [(None, "!=", value)]}})
        concerns.append(Concern("point mass", text, value=value))
    if heaping is None and (ties := _unexplained_ties(tally, grid, masses)):
        text = (
            f"{ties:,} of {tally.n:,} values repeat another value, more than any rounding that was "
            f"found explains. {_EFFECT}. Look for duplicated rows, or set the resolution (in "
            "Python resolution, on the command line --resolution) about as coarse as the true "
            "precision."
        )
        text = Advice(text, {"Look at the rows and the rounding": {"page": "data"}})
        concerns.append(Concern("ties", text))
    return concerns


def ignored_grid(tally: Tally, detected: Grid) -> Concern:
    """Warn that the user's resolution is finer than the grid that the values show."""
    text = (
        f"The values were recorded {detected.describe()}, and {tally.ties:,} of them repeat "
        f"another, but the resolution that was set ignores this. {_EFFECT}. To allow for it, set "
        "resolution='auto'."
    )
    remedy = {"Use the detected resolution": {"resolution": "auto"}}
    return Concern("ignored grid", Advice(text, remedy))


def _point_masses(tally: Tally, grid: Grid | None) -> Ints:
    """Return the places of up to three values that are far more common than those around them."""
    counts = tally.counts
    if len(counts) < 8 or counts.max() < 5:
        return np.array([], dtype=np.int64)
    padded = np.concatenate([[0, 0], counts, [0, 0]])
    around = np.maximum.reduce([padded[:-4], padded[1:-3], padded[3:-1], padded[4:]])
    # A density may rise without bound at the end of its range, as a gamma's does at 0.
    ratio = np.full(len(counts), 3)
    ratio[[0, -1]] = 3 if grid is None else 10
    places = np.flatnonzero((counts >= max(5, 0.01 * tally.n)) & (counts > ratio * around))
    if grid is not None:
        chance = special.bdtrc(counts[places] - 1, counts[places] + 4 * around[places], 1 / 5)
        places = places[chance * len(counts) < _FALSE_ALARM * 10]
    return places[np.argsort(-counts[places], kind="stable")[:3]]


def _unexplained_ties(tally: Tally, grid: Grid | None, masses: Ints) -> int:
    """Under a smooth density, a cell holds about as many pairs as it shares with a neighbour."""
    counts: Floats = tally.counts.astype(float)
    counts[masses] = 1
    ties = int(counts.sum()) - len(counts)
    if ties < max(2, 0.01 * tally.n) or (grid is not None and len(counts) < 12):
        return 0
    if grid is None:
        return ties
    shared = counts * _beside(tally, grid) / 2
    within = counts * (counts - 1)
    # Without the fullest cell, a steep peak raises no alarm.
    within[within.argmax()] = 0
    return ties if within.sum() > 3 * shared.sum() + 14 else 0
