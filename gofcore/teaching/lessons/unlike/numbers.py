"""Normal values that are not alike: in groups, along a curve, or in a series with a memory."""

import numpy as np
import pandas as pd
from scipy import signal

from gofcore.analysis.diagnostics.terms import TermCheck, check_terms
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.use_fit.use_fit import use_fit
from gofcore.arrays import Floats
from gofcore.recording.making import make_sample

MODEL, N = "normal", 200
#: How many standard deviations lie between the two machines' means.
GAPS = (0, 1, 2, 3, 4, 5)
#: How far the middle of the curve sags below its ends, in standard deviations.
BENDS = (0, 0.5, 1, 1.5, 2, 3)
#: The correlation of each value with the one before.
MEMORIES = (0, 0.2, 0.4, 0.6, 0.8)

_REPLICATES = 499


def two_machines(gap: float, seed: int) -> pd.DataFrame:
    """Return lengths from two machines, each of which is normal."""
    rng = np.random.default_rng([seed, 1])
    second = rng.permutation(N) % 2
    length = 50 + rng.standard_normal(N) + gap * (second - 0.5)
    return pd.DataFrame({"length": length, "machine": np.array(["A", "B"])[second]})


def sagging(bend: float, seed: int) -> pd.DataFrame:
    """Return responses that are normal about a curve in the dose."""
    rng = np.random.default_rng([seed, 2])
    dose = rng.uniform(0, 10, N)
    mean = 10 + 0.6 * dose + bend * (dose / 5 - 1) ** 2
    return pd.DataFrame({"response": mean + rng.standard_normal(N), "dose": dose})


def series(memory: float, seed: int) -> Floats:
    """Return a series of standard normal values, each correlated with the one before."""
    shocks = np.random.default_rng([seed, 3]).standard_normal(N)
    shocks[1:] *= np.sqrt(1 - memory**2)
    return np.asarray(signal.lfilter([1], [1, -memory], shocks))


def tested(table: pd.DataFrame, seed: int, *, given: bool) -> GofResult:
    """Test the first column, alone or given the second."""
    sample = make_sample(table.iloc[:, 0], given=table.iloc[:, 1:] if given else None)
    return goodness_of_fit(
        sample,
        MODEL,
        tests="verdict",
        resolution=0,
        dependence="independent",
        replicates=_REPLICATES,
        seed=seed,
    )


def checked(table: pd.DataFrame, seed: int) -> TermCheck:
    """Look for a pattern in the residuals of the first column, given the second."""
    sample = make_sample(table.iloc[:, 0], given=table.iloc[:, 1:])
    return check_terms(
        sample, MODEL, resolution=0, dependence="independent", replicates=_REPLICATES, seed=seed
    )


def interval(values: Floats, dependence: str, seed: int) -> tuple[float, float]:
    """Return the 95% interval for the mean."""
    found = use_fit(
        values, MODEL, resolution=0, dependence=dependence, replicates=_REPLICATES, seed=seed
    )
    low, high = found.intervals["mean"]
    return low, high
