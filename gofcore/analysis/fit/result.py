"""A fitted model: its parameters, its functions, and what it says of itself."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from gofcore import checks, formatting, limits
from gofcore.advice import joined
from gofcore.analysis.arguments import numbers
from gofcore.analysis.fit import labels
from gofcore.analysis.fit.given import Conditional
from gofcore.arrays import Floats, Seed
from gofcore.calibration.serial import Serial, serial_of
from gofcore.calibration.source import Source
from gofcore.distributions.model import Model
from gofcore.distributions.shares import Shares
from gofcore.distributions.windowed import Windowed
from gofcore.errors import GofError
from gofcore.methods.transform.pit import Pit, transform
from gofcore.recording.batch import Batch
from gofcore.recording.given.sizes import EXPOSURE, TRIALS, Sizes
from gofcore.recording.observed import Observed
from gofcore.remarks import sort_out
from gofcore.results import Result, plain

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Result):
    """A model with all its parameters set, and the sample that set them.

    Attributes
    ----------
    model : Model
        What was asked for; ``str(fit.model)`` is its string.
    theta : ndarray
        All the parameters, as one row in the family's order. `params` names them.
    observed : Observed
        The sorted sample and its resolution.
    loglik : float
        For rounded values, each cell contributes the log of its probability per unit width, so
        that the figure is on the same scale as for exact values.
    cautions : tuple of str
        What is unusual about the fit. `notes`, `provisos` and `warnings` hold these and the data's.
    conditional : Conditional or None
        Given other columns, the regression. `theta`, the distribution functions and `observed` are
        then those of one row: the typical one, or the `row` that `at` was given.
    """

    model: Model
    theta: Floats
    observed: Observed
    loglik: float
    cautions: tuple[str, ...] = ()
    conditional: Conditional | None = None
    row: Mapping[str, object] | None = None

    @property
    def params(self) -> dict[str, float]:
        """Every parameter by name, fitted or fixed.

        Given other columns, the family's own are for the first level of each group and 0 of each
        number, and each effect follows. With an exposure, the mean is that of one unit of it; with
        trials by row, `trials` are those of the typical row.
        """
        names = (parameter.name for parameter in self.whole.family.parameters)
        theta = self.reported(self.conditional.theta) if self.conditional else self.theta
        return dict(zip(names, theta[0].tolist(), strict=True))

    @property
    def sizes(self) -> Sizes | None:
        """Each row's trials or exposure, if the counts have them."""
        return self.conditional.given.sizes if self.conditional else None

    @property
    def named_params(self) -> dict[str, float]:
        """The `params` that hold for all rows, under the names that a sentence gives them."""
        kind = self.sizes and self.sizes.kind
        names = {"mean": "mean per unit of exposure"} if kind == EXPOSURE else {}
        return {names.get(k, k): v for k, v in self.params.items() if not k == kind == TRIALS}

    @property
    def counts(self) -> pd.DataFrame:
        """For labels, a row for each: label, share, seen, expected, residual and its own pvalue."""
        if not isinstance(self.model.family, Shares):
            raise GofError(f"Only labels have a table of counts, and {self.model} is for numbers.")
        return labels.counts_table(self.model.family, self.observed)

    @property
    def whole(self) -> Model:
        """The model of all the rows, with any effects among its parameters."""
        return self.conditional.model if self.conditional else self.model

    @property
    def given(self) -> list[str]:
        """The terms that the model is given."""
        return self.conditional.given.written if self.conditional else []

    @property
    def condition(self) -> str:
        """Follows the model in a sentence: " given wool and tension", or nothing."""
        return f" {self.conditional.given.phrase}" if self.conditional else ""

    @property
    def row_phrase(self) -> str:
        """Which row the distribution is for: "a typical row", "rows with wool = B", or nothing."""
        return _row_phrase(self.row, self.sizes) if self.conditional else ""

    def reported(self, theta: Floats) -> Floats:
        """Return rows of the `whole` model's parameters as `params` has them."""
        return self.conditional.family.reported(theta) if self.conditional else theta

    def own(self, theta: Floats) -> Floats:
        """Return rows of the `whole` model's parameters as `theta` has them."""
        if self.conditional is None:
            return theta
        with np.errstate(all="ignore"):
            return self.conditional.family.at(theta, self.conditional.design_rows(self.row))[:, 0]

    def at(self, row: Mapping[str, object] | None) -> Fit:
        """Return the fit for rows with these values of the given columns; None is a typical row."""
        if self.conditional is None:
            if row is None:
                return self
            raise GofError("A row was chosen by other columns, but none are given. Leave it out.")
        theta = replace(self, row=row).own(self.conditional.theta)
        if np.isnan(self.model.family.vetted(theta, self.model.template)).any():
            raise GofError(
                f"The fit cannot be computed for {_row_phrase(row)}, so far from the data."
            )
        observed = self.conditional.adjusted(theta, _row_phrase(row, self.sizes))
        return replace(self, theta=theta, observed=observed, row=row)

    @property
    def aic(self) -> float:
        """Akaike's information criterion: smaller is better."""
        return 2 * self.whole.n_free - 2 * self.loglik

    @property
    def bic(self) -> float:
        """Schwarz's Bayesian information criterion: smaller is better."""
        return self.whole.n_free * math.log(self.observed.n) - 2 * self.loglik

    @property
    def notes(self) -> tuple[str, ...]:
        """What was skipped or assumed, in reading the data and in fitting them."""
        return (*self.observed.notes, *sort_out(self.cautions)[0])

    @property
    def provisos(self) -> tuple[str, ...]:
        """What belongs in the sentence of every answer that rests on this fit."""
        return (*self.observed.provisos, *sort_out(self.cautions)[1])

    @property
    def warnings(self) -> tuple[str, ...]:
        """What deserves a look, in the data and in the fit."""
        return (*self.observed.warnings, *sort_out(self.cautions)[2])

    @property
    def dependence(self) -> str:
        """How the rows are taken: as "independent" or "serial"."""
        return self.observed.dependence

    def qualified(self, sentence: str) -> str:
        """Return an answer's sentence with the `provisos`."""
        return joined(sentence, *self.provisos)

    @property
    def source(self) -> Source:
        """Where this fit's replicates come from."""
        if (given := self.conditional) is not None:
            return Source(given.model, given.theta, given.recording, self.observed.n, self.serial)
        return Source(self.model, self.theta, self.observed.recording, self.observed.n, self.serial)

    @cached_property
    def serial(self) -> Serial | None:
        """The dependence between the rows, if it is allowed for."""
        return serial_of(self.observed)

    def batch(self) -> Batch:
        """Return the sample as its replicates come."""
        return self.conditional.batch if self.conditional else self.observed.batch()

    def pit(self, seed: int = 0) -> Pit:
        """Return the sample on the unit interval."""
        source = self.source
        return transform(self.batch(), source.model, source.theta, seed)

    @property
    def in_window(self) -> Fit:
        """The fit given that a value passes the truncation, which is how the data show it."""
        known = self.observed.incomplete
        if known is None or np.isinf(known.window).all():
            return self
        windowed = Model(Windowed(self.model.family, *known.window), self.model.fixed)
        return replace(self, model=windowed)

    @property
    def losses(self) -> tuple[str, ...]:
        """What the recording hides of a draw from the model. Counts are whole already."""
        recording = self.observed.recorded.recording
        return recording.hidden if self.model.family.discrete else recording.losses

    def cdf(self, x: ArrayLike) -> Floats:
        """Return P(X <= x), in the shape of `x`."""
        return self._apply(self.model.family.cdf, numbers("x", x))

    def sf(self, x: ArrayLike) -> Floats:
        """Return P(X > x), which keeps its precision far into the upper tail."""
        return self._apply(lambda *at: self.model.family.cdf_sf(*at)[1], numbers("x", x))

    def pdf(self, x: ArrayLike) -> Floats:
        """Return the density, or for a family of counts the probability of each count."""
        with np.errstate(over="ignore", under="ignore"):
            return np.exp(self._apply(self.model.family.logpdf, numbers("x", x)))

    def ppf(self, probability: ArrayLike) -> Floats:
        """Return the quantile that has `probability` below it."""
        levels = numbers("probability", probability)
        if (outside := levels[(levels < 0) | (levels > 1)]).size:
            raise GofError(f"probability must be from 0 to 1; got {outside[0]:g}.")
        return self._apply(self.model.family.ppf, levels)

    def rvs(self, size: int = 1, seed: Seed = None) -> NDArray[Any]:
        """Return `size` independent values, not rounded, censored or truncated; or labels.

        Each call gives new values, unless it has a `seed`.
        """
        count = checks.whole("size", size, 1, limits.MAX_VALUES)
        rng = np.random.default_rng(checks.seed(seed))
        values = rng.permutation(self.model.family.draw(rng, self.theta, 1, count)[0])
        return self._label_values[values.astype(np.int64)] if self.observed.labels else values

    @property
    def _label_values(self) -> NDArray[Any]:
        names = np.array(self.observed.labels)
        return (
            names.astype(float) if all(re.fullmatch(r"-?\d+(\.\d+)?", n) for n in names) else names
        )

    def to_scipy(self) -> Any:
        """Return the distribution as a frozen one of scipy.stats, in scipy's own parameters.

        Labels that are words become 0, 1, 2, ... in the order of `counts`.
        """
        # scipy.stats takes half a second to import, and most callers never need it.
        from gofcore.distributions.scipy.frozen import frozen, frozen_table

        if isinstance(family := self.model.family, Shares):
            return frozen_table(self._label_values, family.shares)
        return frozen(self.model.family, self.theta)

    def _apply(self, function: Callable[[Floats, Floats], Floats], at: Floats) -> Floats:
        self.observed.require_numbers("A distribution function")
        if not at.size:
            return at
        found = function(at.reshape(1, -1), self.theta).reshape(at.shape)
        if (lost := at[np.isnan(found)]).size:
            raise GofError(
                f"{self.model} cannot be computed at {lost[0]:g} with parameters as extreme as "
                "these. Try another family."
            )
        return found[()]

    def sentence(self) -> str:
        """Give the parameters."""
        values = [f"{name} {formatting.number(v, 6)}" for name, v in self.named_params.items()]
        if self.observed.labels:
            shares = self.counts[["label", "share"]].to_numpy()[:12]
            values = [f"{formatting.percent(share)} for {label}" for label, share in shares]
            values += ["so on"] * (len(self.observed.labels) > len(values))
        how = "given" if self.whole.specified else "fitted"
        return self.qualified(
            f"The {how} {self.model.family.title} model for {self.observed.name}{self.condition} "
            f"has {formatting.listing(values, len(values)) or 'no parameters to show'}."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the fit in JSON's types."""
        summary = {
            "model": str(self.model),
            "n": self.observed.n,
            "resolution": self.observed.recorded.resolution,
            "params": self.params,
            "fitted": self.whole.free,
            "given": self.given,
            "dependence": self.dependence,
            "provisos": self.provisos,
            "loglik": self.loglik,
            "aic": self.aic,
            "bic": self.bic,
        }
        return plain(summary | self.particulars()) | self._members()

    def particulars(self) -> dict[str, Any]:
        """Return what only some fits have to say in JSON: their labels, trials or exposure."""
        if self.observed.labels:
            return {"labels": self.counts.to_dict("records")}
        return {self.sizes.kind: self.sizes.name} if self.sizes else {}

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each parameter: its name, its value and whether it was fitted.

        For labels, it is their `counts`.
        """
        if self.observed.labels:
            return self.counts
        rows = [(name, value, name in self.whole.free) for name, value in self.params.items()]
        return pd.DataFrame(rows, columns=["parameter", "value", "fitted"])

    def plot(self, view: str = "histogram") -> Figure:
        """Return a plotly figure of the data with the model.

        `view` is "histogram", "qq", "probability" (such as Weibull paper), "survival",
        "cumulative_hazard" or "hazard".
        """
        return self._draw(view)

    def _headline(self) -> str:
        loglik, aic, bic = (formatting.number(v, 7) for v in (self.loglik, self.aic, self.bic))
        return joined(
            f"{self.model}{self.condition} for {self.observed.n:,} values, "
            f"{self.observed.recorded.recording.summary}\n"
            f"log-likelihood {loglik}, AIC {aic}, BIC {bic}",
            *self.provisos,
            between="\n",
        )

    def _table_options(self) -> dict[str, Any]:
        # A mean of 25.4003 beside an sd of 0.0025 needs more digits than the other tables do.
        return {**super()._table_options(), "float_format": lambda v: formatting.number(v, 6)}


def _row_phrase(row: Mapping[str, object] | None, sizes: Sizes | None = None) -> str:
    if sizes and not row:
        return f"a typical row ({sizes.name} = {formatting.typed(sizes.typical)})"
    values = [f"{name} = {value}" for name, value in (row or {}).items()]
    return f"rows with {formatting.listing(values, len(values))}" if row else "a typical row"
