"""A button for every way out of a warning, a refusal or a question.

A click only notes the choice. The page's next run begins by applying it (`state.apply_remedy`).
"""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import streamlit as st

from gofcore.advice import Remedy, remedies_of
from gofcore.errors import GofError, Question
from gofcore.reading.options import OPTIONS
from gofcore.ui import settings, sources, text
from gofcore.ui.internals import Place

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
    with box(error.message, "warning" if partial else "error", "block" if partial else "error"):
        undo_button()


def undo_button() -> None:
    """Offer the way back, if a remedy is what has led here."""
    if (before := sources.visit().before_remedy) is not None:
        key = f"remedy-{_next_number()}"
        st.button("Undo my last choice", key, on_click=sources.describe, args=(before,))


def box(message: object, kind: Literal["info", "warning", "error"], icon: str) -> Place:
    """Show a message in one box with the buttons of its remedies. Return the row of those."""
    with st.container(key=f"box-{kind}-{_next_number()}", gap=None):
        getattr(st, kind)(text.escape(message), icon=f":material/{icon}:")
        row = _row()
    for remedy in _of_use(message):
        with row:
            _button(remedy, f"remedy-{_next_number()}")
    return row


def buttons(message: object, *, stacked: bool = False) -> None:
    """Offer the ways out of a message."""
    if remedies := _of_use(message):
        with _row(stacked=stacked):
            for remedy in remedies:
                _button(remedy, f"remedy-{_next_number()}")


def _row(*, stacked: bool = False) -> Place:
    return st.container(horizontal=not stacked, vertical_alignment="bottom", gap="xsmall")


def _of_use(message: object) -> list[Remedy]:
    here = {"page": settings.current_page()}
    return [each for each in remedies_of(message) if each.options != here]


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
