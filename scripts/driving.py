"""Start a dashboard and use it in Chromium: for the browser tests, screenshots and load test."""

import copy
import json
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Locator, Page, Playwright, Request, ViewportSize

ROOT = Path(__file__).resolve().parent.parent
SCREENS: dict[str, ViewportSize] = {
    "laptop": {"width": 1366, "height": 860},
    "projector": {"width": 1280, "height": 720},
    "phone": {"width": 390, "height": 844},
}
_STREAMLIT_RUN = (
    *(sys.executable, "-m", "streamlit", "run", "app.py"),
    *("--server.headless=true", "--server.port"),
)
_CHROMIUMS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
# Generous, because a first start compiles, perhaps on a busy machine.
_PATIENCE_SECONDS = 240

# Idle: a page has run to its end, nothing is stale or loading, every figure is drawn, and all
# that has held for long enough for a click just made to have started a new run.
_IDLE = """() => {
    const has = (selector) => document.querySelector(selector) !== null;
    const idle = has('[data-test-script-state="notRunning"]') && has('h1')
        && !(performance.now() - window.unansweredSince < 5000)
        && !has('[data-stale="true"], [data-testid="stSkeleton"]')
        && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')].every(
            (chart) => chart.querySelector('.main-svg') || !chart.checkVisibility());
    window.idleSince = idle ? window.idleSince ?? performance.now() : null;
    return idle && performance.now() - window.idleSince > 500;
}"""

# A busy server may take longer than that to say that a run has begun.
_WATCH_SOCKET = """{
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (message) {
        window.unansweredSince = performance.now();
        this.addEventListener('message', () => { window.unansweredSince = NaN; }, {once: true});
        send.call(this, message);
    };
}"""


def find_chromium() -> str | None:
    """The path of the Chromium or Chrome on PATH."""
    return next(filter(None, map(shutil.which, _CHROMIUMS)), None)


def launch(playwright: Playwright, url: str = "http://127.0.0.1") -> Browser:
    """Start a Chromium that can reach only the host of this address."""
    flags = [
        "--disable-gpu",  # Emulating one takes more time than all else.
        # Playwright's own way to stop requests would turn off the HTTP cache.
        f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {urlsplit(url).hostname}",
    ]
    return playwright.chromium.launch(executable_path=find_chromium(), args=flags)


@dataclass(frozen=True)
class Server:
    """A running dashboard."""

    url: str
    pid: int


@contextmanager
def serve(
    command: Sequence[str] = _STREAMLIT_RUN,
    *,
    folder: Path = ROOT,
    environment: Mapping[str, str] | None = None,
) -> Iterator[Server]:
    """Run a command, with a free port as its last argument, for as long as the block lasts."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # On Linux, the server then ends even if this process is killed.
    tether = ["setpriv", "--pdeathsig", "KILL"] if shutil.which("setpriv") else []
    process = subprocess.Popen(
        [*tether, *command, str(port)],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
    )
    try:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not _listening(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("The dashboard did not start.")
            time.sleep(0.05)
        yield Server(f"http://127.0.0.1:{port}", process.pid)
    finally:
        process.kill()
        process.wait()


def _listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


# Notes, by the browser's own clock, how long the next change takes to bring a finished page.
_STOPWATCH = """(control, event) => {
    const app = document.querySelector('[data-test-script-state]');
    control.addEventListener(event, () => { window.changedAt = performance.now(); }, {once: true});
    new MutationObserver(() => {
        if (app.dataset.testScriptState === 'notRunning')
            window.waited = (performance.now() - window.changedAt) / 1000;
    }).observe(app, {attributeFilter: ['data-test-script-state']});
}"""


class Visitor:
    """One browser tab with a session of its own. Each action waits until the page is idle.

    `page` is Playwright's, and `main` and `sidebar` are locators. Requests to any other host,
    which `launch` stops, are listed in `outside_requests`.
    """

    def __init__(
        self, browser: Browser, url: str, *, screen: str = "laptop", dark: bool = False
    ) -> None:
        self.url = url
        context = browser.new_context(reduced_motion="reduce")
        context.set_default_timeout(60_000)
        context.add_init_script(_WATCH_SOCKET)
        self.outside_requests: list[str] = []
        context.on("request", self._note)
        self._attach(context.new_page())
        self.use(screen=screen, dark=dark)

    def _attach(self, page: Page) -> None:
        self.page = page
        self.main = self.page.get_by_test_id("stMainBlockContainer")
        self.sidebar = self.page.get_by_test_id("stSidebar")
        self.figures = self.page.get_by_test_id("stPlotlyChart")

    def new_tab(self) -> Self:
        """Open an empty tab in the same browser, which has the same cookies."""
        other = copy.copy(self)
        other._attach(self.page.context.new_page())
        return other.use()

    def use(self, *, screen: str = "laptop", dark: bool = False) -> Self:
        """Change the screen and the colour scheme."""
        self.page.set_viewport_size(SCREENS[screen])
        self.page.emulate_media(color_scheme="dark" if dark else "light")
        return self

    def open(self, address: str = "/") -> Self:
        """Load an address, which starts a new session."""
        self.page.goto(self.url + address)
        return self.wait()

    def wait(self) -> Self:
        """Wait until the page is idle."""
        self.page.evaluate("window.idleSince = null")
        self.page.wait_for_function(_IDLE, polling=100, timeout=_PATIENCE_SECONDS * 1000)
        return self

    def go(self, title: str) -> Self:
        """Follow the menu to the page with this title, keeping the session."""
        link = self.page.get_by_test_id("stTopNavDropdownLink").filter(
            has=self.page.get_by_text(title, exact=True)
        )
        for section in self.page.get_by_test_id("stTopNavSection").locator("visible=true").all():
            section.click()
            self.page.get_by_test_id("stTopNavDropdownLink").first.wait_for()
            if link.count():
                link.click()
                return self.wait()
            self.page.keyboard.press("Escape")
            self.page.get_by_test_id("stTopNavDropdownLink").first.wait_for(state="detached")
        raise LookupError(f"The menu has no page {title}.")

    def choose(self, label: str, option: str) -> Self:
        """Pick an option of a selectbox."""
        box = self.page.get_by_role("combobox", name=label).first
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.wait()

    def fill(self, label: str, value: object) -> Self:
        """Type into a box for text or a number."""
        box = self.page.locator(f":is(input, textarea)[aria-label={_quoted(label)}]")
        box.fill(str(value))
        box.blur()
        return self.wait()

    def slide(self, label: str, steps: int = 1) -> Self:
        """Move a slider by some steps, with the arrow keys."""
        for _ in range(abs(steps)):
            key = "ArrowRight" if steps > 0 else "ArrowLeft"
            self.page.get_by_role("slider", name=label).first.press(key)
        return self.wait()

    def click(self, text: str) -> Self:
        """Click the button, switch, option or fold that shows exactly this text."""
        self._showing(text).click()
        return self.wait()

    def upload(self, file: Path | str, content: bytes | str | None = None) -> Self:
        """Upload a file from disk, or `content` under that name."""
        if not self.sidebar.locator("input[type=file]").count():
            self.click("Upload")
        raw = Path(file).read_bytes() if content is None else content
        buffer = raw.encode() if isinstance(raw, str) else raw
        with self.page.expect_response(re.compile("upload_file")):
            self.sidebar.locator("input[type=file]").set_input_files(
                {"name": Path(file).name, "mimeType": "application/octet-stream", "buffer": buffer}
            )
        return self.wait()

    def paste(self, text: str) -> Self:
        """Paste data into the sidebar."""
        return self.click("Paste").fill("Values, or a table", text)

    def download(self, text: str) -> Path:
        """Click what shows this text, and return the file that arrives."""
        with self.page.expect_download() as download:
            self._showing(text).click()
        return download.value.path()

    def time_next(self, control: Locator, event: str) -> None:
        """Start a stopwatch at a control's next event, such as "click"."""
        control.evaluate(_STOPWATCH, event)

    def seconds_waited(self) -> float:
        """Wait until the page is idle, and read the stopwatch."""
        return float(self.wait().page.evaluate("window.waited"))

    def text(self) -> str:
        """The text of the page, without the sidebar."""
        return self.main.inner_text().replace("\u2060", "")

    def answer(self) -> str:
        """The sentence with which the page opens."""
        return self.main.locator("[class*=st-key-answer-]").first.inner_text().replace("\u2060", "")

    def errors(self) -> list[str]:
        """The errors and tracebacks on the page."""
        found = '[data-testid="stException"], [data-testid="stAlertContentError"]'
        return self.page.locator(found).all_inner_texts()

    def assert_healthy(self, figures: int = 1) -> None:
        """Check for no error, no dialog, no request to another host, and at least some figures."""
        assert not self.errors(), self.errors()
        assert not self.page.get_by_text("Page not found").count()
        assert not self.outside_requests, self.outside_requests
        assert self.figures.count() >= figures, self.text()

    def leave(self) -> None:
        """End the session and forget it, but keep the tab with its compiled scripts."""
        self.page.goto(f"{self.url}/_stcore/health")
        self.page.evaluate("localStorage.clear(), sessionStorage.clear()")
        self.page.context.clear_cookies()
        self.page.mouse.move(0, 0)
        self.outside_requests.clear()

    def close(self) -> None:
        """Close the tab."""
        self.page.context.close()

    def _note(self, request: Request) -> None:
        if request.url.startswith("http") and not request.url.startswith(self.url):
            self.outside_requests.append(request.url)

    def _showing(self, text: str) -> Locator:
        return self.page.get_by_text(text, exact=True).locator("visible=true").first


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
