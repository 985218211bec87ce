"""Does the model fit? All tests on one calibration, and their verdict."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from typing import Any

from gofcore import checks
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.explaining import with_explanation
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.goodness.second_looks import decided, with_serial_pvalue
from gofcore.analysis.goodness.testing import Plan, simulated
from gofcore.analysis.goodness.transforms import is_sequence, jittered, probabilities
from gofcore.analysis.goodness.wording import worded
from gofcore.arrays import Seed
from gofcore.calibration.running import Progress
from gofcore.distributions.parsing import STANDARD_UNIFORM
from gofcore.methods.base import Test
from gofcore.recording.observed import with_dependence

_MOST_JITTER = 1e100


def goodness_of_fit(
    x: Any,
    model: Any = None,
    *,
    tests: str | Iterable[str | Test] | None = None,
    alpha: float = 0.05,
    resolution: str | float = "auto",
    dependence: str = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    jitter: float = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> GofResult:
    """Test whether a sample could come from a model.

    The p-values stay valid when parameters are fitted and values are rounded, because each
    replicate is drawn from the fit, rounded alike and fitted again.

    Parameters
    ----------
    x : array_like or Sample
        The values, in one dimension; or labels, or a dict of counts by label.
    model : str, dict, function, Fit or frozen scipy distribution, or a list of them
        By default "normal"; "binomial" for counts with trials, "poisson" with an exposure, and
        "equal_shares" for labels. A dict states each label's share, "benford" tests first digits,
        and a function is a CDF.
        In a string, named parameters are fixed and the rest are fitted: ``"normal(mean=0)"``.
        A list gives each value its own fully specified distribution, as forecasts do. A `Fit`
        of other data keeps its parameters, and the p-values allow for their error.
    tests : list of str, optional
        Names, with any options: ``["eip", "multiscale(s=2)"]``. ``"verdict"`` stands for the
        members of this model's verdict. By default, they and every general test that applies.
        Without all the members there is no verdict, and `pvalue` is None.
    alpha : float
        The level of the verdict's sentence. A rejection at it gets second looks: at another
        rounding, at slight heaps or dependence, and at other columns that may explain it.
    resolution : "auto" or float
        The step in which the values were recorded; 0 treats them as exact.
    dependence : {"auto", "independent", "serial"}
        Whether to allow for dependence from row to row; by default, where the rows show it.
    replicates : int, optional
        By default 9,999, and fewer for more than 10,000 values.
    seed : int, Generator or None
        With the data and the options, it alone decides the result. A Generator or None gives a
        new seed, which the result records.
    jitter : float
        The sd of normal noise to add, after which the values count as exact. This reproduces
        Bibbona, Pistone and Gasparini (2018); the default handling of ties has more power.
    progress : callable, optional
        Called with the fraction done.
    executor : concurrent.futures.Executor, optional
        Where the replicates run. By default, on this machine's cores.

    Returns
    -------
    GofResult

    Raises
    ------
    GofError
        For bad input, and when a test that was asked for by name does not apply.

    Examples
    --------
    >>> import gofcore as gof
    >>> waiting = gof.read_sample(gof.demo_file("faithful"), column="waiting")
    >>> result = gof.goodness_of_fit(waiting, "normal", replicates=999)
    >>> result.pvalue
    0.001
    >>> print(result.sentence())
    A normal distribution is rejected ...
    """
    seed, alpha = checks.seed(seed), checks.probability("alpha", alpha)
    tests = list(tests) if isinstance(tests, Iterator) else tests  # A second look reads them again.
    plan = Plan(tests, replicates, seed, alpha, executor)

    x = with_dependence(x, dependence)
    if checks.number("jitter", jitter, 0, _MOST_JITTER):
        x, resolution = jittered(x, float(jitter), seed), 0
    if is_sequence(model):
        x, model, resolution = probabilities(x, model, resolution, seed), STANDARD_UNIFORM, 0

    fitted = fit(x, model, resolution=resolution)
    result = simulated(fitted, plan, progress)
    result = decided(result, plan)
    result = with_explanation(with_serial_pvalue(result, plan), plan)
    return worded(result, default_replicates=replicates is None)


def verdict_of(fitted: Fit, plan: Plan, progress: Progress | None = None) -> GofResult:
    """Test a fit that is at hand, and seek no explanation for a rejection."""
    result = decided(simulated(fitted, plan, progress), plan)
    return worded(result, default_replicates=plan.replicates is None)
