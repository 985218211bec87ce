"""Time and peak memory for large samples: ``python -m benchmarks.scale`` (Linux and macOS)."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from scipy import stats

import gofcore as gof
from gofcore.arrays import Floats
from validation.tables import table

SIZES = (10**4, 10**5, 10**6)
PEER = "scipy, one statistic, 199 replicates"
JOBS: dict[str, Callable[[Floats], object]] = {
    "Verdict": lambda x: gof.goodness_of_fit(x, tests="verdict"),
    "Verdict, 199 replicates": lambda x: gof.goodness_of_fit(x, tests="verdict", replicates=199),
    PEER: lambda x: stats.goodness_of_fit(stats.norm, x, n_mc_samples=199, rng=0),
    "Verdict, rounded to sd/100": lambda x: gof.goodness_of_fit(x.round(2), tests="verdict"),
    "Verdict, rounded to sd/150,000": lambda x: gof.goodness_of_fit(
        (100 + 15 * x).round(4), tests="verdict"
    ),
    "All tests": gof.goodness_of_fit,
    "Multiscale band": gof.confidence_band,
    "ε*": lambda x: gof.almost_fit(x, "normal"),
}


def _measured(name: str, n: int) -> str:
    """Run one job in a process of its own, whose peak memory is then that job's."""
    x = np.random.default_rng(0).standard_t(30, n)
    JOBS[name](x[:300])  # loads the compiled code
    start = time.perf_counter()
    JOBS[name](x)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"{seconds:.2f} s, {peak / (2**20 if sys.platform == 'darwin' else 2**10):,.0f} MB"


if __name__ == "__main__":
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = [[name, *(pool.submit(_measured, name, n).result() for n in SIZES)] for name in JOBS]
    print(table(["Work", *(f"n = {n:,}" for n in SIZES)], rows))
