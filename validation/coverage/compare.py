"""How often `compare` recommends and keeps the true family, and what averaging over it covers."""

import math
import zlib
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from gofcore.analysis.compare.comparing import compare, stream_fits, with_distance, with_test
from gofcore.analysis.compare.ranking import LEAST_WEIGHT
from gofcore.analysis.compare.separation import values_to_tell_apart
from gofcore.analysis.compare.standings import Standings
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.use_fit.use_fit import use_fit
from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.errors import GofError
from validation.hiding import KINDS
from validation.tables import table

_REPLICATES, _DRAWS = 99, 119
_PAIR_SAMPLES = 200


@dataclass(frozen=True)
class Case:
    """Samples of n values from a true distribution, rounded to `step`."""

    truth: str
    n: int
    samples: int
    step: float = 0

    @property
    def law(self) -> Model:
        return as_model(_OUTSIDE.get(self.truth, self.truth))

    @property
    def family(self) -> str | None:
        """The true family's string, if it is among those compared."""
        return None if self.truth in _OUTSIDE else str(Model(self.law.family))


_OUTSIDE = {
    "skew normal (4)": stats.skewnorm(4, 10, 3),
    "triangular": stats.triang(0.3, 2, 6),
    "inverse gamma (5)": stats.invgamma(5),
    "exponentially modified normal (2)": stats.exponnorm(2, -1),
}
_NORMAL, _GAMMA = "normal(mean=10, sd=2)", "gamma(shape=3, scale=1)"
_LOGNORMAL, _WEIBULL = "lognormal(meanlog=0, sdlog=0.5)", "weibull(shape=1.5, scale=1)"
_MIXTURE = "normal_mixture(k=2, weight1=0.6, mean1=10, sd1=1, weight2=0.4, mean2=14, sd2=1)"
TUNED = (
    Case(_NORMAL, 30, 200),
    Case("normal(mean=0, sd=1)", 30, 100),
    Case(_GAMMA, 30, 200),
    Case(_LOGNORMAL, 30, 200),
    Case(_WEIBULL, 30, 100),
    Case("uniform(low=0, high=1)", 300, 50),
    Case("uniform(low=5, high=9)", 300, 50),
    Case("exponential(scale=1)", 300, 50),
    Case(_MIXTURE, 300, 50),
    Case("poisson(mean=3)", 30, 40),
)
FRESH = (
    Case("normal(mean=50, sd=15)", 20, 60),
    Case("normal(mean=170, sd=7)", 30, 50, 1),
    Case("normal(mean=25, sd=4)", 2000, 15, 0.5),
    Case("gamma(shape=6, scale=2)", 30, 50, 0.5),
    Case("gamma(shape=1.7, scale=5)", 100, 40),
    Case("lognormal(meanlog=3, sdlog=0.8)", 20, 60),
    Case("lognormal(meanlog=3, sdlog=0.35)", 100, 40, 1),
    Case("lognormal(meanlog=1, sdlog=0.7)", 2000, 15),
    Case("weibull(shape=2.2, scale=8)", 50, 40, 0.1),
    Case("exponential(scale=40)", 300, 25, 1),
    Case("gumbel(location=30, scale=8)", 50, 40),
    Case("student_t(location=0, scale=1, df=6)", 200, 30),
    Case("poisson(mean=7)", 100, 30),
    Case("negative_binomial(size=2, mean=8)", 60, 30),
)
OUTSIDE = (
    Case("skew normal (4)", 30, 40),
    Case("skew normal (4)", 500, 20),
    Case("triangular", 100, 30),
    Case("inverse gamma (5)", 30, 40),
    Case("exponentially modified normal (2)", 100, 30),
)
HIDDEN = (
    ("right-censored, 70%", "weibull", stats.weibull_min(1.5, scale=10)),
    ("three detection limits, 40% censored", "lognormal", stats.lognorm(0.7)),
    ("seven unequal classes", "gamma", stats.gamma(3)),
    ("truncated", "lognormal", stats.lognorm(0.5)),
)
_USUAL = ("normal", "lognormal", "gamma", "weibull", "exponential", "loglogistic")
_HIDDEN_SIZE, _HIDDEN_SAMPLES = 100, 40
PAIRS = (
    (_GAMMA, "lognormal"),
    (_GAMMA, "weibull"),
    (_NORMAL, "gamma"),
    (_NORMAL, "logistic"),
    ("gamma(shape=1.3, scale=1)", "exponential"),
)


def _samples(law: Model, count: int, n: int) -> Floats:
    rng = np.random.default_rng([zlib.crc32(str(law).encode()), n])
    return rng.permuted(law.family.draw(rng, law.template[None], count, n), axis=1)


def _decided(standings: Standings) -> bool:
    """Say whether no row that is still untested could be recommended or join the shortlist."""
    chosen = standings.recommended
    if chosen is None or standings.outcome(chosen) != "not rejected":
        return False
    leader = max(standings.shortlist, key=lambda each: each.log_weight)
    least = min(chosen.log_weight, leader.log_weight + math.log(LEAST_WEIGHT))
    untested = [each for each in standings.candidates if each.pvalue is None]
    return all(each.log_weight < least and each.fit.bic > leader.fit.bic for each in untested)


def compared(x: Floats, step: float, seed: int) -> Standings:
    """Run the steps of `compare`, less those that cannot change the shortlist or the choice."""
    *_, (standings, _) = stream_fits(x, resolution=step, replicates=_REPLICATES, seed=seed)
    for row in sorted(standings.candidates, key=lambda each: -each.log_weight):
        standings = with_test(standings, row)
        if _decided(standings):
            return standings
    for row in standings.candidates:
        standings = with_distance(standings, row)
    return standings


def outcomes(case: Case) -> tuple[Counter[str], Counter[str], list[float]]:
    """Count the recommended models and the successes, and list the ratios of widths."""
    law, chosen, counts, ratios = case.law, Counter[str](), Counter[str](), []
    step = 1 if law.family.discrete else case.step
    far, tenth = law.family.ppf(np.array([[0.99, 0.9]]), law.template[None])[0]
    chance = law.family.cdf_sf(np.array([[tenth]]), law.template[None])[1].item()
    for seed, x in enumerate(_samples(law, case.samples, case.n)):
        x = np.round(x / step) * step if step else x
        standings = compared(x, step, seed)
        shortlist = [each.name for each in standings.shortlist]
        chosen["none" if standings.recommended is None else shortlist[0]] += 1
        counts.update(kept=int(case.family in shortlist), size=len(shortlist))
        if not shortlist:
            continue
        found = use_fit(x, shortlist, resolution=step, replicates=_DRAWS, seed=seed)
        answer = found.percentile(99)
        trials = {
            "averaged": (far, answer.interval),
            "first": (far, answer.models[0].interval),
            "chance": (chance, found.exceedance(tenth).interval),
        }
        counts.update({name: int(lo <= value <= hi) for name, (value, (lo, hi)) in trials.items()})
        counts["answered"] += 1
        if case.family is not None:
            own = found.members.get(case.family) or use_fit(
                x, case.family, resolution=step, replicates=_DRAWS, seed=seed
            )
            if width := np.ptp(own.percentile(99).interval):
                ratios.append(float(np.ptp(answer.interval) / width))
    return chosen, counts, ratios


def _row(case: Case) -> list[object]:
    chosen, counts, ratios = outcomes(case)
    others = [(name, count) for name, count in chosen.most_common() if name != case.family]
    watched = {"normal": ["uniform"], "gamma": ["normal", "rayleigh"]}.get(case.family or "", [])
    named = dict(others[:2]) | {name: chosen[name] for name in watched}

    def share(count: int) -> str:
        return f"{count / case.samples:.2f}"

    title = f"`{case.truth}`" if case.family else case.truth
    title = "0.6 N(10, 1) + 0.4 N(14, 1)" if case.truth == _MIXTURE else title
    return [
        title + (f", rounded to {case.step:g}" if case.step else ""),
        f"{case.n:,}",
        case.samples,
        share(chosen[case.family]) if case.family else "–",
        ", ".join(f"{name} {share(count)}" for name, count in named.items()),
        share(counts["kept"]) if case.family else "–",
        f"{counts['size'] / case.samples:.1f}",
        share(case.samples - counts["answered"]),
        *(f"{counts[name] / counts['answered']:.2f}" for name in ("averaged", "first", "chance")),
        f"{np.median(ratios):.2f}" if ratios else "–",
    ]


def _hidden_row(kind: str, family: str, law: Any) -> list[object]:
    rng, counts = np.random.default_rng(zlib.crc32(kind.encode())), Counter[str]()
    for seed in range(_HIDDEN_SAMPLES):
        sample = KINDS[kind](law, _HIDDEN_SIZE, rng)
        found = compare(sample, _USUAL, replicates=_REPLICATES, seed=seed)
        counts.update(chosen=int(found.recommended == family), kept=int(family in found.shortlist))
        if found.shortlist:
            answer = use_fit(sample, found.shortlist, replicates=_DRAWS, seed=seed).percentile(99)
            low, high = answer.interval
            far = law.isf(0.01 * law.sf(answer.window[0]))
            counts.update(answered=1, held=int(low <= far <= high))
    shares = [counts[name] / _HIDDEN_SAMPLES for name in ("chosen", "kept")]
    shares.append(counts["held"] / counts["answered"])
    return [kind, f"`{family}`", *(f"{share:.2f}" for share in shares)]


def _pair_row(truth: str, rival: str) -> list[object]:
    law = as_model(truth)
    family, large = Model(law.family), _samples(law, 1, 20_000)[0]
    needed = round(values_to_tell_apart(fit(large, family), fit(large, rival)) or math.nan)
    right = 0
    for x in _samples(law, _PAIR_SAMPLES, needed):
        try:
            right += fit(x, family, resolution=0).bic < fit(x, rival, resolution=0).bic
        except GofError:  # The sample holds a value that the rival cannot produce.
            right += 1
    return [f"`{truth}`", f"`{rival}`", f"{needed:,}", f"{right / _PAIR_SAMPLES:.2f}"]


def section() -> str:
    header = ["Truth", "n", "Samples", "Truth recommended", "Others recommended", "Truth kept"]
    header += ["Length", "Empty", "99th, averaged", "99th, first model", "Exceedance", "Width"]
    hidden = ["Recording", "Truth", "Truth recommended", "Truth kept", "99th, averaged"]
    pairs = ["Truth", "Rival", "Values needed", "Truth has the lower BIC"]
    return f"""## Choosing and averaging models

`compare` with its default families and {_REPLICATES} replicates, then `use_fit` on its shortlist
with {_DRAWS}. The figures are shares of the samples. Near 0.95 their Monte Carlo error is 0.015 for
200 samples, 0.03 for 50 and 0.05 for 20. Coverage is among the samples that had a shortlist.

| Column | Meaning |
| --- | --- |
| Truth kept | The true family was on the shortlist |
| Length, Empty | The shortlist's mean length, and how often it was empty |
| 99th, averaged | Coverage of the averaged 95% interval for the 99th percentile |
| 99th, first model | The same for the interval of the shortlist's first model alone |
| Exceedance | Averaged coverage of the chance of exceeding the true 90th percentile |
| Width | The median ratio of the averaged interval's width to the true family's own |

The plausibilities were set with these truths in view, on other samples:

{table(header, map(_row, TUNED))}

These played no part in setting them:

{table(header, map(_row, FRESH))}

These are in no family that is always tried, so the averaged interval promises nothing for them:

{table(header, map(_row, OUTSIDE))}

Censored, truncated and grouped samples of {_HIDDEN_SIZE}, {_HIDDEN_SAMPLES} of each kind, among
{", ".join(_USUAL)}:

{table(hidden, (_hidden_row(*case) for case in HIDDEN))}

The number of values that would tell two families apart, and how often BIC then picked the true one
in {_PAIR_SAMPLES} samples of that size:

{table(pairs, (_pair_row(*pair) for pair in PAIRS))}
"""
