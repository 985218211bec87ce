"""A class at one server: do all visitors get the right answer, with bounded memory and threads?

    python -m benchmarks.classroom [--visitors 30]

Every visitor has a data set, a model and a seed of their own, and all ask at the same moment. Most
are light WebSocket clients, so that the load generator leaves the cores to the server; a few are
real browsers. Each verdict is checked against the one that Python gives.
"""

import argparse
import statistics
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import cycle, islice, product
from urllib.parse import urlencode

import psutil
from playwright.sync_api import sync_playwright
from websockets.sync.client import ClientConnection, connect

from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.calibration.running import THREADS
from gofcore.reading.column import read_sample
from gofcore.reading.demos import DEMOS
from gofcore.ui.internals import page_request, read_reply
from gofcore.ui.text import escape
from scripts.driving import Visitor, launch, serve

_MODELS = ("normal", "lognormal", "gamma", "weibull", "logistic", "gumbel")
_DEMOS = ("michelson", "air_conditioning", "port_pirie", "rivers", "galaxies")
_BROWSERS, _MOST_TIMES = 2, 20
_ENDLESS = "demo=danish_fire&model=normal_mixture(k=8)&replicates=199999"
_MOST_MEGABYTES = 2048
# A busy visitor has a script's thread, its event loop's, and a spinner's timer.
# The web server has up to 40 more for sending files, and the libraries have a dozen.
_THREADS_EACH, _OTHER_THREADS = 3, 64


@dataclass(frozen=True)
class Pupil:
    """One visitor's settings."""

    demo: str
    model: str
    seed: int

    def query(self) -> str:
        return urlencode(vars(self))

    def verdict(self) -> str:
        demo = DEMOS[self.demo]
        sample = replace(read_sample(demo.path, demo.column), unit=demo.unit)
        return goodness_of_fit(sample, self.model, seed=self.seed).verdict()


class Gauge(threading.Thread):
    """Watches the peak memory and threads of a process."""

    def __init__(self, pid: int) -> None:
        super().__init__(daemon=True)
        self.process = psutil.Process(pid)
        self.megabytes, self.threads = 0.0, 0
        self.finished = threading.Event()

    def run(self) -> None:
        while not self.finished.wait(0.1):
            self.megabytes = max(self.megabytes, self.process.memory_info().rss / 2**20)
            self.threads = max(self.threads, self.process.num_threads())

    def seconds_to_rest(self, most: float) -> float:
        """Wait until the process uses no CPU; `most` seconds or more means that it never did."""
        start = time.monotonic()
        while self.process.cpu_percent(interval=0.5) > 3 and time.monotonic() - start < most:
            pass
        return time.monotonic() - start


def ask(socket: ClientConnection, pupil: Pupil) -> tuple[float, list[str]]:
    """Open a pupil's link; return the seconds until the whole page had come, and its texts."""
    began, texts, finished = time.monotonic(), [], False
    socket.send(page_request(pupil.query()))
    while not finished:
        text, finished = read_reply(bytes(socket.recv(timeout=600, decode=False)))
        texts.append(text)
    return time.monotonic() - began, texts


class Room:
    """Rounds of visits to one server. Each round has new seeds, so the cache serves none of it."""

    def __init__(self, url: str, pupils: list[Pupil], tabs: list[Visitor]) -> None:
        self.address, self.pupils, self.tabs = url.replace("http", "ws", 1), pupils, tabs
        self.asked: list[tuple[Pupil, str]] = []

    def socket(self) -> ClientConnection:
        return connect(
            f"{self.address}/_stcore/stream",
            max_size=None,
            max_queue=None,
            ping_interval=None,
            proxy=None,
        )

    def round(self, *, together: bool, same: bool = False) -> list[float]:
        """Return each visitor's wait."""
        self.pupils = [replace(pupil, seed=pupil.seed + 1000) for pupil in self.pupils]
        pupils = [self.pupils[0]] * len(self.pupils) if same else self.pupils
        tabs = self.tabs if together and not same else []
        light = pupils[len(tabs) :]
        boxes = [tab.page.get_by_label("Seed", exact=True) for tab in tabs]
        for tab, box, pupil in zip(tabs, boxes, pupils, strict=False):
            box.fill(str(pupil.seed))
            tab.time_next(box, "blur")
        with ExitStack() as stack, ThreadPoolExecutor(len(light) if together else 1) as pool:
            replies = pool.map(ask, [stack.enter_context(self.socket()) for _ in light], light)
            for box in boxes:
                box.blur()
            waits, texts = zip(*replies, strict=True)
        in_tabs = [tab.seconds_waited() for tab in tabs]
        pages = [*(escape(tab.answer()) for tab in tabs), *map("\n".join, texts)]
        self.asked += zip(pupils, pages, strict=True)
        return [*in_tabs, *waits]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--visitors", type=int, default=30)
    count = max(parser.parse_args().visitors, _BROWSERS + 1)
    settings = islice(cycle(product(_MODELS, _DEMOS)), count)
    pupils = [Pupil(demo, model, seed) for seed, (model, demo) in enumerate(settings, 1)]

    with serve() as server, sync_playwright() as playwright:
        browser, gauge = launch(playwright), Gauge(server.pid)
        gauge.start()
        gauge.seconds_to_rest(600)  # compilation
        tabs = [Visitor(browser, server.url).open(f"/?{p.query()}") for p in pupils[:_BROWSERS]]
        room = Room(server.url, pupils, [t.click("Resolution, seed and replicates") for t in tabs])
        room.round(together=True)  # compiles what is left
        alone = statistics.mean(room.round(together=False))
        waits = {"All at once": room.round(together=True)}
        waits["All at once, on one link"] = room.round(together=True, same=True)
        with room.socket() as hog:
            hog.send(page_request(_ENDLESS))
            time.sleep(5)
            waits["All at once, beside an endless job"] = room.round(together=True)
            hog_went_on = gauge.process.cpu_percent(interval=1) > 50
        stopping = gauge.seconds_to_rest(60)
        gauge.finished.set()
        gauge.join()

    verdicts = {pupil: escape(pupil.verdict()) for pupil in dict(room.asked)}
    right = sum(verdicts[pupil] in page for pupil, page in room.asked)
    most_threads = _THREADS_EACH * (count + 1) + 2 * THREADS + _OTHER_THREADS
    rows = [
        ("Right answers", f"{right} of {len(room.asked)}", right == len(room.asked)),
        ("Mean wait for the whole Overview, alone", f"{alone:.2f} s", True),
    ]
    for what, each in waits.items():
        median = statistics.median(each)
        result = f"median {median:.1f} s, {median / alone:.1f}× that; longest {max(each):.1f} s"
        rows.append((what, result, median <= _MOST_TIMES * alone))
    rows += [
        ("That job went on meanwhile", "yes" if hog_went_on else "no", hog_went_on),
        ("It stopped after its tab closed", f"within {stopping:.1f} s", stopping < 60),
        ("Server's peak memory", f"{gauge.megabytes:.0f} MB", gauge.megabytes < _MOST_MEGABYTES),
        ("Server's peak threads", str(gauge.threads), gauge.threads <= most_threads),
    ]
    print(f"| {count} visitors, {THREADS} cores | Result |\n|---|---|")
    for what, result, passed in rows:
        print(f"| {what} | {result}{'' if passed else ' (FAILED)'} |")
    return 0 if all(passed for *_, passed in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
