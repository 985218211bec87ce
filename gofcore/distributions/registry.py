"""Every built-in family, by the name that model strings use. A new family is one more line."""

from gofcore.distributions.families.beta import Beta
from gofcore.distributions.families.beta_binomial import BetaBinomial
from gofcore.distributions.families.burr import Burr
from gofcore.distributions.families.counts import Binomial, Geometric, NegativeBinomial, Poisson
from gofcore.distributions.families.exponential import Exponential, ShiftedExponential
from gofcore.distributions.families.extremes import Gev, Gumbel
from gofcore.distributions.families.gamma import Gamma
from gofcore.distributions.families.half_normal import HalfNormal
from gofcore.distributions.families.inverse_gaussian import InverseGaussian
from gofcore.distributions.families.johnson import JohnsonSu, ShiftedLognormal
from gofcore.distributions.families.pearson3 import LogPearson3, Pearson3
from gofcore.distributions.families.positive import (
    Loglogistic,
    Lognormal,
    Pareto,
    Rayleigh,
    Weibull,
)
from gofcore.distributions.families.shifted_weibull import ShiftedWeibull
from gofcore.distributions.families.skew_normal import SkewNormal
from gofcore.distributions.families.symmetric import Cauchy, Laplace, Logistic, Normal, StudentT
from gofcore.distributions.families.thresholds import GeneralizedPareto
from gofcore.distributions.families.triangular import Triangular
from gofcore.distributions.families.uniform import Uniform
from gofcore.distributions.families.von_mises import VonMises
from gofcore.distributions.families.zeta import Zeta
from gofcore.distributions.family import Family
from gofcore.distributions.mixture.family import NormalMixture
from gofcore.distributions.mixture.positive import LognormalMixture, WeibullMixture
from gofcore.distributions.wrappers.zero_inflated import ZeroInflated
from gofcore.distributions.wrappers.zero_truncated import ZeroTruncated

#: Those that Compare always tries.
USUAL: tuple[Family, ...] = (
    Normal(),
    Lognormal(),
    Exponential(),
    Gamma(),
    Weibull(),
    Uniform(),
    Laplace(),
    Logistic(),
    StudentT(),
    Cauchy(),
    NormalMixture(2),
    Gumbel(),
    Gev(),
    GeneralizedPareto(),
    Pareto(),
    ShiftedExponential(),
    ShiftedWeibull(),
    Loglogistic(),
    Rayleigh(),
    InverseGaussian(),
    Beta(),
    Poisson(),
    Binomial(),
    NegativeBinomial(),
    Geometric(),
)
#: Those that it tries only where the data suggest them.
_SPECIAL = (
    SkewNormal(),
    Pearson3(),
    LogPearson3(),
    Burr(),
    ShiftedLognormal(),
    JohnsonSu(),
    HalfNormal(),
    Triangular(),
    LognormalMixture(2),
    WeibullMixture(2),
    VonMises(),
    BetaBinomial(),
    Zeta(),
)
FAMILIES: dict[str, Family] = {family.name: family for family in (*USUAL, *_SPECIAL)}
WRAPPERS = (ZeroInflated, ZeroTruncated)
#: The families by the kind of data that they are for, as menus list them.
GROUPS = {
    "Any values": (
        "normal",
        "student_t",
        "logistic",
        "laplace",
        "cauchy",
        "skew_normal",
        "johnson_su",
    ),
    "Positive values": (
        "lognormal",
        "gamma",
        "weibull",
        "exponential",
        "loglogistic",
        "burr",
        "inverse_gaussian",
        "rayleigh",
        "half_normal",
    ),
    "From a threshold": (
        "shifted_exponential",
        "shifted_weibull",
        "shifted_lognormal",
        "pareto",
        "generalized_pareto",
    ),
    "Extremes and floods": ("gumbel", "gev", "pearson3", "log_pearson3"),
    "Bounded or circular": ("uniform", "beta", "triangular", "von_mises"),
    "Counts": ("poisson", "negative_binomial", "binomial", "beta_binomial", "geometric", "zeta"),
    "Several groups": ("normal_mixture", "lognormal_mixture", "weibull_mixture"),
}
