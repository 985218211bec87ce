"""Warnings and refusals about the reading, each with a button for every way out."""

from collections.abc import Iterable

import streamlit as st

from gofcore.advice import remedies_of
from gofcore.ui import state, text, widgets


def warnings(sentences: Iterable[object]) -> None:
    """Show a result's warnings, with the buttons of those that have any."""
    for place, sentence in enumerate(sentences):
        widgets.warnings([sentence])
        buttons(sentence, f"warning-{place}")


def offers(notes: Iterable[object]) -> None:
    """Show those of a result's notes that offer another question, such as a column to allow for."""
    for place, note in enumerate(notes):
        if any("given" in keywords for keywords in remedies_of(note).values()):
            st.info(text.escape(note), icon=":material/lightbulb:")
            buttons(note, f"offer-{place}")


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
