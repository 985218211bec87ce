"""Two samples beside scipy and beside one sample: ``python -m benchmarks.two_samples``.

Times are CPU seconds, so that more cores give no advantage.
"""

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

_PERMUTATIONS = stats.PermutationMethod(n_resamples=9_999, rng=0)
JOBS: dict[str, Callable[[Floats, Floats], object]] = {
    "Verdict": gof.compare_samples,
    "Verdict, sentence and ε*": lambda x, y: gof.compare_samples(x, y).to_dict(),
    "scipy's anderson_ksamp": lambda x, y: stats.anderson_ksamp(
        [x, y], variant="midrank", method=_PERMUTATIONS
    ),
    "One sample's verdict": lambda x, _: gof.goodness_of_fit(x, tests="verdict"),
}
PEERS = {272: "scipy's anderson_ksamp", 10**6: "One sample's verdict"}


def _measured(name: str, n: int) -> tuple[float, float]:
    """Run one job in a process of its own; return its best time, and the peak memory in MB."""
    x, y = np.random.default_rng(0).standard_normal((2, n))
    JOBS[name](x[:50], y[:50])  # loads the compiled code
    times = []
    for _ in range(3 if n < 10_000 else 1):
        start = time.process_time()
        JOBS[name](x, y)
        times.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return min(times), peak / (2**20 if sys.platform == "darwin" else 2**10)


if __name__ == "__main__":
    rows = []
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for n, peer in PEERS.items():
            found = {job: pool.submit(_measured, job, n).result() for job in [peer, *JOBS][:3]}
            for job, (seconds, peak) in found.items():
                speed = found[peer][0] / seconds
                rows.append([f"{n:,}", job, f"{seconds:.3f} s", f"{speed:.1f}×", f"{peak:,.0f} MB"])
    print(table(["Values in each", "Work", "CPU time", "Speed", "Peak memory"], rows))
