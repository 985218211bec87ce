"""The alternatives on which the verdict's weights were chosen, and others to check them on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from gofcore.arrays import Floats
from gofcore.distributions.populations.kinds import Blend, Population

_LEVELS = np.linspace(0, 1, 4_001)


@dataclass(frozen=True, eq=False)
class Warped(Population):
    """A distribution whose probability `targets[i]` is reached with the chance `levels[i]`."""

    base: Any
    levels: Floats
    targets: Floats

    def draw(self, rng: np.random.Generator, size: int, n: int) -> Floats:
        u = np.interp(np.sort(rng.random((size, n)), axis=1), self.levels, self.targets)
        return np.asarray(self.base.ppf(u))

    def cdf(self, x: Floats) -> Floats:
        return np.interp(self.base.cdf(x), self.targets, self.levels)


@dataclass(frozen=True)
class Case:
    """A null and a truth. A `fine` truth differs by lumps, gaps or ripples; `step` rounds it."""

    null: str
    name: str
    truth: Population
    fine: bool = False
    step: float = 0.0


def mix(*parts: tuple[float, Any]) -> Blend:
    return Blend(tuple(weight for weight, _ in parts), tuple(law for _, law in parts))


def _lump(base: Any, share: float, start: float, width: float) -> Blend:
    low, high = base.ppf([start, start + width])
    return mix((1 - share, base), (share, stats.uniform(low, high - low)))


def _gap(base: Any, start: float, width: float) -> Warped:
    at = start / (1 - width)
    return Warped(base, np.array([0, at, at + 1e-12, 1]), np.array([0, start, start + width, 1]))


def _wave(base: Any, waves: int, depth: float) -> Warped:
    turn = 2 * np.pi * waves
    return Warped(base, _LEVELS + depth * np.sin(turn * _LEVELS) / turn, _LEVELS)


def _comb(base: Any, teeth: int, width: float) -> Blend:
    places = base.ppf((np.arange(teeth) + 0.5) / teeth)
    sds = np.minimum(width / teeth / base.pdf(places), (places - base.support()[0]) / 6)
    return mix(*((1 / teeth, stats.norm(*tooth)) for tooth in zip(places, sds, strict=True)))


def _cases(null: str, laws: dict[str, Any], *, fine: bool = False, step: float = 0) -> list[Case]:
    return [
        Case(null, name, law if isinstance(law, Population) else mix((1, law)), fine, step)
        for name, law in laws.items()
    ]


def _fine_for_choice(null: str, base: Any, *, few: bool = False) -> list[Case]:
    laws = {
        "lump at 0.8": _lump(base, 0.1, 0.8, 0.03),
        "gap at 0.4": _gap(base, 0.4, 0.08),
        "4 waves": _wave(base, 4, 0.7),
        "comb of 12": _comb(base, 12, 0.27),
    }
    more = {
        "lump at 0.5": _lump(base, 0.12, 0.5, 0.04),
        "lump at 0.2": _lump(base, 0.1, 0.2, 0.02),
        "gap at 0.75": _gap(base, 0.75, 0.08),
        "10 waves": _wave(base, 10, 0.95),
    }
    return _cases(null, laws if few else laws | more, fine=True)


def _fine_for_check(null: str, base: Any, step: float = 0) -> list[Case]:
    laws = {
        "lump at 0.35": _lump(base, 0.15, 0.35, 0.07),
        "lump at 0.62": _lump(base, 0.07, 0.62, 0.01),
        "gap at 0.15": _gap(base, 0.15, 0.06),
        "gap at 0.55": _gap(base, 0.55, 0.12),
        "3 waves": _wave(base, 3, 0.5),
        "7 waves": _wave(base, 7, 0.8),
        "comb of 7": _comb(base, 7, 0.25),
    }
    return _cases(null, laws, fine=True, step=step)


_norm, _gamma, _weibull = stats.norm, stats.gamma, stats.weibull_min
_TWO_MODES = mix((0.5, _norm(-1.4)), (0.5, _norm(1.4)))

_NORMAL = {
    "uniform": stats.uniform(),
    **{f"beta{ab}": stats.beta(*ab) for ab in ((2, 2), (3, 3), (2, 5))},
    "triangular": stats.triang(0.5),
    "Gumbel": stats.gumbel_r(),
    **{f"gamma({shape})": _gamma(shape) for shape in (1, 4, 10)},
    "lognormal(0.3)": stats.lognorm(0.3),
    **{f"t({df})": stats.t(df) for df in (3, 6)},
    "logistic": stats.logistic(),
    "Laplace": stats.laplace(),
    "Weibull(2)": _weibull(2),
    "5% wide": mix((0.95, _norm()), (0.05, _norm(0, 3))),
    "two modes": _TWO_MODES,
}
_EXPONENTIAL = {
    **{f"Weibull({shape})": _weibull(shape) for shape in (0.8, 1.2, 1.4)},
    **{f"gamma({shape})": _gamma(shape) for shape in (0.5, 0.7, 1.5, 2)},
    **{f"lognormal({sd})": stats.lognorm(sd) for sd in (0.8, 1, 1.5)},
    "half-normal": stats.halfnorm(),
    "uniform": stats.uniform(),
    "Lomax(4)": stats.lomax(4),
    "Gompertz(2)": stats.gompertz(2),
    "two rates": mix((0.5, stats.expon()), (0.5, stats.expon(0, 4))),
}
_POSITIVE = {
    "lognormal(0.5)": stats.lognorm(0.5),
    "Weibull(2)": _weibull(2),
    "gamma(3)": _gamma(3),
    "loglogistic(5)": stats.fisk(5),
    "beta(2, 3)": stats.beta(2, 3),
    "half-normal": stats.halfnorm(),
    "two modes": mix((0.6, _gamma(8)), (0.4, _gamma(20))),
}
_REAL = {
    "normal": _norm(),
    "t(3)": stats.t(3),
    "gamma(6)": _gamma(6),
    "beta(2, 2)": stats.beta(2, 2),
    "Laplace": stats.laplace(),
    "two modes": _TWO_MODES,
}
_BOUNDED = {
    **{f"beta{ab}": stats.beta(*ab) for ab in ((1.5, 1.5), (1, 1.5), (0.7, 0.7))},
    "cut normal": stats.truncnorm(-1.5, 1.5),
}
_COUNTS = {
    **{f"negative binomial({size})": stats.nbinom(size, 0.6) for size in (2, 8)},
    "binomial(12)": stats.binom(12, 0.35),
    "6% zeros": mix((0.06, stats.randint(0, 1)), (0.94, stats.poisson(4))),
    "two means": mix((0.5, stats.poisson(3)), (0.5, stats.poisson(6))),
    "uniform": stats.randint(0, 8),
    "3% large": mix((0.97, stats.poisson(4)), (0.03, stats.poisson(12))),
}
_HEAP = {"heap on 5": mix((0.88, stats.poisson(4)), (0.12, stats.randint(5, 6)))}
_YULE = {"Yule(3)": stats.yulesimon(3, -1)}

CHOICE = {
    "normal": [
        *_cases("normal", _NORMAL),
        *_fine_for_choice("normal", _norm()),
        Case("normal", "narrow lump", mix((0.9, _norm()), (0.1, _norm(0.5, 0.05))), fine=True),
    ],
    "exponential": [
        *_cases("exponential", _EXPONENTIAL),
        *_fine_for_choice("exponential", stats.expon()),
    ],
    "other continuous": [
        *(c for null in ("gamma", "weibull", "loglogistic") for c in _cases(null, _POSITIVE)),
        *(
            case
            for null in ("logistic", "gumbel", "laplace", "student_t", "gev", "cauchy")
            for case in _cases(null, _REAL)
        ),
        *_cases("uniform", _BOUNDED),
        *_fine_for_choice("gamma", _gamma(3), few=True),
        *_fine_for_choice("weibull", _weibull(2), few=True),
        *_fine_for_choice("logistic", stats.logistic(), few=True),
    ],
    "counts": [
        *(c for null in ("poisson", "negative_binomial") for c in _cases(null, _COUNTS)),
        *(c for null in ("poisson", "negative_binomial") for c in _cases(null, _HEAP, fine=True)),
        *_cases(
            "negative_binomial",
            {
                "12% zeros": mix((0.12, stats.randint(0, 1)), (0.88, stats.nbinom(6, 0.5))),
                "beta-binomial(20)": stats.betabinom(20, 2, 3),
                **_YULE,
            },
        ),
        *_cases(
            "binomial(trials=12)",
            {
                "beta-binomial": stats.betabinom(12, 10, 15),
                "hypergeometric": stats.hypergeom(30, 12, 12),
                "4% zeros": mix((0.04, stats.randint(0, 1)), (0.96, stats.binom(12, 0.35))),
            },
        ),
        *_cases(
            "geometric",
            {"size 1.6": stats.nbinom(1.6, 0.3), "size 0.6": stats.nbinom(0.6, 0.2), **_YULE},
        ),
    ],
}

# Each has a standard deviation near 1, so that one step of rounding suits them all.
_NEW_NORMAL = {
    "beta(1.5, 1.5)": stats.beta(1.5, 1.5, 0, 4),
    "beta(4, 2)": stats.beta(4, 2, 0, 5.6),
    "cut normal": stats.truncnorm(-2, 2, 0, 1.14),
    "trapezoid": stats.trapezoid(0.3, 0.7, 0, 4.5),
    "skew-normal(4)": stats.skewnorm(4, 0, 1.6),
    "Weibull(8)": _weibull(8, 0, 7),
    "half-normal": stats.halfnorm(0, 1.66),
    "loglogistic(12)": stats.fisk(12, 0, 6.4),
    "t(4)": stats.t(4, 0, 0.7),
    "t(10)": stats.t(10, 0, 0.9),
    "hyperbolic secant": stats.hypsecant(0, 0.64),
    "5% shifted": mix((0.95, _norm(0, 0.83)), (0.05, _norm(2.5, 0.83))),
    "unequal modes": mix((0.7, _norm(0, 0.65)), (0.3, _norm(1.65, 0.65))),
}
_NEW_EXPONENTIAL = {
    **{f"Weibull({shape})": _weibull(shape) for shape in (0.7, 1.3, 1.6)},
    **{f"gamma({shape})": _gamma(shape) for shape in (0.8, 1.7)},
    "loglogistic(2)": stats.fisk(2),
    "inverse Gaussian(1.5)": stats.invgauss(1.5),
    "half-logistic": stats.halflogistic(),
    "beta(1, 3)": stats.beta(1, 3, 0, 4),
    "Lomax(7)": stats.lomax(7, 0, 6),
    "10% slow": mix((0.9, stats.expon()), (0.1, stats.expon(0, 5))),
    "20% fast": mix((0.8, stats.expon()), (0.2, stats.expon(0, 0.15))),
}
_NEW_POSITIVE = {
    "inverse gamma(6)": stats.invgamma(6),
    "Maxwell": stats.maxwell(),
    "Burr(2, 3)": stats.burr12(2, 3),
    "triangular": stats.triang(0.3),
}
_NEW_REAL = {"skew-normal(4)": stats.skewnorm(4), "t(5)": stats.t(5), "cosine": stats.cosine()}
_NEW_COUNTS = {
    "negative binomial(15)": stats.nbinom(15, 0.6),
    "binomial(8)": stats.binom(8, 0.3),
    "15% zeros": mix((0.15, stats.randint(0, 1)), (0.85, stats.poisson(2.5))),
    "rounded normal": stats.binom(40, 0.5),
    "10% small": mix((0.1, stats.poisson(3)), (0.9, stats.poisson(9))),
}

CHECK = {
    "normal": [*_cases("normal", _NEW_NORMAL), *_fine_for_check("normal", _norm())],
    "normal, rounded to 0.1 or 0.5 sd": [
        *_cases("normal", _NEW_NORMAL, step=0.1),
        *_cases("normal", _NEW_NORMAL, step=0.5),
        *_fine_for_check("normal", _norm(), 0.1),
    ],
    "lognormal": [
        *_cases("lognormal", _POSITIVE | _NEW_POSITIVE),
        *_fine_for_check("lognormal", stats.lognorm(0.5)),
    ],
    "exponential": [
        *_cases("exponential", _NEW_EXPONENTIAL),
        *_fine_for_check("exponential", stats.expon()),
    ],
    "exponential, rounded to 0.1": _cases("exponential", _NEW_EXPONENTIAL, step=0.1),
    "other continuous": [
        *(
            case
            for null in ("gamma", "weibull", "inverse_gaussian", "shifted_weibull")
            for case in _cases(null, _NEW_POSITIVE)
        ),
        *(c for null in ("logistic", "gumbel", "gev") for c in _cases(null, _NEW_REAL)),
        *_cases(
            "normal_mixture(k=2)",
            {"two skewed modes": mix((0.5, stats.gumbel_r()), (0.5, stats.gumbel_r(6)))},
        ),
        *_fine_for_check("gumbel", stats.gumbel_r()),
    ],
    "counts": [c for null in ("poisson", "negative_binomial") for c in _cases(null, _NEW_COUNTS)],
}
