"""The nulls and alternatives of the power lab, as strings that are safe to take from an address."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from gofcore import checks, specs
from gofcore.distributions.family import Parameter
from gofcore.distributions.mixture.family import NormalMixture
from gofcore.distributions.parsing import as_model
from gofcore.distributions.populations.alternatives import PRESETS, as_population
from gofcore.distributions.registry import FAMILIES
from gofcore.errors import GofError
from gofcore.teaching.printed import PRINTED

MIXTURE = NormalMixture.name
LARGEST_VALUE = 1e9
MOST_COMPONENTS = 3

_CURVE_POINTS = 11
# A range whose ends differ by this factor is covered in equal ratios.
_WIDE = 20
_MIXTURE_START = {"weight1": 0.5, "mean1": -0.9, "sd1": 0.5, "mean2": 0.9, "sd2": 0.5}


def checked_null(text: str) -> str:
    """Return a model's canonical string, unless its fits could keep a shared server for minutes."""
    slow = "The lab keeps to the built-in families, and to mixtures of up to "
    refusal = GofError(f"{slow}{MOST_COMPONENTS} components. `gofcore.power` takes any other.")
    if specs.parse(text, "normal(mean=0, sd=1)")[0].lower().startswith("scipy."):
        raise refusal
    model = as_model(text)
    if model.family.options().get("k", 0) > MOST_COMPONENTS:
        raise refusal
    for name, value in model.fixed:
        checks.number(name, value, -LARGEST_VALUE, LARGEST_VALUE)
    return str(model)


@dataclass(frozen=True)
class Alternative:
    """A preset of the papers, a family, or a mixture of two normals, with all its values."""

    name: str
    values: dict[str, specs.Value]

    @classmethod
    def parse(cls, text: str) -> "Alternative":
        """Read a string, in which values that are left out are those of a typical member."""
        name, given = specs.parse(text, "g2(rho=0.9, j=5)")
        values = _typical(checks.choice("alternative", name, [*PRESETS, *FAMILIES]))
        for key, value in given.items():
            listed = isinstance(values[checks.choice(f"{name} parameter", key, values)], tuple)
            values[key] = value if listed else checks.number(key, value)
        return cls(name, values).check()

    def __str__(self) -> str:
        typical = _typical(self.name)
        return specs.write(self.name, {k: v for k, v in self.values.items() if v != typical[k]})

    @property
    def model(self) -> str:
        """The string that `gofcore.power` takes."""
        first = self.values.get("weight1")
        rest = {"weight2": round(1 - first, 12)} if isinstance(first, float) else {}
        return specs.write(self.name, {**self.values, **rest})

    @property
    def numbers(self) -> dict[str, float]:
        """The values that are single numbers, and so can be varied along a curve."""
        return {k: v for k, v in self.values.items() if isinstance(v, float)}

    @property
    def default_varied(self) -> str:
        """The number that is most worth varying: a fitted null takes up location and scale."""
        if self.name == MIXTURE:
            return "mean2"
        return min(self.numbers, key=lambda key: self._parameter(key).role != "shape")

    def span(self, key: str) -> tuple[float, float]:
        """Return a range around a value that a curve might cover."""
        value = self.numbers[key]

        def end(side: int) -> float:
            # Step away by the value's own size, or by less where that would leave its range.
            for share in (1, 0.75, 0.5, 0.25):
                place = float(f"{value + side * share * (abs(value) or 1):.3g}")
                with suppress(GofError):
                    self._at(key, place).check()
                    return place
            return value

        return end(-1), end(1)

    def along(self, key: str, low: float, high: float) -> dict[float, str]:
        """Return the alternatives at which a curve from `low` to `high` is simulated."""
        if not low < high:
            raise GofError("The curve must start below where it ends. Change From or To.")
        space = np.geomspace if 0 < _WIDE * low <= high else np.linspace
        members = [self._at(key, x) for x in space(low, high, _CURVE_POINTS)]
        return {member.numbers[key]: member.check().model for member in members}

    def check(self) -> "Alternative":
        """Return the alternative, unless its values make no distribution or are too large."""
        for key, value in self.numbers.items():
            checks.number(key, value, -LARGEST_VALUE, LARGEST_VALUE)
        (as_population if self.name in PRESETS else as_model)(self.model)
        return self

    def _at(self, key: str, value: float) -> "Alternative":
        place = float(round(value) if self._parameter(key).integer else value)
        return replace(self, values={**self.values, key: place})

    def _parameter(self, key: str) -> Parameter:
        if self.name in PRESETS:
            return Parameter(key)
        return next(each for each in FAMILIES[self.name].parameters if each.name == key)


@dataclass(frozen=True)
class AlmostExample:
    """An example of Baíllo and Cárcamo (2024), section 4, with the distance that they print."""

    title: str
    null: str
    alternative: str
    p: int
    distance: float
    n: int = 100
    alpha: float = 0.05


ALMOST_EXAMPLES = {
    "almost_weibull": AlmostExample(
        "Almost fit of a Weibull", "exponential", "rising_hazard", 1, 0.3002
    ),
    "almost_normal": AlmostExample(
        "Almost fit of a mixture", "normal", "contaminated_normal", 2, 0.1081
    ),
}


def printed_row(null: str, alternative: Alternative, n: int, alpha: float) -> str | None:
    """Return the key in `PRINTED` of the paper's row with exactly these settings, if any."""
    for key, row in PRINTED.items():
        if (row.null, row.n) == (null, n) and math.isclose(row.alpha, alpha):
            name, given = specs.parse(row.alternative, "")
            if alternative == Alternative(name, {**_typical(name), **given}):
                return key
    return None


def almost_example(null: str, alternative: Alternative) -> str | None:
    """Return the key in `ALMOST_EXAMPLES` of the example with these distributions, if any."""
    pairs = {(each.null, each.alternative): key for key, each in ALMOST_EXAMPLES.items()}
    return pairs.get((null, str(alternative)))


def _typical(name: str) -> dict[str, specs.Value]:
    if name in PRESETS:
        defaults = {key: option.default for key, option in PRESETS[name].options.items()}
        return {k: v if isinstance(v, tuple) else float(v) for k, v in defaults.items()}
    if name == MIXTURE:
        return dict(_MIXTURE_START)
    family = FAMILIES[name]
    return {p.name: float(v) for p, v in zip(family.parameters, family.example, strict=True)}
