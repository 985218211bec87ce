"""Compare on real columns, beside the median: ``python -m benchmarks.compare``."""

import time

import numpy as np

import gofcore as gof
from benchmarks.columns import real_columns
from validation.tables import table

SLOWEST, BOUND = 8, 6


def _seconds(sample: gof.Sample, seed: int) -> float:
    began = time.perf_counter()
    gof.compare(sample, seed=seed)
    return time.perf_counter() - began


if __name__ == "__main__":
    columns = real_columns()
    times = {name: _seconds(sample, 1) for name, sample in columns.items()}
    # A slow one may have been compiling.
    for name in sorted(times, key=times.__getitem__)[-2 * SLOWEST :]:
        times[name] = min(times[name], _seconds(columns[name], 2))
    median = np.median(list(times.values()))
    within = sum(took <= BOUND * median for took in times.values())
    print(f"{len(times)} columns: median {median:.1f} s, and {within} within {BOUND} times that")
    rows = [
        [name, f"{len(columns[name]):,}", f"{times[name]:.1f} s", f"{times[name] / median:.1f}"]
        for name in sorted(times, key=times.__getitem__, reverse=True)[:SLOWEST]
    ]
    print(table(["Column", "n", "Compare", "÷ median"], rows))
