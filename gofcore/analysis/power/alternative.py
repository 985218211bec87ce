"""The alternative of a study. Of data, it keeps only the departure that is more than chance."""

import math
from typing import Any

from gofcore import formatting
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.calibration.replicates import replicate_count
from gofcore.distributions.populations.alternatives import as_population, is_data
from gofcore.distributions.populations.from_data import Recorded, from_data
from gofcore.distributions.populations.kinds import Modelled, Population
from gofcore.errors import GofError
from gofcore.recording.observed import observe

# The data's departure is dropped above the first of these p-values, and kept below the second.
_CHANCE, _CLEAR = 0.1, 0.002
_REPLICATES = 999
# Samples that are this many times smaller than the data cannot detect the data's chance departure.
_MUCH_SMALLER = 100


def alternative_to(null: Any, alternative: Any, n: int, **running: Any) -> Population:
    """Return what samples of up to n values are drawn from, in a study of this null.

    Any sample departs from the model that produced it, and enough draws from the sample would
    detect that. So data are mixed with the null's fit to them, the more so the weaker the verdict.
    """
    if not is_data(alternative):
        return as_population(alternative)
    observed = observe(alternative)
    data = from_data(observed)
    if observed.n >= _MUCH_SMALLER * n:
        return data
    replicates = min(replicate_count(None, observed.n), _REPLICATES)
    try:
        verdict = goodness_of_fit(observed, null, tests="verdict", replicates=replicates, **running)
    except GofError:
        return data  # The null cannot be fitted to the data, so their departure is no chance.
    pvalue, fit = verdict.pvalue, verdict.fit
    assert pvalue is not None
    clear = max(_CLEAR, 1 / (verdict.replicates - verdict.failed + 1))
    if pvalue <= clear:
        return data
    recording, evidence = fit.observed.recording, formatting.p_equals(pvalue)
    if pvalue >= _CHANCE:
        fitted = Modelled(fit.model.family, fit.theta, recording if recording.hidden else None)
        proviso = (
            f"The data depart from the null by no more than chance ({evidence}), so the samples "
            "come from the null itself. To plan for a given departure, make that the alternative."
        )
        return Recorded((1.0,), (fitted,), recording, proviso)
    # A test's noncentrality grows like the square of the share.
    share = math.sqrt(math.log(_CHANCE / pvalue) / math.log(_CHANCE / clear))
    parts = from_data(fit.observed), Modelled(fit.in_window.model.family, fit.theta)
    proviso = (
        f"Some of the data's departure from the null may be chance ({evidence}), so the samples "
        f"keep {formatting.percent(share, 2)} of it, and this power is a rough guide."
    )
    return Recorded((share, 1 - share), parts, recording, proviso)
