"""Every built-in family, by the name that model strings use. A new family is one more line."""

from gofcore.models.families.beta import Beta
from gofcore.models.families.beta_binomial import BetaBinomial
from gofcore.models.families.burr import Burr
from gofcore.models.families.counts import Binomial, Geometric, NegativeBinomial, Poisson
from gofcore.models.families.exponential import Exponential, ShiftedExponential
from gofcore.models.families.extremes import Gev, Gumbel
from gofcore.models.families.gamma import Gamma
from gofcore.models.families.half_normal import HalfNormal
from gofcore.models.families.inverse_gaussian import InverseGaussian
from gofcore.models.families.pearson3 import LogPearson3, Pearson3
from gofcore.models.families.positive import Loglogistic, Lognormal, Pareto, Rayleigh, Weibull
from gofcore.models.families.shifted_weibull import ShiftedWeibull
from gofcore.models.families.skew_normal import SkewNormal
from gofcore.models.families.symmetric import Cauchy, Laplace, Logistic, Normal, StudentT
from gofcore.models.families.thresholds import GeneralizedPareto
from gofcore.models.families.triangular import Triangular
from gofcore.models.families.uniform import Uniform
from gofcore.models.families.von_mises import VonMises
from gofcore.models.families.zeta import Zeta
from gofcore.models.family import Family
from gofcore.models.mixture.family import NormalMixture
from gofcore.models.mixture.positive import LognormalMixture, WeibullMixture
from gofcore.models.wrappers.zero_inflated import ZeroInflated
from gofcore.models.wrappers.zero_truncated import ZeroTruncated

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
    "From a threshold": ("shifted_exponential", "shifted_weibull", "pareto", "generalized_pareto"),
    "Extremes and floods": ("gumbel", "gev", "pearson3", "log_pearson3"),
    "Bounded or circular": ("uniform", "beta", "triangular", "von_mises"),
    "Counts": ("poisson", "negative_binomial", "binomial", "beta_binomial", "geometric", "zeta"),
    "Several groups": ("normal_mixture", "lognormal_mixture", "weibull_mixture"),
}
