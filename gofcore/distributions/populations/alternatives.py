"""The distributions against which the papers measure power, by name."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy  # It loads scipy.stats, which is slow to import, on first use.

from gofcore import checks, specs
from gofcore.arrays import Floats
from gofcore.distributions.parsing import as_model
from gofcore.distributions.populations.from_data import from_data
from gofcore.distributions.populations.kinds import Blend, Modelled, Population, Tabulated
from gofcore.errors import GofError
from gofcore.recording.observed import observe

_NORMAL = "normal(mean=0, sd=1)"
_UNIFORM = "uniform(low=0, high=1)"
_EIP = "Bibbona, Pistone and Gasparini (2018)"
_CLUSTER = "Krauczi (2013)"
_POINTS = np.linspace(0, 1, 2**14 + 1)
_MAX_DEGREE = 20


@dataclass(frozen=True)
class Option:
    """A preset's parameter: a number, or a list of numbers if its default is one."""

    default: float | tuple[float, ...]
    low: float
    high: float


@dataclass(frozen=True)
class Preset:
    """A named alternative, with the null that its paper sets it against."""

    title: str
    source: str
    null: str
    build: Callable[..., Population]
    options: dict[str, Option] = field(default_factory=dict)


def _normals(*components: tuple[float, float, float]) -> Blend:
    weights = tuple(weight for weight, _, _ in components)
    return Blend(weights, tuple(scipy.stats.norm(mean, sd) for _, mean, sd in components))


def _from_density(density: Floats) -> Tabulated:
    cumulative = np.append(0, np.cumsum(density[1:] + density[:-1]))
    return Tabulated(cumulative / cumulative[-1], _POINTS)


def _peak(rho: float) -> Tabulated:
    # The density is proportional to min(t, 1 − t)^(ρ − 1); the paper prints the exponent as ρ.
    half = (2 * np.minimum(_POINTS, 1 - _POINTS)) ** (1 / rho) / 2
    return Tabulated(_POINTS, np.where(_POINTS < 0.5, half, 1 - half))


def _legendre(theta: tuple[float, ...]) -> Tabulated:
    orthonormal = np.append(0, theta) * np.sqrt(2 * np.arange(len(theta) + 1) + 1)
    exponent = np.polynomial.legendre.legval(2 * _POINTS - 1, orthonormal)
    return _from_density(np.exp(exponent - exponent.max()))


def _skewed(rho: float) -> Tabulated:
    # The last point is the limit from the left, which for ρ = 0 is 1/2.
    return Tabulated(_POINTS, (1 + _POINTS - np.maximum(1 - _POINTS, 1e-300) ** rho) / 2)


PRESETS = {
    # The paper prints the sd 0.45; its powers, and the variance of 1 that it states, need 0.47.
    "symmetric_mixture": Preset(
        "Symmetric normal mixture",
        _EIP,
        _NORMAL,
        lambda mean, sd: _normals((0.5, -mean, sd), (0.5, mean, sd)),
        {"mean": Option(0.88, 0, 3), "sd": Option(0.47, 0.05, 3)},
    ),
    # The paper prints the first mean without its minus sign.
    "asymmetric_mixture": Preset(
        "Asymmetric normal mixture",
        _EIP,
        _NORMAL,
        lambda: _normals((0.2, -1.68, 0.2), (0.8, 0.42, 0.6)),
    ),
    "beta_mixture": Preset(
        "Mixture of beta(2, 8) and beta(8, 2)",
        _EIP,
        _UNIFORM,
        lambda: Blend((0.5, 0.5), (scipy.stats.beta(2, 8), scipy.stats.beta(8, 2))),
    ),
    "narrow_cauchy": Preset(
        "Cauchy",
        _EIP,
        _NORMAL,
        lambda scale: Blend((1.0,), (scipy.stats.cauchy(0, scale),)),
        {"scale": Option(0.5, 0.05, 3)},
    ),
    "heavy_t": Preset(
        "Student's t",
        _EIP,
        _NORMAL,
        lambda df: Blend((1.0,), (scipy.stats.t(df),)),
        {"df": Option(2, 1, 100)},
    ),
    "shifted_normal": Preset(
        "Shifted normal",
        _EIP,
        _NORMAL,
        lambda mean: _normals((1.0, mean, 1.0)),
        {"mean": Option(0.3, -3, 3)},
    ),
    "g1": Preset(
        "g1: a peak or a trough", _CLUSTER, _UNIFORM, _peak, {"rho": Option(1.5, 0.01, 5)}
    ),
    "g2": Preset(
        "g2: a cosine wave",
        _CLUSTER,
        _UNIFORM,
        lambda rho, j: _from_density(1 + rho * np.cos(np.pi * j * _POINTS)),
        {"rho": Option(0.9, -1, 1), "j": Option(5, 1, 50)},
    ),
    "g3": Preset(
        "g3: an exponential Legendre series",
        _CLUSTER,
        _UNIFORM,
        _legendre,
        {"theta": Option((-0.2, -0.3), -3, 3)},
    ),
    "g4": Preset(
        "g4: uniform with a share of beta",
        _CLUSTER,
        _UNIFORM,
        lambda rho, p, q: Blend((1 - rho, rho), (scipy.stats.uniform(), scipy.stats.beta(p, q))),
        {"rho": Option(0.25, 0, 1), "p": Option(2, 0.05, 50), "q": Option(10, 0.05, 50)},
    ),
    "g5": Preset("g5: a skewed quantile", _CLUSTER, _UNIFORM, _skewed, {"rho": Option(2, 0, 5)}),
    "sparse_mixture": Preset(
        "Sparse normal mixture",
        "Dümbgen and Wellner (2023)",
        _NORMAL,
        lambda share, mean: _normals((1 - share, 0, 1), (share, mean, 1)),
        {"share": Option(0.02, 0, 1), "mean": Option(3, 0, 10)},
    ),
    "rising_hazard": Preset(
        "Weibull",
        "Baíllo and Cárcamo (2024)",
        "exponential",
        lambda shape: Blend((1.0,), (scipy.stats.weibull_min(shape),)),
        {"shape": Option(2, 0.3, 10)},
    ),
    "contaminated_normal": Preset(
        "Normal with a share of N(2, 2²)",
        "Baíllo and Cárcamo (2024)",
        "normal",
        lambda share: _normals((1 - share, 0, 1), (share, 2, 2)),
        {"share": Option(0.2, 0, 1)},
    ),
}


def is_data(alternative: Any) -> bool:
    """Whether an alternative is a sample of values."""
    has_values = hasattr(alternative, "__len__") or hasattr(alternative, "values")
    return has_values and not isinstance(alternative, str)


def as_population(alternative: Any) -> Population:
    """Accept a preset's string, a fully specified model, a fit, a frozen scipy law, or data."""
    if isinstance(alternative, Population):
        return alternative
    if isinstance(alternative, str):
        name, options = specs.parse(alternative, "g2(rho=0.9, j=5)")
        if name in PRESETS:
            return _built(name, options)
    elif is_data(alternative):
        return from_data(observe(alternative))
    elif hasattr(alternative, "theta"):
        recording = alternative.observed.recording
        like = recording if recording.hidden else None
        return Modelled(alternative.model.family, alternative.theta, like)
    try:
        model = as_model(alternative)
    except GofError as error:
        raise GofError(
            f"{error.message} The named alternatives are: {', '.join(PRESETS)}."
        ) from None
    if not model.specified:
        raise GofError(
            f"Samples are drawn from the alternative, so it needs all its parameters. "
            f"Give {', '.join(model.free)} in {model}."
        )
    return Modelled(model.family, model.template[None])


def _built(name: str, given: dict[str, specs.Value]) -> Population:
    preset = PRESETS[name]
    if given and not preset.options:
        raise GofError(f"{name} has no parameters. Write just '{name}'.")
    values = {key: option.default for key, option in preset.options.items()}
    for key, value in given.items():
        option = preset.options[checks.choice(f"{name} parameter", key, preset.options)]
        if isinstance(option.default, tuple):
            items = value if isinstance(value, tuple) else (value,)
            checks.whole(f"The length of {key}", len(items), 1, _MAX_DEGREE)
            values[key] = tuple(checks.number(key, v, option.low, option.high) for v in items)
        else:
            values[key] = checks.number(key, value, option.low, option.high)
    return preset.build(**values)
