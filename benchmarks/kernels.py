"""What each compiled kernel gains: ``python -m benchmarks.kernels [KERNEL ...]``.

A whole default call runs with the kernel, and again with its numpy or scipy version in its place,
in one process and on one thread. Both must give the same answer. A kernel that redoes a library's
work costs every user a compilation, so it must gain a tenth on some such call.
"""

import importlib
import pkgutil
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from types import ModuleType
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy import signal, stats

import gofcore as gof
from benchmarks import plain
from benchmarks.calibration import CASES, CELLS_PER_SD, N
from benchmarks.mixtures import antibodies
from gofcore.arrays import Floats
from gofcore.calibration import running
from gofcore.recording.grid import Grid
from validation.hiding import KINDS
from validation.tables import table

REPEATS = 2
# A title, and a call that returns numbers which depend on the kernel.
Job = tuple[str, Callable[[], Any]]
# By the names of their files and their own, the kernels or their callers, with plain versions.
Swaps = dict[str, Callable[..., Any]]


def verdict(title: str, x: Any, family: str, **options: Any) -> Job:
    def work() -> Floats:
        result = gof.goodness_of_fit(x, family, **options)
        return np.array([test.null.mean() for test in result.tests.values()])

    return f"`goodness_of_fit`, {family}, {title}", work


def typical(family: str, n: int = N, cells_per_sd: int = 0) -> Job:
    truth = CASES[family].truth
    x = truth.rvs(n, random_state=0)
    if not cells_per_sd:
        return verdict(f"n = {n:,}", x, family)
    step = truth.std() / cells_per_sd
    return verdict(f"n = {n:,}, {cells_per_sd} cells an sd", np.round(x / step) * step, family)


def incomplete(kind: str) -> Any:
    return KINDS[kind](CASES["weibull"].truth, N, np.random.default_rng(0))


def almost_fit(title: str, x: Any, family: str) -> Job:
    return f"`almost_fit`, {family}, {title}", lambda: gof.almost_fit(x, family).epsilon_star


def band(n: int) -> Job:
    x = np.random.default_rng(0).normal(size=n)

    def work() -> float:
        for module in modules():
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()
        return gof.confidence_band(x).kappa

    return f"`confidence_band`, n = {n:,}", work


def cases() -> list[tuple[Swaps, Job]]:
    rng = np.random.default_rng(0)
    normal, rounded = typical("normal"), typical("normal", cells_per_sd=CELLS_PER_SD)
    skewed = typical("skew_normal", cells_per_sd=60)
    inspected, series = incomplete("intervals, and 30% seen"), rng.normal(size=N)
    series = signal.lfilter([1], [1, -0.9], series)
    digits = [float(f"{each:.3g}") for each in rng.lognormal(0, 2, N)]
    two_modes = np.append(rng.normal(size=N // 2), rng.normal(6, size=N // 2))
    serial_gamma = verdict("serial", stats.gamma(3).ppf(stats.norm(0, 2.3).cdf(series)), "gamma")
    return [
        ({"order_statistics._to_order_statistics": plain.order_statistics}, normal),
        ({"special._fill_logs": plain.logs}, normal),
        ({"special._log1p": np.log1p}, typical("exponential")),
        ({"special._exp": np.exp}, typical("gev")),
        ({"thresholds._fill_exponential": plain.exponential}, typical("exponential")),
        ({"normal_scores._quantiles": plain.normal_quantiles}, normal),
        ({"integrals.central_normal": plain.normal_components}, normal),
        (
            {"integrals.normal_components": plain.normal_components},
            verdict("two modes", two_modes, "normal_mixture"),
        ),
        ({"integrals._series": plain.series}, typical("gamma")),
        ({"inversion._hermite": plain.hermite}, serial_gamma),
        ({"owen._series": plain.owens_series}, skewed),
        ({"owen._by_laguerre": plain.by_laguerre}, skewed),
        ({"smooth._sum_powers": plain.sum_powers}, normal),
        ({"identity._extremes_of_values": plain.extremes_of_values}, normal),
        ({"identity._extremes_of_cells": plain.extremes_of_cells}, rounded),
        ({"multiscale._largest_likelihood_ratio": plain.largest_likelihood_ratio}, normal),
        ({"shapiro._normal_scores": plain.normal_scores}, typical("weibull")),
        ({"shapiro._unexplained": plain.unexplained}, rounded),
        ({"pearson._of_values": plain.pearson_of_values}, typical("normal", 1_000)),
        ({"pearson._of_cells": plain.pearson_of_cells}, rounded),
        ({"cluster._count": plain.count}, normal),
        ({"counting._tally": plain.tally}, rounded),
        ({"cells._fill_evenly": plain.fill_evenly}, rounded),
        ({"uneven.SignificantGrid.record": Grid.record}, verdict("3 digits", digits, "lognormal")),
        (
            {"piecewise.interpolated": lambda direct, _, *rest: direct(*rest)},
            typical("gamma", 10_000),
        ),
        ({"serial._colour": plain.colour}, verdict("serial", series, "normal")),
        (
            {"incomplete_rows._quantiles": plain.quantiles},
            verdict("censored", incomplete("right-censored, 30%"), "weibull"),
        ),
        ({"censoring._choose": plain.choose}, verdict("inspected", inspected, "weibull")),
        (
            {"turnbull.self_consistent": plain.self_consistent},
            almost_fit("inspected", inspected, "weibull"),
        ),
        (
            {"distance._gap_integrals": plain.gap_integrals},
            almost_fit("antibodies", antibodies(), "normal"),
        ),
        ({"divergence.lower_bounds": plain.lower_bounds}, band(10_000)),
        ({"crossing._escaped_mass": plain.escaped_mass}, band(10_000)),
    ]


@cache
def modules() -> list[ModuleType]:
    """Import all that lies below the pages."""
    names = (found.name for found in pkgutil.walk_packages(gof.__path__, "gofcore."))
    return [importlib.import_module(n) for n in names if n.split(".")[1] not in ("ui", "__main__")]


def _swap_in(stack: ExitStack, name: str, stand_in: Any) -> None:
    """Replace a method in its class, or a function in every module that has imported it."""
    file, *owner, attribute = name.split(".")
    homes = (vars(m).get(owner[0]) if owner else m for m in modules() if m.__name__.endswith(file))
    home = next(each for each in homes if hasattr(each, attribute))
    target = getattr(home, attribute)
    for user in [home] if owner else [m for m in modules() if vars(m).get(attribute) is target]:
        stack.enter_context(patch.object(user, attribute, stand_in))


def _run(work: Callable[[], Any], swaps: Swaps) -> tuple[Any, float]:
    """Return a job's answer and its CPU time, with these plain versions."""
    with ExitStack() as stack, np.errstate(all="ignore"):
        for name, stand_in in swaps.items():
            _swap_in(stack, name, stand_in)
        start = time.process_time()
        return work(), time.process_time() - start


def _row(swaps: Swaps, job: Job) -> list[str]:
    title, work = job
    work()  # compiles
    ours, theirs = zip(*((_run(work, {}), _run(work, swaps)) for _ in range(REPEATS)), strict=True)
    np.testing.assert_allclose(theirs[0][0], ours[0][0], rtol=1e-4, err_msg=str(list(swaps)))
    quick, slow = (min(seconds for _, seconds in runs) for runs in (ours, theirs))
    names = ", ".join(f"`{name}`" for name in swaps)
    return [names, title, f"{1000 * quick:,.0f}", f"{slow / quick:.2f}×"]


def main(wanted: list[str]) -> None:
    running.THREADS = 1
    chosen = (case for case in cases() if any(name in str(list(case[0])) for name in wanted))
    rows = (_row(*case) for case in chosen)
    print(table(["Kernel", "Default call", "CPU, ms", "Without the kernel"], rows))


if __name__ == "__main__":
    main(sys.argv[1:] or [""])
