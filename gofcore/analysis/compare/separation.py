"""How far apart some fitted models are: in their tails, and in the values needed to choose."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.result import Fit
from gofcore.errors import GofError
from gofcore.recording.observed import observe

_IDEAL_SIZE = 1000
# Between near models the log-likelihood ratio of n values has mean nK and variance 2nK, where K is
# the Kullback–Leibler divergence. It has the right sign in 95% of samples once nK = 2 × 1.645².
_DECISIVE = 5.4


def percentile_range(fits: Sequence[Fit], q: float) -> tuple[float, float]:
    """Return the least and the greatest of the models' q-th percentiles, within any truncation."""
    at = np.array([[q / 100]])
    with np.errstate(all="ignore"):
        found = [each.in_window.model.family.ppf(at, each.theta).item() for each in fits]
    return float(np.fmin.reduce(found)), float(np.fmax.reduce(found))


def values_to_tell_apart(first: Fit, second: Fit) -> float | None:
    """Return roughly the sample size at which the likelihood picks the right one of two families.

    It is infinite if they are the same for these data, and None if it cannot be worked out,
    as for censored or truncated values, which tell less than the complete ones that it assumes.
    """
    if first.observed.recording.hidden or first.observed.serial:
        return None
    divergences = []
    for truth, rival in ((first, second), (second, first)):
        # One of them may give values that the other cannot, as a normal does below 0.
        with suppress(GofError):
            divergences.append(_divergence(truth, rival))
    # A special case has no divergence from the family that holds it, so the larger one counts.
    divergence = max(filter(math.isfinite, divergences), default=None)
    if divergence is None:
        return None
    return _DECISIVE / divergence if divergence > 0 else math.inf


def _divergence(truth: Fit, rival: Fit) -> float:
    """Estimate K from a fit to the rival family's nearest member, on a sample with no noise."""
    counts = truth.model.family.discrete or rival.model.family.discrete
    ideal = truth.ppf((np.arange(_IDEAL_SIZE) + 0.5) / _IDEAL_SIZE)
    observed = observe(np.round(ideal), 1) if counts else observe(ideal, 0)
    return (fit(observed, truth.model).loglik - fit(observed, rival.model).loglik) / _IDEAL_SIZE
