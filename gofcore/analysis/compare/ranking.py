"""Models side by side: their order, their outcomes, the shortlist and the recommended model."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from gofcore import checks, formatting
from gofcore.analysis.almost.result import AlmostFit
from gofcore.analysis.compare.entries import as_fitted
from gofcore.analysis.compare.weights import log_weight, weights
from gofcore.analysis.fit.result import Fit
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.errors import GofError
from gofcore.recording.observed import Observed

#: A BIC higher by this much is a Bayes factor of 20 against, which small samples' tests can miss.
FAR_BEHIND = 6.0
#: The shortlist keeps the models that have this share of the leader's weight.
LEAST_WEIGHT = 0.03
#: However familiar a model is, the data tell it from the leader if its AIC is higher by this much.
MOST_AIC_BEHIND = 10.0
#: A p-value rules a model out at this share of α. At α itself the tests alone would take the true
#: family off the shortlist in α of all samples.
FIRM = 0.2


@dataclass(frozen=True, eq=False)
class Candidate:
    """One model's row. `pvalue` is the verdict's, from `replicates`; None until it is tested."""

    fit: Fit
    pvalue: float | None = None
    replicates: int = 0
    #: None if ε* could not be found, which one of the `remarks` then explains.
    almost: AlmostFit | None = None
    remarks: tuple[str, ...] = ()

    @cached_property
    def name(self) -> str:
        return str(self.fit.model)

    @property
    def title(self) -> str:
        return self.fit.model.title

    @property
    def error(self) -> float | None:
        """The Monte Carlo standard error of `pvalue`."""
        return None if self.pvalue is None else monte_carlo_error(self.pvalue, self.replicates)

    @cached_property
    def log_weight(self) -> float:
        return log_weight(self.fit)

    def written_pvalue(self, *, in_sentence: bool = False) -> str:
        """Write the p-value, as a bound if it is the least that the replicates can give."""
        if self.pvalue is None:
            return ""
        if self.pvalue >= 0.0001 and self.pvalue * (self.replicates + 1) < 1.5:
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
    omitted: tuple[tuple[Model, str], ...] = ()
    #: The models that were asked for by name.
    named: tuple[Model, ...] = ()

    def __getitem__(self, model: Any) -> Candidate:
        found = {candidate.name: candidate for candidate in self.candidates}
        name = str(as_fitted(self.observed, as_model(model)))
        if name in self.left_out:
            raise GofError(f"{name} was left out of the comparison. {self.left_out[name]}")
        return found[checks.choice("compared model", name, found)]

    def __contains__(self, model: Any) -> bool:
        name = str(as_fitted(self.observed, model) if isinstance(model, Model) else model)
        return any(candidate.name == name for candidate in self.candidates)

    @property
    def finished(self) -> bool:
        """Whether every row has been tested."""
        return all(candidate.pvalue is not None for candidate in self.candidates)

    @property
    def left_out(self) -> dict[str, str]:
        """The reason for each model that has no row."""
        return {str(model): reason for model, reason in self.omitted}

    def at(self, alpha: float) -> Self:
        """Return the comparison at another level, from the same replicates."""
        return replace(self, alpha=checks.probability("alpha", alpha))

    def with_row(self, candidate: Candidate) -> Self:
        """Return the comparison with this row, in place of any for the same model."""
        rows = [*(each for each in self.candidates if each.name != candidate.name), candidate]
        rows.sort(key=lambda each: (each.fit.bic, each.name))
        omitted = tuple(entry for entry in self.omitted if str(entry[0]) != candidate.name)
        return replace(self, candidates=tuple(rows), omitted=omitted)

    def without(self, model: Model, reason: str) -> Self:
        """Return the comparison with this model among those left out."""
        rows = tuple(each for each in self.candidates if each.name != str(model))
        return replace(self, candidates=rows, omitted=(*self.omitted, (model, reason)))

    def closeness(self, candidate: Candidate) -> AlmostFit | None:
        """Return a row's ε* and G* at this level; None if it has none, or they are withheld."""
        almost = None if candidate.almost is None else candidate.almost.at(self.alpha)
        return None if almost is None or almost.withheld else almost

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

    @cached_property
    def recommended(self) -> Candidate | None:
        """The model of most weight that is not rejected; failing that, the simplest close one."""
        if self._passing:
            return _by_weight(self._passing)[0]
        close = _by_weight(self.having("rejected, but close"))
        return min(close, key=lambda each: each.fit.model.n_free, default=None)

    @cached_property
    def shortlist(self) -> list[Candidate]:
        """The recommended model, then by weight the others that the data do not rule out."""
        close = [] if self._passing else self.having("rejected, but close")
        rivals = _contenders([*self._not_ruled_out, *close])
        return list(dict.fromkeys(filter(None, [self.recommended, *rivals])))

    @property
    def weights(self) -> dict[str, float]:
        """The weight of each model on the shortlist in an average over it."""
        names, fits = [each.name for each in self.shortlist], [each.fit for each in self.shortlist]
        return dict(zip(names, weights(fits).tolist(), strict=True)) if fits else {}

    @property
    def adequate(self) -> list[Candidate]:
        """The models that are neither rejected nor far behind; failing those, the close ones."""
        near = [
            each
            for each in self._passing
            if each.fit.bic <= self._passing[0].fit.bic + FAR_BEHIND or each is self.recommended
        ]
        return near or self.having("rejected, but close")

    def leaders(self, count: int = 3) -> list[Candidate]:
        """Return the rows most worth drawing: the shortlist, then the lowest BICs."""
        return list(dict.fromkeys([*self.shortlist, *self.candidates]))[:count]

    @cached_property
    def _not_ruled_out(self) -> list[Candidate]:
        firm = FIRM * self.alpha * (1 + 1e-9)
        possible = [each for each in self.candidates if math.isfinite(each.fit.loglik)]
        return [each for each in possible if each.pvalue is not None and each.pvalue > firm]

    @cached_property
    def _passing(self) -> list[Candidate]:
        """The rows that are not rejected, less those whose test merely missed a poor fit."""
        contenders = _contenders(self._not_ruled_out)
        return [
            each
            for each in self._not_ruled_out
            if self.outcome(each) == "not rejected"
            and (
                self.outcome(contenders[0]) == "not rejected"
                or each in contenders
                or each.fit.loglik >= contenders[0].fit.loglik
            )
        ]


def _by_weight(candidates: list[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda each: -each.log_weight)


def _contenders(candidates: list[Candidate]) -> list[Candidate]:
    """Return the model of most weight, then those that the likelihood cannot tell from it."""
    if not candidates:
        return []
    leader, *others = _by_weight(candidates)
    least = leader.log_weight + math.log(LEAST_WEIGHT)
    return [leader] + [
        each
        for each in others
        if (each.log_weight >= least or each.fit.bic <= leader.fit.bic)
        and each.fit.aic <= leader.fit.aic + MOST_AIC_BEHIND
    ]
