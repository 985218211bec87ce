"""Simulated p-values beside scipy's: ``python -m benchmarks.calibration [FAMILY ...]``."""

import sys
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import stats

import gofcore as gof
from benchmarks.timing import best_seconds
from gofcore.arrays import Floats
from validation.tables import table

N = 272
REPLICATES = 9_999
CELLS_PER_SD = 14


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


def _ours(x: Floats, family: str, tests: str | None) -> float:
    gof.goodness_of_fit(x, family, tests=tests, replicates=999)  # compiles
    return best_seconds(
        lambda seed: gof.goodness_of_fit(x, family, tests=tests, replicates=REPLICATES, seed=seed),
        15,
    )


def _peer(x: Floats, case: Case) -> float:
    def work(seed: int) -> None:
        with warnings.catch_warnings(action="ignore"):
            stats.goodness_of_fit(
                case.truth.dist,
                x,
                known_params=case.known,
                statistic="ad",
                n_mc_samples=case.peer_replicates,
                rng=seed,
            )

    return best_seconds(work, 2) * REPLICATES / case.peer_replicates


def _row(family: str) -> list[str]:
    case = CASES[family]
    x = case.truth.rvs(N, random_state=0)
    step = case.truth.std() / CELLS_PER_SD
    verdict = _ours(x, family, "verdict")
    everything = _ours(x, family, None)
    rounded = _ours(np.round(x / step) * step, family, "verdict")
    peer = _peer(x, case)
    scaled = f" (from {case.peer_replicates})" * (case.peer_replicates < REPLICATES)
    return [
        family,
        f"{verdict:.3f} s",
        f"{peer:.3g} s{scaled}",
        f"{peer / verdict:.1f}×",
        f"{everything / verdict:.2f}",
        f"{rounded / verdict:.2f}",
    ]


if __name__ == "__main__":
    header = ["Family", "Verdict", "scipy", "Ratio", "All tests ÷ verdict", "Rounded ÷ exact"]
    print(table(header, map(_row, sys.argv[1:] or CASES)))
