"""Which parameter of each family the other columns move, and on what scale."""

from gofcore.distributions.coordinates import IDENTITY, RECIPROCAL, Link
from gofcore.distributions.family import Family, Parameter, natural_link
from gofcore.recording.given.covariates import Covariates
from gofcore.recording.given.sizes import EXPOSURE, TRIALS

#: For each family, the parameter that sets the level, and the one that sets the spread.
MOVED: dict[str, tuple[str, str | None]] = {
    "normal": ("mean", "sd"),
    "logistic": ("location", "scale"),
    "student_t": ("location", "scale"),
    "gumbel": ("location", "scale"),
    "gev": ("location", "scale"),
    "lognormal": ("meanlog", "sdlog"),
    "weibull": ("scale", "shape"),
    "loglogistic": ("scale", "shape"),
    "gamma": ("scale", "shape"),
    "exponential": ("scale", None),
    "rayleigh": ("scale", None),
    "poisson": ("mean", None),
    "negative_binomial": ("mean", "size"),
    "binomial": ("probability", None),
    "beta_binomial": ("alpha", None),
}
#: The families that take each row's number of trials, or its exposure; the plainest first.
SIZED = {TRIALS: ("binomial", "beta_binomial"), EXPOSURE: ("poisson", "negative_binomial")}
# Beyond such limits, a density can pile up on as many rows as there are effects.
_LEAST_DF, _LEAST_SIZE = 0.7, 1e-6
_AT_INFINITY = 1e7


def families_for(given: Covariates) -> tuple[str, ...]:
    """Return the families that can be fitted given these columns, with no parameter fixed."""
    return SIZED[given.size[0]] if given.size else tuple(n for n in MOVED if n not in SIZED[TRIALS])


def link(family: Family, parameter: Parameter, rows_an_effect: float, *, varies: bool) -> Link:
    """Return the link of a parameter, which `varies` if it differs between rows."""
    if parameter.limit and not varies:
        # The reciprocal makes the limit at infinity an ordinary point.
        least = _LEAST_SIZE if family.discrete else _LEAST_DF
        return RECIPROCAL._replace(low=1 / _AT_INFINITY, high=1 / least)
    if (family.name, parameter.name) == ("gev", "shape"):
        # Effects line rows up on the end of the support, which draws the shape away from 0.
        reach = 0.08 * rows_an_effect
        return IDENTITY._replace(low=-min(0.1 + reach, 0.9), high=min(0.2 + reach, 1.5))
    return natural_link(parameter)
