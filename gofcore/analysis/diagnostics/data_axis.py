"""From the places at which a sample is tested, on the unit interval, back to the data's axis."""

import numpy as np

from gofcore.analysis.fit.result import Fit
from gofcore.arrays import Floats, Ints
from gofcore.distributions.family import quiet

NO_DATA_AXIS = (
    "Each row was truncated at a point of its own, so one probability stands for a different "
    "value in each row, and the tests have no place on the data's axis."
)


def has_data_axis(fit: Fit) -> bool:
    """Say whether one CDF maps all rows to their places."""
    known = fit.observed.incomplete
    return known is None or not known.staggered


def axis_for(fit: Fit, wanted: str) -> str:
    """Return the `wanted` axis, or "probability" if the tests have no other."""
    return wanted if has_data_axis(fit) else "probability"


def pit_maps_to_values(fit: Fit) -> bool:
    """Say whether the j-th place is that of the j-th sorted value."""
    known = fit.observed.incomplete
    if known is None:
        return True
    return bool(known.seen.all()) and not known.staggered and fit.source.pit_size == fit.observed.n


@quiet
def spread_quantiles(fit: Fit, u: Floats) -> Floats:
    """Return the model's quantiles, with a count's probability spread across its cell."""
    family = fit.model.family
    x = family.ppf(u[None], fit.theta)[0]
    if not family.discrete:
        return x
    below, through = (family.cdf(x[None] + half, fit.theta)[0] for half in (-0.5, 0.5))
    return x - 0.5 + np.clip(np.nan_to_num((u - below) / (through - below), nan=0.5), 0, 1)


@quiet
def on_data_axis(fit: Fit, index: Ints, u: Floats) -> Floats:
    """Return the places at an increasing `index` as values, given their probabilities `u`.

    A rounded value lies as far into its cell as its probability does. With no such axis, all are
    NaN.
    """
    if not has_data_axis(fit):
        return np.full(len(u), np.nan)
    model = fit.in_window
    if not pit_maps_to_values(fit):
        return spread_quantiles(model, np.clip(u, 1e-15, 1 - 1e-15))
    values = fit.observed.values[index]
    low, high = fit.observed.recording.bounds(values)
    if (low == high).all():
        return values
    if fit.model.family.discrete:
        below = model.cdf(low)
        places = low + (high - low) * (u - below) / (model.cdf(high) - below)
    else:
        places = model.model.family.ppf(u[None], fit.theta)[0]
    # Far out in a tail a cell has no probability left to tell places apart.
    return np.maximum.accumulate(np.where((places >= low) & (places <= high), places, values))
