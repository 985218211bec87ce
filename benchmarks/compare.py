"""Compare on each demo, beside the median: ``python -m benchmarks.compare``."""

import time
from contextlib import suppress

import numpy as np

import gofcore as gof
from gofcore.reading.demos import DEMOS
from validation.tables import table


def _seconds(sample: gof.Sample) -> float:
    gof.compare(sample, replicates=99)  # compiles
    began = time.perf_counter()
    gof.compare(sample, seed=1)
    return time.perf_counter() - began


if __name__ == "__main__":
    found = []
    for key, demo in DEMOS.items():
        with suppress(gof.GofError):
            sample = gof.read_sample(demo.path, demo.column, **demo.reading)
            found.append((_seconds(sample), key, len(sample)))
    median = np.median([took for took, _, _ in found])
    rows = [[key, f"{n:,}", f"{t:.1f} s", f"{t / median:.1f}"] for t, key, n in sorted(found)[::-1]]
    print(table(["Demo", "n", "Compare", "÷ median"], rows))
