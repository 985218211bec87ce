"""Every feature with its defaults, and the slowest: ``python -m benchmarks.features``.

Each reads a CSV file and gives its answer, through Python, the command and its page. The clean case
is the verdict on exact normal values, at the same size and in the same way.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright
from scipy import signal

import gofcore as gof
from gofcore.precompiling import compile_stages
from scripts.driving import Visitor, launch, serve
from validation.tables import table

SIZES, WAYS, WORST = (30, 1_000, 100_000), ("python", "command", "page"), 10
CLEAN = "verdict"
Case = tuple[str, str, int]


def _data(kind: str, n: int, rng: np.random.Generator) -> dict[str, Any]:
    normal, lives = rng.normal(50, 5, n), 10 * rng.weibull(2, n)
    groups, dose = np.array(list("abc"))[np.arange(n) % 3], rng.normal(size=n)
    trials = rng.integers(20, 60, n)
    kinds: dict[str, dict[str, Any]] = {
        "normal": {"x": normal},
        "rounded": {"x": normal.round()},
        "serial": {"x": signal.lfilter([1], [1, -0.6], normal - 50)},
        "skewed": {"x": lives},
        "heavy": {"x": 1 + rng.pareto(2, n)},
        "censored": {"time": lives.clip(max=12), "failed": (lives < 12).astype(int)},
        "counts": {"x": rng.poisson(4, n)},
        "trials": {"x": rng.binomial(trials, 0.3), "tried": trials},
        "labels": {"x": rng.choice(["red", "green", "blue"], n)},
        "given": {"x": lives * np.exp(0.3 * dose), "dose": dose},
        "groups": {"x": normal, "group": groups},
        "two": {"x": normal, "group": np.where(np.arange(n) % 2, "a", "b")},
    }
    return kinds[kind]


@dataclass(frozen=True)
class Feature:
    """A kind of data, a call on its file, the command's words, and the page's title."""

    data: str
    python: Callable[[Path], object]
    command: str | None = None
    page: str | None = None


def _on(function: Callable[..., object], *model: str, **reading: Any) -> Callable[[Path], object]:
    return lambda file: function(gof.read_sample(file, **reading), *model)


def _answers(sample: gof.Sample) -> list[str]:
    found = gof.use_fit(sample)
    asked = found.percentile(99), found.tolerance(99), found.capability(30, 70), found.mean()
    return [each.sentence() for each in (*asked, found.shortfall(99), found.return_level(100))]


def _groups(file: Path) -> object:
    return gof.compare_samples(gof.read_groups(file, by="group", column="x"))


_verdict = partial(_on, gof.goodness_of_fit)
_LOGISTIC = "logistic(location=0, scale=1)"
_ASKED = "--percentile 99 --tolerance 99 --capability 30 70 --mean --shortfall 99"
FEATURES = {
    CLEAN: Feature("normal", _verdict(), "test", "Overview"),
    "rounded": Feature("rounded", _verdict(), "test", "Overview"),
    "serial": Feature("serial", _verdict(), "test", "Overview"),
    "censored": Feature("censored", _verdict("weibull"), "test -m weibull", "Overview"),
    "counts": Feature("counts", _verdict("poisson"), "test -m poisson"),
    "trials": Feature("trials", _verdict(column="x", trials="tried"), "test -c x --trials tried"),
    "labels": Feature("labels", _verdict("equal_shares"), "test -m equal_shares", "Overview"),
    "given": Feature(
        "given", _verdict("weibull", column="x", given="dose"), "test -c x -m weibull --given dose"
    ),
    "terms": Feature("given", _on(gof.check_terms, "weibull", column="x", given="dose")),
    "compare": Feature("skewed", _on(gof.compare), "compare", "Compare"),
    "almost": Feature("normal", _on(gof.almost_fit), None, "Almost fit"),
    "components": Feature("normal", _on(gof.mixture_order)),
    "identity": Feature("normal", _on(gof.identity_process), None, "Identity process"),
    "bands": Feature("normal", _on(gof.confidence_band), None, "Bands"),
    "clusters": Feature("normal", _on(gof.cluster_counts), None, "Clusters"),
    "quantiles": Feature("normal", _on(gof.quantile_test), None, "Quantiles"),
    "threshold": Feature("heavy", _on(gof.threshold_fit), "threshold", "Threshold"),
    "answers": Feature("normal", _on(_answers), f"use {_ASKED} --return-level 100", "Use the fit"),
    "two": Feature("two", _groups, "diff -c x --by group", "Two samples"),
    "groups": Feature("groups", _groups, "diff -c x --by group", "Two samples"),
    "many": Feature("groups", partial(gof.fit_many, by="group"), "many --by group", "Many at once"),
    "report": Feature(
        "normal", _on(lambda x: gof.report(x).to_html()), "report -o r.html", "Share"
    ),
    "power": Feature("normal", lambda file: gof.power("normal", _LOGISTIC, len(pd.read_csv(file)))),
}


def _work(feature: Feature, way: str, file: Path, visitor: Visitor | None) -> Callable[[], object]:
    if way == "python":
        return lambda: repr(feature.python(file))
    if way == "command":
        name, *flags = str(feature.command).split()
        words = [sys.executable, "-m", "gofcore", name, str(file), *flags]
        return partial(subprocess.run, words, check=True, capture_output=True, cwd=file.parent)
    assert visitor is not None
    visitor.leave()
    visitor.open("/data").upload(file)
    return lambda: visitor.go(str(feature.page)).assert_healthy(figures=0)


def timings(cases: list[Case]) -> Iterator[tuple[Case, float]]:
    """Yield each case's seconds. Each has data of its own, so no page finds a stored result."""
    with ExitStack() as stack:
        file, visitor = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "x.csv", None
        if any(way == "page" for _, way, _ in cases):
            url, playwright = (
                stack.enter_context(serve()).url,
                stack.enter_context(sync_playwright()),
            )
            visitor = Visitor(launch(playwright), url)
        # The clean case comes first once more in each way, to load the libraries.
        first = [(CLEAN, way, SIZES[0]) for way in {way for _, way, _ in cases}]
        for seed, (name, way, n) in enumerate([*first, *cases]):
            columns = _data(FEATURES[name].data, n, np.random.default_rng(seed))
            pd.DataFrame(columns).to_csv(file, index=False)
            work, began = _work(FEATURES[name], way, file, visitor), time.perf_counter()
            try:
                work()
            except (gof.GofError, subprocess.CalledProcessError, AssertionError) as refusal:
                print(name, way, n, "refused:", refusal, file=sys.stderr)
                continue
            if seed >= len(first):
                yield (name, way, n), time.perf_counter() - began


def summary(times: dict[Case, float]) -> str:
    """List the worst against the clean case, and those that grow faster than their input."""
    ratios = {case: took / times[CLEAN, *case[1:]] for case, took in times.items()}
    rows = [
        [*case[:2], f"{case[2]:,}", f"{times[case]:.1f} s", f"{ratios[case]:.1f}"]
        for case in sorted(ratios, key=ratios.__getitem__, reverse=True)[:WORST]
    ]
    growing = [
        f"{name} ({way}) from {small:,} to {large:,} rows"
        for (name, way, small), large in (
            (case, dict(pairwise(SIZES)).get(case[2])) for case in times
        )
        if large and times.get((name, way, large), 0) > times[name, way, small] * large / small
    ]
    worst = table(["Feature", "Through", "Rows", "Time", "÷ clean"], rows)
    return f"{worst}\n\nFaster than their input: {'; '.join(growing) or 'none'}."


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--features", nargs="+", choices=FEATURES, default=FEATURES)
    parser.add_argument("--ways", nargs="+", choices=WAYS, default=WAYS)
    parser.add_argument("--sizes", nargs="+", type=int, choices=SIZES, default=SIZES)
    asked, found = parser.parse_args(), {}
    compile_stages()
    wanted = product(dict.fromkeys([CLEAN, *asked.features]), asked.ways, asked.sizes)
    for case, seconds in timings([each for each in wanted if getattr(FEATURES[each[0]], each[1])]):
        print(*case, f"{seconds:.2f}", sep="\t", file=sys.stderr, flush=True)
        found[case] = seconds
    print(summary(found))
