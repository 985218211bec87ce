"""The record of cells and rows that were left out."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gofcore import formatting
from gofcore.arrays import Floats, Ints
from gofcore.io import names
from gofcore.io.values.spelling import REASONS, Kind

_LONGEST = 200
_ROWS_NAMED = 8
_MISSING_CODES = (-9999.0, -999.0, -99.0, 999.0, 9999.0, 99999.0, -999.9, -9999.9, -99.9)


def omissions(rows: Any, cells: Any, reason: Any) -> pd.DataFrame:
    """Tabulate what was left out: its row in the file, its text, and one reason or one each."""
    reasons = pa.repeat(reason, len(rows)) if isinstance(reason, str) else reason
    columns = {
        "row": np.asarray(rows, dtype=np.int64),
        "cell": pc.utf8_slice_codeunits(pa.array(cells, pa.string()), 0, _LONGEST),
        "reason": pa.array(reasons, pa.string()),
    }
    return pa.table(columns).to_pandas()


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


def unread_number_warnings(left_out: pd.DataFrame, used: int) -> list[str]:
    """Warn where more than the odd slip starts like a number, but could not be read as one."""
    cells = left_out["cell"][left_out["reason"] == REASONS[Kind.TEXT]]
    cells = cells[cells.str.match(r"[^\w\s]{0,2} ?[0-9]")]
    if len(cells) < max(2, 0.01 * used):
        return []
    return [
        f"{len(cells):,} cells hold a number that could not be read, such as "
        f"{names.listed(cells[:100].unique()[:2])}, and were left out. If they are larger or "
        "smaller than the rest, every answer is biased. Write them as the other cells are."
    ]


def missing_code_notes(values: Floats, rows: Ints) -> list[str]:
    """Point out a -999 far from all else. It stays in, since only the user knows what it means."""
    notes = []
    for code in _MISSING_CODES:
        if len(values) and code in (values.min(), values.max()) and (values != code).sum() > 4:
            others = values[values != code]
            low, high = float(others.min()), float(others.max())
            if min(abs(code - low), abs(code - high)) > high - low:
                notes.append(
                    f"{code:g} ({rows_phrase(rows[values == code])}) looks like a code for a "
                    "missing value, but was kept. If it is one, leave it out with a row filter."
                )
    return notes
