"""Critical values, as the papers tabulate them."""

from concurrent.futures import Executor
from typing import Any

import numpy as np

from gofcore import checks, limits
from gofcore.arrays import Seed
from gofcore.calibration.exact import exact_critical_value
from gofcore.calibration.pvalues import simulated_critical_value
from gofcore.calibration.replicates import replicate_count, simulate
from gofcore.calibration.running import Progress
from gofcore.calibration.source import Source
from gofcore.distributions.parsing import STANDARD_UNIFORM, as_model
from gofcore.errors import GofError
from gofcore.methods.base import Test
from gofcore.methods.registry import as_test
from gofcore.recording.base import EXACT

# A quantile needs more replicates than a p-value: ten times as many, while that stays quick.
_MANY_REPLICATES = 99_999
_SMALL_SAMPLE = 1_000


def critical_value(
    test: str | Test,
    n: int,
    alpha: float = 0.05,
    *,
    model: Any = None,
    replicates: int | None = None,
    seed: Seed = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> float:
    """Return the value that a test's statistic exceeds with probability `alpha`, for exact values.

    It is exact for "ks", "berk_jones" and "multiscale" with a fully specified null, and otherwise
    simulated. For "shapiro" it is the value that W falls below.

    Parameters
    ----------
    test : str
        A name, with any options: ``"multiscale(s=0.6)"``.
    n : int
        The sample size.
    alpha : float
        The level.
    model : str, optional
        By default, any fully specified continuous null. A model with free parameters must have
        one null law for all its members, as location-scale families do.
    replicates : int, optional
        By default 99,999, and fewer for more than 1,000 values.
    seed, progress, executor
        As in `goodness_of_fit`.

    Examples
    --------
    >>> import gofcore as gof
    >>> round(gof.critical_value("multiscale", n=100), 4)
    4.6232
    """
    n = checks.whole("n", n, limits.MIN_VALUES, limits.MAX_VALUES)
    alpha, seed = checks.probability("alpha", alpha), checks.seed(seed)
    count = replicate_count(replicates, n)
    if replicates is None and n <= _SMALL_SAMPLE:
        count = _MANY_REPLICATES
    null = as_model(STANDARD_UNIFORM if model is None else model)
    if not null.pivotal:
        raise GofError(
            f"The critical values of {null} depend on its parameters or its counts. Run "
            "goodness_of_fit on the data, and call critical_value on the test's result."
        )
    theta = np.where(np.isnan(null.template), null.family.example, null.template)[None]
    if null.family.conflict(theta[0]):
        raise GofError(f"Give {null} on a standard scale: the critical values are the same.")
    bound = as_test(test).bind(null, theta, n, EXACT)
    if null.specified and (exact := exact_critical_value(bound, n, alpha)) is not None:
        return exact
    checks.enough_replicates(count, alpha)
    source = Source(null, theta, EXACT, n)
    simulated = simulate([bound], source, count, seed=seed, progress=progress, executor=executor)
    return float(bound.reported(np.array(simulated_critical_value(simulated.values[0], alpha))))
