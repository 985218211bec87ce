"""Which models could have produced a sample, and what to say of those that could not."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from gofcore import formatting
from gofcore.advice import Advice, remedies_of
from gofcore.analysis.fit.running_off import shrinking
from gofcore.analysis.fit.zeros import ways_past_ends
from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions.family import Family
from gofcore.distributions.model import Model
from gofcore.distributions.registry import USUAL
from gofcore.distributions.regression.links import families_for
from gofcore.errors import GofError
from gofcore.fitting.estimating import estimate
from gofcore.recording.batch import Batch
from gofcore.recording.observed import Observed
from gofcore.remarks import Note, Proviso

# Squares of the values, and of their differences, must stay within floating point.
_LARGEST, _SMALLEST_RANGE = 1e140, 1e-140
_LARGEST_COUNT = 1e12
_UNLIKELY = 1e-3
_SLIGHT_WINDOW, _EVENTS_A_PARAMETER = 0.01, 5


def suitable_families(observed: Observed) -> list[Family]:
    """Return the usual families of which some member could have produced the sample."""
    batch = observed.batch()
    offered = (f for f in USUAL if not observed.given or f.name in families_for(observed.given))
    return [f for f in offered if objection(Model(f), observed, batch) is None]


def objection(model: Model, observed: Observed, batch: Batch) -> str | None:
    """Say why the model cannot be fitted to the sample, if that is plain beforehand."""
    return _impossibility(model, observed) or _obstacle(model, observed, batch)


def _obstacle(model: Model, observed: Observed, batch: Batch) -> str | None:
    return model.family.obstacle(batch, model.template) or shrinking(model, observed.known)


def _impossibility(model: Model, observed: Observed) -> str | None:
    family, values = model.family, observed.values
    if family.discrete and (broken := observed.known.seen & (values != np.floor(values))).any():
        return f"{model} is for counts, and cannot produce {named(observed, broken)}."
    low, high = family.reach(model.template)
    if (outside := outside_range(family, observed, low, high)).any():
        reason = (
            f"{model} gives only values {_range(family, low, high)}, "
            f"and cannot produce {named(observed, outside)}."
        )
        if np.isin(values[outside], (low, high)).all():
            reason += " If the values were rounded, give their resolution, and it can."
            return ways_past_ends(model, observed, values[outside], reason)
        if family.name == "beta" and values[0] >= 0 and values[-1] <= 100 > high:
            remedies = {"They are percentages": {"model": "beta(low=0, high=100)"}}
            return Advice(f"{reason} For percentages, give it the ends 0 and 100.", remedies)
        return reason
    if max(-values[0], values[-1]) > _LARGEST or 0 < values[-1] - values[0] < _SMALLEST_RANGE:
        return (
            f"Values from {values[0]:.3g} to {values[-1]:.3g} are too extreme to compute with. "
            "Change their units."
        )
    if family.discrete and values[-1] >= _LARGEST_COUNT:
        return f"{model} cannot be computed for counts as large as {values[-1]:.3g}."
    return None


def refuse_if_unsuitable(model: Model, observed: Observed, batch: Batch) -> None:
    """Raise the objection to a model, with the families that could have produced the sample."""
    if reason := _impossibility(model, observed):
        remedies, families = remedies_of(reason), suitable_families(observed)
        alike = [family for family in families if family.discrete == model.family.discrete]
        if model.family in families:
            reason += f" With no parameter fixed, {model.family.name} can."
        elif families:
            names = [family.name for family in alike or families]
            reason += f" Families that can: {formatting.listing(names, len(names))}."
        able = [family for family in families if family.name == "normal"]
        offers = {f"Use the {family.title} model": {"model": family.name} for family in able}
        reason = Advice(reason, remedies or offers)
    if reason := reason or _obstacle(model, observed, batch):
        raise GofError(reason)


def impossible_values(model: Model, observed: Observed) -> tuple[str, ...]:
    """Warn of the values that a fully specified model cannot produce."""
    family = model.family
    low, high = (float(end[0, 0]) for end in family.support(model.template[None]))
    outside = outside_range(family, observed, low, high)
    kind = "whole numbers" if family.discrete else "values"
    if not outside.any():
        return ()
    return (
        f"{model} gives only {kind} {_range(family, low, high)}, and cannot produce "
        f"{named(observed, outside)}. That alone rules the model out.",
    )


def cautions(model: Model, observed: Observed, batch: Batch, theta: Floats) -> Iterator[str]:
    """Say where the way in which the values were recorded weakens a fit."""
    yield from _crowded_ends(model, observed, theta)
    cells, free = batch.values.shape[1], model.n_free
    if observed.recording.hidden:
        yield from _incomplete_cautions(model, observed, theta)
    elif observed.recorded.recording.losses and not model.family.discrete and cells <= free:
        yield Proviso(
            f"The values fall in only {formatting.counted(cells, 'cell')}, too few to pin down "
            f"{formatting.counted(free, 'parameter')}: "
            "quite different values fit about as well, and the tests have little to go on."
        )


def _crowded_ends(model: Model, observed: Observed, theta: Floats) -> list[str]:
    """Name rounded values on the ends of a bounded range, if their cells cannot hold so many."""
    family = model.family
    if family.discrete or family.has_atom or family.period or np.isinf(family.domain).any():
        return []
    if not (on_end := np.isin(observed.values, family.domain) & observed.known.seen).any():
        return []
    # The fit bends towards such values, so they are judged by a fit without them.
    rest = observed.values[~on_end]
    if len(np.unique(rest)) > 2 and not observed.recording.hidden:
        theta = estimate(model, observed.recording.record(rest[None]))
    low, high = observed.recording.bounds(np.array([family.domain]))
    chance = float(np.exp(family.log_cells(low, high, theta)).sum())
    if not special.bdtrc(on_end.sum() - 1, observed.n, min(chance, 1)) < _UNLIKELY:
        return []
    fault = (
        f"{named(observed, on_end)} {'is' if on_end.sum() == 1 else 'are'} on the very end of the "
        f"range, where {model} expects next to none. That bends the fit, and can reject it."
    )
    return [ways_past_ends(model, observed, observed.values[on_end], fault)]


def with_known_ends(model: Model, observed: Observed) -> tuple[Model, Observed]:
    """Put a free end of the support at the truncation, beyond which the data say nothing of it.

    These families keep their form when truncated, so no generality is lost.
    """
    family, fixed = model.family, dict(model.fixed)
    if not observed.recording.hidden or family.discrete or not family.attains(1.0):
        return model, observed
    for j, end in zip(family.ends, observed.known.window, strict=True):
        parameter = None if j is None else family.parameters[j]
        if parameter and parameter.name in model.free and parameter.admits(end):
            fixed[parameter.name] = end
            note = f"The {parameter.name} of {family.name} is the truncation point, {end:.10g}."
            observed = replace(observed, notes=tuple(dict.fromkeys([*observed.notes, note])))
    return Model(family, fixed), observed


def _incomplete_cautions(model: Model, observed: Observed, theta: Floats) -> Iterator[str]:
    """Say where censored or truncated rows leave a fit with little to go on."""
    known = observed.known
    share = float(np.exp(model.family.log_window(known.window, theta)[0]))
    if share < _SLIGHT_WINDOW:
        amount = f"only {formatting.percent(share, 2)}" if share > 1e-6 else "almost none"
        yield Proviso(
            f"The fit puts {amount} of its values where the truncation lets them be seen, so "
            "its parameters, and all that it says of the rest, are a far extrapolation."
        )
    limits = len(np.unique([known.low, known.high]))
    if not known.seen.any() and limits - 2 <= model.n_free:
        yield Proviso(
            f"The values fall in only {limits - 1} classes, too few to test "
            f"{formatting.counted(model.n_free, 'fitted parameter')}: the model can match the "
            "counts whatever they are."
        )
    events = known.events
    if known.seen.any() and not known.seen.all() and events < _EVENTS_A_PARAMETER * model.n_free:
        yield Note(
            f"The sample has only {formatting.counted(events, 'event')} for "
            f"{formatting.counted(model.n_free, 'fitted parameter')}, so quite "
            "different values fit about as well, and the tests have little to go on. Fix a "
            "parameter that you know, or choose a simpler family."
        )


def failure(model: Model, observed: Observed) -> str:
    """Explain a search that found no maximum."""
    distinct, counts = np.unique(observed.values, return_counts=True)
    low, high = observed.recording.bounds(distinct[[counts.argmax()]])
    if low[0] == high[0] and counts.max() > 1:
        cause = (
            f"The value {distinct[counts.argmax()]:.10g} occurs {counts.max():,} times, and the "
            "density can pile up on it without limit. If the values were rounded, give their "
            "resolution; otherwise try another family."
        )
    elif model.fixed:
        cause = "The fixed parameters are too far from the data. Change them, or have them fitted."
    else:
        cause = "Fix one of its parameters, or try a family with fewer."
    return (
        f"{model} cannot be fitted to these values: its likelihood has no finite maximum. {cause}"
    )


def outside_range(family: Family, observed: Observed, first: float, last: float) -> Flags:
    """Mark the values that a member with this range cannot produce anywhere in their interval."""
    known = observed.known
    values, low, high = known.values, known.low, known.high
    point = low == high
    below = np.where(family.discrete | point & family.attains(first), high < first, high <= first)
    above = np.where(point & family.attains(last), low > last, low >= last)
    outside = (below | above) & ~(family.has_atom & (low < 0) & (high >= 0))
    return outside | (family.discrete & known.seen & (values != np.floor(values)))


def _range(family: Family, low: float, high: float) -> str:
    if np.isinf(high):
        return f"from {low:.10g} up" if family.attains(low) else f"above {low:.10g}"
    if np.isinf(low):
        return f"up to {high:.10g}"
    return (
        f"from {low:.10g} to {high:.10g}"
        if family.attains(low)
        else f"between {low:.10g} and {high:.10g}"
    )


def named(
    observed: Observed,
    marked: Flags | Ints,
    most: int = 5,
    write: Callable[[float], str] = "{:.10g}".format,
) -> str:
    """List values with their rows: "-3 (row 7), -1 (row 2) and 12 more"."""
    values = observed.values[marked]
    shown = zip(values[:most], observed.rows[marked], strict=False)
    words = [f"{write(value)} (row {row})" for value, row in shown]
    if len(values) > most:
        words.append(f"{len(values) - most:,} more")
    return formatting.listing(words, most + 1)
