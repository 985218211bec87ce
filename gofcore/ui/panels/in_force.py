"""Every reading option that the visitor has set, also by answering a question, and its undoing."""

from typing import Any

import streamlit as st

from gofcore.reading.conditions import listed
from gofcore.reading.options import OPTIONS
from gofcore.ui import state, text
from gofcore.ui.description import written

_LONGEST = 100


def draw() -> None:
    """Draw a button that undoes each option, and one that undoes them all."""
    options = state.reading_options()
    if not (
        options or state.pooled() or state.resolution() != "auto" or state.dependence() != "auto"
    ):
        return
    st.header("Your choices", anchor=False)
    with st.container(horizontal=True, gap="xsmall"):
        for name, value in options.items():
            st.button(
                text.escape(f"{name.replace('_', ' ')}: {_in_words(name, value)}"[:_LONGEST]),
                key=f"undo-{name}",
                icon=":material/close:",
                help="Leave this to gofcore again.",
                on_click=_undo,
                args=(name,),
            )
        st.button("Undo all my changes", icon=":material/undo:", on_click=_undo_all)


def _in_words(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else OPTIONS[name].off
    # One condition is a list of its three parts, and a filter is a list of conditions.
    between = " " if OPTIONS[name].form == "text" else ", "
    return between.join(" ".join(map(_part, listed(each))) for each in listed(value))


def _part(value: Any) -> str:
    return ", ".join("none" if each is None else written(each) for each in listed(value))


def _undo(name: str) -> None:
    state.set_reading_options({k: v for k, v in state.reading_options().items() if k != name})


def _undo_all() -> None:
    state.set_reading_options({})
    state.change(pooled=(), resolution=None, dependence=None, other_columns={}, codings={})
