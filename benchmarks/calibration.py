"""Simulated p-values beside scipy's: ``python -m benchmarks.calibration [FAMILY ...]``."""

import sys
import warnings
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import gofcore as gof
from benchmarks.timing import best_seconds
from gofcore.arrays import Floats
from gofcore.formatting import number
from validation.tables import table

N = 272
REPLICATES = 9_999
CELLS_PER_SD = 14
TURNS = 7


@dataclass(frozen=True)
class Case:
    """A true distribution; scipy is timed on `peer_replicates`, and its time scaled up."""

    truth: Any
    peer_replicates: int
    known: dict[str, float] = field(default_factory=dict)


CASES = {
    "normal": Case(stats.norm(71, 14), REPLICATES),
    "exponential": Case(stats.expon(scale=5), REPLICATES, {"loc": 0}),
    "gamma": Case(stats.gamma(3, scale=2), REPLICATES, {"loc": 0}),
    "logistic": Case(stats.logistic(71, 8), REPLICATES),
    "weibull": Case(stats.weibull_min(1.8, scale=5), 500, {"loc": 0}),
    "gev": Case(stats.genextreme(-0.1, 10, 2), 200),
    "student_t": Case(stats.t(5, 10, 2), 200),
    "skew_normal": Case(stats.skewnorm(3, 10, 2), 40),
    "pearson3": Case(stats.pearson3(0.7, 10, 2), 100),
    "burr": Case(stats.burr12(3, 1.5, scale=10), 100, {"loc": 0}),
    "triangular": Case(stats.triang(0.3, 2, 10), 100),
}


def _ours(x: Floats, family: str, tests: str | None, turn: int) -> float:
    work = partial(gof.goodness_of_fit, x, family, tests=tests, replicates=REPLICATES)
    return best_seconds(lambda seed: work(seed=10 * turn + seed))


def _peer(x: Floats, case: Case, turn: int) -> float:
    def work(seed: int) -> None:
        with warnings.catch_warnings(action="ignore"):
            stats.goodness_of_fit(
                case.truth.dist,
                x,
                known_params=case.known,
                statistic="ad",
                n_mc_samples=case.peer_replicates,
                rng=10 * turn + seed,
            )

    # The same best of three as for gofcore, where scipy runs in full.
    repeats = 3 if case.peer_replicates == REPLICATES else 1
    return best_seconds(work, repeats) * REPLICATES / case.peer_replicates


def _row(family: str) -> list[str]:
    case = CASES[family]
    x = case.truth.rvs(N, random_state=0)
    step = case.truth.std() / CELLS_PER_SD
    works = (x, "verdict"), (x, None), (np.round(x / step) * step, "verdict")
    # In turns, so that all meet the same load. The best of three leaves compilation out.
    verdict, everything, rounded, peer = np.transpose(
        [
            [*(_ours(values, family, tests, turn) for values, tests in works), _peer(x, case, turn)]
            for turn in range(TURNS)
        ]
    )
    scaled = f" (from {case.peer_replicates})" * (case.peer_replicates < REPLICATES)
    least, middle, most = (number(q, 3) for q in np.quantile(peer / verdict, [0, 0.5, 1]))
    return [
        family,
        f"{np.median(verdict):.3f} s",
        f"{np.median(peer):.3g} s{scaled}",
        f"{middle}× ({least} to {most})",
        f"{np.median(everything / verdict):.2f}",
        f"{np.median(rounded / verdict):.2f}",
    ]


if __name__ == "__main__":
    header = ["Family", "Verdict", "scipy", "Ratio", "All tests ÷ verdict", "Rounded ÷ exact"]
    print(table(header, map(_row, sys.argv[1:] or CASES)))
