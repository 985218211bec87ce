"""A band as a staircase, from rows that were seen, counted in classes, censored or truncated."""

from dataclasses import dataclass, replace

import numpy as np

from gofcore.arrays import Floats
from gofcore.methods.base import Test
from gofcore.methods.classical import Ks
from gofcore.recording.incomplete.kinds import Classes
from gofcore.recording.incomplete.rows import Rows
from gofcore.recording.incomplete.turnbull import RiskTable, at_risk
from gofcore.recording.observed import Observed

# Effective sample sizes are rounded down to powers of this ratio, so that few bands are computed.
_RUNG = 1.08
# Under late entry, a band starts where this many rows are at risk, and this share of the most.
_FEWEST_AT_RISK, _LEAST_SHARE = 5, 0.1


@dataclass(frozen=True, eq=False)
class Steps:
    """The share of the population rises by a step at each `x`, somewhere from `low` to `high`.

    The other arrays have one more entry, for all that lies before the first step. `below` and
    `above` are the least shares that can lie on each side, and `share` estimates the one below.
    All are shares of the values within the `window`. `exact` says whether the level is certain.
    """

    x: Floats
    low: Floats
    high: Floats
    share: Floats
    below: Floats
    above: Floats
    window: tuple[float, float]
    exact: bool = True

    def mirrored(self) -> "Steps":
        x, low, high, share = -self.x, -self.high, -self.low, 1 - self.share
        window = -self.window[1], -self.window[0]
        parts = x[::-1], low[::-1], high[::-1], share[::-1], self.above[::-1], self.below[::-1]
        return Steps(*parts, window, self.exact)


def steps_of(observed: Observed, test: Test, kappa: float, least: Floats) -> Steps:
    """Build the band of a test, whose bounds for n values that were all seen are `least`."""
    rows = observed.known
    if isinstance(observed.recording, Classes) or (rows.seen.all() and not rows.staggered):
        return _counted(rows, least)
    if rows.side is None:
        if rows.staggered:
            observed.require_complete(
                "The band", "with limits on both sides of such rows, no band is known to hold."
            )
        return _bracketed(observed, least)
    if rows.side > 0:
        return _product_limit(rows, test, kappa)
    return _product_limit(rows.mirrored(), test, kappa).mirrored()


def _counted(rows: Rows, least: Floats) -> Steps:
    """Where rows do not overlap, the count below each edge is known, and the band is exact."""
    order = np.lexsort((rows.high, rows.low)) if not rows.seen.all() else slice(None)
    x, low, high, n = rows.values[order], rows.low[order], rows.high[order], len(rows.seen)
    last = np.append(np.flatnonzero(low[1:] != low[:-1]), n - 1)
    counts = np.append(0, last + 1)
    parts = x[last], low[last], high[last], counts / n, least[counts], least[n - counts]
    return Steps(*parts, rows.window)


def _bracketed(observed: Observed, least: Floats) -> Steps:
    """Count the rows that are surely below each limit, and those that possibly are."""
    rows, n = observed.known, observed.n
    x = np.unique([rows.low, rows.high])
    x = x[np.isfinite(x)]
    places = np.append(-np.inf, x)
    surely, possibly = (np.searchsorted(np.sort(e), places, "right") for e in (rows.high, rows.low))
    share = observed.estimate.cdf(places)[0].clip(surely / n, possibly / n)
    return Steps(x, x, x, share, least[surely], least[n - possibly], rows.window)


def _product_limit(rows: Rows, test: Test, kappa: float) -> Steps:
    """Give the product-limit estimate the band of a sample that is seen and as precise.

    That sample's size comes from Greenwood's variance (Dorey and Korn, 1987). An upper bound must
    hold until the next step, so its variance allows for one more event among those at risk there.
    """
    n, rows = len(rows.seen), _once_enough_are_at_risk(rows)
    table = RiskTable.of(rows)
    cells = np.searchsorted(table.times, rows.values[rows.seen])
    low, high = np.full(len(table.times), np.inf), np.full(len(table.times), -np.inf)
    np.minimum.at(low, cells, rows.low[rows.seen])
    np.maximum.at(high, cells, rows.high[rows.seen])
    # Each limit thins the rows at risk, and so starts a step too, unless an event's cell holds it.
    limits = np.unique(rows.low[~rows.seen])
    limits = limits[np.searchsorted(low, limits, "right") == np.searchsorted(high, limits)]
    order = np.argsort(np.append(table.times, limits))
    x, low, high = (np.append(part, limits)[order] for part in (table.times, low, high))
    events, risk = np.append(table.events, 0 * limits)[order], at_risk(rows, x)

    with np.errstate(all="ignore"):
        survival = np.append(1.0, np.cumprod(1 - events / np.maximum(risk, 1)))
        greenwood = np.append(0.0, np.cumsum(events / risk / (risk - events)))
        # Where the survival estimate is 0, so is Greenwood's variance; use Peto's effective size.
        sizes = (1 - survival) / (survival * greenwood)
        sizes[1:] = np.where(risk > events, sizes[1:], risk / survival[:-1])
        onward = np.append(risk, 0.0)
        after = survival * (1 - 1 / onward)
        next_sizes = (1 - after) / (after * (greenwood + 1 / onward / (onward - 1)))
        next_sizes = np.where(onward > 1, next_sizes, onward / survival)
    below, above = _least_shares(test, kappa, n, [1 - survival, survival], [sizes, next_sizes])
    below, above = np.maximum.accumulate(below), np.maximum.accumulate(above[::-1])[::-1]
    return Steps(x, low, high, 1 - survival, below, above, rows.window, exact=False)


def _once_enough_are_at_risk(rows: Rows) -> Rows:
    """Start where the rows are enough to speak for the population. Earlier, one decides all."""
    if not rows.staggered:
        return rows
    entries = np.unique(rows.first)
    risk = at_risk(rows, np.nextafter(entries, np.inf))
    enough = min(max(_FEWEST_AT_RISK, _LEAST_SHARE * risk.max()), risk.max())
    start = entries[np.argmax(risk >= enough)]
    kept = np.where(rows.seen, rows.values, rows.low) > start
    later = replace(rows, first=np.maximum(rows.first, start), low=np.maximum(rows.low, start))
    return Rows(*(part[kept] for part in vars(later).values()))


def _least_shares(
    test: Test, kappa: float, n: int, shares: list[Floats], sizes: list[Floats]
) -> Floats:
    """Return the band's lower bound for each share, had it come from a sample of that size."""
    share, size = np.array(shares), np.nan_to_num(np.array(sizes), posinf=0.0).clip(0, n)
    rungs = np.ceil(np.log(n / np.maximum(size, 1e-9)) / np.log(_RUNG) - 1e-6)
    ladder = np.floor(n / _RUNG**rungs).astype(np.int64)
    found = np.zeros(share.shape)
    for count in np.unique(ladder[ladder > 0]).tolist():
        bounds = test.order_bounds(kappa * (n / count) ** (0.5 * isinstance(test, Ks)), count)
        assert bounds is not None
        here = ladder == count
        found[here] = np.interp(share[here] * count, np.arange(count + 1), np.append(0, bounds[0]))
    return found
