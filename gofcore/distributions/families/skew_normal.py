"""The skew normal family of Azzalini (1985), whose density is 2 φ(z) Φ(shape · z)."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from gofcore.arrays import Flags, Floats
from gofcore.compiling import kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates, Link
from gofcore.distributions.family import Parameter, assemble, at_limit, given
from gofcore.distributions.location_scale import LOCATION, SCALE, LocationScale
from gofcore.distributions.numerics.elementary import exp, log
from gofcore.distributions.numerics.integrals import normal_cdf_sf, scaled_normal_tail
from gofcore.distributions.numerics.inversion import inverted, splined
from gofcore.distributions.numerics.owen import short_tail
from gofcore.distributions.numerics.special import LOG_ROOT_TAU
from gofcore.distributions.numerics.term_sums import Terms, means_by, summed
from gofcore.recording.batch import Batch

# The shape that stands for the half-normal limit, and the largest that a search goes to.
_HALF_NORMAL, _STEEPEST = 1e9, 1e4
_ROOT_2_OVER_PI, _LOG_PEAK = math.sqrt(2 / math.pi), math.log(2) - LOG_ROOT_TAU


@kernel(inline=True)
def _terms(z: float, shape: float) -> Terms:
    t = shape * z
    fall, scaled = t * t / 2, scaled_normal_tail(abs(t))
    height = exp(-fall if fall < 600 else -600.0)
    below = scaled if t < 0 else 1 - height * scaled
    logs = log(below) - (fall if t < 0 else 0.0)
    ratio = (1.0 if t < 0 else height) / below * (_ROOT_2_OVER_PI / 2)
    curvature = -ratio * (t + ratio)
    # The shape is searched for as its asinh.
    rate, score = math.sqrt(1 + shape * shape), ratio * z
    return (
        logs - z * z / 2 + _LOG_PEAK,
        shape * ratio - z,
        shape * shape * curvature - 1,
        rate * score,
        rate * (ratio + t * curvature),
        rate * rate * (z * z * curvature) + shape * score,
    )


@kernel(simd=True)
def _sums(counts: Floats, shapes: Floats, z: Floats) -> Floats:
    return summed(_terms, counts, shapes, z)


class SkewNormal(LocationScale):
    name, title = "skew_normal", "skew normal"
    use = "data on the whole line that lean a little to one side"
    parameters = (
        LOCATION,
        SCALE,
        Parameter("shape", meaning="0 is normal; above 0 the upper tail is the longer"),
    )
    example = (10.0, 2.0, 3.0)
    ridge_steps = 80
    ppf, isf = splined(LocationScale.ppf), splined(LocationScale.isf)

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        logs = _LOG_PEAK - z * z / 2 + special.log_ndtr(shape * z)
        return np.where(np.isinf(z), -np.inf, logs)

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        # Mirrored so that the lower tail is the short one. The tails at ±z add up to 2Φ(−|z|).
        leans_up = shape >= 0
        z = np.where(leans_up, z, -z)
        size = np.abs(z)
        both = 2 * normal_cdf_sf(size)[1]
        # Well up the long side, the short tail is lost beside the others.
        matters = ~(z * np.abs(shape) > 9)
        short = short_tail(np.where(matters, size, np.inf), np.abs(shape), both / 2)
        long = both - short
        below = np.where(
            z < 0,
            short,
            np.where(size < 1e-3, size * _ROOT_2_OVER_PI * (1 - size * size / 6), 1 - both) + short,
        )
        above = np.where(z < 0, 1 - short, long)
        return np.where(leans_up, below, above), np.where(leans_up, above, below)

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        # The law lies between the normal and the half-normal on the side to which it leans.
        half = np.where(shape >= 0, math.sqrt(2) * special.erfinv(u), special.ndtri(u / 2))
        scores = np.broadcast_to(special.ndtri(u), half.shape)
        standard = np.column_stack([np.zeros(len(shape)), np.ones(len(shape)), shape])
        # The short tail lies within a narrower normal's. Far beyond that, the search would stall.
        near = np.where(scores * shape < 0, scores / np.hypot(1, shape), scores)
        found = inverted(self, scores, standard, np.stack([near, half]))
        return np.where(np.isinf(scores), scores, found)

    def _isf(self, v: Floats, shape: Floats) -> Floats:
        return -self._ppf(v, -shape)

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        folded, plain = rng.standard_normal((2, size, n))
        z = (theta[:, 2:] * np.abs(folded) + plain) / np.hypot(1, theta[:, 2:])
        z.sort(axis=1)
        return self.unstandardised(z, theta)

    def means(self, batch: Batch, theta: Floats) -> Floats:
        return means_by(_sums, batch, theta[:, 2:], self.standardised(batch.values, theta))

    def _cdf_derivatives(self, z: Floats, shape: Floats, logs: Floats) -> tuple[Floats, ...]:
        rate = np.hypot(1, shape)
        by_shape = np.exp(-np.square(z * rate) / 2 - logs) / (-math.pi * rate)
        mixed, second = -by_shape * z * rate**2, -by_shape * shape * (z * z * rate + 1 / rate)
        density = np.exp(self._logpdf(z, shape) - logs)
        return density, -z * density - shape * rate * by_shape, by_shape, mixed, second

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        mean, variance = summaries.moments(batch, batch.values)
        skewness = summaries.skewness(batch, mean, variance).clip(-0.95, 0.95)
        # The mean of the standardised law over its sd; never 0, where every score vanishes.
        odds = np.copysign(np.cbrt(np.abs(skewness) * 2 / (4 - math.pi)).clip(0.1), skewness)
        lean = odds / np.hypot(1, odds) / _ROOT_2_OVER_PI
        shape = given(fixed[2], lean / np.sqrt(1 - lean * lean))
        centre = _ROOT_2_OVER_PI * shape / np.hypot(1, shape)
        scale = given(fixed[1], np.sqrt(variance / (1 - centre * centre)))
        if np.isnan(fixed[2]) and not np.isnan(fixed[0]):
            shape = np.sign(mean - fixed[0]) * np.abs(shape)
        return self.matched(batch, fixed, mean - scale * centre, scale, shape)

    def starts(self, batch: Batch, fixed: Floats) -> Iterator[Floats]:
        """Add a guess of each sign, since a search stops at the stationary point at shape 0."""
        yield from super().starts(batch, fixed)
        for shape in (-4.0, 4.0) if np.isnan(fixed[2]) else ():
            yield next(super().starts(batch, np.append(fixed[:2], shape)))

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        axes.set_axis(2, 1.0, Link(np.arcsinh, np.sinh))
        axes.basis[:, 0, 0] /= np.hypot(1, theta[:, 2] / 2).clip(max=100)
        axes.limit(2, -_STEEPEST, _STEEPEST)

    def is_regular(self, theta: Floats) -> Flags:
        # Around a shape of 0 the information is singular, and at large shapes there is a near kink.
        return (np.abs(theta[:, 2]) > 1) & (np.abs(theta[:, 2]) < 12)

    def boundary_fits(self, batch: Batch, fixed: Floats) -> list[Floats]:
        """Return the half-normal limits that start at the smallest value and end at the largest."""
        if not (batch.exact and np.isnan(fixed[[0, 2]]).all()):
            return []
        fits = []
        for end, sign in ((batch.values[:, :1], 1), (batch.values[:, -1:], -1)):
            scale = given(fixed[1], np.sqrt(summaries.mean(batch, (batch.values - end) ** 2)))
            gap = np.maximum(7 * scale / _HALF_NORMAL, 4 * np.spacing(np.abs(end)))
            fits.append(assemble(fixed, [end - sign * gap, scale, sign * _HALF_NORMAL]))
        return fits

    def nears_boundary(self, theta: Floats, n: int) -> Flags:
        return np.abs(theta[:, 2]) > 50 + 2 * n

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        if np.isnan(fixed[2]) and abs(theta[0, 2]) >= _STEEPEST / 20:
            yield at_limit(
                "The likelihood keeps rising with the size of the shape, and has no maximum. The "
                "shape was stopped where the distribution is half-normal for every purpose, with "
                "a sharp end at the data's extreme. Try gamma or pearson3 for so much skew.",
                "gamma",
                "pearson3",
            )
