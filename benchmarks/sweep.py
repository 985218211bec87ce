"""Every family with every kind of recording, and the slowest: ``python -m benchmarks.sweep``."""

import sys
import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

import gofcore as gof
from gofcore.distributions.model import Model
from validation.hiding import KINDS, Kind, Law
from validation.levels.size import Case, truths
from validation.tables import table

SIZES = (30, 300, 3_000)
REPLICATES, SLOWEST = 99, 10
_HIDING = (
    "right-censored, 30%",
    "three detection limits, 40% censored",
    "six visits a row",
    "late entry, 45% censored",
    "truncated",
    "seven unequal classes",
)


def kinds(truth: Model) -> dict[str, Kind]:
    """Return the ways in which a model's values are recorded."""

    def rounded(step: float) -> Kind:
        return lambda law, n, rng: gof.make_sample(
            np.round(np.round(law.rvs(n, rng) / step) * step, 10)
        )

    found: dict[str, Kind] = {"exact": lambda law, n, rng: gof.make_sample(law.rvs(n, rng))}
    if not truth.family.discrete:
        step = Case(truth, 0, True).step
        found |= {"rounded": rounded(step), "finely rounded": rounded(step / 50)}
    return found | {name: KINDS[name] for name in _HIDING}


def timings(names: list[str]) -> Iterator[tuple[str, str, int, float]]:
    """Yield the seconds for each case that is not refused."""
    for truth in truths():
        if names and truth.family.name not in names:
            continue
        for name, kind in kinds(truth).items():
            # The first size comes twice, and compiles the first time.
            for place, n in enumerate((SIZES[0], *SIZES)):
                with suppress(gof.GofError):
                    sample = kind(Law(str(truth)), n, np.random.default_rng(n))
                    began = time.perf_counter()
                    gof.goodness_of_fit(
                        sample, Model(truth.family), tests="verdict", replicates=REPLICATES
                    )
                    if place:
                        yield truth.family.name, name, n, time.perf_counter() - began


if __name__ == "__main__":
    found = []
    for case in timings(sys.argv[1:]):
        print(*case, sep="\t", file=sys.stderr, flush=True)
        found.append(case)
    for size in SIZES:
        times = [each[3] for each in found if each[2] == size]
        print(f"n = {size:,}: {len(times)} cases, median {np.median(times):.2f} s")
    slowest = sorted(found, key=lambda each: -each[3])[:SLOWEST]
    rows = [[f"`{family}`", kind, f"{n:,}", f"{took:.1f} s"] for family, kind, n, took in slowest]
    print(table(["Family", "Recording", "n", f"{REPLICATES} replicates"], rows))
