"""Models side by side: their order, their outcomes, and which are adequate."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Self

from gofcore import checks, formatting
from gofcore.analysis.almost.result import AlmostFit
from gofcore.analysis.fit.fitting import Fit
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.errors import GofError
from gofcore.models.parsing import as_model
from gofcore.recording.observed import Observed

#: A BIC higher by this much is a Bayes factor of 20 against, which small samples' tests can miss.
FAR_BEHIND = 6.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """One model's row. `pvalue` is the verdict's, from `replicates`; None until it is tested."""

    fit: Fit
    pvalue: float | None = None
    replicates: int = 0
    #: None if ε* could not be found, which one of the `remarks` then explains.
    almost: AlmostFit | None = None
    remarks: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return str(self.fit.model)

    @property
    def error(self) -> float | None:
        """The Monte Carlo standard error of `pvalue`."""
        return None if self.pvalue is None else monte_carlo_error(self.pvalue, self.replicates)

    def written_pvalue(self, *, in_sentence: bool = False) -> str:
        """Write the p-value, as a bound if it is the least that the replicates can give."""
        if self.pvalue is None:
            return ""
        if self.pvalue > 0.0001 and self.pvalue * (self.replicates + 1) < 1.5:
            return f"{'p ' * in_sentence}≤ {formatting.pvalue(self.pvalue)}"
        return (formatting.p_equals if in_sentence else formatting.pvalue)(self.pvalue)


@dataclass(frozen=True, repr=False, eq=False)
class Ranking:
    """The rows of a comparison. `candidates` are sorted by BIC."""

    observed: Observed
    replicates: int
    resamples: int
    seed: int
    alpha: float = 0.05
    candidates: tuple[Candidate, ...] = ()
    omitted: tuple[tuple[str, str], ...] = ()

    def __getitem__(self, model: Any) -> Candidate:
        found = {candidate.name: candidate for candidate in self.candidates}
        name = str(as_model(model))
        if name in self.left_out:
            raise GofError(f"{name} was left out of the comparison. {self.left_out[name]}")
        return found[checks.choice("compared model", name, found)]

    def __contains__(self, model: Any) -> bool:
        return any(candidate.name == str(model) for candidate in self.candidates)

    @property
    def finished(self) -> bool:
        """Whether every row has been tested."""
        return all(candidate.pvalue is not None for candidate in self.candidates)

    @property
    def left_out(self) -> dict[str, str]:
        """The reason for each model that has no row."""
        return dict(self.omitted)

    def at(self, alpha: float) -> Self:
        """Return the comparison at another level, from the same replicates."""
        return replace(self, alpha=checks.probability("alpha", alpha))

    def with_row(self, candidate: Candidate) -> Self:
        """Return the comparison with this row, in place of any for the same model."""
        rows = [*(each for each in self.candidates if each.name != candidate.name), candidate]
        rows.sort(key=lambda each: (each.fit.bic, each.name))
        omitted = tuple(entry for entry in self.omitted if entry[0] != candidate.name)
        return replace(self, candidates=tuple(rows), omitted=omitted)

    def without(self, name: str, reason: str) -> Self:
        """Return the comparison with this model among those left out."""
        rows = tuple(each for each in self.candidates if each.name != name)
        return replace(self, candidates=rows, omitted=(*self.omitted, (name, reason)))

    def closeness(self, candidate: Candidate) -> AlmostFit | None:
        """Return a row's ε* and G* at this comparison's level."""
        return None if candidate.almost is None else candidate.almost.at(self.alpha)

    def outcome(self, candidate: Candidate) -> str:
        """Return "not rejected", "rejected, but close" or "rejected"; "" until it is tested."""
        if candidate.pvalue is None:
            return ""
        if candidate.pvalue > self.alpha:
            return "not rejected"
        almost = self.closeness(candidate)
        close = almost is not None and almost.close and math.isfinite(candidate.fit.loglik)
        return "rejected, but close" if close else "rejected"

    def having(self, outcome: str) -> list[Candidate]:
        """Return the rows with this outcome."""
        return [each for each in self.candidates if self.outcome(each) == outcome]

    @property
    def adequate(self) -> list[Candidate]:
        """The models that are neither rejected nor far behind; failing those, the close ones."""
        standing = [each for each in self.having("not rejected") if math.isfinite(each.fit.bic)]
        near = [each for each in standing if each.fit.bic <= standing[0].fit.bic + FAR_BEHIND]
        return near or self.having("rejected, but close")

    @property
    def recommended(self) -> Candidate | None:
        """The adequate model with the fewest parameters, and among those the lowest BIC."""
        return min(self.adequate, key=lambda each: each.fit.model.n_free, default=None)

    def leaders(self, count: int = 3) -> list[Candidate]:
        """Return the rows most worth drawing: the recommended one, then the lowest BICs."""
        return list(dict.fromkeys(filter(None, [self.recommended, *self.candidates])))[:count]
