"""Symmetric families on the whole line: normal, logistic, Laplace, Cauchy and Student's t."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates, near_infinity
from gofcore.distributions.family import MANY_VALUES, Derivatives, Parameter, at_limit, given
from gofcore.distributions.location_scale import LOCATION, SCALE, LocationScale, chained
from gofcore.distributions.numerics.components import STANDARD, alone, mixed_cdf_sf
from gofcore.distributions.numerics.integrals import (
    FEW_VALUES,
    both_cdf_sf,
    central_normal,
    normal_cdf_sf,
    student_cdf_sf,
)
from gofcore.distributions.numerics.inversion import splined
from gofcore.distributions.numerics.normal_scores import normal_quantiles
from gofcore.distributions.numerics.reduced_variate import reduced, reduced_sums
from gofcore.distributions.numerics.special import (
    LOG_ROOT_TAU,
    log_rising,
    logs_from_zero,
    logs_of_1_plus,
)
from gofcore.distributions.numerics.term_sums import means_by
from gofcore.recording.batch import Batch
from gofcore.remarks import Note


class Normal(LocationScale):
    name = title = "normal"
    use = "sums of many small effects, such as measurement errors"
    parameters = (
        Parameter("mean", meaning="the centre", role="location"),
        Parameter("sd", 0, meaning="the standard deviation", role="scale"),
    )
    example = (10.0, 2.0)
    closed_form = True

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        return -0.5 * z * z - LOG_ROOT_TAU

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        return normal_cdf_sf(z)

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        return normal_quantiles(u, STANDARD[:, 1:])

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        if x.size * len(theta) < FEW_VALUES:
            return super().cdf_sf(x, theta)
        return mixed_cdf_sf(central_normal, x, alone(theta))

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return normal_quantiles(u, theta)

    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        z = self.standardised(x, theta)
        return special.log_ndtr(z), special.log_ndtr(-z)

    def _derivatives(self, z: Floats, shape: Floats) -> tuple[Floats, ...]:
        return self._logpdf(z, shape), -z, np.full(z.shape, -1.0)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        mean, variance = summaries.moments(batch, batch.values)
        return self.matched(batch, fixed, mean, np.sqrt(variance))


class Logistic(LocationScale):
    name = title = "logistic"
    use = "symmetric data with tails a little heavier than normal"
    example = (10.0, 2.0)

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        inward = -np.abs(z)
        return inward - 2 * np.log1p(np.exp(inward))

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        odds = np.exp(z)
        return 1 / (1 + 1 / odds), 1 / (1 + odds)

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        return logs_from_zero(u / (1 - u))

    def _derivatives(self, z: Floats, shape: Floats) -> tuple[Floats, ...]:
        first = np.tanh(-0.5 * z)
        return (
            2 * logs_from_zero((1 + np.abs(first)) / 2) - np.abs(z),
            first,
            (first * first - 1) / 2,
        )

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        mean, variance = summaries.moments(batch, batch.values)
        return self.matched(batch, fixed, mean, np.sqrt(3 * variance) / np.pi)


class Laplace(LocationScale):
    name, title = "laplace", "Laplace"
    use = "symmetric data with a sharp peak and exponential tails"
    example = (10.0, 2.0)
    closed_form, peak = True, 0

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        return -np.abs(z) - np.log(2)

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        return both_cdf_sf(np.exp(-np.abs(z)) / 2, z > 0)

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        return np.copysign(np.log(2 * np.minimum(u, 1 - u)), u - 0.5)

    def log_cells(self, low: Floats, high: Floats, theta: Floats) -> Floats:
        if not (low < high).all():
            return super().log_cells(low, high, theta)
        low, high = np.broadcast_arrays(low, high)
        first, last = self.standardised(low, theta), self.standardised(high, theta)
        # On one side of the peak, a cell is a share of the tail at its nearer edge.
        logs = np.log(np.expm1((low - high) / theta[:, 1:2]) / -2) - np.maximum(first, -last)
        across = np.nonzero((first < 0) & (last > 0))
        logs[across] = np.log((np.expm1(first[across]) + np.expm1(-last[across])) / -2)
        return logs

    def _derivatives(self, z: Floats, shape: Floats) -> tuple[Floats, ...]:
        return self._logpdf(z, shape), -np.sign(z), np.zeros(z.shape)

    def means(self, batch: Batch, theta: Floats) -> None:
        """Give no derivatives for exact values, at each of which the likelihood has a kink."""

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        location = given(fixed[0], summaries.quantile(batch, 0.5))
        scale = summaries.mean(batch, np.abs(batch.values - location))
        return self.matched(batch, fixed, location, scale)


def _quartile_guess(batch: Batch) -> tuple[Floats, Floats]:
    """Return the median and half the interquartile range."""
    lower, median, upper = (summaries.quantile(batch, level) for level in (0.25, 0.5, 0.75))
    return median, (upper - lower) / 2


class Cauchy(LocationScale):
    name, title = "cauchy", "Cauchy"
    use = "symmetric data with tails so heavy that there is no mean"
    example = (10.0, 2.0)

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        return -np.log1p(z * z) - np.log(np.pi)

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        return both_cdf_sf(np.arctan(1 / np.abs(z)) / np.pi, z > 0)

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        return np.copysign(1 / np.tan(np.pi * np.minimum(u, 1 - u)), u - 0.5)

    def _derivatives(self, z: Floats, shape: Floats) -> tuple[Floats, ...]:
        weight = 1 / (1 + z * z)
        return np.log(weight / np.pi), -2 * z * weight, weight * (2 - 4 * weight)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        return self.matched(batch, fixed, *_quartile_guess(batch))

    def tail_index(self, theta: Floats) -> float:
        return 1.0


_KNEE, _MOST_DF, _PILING_DF = 10.0, 1e9, 0.2
_DF_LINK, _STEP = near_infinity(_KNEE), 1e-3


def _fewest_df(n: int) -> float:
    """Stay clear of df = 1 / (n - 1), below which the density can pile up on any one value."""
    return max(2 / (n - 1), 0.05)


class StudentT(LocationScale):
    """Searched in log(1 + 10 / df), in which the normal limit is an ordinary point."""

    name, title = "student_t", "Student's t"
    use = "symmetric data with heavy tails, such as financial returns"
    parameters = (
        LOCATION,
        SCALE,
        Parameter(
            "df", 0, meaning="degrees of freedom: the fewer, the heavier the tails", limit=_MOST_DF
        ),
    )
    example = (10.0, 2.0, 5.0)
    warm_start = True
    ppf, isf = splined(LocationScale.ppf), splined(LocationScale.isf)

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        return self._log_peak(shape) - (shape + 1) / 2 * logs_of_1_plus(z * z / shape)

    @staticmethod
    def _log_peak(df: Floats) -> Floats:
        return log_rising(df / 2, 0.5) - LOG_ROOT_TAU

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        return student_cdf_sf(shape, z)

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        tail = np.minimum(u, 1 - u)
        return np.copysign(np.where(tail == 0, np.inf, special.stdtrit(shape, tail)), u - 0.5)

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        return self.unstandardised(np.sort(rng.standard_t(theta[:, 2:], (size, n))), theta)

    def means(self, batch: Batch, theta: Floats) -> Floats:
        z, heaviness = self.standardised(batch.values, theta), 1 / theta[:, 2:]
        y = reduced(z * z, heaviness)
        means = means_by(reduced_sums, batch, heaviness, z, y, np.empty((0, 0)))
        means[:, [0, 6, 9]] += np.concatenate(self._peak_derivatives(heaviness), axis=1)
        # From 1 / df to its link, in which the first and second derivatives of 1 / df are equal.
        rate = heaviness + 1 / _KNEE
        means[:, 6:] *= rate
        means[:, 9:] = rate * means[:, 9:] + means[:, 6:7]
        return means

    def _derivatives(self, z: Floats, shape: Floats) -> tuple[Floats, ...]:
        """Leave out those in the shape, which `means` has."""
        weight = (shape + 1) / (shape + z * z)
        return self._logpdf(z, shape), -z * weight, weight * (1 - 2 * shape / (shape + z * z))

    def interval_score_hessian(self, batch: Batch, theta: Floats) -> Derivatives | None:
        """Only df needs differences. They go towards heavier tails, where there is always room."""
        linked = _DF_LINK.forward(theta[:, 2:]) + _STEP * np.arange(3)[:, None, None]
        here, near, far = (
            self.interval_means(batch, np.hstack([theta[:, :2], df]))
            for df in _DF_LINK.backward(linked)
        )
        first = (4 * near - 3 * here - far)[:, :3] / (2 * _STEP)
        second = (here - 2 * near + far)[:, :1] / _STEP**2
        return chained(np.hstack([here, first, second]), 0.0, theta)

    def _peak_derivatives(self, heaviness: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the log density at 0 and its two derivatives in 1 / df."""
        step = np.minimum(heaviness / 2, 1e-4 * (1 + heaviness))
        down, peak, up = self._log_peak(
            1 / np.stack([heaviness - step, heaviness, heaviness + step])
        )
        light = heaviness < 0.01
        first = np.where(light, heaviness**2 / 8 - heaviness**4 / 4 - 0.25, (up - down) / 2 / step)
        return peak, first, np.where(light, heaviness / 4, (up - 2 * peak + down) / step**2)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        median, half_range = _quartile_guess(batch)
        outer = (summaries.quantile(batch, 0.95) - summaries.quantile(batch, 0.05)) / 2
        df = given(fixed[2], 1 / np.interp(np.nan_to_num(outer / half_range), *_QUANTILE_RATIOS))
        quartile = np.interp(1 / df, _HEAVINESS, _QUARTILES)
        return self.matched(batch, fixed, median, half_range / quartile, df)

    def second_guess(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats | None:
        """A small sample can have one maximum with heavy tails and another at the normal limit."""
        if batch.n >= MANY_VALUES or not np.isnan(fixed[2]):
            return None
        heavy = self.guess(batch, np.append(fixed[:2], 1.0))
        light = np.column_stack([Normal().guess(batch, fixed[:2]), np.full(batch.size, _MOST_DF)])
        return np.where(theta[:, 2:] > _KNEE, heavy, light)

    def corrected(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats:
        """Also refuse a fit that has collapsed within one cell, whose samples would overflow."""
        is_heavy = theta[:, 2] < _PILING_DF
        if batch.edges and not batch.terms and np.isnan(fixed[1:]).all() and is_heavy.any():
            cells = summaries.packed(batch)
            widths = np.where(cells.high > cells.low, cells.high - cells.low, np.inf)
            theta[is_heavy & (theta[:, 1] < 1e-4 * widths.min(axis=1))] = np.nan
        return super().corrected(batch, fixed, theta)

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        axes.set_axis(2, 2.0, _DF_LINK)
        axes.limit(2, _fewest_df(batch.n), _MOST_DF)

    def tail_index(self, theta: Floats) -> float:
        return float(theta[0, 2])

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        fewest = _fewest_df(batch.n)
        if np.isnan(fixed[2]) and theta[0, 2] <= 1.001 * fewest:
            yield Note(
                f"df was stopped at {fewest:.2g}. With much fewer, the density can pile up on "
                "one value and the likelihood has no maximum. The values may suit a log scale "
                "better."
            )
        elif np.isnan(fixed[2]) and theta[0, 2] >= _MOST_DF / 2:
            yield at_limit(
                "The tails are no heavier than a normal distribution's, so the likelihood keeps "
                "rising with df and has no maximum. df was stopped at a billion, where Student's "
                "t is normal for every purpose. The normal family says the same with one "
                "parameter fewer.",
                "normal",
            )


_HEAVINESS = np.linspace(0.02, 2, 34)
_QUARTILES = special.stdtrit(1 / _HEAVINESS, 0.75)
_QUANTILE_RATIOS = special.stdtrit(1 / _HEAVINESS, 0.95) / _QUARTILES, _HEAVINESS
