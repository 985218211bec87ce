"""The pages, their addresses, and the ways from one to another."""

from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import streamlit as st

from gofcore.installation import DASHBOARD_FOLDER


@dataclass(frozen=True)
class Page:
    """A page, whose file in pages/ is named after its address."""

    address: str
    title: str
    icon: str
    question: str

    @property
    def step(self) -> str:
        """The label of a button that leads here."""
        return self.question if self.question.endswith("?") else self.title

    @property
    def file(self) -> Path:
        return DASHBOARD_FOLDER / "pages" / f"{self.address.replace('-', '_')}.py"


SECTIONS = {
    "Analyse": (
        Page("overview", "Overview", "fact_check", "Does the model fit?"),
        Page("data", "Data", "table", "What was read, and how was it recorded?"),
        Page("compare", "Compare", "leaderboard", "What fits better?"),
        Page("almost-fit", "Almost fit", "straighten", "Is it close enough?"),
    ),
    "Look closer": (
        Page("identity", "Identity process", "show_chart", "Are there gaps or lumps?"),
        Page("bands", "Bands", "ssid_chart", "Are the tails right?"),
        Page("clusters", "Clusters", "grain", "Is there fine structure?"),
        Page("quantiles", "Quantiles", "percent", "Are the quantiles that matter right?"),
        Page("threshold", "Threshold", "vertical_align_top", "Where does a power law begin?"),
    ),
    "Decide": (
        Page("use-fit", "Use the fit", "calculate", "Percentiles, chances, Ppk and return levels"),
        Page("two-samples", "Two samples", "compare_arrows", "Do two samples differ, and where?"),
        Page("many", "Many at once", "grid_view", "One model across columns or groups"),
        Page("share", "Share", "ios_share", "A report, files, code and a link"),
    ),
    "Learn": (
        Page("demos", "Demos", "collections", "The data sets, and what each one shows"),
        Page("lessons", "Lessons", "school", "One idea and one picture at a time"),
        Page("power-lab", "Power lab", "science", "Which test sees what, and with how much data?"),
    ),
}
PAGES = {page.address: page for section in SECTIONS.values() for page in section}
HOME = "overview"


class PageEnd(Exception):
    """Ends a page early. Unlike ``st.stop``, it lets the frame around the page finish."""


def is_for_learning(address: str) -> bool:
    """Whether a page makes its own samples, and so has no need of the sidebar."""
    return PAGES[address] in SECTIONS["Learn"]


def go(address: str) -> NoReturn:
    """Leave for another page. `gofcore.ui.settings.put` can set its controls first."""
    st.switch_page(_streamlit_page(PAGES[address]))


def link(address: str, label: str | None = None) -> None:
    """A link to another page, which keeps the visitor's data, as a Markdown link would not."""
    st.page_link(_streamlit_page(PAGES[address]), label=label)


def menu() -> st.Page:
    """Draw the menu, and return the page that the visitor asks for."""
    sections = {
        section: [_streamlit_page(page) for page in pages] for section, pages in SECTIONS.items()
    }
    # Streamlit serves the default page at / alone; this gives it /overview as well.
    alias = st.Page(PAGES[HOME].file, title=PAGES[HOME].title, url_path=HOME, visibility="hidden")
    next(iter(sections.values())).append(alias)
    return st.navigation(sections, position="top")


def _streamlit_page(page: Page) -> st.Page:
    return st.Page(
        page.file,
        title=page.title,
        icon=f":material/{page.icon}:",
        url_path="home" if page.address == HOME else page.address,
        default=page.address == HOME,
        help=page.question,
    )
