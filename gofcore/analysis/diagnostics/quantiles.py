"""Are the quantiles that matter right? The quantile test, level by level."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore import formatting
from gofcore.analysis.diagnostics.data_axis import on_data_axis
from gofcore.analysis.diagnostics.single_test import SingleTest, null_for_drawing
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.arrays import Floats, Seed
from gofcore.calibration.running import Progress, share
from gofcore.methods.quantiles.chi_square import DEFAULT_LEVELS, Quantile, laplace_scores, ranks
from gofcore.results import Figure, Forwarded


@dataclass(frozen=True, repr=False, eq=False)
class QuantileTest(SingleTest):
    """The quantile test, with each level's quantiles, error bar and share of the statistic.

    `asymptotic_pvalue` is that of χ² with a degree of freedom for each level, or None where the
    fit is not regular. `null_differences` holds Δ for each replicate behind the error bars.
    """

    test_name = "quantile"
    test_phrase = "quantile test"

    null_differences: Floats

    test = Forwarded[Quantile]("outcome")
    covariance = Forwarded[Floats]("test")
    """Σ at the fitted parameters."""

    @property
    def levels(self) -> Floats:
        return np.array(self.test.levels)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each level.

        `sample` and `model` are the two quantiles; a rounded sample quantile is interpolated within
        its cell. If the model is right, it lies from `low` to `high` with probability 1 − alpha.
        `difference` is Δ, `score` is Δ in standard errors, and the `share`s add up to 1.
        """
        pit, levels = self.result.pit, self.levels
        rank = ranks(levels, self.n)
        differences, parts = self.test.differences(pit)[0], self.test.parts(pit)[0]
        bounds = np.quantile(self.null_differences, [self.alpha / 2, 1 - self.alpha / 2], axis=0)
        with np.errstate(all="ignore"):
            model, low, high = self.fit.ppf(np.clip([levels, *(levels + bounds)], 0, 1))
        # The fit holds the median; the test may have moved the location to the mean.
        shift = 0.0
        if self.test.estimator == "mean":
            shift = self.fit.params["scale"] * float(laplace_scores(pit).mean())
        return pd.DataFrame(
            {
                "level": levels,
                "rank": rank,
                "sample": on_data_axis(self.fit, rank - 1, pit.u[0, rank - 1]),
                "model": model + shift,
                "low": low + shift,
                "high": high + shift,
                "difference": differences,
                "score": differences * np.sqrt(self.n / np.diag(self.covariance)),
                "share": parts / (parts.sum() or 1),
            }
        )

    def plot(self, *, centred: bool = False) -> Figure:
        """Draw sample against model quantiles, or if `centred` their difference."""
        return self._draw(centred)

    def _finding(self) -> str:
        frame = self.to_frame()
        top = frame.iloc[frame["share"].argmax()]
        apart = abs(float(top["sample"]) - float(top["model"]))
        sample, model = (self.written(top[key], apart) for key in ("sample", "model"))
        sample = formatting.amount(sample, self.fit.observed.unit)
        return (
            f"the {formatting.percent(top['level'], 8)} quantile counts most, at {sample} in the "
            f"sample and {model} in the model"
        )

    def _headline(self) -> str:
        return self._with_chi_square(len(self.levels))


def with_error_bars(result: GofResult, **running: Any) -> QuantileTest:
    """Add each level's simulated Δ to a result that has the quantile test."""
    test = cast(Quantile, result["quantile"].test)
    null = null_for_drawing(result, test.differences, **running)
    return QuantileTest(result, result.alpha, null)


def quantile_test(
    x: Any,
    model: Any = None,
    *,
    levels: ArrayLike = DEFAULT_LEVELS,
    estimator: str = "median",
    alpha: float = 0.05,
    resolution: str | float = "auto",
    dependence: str = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    jitter: float = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> QuantileTest:
    """Compare chosen sample quantiles with a continuous model's, all at once (Rublík, 1997).

    Parameters
    ----------
    x, model
        As in `goodness_of_fit`.
    levels : array_like
        The quantiles' levels, between 0 and 1. Choose them before looking at the data.
    estimator : {"median", "mean"}
        How the location of a Laplace model is fitted. The level 0.5 needs "mean".
    alpha : float
        The level of the test, and of each error bar.
    resolution, dependence, replicates, seed, jitter, progress, executor
        As in `goodness_of_fit`, whose p-value is the same.

    Returns
    -------
    QuantileTest

    Raises
    ------
    GofError
        For bad input, a family of counts, or levels whose covariance matrix is singular.

    Examples
    --------
    >>> import gofcore as gof
    >>> rivers = gof.read_sample(gof.demo_file("rivers"))
    >>> gof.quantile_test(rivers, "normal", levels=[0.5, 0.9], replicates=999).rejected
    True
    """
    result = goodness_of_fit(
        x,
        model,
        tests=[Quantile(cast(Any, levels), estimator)],
        alpha=alpha,
        resolution=resolution,
        dependence=dependence,
        replicates=replicates,
        seed=seed,
        jitter=jitter,
        progress=share(progress, 0, 0.8),
        executor=executor,
    )
    return with_error_bars(result, progress=share(progress, 0.8, 1), executor=executor)
