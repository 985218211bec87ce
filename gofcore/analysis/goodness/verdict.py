"""The verdict in words: whether the model is rejected, and where and how the data depart."""

import math
from functools import partial

import numpy as np

from gofcore import formatting
from gofcore.advice import OTHER_FAMILIES, Advice, Remedy, joined
from gofcore.analysis.file_units import file_position, file_positions, is_logged
from gofcore.analysis.fit import suitability
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.shares import shares_phrase, shares_sentence
from gofcore.arrays import Floats, Ints
from gofcore.calibration.source import Held
from gofcore.distributions.cdf_function import CdfFunction
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import STANDARD_UNIFORM
from gofcore.distributions.shares import Shares
from gofcore.methods.departures import Departure, strongest
from gofcore.recording.detection.dependence import WALK
from gofcore.recording.incomplete.kinds import Classes
from gofcore.recording.observed import Observed
from gofcore.recording.ordering import AS_SERIAL

# A second departure is named if its strength is _NOTABLE, and _COMPARABLE times the first's.
_NOTABLE, _COMPARABLE = 1.0, 0.5
# The worst of many stretches overstates its departure. The sentence says so when the real part is
# estimated at under _MOSTLY_REAL, and never puts that part below _LEAST_REAL.
_MOSTLY_REAL, _LEAST_REAL = 0.85, 0.2
_NAMED_VALUES = 3
# A value is an outlier when fewer than this share of the model's samples reach so far.
_OUTLYING = 1e-4
# It must also lie _APART scales beyond an exponential tail fitted to the next _TAIL values.
_APART, _TAIL = 5, 15
_FEW_INDEPENDENT = 20


def model_phrase(model: Model) -> str:
    """Name a model in a sentence: "a normal distribution with mean 71 and sd 14"."""
    if isinstance(model.family, Shares):
        return shares_phrase(model.family)
    if isinstance(model.family, CdfFunction):
        return "the given distribution function"
    if model.family.name == "scipy.rv_histogram" and model.template.tolist() == [0, 1]:
        return "the given histogram"
    if str(model) == STANDARD_UNIFORM:
        return "a uniform distribution on 0 to 1"
    title = model.family.title
    noun = title if model.family.components else f"{title} distribution"
    article = "an" if title[0] in "aeio" else "a"
    fixed = [f"{name} {formatting.number(value, 6)}" for name, value in model.fixed]
    article = "the earlier fit of " * isinstance(model, Held) + article
    return f"{article} {noun}" + (f" with {formatting.listing(fixed, 6)}" if fixed else "")


def fit_phrase(fit: Fit) -> str:
    """Name a fit's model with what it is of and given: "a normal distribution given species"."""
    logs = " of the logarithms" * is_logged(fit.observed)
    return f"{model_phrase(fit.model)}{logs}{_fitted_ends(fit)}{fit.condition}"


def _fitted_ends(fit: Fit) -> str:
    """Say where a bounded family's ends were put, since the values can never lie beyond those."""
    family = fit.model.family
    names = [family.parameters[j].name for j in family.ends if j is not None]
    ends = [fit.params[name] for name in names if name in fit.model.free and len(names) == 2]
    if not ends:
        return ""
    spread = float(np.ptp(fit.observed.values))
    places = formatting.listing([formatting.position(end, spread) for end in ends])
    link, noun = "and" if fit.model.fixed else "with", "ends" if ends[1:] else "an end"
    return f" {link} {noun} fitted at {places}"


def verdict_sentence(fit: Fit, pvalue: float, alpha: float) -> str:
    """Say in one sentence what the verdict's p-value shows at level `alpha`."""
    if isinstance(fit.model.family, Shares):
        return shares_sentence(fit.model.family, fit.counts, pvalue, alpha)
    phrase, p = fit_phrase(fit), formatting.p_equals(pvalue)
    if pvalue > alpha:
        level = formatting.percent(alpha)
        return joined(f"No evidence against {phrase} at the {level} level ({p}).", weakness(fit))
    return f"{phrase[0].upper()}{phrase[1:]} is rejected ({p}): {_how(fit)}."


def if_serial(pvalue: float, serial_pvalue: float, alpha: float) -> str:
    """Say so if the outcome at `alpha` changes when serial dependence is allowed for."""
    if (pvalue <= alpha) == (serial_pvalue <= alpha):
        return ""
    change = "the rejection disappears" if serial_pvalue > alpha else "the model is rejected"
    return Advice(
        f"This assumes independent rows, but they depend on their neighbours, and {change} when "
        f"that is allowed for ({formatting.p_equals(serial_pvalue)}).",
        [AS_SERIAL],
    )


def named_departures(fit: Fit) -> list[Departure]:
    """Return the stretches that the sentence of a rejection names."""
    if fit.observed.labels or len(_impossible(fit)):
        return []
    found = strongest(fit.observed, fit.model.family, fit.theta)
    best = max((d.strength for d in found), default=0.0)
    rival = max((d.strength for d in found if not d.is_spike), default=0.0)
    return [d for d in found if d.strength >= min(best, max(_NOTABLE, _COMPARABLE * rival))]


def outlier_warnings(fit: Fit) -> list[str]:
    """Name the few values, if any, that are far beyond the model's reach but inside its support."""
    observed = fit.observed
    with np.errstate(all="ignore"):
        ends = np.unique(np.r_[0 : _NAMED_VALUES + 1, -_NAMED_VALUES - 1 : 0] % observed.n)
        known = observed.known
        low, high = known.low[ends], known.high[ends]
        family, theta = fit.in_window.model.family, fit.theta
        tail = np.minimum(family.cdf(high[None], theta), family.cdf_sf(low[None], theta)[1])[0]
        first, last = (end.item() for end in family.support(theta))
    far = ends[(tail * observed.n < _OUTLYING) & (high > first) & (low < last)]
    if not 0 < len(far) <= _NAMED_VALUES:
        return []
    # The end of a long tail is no outlier, and the verdict's sentence names it already.
    top, bottom = far[far >= observed.n / 2], far[far < observed.n / 2]
    sides = ((top, observed.values[::-1]), (bottom, observed.values))
    far = np.sort([i for side, values in sides if _stand_apart(values, len(side)) for i in side])
    if not len(far):
        return []
    adjusted = f"Adjusted to {fit.row_phrase}, " if fit.conditional else ""
    verb, pronoun = ("is", "it") if len(far) == 1 else ("are", "them")
    text = (
        f"{adjusted}{_named(observed, far)} {verb} far beyond what the model produces, which alone "
        f"can cause a rejection. Check {pronoun} for a recording error, or "
        "try a family with heavier tails."
    )
    return [Advice(text, [Remedy("Look at the rows", {"page": "data"}), OTHER_FAMILIES])]


def _stand_apart(values: Floats, count: int) -> bool:
    """Say whether any of the first sorted values lies far beyond the tail that the next ones form.

    In an exponential tail, the k-th gap from the end is about one scale over k.
    """
    gaps = np.abs(np.diff(values[: count + min(_TAIL, len(values) // 2) + 1]))
    scales = gaps * np.arange(1, len(gaps) + 1)
    return bool(
        count and len(gaps) > count and scales[:count].max() > _APART * scales[count:].mean()
    )


def weakness(fit: Fit) -> str:
    """Say so if dependence leaves so little to go on that finding no misfit means little."""
    if fit.serial is None or any(each.kind == WALK for each in fit.observed.concerns):
        return ""
    worth = fit.observed.n / fit.serial.inflation
    if worth > min(_FEW_INDEPENDENT, fit.observed.n / 3):
        return ""
    return (
        f"The rows depend so much on their neighbours that they tell about as much as "
        f"{max(round(worth), 2)} independent values, so only a gross misfit would show."
    )


def _how(fit: Fit) -> str:
    observed = fit.observed
    if len(outside := _impossible(fit)):
        return f"it cannot produce {_named(observed, outside)}"
    told = named_departures(fit)
    if not told:
        return "the values follow it more closely, or more evenly, than chance allows"
    best = max(departure.strength for departure in told)
    clauses = [_clause(departure, observed, lead=not i) for i, departure in enumerate(told)]
    opening = "there are" if best > 0 else "the misfit is spread thinly; at its clearest there are"
    opening = f"adjusted to {fit.row_phrase}, {opening}" if fit.conditional else opening
    return f"{opening} {formatting.listing(clauses)}{_discount(told)}"


def real_share(told: list[Departure]) -> float:
    """Return how much of the named gaps the sentence says is real: a multiple of 0.1."""
    gaps = [abs(departure.count - departure.expected) for departure in told]
    real = float(np.average([departure.real for departure in told], weights=gaps))
    return 1.0 if real >= _MOSTLY_REAL else max(round(real, 1), _LEAST_REAL)


def _discount(told: list[Departure]) -> str:
    if (real := real_share(told)) == 1:
        return ""
    difference = "differences are" if len(told) > 1 else "difference is"
    return (
        f"; some of that is chance, and the real {difference} probably about "
        f"{formatting.percent(real)} as large"
    )


def _impossible(fit: Fit) -> Ints:
    if isinstance(fit.model, Held):
        return np.empty(0, dtype=np.int64)  # An earlier fit's end points are only estimates.
    observed = fit.observed
    first, last = (end.item() for end in fit.model.family.support(fit.theta))
    return np.flatnonzero(suitability.outside_range(fit.model.family, observed, first, last))


def _clause(departure: Departure, observed: Observed, *, lead: bool) -> str:
    spread = min(_spread(observed), 10 * (departure.high - departure.low) or math.inf)
    low, high = file_positions(observed, (departure.low, departure.high), spread)
    first, last = (formatting.amount(end, observed.unit) for end in (low, high))
    surplus = departure.count > departure.expected
    closed = departure.closed
    if math.isinf(departure.low):
        where = f"at or below {last}" if closed else f"below {last}"
    elif math.isinf(departure.high):
        where = f"at or above {first}" if closed else f"above {first}"
    else:
        where = f"equal to {first}" if low == high else f"between {low} and {last}"
    expected = departure.expected
    wanted = "almost none" if expected < 0.01 else formatting.number(expected, 2)
    counts = f"{departure.count:,} seen, {wanted} expected"
    if observed.recording.censors and not isinstance(observed.recording, Classes):
        counts = f"an estimated {departure.count:,}, {wanted} expected"
    elif surplus and departure.count <= _NAMED_VALUES:
        rows = [str(row) for row in observed.rows[departure.first : departure.stop]]
        counts += f"; row{'s' * (len(rows) > 1)} {formatting.listing(rows)}"
    return f"too {'many' if surplus else 'few'}{' values' * lead} {where} ({counts})"


def _spread(observed: Observed) -> float:
    values = observed.values
    return float(values[3 * observed.n // 4] - values[observed.n // 4]) or float(np.ptp(values))


def _named(observed: Observed, positions: Ints) -> str:
    write = partial(file_position, observed, spread=_spread(observed))
    return suitability.named(observed, positions, _NAMED_VALUES, write)
