"""Choose how the samples' rows may be exchanged, and say what that assumes."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gofcore import formatting
from gofcore.analysis.two_samples.samples import Member
from gofcore.arrays import Floats
from gofcore.calibration.serial import Serial
from gofcore.calibration.two_samples import Censored, Design, Independent, Paired, Series
from gofcore.errors import GofError
from gofcore.methods.two_samples.pool import Pool, at_risk
from gofcore.recording.detection.dependence import PLAIN, Correlations
from gofcore.recording.ordering import CLEAR
from gofcore.remarks import Note, Proviso

# The cells of all samples together that are tested as they are; more are merged into fewer.
_MOST_CELLS, _MOST_CENSORED_CELLS, _MERGED_CELLS, _FEWEST_CELLS = 20_000, 2_000, 2_000, 100
# A Kaplan–Meier estimate is used while so many rows are at risk, or while so little is left of it.
_FEWEST_AT_RISK, _LITTLE_LEFT = 5, 0.1
_FEWEST_IN_A_SERIES, _COMMON, _TOGETHER = 20, 0.3, 2.0


class NothingToCompareError(GofError):
    """The samples are sound, but have too little in common, or nothing that varies."""


def pool_of(members: Sequence[Member]) -> Pool:
    """Pool the samples' values, or say why they leave nothing to compare."""
    if not any(each.seen.any() for each in members):
        raise NothingToCompareError(
            "Every row is censored, so there is nothing to compare. Follow them longer."
        )
    values, seen = [each.values for each in members], [each.seen for each in members]
    pool = Pool.of(values, seen, ordered=not members[0].labels)
    if len(pool.high) < 2 and not pool.censored:
        raise NothingToCompareError(
            "All rows have one and the same value, so there is nothing to compare."
        )
    if 0 in pool.sizes:
        raise NothingToCompareError(
            f"Every row of {members[pool.sizes.index(0)].title} is censored before the first "
            "value that was seen, so the samples have no range in common."
        )
    return pool


def is_serial(members: Sequence[Member], asked: str, *, paired: bool) -> bool:
    """Say whether serial dependence is allowed for."""
    if not all(each.seen.all() for each in members):
        return False
    if asked != "auto" or (not paired and not any(each.observed.serial for each in members)):
        return asked == "serial"
    if not paired:
        return _show_together(members)
    if len(members[0].values) < _FEWEST_IN_A_SERIES:
        return False
    # Between pairs, it is the differences that count.
    ranks = np.split(_ranks(np.concatenate([each.values for each in members])), len(members))
    return any(Correlations.of(_ranks(own - ranks[-1])).show() for own in ranks[:-1])


def design_of(pool: Pool, members: Sequence[Member], *, paired: bool, serial: bool) -> Design:
    """Return the design of a pool, whose cells are merged first if they are many."""
    count = len(members)
    if len(pool.high) * count > (_MOST_CENSORED_CELLS if pool.censored else _MOST_CELLS):
        pool = pool.merged(max(_MERGED_CELLS // count, _FEWEST_CELLS))
    if pool.censored:
        return Censored(pool, int(pool.high.searchsorted(reach(pool, members), "right")))
    if paired:
        return Paired(pool, serial=serial)
    if not serial:
        return Independent(pool)
    # Where many samples show dependence, the rest may well have it too. One among many is chance.
    is_common = sum(each.observed.serial for each in members) >= _COMMON * count
    return Series(pool, [_serial(m) if is_common or m.observed.serial else None for m in members])


def reach(pool: Pool, members: Sequence[Member]) -> float:
    """Return the value up to which every sample's CDF is known well enough."""
    ends = [math.inf]
    risks = at_risk(pool.counts + pool.lost)
    for member, shares, risk in zip(members, pool.shares, risks, strict=True):
        if member.seen.all():
            continue
        fewest = min(_FEWEST_AT_RISK, len(member.values) // 2)
        if 1 - shares[np.count_nonzero(risk >= fewest) - 1] > _LITTLE_LEFT:
            ends.append(np.sort(member.values)[-fewest])
        elif shares[-1] < 1:
            ends.append(member.values.max())
    return float(min(ends))


def pairing_remarks(members: Sequence[Member], *, paired: bool) -> list[str]:
    """Say so if the rows look paired and are not taken so, or the other way round."""
    first, last = members[0], members[-1]
    is_sorted = [_is_sorted(each) for each in (first, last)]
    if paired and all(is_sorted):
        text = "The samples are sorted; if each was sorted by itself, the pairs are lost."
        return [Proviso(text, {"Compare them as unpaired": {"paired": False}})]
    is_plain = first.seen.all() and last.seen.all() and not any(is_sorted) and not first.labels
    if paired or not is_plain or (rows := _side_by_side(first, last)) is None:
        return []
    # The start of a long sample shows any pairing that would matter.
    ranks = [_ranks(values[:10_000]) for values in rows]
    if not all(map(np.ptp, ranks)) or any(each.observed.serial for each in (first, last)):
        return []
    correlation = float(np.corrcoef(np.array(ranks)).flat[1])
    if abs(correlation) < max(PLAIN / math.sqrt(len(ranks[0])), 0.1):
        return []
    effect = "may miss a difference" if correlation > 0 else "may be too sure"
    text = (
        "The rows look paired (rank correlation "
        f"{formatting.number(correlation, 2)}); if they are, this {effect}."
    )
    return [Proviso(text, {"Compare them in pairs": {"paired": True}})]


def method_notes(design: Design, pool: Pool, replicates: int) -> list[str]:
    """Say how the p-values were found."""
    notes = [f"The p-values rest on {replicates:,} {design.replicates}."]
    if design.cells < len(pool.high):
        notes.append(
            f"All {design.rows:,} rows were used. The tests take their ranks in {design.cells:,} "
            "classes, which are finest in the tails."
        )
    if pool.censored:
        notes.append(
            "Censoring may differ between the samples, but is taken to be independent of each "
            "row's value. The data cannot show otherwise."
        )
    return list(map(Note, notes))


def _side_by_side(first: Member, last: Member) -> tuple[Floats, Floats] | None:
    """Return the values as they would be paired: by their rows, if empty cells have left gaps."""
    one, other = first.observed.sample, last.observed.sample
    if one and other and one.rows is not None and other.rows is not None:
        rows, own, others = np.intersect1d(one.rows, other.rows, return_indices=True)
        has_gaps = len(one.left_out) or len(other.left_out)
        if has_gaps and 2 * len(rows) >= max(len(one), len(other)):
            return first.values[own], last.values[others]
    return (first.values, last.values) if len(first.values) == len(last.values) else None


def _show_together(members: Sequence[Member]) -> bool:
    """Whether one sample shows dependence clearly, or all do together; a faint sign may be chance.

    Each counts by its share in the variance of a difference.
    """
    orders = [each.observed.row_order for each in members]
    found = [order.signs.correlations for order in orders if order.signs and not order.obstacle]
    total = sum(each.neighbours / each.n for each in found)
    error = math.sqrt(sum(each.n**-3.0 for each in found))
    return total > _TOGETHER * error or any(each.show(CLEAR) for each in found)


def _serial(member: Member) -> Serial | None:
    is_unknown = member.observed.row_order.obstacle or not np.ptp(member.values)
    return None if is_unknown else Serial.of(member.values)


def _is_sorted(member: Member) -> bool:
    steps = np.diff(member.values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _ranks(values: Floats) -> Floats:
    """Give ties their mean rank, as `scipy.stats.rankdata` does, which is slow to import."""
    return pd.Series(values).rank().to_numpy(copy=True)
