"""Whether the band, the shifts and the stretches that are named hold their level."""

from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from validation.tables import table
from validation.two_samples.drawing import Draw, Rng, censored, pairs, results, series

PAIRS = 300
_NORMAL = stats.norm()


class Stretched:
    """N(0, 1) up to its median, and twice as wide above it."""

    def cdf(self, x: Any) -> Any:
        return _NORMAL.cdf(np.minimum(x, np.divide(x, 2)))

    def ppf(self, u: Any) -> Any:
        return np.maximum(z := _NORMAL.ppf(u), 2 * z)


class Case(NamedTuple):
    """A law to hold against N(0, 1), and how two samples of normal scores are drawn."""

    law: Any
    scores: Draw
    paired: bool = False
    is_censored: bool = False


def _independent(n: int, m: int) -> Draw:
    return lambda rng: (rng.normal(size=n), rng.normal(size=m))


CASES = {
    "No difference, n = 100": Case(_NORMAL, _independent(100, 100)),
    "Wider above the median, n = 200": Case(Stretched(), _independent(200, 200)),
    "The same, 40 and 1,000": Case(Stretched(), _independent(40, 1_000)),
    "The same, paired": Case(Stretched(), lambda rng: pairs(rng, 200, 0.8), paired=True),
    "The same, AR(.6)": Case(Stretched(), lambda rng: (series(rng, 200), series(rng, 200))),
    "The same, censored unequally": Case(Stretched(), _independent(200, 200), is_censored=True),
    "Shift .3, 30 close pairs": Case(
        stats.norm(0.3), lambda rng: pairs(rng, 30, 0.97), paired=True
    ),
    "Shift 1, n = 100": Case(stats.norm(1), _independent(100, 100)),
    "Shift 4, n = 100": Case(stats.norm(4), _independent(100, 100)),
}


def errors(name: str, case: Case, count: int = PAIRS) -> list[float]:
    """Return how often a stretch is named, and how often each kind of claim is wrong."""

    def draw(rng: Rng) -> Any:
        scores, y = case.scores(rng)
        x = case.law.ppf(_NORMAL.cdf(scores))
        if not case.is_censored:
            return x, y
        return censored(x, rng.normal(2.5, 1.5, len(x))), censored(y, rng.normal(1, 1, len(y)))

    def gap(values: Any) -> Any:
        return case.law.cdf(values) - _NORMAL.cdf(values)

    found = []
    for result in results(name, draw, count, 199, paired=case.paired):
        wrong = False
        for each in result.stretches:
            true = np.diff(gap(result.words.ends(each)))[0]
            wrong |= true * (each.share - each.reference_share) <= 0
        band, shifts = result.band(), result.shifts().dropna()
        gaps = gap(band["value"].to_numpy())
        moved = case.law.ppf(_NORMAL.cdf(shifts["reference"])) - shifts["reference"]
        misses = [
            ((true < limits["lower"] - 1e-9) | (true > limits["upper"] + 1e-9)).any()
            for true, limits in ((gaps, band), (moved, shifts))
        ]
        found.append(
            [bool(result.stretches), wrong, (band["differs"] & (gaps == 0)).any(), *misses]
        )
    return list(np.mean(found, axis=0))


def family_wise_error(count: int = PAIRS) -> float:
    """Return how often one of four groups like the reference is named, beside one that differs."""

    def draw(rng: Rng) -> dict[int, Any]:
        return {group: rng.normal(2 * (group == 5), 1, 30) for group in range(6)}

    named = (set(each.different) - {"5"} for each in results("groups", draw, count, 499))
    return float(np.mean(list(map(bool, named))))


def section() -> str:
    header = ["Against N(0, 1)", "A stretch named", "Named wrongly", "Band leaves 0 wrongly"]
    header += ["Band misses the difference", "Shifts missed"]
    rows = [[name, *(f"{each:.1%}" for each in errors(name, case))] for name, case in CASES.items()]
    return f"""## Two samples: where they differ

Shares of {PAIRS} pairs, at the 5% level; the standard error at 5% is 1.3%. A stretch is named
wrongly if the sample's true share of it is not larger, or not smaller, as the sentence says. The
last three columns count an error at any value, or at any of the nine percentiles.

{table(header, rows)}

Of six groups of 30, one was shifted by 2 sd. One of the others was said to differ from the
reference in {family_wise_error():.1%} of {PAIRS} draws.
"""
