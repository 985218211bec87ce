"""What `compare_samples` returns for two samples: the verdict, where, the shifts and ε*."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore import checks, formatting
from gofcore.advice import joined
from gofcore.analysis import arguments
from gofcore.analysis.almost.result import Decision
from gofcore.analysis.file_units import file_values
from gofcore.analysis.two_samples.distance import Bounded
from gofcore.analysis.two_samples.wording import Words
from gofcore.arrays import Floats
from gofcore.errors import GofError
from gofcore.methods.two_samples.band import DifferenceBand, Stretch
from gofcore.methods.two_samples.statistics import Scan
from gofcore.results import Figure

PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)


class SampleComparison(Bounded):
    """Whether a sample differs from a reference, where, and by how much at most.

    ``result["ad"]`` is one test's `TestResult`. The band and ε* are computed when first read.

    Attributes
    ----------
    pvalue : float
        The verdict's, which combines the tests in `weights`. `rejected` holds it against `alpha`.
    distance : float
        The L^p distance between the two CDFs. With p = 1 it is in the data's units, and is the
        mean size of the shift over all percentiles. For labels it is the share of rows that would
        have to change their label.
    epsilon_star : float
        ε*. With confidence 1 − `alpha` the true distance is below it. It is infinite if
        `withheld`, because a tail may be too long for any bound.
    reach : float
        With censored rows, the value up to which the band and the distance hold; else infinite.
    """

    @cached_property
    def words(self) -> Words:
        """How places, shifts and distances on these samples' axis are written."""
        return Words(self.members, self.design.pool, self.p, self.reach)

    @cached_property
    def envelope(self) -> DifferenceBand:
        """The band at the top of each of the tested cells."""
        margins = self.design.margins[0]
        kappa = self["multiscale" if self.pool.ordered else "one_label"].critical_value(self.alpha)
        shares = self.design.pool.shares
        return DifferenceBand(shares, margins.sizes, margins.levels, margins.penalties, kappa)

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The stretches or labels that the sentence names; none unless the verdict rejects."""
        if not self.rejected:
            return []
        if not self.pool.ordered:
            return self.envelope.single_cells()
        found = self.envelope.stretches()
        # A narrow lump moves the CDF too little for the band.
        if not found and "scan" in self and self["scan"].pvalue <= self.alpha:
            return [Scan().clearest(self.design.observed()[0], self.envelope.shares)]
        return found

    def band(self) -> pd.DataFrame:
        """Return both CDFs at each value, their difference, and its simultaneous band.

        With confidence 1 − `alpha`, the true distributions differ wherever `differs` is true.
        For labels, the shares are those of each label.
        """
        band, last = self.envelope, self.members[-1]
        values = last.labels or file_values(last.observed, self.design.pool.high)
        columns = {"value": values, "share": band.shares[0], "reference_share": band.shares[1]}
        names = ("difference", "lower", "upper", "differs")
        frame = pd.DataFrame(columns | {name: getattr(band, name) for name in names})
        return frame[np.isfinite(band.penalties)].reset_index(drop=True)

    def shifts(self, percentiles: ArrayLike = PERCENTILES) -> pd.DataFrame:
        """Return how much higher each percentile is than the reference's, in the data's units.

        `lower` and `upper` hold for all percentiles at once, with confidence 1 − `alpha`. They are
        infinite where the data set no limit, and a percentile beyond `reach` is NaN. For a sample
        that was read as logarithms, all are logarithms.
        """
        if not self.pool.ordered:
            raise GofError("Labels have no order, and so no percentiles. Look at their shares.")
        ranks = arguments.numbers("percentiles", percentiles).ravel()
        for rank in ranks:
            checks.number("Each percentile", rank, 0, 100, open_low=True, open_high=True)
        levels, m = ranks / 100, self.pool.sizes[1]
        own, reference = self._quantiles(0, levels), self._quantiles(1, levels)
        # The reference's percentile is one of its rows, at which its CDF jumps by 1/m.
        below, above = ((np.ceil(levels * m - 1e-9) + jump) / m for jump in (-1, 0))
        least = self.envelope.matching_levels(below, -1)
        most = self.envelope.matching_levels(above, 1)
        lower = np.where(least > 0, np.fmin(self._quantiles(0, least), self.reach), -np.inf)
        upper = np.fmin(self._quantiles(0, most + 2e-9), np.inf)
        shifts = {"shift": own, "lower": lower, "upper": upper}
        frame = pd.DataFrame({"percentile": ranks, "value": own, "reference": reference})
        return frame.assign(**{name: values - reference for name, values in shifts.items()})

    def within(self, epsilon: float) -> Decision:
        """Test whether the two distributions are within `epsilon` of each other."""
        epsilon = self.words.margin(epsilon)
        pvalue = 1.0 if self.withheld else self._bootstraps.pvalue(epsilon, 3)
        shown, words = pvalue <= self.plan.alpha, self.words
        claim = (
            f"The distribution of {self.members[0].title} is {'not shown to be ' * (not shown)}"
            f"within ε = {words.distance(epsilon, 4)} of that of {self.members[1].title}"
            f"{words.scope} (p-value {formatting.pvalue(pvalue)})."
        )
        if shown:
            return Decision(epsilon, pvalue, shown, self.qualified(claim, words.in_logs(epsilon)))
        least = f"These data show only a margin above {words.distance(self.epsilon_star)}."
        seen = f"The samples themselves are {words.distance(self.distance)} apart."
        return Decision(epsilon, pvalue, shown, joined(claim, self.why_withheld or least, seen))

    def _claim(self) -> str:
        own, reference = (each.title for each in self.members)
        return f"distribution of {own} differs from that of {reference}"

    def _difference(self, opening: str) -> list[str]:
        shifts = self.words.shifts(self.shifts()) if self.pool.ordered else ""
        return [f"{opening}: {self.where()}.", shifts]

    def where(self) -> str:
        """Say in a clause where the sample has more values than the reference, or fewer."""
        return self.words.stretches(self.stretches)

    def closeness(self) -> str:
        """Give ε* in the data's units."""
        words = self.words
        if self.withheld:
            return joined("No bound ε* can be given on how far apart they are.", self.why_withheld)
        return joined(
            f"With {formatting.percent(1 - self.plan.alpha, 4)} confidence they are within "
            f"ε* = {words.distance(self.epsilon_star)} of each other{words.scope}.",
            words.in_logs(self.epsilon_star),
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of JSON, as `gofcore diff --json` prints it."""
        where = [self.words.bounds(each) for each in self.stretches]
        table = self.shifts() if self.pool.ordered else self.band()
        more = {"shifts" if self.pool.ordered else "labels": table.to_dict("records")}
        return self._verdict_dict(reach=self.reach, where=where, **more)

    def plot(self, view: str = "difference") -> Figure:
        """Draw the CDFs and their "difference", the percentiles' "shift", or the "curve" of ε*."""
        return self._draw(view)

    def _quantiles(self, sample: int, levels: Floats) -> Floats:
        """Return the least value at which the CDF reaches each level; NaN if it is not known to."""
        cells = self.pool.shares[sample].searchsorted(np.maximum(levels - 1e-9, 1e-12))
        found = np.append(self.pool.high, np.nan)[cells]
        return np.where(found <= self.reach, found, np.nan)
