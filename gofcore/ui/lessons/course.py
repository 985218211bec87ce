"""The lessons in their order, and the page that shows one step of one of them."""

from pathlib import Path
from typing import NamedTuple

import streamlit as st

from gofcore.ui import controls, navigation, settings, state, widgets
from gofcore.ui.internals import Place
from gofcore.ui.lessons import (
    bands,
    censoring,
    clusters,
    faithful,
    identity,
    needles,
    pitfalls,
    pvalue,
    same,
    unlike,
    wrong,
)
from gofcore.ui.lessons.stage import Stage, Step, Takeaway


class Lesson(NamedTuple):
    """A title, and the steps by their names in the address."""

    title: str
    steps: dict[str, Step]


LESSONS = {
    "p-value": Lesson("What a p-value is", pvalue.STEPS),
    "identity": Lesson("The identity process", identity.STEPS),
    "faithful": Lesson("Old Faithful", faithful.STEPS),
    "bands": Lesson("Why bands differ", bands.STEPS),
    "needles": Lesson("Needles in a haystack", needles.STEPS),
    "clusters": Lesson("Clusters", clusters.STEPS),
    "wrong": Lesson("Every model is wrong", wrong.STEPS),
    "pitfalls": Lesson("Two ways to get a wrong p-value", pitfalls.STEPS),
    "censoring": Lesson("Censoring and truncation", censoring.STEPS),
    "unlike": Lesson("Rows that are not alike", unlike.STEPS),
    "same": Lesson("Not significant is not the same", same.STEPS),
}
VIEWS = [(name, step) for name, lesson in LESSONS.items() for step in lesson.steps]

_STYLE = Path(__file__).with_name("lesson.css").read_text("utf-8")
_SCRIPT = Path(__file__).with_name("course.js").read_text("utf-8")
_COLUMNS = (3.3, 1)
# Several lessons have settings of these names, and each should open with its own defaults.
_COMMON_SETTINGS = ("step", "draw", "n", "size", "test")


def draw() -> None:
    """Draw the step that the visitor has chosen."""
    unseen = st.container(key="unseen")
    unseen.html(f"<style>{_STYLE}</style>")
    name, step_name = _chosen()
    step = LESSONS[name].steps[step_name]
    position = VIEWS.index((name, step_name))
    with unseen:
        st.components.v2.component("course", js=_SCRIPT)(key="course", data=position)

    picture, side = st.columns(_COLUMNS, gap="medium")
    with picture:
        widgets.answer(step.claim)
        place, beneath = st.container(), st.container()
    with side:
        control_column = st.container(key="controls")
        seed = controls.draw_again()
        st.container(key="hint").caption("The ← and → keys change the picture.")
    # The prose is sent first, so that it can be read while the figure is computed.
    footer = _words(step)
    with control_column:
        takeaway = step.draw(Stage(f"{name}-{step_name}", seed, place, beneath, unseen))
    with footer:
        _onwards(position, takeaway)


def _chosen() -> tuple[str, str]:
    titles = {name: f"{i}. {each.title}" for i, (name, each) in enumerate(LESSONS.items(), 1)}
    with st.container(horizontal=True, vertical_alignment="center", key="chooser"):
        name = controls.choice(
            "Lesson",
            "lesson",
            titles,
            label_visibility="collapsed",
            on_change=lambda: settings.forget(*_COMMON_SETTINGS),
        )
        # Even the first lesson has an address of its own.
        settings.publish("lesson", name, None)
        steps = {key: step.title for key, step in LESSONS[name].steps.items()}
        if len(steps) == 1:
            return name, next(iter(steps))
        return name, controls.choice(
            "Step", "step", steps, kind="buttons", label_visibility="collapsed", wrap=True
        )


def _words(step: Step) -> Place:
    prose, exercise = st.container(key="words").columns((1.4, 1), gap="medium")
    prose.markdown(_unindented(step.prose))
    with exercise.container(border=True):
        st.markdown(f"**Try this.** {_unindented(step.question)}")
        # The key closes the fold again for each new question.
        fold = st.expander("Show the answer", key=f"solution-{step.title}")
        fold.markdown(_unindented(step.answer))
    return st.container(horizontal=True, key="onwards")


def _onwards(position: int, takeaway: Takeaway) -> None:
    for label, icon, target in (
        ("Back", "arrow_back", position - 1),
        ("Next", "arrow_forward", position + 1),
    ):
        st.button(
            label,
            icon=f":material/{icon}:",
            type="primary" if target > position else "secondary",
            disabled=not 0 <= target < len(VIEWS),
            on_click=_turn_to,
            args=(position, target),
        )
    page = navigation.PAGES[takeaway.page].title
    if st.button(
        "Analyse this sample",
        icon=":material/query_stats:",
        help=f"Load these {len(takeaway.values):,} values with their model, and open {page}.",
    ):
        state.carry_in(takeaway.values, takeaway.name, takeaway.model, takeaway.reading)
        navigation.go(takeaway.page)


def _turn_to(position: int, target: int) -> None:
    lesson, step = VIEWS[target]
    if lesson != VIEWS[position][0]:
        settings.forget(*_COMMON_SETTINGS)
    settings.put("lesson", lesson)
    settings.put("step", step)


def _unindented(markdown: str) -> str:
    return "\n".join(line.strip() for line in markdown.strip().splitlines())
