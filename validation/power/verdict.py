"""The verdict's power beside a specialist's, and beside that of its common members alone."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

import gofcore as gof
from gofcore.analysis.power.study import simulation
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import simulated_pvalues, verdict_pvalues
from gofcore.calibration.replicates import Null, refit_and_measure, replicate
from gofcore.calibration.trials import Trials
from gofcore.distributions.parsing import as_model
from gofcore.methods.members import Weights
from gofcore.recording.batch import Batch
from gofcore.teaching.printed import PRINTED
from validation.power.verdict_cases import CHECK, CHOICE, Case
from validation.tables import table

ALPHA = 0.05
SIZES = (20, 50, 100, 200, 400, 2_000)
# For nulls with one law for all members, whose replicates are shared between the cases.
SAMPLES, REPLICATES = 4_000, 20_000
# For the others: samples, each with one replicate of its own fit.
FEWER_SAMPLES = 1_200
TELLING = (0.2, 0.9)
SPECIALISTS = {
    "normal": ("shapiro",),
    "lognormal": ("shapiro",),
    "exponential": ("gini", "cox_oakes"),
}
# What the weights of the specialists are multiplied by, to show what other choices would give.
FACTORS = (0.5, 1, 2)
# The baseline that the weights must beat.
EQUAL = {"eip": 1, "multiscale": 1, "smooth": 1, "ad": 1}
_CHUNK_VALUES = 400_000
_nulls: dict[tuple[str, int], Null] = {}


@dataclass(frozen=True)
class Powers:
    """For one case and size: the verdict's power for each of `FACTORS`, and its rivals'."""

    case: Case
    n: int
    verdict: dict[float, float]
    equal: float
    specialists: dict[str, float]

    def __str__(self) -> str:
        return f"{self.case.name}, n = {self.n:,}"


def _simulated(case: Case, trials: Trials, n: int) -> tuple[Null, Null]:
    rng = np.random.default_rng([zlib.crc32(f"{case.null} {case.name}".encode()), n])
    source, tests = trials.source, trials.tests
    share = 1 if n <= 400 else 4
    rows = min(_CHUNK_VALUES // n, 400)
    if not source.pivotal:
        parts = [trials(rng, rows) for _ in range(FEWER_SAMPLES // share // rows)]
        return Null.joined([seen for seen, _ in parts]), Null.joined([null for _, null in parts])
    if (case.null, n) not in _nulls:
        own = np.random.default_rng(n)
        chunks = [replicate(tests, source, own, rows) for _ in range(REPLICATES // share // rows)]
        _nulls[case.null, n] = Null.joined(chunks)
    batches = (Batch(case.truth.draw(rng, rows, n)) for _ in range(SAMPLES // share // rows))
    seen = [refit_and_measure(tests, batch, source, rng) for batch in batches]
    return Null.joined(seen), _nulls[case.null, n]


def powers(case: Case, n: int) -> Powers:
    special = SPECIALISTS.get(case.null, ())
    trials, names, weights, _ = simulation(
        as_model(case.null), case.truth, n, ["verdict", *special], case.step or "auto", 0
    )
    with np.errstate(all="ignore"):
        seen, null = (dict(zip(names, s.values, strict=True)) for s in _simulated(case, trials, n))

    def share(pvalues: Floats) -> float:
        return float(np.mean(pvalues <= ALPHA))

    def scaled(factor: float) -> Weights:
        return {k: round(w * factor) if k in special else w for k, w in weights.items()}

    factors = FACTORS if special else (1,)
    return Powers(
        case,
        n,
        {factor: share(verdict_pvalues(scaled(factor), seen, null)) for factor in factors},
        share(verdict_pvalues(EQUAL, seen, null)),
        {name: share(simulated_pvalues(seen[name], null[name])) for name in special},
    )


def _over_sizes(case: Case) -> Iterator[Powers]:
    """Yield growing sizes until the power is too high to tell tests apart, or shows no promise."""
    for n in SIZES:
        yield (found := powers(case, n))
        lowest = min([found.equal, *found.specialists.values()] if not case.fine else [found.equal])
        if lowest > 0.8 or (n == 400 and not 0.08 < found.equal < 0.3):
            return


@cache
def _group(name: str, *, check: bool) -> list[Powers]:
    print(f"  {name}", flush=True)
    return [found for case in (CHECK if check else CHOICE)[name] for found in _over_sizes(case)]


def _telling(power: float) -> bool:
    return TELLING[0] <= power <= TELLING[1]


def _mean_and_worst(losses: dict[str, float]) -> list[str]:
    if not losses:
        return ["–"] * 3
    worst = max(losses, key=losses.__getitem__)
    mean = np.mean(list(losses.values()))
    return [str(len(losses)), f"{mean:.3f}", f"{losses[worst]:.3f} ({worst})"]


def _shortfalls(found: list[Powers], rivals: tuple[str, ...], factor: float | None) -> list[str]:
    """Compare with the best of `rivals` in each case. A factor of None is the equal weights."""
    losses = {}
    for each in found:
        best = max(each.specialists[name] for name in rivals)
        if not each.case.fine and _telling(best):
            label = f"{each}, step {each.case.step}" if each.case.step else str(each)
            ours = each.equal if factor is None else each.verdict[factor]
            losses[label] = max(best - ours, 0)
    return _mean_and_worst(losses)


def _losses(found: list[Powers], *, fine: bool, factor: float = 1) -> list[str]:
    several = len({each.case.null for each in found}) > 1
    return _mean_and_worst(
        {
            f"{each.case.null}: " * several
            + f"{each}{f', step {each.case.step}' * bool(each.case.step)}": each.equal
            - each.verdict[factor]
            for each in found
            if each.case.fine == fine and _telling(each.equal)
        }
    )


def _choice_rows() -> Iterator[list[str]]:
    for name in ("normal", "exponential"):
        found, rivals = _group(name, check=False), SPECIALISTS[name]
        yield [name, "equal", *_shortfalls(found, rivals, None)[1:], "0", "0"]
        for factor in FACTORS:
            lost = _losses(found, fine=True, factor=factor)[1:]
            label = "**chosen**" if factor == 1 else f"specialists × {factor}"
            yield [name, label, *_shortfalls(found, rivals, factor)[1:], *lost]


def _specialist_rows() -> Iterator[list[str]]:
    for name, cases in CHECK.items():
        special = SPECIALISTS.get(cases[0].null, ())
        for rivals in [(test,) for test in special] + [special] * (len(special) > 1):
            found = _group(name, check=True)
            label = " and ".join(f"`{test}`" for test in rivals)
            label = f"the better of {label}" if len(rivals) > 1 else label
            yield [name, label, *_shortfalls(found, rivals, 1), _shortfalls(found, rivals, None)[1]]


def _loss_rows() -> Iterator[list[str]]:
    groups = [(name, False) for name in CHOICE if name not in SPECIALISTS]
    for name, check in [*groups, *((name, True) for name in CHECK)]:
        found = _group(name, check=check)
        smooth, fine = (_losses(found, fine=fine) for fine in (False, True))
        yield [name, "check" if check else "choice", *smooth, *fine]


def _papers() -> float:
    results = (
        gof.power(row.null, row.alternative, row.n, tests="verdict") for row in PRINTED.values()
    )
    return float(np.mean([result["verdict"] for result in results]))


def section() -> str:
    shortfall = ["Mean shortfall", "Worst"]
    choice = table(["Null", "Weights", *shortfall, "Fine: mean loss", "Worst"], _choice_rows())
    specialists = table(
        ["Null", "Specialist", "Cases", *shortfall, "Mean with equal weights"], _specialist_rows()
    )
    columns = ["Smooth: cases", "Mean loss", "Worst", "Fine: cases", "Mean loss", "Worst"]
    losses = table(["Null", "Set", *columns], _loss_rows())
    return f"""## Power of the verdict

The [weights](../../docs/calibration.md#the-verdict) were chosen on one set of alternatives, and
then checked on another; validation/power/verdict_cases.py lists both. All parameters are fitted, α
is {ALPHA}, and n runs from {SIZES[0]} to {SIZES[-1]:,}. "Equal" is `eip`, `multiscale`, `smooth`
and `ad` with equal weights.

- A **shortfall** is the specialist's power less the verdict's, against a smooth alternative where
  the specialist's is {TELLING[0]} to {TELLING[1]}. It counts as 0 where the verdict is ahead.
- A **loss** is the power with equal weights less the verdict's, where the former is in that range.
  A negative loss is a gain. **Fine** alternatives are lumps, gaps, waves and combs.

A case has {SAMPLES:,} samples, or {FEWER_SAMPLES:,} for rounded values, counts and families with a
shape, and a quarter of that at n = {SIZES[-1]:,}. One difference has a standard error near 0.01 and
0.02 respectively, so the worst of many is overstated by about twice that.

### The choice

For the exponential, the shortfall is from the better of `gini` and `cox_oakes` in each case. More
weight on the specialists closes it, at the cost of fine structure.

{choice}

### The check against specialists

{specialists}

### The check against equal weights

{losses}

Over the papers' {len(PRINTED)} alternatives, whose nulls are fully specified, the verdict's mean
power is {_papers():.3f} (10,000 samples each).
"""
