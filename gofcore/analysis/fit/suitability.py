"""Which models could have produced a sample, and what to say of those that could not."""

import numpy as np

from gofcore import formatting
from gofcore.arrays import Flags, Floats
from gofcore.errors import GofError
from gofcore.models.family import Family
from gofcore.models.model import Model
from gofcore.models.registry import FAMILIES
from gofcore.recording.batch import Batch
from gofcore.recording.observed import Observed

# Squares of the values, and of their differences, must stay within floating point.
_LARGEST, _SMALLEST_RANGE = 1e140, 1e-140
_LARGEST_COUNT = 1e12
_MOST_NAMED = 5


def suitable_families(observed: Observed) -> list[Family]:
    """Return the built-in families of which some member could have produced the sample."""
    batch = observed.batch()
    return [f for f in FAMILIES.values() if objection(Model(f), observed, batch) is None]


def objection(model: Model, observed: Observed, batch: Batch) -> str | None:
    """Say why the model cannot be fitted to the sample, if that is plain beforehand."""
    return _impossibility(model, observed, batch) or model.family.obstacle(batch, model.template)


def _impossibility(model: Model, observed: Observed, batch: Batch) -> str | None:
    family, values = model.family, observed.values
    if family.discrete and (broken := values != np.floor(values)).any():
        return f"{model} is for counts, and cannot produce {_named(observed, broken)}."
    low, high = family.reach(model.template)
    if (outside := _outside(family, observed, batch, low, high)).any():
        reason = (
            f"{model} gives only values {_range(family, low, high)}, "
            f"and cannot produce {_named(observed, outside)}."
        )
        if observed.grid is None and np.isin(values[outside], (low, high)).all():
            reason += " If the values were rounded, give their resolution, and it can."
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
    if reason := _impossibility(model, observed, batch):
        families = suitable_families(observed)
        alike = [family for family in families if family.discrete == model.family.discrete]
        if model.family in families:
            reason += f" With no parameter fixed, {model.family.name} can."
        elif families:
            names = [family.name for family in alike or families]
            reason += f" Families that can: {formatting.listing(names, len(names))}."
    if reason := reason or model.family.obstacle(batch, model.template):
        raise GofError(reason)


def impossible_values(model: Model, observed: Observed, batch: Batch) -> tuple[str, ...]:
    """Warn of the values that a fully specified model cannot produce."""
    family = model.family
    low, high = (float(end[0, 0]) for end in family.support(model.template[None]))
    outside = _outside(family, observed, batch, low, high)
    kind = "values"
    if family.discrete:
        outside |= observed.values != np.floor(observed.values)
        kind = "whole numbers"
    if not outside.any():
        return ()
    return (
        f"{model} gives only {kind} {_range(family, low, high)}, and cannot produce "
        f"{_named(observed, outside)}. That alone rules the model out.",
    )


def failure(model: Model, observed: Observed, batch: Batch) -> str:
    """Explain a search that found no maximum."""
    distinct, counts = np.unique(observed.values, return_counts=True)
    if observed.grid is None and counts.max() > 1:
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


def _outside(family: Family, observed: Observed, batch: Batch, low: float, high: float) -> Flags:
    """Mark the values beyond a range; a rounded value is beyond it only if its whole cell is."""
    values = observed.values
    if batch.low is None or batch.high is None or batch.counts is None:
        below = values < low if family.attains(low) else values <= low
        return below | (values > high if family.attains(high) else values >= high)
    beyond = (batch.high < low if family.discrete else batch.high <= low) | (batch.low >= high)
    return np.repeat(beyond[0], batch.counts[0].astype(np.int64))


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


def _named(observed: Observed, marked: Flags) -> str:
    """List values with their rows: "-3 (row 7), -1 (row 2) and 12 more"."""
    values: Floats = observed.values[marked]
    shown = zip(values[:_MOST_NAMED], observed.rows[marked], strict=False)
    words = [f"{value:.10g} (row {row})" for value, row in shown]
    if len(values) > _MOST_NAMED:
        words.append(f"{len(values) - _MOST_NAMED:,} more")
    return formatting.listing(words, _MOST_NAMED + 1)
