"""The boxes in which a visitor asks about a threshold or a row, for the page Use the fit."""

import math
import zlib

import numpy as np
import streamlit as st

from gofcore import formatting
from gofcore.analysis.file_units import file_values, is_logged
from gofcore.recording.given.covariates import ROW, Covariate, Covariates
from gofcore.recording.observed import Observed
from gofcore.ui import controls, text

_FARTHEST = 1e300
_ROWS = {"typical": "A typical row", "chosen": "Rows that I choose"}
_ACROSS = 3


def threshold(observed: Observed) -> float:
    """A box in the file's units. It starts near the 95th percentile."""
    places = [int(share * (observed.n - 1)) for share in (0.05, 0.95)]
    low, high = file_values(observed, observed.values[places]).tolist()
    half_spread = high / 2 - low / 2 or 1.0
    usual = float(formatting.position(high, 10 * half_spread).replace(",", ""))
    usual = max(min(usual, _FARTHEST), -_FARTHEST)
    step = 0.0 if is_logged(observed) else observed.resolution
    step = step or 10.0 ** math.floor(math.log10(half_spread) - 0.5)
    bounds = -_FARTHEST, _FARTHEST
    return controls.number("More than", "x", *bounds, usual, step=step, format="%.10g")


def row(given: Covariates | None) -> dict[str, object] | None:
    """A value for each given column; None for a typical row, or if no column is given."""
    if given is None or controls.choice("For", "for", _ROWS, kind="buttons") == "typical":
        return None
    chosen, places = {}, st.columns(_ACROSS)
    for place, name in enumerate(given.used):
        with places[place % _ACROSS]:
            chosen[name] = _value_of(given.columns[name])
    return chosen


def _value_of(column: Covariate) -> object:
    label = "Row number" if column.name == ROW else text.escape(column.name)
    # A column's name may hold anything, which a setting's name may not.
    name = f"at-{zlib.crc32(column.name.encode(errors='replace')):x}"
    if column.levels:
        return controls.choice(label, name, column.levels)
    middle = float(np.sort(column.values)[len(column.values) // 2])
    step = 10.0 ** math.floor(math.log10(np.ptp(column.values) or 1) - 0.7)
    return controls.number(label, name, -_FARTHEST, _FARTHEST, middle, step=step, format="%.10g")
