"""The parts that every page is made of. All text given to them is plain, unless they say so.

An analysis page begins with an `Opening`: one sentence, the next step and the main picture. Then
come its controls (`gofcore.ui.controls`), anything else, `notes` and `how_this_works`. The page's
title is already there.
"""

import json
import re
from collections.abc import Callable, Iterable
from functools import partial, reduce
from typing import Any, NoReturn

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from gofcore import formatting
from gofcore.advice import remedies_of
from gofcore.plots import theme
from gofcore.ui import controls, navigation, settings, state, text
from gofcore.ui.internals import Place
from gofcore.ui.panels import remedies

_PLOT_CONFIG = {
    "displaylogo": False,
    "modeBarButtonsToRemove": ["toImage", "select2d", "lasso2d", "autoScale2d"],
    "showTips": False,
}
_CLEAR = "rgba(0, 0, 0, 0)"
_TYPE_SIZE, _PRESENTATION_TYPE_SIZE = 14, 20
_FONTS = (
    *("font", "legend.font", "hoverlabel.font"),
    *(f"template.layout.{xy}axis.{part}" for xy in "xy" for part in ("tickfont", "title.font")),
)


class Opening:
    """The first screen of an analysis page. Its places are taken at once, and filled later.

    That lets a page draw its controls below a picture that depends on them.
    """

    def __init__(self) -> None:
        self.sentence = st.container()
        row = st.container(horizontal=True, vertical_alignment="center")
        self.steps = row.container(key="steps", horizontal=True, vertical_alignment="center")
        self._pointer = row.container(width="content")
        self.picture = st.container()
        self._warnings = st.container()
        self._is_warned = False

    def say(self, sentence: str, cautions: Iterable[object] = ()) -> None:
        """Give the answer, and its warnings."""
        with self.sentence:
            answer(sentence)
        self.warn(cautions)

    def warn(self, cautions: Iterable[object]) -> None:
        """Show warnings under the picture, and point to them from above it."""
        if (new := _unsaid(cautions)) and not self._is_warned:
            self._is_warned = True
            self._pointer.html('<button class="gof-pointer">See the warning below</button>')
        with self._warnings:
            for sentence in new:
                remedies.box(sentence, "warning", "warning")

    def show(self, plot: go.Figure, name: str) -> None:
        """Show the main picture."""
        with self.picture:
            figure(plot, name)

    def lead_to(self, *addresses: str) -> None:
        """Offer these pages as the next step, the first of them above all."""
        for address in addresses:
            page = navigation.PAGES[address]
            kind: Any = "primary" if address == addresses[0] else "secondary"
            if self.steps.button(page.step, icon=f":material/{page.icon}:", type=kind):
                navigation.go(address)

    def lead_on(self, rejected: bool, otherwise: str = "overview") -> None:
        """Offer the steps that follow a test. To pass one test alone leads only to the verdict."""
        self.lead_to(*(("compare", "almost-fit") if rejected else (otherwise,)))


def answer(sentence: str) -> None:
    """The sentence with which a page opens, in large type, and a button for each remedy."""
    count = st.session_state["answers"] = st.session_state.get("answers", 0) + 1
    st.container(key=f"answer-{count}").markdown(text.escape(sentence))
    remedies.buttons(sentence)


def does_not_apply(method: str, reason: str, ways_on: dict[str, str]) -> NoReturn:
    """End a page whose method is unsound for such data, with links to pages that are not."""
    answer(f"{method} does not apply to these data.")
    paragraph(reason)
    for address, label in ways_on.items():
        navigation.link(address, label)
    remedies.undo_button()
    raise navigation.PageEnd


def paragraph(sentence: str) -> None:
    """A sentence in ordinary type, and a button for each remedy."""
    st.markdown(text.escape(sentence))
    remedies.buttons(sentence)


def figure(plot: go.Figure, name: str, *, downloads: bool = True, small: bool = False) -> None:
    """Show a figure with its caption (`gofcore.plots.theme.captioned`) and SVG and PNG buttons.

    `name` names the downloaded file. The figure is not changed, so it may come from the cache.
    """
    sentence = theme.caption(plot)
    stem = re.sub(r"[^\w-]+", "-", name, flags=re.ASCII)
    # The count keeps apart figures of one name, such as those that a stream draws in turn.
    drawn = st.session_state.setdefault("figures", {})
    drawn[stem] = drawn.get(stem, 0) + 1
    key = f"{stem}-{drawn[stem]}"
    with st.container(key=f"figure-{key}", gap="xsmall"):
        config = {**_PLOT_CONFIG, "staticPlot": small}
        st.plotly_chart(
            _on_page(plot, small), key=f"plot-{key}", config=config, alt=sentence or name
        )
        with st.container(horizontal=True, vertical_alignment="top"):
            st.caption(text.escape(sentence), width="stretch")
            if downloads:
                st.html(_save_buttons(stem), width="content")


def table(frame: pd.DataFrame, description: str) -> None:
    """A short table whose text wraps. For a long one, or one to sort, use ``st.dataframe``."""

    def cell(value: object) -> str:
        return text.escape(formatting.number(value) if isinstance(value, float) else value)

    st.table(
        frame.map(cell).rename(columns=text.escape),
        border="horizontal",
        hide_index=True,
        alt=description,
    )


def warnings(sentences: Iterable[object]) -> None:
    """Show each warning that the page has not shown yet, in a box with its remedies."""
    for sentence in _unsaid(sentences):
        remedies.box(sentence, "warning", "warning")


def notes(sentences: Iterable[object], title: str = "Notes") -> None:
    """Fold away what the answer stands without, unless the page has said it already."""
    if new := _unsaid(sentences):
        with st.expander(title, icon=":material/notes:"):
            bullets(new)


def offer(note: str) -> None:
    """Show a note that leads to a better question, with its buttons."""
    for sentence in _unsaid([note]):
        remedies.box(sentence, "info", "lightbulb")


def _unsaid(sentences: Iterable[object]) -> list[object]:
    said = st.session_state.setdefault("said", set())
    new = [each for each in dict.fromkeys(sentences) if each and each not in said]
    said.update(new)
    return new


def bullets(sentences: Iterable[object]) -> None:
    """Show sentences as a list, with the buttons of each one's remedies under it."""
    lines = []
    for sentence in sentences:
        lines.append(f"- {text.escape(sentence)}")
        if remedies_of(sentence):
            st.markdown("\n".join(lines))
            remedies.buttons(sentence)
            lines.clear()
    if lines:
        st.markdown("\n".join(lines))


def how_this_works(markdown: str = "") -> Place:
    """The fold for formulas (Markdown, with $...$); use it in a ``with`` to add expert options."""
    fold = st.expander("How this works", icon=":material/function:")
    if markdown:
        fold.markdown(markdown)
    return fold


def download(label: str, data: Callable[[], Any], name: str, mime: str | None, **more: Any) -> None:
    """A button that saves a file, which `data` makes only once it is clicked."""
    usual: dict[str, Any] = {"on_click": "ignore", "icon": ":material/download:"}
    st.download_button(label, data, name, mime, **usual | more)


def csv_download(frame: pd.DataFrame, name: str, label: str = "Download CSV") -> None:
    """A button that saves a table as `name`.csv, in which no cell is a spreadsheet formula."""
    content = partial(formatting.safe_csv, frame)
    download(label, content, f"{name}.csv", "text/csv", key=f"csv-{name}")


def json_download(content: Callable[[], object]) -> None:
    """A button that saves all results as JSON."""
    label = "Everything as JSON"
    download(label, lambda: json.dumps(content(), indent=2), "results.json", "application/json")


def presenting() -> bool:
    """Whether the presentation switch is on. `figure` and all text follow it by themselves."""
    return settings.get("present", False, controls.among([False, True]))


def begin_page() -> None:
    """Apply a remedy that was just chosen, and start the counts that give widgets their keys."""
    st.session_state["answers"], st.session_state["figures"] = 0, {}
    st.session_state["remedies"], st.session_state["said"] = 0, set()
    if options := remedies.chosen():
        state.apply_remedy(options)
        if options.get("page", settings.current_page()) != settings.current_page():
            navigation.go(options["page"])


class _Finished(go.Figure):  # type: ignore[misc]
    """Hands Streamlit a ready specification: a real copy would take longer than the whole page."""

    def __init__(self, specification: dict[str, Any]) -> None:
        super().__init__(layout={"template": {}})
        self._specification = specification

    def to_dict(self) -> dict[str, Any]:
        return self._specification


def _on_page(plot: go.Figure, small: bool) -> go.Figure:
    """The figure on the page's background, with type of the size that the visitor wants."""
    specification = plot.to_dict()
    layout = specification["layout"]
    layout.update(paper_bgcolor=_CLEAR, plot_bgcolor=_CLEAR)
    if "Mobi" in st.context.headers.get("User-Agent", ""):
        layout["dragmode"] = False  # A finger on a figure is there to scroll the page.
    size = (_PRESENTATION_TYPE_SIZE if presenting() else _TYPE_SIZE) - 3 * small
    for path in _FONTS:
        font = reduce(lambda part, name: part.setdefault(name, {}), path.split("."), layout)
        font["size"] = size
    return _Finished(specification)


def _save_buttons(stem: str) -> str:
    """Buttons that page.js answers in the browser, so that a download needs no image library."""
    buttons = (
        f'<button type="button" data-save="{kind}" data-name="{stem}" '
        f'aria-label="Download {stem} as {kind.upper()}">{kind.upper()}</button>'
        for kind in ("svg", "png")
    )
    return f'<div class="gof-save">{"".join(buttons)}</div>'
