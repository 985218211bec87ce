"""The number of clusters against the distance level, beside what the model would give."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np

from gofcore.analysis.diagnostics.single_test import null_for_drawing
from gofcore.analysis.goodness.result import GofResult
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import simulated_critical_value
from gofcore.methods.cluster import Cluster
from gofcore.methods.transform.pit import transform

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


def count_curve(result: GofResult, **running: Any) -> CountCurve:
    """Count clusters from the level where values begin to join to that where all have."""
    fit, test = result.fit, Cluster(variant=cast(Cluster, result["cluster"].test).variant)
    n = test.counted(fit.source.pit_size)
    # In mean gaps. Most steps go to the levels at which nearly all the joining happens.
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
    return CountCurve(levels, counts, expected, spread, departures)
