"""Sparse normal mixtures, and Ingster's detection boundary (Dümbgen and Wellner, 2023, 3.1.1).

Among n standard normal values, a share n^−β is shifted by √(2r log n).
"""

import math
from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtr

from gofcore.analysis.goodness.critical import critical_value
from gofcore.arrays import Flags, Floats
from gofcore.calibration.exact import exact_pvalue
from gofcore.calibration.running import Progress, chunk_rows, stream_chunks
from gofcore.methods.base import Test
from gofcore.methods.registry import as_test
from gofcore.methods.transform.pit import Pit

MODEL = "normal(mean=0, sd=1)"
TESTS = ("multiscale", "berk_jones(s=2)", "ks")
#: The sample sizes, and how many samples of each go into a cell of the map.
SAMPLES = {100: 1000, 1000: 200, 10_000: 100}
SPARSITIES = np.linspace(0.5, 1, 11)
STRENGTHS = np.linspace(0, 1, 11)


def boundary(sparsity: Floats) -> Floats:
    """Return the strength below which, as n grows, no test finds the needles."""
    return np.where(sparsity <= 0.75, sparsity - 0.5, (1 - np.sqrt(1 - sparsity)) ** 2)


def shift(n: int, strength: float) -> float:
    return math.sqrt(2 * strength * math.log(n))


@dataclass(frozen=True, eq=False)
class Haystack:
    """A sample, which of its values are needles, and the exact p-values of `TESTS`."""

    x: Floats
    needles: Flags
    shift: float
    pvalues: dict[str, float]


def haystack(n: int, sparsity: float, strength: float, seed: int) -> Haystack:
    """Draw one sample. With the same seed, the hay stays put as the needles move."""
    rng = np.random.default_rng(seed)
    needles = rng.random(n) < n**-sparsity
    x = rng.standard_normal(n) + shift(n, strength) * needles
    # The tests are symmetric, and upper tails keep the precision that needles need.
    pit, tests = Pit.of(ndtr(-x)), {name: as_test(name) for name in TESTS}
    pvalues = {name: exact_pvalue(t, float(t(pit)[0]), n) or 0.0 for name, t in tests.items()}
    return Haystack(x, needles, shift(n, strength), pvalues)


@dataclass(frozen=True, eq=False)
class PowerMap:
    """A test's power at 5%: a row for each of `STRENGTHS`, a column for each of `SPARSITIES`."""

    power: Floats
    samples: int
    n: int
    test: str


def stream_map(
    test: str,
    n: int,
    seed: int,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Generator[PowerMap, None, None]:
    """Yield the map so far, as samples come in."""
    task = partial(_rejections, as_test(test), critical_value(test, n), n)
    rows = min(chunk_rows(n), SAMPLES[n] // 8)
    chunks = stream_chunks(task, SAMPLES[n], rows, seed=seed, progress=progress, executor=executor)
    rejected = []
    with closing(chunks):
        for chunk in chunks:
            rejected += list(chunk)
            yield PowerMap(np.mean(rejected, axis=0), len(rejected), n, test)


def _rejections(test: Test, critical: float, n: int, rng: np.random.Generator, size: int) -> Flags:
    # Every cell gets the same hay, so that neighbours differ by their needles and not by luck.
    z, lots = rng.standard_normal((size, n)), rng.random((size, n))
    hay = ndtr(-z)
    rejected = np.empty((size, len(STRENGTHS), len(SPARSITIES)), dtype=bool)
    for column, sparsity in enumerate(SPARSITIES):
        needles, tails = np.nonzero(lots < n**-sparsity), hay.copy()
        for row, strength in enumerate(STRENGTHS):
            tails[needles] = ndtr(-z[needles] - shift(n, strength))
            rejected[:, row, column] = test(Pit.of(tails)) > critical
    return rejected
