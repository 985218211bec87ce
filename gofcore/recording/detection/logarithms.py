"""Logarithms of rounded values, printed to a few decimals: 0.693, 1.099, 1.386.

Their cells are uneven and far wider than the printed digit. For each base and round step, every
value must be the printed logarithm of a multiple of the step; by chance, few would be.
"""

import math

import numpy as np

from gofcore.arrays import Floats
from gofcore.recording.detection.decimals import decimal
from gofcore.recording.detection.tally import Tally
from gofcore.recording.grid import EvenGrid, Grid
from gofcore.recording.uneven import LogGrid, RebasedGrid

_BASES = (math.e, 10, 2)
_EVIDENCE = 14.0
"""Minus the log of the chance that values on no such grid would fit one candidate as well."""
_LARGEST = 50


def find(tally: Tally, blur: float) -> Grid | None:
    """Return the coarsest grid of logarithms that gives these values when printed to `blur`."""
    if len(tally.values) < 4 or np.abs(tally.values).max() > _LARGEST:
        return None
    best, most = None, _EVIDENCE
    for base in _BASES:
        recorded = base**tally.values
        top = math.floor(math.log10(recorded[0]) + 0.01)
        for step in (decimal(m, place) for place in range(top, top - 4, -1) for m in (5, 2, 1)):
            evidence = _evidence(tally.values * math.log(base), blur * math.log(base), step)
            if evidence > most:
                grid: Grid = LogGrid.around(EvenGrid(step), base**tally.median)
                best, most = grid if base == math.e else RebasedGrid(grid, int(base)), evidence
    return best


def _evidence(logs: Floats, blur: float, step: float) -> float:
    multiples = np.rint(np.exp(logs) / step)
    if multiples[0] < 1 or np.abs(np.log(multiples * step) - logs).max() > 0.501 * blur:
        return 0.0
    return float(-np.log(np.minimum(multiples * blur, 1)).sum())
