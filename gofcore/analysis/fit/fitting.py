"""Fit one model to one sample, or say why it cannot be done."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from gofcore.advice import OTHER_FAMILIES, Advice, Remedy, or_else
from gofcore.analysis.fit import labels, suitability
from gofcore.analysis.fit.circle import cut_open
from gofcore.analysis.fit.given import cautions, fit_given
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.fit.running_off import refuse_if_run_off
from gofcore.analysis.fit.usual import check_sizes, refuse_labels, usual_model
from gofcore.analysis.fit.zeros import with_zeros_in_mind
from gofcore.calibration.source import Held
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.distributions.regression.links import MOVED
from gofcore.distributions.shares import Shares
from gofcore.errors import GofError
from gofcore.fitting.cautions import fit_cautions
from gofcore.fitting.estimating import estimate
from gofcore.recording.observed import Observed, observe
from gofcore.recording.validating import as_sample
from gofcore.remarks import Note, Proviso


def fit(x: Any, model: Any = None, *, resolution: str | float = "auto") -> Fit:
    """Fit a model by maximum likelihood. No starting values are needed.

    Parameters
    ----------
    x : one-dimensional array-like or Sample
    model : str, Model or frozen scipy distribution
        In a string, named parameters are fixed and the rest are fitted: ``"gamma"``,
        ``"normal(mean=0)"``, ``"normal_mixture(k=2)"``, ``"scipy.skewnorm"``. A `Fit` of other
        values keeps its parameters. `goodness_of_fit` lists the other kinds, and the default.
    resolution : "auto" or float
        The step in which the values were recorded; 0 takes them as exact. Rounded values are
        fitted by the likelihood of their cells.

    Returns
    -------
    Fit

    Raises
    ------
    GofError
        If no member of the family could have produced the values. The message names them, and the
        families that could have. A model with nothing to fit says so instead, and has a
        log-likelihood of -inf.

    Examples
    --------
    >>> import gofcore as gof
    >>> round(gof.fit([2.1, 3.4, 0.7, 5.9, 1.2], "exponential", resolution=0).params["scale"], 2)
    2.66
    """
    x = x.recorded if isinstance(x, Observed) else x
    model = model_for(x, model)
    if isinstance(model.family, Shares):
        (family, observed), theta = labels.matched(model.family, x), np.empty((1, 0))
        return Fit(Model(family), theta, observed, float(family.loglik(observed.batch(), theta)[0]))
    refuse_labels(model, x)
    observed = observe(x, resolution, discrete=model.family.discrete)
    if observed.given:
        return _fit_given(model, observed)
    if not model.specified:
        model, observed = suitability.with_known_ends(model, observed)
    asked, (model, observed) = model, cut_open(model, observed)
    if isinstance(asked, Held) and model is not asked:
        cut = Model(model.family, asked.origin.model.fixed)
        model = Held(replace(asked.origin, model=cut, theta=model.template[None]))
    observed = with_zeros_in_mind(model, observed)
    batch = observed.batch()
    if model.specified:
        theta = estimate(model, batch)
        warnings = suitability.impossible_values(model, observed)
        loglik = -math.inf if warnings else float(model.loglik(batch, theta)[0])
        if isinstance(model, Held):
            warnings = (
                Note(f"The parameters are those fitted to {model.origin.n:,} other values."),
            )
        return Fit(model, theta, observed, loglik, warnings)
    suitability.refuse_if_unsuitable(model, observed, batch)
    theta = estimate(model, batch)
    loglik = math.nan if np.isnan(theta).any() else float(model.loglik(batch, theta)[0])
    if not math.isfinite(loglik):
        raise GofError(suitability.failure(model, observed))
    refuse_if_run_off(model, theta, observed.known)
    said = *fit_cautions(model, batch, theta), *suitability.cautions(model, observed, batch, theta)
    return Fit(model, theta, observed, loglik, _with_ways_out(said))


def model_for(x: Any, model: Any) -> Model:
    """Return what `model` means for the values `x`. A fit of other values keeps its parameters."""
    if not isinstance(model, Fit) or model.model.specified:
        model = usual_model(x) if model is None else model
        return as_model(
            model, lambda: as_sample(x.values if isinstance(x, Observed) else x).values[:1000]
        )
    earlier = model.observed.recorded
    new = (x.recorded.sample or x.values) if isinstance(x, Observed) else x
    new, old = as_sample(new), earlier.sample or as_sample(earlier.values)
    if new.n_censored or new.truncated:  # Limits may have been moved to the edges of cells.
        new = observe(new, earlier.asked, discrete=model.model.family.discrete).sample or new
    if len(new) == len(old) and np.array_equal(np.sort(new.values), np.sort(old.values)):
        return model.model
    afresh = [Remedy("Fit the family afresh", {"model": str(model.model)})]
    if model.conditional or (new.covariates and new.covariates.used):
        text = "A fit of other data cannot be held where either sample is given other columns."
        raise GofError(Advice(f"{text} Put both in one table, and give the sample too.", afresh))
    if (new.recorded is None) != (old.recorded is None):
        text = "Of the earlier fit's values and these, only one set was read as logarithms."
        raise GofError(Advice(f"{text} Read both alike.", afresh))
    return Held(model.source)


def _with_ways_out(warnings: Iterable[str]) -> tuple[str, ...]:
    return tuple(
        each if isinstance(each, Note | Proviso) else or_else(each, OTHER_FAMILIES)
        for each in warnings
    )


def _fit_given(model: Model, observed: Observed) -> Fit:
    if observed.given and (sizes := observed.given.sizes):
        check_sizes(model, sizes)
    if model.family.name in MOVED:
        suitability.refuse_if_unsuitable(model, observed, observed.batch())
    found = fit_given(model, observed)
    fitted = Fit(model, found.theta, observed, found.loglik, _with_ways_out(cautions(found)), found)
    return fitted.at(None)
