"""Repeated values: heaps on round numbers, point masses and unexplained ties."""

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
from gofcore.recording.remedies import leaving_out
from gofcore.recording.sample import Sample
from gofcore.remarks import Note, Proviso

HEAPING, POINT_MASS, TIES = "heaping", "point mass", "ties"

# Heaps are regrouped at the first of these chances. At the second, a rejection gets another look.
_FALSE_ALARM, _SUSPICION = 1e-4, 0.06
_MULTIPLES = (2, 3, 4, 5, 6, 10, 12, 15, 20, 25, 30, 50, 60, 100)


@dataclass(frozen=True)
class Concern:
    """A note, a proviso or a warning about the data; for a point mass, with its `value`."""

    kind: str
    text: str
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
    chosen = next((heaping for heaping in found[::-1] if heaping.excess >= 0.8 * most), None)
    for coarser in found:
        if chosen and _stands_out(coarser, chosen, tally.n):
            chosen = coarser
    return chosen


def _stands_out(coarser: Heaping, finer: Heaping, n: int) -> bool:
    """Say whether some of the finer heaps, such as the tens among fives, are the larger ones."""
    share = finer.step / coarser.step
    if share >= 1 or abs(1 / share - round(1 / share)) > 1e-6:
        return False
    error = math.sqrt(1.5 * share * (1 - share) * (n - finer.strays))
    return coarser.excess - share * finer.excess > 3 * error


def _heaping_at(
    step: float, tally: Tally, grid: Grid | None, beside: Ints, chance: float = _FALSE_ALARM
) -> Heaping | None:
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
    if np.count_nonzero((excess > 0) & (on > 1)) < (3 if chance <= _FALSE_ALARM else 2):
        return None
    # One heap is a mode or a point mass, so the largest is no evidence.
    top = excess.argmax()
    hits, misses = int(on.sum() - on[top]), int(max(off.sum(), near) - off[top])
    is_strong = hits > 0.65 * misses and hits - misses / 2 > 0.03 * tally.n
    if not is_strong or special.bdtrc(hits - 1, hits + misses, 1 / 3) > chance / 3:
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


def suspected_heaps(tally: Tally, grid: Grid | None) -> list[float]:
    """Return the steps, finest first, whose multiples hold more values than chance often gives."""
    if tally.ties < 2 or len(tally.values) < 6:
        return []
    beside = _beside(tally, grid)
    # Cells wider than the middle half of the values would hide any misfit.
    low, high = tally.values[np.searchsorted(tally.counts.cumsum(), [tally.n / 4, 3 * tally.n / 4])]
    steps = [step for step in _round_steps(tally, grid) if step <= high - low]
    return [step for step in steps if _heaping_at(step, tally, grid, beside, _SUSPICION)]


def regrouped(heaping: Heaping, own_step: float) -> Concern:
    """Note that heaped values were all rounded alike, which is valid however each was rounded."""
    step = formatting.number(heaping.step, 4)
    text = (
        f"The values are heaped on multiples of {step}, so all were regrouped in steps of {step}."
    )
    return Concern(HEAPING, Note(text, {"Keep them as recorded": {"resolution": own_step}}))


def heaped(heaping: Heaping, n: int, *, counts: bool = False) -> Concern:
    """Say that heaps were left as they are: counts, or values whose resolution was set."""
    step, share = formatting.number(heaping.step, 4), formatting.percent(heaping.excess / n, 2)
    text = (
        f"About {share} of the values seem rounded to multiples of {step}, which is not allowed "
        "for, and can reject a true model."
    )
    remedies = {f"Regroup in steps of {step}": {"resolution": heaping.step}}
    return Concern(HEAPING, Proviso(text, {} if counts else remedies))


def repeats(tally: Tally, grid: Grid | None, sample: Sample) -> list[Concern]:
    """Name the repeated values that `grid`, however fine, does not explain."""
    heaping = find_heaping(tally, grid)
    masses = point_masses(tally, grid, heaping, sample)
    if heaping:
        return [heaped(heaping, tally.n), *masses]
    return masses + unexplained_ties(tally, grid, masses)


def point_masses(
    tally: Tally, grid: Grid | None, heaping: Heaping | None, sample: Sample
) -> list[Concern]:
    """Warn of single values that are far too common, which may be of another kind."""
    places = _point_masses(tally, grid)
    if heaping is not None:
        places = places[tally.counts[places] > 3 * np.sort(tally.counts)[-3]]
    found = []
    for value, count in zip(
        tally.values[places].tolist(), tally.counts[places].tolist(), strict=True
    ):
        written = formatting.number(value, 8)
        text = (
            f"{count:,} values ({formatting.percent(count / tally.n, 2)}) are exactly {written}, "
            "far more than rounding explains or any continuous model gives. Check whether they "
            "are of another kind, such as no trade, a default or a limit."
        )
        remedies = leaving_out(sample, f"Leave out the values of {written}", [value])
        found.append(Concern(POINT_MASS, Advice(text, remedies), value=value))
    return found


def unexplained_ties(tally: Tally, grid: Grid | None, masses: list[Concern]) -> list[Concern]:
    """Say so if values repeat for no reason that was found, as those of duplicated rows do."""
    places = np.flatnonzero(np.isin(tally.values, np.array([m.value for m in masses], float)))
    if not tally.ties or not (ties := _unexplained_ties(tally, grid, places)):
        return []
    text = (
        f"This takes each row as a measurement of its own, but {ties:,} of the {tally.n:,} values "
        "repeat another, more than their rounding explains; duplicated rows can reject a true "
        "model, and make intervals too short."
    )
    return [Concern(TIES, Proviso(text, {"Look at the rows and the rounding": {"page": "data"}}))]


def ignored_grid(tally: Tally, detected: Grid) -> Concern:
    """Say that the user's resolution is finer than the grid that the values show."""
    text = (
        f"The values were recorded {detected.describe()}, and {tally.ties:,} of them repeat "
        "another, but the resolution that was set ignores this, which can reject a true model."
    )
    remedy = {"Use the detected resolution": {"resolution": "auto"}}
    return Concern("ignored grid", Proviso(text, remedy))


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
