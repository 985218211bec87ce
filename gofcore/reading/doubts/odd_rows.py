"""Rows about the measurement, such as its nominal value and its limits, among those measured."""

import re
from collections import Counter

import numpy as np

from gofcore.advice import Advice
from gofcore.arrays import Ints
from gofcore.checks import shown
from gofcore.errors import Question
from gofcore.io import names
from gofcore.io.times.forms import is_time
from gofcore.reading.doubts.subject import Subject
from gofcore.reading.omissions import rows_phrase

_MOST = 8
_NAMED = (
    r"nom(inal)?|target|[ul][sct]l|(upper|lower) (spec\w*|tol\w*|limit)|tol(erance)?|spec\w* limit|"
    r"soll\w*|nenn\w*|[ou]tg"
)


def find(subject: Subject) -> tuple[Ints, str]:
    """Return the rows at either end that are no observations, and a note; or ask about them."""
    table, filled = subject.table, np.flatnonzero(np.isfinite(subject.numbers.values))
    looked_at = np.union1d(filled[:300], filled[-300:])
    labelling = [name for name in subject.others if table.columns[name].has_words][:3]
    for name in labelling if subject.options.summaries != "keep" and len(filled) > 7 else ():
        text = table.columns[name].take(looked_at).text.to_pylist()
        text = ["" if table.columns[name].time and is_time(cell) else cell for cell in text]
        cells = dict(zip(looked_at.tolist(), text, strict=True))
        rows = np.array([row for row in _unlike(cells) if subject.is_exact[row]], dtype=np.int64)
        if not len(rows):
            continue
        labels, values = [cells[row] for row in rows], subject.numbers.values
        rest = np.delete(values, rows)[np.delete(subject.is_exact, rows)]
        seen = f"{rows_phrase(table.rows[rows])} ({names.listed(labels)})"
        keep = {"They are observations": {"summaries": "keep"}}
        if subject.options.summaries or any(names.says(label, _NAMED) for label in labels):
            return rows, Advice(f"Left out {seen}: about the measurement, not observations.", keep)
        # One value in so many is the largest by chance, so these must clear the rest.
        margin = 0.1 * np.ptp(rest) if len(rest) > 4 else np.inf
        low, high = rest.min(initial=np.inf) - margin, rest.max(initial=-np.inf) + margin
        outside = (values[rows] < low) | (values[rows] > high)
        are_numbered = len(set(labels)) > 1 and table.columns[name].numeric
        if outside.any() or are_numbered:
            question = (
                f"In {shown(name)}, the labels of {seen} are unlike all the others, as those of a "
                "nominal value and its limits would be. Are these rows observations?"
            )
            drop = {"They are about the measurement": {"summaries": "drop"}}
            raise Question(Advice(question, drop | keep))
    return np.array([], dtype=np.int64), ""


def _unlike(cells: dict[int, str]) -> list[int]:
    """Return the first and last rows with rare labels, where the other rows share theirs."""
    forms = {row: re.sub(r"\d+", "9", cell[:100]) for row, cell in cells.items()}
    counts, rows = Counter(forms.values()), list(cells)

    def run(ordered: list[int], *, by_name: bool) -> list[int]:
        def is_odd(row: int) -> bool:
            is_own = counts[forms[row]] <= 2 and bool(re.search(r"[^\W\d_]{2}", forms[row]))
            return is_own and (not by_name or names.is_just(cells[row], _NAMED))

        return ordered[: next((i for i, row in enumerate(ordered) if not is_odd(row)), len(rows))]

    ends = {*run(rows, by_name=False), *run(rows[::-1], by_name=False)}
    own = sum(counts[forms[row]] == 1 for row in rows if row not in ends)
    if len(ends) > min(_MOST, len(rows) // 3) or own > 0.02 * len(rows):
        # Where every row has a name of its own, only the names tell.
        ends = {*run(rows, by_name=True), *run(rows[::-1], by_name=True)}
    return sorted(ends)
