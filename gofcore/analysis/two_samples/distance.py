"""The distance between two distributions, and its bound: Bootstrap 3 of `almost_fit`, for both."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore.advice import Advice
from gofcore.analysis.almost.bound import curve_levels, too_long_a_tail
from gofcore.analysis.file_units import is_logged
from gofcore.analysis.two_samples import designs
from gofcore.analysis.two_samples.samples import Member
from gofcore.analysis.two_samples.verdict import Compared
from gofcore.arrays import Floats
from gofcore.calibration.running import chunk_rows, run_chunks
from gofcore.calibration.two_samples import Design, Rng
from gofcore.methods.agof.bootstrap_tests import Bootstraps
from gofcore.methods.agof.unseen_tails import UnseenTail
from gofcore.methods.two_samples.pool import Pool, at_risk, kaplan_meier
from gofcore.recording.base import EXACT, Recording

_STREAM, _MOST_CELLS, _RESAMPLES = 1, 300, (199, 2_000)
# Two samples have four tails, of which one nearly always might be heavier than an exponential. So
# it takes this chance of that, more than for one sample, before a tail gets a Pareto law.
_LIKELY_HEAVY = 0.9


class Bounded(Compared):
    """Two samples with their distance, and its bound. `SampleComparison` describes the members."""

    @cached_property
    def reach(self) -> float:
        return designs.reach(self.pool, self.members) if self.pool.censored else math.inf

    @cached_property
    def distance(self) -> float:
        gaps = self.pool.shares[0] - self.pool.shares[1]
        return float(_norm(gaps, self._widths(self.pool.high), self.p))

    @cached_property
    def epsilon_star(self) -> float:
        # Among several groups, the bound's level is not shared out as `alpha` is.
        return math.inf if self.withheld else float(self._bootstraps.upper(self.plan.alpha, 3))

    @property
    def withheld(self) -> bool:
        return bool(self.why_withheld)

    @cached_property
    def why_withheld(self) -> str:
        """Why there is no bound ε*, with the ways to get one; or nothing."""
        members, tails, p = self.members, self._tails, self.p
        if self.reach <= self.pool.high[0]:
            return "Too few rows were followed as far as the first value that was seen."
        if not (long := _too_long(tails, p)):
            return ""
        enough = next(q for q in itertools.count(math.floor(p) + 1) if not _too_long(tails, q))
        remedies: dict[str, dict[str, Any]] = {f"Use the L{enough} distance": {"p": enough}}
        if all(each.values.min() > 0 and not is_logged(each.observed) for each in members):
            logs = [replace(each, values=np.log(each.values), rounding=EXACT) for each in members]
            if not _too_long(_tails_of(logs), p):
                remedies["Compare the logarithms"] = {"log": True}
        return Advice(too_long_a_tail(long[0], p), remedies)

    def curve(self, alphas: ArrayLike | None = None) -> pd.DataFrame:
        """Return ε*(α) in the columns alpha and epsilon_star."""
        levels = curve_levels(alphas)
        bounds = np.inf if self.withheld else self._bootstraps.upper(levels, 3)
        return pd.DataFrame({"alpha": levels, "epsilon_star": bounds})

    @cached_property
    def _tails(self) -> list[list[UnseenTail]]:
        return _tails_of(self.members)

    @cached_property
    def _bootstraps(self) -> Bootstraps:
        """Resample the design's rows, in fewer cells than the `pool` has if those are many."""
        design, pool, own = self.design, self.pool, self.design.pool.merged(_MOST_CELLS)
        sums = np.add.reduceat(pool.high * pool.totals, pool.high.searchsorted(own.low))
        places, atoms = sums / own.totals, (tail.atoms for each in self._tails for tail in each)
        axis = np.unique(np.concatenate([places, *atoms]))
        measure = _Measure(own, self._tails, axis, places, self._widths(axis), self.p)
        task, chunk = partial(_resampled, design, measure), chunk_rows(design.width)
        count = int(np.clip(self.replicates, *_RESAMPLES))
        parts = run_chunks(task, count, chunk, seed=self.seed, stream=_STREAM)
        table = np.hstack([own.counts, own.lost]) if own.censored else own.counts
        changes, unseen = np.sort(np.hstack(parts) - measure(list(table[:, None]), None))
        return Bootstraps(self.distance, changes, unseen, changes)

    def _widths(self, places: Floats) -> Floats:
        """Return how far each gap between the CDFs lasts; for labels, the total variation's ½."""
        if not self.pool.ordered:
            return np.full(len(places), 0.5)
        end = self.reach if self.reach < np.inf else places[-1]
        return np.diff(np.minimum(places, self.reach), append=end)


def _tails_of(members: Sequence[Member]) -> list[list[UnseenTail]]:
    """Return what may lie beyond each sample's extremes; nothing for labels or censored rows."""
    if members[0].labels or not all(each.seen.all() for each in members):
        return [[] for _ in members]
    tallies = [(*np.unique(each.values, return_counts=True), each.rounding) for each in members]
    return [
        [_tail(values, counts.astype(float), rounding, side) for side in (-1, 1)]
        if len(values) > 1
        else []
        for values, counts, rounding in tallies
    ]


def _tail(values: Floats, counts: Floats, rounding: Recording, side: int) -> UnseenTail:
    tail = UnseenTail.beyond(values, counts, rounding, side)
    is_heavy = tail.paretos and tail.paretos[0].chance_above(0) > _LIKELY_HEAVY
    return tail if is_heavy else replace(tail, paretos=())


def _too_long(tails: Sequence[Sequence[UnseenTail]], p: float) -> list[UnseenTail]:
    return [tail for own in tails for tail in own if tail.may_be_infinite(p)]


@dataclass(frozen=True, eq=False)
class _Measure:
    """The distance of resamples, on an `axis` of the cells' `places` and the tails' atoms."""

    pool: Pool
    tails: Sequence[Sequence[UnseenTail]]
    axis: Floats
    places: Floats
    widths: Floats
    p: float

    def __call__(self, tables: Sequence[Floats], rng: Rng | None) -> Floats:
        """With `rng`, each resample also gets what its sample may have missed."""
        first, second = map(partial(self._shares, rng), tables, self.tails)
        return _norm(first - second, self.widths, self.p)

    def _shares(self, rng: Rng | None, table: Floats, tails: Sequence[UnseenTail]) -> Floats:
        size, cells = len(table), len(self.places)
        counts = np.zeros((size, len(self.axis)))
        counts[:, self.axis.searchsorted(self.places)] = table[:, :cells]
        for tail in tails if rng else ():
            counts[:, self.axis.searchsorted(tail.atoms)] += tail.draw(rng, size)  # type: ignore
        if rng and not tails:
            # A cell in which nothing was seen may still have a chance of about 1/n.
            counts[np.arange(size), rng.integers(cells, size=size)] += rng.exponential(size=size)
        if self.pool.censored:
            return kaplan_meier(counts, at_risk(counts + table[:, cells:]))
        totals = counts.sum(axis=1, keepdims=True)
        return (counts.cumsum(axis=1) if self.pool.ordered else counts) / totals


def _resampled(design: Design, measure: _Measure, rng: Rng, size: int) -> Floats:
    tables = [table.astype(float) for table in design.resample(measure.pool, rng, size)]
    return np.array([measure(tables, None), measure(tables, rng)])


def _norm(gaps: Floats, widths: Floats, p: float) -> Floats:
    gaps = np.abs(gaps)
    if p == 1:
        return np.einsum("...i,i->...", gaps, widths)
    # Scaling by the largest gap keeps a high power from underflowing.
    largest = np.maximum((gaps * (widths > 0)).max(axis=-1), 1e-300)
    return largest * ((gaps / largest[..., None]).clip(max=1) ** p @ widths) ** (1 / p)
