"""The whole dashboard, with its frame and sidebar, driven without a browser."""

import runpy
from types import SimpleNamespace

import pandas as pd
import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from gofcore.ui import navigation, saving, settings, shell, sources


def plain(markdown):
    return markdown.replace("\\", "").replace("\u2060", "")


class Dashboard:
    """One session. Each action runs the page, and checks that it did not crash."""

    def __init__(self, address="overview", **query):
        self.app = AppTest.from_string("from gofcore.ui import shell; shell.run()")
        self.app.default_timeout = 240
        self.app.query_params.update({"replicates": "39", **query})
        self.go(address)
        self.app.query_params.clear()

    def run(self):
        self.app.run()
        assert not self.app.exception, self.app.exception[0].value
        assert "fault of its own" not in self.text, f"The page {self.page} failed; see the log."
        return self

    def go(self, address):
        self.app.session_state["page"] = address
        return self.run()

    def find(self, label):
        """The control with this label, or else the first whose label contains it."""
        kinds = ("button", "selectbox", "multiselect", "number_input", "text_area", "toggle")
        kinds += ("radio", "button_group", "select_slider", "text_input")
        found = [
            each for kind in kinds for each in self.app.get(kind) if label in plain(each.label)
        ]
        assert found, f"No control {label!r} on a page that says: {self.text[:300]}"
        return min(found, key=lambda each: plain(each.label) != label)

    def set(self, label, value):
        self.find(label).set_value(value)
        return self.run()

    def click(self, label):
        self.find(label).click()
        return self.run()

    def paste(self, data):
        return self.set("Data", "paste").set("Values, or a table", as_text(data))

    def upload(self, data, name="data.csv"):
        content = data if isinstance(data, bytes) else as_text(data).encode()
        self.set("Data", "upload").app.file_uploader[0].set_value((name, content, "text/csv"))
        return self.run()

    @property
    def page(self):
        return self.app.session_state["page"]

    @property
    def description(self):
        return self.app.session_state["visit"].description

    @property
    def saved(self):
        return self.app.session_state["saved"]

    @property
    def address(self):
        return self.app.session_state["address"]

    @property
    def headline(self):
        return plain(self.app.main.markdown[0].value) if self.app.main.markdown else ""

    @property
    def text(self):
        kinds = ("markdown", "caption", "info", "success", "warning", "error")
        return plain(" ".join(each.value for kind in kinds for each in self.app.main.get(kind)))


def as_text(data):
    return data if isinstance(data, str) else pd.DataFrame(data).to_csv(index=False)


@pytest.fixture
def dashboard(monkeypatch):
    """Open a page. Each run also notes what a browser would get: the address and the saved file."""

    def menu(draw=navigation.menu):
        draw()
        page = navigation.PAGES[st.session_state["page"]]
        return SimpleNamespace(
            url_path=page.address, title=page.title, run=lambda: runpy.run_path(str(page.file))
        )

    def go(address):
        st.session_state["page"] = address
        st.rerun()

    def noting(hidden, mark=shell._mark_address):
        mark(hidden)
        st.session_state["address"] = settings.query()
        st.session_state["saved"] = None if sources.lost() else saving.present().to_bytes()

    # AppTest would run a file in pages/ without the frame, so pages are turned here.
    monkeypatch.setattr(navigation, "menu", menu)
    monkeypatch.setattr(navigation, "go", go)
    monkeypatch.setattr(shell, "_mark_address", noting)
    return Dashboard
