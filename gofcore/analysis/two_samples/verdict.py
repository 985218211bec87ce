"""What the results for two samples and for several share: the tests, and their verdict."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from gofcore import checks, formatting
from gofcore.advice import joined, spelt
from gofcore.analysis.almost.result import Decision
from gofcore.analysis.goodness.result import TestResult, WithTests
from gofcore.analysis.two_samples.samples import Member
from gofcore.arrays import Floats
from gofcore.calibration import pvalues
from gofcore.calibration.running import Progress, chunk_rows, run_chunks
from gofcore.calibration.two_samples import Design, Rng
from gofcore.installation import VERSION
from gofcore.methods.two_samples import statistics
from gofcore.methods.two_samples.statistics import RankTest
from gofcore.results import JSON_FORMAT


def tested(
    design: Design, count: int, seed: int, progress: Progress | None, executor: Executor | None
) -> dict[str, Any]:
    """Run the tests that suit a design. Return the `tests`, `weights` and `pvalue` of a result."""
    pool = design.pool
    suited = statistics.VALUES if pool.ordered else statistics.LABELS
    suited = statistics.CENSORED if pool.censored else suited
    with np.errstate(all="ignore"):
        splits = design.observed()
        seen = {test.name: test(splits) for test in suited}
    task, chunk = partial(measured, tuple(suited), design), chunk_rows(design.width, 4)
    parts = run_chunks(task, count, chunk, seed=seed, progress=progress, executor=executor)
    nulls = dict(zip(seen, np.hstack(parts), strict=True))
    tests = {
        test.name: TestResult.simulated(test, design.rows, seen[test.name].item(), nulls[test.name])
        for test in suited
    }
    weights = statistics.members(suited)
    pvalue = float(pvalues.verdict_pvalues(weights, seen, nulls)[0])
    return {"tests": tests, "weights": weights, "pvalue": pvalue}


def measured(tests: Sequence[RankTest], design: Design, rng: Rng, size: int) -> Floats:
    """Return each test's statistic for one chunk of replicates."""
    splits = design.null(rng, size)
    return np.array([test(splits) for test in tests])


@dataclass(frozen=True, repr=False, eq=False)
class Compared(WithTests):
    """A verdict on whether the `members` share one distribution. The reference is the last."""

    members: tuple[Member, ...]
    design: Design
    tests: dict[str, TestResult]
    weights: dict[str, int]
    pvalue: float
    replicates: int
    seed: int
    alpha: float
    p: float
    paired: bool
    #: How the rows are taken: as "independent" or "serial".
    dependence: str
    #: The keywords of `compare_samples` that were not at their defaults, but for the level.
    asked: dict[str, Any]
    notes: tuple[str, ...]
    #: Those of the `notes` that say how the p-values were found.
    method_notes: tuple[str, ...]
    provisos: tuple[str, ...]
    warnings: tuple[str, ...]

    _prints_notes = True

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

    def _too_few_replicates(self) -> str:
        if checks.can_reject(self.replicates, self.alpha):
            return ""
        return (
            f"No verdict at the {formatting.percent(self.alpha)} level: {self.replicates:,} "
            f"replicates cannot give so small a p-value ({formatting.p_equals(self.pvalue)}). "
            f"Use at least {checks.fewest_replicates(self.alpha):,}."
        )

    def _verdict_dict(self) -> dict[str, Any]:
        found = ("reference", "sizes", "pvalue", "rejected", "weights", "distance", "epsilon_star")
        settings = ("paired", "dependence", "p", "replicates", "seed", "alpha")
        tests = {name: self._entry(result) for name, result in self.tests.items()}
        said = {"format": JSON_FORMAT, "sentence": self.sentence(), "tests": tests}
        return said | self._members(*found, *settings) | {"methods": self.methods()}

    def _headline(self) -> str:
        bound = self.closeness() if self.rejected else ""
        return f"{spelt(joined(self.sentence(), bound))}\n{self.sizes_line()}"

    def sizes_line(self) -> str:
        """Say how many rows each sample has."""
        sizes = [f"{len(each.values):,} in {each.title}" for each in self.members]
        return f"n = {formatting.listing(sizes, 8)}{', in pairs' * self.paired}"
