"""How often ε* is untrue for censored, truncated and grouped rows, within the range it names."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import gofcore as gof
from gofcore.analysis.almost.bound import CLOSE
from gofcore.analysis.almost.result import AlmostFit
from gofcore.arrays import Floats
from gofcore.calibration.running import run_chunks
from validation.hiding import KINDS
from validation.tables import table

#: Samples at each size.
RUNS = {30: 100, 200: 100, 1000: 50}
RESAMPLES = 99
TARGET = 0.07
MODEL = "weibull"
TRUTHS = {"true": stats.weibull_min(1.8, scale=20), "wrong": stats.lognorm(0.8, scale=16)}
# Values that are only rounded are complete.
BOUNDED = tuple(kind for kind in KINDS if kind != "rounded down")


def true_distance(result: AlmostFit, truth: Any) -> float:
    """Integrate the gap from the truth to the fit, in the range that the result names."""
    assert result.scope is not None
    scope, recording = result.scope, result.fit.observed.recording

    def gaps(x: Floats) -> Floats:
        shares = []
        # The upper tail keeps its digits where a fit lies almost wholly below the truncation.
        for sf in (truth.sf, result.fit.sf):
            first, last = (sf(end) if np.isfinite(end) else float(end < 0) for end in scope.window)
            shares.append((first - sf(x)) / (first - last))
        return np.asarray(np.abs(shares[0] - shares[1]) ** result.p)

    if scope.edges is not None:
        return float(np.trapezoid(gaps(scope.edges[:-1]), scope.edges[:-1]) ** (1 / result.p))
    nodes = np.unique(recording.snap(np.linspace(*scope.range, 1000)))
    probes = recording.bounds(0.501 * nodes[:-1] + 0.499 * nodes[1:])[1]
    return float((gaps(probes) @ np.diff(nodes)) ** (1 / result.p))


def _judge(kind: str, truth: str, n: int, rng: np.random.Generator, _: int) -> dict[str, bool]:
    try:
        sample = KINDS[kind](TRUTHS[truth], n, rng)
        result = gof.almost_fit(sample, MODEL, replicates=RESAMPLES, seed=int(rng.integers(2**32)))
    except gof.GofError:
        return {}
    true = true_distance(result, TRUTHS[truth])
    is_close = true <= (1 - CLOSE) * result.baseline
    return {
        "bound": true > result.epsilon_star,
        "at_least": result.at_least(true, ordinary_pvalue=0).shown,
        "label": result.far if is_close else result.close,
    }


def outcomes(kind: str, truth: str, n: int, runs: int) -> pd.DataFrame:
    """Return a row for each sample that was not refused."""
    return pd.DataFrame(filter(None, run_chunks(partial(_judge, kind, truth, n), runs, 1, seed=n)))


def _percent(untrue: pd.Series) -> str:
    text = f"{100 * untrue.mean():.1f}"
    return f"**{text}**" if untrue.mean() > TARGET else text


def section() -> str:
    """Return the section's Markdown."""
    rows, refused = [], 0
    for kind in BOUNDED:
        for truth in TRUTHS:
            found = [outcomes(kind, truth, n, runs) for n, runs in RUNS.items()]
            pooled = pd.concat(found)
            refused += sum(RUNS.values()) - len(pooled)
            cells = [*(each["bound"] for each in found), *(pooled[name] for name in pooled)]
            rows.append([kind, truth, *map(_percent, cells)])
    header = ["Rows", "Model", *(f"n = {n:,}" for n in RUNS), "All", "`at_least`", "Close or not"]
    counts = ", ".join(f"{runs} at n = {n:,}" for n, runs in RUNS.items())
    return f"""## ε\\* for censored, truncated and grouped rows

The percentage of samples in which the fitted Weibull is further than ε\\* from the truth, over
the range that the sentence names. The truth is a Weibull of shape 1.8, or a lognormal with an sd of
0.8 on the log scale. The samples are {counts}, with {RESAMPLES} resamples each; {refused} were
refused, and are left out. A rate of 5% over a whole row has a standard error of 1.4 points, and one
above {100 * TARGET:.0f} is bold.

The last two columns are over all sizes. `at_least` is asked at the true distance, as if the verdict
always rejected, which can only raise its errors: for a true model, the verdict holds them to 5%.
The last counts a wrong "close" or "not close".

{table(header, rows)}
"""
