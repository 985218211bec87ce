"""The parts of the Almost fit page around its main figure."""

import sys
from typing import Any

import streamlit as st

from gofcore import formatting
from gofcore.analysis.almost.mixture_order import TABLE_KEY, mixture_order
from gofcore.analysis.almost.result import AlmostFit
from gofcore.distributions.parsing import as_model
from gofcore.plots.almost import order_figure
from gofcore.ui import controls, running, state, text, widgets

POWERS = (1.0, 1000.0)


def summary(result: AlmostFit) -> None:
    """Show the four numbers, and say what they mean."""
    numbers = {
        "Observed distance": formatting.number(result.distance),
        "Its bound, ε*": "None" if result.withheld else formatting.number(result.epsilon_star),
        "Improvement, G": formatting.percent(result.observed_improvement),
        "Its bound, G*": "None" if result.withheld else formatting.percent(result.improvement),
    }
    with st.container(horizontal=True, gap="medium"):
        for label, value in numbers.items():
            st.metric(text.escape(label), value, width=140)
    st.markdown(text.escape(result.meaning()))


def margin(result: AlmostFit) -> float | None:
    """Ask for the visitor's margin, and say beside its box whether the model is within it."""
    about = (
        "The largest distance between the model and the truth that would not matter to you. "
        "It is cleared when the column, its scale or the power p changes its meaning."
    )
    epsilon = margin_box(result.fit.observed.unit, result.p, result.baseline / 100, about)
    with st.container(gap="xsmall"), running.refusals():
        if epsilon is None:
            st.caption("Type the largest error that you can accept, to test the model against it.")
        else:
            _decision(result, epsilon)
    return epsilon or None


def margin_box(unit: str, p: float, step: float, about: str, label: str = "") -> float | None:
    """Draw the box for a margin on the distance of power `p`."""
    unit = unit or "the data's units"
    label = text.escape(label or (f"Your margin, in {unit}" if p == 1 else f"Your L{p:g} margin"))
    look = {"step": float(f"{step:.1g}"), "placeholder": "none yet", "width": 230, "help": about}
    return controls.optional_number(label, "epsilon", 0.0, sys.float_info.max, **look)


def mixtures(bootstrap: int, options: dict[str, Any]) -> None:
    """Show ε* for one to five components, and offer the suggested mixture as the model."""
    order = running.run(mixture_order, state.observed(), label="Fitting mixtures", **options)
    order = order.at(state.alpha(), bootstrap)
    st.markdown(text.escape(order.sentence()))
    suggested = as_model("normal" if order.k == 1 else order[order.k or 1].fit.model)
    if order.k is not None and suggested != state.model():
        st.button(
            text.escape(f"Use the {suggested.family.title} model on all pages"),
            on_click=state.set_model,
            args=(suggested,),
        )
    widgets.figure(running.run(order_figure, order, label="Drawing"), "almost-components")
    widgets.table(order.table(), "ε* and G* for each number of components")
    st.caption(text.escape(TABLE_KEY))
    widgets.warnings(order.warnings)
    widgets.notes(order.notes, "Notes on the mixtures")
    widgets.csv_download(order.to_frame(), "mixture-order")


def _decision(result: AlmostFit, epsilon: float) -> None:
    within = result.within(epsilon)
    if within.shown:
        st.success(text.escape(within.sentence), icon=":material/check_circle:")
        return
    # Only a margin below the observed distance can be exceeded, so only then is a verdict needed.
    if epsilon < result.distance:
        away = result.at_least(epsilon, ordinary_pvalue=state.result().pvalue)
        if away.shown:
            st.info(text.escape(away.sentence), icon=":material/cancel:")
            return
    st.info(text.escape(within.sentence), icon=":material/help:")
