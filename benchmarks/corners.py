"""Rounded values beside exact ones, where they cost most: ``python -m benchmarks.corners``."""

from functools import partial

import numpy as np
from scipy import stats

import gofcore as gof
from benchmarks.timing import best_seconds
from gofcore.arrays import Floats
from validation.tables import table

_DECIMALS = (1, 2)


def _row(title: str, exact: Floats, decimals: int, model: str) -> list[str]:
    def seconds(x: Floats, resolution: float, seed: int) -> float:
        verdict = partial(gof.goodness_of_fit, x, model, tests="verdict", resolution=resolution)
        return best_seconds(lambda _: verdict(seed=seed), 1)

    # In turns, so that both meet the same load. The first turn may compile.
    kinds = (exact, 0.0), (exact.round(decimals), 10.0**-decimals)
    plain, rounded = np.min([[seconds(*kind, seed) for kind in kinds] for seed in range(4)], axis=0)
    return [title, str(decimals), f"{plain:.2f} s", f"{rounded:.2f} s", f"{rounded / plain:.1f}"]


def rows() -> list[list[str]]:
    rng = np.random.default_rng(1)
    found = [_row("`student_t`, 1,122 returns", stats.t(4, 0, 0.8).rvs(1122, rng), 2, "student_t")]
    for title, law in {
        "`generalized_pareto`, shape 0.2": stats.genpareto(0.2, 10, 2),
        "`shifted_weibull`, shape 2.5": stats.weibull_min(2.5, 10, 5),
        "`shifted_weibull`, shape 1.5": stats.weibull_min(1.5, 10, 5),
        "`shifted_weibull`, shape 1.1": stats.weibull_min(1.1, 10, 5),
    }.items():
        x, model = law.rvs(300, rng), title.split("`")[1]
        found += [_row(f"{title}, n = 300", x, decimals, model) for decimals in _DECIMALS]
    return [*found, _row("`normal`, sd 15, n = 10⁶", rng.normal(100, 15, 10**6), 4, "normal")]


if __name__ == "__main__":
    print(table(["Verdict", "Decimals", "Exact", "Rounded", "Ratio"], rows()))
