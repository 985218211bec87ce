"""The compiled kernels in plain numpy and scipy, for `benchmarks.kernels`.

Each takes its kernel's arguments, and covers the branches that the benchmark's job reaches.
"""

import inspect
from typing import Any

import numpy as np
from scipy import interpolate, linalg, signal, special, stats
from scipy.optimize import elementwise

from gofcore.arrays import Floats
from gofcore.distributions.numerics import owen
from gofcore.distributions.numerics.integrals import both_cdf_sf
from gofcore.methods import divergence, identity, multiscale
from gofcore.methods.transform import cells
from gofcore.recording.incomplete.turnbull import _TOLERANCE as _ESTIMATE_TOLERANCE

_penalty = inspect.unwrap(divergence.penalty)


def order_statistics(u: Floats, last_exponentials: Floats) -> None:
    np.cumsum(np.log1p(-u), axis=1, out=u)
    u *= 1 / (u[:, -1:] - last_exponentials[:, None])


def normal_components(x: Floats, components: Floats, below: Floats, above: Floats) -> None:
    weights = components[:, ::3] / components[:, ::3].sum(axis=1, keepdims=True)
    below[:] = above[:] = 0
    for j in range(weights.shape[1]):
        z = (x - components[:, 3 * j + 1, None]) / components[:, 3 * j + 2, None]
        cdf, sf = both_cdf_sf(special.ndtr(-np.abs(z)), z > 0)
        below += weights[:, j, None] * cdf
        above += weights[:, j, None] * sf


def exponential(z: Floats, below: Floats, above: Floats) -> None:
    exponent = -np.maximum(z, 0.0)
    below[:], above[:] = -np.expm1(exponent), np.exp(exponent)


def normal_quantiles(u: Floats, theta: Floats, x: Floats) -> None:
    x[:] = special.ndtri(u) * theta[:, 1:] + theta[:, :1]


def logs(x: Floats, found: Floats) -> None:
    np.log(np.maximum(x, 0), out=found)


def owens_series(h: Floats, a: Floats) -> Floats:
    h, a = np.minimum(h, 5.5), a[:, None]
    return np.asarray(special.owens_t(h, a) * np.exp(h * h * (1 + a * a) / 2))


def by_laguerre(h: Floats, a: Floats) -> Floats:
    squares = a * a + owen._FAR_NODES[:, None] * (2 / h**2)
    total = np.einsum("k,ki->i", owen._FAR_WEIGHTS, 1 / (np.sqrt(squares) * (1 + squares)))
    return np.asarray(total * np.exp(-h * h * (1 + a * a) / 2) / (h * h * np.pi))


def hermite(at: Floats, values: Floats, moves: Floats, follows: Any) -> Floats:
    found = interpolate.CubicHermiteSpline(np.arange(len(values)), values, moves)(at)
    return np.where((at >= 0) & follows.take(at.astype(int), mode="clip"), found, np.nan)


def sum_powers(u: Floats, sums: Floats) -> None:
    t, power = 2 * u - 1, np.ones(u.shape)
    for k in range(sums.shape[1]):
        sums[:, k] = np.einsum("ij->i", power)
        power *= t


def extremes_of_values(u: Floats, excess: Floats, found: Floats) -> None:
    n = u.shape[1]
    integral = (np.diff(u, prepend=0, append=1) ** 2 + excess).cumsum(axis=1) * ((n + 1) / 2)
    gaps = integral[:, :-1] - np.arange(1, n + 1) / n
    found.T[:] = gaps.max(axis=1), gaps.min(axis=1), integral[:, -1] - 1


def extremes_of_cells(counts: Floats, below: Floats, mass: Floats, n: int, found: Floats) -> None:
    u = cells.expected_pit(below, mass, below, counts, n)[0]
    identity._extremes_of_values(u, cells.excess(counts, mass, n), found)


def largest_likelihood_ratio(u: Floats, log_u: Floats, log_v: Floats, _: Any, *rest: Any) -> Floats:
    """Use the kernel for any s, which is a closer rival than numpy."""
    log_levels = np.log(np.arange(u.shape[1] + 1) / u.shape[1])
    return multiscale._largest_divergence(u, log_u, log_v, log_levels, 1.0, *rest)


def count(points: Floats, distances: Floats, counts: Floats) -> None:
    gaps = np.diff(points)
    counts.T[:] = [1 + (gaps > distance[:, None]).sum(axis=1) for distance in distances.T]


def tally(uniforms: Floats, cumulative: Floats, _: Any, counts: Floats) -> None:
    index = np.searchsorted(cumulative, np.sort(uniforms), side="right")
    index += len(cumulative) * np.arange(len(counts))[:, None]
    counts.ravel()[:] = np.bincount(index.ravel(), minlength=counts.size)


def fill_evenly(below: Floats, mass: Floats, above: Floats, counts: Floats, *found: Floats) -> None:
    u, v = found
    rank = np.arange(1, u.shape[1] + 1) - _by_value(counts.cumsum(axis=1) - counts, counts)
    climbed = _by_value(mass / (counts + 1), counts) * rank
    u[:], v[:] = _by_value(below, counts) + climbed, _by_value(above + mass, counts) - climbed


def series(x: Floats, top: Floats, rise: float, bottom: Floats) -> Floats:
    total, term = np.ones(x.shape), np.ones(x.shape)
    for k in range(320):
        term *= x
        term *= ((top + k * rise) / (bottom + k))[:, None]
        total += term
        if k % 8 == 7 and (term <= 1e-16 * total).all():
            break
    return total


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


def _by_value(by_cell: Floats, counts: Floats) -> Floats:
    flat = np.broadcast_to(by_cell, counts.shape).ravel()
    return flat.repeat(counts.ravel().astype(int)).reshape(len(counts), -1)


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


def normal_scores(log_u: Floats, log_v: Floats) -> Floats:
    return np.copysign(special.ndtri(np.exp(np.minimum(log_u, log_v))), log_u - log_v)


def _by_class(u: Floats, classes: int, weights: Floats | None = None) -> Floats:
    index = np.minimum((u * classes).astype(np.intp), classes - 1)
    index += classes * np.arange(len(u))[:, None]
    flat = None if weights is None else weights.ravel()
    return np.bincount(index.ravel(), flat, classes * len(u)).reshape(-1, classes).astype(float)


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


def quantiles(start: Floats, stop: Floats, _: Any, counts: Floats, *rest: Any) -> None:
    """Invert the mixture's distribution function, which is linear between the sorted ends."""
    widths, n = stop - start, rest[2].shape[1]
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
    rest[2][:], rest[3][:], rest[4][:] = u, 1 - u, excess


def colour(innovations: Floats, starts: Any, jitters: Any, before: Floats, *rest: Any) -> Floats:
    coefficients, block, sd, cdf = rest
    index = (starts[..., None] + np.arange(block)).reshape(len(starts), -1)[:, : jitters.shape[1]]
    noise = innovations[index % len(innovations), jitters]
    state = before[:, ::-1] @ linalg.hankel(coefficients)
    series = signal.lfilter([1], np.append(1, -coefficients), noise, zi=state)[0][:, block:]
    if not len(cdf):
        return np.asarray(series)
    at = np.clip((series / (6 * sd) + 1) / 2, 0, 1 - 1e-9) * (len(cdf) - 1)
    knot = at.astype(np.intp)
    return np.asarray(cdf[knot] + (at - knot) * np.diff(cdf)[knot])
