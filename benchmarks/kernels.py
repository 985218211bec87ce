"""What each compiled kernel, and the table of cells, saves: ``python -m benchmarks.kernels``.

A user's job runs with the kernel, and again with its plain version in its place, on one thread.
Both must give the same answer. A kernel with no plain version is only timed within its job. Name
kernels as arguments to time only those. A new kernel needs a line in `cases`, unless only other
kernels call it.
"""

import importlib
import pkgutil
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from types import FunctionType, ModuleType
from typing import Any
from unittest.mock import patch

import numpy as np
from numba.extending import is_jitted
from scipy import signal

import gofcore as gof
from benchmarks import plain
from benchmarks.calibration import CASES, CELLS_PER_SD, N
from benchmarks.mixtures import antibodies
from benchmarks.sweep import kinds
from gofcore.arrays import Floats
from gofcore.calibration import running
from validation.hiding import KINDS, Law
from validation.size import truths
from validation.tables import table

REPEATS = 3
Job = tuple[str, Callable[[], Any]]
_ONLY_TIMED = {
    "beta_binomial._summed": ("beta_binomial", "exact"),
    "burr._sums": ("burr", "exact"),
    "counting._count": ("cauchy", "finely rounded"),
    "counting._most_distinct": ("cauchy", "finely rounded"),
    "family._assign": ("normal_mixture", "exact"),
    "gumbel_derivatives.expanded": ("weibull_mixture", "exact"),
    "hazard_cells.expand": ("gev", "finely rounded"),
    "inverse_gaussian._scaled_tails": ("inverse_gaussian", "exact"),
    "location_scale._map_rows": ("logistic", "exact"),
    "owen._by_laguerre": ("skew_normal", "exact"),
    "owen._series": ("skew_normal", "exact"),
    "pearson3._log_densities": ("pearson3", "finely rounded"),
    "pearson3._sums": ("pearson3", "exact"),
    "skew_normal._interval_sums": ("skew_normal", "right-censored, 30%"),
    "skew_normal._sums": ("skew_normal", "exact"),
    "smooth._selected_sum": ("normal", "exact"),
    "summaries._occurring": ("gev", "finely rounded"),
    "triangle_modes.best_modes": ("triangular", "right-censored, 30%"),
    "triangle_modes.fits": ("triangular", "exact"),
    "triangle_cells.expand": ("triangular", "rounded"),
    "triangle_cells.log_areas": ("triangular", "right-censored, 30%"),
    "von_mises._beyond": ("von_mises", "exact"),
    "zero_inflated._best_share": ("zero_inflated_gamma", "six visits a row"),
    "zero_inflated._put_zeros": ("zero_inflated_gamma", "exact"),
}


def _simulated(x: Any, family: str, **options: Any) -> Callable[[], Floats]:
    def work() -> Floats:
        result = gof.goodness_of_fit(x, family, **{"tests": "verdict", **options})
        return np.array([test.null for test in result.tests.values()])

    return work


def verdict(family: str, *, rounded: bool = False, tests: str | None = "verdict") -> Job:
    """Return the job of `benchmarks.calibration`; it gives the tests' simulated statistics."""
    truth = CASES[family].truth
    x, step = truth.rvs(N, random_state=0), truth.std() / CELLS_PER_SD
    x = np.round(x / step) * step if rounded else x

    name = {"verdict": "Verdict", None: "All tests"}.get(tests, f"`{tests}`")
    return f"{name}, {'rounded ' * rounded}{family}", _simulated(x, family, tests=tests)


def tabled(family: str) -> Job:
    """Return the rounded verdict, less the answer of χ², which jumps as a class gains a cell."""
    title, work = verdict(family, rounded=True)
    return title, lambda: np.delete(work(), -2, axis=0)


def steep() -> Job:
    x = (10 + 5 * np.random.default_rng(0).weibull(1.1, N)).round(2)
    return "Verdict, rounded shifted_weibull", _simulated(x, "shifted_weibull", replicates=999)


def long(family: str) -> Job:
    x = CASES[family].truth.rvs(20_000, random_state=0).round(5)
    return f"Verdict, {family}, n = 20,000", _simulated(x, family, replicates=199)


def in_digits() -> Job:
    x = [float(f"{each:.6g}") for each in np.random.default_rng(0).lognormal(0, 2, 2_000)]
    return "Verdict, lognormal, six digits", _simulated(x, "lognormal", replicates=999)


def paths() -> Job:
    x = np.random.default_rng(0).normal(size=20_000).round(2)
    pit = gof.fit(x).pit
    return "Spacings, n = 20,000", lambda: pit().excess


def typical(name: str, kind: str) -> Job:
    """Return the verdict on a family's typical member, recorded in one of the sweep's ways."""
    truth = next(each for each in truths() if each.family.name == name)
    sample = kinds(truth)[kind](Law(str(truth)), N, np.random.default_rng(0))
    return f"Verdict, {name}, {kind}", _simulated(sample, name, replicates=999)


def incomplete(kind: str) -> Job:
    """Return the verdict on Weibull values that were recorded in one of `KINDS`."""
    sample = KINDS[kind](CASES["weibull"].truth, N, np.random.default_rng(0))
    return f"Verdict, {kind}", _simulated(sample, "weibull", replicates=1_999)


def given_counts() -> Job:
    rng = np.random.default_rng(0)
    dose = rng.random(N)
    counts = rng.negative_binomial(3, 3 / (3 + np.exp(1 + dose)))
    sample = gof.make_sample(counts, given={"dose": dose})
    return "Verdict, counts given a column", _simulated(sample, "negative_binomial", replicates=999)


def serial() -> Job:
    x = signal.lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=N))
    return "Verdict, serial", _simulated(x, "normal", dependence="serial")


def estimate(kind: str) -> Job:
    sample = KINDS[kind](CASES["weibull"].truth, N, np.random.default_rng(0))
    return f"ε\\*, {kind}", lambda: gof.almost_fit(sample, "weibull", replicates=100).epsilon_star


def almost_fit(k: int, replicates: int) -> Job:
    x, model = antibodies(), f"normal_mixture(k={k})"
    return (
        f"ε\\*, k = {k}, {replicates:,} resamples",
        lambda: gof.almost_fit(x, model, replicates=replicates).epsilon_star,
    )


def intervals(k: int) -> Job:
    x, model = antibodies(), f"normal_mixture(k={k})"
    return f"Intervals, k = {k}", lambda: gof.use_fit(x, model).percentile(99).interval[1]


def band(n: int) -> Job:
    x = np.random.default_rng(0).normal(size=n)

    def work() -> float:
        for module in modules():
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()
        return gof.confidence_band(x).kappa

    return f"Band, n = {n:,}", work


@dataclass(frozen=True)
class Case:
    """A function by its file's name and its own, its stand-in, and a job that uses it."""

    name: str
    plain: Callable[..., Any] | None
    job: Job
    tolerance: float = 1e-6


def cases() -> list[Case]:
    normal, rounded = verdict("normal"), verdict("normal", rounded=True)
    censored, inspected = incomplete("right-censored, 30%"), incomplete("intervals, and 30% seen")
    return [
        Case("order_statistics._shares", plain.shares, normal),
        Case("order_statistics._stepped", None, normal),
        Case("integrals.central_normal", plain.normal_components, normal),
        Case("integrals.normal_components", None, typical("normal_mixture", "exact")),
        Case("identity._of_cells", None, rounded),
        Case("cells.excess", None, paths()),
        Case("gauss_nodes.condense", None, long("gev")),
        Case("piecewise._interpolate", None, long("gev")),
        Case("inversion._hermite", None, typical("gamma", "late entry, 45% censored")),
        Case("normal_scores._quantiles", plain.normal_quantiles, normal),
        Case("special._fill_logs", plain.logs, normal),
        Case("summaries._moments", plain.moments, normal),
        Case("placed._weighted_sums", plain.weighted_sums, normal),
        Case("integrals._both_tails", plain.both_cdf_sf, verdict("student_t")),
        Case("extremes.gumbel_components", plain.gumbel_components, verdict("weibull")),
        Case("extremes._gumbel_sums", plain.gumbel_sums, verdict("weibull")),
        Case("positive._upper_quantiles", plain.upper_quantiles, verdict("weibull")),
        Case("newton._rotated", plain.rotated, verdict("gev")),
        Case("cells.masses", plain.masses, rounded),
        Case("smooth._legendre_sums", plain.legendre_sums, normal),
        Case("identity._supremum_and_end", plain.supremum_and_end, normal),
        Case("multiscale._largest_likelihood_ratio", plain.largest_likelihood_ratio, normal),
        Case(
            "multiscale._largest_divergence",
            plain.largest_divergence,
            verdict("normal", tests="multiscale(s=0.5)"),
        ),
        Case("shapiro._normal_scores", plain.normal_scores, verdict("logistic")),
        Case("shapiro._unexplained", plain.unexplained, rounded),
        Case("pearson._of_values", plain.pearson_of_values, normal),
        Case("pearson._of_cells", plain.pearson_of_cells, rounded),
        Case("point_mass._of_values", plain.point_mass_of_values, normal),
        Case("point_mass._of_cells", plain.point_mass_of_cells, rounded),
        Case("hazard._over_their_mean", plain.over_their_mean, verdict("exponential")),
        Case("cluster._count", plain.count, verdict("normal", tests=None)),
        Case("integrals._series", plain.series, verdict("gamma")),
        Case("location_scale._row_sums", plain.row_sums, verdict("logistic")),
        Case("reduced_variate._sums", plain.sums, verdict("gev")),
        Case("newton._advance", plain.advance, verdict("logistic")),
        Case("counting._tally", plain.tally, rounded),
        Case("cells._expected_places", plain.expected_pit, rounded),
        Case("cells._into_cells", plain.into_cells, verdict("normal", rounded=True, tests=None)),
        Case("tabulated._product", np.matmul, verdict("gev", rounded=True), 1e-3),
        Case("tabulated._expand", plain.expand, verdict("gev", rounded=True), 1e-3),
        Case("distance._gap_integrals", plain.gap_integrals, almost_fit(1, 2000)),
        Case("maximising.sd_floors", plain.sd_floors, almost_fit(2, 2000)),
        Case("maximising.maximise", plain.maximise, almost_fit(2, 100), 0.02),
        Case("derivatives.logliks_only", plain.logliks_only, intervals(2), 0.02),
        Case("divergence.lower_bounds", plain.lower_bounds, band(10_000)),
        Case("crossing._escaped_mass", plain.escaped_mass, band(10_000)),
        Case("rows._gathered", plain.gathered, censored),
        Case("location_scale._interval_sums", plain.interval_sums, censored),
        Case("spreading._quantiles", plain.quantiles, censored, 1e-4),
        Case("censoring._choose", plain.choose, inspected),
        Case(
            "estimate.self_consistent", plain.self_consistent, estimate("intervals, and 30% seen")
        ),
        Case("counting.expansions", plain.count_expansions, given_counts(), 1e-4),
        Case("counting.added_up", plain.added_up, given_counts(), 1e-3),
        Case("serial._colour", plain.colour, serial()),
        *(Case(name, None, typical(*job)) for name, job in _ONLY_TIMED.items()),
        Case("newton._composed", None, steep()),
        Case("significant._number", None, in_digits()),
        Case("significant._locate", None, in_digits()),
        Case("counts._running_tails", None, typical("negative_binomial", "exact")),
        Case("shared_cells._number", None, typical("gamma", "six visits a row")),
        Case("shared_cells._add_up", None, typical("gamma", "six visits a row")),
        # Without a table, the direct search serves every sample.
        *(
            Case("tabulated.refit", lambda *_: None, tabled(family), 0.02)
            for family in CASES
            if family not in ("exponential", "triangular")
        ),
    ]


@cache
def modules() -> list[ModuleType]:
    """Import all that lies below the pages."""
    names = (found.name for found in pkgutil.walk_packages(gof.__path__, "gofcore."))
    return [importlib.import_module(n) for n in names if n.split(".")[1] not in ("ui", "__main__")]


@cache
def functions() -> dict[str, Any]:
    """Return the package's functions and kernels, by the names of their files and their own."""
    return {
        f"{module.__name__.rpartition('.')[2]}.{name}": value
        for module in modules()
        for name, value in vars(module).items()
        if isinstance(value, FunctionType) or is_jitted(value)
        if value.__module__ == module.__name__
    }


def reached(function: Any) -> set[Any]:
    """Return a kernel with all the kernels that it calls."""
    if not is_jitted(function):
        return set()
    source = function.py_func
    return {function}.union(*map(reached, map(source.__globals__.get, source.__code__.co_names)))


def uncovered() -> list[str]:
    """List the kernels that no case times."""
    covered = set().union(*(reached(functions()[case.name]) for case in cases()))
    return [name for name, f in functions().items() if is_jitted(f) and f not in covered]


def _run(work: Callable[[], Any], target: Any, stand_in: Any) -> tuple[Any, float, float]:
    """Return a job's answer with a stand-in for `target`, its CPU time, and the stand-in's part."""
    spent = []

    def timed(*arguments: Any) -> Any:
        start = time.process_time()
        result = stand_in(*arguments)
        spent.append(time.process_time() - start)
        return result

    with ExitStack() as stack, np.errstate(all="ignore"):
        for module in modules():
            for name in [name for name, value in vars(module).items() if value is target]:
                stack.enter_context(patch.object(module, name, timed))
        start = time.process_time()
        answer = work()
        return answer, time.process_time() - start, sum(spent)


def _row(case: Case) -> list[object]:
    target, (title, work) = functions()[case.name], case.job
    work()  # compiles
    runs = [[_run(work, target, f) for f in (target, case.plain or target)] for _ in range(REPEATS)]
    ours, theirs = zip(*runs, strict=True)
    difference = np.max(np.abs(ours[0][0] - theirs[0][0])) / np.max(np.abs(ours[0][0]))
    assert difference < case.tolerance, f"{case.name} is off its plain version by {difference:.1e}"
    (job, part), (slow_job, slow_part) = (np.min([r[1:] for r in rs], 0) for rs in (ours, theirs))
    assert part > 0, f"{title} does not use {case.name}"
    if not is_jitted(target):
        part, slow_part = job, slow_job
    called = len(reached(target)) - 1
    without = [
        f"{1000 * slow_part:,.1f}",
        f"{1 + (slow_part - part) / job:.2f}×",
        f"{difference:.0e}",
    ]
    return [
        f"`{case.name}`" + f" + {called}" * (called > 0),
        title,
        *(f"{1000 * seconds:,.1f}" for seconds in (job, part)),
        *(without if case.plain else [""] * 3),
    ]


def main(names: list[str]) -> None:
    if missing := uncovered():
        sys.exit(f"No case times these kernels: {', '.join(missing)}")
    running.THREADS = 1
    chosen = [case for case in cases() if not names or any(name in case.name for name in names)]
    header = ["Kernel", "Job", "Job, ms", "Kernel, ms", "Plain, ms", "Job without it", "Difference"]
    print(table(header, map(_row, chosen)))


if __name__ == "__main__":
    main(sys.argv[1:])
