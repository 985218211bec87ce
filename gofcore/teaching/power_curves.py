"""Power over the sample size or over a parameter, and the sample size that a power needs."""

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from gofcore.analysis.power.study import PowerResult, stream_power
from gofcore.arrays import Floats
from gofcore.calibration.running import Progress

SIZES = (10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000, 1500, 2000, 3000, 5000)

# A curve over n ends once every test is this sure to reject.
_SURE = 0.97
# The most values that are drawn for one point of a curve.
_POINT_VALUES = 2_000_000


@dataclass(frozen=True)
class Needed:
    """A sample size, between those that two Monte Carlo errors more and less power would give.

    A size is infinite if the curve ends before it, and the curve's first if that is enough.
    """

    n: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """A result at each `x`, which is the sample size if `over` is "n", and else a parameter."""

    over: str
    x: Floats
    results: tuple[PowerResult, ...]
    tests: tuple[str, ...]

    def powers(self, test: str) -> Floats:
        return np.array([result.powers[test] for result in self.results])

    def errors(self, test: str) -> Floats:
        return np.array([result.errors[test] for result in self.results])

    def needed(self, test: str, target: float) -> Needed:
        """Return the sample size from which on the test's power is at least `target`."""
        powers, margins = self.powers(test), 2 * self.errors(test)
        return Needed(*(self._crossing(powers + side * margins, target) for side in (0, 1, -1)))

    def _crossing(self, powers: Floats, target: float) -> float:
        short = np.flatnonzero(powers < target)
        if not len(short):
            return float(self.x[0])
        if short[-1] == len(powers) - 1:
            return math.inf
        # The normal score of a power is nearly straight in √n.
        pair = slice(short[-1], short[-1] + 2)
        scores = ndtri(np.clip(powers[pair], 1e-4, 1 - 1e-4))
        return math.ceil(np.interp(ndtri(target), scores, np.sqrt(self.x[pair])) ** 2)


def stream_curve(
    null: Any,
    over: str,
    points: Mapping[float, tuple[Any, int]],
    tests: Sequence[str],
    *,
    alpha: float = 0.05,
    replicates: int = 2000,
    seed: int = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Generator[PowerCurve, None, None]:
    """Yield a rough curve, point by point, and then add samples wherever it has fewest.

    `points` gives the alternative and the sample size at each place on the curve.
    """
    report: Callable[[float], object] = progress or (lambda _: None)
    results: list[PowerResult] = []
    streams, totals = [], []
    done = 0.0

    def curve() -> PowerCurve:
        return PowerCurve(over, np.array(list(points)[: len(results)]), (*results,), (*tests,))

    with ExitStack() as stack:
        for alternative, n in points.values():
            totals.append(affordable(replicates, n, alpha, _POINT_VALUES))
            stream = stream_power(
                *(null, alternative, n, alpha, totals[-1], seed),
                tests=tests,
                progress=lambda _: report(done),
                executor=executor,
                every=-1,
            )
            streams.append(stack.enter_context(closing(stream)))
            results.append(next(stream))
            yield curve()
            if over == "n" and min(map(results[-1].powers.__getitem__, tests)) >= _SURE:
                break
        while True:
            shares = np.array([result.replicates for result in results]) / totals
            done, behind = float(shares.mean()), int(shares.argmin())
            if shares[behind] == 1:
                return
            results[behind] = next(streams[behind])
            yield curve()


def affordable(replicates: int, n: int, alpha: float, values: int) -> int:
    """Cap the replicates at `values` drawn values in all, but keep at least 5 / alpha."""
    return min(replicates, max(values // n, math.ceil(5 / alpha)))
