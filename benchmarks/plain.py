"""The compiled kernels in plain numpy and scipy, for `benchmarks.kernels`.

Each takes its kernel's arguments, and covers the branches that the benchmark's job reaches.
"""

import inspect
from typing import Any

import numpy as np
from scipy import linalg, signal, special, stats
from scipy.optimize import elementwise

from gofcore.arrays import Floats
from gofcore.fitting import newton
from gofcore.methods import divergence, multiscale
from gofcore.recording.incomplete.turnbull import _TOLERANCE as _ESTIMATE_TOLERANCE

_penalty = inspect.unwrap(divergence.penalty)


def shares(drawn: Floats, n: int) -> None:
    sums = np.log1p(-drawn).reshape(-1, n + 1).cumsum(axis=1)
    np.multiply(sums[:, :-1], 1 / sums[:, -1:], out=drawn[: len(sums) * n].reshape(-1, n))


def normal_components(x: Floats, components: Floats, below: Floats, above: Floats) -> None:
    """For one component."""
    z = (x - components[:, 1:2]) / components[:, 2:]
    both_cdf_sf(special.ndtr(-np.abs(z)), z > 0, below, above)


def both_cdf_sf(tail: Floats, is_upper: Any, below: Floats, above: Floats) -> None:
    below[:], above[:] = np.where(is_upper, 1 - tail, tail), np.where(is_upper, tail, 1 - tail)


def normal_quantiles(u: Floats, theta: Floats, x: Floats) -> Any:
    x[:] = (special.ndtri(u).reshape(len(theta), -1) * theta[:, 1:] + theta[:, :1]).ravel()
    return np.empty(0, dtype=np.int64)


def logs(x: Floats, found: Floats) -> None:
    np.log(np.maximum(x, 0), out=found)


def gumbel_components(x: Floats, components: Floats, below: Floats, above: Floats) -> None:
    """For one component."""
    exponent = -np.exp((components[:, 1:2] - x) / components[:, 2:])
    below[:], above[:] = np.exp(exponent), -np.expm1(exponent)


def upper_quantiles(v: Floats, gumbel: Floats, x: Floats) -> None:
    np.exp(gumbel[:, 1:] * np.log(-np.log(v[:, ::-1])) - gumbel[:, :1], out=x)


def moments(counts: Floats, values: Floats, n: int) -> Floats:
    centre = np.vecdot(counts, values)[:, None] / n
    return np.array([centre, np.vecdot(counts, (values - centre) ** 2)[:, None] / n])


def weighted_sums(log_u: Floats, lower: Floats, log_v: Floats, upper: Floats) -> Floats:
    return np.einsum("ij,j->i", log_u, lower) + np.einsum("ij,j->i", log_v, upper)


def masses(below: Floats, onward: Floats, through: Floats, above: Floats, mass: Floats) -> None:
    np.maximum(np.where(below < 0.5, through - below, onward - above), 0, out=mass)


def rotated(gradient: Floats, hessian: Floats, axes: Floats) -> tuple[Floats, Floats]:
    return np.einsum("ij,ijk->ik", gradient, axes), axes.mT @ hessian @ axes


def series(x: Floats, top: Floats, rise: float, bottom: Floats) -> Floats:
    total, term = np.ones(x.shape), np.ones(x.shape)
    for k in range(320):
        term *= x
        term *= ((top + k * rise) / (bottom + k))[:, None]
        total += term
        if k % 8 == 7 and (term <= 1e-16 * total).all():
            break
    return total


def legendre_sums(u: Floats) -> Floats:
    t = 2 * u - 1
    power, sums = np.ones(u.shape), []
    for _ in range(13):
        sums.append(np.einsum("ij->i", power))
        power *= t
    terms = [np.pad(special.legendre(j).coef[::-1], (0, 12 - j)) for j in range(1, 13)]
    return np.einsum("ki,jk->ij", sums, terms)


def supremum_and_end(u: Floats, excess: Floats) -> Floats:
    n = u.shape[1]
    integral = np.square(np.diff(u, prepend=0, append=1)).cumsum(axis=1) * ((n + 1) / 2)
    gaps, end = integral[:, :-1] - np.arange(n) / n, integral[:, -1]
    return np.array([np.max([gaps.max(1), 1 / n - gaps.min(1), np.abs(end - 1)], axis=0), end])


def lower_bounds(critical: float, n: int, s: float, nu: float, penalties: Floats) -> Floats:
    def miss(log_t: Floats, level: Floats, own: Floats) -> Floats:
        t = np.exp(log_t)
        score = n * (level * (np.log(level) - log_t) + special.rel_entr(1 - level, 1 - t))
        cost = np.where(t > 0.5, _penalty(log_t, np.log1p(-t), nu), np.where(level < 0.5, own, 0))
        return score - cost - critical

    levels = np.arange(1, n + 1) / n
    bracket = -700.0, np.log(levels) - 1e-12
    return np.exp(elementwise.find_root(miss, bracket, args=(levels, penalties[1:])).x)


def escaped_mass(expected: Floats, _: Any, __: Any, least: Any, most: Any, *rest: Any) -> float:
    n, mass, bottom = rest[1], np.ones(1), 0
    floors, caps = np.maximum.accumulate(least), np.minimum.accumulate(most[::-1])[::-1]
    steps = stats.poisson.pmf(np.arange(32), expected[:, None])
    for weights, floor, cap in zip(steps, floors.tolist(), caps.tolist(), strict=True):
        mass, bottom = np.convolve(mass, weights)[floor - bottom : cap - bottom + 1], floor
    return 1e100 * (1 - mass[n - bottom] / stats.poisson.pmf(n, n))


def largest_likelihood_ratio(u: Floats, log_u: Floats, log_v: Floats, _: Any, *rest: Any) -> Floats:
    """Use the kernel for any s, which is a closer rival than numpy."""
    return multiscale._largest_divergence(u, log_u, log_v, 1.0, *rest)


def largest_divergence(
    u: Floats, log_u: Floats, log_v: Floats, s: float, nu: float, penalties: Floats
) -> Floats:
    n, at_u, largest = u.shape[1], _penalty(log_u, log_v, nu), []
    below, above = np.exp((1 - s) * log_u), np.exp((1 - s) * log_v)
    for ranks in (np.arange(n), np.arange(1, n + 1)):
        level = ranks / n
        score = (level**s * below + (1 - level) ** s * above - 1) * (n / s / (s - 1))
        score -= np.minimum(at_u, penalties[ranks]) * ((u > 0.5) == (level > 0.5))
        largest.append(score.max(axis=1))
    return np.maximum(*largest)


def count(points: Floats, levels: Floats, lengths: Floats) -> Floats:
    gaps = np.diff(points)
    return 1.0 + np.transpose([(gaps > level * lengths[:, None]).sum(1) for level in levels])


def _row_sums(*factors: Floats) -> Floats:
    return np.einsum(",".join(["ij"] * len(factors)) + "->i", *factors)


def _six_sums(z: Floats, height: Floats, first: Floats, second: Floats) -> list[Floats]:
    second_z = second * z
    terms = [(height,), (first,), (first, z), (second,), (second_z,), (second_z, z)]
    return [_row_sums(*term) for term in terms]


def row_sums(counts: Floats, z: Floats, height: Floats, first: Floats, second: Floats) -> Floats:
    return np.transpose(_six_sums(z, height * counts, first * counts, second * counts))


def gumbel_sums(counts: Floats, values: Floats, theta: Floats) -> Floats:
    z = (values - theta[:, :1]) / theta[:, 1:]
    rate = np.exp(-z)
    return row_sums(counts, z, -z - rate, rate - 1, -rate)


def sums(counts: Floats, shapes: Floats, z: Floats, y: Floats, decay: Floats) -> Floats:
    shape = shapes[:, None]
    damping = 1 / (1 + shape * z)
    ratio = z * damping
    y_s = (ratio - y) / shape
    y_ss = -(ratio * ratio + 2 * y_s) / shape
    l_y, turn = decay - 1 - shape, -decay * y_s - 1
    l_zz, l_zs = -(decay + shape * l_y) * damping * damping, (turn - l_y * ratio) * damping
    by_shape = [(l_y * y_s - y,), (l_zs,), (l_zs, z), ((turn - 1) * y_s + l_y * y_ss,)]
    six = _six_sums(z, -(1 + shape) * y - decay, l_y * damping, l_zz)
    return np.transpose([*six, *(_row_sums(*term) for term in by_shape)])


def advance(rows: Any, value: Floats, gradient: Floats, hessian: Floats, *state: Any) -> None:
    best, trial, heights, radii, status, low, high, tolerance = state
    moved = trial[rows] - best[rows]
    length = np.abs(moved).max(axis=1)
    rose = np.isfinite(hessian).all(axis=(1, 2)) & (value >= heights[rows] - tolerance / 100)
    back, rows, gradient, hessian = rows[~rose], rows[rose], gradient[rose], hessian[rose]
    radii[back], trial[back] = length[~rose] / 3, best[back] + moved[~rose] / 3
    here, low, high = trial[rows], low[rows], high[rows]
    heights[rows], radii[rows] = value[rose], np.maximum(radii[rows], 2 * length[rose])
    moving, unit = here != np.where(gradient > 0, high, low), np.eye(best.shape[1])
    system = np.where(moving[:, :, None] & moving[:, None], -hessian, unit)
    shift = np.maximum(-2 * np.linalg.eigvalsh(system)[:, 0], 0)
    system += shift[:, None, None] * unit
    step = np.linalg.solve(system, (gradient * moving)[..., None])[..., 0]
    gain, longest = np.vecdot(step, gradient), np.abs(step).max(axis=1)
    trial[rows] = np.clip(here + np.minimum(radii[rows] / longest, 1)[:, None] * step, low, high)
    settled = (shift == 0) & (gain < tolerance) & (longest < 0.01)
    best[rows] = np.where(settled[:, None], trial[rows], here)
    status[rows[settled | (gain < tolerance / 1000)]] = newton.CONVERGED


def tally(uniforms: Floats, cumulative: Floats) -> Floats:
    size, width = len(uniforms), len(cumulative)
    cells = np.searchsorted(cumulative, np.sort(uniforms), side="right")
    cells += width * np.arange(size)[:, None]
    return np.bincount(cells.ravel(), minlength=size * width).reshape(size, width).astype(float)


def _by_value(by_cell: Floats, counts: Floats) -> Floats:
    flat = np.broadcast_to(by_cell, counts.shape).ravel()
    return flat.repeat(counts.ravel().astype(int)).reshape(len(counts), -1)


def expected_pit(
    below: Floats, mass: Floats, above: Floats, counts: Floats, n: int, *flat: Floats
) -> None:
    gap, ends = mass / (counts + 1), counts.cumsum(axis=1)
    rank = np.arange(1, n + 1) - _by_value(ends - counts, counts)
    climbed = _by_value(gap, counts) * rank
    found = _by_value(below, counts) + climbed, _by_value(above + mass, counts) - climbed
    for target, each in zip(flat, found, strict=True):
        target[: each.size] = each.ravel()


def into_cells(places: Floats, below: Floats, mass: Floats, counts: Floats) -> None:
    places *= _by_value(mass, counts)
    places += _by_value(below, counts)


def expand(polynomials: Floats, rows: Any, exponents: Any, points: Floats) -> tuple[Floats, ...]:
    q, degrees = points.shape[1], np.arange(9)
    powers = [np.polynomial.polynomial.polyvander(points, 8)]
    for _ in range(2):
        powers.append(np.roll(powers[-1], 1, axis=2) * degrees)
    factors: list[list[Any]] = [
        [power[:, j, exponents[:, j]] for j in range(q)] for power in powers
    ]
    weights = polynomials[rows]

    def derivative(*axes: int) -> Floats:
        return _row_sums(weights, *(factors[axes.count(j)][j] for j in range(q)))

    hessian = np.empty((len(points), q, q))
    for j, k in zip(*np.triu_indices(q), strict=True):
        hessian[:, j, k] = hessian[:, k, j] = derivative(int(j), int(k))
    return derivative(), np.transpose([derivative(j) for j in range(q)]), hessian


def gap_integrals(curves: Floats, jumps: Floats, owners: Any, turn: int, *rest: Any) -> Any:
    widths, *_ = rest
    levels = np.zeros((len(jumps), len(widths)))
    owned = np.flatnonzero(owners[: turn - 1] >= 0)
    levels[:, owned] = jumps[:, owners[owned]]
    levels[:, : turn - 1] = levels[:, : turn - 1].cumsum(axis=1)
    a, b = curves[:, :-1] - levels, curves[:, 1:] - levels
    a[:, turn - 1] = b[:, turn - 1] = 0
    tops = np.maximum(np.abs(a).max(axis=1), np.abs(b).max(axis=1))
    heights = np.where(a * b < 0, (a * a + b * b) / np.abs(a - b), np.abs(a + b))
    return tops, np.einsum("ij,j->i", heights, widths) / 2 / tops


def sd_floors(values: Floats, counts: Floats, halves: Floats) -> Floats:
    floors = []
    for row, weights in zip(*np.broadcast_arrays(values, counts), strict=True):
        x = row[weights > 0]
        x = x[np.diff(x, prepend=-np.inf) > 0]
        span = min(max(len(x) // 10, 5), len(x) - 1)
        floors.append(max((x[span:] - x[:-span]).min() / 25, np.diff(x).min() / 2))
    return np.array(floors)


def maximise(values: Floats, counts: Floats, halves: Floats, theta: Floats, *rest: Any) -> Floats:
    """Run EM on all rows at once, until a step gains less than the tolerance."""
    floors, tolerance = rest[1], rest[3]
    x, weights = (np.broadcast_to(a, (len(theta), a.shape[1]))[:, None] for a in (values, counts))
    logliks, rows = np.full(len(theta), -np.inf), np.arange(len(theta))
    while rows.size:
        share, mean, sd = (theta[rows, j::3, None] for j in range(3))
        z = (x[rows] - mean) / sd
        heights = np.exp(-z * z / 2) * (share / sd / np.sqrt(2 * np.pi)) + 1e-300
        density = heights.sum(axis=1, keepdims=True)
        reached = (weights[rows] * np.log(density)).sum(axis=(1, 2))
        heights *= weights[rows] / density
        total = heights.sum(axis=2)
        shift, square = np.vecdot(heights, z) / total, np.vecdot(heights, z * z) / total
        theta[rows, 0::3] = total / total.sum(axis=1, keepdims=True)
        theta[rows, 1::3] += sd[..., 0] * shift
        theta[rows, 2::3] = np.maximum(sd[..., 0] * np.sqrt(square - shift**2), floors[rows])
        rising = reached - logliks[rows] > tolerance
        logliks[rows], rows = reached, rows[rising]
    return logliks


def logliks_only(values: Floats, counts: Floats, halves: Floats, theta: Floats) -> Floats:
    share, mean, sd = (theta[:, j::3, None] for j in range(3))
    heights = np.exp(-(((values - mean) / sd) ** 2) / 2) * (share / sd / np.sqrt(2 * np.pi))
    return np.asarray(np.log(heights.sum(axis=1)) @ counts)


def normal_scores(log_u: Floats, log_v: Floats) -> Floats:
    return np.copysign(special.ndtri(np.exp(np.minimum(log_u, log_v))), log_u - log_v)


def over_their_mean(u: Floats, log_v: Floats) -> Floats:
    hazards = np.maximum(-log_v, u)
    hazards /= hazards.mean(axis=1, keepdims=True)
    return np.maximum(hazards, 1e-300, out=hazards)


def _by_class(places: Floats, classes: int, weights: Floats | None = None) -> Floats:
    index = np.minimum((places * classes).astype(np.intp), classes - 1)
    index += classes * np.arange(len(places))[:, None]
    flat = None if weights is None else weights.ravel()
    return (
        np.bincount(index.ravel(), flat, classes * len(places)).reshape(-1, classes).astype(float)
    )


def pearson_of_values(u: Floats, classes: int) -> Floats:
    n = u.shape[1]
    return (_by_class(u, classes) ** 2).sum(axis=1) * (classes / n) - n


def pearson_of_cells(counts: Floats, below: Floats, mass: Floats, n: int, classes: int) -> Floats:
    """For cells so narrow that no class is left a sliver."""
    middles, ends = below + mass / 2, np.arange(1, classes) / classes
    seen = _by_class(middles, classes, counts)
    edges = np.tile(np.arange(classes + 1) / classes, (len(counts), 1))
    after = np.searchsorted(ends, below, side="right")
    rows, cells = np.nonzero((np.append(ends, 2)[after] < below + mass) & (counts > 0))
    cut = after[rows, cells]
    upward = middles[rows, cells] <= ends[cut]
    edges[rows, cut + 1] = below[rows, cells] + upward * mass[rows, cells]
    return (seen**2 / np.diff(edges, axis=1)).sum(axis=1) / n - n


def unexplained(values: Floats, counts: Floats, weights: Floats) -> Floats:
    x = values
    if len(counts):
        x, weights = _by_value(values, counts), np.diff(weights)
    x = x - x[:, [len(weights) // 2]]
    x *= 1 / (x[:, -1:] - x[:, :1])
    squares = np.einsum("ij,ij->i", x, x) - np.einsum("ij->i", x) ** 2 / len(weights)
    return 1 - np.einsum("ij,j->i", x, weights) ** 2 / squares


def point_mass_of_values(u: Floats, v: Floats) -> Floats:
    """For rows without ties."""
    return (u[:, 1:] == u[:, :-1]).any(axis=1) * 1.0


def point_mass_of_cells(counts: Floats, mass: Floats, n: int) -> Floats:
    rows, cells = np.nonzero(counts > n * mass + 2)
    share, due = counts[rows, cells] / n, np.maximum(mass[rows, cells], 0.1 / n)
    divergence = special.rel_entr(share, due) + special.rel_entr(1 - share, 1 - due)
    found = np.zeros(len(counts))
    np.maximum.at(found, rows, n * divergence + np.log(due / 50))
    return found


def self_consistent(*arguments: Any) -> Floats:
    *sets, size, steps = arguments
    mass: Floats = np.full(size, 1 / size)
    shares: Floats

    def covering(starts: Any, stops: Any, counts: Floats) -> Floats:
        weights = counts / np.maximum(shares[stops] - shares[starts], 1e-12)
        changes = np.bincount(starts, weights, size + 1) - np.bincount(stops, weights, size + 1)
        return changes.cumsum()[:-1]

    for _ in range(steps):
        shares = np.append(0.0, mass.cumsum())
        ratios = np.maximum(covering(*sets[:3]), 0) / np.maximum(covering(*sets[3:]), 1e-12)
        mass = np.maximum(mass * ratios, 1e-100)
        mass /= mass.sum()
        if ratios.max() < 1 + _ESTIMATE_TOLERANCE:
            break
    return mass


def gathered(low: Floats, high: Floats, kept: Any, merge: bool) -> tuple[Any, Floats]:
    size, n = low.shape
    flat = np.flatnonzero(kept)
    rows, lows, highs = flat // n, low.take(flat), high.take(flat)
    opens = np.ones(len(flat), dtype=bool)
    if merge:
        opens[1:] = (rows[1:] != rows[:-1]) | (lows[1:] != lows[:-1]) | (highs[1:] != highs[:-1])
    runs = np.diff(np.flatnonzero(opens), append=len(flat))
    lengths = np.bincount(rows[opens], minlength=size)
    filled = np.arange(lengths.max()) < lengths[:, None]
    places, counts = np.zeros(filled.shape, dtype=np.int64), np.zeros(filled.shape)
    places[filled], counts[filled] = flat[opens], runs
    spare = np.where(lengths > 0, places.max(axis=1, initial=0), np.arange(size) * n + n // 2)
    return np.where(filled, places, spare[:, None]), counts


def choose(x: Floats, noise: Floats, cuts: Floats, chance: Floats, *rest: Any) -> Any:
    total, offsets, members, cumulative = rest
    stretch, chosen = np.searchsorted(cuts, x), np.full(x.size, -1)
    left = np.flatnonzero(noise < chance[stretch])
    stretch = stretch.take(left)
    share, node = noise.take(left) / chance[stretch] * total[stretch], stretch + len(chance)
    while left.size:
        low, high = offsets[node], offsets[node + 1]
        wanted = cumulative[low] + share
        share = wanted - cumulative[high]
        found = share < 0
        chosen[left[found]] = members[np.searchsorted(cumulative, wanted[found], "right") - 1]
        onward = ~found & (node > 1)
        left, share, node = left[onward], share[onward], node[onward] // 2
    return chosen.reshape(x.shape)


def quantiles(start: Floats, stop: Floats, _: Any, counts: Floats, *rest: Any) -> Any:
    """Invert the mixture's distribution function, which is linear between the sorted ends."""
    widths, n = stop - start, rest[2]
    is_wide = widths > 1e-11
    density = np.where(is_wide, counts / widths, 0)
    hidden = np.where(is_wide, density * np.maximum(1 - 1 / (n * widths), 0), 0)
    ends = np.hstack([start, stop])
    size, width = ends.shape
    order = ends.argsort(axis=1, kind="stable") + width * np.arange(size)[:, None]
    ends, jumps = ends.take(order), np.hstack([counts * ~is_wide, 0 * stop]).take(order)
    slopes, hidden = (np.hstack([e, -e]).take(order).cumsum(axis=1) for e in (density, hidden))
    rises = np.zeros((size, width, 2))
    rises[..., 0], rises[:, :-1, 1] = jumps, slopes[:, :-1] * np.diff(ends)
    heights, levels = rises.reshape(size, -1).cumsum(axis=1), np.arange(n) + 0.5
    piece = np.array([row.searchsorted(levels, "right") for row in heights])
    piece += 2 * width * np.arange(size)[:, None]
    at, sloped = piece // 2, piece % 2 == 1
    slope = slopes.take(at)
    u = ends.take(at) + np.where(sloped, (levels - heights.take(piece - 1)) / slope, 0)
    even = np.where(sloped, np.minimum(hidden.take(at) / slope, 1), 0)
    excess = np.pad(np.diff(u) ** 2 * np.minimum(even[:, 1:], even[:, :-1]), ((0, 0), (1, 1)))
    return u, 1 - u, excess


def interval_sums(
    logs: Floats, z: Floats, ratios: Floats, slopes: Floats, counts: Floats
) -> Floats:
    counted = np.isfinite(z) & (ratios != 0)
    z, ratios, turns = (np.where(counted, each, 0) for each in (z, ratios, ratios * slopes))
    a, b, c, d, e = (
        each.sum(axis=0) for each in (ratios, ratios * z, turns, turns * z, turns * z * z)
    )
    terms = np.where(counts > 0, logs, 0), a, b, c - a * a, d - a * b, e - b * b
    return np.transpose([_row_sums(counts, term) for term in terms])


def count_expansions(y: Floats, log_mean: Floats, dispersion: Floats) -> Floats:
    d, k, mean = dispersion[:, None], np.arange(y.max()), np.exp(log_mean)
    share, t = k / (1 + k * d), mean * d
    first, second, third = (
        np.take_along_axis(np.pad(term.cumsum(axis=1), ((0, 0), (1, 0))), y.astype(int), axis=1)
        for term in (np.log1p(k * d), share, share * share)
    )
    logs, damped = np.log1p(t), 1 / (1 + t)
    ratio = np.where(t > 1e-3, (logs - t * damped) / (t * t), 0.5 - t * (2 / 3 - 0.75 * t))
    slope = np.where(t > 1e-3, (damped**2 - 2 * ratio) / t, t * (1.5 - 2.4 * t) - 2 / 3)
    return np.array(
        [
            first + y * (log_mean - logs) - np.where(d > 0, logs / d, mean),
            (y - mean) * damped,
            second + mean * (mean * ratio - y * damped),
            -mean * (1 + y * d) * damped**2,
            (mean - y) * mean * damped**2,
            mean**2 * (mean * slope + y * damped**2) - third,
        ]
    )


def added_up(stops: Floats, mean: Floats, dispersion: Floats, inverse: bool) -> Floats:
    size = 1 / np.maximum(dispersion, 1e-12)
    law = stats.nbinom(size, size / (size + mean))
    return np.asarray(law.ppf(stops) if inverse else law.cdf(stops))


def colour(innovations: Floats, starts: Any, jitters: Any, before: Floats, *rest: Any) -> Floats:
    coefficients, block, sd, cdf = rest
    places = (starts[..., None] + np.arange(block)).reshape(len(starts), -1)[:, : jitters.shape[1]]
    noise = innovations[places % len(innovations), jitters]
    state = before[:, ::-1] @ linalg.hankel(coefficients)
    series = signal.lfilter([1], np.append(1, -coefficients), noise, zi=state)[0][:, block:]
    if not len(cdf):
        return np.asarray(series)
    at = np.clip((series / (6 * sd) + 1) / 2, 0, 1 - 1e-9) * (len(cdf) - 1)
    knot = at.astype(np.intp)
    return np.asarray(cdf[knot] + (at - knot) * np.diff(cdf)[knot])
