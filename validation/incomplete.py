"""The verdict's size and the band's coverage on censored, truncated and grouped samples."""

import zlib
from typing import Any

import numpy as np
from scipy import stats

import gofcore as gof
from gofcore import formatting
from gofcore.calibration.pvalues import monte_carlo_error
from validation.hiding import KINDS
from validation.tables import table

SAMPLES = {30: 1_000, 100: 600, 200: 600, 1_000: 400}
# The level is exact for any number of replicates that makes alpha × (replicates + 1) whole.
REPLICATES = 39
ALPHA = 0.05
SIZES = (30, 200, 1_000)
LAWS: dict[str, Any] = {
    "weibull": stats.weibull_min(1.5, scale=10),
    "lognormal": stats.lognorm(0.7, scale=10),
    "exponential": stats.expon(scale=10),
    "gamma": stats.gamma(3, scale=3),
    "normal": stats.norm(20, 4),
    "generalized_pareto": stats.genpareto(0.2, 5, 6),
}
# Each kind has the Weibull at every size, and at n = 100 the other families in turn.
OTHERS = ("lognormal", "exponential", "gamma", "normal", "gamma", "normal", "lognormal")


def run(kind: str, model: str, n: int, samples: int) -> tuple[float, float, int]:
    """Return the share rejected, the share of bands that hold the truth, and the refusals."""
    law, rng = LAWS[model], np.random.default_rng([zlib.crc32(f"{kind} {model}".encode()), n])
    rejected = covered = refused = 0
    for seed in range(samples):
        try:
            sample = KINDS[kind](law, n, rng)
            result = gof.goodness_of_fit(
                sample, model, tests="verdict", replicates=REPLICATES, seed=seed
            )
        except gof.GofError:
            refused += 1
            continue
        rejected += result.pvalue is not None and result.pvalue <= ALPHA
        covered += holds(gof.confidence_band(result.fit.observed), law)
    return rejected / (samples - refused), covered / (samples - refused), refused


def holds(band: gof.Band, law: Any) -> bool:
    """Say whether the band holds the true curve within its window, on both sides of each step."""
    steps, (first, last) = band.steps, law.cdf(band.window)
    before, after = (((law.cdf(e) - first) / (last - first)).clip(0, 1) for e in band.cells())
    high_enough = after >= steps.below[1:] - 1e-12
    return bool((high_enough & (before <= 1 - steps.above[:-1] + 1e-12)).all())


def section() -> str:
    rows, refusals = [], 0
    for number, kind in enumerate(KINDS):
        other = "generalized_pareto" if kind == "truncated" else OTHERS[number % len(OTHERS)]
        found = [run(kind, "weibull", n, SAMPLES[n]) for n in SIZES]
        found.append(run(kind, other, 100, SAMPLES[100]))
        refusals += sum(refused for _, _, refused in found)
        cells = [f"{size:.1%} / {coverage:.1%}" for size, coverage, _ in found]
        rows.append((kind, *cells[:-1], f"{other}: {cells[-1]}"))
        print(f"  {rows[-1]}", flush=True)
    header = ("Data", *(f"Weibull, n = {n:,}" for n in SIZES), "Another family, n = 100")
    counts = [SAMPLES[n] for n in (*SIZES, 100)]
    errors = formatting.listing([f"{monte_carlo_error(ALPHA, count):.1%}" for count in counts])
    return f"""\
## Censored, truncated and grouped data

Each cell is how often the verdict rejects the true family at 5%, and how often the 95% multiscale
band holds the whole true curve. The columns rest on {formatting.listing([f"{c:,}" for c in counts])}
samples with {REPLICATES} replicates each, for standard errors of {errors}.
The samples come from `validation/hiding.py`, and go through `make_sample` as a user's would.
{refusals} of them were refused.

{table(header, rows)}
"""
