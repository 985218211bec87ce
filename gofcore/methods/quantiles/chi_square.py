"""The quantile test (Rublík, 1997): T = n Δᵀ Σ⁻¹ Δ, equations (6) and (19).

Δ holds the fitted CDF at chosen sample quantiles, less their levels.
"""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from scipy.special import chdtrc

from gofcore import checks
from gofcore.arrays import Floats, Ints
from gofcore.distributions.model import Model
from gofcore.errors import GofError
from gofcore.methods.base import Test
from gofcore.methods.levels import checked_levels
from gofcore.methods.quantiles.covariance import (
    bridge_covariance,
    closed_covariance,
    general_covariance,
)
from gofcore.methods.quantiles.whitening import is_singular, lone_shape, whitener, whiteners
from gofcore.methods.transform.pit import Pit
from gofcore.recording.base import Recording

DEFAULT_LEVELS = (0.2, 0.4, 0.6, 0.8)
ESTIMATORS = ("median", "mean")

_OUTERMOST = 1e-8


def ranks(levels: Floats, n: int) -> Ints:
    """Return the rank ⌈np⌉ of each sample quantile (2), counted from 1."""
    # 100 × 0.07 is a shade above 7 in floating point.
    return np.ceil(n * levels * (1 - 1e-14)).astype(np.int64)


@dataclass(frozen=True)
class Quantile(Test):
    """Rublík's statistic at the quantile `levels`.

    `estimator` matters for the Laplace family alone: "mean" replaces the median as the estimate
    of location (Theorem 2.5). `bind` computes Σ at the sample's fit; before that, Σ is that of a
    fully specified model. Replicates share it, unless the model has one fitted shape for it to
    follow.
    """

    name = "quantile"
    title = "Quantile test"
    good_at = "departures at chosen quantiles"
    citation = "Rublík (1997)"
    needs = "untruncated values"

    levels: tuple[float, ...] = DEFAULT_LEVELS
    estimator: str = "median"
    _covariance: Floats | None = field(default=None, compare=False, repr=False)
    _regular: bool = field(default=True, compare=False, repr=False)
    _shape: tuple[int, float] | None = field(default=None, repr=False)
    _bound_to: tuple[object, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        checks.choice("estimator", self.estimator, ESTIMATORS)
        object.__setattr__(self, "levels", checked_levels(self.levels))
        if min(self.levels[0], 1 - self.levels[-1]) < _OUTERMOST:
            raise GofError(f"Keep the quantile levels at least {_OUTERMOST:g} from 0 and from 1.")

    def __call__(self, pit: Pit) -> Floats:
        return self.parts(pit).sum(axis=1)

    @property
    def covariance(self) -> Floats:
        """Σ, the limiting covariance of √n Δ."""
        known = self._covariance
        return bridge_covariance(np.array(self.levels)) if known is None else known

    def differences(self, pit: Pit) -> Floats:
        """Return Δ of (6), a row for each sample."""
        levels = np.array(self.levels)
        columns = ranks(levels, pit.n) - 1
        if self.estimator == "median":
            return pit.u[:, columns] - levels
        standard = laplace_scores(pit)
        centred = standard[:, columns] - standard.mean(axis=1, keepdims=True)
        tail = np.exp(-np.abs(centred)) / 2
        return np.where(centred < 0, tail, 1 - tail) - levels

    def parts(self, pit: Pit) -> Floats:
        """Split the statistic into a part for each level; none is negative."""
        differences = self.differences(pit)
        scores = differences @ whitener(self.covariance)
        if self._shape is not None and pit.model is not None and pit.theta is not None:
            index, fitted = self._shape
            shapes = pit.theta[:, index]
            if (shapes != fitted).any():
                matrices = whiteners(pit.model, index, self.levels, shapes)
                own = (differences[:, None] @ matrices)[:, 0]
                scores = np.where(np.isnan(own) | (shapes == fitted)[:, None], scores, own)
        return pit.n * np.square(scores)

    def bind(self, model: Model, theta: Floats, n: int, recording: Recording) -> Self:
        self._check_applies(model, n)
        levels = np.array(self.levels)
        covariance, regular = closed_covariance(model, levels, self.estimator), True
        free_of_theta = covariance is not None or model.pivotal
        if covariance is None:
            covariance, regular = general_covariance(model, theta, levels)
        if not np.isfinite(covariance).all():
            raise GofError(
                f"The quantile test's covariance matrix cannot be computed at this fit of the "
                f"{model.family.title} family. Fix the parameters, or choose another family."
            )
        if is_singular(covariance, levels):
            raise GofError(self._why_singular(model))
        bound_to = (model,) if free_of_theta else (model, *theta[0].tolist())
        # Following a shape takes dozens of quadratures, and scipy can need a second for each.
        index = None if free_of_theta or model.family.slow else lone_shape(model)
        shape = None if index is None else (index, float(theta[0, index]))
        return replace(
            self, _covariance=covariance, _regular=regular, _shape=shape, _bound_to=bound_to
        )

    def _check_applies(self, model: Model, n: int) -> None:
        family = model.family
        if family.discrete:
            raise GofError(
                f"The quantile test needs a density, and the {family.title} family describes "
                "counts. Use the other tests, or a continuous family."
            )
        if family.has_atom or family.period:
            raise GofError(
                f"The quantile test needs a density on the line, which the {family.title} family "
                "lacks. Use the other tests."
            )
        if self.estimator == "mean" and not fits_laplace_location(model):
            raise GofError(
                "The mean as estimator is for a Laplace model whose location is fitted. Leave it "
                "out."
            )
        repeated = np.flatnonzero(np.diff(ranks(np.array(self.levels), n)) == 0)
        if repeated.size:
            first, second = self.levels[repeated[0] : repeated[0] + 2]
            raise GofError(
                f"Among {n:,} values the levels {first:.10g} and {second:.10g} have the same "
                "sample quantile. Drop one of them, or move them apart."
            )

    def _why_singular(self, model: Model) -> str:
        if model.family.name == "laplace" and self.estimator == "median":
            return (
                "The covariance matrix is singular: the Laplace location is fitted by the median, "
                "so the sample and the model agree at the level 0.5 whatever the data. Leave out "
                "0.5, or fit the location by the mean."
            )
        return (
            "The covariance matrix is singular: the fit forces a combination of these quantiles to "
            "agree with the model, whatever the data. Choose fewer or other levels."
        )

    def asymptotic_pvalue(self, statistic: float, n: int, model: Model) -> float | None:
        return float(chdtrc(len(self.levels), statistic)) if self._regular else None


def fits_laplace_location(model: Model) -> bool:
    """Say whether a model leaves a choice of `estimator`."""
    return model.family.name == "laplace" and "location" in model.free


def laplace_scores(pit: Pit) -> Floats:
    """Return (x − location) / scale for samples that were transformed by a Laplace model."""
    return np.where(pit.u < 0.5, pit.log_u + np.log(2), -pit.log_v - np.log(2))
