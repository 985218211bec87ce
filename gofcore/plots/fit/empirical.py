"""The data's own distribution, as every picture draws it beside a model.

It is the ECDF of complete values, and Kaplan–Meier's or Turnbull's estimate of all others.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import digamma

from gofcore.analysis.fit.result import Fit
from gofcore.arrays import Flags, Floats
from gofcore.recording.incomplete.kinds import Classes
from gofcore.recording.incomplete.rows import Rows
from gofcore.recording.incomplete.turnbull import RiskTable, at_risk
from gofcore.recording.observed import Observed

FEWEST_AT_RISK = 5
_SHARE_OF_PEAK = 0.1

# Turnbull's iteration leaves masses below this share of a row where its limit has none.
_NEGLIGIBLE = 1e-2


@dataclass(frozen=True, eq=False)
class Empirical:
    """Masses from `low` to `high`, with the shares `before` and `after` each.

    The shares `below` and `above` lie at unknown places beyond them. With late entry, `observed`
    may start only once `enough` rows are at risk, which leaves out `skipped` earlier ones.
    """

    observed: Observed
    low: Floats
    high: Floats
    before: Floats
    after: Floats
    below: float
    above: float
    span: tuple[float, float]
    """The observed range: where the data say anything of the distribution's shape."""
    enough: int
    skipped: int

    @classmethod
    def of(cls, sample: Observed) -> "Empirical":
        observed, enough = _from_enough_at_risk(_in_middles(sample))
        known, n = observed.known, observed.n
        if observed.recording.hidden:
            found = observed.estimate
            kept = found.mass > (_NEGLIGIBLE / n if known.side is None else 0)
            low, high, weights = found.low[kept], found.high[kept], found.mass[kept]
        else:
            low, counts = np.unique(observed.values, return_counts=True)
            high, weights = low, counts.astype(float)
        totals = np.append(0, np.cumsum(weights))
        shares = totals / totals[-1]
        first, stop = int(low[0] == -np.inf), len(low) - int(high[-1] == np.inf)
        ends = np.concatenate([low, high, known.low[known.seen], known.high[known.seen]])
        ends = ends[np.isfinite(ends)]
        return cls(
            observed,
            low[first:stop],
            high[first:stop],
            shares[first:stop],
            shares[first + 1 : stop + 1],
            float(shares[first]),
            float(1 - shares[stop]),
            (float(ends.min()), float(ends.max())),
            enough,
            sample.n - n,
        )

    @cached_property
    def known(self) -> Rows:
        return self.observed.known

    @property
    def counted(self) -> bool:
        """Whether the shares are plain counts over n, with nothing to estimate."""
        return _is_counted(self.observed)

    @property
    def classes(self) -> Floats | None:
        """The edges of a table's classes; None if the data are no table."""
        recording = self.observed.recording
        is_table = isinstance(recording, Classes) and not self.known.seen.any()
        return recording.edges if isinstance(recording, Classes) and is_table else None

    @property
    def censored(self) -> bool:
        """Whether rows are known only by limits of their own, and not by a table's classes."""
        return self.classes is None and not self.known.seen.all()

    @property
    def name(self) -> str:
        """What a legend calls it."""
        return estimate_name(self.observed)

    @property
    def events(self) -> int:
        """The number of rows that are bounded on both sides."""
        return int(np.isfinite(self.known.high - self.known.low).sum())

    @property
    def lumpy(self) -> bool:
        """Whether this is Turnbull's estimate, whose few jumps are no modes of the population."""
        return not self.counted and self.known.side is None

    def unknown(self, x: Floats) -> Flags:
        """Mark the places beyond the observed range, on a side where some share lies."""
        return ((x < self.span[0]) & (self.below > 0)) | ((x > self.span[1]) & (self.above > 0))

    def model(self, fit: Fit) -> Fit:
        """Return a fit of the sample as it shows through the truncation."""
        return (replace(fit, observed=self.observed) if self.enough else fit).in_window

    def steps(self) -> tuple[Floats, Floats]:
        """Return the corners of the CDF. It rises evenly across a mass that has a width."""
        x = np.column_stack([self.low, self.high]).ravel()
        shares = np.column_stack([self.before, self.after]).ravel()
        return np.r_[self.span[0], x, self.span[1]], np.r_[self.below, shares, 1 - self.above]

    def points(self) -> tuple[Floats, Floats, Floats]:
        """Return the places where the CDF is known, with the shares at most and at least there."""
        wide = self.low < self.high
        x = np.concatenate([self.low[~wide], self.low[wide], self.high[wide]])
        edges = np.concatenate([self.before[wide], self.after[wide]])
        at_most = np.concatenate([self.after[~wide], edges])
        less = np.concatenate([self.before[~wide], edges])
        if not x.size:
            x, at_most, less = np.array(self.span[:1]), *np.full((2, 1), self.below)
        # A seen value comes first, and so speaks for an interval that ends on it.
        first = np.unique(x, return_index=True)[1]
        first = first[(at_most[first] > 0) & (less[first] < 1)]
        return x[first], at_most[first], 1 - less[first]

    def positions(self) -> tuple[Floats, Floats]:
        """Return the `points` with Hazen's plotting positions: the middle of each step."""
        x, at_most, at_least = self.points()
        return x, (at_most + 1 - at_least) / 2

    def typical(self) -> Floats:
        """Return sorted values that are spread over the observed range as the estimate is."""
        if not self.observed.recording.hidden:
            return self.observed.values
        x, shares = self.steps()
        levels = np.linspace(shares[0], shares[-1], max(self.events, 4))
        return np.r_[x[0], np.interp(levels[1:-1], shares, x), x[-1]]

    def cumulative_hazard(self) -> tuple[Floats, Floats, Floats]:
        """Return the corners of the cumulative hazard, and the events up to each.

        It is Nelson and Aalen's estimate, with ties taken in turn (Fleming and Harrington, 1984),
        if each censored row is only known to be larger. Otherwise it is −log of the survival.
        """
        x, shares = self.steps()
        if self.known.side == 1 and self.known.seen.any():
            table = RiskTable.of(self.known)
            rises = digamma(table.at_risk + 1) - digamma(table.at_risk - table.events + 1)
            hazard, events = (np.repeat(np.cumsum(np.r_[0, y]), 2) for y in (rises, table.events))
            return np.r_[x[0], np.repeat(table.times, 2), x[-1]], hazard, events
        alive = shares < 1
        events = (
            (shares - self.below)
            * (self.events or self.observed.n)
            / max(1 - self.below - self.above, 1e-300)
        )
        return x[alive], -np.log1p(-shares[alive]), events[alive]


def centred(observed: Observed, values: Floats) -> Floats:
    """Return where recorded values are drawn: each as it is, unless it is an edge of its cell."""
    if observed.sample is None or observed.sample.rounding == "nearest":
        return values
    with np.errstate(all="ignore"):
        middles = np.mean(observed.recording.bounds(values), axis=0)
    return np.where(np.isfinite(middles), middles, values)


def _in_middles(observed: Observed) -> Observed:
    """Move values that were rounded down or up, which also puts them in order with the limits."""
    if (middles := centred(observed, observed.values)) is observed.values:
        return observed
    values, known = np.where(observed.known.seen, middles, observed.values), observed.incomplete
    return replace(observed, values=values, incomplete=known and replace(known, values=values))


def estimate_name(observed: Observed) -> str:
    """Name the data's own distribution: "Data", "Kaplan–Meier" or "Turnbull"."""
    if _is_counted(observed):
        return "Data"
    return "Turnbull" if observed.known.side is None else "Kaplan–Meier"


def _is_counted(observed: Observed) -> bool:
    known = observed.incomplete
    if known is None:
        return True
    if isinstance(observed.recording, Classes) or known.staggered:
        return not known.staggered
    seen = known.values[known.seen]
    larger = (known.low >= seen.max(initial=-np.inf)) & (known.high == np.inf)
    smaller = (known.high <= seen.min(initial=np.inf)) & (known.low == -np.inf)
    return bool(seen.size and (known.seen | larger | smaller).all())


def _from_enough_at_risk(observed: Observed) -> tuple[Observed, int]:
    """Start once enough rows have entered. Return those that remain, and how many are enough.

    One event among a few rows moves the whole product-limit estimate far, or even ends it at 0.
    """
    known = observed.incomplete
    if known is None or not known.staggered or known.side != 1:
        return observed, 0
    entries = np.unique(known.first)
    peak = (risk := at_risk(known, np.nextafter(entries, np.inf))).argmax()
    enough = max(FEWEST_AT_RISK, round(_SHARE_OF_PEAK * risk[peak]))
    scarce = np.flatnonzero(at_risk(known, entries[: peak + 1]) < enough)[-1]
    if not scarce or risk[peak] < 2 * enough:
        return observed, 0
    start = observed.recording.bounds(entries[[scarce]])[1]
    kept = np.where(known.seen, known.values > start, known.low >= start)
    if np.count_nonzero(kept & known.seen) <= np.count_nonzero(known.seen) / 2:
        return observed, 0
    values, low, high, first, last = (
        part[kept] for part in (known.values, known.low, known.high, known.first, known.last)
    )
    later = Rows(values, low, high, known.seen[kept], np.maximum(first, start), last)
    return replace(observed, values=values, rows=observed.rows[kept], incomplete=later), enough
