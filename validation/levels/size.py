"""How often the verdict rejects a true model, for every family, exact and rounded."""

import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context

import numpy as np

import gofcore as gof
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.distributions.registry import FAMILIES
from validation.tables import NOTABLE_ERRORS, table

SAMPLES = 1_000
# The level is exact for any number of replicates that makes alpha × (replicates + 1) whole.
REPLICATES = 99
# Among so many cases one may be out of range by chance, so those get a larger, independent run.
SECOND_LOOK = 3_000
ALPHA = 0.05
ACCEPTED = (0.035, 0.065)
SIZES = (20, 200)
_MIXTURE = "normal_mixture(k=2, weight1=0.4, mean1=0, sd1=1, weight2=0.6, mean2=4, sd2=1)"
_WRAPPED = (
    "zero_inflated_gamma(shape=0.8, scale=8, zero_share=0.4)",
    "zero_inflated_normal(mean=1, sd=2, zero_share=0.2)",
    "zero_inflated_poisson(mean=4, zero_share=0.3)",
    "zero_inflated_negative_binomial(size=3, mean=6, zero_share=0.3)",
    "zero_truncated_poisson(mean=2)",
    "zero_truncated_negative_binomial(size=3, mean=3)",
)


@dataclass(frozen=True)
class Case:
    """Samples of n values from `truth`, tested against its family with everything fitted."""

    truth: Model
    n: int
    rounded: bool

    @property
    def step(self) -> float:
        """A fifth of the interquartile range (for a normal, sd/3.7), to one significant digit."""
        low, high = self.truth.family.ppf(np.array([[0.25, 0.75]]), self.truth.template[None])[0]
        return float(f"{(high - low) / 5:.1g}")


@dataclass(frozen=True)
class Outcome:
    """Of `tested` samples, `rejected` were rejected; `refused` more could not be tested."""

    rejected: int
    tested: int
    refused: int

    @property
    def rate(self) -> float:
        return self.rejected / self.tested

    @property
    def accepted(self) -> bool:
        return ACCEPTED[0] <= self.rate <= ACCEPTED[1]


def truths() -> list[Model]:
    """Return a typical member of every family, and of some with their zeros changed."""
    typical = [
        Model(family, zip((p.name for p in family.parameters), family.example, strict=True))
        for name, family in FAMILIES.items()
        if name != "normal_mixture"
    ]
    return [*typical, *map(as_model, (_MIXTURE, *_WRAPPED))]


def run(case: Case, samples: int = SAMPLES, first_seed: int = 0) -> Outcome:
    """Test each sample as a user would: the resolution is detected, not given."""
    family = case.truth.family
    key = [zlib.crc32(family.name.encode()), case.n, case.rounded]
    step, rejected, refused = case.step if case.rounded else 0, 0, 0
    for seed in range(first_seed, first_seed + samples):
        rng = np.random.default_rng([*key, seed])
        row = rng.permuted(family.draw(rng, case.truth.template[None], 1, case.n)[0])
        row = np.round(np.round(row / step) * step, 10) if step else row
        try:
            result = gof.goodness_of_fit(
                row, Model(family), tests="verdict", replicates=REPLICATES, seed=seed
            )
        except gof.GofError:
            refused += 1
        else:
            rejected += result.pvalue is not None and result.pvalue <= ALPHA
    return Outcome(rejected, samples - refused, refused)


def section() -> str:
    cases = [
        Case(truth, n, rounded)
        for truth in truths()
        for rounded in ([False] if truth.family.discrete else [False, True])
        for n in SIZES
    ]
    outcomes = {}
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for case, outcome in zip(cases, pool.map(run, cases), strict=True):
            print(f"  {_named(case)}: {outcome.rate:.2%}, {outcome.refused} refused", flush=True)
            outcomes[case] = outcome
        doubtful = [case for case in cases if not outcomes[case].accepted]
        again = pool.map(partial(run, samples=SECOND_LOOK, first_seed=SAMPLES), doubtful)
        return _written(outcomes, dict(zip(doubtful, again, strict=True)))


def _named(case: Case) -> str:
    return f"{case.truth.family.name} (n = {case.n}{', rounded' * case.rounded})"


def _pooled(outcomes: list[Outcome]) -> str:
    tested = sum(each.tested for each in outcomes)
    rate = sum(each.rejected for each in outcomes) / tested
    return f"{100 * rate:.2f} ± {100 * monte_carlo_error(rate, tested):.2f}"


def _written(outcomes: dict[Case, Outcome], again: dict[Case, Outcome]) -> str:
    def cell(case: Case) -> str:
        if case not in outcomes:
            return ""
        text = f"{100 * outcomes[case].rate:.1f}"
        return text if outcomes[case].accepted else f"**{text}**"

    def finding(outcome: Outcome) -> str:
        if abs(outcome.rate - ALPHA) <= NOTABLE_ERRORS * monte_carlo_error(ALPHA, outcome.tested):
            return "chance"
        return "conservative" if outcome.rate < ALPHA else "**too high**"

    rows = [
        [
            f"`{truth}`",
            *(cell(Case(truth, n, rounded)) for rounded in (False, True) for n in SIZES),
            "" if truth.family.discrete else f"{Case(truth, 0, True).step:g}",
        ]
        for truth in truths()
    ]
    kinds = [(n, rounded) for rounded in (False, True) for n in SIZES]
    groups = [[o for c, o in outcomes.items() if (c.n, c.rounded) == kind] for kind in kinds]
    rows.append(["All together", *map(_pooled, groups), ""])
    columns = [f"{kind}, n = {n}" for kind in ("Exact", "Rounded") for n in SIZES]
    second = [
        [_named(case), f"{o.rate:.2%} ± {monte_carlo_error(o.rate, o.tested):.2%}", finding(o)]
        for case, o in again.items()
    ]
    refused = [f"{o.refused} of {_named(case)}" for case, o in outcomes.items() if o.refused]
    error = 100 * monte_carlo_error(ALPHA, SAMPLES)
    return f"""## Size of the verdict

The percentage of samples from a true model that the verdict rejects at α = {ALPHA}. Each case has
{SAMPLES:,} samples, so a standard error of {error:.2f} points. Each sample goes through
`goodness_of_fit` with all parameters fitted, the resolution detected and {REPLICATES} replicates.
The rounding step is about a fifth of the interquartile range.

{table(["True model", *columns, "Step"], rows)}

Samples refused, and left out of the rates: {"; ".join(refused) or "none"}.

{len(outcomes) - len(again)} of the {len(outcomes)} cases lie from {ACCEPTED[0]:.1%} to \
{ACCEPTED[1]:.1%}. Among so many, a few fall outside by chance,
so each bold case was run again on {SECOND_LOOK:,} fresh samples. A conservative case rejects true
models less often than α says, which costs some power and misleads no one.

{table(["Case", "Second run", "Finding"], second)}
"""
