"""Places on the axis of a sample of logarithms, as the user knows them from the file."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gofcore import formatting
from gofcore.recording.observed import Observed

ROUND_OFF = 1e-12
"""How far a logarithm can move on its way to the file's units and back."""

_DIGITS = 14
_BELOW_ALL = -1e300


def is_logged(observed: Observed) -> bool:
    """True if the values are logarithms that were taken in reading."""
    sample = observed.recorded.sample
    return sample is not None and sample.recorded is not None


def file_values(observed: Observed, places: Any) -> Any:
    """Return places on the data's axis in the file's units."""
    if not is_logged(observed):
        return places
    with np.errstate(all="ignore"):
        values = np.exp(places)
        # Without its last digits, the exponential of a value's logarithm is that value again.
        scale = 10.0 ** (_DIGITS - np.ceil(np.log10(values)))
        rounded = np.rint(values * scale) / scale
    return np.where(np.isfinite(rounded), rounded, values)[()]


def axis_places(observed: Observed, values: Any) -> Any:
    """Return values in the file's units as places on the data's axis.

    Every logarithm lies above the place of a value of 0 or less.
    """
    if not is_logged(observed):
        return values
    with np.errstate(all="ignore"):
        return np.where(np.less_equal(values, 0), _BELOW_ALL, np.log(values))[()]


def file_window(observed: Observed, window: tuple[float, float]) -> tuple[float, float]:
    """Return a range of values in the file's units. An open end stays infinite."""
    low, high = (end if math.isinf(end) else float(file_values(observed, end)) for end in window)
    return low, high


def file_name(observed: Observed) -> str:
    """Return the column's name, without the log() around it."""
    name = observed.name
    return name[4:-1] if is_logged(observed) and name.startswith("log(") else name


def file_position(observed: Observed, place: float, spread: float) -> str:
    """Write a place in the file's units, as finely as `formatting.position` would write it."""
    value = float(file_values(observed, place))
    return formatting.position(value, value * spread if is_logged(observed) else spread)


def file_positions(observed: Observed, places: Sequence[float], spread: float) -> list[str]:
    """Write the ends of a stretch as `file_position` does, but to one precision."""
    values = [float(file_values(observed, place)) for place in places]
    own = {v: file_position(observed, p, spread) for v, p in zip(values, places, strict=True)}
    return formatting.alike(values, own.__getitem__)
