"""What the results that look into a single test have in common."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from gofcore import checks, formatting
from gofcore.analysis.file_units import file_position
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.goodness.result import GofResult, TestResult
from gofcore.analysis.goodness.verdict import fit_phrase
from gofcore.results import Result, plain

# An envelope or an error bar is only drawn, and needs fewer replicates than a p-value.
DRAWING_REPLICATES = 1_999


@dataclass(frozen=True, repr=False, eq=False)
class SingleTest(Result):
    """One test of a `GofResult`, at the level `alpha`."""

    test_name: ClassVar[str]
    test_phrase: ClassVar[str]
    _prints_notes = True

    result: GofResult
    alpha: float

    @property
    def fit(self) -> Fit:
        return self.result.fit

    @property
    def n(self) -> int:
        return self.result.n

    @property
    def pit_size(self) -> int:
        """The size of the transformed sample: n, or less for a large table of counts."""
        return self.fit.source.pit_size

    @property
    def seed(self) -> int:
        return self.result.seed

    @property
    def outcome(self) -> TestResult:
        return self.result[self.test_name]

    @property
    def statistic(self) -> float:
        return self.outcome.statistic

    @property
    def pvalue(self) -> float:
        """The simulated p-value, which allows for fitting and rounding."""
        return self.outcome.pvalue

    @property
    def asymptotic_pvalue(self) -> float | None:
        """The limit law's p-value, for comparison."""
        return self.outcome.asymptotic_pvalue

    @property
    def critical_value(self) -> float:
        """The value that the statistic exceeds exactly when the test rejects."""
        return self.outcome.critical_value(self.alpha)

    @property
    def rejected(self) -> bool:
        return self.statistic > self.critical_value

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.result.warnings

    @property
    def dependence(self) -> str:
        """How the rows were taken: as "independent" or "serial"."""
        return self.result.dependence

    @property
    def notes(self) -> tuple[str, ...]:
        """The result's notes, and any on how this test's statistic was found."""
        own = self.outcome.test.remark(self.result.pit)
        return (*self.result.notes, *([own] if own else []))

    def at(self, alpha: float) -> Self:
        """Return this result at another level, from the same replicates."""
        return replace(self, alpha=checks.probability("alpha", alpha))

    def sentence(self) -> str:
        """Say whether this test rejects the model, and if so what it saw."""
        return self.result.qualified(self._outcome())

    def _outcome(self) -> str:
        test, model = self.test_phrase, fit_phrase(self.fit)
        p, level = formatting.p_equals(self.pvalue), formatting.percent(self.alpha)
        if self.rejected:
            return f"The {test} rejects {model} ({p}): {self._finding()}."
        if math.isinf(self.critical_value):
            return (
                f"{len(self.outcome.null):,} replicates are too few for the {test} to reject at "
                f"the {level} level ({p}). Ask for more."
            )
        return f"The {test} finds no evidence against {model} at the {level} level ({p})."

    def to_dict(self) -> dict[str, Any]:
        """Return the test's outcome, and the `rows` of `to_frame`, in the types of JSON."""
        subject = {"test": str(self.outcome.test), "model": str(self.fit.model)}
        run = {"params": self.fit.params, "replicates": self.result.replicates}
        outcome = ("statistic", "pvalue", "asymptotic_pvalue", "alpha", "critical_value")
        rows = {"rows": self.to_frame().to_dict("records")}
        members = self._members("n", *outcome, "rejected", "dependence", "seed")
        return plain(subject | run | rows) | members

    def written(self, position: float, width: float = math.inf) -> str:
        """Write a place in the file's units, finely enough for a stretch of this `width`."""
        values = self.fit.observed.values
        first, third = float(values[self.n // 4]), float(values[3 * self.n // 4])
        spread = (third - first) or float(values[-1]) - float(values[0])
        return file_position(self.fit.observed, position, min(spread, 10 * width or spread))

    @abstractmethod
    def _finding(self) -> str:
        """Finish the sentence of a rejection."""

    def _chi_square_line(self, degrees: int) -> str:
        limit = self.asymptotic_pvalue
        law = (
            "no χ² limit here"
            if limit is None
            else f"{formatting.p_equals(limit)} by χ²({degrees})"
        )
        return f"statistic = {formatting.number(self.statistic, 4)}; {law}"
