"""SPSS, Stata and SAS files, through pyreadstat."""

import io
import re
import struct
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from gofcore import checks
from gofcore.advice import Advice
from gofcore.arrays import Floats
from gofcore.errors import GofError
from gofcore.io.cells import check_shape
from gofcore.io.formats import arrow_columns, isolated
from gofcore.io.formats.value_labels import labelled
from gofcore.io.source import check_size
from gofcore.io.typed import DAY, Content, Declared, Stored, Times

_STARTS = {
    "read_sav": rb"\$FL[23]@\(#\)|\$FL[23].{60}\x00*[\x02\x03]",
    "read_por": rb".{0,200}ASCII SPSS PORT FILE",
    # Before Stata 13: the version, the byte order, and a 1.
    "read_dta": rb"<stata_dta>|[\x68\x69\x6c\x6e-\x73][\x01\x02]\x01",
    "read_sas7bdat": rb"\x00{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf",
    "read_xport": rb"HEADER RECORD\*{7}LIB",
}
_PACKAGES = {"read_sav": "SPSS", "read_por": "SPSS", "read_dta": "Stata"}
_CELLS_AT_ONCE = 5_000_000
_SPSS_EPOCH, _STATA_EPOCH = -12_219_379_200, -315_619_200
"""14 October 1582, and 1 January 1960 (SAS's too), in seconds from 1970."""
# A display format, the seconds in one of its units, and its epoch: None for a duration.
_TIME_FORMATS = {
    "SPSS": (
        (r"[AEJS]?DATE|YMDHMS|QYR|MOYR|WKYR", 1, _SPSS_EPOCH),
        (r"[DM]?TIME", 1, None),
    ),
    "Stata": (
        (r"%-?t[cC][Hh:MmSs.+_]+$", 1e-3, None),
        (r"%-?t[cC]", 1e-3, _STATA_EPOCH),
        (r"%-?t?d", DAY, _STATA_EPOCH),
    ),
    "SAS": (
        (r"DATETIME|DATEAMPM|(IS|[EB])8601D[TZ]|NLDATM", 1, _STATA_EPOCH),
        (r"TIME|HHMM|MMSS|TOD|(IS|[EB])8601TM", 1, None),
        (r"(NL|WEEK|WORD)?DATE|DDMMYY|MMDDYY|YYMM|MONYY|YYQ|(IS|[EB])8601DA", DAY, _STATA_EPOCH),
    ),
}
_STATA_PERIODS = {"w": 52, "m": 12, "q": 4, "h": 2}


def package(data: bytes) -> str | None:
    """Return the name of the package that wrote a file; None if it is none of the three."""
    function = _function(data)
    return function and _PACKAGES.get(function, "SAS")


def read(data: bytes, size: int, encoding: str | None) -> Stored:
    """Read a file for which `package` has a name."""
    damaged = (
        f"The {package(data)} file is damaged, encrypted, or of an unknown version. Save it again, "
        "or as CSV."
    )
    return isolated.run(partial(_read, data, encoding), size, damaged)


def _function(data: bytes) -> str | None:
    return next((name for name, start in _STARTS.items() if re.match(start, data, re.DOTALL)), None)


def _parse(data: bytes, encoding: str | None, **options: Any) -> tuple[dict[str, Any], Any]:
    import pyreadstat

    function = str(_function(data))
    options |= {"output_format": "dict", "disable_datetime_conversion": True}
    if function == "read_sav":
        options["user_missing"] = True
    if function != "read_por":
        # A transport file names no encoding. This one garbles a letter at worst, and no digit.
        options["encoding"] = encoding or ("latin1" if function == "read_xport" else None)
    try:
        return getattr(pyreadstat, function)(io.BytesIO(data), **options)
    except (pyreadstat.ReadstatError, UnicodeError) as error:
        if "memory" in str(error):
            raise MemoryError from None
        if encoding or function == "read_por" or not re.search("encod|decod|character", str(error)):
            raise
    text = "The file's text is not in the encoding that the file names."
    raise GofError(Advice(text, {"Read it as Western European": {"encoding": "iso8859-1"}}))


def _read(data: bytes, encoding: str | None) -> Stored:
    about = _parse(data, encoding, metadataonly=True)[1]
    names, rows = about.column_names, about.number_rows or 0
    check_shape(rows, len(names))
    # The library returns a Python object for each cell, so only some columns are held at a time.
    step = max(1, _CELLS_AT_ONCE // max(rows, 1))
    contents: list[Content] = []
    for start in range(0, len(names), step):
        cells, about = _parse(data, encoding, usecols=names[start : start + step])
        for name in names[start : start + step]:
            contents.append(_content(cells.pop(name), name, about, str(package(data))))
        check_shape(len(contents[-1]), len(names))
        arrow_columns.check_text(contents)
    stored = Stored(names, contents)
    if _function(data) == "read_sav" and (place := _weight_place(data)) is not None:
        name = [n for n in names if about.readstat_variable_types[n] != "string"][place]
        weights = np.array(_parse(data, encoding, usecols=[name])[0][name], float)
        return _weighted(stored, name, weights[~np.isnan(weights)])
    return stored


def _weight_place(data: bytes) -> int | None:
    """Return the place of SPSS's WEIGHT BY among the numeric variables; pyreadstat omits it."""
    order = "<" if data[64] else ">"
    numeric, start = 0, 176
    # The header counts the records of variables up to the weight's. A long string has several.
    for _ in range(struct.unpack_from(f"{order}i", data, 76)[0]):
        _, width, has_label, missing, label = struct.unpack_from(f"{order}4i16xi", data, start)
        numeric += width == 0
        start += 32 + has_label * (label + 7) // 4 * 4 + 8 * abs(missing)
    return numeric - 1 if numeric else None


def _weighted(stored: Stored, name: str, weights: Floats) -> Stored:
    said = f"The file weights its cases by {checks.shown(name)}"
    if (weights % 1 == 0).all():
        note = f"{said}, so each row counts that many times."
        return replace(stored, declared=(Declared(None, {"counts": name}, note),))
    text = (
        f"{said}, which are not whole numbers. The tests need the number of values, so they cannot "
        "use such weights; without them, the answer is about the rows and not the population."
    )
    unweighted = Advice(text, {"Analyse the rows without weights": {"counts": False}})
    return replace(stored, questions=(unweighted,))


def _content(cells: Any, name: str, about: Any, package: str) -> Content:
    labels = about.variable_value_labels.get(name, {})
    missing = [(each["lo"], each["hi"]) for each in about.missing_ranges.get(name, ())]
    if about.readstat_variable_types[name] == "string":
        words = labels | {low: "" for low, _ in missing}
        check_size(sum(len(words.get(cell, cell) or "") for cell in cells))
        return arrow_columns.content(pa.array([words.get(c, c) for c in cells], pa.string()))
    values = np.array(cells, dtype=np.float64)
    # Stata's missing values .a to .z have labels too, under their letters.
    codes = {float(code): text for code, text in labels.items() if not isinstance(code, str)}
    shown = about.original_variable_types.get(name) or ""
    for low, high in missing if _times(values[:0], shown, package) is not None else ():
        values[(low <= values) & (values <= high)] = np.nan
    times = _times(values, shown, package)
    return labelled(values, codes, missing) if times is None else times


def _times(values: Floats, shown: str, package: str) -> Times | None:
    """Read numbers as times, if their display format says that they are."""
    for pattern, unit, epoch in _TIME_FORMATS[package]:
        if re.match(pattern, shown):
            seconds = values.clip(-1e18, 1e18) * unit + (epoch or 0)
            # Counted from 1582, a float has no digits for microseconds.
            seconds = np.round(seconds, 3) if epoch else seconds
            return Times.from_seconds("duration" if epoch is None else "instant", seconds)
    if package == "Stata" and (period := re.match(r"%-?t([wmqh])", shown)):
        known, per_year = np.abs(values) < 1e9, _STATA_PERIODS[period[1]]
        years, parts = np.divmod(np.where(known, values, 0).astype(np.int64), per_year)
        months, days = (0, 7 * parts) if period[1] == "w" else (parts * (12 // per_year), 0)
        first = (12 * (years - 10) + months).astype("M8[M]").astype("M8[D]").astype(np.int64)
        return Times.from_seconds("instant", np.where(known, (first + days) * DAY, np.nan))
    return None
