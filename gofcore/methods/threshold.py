"""Choose the threshold of a tail, after Clauset, Shalizi and Newman (2009).

The tail is fitted over each candidate, and the one with the least Kolmogorov distance wins. Their
test repeats that choice in samples whose tail is the fit, and whose body is resampled.
"""

from dataclasses import dataclass, replace

import numpy as np

from gofcore import pacing
from gofcore.arrays import Floats
from gofcore.distributions.family import Family, quiet
from gofcore.distributions.model import Model
from gofcore.fitting.estimating import estimate
from gofcore.recording.base import Recording, cdf_sf_within, quantiles_within
from gofcore.recording.batch import Batch
from gofcore.recording.counting import runs

#: The families, each with the parameter that is the threshold. A family of counts is truncated.
TAILS = {"pareto": "scale", "generalized_pareto": "location", "zeta": None}
FEWEST, MOST = 20, 5_000
_CANDIDATES, _FEWEST_DISTINCT = 30, 4


def candidates(family: Family, values: Floats, recording: Recording) -> Floats:
    """Return rising thresholds, over which lie numbers of values that fall by even ratios."""
    if len(values) <= FEWEST:
        return np.empty(0)
    sizes = np.geomspace(min(len(values), MOST), FEWEST + 1, _CANDIDATES).round().astype(np.int64)
    edges = np.unique(recording.bounds(values[-sizes])[0])
    distinct = np.unique(values)
    are_varied = len(distinct) - np.searchsorted(distinct, edges, "right") >= _FEWEST_DISTINCT
    return edges[are_varied & (edges > 0 if family.domain[0] >= 0 else np.isfinite(edges))]


def model_over(family: Family, threshold: float) -> Model:
    """Return the model for the values over a threshold."""
    start = TAILS[family.name]
    return Model(family, {} if start is None else {start: threshold})


def window(threshold: float) -> tuple[Floats, Floats]:
    """Return the range of a tail, as `cdf_sf_within` takes it."""
    return np.full((1, 1), threshold), np.full((1, 1), np.inf)


@dataclass(frozen=True, eq=False)
class Search:
    """The thresholds to try on sorted rows of values, and how those were recorded."""

    family: Family
    recording: Recording
    thresholds: Floats

    @quiet
    def scan(self, rows: Floats, starts: Floats | None = None) -> tuple[Floats, Floats]:
        """Return (T, B) distances, inf where there is no fit, and the (T, B, p) parameters."""
        distances = np.full((len(self.thresholds), len(rows)), np.inf)
        thetas = np.full((*distances.shape, len(self.family.parameters)), np.nan)
        for j, threshold in enumerate(self.thresholds.tolist()):
            pacing.checkpoint()
            sizes = (rows > threshold).sum(axis=1)
            if not (enough := sizes >= FEWEST).any():
                break
            tails = self._tails(rows[enough, -sizes.max() :], sizes[enough])
            start = None if starts is None or np.isnan(starts[j]).any() else starts[j]
            thetas[j, enough] = theta = self._fitted(tails, threshold, start)
            distances[j, enough] = self._distances(tails, threshold, theta)
        return np.where(np.isnan(distances), np.inf, distances), thetas

    def _tails(self, rows: Floats, sizes: Floats) -> Batch:
        """Return the last `sizes` values of each row, weighted to one total as a batch needs."""
        width = rows.shape[1]
        inside = np.arange(width) < sizes[:, None]
        columns = np.minimum(np.arange(width) + (width - sizes)[:, None], width - 1)
        values, counts = runs(np.take_along_axis(rows, columns, axis=1))
        last = (counts > 0).sum(axis=1) - 1
        counts[np.arange(len(rows)), last] -= (~inside).sum(axis=1)
        return self.recording.batch(values, counts * (width / sizes[:, None]))

    def _fitted(self, tails: Batch, threshold: float, start: Floats | None) -> Floats:
        model = model_over(self.family, threshold)
        if TAILS[self.family.name] is not None:
            return estimate(model, tails)
        term = replace(tails, window=window(threshold), total=tails.n)
        return estimate(model, Batch(tails.values, tails.counts, terms=(term,)), start)

    def _distances(self, tails: Batch, threshold: float, theta: Floats) -> Floats:
        assert tails.counts is not None
        through = np.cumsum(tails.counts, axis=1) / tails.n
        low = cdf_sf_within(self.family, theta, window(threshold), tails.low)[0]
        high = (
            low
            if tails.exact
            else cdf_sf_within(self.family, theta, window(threshold), tails.high)[0]
        )
        gaps = np.maximum(np.abs(through - high), np.abs(through - tails.counts / tails.n - low))
        return np.asarray(np.where(tails.counts > 0, gaps, 0.0).max(axis=1))

    def replicate(
        self, values: Floats, best: int, thetas: Floats, rng: np.random.Generator, size: int
    ) -> Floats:
        """Return the least distance in each of some samples like the data, whose fit is given."""
        threshold, shape = float(self.thresholds[best]), (size, len(values))
        drawn = values[rng.integers(len(values), size=shape)]
        over = drawn > threshold
        levels, ends = rng.random((1, int(over.sum()))), window(threshold)
        tail = quantiles_within(self.family, thetas[best], ends, levels, self.recording.step)
        drawn[over] = self.recording.snap(tail[0])
        return np.asarray(self.scan(np.sort(drawn, axis=1), thetas)[0].min(axis=0))
