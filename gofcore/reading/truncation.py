"""The range outside which a row would not be in the sample: as given, or as a filter makes it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gofcore.arrays import Flags, Floats
from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.io.values.spelling import Kind
from gofcore.reading import filtering
from gofcore.reading.censoring import LimitReader
from gofcore.reading.conditions import Condition
from gofcore.reading.roles.assignment import Asked, End
from gofcore.reading.table import Table
from gofcore.recording.sample import Sample
from gofcore.remarks import Proviso


def window(table: Table, asked: Asked, limit_in: LimitReader) -> tuple[Floats, Floats] | None:
    """Return each row's truncation. An empty cell is no limit."""
    if (ends := asked.truncated) == (None, None):
        return None
    return _end(table, ends[0], -np.inf, limit_in), _end(table, ends[1], np.inf, limit_in)


def describe(ends: tuple[End, End]) -> str:
    """Write the truncation for a note."""
    parts = [
        f"{side} {f'its {shown(end)}' if isinstance(end, str) else f'{end:.10g}'}"
        for side, end in zip(("below", "above"), ends, strict=True)
        if end is not None
    ]
    return f"Truncated: a value {' or '.join(parts)} would not be in the data."


def _end(table: Table, end: End, absent: float, limit_in: LimitReader) -> Floats:
    if not isinstance(end, str):
        return np.full(len(table.rows), absent if end is None else end)
    if table.columns[end].time == "instant":
        raise GofError(f"A truncation is in the values' unit, but {shown(end)} holds dates.")
    numbers = limit_in(end)
    wrong = ~np.isin(numbers.kinds, (Kind.NUMBER, Kind.EMPTY, Kind.MISSING, Kind.INFINITE))
    if wrong.any():
        place = int(wrong.argmax())
        raise GofError(
            f"A truncation must be a number, or empty for none, but {shown(end)} has "
            f"{shown(table.columns[end].text[place].as_py())} in row {table.rows[place]}."
        )
    return np.where(np.isnan(numbers.values), absent, numbers.values)


def filtered(
    sample: Sample, kept: Flags, wanted: Sequence[Condition], *, in_classes: bool
) -> Sample:
    """Keep the rows that pass conditions on the values themselves, and allow for the loss."""
    whole, sample = sample, sample.take(np.flatnonzero(kept))
    if not len(sample):
        return sample
    lost = whole.values[~kept]
    ranges = [condition for condition in wanted if condition[1] in filtering.ORDERS]
    others = [condition for condition in wanted if condition not in ranges]
    low, high = filtering.passed_range(ranges)
    gone = lost[(lost >= low) & (lost <= high)]
    is_hole = bool(others) and (in_classes or _leaves_a_hole(gone, sample.values))
    if is_hole and len(gone) and not in_classes:
        # Leaving out the least or the largest values, such as the zeros of counts, cuts off an end.
        below, above = gone[gone < sample.values.min()], gone[gone > sample.values.max()]
        ranges += [(sample.name, ">", below.max())] if len(below) else []
        ranges += [(sample.name, "<", above.min())] if len(above) else []
        others = others if len(below) + len(above) < len(gone) else []
    low, high = filtering.passed_range(ranges)
    lower, upper = sample.limits
    first, last = sample.truncated or (np.full(len(sample), end) for end in (-np.inf, np.inf))
    notes, warnings = [], []
    if ranges:
        notes.append("The filter cuts off the values, so the model is truncated there too.")
    if ranges and in_classes:
        first = np.maximum(first, lower.min() if low > -np.inf else low)
        last = np.minimum(last, upper.max() if high < np.inf else high)
        sample = replace(sample, truncated=(first, last))
    elif ranges:
        sample = replace(sample, filtered=(low, high))
        least = int(sample.values.argmin())
        if np.nextafter(lower[least], np.inf) == low < upper[least] < np.inf:
            # A trace passes a filter at 0, so the cut is there, and not at the edge of a cell.
            cut = np.maximum(first, lower[least]), last
            sample = replace(sample, filtered=(-np.inf, high), truncated=cut)
        crosses_low = (np.nextafter(lower, np.inf) < low).any() and (lost <= low).any()
        crosses_high = (np.nextafter(upper, -np.inf) > high).any() and (lost >= high).any()
        starts, stops = (end[~kept] for end in whole.limits)
        is_split = ((starts < low) & (low < stops) & np.isfinite(stops)).any()
        if crosses_low or crosses_high or is_split:
            text = (
                f"Some censored values may lie on either side of {filtering.describe(ranges)}, "
                "and no truncation describes such a filter, so the fit is biased."
            )
            warnings.append(Proviso(text))
    text = f"The filter {filtering.describe(others)} removes values that the model still expects"
    if others and is_hole:
        warnings.append(Proviso(f"{text}, so a true model may be rejected for that alone."))
    elif others and len(gone):
        notes.append(f"{text}: it is no truncation.")
    return replace(sample, warnings=(*sample.warnings, *warnings)).noting(*notes)


def _leaves_a_hole(lost: Floats, kept: Floats) -> bool:
    """True if the values removed are cells of a grid so coarse that the model would miss them."""
    values, counts = np.unique(kept, return_counts=True)
    if not len(lost) or len(values) < 2:
        return False
    gone = np.unique(lost)
    after = np.searchsorted(values, gone).clip(1, len(values) - 1)
    nearest = np.where(gone - values[after - 1] < values[after] - gone, after - 1, after)
    is_next = np.abs(values[nearest] - gone) < 1.5 * np.diff(values).min()
    return bool(counts[nearest[is_next]].sum() >= 10)
