"""The box in which a visitor types a threshold, for the page Use the fit."""

import math

import streamlit as st

from gofcore import formatting
from gofcore.recording.observed import Observed
from gofcore.ui import controls, settings

_FARTHEST = 1e300


def threshold(observed: Observed) -> float:
    """A box that starts near the data's 95th percentile, and returns there for other data."""
    low, high = (float(observed.values[int(share * (observed.n - 1))]) for share in (0.05, 0.95))
    half_spread = high / 2 - low / 2 or 1.0
    usual = float(formatting.position(high, 10 * half_spread).replace(",", ""))
    usual = max(min(usual, _FARTHEST), -_FARTHEST)
    if st.session_state.get("usual-threshold", usual) != usual:
        settings.put("x", usual)
    st.session_state["usual-threshold"] = usual
    step = observed.resolution or 10.0 ** math.floor(math.log10(half_spread) - 0.5)
    bounds = -_FARTHEST, _FARTHEST
    return controls.number("More than", "x", *bounds, usual, step=step, format="%.10g")
