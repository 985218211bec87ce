"""Whether the gaps that a rejection names are as large as its sentence says."""

import zlib

import numpy as np
from scipy import stats

import gofcore as gof
from gofcore.analysis.goodness.verdict import named_departures, real_share
from validation.power.verdict_cases import Case, mix
from validation.tables import table

SIZES = (20, 50, 200, 2_000)
REJECTIONS, MOST_SAMPLES = 60, 400
REPLICATES = 39
# None of these was among the alternatives to which the discount was fitted.
CASES = (
    Case("normal", "beta(1.5, 1.5)", mix((1, stats.beta(1.5, 1.5)))),
    Case("normal", "skew-normal(5)", mix((1, stats.skewnorm(5)))),
    Case("normal", "Laplace", mix((1, stats.laplace()))),
    Case("normal", "Gumbel, rounded to 0.25", mix((1, stats.gumbel_r())), step=0.25),
    Case("gamma", "two modes", mix((0.6, stats.gamma(8)), (0.4, stats.gamma(22)))),
    Case("exponential", "lognormal(1)", mix((1, stats.lognorm(1)))),
    Case("poisson", "beta-binomial(20)", mix((1, stats.betabinom(20, 3, 7))), step=1),
)


def ratios(case: Case, n: int, rejections: int = REJECTIONS) -> tuple[float, float]:
    """Return the gaps as counted and as discounted, each over the true gaps in those stretches."""
    rng = np.random.default_rng([zlib.crc32(case.name.encode()), n])
    gaps: list[tuple[float, float, float]] = []
    for seed in range(MOST_SAMPLES):
        x = rng.permuted(case.truth.draw(rng, 1, n)[0])
        x = np.round(x / case.step) * case.step if case.step else x
        result = gof.goodness_of_fit(
            x, case.null, tests="verdict", resolution=case.step, replicates=REPLICATES, seed=seed
        )
        if result.pvalue is None or result.pvalue > 0.05:
            continue
        if not (told := named_departures(result.fit)):
            continue
        counted = true = 0.0
        for each in told:
            ends = np.array([each.low - case.step / 2, each.high + case.step / 2])
            counted += abs(each.count - each.expected)
            surplus = n * np.diff(case.truth.cdf(ends))[0] - each.expected
            true += surplus if each.count > each.expected else -surplus
        gaps.append((counted, counted * real_share(told), true))
        if len(gaps) == rejections:
            break
    counted, discounted, true = np.sum(gaps, axis=0)
    return counted / true, discounted / true


def section() -> str:
    rows = [
        [f"`{case.null}`", case.name, *("{:.1f} → {:.1f}".format(*ratios(case, n)) for n in SIZES)]
        for case in CASES
    ]
    return f"""## The gaps that a rejection names

A rejection names the stretches with the clearest shortage and surplus, and says how large the true
gaps probably are. A true gap is the difference between the source and the fitted model in that
stretch. Each cell is the sum of the gaps over the sum of the true gaps, as counted → as the
sentence discounts them; 1 is right. It rests on {REJECTIONS} rejected samples, or on those among
{MOST_SAMPLES}. The discount is right only on average, and too mild where the test has little power.

{table(["Null", "Truth", *(f"n = {n:,}" for n in SIZES)], rows)}
"""
