"""Find the local maximum of a normal mixture's likelihood that a start leads to.

EM (Dempster, Laird and Rubin, 1977) is safe far from a maximum, but needs thousands of steps once
components overlap. So a few EM steps are followed by Newton's, damped as in Marquardt (1963) by the
information that labelled data would carry: with heavy damping a step is a short EM step.
"""

import math

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.compiling import kernel
from gofcore.distributions.mixture.derivatives import BLOCK, evaluate
from gofcore.distributions.numerics.cholesky import solve

_MAX_STEPS = 400
_LEAST_WEIGHT = 1e-12
_LEAST_DAMPING = 1e-9
_MOST_DAMPING = 1e12
# Rows are padded to a multiple of this, which spares the SIMD loops their scalar remainder.
_LANES = 8


@kernel
def _gather(values: Floats, counts: Floats, halves: Floats, packed: Floats) -> int:
    """Copy a sample's distinct values, their counts and half-widths into the rows of `packed`."""
    size = 0
    for i in range(len(values)):
        if size and values[i] == packed[0, size - 1] and halves[i] == packed[2, size - 1]:
            packed[1, size - 1] += counts[i]
        else:
            packed[0, size], packed[1, size], packed[2, size] = values[i], counts[i], halves[i]
            size += counts[i] != 0
    return size


@kernel
def sd_floors(values: Floats, counts: Floats, halves: Floats) -> Floats:
    """Return the least sd allowed in each sample; an array with one row is shared by all.

    It is 1/25 of the shortest stretch that holds a tenth of the distinct values (six at least),
    which is 1% of the sd for normal data. Ties cannot lower it, and far-apart groups cannot raise
    it. It is at least half the least gap between exact values, or a quarter of a cell.
    """
    floors = np.empty(max(len(values), len(counts)))
    packed = np.empty((3, values.shape[1] + 1))
    for row in range(len(floors)):
        shared = row % len(values)
        size = _gather(values[shared], counts[row % len(counts)], halves[shared], packed)
        span = min(max(size // 10, 5), size - 1)
        stretch = gap = half = np.inf
        for i in range(size):
            half = min(half, packed[2, i])
            if i >= 1:
                gap = min(gap, packed[0, i] - packed[0, i - 1])
            if i >= span:
                stretch = min(stretch, packed[0, i] - packed[0, i - span])
        floors[row] = max(stretch / 25, (half if half > 0 else gap) / 2)
    return floors


@kernel
def _rescale_weights(theta: Floats, free: Flags) -> None:
    """Make the free weights add up to what the fixed ones leave."""
    room, total = 1.0, 0.0
    for j in range(0, len(theta), 3):
        if free[j]:
            theta[j] = max(theta[j], _LEAST_WEIGHT)
            total += theta[j]
        else:
            room -= theta[j]
    for j in range(0, len(theta), 3):
        if free[j]:
            theta[j] *= room / total


@kernel
def _em_step(theta: Floats, free: Flags, gradient: Floats, n: float, floors: Floats) -> None:
    """Update `theta`. The gradient holds each component's share of Σ 1, Σ z and Σ (z² - 1)."""
    for j in range(0, len(theta), 3):
        share = gradient[j]
        if free[j]:
            theta[j] = share / n
        if share > n * _LEAST_WEIGHT:
            shift = gradient[j + 1] / share if free[j + 1] else 0.0
            theta[j + 1] += theta[j + 2] * shift
            if free[j + 2]:
                variance = max(1 + gradient[j + 2] / share - shift * shift, 0.0)
                theta[j + 2] = max(theta[j + 2] * math.sqrt(variance), floors[j // 3])
    _rescale_weights(theta, free)


@kernel
def _newton_step(
    theta: Floats,
    free: Flags,
    gradient: Floats,
    information: Floats,
    n: float,
    floors: Floats,
    damping: float,
    trial: Floats,
) -> float:
    """Fill `trial` and return the gain it promises; -1 if the step needs more damping."""
    size = len(theta)
    shares = room = 0.0
    for j in range(0, size, 3):
        if free[j]:
            shares += gradient[j]
            room += theta[j]
    # Lagrange's multiplier for the sum of the free weights.
    multiplier = shares / room if room > 0 else 0.0
    system, sides = np.zeros((size, size)), np.zeros((4, size))
    step, normal, score, metric = sides[0], sides[1], sides[2], sides[3]
    for i in range(size):
        j, kind = i - i % 3, i % 3
        on_floor = kind == 2 and theta[i] <= floors[j // 3] and gradient[i] < 0
        if not free[i] or on_floor:
            system[i, i] = 1.0
            continue
        normal[i] = theta[i] if kind == 0 else 0.0
        step[i] = score[i] = gradient[i] - multiplier * normal[i]
        metric[i] = damping * max(gradient[j], n * theta[j]) * (2 if kind == 2 else 1)
        for m in range(i + 1):
            if metric[m] > 0:
                # The second term changes no step that keeps the sum, and keeps the matrix definite.
                system[i, m] = information[i, m] + n * normal[i] * normal[m]
        system[i, i] += multiplier * normal[i] + metric[i]
    if not solve(system, sides[:2]):
        return -1.0
    excess = leverage = gain = 0.0
    for j in range(0, size, 3):
        excess += theta[j] * step[j]
        leverage += theta[j] * normal[j]
    for i in range(size):
        if leverage > 0:
            step[i] -= normal[i] * excess / leverage
        if not abs(step[i]) <= 1:
            return -1.0
        gain += step[i] * (score[i] + metric[i] * step[i]) / 2
    for j in range(0, size, 3):
        trial[j] = theta[j] * math.exp(step[j])
        trial[j + 1] = theta[j + 1] + theta[j + 2] * step[j + 1]
        floor = floors[j // 3] if free[j + 2] else 0.0
        trial[j + 2] = max(theta[j + 2] * math.exp(step[j + 2]), floor)
    _rescale_weights(trial, free)
    return max(gain, 0.0)


@kernel
def _maximise_one(
    values: Floats,
    counts: Floats,
    halves: Floats,
    theta: Floats,
    free: Flags,
    floors: Floats,
    em_steps: int,
    tolerance: float,
) -> float:
    """Move `theta` to a maximum, and return the log-likelihood there."""
    size = len(theta)
    n = net = widest = 0.0
    for i in range(len(values)):
        n += max(counts[i], 0.0)
        net += counts[i]
        widest = max(widest, halves[i])
    terms, work = np.empty((size // 3, 7, BLOCK)), np.empty((4, BLOCK))
    trial = np.empty(size)
    gradient, next_gradient = np.empty(size), np.empty(size)
    information, next_information = np.empty((size, size)), np.empty((size, size))
    loglik = 0.0
    for done in range(em_steps + 1):
        if done:
            _em_step(theta, free, gradient, n, floors)
        loglik = evaluate(values, counts, halves, widest, theta, gradient, information, terms, work)
    damping = 1e-3
    for _ in range(_MAX_STEPS):
        gain = -1.0
        while gain < 0 and damping < _MOST_DAMPING:
            gain = _newton_step(theta, free, gradient, information, n, floors, damping, trial)
            if gain < 0:
                damping *= 2
        # A small promise shows convergence only if damping is not what made it small.
        if gain < tolerance * min(1.0, 1e-4 / damping):
            if gain >= 0:
                for i in range(size):
                    theta[i] = trial[i]
            break
        reached = evaluate(
            values, counts, halves, widest, trial, next_gradient, next_information, terms, work
        )
        kept = (reached - loglik) / gain
        if kept > 0:
            for i in range(size):
                theta[i] = trial[i]
            loglik = reached
            gradient, next_gradient = next_gradient, gradient
            information, next_information = next_information, information
        if kept > 0.7:
            damping = max(damping / 5, _LEAST_DAMPING)
        elif not kept > 0.2:
            damping = max(damping * 4, 1e-6)
    return loglik - net * math.log(2 * math.pi) / 2


@kernel
def maximise(
    values: Floats,
    counts: Floats,
    halves: Floats,
    theta: Floats,
    free: Flags,
    floors: Floats,
    em_steps: int,
    tolerance: float,
) -> Floats:
    """Move each row of `theta` to a maximum, and return the log-likelihoods.

    Row by row, the samples are `values` with `counts`, in cells of half-width `halves` (0 for exact
    values); an array with one row is shared by all. A search ends when a step promises less than
    `tolerance`. Only `free` parameters move, and no free sd goes below its entry in `floors`.
    """
    logliks = np.empty(len(theta))
    packed = np.empty((3, values.shape[1] + _LANES))
    size, centre = 0, 0.0
    for row in range(len(theta)):
        if row < max(len(values), len(counts)):
            shared = row % len(values)
            size = _gather(values[shared], counts[row % len(counts)], halves[shared], packed)
            # Centring leaves the means their precision when the data sit far from 0.
            centre = packed[0, size // 2]
            while size % _LANES:
                packed[0, size], packed[1, size] = packed[0, size - 1], 0.0
                packed[2, size] = packed[2, size - 1]
                size += 1
            for i in range(size):
                packed[0, i] -= centre
        start, least = theta[row], floors[row]
        for j in range(0, len(start), 3):
            start[j + 1] -= centre
            if free[j + 2]:
                start[j + 2] = max(start[j + 2], least[j // 3])
        _rescale_weights(start, free)
        sample = packed[0, :size], packed[1, :size], packed[2, :size]
        logliks[row] = _maximise_one(*sample, start, free, least, em_steps, tolerance)
        for j in range(0, len(start), 3):
            start[j + 1] += centre
    return logliks
