"""What the defaults make of data that are not what they seem, and how often real columns warn."""

import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

import gofcore as gof
from gofcore.arrays import Floats
from validation.tables import table

SAMPLES, REPLICATES, ALPHA = 1_000, 99, 0.05
Maker = Callable[[np.random.Generator], Any]
#: The model may be a maker of one, as an earlier fit is.
Case = tuple[Maker, str | Maker]


def heaped(rng: np.random.Generator, x: Floats, shares: dict[float, float], step: float = 1) -> Any:
    """Round these shares of the values to multiples of each key, and the rest to `step`."""
    steps = rng.choice([*shares, step], len(x), p=[*shares.values(), 1 - sum(shares.values())])
    return np.where(steps > 0, np.round(x / np.where(steps > 0, steps, 1)) * steps, x)


def _normal(n: int, shares: dict[float, float], step: float = 1) -> Maker:
    return lambda rng: heaped(rng, rng.normal(70, 12, n), shares, step)


def _earlier(maker: Maker, model: str) -> Maker:
    return lambda rng: gof.fit(maker(rng), model)


def _lognormal(n: int, factor: float = 1) -> Maker:
    return lambda rng: factor * rng.lognormal(1, 0.5, n)


HEAPS: dict[str, Case] = {
    "30% on fives, n = 50": (_normal(50, {5: 0.3}), "normal"),
    "30% on fives, n = 100": (_normal(100, {5: 0.3}), "normal"),
    "30% on fives, n = 500": (_normal(500, {5: 0.3}), "normal"),
    "10% on fives, n = 500": (_normal(500, {5: 0.1}), "normal"),
    "30% on tens, n = 300": (_normal(300, {10: 0.3}), "normal"),
    "30% on fives and 20% on tens, n = 1,000": (_normal(1_000, {5: 0.3, 10: 0.2}), "normal"),
    "30% on fives, the rest exact, n = 200": (_normal(200, {5: 0.3}, 0), "normal"),
    "30% on fives, n = 300, nothing fitted": (_normal(300, {5: 0.3}), "normal(mean=70, sd=12)"),
    "gamma, 40% on fives, n = 400": (lambda r: heaped(r, r.gamma(4, 8, 400), {5: 0.4}), "gamma"),
}
ROUNDED_DOWN: dict[str, Case] = {
    "exponential, mean 5, n = 300": (lambda r: np.floor(r.exponential(5, 300)), "exponential"),
    "gamma(2), mean 6, n = 500": (lambda r: np.floor(r.gamma(2, 3, 500)), "gamma"),
    "lognormal, median 4, n = 500": (lambda r: np.floor(r.lognormal(1.4, 0.7, 500)), "lognormal"),
    "nothing fitted, n = 1,000": (
        lambda r: np.floor(r.normal(40, 8, 1_000)),
        "normal(mean=40, sd=8)",
    ),
}
EARLIER_FITS: dict[str, Case] = {
    "lognormal, 200 and 200": (_lognormal(200), _earlier(_lognormal(200), "lognormal")),
    "lognormal, 30 and 500": (_lognormal(500), _earlier(_lognormal(30), "lognormal")),
    "rounded Weibull, 100 and 100": (
        lambda r: (20 * r.weibull(2, 100)).round(),
        _earlier(lambda r: (20 * r.weibull(2, 100)).round(), "weibull"),
    ),
    "Poisson, 50 and 200": (
        lambda r: r.poisson(4, 200),
        _earlier(lambda r: r.poisson(4, 50), "poisson"),
    ),
    "uniform, 40 and 100": (lambda r: r.random(100), _earlier(lambda r: r.random(40), "uniform")),
}
WRONG: dict[str, Case] = {
    "gamma(10) as normal, n = 200": (lambda r: r.gamma(10, 4, 200).round(), "normal"),
    "the same, 30% on fives": (lambda r: heaped(r, r.gamma(10, 4, 200), {5: 0.3}), "normal"),
    "gamma(1.5) rounded down, as exponential, n = 300": (
        lambda r: np.floor(r.gamma(1.5, 4, 300)),
        "exponential",
    ),
    "25% larger than an earlier fit, 200 and 200": (
        _lognormal(200, 1.25),
        _earlier(_lognormal(200), "lognormal"),
    ),
}


def rejected(case: Case, name: str, samples: int = SAMPLES) -> float:
    """Return the share of samples whose default verdict rejects at 5%."""
    (maker, model), rng = case, np.random.default_rng(zlib.crc32(name.encode()))
    pvalues = [
        gof.goodness_of_fit(
            maker(rng),
            model if isinstance(model, str) else model(rng),
            tests="verdict",
            replicates=REPLICATES,
            seed=seed,
        ).pvalue
        for seed in range(samples)
    ]
    return float(np.mean(np.array(pvalues) <= ALPHA))


def warned_columns() -> tuple[int, int, int]:
    """Count the real columns: all, those with a warning, and those with a proviso."""
    from benchmarks.columns import real_columns

    found = []
    for sample in real_columns().values():
        verdict, standings = gof.goodness_of_fit(sample, replicates=999), gof.compare(sample)
        found.append((1, bool(verdict.warnings or standings.warnings), bool(verdict.provisos)))
    total, warned, qualified = np.sum(found, axis=0).tolist()
    return total, warned, qualified


def section() -> str:
    kinds = {
        "Heaped": HEAPS,
        "Rounded down": ROUNDED_DOWN,
        "A fit of other data": EARLIER_FITS,
        "A wrong model": WRONG,
    }
    rows = []
    for kind, cases in kinds.items():
        for name, case in cases.items():
            rows.append((kind, name, f"{rejected(case, name):.1%}"))
            print(f"  {rows[-1]}", flush=True)
    total, warned, qualified = warned_columns()
    return f"""\
## The defaults

How often the default verdict rejects at 5%, when it is told nothing about the data. Heaped values
are N(70, 12²) in whole numbers unless named. With {SAMPLES:,} samples and
{REPLICATES} replicates each, a size has a standard error of 0.7%.

{table(("Kind", "Values", "Rejected"), rows)}

Of {total} real columns (the demos, and data sets of statsmodels and scikit-learn), {warned} get
a warning from the normal model's verdict or from Compare.
The verdict's sentence has a proviso for {qualified}.
"""
