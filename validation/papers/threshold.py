"""How often a tail over a chosen threshold is rejected, when it is true and when it is not."""

from collections.abc import Callable
from functools import partial

import numpy as np

import gofcore as gof
from gofcore.arrays import Floats
from gofcore.calibration.running import run_chunks
from validation.tables import table

SAMPLES, REPLICATES, N, ALPHA = 200, 99, 400, 0.05
Truth = Callable[[np.random.Generator], Floats]


def _joined(rng: np.random.Generator) -> Floats:
    """Half the values are even from 0 to 10, and half a power law from there."""
    return np.where(rng.random(N) < 0.5, rng.uniform(0, 10, N), 10 * (1 + rng.pareto(1.5, N)))


def _counts(rng: np.random.Generator) -> Floats:
    x = rng.zipf(2.0, N).astype(float)
    return np.where(x < 3, rng.integers(1, 3, N), x)


CASES: dict[str, tuple[str, Truth]] = {
    "True: a power law throughout": ("pareto", lambda rng: 1 + rng.pareto(1.5, N)),
    "True: a power law over an even body": ("pareto", _joined),
    "True: the same, rounded to whole numbers": ("pareto", lambda rng: _joined(rng).round()),
    "True: a power law from 3, for counts": ("zeta", _counts),
    "True: the even body, and its tail as peaks": ("generalized_pareto", _joined),
    "Wrong: exponential": ("pareto", lambda rng: rng.exponential(size=N)),
    "Wrong: lognormal": ("pareto", lambda rng: rng.lognormal(size=N)),
    "Wrong: geometric": ("zeta", lambda rng: rng.geometric(0.2, N).astype(float)),
    "Wrong: normal, as peaks": ("generalized_pareto", lambda rng: rng.normal(10, 1, N)),
}


def _outcome(model: str, truth: Truth, rng: np.random.Generator, _: int) -> tuple[bool, int]:
    result = gof.threshold_fit(truth(rng), model, replicates=REPLICATES, seed=rng)
    return result.pvalue <= ALPHA, result.n_tail


def section() -> str:
    """Return the section's Markdown."""
    rows = []
    for name, (model, truth) in CASES.items():
        rejected, sizes = np.transpose(
            run_chunks(partial(_outcome, model, truth), SAMPLES, 1, seed=1)
        )
        rows.append([name, f"`{model}`", f"{100 * rejected.mean():.1f}", f"{np.median(sizes):.0f}"])
    return f"""## A tail over a chosen threshold

The percentage of {SAMPLES} samples of {N} values in which `threshold_fit` rejects at α = {ALPHA},
with {REPLICATES} replicates each. At 5% the standard error is 1.5 points. A wrong tail often
passes, because the choice retreats to where few values are left. The sentence says so.

{table(["Values", "Tail", "Rejected", "Median size of the tail"], rows)}
"""
