"""The recording of rows that each have a law of their own, and so are never sorted or pooled."""

from dataclasses import dataclass, replace

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.recording.base import Law, Layered, Recording
from gofcore.recording.batch import Batch
from gofcore.recording.incomplete.censoring import OwnLimits
from gofcore.recording.incomplete.kinds import Incomplete, hashed_uniforms
from gofcore.recording.incomplete.rows import Rows


@dataclass(frozen=True, eq=False)
class RowByRow(Layered):
    """A batch has one term, whose j-th column is the j-th row."""

    keeps_rows = True

    @classmethod
    def of(cls, recording: Recording, rows: Rows) -> "RowByRow":
        """Return the recording of these rows, which are in their own order."""
        if isinstance(recording, Incomplete):
            # The limits may depend on the other columns, so each row keeps its own if it can.
            censor = recording.censor if rows.side is None else OwnLimits.of(rows)
            recording = replace(recording, censor=censor, first=rows.first, last=rows.last)
        return cls(recording, recording.hidden, recording.censors)

    def record(self, draws: Floats) -> Batch:
        end = np.full(1, np.inf)
        return self.gather(Rows(draws, *self.bounds(draws), np.ones(1, dtype=bool), -end, end))

    def record_quantiles(self, law: Law, theta: Floats, uniforms: Floats) -> Batch:
        if not isinstance(self.rounding, Incomplete):
            return self.record(law.ppf(uniforms, theta))
        draws = self.rounding.quantiles(law, theta, uniforms)
        return self.gather(self.rounding.rows(draws, hashed_uniforms(uniforms, 1)))

    def _draw(self, law: Law, theta: Floats, n: int, rng: np.random.Generator, size: int) -> Batch:
        if self.hidden:
            return self.record_quantiles(law, theta, rng.random((size, n)))
        return self.record(law.draw(rng, theta, size, n))

    def gather(self, rows: Rows) -> Batch:
        """Return rows that were recorded in this way as a batch."""
        values, low, high = np.atleast_2d(rows.values, rows.low, rows.high)
        window = (rows.first[None], rows.last[None]) if rows.truncated else None
        edges = (low, high) if rows.low is not rows.high and (low < high).any() else None
        ones = np.broadcast_to(1.0, values.shape)
        return Batch(values, terms=(Batch(values, ones, edges, window, total=values.shape[1]),))


def in_row_order(rows: Rows, order: Ints) -> Rows:
    """Undo the sorting of rows, which `order` did."""
    back = np.argsort(order)
    return Rows(*(part[back] if len(part) > 1 else part for part in vars(rows).values()))
