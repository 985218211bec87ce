"""One dashboard and one Chromium for each process of a test run.

def test_bands(visit):
    app = visit("/bands?level=0.9")  # a fresh visitor; see scripts/driving.py for `app`
    app.choose("Family", "Gamma")
    app.assert_healthy(figures=2)
"""

import os

import pytest
from playwright.sync_api import sync_playwright

from scripts.driving import Visitor, find_chromium, launch, serve


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("browser tests need Chromium or Chrome on PATH")
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server(browser):
    with serve() as running:
        yield running


@pytest.fixture(scope="session")
def spare_tabs():
    """A new tab spends four times as long on its first page as a used one, so tabs are kept."""
    return []


@pytest.fixture
def visit(browser, server, spare_tabs):
    """Open an address as a new visitor, and wait until the page is idle.

    A test that changes its tab for good, by a route or a permission, must close it.
    """
    visitors = []

    def open_page(address="/", **options):
        visitors.append(spare_tabs.pop() if spare_tabs else Visitor(browser, server.url))
        return visitors[-1].use(**options).open(address)

    yield open_page
    for visitor in reversed(visitors):
        if not visitor.page.is_closed():
            visitor.leave()
            spare_tabs.append(visitor)
