"""Use the fit: intervals for its parameters, its percentiles and its chances of exceedance."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.analysis.bands.band import confidence_band
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.use_fit.answers import Answer
from gofcore.analysis.use_fit.uncertainty import Uncertainty
from gofcore.arrays import Floats, Seed
from gofcore.calibration.implicit import parameter_draws
from gofcore.calibration.running import Progress, checked_progress, share
from gofcore.errors import GofError
from gofcore.results import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

LEVEL_RANGE = (0.5, 0.999)

_DEFAULT_REPLICATES = 999
_VALUE_BUDGET = 100_000_000
_DRAWS_BEYOND_AN_END = 5


@dataclass(frozen=True, repr=False, eq=False)
class FitIntervals(Uncertainty, Result):
    """A fit with its uncertainty. Every interval but the model-free ones assumes the model.

    Attributes
    ----------
    fit, params
        The fit and its parameters.
    intervals
        The (lower, upper) limits of each fitted parameter.
    band
        The multiscale band behind the model-free intervals.
    method
        The bootstrap: "implicit", "basic" or "percentile"; "none" if nothing was fitted.
    """

    @property
    def params(self) -> dict[str, float]:
        return self.fit.params

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        limits = zip(self.params, *self.limits(self.draws.theta).tolist(), strict=True)
        return {name: (low, high) for name, low, high in limits if name in self.fit.model.free}

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.fit.observed.warnings, *self.fit.warnings]))

    def percentile(self, q: float) -> Answer:
        """Return the value that q percent of the population lie at or below.

        Parameters
        ----------
        q
            Above 0 and below 100: 99 is the 99th percentile.
        """
        q = checks.number("q, in percent,", q, 1e-300, 100, open_high=True)
        family = self.fit.model.family
        quantile, tail = (family.ppf, q / 100) if q <= 50 else (family.isf, (100 - q) / 100)
        with np.errstate(all="ignore"):
            estimate = quantile(np.array([[tail]]), self.fit.theta).item()
            drawn = quantile(np.full((len(self.draws.theta), 1), tail), self.draws.theta)
        free = self.band.quantiles(q / 100, discrete=family.discrete)
        _, empirical, low, high = free.iloc[0].tolist()
        return self._answer("percentile", q, estimate, drawn, empirical, (low, high))

    def exceedance(self, x: float) -> Answer:
        """Return the chance of a value above x."""
        x = checks.number("x", x)
        family, values = self.fit.model.family, self.fit.observed.values
        with np.errstate(all="ignore"):
            estimate = family.tails(np.array([[x]]), self.fit.theta)[1].item()
            drawn = family.tails(np.full((len(self.draws.theta), 1), x), self.draws.theta)[1]
        lower, upper = self.band.at(math.floor(x) + 0.5 if family.discrete else x)
        # A value that was snapped to its grid may differ from the same typed number by a hair.
        hair = 1e-9 * self.fit.observed.resolution
        empirical = 1 - int(np.searchsorted(values, x + hair, side="right")) / len(values)
        free = float(1 - upper), float(1 - lower)
        return self._answer("exceedance", x, estimate, drawn, empirical, free)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each parameter. A fixed one has no limits."""
        intervals = self.intervals
        rows = [
            (name, value, *intervals.get(name, (math.nan, math.nan)))
            for name, value in self.params.items()
        ]
        return pd.DataFrame(rows, columns=["parameter", "estimate", "lower", "upper"])

    def to_dict(self) -> dict[str, Any]:
        """Return the parameters and their intervals in the types of JSON."""
        found = self._members("params", "intervals", "level", "method", "replicates", "seed")
        return {"model": str(self.fit.model), "n": self.band.n, **found}

    def sentence(self) -> str:
        """Give each fitted parameter with its interval."""
        if self.fit.model.specified:
            return self.notes[0]
        rows = self.written().query("lower != 'fixed'").itertuples(index=False)
        found = [f"{name} is {value} ({low} to {high})" for name, value, low, high in rows]
        return (
            f"If the {self.fit.model.family.title} model is right, "
            f"{formatting.listing(found, len(found))}, with {formatting.percent(self.level, 9)} "
            "confidence for each."
        )

    def written(self) -> pd.DataFrame:
        """Return `to_frame` as text, with enough digits to tell each estimate from its limits."""
        rows: list[tuple[str, ...]] = []
        for name, estimate, lower, upper in self.to_frame().itertuples(index=False):
            if math.isnan(lower):
                rows.append((name, f"{estimate:,.15g}", "fixed", "fixed"))
            else:
                spread = 3 * (upper - lower)
                rows.append(
                    (name, *(formatting.position(v, spread) for v in (estimate, lower, upper)))
                )
        return pd.DataFrame(rows, columns=["parameter", "estimate", "lower", "upper"])

    def plot(self) -> Figure:
        """Draw the model's upper tail with its interval, in the model-free band."""
        return self._draw()

    def _answer(
        self,
        kind: Literal["percentile", "exceedance"],
        asked: float,
        estimate: float,
        drawn: Floats,
        empirical: float,
        free: tuple[float, float],
    ) -> Answer:
        if math.isnan(estimate):
            raise GofError(
                f"{self.fit.model} cannot be computed that far out. Ask nearer the data."
            )
        low, high = self.limits(drawn)[:, 0].tolist()
        return Answer(self, kind, asked, estimate, (low, high), empirical, free)

    def _headline(self) -> str:
        return (
            f"{formatting.percent(self.level, 9)} intervals for the parameters of "
            f"{self.fit.model}, from {self.band.n:,} values"
        )

    def _display(self) -> pd.DataFrame:
        return self.written()

    def _remarks(self) -> list[str]:
        return [" ".join(self.notes), *super()._remarks()]


def use_fit(
    x: Any,
    model: Any = "normal",
    *,
    level: float = 0.95,
    resolution: str | float = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> FitIntervals:
    """Fit a model, and find how far its parameters, percentiles and chances can be trusted.

    Parameters
    ----------
    x : array-like or Sample
        The values, in one dimension.
    model : str, model or frozen scipy distribution
        In a string, named parameters are fixed and the rest are fitted.
    level : float
        The confidence level of every interval, from 0.5 to 0.999.
    resolution : "auto" or float
        The step in which the values were recorded; 0 treats them as exact.
    replicates : int, optional
        By default 999; more for a level above 0.99, and fewer for over 100,000 values.
    seed : int, Generator or None
        With the data and the options, it alone decides the result. A Generator or None gives a
        new seed, which the result records.
    progress : callable, optional
        Called with the fraction done.
    executor : concurrent.futures.Executor, optional
        Where the replicates run. By default, on this machine's cores.

    Returns
    -------
    FitIntervals
        With ``intervals`` for the parameters, ``percentile(q)`` and ``exceedance(x)``.

    Examples
    --------
    >>> import numpy as np
    >>> import gofcore as gof
    >>> x = np.random.default_rng(0).normal(70, 10, size=200)
    >>> low, high = gof.use_fit(x, "normal").percentile(99).interval
    >>> low < 70 + 2.326 * 10 < high
    True
    """
    level, seed = checks.number("level", level, *LEVEL_RANGE), checks.seed(seed)
    report = checked_progress(progress)
    fitted = fit(x, model, resolution=resolution)
    observed = fitted.observed
    count = _replicate_count(replicates, level, observed.n)
    band = confidence_band(observed, level=level, progress=share(progress, 0, 0.05))
    rest = share(progress, 0.05, 1)
    draws = parameter_draws(fitted.source, count, seed=seed, progress=rest, executor=executor)
    report(1.0)
    return FitIntervals(fitted, band, level, draws, seed)


def _replicate_count(requested: object, level: float, n: int) -> int:
    fewest = checks.fewest_replicates((1 - level) / 2)
    if requested is None:
        usual = _DEFAULT_REPLICATES if _DEFAULT_REPLICATES * n <= _VALUE_BUDGET else 199
        return max(usual, _DRAWS_BEYOND_AN_END * (fewest + 1) - 1)
    count = checks.replicates(requested)
    if count < fewest:
        raise GofError(
            f"A {formatting.percent(level, 9)} interval needs at least {fewest:,} replicates; "
            f"got {count:,}. Ask for more, or for a lower level."
        )
    return count
