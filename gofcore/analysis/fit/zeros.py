"""What to say of zeros, and of values on an end of the range, with the models that allow them."""

from dataclasses import replace

import numpy as np
from scipy import special

from gofcore import formatting
from gofcore.advice import Advice, Remedy, remedies_of
from gofcore.analysis.file_units import file_values
from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.distributions.wrappers.wrapper import Wrapper
from gofcore.distributions.wrappers.zero_inflated import ZeroInflated
from gofcore.distributions.wrappers.zero_truncated import ZeroTruncated
from gofcore.recording.detection.concerns import POINT_MASS
from gofcore.recording.observed import Observed
from gofcore.recording.remedies import leaving_out
from gofcore.remarks import Note

_UNLIKELY = 1e-3


def _wrapped(wrapper: type[Wrapper], model: Model, observed: Observed) -> Model | None:
    if observed.given or wrapper.objection(model.family):
        return None
    return Model(wrapper(model.family), model.fixed)


def _offer(model: Model) -> Remedy:
    return Remedy(f"Try the {model.family.title} model", {"model": str(model)})


def with_zeros_in_mind(model: Model, observed: Observed) -> Observed:
    """Drop the warning of a point mass at 0 if the model has one, or else offer one that has."""
    zero = next((c for c in observed.concerns if c.kind == POINT_MASS and c.value == 0), None)
    if zero and isinstance(model.family, ZeroInflated):
        return replace(observed, concerns=tuple(c for c in observed.concerns if c is not zero))
    if not zero or not (other := _wrapped(ZeroInflated, model, observed)):
        return observed
    own = [each for each in remedies_of(zero.text) if "model" not in each.options]
    new = replace(zero, text=Advice(zero.text, [*own, _offer(other)]))
    return replace(observed, concerns=tuple(new if c is zero else c for c in observed.concerns))


def ways_past_ends(model: Model, observed: Observed, ends: Floats, fault: str) -> Advice:
    """Add to a message about values on the `ends` of a model's range the ways to go on."""
    places = np.unique(ends)
    remedies = leaving_out(observed.sample, "Leave them out", file_values(observed, places))
    other = _wrapped(ZeroInflated, model, observed) if places.tolist() == [0] else None
    if not remedies:
        fault += " To test the rest, leave them out."
    return Advice(fault, [*([_offer(other)] if other else []), *remedies])


def count_notes(model: Model, observed: Observed, theta: Floats) -> list[str]:
    """Say if counts that the model fails on have far too many zeros, or none."""
    if not model.family.discrete or observed.recording.hidden or observed.unadjusted:
        return []
    n, seen = observed.n, int(np.count_nonzero(observed.values == 0))
    chance = model.family.cdf(np.zeros((1, 1)), theta).item()
    if seen and special.bdtrc(seen - 1, n, chance) < _UNLIKELY:
        wrapper: type[Wrapper] = ZeroInflated
        cause = "If some rows could not have been anything but 0"
    elif not seen and (1 - chance) ** n < _UNLIKELY:
        wrapper, cause = ZeroTruncated, "If a count of 0 is never on record"
    else:
        return []
    if (other := _wrapped(wrapper, model, observed)) is None:
        return []
    found = f"{seen:,} counts are 0, where the model expects {formatting.number(n * chance, 2)}"
    return [Note(f"{found}. {cause}, a {other.family.title} model suits them.", [_offer(other)])]
