"""The parts of the Almost fit page around its main figure."""

import sys
from typing import Any

import streamlit as st

from gofcore import formatting
from gofcore.analysis.almost.mixture_order import TABLE_KEY, mixture_order
from gofcore.analysis.almost.result import CLOSE, AlmostFit
from gofcore.distributions.parsing import as_model
from gofcore.plots.almost import curve_figure, order_figure
from gofcore.ui import controls, running, state, text, widgets


def summary(result: AlmostFit) -> None:
    """Show the four numbers, and say what they mean."""
    numbers = {
        "Observed distance": formatting.number(result.distance),
        "Its bound, ε*": "None" if result.withheld else formatting.number(result.epsilon_star),
        "Improvement, G": formatting.percent(result.observed_improvement),
        "Its bound, G*": "None" if result.withheld else formatting.percent(result.improvement),
    }
    st.markdown(text.escape(result.meaning()))
    with st.container(horizontal=True, gap="medium"):
        for label, value in numbers.items():
            st.metric(text.escape(label), value, width=140)


def margin(result: AlmostFit) -> None:
    """Decide both tests for the margin that the visitor types, beside the curve of ε*."""
    usual = float(f"{(1 - CLOSE) * result.baseline:.2g}")
    left, right = st.columns([2, 3], gap="medium")
    with left:
        epsilon = controls.number(
            "Margin ε",
            "epsilon",
            0.0,
            sys.float_info.max,
            usual,
            step=usual / 10,
            help="The largest distance that you could live with. It starts at about the distance "
            f"for which G* is {formatting.percent(CLOSE)}.",
        )
        with running.refusals():
            _decisions(result, epsilon)
    with right:
        widgets.figure(running.run(curve_figure, result, epsilon, label="Drawing"), "almost-curve")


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
    st.caption(text.escape(" ".join([TABLE_KEY, *order.notes])))
    widgets.warnings(each for each in order.warnings if each not in state.observed().warnings)
    widgets.csv_download(order.to_frame(), "mixture-order")


def _decisions(result: AlmostFit, epsilon: float) -> None:
    within = result.within(epsilon)
    if within.shown:
        st.success(text.escape(within.sentence), icon=":material/check_circle:")
        return
    st.info(text.escape(within.sentence), icon=":material/help:")
    # Only a margin below the observed distance can be exceeded, so only then is a verdict needed.
    if epsilon < result.distance:
        away = result.at_least(epsilon, ordinary_pvalue=state.result().pvalue)
        box, icon = (st.warning, "straighten") if away.shown else (st.info, "help")
        box(text.escape(away.sentence), icon=f":material/{icon}:")
