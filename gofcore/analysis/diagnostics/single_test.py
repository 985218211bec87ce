"""What the results that look into a single test have in common."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from gofcore import checks, formatting
from gofcore.analysis.file_units import file_position
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.result import GofResult, TestResult
from gofcore.analysis.goodness.verdict import fit_phrase
from gofcore.arrays import Floats
from gofcore.calibration.replicates import simulate
from gofcore.methods.transform.pit import Pit
from gofcore.results import Forwarded, Result

# An envelope or an error bar is only drawn, and needs fewer replicates than a p-value.
_DRAWING_REPLICATES = 1_999


def null_for_drawing(result: GofResult, measure: Callable[[Pit], Floats], **running: Any) -> Floats:
    """Return a measure's values in replicates like the result's own."""
    count = min(result.replicates, _DRAWING_REPLICATES)
    return simulate([measure], result.fit.source, count, seed=result.seed, **running).values[0]


@dataclass(frozen=True, repr=False, eq=False)
class SingleTest(Result):
    """One test of a `GofResult`, at the level `alpha`."""

    test_name: ClassVar[str]
    test_phrase: ClassVar[str]
    _prints_notes = True

    result: GofResult
    alpha: float

    fit = Forwarded[Fit]("result")
    n = Forwarded[int]("result")
    pit_size = Forwarded[int]("fit.source")
    """The size of the transformed sample: n, or less for a large table of counts."""
    seed = Forwarded[int]("result")
    statistic = Forwarded[float]("outcome")
    pvalue = Forwarded[float]("outcome")
    """The simulated p-value, which allows for fitting and rounding."""
    warnings = Forwarded[tuple[str, ...]]("result")
    dependence = Forwarded[str]("result")

    @property
    def outcome(self) -> TestResult:
        return self.result[self.test_name]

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
        names = ("n", *outcome, "rejected", "dependence", "seed")
        return self._members(*names, **subject, **run, rows=self.to_frame().to_dict("records"))

    def written(self, position: float, width: float = math.inf) -> str:
        """Write a place in the file's units, finely enough for a stretch of this `width`."""
        values = self.fit.observed.values
        first, third = float(values[self.n // 4]), float(values[3 * self.n // 4])
        spread = (third - first) or float(values[-1]) - float(values[0])
        return file_position(self.fit.observed, position, min(spread, 10 * width or spread))

    @abstractmethod
    def _finding(self) -> str:
        """Finish the sentence of a rejection."""

    def _with_chi_square(self, degrees: int) -> str:
        """Return the sentence, and a line on the statistic and its limit law."""
        law = "no χ² limit here"
        if self.asymptotic_pvalue is not None:
            law = f"{formatting.p_equals(self.asymptotic_pvalue)} by χ²({degrees})"
        return f"{self.sentence()}\nstatistic = {formatting.number(self.statistic, 4)}; {law}"
