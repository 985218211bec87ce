"""Decide whether the rows are taken as independent or as serial, and what is said of that."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from gofcore import checks, formatting
from gofcore.advice import Advice, Remedy
from gofcore.arrays import Floats, Ints
from gofcore.errors import GofError
from gofcore.recording.base import Recording
from gofcore.recording.detection import arrangement
from gofcore.recording.detection.concerns import Concern
from gofcore.recording.detection.dependence import (
    PLAIN,
    SERIAL,
    SHIFTS,
    TREND,
    WALK,
    Correlations,
    RowOrder,
    ranks_by_row,
)
from gofcore.recording.detection.tally import Tally
from gofcore.recording.given.covariates import ROW
from gofcore.recording.incomplete import row_order
from gofcore.recording.incomplete.kinds import Incomplete
from gofcore.recording.incomplete.rows import Rows
from gofcore.recording.remedies import allowing_for
from gofcore.recording.sample import Sample
from gofcore.remarks import Note, Proviso

AS_SERIAL = Remedy("Allow for serial dependence", {"dependence": "serial"})
AS_THEY_SHOW = Remedy("Let the rows decide", {"dependence": "auto"})

_SORTED = "the rows are sorted, so their order in time is lost"
_FEWEST_IN_A_SERIES = 20
# With fewer values apart from the commonest, the correlations' normal approximation fails.
_FEWEST_DISTINCT = 12
# Within blocks, and where dependence cannot be allowed for, a sign needs so many standard errors.
CLEAR = 2.8
# More blocks of a number than this are its steps in time, and may hold a trend.
_MOST_NUMBERED_GROUPS = 12


@dataclass(frozen=True, eq=False)
class Order:
    """How the rows are taken, and why.

    `signs` is None where the order shows nothing. The `obstacle`, if any, is why serial dependence
    cannot be learnt from these rows.
    """

    serial: bool = False
    signs: RowOrder | None = None
    obstacle: str | None = "these values have no order"
    concerns: tuple[Concern, ...] = ()

    @property
    def is_imposed(self) -> bool:
        """Whether the rows have no order of their own."""
        return self.obstacle is not None and self.signs is None


def judge_order(sample: Sample, order: Ints, recording: Recording, known: Rows | None) -> Order:
    """Read the row order of a sample, which `order` sorts, and heed the dependence it asks for."""
    found = _read(sample, order, recording, known) if sample.ordered else Order()
    if sample.dependence == "serial":
        if found.obstacle:
            text = f"Serial dependence cannot be allowed for: {found.obstacle}."
            raise GofError(Advice(text, [AS_THEY_SHOW]))
        return replace(found, serial=True, concerns=_drift(found.signs, sample))
    if found.signs is None:
        return found
    signs, said = found.signs, [*found.concerns, *_drift(found.signs, sample)]
    serial = signs.dependent and sample.dependence == "auto" and not found.obstacle
    if serial:
        said.append(Concern(SERIAL, allowed_for(signs.correlations)))
    elif signs.dependent and signs.correlations.show(CLEAR) and signs.kind != WALK:
        said.append(Concern(SERIAL, assumed_independent(signs.correlations, found.obstacle)))
    return replace(found, serial=serial, concerns=tuple(said))


def allowed_for(correlations: Correlations) -> str:
    """Return the note that serial dependence was found, and is allowed for."""
    return Note(f"Serial dependence is allowed for, since {correlations.pattern}.")


def assumed_independent(correlations: Correlations, obstacle: str | None) -> str:
    """Return the proviso that dependence shows, and is not allowed for."""
    text = f"This assumes independent rows, but {correlations.pattern}, so it may be too sure"
    if obstacle:
        return Proviso(f"{text}; that cannot be allowed for, since {obstacle}.")
    return Proviso(f"{text}.", [AS_SERIAL])


def _read(sample: Sample, order: Ints, recording: Recording, known: Rows | None) -> Order:
    tally = Tally.of(sample.values[order])
    ranks = ranks_by_row(order, tally)
    stretches = arrangement.sorted_stretches(ranks)
    blocks = arrangement.column_blocks(sample.covariates)
    alike = not isinstance(recording, Incomplete) or recording.alike
    is_sorted = (
        stretches == 1
        or (known and row_order.is_arranged(known, order, alike=alike))
        or any(arrangement.is_sorted_within(ranks, starts) for starts in blocks.values())
    )
    if is_sorted or stretches:
        how = "sorted" if is_sorted else f"sorted in {stretches} stretches"
        said = Concern("arranged", Note(f"The rows are {how}, so they are taken as independent."))
        return Order(obstacle=_SORTED, concerns=(said,))

    obstacle = None
    if len(sample) < _FEWEST_IN_A_SERIES:
        obstacle = f"it takes at least {_FEWEST_IN_A_SERIES} values to learn it from"
    elif not alike:
        obstacle = "the rows' limits differ, which hides their ranks"
    ranks = ranks if known is None else row_order.scores_by_row(known, order)
    # Given other columns, it is the order of the residuals that counts, which the fit reads.
    is_given = sample.covariates is not None and bool(sample.covariates.used)
    if is_given or len(sample) - tally.counts.max() < _FEWEST_DISTINCT or not ranks.any():
        return Order(obstacle=obstacle)
    signs = RowOrder.of(ranks, sample.values if known is None else ranks)
    if not alike:
        # How far such scores spread follows the limits, whatever the values do.
        signs = replace(signs, correlations=replace(signs.correlations, volatility=0.0))
    if signs.kind or signs.dependent:
        cycles = arrangement.within_cycles(ranks, sample.covariates)
        causes = chain(
            (n for n, starts in blocks.items() if _explains(sample, n, starts, ranks, signs)),
            (name for name, within in cycles if not Correlations.of(within).show(CLEAR)),
        )
        if (cause := next(causes, None)) is not None:
            text = f"The rows are arranged by {checks.shown(cause)}, and are taken as independent."
            return Order(obstacle=obstacle, concerns=(Concern("arranged", Note(text)),))
    return Order(signs=signs, obstacle=obstacle)


def _explains(sample: Sample, name: str, starts: Ints, ranks: Floats, signs: RowOrder) -> bool:
    """Say whether a column's blocks account for all that the row order shows."""
    assert sample.covariates is not None
    within = Correlations.of(ranks, starts)
    if sample.covariates.columns[name].levels or len(starts) <= _MOST_NUMBERED_GROUPS:
        return not within.show(CLEAR)
    # Years and weeks come in blocks too. Groups' levels, unlike theirs, are no series themselves.
    levels = np.add.reduceat(ranks, starts) / np.diff(starts, append=len(ranks))
    is_series = signs.kind in (TREND, WALK) or Correlations.of(levels).show(PLAIN)
    return not (within.show(CLEAR) or is_series)


def _drift(signs: RowOrder | None, sample: Sample) -> tuple[Concern, ...]:
    """Say that the rows share no one distribution, which no replicates can mend."""
    if signs is None or signs.kind is None:
        return ()
    is_given = sample.covariates is not None and ROW in sample.covariates.used
    if signs.kind == WALK:
        is_whole = not (sample.n_censored or sample.truncated or np.isfinite(sample.filtered).any())
        changes = Remedy("Analyse the changes", {"differences": True})
        text = Proviso(
            "The values wander like a random walk, so this only shows where they happened to go, "
            "and says little about values to come.",
            [changes] * (is_whole and sample.column is not None),
        )
    elif signs.kind == SHIFTS:
        text = Proviso(
            "The level shifts along the rows, as if they stood in groups; this takes them as "
            "independent, and describes them all mixed."
        )
    else:
        text = Proviso(
            f"The values {'rise' if signs.trend > 0 else 'fall'} along the rows (rank correlation "
            f"{formatting.number(signs.trend, 2)}); if that is a trend in time, this describes "
            "the whole period mixed, and not the values to come.",
            [] if is_given else allowing_for(sample, "Allow for a trend", ROW),
        )
    return (Concern(signs.kind, text),)
