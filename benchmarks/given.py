"""The verdict given other columns, and with serial dependence: ``python -m benchmarks.given``."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from scipy import signal
from statsmodels.discrete.discrete_model import NegativeBinomial

import gofcore as gof
from benchmarks.calibration import REPLICATES, N
from benchmarks.timing import best_seconds
from gofcore.arrays import Floats
from validation.tables import table

ROWS, TERMS, PEER_FITS = 150, 7, 100


def _ours(x: Any, model: str, **options: Any) -> float:
    verdict = partial(gof.goodness_of_fit, x, model, tests="verdict", **options)
    return best_seconds(lambda seed: verdict(replicates=REPLICATES, seed=seed), 4)


def _given(values: Floats, columns: Floats) -> gof.Sample:
    return gof.make_sample(values, given={f"x{j}": column for j, column in enumerate(columns.T)})


def _counts() -> list[str]:
    columns = np.random.default_rng(0).normal(size=(ROWS, TERMS))
    means = np.exp(2 + 0.2 * columns.sum(axis=1))

    def draw(rng: np.random.Generator) -> Floats:
        return rng.negative_binomial(4, 4 / (4 + means)).astype(float)

    def peer(seed: int) -> None:
        rng, design = np.random.default_rng(seed), np.column_stack([np.ones(ROWS), columns])
        for _ in range(PEER_FITS):
            with warnings.catch_warnings(action="ignore"):
                NegativeBinomial(draw(rng), design).fit(disp=0)

    ours = _ours(_given(draw(np.random.default_rng(1)), columns), "negative_binomial")
    theirs = best_seconds(peer, 2) * REPLICATES / PEER_FITS
    work = f"Negative binomial, {ROWS} rows, {TERMS} terms"
    return [
        work,
        f"{ours:.2f} s",
        f"statsmodels' fits: {theirs:.0f} s",
        f"{theirs / ours:.0f}× as fast",
    ]


def _normal() -> list[list[str]]:
    rng = np.random.default_rng(0)
    noise, columns = rng.normal(size=N), rng.normal(size=(N, 5))
    plain = _ours(noise, "normal")
    times = {"5 terms": _ours(_given(noise + columns.sum(axis=1), columns), "normal")}
    for memory in (0.3, 0.9):
        series = signal.lfilter([1], [1, -memory], noise)
        times[f"serial, AR({memory})"] = _ours(series, "normal", dependence="serial")
    peer = f"the plain verdict: {plain:.2f} s"
    return [
        [f"Normal, {N} rows, {name}", f"{seconds:.2f} s", peer, f"{seconds / plain:.1f}× as long"]
        for name, seconds in times.items()
    ]


if __name__ == "__main__":
    print(table(["Work", "gofcore", "Beside", "Ratio"], [_counts(), *_normal()]))
