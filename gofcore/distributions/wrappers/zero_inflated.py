"""Any family, with a further share of values that are exactly 0.

A row that could be 0 belongs partly to the family and partly to that share. The family is fitted by
its own estimator to the parts that are its own, and the share to what is left, in turn. Those turns
are lengthened by the secant rule of Barzilai and Borwein (1988). Exact values need only one.
"""

from dataclasses import replace

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions import summaries
from gofcore.distributions.family import Family, Parameter, quiet
from gofcore.distributions.limiting import at_limit
from gofcore.distributions.numerics.order_statistics import uniforms
from gofcore.distributions.wrappers.wrapper import Wrapper
from gofcore.fitting.solved_family import MANY_VALUES
from gofcore.recording.batch import Batch

# A share of no extra zeros is kept just above 0, so that it is a valid parameter.
_NONE = 1e-12
_TURNS, _SETTLED, _FARTHEST, _HALVINGS = 50, 1e-8, 200, 50
_ZERO, _BELOW_ZERO = np.zeros((1, 1)), np.full((1, 1), -1e-300)
_SHARE = Parameter("zero_share", 0, 1, "the share of values that are 0 beyond the family's own")


class ZeroInflated(Wrapper):
    """For a family with a density, `logpdf` at 0 is the log of `zero_share`."""

    prefix, adjective = "zero_inflated_", "zero-inflated"
    use = "values of which many are exactly 0, such as daily rain and claims"

    def __init__(self, base: Family) -> None:
        super().__init__(base)
        self.parameters, self.example = (*base.parameters, _SHARE), (*base.example, 0.3)
        self.has_atom = not base.discrete
        self.domain = min(base.domain[0], 0.0), max(base.domain[1], 0.0)

    @quiet
    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        share = theta[:, -1:]
        logs = np.log1p(-share) + self.base.logpdf(x, self.own(theta))
        at_zero = np.logaddexp(np.log(share), logs) if self.discrete else np.log(share)
        return np.where(x == 0, at_zero, logs)

    @quiet
    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        share, (below, above) = theta[:, -1:], self.base.cdf_sf(x, self.own(theta))
        return (1 - share) * below + share * (x >= 0), (1 - share) * above + share * (x < 0)

    @quiet
    def log_cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        share, (below, above) = theta[:, -1:], self.base.log_cdf_sf(x, self.own(theta))
        return self._joined(below, x >= 0, share), self._joined(above, x < 0, share)

    @quiet
    def log_cells(self, low: Floats, high: Floats, theta: Floats) -> Floats:
        logs = self.base.log_cells(low, high, self.own(theta))
        return self._joined(logs, (low < 0) & (high >= 0), theta[:, -1:])

    @staticmethod
    def _joined(logs: Floats, has_zero: Flags, share: Floats) -> Floats:
        logs = np.log1p(-share) + logs
        return np.where(has_zero, np.log(share + np.exp(logs)), logs)

    def _quantile(self, level: Floats, theta: Floats, side: int) -> Floats:
        share, own = theta[:, -1:], self.own(theta)
        before = (1 - share) * self.base.cdf_sf(_ZERO if side else _BELOW_ZERO, own)[side]
        past = level > before + share
        levels = np.where(past, level - share, np.minimum(level, before)) / (1 - share)
        found = (self.base.isf if side else self.base.ppf)(levels.clip(0, 1), own)
        return np.where(past | (level < before), found, 0.0)

    @quiet
    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self._quantile(u, theta, 0)

    @quiet
    def isf(self, v: Floats, theta: Floats) -> Floats:
        return self._quantile(v, theta, 1)

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        x = for_kernel(self.base.draw(rng, self.own(theta), size, n))
        _put_zeros(x, uniforms(rng, size, n), for_kernel(theta[:, -1]))
        return x

    def support(self, theta: Floats) -> tuple[Floats, Floats]:
        low, high = self.base.support(self.own(theta))
        return np.minimum(low, 0.0), np.maximum(high, 0.0)

    def reach(self, fixed: Floats) -> tuple[float, float]:
        low, high = self.base.reach(self.own(fixed))
        return min(low, 0.0), max(high, 0.0)

    def obstacle(self, batch: Batch, fixed: Floats) -> str | None:
        if summaries.window(batch) is not None:
            windows = _open_to_zero(batch)[0]
            if not len(windows):
                return (
                    f"{self.name} needs the zeros, and the truncation or the filter leaves them "
                    f"out. Use {self.base.name}."
                )
            if len(np.unique(windows.clip(*self.domain), axis=0)) > 1 or fixed[-1] >= 0:
                return (
                    f"Under truncation, {self.name} needs its zero_share fitted, and the same "
                    "limits for all the rows that could have been 0."
                )
        others = np.unique(batch.values[batch.values != 0])
        if len(others) < min(2, self.base.count_free(self.own(fixed))):
            return f"{self.name} has too few distinct values beside 0 to fit {self.base.name} to."
        return None

    @quiet
    def estimate(self, batch: Batch, fixed: Floats, start: Floats | None = None) -> Floats:
        split = _Split(self.base, batch, fixed, None if start is None else self.own(start))
        rows, kept = np.arange(batch.size), np.zeros(split.counts.shape)
        theta = np.full((batch.size, len(fixed)), np.nan)
        rows = rows[split.counts.sum(axis=1) < batch.n]
        if start is not None and batch.n >= MANY_VALUES and not batch.terms:
            kept[rows] = split.shared_out(rows, self.own(start))[1]
        before, earlier = np.full((2, *kept.shape), np.nan)
        for _ in range(_TURNS):
            if not rows.size:
                break
            theta[rows], reached = split.turn(rows, kept[rows])
            step = reached - kept[rows]
            reach = _length(kept[rows] - before[rows]) / _length(step - earlier[rows])
            reach = np.where(np.isnan(reach), 1, reach).clip(1, _FARTHEST)
            before[rows], earlier[rows] = kept[rows], step
            # A jump to nothing would strand a family that needs a part of the zeros to reach them.
            kept[rows] = (kept[rows] + reach * step).clip(reached / 4, split.counts[rows])
            rows = rows[np.abs(step).sum(axis=1) > _SETTLED * batch.n]
        return self.vetted(theta, fixed)

    def _without_zeros(self, sample: Batch) -> Batch:
        split = _Split(self.base, sample, np.empty(0), None)
        return split.own_part(np.arange(1), np.zeros(split.counts.shape))

    def nears_a_floor(self, sample: Batch, theta: Floats) -> Flags:
        if not self.components:  # Only a mixture has a floor, and taking out the zeros is a pass.
            return super().nears_a_floor(sample, theta)
        return self.base.nears_a_floor(self._without_zeros(sample), self.own(theta))

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> list[str]:
        found = []
        if not batch.terms:
            rest = self._without_zeros(batch)
            found += self.base.cautions(rest, self.own(fixed), self.own(theta))
        if np.isnan(fixed[-1]) and theta[0, -1] < 1e-6:
            found.append(
                at_limit(
                    f"There are no more zeros than {self.base.name} gives by itself, so zero_share "
                    "is 0 for every purpose. That family says the same with one parameter fewer."
                )
            )
        return found


@kernel
def _put_zeros(x: Floats, picks: Floats, shares: Floats) -> None:
    """Replace the values that their uniforms pick by 0, and keep the rows sorted."""
    for row in range(len(x)):
        share, first, last = shares[row % len(shares)], 0, x.shape[1] - 1
        negative = int(np.searchsorted(x[row], 0.0))
        for i in range(negative):
            x[row, first], first = x[row, i], first + (picks[row, i] >= share)
        for i in range(x.shape[1] - 1, negative - 1, -1):
            x[row, last], last = x[row, i], last - (picks[row, i] >= share)
        x[row, first : last + 1] = 0.0


def _open_to_zero(batch: Batch) -> tuple[Floats, Floats]:
    """Return the distinct windows that hold 0, and how many of each sample's rows have one."""
    found, rows = [], np.zeros((batch.size, 1))
    everywhere = np.full((1, 1), -np.inf), np.full((1, 1), np.inf)
    for term in batch.terms:
        counts = summaries.counts_of(term)
        first, last = (np.broadcast_to(end, counts.shape) for end in term.window or everywhere)
        sees = (first < 0) & (last >= 0) & (counts > 0)
        row = sees.any(axis=1).argmax()
        found.append(np.column_stack([first[row, sees[row]], last[row, sees[row]]]))
        rows = rows + (counts * sees).sum(axis=1, keepdims=True)
    return np.unique(np.vstack(found), axis=0), rows


class _Split:
    """A batch with its rows that could be 0, whose `counts` are shared out with the family."""

    def __init__(self, base: Family, batch: Batch, fixed: Floats, start: Floats | None) -> None:
        self.base, self.fixed, self.start = base, fixed, start
        if batch.counts is None and not batch.terms:
            batch = replace(batch, counts=np.ones(batch.values.shape))
        self.batch, self.places, parts = batch, [], []
        for term in batch.terms or (batch,):
            assert term.counts is not None
            could = term.values == 0 if term.exact else (term.low < 0) & (term.high >= 0)
            self.places.append(places := np.flatnonzero(could.any(axis=0)))
            arrays = np.broadcast_arrays(term.low, term.high, term.counts * could)
            parts.append([each[:, places] for each in arrays])
        self.low, self.high, self.counts = map(np.hstack, zip(*parts, strict=True))
        # Only the rows that could have shown a 0 tell of its share.
        self.windows, self.telling = np.empty((0, 2)), np.full((batch.size, 1), float(batch.n))
        if summaries.window(batch) is not None:
            self.windows, self.telling = _open_to_zero(batch)

    def own_part(self, rows: Ints, kept: Floats) -> Batch:
        """Return those samples with only `kept` of each count that could be 0."""
        batch, lost = self.batch.take(rows), self.counts[rows] - kept
        factor, terms = batch.n / (batch.n - lost.sum(axis=1, keepdims=True)), []
        for term, places in zip(batch.terms or (batch,), self.places, strict=True):
            counts = np.array(term.counts)
            counts[:, places] -= lost[:, : len(places)]
            terms.append(replace(term, counts=counts.clip(0) * factor))
            lost = lost[:, len(places) :]
        if not batch.terms:
            return summaries.packed(terms[0])
        # Stand-ins serve only a first guess, for which the zeros are no guide.
        least = np.where(batch.values > 0, batch.values, np.inf).min(axis=1, keepdims=True)
        values = np.where((batch.values == 0) & (least < np.inf), least, batch.values)
        return replace(batch, values=values, terms=tuple(terms))

    def turn(self, rows: Ints, kept: Floats) -> tuple[Floats, Floats]:
        """Fit the family and then the share; return them, and the counts that are now its own."""
        theta = self.base.estimate(self.own_part(rows, kept), self.fixed[:-1], self.start)
        share, own = self.shared_out(rows, theta)
        return np.hstack([theta, share]), own

    def shared_out(self, rows: Ints, theta: Floats) -> tuple[Floats, Floats]:
        """Return the best share beside the family at `theta`, and the counts left to the family."""
        base, counts, n = self.base, self.counts[rows], self.telling[rows].clip(1e-9)
        low, high, in_view = self.low[rows], self.high[rows], np.ones((1, 1))
        if len(self.windows):
            in_view = np.exp(base.log_cells(self.windows[:1, :1], self.windows[:1, 1:], theta))
        chances = np.zeros(counts.shape)
        if base.discrete or (low < high).any():
            low, high = (low - 0.5, high + 0.5) if self.batch.exact else (low, high)
            masses = np.exp(base.log_cells(low, high, theta)) if low.size else chances
            chances = np.where((low < high) & (counts > 0), masses / in_view, 0.0)
        share = np.full((len(rows), 1), self.fixed[-1])
        if np.isnan(self.fixed[-1]):
            share = _best_share(*map(for_kernel, (counts, chances, n)))
        own = (1 - share) * chances
        whole = share * in_view / (1 - share + share * in_view)
        return np.maximum(whole, _NONE), counts * own / (share + own)


def _length(rows: Floats) -> Floats:
    return np.asarray(np.linalg.norm(rows, axis=1, keepdims=True))


@kernel(simd=True)
def _best_share(counts: Floats, chances: Floats, n: Floats) -> Floats:
    """Maximise the likelihood in the share alone, given the family's chance of each count.

    It is concave, so the sign of its slope serves to bisect.
    """
    shares = np.empty((len(counts), 1))
    for row in range(len(counts)):
        could, low = counts[row].sum(), _NONE
        high = max(could / n[row, 0], low)
        for _ in range(_HALVINGS):
            share, pull = (low + high) / 2, 0.0
            for j in range(counts.shape[1]):
                rest = 1 - chances[row, j]
                pull += counts[row, j] * rest / (chances[row, j] + share * rest)
            is_rising = pull * (1 - share) > n[row, 0] - could
            low, high = (share, high) if is_rising else (low, share)
        shares[row] = high
    return shares
