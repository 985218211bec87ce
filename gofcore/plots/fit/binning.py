"""Bins that respect how values were recorded, and that heavy tails cannot squeeze into one."""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.plots.fit.empirical import Empirical

_FEWEST, _MOST = 8, 90
_JUMPS_A_BAR = 3


@dataclass(frozen=True, eq=False)
class Bins:
    """The edges and counts of a histogram, and how many values lie `below` and `above` it.

    The `total` also has the rows that lie at unknown places beyond the observed range.
    """

    edges: Floats
    counts: Floats | Ints
    below: float
    above: float
    total: int

    @property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @property
    def centres(self) -> Floats:
        return self.edges[:-1] + self.widths / 2

    @property
    def density(self) -> Floats:
        return self.counts / self.total / self.widths


def bins(data: Empirical) -> Bins:
    """Bin a sample. Each bin is whole cells, so rounding makes no false teeth.

    A table keeps its own classes, and incomplete rows count as their estimate shares them out.
    """
    observed, values = data.observed, data.typical()
    spread = _spread(values)
    low, high = _window(values, spread)
    # Half of Freedman and Diaconis's (1981) width, which tends to blur separate modes.
    width = float(
        np.clip(spread / len(values) ** (1 / 3), *(high - low) / np.array([_MOST, _FEWEST]))
    )
    if data.lumpy:
        # Narrower bars would each hold one of the estimate's jumps, or none.
        width = max(width, (high - low) / max(len(data.low) / _JUMPS_A_BAR, _FEWEST / 2))
    if observed.recording.hidden:
        return _estimated(data, _edges(data, low, high, (high - low) / width))
    edges = observed.recording.bin_edges(low, high, (high - low) / width, _MOST)
    places = np.append(
        np.searchsorted(values, edges[:-1]), np.searchsorted(values, edges[-1], "right")
    )
    return Bins(edges, np.diff(places), int(places[0]), len(values) - int(places[-1]), observed.n)


def _edges(data: Empirical, low: float, high: float, count: float) -> Floats:
    """Return edges within the observed range, beyond which a bar's height is not known."""
    if data.classes is not None:
        edges = data.classes[(data.classes >= data.span[0]) & (data.classes <= data.span[1])]
    else:
        # The range may end on the edge of a cell, and the next cell is no part of it.
        inset = 1e-9 * (high - low)
        recording = data.observed.recording
        edges = recording.bin_edges(low + inset, high - inset, count, _MOST)
        edges[[0, -1]] = min(edges[0], low), max(edges[-1], high)
        edges = np.unique(np.clip(edges, *data.span))
        # A sliver at the end would have a wild height, so it joins the bar before it.
        if len(edges) > 3 and edges[-1] - edges[-2] < 0.75 * (edges[-2] - edges[-3]):
            edges = np.delete(edges, -2)
    return edges if len(edges) > 1 else np.array([low, high])


def _estimated(data: Empirical, edges: Floats) -> Bins:
    x, shares = data.steps()
    # As for complete values, a bin holds its lower edge, and the last bin its upper one too.
    at = np.r_[np.nextafter(edges[:-1], -np.inf), np.nextafter(edges[-1], np.inf)]
    n = data.observed.n
    counts = np.diff(n * np.r_[data.below, np.interp(at, x, shares), 1 - data.above]).round(6)
    return Bins(edges, counts[1:-1], counts[0], counts[-1], n)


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
