"""Bins that respect how values were recorded, and that heavy tails cannot squeeze into one."""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.recording.observed import Observed

_FEWEST, _MOST = 8, 90


@dataclass(frozen=True, eq=False)
class Bins:
    """The edges and counts of a histogram, and how many values lie `below` and `above` it."""

    edges: Floats
    counts: Ints
    below: int
    above: int

    @property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @property
    def centres(self) -> Floats:
        return self.edges[:-1] + self.widths / 2

    @property
    def density(self) -> Floats:
        return self.counts / (self.counts.sum() + self.below + self.above) / self.widths


def bins(observed: Observed) -> Bins:
    """Bin a sample. Each bin is whole cells, so rounding makes no false teeth."""
    values = observed.values
    spread = _spread(values)
    low, high = _window(values, spread)
    # Half of Freedman and Diaconis's (1981) width, which tends to blur separate modes.
    width = float(
        np.clip(spread / observed.n ** (1 / 3), *(high - low) / np.array([_MOST, _FEWEST]))
    )
    edges = observed.recording.bin_edges(low, high, (high - low) / width, _MOST)
    places = np.append(
        np.searchsorted(values, edges[:-1]), np.searchsorted(values, edges[-1], "right")
    )
    return Bins(edges, np.diff(places), int(places[0]), len(values) - int(places[-1]))


def _spread(values: Floats) -> float:
    """The interquartile range; or a wider one, when half the values are tied."""
    n = len(values)
    spreads = (float(values[-1 - i] - values[i]) for i in (n // 4, n // 10, n // 100, 0))
    return next((spread for spread in spreads if spread > 0), 1.0)


def _window(values: Floats, spread: float) -> tuple[float, float]:
    """The ends of the histogram: those of the sample, unless a few values lie very far out."""
    trimmed = max(len(values) // 50, 1)
    span = max(10 * spread, 1.2 * float(values[-1 - trimmed] - values[trimmed]))
    if values[-1] - values[0] <= 1.5 * span:
        span *= 2
    stops = np.searchsorted(values, values + span, "right")
    first = int(np.argmax(stops - np.arange(len(values))))
    low, high = float(values[first]), float(values[stops[first] - 1])
    return (low, high) if high > low else (low - span / 2, low + span / 2)
