"""Signs that are written as letters, as DR and CR are, beside the number or in their own column."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.advice import Advice
from gofcore.checks import shown
from gofcore.errors import Question
from gofcore.io.names import says
from gofcore.io.values import units
from gofcore.io.values.bounds import parse_with_limits
from gofcore.io.values.numbers import Limits, Numbers
from gofcore.io.values.parsing import Convention
from gofcore.reading.doubts import codes
from gofcore.reading.doubts.subject import Subject
from gofcore.reading.roles import marks

_ACCOUNTS = ({"dr", "cr"}, {"db", "cr"}, {"debit", "credit"}, {"soll", "haben"})
# These letters are units or flags too, so they are signs only if every number has one.
_LETTERS = ({"d", "c"}, {"s", "h"}, {"n", "s"}, {"e", "w"})
_TAG = (
    r"(?i)^(?P<before>[dc]r\b)?\.? ?(?P<number>.*?\d[^a-z]*?) ?(?:\(?(?P<after>[a-z]{1,6})[.)]*)?$"
)


def signed(subject: Subject) -> Numbers:
    """Return the numbers with their signs, or ask which of two marks is the negative one."""
    numbers, name = subject.numbers, subject.name
    if found := _in_cells(subject):
        numbers, tags = found
    elif name := next((other for other in subject.others if _holds_signs(subject, other)), ""):
        tags = subject.table.columns[name].text
    else:
        return numbers
    known, spelt = codes.meanings(subject.options), [t for t in tags.unique().to_pylist() if t]
    cells = list({cell.lower(): cell for cell in spelt}.values())
    if subject.options.codes is not False and not any(cell.lower() in known for cell in cells):
        saying = partial(codes.saying, subject.options)
        choices = {f"{cell} is negative": saying([cell], "negative") for cell in cells}
        choices["Use the amounts without signs"] = saying(cells, "value")
        said = f"In {shown(name)}, {' and '.join(cells)} may give the amounts their signs."
        raise Question(Advice(f"{said} Which way?", choices))
    if not (negative := [cell for cell in spelt if known.get(cell.lower()) == "negative"]):
        return numbers
    is_negative = pc.is_in(tags, pa.array(negative)).to_numpy(zero_copy_only=False)
    values = np.where(is_negative, 0.0 - np.abs(numbers.values), numbers.values)
    note = f"The amounts marked {negative[0]} are negative."
    lower, upper, strict = numbers.ends
    mirrored = np.where(is_negative, -upper, lower), np.where(is_negative, -lower, upper)
    limits = numbers.limits and Limits(*mirrored, strict)
    return replace(numbers, values=values, limits=limits).noting(note)


def _in_cells(subject: Subject) -> tuple[Numbers, pa.Array] | None:
    numbers, column = subject.numbers, subject.column
    is_plain = column.numeric and not (numbers.problem or numbers.notes or column.has_words)
    if is_plain or column.time or column.written is None:
        return None
    if not _are_signs(_split(column.first(2000).text)[1], is_refused=bool(numbers.problem)):
        return None
    text, tags = _split(column.text)
    read = subject.table.detected
    bare = parse_with_limits(text, Convention(subject.options.decimal, delimiter=read.delimiter))
    return bare, tags


def _split(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    before, number, after = pc.extract_regex(cells, _TAG).flatten()
    return pc.coalesce(number, cells), pc.binary_join_element_wise(before, after, "").fill_null("")


def _are_signs(tags: pa.Array, *, is_refused: bool) -> bool:
    spelt = set(tags.unique().to_pylist()) - {""}
    found = {tag.lower() for tag in spelt}
    if found in _ACCOUNTS or found in ({"dr"}, {"cr"}):
        return True
    are_unknown = len(found) == 2 and not any(map(units.meanings, spelt))
    return is_refused and (found in _LETTERS or are_unknown)


def _holds_signs(subject: Subject, name: str) -> bool:
    column = subject.table.columns[name]
    is_coded = not column.numeric and subject.numbers.limits is None and marks.levels(column)
    if not is_coded or says(name, "method|payment|card"):
        return False
    cells = column.text.filter(subject.used).unique().to_pylist()
    found = {cell.lower().strip("().") for cell in cells} - {""}
    is_named = found in _LETTERS[:2] and says(name, "d ?c|c ?d|s ?h|[dc]r|debit|soll|sign")
    return (found in _ACCOUNTS or is_named) and not (subject.numbers.values < 0).any()
