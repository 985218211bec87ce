"""Anything that a user passes as data, to a sample that the methods can work on."""

import os
from collections.abc import Iterator, Sized
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting, limits
from gofcore.arrays import Flags, Floats
from gofcore.errors import GofError
from gofcore.recording.detection.decimals import ROUND_OFF
from gofcore.recording.labels import has_labels, name_of, no_numbers
from gofcore.recording.sample import Sample
from gofcore.recording.tallies import refuse_tally

LARGEST = 1e100
"""Squares and sums of values up to this size, and of spreads down to its inverse, are safe."""


def as_sample(x: Any, *, may_be_constant: bool = False) -> Sample:
    """Return `x` as a Sample of enough finite floats that vary, or say why it is none."""
    if has_labels(x):
        raise no_numbers(str(getattr(x, "name", None) or "value"))
    refuse_tally(x)
    x = from_scipy(x) or x
    sample = x if isinstance(x, Sample) else Sample(x, name_of(x))
    sample = replace(sample, values=as_floats(sample.values))
    values = sample.values
    subject = "The sample" if sample.name == "value" else f"Column {checks.shown(sample.name)}"
    if not np.isfinite(values).all():
        wrong = ~np.isfinite(values)
        raise GofError(
            f"{subject} has {wrong.sum():,} missing or infinite "
            f"{'value' if wrong.sum() == 1 else 'values'} ({_first_of(sample, wrong)}). "
            "Leave them out first."
        )
    check_limits(sample)
    if len(values) < limits.MIN_VALUES:
        raise GofError(
            f"{subject} has too few values: {len(values)}, and at least {limits.MIN_VALUES} are "
            "needed. Choose another column, or add rows."
        )
    low, high = float(values.min()), float(values.max())
    if max(-low, high) > LARGEST:
        raise GofError(
            f"{subject} has values too large to compute with "
            f"({_first_of(sample, np.abs(values) > LARGEST)}); the limit is {LARGEST:g}. "
            "Change the unit, or take logarithms."
        )
    if low == high and may_be_constant:
        return sample
    if low == high and sample.n_censored:
        raise GofError(
            f"{subject} is censored at the one place {formatting.number(low, 12)}, and has no "
            "other value. That says nothing of a distribution's shape. Add values that were seen."
        )
    if high - low <= ROUND_OFF * max(-low, high):
        raise GofError(
            f"{subject} is constant: all {len(values):,} values are {formatting.number(low, 12)}. "
            "A distribution needs values that vary; choose another column."
        )
    if high - low < 1 / LARGEST:
        raise GofError(
            f"{subject} varies by only {high - low:.3g}, too little to compute with. "
            "Multiply the values by a large number first."
        )
    return sample


def from_scipy(x: Any) -> Sample | None:
    """Convert scipy's CensoredData, which has no public way to its values; None for all else."""
    if not hasattr(x, "num_censored"):
        return None
    lower = np.concatenate([x._uncensored, x._left - np.inf, x._right, x._interval[:, 0]])
    upper = np.concatenate([x._uncensored, x._left, x._right + np.inf, x._interval[:, 1]])
    return Sample(lower, ordered=False).between(lower, upper, strict=upper == np.inf)


def check_limits(sample: Sample) -> None:
    """Refuse limits that contradict each other, or the truncation."""
    lower, upper = sample.limits

    def refuse(wrong: Flags, fault: str, way_out: str) -> None:
        if wrong.any():
            index, others = int(wrong.argmax()), int(wrong.sum()) - 1
            found = " to ".join(dict.fromkeys(f"{end[index]:.10g}" for end in (lower, upper)))
            more = f", and so {'does' if others == 1 else 'do'} {others:,} more" * (others > 0)
            raise GofError(f"Row {sample.row_number(index)} ({found}) {fault}{more}. {way_out}")

    refuse(lower > upper, "has its lower limit above its upper", "Are the two swapped?")
    unbounded = (lower == -np.inf) & (upper == np.inf)
    refuse(unbounded, "has no limit on either side", "Such rows say nothing: leave them out.")
    if sample.truncated is not None:
        first, last = sample.truncated
        refuse(first >= last, "has a truncation that ends before it starts", "Give (low, high).")
        # A rounded value may be written down just outside the range that its true value is in.
        gaps = np.diff(np.unique(sample.values[lower == upper]))
        slack = (gaps.min() if len(gaps) else 0.0) * (0.5 if sample.rounding == "nearest" else 1.0)
        refuse(
            (upper < first - slack) | (lower > last + slack),
            "lies outside its truncation",
            "Truncation is the range that a row must be in to appear at all. Correct the range or "
            "the row; if the value is only known to lie beyond a limit, it is censored instead.",
        )


def _first_of(sample: Sample, marked: Flags) -> str:
    """Name the first marked value and its row."""
    index = int(marked.argmax())
    first = "first " if marked.sum() > 1 else ""
    return f"{first}{sample.values[index]:.10g} in row {sample.row_number(index)}"


def as_floats(x: Any) -> Floats:
    if isinstance(x, str | bytes | os.PathLike):
        raise GofError("The data must be numbers, not text or a path. Use read_sample for a file.")
    if isinstance(x, Iterator):
        x = list(islice(x, limits.MAX_VALUES + 1))
    try:
        if isinstance(x, Sized) and getattr(x, "ndim", None) != 0 and len(x) > limits.MAX_VALUES:
            raise too_many_values()
        array = np.asarray(x)
        if array.ndim != 1:
            form = f"shape {array.shape}" if array.ndim else f"a single {type(x).__name__}"
            raise GofError(f"The data must be one-dimensional; got {form}. Pass one column.")
        if array.dtype.kind in "cmMV":
            raise GofError(f"The data must be real numbers; got {array.dtype}. Convert them first.")
        if array.dtype.kind == "O":
            array = np.array([np.nan if v is None or v is pd.NA else float(v) for v in array])
        with np.errstate(over="ignore"):
            values = array.astype(np.float64, copy=False)
    except GofError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise GofError(
            f"The data must be one column of numbers ({str(error)[:100]}). "
            "For numbers written as text, use read_sample."
        ) from None
    return np.where(np.ma.getmaskarray(x), np.nan, values) if np.ma.isMaskedArray(x) else values


def too_many_values() -> GofError:
    """Return the refusal of a sample past the limit."""
    return GofError(
        f"There are more than {limits.MAX_VALUES:,} values, which is the limit. "
        "Analyse a random sample of them."
    )
