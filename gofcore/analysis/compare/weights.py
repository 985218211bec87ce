"""How much each model counts: its likelihood, charged for parameters and for being unusual."""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.result import Fit
from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.distributions.wrappers.wrapper import Wrapper

#: How plausible each family is before any data are seen. A small sample lets an end point, or a
#: shape that happens to be near a special case, gain likelihood by chance, so those start behind.
PLAUSIBILITY = {
    "normal": 2.4,
    "lognormal": 1.0,
    "gamma": 1.0,
    "beta": 1.0,
    "weibull": 0.8,
    "exponential": 0.6,
    "student_t": 0.5,
    "normal_mixture": 0.5,
    "gumbel": 0.3,
    "gev": 0.2,
    "logistic": 0.2,
    "laplace": 0.2,
    "loglogistic": 0.15,
    "inverse_gaussian": 0.1,
    "rayleigh": 0.06,
    "cauchy": 0.03,
    "pareto": 0.01,
    "shifted_exponential": 0.01,
    "shifted_weibull": 0.005,
    "generalized_pareto": 0.005,
    "uniform": 0.003,
    "poisson": 1.0,
    "negative_binomial": 1.0,
    "binomial": 0.4,
    "geometric": 0.4,
    "von_mises": 1.0,
    "lognormal_mixture": 0.3,
    "weibull_mixture": 0.2,
    "log_pearson3": 0.1,
    "pearson3": 0.1,
    "skew_normal": 0.1,
    "burr": 0.1,
    "shifted_lognormal": 0.1,
    "johnson_su": 0.1,
    "half_normal": 0.1,
    "triangular": 0.01,
    "beta_binomial": 0.4,
    "zeta": 0.4,
}
_UNLISTED = 0.1
# Whoever fixes a parameter has a reason for it.
_WITH_FIXED_PARAMETERS = 1.0
_WITH_END_AT_TRUNCATION, _LEAST_IN_VIEW = 0.5, 0.03
_STANDARD_UNIFORM, _STANDARD_UNIFORM_PLAUSIBILITY = "uniform(low=0, high=1)", 0.1
# Small whole numbers are mostly counts, and large ones are mostly rounded measurements.
EVEN_ODDS_MEAN, _COUNT_ODDS = 14.0, (0.2, 10.0)
# At full strength the weights are too sure of the lighter tail: the averaged interval for a
# lognormal's 99th percentile then holds it in under 92% of samples of 30.
_TEMPERING = 0.75
# The least effective sample size in BIC's penalty, however strong the serial dependence.
_FEWEST = 8


def weights(fits: Sequence[Fit]) -> Floats:
    """Return the models' weights, which sum to 1. The fits must share one likelihood."""
    return np.asarray(softmax([log_weight(each) for each in fits]))


def log_weight(fitted: Fit) -> float:
    """Return the logarithm of (plausibility × exp(−BIC / 2)) to the power 3/4."""
    # Dependent rows tell as much as fewer independent ones would.
    rows_a_value = fitted.serial.inflation if fitted.serial else 1.0
    # An open-ended row tells little, so BIC charges by the events (Volinsky and Raftery, 2000).
    events = fitted.observed.known.events
    penalty = fitted.whole.n_free * np.log(max(events / rows_a_value, min(events, _FEWEST))) / 2
    score = np.log(plausibility(fitted)) + fitted.loglik / rows_a_value - penalty
    if str(fitted.model) == "uniform":
        # Values that fill the unit interval owe nothing to fitted ends. Without this credit the
        # beta family, which holds the same distribution, would win at every sample size.
        standard = fit(fitted.observed, _STANDARD_UNIFORM)
        score = np.logaddexp(
            score, np.log(_STANDARD_UNIFORM_PLAUSIBILITY) + standard.loglik / rows_a_value
        )
    return _TEMPERING * float(score)


def plausibility(fitted: Fit) -> float:
    """Return the prior weight of a model for values of this kind; the gamma family's is 1."""
    model, family = fitted.model, fitted.model.family
    base = family.base if isinstance(family, Wrapper) else family
    prior = PLAUSIBILITY.get(base.name, _UNLISTED)
    if family.discrete:
        # The size is all that matters here, so a censored row's limit may stand for it.
        mean = max(float(fitted.observed.values.mean()), 1.0)
        prior *= float(np.clip((EVEN_ODDS_MEAN / mean) ** 2, *_COUNT_ODDS))
    window = fitted.observed.known.window
    if np.isfinite(window).any():
        # Far enough into its tail, any family can mimic values over a threshold.
        in_view = 1 - float(fitted.cdf(window[0]) + fitted.sf(window[1]))
        prior *= max(in_view, _LEAST_IN_VIEW)
    if not (model.fixed or model.specified) or _has_fitted_end(model):
        return prior
    unasked = model.fixed and all(value in window for _, value in model.fixed)
    return max(prior, _WITH_END_AT_TRUNCATION if unasked else _WITH_FIXED_PARAMETERS)


def _has_fitted_end(model: Model) -> bool:
    return any(j is not None and np.isnan(model.template[j]) for j in model.family.ends)


def written_weight(weight: float) -> str:
    """Write a weight in whole percent, and never as none or all unless it is."""
    if 0 < weight < 0.005 or 0.995 <= weight < 1:
        return "< 1%" if weight < 0.5 else "> 99%"
    return f"{weight:.0%}"
