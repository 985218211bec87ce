"""One exact band coverage, beside the same recursion in plain numpy; and whole bands by size.

Run with ``python -m benchmarks.coverage``.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special, stats

from gofcore.analysis.bands.band import confidence_band
from gofcore.arrays import Floats
from gofcore.calibration.crossing import escape_probability
from gofcore.methods.multiscale import Multiscale
from validation.tables import table

_TERMS = 24


def numpy_coverage(lower: Floats, upper: Floats) -> float:
    """Carry a Poisson count from bound to bound, keeping only the window between the bounds."""
    n = len(lower)
    times = np.unique(np.concatenate([lower, upper, [1.0]]))
    most = np.searchsorted(lower, times, side="left")
    least = np.searchsorted(upper, times, side="right")
    means, jumps = n * np.diff(times, prepend=0.0)[:, None], np.arange(_TERMS)
    kernels = np.exp(special.xlogy(jumps, means) - means - special.gammaln(jumps + 1))
    mass, bottom = np.ones(1), 0
    for weights, floor, cap in zip(kernels, least.tolist(), most.tolist(), strict=True):
        mass = np.convolve(mass, weights)[floor - bottom : cap - bottom + 1]
        bottom = floor
    return float(mass[n - bottom] / stats.poisson.pmf(n, n))


def _timed(work: Callable[[], float], repeats: int) -> tuple[float, float]:
    """Return the result and the least CPU time."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return result, min(times)


def main() -> None:
    rng = np.random.default_rng(0)
    confidence_band(rng.normal(size=10))  # Compiles.
    rows = []
    for n in (10**4, 10**5):
        lower, upper = Multiscale().order_bounds(4.6, n)
        escape, ours = _timed(partial(escape_probability, lower, lower[::-1]), 5)
        coverage, peer = _timed(partial(numpy_coverage, lower, upper), 3)
        times = f"{ours:.3f} s", f"{peer:.3f} s", f"{peer / ours:.1f}×"
        rows.append([f"Band coverage, n = {n:,}", *times, f"{abs(1 - escape - coverage):.0e}"])
    print(table(["Work", "gofcore", "Plain numpy", "Ratio", "Difference"], rows), end="\n\n")

    rows = []
    # A level of its own for each size, so that none finds a critical value in the cache.
    for n, level in ((10**4, 0.949), (10**5, 0.95), (10**6, 0.951)):
        x, start = rng.normal(size=n), time.process_time()
        band = confidence_band(x, level=level)
        rows.append([f"{n:,}", f"{time.process_time() - start:.2f} s", band.calibration])
    print(table(["Values", "Whole multiscale band", "Critical value"], rows))


if __name__ == "__main__":
    main()
