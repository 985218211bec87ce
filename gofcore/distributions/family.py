"""What a family of distributions must provide, and what it gets for free.

Everything is vectorised over a batch of B samples: ``theta`` is a (B or 1, p) array of all the
parameters in the family's order, ``x`` is (B or 1, m), and results broadcast to (B, m).
"""

from __future__ import annotations

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, ParamSpec, TypeVar

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import IDENTITY, LOG, LOG_ABOVE_ONE, LOGIT, Coordinates, Link
from gofcore.distributions.numerics.order_statistics import sorted_uniforms
from gofcore.distributions.numerics.special import logs_from_zero
from gofcore.recording.batch import Batch
from gofcore.remarks import Note

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
#: Mean log-likelihoods (B,) with their gradients (B, p) and Hessians (B, p, p).
Derivatives = tuple[Floats, Floats, Floats]

#: The two ends of a support or of a sorted sample, as indices.
LOWER, UPPER = 0, -1
#: From this sample size, a regular likelihood has one maximum, which any start leads to.
MANY_VALUES = 80
# Up to this many terms, one call of the likelihood takes several sets of parameters.
_TERMS_A_CALL = 60_000
_OF_THE_LAW = {"logpdf", "cdf_sf", "log_cdf_sf", "log_cells", "ppf", "isf", "draw", "support"}


def quiet(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Silence numpy in a function for which log 0, overflow and NaN are ordinary answers."""

    @functools.wraps(function)
    def silenced(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return silenced


def columns(theta: Floats) -> list[Floats]:
    """Split (B, p) parameters into p columns of shape (B, 1)."""
    return [theta[:, j : j + 1] for j in range(theta.shape[1])]


def given(fixed: float, estimate: Floats | float) -> Floats:
    """Return the estimate of a parameter, or in its shape the value that it is fixed at."""
    return np.asarray(estimate) if np.isnan(fixed) else np.full(np.shape(estimate), fixed)


def assemble(fixed: Floats, estimates: Sequence[Floats | float]) -> Floats:
    """Join (B, 1) estimates into (B, p) parameters, with the fixed ones in their place."""
    size = max(len(column) for column in estimates if isinstance(column, np.ndarray))
    theta = np.empty((size, len(fixed)))
    for j, column in enumerate(estimates):
        theta[:, j : j + 1] = given(fixed[j], column)
    return theta


def _widths(low: Floats, high: Floats) -> Floats:
    """Return the cells' widths. Far out in a heavy tail, the two edges can be the same float."""
    return np.fmax(high - low, 1e-16 * np.abs(high) + 1e-300)


@dataclass(frozen=True)
class Parameter:
    """One parameter, valid strictly between ``low`` and ``high``."""

    name: str
    low: float = -math.inf
    high: float = math.inf
    meaning: str = ""
    role: Literal["location", "scale", "shape"] = "shape"
    integer: bool = False
    #: For a shape whose limit at infinity is a distribution too, the value that stands for it.
    limit: float | None = None

    def admits(self, value: float) -> bool:
        """Say whether the parameter can take this value."""
        return self.low < value < self.high and (not self.integer or value == round(value))

    def describe_range(self) -> str:
        """Name the valid values: "a number above 0"."""
        kind = "a whole number" if self.integer else "a number"
        ends = (("above", self.low), ("below", self.high))
        limits = [f"{word} {round(end, 12) + 0:g}" for word, end in ends if math.isfinite(end)]
        return f"{kind} {' and '.join(limits)}" if limits else kind.replace("a n", "a finite n")


def natural_link(parameter: Parameter) -> Link:
    """Return the link that maps a parameter's range onto the whole line."""
    if parameter.low == 1 and parameter.high == np.inf:
        return LOG_ABOVE_ONE
    if parameter.low != 0:
        return IDENTITY
    return LOGIT if parameter.high == 1 else LOG


class Equivalent(NamedTuple):
    """Another family and samples with the same likelihood, and maps of (B, p) parameters.

    `forward` gives that family's parameters, with NaN left in the free ones. `backward` inverts it.
    """

    family: Family
    batch: Batch
    forward: Callable[[Floats], Floats] = np.asarray
    backward: Callable[[Floats], Floats] = np.asarray


class Family(ABC):
    """A family of distributions: its law, and what `gofcore.fitting` needs to know of it.

    A subclass gives `logpdf`, `cdf_sf`, `ppf`, and either a `guess` or an `equivalent`. The rest is
    optional. An argument `fixed` holds all p parameters, with NaN for each free one.

    A family of counts has a step CDF on the real line, so that the cell x ± 1/2 has the
    probability of x, and its ``logpdf`` is the log of that probability.
    """

    name: str
    title: str
    parameters: tuple[Parameter, ...]
    #: The kind of data it is meant for, in a few words.
    use: str = ""
    discrete: bool = False
    #: Whether its fits are so slow that replicates must come in small chunks to be interruptible.
    slow: bool = False
    #: Whether `guess` is the maximum likelihood estimate for exact values.
    closed_form: bool = False
    #: Whether `guess` is so rough that a replicate is fitted sooner from the fit it was drawn from.
    warm_start: bool = False
    #: For a likelihood with a flat ridge, the number of Newton steps after which a fit is accepted.
    ridge_steps: int | None = None
    #: A truncated likelihood can rise for ever as the model moves out of the window. A search stops
    #: at this log probability of the window, by when the shape within the window has converged.
    least_log_window: float = -40.0
    #: The parameters that are the lower and the upper end of the support, if any; else `domain` is.
    ends: tuple[int | None, int | None] = (None, None)
    #: The parameter that is the location of a kink in the density, if any.
    peak: int | None = None
    #: The form of its cumulative hazard, if `hazard_cells` has derivatives for that.
    hazard: int | None = None
    #: How many distributions it mixes; 0 if it is no mixture.
    components: int = 0
    #: Whether a family that otherwise has a density puts a share of its values exactly on 0.
    has_atom: bool = False
    #: For a family of angles, the length of a full turn.
    period: float | None = None
    #: The range that its members cover between them.
    domain: tuple[float, float] = (-math.inf, math.inf)
    #: Whether an exact value can lie on an end of the support.
    is_closed: bool = False
    #: Whether members of one shape differ only by a shift or a stretch, which their fits follow.
    is_equivariant: bool = False
    #: The parameters of a typical member, for examples and tests.
    example: tuple[float, ...] = ()

    def __init_subclass__(cls) -> None:
        """Make the functions of every law `quiet`, since they all meet log 0 and overflow."""
        for name in _OF_THE_LAW & vars(cls).keys():
            setattr(cls, name, quiet(vars(cls)[name]))

    @abstractmethod
    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        """Return the log density, which is -inf outside the support."""

    @abstractmethod
    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """Return P(X <= x) and P(X > x), each precise where it is small."""

    @abstractmethod
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        """Return the quantile with probability u below it."""

    def isf(self, v: Floats, theta: Floats) -> Floats:
        """Return the quantile with probability v above it."""
        return self.ppf(1 - v, theta)

    def cdf(self, x: Floats, theta: Floats) -> Floats:
        """Return P(X <= x)."""
        return self.cdf_sf(x, theta)[0]

    @quiet
    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """Return the logs of both tails, finite inside the support even if a tail underflows."""
        below, above = (np.log(tail) for tail in self.cdf_sf(x, theta))
        for side, logs in ((-1, below), (1, above)):
            lost = np.nonzero(logs < -700)
            if lost[0].size:
                far = np.broadcast_to(x, logs.shape)[lost][:, None]
                rows = np.broadcast_to(theta, (len(logs), theta.shape[1]))[lost[0]]
                logs[lost] = self._log_far_tail(far, rows, side)[:, 0]
        return below, above

    def _log_far_tail(self, x: Floats, theta: Floats, side: int) -> Floats:
        """Approximate a tail below 1e-300 by the density over its rate of decay."""
        if self.discrete:
            x, step = np.floor(x) + (side > 0), np.ones_like(x)
        else:
            low, high = self.support(theta)
            room = np.minimum(x - low, high - x)
            step = 1e-6 * np.minimum(room, np.abs(x - self.ppf(np.full((1, 1), 0.5), theta)))
        here = self.logpdf(x, theta)
        fall = here - self.logpdf(x + side * step, theta)
        tail = here + np.log(step) - np.log(-np.expm1(-fall) if self.discrete else fall)
        return np.where(tail < 0, tail, -np.inf)

    @quiet
    def log_cells(self, low: Floats, high: Floats, theta: Floats) -> Floats:
        """Return log P(low < X <= high)."""
        if self.discrete and (np.floor(high) - np.floor(low) == 1).all():
            return self.logpdf(np.floor(high), theta)
        for side, (end, other) in enumerate(((high, -low), (low, high))):
            if other.flat[0] == np.inf and (other == np.inf).all():
                tail = logs_from_zero(self.cdf_sf(end, theta)[side])
                return tail if tail.min() > -700 else self.log_cdf_sf(end, theta)[side]
        if np.array_equal(low[:, 1:], high[:, :-1]):
            below, above = self.cdf_sf(np.concatenate([low, high[:, -1:]], axis=1), theta)
            below_low, below_high = below[:, :-1], below[:, 1:]
            above_low, above_high = above[:, :-1], above[:, 1:]
        else:
            below_low, above_low = self.cdf_sf(low, theta)
            below_high, above_high = self.cdf_sf(high, theta)
        tail = np.minimum(below_high, above_low)
        mass = tail - np.where(below_high < above_low, below_low, above_high)
        logs = logs_from_zero(mass)
        is_lost = mass <= 1e-5 * tail + 1e-300
        if np.count_nonzero(is_lost) > logs.size / 8:
            # On a fine grid, whole rows of densities cost less than the same ones singly.
            is_narrow = is_lost & (tail > 1e-280)
            logs = np.where(is_narrow, self._log_narrow_cells(low, high, theta), logs)
            is_lost &= ~is_narrow
        lost = np.nonzero(is_lost)
        if lost[0].size:
            left, right = (np.broadcast_to(edge, logs.shape)[lost][:, None] for edge in (low, high))
            rows = np.broadcast_to(theta, (len(logs), theta.shape[1]))[lost[0]]
            logs[lost] = self._log_tiny_cells(left, right, rows)[:, 0]
        return logs

    def log_window(self, window: tuple[float, float], theta: Floats) -> Floats:
        """Return the (B,) log probabilities that a value passes a truncation."""
        return self.log_cells(np.full((1, 1), window[0]), np.full((1, 1), window[1]), theta)[:, 0]

    def _log_narrow_cells(self, low: Floats, high: Floats, theta: Floats) -> Floats:
        return self.logpdf(low / 2 + high / 2, theta) + np.log(_widths(low, high))

    def _log_tiny_cells(self, low: Floats, high: Floats, theta: Floats) -> Floats:
        """Handle cells so far out that the tails underflow, or so narrow that they cancel."""
        below, above = self.log_cdf_sf(np.concatenate([low, high], axis=1), theta)
        tail = np.minimum(below[:, 1:], above[:, :1])
        fall = tail - np.where(below[:, 1:] < above[:, :1], below[:, :1], above[:, 1:])
        narrow = self._log_narrow_cells(low, high, theta)
        logs = np.where(fall < 2e-5, narrow, tail + np.log(-np.expm1(-fall)))
        return np.where(np.isnan(logs) & ~np.isnan(tail), -np.inf, logs)

    def logliks(self, batch: Batch, thetas: Floats) -> Floats:
        """Return (S, B) log-likelihoods for a packed batch and S sets of (B, p) parameters.

        An interval contributes its probability, and an exact value its density. Truncation divides
        each by the probability of its window.
        """
        size = batch.size
        sets = len(thetas) // size
        if sets > 1 and sets * batch.values.size > _TERMS_A_CALL:
            return np.concatenate([self.logliks(batch, each) for each in np.split(thetas, sets)])
        if batch.terms:
            terms = (summaries.occupied(term) for term in batch.terms)
            return np.sum([self.logliks(t, thetas) for t in terms if t.values.size], axis=0)
        tiled = batch
        if 1 not in (size, sets):
            tiled = batch.mapped(
                lambda rows: np.vstack([rows] * sets) if len(rows) > 1 else rows, None
            )
        if batch.exact:
            logs = self.logpdf(tiled.values, thetas)
        else:
            logs = self.log_cells(tiled.low, tiled.high, thetas)
        if tiled.window is not None:
            logs = logs - self.log_cells(*tiled.window, thetas)
        logs = logs.reshape(sets, size, -1)
        if batch.counts is None:
            return logs.sum(axis=2)
        if batch.total:  # A term is not packed, so what does not occur in it may be impossible.
            logs = np.where(batch.counts != 0, logs, 0.0)
        return np.einsum("sij,ij->si", logs, batch.counts)

    def finite_logliks(self, batch: Batch, theta: Floats) -> Floats:
        """Return `logliks` for one set of parameters, with -inf for any that is not finite."""
        logliks = self.logliks(batch, theta)[0]
        return np.where(np.isfinite(logliks), logliks, -np.inf)

    @quiet
    def loglik(self, batch: Batch, theta: Floats) -> Floats:
        """Return each sample's log-likelihood; that of seen cells is per unit width."""
        batch = summaries.packed(batch)
        total = self.logliks(batch, np.broadcast_to(theta, (batch.size, theta.shape[1])))[0]
        seen = batch.terms[0] if batch.terms else batch
        if not seen.exact:
            widths = np.nan_to_num(_widths(seen.low, seen.high), posinf=1.0)
            total = total - seen.n * summaries.mean(seen, np.log(widths))[:, 0]
        # An impossible value outweighs one at a pole of the density.
        return np.where(np.isnan(total) & ~np.isnan(theta).any(axis=1), -np.inf, total)

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        """Return the smallest and largest possible values, each (B, 1)."""
        low, high = (
            np.full((len(theta), 1), float(end)) if j is None else theta[:, j : j + 1]
            for j, end in zip(self.ends, self.domain, strict=True)
        )
        return low, high

    def reach(self, fixed: Floats) -> tuple[float, float]:
        """Return the range covered between them by the members with these fixed parameters."""
        low, high = (
            end if j is None or np.isnan(fixed[j]) else float(fixed[j])
            for j, end in zip(self.ends, self.domain, strict=True)
        )
        return low, high

    def fixed_turn(self, fixed: Floats) -> tuple[float, float] | None:
        """For a law of angles whose support stays put, return its start and its length."""
        return None

    def attains(self, end: float) -> bool:
        """Say whether an exact value can lie on this end of the range that `reach` gives."""
        return self.is_closed

    def obstacle(self, batch: Batch, fixed: Floats) -> str | None:
        """Say why a sample of possible values cannot be fitted, if that is known beforehand."""
        return None

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        """Return rough (B, p) estimates, under which each sample of a packed batch is possible."""
        raise NotImplementedError(f"{type(self).__name__} needs a guess method to be fitted.")

    def equivalent(self, batch: Batch, fixed: Floats) -> Equivalent | None:
        """Return the family to fit in place of this one, such as the normal for a lognormal."""
        return None

    def has_formula(self, batch: Batch) -> bool:
        """Say whether `formula` applies to these uncensored samples."""
        return self.closed_form and (batch.exact or self.discrete)

    def formula(self, batch: Batch, fixed: Floats) -> Floats:
        """Return the maximum likelihood estimates, with NaN for samples that need a search."""
        return self.guess(batch, fixed)

    def score_hessian(self, batch: Batch, theta: Floats) -> Derivatives | None:
        """Return the mean log density with its derivatives in all the linked parameters."""
        return None

    def interval_score_hessian(self, batch: Batch, theta: Floats) -> Derivatives | None:
        """Return the same for the log probabilities of intervals, whose counts may be negative."""
        return None

    def coordinates(self, batch: Batch, theta: Floats, free: Flags) -> Coordinates:
        """Return coordinates around `theta` in which a step of 1 changes the law markedly."""
        roles = [parameter.role for parameter in self.parameters]
        basis = np.tile(np.eye(len(roles)), (len(theta), 1, 1))
        for j in (j for j, role in enumerate(roles) if role == "location" and "scale" in roles):
            basis[:, j, j] = theta[:, roles.index("scale")]
        axes = Coordinates(theta, free, list(map(natural_link, self.parameters)), basis)
        self.adjust(axes, batch, theta)
        return axes

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:  # noqa: B027
        """Change the usual `coordinates` in place: their units, links and limits."""

    def movable(self, fixed: Floats) -> Flags:
        """Mark the parameters to search for in exact values. `guess` has the others right."""
        return np.isnan(fixed)

    def feasible(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats:
        """Widen (B, p) parameters in place until each packed sample is possible under them."""
        return theta

    def is_regular(self, theta: Floats) -> Flags:
        """Mark the parameters near which the likelihood has a single, smooth maximum."""
        return np.ones(len(theta), dtype=bool)

    def is_stable(self, batch: Batch, theta: Floats) -> bool:
        """Say whether samples of this size from (1, p) `theta` have regular estimates near it."""
        return bool(self.is_regular(theta)[0])

    def second_guess(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats | None:
        """Return a start that may lead to another local maximum than the one at `theta`."""
        return None

    def boundary_fits(self, batch: Batch, fixed: Floats) -> list[Floats]:
        """Return the fits of the family's limiting cases, which compete with a local maximum."""
        return []

    def nears_boundary(self, theta: Floats, n: int) -> Flags:
        """Mark the parameters from which a search would only approach one of `boundary_fits`."""
        return np.zeros(len(theta), dtype=bool)

    def stand_ins(self, batch: Batch, fixed: Floats, stretch: float = 1) -> Batch:
        """Return exact samples that resemble censored ones, stretched upwards from the median."""
        low, high = self.reach(fixed)
        values = summaries.inside(batch, low, high)
        if high == np.inf:
            middle = np.median(values, axis=1, keepdims=True)
            values = np.maximum(middle + stretch * (values - middle), values[:, :1])
        return summaries.packed(Batch(np.ceil(values) if self.discrete else values, batch.counts))

    def starts(self, batch: Batch, fixed: Floats) -> Iterator[Floats]:
        """Yield guesses for censored or truncated samples, whose spread is partly hidden."""
        for stretch in (1, 3):
            yield self.guess(self.stand_ins(batch, fixed, stretch), fixed)

    def corrected(self, batch: Batch, fixed: Floats, theta: Floats) -> Floats:
        """Mend rounding errors in the estimates, and turn degenerate ones into rows of NaN."""
        return theta

    def vetted(self, theta: Floats, fixed: Floats) -> Floats:
        """Restore fixed values to the last digit, and turn invalid estimates into rows of NaN."""
        low, high = np.array([(each.low, each.high) for each in self.parameters]).T
        # By columns, since numpy is slow along short rows.
        found = theta.T.copy()
        valid = ((found > low[:, None]) & (found < high[:, None])).all(axis=0)
        found[~np.isnan(fixed)] = fixed[~np.isnan(fixed), None]
        return np.where(valid, found, np.nan).T.copy()

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        """Draw ``size`` samples of n values, each sorted."""
        return self.ppf(sorted_uniforms(rng, size, n), theta)

    def tail_index(self, theta: Floats) -> float:
        """Return a if the heavier tail falls like x^-a, and inf if both are light."""
        return math.inf

    def is_pivotal(self, fixed: Floats) -> bool:
        """Say whether, for exact values, the law of F(X; fitted) is the same for all members."""
        pairs = zip(self.parameters, np.isnan(fixed), strict=True)
        return all(self.is_equivariant and each.role != "shape" for each, free in pairs if free)

    def count_free(self, fixed: Floats) -> int:
        """Count the parameters that are estimated."""
        return int(np.isnan(fixed).sum())

    def conflict(self, fixed: Floats) -> str | None:
        """Say what is wrong with fixed values that are each in range, if anything."""
        return None

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterable[str]:
        """Explain what is unusual about one sample's fit, such as a likelihood with no maximum."""
        return ()

    def arranged(self, batch: Batch, theta: Floats) -> Batch:
        """Return the samples in the form to which the CDF is applied."""
        return batch

    def options(self) -> dict[str, Any]:
        """Return the arguments that pick the family itself, such as a mixture's k."""
        return self.defaults()

    def defaults(self) -> dict[str, float]:
        """Return the options that a model string leaves out when they have these values."""
        return {}

    def with_options(self, options: Mapping[str, Any]) -> Family:
        """Return the family that these values of its `options` pick."""
        return self

    def _identity(self) -> tuple[object, ...]:
        return type(self), self.name, *self.options().values()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<{self.title} family>"


def at_limit(text: str, *simpler: str) -> Note:
    """Return the note, with a remedy for each family that says the same more simply.

    The limit is a distribution too, so the verdict and every answer stand.
    """
    return Note(text, {f"Try {name.replace('_', ' ')}": {"model": name} for name in simpler})
