"""A class at one server: do all visitors get the right answer, with bounded memory and threads?

    python -m benchmarks.classroom [--visitors 30]

Every visitor has a tab, a data set, a model and a seed of their own, and they all change the seed
at the same moment, while one more visitor runs a job that would take hours. Each verdict is
checked against the one that Python gives. The browser shares the machine, and needs about 200 MB
for each visitor.
"""

import argparse
import statistics
import sys
import threading
import time
from dataclasses import dataclass, replace
from itertools import cycle, islice, product
from urllib.parse import urlencode

import psutil
from playwright.sync_api import sync_playwright

from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.calibration.running import THREADS
from gofcore.reading.column import read_sample
from gofcore.reading.demos import DEMOS
from scripts.driving import Visitor, launch, serve

_MODELS = ("normal", "lognormal", "gamma", "weibull", "logistic", "gumbel")
_DEMOS = ("michelson", "air_conditioning", "port_pirie", "rivers", "galaxies")
_ENDLESS = "/?demo=danish_fire&model=normal_mixture(k=8)&replicates=199999"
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

    def address(self) -> str:
        return "/?" + urlencode(vars(self))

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


def change_seeds_together(tabs: list[Visitor], pupils: list[Pupil]) -> list[float]:
    """Have all visitors enter their seeds, and return the seconds that each waited."""
    boxes = [tab.page.get_by_label("Seed", exact=True) for tab in tabs]
    for tab, box, pupil in zip(tabs, boxes, pupils, strict=True):
        box.fill(str(pupil.seed))
        tab.time_next(box, "blur")
    for box in boxes:
        box.blur()
    return [tab.seconds_waited() for tab in tabs]


def count_right(tabs: list[Visitor], pupils: list[Pupil]) -> int:
    """Count the visitors who see their own verdict, both figures and no error."""
    return sum(
        not tab.errors() and tab.figures.count() == 2 and tab.answer() == pupil.verdict()
        for tab, pupil in zip(tabs, pupils, strict=True)
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--visitors", type=int, default=30)
    count = parser.parse_args().visitors
    settings = islice(cycle(product(_MODELS, _DEMOS)), count)
    pupils = [Pupil(demo, model, seed) for seed, (model, demo) in enumerate(settings, 1)]

    with serve() as server, sync_playwright() as playwright:
        browser, gauge = launch(playwright), Gauge(server.pid)
        gauge.start()
        gauge.seconds_to_rest(600)  # compilation
        tabs = [Visitor(browser, server.url) for _ in pupils]
        for tab, pupil in zip(tabs, pupils, strict=True):
            tab.page.goto(server.url + pupil.address(), wait_until="commit")
        for tab in tabs:
            tab.wait().click("Resolution, seed and replicates")
        right = count_right(tabs, pupils)

        hog = Visitor(browser, server.url)
        hog.page.goto(server.url + _ENDLESS)
        hog.main.get_by_role("progressbar").wait_for()
        pupils = [replace(pupil, seed=pupil.seed + 1000) for pupil in pupils]
        before = sum(gauge.process.cpu_times()[:2]), time.monotonic()
        waits = change_seeds_together(tabs, pupils)
        cores = (sum(gauge.process.cpu_times()[:2]) - before[0]) / (time.monotonic() - before[1])
        hog_went_on = hog.main.get_by_role("progressbar").is_visible()
        hog.close()
        stopping = gauge.seconds_to_rest(60)
        right += count_right(tabs, pupils)
        gauge.finished.set()
        gauge.join()

    most_threads = _THREADS_EACH * (count + 1) + 2 * THREADS + _OTHER_THREADS
    rows = [
        ("Right answers", f"{right} of {2 * count}", right == 2 * count),
        ("Wait when all change at once: median", f"{statistics.median(waits):.1f} s", True),
        ("The same: longest", f"{max(waits):.1f} s", True),
        ("Cores left to the server meanwhile, beside the browser", f"{cores:.1f}", True),
        ("All answered during one visitor's long job", "yes" if hog_went_on else "no", hog_went_on),
        ("That job stopped after its tab closed", f"within {stopping:.1f} s", stopping < 60),
        ("Server's peak memory", f"{gauge.megabytes:.0f} MB", gauge.megabytes < _MOST_MEGABYTES),
        ("Server's peak threads", str(gauge.threads), gauge.threads <= most_threads),
    ]
    print(f"| {count} visitors, {THREADS} cores | Result |\n|---|---|")
    for what, result, passed in rows:
        print(f"| {what} | {result}{'' if passed else ' (FAILED)'} |")
    return 0 if all(passed for *_, passed in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
