"""The evidence that rows are the classes of a frequency table, and that two columns are limits."""

import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from gofcore.arrays import Floats
from gofcore.io.names import has_label_name, is_just, says, words
from gofcore.io.values.numbers import Numbers
from gofcore.reading.roles import naming, patterns

MOST_CLASSES = 1_000
_MOST_UNNAMED = 60
# Beside the counts, a frequency table may have shares, running sums and a nameless index.
_DERIVED = re.compile(
    r"%|percent|pct|prozent|cum|kum|rel|share|prop|expected|^column 1$", re.IGNORECASE
)
_LIKE_A_CLASS = re.compile(
    r"(?<!\d)(?!(?:1[89]|20)\d\d\D)\d+[^\d-]{0,12}?(?: - |[-–—~]| to | bis | and )\D{0,12}\d|"
    r"[<>≤≥]|\d ?\+|\b(?:under|over|(?:less|more) than|or (?:more|less|fewer)|"
    r"none|zero|one|two|three|four|five|six|seven|eight|nine|ten|never|once|twice)\b",
    re.IGNORECASE,
)


def are_counts(column: Floats) -> bool:
    """True for whole numbers from 0 up that do not just number the rows."""
    counts = column[np.isfinite(column)]
    is_whole = bool((counts >= 0).all() and (counts == np.floor(counts)).all())
    return is_whole and len(counts) > 1 and (len(counts) < 4 or bool((np.diff(counts) != 1).any()))


def are_whole(column: Floats) -> bool:
    return bool((np.isnan(column) | (column == np.floor(column))).all())


def is_ordered(column: Floats) -> bool:
    """True if the numbers rise throughout, or fall."""
    values = column[~np.isnan(column)]
    before, after = values[:-1], values[1:]
    return len(values) > 1 and bool((after > before).all() or (after < before).all())


def has_intervals(numbers: Numbers) -> bool:
    """True if a good part of the cells are intervals such as 10-20, other than spans of years."""
    if numbers.limits is None:
        return False
    lower, upper, _ = numbers.limits
    closed = np.isfinite(lower) & np.isfinite(upper) & (lower < upper)
    is_common = 4 * closed.sum() >= np.isfinite(numbers.values).sum() > 0
    return bool(is_common) and not spans_years(numbers)


def spans_years(numbers: Numbers) -> bool:
    """True for cells such as 2019-2020."""
    if numbers.limits is None:
        return False
    lower, upper, _ = numbers.limits
    closed = np.isfinite(lower) & np.isfinite(upper) & (lower < upper)
    return bool(closed.any()) and patterns.are_years(lower[closed])


def lists_classes(name: str, numbers: Numbers) -> bool:
    """True if the cells or the name show that each row is one class, whatever stands beside it."""
    places = numbers.places
    if len(places) > MOST_CLASSES:
        return False
    present = places[~np.isnan(places)]
    lower, upper, _ = numbers.ends
    if has_intervals(numbers):
        # A slip makes two classes overlap, but of codes such as 12-345 nearly all do.
        order = np.argsort(places)[: len(present)]
        overlaps = lower[order[1:]] < upper[order[:-1]]
        return len(np.unique(present)) == len(present) > 1 and bool(overlaps.mean() <= 0.5)
    if not is_ordered(places) or len(present) < 3 or spans_years(numbers):
        return False
    if numbers.limits is None:
        return says(name, naming.MIDPOINT) or is_just(name, r"bins?")
    # A sorted sample may start with <0.5 too, but it does not go on in equal steps.
    seen = lower[lower == upper]
    return bool(np.isnan(lower[-1]) and upper[-1] == np.inf) or (
        len(seen) < 3 or (len(seen) <= _MOST_UNNAMED and patterns.is_regular(seen))
    )


def counts_of_classes(others: Mapping[str, Floats]) -> list[str]:
    """Return the columns that could count evident classes; just one if its name singles it out."""
    plain = [
        name
        for name, column in others.items()
        if not says(name, f"{naming.SHARE}|{naming.CUMULATIVE}|expected|{naming.MIDPOINT}|width")
        and (are_counts(column) or is_just(name, naming.COUNT))
    ]
    named = [name for name in plain if is_just(name, naming.COUNT)]
    worded = [name for name in plain if says(name, naming.COUNT_WORD)]
    return named or worded or [name for name in plain if not has_label_name(name)] or plain


def are_shares(name: str, column: Floats) -> bool:
    """True for shares or running sums, which a table may give in place of its counts."""
    total = float(np.nansum(column.clip(-1e150, 1e150)))
    is_whole = abs(total - 1) < 0.011 or abs(total - 100) < 1.1
    return is_whole or says(name, f"{naming.SHARE}|{naming.CUMULATIVE}")


def without_derived(columns: Mapping[str, Floats]) -> dict[str, Floats]:
    """Leave out the columns that are the shares or the running totals of a column of counts."""
    if not 2 <= len(columns) <= 5 or len(next(iter(columns.values()))) > MOST_CLASSES:
        return dict(columns)
    kept = {name: np.nan_to_num(column).clip(0, 1e100) for name, column in columns.items()}
    for name, counts in list(kept.items()):
        if name in kept and are_counts(counts) and counts.any() and not says(name, naming.SHARE):
            shapes = np.array([counts / counts.max(), np.cumsum(counts) / counts.sum()])
            for other in [each for each in kept if each != name and kept[each].any()]:
                if np.abs(shapes - kept[other] / kept[other].max()).max(axis=1).min() < 0.01:
                    del kept[other]
    return {name: columns[name] for name in kept}


def _indexes(name: str, values: Floats) -> bool:
    return has_label_name(name) or patterns.are_years(values) or patterns.is_time(name)


def is_unsorted_table(name: str, values: Floats, counts: Floats) -> bool:
    """True for distinct values beside counts from 1 up, as a tally ranked by count has them."""
    is_distinct = 3 <= len(values) <= MOST_CLASSES and len(np.unique(values)) == len(values)
    is_tally = is_distinct and are_counts(counts) and 1 <= counts.min() < counts.max()
    if not is_tally or _indexes(name, values):
        return False
    # Values repeat only on a coarse grid. Means beside the sizes of their groups lie on none.
    gaps = np.diff(np.sort(values.clip(-1e150, 1e150)))
    return bool(np.median(gaps) < 1.5 * gaps.min())


def beside_values(name: str, columns: Mapping[str, Floats]) -> str | None:
    """Return the one column that could count the plain numbers in `name`."""
    others = [other for other in columns if other != name and not _DERIVED.search(other)]
    if len(others) != 1:
        return None
    both = np.isfinite(columns[name]) & np.isfinite(columns[others[0]])
    values, counts = columns[name][both], columns[others[0]][both]
    if _indexes(name, values) or not is_ordered(values) or not are_counts(counts):
        return None
    return others[0] if counts.min() < counts.max() and (np.diff(counts) != 1).any() else None


def stand_alone(name: str, values: Floats, others: Iterable[str]) -> bool:
    """True for a short column of whole numbers with no measurement beside it."""
    is_alone = all(_DERIVED.search(other) for other in others) and not has_label_name(name)
    return 3 <= len(values) <= _MOST_UNNAMED and is_alone and are_counts(values)


def name_classes(cells: list[str], counts: str) -> bool:
    """True if cells that could not be read as numbers seem to list the classes of a table."""
    if len(set(cells)) < len(cells):
        return False
    like_classes = sum(bool(_LIKE_A_CLASS.search(cell[:100])) for cell in cells)
    is_named = is_just(counts, "frequency|häufigkeit") and len(cells) < 7
    return is_named or 2 * like_classes > len(cells)


def could_be_tally(name: str, values: Floats) -> bool:
    """True for a short run of values in equal steps, under a name that someone chose."""
    values = values[np.isfinite(values)]
    is_short = 3 <= len(values) <= _MOST_UNNAMED
    steps = np.abs(np.diff(values.clip(-1e150, 1e150)))
    return is_short and np.isclose(steps, steps.min()).mean() > 0.5 and name != "column 1"


def has_one_peak(column: Floats) -> bool:
    """True if counts fall away from one peak to a thin tail, but for sampling noise."""
    counts = column[np.isfinite(column)]
    roots, peak = np.sqrt(counts), int(counts.argmax())
    # The root of a Poisson count has a standard deviation of 1/2.
    rises = np.concatenate([np.diff(roots[peak:]), np.diff(roots[peak::-1])])
    # A rise throughout is a response to a dose, more often than a tail.
    thin = counts[-1] if peak == len(counts) - 1 else min(counts[0], counts[-1])
    return bool(rises.max() < 1.5 and thin <= 0.2 * counts[peak] and counts[peak] >= 10)


def could_be_counts(column: Floats) -> bool:
    """False for a series that grows throughout, or is long and stays near its level."""
    counts = column[np.isfinite(column)]
    if len(counts) > 5 and (np.diff(counts) > 0).all():
        return False
    return len(counts) <= 15 or bool(min(counts[0], counts[-1]) < 0.4 * np.median(counts) + 1)


def named_pairs(names: list[str]) -> Iterator[tuple[str, str, bool]]:
    """Yield names that differ as lower and upper do, and whether they plainly speak of limits."""
    spelt = {(*words(name), *re.findall(r"[0-9]+", name)): name for name in names}
    for parts, name in spelt.items():
        for low, high in (*naming.LIMIT_PAIRS, *naming.RANGE_PAIRS):
            if low in parts and (other := spelt.get(tuple(high if p == low else p for p in parts))):
                yield name, other, (low, high) in naming.LIMIT_PAIRS


def form_classes(lower: Floats, upper: Floats) -> bool:
    """True if most rows start where the one before them ends, or a unit later."""
    if not 3 <= len(lower) <= MOST_CLASSES:
        return False
    order = np.argsort(np.nan_to_num(lower, nan=-np.inf), kind="stable")
    lower, upper = lower[order].clip(-1e150, 1e150), upper[order].clip(-1e150, 1e150)
    gaps, widths = lower[1:] - upper[:-1], np.fmax(np.diff(lower), (upper - lower)[:-1])
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    meets = np.isclose(gaps, usual) & (gaps >= 0) & (gaps <= 1) & (gaps <= widths)
    return bool(meets.mean() > 0.6) and not patterns.are_years(lower[np.isfinite(lower)])
