"""The identity process page's own options, and the analysis that they ask for."""

import streamlit as st

from gofcore import formatting
from gofcore.advice import Advice
from gofcore.analysis.diagnostics.identity import IdentityProcess, identity_process
from gofcore.distributions.parsing import STANDARD_UNIFORM
from gofcore.errors import GofError
from gofcore.plots.fit.empirical import Empirical
from gofcore.plots.identity import MOST_IN_VIEW
from gofcore.ui import controls, running, state

# The paper's sd of 0.4 minutes, on values recorded in whole minutes.
_JITTER_STEPS = 0.4


def options() -> tuple[bool, float]:
    """Draw the options; return whether the column holds probabilities, and the jitter's sd."""
    if state.observed().recording.hidden:
        return False, 0.0  # Both would take limits for values.
    forecasts = controls.toggle(
        "This column holds probabilities",
        "probabilities",
        help="Each is a forecast's CDF at the value that then occurred. They are tested against "
        "the uniform distribution, which checks the forecasts' calibration.",
    )
    wanted = controls.toggle(
        "Jitter",
        "jitter",
        help="Break ties by adding normal noise, as the paper does. The default treatment of "
        "rounded values has more power.",
    )
    if not wanted:
        return forecasts, 0.0
    observed = state.observed()
    step = observed.resolution or float(observed.values[-1] - observed.values[0]) / observed.n
    usual = float(f"{_JITTER_STEPS * step:.3g}")
    with st.container(width=160):
        return forecasts, controls.number("Its sd", "sd", 0.0, 1e15, usual, step=usual / 4)


def process(*, forecasts: bool, jitter: float) -> IdentityProcess:
    """The process under these options; without any, that of the Overview's own tests."""
    if not forecasts and not jitter:
        return IdentityProcess(state.result(), state.alpha())
    sample = state.sample()
    low, high = sample.values.min(), sample.values.max()
    if forecasts and (low < 0 or high > 1):
        refusal = (
            f"Probabilities lie between 0 and 1, but {sample.name} runs from "
            f"{formatting.number(low, 6)} to {formatting.number(high, 6)}."
        )
        raise GofError(Advice(refusal, {"Take them as ordinary values": {"probabilities": False}}))
    model = STANDARD_UNIFORM if forecasts else state.model()
    options = {"jitter": jitter, "label": "Simulating the envelope", **state.simulation_options()}
    return running.run(identity_process, sample, model, **options)


def middle(look: IdentityProcess) -> float:
    """The share that lies below the middle of the observed range's values."""
    if not look.fit.observed.recording.censors:
        return 0.5
    data = Empirical.of(look.fit.observed)
    return (data.below + 1 - data.above) / 2


def values_in_view(n: int) -> int:
    """Draw the choice of how many consecutive values the picture of R shows."""
    widest = min(n, MOST_IN_VIEW)
    sizes = {size: f"{size:,}" for size in (3, 10, 30, 100, 300) if size < widest}
    sizes[MOST_IN_VIEW] = f"all {n:,}" if widest == n else f"{widest:,}"
    usual = 30 if 30 in sizes else MOST_IN_VIEW
    return controls.choice("Values in view", "view", sizes, usual, kind="slider")
