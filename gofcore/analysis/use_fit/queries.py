"""The questions that a fit answers: each with its function of the parameters, and its words."""

import math
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass, fields
from functools import partial
from typing import Any, ClassVar, Literal

import numpy as np
from scipy.special import ndtr

from gofcore import checks, formatting
from gofcore.analysis.bands.band import Band
from gofcore.analysis.use_fit import model_free
from gofcore.analysis.use_fit.ensemble import Ensemble, Estimates, Side
from gofcore.analysis.use_fit.normal_theory import NormalSample
from gofcore.arrays import Floats
from gofcore.errors import GofError

Units = Literal["file", "log"]
SIDES, UNITS = ("both", "lower", "upper"), ("file", "log")

_THREE_SIGMA = float(ndtr(-3))
# Student's t with more degrees of freedom than this is normal for every purpose.
_LIGHT = 1e4
_OPPOSITE: dict[Side, Side] = {"both": "both", "lower": "upper", "upper": "lower"}


@dataclass(frozen=True)
class Query(ABC):
    """One question. Its fields are the arguments of the method named `kind`, which asks it."""

    _: KW_ONLY
    side: Side = "both"
    units: Units = "file"

    kind: ClassVar[str]
    #: What the answer is: a "value", a "chance" or an "index".
    measure: ClassVar[str] = "value"

    def __post_init__(self) -> None:
        checks.choice("side", self.side, SIDES)
        checks.choice("kind of units", self.units, UNITS)
        for name, value in self._checked().items():
            object.__setattr__(self, name, value)

    def _checked(self) -> dict[str, Any]:
        return {}

    @property
    def arguments(self) -> dict[str, Any]:
        """What was asked, apart from the side and the units."""
        return {each.name: getattr(self, each.name) for each in fields(self) if not each.kw_only}

    @property
    def asked(self) -> Any:
        """The first argument; both, if they are limits."""
        return next(iter(self.arguments.values()), None)

    @property
    @abstractmethod
    def subject(self) -> str:
        """Name the answer: "99th percentile"."""

    @abstractmethod
    def estimates(self, ensemble: Ensemble) -> Estimates:
        """Return the models' answers."""

    def reading(self, band: Band, ensemble: Ensemble) -> Floats:
        """Return the answer that needs no model, and its limits."""
        return np.array([math.nan, -math.inf, math.inf])

    @abstractmethod
    def extent(self, ensemble: Ensemble, found: list[float]) -> tuple[float, list[float]]:
        """Return the least tail probability that an answer rests on, and the values it is about."""

    def definition(self, ensemble: Ensemble) -> str:
        """Say which definition is used, where the trade has several."""
        return ""


class Ranked(Query):
    """A question about the values at or beyond a percentile."""

    @property
    @abstractmethod
    def tail(self) -> tuple[float, bool]:
        """The probability beyond the percentile, and whether that is above it."""

    def estimates(self, ensemble: Ensemble) -> Estimates:
        return ensemble.quantile(self.tail[0], upper=self.tail[1])

    def reading(self, band: Band, ensemble: Ensemble) -> Floats:
        tail, upper = self.tail
        return model_free.percentile(band, ensemble, 1 - tail if upper else tail)

    def extent(self, ensemble: Ensemble, found: list[float]) -> tuple[float, list[float]]:
        return self.tail[0], [found[0]]


@dataclass(frozen=True)
class Percentile(Ranked):
    q: float
    kind = "percentile"

    def _checked(self) -> dict[str, Any]:
        return {"q": _percent("q", self.q)}

    @property
    def tail(self) -> tuple[float, bool]:
        return min(self.q, 100 - self.q) / 100, self.q > 50

    @property
    def subject(self) -> str:
        logs = " of the logarithms" * (self.units == "log")
        return f"{formatting.ordinal(self.q)} percentile{logs}"


@dataclass(frozen=True)
class ReturnLevel(Ranked):
    period: float
    per_year: float = 1
    kind = "return_level"

    def _checked(self) -> dict[str, Any]:
        period = checks.number("The return period", self.period, 0, 1e12, open_low=True)
        rate = checks.number("The number of values a year", self.per_year, 0, 1e12, open_low=True)
        if period * rate <= 1:
            raise GofError(
                f"A return period must be longer than the time between two values, which is "
                f"{formatting.amount(formatting.number(1 / rate), 'years')}; got {period:g}."
            )
        return {"period": period, "per_year": rate}

    @property
    def tail(self) -> tuple[float, bool]:
        return 1 / (self.period * self.per_year), True

    @property
    def subject(self) -> str:
        return f"{formatting.typed(self.period)}-year level"

    def definition(self, ensemble: Ensemble) -> str:
        rate = f"{formatting.typed(self.per_year)} value{'s' * (self.per_year != 1)}"
        years = formatting.amount(formatting.typed(self.period), "years")
        return f"With {rate} a year, it is exceeded once in {years} on average."


class Shortfall(Percentile):
    kind = "shortfall"

    @property
    def tail(self) -> tuple[float, bool]:
        return super().tail[0], self.q >= 50

    @property
    def subject(self) -> str:
        beyond = "above" if self.tail[1] else "below"
        return f"expected shortfall (the mean {beyond} the {super().subject})"

    def estimates(self, ensemble: Ensemble) -> Estimates:
        tail, upper = self.tail
        return _with_infinite_means(ensemble, ensemble.shortfall(tail, upper=upper), upper=upper)

    def reading(self, band: Band, ensemble: Ensemble) -> Floats:
        return model_free.mean(band, ensemble, *self.tail)


class Mean(Query):
    kind = "mean"

    @property
    def subject(self) -> str:
        return "mean"

    def estimates(self, ensemble: Ensemble) -> Estimates:
        if any(fit.model.family.period for fit in ensemble.fits):
            raise GofError("Angles have no ordinary mean. Their mean direction is a parameter.")
        return _with_infinite_means(ensemble, ensemble.mean(), upper=True)

    def reading(self, band: Band, ensemble: Ensemble) -> Floats:
        return model_free.mean(band, ensemble, 1.0, True)

    def extent(self, ensemble: Ensemble, found: list[float]) -> tuple[float, list[float]]:
        if not ensemble.fits[0].observed.recording.censors:
            return 1.0, []
        return 1.0, ensemble.fitted_quantiles([0.1, 0.9]).tolist()


@dataclass(frozen=True)
class Tolerance(Query):
    share: float
    kind = "tolerance"

    def _checked(self) -> dict[str, Any]:
        return {"share": _percent("share", self.share)}

    @property
    def subject(self) -> str:
        limits = "tolerance limits" if self.side == "both" else f"{self.side} tolerance limit"
        return f"{limits} for {formatting.typed(self.share)}% of the values"

    @property
    def _tail(self) -> float:
        """The share that is left out beyond each limit."""
        return (100 - self.share) / (200 if self.side == "both" else 100)

    def estimates(self, ensemble: Ensemble) -> Estimates:
        if self.side == "both":
            found = ensemble.tolerance(2 * self._tail)
        else:
            found = ensemble.quantile(self._tail, upper=self.side == "upper")
        if ensemble.fits[0].serial or (exact := self._textbook(ensemble)) is None:
            return found
        row = np.array([[found.average[0, 0], *exact[1]]])
        return Estimates(row, row[None], 0 * found.errors)

    def _textbook(self, ensemble: Ensemble) -> tuple[float, list[float]] | None:
        """Return the factor k and the limits for independent normal or lognormal values."""
        if (normal := NormalSample.of(ensemble)) is None or not normal.plain:
            return None
        k = normal.factor(self.share / 100, ensemble.level, self.side)
        ends = normal.mean + np.array([-k, k]) * normal.sd
        ends = ensemble.values(np.exp(ends) if normal.of_logs else ends)
        is_open = [self.side == "upper", self.side == "lower"]
        return k, np.where(is_open, [-np.inf, np.inf], ends).tolist()

    def reading(self, band: Band, ensemble: Ensemble) -> Floats:
        shares = self._tail, 0.5, 1 - self._tail
        low, middle, high = map(partial(model_free.percentile, band, ensemble), shares)
        own = {"lower": low, "both": middle, "upper": high}[self.side]
        return np.array([own[0], low[1], high[2]])

    def extent(self, ensemble: Ensemble, found: list[float]) -> tuple[float, list[float]]:
        if self.side != "both":
            return self._tail, [found[0]]
        return self._tail, ensemble.fitted_quantiles([self._tail, 1 - self._tail]).tolist()

    def definition(self, ensemble: Ensemble) -> str:
        if (exact := self._textbook(ensemble)) is None:
            ranks = 100 * self._tail, 100 - 100 * self._tail
            lowest, highest = (formatting.ordinal(round(rank, 12)) for rank in ranks)
            if self.side == "both":
                return f"They are equally sure bounds on the {lowest} and {highest} percentiles."
            rank = highest if self.side == "upper" else lowest
            return f"That is the {self.side} bound of the {rank} percentile."
        sign = {"lower": "−", "both": "±", "upper": "+"}[self.side]
        logs = ensemble.exponentiates or str(ensemble.fits[0].model) == "lognormal"
        rule = f"the mean {sign} {exact[0]:.3f} sd{' of the logarithms' * logs}"
        if ensemble.fits[0].serial:
            return (
                "This allows for the dependence from row to row. For independent rows, the "
                f"textbook has {rule}."
            )
        return f"That is {rule}, with the exact factor."


class Chance(Query):
    """The chance of a value beyond either of two limits, of which one may be infinite."""

    measure = "chance"

    @property
    @abstractmethod
    def limits(self) -> tuple[float, float]: ...

    @property
    def subject(self) -> str:
        words = "more than {high}", "less than {low}", "a value outside {low} to {high}"
        return f"chance of {self._naming_limits(*words)}"

    def _naming_limits(self, upper_only: str, lower_only: str, both: str) -> str:
        low, high = self.limits
        words = upper_only if math.isinf(low) else lower_only if math.isinf(high) else both
        return words.format(low=formatting.typed(low, 7), high=formatting.typed(high, 7))

    def estimates(self, ensemble: Ensemble) -> Estimates:
        return ensemble.outside(*self.limits)

    def reading(self, band: Band, ensemble: Ensemble) -> Floats:
        return model_free.outside(band, ensemble, *self.limits)

    def extent(self, ensemble: Ensemble, found: list[float]) -> tuple[float, list[float]]:
        return min(found[0], 1 - found[0]), list(filter(math.isfinite, self.limits))


@dataclass(frozen=True)
class Exceedance(Chance):
    x: float
    kind = "exceedance"

    def _checked(self) -> dict[str, Any]:
        return {"x": checks.number("x", self.x)}

    @property
    def limits(self) -> tuple[float, float]:
        return -math.inf, self.x

    @property
    def subject(self) -> str:
        if self.units == "file":
            return super().subject
        word, x = "below" if self.kind == "below" else "above", formatting.typed(self.x, 7)
        known = abs(self.x) < 700 and f" (a value {word} {formatting.number(math.exp(self.x), 4)})"
        return f"chance of a logarithm {word} {x}{known or ''}"


class Below(Exceedance):
    kind = "below"

    @property
    def limits(self) -> tuple[float, float]:
        return self.x, math.inf


@dataclass(frozen=True)
class Outside(Chance):
    lower: float | None
    upper: float | None
    kind = "outside"

    def _checked(self) -> dict[str, Any]:
        ends = {
            name: None if end is None else checks.number(f"The {name} limit", end)
            for name, end in (("lower", self.lower), ("upper", self.upper))
        }
        if self.lower is None and self.upper is None:
            raise GofError("Give a lower limit, an upper limit or both.")
        if (limits := self.limits)[0] >= limits[1]:
            low, high = (formatting.typed(float(end)) for end in limits)
            raise GofError(
                f"The lower limit must be below the upper one; got {low} and then {high}. Give the "
                "smaller one first."
            )
        return ends

    @property
    def asked(self) -> Any:
        return self.lower, self.upper

    @property
    def limits(self) -> tuple[float, float]:
        low = -math.inf if self.lower is None else self.lower
        return low, math.inf if self.upper is None else self.upper


class Capability(Outside):
    """Ppk by the percentile method, which for the normal is the usual index."""

    kind, measure = "capability", "index"
    reading = Query.reading

    @property
    def subject(self) -> str:
        words = "the upper limit {high}", "the lower limit {low}", "{low} to {high}"
        return f"Ppk for {self._naming_limits(*words)}"

    @property
    def chance(self) -> Outside:
        """The question of how many values miss the specification."""
        return Outside(self.lower, self.upper, side=_OPPOSITE[self.side])

    def estimates(self, ensemble: Ensemble) -> Estimates:
        middle, medians = ensemble.quantiles(0.5, upper=False)
        normal, sides = self._normal(ensemble), []
        for limit, upper in zip(self.limits, (False, True), strict=True):
            if math.isinf(limit):
                continue
            far, fars = ensemble.quantiles(_THREE_SIGMA, upper=upper)
            sign = 1 if upper else -1
            with np.errstate(all="ignore"):
                pairs = zip([middle, *medians], [far, *fars], strict=True)
                average, *own = (sign * (limit - m) / np.abs(end - m) for m, end in pairs)
            if normal is not None:
                own[0][0] = sign * (limit - normal.mean) / (3 * normal.sd)
            sides.append(ensemble.estimates(average, own))
        # The draws of the lesser index lie too low for a centred process; the lesser limits do not.
        errors = np.max([each.errors for each in sides], axis=0)
        average = np.min([each.average for each in sides], axis=0)
        return Estimates(average, np.min([each.each for each in sides], axis=0), errors)

    def _normal(self, ensemble: Ensemble) -> NormalSample | None:
        normal = NormalSample.of(ensemble)
        return None if normal is None or normal.of_logs or ensemble.exponentiates else normal

    def extent(self, ensemble: Ensemble, found: list[float]) -> tuple[float, list[float]]:
        return _THREE_SIGMA, []

    def definition(self, ensemble: Ensemble) -> str:
        if self._normal(ensemble) is not None:
            return "Ppk is from the mean and the overall sd."
        return (
            "Ppk is by the percentile method: the median stands for the mean, and its distance to "
            "the 0.135th or 99.865th percentile for 3 sd."
        )


def _percent(name: str, value: object) -> float:
    return checks.number(f"{name}, in percent,", value, 1e-300, 100, open_high=True)


def _with_infinite_means(ensemble: Ensemble, found: Estimates, *, upper: bool) -> Estimates:
    """Own up to a power law of logarithms, whose infinite mean shows too far out to integrate."""
    if ensemble.exponentiates and upper and math.isinf(ensemble.window[1]):
        for fit, own in zip(ensemble.fits, found.each, strict=True):
            if fit.model.family.tail_index(fit.theta) < _LIGHT:
                own[:, ::2] = found.average[:, ::2] = math.inf
    return found
