"""A column of numbers, with where it came from."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks
from gofcore.advice import spelt
from gofcore.arrays import Flags, Floats, Ints
from gofcore.errors import GofError
from gofcore.printing import printable
from gofcore.recording.given.covariates import Covariates
from gofcore.recording.grid import Grid

ROUNDINGS = ("nearest", "down", "up")
_NOTHING_LEFT_OUT = pd.DataFrame({"row": [], "cell": [], "reason": []})


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """Values in row order. It is accepted wherever an array is.

    Attributes
    ----------
    values : ndarray
        For a censored row, its one limit or the middle of its two. That only stands in for it.
    name, unit : str
        The column's name, and its unit if the file gave one apart from the name.
    notes : tuple of str
        What was skipped or assumed in reading.
    rows : ndarray or None
        Each value's row in the file.
    ordered : bool
        False where the order says nothing about how the values arose, as in a frequency table.
    left_out : DataFrame
        The row, cell and reason of everything that was left out.
    recorded : ndarray or None
        If `values` are logarithms, the values as recorded, which show the rounding.
    lower, upper : ndarray or None
        If any row is censored, each row's limits: equal where it was seen, infinite if open.
    strict : ndarray or None
        The rows whose limits are no possible values themselves, as in "more than 5".
    truncated : (ndarray, ndarray) or None
        For each row, the range of true values outside which it would not be in the data.
    filtered : (float, float)
        The range of recorded values that a filter let through, with both ends.
    rounding : {"nearest", "down", "up"}
    warnings : tuple of str
        What may have been misread.
    shown_grid : Grid or None
        The rounding that the cells of a file show, where the values alone would not.
    covariates : Covariates or None
        The rows' other columns, and the terms that a model is given.
    dependence : {"auto", "independent", "serial"}
        Whether an analysis allows for serial dependence; by default, where the rows show it.
    rounding_stated : bool
        Whether the user gave the `rounding`. If not, a verdict allows for the others too.
    column, where
        The file's column by its exact name, or None for an array; and the filter on its rows.
    labels : tuple of str
        If the data are labels, their names. Each of the `values` is then a place among these.
    stated : tuple of float
        The labels' expected shares or counts, if the file states them.
    unseen : tuple of float
        The numbers that a frequency table lists with a count of 0.
    """

    values: Floats
    name: str = "value"
    notes: tuple[str, ...] = ()
    rows: Ints | None = None
    unit: str = ""
    ordered: bool = True
    left_out: pd.DataFrame = field(default_factory=_NOTHING_LEFT_OUT.copy)
    recorded: Floats | None = None
    lower: Floats | None = None
    upper: Floats | None = None
    strict: Flags | None = None
    truncated: tuple[Floats, Floats] | None = None
    filtered: tuple[float, float] = (-np.inf, np.inf)
    rounding: str = "nearest"
    warnings: tuple[str, ...] = ()
    shown_grid: Grid | None = None
    covariates: Covariates | None = None
    dependence: str = "auto"
    rounding_stated: bool = False
    column: str | None = None
    where: tuple[tuple[str, str, Any], ...] = ()
    labels: tuple[str, ...] = ()
    stated: tuple[float, ...] = ()
    unseen: tuple[float, ...] = ()

    @property
    def limits(self) -> tuple[Floats, Floats]:
        """The limits between which each value lies."""
        if self.lower is None or self.upper is None:
            return self.values, self.values
        return self.lower, self.upper

    @property
    def n_censored(self) -> int:
        """The number of rows that are known only by their limits."""
        return int(np.count_nonzero(np.less(*self.limits)))

    @property
    def least_counts(self) -> Floats:
        """For counts, the least that each row can be."""
        return np.where(np.isinf(self.limits[0]), 0.0, self.limits[0])

    def row_number(self, index: Any) -> int:
        """Return the number by which a message names the row of a value."""
        return int(index + 1 if self.rows is None else self.rows[index])

    def noting(self, *notes: str) -> "Sample":
        """Return the sample with these notes too."""
        return replace(self, notes=(*self.notes, *notes))

    def between(self, lower: Floats, upper: Floats, strict: Flags | None = None) -> "Sample":
        """Return the sample with these limits in place of its values. NaN is an open end."""
        lower = np.where(np.isnan(lower), -np.inf, lower)
        upper = np.where(np.isnan(upper), np.inf, upper)
        if (lower == upper).all():
            return replace(self, values=lower, lower=None, upper=None, strict=None)
        return replace(
            self, values=stand_ins(lower, upper), lower=lower, upper=upper, strict=strict
        )

    def take(self, indices: Ints) -> "Sample":
        """Return the sample of these rows, which may repeat."""
        names = ("values", "recorded", "lower", "upper", "strict")
        parts = {name: part[indices] for name in names if (part := getattr(self, name)) is not None}
        return replace(
            self,
            rows=indices + 1 if self.rows is None else self.rows[indices],
            truncated=self.truncated and (self.truncated[0][indices], self.truncated[1][indices]),
            covariates=self.covariates and self.covariates.take(indices),
            **parts,
        )

    def counted(self, counts: Ints) -> "Sample":
        """Return the sample in which each row occurs so many times."""
        rows = self.take(np.repeat(np.arange(len(self)), counts))
        return replace(rows, ordered=False, unseen=tuple(self.values[counts == 0].tolist()))

    def logarithm(self) -> "Sample":
        """Return the sample of natural logarithms."""
        wrong = np.flatnonzero(self.values <= 0)
        if len(wrong):
            raise GofError(
                f"Logarithms need values above 0, but {len(wrong):,} in {checks.shown(self.name)} "
                f"{'is' if len(wrong) == 1 else 'are'} not, such as {self.values[wrong[0]]:g} in "
                f"row {self.row_number(wrong[0])}. Turn off the log transform, or filter those "
                "rows out."
            )
        logs = replace(
            self,
            values=np.log(self.values),
            name=f"log({self.name})",
            notes=(*self.notes, "The values are natural logarithms."),
            unit="",
            recorded=self.values,
            truncated=self.truncated and (_log(self.truncated[0]), _log(self.truncated[1])),
            filtered=(float(_log(self.filtered[0])), float(_log(self.filtered[1]))),
        )
        lower, upper = map(_log, self.limits)
        return logs.between(lower, upper, self.strict) if self.n_censored else logs

    def differences(self) -> "Sample":
        """Return the changes from each row to the next, which a random walk is made of."""
        if self.n_censored or self.truncated or np.isfinite(self.filtered).any():
            raise GofError("Differences need every value in turn: none censored, and none cut off.")
        if not self.ordered:
            raise GofError("These values have no order, so they have no differences.")
        # Subtraction leaves round-off of the values' size, which would hide their rounding.
        digits = 13 - int(np.ceil(np.log10(np.abs(self.values).max(initial=0) or 1)))
        return replace(
            self.take(np.arange(1, len(self))),
            values=np.diff(self.values).round(min(digits, 300)),
            name=f"change in {self.name}",
            notes=(*self.notes, "The values are the changes from each row to the next."),
            recorded=None,
            shown_grid=None,
            rounding="nearest",
            rounding_stated=True,
            column=None,
        )

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        censored = f", {self.n_censored:,} censored" if self.n_censored else ""
        censored += f", {len(self.labels):,} labels" * bool(self.labels)
        lines = [*map(spelt, self.notes), *(f"Warning: {spelt(each)}" for each in self.warnings)]
        return printable("\n".join([f"Sample({self.name!r}, n={len(self):,}{censored})", *lines]))


@np.errstate(invalid="ignore")
def stand_ins(lower: Floats, upper: Floats) -> Floats:
    """Return a finite point for each interval: its middle, or its one limit."""
    middle = np.where(lower == upper, lower, lower / 2 + upper / 2)
    return np.where(np.isinf(lower), upper, np.where(np.isinf(upper), lower, middle))


@np.errstate(divide="ignore")
def _log(limit: Floats | float) -> Floats:
    return np.log(np.maximum(limit, 0.0))
