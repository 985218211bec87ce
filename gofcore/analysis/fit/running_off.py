"""Fits that run off: the likelihood keeps rising as the law shrinks to a point, or spreads out.

Such a limit is no distribution, so the fit is refused. A limit that is one, as the normal is of
Student's t, serves as the fit and gets a note.
"""

import numpy as np
from scipy import special

from gofcore import formatting
from gofcore.advice import OTHER_FAMILIES, Advice
from gofcore.arrays import Floats
from gofcore.distributions.family import quiet
from gofcore.distributions.model import Model
from gofcore.distributions.regression.family import Regression
from gofcore.distributions.regression.links import MOVED
from gofcore.errors import GofError
from gofcore.recording.incomplete.rows import Rows

# Where the likelihood has no maximum, the optimiser stops about this far below its supremum.
_SHORT = 1e-3
# A density has piled up when it is this many times 1 / the distance to the next value or limit.
_PILED, _PILED_ON_ONE = 1e4, 1e30
# A median counts as within a cell up to this share of its width.
_SLACK = 0.05


def shrinking(model: Model, rows: Rows) -> str | None:
    """Say so if every row allows one same value, onto which a free law would shrink."""
    family = model.family
    if family.discrete or model.fixed or model.n_free < 2 + family.has_atom:
        return None
    kept = ~((rows.low <= 0) & (rows.high >= 0)) if family.has_atom else slice(None)
    low, high = rows.low[kept].max(initial=-np.inf), rows.high[kept].min(initial=np.inf)
    return _onto(model, low, high) if low <= high else None


@quiet
def refuse_if_run_off(model: Model, theta: Floats, rows: Rows) -> None:
    """Refuse a fit that only shows where the search stopped."""
    if reason := _has_shrunk(model, theta, rows) or _has_spread(model, theta, rows):
        raise GofError(reason)


def _has_shrunk(model: Model, theta: Floats, rows: Rows) -> str | None:
    family, is_point = model.family, rows.low == rows.high
    if isinstance(family, Regression):
        return _has_shrunk_given(model, family, theta, rows)
    low, high = rows.low.max(), rows.high.min()
    if not is_point.any():
        # Intervals that all meet at one edge determine only the probability on each side of it.
        sides = np.array([np.sum(rows.high <= low), np.sum(rows.low >= high)]) * (low == high)
        most = special.xlogy(sides, sides / max(sides.sum(), 1)).sum()
        is_split = low == high and (model.n_free < 2 or rows.truncated)
        if low <= high and not is_split and _cell_loglik(model, theta, rows) > most - _SHORT:
            return _onto(model, low, high)
        return None
    values, counts = np.unique(rows.values[is_point], return_counts=True)
    if counts.max() == 1 and is_point.all():
        return None
    marks = np.unique(np.concatenate([rows.low, rows.high, family.domain, [-np.inf, np.inf]]))
    at = marks.searchsorted(values)
    gaps = np.minimum(values - marks[at - 1], marks[at + 1] - values)
    heights = family.logpdf(values[None], theta)[0] + np.log(gaps)
    # A complete sample gets Smith's estimate, whose density may rightly be huge at tied values.
    most = np.where((counts > 1) & (rows.truncated or not is_point.all()), _PILED, _PILED_ON_ONE)
    if not (piled := (heights > np.log(most)) & np.isfinite(gaps)).any():
        return None
    worst = np.flatnonzero(piled)[counts[piled].argmax()]
    text = f"the density piles up on the value {formatting.number(values[worst], 10)} without limit"
    way_out = "If the values were rounded, give their resolution; otherwise try another family."
    return _refusal(model, text, way_out)


def _has_shrunk_given(model: Model, family: Regression, theta: Floats, rows: Rows) -> str | None:
    """Here each row has a point of its own: the median that its other columns give it."""
    size, is_point = float(np.ptp(rows.values)), rows.low == rows.high
    heights = family.logpdf(rows.values[None], theta)[0] + np.log(size)
    medians = family.ppf(np.full((1, 1), 0.5), theta)[0]
    slack = np.where(rows.seen, _SLACK * (rows.high - rows.low), 0) + 1e-6 * size
    is_within = ((medians >= rows.low - slack) & (medians <= rows.high + slack)).all()
    can_shrink = MOVED[family.name][1] in model.free and not family.discrete
    # A density with a pole at 0 is rightly high near it, so scale by the distance from the pole.
    heights = np.minimum(heights, heights + np.log((rows.values - family.domain[0]) / size))
    if not can_shrink or not (is_within or (heights[is_point] > np.log(_PILED**2)).any()):
        return None
    text = "the other columns account for the values without any spread"
    return _refusal(model, text, "Leave out a term, or observe for longer.")


def _has_spread(model: Model, theta: Floats, rows: Rows) -> str | None:
    """Rows that are each open on one side must show more values below the higher limits."""
    below = rows.low <= np.maximum(rows.first, model.family.domain[0])
    if rows.seen.any() or not (below | (rows.high >= rows.last)).all():
        return None
    limits = np.where(below, rows.high, rows.low)
    chances = special.logit(model.family.cdf(limits[None], theta))
    sides = np.array([below.sum(), (~below).sum()])
    short = special.xlogy(sides, sides / len(below)).sum() - _cell_loglik(model, theta, rows)
    is_flat = model.n_free > 1 and -_SHORT < short < _SHORT * len(below)
    if not np.ptp(limits) or not (is_flat or np.ptp(chances) < _SHORT * (len(model.fixed) > 0)):
        return None
    text = (
        "values are no more often below the high limits than below the low ones, so the spread "
        "grows without limit"
    )
    return _refusal(model, text, "Add rows with other limits, or fix the spread.")


def _cell_loglik(model: Model, theta: Floats, rows: Rows) -> float:
    if isinstance(model.family, Regression):
        start, stop = (model.family.cdf(end[None], theta) for end in (rows.low, rows.high))
        return float(np.log(stop - start).sum())
    return float(model.family.logliks(rows.batch(), theta).item())


def _onto(model: Model, low: float, high: float) -> str:
    ends = [formatting.number(end, 10) for end in (low, high)]
    place = f"the value {ends[0]}" if low == high else f"any value from {ends[0]} to {ends[1]}"
    text = f"every row allows {place}, so the data show no spread"
    return _refusal(model, text, "Record more finely, observe for longer, or fix the spread.")


def _refusal(model: Model, cause: str, way_out: str) -> str:
    text = f"{model} cannot be fitted to these values: {cause}, and the likelihood has no maximum."
    return Advice(f"{text} {way_out}", [OTHER_FAMILIES])
