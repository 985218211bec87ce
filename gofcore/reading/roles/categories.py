"""Columns of labels, and the columns that count them or state their expected shares."""

import re
from dataclasses import replace

import numpy as np

from gofcore import limits
from gofcore.advice import Advice
from gofcore.checks import shown
from gofcore.io.names import has_label_name, is_just, says
from gofcore.io.values.spelling import Kind, is_blank
from gofcore.reading.roles import naming, tables
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.roles.facts import Facts

_PROBED, _MOST_COLUMNS = 5_000, 40
# A longer list of names with a count each is more often a sample of counts, one for each site.
_MOST_LISTED, _MOST_ASKED = 30, 12
_COUNTED = rf"{naming.COUNT}|observed|obs|o|seen|actual"
_REMARKS = r"remarks?|notes?|comments?"
_STATED = (
    r"expected|exp|e|theoretical|theory|hypothesi[sz]ed|stated|claimed|null|ratio|probability|p"
)


def word_columns(facts: Facts) -> list[str]:
    """Return the columns of words that repeat, or that a column counts."""
    found = (name for name in list(facts.columns)[:_MOST_COLUMNS] if _has_words(facts, name))
    return [name for name in found if _repeats(facts, name) or _amounts(facts, name, Asked())]


def as_labels(facts: Facts, value: str, asked: Asked) -> Roles | None:
    """Return the roles if the column is taken as labels."""
    if not (asked.labels or (asked.labels is None and _has_words(facts, value))):
        return None
    found, amounts = Roles(value, asked.counts or None, labels=True), _amounts(facts, value, asked)
    named = [name for name in amounts if says(name, naming.COUNT_WORD)]
    counts = named or amounts * (not _repeats(facts, value))
    if asked.counts is None and counts:
        found = replace(found, counts=counts[0], rivals=tuple(counts) * (len(counts) > 1))
    if not (asked.labels or found.counts or _repeats(facts, value)):
        return None
    stated = (n for n in facts.numeric if _states(n) and n not in (value, found.counts))
    return replace(found, stated=next(stated, None) if found.counts else None)


def default(facts: Facts, asked: Asked, groups: str | None) -> str | None:
    """Return the column of labels that the table is about, if it has no measurement."""
    free = [n for n in list(facts.columns)[:_MOST_COLUMNS] if n not in {groups, *asked.taken}]
    words = [name for name in free if _has_words(facts, name)]
    if asked.labels is not None:
        return next(iter(words or free), None) if asked.labels else None
    numbers = [name for name in free if name in facts.doubts]
    if all(_is_index(facts, name) or (asked.counts and _is_derived(name)) for name in numbers):
        return next((name for name in words if asked.counts or _repeats(facts, name)), None)
    if asked.counts is None and (pair := _tally(facts, asked)):
        is_short = len(facts.values(pair[1])) < limits.MIN_VALUES
        is_stated = any(map(_states, facts.numeric))
        if pair[0] != groups and (is_short or is_stated or is_just(pair[1], _COUNTED)):
            return pair[0]
    return None


def doubt(facts: Facts, asked: Asked) -> Advice | None:
    """Ask about a short list of words beside whole numbers, such as day and births."""
    if (asked.labels, asked.counts) != (None, None) or not (pair := _tally(facts, asked)):
        return None
    words, counts = pair
    is_counted = says(counts, rf"{naming.COUNT_WORD}|total|\w+[^su]s")
    if len(facts.values(counts)) > _MOST_ASKED or not is_counted or says(counts, naming.DURATION):
        return None
    return Advice(
        f"{shown(counts)} may say how often each {shown(words)} occurred. Are those shares to be "
        "tested, or the distribution of the numbers themselves?",
        {
            f"The shares of each {words}": {"column": words, "counts": counts},
            "The numbers are the data": {"column": counts, "counts": False},
        },
    )


def _tally(facts: Facts, asked: Asked) -> tuple[str, str] | None:
    """Return the two columns of a short table that lists words, each with a whole number."""
    texts = (n for n in facts.columns if n not in facts.numeric and not says(n, _REMARKS))
    words = [n for n in texts if len(set(_cells(facts, n))) > 1]
    numbers = [n for n in facts.numeric if not (_is_derived(n) or _is_index(facts, n))]
    if len(words) != 1 or len(numbers) != 1 or len(facts.values(numbers[0])) > _MOST_LISTED:
        return None
    if asked.given or not _has_words(facts, words[0]):
        return None
    # Words with numbers in them are identifiers such as S01, or classes that could not be read.
    cells = _cells(facts, words[0])
    is_plain = 2 * sum(bool(re.search(r"\d", cell)) for cell in cells) <= len(cells)
    is_list = len(set(cells)) == len(cells) and (is_plain or any(map(_states, facts.numeric)))
    is_tally = is_list and numbers == _amounts(facts, words[0], asked)
    return (words[0], numbers[0]) if is_tally else None


def _amounts(facts: Facts, value: str, asked: Asked) -> list[str]:
    """Return the columns of whole numbers that could count the labels."""
    free = (n for n in facts.numeric[:_MOST_COLUMNS] if n not in {value, *asked.taken})
    plain = {n: facts.values(n) for n in free if not (_is_derived(n) or _is_index(facts, n))}
    return [n for n, values in plain.items() if tables.are_whole(values) and not (values < 0).any()]


def _states(name: str) -> bool:
    return says(name, _STATED)


def _is_derived(name: str) -> bool:
    return _states(name) or says(name, f"{naming.SHARE}|{naming.CUMULATIVE}")


def _is_index(facts: Facts, name: str) -> bool:
    values = facts.values(name)
    is_named = has_label_name(name) and len(np.unique(values)) == len(values)
    counts_up = len(values) > 3 and bool((np.diff(values) == 1).all())
    return (is_named or counts_up) and not says(name, _COUNTED)


def _cells(facts: Facts, name: str) -> list[str]:
    cells = facts.columns[name].first(_PROBED).text.to_pylist()
    blank = set(filter(is_blank, set(cells)))
    return [cell for cell in cells if cell not in blank]


def _repeats(facts: Facts, name: str) -> bool:
    cells = _cells(facts, name)
    return len(set(cells)) > 1 and 4 * len(set(cells)) <= 3 * len(cells)


def _has_words(facts: Facts, name: str) -> bool:
    """True for words. Text that begins with digits is more often numbers that were misread."""
    column = facts.columns[name]
    if column.numeric or column.time or not (cells := set(_cells(facts, name))):
        return False
    is_text = column.first(_PROBED).numbers.kinds != Kind.NUMBER
    is_coded = column.parsed is not None and not column.has_words
    words = sum(not re.match(r"\W*\d", cell) for cell in cells)
    return 2 * words > len(cells) and (is_coded or bool(is_text.all()))
