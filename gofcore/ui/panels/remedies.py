"""A button for every way out of a warning, a refusal or a question.

A click only notes the choice. The page's next run begins by applying it (`state.apply_remedy`).
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import streamlit as st

from gofcore.advice import Remedy, remedies_of
from gofcore.errors import GofError, Question
from gofcore.reading.options import OPTIONS
from gofcore.ui import settings, text

_LONGEST_LABEL = 160


def refusal(error: GofError, *, partial: bool = False) -> None:
    """Show why there is no answer; with `partial`, why one part of the page has none."""
    if isinstance(error, Question):
        with st.container(border=True, key=f"question-{_next_number()}"):
            st.caption(":material/help: The answer depends on this")
            st.container(key=f"answer-question-{_next_number()}").markdown(
                text.escape(error.message)
            )
            buttons(error, stacked=True)
        return
    show, icon = (st.warning, "block") if partial else (st.error, "error")
    show(text.escape(error.message), icon=f":material/{icon}:")
    buttons(error)


def offers(notes: Iterable[object]) -> None:
    """Show those of a result's notes that offer another question, such as a column to allow for."""
    for note in notes:
        if any("given" in remedy.options for remedy in remedies_of(note)):
            st.info(text.escape(note), icon=":material/lightbulb:")
            buttons(note)


def buttons(message: object, *, stacked: bool = False) -> None:
    """Offer the ways out of a message."""
    here = {"page": settings.current_page()}
    if remedies := [each for each in remedies_of(message) if each.options != here]:
        with st.container(horizontal=not stacked, vertical_alignment="bottom", gap="xsmall"):
            for remedy in remedies:
                _button(remedy, f"remedy-{_next_number()}")


def chosen() -> Mapping[str, Any]:
    """Hand over the options of the button that was clicked, if one was."""
    options: Mapping[str, Any] = st.session_state.pop("remedy", {})
    return options


def _next_number() -> int:
    st.session_state["remedies"] = st.session_state.get("remedies", 0) + 1
    return int(st.session_state["remedies"])


def _button(remedy: Remedy, key: str) -> None:
    label = text.escape(remedy.label[:_LONGEST_LABEL])
    wanted = [name for name, value in remedy.options.items() for _ in range(_gaps(value))]
    boxes = [f"{key}-{name}-{place}" for place, name in enumerate(wanted)]

    def choose() -> None:
        numbers = [st.session_state[box] for box in boxes]
        if None in numbers:
            st.toast("This choice needs a number.", icon=":material/edit:")
        else:
            st.session_state["remedy"] = _filled(dict(remedy.options), iter(numbers))

    if not wanted:
        st.button(label, key, on_click=choose, wrap=True)
        return
    with (
        st.form(key, border=False, width="content"),
        st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"),
    ):
        for name, box in zip(wanted, boxes, strict=True):
            is_whole = name in OPTIONS and OPTIONS[name].form == "whole"
            st.number_input(
                name.replace("_", " ").capitalize(),
                value=None,
                step=1 if is_whole else 1.0,
                format="%d" if is_whole else "%g",
                placeholder="a number",
                key=box,
                width=150,
            )
        st.form_submit_button(label, on_click=choose, wrap=True)


def _gaps(value: Any) -> int:
    """Count the numbers that the visitor has to give."""
    return sum(map(_gaps, value)) if isinstance(value, list | tuple) else int(value is ...)


def _filled(value: Any, numbers: Iterator[float]) -> Any:
    if isinstance(value, dict):
        return {name: _filled(each, numbers) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_filled(each, numbers) for each in value]
    return next(numbers) if value is ... else value
