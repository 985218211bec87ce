"""Each row's log-likelihood and its derivatives, for the continuous families that have formulas.

The derivatives are in the linked parameters, by their places in the family. Log-likelihoods leave
out what no parameter changes.
"""

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.distributions.coordinates import Link
from gofcore.distributions.families.gamma import Gamma
from gofcore.distributions.family import Family
from gofcore.distributions.location_scale import LocationScale
from gofcore.distributions.numerics.special import digamma_gap, stirling_error
from gofcore.distributions.regression.links import MOVED
from gofcore.distributions.wrappers.transformed import OnLogs
from gofcore.recording.batch import Batch

_SHAPE, _SHAPE_STEP = 2, 1e-4
# A cell of fewer scales than this has the derivatives of its middle, where its own would cancel.
_NARROW = 1e-5


#: (B, n) arrays: the value, its derivatives by parameter, and by pair with the smaller place first.
RowDerivatives = tuple[Floats, dict[int, Floats], dict[tuple[int, int], Floats]]


def has_derivatives(family: Family, term: Batch) -> bool:
    """Say whether there are formulas for these rows. Truncated rows have none."""
    if term.window is not None or isinstance(family, Gamma):
        return term.window is None and term.exact
    return isinstance(family, LocationScale | OnLogs)


def derivatives(
    family: Family, links: list[Link], term: Batch, linked: list[Floats], *, last_is_free: bool
) -> RowDerivatives:
    """Differentiate at (B, n) or (B, 1) linked parameters; by a third only if that is free."""
    if isinstance(family, Gamma):
        return _of_gamma(term.values, np.exp(linked[0]), linked[1])
    names = [each.name for each in family.parameters]
    level, spread = (None if name is None else names.index(name) for name in MOVED[family.name])
    assert level is not None
    law, ends, sign, power = family, [term.values] if term.exact else [term.low, term.high], 1, 1
    location, log_scale = linked[level], linked[level if spread is None else spread]
    if isinstance(family, OnLogs):
        # On the log scale, a scale parameter moves the location, and a power divides the scale.
        law, sign, power = family.base, family.sign, 1 if level == 0 else -1
        ends = [sign * family.forward(end) for end in ends[::sign]]
        ((shift, width),) = family.to_base(
            np.hstack([link.backward(np.zeros((1, 1))) for link in links])
        )
        location = shift + sign * location
        log_scale = np.log(width) + (np.zeros(1) if spread is None else power * log_scale)
    assert isinstance(law, LocationScale)
    inverse = np.exp(-log_scale)
    z = [(end - location) * inverse for end in ends]
    widths = np.zeros(1) if term.exact else ends[1] - ends[0]

    def terms(step: float) -> tuple[Floats, ...]:
        has_shape = len(links) > _SHAPE
        shape = links[_SHAPE].backward(linked[_SHAPE] + step) if has_shape else z[0][:, :0]
        return _standard_terms(law, z, shape, log_scale, widths)

    value, by_z, by_scale, zz, z_scale, scale_scale = terms(0.0)
    rate = -sign * inverse
    first, second = {level: rate * by_z}, {(level, level): rate * rate * zz}
    if spread is not None:
        first[spread], second[spread, spread] = -power * by_scale, scale_scale
        second[0, 1] = -power * rate * z_scale
    if last_is_free and len(links) > _SHAPE:
        # Differences go towards heavier tails, where there is always room.
        near, far = terms(_SHAPE_STEP), terms(2 * _SHAPE_STEP)
        first[_SHAPE] = (4 * near[0] - 3 * value - far[0]) / (2 * _SHAPE_STEP)
        second[_SHAPE, _SHAPE] = (value - 2 * near[0] + far[0]) / _SHAPE_STEP**2
        second[0, _SHAPE] = (near[1] - by_z) * (rate / _SHAPE_STEP)
        second[1, _SHAPE] = (by_scale - near[2]) / _SHAPE_STEP
    return value, first, second


def _standard_terms(
    law: LocationScale, z: list[Floats], shape: Floats, log_scale: Floats, widths: Floats
) -> tuple[Floats, ...]:
    """Return l and its derivatives as z is shifted (a) or stretched (b): a, b, aa, ab and bb."""
    if len(z) == 1:
        value, a, aa, *_ = law._derivatives(z[0], shape)
        ab = aa * z[0] + a
        return value - log_scale, a, a * z[0] + 1, aa, ab, ab * z[0]
    low, high = z
    is_narrow = high - low < _NARROW
    standard = np.hstack([np.zeros((len(low), 1)), np.ones((len(low), 1)), shape])
    logs = law.log_cells(low, np.where(is_narrow, low + 1, high), standard)
    _, a, b, aa, ab, bb = law.interval_terms(low, high, shape, logs)
    found = logs, a, b, aa, ab + a, bb + b
    if not is_narrow.any():
        return found
    value, *of_middles = _standard_terms(law, [low / 2 + high / 2], shape, log_scale, widths)
    value += np.where(widths > 0, np.log(widths), 0)
    return tuple(np.where(is_narrow, *two) for two in zip((value, *of_middles), found, strict=True))


def _of_gamma(x: Floats, shape: Floats, log_scale: Floats) -> RowDerivatives:
    logs = np.log(x) - (log_scale + np.log(shape))
    ratios = np.exp(logs)
    value = np.log(shape) / 2 - stirling_error(shape) - shape * (ratios - 1 - logs)
    by_shape = shape * (logs + digamma_gap(shape))
    second = {
        (0, 0): by_shape - shape * shape * special.zeta(2, shape),
        (0, 1): np.broadcast_to(-shape, x.shape),
        (1, 1): -shape * ratios,
    }
    return value, {0: by_shape, 1: shape * (ratios - 1)}, second
