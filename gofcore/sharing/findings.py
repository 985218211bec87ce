"""What a report holds, apart from the ways in which it is written out."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gofcore import checks
from gofcore.analysis.almost.result import AlmostFit
from gofcore.analysis.compare.standings import Standings
from gofcore.analysis.diagnostics.terms import TermCheck
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.threshold.threshold_fit import ThresholdFit
from gofcore.analysis.use_fit.answers import Answer, Answering
from gofcore.analysis.use_fit.averaging import AveragedFit
from gofcore.analysis.use_fit.use_fit import use_fit
from gofcore.errors import GofError

#: Those of the average over the shortlist that a report gives.
PERCENTILES = (1, 5, 50, 95, 99)


@dataclass(frozen=True)
class Origin:
    """A file's name, or with `demo` a demo's, and the keywords that `read_sample` was given."""

    name: str
    reading: Mapping[str, Any]
    demo: bool = False


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    """The fields of a `Report`, from which its page, figures and code are written."""

    result: GofResult
    alpha: float
    remark: str | None
    closeness: AlmostFit | None = None
    standings: Standings | None = None
    resolution: str | float = "auto"
    replicates: int | None = None
    tests: list[str] | None = None
    origin: Origin | None = None
    gaps: tuple[str, ...] = ()
    averaged: AveragedFit | None = None
    terms: TermCheck | None = None
    threshold: ThresholdFit | None = None
    answers: tuple[Answer, ...] = ()

    @cached_property
    def regression(self) -> Answering | None:
        """Given other columns, the fit with the intervals of its effects."""
        fit, seed = self.result.fit, self.result.seed
        if fit.conditional is None:
            return None
        count = self.replicates and max(self.replicates, checks.fewest_replicates(self.alpha / 2))
        try:
            return use_fit(
                fit.observed.recorded, fit.model, level=1 - self.alpha, replicates=count, seed=seed
            )
        except GofError:
            return None

    def averaged_percentiles(self) -> list[Answer]:
        """Return some percentiles, averaged over the shortlist, in the file's units."""
        return [] if self.averaged is None else list(map(self.averaged.percentile, PERCENTILES))
