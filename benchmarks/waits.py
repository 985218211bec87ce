"""What a user waits for, beside a three-line scipy script: ``python -m benchmarks.waits``.

Commands are timed as whole processes. A first run has an empty folder for its compiled code. The
dashboard is timed from its start until the verdict shows, in a browser that is open already.
"""

import compileall
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
from playwright.sync_api import Browser, sync_playwright

import gofcore as gof
from scripts.driving import ROOT, Visitor, launch, serve
from validation.tables import table

ROWS, TURNS = 100_000, 5
_FAITHFUL, _RIVERS = (str(gof.demo_file(name)) for name in ("faithful", "rivers"))
_SCRIPT = f"""import pandas, scipy.stats
x = pandas.read_csv({_FAITHFUL!r})["waiting"]
print(scipy.stats.goodness_of_fit(scipy.stats.norm, x).pvalue)"""
_TEST = ("-m", "gofcore", "test", _FAITHFUL, "--column", "waiting")
_COMPARE = ("-m", "gofcore", "compare", _RIVERS)
_SERVE = (sys.executable, "-m", "gofcore", "--no-browser", "--port")


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _process(cache: str, *words: str) -> float:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    run = partial(subprocess.run, check=True, capture_output=True, env=environment, cwd=ROOT)
    return _seconds(partial(run, [sys.executable, *words]))


def _see(visitor: Visitor, selector: str, text: str = "") -> None:
    # A locator would look only twice a second.
    shows = "([where, text]) => document.querySelector(where)?.textContent.includes(text)"
    visitor.page.wait_for_function(shows, arg=[selector, text], polling=20)


def _dashboard(browser: Browser, cache: str, *, compare: bool = False) -> Iterator[float]:
    """Yield the wait for the first verdict; then for Compare's first picture, and for all of it."""
    began = time.perf_counter()
    with serve(_SERVE, environment=os.environ | {"NUMBA_CACHE_DIR": cache}) as server:
        visitor = Visitor(browser, server.url)
        visitor.page.goto(server.url)
        _see(visitor, "[class*=st-key-answer-]", "is rejected")
        yield time.perf_counter() - began
        if compare:
            visitor.wait()
            began = time.perf_counter()
            visitor.page.goto(f"{server.url}/compare?demo=rivers")
            _see(visitor, ".main-svg")
            yield time.perf_counter() - began
            _see(visitor, '[data-test-script-state="notRunning"]')
            yield time.perf_counter() - began
        visitor.close()


def _waits(browser: Browser, cache: str, other_cache: str) -> dict[str, float]:
    first = [_process(cache, *words) for words in (_TEST, _COMPARE)]
    turns = [
        [_process(cache, *words) for words in (("-c", _SCRIPT), _TEST, _COMPARE)]
        for _ in range(TURNS)
    ]
    script, test, compare = map(statistics.median, zip(*turns, strict=True))
    _process(cache, "-m", "gofcore.precompiling")
    visits = [list(_dashboard(browser, cache, compare=True)) for _ in range(TURNS)]
    later, picture, page = map(statistics.median, zip(*visits, strict=True))
    (cold,) = _dashboard(browser, other_cache)
    return {
        "The scipy script": script,
        "The first `gofcore test` after an install": first[0],
        "The first `gofcore compare` after that": first[1],
        "The dashboard's first verdict after an install": cold,
        "`gofcore test`, later": test,
        "`gofcore compare` on River lengths, later": compare,
        "The dashboard's first verdict after a later start": later,
        "Compare on River lengths by its address: the first picture": picture,
        "That whole page": page,
    }


def _given(n: int, groups: int) -> gof.Sample:
    rng = np.random.default_rng(0)
    if groups:
        group = rng.integers(groups, size=n)
        return gof.make_sample(rng.normal(group % 7), given={"group": group.astype(str)})
    columns = rng.normal(size=(2, n))
    values = np.exp(0.3 * columns.sum(axis=0)) * rng.weibull(2, n)
    return gof.make_sample(values, given=dict(zip("ab", columns, strict=True)))


def _warm(model: str, groups: int | None) -> list[str]:
    """Time a call's CPU after a smaller one has loaded its kernels; give the peak memory too."""
    if groups is None:
        first = sample = gof.read_sample(_FAITHFUL, column="waiting")
    else:
        first, sample = _given(2_000, groups), _given(ROWS, groups)
    call = partial(gof.goodness_of_fit, model=model, replicates=None if groups is None else 199)
    call(first, seed=1)
    began = time.process_time()
    call(sample)
    seconds, peak = time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return [f"{seconds:.2f} s", f"{peak / (2**20 if sys.platform == 'darwin' else 2**10):.0f} MB"]


_WARM = {
    "Old Faithful, by default": ("normal", None),
    f"Normal given 20 groups, {ROWS:,} rows, 199 replicates": ("normal", 20),
    "The same given 200 groups": ("normal", 200),
    "Weibull given two numbers, as many rows and replicates": ("weibull", 0),
}

if __name__ == "__main__":
    compileall.compile_dir(ROOT / "gofcore", quiet=1)  # As pip does.
    folder = tempfile.TemporaryDirectory
    with folder() as one, folder() as other, sync_playwright() as playwright:
        waits = _waits(launch(playwright), one, other)
    rows = [[k, f"{v:.1f} s", f"{v / waits['The scipy script']:.2f}"] for k, v in waits.items()]
    print(table(["Wait", "Time", "÷ the script"], rows), end="\n\n")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = [[name, *pool.submit(_warm, *case).result()] for name, case in _WARM.items()]
    print(table(["`goodness_of_fit`, warm", "CPU", "Peak memory"], rows))
