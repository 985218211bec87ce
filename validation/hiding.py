"""Samples that are censored, truncated, grouped or cut off, each by a mechanism of its own."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import gofcore as gof
from gofcore.arrays import Floats
from gofcore.distributions.parsing import as_model

Kind = Callable[[Any, int, np.random.Generator], gof.Sample]


class Law:
    """A fully specified model, with the methods of a scipy distribution that the kinds call."""

    def __init__(self, truth: str) -> None:
        model = as_model(truth)
        self.family, self.theta = model.family, model.template[None]

    def _at(self, function: Callable[[Floats, Floats], Floats], x: Any) -> Any:
        return function(np.reshape(x, (1, -1)).astype(float), self.theta).reshape(np.shape(x))[()]

    def cdf(self, x: Any) -> Any:
        return self._at(self.family.cdf, x)

    def sf(self, x: Any) -> Any:
        return self._at(lambda at, theta: self.family.cdf_sf(at, theta)[1], x)

    def ppf(self, u: Any) -> Any:
        return self._at(self.family.ppf, u)

    def isf(self, v: Any) -> Any:
        return self._at(self.family.isf, v)

    def rvs(self, n: int, random_state: np.random.Generator) -> Any:
        return self.ppf(random_state.random(n))


def right_censored(share: float) -> Kind:
    """Limits with a hazard proportional to the values', which censor this share."""

    def make(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
        x, limits = law.rvs(n, random_state=rng), law.isf(rng.random(n) ** (1 / share - 1))
        return gof.make_sample(np.minimum(x, limits), event=x <= limits)

    return make


def stopped(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    x, end = law.rvs(n, random_state=rng), law.ppf(0.3)
    return gof.make_sample(np.minimum(x, end), event=x <= end)


def detection_limits(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    x, limits = law.rvs(n, random_state=rng), rng.choice(law.ppf([0.2, 0.4, 0.6]), n)
    return gof.make_sample(lower=np.where(x < limits, np.nan, x), upper=np.maximum(x, limits))


def inspected(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    """Each row has four inspections of its own, and three in ten are watched throughout."""
    x, visits = law.rvs(n, random_state=rng), np.sort(law.ppf(rng.random((n, 4))))
    lower = np.where(visits < x[:, None], visits, -np.inf).max(axis=1)
    upper = np.where(visits >= x[:, None], visits, np.inf).min(axis=1)
    watched = rng.random(n) < 0.3
    return gof.make_sample(lower=np.where(watched, x, lower), upper=np.where(watched, x, upper))


def visited(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    """Each row has six visits, at uneven waits, and no value is seen."""
    x, start, end = law.rvs(n, random_state=rng), law.ppf(0.01), law.ppf(0.9)
    visits = start + (end - start) / 6 * rng.uniform(0.3, 1.7, (n, 6)).cumsum(axis=1)
    lower = np.where(visits < x[:, None], visits, -np.inf).max(axis=1)
    upper = np.where(visits >= x[:, None], visits, np.inf).min(axis=1)
    return gof.make_sample(lower=lower, upper=upper)


def inspected_once(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    x, visit = law.rvs(n, random_state=rng), law.ppf(rng.random(n))
    return gof.make_sample(
        lower=np.where(x > visit, visit, np.nan), upper=np.where(x > visit, np.nan, visit)
    )


def truncated(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    return gof.make_sample(law.ppf(rng.uniform(0.4, 1, n)), truncated=(law.ppf(0.4), None))


def late_entry(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    """Rows enter at ages of their own, and are followed for a fixed time."""
    x, entry = law.rvs(8 * n, random_state=rng), law.ppf(rng.uniform(0.02, 0.7, 8 * n))
    x, entry = x[x > entry][:n], entry[x > entry][:n]
    end = entry + law.ppf(0.7) - law.ppf(0.2)
    return gof.make_sample(np.minimum(x, end), event=x <= end, truncated=(entry, None))


def classes(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    levels = np.array([0, 0.1, 0.25, 0.35, 0.55, 0.7, 0.85, 1])
    edges = np.concatenate([[-np.inf], law.ppf(levels[1:-1]), [np.inf]])
    counts = rng.multinomial(n, np.diff(levels))
    return gof.make_sample(lower=edges[:-1], upper=edges[1:], counts=counts)


def rounded_down(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    return gof.make_sample(np.floor(law.rvs(n, random_state=rng)), rounding="down")


def all_together(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    """Truncated, censored at whole numbers, and rounded."""
    first = np.floor(law.ppf(0.15)) + 0.5
    x = law.ppf(rng.uniform(law.cdf(first), 1, n))
    limits = np.ceil(law.ppf(rng.uniform(0.4, 1, n))) + 0.5
    seen = x <= limits
    return gof.make_sample(np.where(seen, x.round(), limits), event=seen, truncated=(first, None))


def sectors(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    """Angles, counted in eight unequal sectors that fill the circle."""
    edges = math.tau * np.array([0, 0.1, 0.15, 0.3, 0.45, 0.55, 0.75, 0.9, 1])
    counts = np.histogram(law.rvs(n, random_state=rng) % math.tau, edges)[0]
    return gof.make_sample(lower=edges[:-1], upper=edges[1:], counts=counts)


def censored_on_a_turn(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    """Angles from 0 to 2π, each with a limit of its own."""
    x, limits = law.rvs(n, random_state=rng) % math.tau, math.tau * rng.random(n) ** 0.5
    return gof.make_sample(np.minimum(x, limits), event=x <= limits, truncated=(0, math.tau))


def deductibles(law: Any, n: int, rng: np.random.Generator) -> gof.Sample:
    """Half the rows are on record only above one of two limits."""
    first = rng.choice([-np.inf, -np.inf, *law.ppf([0.4, 0.6])], n)
    return gof.make_sample(law.ppf(rng.uniform(law.cdf(first), 1)), truncated=(first, None))


KINDS: dict[str, Kind] = {
    "right-censored, 30%": right_censored(0.3),
    "right-censored, 70%": right_censored(0.7),
    "stopped at one time, 70% censored": stopped,
    "three detection limits, 40% censored": detection_limits,
    "intervals, and 30% seen": inspected,
    "six visits a row": visited,
    "one inspection a row": inspected_once,
    "truncated": truncated,
    "late entry, 45% censored": late_entry,
    "seven unequal classes": classes,
    "rounded down": rounded_down,
    "truncated, censored and rounded": all_together,
}
