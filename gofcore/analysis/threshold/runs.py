"""Whether the values over a threshold come in runs, as the days of one flood do."""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats, Ints, dot
from gofcore.recording.observed import Observed

# Runs are allowed for once the gaps are this many standard errors more uneven than by chance.
_SHOWN = 2.0
_PILOT, _MOST_LAGS = 20_000, 2_000


@dataclass(frozen=True, eq=False)
class Runs:
    """The `peaks` of the runs, each of which ends after `gap` rows below the threshold.

    So many as `inflation` of the values over it tell as much as one independent one.
    """

    peaks: Floats
    gap: int
    inflation: float

    @classmethod
    def over(cls, observed: Observed, threshold: float, *, always: bool = False) -> "Runs | None":
        """Decluster the rows as Ferro and Segers (2003) do; None if they show no runs."""
        series = observed.values[observed.order.argsort()]
        is_over = series > threshold
        rows = np.flatnonzero(is_over)
        gaps, has_order = np.diff(rows), not observed.row_order.is_imposed
        has_order &= observed.sample is None or observed.sample.ordered
        if is_over.all() or gaps.max() == 1 or not (has_order and (always or _are_uneven(gaps))):
            return None
        lengths = np.unique([0, *gaps])
        counts = 1 + len(gaps) - np.searchsorted(np.sort(gaps), lengths, "right")
        gap = int(lengths[np.abs(counts - _extremal_index(gaps) * len(rows)).argmin()])
        starts = np.flatnonzero(np.r_[True, gaps > gap])
        # The variance of the count, by a flat-top window several times as long as a run.
        spans = np.maximum.reduceat(rows, starts) - rows[starts] + 1
        reach = int(
            np.clip(2 * (spans @ spans) / spans.sum(), 4, min(len(series) // 8, _MOST_LAGS))
        )
        lags, centred = np.arange(1, reach + 1), is_over - is_over.mean()
        products = np.array([dot(centred[k:], centred[:-k]) for k in lags]) / dot(centred, centred)
        inflation = 1 + 2 * float(np.minimum(2 - 2 * lags / (reach + 1), 1) @ products)
        peaks = np.maximum.reduceat(series[rows], starts)
        return cls(peaks, gap, max(inflation, len(rows) / len(peaks)))


def _are_uneven(gaps: Ints) -> bool:
    """Compare the gaps' mean logarithm, which short gaps lower, with that of geometric ones."""
    chance = np.random.default_rng(0).geometric(1 / gaps.mean(), _PILOT)
    logs, centred = np.log(chance), chance - chance.mean()
    slope = dot(logs, centred) / max(dot(centred, centred), 1e-300)
    expected = logs.mean() + slope * (gaps.mean() - chance.mean())
    error = np.std(logs - slope * centred) / np.sqrt(len(gaps))
    return bool(np.log(gaps).mean() < expected - _SHOWN * error)


def _extremal_index(gaps: Ints) -> float:
    """Return the intervals estimator: the number of runs for each value over the threshold."""
    first, second = (gaps - 1.0, gaps - 2.0) if gaps.max() > 2 else (1.0 * gaps, 1.0 * gaps)
    return min(float(2 * first.mean() ** 2 / (first * second).mean()), 1.0)
