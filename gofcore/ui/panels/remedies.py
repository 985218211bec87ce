"""Warnings and refusals each with a button for every way out."""

from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st

from gofcore.advice import remedies_of
from gofcore.ui import navigation, settings, state, text


def offers(notes: Iterable[object]) -> None:
    """Show those of a result's notes that offer another question, such as a column to allow for."""
    for note in notes:
        if any("given" in remedy.options for remedy in remedies_of(note)):
            st.info(text.escape(note), icon=":material/lightbulb:")
            buttons(note)


def buttons(message: object) -> None:
    """Offer the ways out of a warning or an error."""
    remedies = {
        remedy.label: remedy.options
        for remedy in remedies_of(message)
        if remedy.options != {"page": settings.current_page()}
    }
    if not remedies:
        return
    count = st.session_state["remedies"] = st.session_state.get("remedies", 0) + 1
    with st.container(horizontal=True):
        for place, (label, changes) in enumerate(remedies.items()):
            key, page = f"remedy-{count}-{place}", changes.get("page")
            if st.button(text.escape(label[:80]), key, on_click=_apply, args=(changes,)) and page:
                navigation.go(page)


def _apply(changes: Mapping[str, Any]) -> None:
    if "page" not in changes:
        state.change_reading(changes)
    for name, value in changes.get("controls", {}).items():
        settings.put(name, value, page=changes["page"])
