"""Two groups that differ by a shift, and their comparison at each sample size."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.two_samples.comparing import compare_samples
from gofcore.analysis.two_samples.result import SampleComparison
from gofcore.teaching.lessons.wrong import REPLICATES, beside_pvalues, reach, written

#: The true shifts on offer, and the largest that would not matter, in points of a score.
SHIFTS, MARGIN = (0, 1, 5, 10), 3
SIZES = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
COLUMN = "score"

_MEAN, _SD, _HIGHEST = 50, 10, 20


def scores(shift: float, n: int, seed: int) -> pd.DataFrame:
    """Return the first n scores of a control group and of a treated one."""
    treated, control = np.random.default_rng(seed).normal(_MEAN, _SD, (2, SIZES[-1]))[:, :n]
    groups = np.repeat(["control", "treated"], n)
    return pd.DataFrame({COLUMN: np.append(control, treated + shift), "group": groups})


def compared(shift: float, n: int, seed: int) -> SampleComparison:
    """Return the treated group against the control."""
    control, treated = np.split(scores(shift, n, seed)[COLUMN].to_numpy(), 2)
    result = compare_samples(
        treated, control, replicates=REPLICATES, resolution=0, dependence="independent"
    )
    assert isinstance(result, SampleComparison)
    return result


def growth_figure(shift: float, seed: int) -> go.Figure:
    """The p-value on the left, and on the right ε* with the margin and the true distance."""
    results = [compared(shift, n, seed) for n in SIZES]
    pvalues, bounds = [each.pvalue for each in results], [each.epsilon_star for each in results]
    right = beside_pvalues(("Values in each group", "Points"), SIZES, pvalues, bounds)
    right.curve(reach(SIZES), shift, "model", "True shift", width=3)
    right.curve(reach(SIZES), MARGIN, "reference", "Margin", width=3)
    right.yaxis["range"] = -0.5, _HIGHEST
    first, last = (
        f"With {SIZES[i]:,} in each, {written(pvalues[i])} and ε* = {formatting.number(bounds[i])}."
        for i in (1, -1)
    )
    return right.captioned(f"{first} {last}")
