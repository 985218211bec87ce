"""The distributions of scipy.stats that are built-in families under other parameters."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

Conversion = Callable[..., Sequence[float]]


class BuiltIn(NamedTuple):
    """A built-in family, with conversions from scipy's (*shapes, loc, scale) and back.

    The conversions leave NaN in free parameters. `needs` lists the values that some of scipy's
    parameters must be fixed at for the two families to be the same.
    """

    family: str
    ours: Conversion
    theirs: Conversion
    needs: tuple[tuple[int, float], ...] = ()


def _same(*values: float) -> Sequence[float]:
    return values


def _without_loc(family: str) -> BuiltIn:
    return BuiltIn(family, lambda *p: (*p[:-2], p[-1]), lambda *p: (*p[:-1], 0, p[-1]), ((-2, 0),))


def _shape_last(family: str, sign: int = 1) -> BuiltIn:
    return BuiltIn(family, lambda c, at, s: (at, s, sign * c), lambda at, s, c: (sign * c, at, s))


BUILT_IN: dict[str, tuple[BuiltIn, ...]] = {
    "norm": (BuiltIn("normal", _same, _same),),
    "logistic": (BuiltIn("logistic", _same, _same),),
    "laplace": (BuiltIn("laplace", _same, _same),),
    "cauchy": (BuiltIn("cauchy", _same, _same),),
    "gumbel_r": (BuiltIn("gumbel", _same, _same),),
    "expon": (_without_loc("exponential"), BuiltIn("shifted_exponential", _same, _same)),
    "weibull_min": (_without_loc("weibull"), _shape_last("shifted_weibull")),
    "t": (_shape_last("student_t"),),
    "genextreme": (_shape_last("gev", -1),),
    "genpareto": (_shape_last("generalized_pareto"),),
    "gamma": (_without_loc("gamma"),),
    "fisk": (_without_loc("loglogistic"),),
    "pareto": (_without_loc("pareto"),),
    "rayleigh": (_without_loc("rayleigh"),),
    "uniform": (
        BuiltIn("uniform", lambda at, s: (at, at + s), lambda low, high: (low, high - low)),
    ),
    "beta": (BuiltIn("beta", lambda *p: p[:2], lambda *p: (*p, 0, 1), ((-2, 0), (-1, 1))),),
    "lognorm": (
        BuiltIn(
            "lognormal",
            lambda s, _, scale: (np.log(scale), s),
            lambda meanlog, sdlog: (sdlog, 0, np.exp(meanlog)),
            ((-2, 0),),
        ),
    ),
    "invgauss": (
        BuiltIn(
            "inverse_gaussian",
            lambda mu, _, scale: (mu * scale, scale),
            lambda mean, shape: (mean / shape, 0, shape),
            ((-2, 0),),
        ),
    ),
    "chi2": (
        BuiltIn(
            "gamma",
            lambda df, _, scale: (df / 2, 2 * scale),
            lambda shape, scale: (2 * shape, 0, scale / 2),
            ((-2, 0),),
        ),
    ),
    "pearson3": (_shape_last("pearson3"),),
    "skewnorm": (_shape_last("skew_normal"),),
    "halfnorm": (_without_loc("half_normal"),),
    "burr12": (_without_loc("burr"),),
    "poisson": (BuiltIn("poisson", lambda mu, _: (mu,), lambda mean: (mean, 0), ((-1, 0),)),),
    "binom": (BuiltIn("binomial", lambda *p: p[:2], lambda *p: (*p, 0), ((-1, 0),)),),
    "geom": (BuiltIn("geometric", lambda p, _: (p,), lambda p: (p, -1), ((-1, -1),)),),
    "nbinom": (
        BuiltIn(
            "negative_binomial",
            lambda n, p, _: (n, n * (1 - p) / p),
            lambda size, mean: (size, size / (size + mean), 0),
            ((-1, 0),),
        ),
    ),
}
