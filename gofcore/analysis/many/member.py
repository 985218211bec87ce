"""The verdict on one of many samples."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gofcore.analysis.fit import suitability
from gofcore.analysis.fit.circle import cut_open
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.errors import GofError, Question
from gofcore.recording.observed import Observed, observe


@dataclass(frozen=True, eq=False)
class Member:
    """One sample's fit and verdict, before any allowance for the others.

    A sample with values that no member of the family can produce has no `fit`. Such a sample has
    the probability 0 under the model, which is its p-value. `refusal` names the values.
    """

    fit: Fit | None
    observed: Observed
    pvalue: float
    replicates: int
    notes: tuple[str, ...]
    provisos: tuple[str, ...]
    warnings: tuple[str, ...]
    refusal: str = ""
    impossible: Floats | None = None


def judge(sample: Any, model: Any, resolution: str | float, **options: Any) -> Member:
    """Give a sample its verdict. `options` are those of `goodness_of_fit`, whose refusals pass."""
    try:
        tested = goodness_of_fit(sample, model, tests="verdict", resolution=resolution, **options)
    except Question:
        raise
    except GofError as refusal:
        observed, impossible = _impossible(sample, as_model(model), resolution)
        if not len(impossible):
            raise
        notes, warnings = observed.notes, observed.warnings
        return Member(None, observed, 0.0, 0, notes, (), warnings, refusal.message, impossible)
    assert tested.pvalue is not None  # All of the verdict's tests were run.
    used, remarks = tested.replicates - tested.failed, (tested.notes, tested.provisos)
    return Member(tested.fit, tested.fit.observed, tested.pvalue, used, *remarks, tested.warnings)


def _impossible(sample: Any, model: Model, resolution: str | float) -> tuple[Observed, Floats]:
    """Return the sample as `fit` sees it, and the distinct values beyond the family's reach."""
    model, observed = cut_open(model, observe(sample, resolution, discrete=model.family.discrete))
    outside = suitability.outside_range(model.family, observed, *model.family.reach(model.template))
    return observed, np.unique(observed.values[outside])
