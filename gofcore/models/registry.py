"""Every built-in family, by the name that model strings use. A new family is one more line."""

from gofcore.models.families.beta import Beta
from gofcore.models.families.counts import Binomial, Geometric, NegativeBinomial, Poisson
from gofcore.models.families.exponential import Exponential, ShiftedExponential
from gofcore.models.families.extremes import Gev, Gumbel
from gofcore.models.families.gamma import Gamma
from gofcore.models.families.inverse_gaussian import InverseGaussian
from gofcore.models.families.positive import Loglogistic, Lognormal, Pareto, Rayleigh, Weibull
from gofcore.models.families.shifted_weibull import ShiftedWeibull
from gofcore.models.families.symmetric import Cauchy, Laplace, Logistic, Normal, StudentT
from gofcore.models.families.thresholds import GeneralizedPareto
from gofcore.models.families.uniform import Uniform
from gofcore.models.family import Family
from gofcore.models.mixture.family import NormalMixture

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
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
}
