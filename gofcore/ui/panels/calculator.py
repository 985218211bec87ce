"""The box in which a visitor types a threshold, for the page Use the fit."""

import math

import streamlit as st

from gofcore import formatting
from gofcore.analysis.file_units import file_values, is_logged
from gofcore.recording.observed import Observed
from gofcore.ui import controls, settings

_FARTHEST = 1e300


def threshold(observed: Observed) -> float:
    """A box in the file's units. It starts near the 95th percentile, and again for other data."""
    places = [int(share * (observed.n - 1)) for share in (0.05, 0.95)]
    low, high = file_values(observed, observed.values[places]).tolist()
    half_spread = high / 2 - low / 2 or 1.0
    usual = float(formatting.position(high, 10 * half_spread).replace(",", ""))
    usual = max(min(usual, _FARTHEST), -_FARTHEST)
    if st.session_state.get("usual-threshold", usual) != usual:
        settings.put("x", usual)
    st.session_state["usual-threshold"] = usual
    step = 0.0 if is_logged(observed) else observed.resolution
    step = step or 10.0 ** math.floor(math.log10(half_spread) - 0.5)
    bounds = -_FARTHEST, _FARTHEST
    return controls.number("More than", "x", *bounds, usual, step=step, format="%.10g")
