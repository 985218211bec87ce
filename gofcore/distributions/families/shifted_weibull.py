"""The Weibull family with a threshold."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.families.exponential import ShiftedExponential
from gofcore.distributions.families.extremes import Gev
from gofcore.distributions.families.positive import Weibull
from gofcore.distributions.families.thresholds import THRESHOLD
from gofcore.distributions.family import Equivalent, assemble, at_limit, columns
from gofcore.distributions.moving_end import MovingEnd
from gofcore.distributions.numerics import hazard_cells
from gofcore.recording.batch import Batch

_MAX_SHAPE = 1e7
_WEIBULL, _EXPONENTIAL = Weibull(), ShiftedExponential()


class _BoundedGev(Gev):
    """The law of -X. In its parameters, the likelihood has no long ridge at large shapes."""

    most_guessed = -0.05

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        super().adjust(axes, batch, theta)
        axes.limit(2, axes.limits[0, :, 2], -1 / _MAX_SHAPE)


_MIRROR = _BoundedGev()


def _to_mirror(theta: Floats) -> Floats:
    threshold, scale, shape = theta.T
    return np.column_stack([-threshold - scale, scale / shape, -1 / shape])


def _from_mirror(theta: Floats) -> Floats:
    location, scale, shape = theta.T
    return np.column_stack([scale / shape - location, -scale / shape, -1 / shape])


class ShiftedWeibull(MovingEnd):
    name, title = "shifted_weibull", "shifted Weibull"
    use = "lifetimes or strengths with a guaranteed minimum"
    parameters = (
        THRESHOLD,
        Weibull.parameters[1],
        replace(Weibull.parameters[0], limit=_MAX_SHAPE),
    )
    example = (10.0, 5.0, 2.5)
    end_parameters, shape_sizes = (0,), (0.01, _MAX_SHAPE)
    hazard = hazard_cells.POWER
    ends = (0, None)
    warm_start = True

    @staticmethod
    def _unit(shape: Floats) -> Floats:
        return np.concatenate([shape, np.ones(shape.shape)], axis=1)

    def _logpdf(self, z: Floats, shape: Floats) -> Floats:
        return np.where((z == 0) & (shape == 1), 0.0, _WEIBULL.logpdf(z, self._unit(shape)))

    def _tails(self, z: Floats, shape: Floats) -> tuple[Floats, Floats]:
        return _WEIBULL.cdf_sf(z, self._unit(shape))

    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        return _WEIBULL.log_cdf_sf(self.standardised(x, theta), self._unit(theta[:, 2:]))

    def _ppf(self, u: Floats, shape: Floats) -> Floats:
        return _WEIBULL.ppf(u, self._unit(shape))

    def _isf(self, v: Floats, shape: Floats) -> Floats:
        return _WEIBULL.isf(v, self._unit(shape))

    def _derivatives(self, z: Floats, shape: Floats) -> tuple[Floats, ...]:
        logs = np.log(z)
        scaled = shape * logs
        power = np.exp(scaled)
        by_shape = scaled * (1 - power)
        return (
            np.log(shape) + scaled - logs - power,
            (shape - 1 - shape * power) / z,
            (1 - shape) * (1 + shape * power) / (z * z),
            1 + by_shape,
            shape * (1 - power * (1 + scaled)) / z,
            by_shape - scaled * scaled * power,
        )

    def with_end(self, theta: Floats, j: int, end: Floats) -> Floats:
        return np.column_stack([end, theta[:, 1:]])

    def steepness(self, theta: Floats) -> Floats:
        return 1 / theta[:, 2]

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        least, spread = batch.values[:, :1], summaries.spread(batch)
        gap = np.nan_to_num(fixed[2], nan=2.0) * spread / 10
        if not np.isnan(fixed[1]):
            centre = summaries.quantile(batch, 0.6)
            gap = np.maximum(least - (centre - fixed[1]), np.minimum(spread, fixed[1]) / 20)
        logs = summaries.packed(_WEIBULL.base_batch(summaries.shifted(batch, gap - least)))
        gumbel = _WEIBULL.base.guess(logs, _WEIBULL.to_base(fixed[None, :0:-1])[0])
        shape, scale = columns(_WEIBULL.from_base(gumbel))
        return assemble(fixed, [least - gap, scale, shape])

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        narrowing = 1 / np.maximum(theta[:, 2], 1)
        axes.set_axis(0, theta[:, 1] * narrowing)
        axes.set_axis(1, narrowing)
        axes.set_axis(2, 0.5)

    def corrected(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats:
        theta = super().corrected(batch, fixed, theta)
        if batch.exact and np.isnan(fixed[0]) and fixed[2] != 1:
            # Far from 0, the gap below the smallest value can be lost in rounding.
            least = summaries.packed(batch).values[:, 0]
            theta[:, 0] = np.minimum(theta[:, 0], np.nextafter(least, -np.inf))
        return theta

    def equivalent(self, batch: Batch, fixed: Floats) -> Equivalent | None:
        if not np.isnan(fixed[0]):
            return Equivalent(
                _WEIBULL,
                summaries.shifted(batch, -fixed[0]),
                lambda theta: theta[:, :0:-1],
                lambda theta: np.insert(theta[:, ::-1], 0, fixed[0], axis=1),
            )
        if fixed[2] == 1:
            return Equivalent(
                _EXPONENTIAL,
                batch,
                lambda theta: theta[:, :2],
                lambda theta: np.insert(theta, 2, 1.0, axis=1),
            )
        return None

    def regular_form(self, batch: Batch, fixed: Floats) -> Equivalent:
        if not np.isnan(fixed).all():
            return super().regular_form(batch, fixed)
        return Equivalent(_MIRROR, summaries.mirrored(batch), _to_mirror, _from_mirror)

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        if np.isnan(fixed).all() and theta[0, 2] > _MAX_SHAPE / 2:
            yield at_limit(
                "The data is more skewed to the left than any Weibull distribution, so the "
                "likelihood keeps rising as the threshold falls, and has no maximum. The shape "
                "was stopped at ten million. The fitted curve is the limit, a mirrored Gumbel "
                "distribution, but its three parameters mean nothing on their own."
            )
