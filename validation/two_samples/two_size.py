"""How often samples of one distribution are said to differ."""

from functools import partial
from typing import Any

import numpy as np

from gofcore.arrays import Floats
from validation.tables import table
from validation.two_samples.drawing import Draw, Rng, censored, pairs, results, series

PAIRS = 1_000
SIZES = ((10, 10), (50, 50), (300, 300), (5_000, 5_000), (20, 2_000))
KINDS = {
    "Exact": lambda rng, n: rng.normal(size=n),
    "Rounded to sd/2": lambda rng, n: np.round(2 * rng.normal(size=n)),
    "Poisson(3)": lambda rng, n: rng.poisson(3, n),
}


def _lives(rng: Rng, n: int, mean_limit: float) -> Any:
    return censored(rng.exponential(1, n), rng.exponential(mean_limit, n))


def _in_steps(rng: Rng, n: int, step: float) -> Floats:
    return np.round(rng.normal(0, 4, n) / step) * step


def _labels(rng: Rng, n: int) -> Any:
    return rng.choice(list("abcdef"), n, p=[0.4, 0.3, 0.15, 0.1, 0.04, 0.01])


CASES: dict[str, Draw] = {
    "Censored 20% and 60%, n = 30": lambda r: (_lives(r, 30, 4), _lives(r, 30, 2 / 3)),
    "Censored 20% and 60%, n = 150": lambda r: (_lives(r, 150, 4), _lives(r, 150, 2 / 3)),
    "Censored 70% of 30, and 10% of 200": lambda r: (_lives(r, 30, 3 / 7), _lives(r, 200, 9)),
    "Censored 10% of 20, and 70% of 200": lambda r: (_lives(r, 20, 9), _lives(r, 200, 3 / 7)),
    "Censored at 0.3 and at 1.5, n = 60": lambda r: [
        censored(r.exponential(1, 60), limit) for limit in (0.3, 1.5)
    ],
    "AR(.6), n = 50": lambda r: (series(r, 50), series(r, 50)),
    "AR(.6), n = 300": lambda r: (series(r, 300), series(r, 300)),
    "AR(.6) of 100, and 300 independent": lambda r: (series(r, 100), r.normal(size=300)),
    "Steps of sd/40 and sd/4, n = 3,000": lambda r: [_in_steps(r, 3_000, s) for s in (0.1, 1)],
    "Steps of sd/2 and 1.25 sd, n = 3,000": lambda r: [_in_steps(r, 3_000, s) for s in (2, 5)],
    "Six labels, n = 60 and 200": lambda r: (_labels(r, 60), _labels(r, 200)),
    "Five groups of 25": lambda r: dict(enumerate(r.normal(size=(5, 25)))),
}
PAIRED: dict[str, Draw] = {
    "Paired, correlation .9, n = 40": lambda r: pairs(r, 40, 0.9),
    "Paired, correlation −.6, n = 40": lambda r: pairs(r, 40, -0.6),
    "Paired AR(.6), n = 200": lambda r: series(r, 200) + np.array([series(r, 200) for _ in "xy"]),
}


def size(name: str, draw: Draw, count: int = PAIRS, **options: Any) -> float:
    """Return the share of draws that are rejected at 5%."""
    return float(np.mean([each.rejected for each in results(name, draw, count, **options)]))


def _two(kind: str, sizes: tuple[int, int], rng: Rng) -> list[Floats]:
    return [KINDS[kind](rng, n) for n in sizes]


def section() -> str:
    plain = [
        [kind, *(f"{size(f'{kind} {n}', partial(_two, kind, n)):.1%}" for n in SIZES)]
        for kind in KINDS
    ]
    others = [[name, f"{size(name, draw):.1%}"] for name, draw in CASES.items()]
    others += [[name, f"{size(name, draw, paired=True):.1%}"] for name, draw in PAIRED.items()]
    return f"""## Two samples: size

The share of {PAIRS:,} pairs from one distribution that the verdict rejects at 5%, with the default
options and 99 replicates. The standard error is 0.7%.

{table(["Values", *(f"{n:,} and {m:,}" for n, m in SIZES)], plain)}

{table(["Samples", "Rejected"], others)}
"""
