"""Warnings and refusals about the reading, each with a button for every way out."""

from collections.abc import Iterable

import streamlit as st

from gofcore.reading.advice import remedies_of
from gofcore.ui import state, text, widgets


def warnings(sentences: Iterable[object]) -> None:
    """Show a result's warnings, with the buttons of those that have any."""
    for place, sentence in enumerate(sentences):
        widgets.warnings([sentence])
        buttons(sentence, f"warning-{place}")


def buttons(message: object, key: str) -> None:
    """Offer the ways out of a warning or an error."""
    if not (remedies := remedies_of(message)):
        return
    with st.container(horizontal=True):
        for place, (label, changes) in enumerate(remedies.items()):
            shown = text.escape(label[:80])
            st.button(
                shown, f"remedy-{key}-{place}", on_click=state.change_reading, args=(changes,)
            )
