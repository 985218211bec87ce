"""The verdict's size and the band's coverage on censored, truncated and grouped samples."""

import zlib
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import gofcore as gof
from gofcore import formatting
from gofcore.calibration.pvalues import monte_carlo_error
from validation.hiding import KINDS, Law, censored_on_a_turn, deductibles, sectors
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
_COUNT_KINDS = ("right-censored, 30%", "an open top class", "no 0 or 1 on record")
_ON_A_CIRCLE = {"unequal sectors": sectors, "censored on a given turn": censored_on_a_turn}
_DEDUCTIBLES = {"half the rows with a deductible": deductibles}
_LIMITS = ("three detection limits, 40% censored",)
_AT_MOST = "small counts known only as at most one of three limits"
_STEEP_KINDS = ("right-censored, 30%", *_LIMITS, "seven unequal classes")
OTHER_MODELS = (
    ("poisson", stats.poisson(4), _COUNT_KINDS),
    ("negative_binomial", stats.nbinom(3, 0.4), _COUNT_KINDS),
    (
        "normal_mixture(k=2)",
        Law("normal_mixture(k=2, weight1=0.4, mean1=10, sd1=2, mean2=20, sd2=3)"),
        ("right-censored, 30%",),
    ),
    ("inverse_gaussian", stats.invgauss(3, scale=10), ("right-censored, 70%",)),
    ("gev", stats.genextreme(-0.2, 10, 2), ("right-censored, 70%",)),
    ("shifted_weibull", stats.weibull_min(1.2, 10, 5), ("right-censored, 70%",)),
    ("skew_normal", stats.skewnorm(1, 10, 2), ("late entry, 45% censored",)),
    ("triangular", stats.triang(0.3, 2, 10), ("right-censored, 30%",)),
    (
        "von_mises",
        Law("von_mises(mean=1, concentration=3)"),
        ("right-censored, 30%", "truncated", "seven unequal classes"),
    ),
    ("von_mises", Law("von_mises(mean=1, concentration=0.7)"), tuple(_ON_A_CIRCLE)),
    (
        "zero_inflated_gamma",
        Law("zero_inflated_gamma(shape=1.5, scale=4, zero_share=0.3)"),
        tuple(_DEDUCTIBLES),
    ),
    ("beta_binomial", stats.betabinom(20, 2, 3), _COUNT_KINDS[:2]),
    ("triangular", stats.triang(0.3, 2, 10), _LIMITS),
    ("zero_inflated_poisson", Law("zero_inflated_poisson(mean=7, zero_share=0.1)"), (_AT_MOST,)),
)
STEEP = (
    ("pearson3", "skew 3", stats.pearson3(3, 10, 5)),
    ("gev", "shape −1.4", stats.genextreme(1.4, 10, 5)),
    ("generalized_pareto", "shape −1.4", stats.genpareto(-1.4, 10, 5)),
    ("shifted_weibull", "shape 0.5", stats.weibull_min(0.5, 10, 5)),
    ("pearson3", "skew −4.5", stats.pearson3(-4.5, 10, 5)),
)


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


def _counts(kind: str, law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    x = law.rvs(8 * n, random_state=rng)
    if kind == "an open top class":
        top = law.ppf(0.7)
        return gof.make_sample(lower=x[:n].clip(max=top), upper=np.where(x < top, x, np.inf)[:n])
    if kind == _AT_MOST:
        x, limits = x[:n], rng.choice(law.ppf([0.2, 0.4, 0.6]), n)
        return gof.make_sample(lower=np.where(x <= limits, np.nan, x), upper=np.maximum(x, limits))
    return gof.make_sample(x[x >= 2][:n], truncated=(2, None))


def _rejected(model: str, law: Any, kind: str, stream: int, n: int = 100) -> str:
    rng = np.random.default_rng(stream)
    make = (KINDS | _ON_A_CIRCLE | _DEDUCTIBLES).get(kind, partial(_counts, kind))
    found = [
        gof.goodness_of_fit(
            make(law, n, rng), model, tests="verdict", replicates=REPLICATES, seed=seed
        ).pvalue
        for seed in range(SAMPLES[1_000])
    ]
    share = f"{np.mean(np.array(found) <= ALPHA):.1%}"
    print(f"  {model}, {kind}: {share}", flush=True)
    return share


def _other_models() -> str:
    cases = [(model, law, kind) for model, law, kinds in OTHER_MODELS for kind in kinds]
    rows = [(case[0], case[2], _rejected(*case, stream)) for stream, case in enumerate(cases)]
    steep = [
        (f"{model}, {shape}", *(_rejected(model, law, kind, stream) for kind in _STEEP_KINDS))
        for stream, (model, shape, law) in enumerate(STEEP)
    ]
    return f"""\
Counts, mixtures and irregular families, n = 100, {SAMPLES[1_000]} samples each:

{table(("Model", "Data", "Rejected"), rows)}

The same for laws with a [pole at their end](../../docs/models.md#likelihoods-with-no-maximum):

{table(("Model", *_STEEP_KINDS), steep)}

{_sheer()}"""


def _sheer() -> str:
    (model, shape, law), n = STEEP[-1], 300
    share = _rejected(model, law, _STEEP_KINDS[0], 0, n)
    return (
        f"The last is so steep that its fit warns of the level. With {n} right-censored rows, "
        f"{model} with\n{shape} is rejected in {share} of the samples."
    )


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
    samples = formatting.listing([f"{count:,}" for count in counts])
    errors = formatting.listing([f"{monte_carlo_error(ALPHA, count):.1%}" for count in counts])
    return f"""\
## Censored, truncated and grouped data

Each cell is how often the verdict rejects the true family at 5%, and how often the 95% multiscale
band holds the whole true curve. The columns rest on {samples}
samples with {REPLICATES} replicates each, for standard errors of {errors}.
The samples come from `validation/hiding.py`, and go through `make_sample` as a user's would.
{refusals} of them were refused.

{table(header, rows)}

{_other_models()}
"""
