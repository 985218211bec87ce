"""The distributions of scipy.stats that are built-in families under other parameters."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

Conversion = Callable[..., Sequence[float]]


class Twin(NamedTuple):
    """A law of scipy's and a built-in family, with conversions from (*shapes, loc, scale) and back.

    The conversions leave NaN in free parameters. What `theirs` gives as a constant, such as a `loc`
    of 0, must be fixed at that value for the two to be the same.
    """

    key: str
    family: str
    ours: Conversion = lambda *p: p
    theirs: Conversion = lambda *p: p


def _without_loc(key: str, family: str) -> Twin:
    return Twin(key, family, lambda *p: (*p[:-2], p[-1]), lambda *p: (*p[:-1], 0, p[-1]))


def _shape_last(key: str, family: str, sign: int = 1) -> Twin:
    return Twin(key, family, lambda c, at, s: (at, s, sign * c), lambda at, s, c: (sign * c, at, s))


#: Of several twins of one law or of one family, the first that applies is taken.
TWINS = (
    Twin("norm", "normal"),
    Twin("logistic", "logistic"),
    Twin("laplace", "laplace"),
    Twin("cauchy", "cauchy"),
    Twin("gumbel_r", "gumbel"),
    _without_loc("expon", "exponential"),
    Twin("expon", "shifted_exponential"),
    _without_loc("weibull_min", "weibull"),
    _shape_last("weibull_min", "shifted_weibull"),
    _shape_last("t", "student_t"),
    _shape_last("genextreme", "gev", -1),
    _shape_last("genpareto", "generalized_pareto"),
    _shape_last("pearson3", "pearson3"),
    _shape_last("skewnorm", "skew_normal"),
    _without_loc("gamma", "gamma"),
    _without_loc("fisk", "loglogistic"),
    _without_loc("pareto", "pareto"),
    _without_loc("rayleigh", "rayleigh"),
    _without_loc("halfnorm", "half_normal"),
    _without_loc("burr12", "burr"),
    Twin("uniform", "uniform", lambda at, s: (at, at + s), lambda low, high: (low, high - low)),
    Twin("beta", "beta", lambda *p: p[:2], lambda *p: (*p, 0, 1)),
    Twin("lognorm", "lognormal", lambda c, _, s: (np.log(s), c), lambda m, sd: (sd, 0, np.exp(m))),
    Twin("invgauss", "inverse_gaussian", lambda mu, _, s: (mu * s, s), lambda m, s: (m / s, 0, s)),
    Twin("chi2", "gamma", lambda df, _, s: (df / 2, 2 * s), lambda a, s: (2 * a, 0, s / 2)),
    Twin("poisson", "poisson", lambda mu, _: (mu,), lambda mean: (mean, 0)),
    Twin("binom", "binomial", lambda *p: p[:2], lambda *p: (*p, 0)),
    Twin("geom", "geometric", lambda p, _: (p,), lambda p: (p, -1)),
    Twin(
        "nbinom",
        "negative_binomial",
        lambda n, p, _: (n, n * (1 - p) / p),
        lambda size, mean: (size, size / (size + mean), 0),
    ),
)
