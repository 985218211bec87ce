"""What `goodness_of_fit` returns."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.advice import joined, remedies_of, spelt
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.shares import readable_counts
from gofcore.analysis.goodness.verdict import fit_phrase, if_serial, verdict_sentence
from gofcore.arrays import Floats
from gofcore.calibration.exact import exact_critical_value
from gofcore.calibration.pvalues import (
    monte_carlo_error,
    simulated_critical_value,
    simulated_pvalues,
)
from gofcore.checks import can_reject
from gofcore.errors import GofError
from gofcore.installation import VERSION
from gofcore.methods.base import Test
from gofcore.methods.transform.pit import Pit
from gofcore.remarks import Note, sort_out
from gofcore.results import JSON_FORMAT, Result, labelled, plain

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Offer(Note):
    """A note that another question may be the one that was meant."""


class UnknownTestError(GofError, KeyError):
    """A result was asked for a test that it does not hold."""

    def __str__(self) -> str:
        return str(self.args[0])


_MOST_LISTED = 40
_SHOWN = ("statistic", "pvalue", "method", "error")


class _Deferred:
    """A field that may be given a function, which is called when the field is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, result: object, owner: type) -> Floats:
        if result is None:
            raise AttributeError(self.name)  # So the dataclass sees no default.
        if callable(found := vars(result)[self.name]):
            found = vars(result)[self.name] = found()
        return np.asarray(found)

    def __set__(self, result: object, value: Floats | Callable[[], Floats]) -> None:
        vars(result)[self.name] = value


@dataclass(frozen=True, eq=False, repr=False)
class TestResult:
    """One test's outcome.

    `method` is "exact" or "simulated", and `error` the p-value's Monte Carlo standard error.
    `asymptotic_pvalue` is the limit law's answer, for comparison, where one applies. `null` holds
    the simulated statistics; where no p-value needed them, they are drawn when first read.
    """

    __test__ = False  # not a class for pytest to collect

    test: Test
    n: int
    statistic: float
    pvalue: float
    method: str
    error: float
    asymptotic_pvalue: float | None
    null: _Deferred = _Deferred()

    @classmethod
    def simulated(
        cls, test: Test, n: int, statistic: float, null: Floats, limit: float | None = None
    ) -> TestResult:
        """Hold a statistic against those of its replicates."""
        pvalue = float(simulated_pvalues(statistic, null)[0])
        error, shown = monte_carlo_error(pvalue, len(null)), test.reported(np.array(statistic))
        return cls(test, n, float(shown), pvalue, "simulated", error, limit, test.reported(null))

    def __repr__(self) -> str:
        shown = (f"{name}={getattr(self, name)!r}" for name in _SHOWN)
        return f"TestResult({', '.join(shown)})"

    def critical_value(self, alpha: float = 0.05) -> float:
        """Return the value that the statistic exceeds exactly when ``pvalue <= alpha``.

        For `shapiro` it is the value that W falls below.
        """
        alpha = checks.probability("alpha", alpha)
        exact = exact_critical_value(self.test, self.n, alpha) if self.method == "exact" else None
        if exact is not None:
            return exact
        critical = simulated_critical_value(self.test.reported(self.null), alpha)
        return float(self.test.reported(np.array(critical)))


class WithTests(Result):
    """A result that holds single tests by name, and whose table lists them."""

    tests: dict[str, TestResult]

    def __getitem__(self, name: str) -> TestResult:
        if name in self.tests:
            return self.tests[name]
        alike = [result for result in self.tests.values() if result.test.name == name]
        if len(alike) == 1:
            return alike[0]
        if name in (skipped := getattr(self, "skipped", {})):
            raise UnknownTestError(f"The test {name} does not apply here. {skipped[name]}")
        raise UnknownTestError(
            f"This result has no test {checks.shown(name)}. It has: {', '.join(self.tests)}."
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self.tests)

    def __contains__(self, name: object) -> bool:
        return name in self.tests

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each test."""
        rows = [
            {"test": name, **self._entry(result), "good_at": result.test.good_at}
            for name, result in self.tests.items()
        ]
        # pandas folds away the middle columns of a wide table, so the p-value comes early.
        order = ["test", "pvalue", "statistic", "good_at", "error", "method", "asymptotic_pvalue"]
        return pd.DataFrame(rows, columns=order).astype({"asymptotic_pvalue": float})

    @staticmethod
    def _entry(result: TestResult) -> dict[str, Any]:
        keys = ("statistic", "pvalue", "error", "method", "asymptotic_pvalue")
        return {key: getattr(result, key) for key in keys}

    def _display(self) -> pd.DataFrame:
        frame = self.to_frame()[
            ["test", "statistic", "pvalue", "error", "method", "good_at"]
        ].copy()
        frame["pvalue"] = frame["pvalue"].map(formatting.pvalue)
        frame["error"] = [formatting.number(error, 1) if error else "" for error in frame["error"]]
        return frame.rename(columns={"pvalue": "p-value", "error": "±", "good_at": "good at"})


@dataclass(frozen=True, repr=False, eq=False)
class GofResult(WithTests):
    """The verdict and the tests behind it; ``result["eip"]`` is one test's `TestResult`.

    `pvalue` is the verdict's, and `weights` holds the tests that it combines; they are None and
    empty when too few of those were run. `replicates` counts those drawn, and `failed` those left
    out because their fit failed. `skipped` gives the reason for each test that does not apply.
    """

    fit: Fit
    tests: dict[str, TestResult]
    pvalue: float | None
    replicates: int
    failed: int
    seed: int
    skipped: dict[str, str]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    weights: dict[str, int] = field(default_factory=dict)
    #: The direction of rounding that was adopted, because a rejection disappears under it.
    better_rounding: str | None = None
    #: The `given` and `spread` of `read_sample` with which a rejection disappears.
    better_given: dict[str, list[str]] | None = None
    #: The verdict's p-value with serial dependence allowed for, if the row order calls for it.
    serial_pvalue: float | None = None
    #: What no setting has mended. The verdict's sentence ends with these.
    provisos: tuple[str, ...] = ()
    #: The level of the sentence, and of the second looks.
    alpha: float = 0.05

    _prints_notes = True

    @property
    def rejected(self) -> bool:
        """Whether the verdict rejects the model at the level `alpha`."""
        return self.pvalue is not None and self.pvalue <= self.alpha

    @property
    def dependence(self) -> str:
        """How the rows were taken: as "independent" or "serial"."""
        return self.fit.dependence

    def remarking(self, *remarks: str) -> GofResult:
        """Return the result with these notes, provisos or warnings too."""
        notes, provisos, warnings = sort_out(remarks)
        return replace(
            self,
            notes=(*self.notes, *notes),
            provisos=(*self.provisos, *provisos),
            warnings=(*self.warnings, *warnings),
        )

    def qualified(self, sentence: str) -> str:
        """Return a sentence about these tests with the `provisos`."""
        return joined(sentence, *self.provisos)

    @property
    def n(self) -> int:
        return self.fit.observed.n

    @property
    def params(self) -> dict[str, float]:
        return self.fit.params

    @property
    def resolution(self) -> float:
        """The step of the grid on which the values were recorded; 0 for exact values."""
        return self.fit.observed.recorded.resolution

    @property
    def pvalue_error(self) -> float | None:
        """The Monte Carlo standard error of `pvalue`."""
        used = self.replicates - self.failed
        return None if self.pvalue is None else monte_carlo_error(self.pvalue, used)

    @property
    def pit(self) -> Pit:
        """The sample on the unit interval; rebuilt on each use, to keep a result small."""
        return self.fit.pit(self.seed)

    def verdict(self, alpha: float | None = None) -> str:
        """Say whether the model is rejected, and where it fails; by default at its own level."""
        alpha = self.alpha if alpha is None else checks.probability("alpha", alpha)
        if self.pvalue is None:
            return 'No verdict: it needs tests that were not run. Add "verdict" to the tests.'
        used = self.replicates - self.failed
        if not can_reject(used, alpha):
            return (
                f"No verdict at the {formatting.percent(alpha)} level: {used:,} replicates cannot "
                f"give so small a p-value ({formatting.p_equals(self.pvalue)}). "
                f"Use at least {checks.fewest_replicates(alpha) + self.failed:,}."
            )
        return self._with_doubts(verdict_sentence(self.fit, self.pvalue, alpha), alpha)

    sentence = verdict

    def methods(self) -> str:
        """Return one sentence for a paper: the data, the fit, the test and its outcome."""
        fit, used = self.fit, self.replicates - self.failed
        data = [f"n = {self.n:,}", *fit.losses]
        values = [f"{name} {formatting.number(self.params[name], 6)}" for name in fit.whole.free]
        estimates = f", fitted by maximum likelihood ({', '.join(values)})," * bool(values)
        if self.pvalue is None or not can_reject(used, self.alpha):
            tests = [
                f"{t.test.label()} ({formatting.p_equals(t.pvalue)})" for t in self.tests.values()
            ]
            outcome = f"was tested by {formatting.listing(tests, len(tests))}"
        else:
            test = f"a weighted minimum-p combination of {len(self.weights)} goodness-of-fit tests"
            if fit.observed.labels:
                test = f"Pearson's χ² test (χ² = {formatting.number(self['chi2'].statistic)})"
            outcome = (
                f"was {'not ' * (not self.rejected)}rejected at the "
                f"{formatting.percent(self.alpha)} level ({formatting.p_equals(self.pvalue)}) "
                f"by {test}"
            )
        if self.weights or any(each.method == "simulated" for each in self.tests.values()):
            outcome += f", calibrated by a parametric bootstrap of {used:,} replicates"
            outcome += " with the data's serial dependence" * fit.observed.serial
        model = "the hypothesis of " * bool(fit.observed.labels) + fit_phrase(fit)
        return self._with_doubts(
            f"For {fit.observed.name} ({', '.join(data)}), {model}{estimates} {outcome} "
            f"(gofcore {VERSION}, seed {self.seed}).",
            self.alpha,
        )

    def _with_doubts(self, sentence: str, alpha: float) -> str:
        if self.pvalue is not None and self.serial_pvalue is not None:
            sentence = joined(sentence, if_serial(self.pvalue, self.serial_pvalue, alpha))
        return self.qualified(sentence)

    def details(self) -> str:
        """Return all that printing the result shows below its verdict."""
        return self._text(self._fit_line())

    def summary(self) -> str:
        """Return the fit, the warnings, and the notes on how the data were read and settled."""
        observed = self.fit.observed
        read = [*self.fit.cautions, *(each.text for each in observed.concerns)]
        read += observed.recorded.sample.notes if observed.recorded.sample else ()
        notes = [each for each in self.notes if each in read or remedies_of(each)]
        return "\n".join([self._fit_line(), *labelled(self.warnings, notes)])

    def envelope(self, alpha: float = 0.05) -> tuple[Floats, Floats]:
        """Bound each sorted value's probability; one is outside exactly when multiscale rejects."""
        multiscale = self["multiscale"]
        critical = multiscale.critical_value(alpha)
        n = self.fit.source.pit_size
        bounds = multiscale.test.order_bounds(critical, n) if critical < math.inf else None
        return bounds or (np.zeros(n), np.ones(n))

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of JSON, as `gofcore test --json` prints it."""
        return plain(
            {
                "format": JSON_FORMAT,
                "column": self.fit.observed.name,
                "n": self.n,
                "model": str(self.fit.model),
                "params": self.params,
                "loglik": self.fit.loglik,
                "resolution": self.resolution,
                "pvalue": self.pvalue,
                "pvalue_error": self.pvalue_error,
                "weights": self.weights,
                "n_censored": int(np.sum(~self.fit.observed.known.seen)),
                "better_rounding": self.better_rounding,
                "given": self.fit.given,
                "better_given": self.better_given,
                "dependence": self.dependence,
                "serial_pvalue": self.serial_pvalue,
                **self.fit.particulars(),
                "tests": {name: self._entry(result) for name, result in self.tests.items()},
                "skipped": self.skipped,
                "replicates": self.replicates,
                "failed": self.failed,
                "seed": self.seed,
                "alpha": self.alpha,
                "sentence": self.verdict(),
                "methods": self.methods(),
                "notes": self.notes,
                "warnings": self.warnings,
            }
        )

    def plot(self, alpha: float | str | None = None, *, view: str | None = None) -> Figure:
        """Return the Q–Q plot with its envelope at `alpha`, or any `view` of `Fit.plot`.

        The view may also come first, as for every other result: ``plot("histogram")``. Labels have
        their counts as the "histogram", which is their default, and their residuals as "qq".
        """
        view = view or ("histogram" if self.fit.observed.labels else "qq")
        if isinstance(alpha, str):
            return self._draw(self.alpha, alpha)
        return self._draw(self.alpha if alpha is None else alpha, view)

    def _fit_line(self) -> str:
        if labels := self.fit.observed.labels:
            table = readable_counts(self.fit.counts).to_string(index=False, max_rows=_MOST_LISTED)
            return f"n = {self.n:,}, with {len(labels):,} labels\n{table}"
        named = self.fit.named_params.items()
        values = ", ".join(f"{k} = {formatting.number(v, 6)}" for k, v in named)
        step = f" in steps of {formatting.typed(self.resolution)}" * bool(
            self.resolution and self.fit.losses
        )
        return f"n = {self.n:,}{step}; {self.fit.model.family.name}: {values}".removesuffix(": ")

    def _headline(self) -> str:
        return f"{spelt(self.verdict())}\n{self._fit_line()}"

    def _remarks(self) -> list[str]:
        skipped = (f"Not run: {name}. {reason}" for name, reason in self.skipped.items())
        return [*super()._remarks(), *skipped]
