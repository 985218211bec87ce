"""Models side by side: their order, their outcomes, and which are adequate."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from gofcore import checks, formatting
from gofcore.analysis.almost.result import AlmostFit
from gofcore.analysis.compare import advice
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.goodness.result import JSON_FORMAT
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.errors import GofError
from gofcore.models.parsing import as_model
from gofcore.recording.observed import Observed
from gofcore.results import Result, plain

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

#: A BIC higher by this much is a Bayes factor of 20 against, which small samples' tests can miss.
FAR_BEHIND = 6.0
OPTIMISM = (
    "Each p-value is valid for a model chosen in advance. For a model picked as the best of many "
    "it is optimistic: confirm the choice on new data if much depends on it."
)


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
class Standings(Result):
    """A comparison, finished or under way. `candidates` are sorted by BIC."""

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

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those about the data, and those about the recommended model."""
        chosen = self.recommended
        return (*self.observed.warnings, *(chosen.remarks if chosen else ()))

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.observed.notes, *self.method_notes)

    @property
    def method_notes(self) -> tuple[str, ...]:
        """How the rows were obtained."""
        losses = formatting.listing(self.observed.recording.losses)
        likelihood = f"of values {losses}" if losses else "of exact values"
        return (
            f"Every row has the same likelihood, that {likelihood}.",
            f"Each p-value is the verdict's, from {self.replicates:,} refitted replicates. Each ε* "
            f"bounds the L1 distance with {formatting.percent(1 - self.alpha, 6)} confidence, from "
            f"{self.resamples:,} resamples.",
            OPTIMISM,
        )

    def at(self, alpha: float) -> Standings:
        """Return the comparison at another level, from the same replicates."""
        return replace(self, alpha=checks.probability("alpha", alpha))

    def with_row(self, candidate: Candidate) -> Standings:
        """Return the comparison with this row, in place of any for the same model."""
        rows = [*(each for each in self.candidates if each.name != candidate.name), candidate]
        rows.sort(key=lambda each: (each.fit.bic, each.name))
        omitted = tuple(entry for entry in self.omitted if entry[0] != candidate.name)
        return replace(self, candidates=tuple(rows), omitted=omitted)

    def without(self, name: str, reason: str) -> Standings:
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

    def sentence(self) -> str:
        """Recommend the simplest adequate model, or say that none is adequate."""
        return advice.recommendation(self)

    def asides(self) -> list[str]:
        """Say what else a reader of the recommendation should know."""
        return advice.asides(self)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each model, by BIC."""
        frame = pd.DataFrame(self._rows())
        numbers = ("pvalue", "pvalue_error", "epsilon_star", "improvement")
        return frame.astype(dict.fromkeys(numbers, float))

    def table(self) -> pd.DataFrame:
        """Return the table as people read it: text, with the recommended model marked."""
        chosen, rows = self.recommended if self.finished else None, []
        for candidate, row in zip(self.candidates, self._rows(), strict=True):
            bounded, tested = candidate.almost is not None, candidate.pvalue is not None
            blank = "–" if tested else ""
            rows.append(
                {
                    "Model": candidate.name,
                    "Parameters": str(row["n_params"]),
                    "Log-likelihood": _tenths(row["loglik"]),
                    "ΔAIC": _tenths(row["delta_aic"]),
                    "ΔBIC": _tenths(row["delta_bic"]),
                    "p-value": candidate.written_pvalue(),
                    "ε*": formatting.number(row["epsilon_star"]) if bounded else blank,
                    "G*": _gain(row["improvement"]) if bounded else blank,
                    "Outcome": "recommended" if candidate is chosen else row["outcome"],
                }
            )
        return pd.DataFrame(rows)

    def to_dict(self) -> dict[str, Any]:
        """Return the comparison in the types of JSON, as `gofcore compare --json` prints it."""
        chosen = self.recommended
        rows = [
            {**row, "params": candidate.fit.params, "warnings": candidate.remarks}
            for candidate, row in zip(self.candidates, self._rows(), strict=True)
        ]
        summary = {
            "format": JSON_FORMAT,
            "column": self.observed.name,
            "n": self.observed.n,
            "resolution": self.observed.resolution,
            "recommended": None if chosen is None else chosen.name,
            "recommendation": self.sentence(),
            "models": rows,
        }
        more = ("left_out", "alpha", "replicates", "resamples", "seed", "notes", "warnings")
        return plain(summary | {name: getattr(self, name) for name in more})

    def plot(self, view: str = "density", models: Any = None) -> Figure:
        """Draw `models`, by default the leading three, in the "density", "qq" or "tail" view.

        The view "distance" has every model's ε* against its number of parameters.
        """
        from gofcore.plots.compare import OVERLAYS, distance_figure

        if checks.choice("view", view, [*OVERLAYS, "distance"]) == "distance":
            return distance_figure(self)
        several = isinstance(models, Iterable) and not isinstance(models, str)
        named = [] if models is None else models if several else [models]
        return OVERLAYS[view]([each.fit for each in [self[m] for m in named] or self.leaders()])

    def _rows(self) -> list[dict[str, Any]]:
        # Models that cannot produce the data have an infinite BIC, and are infinitely far behind.
        possible = [each.fit for each in self.candidates if math.isfinite(each.fit.loglik)]
        least_aic = min((fit.aic for fit in possible), default=0.0)
        least_bic = min((fit.bic for fit in possible), default=0.0)
        adequate, rows = self.adequate, []
        for each in self.candidates:
            fit, almost = each.fit, self.closeness(each)
            rows.append(
                {
                    "model": each.name,
                    "n_params": fit.model.n_free,
                    "loglik": fit.loglik,
                    "aic": fit.aic,
                    "bic": fit.bic,
                    "delta_aic": fit.aic - least_aic,
                    "delta_bic": fit.bic - least_bic,
                    "pvalue": each.pvalue,
                    "pvalue_error": each.error,
                    "epsilon_star": None if almost is None else almost.epsilon_star,
                    "improvement": None if almost is None else almost.improvement,
                    "outcome": self.outcome(each),
                    "adequate": each in adequate,
                }
            )
        return rows

    def _headline(self) -> str:
        return "\n".join([self.sentence(), *self.asides()])

    def _display(self) -> pd.DataFrame:
        return self.table().rename(columns={"Parameters": "k", "Log-likelihood": "Log-lik."})

    def _table_options(self) -> dict[str, Any]:
        return {**super()._table_options(), "max_rows": None}

    def _remarks(self) -> list[str]:
        left_out = [f"Left out: {reason}" for reason in advice.omissions(self.left_out)]
        return [*super()._remarks(), *left_out, *(f"Note: {note}" for note in self.notes)]


def _gain(share: float) -> str:
    return "< 0" if share < 0 else f"{share:.1%}"


def _tenths(value: float) -> str:
    return f"{value:,.1f}" if abs(value) < 1e12 else formatting.number(value)
