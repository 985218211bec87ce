"""Rounding that shows in the digits: decimal places, their multiples, and significant digits."""

import math
from decimal import Decimal

import numpy as np

from gofcore.arrays import Floats
from gofcore.recording.detection.tally import Tally
from gofcore.recording.grid import EvenGrid
from gofcore.recording.uneven import SignificantGrid

ROUND_OFF = 4 * float(np.finfo(float).eps)
_MOST_DIGITS = 13
_MOST_NOISE = 0.02
_CHANCE = 0.003


def last_place(tally: Tally) -> int | None:
    """Return the largest k such that all values are multiples of ``10**k``, but for float noise."""
    values = tally.values
    top = math.floor(math.log10(max(-values[0], values[-1])))
    places = np.arange(top + 1, top - _MOST_DIGITS, -1)
    scaled = tally.thinned(16) / 10.0 ** places[:, None]
    plausible = np.abs(scaled - np.rint(scaled)).max(axis=1) < _MOST_NOISE
    return next((k for k in places[plausible].tolist() if _are_multiples(values / 10.0**k)), None)


def _are_multiples(scaled: Floats) -> bool:
    whole = np.rint(scaled)
    noise = float(np.abs(scaled - whole).max())
    cells = 1 + int(np.count_nonzero(whole[1:] != whole[:-1]))
    if noise >= _MOST_NOISE or cells < 2:
        return False
    if cells == len(scaled):
        # Float32, or a difference of large numbers, leaves more noise; chance leaves far more.
        return noise <= ROUND_OFF * float(np.abs(whole).max()) or (2 * noise) ** cells < 1e-8
    # Different values in one cell are noise, unless they are a tight cluster or all near 0.
    if noise < 1e-9:
        return bool(whole[1:][whole[1:] == whole[:-1]].any()) or cells >= 8
    return noise < 1e-3 and cells >= 8 and len(scaled) < 6 * cells and int((whole == 0).sum()) < 4


def even_grid(tally: Tally, place: int) -> EvenGrid:
    """Return the coarsest grid of multiples of ``10**place`` that is not a coincidence."""
    whole = np.rint(tally.values / 10.0**place).astype(np.int64)
    gaps = np.diff(whole)
    divisor = int(np.gcd.reduce(gaps[:64]))
    if divisor != 1:
        divisor = int(np.gcd.reduce(gaps))
    # Each value agrees with the commonest by chance once in `divisor` times.
    if (tally.n - tally.counts.max()) * math.log(divisor) < -math.log(_CHANCE):
        divisor = 1
    return EvenGrid(decimal(divisor, place), decimal(int(whole[0]) % divisor, place))


def decimal(multiple: int, place: int) -> float:
    """Return ``multiple * 10**place`` as the float that its decimal spelling gives."""
    return float(Decimal(multiple).scaleb(place))


def significant_grid(tally: Tally) -> SignificantGrid | None:
    """Return the grid of a fixed number of significant digits, if large values show it."""
    nonzero = tally.values != 0
    size = np.abs(tally.values[nonzero])
    if size.min() < 1e-120:
        return None
    decade = np.floor(np.log10(size) + 1e-7)
    if decade.min() == decade.max():
        return None
    mantissa = size / 10**decade
    digits = _digits_needed(mantissa)
    if digits is None:
        return None
    # Small values may stop at a fixed decimal place, short of their significant digits.
    finest = int(decade.min()) + 1 - digits
    for _ in range(digits - 1):
        scaled = size[decade + 1 - digits <= finest] / 10.0 ** (finest + 1)
        if np.abs(scaled - np.rint(scaled)).max() > 1e-3:
            break
        finest += 1
    # On an even grid, each of these places would be 0 by chance once in ten times.
    zeros = np.maximum(decade + 1 - digits - finest, 0) @ np.minimum(tally.counts[nonzero], 3)
    if zeros < 4:
        return None
    middle = abs(tally.median) or float(size.min())
    typical = max(math.floor(math.log10(middle) + 1e-7) + 1 - digits, finest)
    return SignificantGrid(digits, finest, decimal(1, typical))


def _digits_needed(mantissa: Floats) -> int | None:
    digits = np.arange(1, 11)
    # Up to five digits survive float32.
    tolerance = 10.0**digits * np.where(digits <= 5, 1e-7, 1e-14)
    scaled = mantissa[:: -(-len(mantissa) // 16)] * 10.0 ** (digits[:, None] - 1)
    for count in digits[np.abs(scaled - np.rint(scaled)).max(axis=1) <= tolerance].tolist():
        scaled = mantissa * 10.0 ** (count - 1)
        if np.abs(scaled - np.rint(scaled)).max() <= tolerance[count - 1]:
            return count
    return None
