"""Labels such as red and blue: values that have no order, of which only the counts matter."""

import calendar
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, limits
from gofcore.advice import Advice
from gofcore.arrays import Floats, Ints
from gofcore.errors import GofError
from gofcore.recording.base import Law, Sampler
from gofcore.recording.batch import Batch
from gofcore.recording.grid import EvenGrid
from gofcore.recording.sample import Sample
from gofcore.recording.tallies import is_tally

MOST_LABELS = 1_000
_PROBED, _PIT_SIZE = 1_000, 20
_CYCLES = [[n[:3].lower() for n in names] for names in (calendar.day_name, calendar.month_name)]


@dataclass(frozen=True)
class Labelled(EvenGrid):
    """The value i stands for the i-th of the `names`, and a sample is one row of their counts."""

    step: float = 1.0
    names: tuple[str, ...] = ()
    is_table = True

    @property
    def losses(self) -> tuple[str, ...]:
        return ()

    @property
    def summary(self) -> str:
        return f"each one of {len(self.names):,} labels"

    def pit_size(self, n: int) -> int:
        """χ² needs only the counts, so a replicate costs the same for any n."""
        return max(min(n, _PIT_SIZE), len(self.names))

    def counts(self, values: Floats) -> Ints:
        """Return how often each label occurs among one sample's values."""
        return np.bincount(values.astype(np.int64), minlength=len(self.names))

    def record(self, draws: Floats) -> Batch:
        return self._tables(np.array([self.counts(row) for row in draws]))

    def sampler(self, law: Law, theta: Floats, n: int) -> Sampler:
        through = law.cdf(np.arange(len(self.names), dtype=float)[None], theta)[0]
        return partial(self._draw_tables, np.diff(through, prepend=0).round(14), n)

    def _draw_tables(self, shares: Floats, n: int, rng: np.random.Generator, size: int) -> Batch:
        # Drawn from the rarest label up, so that a seed gives one p-value for every order.
        order = shares.argsort()
        counts = rng.multinomial(n, shares[order] / shares[order].sum(), size)
        return self._tables(counts[:, order.argsort()])

    def _tables(self, whole: Ints) -> Batch:
        values, n = np.arange(len(self.names), dtype=float)[None], int(whole[0].sum())
        term = Batch(values, whole.astype(float), self.bounds(values), total=n)
        return replace(term, terms=(term,), pit_size=self.pit_size(n))


def no_numbers(name: str, method: str = "This analysis") -> GofError:
    """Return the refusal of labels by a method that measures distances or uses an order."""
    subject = "the data" if name == "value" else f"the values of {checks.shown(name)}"
    text = (
        f"{method} needs numbers, but {subject} are taken as labels, which "
        "have no order and no distances. Test their shares, or choose another column or model."
    )
    return GofError(Advice(text, {"See the test of their shares": {"page": "overview"}}))


def name_of(x: Any) -> str:
    """Return the name of a Series; anything else is called "value"."""
    return str(x.name) if isinstance(x, pd.Series) and x.name is not None else "value"


def label_of(value: object) -> str:
    """Write a label. The number 1, the number 1.0 and the text "1" are one."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return str(value) if isinstance(value, int | np.integer) else f"{float(value) + 0:.15g}"
    return str(value).strip()


def in_order(names: Iterable[str]) -> list[str]:
    """Sort labels as people do: weekdays and months by the calendar, and 9 before 10."""
    names = list(names)
    for cycle in _CYCLES:
        if all(name[:3].lower() in cycle for name in names):
            return sorted(names, key=lambda name: cycle.index(name[:3].lower()))
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name.casefold()))


def has_labels(x: Any) -> bool:
    """Say whether data are words, or counts by word."""
    if isinstance(x, Sample):
        return bool(x.labels)
    if isinstance(x, Mapping) or is_tally(x):
        first = list(x.items())[:_PROBED]
        return all(isinstance(n, Real) for _, n in first) and _are_words([k for k, _ in first])
    is_column = isinstance(x, list | tuple) or getattr(x, "ndim", None) == 1
    is_typed = getattr(getattr(x, "dtype", None), "kind", "O") not in "OUT"
    return is_column and not is_typed and _are_words(list(getattr(x, "iloc", x)[:_PROBED]))


def _are_words(cells: list[Any]) -> bool:
    """Numbers that are written as text, with some slips among them, are no labels."""
    words = sum(isinstance(cell, str) and not re.match(r"\W*\d", cell) for cell in cells)
    return 2 * words > len(cells)


def as_labels(x: Any) -> Sample:
    """Return words, numbers or counts by label as a sample of labels."""
    if isinstance(x, Sample):
        return x if x.labels else _from_numbers(x)
    if isinstance(x, Mapping) or is_tally(x) or _has_counts_by_word(x):
        return _from_counts(x)
    try:
        column = pd.Series(x if hasattr(x, "ndim") or not isinstance(x, Iterable) else list(x))
        codes, found = pd.factorize(column)
    except (TypeError, ValueError):
        column = None
    if column is None or isinstance(x, str | bytes) or len(column) > limits.MAX_VALUES:
        raise GofError(
            f"Labels must be one column of at most {limits.MAX_VALUES:,}, or a dict of counts; got "
            f"{checks.shown(x)}. Use read_sample for a file or a table."
        )
    name = name_of(column)
    written = [label_of(each) for each in found]
    if (missing := np.flatnonzero(np.append(np.array(written, str) == "", True)[codes])).size:
        more = f", nor do {missing.size - 1:,} more" * (missing.size > 1)
        raise GofError(
            f"Row {missing[0] + 1} has no label{more}. Leave such rows out, or give them a label "
            "of their own."
        )
    if column.dtype.kind in "iuf":
        return _from_numbers(Sample(column.to_numpy(float), name))
    is_listed = isinstance(column.dtype, pd.CategoricalDtype)
    names = map(label_of, column.cat.categories) if is_listed else in_order(set(written))
    return recoded(Sample(codes.astype(float), name, labels=tuple(written)), dict.fromkeys(names))


def recoded(sample: Sample, names: Iterable[str]) -> Sample:
    """Return the sample with these labels, among which are all that occur."""
    places = {name: place for place, name in enumerate(checked_count(tuple(names), sample.name))}
    new = np.array([places.get(name, np.nan) for name in sample.labels], dtype=float)
    return replace(sample, values=new[sample.values.astype(np.int64)], labels=tuple(places))


def checked_count(names: tuple[str, ...], column: str) -> tuple[str, ...]:
    """Refuse more labels than a test of shares can take."""
    if len(names) > MOST_LABELS:
        raise GofError(
            f"{checks.shown(column)} has {len(names):,} different labels, and at most "
            f"{MOST_LABELS:,} can be tested. Merge some, or choose another column."
        )
    return names


def _has_counts_by_word(x: Any) -> bool:
    is_numbers = isinstance(x, pd.Series) and x.dtype.kind in "iuf"
    return is_numbers and x.index.is_unique and _are_words(list(x.index[:_PROBED]))


def _from_counts(counted: Any) -> Sample:
    names = checked_count(tuple(label_of(key) for key, _ in counted.items()), "value")
    counts = [
        checks.whole(f"The count of {checks.shown(name)}", count, 0, limits.MAX_VALUES)
        for name, (_, count) in zip(names, counted.items(), strict=True)
    ]
    checks.whole("The sum of the counts", sum(counts), 1, limits.MAX_VALUES)
    values = np.repeat(np.arange(len(names), dtype=float), counts)
    name = str(getattr(getattr(counted, "index", None), "name", None) or "value")
    return recoded(Sample(values, name, ordered=False, labels=names), dict.fromkeys(names))


def _from_numbers(sample: Sample) -> Sample:
    if sample.n_censored or sample.truncated:
        raise GofError("Censored or truncated values cannot be taken as labels. Choose a family.")
    numbers = np.union1d(sample.values, sample.unseen)
    names = checked_count(tuple(map(label_of, numbers)), sample.name)
    return replace(sample, values=numbers.searchsorted(sample.values).astype(float), labels=names)
