"""Two groups that differ by a shift, and their comparison at each sample size."""

import numpy as np
import pandas as pd

from gofcore.analysis.two_samples.comparing import compare_samples
from gofcore.analysis.two_samples.result import SampleComparison

#: The true shifts on offer, and the largest that would not matter, in points of a score.
SHIFTS, MARGIN = (0, 1, 5, 10), 3
SIZES = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
COLUMN = "score"

_MEAN, _SD, _REPLICATES = 50, 10, 999


def scores(shift: float, n: int, seed: int) -> pd.DataFrame:
    """Return the first n scores of a control group and of a treated one."""
    treated, control = np.random.default_rng(seed).normal(_MEAN, _SD, (2, SIZES[-1]))[:, :n]
    groups = np.repeat(["control", "treated"], n)
    return pd.DataFrame({COLUMN: np.append(control, treated + shift), "group": groups})


def compared(shift: float, n: int, seed: int) -> SampleComparison:
    """Return the treated group against the control."""
    control, treated = np.split(scores(shift, n, seed)[COLUMN].to_numpy(), 2)
    result = compare_samples(
        treated, control, replicates=_REPLICATES, resolution=0, dependence="independent"
    )
    assert isinstance(result, SampleComparison)
    return result
