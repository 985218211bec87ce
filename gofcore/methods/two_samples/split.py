"""One sample against the rest of its pool, in many replicates: what the statistics are made of."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.special import ndtri, xlogy

from gofcore.arrays import Flags, Floats, Ints, product
from gofcore.compiling import kernel
from gofcore.methods.two_samples.band import likelihood_ratio, penalties
from gofcore.methods.two_samples.pool import Pool, at_risk, kaplan_meier

#: The polynomials in each smooth test.
DEGREES = 4
# The scan's windows hold from so many of the smaller sample's values up to a share of them. Each
# is so much wider than the one before, and about so many of one width cover a value.
_IN_A_WINDOW, _NARROWEST, _WIDEST, _WIDER, _OVERLAP = 5, 0.005, 0.75, 1.5, 4


class Margins:
    """What no permutation changes: the sample's size, and the pooled count of each cell.

    `inflation` is the variance of the CDFs' difference at each cut, over that of independent rows.
    """

    def __init__(self, pool: Pool, sample: int, inflation: Floats | float = 1.0) -> None:
        self.totals, self.ends = pool.totals, pool.accumulated(pool.totals)
        self.n, self.total = pool.sizes[sample], sum(pool.sizes)
        self.levels = self.ends / self.total
        self.expected = self.n * self.levels
        self.variance = self.n * (self.total - self.n) / self.total
        self.weights = np.ones(len(self.ends)) / inflation
        self.sizes = np.outer([self.n, self.total - self.n], self.weights)
        self.penalties = penalties(self.levels) if pool.ordered else np.zeros(len(self.ends))
        self.midranks = pool.totals.cumsum() - pool.totals / 2

    @cached_property
    def score_steps(self) -> Floats:
        """The rises of the scores from cell to cell.

        They are polynomials in the ranks, then polynomials in the normal scores, then Klotz's.
        """
        normal = ndtri((self.midranks + 0.5) / (self.total + 1))
        bases = [orthonormal(x, self.totals, DEGREES + 1)[:, 1:] for x in (self.midranks, normal)]
        spread = normal**2 - np.average(normal**2, weights=self.totals)
        length = np.sqrt(self.totals @ spread**2)
        scores = np.column_stack([*bases, spread / (length if length > 1e-9 else np.inf)])
        return np.diff(scores, axis=0, append=0) * np.sqrt((self.total - 1) / self.variance)

    @cached_property
    def windows(self) -> tuple[Ints, Floats]:
        """The cuts that begin and end each window of the scan; its 1/sd, and its penalty.

        A window from the very start begins at the last cut, where the excess is 0 too.
        """
        fewest = min(self.n, self.total - self.n)
        narrowest = np.clip(_IN_A_WINDOW / fewest, _NARROWEST, 0.5)
        shares = narrowest * _WIDER ** np.arange(np.log(_WIDEST / narrowest) / np.log(_WIDER))
        starts = [np.linspace(0, 1 - share, int(_OVERLAP / share)) for share in shares]
        levels = np.hstack([[own, own + share] for own, share in zip(starts, shares, strict=True)])
        cuts = np.unique(self.midranks.searchsorted(self.total * levels) - 1, axis=1)
        held = np.diff(np.append(self.levels, 0)[cuts], axis=0)[0]
        cuts, held = cuts[:, (held > 0) & (held < 1)], held[(held > 0) & (held < 1)]
        scales = 1 / np.sqrt(self.variance * held * (1 - held))
        terms = np.column_stack([scales, np.sqrt((1 - np.log(held)) / 2)])
        return np.ascontiguousarray(cuts.T % len(self.ends)), terms

    @cached_property
    def entropies(self) -> tuple[Floats, Floats]:
        """The binomial log-likelihood of the sample, and of the rest, at each half count."""
        own, rest = (_loglik(np.arange(2 * n + 1) / 2, n) for n in (self.n, self.total - self.n))
        return own, rest

    @cached_property
    def per_cell(self) -> Floats:
        """What `_summarise` needs of each cell, a row for each."""
        total, midranks = self.total, self.midranks
        spread = midranks * (total - midranks)
        # Scholz and Stephens (1987), (7), for twice the excess at the mid-rank; and Zhang (2006).
        tied_spread = np.maximum(spread - total * self.totals / 4, 1e-9)
        of_squares = self.totals * (total - 1) / (4 * self.variance * tied_spread)
        of_ratios = self.totals * total / spread
        pooled_midway = _loglik(midranks, total)
        bars = _loglik(self.ends, total) * self.weights + self.penalties
        columns = self.expected, of_squares, of_ratios, pooled_midway, self.weights, bars
        return np.column_stack(columns)


class Split:
    """The sample's count `below` each cut, or of each label; a row for each replicate.

    `excess` is the count less the sample's even share, and `largest` is its largest size.
    `squares` is the weighted sum of its squares, and `ratios` that of the log-likelihood ratios of
    the 2 × 2 tables, both midway through each cell. `evidence` is the largest ratio at any cut,
    less the multiscale penalty.
    """

    def __init__(self, margins: Margins, below: Ints) -> None:
        self.margins = margins
        self.excess, found = _summarise(below, margins.ends, margins.per_cell, *margins.entropies)
        self.largest, self.squares, self.ratios, self.evidence = found
        self._components: Floats | None = None

    @property
    def components(self) -> Floats:
        """The squared z-score of each linear rank statistic, by summation by parts."""
        if self._components is None:
            self._components = product(self.excess, self.margins.score_steps) ** 2
        return self._components


class FollowUp:
    """What censored replicates share: the pooled law, and each sample's own law of censoring."""

    def __init__(self, pool: Pool, sample: int, reach: int) -> None:
        self.n, self.total = pool.sizes[sample], sum(pool.sizes)
        self.levels = pooled_cdf(pool)
        mass, survival = np.diff(self.levels, prepend=0), 1 - self.levels
        followed = still_followed(pool) * np.array(pool.sizes)[:, None]
        own, everyone = followed[sample], followed.sum(axis=0)
        followed = np.maximum([own, everyone - own], 1e-9)
        # Greenwood's variance, as the number of uncensored rows that would tell as much.
        before = survival + mass
        steps = mass / before / np.maximum(survival, 1e-12)
        self.sizes = steps.cumsum() / (steps / followed).cumsum(axis=1)
        self.penalties = np.where(np.arange(len(mass)) < reach, penalties(self.levels), np.inf)
        variance = mass / (1 / followed).sum(axis=0)
        clock = (variance.cumsum() - variance / 2) / variance.sum()
        variance[variance < 1e-6 * variance.max()] = 0
        self.scores = np.column_stack([orthonormal(clock, variance, DEGREES), before])


@dataclass(frozen=True, eq=False)
class CensoredSplit:
    """The `events` and the rows at `risk` in each cell: the sample's own, and the pool's."""

    margins: FollowUp
    events: Ints
    risk: Floats
    all_events: Ints
    all_risk: Floats

    @cached_property
    def components(self) -> Floats:
        """The squared z-score of each weighted log-rank statistic; the last weight is Peto's."""
        share = self.risk / np.maximum(self.all_risk, 1)
        untied = (self.all_risk - self.all_events) / np.maximum(self.all_risk - 1, 1)
        variance = self.all_events * share * (1 - share) * untied
        scores = self.margins.scores
        sums = product(self.events - self.all_events * share, scores)
        return sums**2 / np.maximum(product(variance, scores**2), 1e-12)

    @property
    def evidence(self) -> Floats:
        """The most evidence at any cut that the Kaplan–Meier estimates differ, less its penalty."""
        rest = self.all_events - self.events, self.all_risk - self.risk
        shares = kaplan_meier(self.events, self.risk), kaplan_meier(*rest)
        found = likelihood_ratio(*shares, *self.margins.sizes)
        return (found - self.margins.penalties).max(axis=1, initial=-1e3)


def pooled_cdf(pool: Pool) -> Floats:
    """Return the Kaplan–Meier estimate from all samples together."""
    return kaplan_meier(pool.totals, at_risk((pool.counts + pool.lost).sum(axis=0)))


def still_followed(pool: Pool) -> Floats:
    """Return each sample's chance of not being censored before each cell: reverse Kaplan–Meier."""
    gone = kaplan_meier(pool.lost, at_risk(pool.counts + pool.lost) - pool.counts)
    return 1 - np.pad(gone[:, :-1], ((0, 0), (1, 0)))


def orthonormal(x: Floats, weights: Floats | Ints, count: int) -> Floats:
    """Return `count` polynomials in x, from degree 0, orthonormal under the weights.

    Where x has fewer values than that, the last ones are 0.
    """
    used: Flags = weights > 0
    roots, scaled = np.sqrt(weights[used])[:, None], (x - x.min()) / (np.ptp(x) or 1)
    basis = np.linalg.qr(roots * legvander(2 * scaled[used] - 1, count - 1))[0]
    found = np.zeros((len(x), count))
    found[used, : basis.shape[1]] = basis / roots
    return found


def _loglik(counts: Floats | Ints, n: int) -> Floats:
    return xlogy(counts, counts / n) + xlogy(n - counts, 1 - counts / n)


@kernel
def scan(excess: Floats, cuts: Ints, terms: Floats) -> Floats:
    """Return each replicate's largest |z| in any window, less its penalty."""
    found = np.empty(len(excess))
    for row in range(len(excess)):
        best = -1e3
        for window in range(len(cuts)):
            gap = excess[row, np.uint64(cuts[window, 1])] - excess[row, np.uint64(cuts[window, 0])]
            score = abs(gap) * terms[window, 0] - terms[window, 1]
            if score > best:
                best = score
        found[row] = best
    return found


@kernel
def _summarise(
    below: Ints, ends: Ints, per_cell: Floats, own: Floats, rest: Floats
) -> tuple[Floats, Floats]:
    """Pass once over each replicate, for all that `Split` holds."""
    size, cells = below.shape
    excess, found = np.empty((size, cells)), np.empty((4, size))
    for row in range(size):
        largest = squares = ratios = last_gap = 0.0
        evidence, last_count, last_others = -np.inf, np.uint64(0), np.uint64(0)
        for cell in range(cells):
            expected, of_squares = per_cell[cell, 0], per_cell[cell, 1]
            of_ratios, pooled_midway = per_cell[cell, 2], per_cell[cell, 3]
            weight, bar = per_cell[cell, 4], per_cell[cell, 5]
            # Unsigned indices spare each load a test for a negative one.
            count, others = np.uint64(below[row, cell]), np.uint64(ends[cell] - below[row, cell])
            excess[row, cell] = gap = below[row, cell] - expected
            largest = max(largest, abs(gap))
            squares += of_squares * (gap + last_gap) ** 2
            midway = own[count + last_count] + rest[others + last_others]
            ratios += of_ratios * (midway - pooled_midway)
            evidence = max(evidence, weight * (own[count + count] + rest[others + others]) - bar)
            last_gap, last_count, last_others = gap, count, others
        found[0, row], found[1, row] = largest, squares
        found[2, row], found[3, row] = ratios, evidence
    return excess, found
