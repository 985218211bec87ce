"""The von Mises family, for angles and for times of day.

Its CDF runs for one turn from the direction opposite its mean. Each sample is cut open there too,
at its own fit, so no statistic depends on where the data's zero lies.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from gofcore import checks
from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Family, Parameter, assemble, given
from gofcore.distributions.numerics.integrals import both_cdf_sf
from gofcore.distributions.numerics.inversion import inverted, splined
from gofcore.recording.batch import Batch

_LEAST, _MOST = 1e-6, 1e12
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# The Fourier series of the CDF is used up to this concentration, and down to this tail.
_SERIES, _FAR = 200.0, 1e-5


class VonMises(Family):
    name, title = "von_mises", "von Mises"
    use = "directions and times of day, which go round in a circle"
    parameters = (
        Parameter("mean", meaning="the mean direction", role="location"),
        Parameter("concentration", 0, meaning="near 0 is even; if large, 1 / variance in radians"),
    )
    example = (1.0, 3.0)
    is_closed = is_equivariant = True
    closed_form, ridge_steps = True, 30

    def __init__(self, period: float = math.tau) -> None:
        self.period = self.turn = period

    def options(self) -> dict[str, Any]:
        return {"period": self.turn}

    def defaults(self) -> dict[str, float]:
        return {"period": math.tau}

    def with_options(self, options: Mapping[str, Any]) -> Family:
        return VonMises(checks.number("period", options.get("period", math.tau), 1e-50, 1e50))

    def _angles(self, x: Floats, theta: Floats) -> Floats:
        return (x - theta[:, :1]) * (math.tau / self.turn)

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        """The density goes round, so the likelihood needs no cut."""
        kappa, half = theta[:, 1:], np.sin(self._angles(x, theta) / 2)
        logs = -2 * kappa * half * half - np.log(self.turn * special.i0e(kappa))
        return np.where(np.isinf(x), -np.inf, logs)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        angles = self._angles(x, theta)
        kappa = np.broadcast_to(theta[:, 1], len(angles)).copy()
        tail = _beyond(np.minimum(np.abs(angles), math.pi), kappa, special.i0e(kappa))
        return both_cdf_sf(tail, angles > 0)

    def log_cells(self, low: Floats, high: Floats, theta: Floats) -> Floats:
        """A cell is moved by whole turns to lie around the mean, and may reach across the cut."""
        shift = self.turns(low / 2 + high / 2, theta)
        low, high = low - shift, high - shift
        logs = super().log_cells(low, high, theta)
        first, last = self.support(theta)
        is_across = ((low < first) | (high > last)) & np.isfinite(high - low)
        if (some := np.flatnonzero(is_across.any(axis=0))).size:
            below = self.cdf_sf(high[:, some] - self.turn, theta)[0]
            above = self.cdf_sf(low[:, some] + self.turn, theta)[1]
            rest = np.where(is_across[:, some], below + above, 0)
            logs[:, some] = np.logaddexp(logs[:, some], np.log(rest))
        return logs

    def turns(self, x: Floats, theta: Floats) -> Floats:
        """Return the whole turns to take off values to bring them nearest to the mean."""
        turns = np.floor((x - theta[:, :1]) / self.turn + 0.5)
        return self.turn * np.where(np.isfinite(turns), turns, 0)

    def arranged(self, batch: Batch, theta: Floats) -> Batch:
        shift = self.turns(batch.values, theta)
        if not shift.any():
            return batch
        order = np.argsort(batch.values - shift, axis=1, kind="stable")
        counts = None if batch.counts is None else np.take_along_axis(batch.counts, order, axis=1)
        found = batch.mapped(lambda part: np.take_along_axis(part - shift, order, axis=1), counts)
        if counts is not None and not batch.exact:
            # The cell on the old cut came in two parts.
            same = np.abs(np.diff(found.values, axis=1)) < 1e-9 * self.turn
            for j in np.flatnonzero(same.any(axis=0))[::-1]:
                counts[:, j] += counts[:, j + 1] * same[:, j]
                counts[:, j + 1] *= ~same[:, j]
        return found

    @splined
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        # The law lies between the normal of the same curvature at the mean, and the even one.
        scores, kappa = special.ndtri(u), theta[:, 1:]
        even = (u - 0.5) * math.tau
        least = np.abs(u - 0.5) * math.tau * special.i0e(kappa)
        most = np.minimum(np.abs(even), 2 * (np.abs(scores) + 1) / np.sqrt(kappa))
        brackets = np.sign(even) * np.stack([np.where(np.isinf(scores), most, least), most])
        return inverted(self, scores, theta, theta[:, :1] + brackets * (self.turn / math.tau))

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return -self.ppf(v, theta * np.array([-1, 1]))

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        angles = np.sort(rng.vonmises(0.0, theta[:, 1:], (size, n)), axis=1)
        return theta[:, :1] + angles * (self.turn / math.tau)

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        return theta[:, :1] - self.turn / 2, theta[:, :1] + self.turn / 2

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        # Of the means that differ by whole turns, take the one nearest to the median.
        middle = summaries.quantile(batch, 0.5)
        angles = self._angles(batch.values, middle)
        turned = np.arctan2(*(summaries.mean(batch, f(angles)) for f in (np.sin, np.cos)))
        mean = given(fixed[0], middle + turned * (self.turn / math.tau))
        half = np.sin(self._angles(batch.values, mean) / 2)
        one_cell = ((batch.high - batch.low)[:, :1] * (math.tau / self.turn)) ** 2 / 100
        spread = np.maximum(2 * summaries.mean(batch, half, half), one_cell)
        return assemble(fixed, [mean, _concentration(spread)])

    def is_stable(self, batch: Batch, theta: Floats) -> bool:
        """With little concentration, a sample's mean direction may lie anywhere."""
        return bool(theta[0, 1] ** 2 * batch.n > 100)

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        axes.set_axis(0, self.turn / math.tau / np.sqrt(1 + theta[:, 1]))
        axes.limit(1, _LEAST, _MOST)


def _concentration(spread: Floats) -> Floats:
    """Solve 1 − I₁(κ) / I₀(κ) = spread, from the start of Banerjee and others (2005)."""
    length = (1 - spread).clip(_LEAST / 2)
    kappa = length * (2 - length * length) / (spread * (1 + length))
    for _ in range(4):
        ratio = special.i1e(kappa) / special.i0e(kappa)
        step = (length - ratio) / (1 - ratio * ratio - ratio / kappa)
        kappa = np.where(spread < 1e-4, 0.5 / spread + 0.25, kappa + step)
    return kappa.clip(_LEAST, _MOST)


@kernel
def _beyond(angles: Floats, kappa: Floats, scaled_i0: Floats) -> Floats:
    """Return the probability between each angle and π."""
    found = np.zeros(angles.shape)
    for row in range(len(angles)):
        k = kappa[row]
        if k <= _SERIES:
            _by_series(angles[row], k, found[row])
        for i in range(angles.shape[1]):
            # Open limits all lie at the cut, which is often far out.
            if i and angles[row, i] == angles[row, i - 1]:
                found[row, i] = found[row, i - 1]
            elif not found[row, i] > _FAR:
                found[row, i] = _by_quadrature(angles[row, i], k) / scaled_i0[row]
    return found


@kernel
def _by_series(angles: Floats, k: float, found: Floats) -> None:
    """Sum the sines by Clenshaw's recurrence, for all the angles side by side."""
    # I_j / (j π I_0), by the ratios' backward recurrence.
    terms, ratio = np.empty(int(14 + 9 * math.sqrt(k))), 0.0
    for j in range(len(terms) + 20, 0, -1):
        ratio = 1 / (2 * j / k + ratio)
        if j <= len(terms):
            terms[j - 1] = ratio
    terms = np.cumprod(terms) / (np.arange(1, len(terms) + 1) * math.pi)
    cosines, last, before = np.empty(len(angles)), np.zeros(len(angles)), np.zeros(len(angles))
    for i in range(len(angles)):
        found[i], cosines[i] = math.sin(angles[i]), math.cos(angles[i])
    for term in terms[::-1]:
        for i in range(len(angles)):
            before[i] = term + 2 * cosines[i] * last[i] - before[i]
        last, before = before, last
    for i in range(len(angles)):
        found[i] = 0.5 - angles[i] / math.tau - last[i] * found[i]


@kernel
def _by_quadrature(angle: float, k: float) -> float:
    """Return a far tail, times the scaled I₀(κ)."""
    stop = 2 * math.asin(math.sqrt(min(math.sin(angle / 2) ** 2 + 18 / k, 1.0)))
    half, tail = (stop - angle) / 2, 0.0
    for j in range(len(_NODES)):
        sine = math.sin((angle + half * (1 + _NODES[j])) / 2)
        tail += _WEIGHTS[j] * math.exp(-2 * k * sine * sine)
    return float(tail * half / math.tau)


class VonMisesTurn(VonMises):
    """Values lie within a turn from `start`, along which limits have their usual sense.

    The data decide that turn, so it is no part of the name.
    """

    # The mean moves no end, so the solver must not shift the sample along with it.
    parameters = (replace(VonMises.parameters[0], role="shape"), VonMises.parameters[1])
    # On a turn that stays put, these are as for any law on a range.
    isf, support, arranged = Family.isf, Family.support, Family.arranged

    def __init__(self, period: float, start: float) -> None:
        super().__init__(period)
        self.circle, self.domain = VonMises(period), (start, start + period)

    def _identity(self) -> tuple[object, ...]:
        return self.circle._identity()

    def _at_start(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the whole turns from the mean's own to the start, and the two tails there."""
        start = np.full((1, 1), self.domain[0])
        shift = self.turns(start, theta)
        return shift, *self.circle.cdf_sf(start - shift, theta)

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        is_inside = (x >= self.domain[0]) & (x <= self.domain[1])
        return np.where(is_inside, self.circle.logpdf(x, theta), -np.inf)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        shift, before, onward = self._at_start(theta)
        y = x.clip(*self.domain) - shift
        is_round = y > theta[:, :1] + self.turn / 2
        below, above = self.circle.cdf_sf(y - self.turn * is_round, theta)
        # Each difference comes from the tails that are small there.
        gone = np.where(before < onward, below - before, onward - above)
        left = np.where(before < onward, before - below, above - onward)
        below = np.where(is_round, onward + below, gone).clip(0, 1)
        above = np.where(is_round, left, above + before).clip(0, 1)
        is_before, is_after = x <= self.domain[0], x >= self.domain[1]
        is_outside = is_before | is_after
        return np.where(is_outside, is_after, below), np.where(is_outside, is_before, above)

    def log_cells(self, low: Floats, high: Floats, theta: Floats) -> Floats:
        low, high = np.broadcast_arrays(low.clip(*self.domain), high.clip(*self.domain))
        return np.where(low < high, self.circle.log_cells(low, high, theta), -np.inf)

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        shift, before, onward = self._at_start(theta)
        is_round = u > onward
        x = self.circle.ppf(np.where(is_round, u - onward, before + u).clip(0, 1), theta)
        inside = (x + shift + self.turn * is_round).clip(*self.domain)
        return np.where(u <= 0, self.domain[0], np.where(u >= 1, self.domain[1], inside))

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        start = self.domain[0]
        return np.sort(start + (self.circle.draw(rng, theta, size, n) - start) % self.turn, axis=1)
