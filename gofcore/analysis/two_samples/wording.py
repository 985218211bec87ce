"""Places, shifts and distances between two samples, in the data's own terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.analysis.file_units import file_position, file_window, is_logged
from gofcore.analysis.two_samples.samples import Member
from gofcore.errors import GofError
from gofcore.methods.two_samples.band import Stretch
from gofcore.methods.two_samples.pool import Pool
from gofcore.recording.observed import Observed


@dataclass(frozen=True, eq=False)
class Words:
    """The wording for a sample and its reference, whose stretches are cells of the `pool`."""

    members: Sequence[Member]
    pool: Pool
    p: float
    reach: float

    @property
    def observed(self) -> Observed:
        """The sample that names the axis: one that has a unit, if either does."""
        return max((each.observed for each in self.members[::-1]), key=lambda each: bool(each.unit))

    @property
    def scope(self) -> str:
        """The range in which a distance holds, to end a clause."""
        return f", up to {self._place(self.reach)}" if self.reach < math.inf else ""

    def margin(self, epsilon: float) -> float:
        """Check a margin. Between labels it is a share."""
        epsilon = checks.number("The margin", epsilon, 0, open_low=True)
        if not self.pool.ordered and epsilon >= 1:
            raise GofError(
                f"Between labels the margin is a share of the rows, below 1; got {epsilon:g}. "
                f"For {epsilon:g}%, write {epsilon / 100:g}."
            )
        return epsilon

    def distance(self, size: float, digits: int = 3) -> str:
        """Write a distance, with the data's unit if it is in that unit."""
        if not self.pool.ordered:
            return f"{formatting.percent(min(size, 1), digits)} of the rows"
        written = formatting.number(size, digits)
        if self.p != 1:
            return f"{written} in L{self.p:g} distance"
        return formatting.amount(written, self.observed.unit)

    def in_logs(self, size: float) -> str:
        """Return a sentence, lest a distance between logarithms be read in the file's units."""
        if not is_logged(self.observed):
            return ""
        is_factor = self.p == 1 and self.reach == math.inf and size < 100
        factor = f": a factor of {formatting.number(math.exp(size), 4)}" if is_factor else ""
        return f"That is a distance between natural logarithms{factor}."

    def stretches(self, stretches: Sequence[Stretch]) -> str:
        """Say where the sample has too many values, or too few, by the reference's shares."""
        if not stretches:
            part = "stretch" if self.pool.ordered else "label"
            return f"no one {part} stands out enough to be named"
        clauses = [self._clause(each, lead=not i) for i, each in enumerate(stretches)]
        return f"there are {formatting.listing(clauses)}"

    def bounds(self, stretch: Stretch) -> dict[str, Any]:
        """Return a stretch for JSON: its label, or its ends, which belong to it; None is open."""
        shares = {"share": stretch.share, "reference_share": stretch.reference_share}
        if not self.pool.ordered:
            return {"label": self.members[0].labels[stretch.first], **shares}
        low, high = file_window(self.observed, self.ends(stretch))
        return {"low": low, "high": high, **shares}

    def ends(self, stretch: Stretch) -> tuple[float, float]:
        """Return the least and the largest value in a stretch; infinite where it is open."""
        low = np.append(self.pool.low, np.nextafter(self.pool.high[-1], np.inf))[stretch.first]
        high = np.append(self.pool.high, np.inf)[stretch.last]
        return float(low) if stretch.first else -math.inf, float(high)

    def shifts(self, table: pd.DataFrame) -> str:
        """Give the median's shift, and that of the percentile whose shift is surely the largest."""
        table = table.dropna(subset="shift").set_index("percentile")
        sure = np.maximum(table["lower"], -table["upper"])
        is_clear = (sure > 0) & (table["shift"] != 0)
        if not is_clear.any():
            return ""
        said: dict[str, str] = {}
        for rank in [*table.index[table.index == 50], sure[is_clear].idxmax()]:
            shift = f"is {self._shift(table['shift'][rank])}"
            name = "median" if rank == 50 else f"{formatting.ordinal(rank)} percentile"
            said.setdefault(shift if is_clear[rank] else "shows no clear shift", name)
        return f"The {', and the '.join(f'{name} {shift}' for shift, name in said.items())}."

    def _shift(self, shift: float) -> str:
        way = "higher" if shift > 0 else "lower"
        if is_logged(self.observed):
            return f"{formatting.percent(abs(math.expm1(min(shift, 700))))} {way}"
        return f"{formatting.amount(formatting.number(abs(shift)), self.observed.unit)} {way}"

    def _clause(self, stretch: Stretch, *, lead: bool) -> str:
        n = self.pool.sizes[0]
        count, expected = round(n * stretch.share), n * stretch.reference_share
        wanted = "almost none" if expected < 0.01 else formatting.number(expected, 2)
        seen = f"an estimated {count:,}" if self.pool.censored else f"{count:,} seen"
        many = "many" if stretch.share > stretch.reference_share else "few"
        return f"too {many}{self._range(stretch, lead=lead)} ({seen}, {wanted} expected)"

    def _range(self, stretch: Stretch, *, lead: bool) -> str:
        if not self.pool.ordered:
            label = self.members[0].labels[stretch.first]
            return f"{' rows' * lead} with {checks.shown(label)}"
        (low, high), values = self.ends(stretch), " values" * lead
        if math.isinf(low):
            return f"{values} at or below {self._place(high)}"
        if math.isinf(high):
            return f"{values} above {self._place(self.pool.high[stretch.first - 1])}"
        if low == high:
            return f"{values} equal to {self._place(low)}"
        first = file_position(self.observed, low, min(self._spread, 10 * (high - low)))
        return f"{values} between {first} and {self._place(high, 10 * (high - low))}"

    @property
    def _spread(self) -> float:
        quartiles = self.pool.totals.cumsum().searchsorted(self.pool.totals.sum() * np.r_[1, 3] / 4)
        return float(np.ptp(self.pool.high[quartiles]) or np.ptp(self.pool.high))

    def _place(self, value: float, spread: float = math.inf) -> str:
        written = file_position(self.observed, float(value), min(self._spread, spread))
        return formatting.amount(written, self.observed.unit)
