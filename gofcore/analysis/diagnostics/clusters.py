"""Is there fine structure? Cluster counts at several distance levels, and their test."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore import checks, formatting
from gofcore.analysis.arguments import numbers
from gofcore.analysis.diagnostics.data_axis import on_data_axis
from gofcore.analysis.diagnostics.single_test import SingleTest, null_for_drawing
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.arrays import Floats, Ints, Seed
from gofcore.calibration.pvalues import simulated_critical_value
from gofcore.calibration.running import Progress, share
from gofcore.errors import GofError
from gofcore.methods.cluster import Cluster, count_mean
from gofcore.methods.transform.pit import transform
from gofcore.results import Figure, Forwarded

_LEVELS = 60
# Added to each variance, so that a count that hardly ever varies does not decide the envelope.
_STEADYING = 0.5


@dataclass(frozen=True, eq=False)
class CountCurve:
    """The sample's `counts` at increasing `levels`, with their null mean `expected`.

    `departures` holds each replicate's largest distance from that mean, in units of `spread`.
    """

    levels: Floats
    counts: Floats
    expected: Floats
    spread: Floats
    departures: Floats

    def envelope(self, alpha: float) -> tuple[Floats, Floats]:
        """Return bounds that a true model's curve leaves, anywhere, with a chance near `alpha`."""
        reach = simulated_critical_value(self.departures, alpha) * self.spread
        return self.expected - reach, self.expected + reach


@dataclass(frozen=True, repr=False, eq=False)
class ClusterCounts(SingleTest):
    """The cluster test, its counts, and the `curve` of the count against the level.

    `asymptotic_pvalue` is that of χ² with a degree of freedom for each level.
    """

    test_name = "cluster"
    test_phrase = "cluster test"

    curve: CountCurve
    test = Forwarded[Cluster]("outcome")

    @property
    def levels(self) -> Floats:
        """The test's distance levels, on the probability scale."""
        return self.test.levels_for(self.pit_size)

    @property
    def counts(self) -> Ints:
        """The number of clusters at each of `levels`."""
        return self.counts_at(self.levels)

    def counts_at(self, levels: ArrayLike) -> Ints:
        """Return the number of clusters at any distance levels."""
        wanted = numbers("levels", levels)
        if (wanted < 0).any():
            raise GofError(f"A level is a distance, so it cannot be {wanted.min():g}.")
        counts = self.test.counts(self.result.pit, np.minimum(wanted.ravel(), 2))
        return counts.astype(np.int64).reshape(wanted.shape)[()]

    def members(self, level: float) -> tuple[Ints, Floats, Ints]:
        """Return each clustered value's index in the sorted sample, probability and cluster."""
        level = checks.number("level", level, 0)
        points, lengths = self.test.points(self.result.pit)
        left_out = (self.pit_size - points.shape[1]) // 2
        number = np.append(0, np.cumsum(np.diff(points[0]) > level * lengths[0]))
        return np.arange(left_out, self.pit_size - left_out), points[0], number

    def clusters(self, level: float) -> pd.DataFrame:
        """List the clusters at one level, with their ends on the data's axis if it has one."""
        index, u, number = self.members(level)
        sizes = np.bincount(number)
        last = np.cumsum(sizes) - 1
        ends = (on_data_axis(self.fit, index[at], u[at]) for at in (last - sizes + 1, last))
        return pd.DataFrame({"from": next(ends), "to": next(ends), "size": sizes})

    def to_frame(self) -> pd.DataFrame:
        """Return each level with its count, the count's limiting mean, and its score (2.2)."""
        pit = self.result.pit
        return pd.DataFrame(
            {
                "level": self.levels,
                "clusters": self.test.counts(pit)[0].astype(np.int64),
                "limit_mean": count_mean(self.levels, self.test.counted(self.pit_size)),
                "score": self.test.scores(pit)[0],
            }
        )

    def plot(self, level: float | None = None) -> Figure:
        """Draw the count against the level; or, given a `level`, the clusters themselves."""
        return self._draw(level)

    def _finding(self) -> str:
        frame = self.to_frame()
        level, seen, _, score = frame.iloc[frame["score"].abs().argmax()]
        n = self.test.counted(self.pit_size)
        # The exact mean for uniform values; the limit's is too small by about 1.
        gaps, usual = level * n, 1 + (n - 1) * (1 - level) ** n
        # More gaps above a level of several mean gaps are wide gaps; below it, too few close pairs.
        if gaps > 1.5:
            meaning = "too many wide gaps" if score > 0 else "too few wide gaps"
        else:
            meaning = "too few close neighbours" if score > 0 else "too many close neighbours"
        return (
            f"there are {meaning}, making {formatting.counted(seen, 'cluster')} at a level "
            f"of {formatting.number(gaps, 2)} times the mean gap, where about {usual:,.0f} would "
            "be usual"
        )

    def _headline(self) -> str:
        return self._with_chi_square(len(self.levels))


def cluster_counts(
    x: Any,
    model: Any = None,
    *,
    levels: ArrayLike | None = None,
    variant: str = "known",
    alpha: float = 0.05,
    resolution: str | float = "auto",
    dependence: str = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    jitter: float = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> ClusterCounts:
    """Count the clusters in a sample at several distance levels, and test them (Krauczi, 2013).

    Values are mapped to the unit interval by the model's CDF. There, neighbours no further apart
    than a level share a cluster.

    Parameters
    ----------
    x, model
        As in `goodness_of_fit`.
    levels : array_like, optional
        Distances on the probability scale, where the mean gap is about 1/n. By default the paper's
        six; others are combined with the covariance (2.3).
    variant : {"known", "modified", "estimated"}
        C on the known interval; or, for an unknown one, C_mod or the statistic (2.11).
    alpha : float
        The level of the test, and of the envelope around the counts.
    resolution, dependence, replicates, seed, jitter, progress, executor
        As in `goodness_of_fit`, whose p-value is the same.

    Returns
    -------
    ClusterCounts

    Examples
    --------
    >>> import gofcore as gof
    >>> x = [0.1, 0.12, 0.5, 0.53, 0.55, 0.9]
    >>> found = gof.cluster_counts(x, "uniform(low=0, high=1)", resolution=0, replicates=99)
    >>> found.clusters(0.1)["size"].tolist()
    [2, 3, 1]
    """
    result = goodness_of_fit(
        x,
        model,
        tests=[Cluster(cast(Any, levels), variant)],
        alpha=alpha,
        resolution=resolution,
        dependence=dependence,
        replicates=replicates,
        seed=seed,
        jitter=jitter,
        progress=share(progress, 0, 0.75),
        executor=executor,
    )
    return with_count_curve(result, progress=share(progress, 0.75, 1), executor=executor)


def with_count_curve(result: GofResult, **running: Any) -> ClusterCounts:
    """Add the count at every level to a result that has the cluster test."""
    fit, test = result.fit, Cluster(variant=cast(Cluster, result["cluster"].test).variant)
    n = test.counted(fit.source.pit_size)
    # In mean gaps, from where values begin to join to where all have. Most steps go to the levels
    # at which nearly all the joining happens.
    fine = np.geomspace(0.5 / n, 0.2, _LEVELS // 3, endpoint=False)
    coarse = np.geomspace(0.2, min(math.log(n) + 3, 0.9 * n), _LEVELS - len(fine))
    levels = np.concatenate([fine, coarse]) / n
    measure = partial(test.counts, levels=levels)
    simulated = null_for_drawing(result, measure, **running)
    counts = measure(transform(fit.observed.batch(), fit.model, fit.theta, result.seed))[0]
    expected, spread = simulated.mean(axis=0), np.sqrt(simulated.var(axis=0) + _STEADYING)
    # Each replicate is judged by the mean and variance of the others, as the sample is.
    deviations, others = simulated - expected, len(simulated) - 1
    apart = deviations * len(simulated) / others
    variances = (np.square(deviations).sum(axis=0) - deviations * apart) / others
    departures = (np.abs(apart) / np.sqrt(variances + _STEADYING)).max(axis=1)
    curve = CountCurve(levels, counts, expected, spread, departures)
    return ClusterCounts(result, result.alpha, curve)
