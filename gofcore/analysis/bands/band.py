"""Confidence bands for the distribution function, which need no model.

A band inverts a test (Dümbgen and Wellner, 2023, section 3.2): where k of the n values lie at or
below x, it bounds F(x) by two numbers a_k ≤ k/n ≤ b_k.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.advice import joined, spelt
from gofcore.analysis.bands.bounds import Bounds
from gofcore.analysis.bands.check import BandCheck, check_band
from gofcore.analysis.bands.steps import steps_of
from gofcore.analysis.file_units import file_values
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.result import Fit
from gofcore.calibration.exact import exact_critical_value
from gofcore.calibration.extrapolation import ANCHORS, extrapolated_critical_value
from gofcore.calibration.pvalues import simulated_critical_value
from gofcore.calibration.replicates import replicate_count, simulate
from gofcore.calibration.running import Progress, checked_progress
from gofcore.calibration.serial import Serial, serial_of
from gofcore.calibration.source import Source
from gofcore.distributions.parsing import as_model
from gofcore.methods.base import Test
from gofcore.methods.classical import Ks
from gofcore.methods.multiscale import BerkJones, Multiscale, StepanovaPavlenko
from gofcore.recording.base import EXACT
from gofcore.recording.observed import observe, with_dependence
from gofcore.results import Figure, Result

METHODS = {test.name: test.title for test in (Multiscale, BerkJones, Ks, StepanovaPavlenko)}
LEVEL_RANGE = (0.01, 1 - 1e-9)


@dataclass(frozen=True, repr=False, eq=False)
class Band(Bounds, Result):
    """Bounds that hold the true distribution function everywhere at once.

    Values go in and come out in the file's units, even if the sample was read as logarithms.

    Attributes
    ----------
    x, ecdf, lower, upper
        The distinct values, the share of the sample at or below each, and the bounds on that
        share in the population. They hold from each value up to the next.
    kappa
        The critical value, on the statistic's own scale.
    calibration
        How `kappa` was found: "exact", or "extrapolated" for more than 200,000 values. It is
        "approximate" for a band around the Kaplan–Meier estimate.
    window
        The range that truncated values speak of. The shares are of the values within it.
    """

    def check(self, model: Any) -> BandCheck:
        """Find where a model's curve leaves the band. Free parameters are fitted first."""
        fitted = model if isinstance(model, Fit) else fit(self.observed, model)
        if fitted.conditional or (fitted.model.family.discrete and self.observed.recording.hidden):
            # The band is rebuilt on the fit's rows: a regression adjusts them by its own effects,
            # and a family of counts moves each censoring limit half a step outwards.
            steps = steps_of(fitted.observed, self.test, self.kappa, self.least)
            return check_band(replace(self, observed=fitted.observed, steps=steps), fitted)
        return check_band(self, fitted)

    def sentence(self) -> str:
        """Say what the band claims, and what that makes of the median."""
        _, low, high = self.quantile_places(np.array([0.5]), discrete=False)[:, 0]
        median = (
            f" So the median is between {self.written_place(low)} and {self.written_place(high)}."
        )
        return self.qualified(
            f"With {formatting.percent(self.level, 9)} confidence, {self.subject} lies within "
            "the band everywhere."
            f"{median if np.isfinite([low, high]).all() else ''}"
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the band as a table. The first row, at x = −∞, covers all below the data."""
        steps = self.steps
        table = {"x": np.append(-np.inf, self.x)}
        low, high = self.cells()
        if (low < high).any():
            table["edge"] = file_values(self.observed, np.append(low[0], high))
        return pd.DataFrame(
            table | {"ecdf": steps.share, "lower": steps.below, "upper": 1 - steps.above}
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the band in the types of JSON."""
        names = ("method", "level", "n", "kappa", "calibration", "x", "ecdf", "lower", "upper")
        found = self._members(*names, "window", "dependence")
        return {"test": str(self.test), **found, "sentence": self.sentence()}

    def plot(self, model: Any = None, *, view: str = "ecdf") -> Figure:
        """Draw the band, with a model's curve if one is given.

        The `view` is "ecdf", "centred" (less the ECDF), "tails" (on log scales) or "width".
        """
        return self._draw(None if model is None else self.check(model), view)

    def _headline(self) -> str:
        adjusted = ", adjusted to a typical row" * bool(self.observed.unadjusted)
        heading = (
            f"{formatting.percent(self.level, 9)} {self.test.label()} band for the distribution "
            f"function of {self.n:,} values{adjusted} (κ = {self.kappa:.5g}, {self.calibration})"
        )
        return joined(heading, self.qualified(""), between="\n")

    def _display(self) -> pd.DataFrame:
        table = self.quantiles().rename(columns={"q": "quantile"})
        for column in ("estimate", "lower", "upper"):
            table[column] = table[column].map(self.written)
        return table

    def _remarks(self) -> list[str]:
        return [*map(spelt, self.notes), *super()._remarks()]


def confidence_band(
    x: Any,
    method: str = "multiscale",
    level: float = 0.95,
    s: float = 1,
    nu: float = 1,
    *,
    resolution: str | float = "auto",
    dependence: str = "auto",
    progress: Progress | None = None,
) -> Band:
    """Bound the distribution function everywhere at once, with no model.

    Parameters
    ----------
    x
        Values from one distribution. They may be rounded, censored or truncated. Given other
        columns, the band is for a typical row, with the effects of least squares taken out.
    method
        "multiscale" is narrow in the tails and the centre alike; "berk_jones" is narrower in the
        far tails and wider in the centre; "ks" has one width throughout; "stepanova_pavlenko"
        widens by a factor.
    level
        The chance that the band holds the whole true curve: exact for a continuous distribution,
        and at least this for any other.
    s
        The divergence of "multiscale" and "berk_jones": above 0, and at most 2.
    nu
        The weight of the second term of "multiscale"'s penalty: above 3/4.
    resolution
        "auto", the step to which the values were rounded, or 0 to treat them as exact.
    dependence
        Whether to allow for dependence from row to row; by default, where the rows show it.
    progress
        Called with the fraction done.

    Returns
    -------
    Band
        With ``x``, ``lower``, ``upper`` and ``kappa``; ``at``, ``quantiles``, ``check``,
        ``to_frame`` and ``plot``.

    References
    ----------
    Dümbgen, L. and Wellner, J. A. (2023). A new approach to tests and confidence bands for
    distribution functions. Annals of Statistics 51.

    Examples
    --------
    >>> import gofcore as gof
    >>> band = gof.confidence_band(gof.read_sample(gof.demo_file("port_pirie")))
    >>> round(band.kappa, 4)
    4.6269
    """
    observed = observe(with_dependence(x, dependence), resolution)
    if observed.given:
        observed = fit(observed).observed
    test = band_test(method, s, nu)
    level = checks.number("level", level, *LEVEL_RANGE)
    report = checked_progress(progress)
    n, alpha = observed.n, 1 - level
    # The exact values behind an extrapolation are cached; computing each here reports progress.
    for size in ANCHORS if n > ANCHORS[-1] else ():
        exact_critical_value(test, size, alpha)
        report(0.1 + 0.7 * size / ANCHORS[-1])
    kappa, calibration = exact_critical_value(test, n, alpha), "exact"
    if kappa is None:
        kappa = extrapolated_critical_value(test, n, alpha, root_n=isinstance(test, Ks))
        calibration = "extrapolated"
    if (serial := serial_of(observed)) is not None:
        kappa, calibration = max(kappa, _serial_kappa(test, serial, n, alpha)), "simulated"
    bounds = test.order_bounds(kappa, n)
    assert bounds is not None
    least = np.append(0.0, bounds[0])
    steps = steps_of(observed, test, kappa, least)
    calibration = calibration if steps.exact and not observed.unadjusted else "approximate"
    report(1.0)
    return Band(observed, test, level, kappa, calibration, least, steps)


def _serial_kappa(test: Test, serial: Serial, n: int, alpha: float) -> float:
    count = max(replicate_count(None, 5 * n) // 5, checks.fewest_replicates(alpha / 2), 199)
    uniform = as_model("uniform(low=0, high=1)")
    source = Source(uniform, uniform.template[None], EXACT, n, serial)
    return simulated_critical_value(simulate([test], source, count).values[0], alpha)


def band_test(method: str, s: float = 1, nu: float = 1) -> Test:
    """Return the test that a band method inverts."""
    method = checks.choice("band method", method, METHODS)
    # For s ≤ 0 a band would be narrow in a small part of the tails and wide everywhere else.
    s = checks.number("s of a band", s, 0, 2, open_low=True)
    tests = (Multiscale(s, nu), BerkJones(s), Ks(), StepanovaPavlenko())
    return next(test for test in tests if test.name == method)
