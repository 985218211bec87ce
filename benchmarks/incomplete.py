"""The verdict on censored values and on tables: ``python -m benchmarks.incomplete``."""

import warnings
from functools import partial

import numpy as np
from scipy import stats

import gofcore as gof
from benchmarks.calibration import REPLICATES, N
from benchmarks.timing import best_seconds
from gofcore.arrays import Flags, Floats
from validation.hiding import KINDS
from validation.tables import table

LAW = stats.weibull_min(1.8, scale=5)
PEER_FITS, FEW_REPLICATES = 200, 199
SIZES = (10**3, 10**4, 10**5)
GROWING = (
    "right-censored, 30%",
    "late entry, 45% censored",
    "intervals, and 30% seen",
    "six visits a row",
    "seven unequal classes",
)


def _ours(sample: gof.Sample | Floats, replicates: int, repeats: int) -> float:
    verdict = partial(gof.goodness_of_fit, sample, "weibull", tests="verdict")
    return best_seconds(lambda seed: verdict(replicates=replicates, seed=seed), repeats)


def _censored(rng: np.random.Generator) -> tuple[Floats, Flags]:
    x, limits = LAW.rvs(N, random_state=rng), LAW.isf(rng.random(N) ** (1 / 0.3 - 1))
    return np.minimum(x, limits), x <= limits


def _peer(seed: int) -> None:
    rng = np.random.default_rng(seed)
    for _ in range(PEER_FITS):
        values, seen = _censored(rng)
        with warnings.catch_warnings(action="ignore"):
            stats.weibull_min.fit(stats.CensoredData.right_censored(values, ~seen), floc=0)


def _beside_scipy() -> str:
    rng = np.random.default_rng(0)
    censored = _ours(gof.make_sample(*_censored(rng)), REPLICATES, 6)
    whole = _ours(LAW.rvs(N, random_state=rng), REPLICATES, 6)
    peer = best_seconds(_peer, 2) * REPLICATES / PEER_FITS
    row = [
        f"{censored:.3f} s",
        f"{peer:.0f} s",
        f"{peer / censored:.0f}×",
        f"{censored / whole:.1f}",
    ]
    return table(["Verdict", "scipy's fits", "Ratio", "Censored ÷ uncensored"], [row])


def _growth(kind: str) -> list[str]:
    samples = (KINDS[kind](LAW, n, np.random.default_rng(n)) for n in SIZES)
    return [kind, *(f"{_ours(sample, FEW_REPLICATES, 2):.2f} s" for sample in samples)]


if __name__ == "__main__":
    print(_beside_scipy(), end="\n\n", flush=True)
    print(table(["Data", *(f"n = {n:,}" for n in SIZES)], map(_growth, GROWING)))
