"""What the results for two samples and for several share: the tests, and their verdict."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import numpy as np

from gofcore import checks, formatting
from gofcore.advice import joined, spelt
from gofcore.analysis.almost.result import Decision
from gofcore.analysis.goodness.result import TestResult, WithTests
from gofcore.analysis.two_samples import designs
from gofcore.analysis.two_samples.samples import Member, remarks_on
from gofcore.analysis.two_samples.steps import on_one_grid
from gofcore.arrays import Floats
from gofcore.calibration import pvalues
from gofcore.calibration.replicates import replicate_count
from gofcore.calibration.running import chunk_rows, run_chunks
from gofcore.calibration.two_samples import Design, Rng
from gofcore.installation import VERSION
from gofcore.methods.members import Weights
from gofcore.methods.two_samples import statistics
from gofcore.methods.two_samples.pool import Pool
from gofcore.methods.two_samples.statistics import RankTest
from gofcore.remarks import sort_out
from gofcore.results import JSON_FORMAT, Forwarded, plain

# By default, so many replicates lie beyond the critical value, however small the level.
_IN_THE_TAIL, _MOST_BY_DEFAULT = 5, 99_999


@dataclass(frozen=True)
class Plan:
    """The checked keywords of `compare_samples`. The snippet leaves out those at these defaults."""

    alpha: float
    paired: bool = False
    p: float = 1
    resolution: str | float = "auto"
    dependence: str = "auto"
    replicates: int | None = None
    seed: int = field(kw_only=True)


@dataclass(frozen=True, repr=False, eq=False)
class Compared(WithTests):
    """A verdict on whether the `members` share one distribution. The reference is the last."""

    members: Sequence[Member]
    plan: Plan
    #: The level of the verdict. The pairs among several groups share that of the `plan`.
    alpha: float
    #: The values before the `design` merged any cells.
    pool: Pool
    design: Design
    tests: dict[str, TestResult]
    weights: Weights
    pvalue: float
    replicates: int
    dependence: str
    notes: tuple[str, ...]
    provisos: tuple[str, ...]
    warnings: tuple[str, ...]

    seed = Forwarded[int]("plan")
    p = Forwarded[float]("plan")
    paired = Forwarded[bool]("plan")
    _prints_notes = True

    @classmethod
    def of(
        cls,
        members: Sequence[Member],
        plan: Plan,
        said: Sequence[str] = (),
        pairs: int = 1,
        **running: Any,
    ) -> Self:
        """Test the samples, as one of so many `pairs`. What was `said` of them is kept."""
        alpha = plan.alpha / pairs
        members, regrouped = on_one_grid(members, plan.seed)
        pool = designs.pool_of(members)
        serial = designs.is_serial(members, plan.dependence, paired=plan.paired)
        design = designs.design_of(pool, members, paired=plan.paired, serial=serial)
        enough = min(checks.fewest_replicates(alpha / _IN_THE_TAIL), _MOST_BY_DEFAULT)
        count = plan.replicates or max(replicate_count(None, design.cost), enough)
        said = [*said, *remarks_on(members, paired=plan.paired, serial=serial), *regrouped]
        said += designs.pairing_remarks(members, paired=plan.paired)
        said += designs.method_notes(design, pool, count)
        found = _tested(design, count, seed=plan.seed, **running)
        dependence = "serial" if serial else "independent"
        return cls(members, plan, alpha, pool, design, *found, count, dependence, *sort_out(said))

    @property
    def method_notes(self) -> list[str]:
        """Those of the `notes` that say how the p-values were found."""
        return designs.method_notes(self.design, self.pool, self.replicates)[:1]

    @property
    def sizes(self) -> dict[str, int]:
        """The number of rows in each sample, by name."""
        return {each.name: len(each.values) for each in self.members}

    @property
    def reference(self) -> str:
        """The name of the sample that the others are held against."""
        return self.members[-1].name

    @property
    def rejected(self) -> bool:
        """Whether the samples are shown to differ, at the level `alpha`."""
        return self.pvalue <= self.alpha

    @abstractmethod
    def within(self, epsilon: float) -> Decision:
        """Test whether the distributions are within `epsilon` of the reference's."""

    @abstractmethod
    def closeness(self) -> str:
        """Give ε* in the data's units."""

    @property
    def pvalue_error(self) -> float:
        """The Monte Carlo standard error of `pvalue`."""
        return pvalues.monte_carlo_error(self.pvalue, self.replicates)

    def qualified(self, *sentences: str) -> str:
        """Join sentences about these samples, and add the `provisos`."""
        return joined(*sentences, *self.provisos)

    def methods(self) -> str:
        """Say in one sentence, fit for a paper, how the verdict was reached."""
        titles = [self.tests[name].test.title for name in self.weights]
        return (
            f"The samples were compared by the smallest weighted p-value of the "
            f"{formatting.listing(titles, 9)} tests, calibrated on "
            f"{self.replicates:,} {self.design.replicates} (gofcore {VERSION}, seed {self.seed})."
        )

    def sentence(self) -> str:
        """Say whether the samples differ, and where; if nothing shows, how close they are."""
        level, p = formatting.percent(self.alpha), formatting.p_equals(self.pvalue)
        if not checks.can_reject(self.replicates, self.alpha):
            return (
                f"No verdict at the {level} level: {self.replicates:,} replicates cannot give so "
                f"small a p-value ({p}). Use at least {checks.fewest_replicates(self.alpha):,}."
            )
        if self.rejected:
            return self.qualified(*self._difference(f"The {self._claim()} ({p})"))
        opening = f"No evidence at the {level} level that the {self._claim()} ({p})."
        return self.qualified(opening, "That does not make them the same.", self.closeness())

    @abstractmethod
    def _claim(self) -> str:
        """Return what a rejection shows, to follow "The"."""

    @abstractmethod
    def _difference(self, opening: str) -> list[str]:
        """Finish the sentences of a rejection."""

    def _verdict_dict(self, **more: Any) -> dict[str, Any]:
        found = ("reference", "sizes", "pvalue", "rejected", "weights", "distance", "epsilon_star")
        settings = ("paired", "dependence", "p", "replicates", "seed", "alpha")
        tests = {name: self._entry(result) for name, result in self.tests.items()}
        said = {"format": JSON_FORMAT, "sentence": self.sentence(), "tests": tests}
        return self._members(*found, *settings, **said) | plain({"methods": self.methods(), **more})

    def _headline(self) -> str:
        bound = self.closeness() if self.rejected else ""
        return f"{spelt(joined(self.sentence(), bound))}\n{self.sizes_line()}"

    def sizes_line(self) -> str:
        """Say how many rows each sample has."""
        sizes = [f"{len(each.values):,} in {each.title}" for each in self.members]
        return f"n = {formatting.listing(sizes, 8)}{', in pairs' * self.paired}"


def _tested(
    design: Design, count: int, **running: Any
) -> tuple[dict[str, TestResult], Weights, float]:
    """Run the tests that suit a design. Return them, and the verdict's weights and p-value."""
    suited = statistics.VALUES if design.pool.ordered else statistics.LABELS
    suited = statistics.CENSORED if design.pool.censored else suited
    with np.errstate(all="ignore"):
        splits = design.observed()
        seen = {test.name: test(splits) for test in suited}
    task, chunk = partial(_measured, tuple(suited), design), chunk_rows(design.width, 4)
    nulls = dict(zip(seen, np.hstack(run_chunks(task, count, chunk, **running)), strict=True))
    tests = {
        test.name: TestResult.simulated(test, design.rows, seen[test.name].item(), nulls[test.name])
        for test in suited
    }
    weights = statistics.members(suited)
    return tests, weights, float(pvalues.verdict_pvalues(weights, seen, nulls)[0])


def _measured(tests: Sequence[RankTest], design: Design, rng: Rng, size: int) -> Floats:
    """Return each test's statistic for one chunk of replicates."""
    splits = design.null(rng, size)
    return np.array([test(splits) for test in tests])
