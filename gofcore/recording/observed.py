"""The first step of every analysis: check the values, sort them and settle their resolution."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gofcore import checks, formatting
from gofcore.arrays import Floats, Ints
from gofcore.errors import GofError
from gofcore.recording.base import EXACT, Recording
from gofcore.recording.batch import Batch
from gofcore.recording.detection import concerns, dependence
from gofcore.recording.detection import resolution as resolutions
from gofcore.recording.detection.concerns import Concern
from gofcore.recording.detection.dependence import RowOrder
from gofcore.recording.detection.tally import Tally
from gofcore.recording.given.covariates import Covariates
from gofcore.recording.grid import COUNTS, EvenGrid, Grid, as_grid
from gofcore.recording.incomplete import row_order, settling
from gofcore.recording.incomplete.estimate import Estimate, estimate
from gofcore.recording.incomplete.kinds import Incomplete
from gofcore.recording.incomplete.rows import Rows
from gofcore.recording.sample import Sample
from gofcore.recording.uneven import DirectedGrid, LogGrid, SignificantGrid
from gofcore.recording.validating import LARGEST, as_sample
from gofcore.remarks import joined

DEPENDENCES = ("auto", "independent", "serial")
_FEWEST_IN_A_SERIES, _ROWS_AN_EFFECT = 20, 12
_STRAY_SHARE = 0.02
_FINEST = 1e-14
"""Cells narrower than this share of a value are lost in its round-off."""


@dataclass(frozen=True, eq=False, repr=False)
class Observed:
    """Sorted values with their recording, and the row that each came from.

    `concerns` are the warnings with their remedies, and `sample` is what was observed. Where the
    recording has something `hidden`, `values` only stand in for the rows: read `known` instead.
    """

    values: Floats
    recording: Recording
    name: str
    rows: Ints
    notes: tuple[str, ...] = ()
    concerns: tuple[Concern, ...] = ()
    unit: str = ""
    sample: Sample | None = None
    incomplete: Rows | None = None
    asked: str | float | Recording = "auto"
    """The resolution that was asked for."""
    row_order: RowOrder | None = None
    """What the order of the rows shows; None if it can show nothing."""
    unadjusted: "Observed | None" = None
    """Where a fit has moved all rows to one value of their other columns, the rows as recorded."""
    effects: int = 0
    """How many fitted effects moved them."""

    @property
    def recorded(self) -> "Observed":
        """The values as they were recorded."""
        return self.unadjusted or self

    @property
    def given(self) -> Covariates | None:
        """The other columns, in row order, if a model is to allow for any."""
        covariates = self.sample.covariates if self.sample else None
        return covariates if covariates and covariates.terms else None

    @property
    def serial(self) -> bool:
        """Whether serial dependence is allowed for."""
        return self.sample is not None and self.sample.dependence == "serial"

    @property
    def dependence(self) -> str:
        """How the rows are taken: as "independent" or "serial"."""
        return "serial" if self.serial else "independent"

    @property
    def provisos(self) -> tuple[str, ...]:
        """What no setting has mended, and so belongs in the sentence of every answer."""
        return ()

    def qualified(self, sentence: str) -> str:
        """Return an answer's sentence with the `provisos`, and their remedies."""
        return joined(sentence, *self.provisos)

    @property
    def order(self) -> Ints:
        """Each sorted value's place among the rows."""
        if self.sample is None:
            return self.rows.argsort(kind="stable").argsort()
        return np.argsort(self.sample.values, kind="stable")

    @cached_property
    def known(self) -> Rows:
        """What is known of each row, in the order of `values`."""
        if self.incomplete is not None:
            return self.incomplete
        seen, end = np.ones(self.n, dtype=bool), np.full(1, np.inf)
        return Rows(self.values, *self.recording.bounds(self.values), seen, -end, end)

    @cached_property
    def estimate(self) -> Estimate:
        """The distribution with no model: the ECDF, or Kaplan–Meier's or Turnbull's estimate."""
        return estimate(self.known)

    @property
    def n(self) -> int:
        return len(self.values)

    @property
    def resolution(self) -> float:
        """The step in which the values were recorded; 0 for exact values."""
        return self.recording.step

    @property
    def grid(self) -> Grid | None:
        """The recording, or None if it is no grid. Kept for programs that read it."""
        return as_grid(self.recording)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What about the data may mislead any test."""
        return tuple(concern.text for concern in self.concerns)

    @property
    def adjustment_warnings(self) -> tuple[str, ...]:
        """Warn where a method that takes the adjusted values as they stand is misled by that."""
        if self.effects * _ROWS_AN_EFFECT <= self.n:
            return ()
        return (
            f"{self.effects} effects were fitted to {self.n:,} rows, so the adjusted values lie "
            "closer together than new ones would, and this may be too sure. Give fewer terms.",
        )

    def require_complete(self, method: str, reason: str) -> None:
        """Refuse a method that would take censored or truncated rows at face value."""
        if hidden := self.recording.hidden:
            raise GofError(
                f"{method} does not apply to values that are {formatting.listing(hidden)}: {reason}"
            )

    def batch(self) -> Batch:
        """Return the sample as a batch of one."""
        if isinstance(self.recording, Incomplete):
            return self.recording.gather(self.known)
        return self.recording.record(self.values[None])

    def __repr__(self) -> str:
        return f"Observed({self.name!r}, n={self.n:,}, resolution={self.resolution:g})"


def observe(
    x: Any, resolution: str | float | Recording = "auto", *, discrete: bool = False
) -> Observed:
    """Check and sort `x`, settle its recording, and look for what would mislead the tests.

    Parameters
    ----------
    x : array_like, Sample or Observed
    resolution : "auto", float or Recording
        The step to which the values were rounded; 0 treats them as exact. A step coarser than the
        values' own regroups them. For a Sample of logarithms it is the step of the recorded values.
    discrete : bool
        The values are counts, whose cells have width 1 whatever the resolution.
    """
    step = resolution.step if isinstance(resolution, Recording) else _checked_step(resolution)
    if isinstance(x, Observed):
        if step is None and (x.recording == COUNTS or not discrete):
            return x
        x = x.sample or _bare(x)
    sample = as_sample(x)
    order = np.argsort(sample.values, kind="stable")
    ordered = sample.take(order)
    if isinstance(resolution, Recording):
        recording, values = resolution, resolution.snap(ordered.values)
        notes, found = list[str](), list[Concern]()
    else:
        recording, values, notes, found = _rounded(ordered, step, discrete=discrete)
    known = None
    if sample.n_censored or sample.truncated or np.isfinite(sample.filtered).any():
        settled = replace(ordered, values=values)
        whole = discrete and recording == COUNTS
        incomplete, known, assumed = settling.settle(settled, recording, discrete=whole)
        recording, known = (incomplete, known) if incomplete.hidden else (recording, None)
        notes += assumed
    if values.min() == values.max() and not sample.n_censored:
        raise GofError(
            f"At a resolution of {step or 1:g}, all values fall into one cell. Choose a finer one."
        )

    signs, is_given = None, sample.covariates is not None and bool(sample.covariates.terms)
    if sample.ordered and not is_given:
        tally = Tally.of(ordered.values)
        ranks = dependence.ranks_by_row(order, tally)
        if dependence.is_sorted(ranks, tally) or (known and row_order.is_arranged(known, order)):
            notes.append(dependence.SORTED_NOTE)
        elif known is None or (ranks := row_order.scores_by_row(known, order)).any():
            signs = RowOrder.of(ranks, tally, sample.values if known is None else ranks)
            found += signs.concerns(serial=sample.dependence == "serial") if signs else []
    found = [*(Concern("reading", text) for text in sample.warnings), *found]
    assert ordered.rows is not None
    said = (*sample.notes, *notes), tuple(found)
    observed = Observed(
        values,
        recording,
        sample.name,
        ordered.rows,
        *said,
        sample.unit,
        sample,
        known,
        resolution,
        signs,
    )
    if observed.serial and (reason := serial_obstacle(observed)):
        raise GofError(f"Serial dependence cannot be allowed for: {reason}. Leave it out.")
    return observed


def with_dependence(x: Any, dependence: str) -> Any:
    """Return `x`, marked as serially dependent if the argument of that name says so."""
    if checks.choice("dependence", dependence, DEPENDENCES) == "auto":
        return x
    if not isinstance(x, Observed):
        return replace(as_sample(x), dependence=dependence)
    x = x.recorded
    return observe(replace(x.sample or _bare(x), dependence=dependence), x.asked)


def serial_obstacle(observed: Observed) -> str | None:
    """Say why the dependence between these rows cannot be learnt from them, if it cannot."""
    if observed.sample is None or not observed.sample.ordered:
        return "these values have no order"
    if dependence.SORTED_NOTE in observed.notes:
        return "the rows are sorted, so their order in time is lost"
    if observed.n < _FEWEST_IN_A_SERIES:
        return f"it takes at least {_FEWEST_IN_A_SERIES} values to learn it from"
    if isinstance(observed.recording, Incomplete) and not observed.recording.alike:
        return "the rows' limits differ, so their ranks are not known"
    return None


def _bare(x: Observed) -> Sample:
    return Sample(x.values, x.name, x.notes, x.rows, x.unit, ordered=False)


def _rounded(
    sample: Sample, step: float | None, *, discrete: bool
) -> tuple[Recording, Floats, list[str], list[Concern]]:
    """Settle how the seen values of a sorted sample were rounded, and round them so."""
    seen = np.equal(*sample.limits)
    values = sample.values[seen]
    # Rounding shows in the values as recorded, not in their logarithms.
    recorded = None if discrete or np.abs(values).max(initial=0) > 200 else sample.recorded
    if not values.size or (values[0] == values[-1] and not step and not discrete):
        return COUNTS if discrete else EXACT, sample.values, [], []
    tally = Tally.of(values if recorded is None else np.sort(recorded[seen]))
    if sample.shown_grid is not None and step is None and not discrete:
        grid, notes, found = _detected(tally, sample.shown_grid)
    else:
        grid, notes, found = (_counted if discrete else _chosen)(tally, step)
    if grid is None:
        return EXACT, sample.values, notes, found

    def on_scale(grid: Grid) -> Grid:
        return grid if recorded is None else LogGrid.around(grid, tally.median)

    if sample.rounding != "nearest" and not discrete:
        if step is not None and np.abs(grid.snap(tally.values) - tally.values).max() > 1e-3 * step:
            grid = EvenGrid(step)
            notes = [f"The values were regrouped {grid.describe()}, by rounding {sample.rounding}."]
        else:
            values = on_scale(grid).snap(values)
        grid = DirectedGrid(grid, sample.rounding)
    snapped = sample.values.copy()
    snapped[seen] = on_scale(grid).snap(values)
    return on_scale(grid), snapped, notes, found


_Settled = tuple[Grid | None, list[str], list[Concern]]


def _checked_step(resolution: object) -> float | None:
    if not isinstance(resolution, str):
        return checks.number("resolution", resolution, 0, LARGEST)
    if resolution != "auto":
        raise GofError(
            f"resolution must be 'auto', a step such as 0.1, or 0 for exact values; "
            f"got {checks.shown(resolution)}."
        )
    return None


def _counted(tally: Tally, step: float | None) -> _Settled:
    values = tally.values
    if (np.abs(values - np.rint(values)) > 1e-9).any() or np.abs(values).max() > 1 / _FINEST:
        # They stay as they are, so that the fit can name the values that are no counts.
        return None, [], []
    note = "Counts have cells of width 1, so the resolution that was set does not apply."
    return COUNTS, [] if step in (None, 0, 1) else [note], []


def _detected(tally: Tally, shown: Grid | None = None) -> _Settled:
    grid, notes = shown or resolutions.detect(tally), []
    if grid is not None:
        tally = tally.on(grid)
    heaping = concerns.find_heaping(tally, grid)
    few = 0 if shown or isinstance(grid, SignificantGrid) else max(1, _STRAY_SHARE * tally.n)
    if heaping is not None and 0 < heaping.strays <= few:
        # One value with an extra digit does not make the others any more precise.
        grid = EvenGrid(heaping.step)
        notes.append(
            f"All values but {heaping.strays:,} are multiples of "
            f"{formatting.number(heaping.step, 4)}, so all were rounded to such multiples."
        )
        tally = tally.on(grid)
        heaping = concerns.find_heaping(tally, grid)
    found = concerns.repeats(tally, grid, heaping)
    return grid if grid and resolutions.matters(grid, tally) else None, notes, found


def _chosen(tally: Tally, step: float | None) -> _Settled:
    if step is None:
        return _detected(tally)
    detected = resolutions.detect(tally)
    is_ignored = detected is not None and step < 0.9 * detected.step and tally.ties > 0
    found = []
    if detected is not None and is_ignored and resolutions.matters(detected, tally):
        found.append(concerns.ignored_grid(tally, detected))
    if step <= _FINEST * max(-tally.values[0], tally.values[-1]):
        notes = [f"A resolution of {step:g} is too fine to matter; the values count as exact."]
        return None, notes if step else [], found or _detected(tally)[2]
    grid = resolutions.with_step(step, tally, detected)
    moved = int(tally.counts[np.abs(grid.snap(tally.values) - tally.values) > 1e-3 * step].sum())
    notes = [f"The values were regrouped {grid.describe()}, which moved {moved:,} of them."]
    tally = tally.on(grid)
    found = found or concerns.repeats(tally, grid, concerns.find_heaping(tally, grid))
    return grid, notes if moved else [], found
