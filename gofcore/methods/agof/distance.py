"""The L^p distance between an ECDF and a model, ‖F_n − G‖_p in Baíllo and Cárcamo (2024), (6).

The line is cut at every value, and then wherever G curves, until G is straight between neighbouring
nodes; the power of a straight gap has an exact integral. The nodes run out until G's tails are
negligible, and a heavy tail's remainder is that of its power law. One mesh serves a whole batch of
resamples, because they share their values.

For rounded values G is rounded too. It is then a step function like the ECDF, which at each
recorded value has the height of G at that cell's upper edge, and the integral is a sum over cells.
"""

from dataclasses import dataclass

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.compiling import kernel
from gofcore.distributions.family import Family, quiet
from gofcore.recording.base import Recording

#: The error allowed between two nodes, as a share of the distance: for a sample, and for resamples.
FINE, COARSE = 1e-11, 3e-5

_NEGLIGIBLE_TAIL = 1e-14
_NEAR_DOUBLINGS, _DOUBLINGS = 16, 320
_MAX_HALVINGS = 120
_MAX_NEW_NODES = 500_000


@dataclass(frozen=True, eq=False)
class Mesh:
    """The nodes at which to compare the ECDFs of some values with CDFs near a given one.

    The largest value is a node twice. From its second copy, at `turn`, both curves are carried as
    CDF − 1, so that the upper tail keeps its precision.
    """

    nodes: Floats
    #: Where G is read for each node: the node itself, or the upper edge of its cell.
    probes: Floats
    #: The index of the value at each node, or -1.
    owners: Ints
    turn: int
    #: Lengths are in this unit, the range of the values.
    unit: float
    #: How far along from its probe to the next each stretch starts and ends: 0 and 1 if exact.
    begins: Floats
    ends: Floats
    #: Whether the integral runs from the first value to the last only.
    clipped: bool = False

    @classmethod
    def of_classes(cls, values: Floats, edges: Floats) -> "Mesh":
        """Build the clipped mesh of classes that lie at `values`, and have these upper edges."""
        nodes, probes = np.append(values, values[-1]), np.append(edges, edges[-1])
        owners, flat = np.append(np.arange(len(values)), -1), np.zeros(len(values))
        unit = float(values[-1] - values[0])
        return cls(nodes, probes, owners, len(values), unit, flat, flat, True)

    @classmethod
    @quiet
    def around(
        cls,
        values: Floats,
        counts: Floats,
        recording: Recording,
        family: Family,
        theta: Floats,
        p: float,
        tolerance: float,
        *,
        clipped: bool = False,
    ) -> "Mesh":
        """Build the mesh for sorted, distinct values with these counts, and one row of `theta`."""
        unit = float(values[-1] - values[0]) or abs(float(values[0])) or 1.0
        outward = (_outward(family, theta, values[end], unit, end) for end in (0, -1))
        seeds = values if clipped else np.concatenate(list(outward))
        # G has a corner at each end of its support.
        corners = np.clip(np.ravel(family.support(theta)), seeds.min(), seeds.max())
        seeds = np.append(seeds, corners[np.isfinite(corners)])
        seeds = np.union1d(values, recording.snap(seeds))
        nodes = _refined(seeds, values, counts, recording, family, theta, p, tolerance)

        turn = int(np.searchsorted(nodes, values[-1])) + 1
        nodes = np.insert(nodes, turn, values[-1])
        owners = np.full(len(nodes), -1)
        owners[np.searchsorted(nodes, values)] = np.arange(len(values))
        starts, probes = recording.bounds(nodes)
        # Over one cell the rounded G is flat; over many, its steps follow G itself.
        several = starts[1:] > probes[:-1]
        begins = np.where(several, (nodes - probes)[:-1] / np.diff(probes), 0.0)
        stops = np.where(several, (nodes[1:] - probes[:-1]) / np.diff(probes), 0.0)
        return cls(nodes, probes, owners, turn, unit, begins, stops, clipped)

    @quiet
    def curves(self, family: Family, theta: Floats) -> Floats:
        """Return G at the nodes for each row of `theta`, less 1 from `turn` on."""
        curves = np.empty((len(theta), len(self.nodes)))
        curves[:, : self.turn] = family.cdf(self.probes[None, : self.turn], theta)
        curves[:, self.turn :] = -family.cdf_sf(self.probes[None, self.turn :], theta)[1]
        return curves

    @quiet
    def distances(self, curves: Floats, shares: Floats, p: float, *, tails: bool = True) -> Floats:
        """Return ‖ECDF − G‖_p for each row of `shares`, the ECDF's jumps at the values.

        `curves` has a row for each of them, or one for all. A difference between two fits has no
        `tails` beyond the nodes.
        """
        layout = self.owners, self.turn, np.diff(self.nodes) / self.unit, self.begins, self.ends
        tops, integrals = _gap_integrals(curves, shares, *layout, float(p))
        for last, before in ((0, 1), (-1, -2)) if tails and not self.clipped else ():
            integrals += self._remainder(curves, tops, last, before, p)
        return tops * integrals ** (1 / p) * self.unit ** (1 / p)

    def _remainder(self, curves: Floats, tops: Floats, last: int, before: int, p: float) -> Floats:
        """Integrate beyond an end node along the power law through it and its neighbour."""
        centre = self.nodes[self.turn if last else np.argmax(self.owners >= 0)]
        far, near = np.abs(self.probes[[last, before]] - centre) / self.unit
        tail = np.abs(curves[:, last])
        index = np.log(np.abs(curves[:, before]) / tail) / np.log(far / near)
        rest = np.where(index * p > 1, (tail / tops) ** p * far / (index * p - 1), np.inf)
        # A tail that does not fall at all is rounding noise, as from 1 - CDF.
        return np.where((tail > 0) & ((index > 1e-3) | (tail > _NEGLIGIBLE_TAIL)), rest, 0.0)


@quiet
def distance_from_mean(values: Floats, counts: Floats, p: float) -> float:
    """Return the distance from the ECDF to a point mass at the mean, the denominator of (10)."""
    shares = counts / counts.sum()
    offsets = values - values[0]
    mean = offsets @ shares
    at = np.searchsorted(offsets, mean)
    levels = np.cumsum(np.insert(shares, at, -1.0))[:-1]
    widths = np.diff(np.insert(offsets, at, mean))
    top = np.abs(levels[widths > 0]).max(initial=0.0)
    return float(top * (np.minimum(np.abs(levels) / top, 1) ** p @ widths) ** (1 / p))


def _outward(family: Family, theta: Floats, start: float, unit: float, end: int) -> Floats:
    """Return nodes at growing distances from an end of the data, until the tail is negligible."""
    side, reach = 1 if end else -1, _DOUBLINGS
    for first in range(-4, _DOUBLINGS, 12):
        nodes = start + side * unit * 2.0 ** np.arange(first, first + 12)
        tails = family.cdf_sf(nodes[None], theta)[end][0]
        spent = np.flatnonzero(~(tails > _NEGLIGIBLE_TAIL))
        if spent.size:
            # Two more leave room for the wider fits among the resamples.
            reach = max(first + spent[0], 0) + 2
            break
    near = min(reach, _NEAR_DOUBLINGS)
    powers = np.concatenate([np.arange(-4, near, 1 / 3), np.arange(near, reach + 1)])
    return start + side * unit * 2.0**powers


def _refined(
    nodes: Floats,
    values: Floats,
    counts: Floats,
    recording: Recording,
    family: Family,
    theta: Floats,
    p: float,
    tolerance: float,
) -> Floats:
    """Halve every stretch over which G is not straight enough, and return all the nodes."""
    largest = values[-1]

    def read(x: Floats, upper: Flags) -> Floats:
        below, above = family.cdf_sf(recording.bounds(x)[1][None], theta)
        return np.where(upper, -above[0], below[0])

    cumulative = np.concatenate([[0], np.cumsum(counts) / counts.sum()])
    low, high = nodes[:-1], nodes[1:]
    level = np.where(low >= largest, 0.0, cumulative[np.searchsorted(values, low, side="right")])
    heights = read(nodes, nodes > largest)
    left = np.where(low == largest, read(values[-1:], np.ones(1, bool)), heights[:-1])
    right = heights[1:]
    top = float(np.nanmax(np.abs([left - level, right - level]), initial=1e-300))
    # An S-shaped stretch can look straight at its middle, so no stretch may rise by more than this.
    steepest = min(4 * tolerance ** (1 / 3), 1 / 48)
    found, finished = [nodes], 0.0
    for _ in range(_MAX_HALVINGS):
        middle = recording.snap(low / 2 + high / 2)
        centre = read(middle, low >= largest)
        start, probe, stop = (recording.bounds(x)[1] for x in (low, middle, high))
        curvature = np.abs(centre - left - (right - left) * (probe - start) / (stop - start))
        gap = np.minimum(np.maximum(np.abs(left - level), np.abs(right - level)) / top, 1)
        parts = np.nan_to_num((high - low) * gap**p)
        error = (high - low) * curvature / top * gap ** (p - 1)
        rough = (error > tolerance * (finished + parts.sum())) | (right - left > steepest)
        rough &= (low < middle) & (middle < high)
        if not rough.any() or sum(map(len, found[1:])) > _MAX_NEW_NODES:
            break
        finished += parts[~rough].sum()
        found.append(middle[rough])
        halves = [low, middle, left, centre, level], [middle, high, centre, right, level]
        low, high, left, right, level = np.hstack([[row[rough] for row in half] for half in halves])
    return np.sort(np.concatenate(found))


@kernel(simd=True)
def _power_integral(first: Floats, second: Floats, widths: Floats, top: float, p: float) -> float:
    """Integrate |gap / top|^p where the gap runs straight from `first` to `second`."""
    total = 0.0
    if p == 1:
        for i in range(len(widths)):
            a, b = first[i] / top, second[i] / top
            crossing = (a * a + b * b) / abs(a - b)
            total += widths[i] * (crossing if a * b < 0 else abs(a + b)) / 2
    elif p == 2:
        for i in range(len(widths)):
            a, b = first[i] / top, second[i] / top
            total += widths[i] * (a * a + a * b + b * b) / 3
    else:
        for i in range(len(widths)):
            # Multiplying by 1 / top may give a hair over 1, which a huge p would blow up.
            a, b = min(max(first[i] / top, -1.0), 1.0), min(max(second[i] / top, -1.0), 1.0)
            if abs(a - b) * p <= 1e-5 * abs(a):
                total += widths[i] * abs((a + b) / 2) ** p
            else:
                total += widths[i] * (a * abs(a) ** p - b * abs(b) ** p) / (a - b) / (p + 1)
    return total


@kernel
def _gap_integrals(
    curves: Floats,
    shares: Floats,
    owners: Ints,
    turn: int,
    widths: Floats,
    begins: Floats,
    ends: Floats,
    p: float,
) -> tuple[Floats, Floats]:
    """Return each row's largest gap, and the integral of (gap / largest)^p, safe at any p."""
    tops, integrals = np.empty(len(shares)), np.empty(len(shares))
    first, second = np.empty(len(widths)), np.empty(len(widths))
    for row in range(len(shares)):
        curve, level, top = curves[min(row, len(curves) - 1)], 0.0, 1e-150
        for i in range(len(widths)):
            if i >= turn - 1:
                level = 0.0
            elif owners[i] >= 0:
                level += shares[row, owners[i]]
            gap, rise = curve[i] - level, curve[i + 1] - curve[i]
            if i == turn - 1:
                gap = rise = 0.0
            first[i], second[i] = gap + rise * begins[i], gap + rise * ends[i]
            top = max(top, max(abs(first[i]), abs(second[i])))
        tops[row], integrals[row] = top, _power_integral(first, second, widths, top, p)
    return tops, integrals
