"""The first step of every analysis: check the values, sort them and find their resolution."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from gofcore import checks, formatting
from gofcore.advice import joined
from gofcore.arrays import Floats, Ints
from gofcore.errors import GofError
from gofcore.recording.base import Recording
from gofcore.recording.batch import Batch
from gofcore.recording.detection.concerns import HEAPING, Concern
from gofcore.recording.given.covariates import Covariates
from gofcore.recording.grid import COUNTS
from gofcore.recording.incomplete import from_sample
from gofcore.recording.incomplete.kinds import Incomplete
from gofcore.recording.incomplete.rows import Rows
from gofcore.recording.incomplete.split_cells import with_whole_cells
from gofcore.recording.incomplete.turnbull import Estimate, estimate
from gofcore.recording.labels import Labelled, as_labels, has_labels, no_numbers
from gofcore.recording.ordering import Order, judge_order
from gofcore.recording.rounding import rounded
from gofcore.recording.sample import Sample
from gofcore.recording.validating import LARGEST, as_sample
from gofcore.remarks import Note, sort_out

DEPENDENCES = ("auto", "independent", "serial")
_ROWS_AN_EFFECT = 12


@dataclass(frozen=True, eq=False, repr=False)
class Observed:
    """Sorted values with their recording, and the row that each came from.

    `concerns` are the remarks on the data by kind, and `sample` is what was observed. Where the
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
    row_order: Order = field(default_factory=Order)
    """What the order of the rows shows, and how they are taken."""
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
        return covariates if covariates and covariates.used else None

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels that the values stand for; none if they are numbers."""
        return self.recording.names if isinstance(self.recording, Labelled) else ()

    @property
    def serial(self) -> bool:
        """Whether serial dependence is allowed for."""
        return self.row_order.serial

    @property
    def dependence(self) -> str:
        """How the rows are taken: as "independent" or "serial"."""
        return "serial" if self.serial else "independent"

    @property
    def regrouped(self) -> bool:
        """Whether heaps made the `recording` coarser than the values were written down."""
        return any(c.kind == HEAPING and isinstance(c.text, Note) for c in self.concerns)

    @property
    def provisos(self) -> tuple[str, ...]:
        """What no setting has mended, and so belongs in the sentence of every answer."""
        return sort_out(concern.text for concern in self.concerns)[1]

    def qualified(self, sentence: str) -> str:
        """Return an answer's sentence with the `provisos`, and their remedies."""
        return joined(sentence, *self.provisos)

    @property
    def order(self) -> Ints:
        """Each sorted value's index among the rows."""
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
    def warnings(self) -> tuple[str, ...]:
        """What about the data deserves a look."""
        return sort_out(concern.text for concern in self.concerns)[2]

    @property
    def adjustment_provisos(self) -> tuple[str, ...]:
        """Say where a method that takes the adjusted values as they stand is misled by that."""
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

    def require_numbers(self, method: str) -> None:
        """Refuse a method that would take the order of labels, or their distances, for real."""
        if self.labels:
            raise no_numbers(self.name, method)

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
    """Check and sort `x`, find its recording, and look for what would mislead the tests.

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
        x.require_numbers("This analysis")
        if step is None and (x.recording == COUNTS or not discrete):
            return x
        x = x.sample or _bare(x)
    # Counts that a fit has adjusted to a row with a tiny mean are all 0.
    is_adjusted = resolution is COUNTS
    sample = as_sample(x, may_be_constant=is_adjusted)
    order = np.argsort(sample.values, kind="stable")
    ordered = sample.take(order)
    if isinstance(resolution, Recording):
        recording, values = resolution, resolution.snap(ordered.values)
        notes, found = list[str](), list[Concern]()
    else:
        recording, values, notes, found = rounded(ordered, step, discrete=discrete)
    if not discrete and (moved := with_whole_cells(sample, recording)) is not sample:
        return observe(moved, resolution)
    known = None
    if sample.n_censored or sample.truncated or np.isfinite(sample.filtered).any():
        recorded = replace(ordered, values=values)
        whole = discrete and recording == COUNTS
        incomplete, known, assumed = from_sample.recording_and_rows(
            recorded, recording, discrete=whole
        )
        recording, known = (incomplete, known) if incomplete.hidden else (recording, None)
        notes += assumed
    if values.min() == values.max() and not (sample.n_censored or is_adjusted):
        raise GofError(
            f"At a resolution of {step or 1:g}, all values fall into one cell. Choose a finer one."
        )

    taken = judge_order(sample, order, recording, known)
    found = [*(Concern("reading", text) for text in sample.warnings), *found, *taken.concerns]
    assert ordered.rows is not None
    return Observed(
        values,
        recording,
        sample.name,
        ordered.rows,
        (*sample.notes, *notes, *sort_out(each.text for each in found)[0]),
        tuple(found),
        sample.unit,
        sample,
        known,
        resolution,
        taken,
    )


def with_dependence(x: Any, dependence: str) -> Any:
    """Return `x`, marked with the dependence that is asked for; "auto" keeps any mark."""
    if checks.choice("dependence", dependence, DEPENDENCES) == "auto":
        return x
    if not isinstance(x, Observed):
        return replace(as_labels(x) if has_labels(x) else as_sample(x), dependence=dependence)
    x = x.recorded
    return observe(replace(x.sample or _bare(x), dependence=dependence), x.asked)


def _bare(x: Observed) -> Sample:
    return Sample(x.values, x.name, x.notes, x.rows, x.unit, ordered=False)


def _checked_step(resolution: object) -> float | None:
    if not isinstance(resolution, str):
        return checks.number("resolution", resolution, 0, LARGEST)
    if resolution != "auto":
        raise GofError(
            f"resolution must be 'auto', a step such as 0.1, or 0 for exact values; "
            f"got {checks.shown(resolution)}."
        )
    return None
