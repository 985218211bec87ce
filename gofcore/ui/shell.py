"""The frame around every page: menu, title, sidebar, address, and the last word on errors.

This module imports no numerical library at its top, so that a new server paints at once.
"""

import json
import logging
import time
from functools import partial
from pathlib import Path

import streamlit as st

from gofcore.errors import GofError
from gofcore.ui import navigation, text
from gofcore.ui.internals import Place
from gofcore.ui.runtime import server
from gofcore.ui.runtime.turns import PAGE_TURNS

_STATIC = Path(__file__).with_name("static")


def run() -> None:
    """Draw the page that the visitor asks for."""
    # Before the menu, which would otherwise have the browser fetch a tab icon from Google.
    st.set_page_config(layout="wide", page_icon=_STATIC / "icon.svg")
    page = navigation.menu()
    address = page.url_path or navigation.HOME
    st.set_page_config(page_title=f"{page.title} · gofcore")
    st.logo(_STATIC / "logo.svg", icon_image=_STATIC / "icon.svg", size="large")
    hidden = st.container(key="hidden")
    hidden.html(f"<style>{(_STATIC / 'page.css').read_text('utf-8')}</style>")
    _run_in_browser(hidden, (_STATIC / "page.js").read_text("utf-8"))
    _run_in_browser(hidden, f"gofcore.runBegan(); // {time.monotonic_ns()}")
    header = st.container(horizontal=True, vertical_alignment="center")
    header.title(page.title, anchor=False, width="stretch")
    notices = st.empty()
    while not server.loaded(timeout=0.2):
        notices.info("The server has just started, and is loading its numerical libraries.")
    notices.empty()

    from gofcore.ui import keeping, settings

    is_new = "claim" not in st.session_state
    keeping.arrive(address, hidden)
    with PAGE_TURNS.taken(partial(_in_line, notices)):
        notices.empty()
        _draw(page, address, header, hidden, is_new=is_new)

    if refused := settings.refused():
        notices.info(
            text.escape(
                f"Ignored in the address or the saved file, as not valid: {', '.join(refused)}."
            )
        )
    _mark_address(hidden)


def _in_line(notices: Place, ahead: int) -> None:
    notices.caption(f"The server is busy. You are number {ahead + 1} in line.")


def _draw(page: st.Page, address: str, header: Place, hidden: Place, *, is_new: bool) -> None:
    from gofcore.ui import controls, running, settings, sources, state, widgets
    from gofcore.ui.panels import remedies, sidebar

    with header:
        if controls.toggle("Large type", "present", help="For a projector."):
            hidden.html("<style>html { font-size: 22px !important; }</style>")
    if is_analysis := not navigation.is_for_learning(address):
        settings.publish_analysis()
    # Now as well as at the end, or a reload during a long wait would lose the data.
    if sources.visit().own:
        _mark_address(hidden)
    try:
        widgets.begin_page()
        if is_analysis:
            if is_new and sources.demo() is not None:
                state.drop_unknown_columns()
            sidebar.draw()
            sources.current()
        page.run()
    except navigation.PageEnd:
        pass
    except sources.NoDataError as error:
        st.warning(text.escape(error.message), icon=":material/upload_file:")
    except GofError as error:
        remedies.refusal(error)
    except Exception:
        logging.getLogger(__name__).exception("The page %s failed", address)
        st.error(
            "gofcore could not finish this page, through a fault of its own. Your data is still "
            "loaded, and the server's log has the details.",
            icon=":material/bug_report:",
        )
    finally:
        running.close_streams()


def _mark_address(hidden: Place) -> None:
    from gofcore.ui import keeping, settings

    tab, cookie = keeping.keep()
    written = json.dumps("&".join(filter(None, [settings.query(), tab])))
    # The menu clears the address, and a script runs again only if its text is new.
    _run_in_browser(hidden, f"{cookie}gofcore.setAddress({written}); // {time.monotonic_ns()}")


def _run_in_browser(place: Place, script: str) -> None:
    place.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


if __name__ == "__main__":
    run()
