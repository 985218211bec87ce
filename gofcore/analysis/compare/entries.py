"""Which models can stand side by side, and the one likelihood on which they do."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from gofcore.analysis.compare.weights import EVEN_ODDS_MEAN
from gofcore.analysis.fit import suitability
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.result import Fit
from gofcore.distributions.model import Model
from gofcore.errors import GofError
from gofcore.recording.observed import Observed, observe

MAX_MODELS = 200

_LARGEST_COUNT = 1e9
_AS_COUNTS = (
    "These small whole numbers are taken for counts, so every model has its limits halfway between "
    "them. If they are measurements, compare only continuous families."
)


def are_several(models: Any) -> bool:
    """Say whether an argument is a collection of models, and not one model."""
    listed = isinstance(models, Iterable) and not isinstance(models, str | bytes | Mapping)
    return listed and getattr(models, "shape", None) != ()


def observe_for_all(x: Any, resolution: str | float, models: Iterable[Model]) -> Observed:
    """Settle one resolution. Whole numbers too spread out to tie are cells if counts take part."""
    counts = [model.family.discrete for model in models]
    observed = observe(x, resolution, discrete=all(counts))
    if observed.recording.hidden:
        if any(counts) and not all(counts) and _look_counted(observed):
            # Limits that make no sense for counts leave the continuous reading as the shared one.
            with suppress(GofError):
                counted = observe(x, resolution, discrete=True)
                return replace(counted, notes=(*counted.notes, _AS_COUNTS))
    elif not observed.resolution and isinstance(resolution, str) and any(counts):
        least, most = observed.values[[0, -1]]
        if least >= 0 and most < _LARGEST_COUNT and _are_whole(observed):
            return observe(x, 1)
    return observed


def comparable_fit(observed: Observed, model: Model) -> Fit:
    """Fit a model on the shared likelihood, or refuse with a reason that names it."""
    if reason := _objection(model, observed):
        raise GofError(naming(model, reason))
    try:
        return fit(observed, model)
    except GofError as refusal:
        raise GofError(naming(model, refusal.message)) from None


def without_a_mass(fits: list[Fit]) -> dict[Model, str]:
    """Give the reason for each model that has only a density where another has exact zeros."""
    known = fits[0].observed.known
    if not (any(f.model.family.has_atom for f in fits) and (known.low[known.high == 0] == 0).any()):
        return {}
    return {
        each.model: f"{each.model} gives an exact 0 no chance, so its likelihood cannot be "
        "compared with that of a zero-inflated model."
        for each in fits
        if not each.model.family.has_atom
    }


def as_fitted(observed: Observed, model: Model) -> Model:
    """Return the model as its fit will have it: an end point goes to the truncation, if any."""
    return model if model.specified else suitability.with_known_ends(model, observed)[0]


def naming(model: Model, reason: str) -> str:
    """Return a reason that begins with its model."""
    return reason if reason.startswith(model.family.name) else f"{model}: {reason}"


def _objection(model: Model, observed: Observed) -> str | None:
    family = model.family
    if family.discrete and not _are_whole(observed):
        return f"{model} is for counts, and these values are not all whole numbers."
    if not model.specified and (reason := suitability.objection(model, observed, observed.batch())):
        return reason
    if family.discrete and observed.recording.hidden and not _read_as_counts(observed):
        return (
            f"{model} is for counts, whose limits are read differently, so its likelihood cannot "
            "be compared. To use it, name only families of counts."
        )
    if family.discrete and not observed.recording.hidden and observed.resolution != 1:
        taken = observed.recording.summary.removeprefix("taken as ")
        return (
            f"{model} is for counts, whose likelihood cannot be compared with that of values taken "
            f"as {taken}. A resolution of 1 would include it."
        )
    return None


def _are_whole(observed: Observed) -> bool:
    seen = observed.values[observed.known.seen]
    return bool((seen == np.floor(seen)).all())


def _look_counted(observed: Observed) -> bool:
    seen = observed.values[observed.known.seen]
    small = bool(seen.size) and seen[0] >= 0 and seen.mean() <= EVEN_ODDS_MEAN
    return bool(small and observed.resolution == 1 and _are_whole(observed))


def _read_as_counts(observed: Observed) -> bool:
    """Say whether a family of counts would read each row and its window as they stand."""
    try:
        theirs = observe(observed, discrete=True).known
    except GofError:
        return False
    ends = ("low", "high", "first", "last")
    return all(np.array_equal(getattr(theirs, end), getattr(observed.known, end)) for end in ends)
