"""Even grids that do not show in the digits: converted units, thirds, standardised values.

Half inches printed as centimetres lie within half a printed digit of the multiples of 1.27. The
step divides the smallest gap, which leaves few candidates; a periodogram of the densest stretch
picks among them, and a line through ever more values sharpens and checks the pick.
"""

import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.recording.detection.tally import Tally
from gofcore.recording.grid import EvenGrid

_WINDOW = 20
_LEAST_RATIO = 1.45
"""A step must be this many printed digits wide to be told from the digits."""
_ALLOWANCE = 1.3
"""Least squares leaves slightly wider residuals than the true grid would."""
_MOST_TRIALS = 2_000
_EVIDENCE = 11.0
"""Minus the log of the chance that values on no such grid would fit one candidate as well."""


def find(tally: Tally, blur: float) -> EvenGrid | None:
    """Return the coarsest even grid from which each value is at most about ``blur / 2`` away."""
    values = tally.values
    gaps = np.diff(values)
    clear = gaps[gaps > 1.01 * blur]
    # Where most gaps are a single printed digit, the digits are the grid.
    if len(values) < 3 or len(clear) < 0.2 * len(gaps):
        return None
    size = min(_WINDOW, len(values))
    start = int((values[size - 1 :] - values[: len(values) - size + 1]).argmin())
    window = values[start : start + size]
    if (
        size > 8
        and window[-1] - window[0] < 1.1 * (size - 1) * blur
        and len(clear) < 0.7 * len(gaps)
    ):
        return None
    for step in _candidates(window - window[0], float(clear.min()), blur):
        grid = _grown(values, start, size, step, blur)
        if grid is not None and _evidence(tally, grid, blur) > _EVIDENCE:
            return grid
    return None


def _candidates(window: Floats, gap: float, blur: float) -> list[float]:
    """Return the few steps, coarsest first, on which the window's values are most in phase."""
    parts = np.arange(1, 41 if gap > 1e4 * blur else 5)
    lowest = parts / (gap + blur)
    highest = np.minimum(parts / (gap - blur), 1 / (2 * blur))
    lowest, highest = lowest[lowest < highest], highest[lowest < highest]
    if not len(lowest):
        return []
    trials = int(min(8 * window[-1] * (highest - lowest).max() + 3, _MOST_TRIALS))
    frequency = lowest[:, None] + (highest - lowest)[:, None] * np.linspace(0, 1, trials)
    angle = (2 * np.pi * (frequency[..., None] * window % 1)).astype(np.float32)
    strength = np.hypot(np.cos(angle).sum(axis=-1), np.sin(angle).sum(axis=-1)) / len(window)
    best = frequency[np.arange(len(frequency)), strength.argmax(axis=1)]
    # On printed digits, a step below two digits shows as its alias above two.
    aliases = 1 / blur - best
    found = np.concatenate([best, aliases])
    # Errors spread evenly over the blur lower a true peak to the sinc.
    is_peak = np.tile(strength.max(axis=1), 2) > np.sinc(np.minimum(found * blur, 1)) - 0.15
    return (1 / found[is_peak & (found * blur < 1 / _LEAST_RATIO)][:4]).tolist()


def _grown(values: Floats, start: int, size: int, step: float, blur: float) -> EvenGrid | None:
    near = values[start : start + size]
    origin = float(near[0])
    phase = np.angle(np.exp(2j * np.pi * ((near - origin) / step % 1)).mean())
    shift, reach = step * float(phase) / (2 * np.pi), float(near[-1] - origin)
    while True:
        index = np.rint((near - origin - shift) / step)
        if not 1 < index[-1] - index[0] < 1e12:
            return None
        centred = index - index.mean()
        step = float(centred @ (near - origin) / (centred @ centred))
        residuals = near - origin - step * index
        shift = float(residuals.max() + residuals.min()) / 2
        if np.ptp(residuals) > _ALLOWANCE * blur or step < _LEAST_RATIO * blur:
            return None
        if len(near) == len(values):
            break
        known = len(near)
        while len(near) == known:
            reach *= 3
            near = values[slice(*np.searchsorted(values, [origin - reach, origin + reach]))]
    # Converted units share their zero, mostly.
    multiples = index + round((origin + shift) / step) + np.array([[0], [-1], [1]])
    steps = multiples @ values / (multiples**2).sum(axis=1)
    misfits = np.abs(values - steps[:, None] * multiples).max(axis=1)
    if misfits.min() <= _ALLOWANCE * blur / 2:
        return EvenGrid(float(steps[misfits.argmin()]))
    return EvenGrid(step, math.remainder(origin + shift, step))


def _evidence(tally: Tally, grid: EvenGrid, blur: float) -> float:
    moves = np.diff(grid.index(tally.values))
    if not moves.all() and (grid.step < 8 * blur or (moves == 0).mean() > 0.8):
        return 0.0
    # Two values fix the grid; each further one hits it by chance with this probability.
    hits = (np.count_nonzero(moves) - 1) * math.log(grid.step / (_ALLOWANCE * blur))
    # Between two common values, the printed values that never occur would have been as common.
    holes = np.minimum(np.rint(np.diff(tally.values) / blur) - 1, 3) * (moves == 1)
    common = np.minimum(tally.counts[1:], tally.counts[:-1]) - 1
    return hits + (float(holes.clip(0) @ common) / 3 if len(moves) > 2 else 0.0)
