"""From where on the tail follows a power law, or a generalised Pareto distribution."""

import streamlit as st

from gofcore import formatting
from gofcore.plots.threshold import choice_figure, tail_figure
from gofcore.ui import controls, navigation, running, state, widgets
from gofcore.ui.panels import calculator
from gofcore.ui.panels.calculator import TAILS

HOW = """
The tail is fitted over each of up to 30 thresholds, and the one with the least Kolmogorov distance
is chosen (Clauset, Shalizi and Newman, 2009).

A threshold that was chosen to fit makes any ordinary test too lenient. So each replicate takes its
tail from the fit and its other values from the data, and **chooses its own threshold**.

Passing does not show a power law: high enough up, almost any tail passes, because few values are
left. To set other families against it, compare them on the values over the threshold.
"""

if hidden := state.observed().recording.hidden:
    widgets.does_not_apply(
        "The choice of a threshold",
        f"It needs every value, and these are {formatting.listing(hidden)}.",
        {"compare": "Compare families on all the values", "data": "See how they are read"},
    )
opening = widgets.Opening()
family = state.model_parts()[0]
usual = family.name if family.name in TAILS else "zeta" if family.discrete else "pareto"
with st.container(horizontal=True, vertical_alignment="bottom"):
    tail = controls.choice("Tail", "tail", TAILS, usual, kind="buttons", wrap=True)
    start = calculator.tail_start()
with opening.sentence:
    result = calculator.tail_fit(tail, start)
opening.say(result.sentence(), result.warnings)
if opening.steps.button("Answer from this tail", icon=":material/calculate:", type="primary"):
    calculator.open_tail(tail, start)
with opening.steps:
    navigation.link("compare", "What fits better?")
opening.show(running.run(tail_figure, result), "tail")

if result.chosen:
    for place, column in zip(st.columns(2), ("distance", result.model.free[-1]), strict=True):
        with place:
            widgets.figure(running.run(choice_figure, result, column), f"threshold-{column}")
    widgets.csv_download(result.to_frame(), "thresholds", "Download the candidates")
widgets.notes(result.notes)
widgets.how_this_works(HOW)
