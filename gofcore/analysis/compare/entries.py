"""Which models can stand side by side, and the one likelihood on which they do."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from gofcore.analysis.fit import suitability
from gofcore.analysis.fit.fitting import Fit, fit
from gofcore.errors import GofError
from gofcore.models.model import Model
from gofcore.recording.observed import Observed, observe

MAX_MODELS = 200

_LARGEST_COUNT = 1e9


def are_several(models: Any) -> bool:
    """Say whether an argument is a collection of models, and not one model."""
    listed = isinstance(models, Iterable) and not isinstance(models, str | bytes)
    return listed and getattr(models, "shape", None) != ()


def observe_for_all(x: Any, resolution: str | float, models: Iterable[Model]) -> Observed:
    """Settle one resolution. Whole numbers too spread out to tie are cells if counts take part."""
    counts = [model.family.discrete for model in models]
    observed = observe(x, resolution, discrete=all(counts))
    if not observed.resolution and isinstance(resolution, str) and any(counts):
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
        raise GofError(naming(model, str(refusal))) from None


def naming(model: Model, reason: str) -> str:
    """Return a reason that begins with its model."""
    return reason if reason.startswith(model.family.name) else f"{model}: {reason}"


def _objection(model: Model, observed: Observed) -> str | None:
    family = model.family
    if family.discrete and not _are_whole(observed):
        return f"{model} is for counts, and these values are not all whole numbers."
    if not model.specified and (reason := suitability.objection(model, observed, observed.batch())):
        return reason
    if family.discrete and observed.resolution != 1:
        taken = observed.recording.summary.removeprefix("taken as ")
        return (
            f"{model} is for counts, whose likelihood cannot be compared with that of values taken "
            f"as {taken}. Set the resolution to 1 to include it."
        )
    return None


def _are_whole(observed: Observed) -> bool:
    return bool((observed.values == np.floor(observed.values)).all())
