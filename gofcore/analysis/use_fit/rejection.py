"""Whether the data clearly reject a fit, at little cost where they do not."""

from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.goodness_of_fit import verdict_of
from gofcore.analysis.goodness.testing import Plan
from gofcore.errors import GofError

CLEAR = 0.005
"""The level of a clear rejection, and so the share of true models that get one at most."""

# A first test with few replicates clears most true models cheaply. It never rejects by itself.
_FIRST_REPLICATES, _FIRST_LEVEL = 19, 0.1
_REPLICATES, _FEWEST_REPLICATES, _VALUE_BUDGET = 599, 199, 10_000_000
_TOO_GOOD = 0.9


def is_clearly_rejected(fit: Fit, seed: int) -> bool:
    """Say whether the verdict rejects the fit at the level `CLEAR`; False if it has none."""
    typical = fit.at(None) if fit.row else fit
    is_cheap = _REPLICATES * fit.source.pit_size <= _VALUE_BUDGET
    second = _REPLICATES if is_cheap else _FEWEST_REPLICATES
    for replicates, level in ((_FIRST_REPLICATES, _FIRST_LEVEL), (second, CLEAR)):
        try:
            result = verdict_of(typical, Plan("verdict", replicates, seed, CLEAR))
        except GofError:
            return False
        if result.pvalue is None or result.pvalue > level:
            return False
    # eip alone rejects values that are more even than chance allows, which harms no answer.
    return any(test.pvalue < _TOO_GOOD for name, test in result.tests.items() if name != "eip")
