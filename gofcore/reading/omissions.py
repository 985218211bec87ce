"""The record of cells and rows that were left out, and the refusal of a whole column."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gofcore import checks, formatting
from gofcore.advice import Advice, remedies_of
from gofcore.arrays import Ints
from gofcore.errors import GofError, Question
from gofcore.io import names
from gofcore.io.values.numbers import Numbers
from gofcore.io.values.spelling import REASONS, Kind

_LONGEST = 200
_ROWS_NAMED = 8


def omissions(rows: Any, cells: Any, reason: Any) -> pd.DataFrame:
    """Tabulate what was left out: its row in the file, its text, and one reason or one each."""
    reasons = pa.repeat(reason, len(rows)) if isinstance(reason, str) else reason
    columns = {
        "row": np.asarray(rows, dtype=np.int64),
        "cell": pc.utf8_slice_codeunits(pa.array(cells, pa.string()), 0, _LONGEST),
        "reason": pa.array(reasons, pa.string()),
    }
    return pa.table(columns).to_pandas()


def by_row(*lists: pd.DataFrame) -> pd.DataFrame:
    """Join tables of omissions."""
    return pd.concat(lists).sort_values("row", kind="stable", ignore_index=True)


def rows_phrase(rows: Ints) -> str:
    """Name rows in a sentence: row 4; rows 4, 9 and 12; rows 1, 2, ... and 30 more."""
    shown = [str(row) for row in rows[:_ROWS_NAMED]]
    if len(rows) > _ROWS_NAMED:
        shown.append(f"{len(rows) - _ROWS_NAMED:,} more")
    return f"{'row' if len(rows) == 1 else 'rows'} {formatting.listing(shown, len(shown))}"


def left_out_notes(left_out: pd.DataFrame) -> list[str]:
    """Write one note for each reason."""
    gaps = [REASONS[kind] for kind in (Kind.EMPTY, Kind.MISSING, Kind.ERROR)]
    notes = []
    for reason, group in left_out.groupby(left_out["reason"].replace(gaps, "missing"), sort=False):
        cells = "cell that is" if len(group) == 1 else "cells that are"
        what = f"{len(group):,} {cells} {reason}"
        if reason == "missing":
            what = f"{len(group):,} missing {'cell' if len(group) == 1 else 'cells'}"
        examples = [cell for cell in group["cell"][:100].unique() if cell][:3]
        such = f" ({names.listed(examples)})" if examples else ""
        bias = " This biases the fit." if reason == REASONS[Kind.CENSORED] else ""
        notes.append(f"Left out {what}{such}: {rows_phrase(group['row'].to_numpy())}.{bias}")
    return notes


def sound(numbers: Numbers, name: str) -> Numbers:
    """Return the numbers of the column `name`, or raise their problem."""
    if numbers.problem:
        text = f"In column {checks.shown(name)}, {numbers.problem}."
        raise refusal(Advice(text, remedies_of(numbers.problem)))
    return numbers


def refusal(advice: Advice) -> GofError:
    """Return a question if there are readings to choose from."""
    return Question(advice) if len(advice.remedies) > 1 else GofError(advice)
