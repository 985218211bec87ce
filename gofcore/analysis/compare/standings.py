"""A comparison as a result: its sentence, its table and its JSON."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from gofcore import formatting
from gofcore.advice import joined, spelt
from gofcore.analysis.compare import advice
from gofcore.analysis.compare.entries import are_several
from gofcore.analysis.compare.ranking import Candidate, Ranking
from gofcore.analysis.compare.weights import written_weight
from gofcore.analysis.goodness.verdict import weakness
from gofcore.analysis.threshold.threshold_fit import ThresholdFit
from gofcore.printing import printable
from gofcore.recording.observed import Observed
from gofcore.remarks import sort_out
from gofcore.results import JSON_FORMAT, Result, labelled, plain

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

WEIGHING = (
    "The models with a weight are the shortlist. A weight combines BIC with how usual the family "
    "is, so a fitted end point, a mixture or a special case must earn its place."
)
OPTIMISM = "The p-value of a model that was picked as the best of many is optimistic."
_WITHHELD = "A dash for ε* means that the data's tail is too long to bound the model's error."
# Printing shows the shortlist, and this many more rows.
_NEXT_FEW = 3


@dataclass(frozen=True, repr=False, eq=False)
class Standings(Ranking, Result):
    """A comparison, finished or under way. It words and tabulates a ranking.

    `tail` is a tail that passes its test, where every model of all the values is rejected.
    """

    tail: ThresholdFit | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those about the data, and those about the recommended model."""
        return (*self._rows_of.warnings, *sort_out(self._own_remarks)[2])

    @property
    def dependence(self) -> str:
        """How the rows were taken: as "independent" or "serial"."""
        return self._rows_of.dependence

    @property
    def _rows_of(self) -> Observed:
        """The rows as the leading model has them: residuals, or with its zeros explained."""
        return self.leaders(1)[0].fit.observed if self.candidates else self.observed

    @property
    def _own_remarks(self) -> tuple[str, ...]:
        return self.recommended.remarks if self.recommended else ()

    def choice(self) -> str:
        """Give the shortlist and the choice, with whatever qualifies it."""
        own = sort_out(self._own_remarks)[1]
        weak = weakness(self.recommended.fit) if self.recommended else ""
        return joined(advice.choice(self), self.about_tail(), weak, *own, *self._rows_of.provisos)

    def about_tail(self) -> str:
        """Say that the tail passes where every model is rejected; otherwise nothing."""
        if (tail := self.tail) is None or tail.pvalue <= self.alpha or self.passes:
            return ""
        return (
            f"But a {tail.model.family.title} tail is not rejected for the {tail.n_tail:,} values "
            f"over {tail.written_threshold} ({formatting.p_equals(tail.pvalue)}), so it can answer "
            "questions about the large values."
        )

    @property
    def passes(self) -> bool:
        """Whether the recommended model is one that the tests do not reject."""
        return self.recommended is not None and self.outcome(self.recommended) == "not rejected"

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self._own_notes, *self.method_notes)

    @property
    def _own_notes(self) -> tuple[str, ...]:
        withheld = any(each.almost and each.almost.withheld for each in self.candidates)
        return (*self._rows_of.notes, *sort_out(self._own_remarks)[0], *[_WITHHELD] * withheld)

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
            WEIGHING,
            OPTIMISM,
        )

    def sentence(self) -> str:
        """Give the shortlist and the choice, how much that matters, and what would settle it."""
        return joined(self.choice(), *advice.stakes(self))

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
        listed = self.shortlist if self.finished else []
        for candidate, row in zip(self.candidates, self._rows(), strict=True):
            bounded, tested = row["epsilon_star"] is not None, candidate.pvalue is not None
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
                    "Weight": written_weight(row["weight"]) if candidate in listed else "",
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
            "shortlist": [each.name for each in self.shortlist],
            "models": rows,
            "tail": self.tail.to_dict() if self.tail and self.about_tail() else None,
        }
        settings = ("dependence", "alpha", "replicates", "resamples", "seed")
        return plain(summary) | self._members("left_out", *settings)

    def plot(self, view: str = "density", models: Any = None) -> Figure:
        """Draw `models`, by default the leading three, over the data.

        The views are "density", "qq", "tail" and "survival". The view "distance" has every model's
        ε* against its number of parameters.
        """
        return self._draw(
            view, [] if models is None else models if are_several(models) else [models]
        )

    def _rows(self) -> list[dict[str, Any]]:
        # Models that cannot produce the data have an infinite BIC, and are infinitely far behind.
        possible = [each.fit for each in self.candidates if math.isfinite(each.fit.loglik)]
        least_aic = min((fit.aic for fit in possible), default=0.0)
        least_bic = min((fit.bic for fit in possible), default=0.0)
        adequate, weights, rows = self.adequate, self.weights, []
        for each in self.candidates:
            fit, almost = each.fit, self.closeness(each)
            rows.append(
                {
                    "model": each.name,
                    "n_params": fit.whole.n_free,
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
                    "weight": weights.get(each.name, 0.0),
                }
            )
        return rows

    def details(self) -> str:
        """Return the comparison as it prints, but with every row, reason and note."""
        remarks = self._left_out(only_named=False) + labelled(self.warnings, self.notes)
        table = self._display(every=True).to_string(**self._table_options())
        return printable("\n\n".join([spelt(self._headline()), table, "\n".join(remarks)]))

    def _headline(self) -> str:
        return joined(self.choice(), *advice.stakes(self), *self.asides(), between="\n")

    @property
    def _printed(self) -> list[Candidate]:
        leaders = self.leaders(len(self.shortlist) + _NEXT_FEW)
        return [each for each in self.candidates if each in leaders or each.fit.model in self.named]

    def _display(self, *, every: bool = False) -> pd.DataFrame:
        table = self.table().rename(columns={"Parameters": "k", "Log-likelihood": "Log-lik."})
        printed = self._printed
        return table[[every or each in printed for each in self.candidates]]

    def _left_out(self, *, only_named: bool) -> list[str]:
        return [f"Left out: {each}" for each in advice.omissions(self, only_named=only_named)]

    def _remarks(self) -> list[str]:
        more = len(self.candidates) - len(self._printed)
        hidden = [f"Not shown: {formatting.counted(more, 'more model')}."] * bool(more)
        notes = [*self._own_notes, *[OPTIMISM] * bool(self.recommended and self.candidates[1:])]
        return hidden + self._left_out(only_named=True) + labelled(self.warnings, notes)


def _gain(share: float) -> str:
    return "< 0" if share < 0 else f"{share:.1%}"


def _tenths(value: float) -> str:
    return f"{value:,.1f}" if abs(value) < 1e12 else formatting.number(value)
