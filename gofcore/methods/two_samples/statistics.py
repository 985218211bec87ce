"""The tests of whether samples share one distribution, and the weights of their verdict.

Each holds one sample against the rest. With more than two samples, a test of χ² type adds up their
parts, as its k-sample form does, and a test of the largest gap takes the largest.
"""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from gofcore.arrays import Floats
from gofcore.methods.base import Test
from gofcore.methods.members import Weights
from gofcore.methods.two_samples.band import Stretch
from gofcore.methods.two_samples.split import DEGREES, CensoredSplit, Split, scan

AnySplit = Split | CensoredSplit


class RankTest(Test):
    """A statistic that is large when samples differ. It is called with the splits of a pool."""

    adds_up: ClassVar[bool] = True
    #: The member of a split that is the statistic, unless `of` works it out.
    summary: ClassVar[str]

    def of(self, split: Any) -> Floats:
        """Return the statistic of one sample against the rest, for each replicate."""
        return getattr(split, self.summary)

    def __call__(self, splits: Sequence[AnySplit]) -> Floats:  # type: ignore[override]
        parts = [self.of(split) for split in splits]
        if len(parts) == 1:
            return parts[0]
        if not self.adds_up:
            return np.max(parts, axis=0)
        return np.array([1 - each.margins.n / each.margins.total for each in splits]) @ parts


class Ad(RankTest):
    """A²_akN of Scholz and Stephens, their (7), which takes ties at their mid-ranks."""

    name, title, summary = "ad", "Anderson–Darling", "squares"
    good_at = "a shift, and most broad changes"
    citation = "Scholz and Stephens (1987)"


class Zhang(RankTest):
    """The weighted sum of local likelihood ratios: Zhang's Z_A, less its pooled value."""

    name, title, summary = "zhang", "Zhang", "ratios"
    good_at = "tails and skew"
    citation = "Zhang (2006)"


class Multiscale(RankTest):
    """The largest likelihood ratio of the 2 × 2 table at any cut, less a penalty in the tails."""

    name, title, summary = "multiscale", "Multiscale", "evidence"
    good_at = "tails and centre alike"
    citation = "Dümbgen and Wellner (2023); Goldman and Kaplan (2018)"
    adds_up = False


class Ks(RankTest):
    """D = sup |F − G|, unscaled as in scipy."""

    name, title = "ks", "Kolmogorov–Smirnov"
    good_at = "a shift in the centre"
    citation = "Smirnov (1939)"
    adds_up = False

    def of(self, split: Split) -> Floats:
        return split.largest / split.margins.variance


class Scan(RankTest):
    """The largest z-score of the count in any window of ranks, less a penalty for narrow ones."""

    name, title = "scan", "Scan"
    good_at = "gaps and lumps"
    citation = "Dümbgen and Walther (2008)"
    adds_up = False

    def of(self, split: Split) -> Floats:
        return scan(split.excess, *split.margins.windows)

    def clearest(self, split: Any, cdfs: Floats) -> Stretch:
        """Return the window in which the data have their statistic."""
        cuts, terms = split.margins.windows
        scores = np.abs(np.diff(split.excess[0, cuts]))[:, 0] * terms[:, 0] - terms[:, 1]
        start, stop = cuts[scores.argmax()].tolist()
        start = start if start < stop else -1
        shares = cdfs[:, stop] - cdfs[:, start] * (start >= 0)
        return Stretch(start + 1, stop + (stop + 1 == cdfs.shape[1]), *shares)


class _Linear(RankTest):
    """The sum of the squared z-scores of some of the split's linear statistics."""

    terms: ClassVar[slice]

    def of(self, split: AnySplit) -> Floats:
        return np.einsum("ij->i", split.components[:, self.terms])


class Smooth(_Linear):
    """Neyman's smooth test of order 4, on the ranks or on the hazard."""

    name, title, terms = "smooth", "Smooth", slice(DEGREES)
    good_at = "changes of shape in the body"
    citation = "Neyman (1937)"


class NormalScores(_Linear):
    """The first four moments of the normal scores."""

    name, title, terms = "normal_scores", "Normal scores", slice(DEGREES, 2 * DEGREES)
    good_at = "skew and heavy tails"
    citation = "van der Waerden (1952); Neyman (1937)"


class MannWhitney(_Linear):
    """The square of Mann and Whitney's z, which is Kruskal and Wallis's H."""

    name, title, terms = "mann_whitney", "Mann–Whitney", slice(1)
    good_at = "a shift"
    citation = "Mann and Whitney (1947); Kruskal and Wallis (1952)"


class Klotz(_Linear):
    """The sum of squared normal scores."""

    name, title, terms = "klotz", "Klotz", slice(-1, None)
    good_at = "a change of spread"
    citation = "Klotz (1962)"


class LogRank(_Linear):
    """Events seen less events expected, among the rows at risk."""

    name, title, terms = "logrank", "Log-rank", slice(1)
    good_at = "proportional hazards"
    citation = "Mantel (1966)"


class Peto(_Linear):
    """The log-rank statistic, weighted by the pooled share that has survived."""

    name, title, terms = "peto", "Peto–Peto", slice(-1, None)
    good_at = "early differences"
    citation = "Peto and Peto (1972)"


class Chi2(RankTest):
    """Pearson's χ² of the table of samples by labels."""

    name, title = "chi2", "Pearson's χ²"
    good_at = "small changes in many labels"
    citation = "Pearson (1900)"

    def of(self, split: Split) -> Floats:
        margins = split.margins
        return np.einsum("ij,j->i", split.excess**2, 1 / (margins.variance * margins.levels))


class OneLabel(Multiscale):
    """The largest likelihood ratio of any one label against all others."""

    name, title = "one_label", "One label"
    good_at = "a change in a single label"
    citation = "Westfall and Young (1993)"


# Each test with its weight in the verdict; one with none is only shown beside it.
# validation/two_samples/two_power.py has the alternatives that chose the weights, and others.
VALUES = {Ad(): 9, Zhang(): 4, Klotz(): 4, Multiscale(): 3, Smooth(): 2, NormalScores(): 2}
VALUES |= {Scan(): 1, Ks(): 0, MannWhitney(): 0}
CENSORED = {LogRank(): 3, Peto(): 2, Smooth(): 2, Multiscale(): 1}
LABELS = {Chi2(): 2, OneLabel(): 1}


def members(tests: dict[RankTest, int]) -> Weights:
    """Return the weights of the verdict's members, by name."""
    return {test.name: weight for test, weight in tests.items() if weight}
