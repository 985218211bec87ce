"""What `compare_samples` returns for several groups: one verdict, then each against a reference."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gofcore import formatting
from gofcore.advice import joined
from gofcore.analysis.almost.result import Decision
from gofcore.analysis.many.fit_many import holm
from gofcore.analysis.two_samples.result import SampleComparison
from gofcore.analysis.two_samples.verdict import Compared
from gofcore.results import Forwarded


@dataclass(frozen=True, repr=False, eq=False)
class GroupComparison(Compared):
    """Whether several groups share one distribution, and which differ from the reference.

    ``plot()`` draws each group's CDF, or its share of each label.

    Attributes
    ----------
    pvalue : float
        The verdict's on all the groups at once. ``result["ad"]`` is one of the tests behind it.
    pairs : dict of str to SampleComparison
        Each other group against the reference. They share `alpha` equally, so that all their
        bands hold at once.
    adjusted_pvalues : dict of str to float
        The pairs' p-values by Holm's method, and none below the verdict's. `different` names the
        groups that have one within `alpha`; the chance that it names any wrongly is at most that.
    distance, epsilon_star : float
        The largest among the pairs. A bound on the largest distance needs no adjustment.
    """

    pairs: dict[str, SampleComparison] = field(default_factory=dict)

    epsilon_star = Forwarded[float]("_widest")

    @cached_property
    def adjusted_pvalues(self) -> dict[str, float]:
        adjusted = holm(np.array([pair.pvalue for pair in self.pairs.values()]))
        return dict(zip(self.pairs, np.maximum(adjusted, self.pvalue).tolist(), strict=True))

    @property
    def different(self) -> list[str]:
        return [name for name, pvalue in self.adjusted_pvalues.items() if pvalue <= self.alpha]

    @property
    def distance(self) -> float:
        return max(pair.distance for pair in self.pairs.values())

    @property
    def clearest(self) -> SampleComparison:
        """The pair that differs most clearly from the reference."""
        return min(self.pairs.values(), key=lambda pair: (pair.pvalue, -pair.distance))

    def within(self, epsilon: float) -> Decision:
        """Test whether every group is within `epsilon` of the reference."""
        each = {pair.members[0].title: pair.within(epsilon) for pair in self.pairs.values()}
        pvalue = max(decision.pvalue for decision in each.values())
        titles, words = [member.title for member in self.members[:-1]], self._widest.words
        open_ones = [name for name in titles if name not in each or not each[name].shown]
        pvalue = pvalue if len(each) == len(titles) else 1.0
        claim = (
            f"within ε = {words.distance(epsilon, 4)} of {self.members[-1].title}{self._scope} "
            f"(p-value {formatting.pvalue(pvalue)})"
        )
        if not open_ones:
            said = self.qualified(f"Every group is {claim}.", words.in_logs(epsilon))
        else:
            said = f"Not every group is shown to be {claim}: not {formatting.listing(open_ones)}."
            least = f"These data show only a margin above {words.distance(self.epsilon_star)}."
            said = joined(said, self._widest.why_withheld or least)
        return Decision(float(epsilon), pvalue, not open_ones, said)

    def _claim(self) -> str:
        return f"{len(self.members)} groups differ"

    def _difference(self, opening: str) -> list[str]:
        reference, clearest = self.members[-1].title, self.clearest
        if not (titles := [self.pairs[name].members[0].title for name in self.different]):
            return [f"{opening}. No single one is shown to differ from {reference}."]
        which = f"Against {reference}, a difference shows in {formatting.listing(titles)}."
        where = f"In {clearest.members[0].title} {clearest.where()}." if clearest.stretches else ""
        return [f"{opening}.", which, where]

    def closeness(self) -> str:
        """Give the bound that holds for all the groups, in the data's units."""
        widest = self._widest
        if widest.withheld:
            return widest.closeness()
        which = "all" if len(self.pairs) == len(self.members) - 1 else "those compared"
        return joined(
            f"With {formatting.percent(1 - self.alpha, 4)} confidence {which} are within ε* = "
            f"{widest.words.distance(self.epsilon_star)} of {self.members[-1].title}{self._scope}.",
            widest.words.in_logs(self.epsilon_star),
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each group against the reference."""
        return pd.DataFrame(
            {
                "group": name,
                "n": pair.sizes[name],
                "pvalue": pair.pvalue,
                "adjusted_pvalue": self.adjusted_pvalues[name],
                "differs": name in self.different,
                "distance": pair.distance,
                "epsilon_star": pair.epsilon_star,
                "where": pair.where() if pair.stretches and name in self.different else "",
            }
            for name, pair in self.pairs.items()
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of JSON, as `gofcore diff --json` prints it."""
        pairs = {
            name: pair.to_dict() | {"adjusted_pvalue": self.adjusted_pvalues[name]}
            for name, pair in self.pairs.items()
        }
        return self._verdict_dict(different=self.different, pairs=pairs)

    @property
    def _widest(self) -> SampleComparison:
        return max(self.pairs.values(), key=lambda pair: pair.epsilon_star)

    @property
    def _scope(self) -> str:
        return ", as far as both were followed" * self.design.pool.censored

    def _display(self) -> pd.DataFrame:
        frame = self.to_frame().drop(columns=["pvalue", "where"]).replace(np.inf, np.nan)
        frame["adjusted_pvalue"] = frame["adjusted_pvalue"].map(formatting.pvalue)
        frame["differs"] = np.where(frame["differs"], "yes", "not shown")
        return frame.rename(columns={"adjusted_pvalue": "adjusted p-value", "epsilon_star": "ε*"})
