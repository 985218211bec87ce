"""What is to be fitted, and how strategies take turns at it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeGuard, TypeVar, cast

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions import summaries
from gofcore.distributions.family import Equivalent, Family
from gofcore.recording.batch import Batch

Kind = TypeVar("Kind", bound=Family, covariant=True)
Other = TypeVar("Other", bound=Family)


@dataclass(frozen=True, eq=False)
class Problem(Generic[Kind]):
    """A family, to be fitted to each sample of a batch."""

    family: Kind
    batch: Batch
    #: All p parameters, with NaN for each free one.
    fixed: Floats
    #: For replicates, the (1, p) fit that they were drawn from: their parent.
    start: Floats | None = None
    #: Whether the likelihood may be approximated.
    approximate: bool = True

    @property
    def free(self) -> Flags:
        return np.isnan(self.fixed)

    def starts(self) -> Floats:
        """Return a copy of `start` for each sample."""
        assert self.start is not None
        return self.start.repeat(self.batch.size, axis=0)

    def on(self, batch: Batch) -> "Problem[Kind]":
        """Return the same problem for other samples."""
        return Problem(self.family, batch, self.fixed, self.start, self.approximate)

    def take(self, rows: Ints) -> "Problem[Kind]":
        """Select samples, by distinct row numbers in ascending order."""
        return self if len(rows) == self.batch.size else self.on(self.batch.take(rows))

    def packed(self) -> "Problem[Kind]":
        return self.on(summaries.packed(self.batch))

    def converted(self, equivalent: Equivalent) -> "Problem[Any]":
        """Return the problem in the terms of an equivalent family."""
        family, batch, forward, _ = equivalent
        start = None if self.start is None else forward(self.start)
        return Problem(family, batch, forward(self.fixed[None])[0], start, self.approximate)

    def loglik(self, theta: Floats) -> Floats:
        """Return each packed sample's log-likelihood, with -inf where it is not finite."""
        return self.family.finite_logliks(self.batch, theta)

    def best_of(self, *fits: Floats) -> Floats:
        """Return each sample's likeliest fit; the first, if it is within rounding of that."""
        logliks = np.array([self.loglik(theta) for theta in fits])
        logliks[0] += 1e-7
        return np.stack(fits)[logliks.argmax(axis=0), np.arange(self.batch.size)]


#: Returns (B, p) estimates with NaN for the samples that it cannot fit; None if it does not apply.
Strategy = Callable[[Problem[Any]], Floats | None]
#: A strategy that always applies.
Solver = Callable[[Problem[Any]], Floats]


def is_for(problem: Problem[Family], kind: Callable[..., Other]) -> TypeGuard[Problem[Other]]:
    """Say whether the problem's family is of this class, which may be abstract."""
    return isinstance(problem.family, cast(type, kind))


def first_success(problem: Problem[Family], strategies: Iterable[Strategy]) -> Floats:
    """Give each strategy in turn the samples that the earlier ones left unfitted."""
    rows = np.arange(problem.batch.size)
    theta = np.full((len(rows), len(problem.fixed)), np.nan)
    for strategy in strategies:
        if (found := strategy(problem)) is None:
            continue
        theta[rows] = found
        if not np.isnan(found).any():
            break
        left = np.flatnonzero(np.isnan(found).any(axis=1))
        problem, rows = problem.take(left), rows[left]
    return theta
