"""A lesson's steps, each with one claim, picture and question, and where a step is drawn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from gofcore.arrays import Floats
from gofcore.teaching.lessons.slide import at_frame
from gofcore.ui import controls, running, settings, widgets
from gofcore.ui.internals import Place
from gofcore.ui.runtime import live

Value = TypeVar("Value")

_LISTENER = Path(__file__).with_name("animation.js").read_text("utf-8")


@dataclass(frozen=True)
class Stage:
    """Where a step puts its figure. Any control that it draws lands in the column beside it.

    `name` names the downloaded figure, and `seed` is the one that "Draw again" has reached.
    """

    name: str
    seed: int
    place: Place
    beneath: Place
    unseen: Place

    def run(self, function: Callable[..., Value], /, *args: Any) -> Value:
        """Call a function through the shared cache, with a spinner beneath the figure."""
        with self.beneath:
            return running.run(function, *args, label="Drawing")

    def show(self, plot: Callable[..., go.Figure], /, *args: Any) -> None:
        """Show ``plot(*args)``."""
        figure = self.run(plot, *args)
        with self.place:
            widgets.figure(figure, self.name)

    def stream(
        self, plot: Callable[[Value], go.Figure], items: live.Simulation[Value], *args: Any
    ) -> None:
        """Show a plot of each of ``items(*args)`` in turn."""
        with self.place:
            live.show(lambda item: widgets.figure(plot(item), self.name), items, *args)

    def animate(
        self,
        setting: str,
        values: Sequence[Value],
        default: Value,
        plot: Callable[..., go.Figure],
        *args: Any,
    ) -> Value:
        """Show a figure with a frame for each of a setting's `values`; return the current one."""
        key, start = f"animation-{self.name}", f"start-{self.name}"

        def moved() -> None:
            frame = st.session_state[key].get("frame")
            if isinstance(frame, int) and 0 <= frame < len(values):
                settings.put(setting, values[frame])

        with self.unseen:
            listener = st.components.v2.component("slider_listener", js=_LISTENER)
            by_slider = listener(key=key, on_frame_change=moved).get("frame") is not None
        value = settings.read(setting, default, controls.among(list(values)))
        # A rerun that the slider caused resends the same figure, so a drag is not interrupted.
        if not by_slider or start not in st.session_state:
            st.session_state[start] = values.index(value)
        figure = at_frame(self.run(plot, *args), st.session_state[start])
        with self.place:
            widgets.figure(figure, self.name)
        return value


@dataclass(frozen=True, eq=False)
class Takeaway:
    """The sample behind a figure, with the model and the page to analyse it with.

    Of a table, `name` is the column to analyse, and `reading` gives the roles of the others.
    """

    values: Floats | pd.DataFrame
    name: str
    model: str
    page: str = "overview"
    reading: dict[str, Any] | None = None


@dataclass(frozen=True)
class Step:
    """`draw` makes the controls and the figure. The `claim` is plain; the rest is Markdown."""

    title: str
    draw: Callable[[Stage], Takeaway]
    claim: str
    prose: str
    question: str
    answer: str
