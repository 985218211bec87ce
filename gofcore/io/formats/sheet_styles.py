"""What a workbook says of a sheet beside its values, and calamine leaves out.

That is the number formats, the hidden rows, and the formulas that were never calculated. Rows and
columns count from 0.
"""

import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from gofcore import limits

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')
_BUILT_IN = dict.fromkeys(("9", "10"), "0%") | dict.fromkeys(("20", "21", "45", "47"), "h:mm")
_HIDDEN_ROW = re.compile(rb'row [^>]*hidden ?= ?"[1t]')
_NO_RESULT = re.compile(rb"(?:[/:]f>|<f [^>]*/>)(?!<v>(?!0?<))")
_LONGEST_DAYS = 3_650
"""A larger number under a format such as h:mm is a timestamp whose date is not shown."""


@dataclass
class Styles:
    """`percents` has the rows of each column; `lengths` the days in cells shown as a time."""

    percents: defaultdict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    lengths: dict[tuple[int, int], float] = field(default_factory=dict)
    hidden: list[int] = field(default_factory=list)
    uncalculated: list[tuple[int, int]] = field(default_factory=list)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The column of each merged cell, its first row and its last."""

    def add(self, row: int, column: int, value: float, kind: str) -> None:
        if kind == "percent":
            self.percents[column].add(row)
        elif kind == "time" and not 0 <= value < 1 and abs(value) < _LONGEST_DAYS:
            self.lengths[row, column] = value


def read(data: bytes, sheet: str) -> Styles:
    """Read the styles of an xlsx, ods or xls sheet; none if they are damaged."""
    try:
        if not data.startswith(b"PK"):
            return _xls(data, sheet)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "content.xml" in archive.namelist():
                return _ods(archive.read("content.xml"), sheet)
            return _xlsx(archive, sheet)
    except (MemoryError, ImportError):
        raise
    except Exception:  # xlrd is stricter than calamine, and raises errors of any class
        return Styles()


def _kind(number_format: str) -> str:
    code = _LITERALS.sub("", number_format).lower()
    return "percent" if "%" in code else "time" if re.fullmatch(r"[^y]*[hms]:[^y]*", code) else ""


def _xlsx(archive: zipfile.ZipFile, sheet: str) -> Styles:
    paths = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def part(name: str, tags: str) -> list[dict[str, str]]:
        xml = archive.read(paths[name]) if name in paths else b"<none/>"
        return [each.attrib for each in ElementTree.fromstring(xml).iterfind(tags)]

    about = next(s for s in part("xl/workbook.xml", ".//{*}sheet") if s["name"] == sheet)
    link = next(value for key, value in about.items() if key.endswith("}id"))
    target = next(r["Target"] for r in part("xl/_rels/workbook.xml.rels", "*") if r["Id"] == link)
    xml = archive.read(paths["xl/" + target.lower().lstrip("/").removeprefix("xl/")])
    own = {f["numFmtId"]: f["formatCode"] for f in part("xl/styles.xml", "{*}numFmts/*")}
    used = (xf.get("numFmtId", "") for xf in part("xl/styles.xml", "{*}cellXfs/*"))
    kinds = {str(i): _kind(own.get(n) or _BUILT_IN.get(n, "")) for i, n in enumerate(used)}
    found = Styles()
    if not (any(kinds.values()) or _HIDDEN_ROW.search(xml) or _NO_RESULT.search(xml)):
        return found
    row, zeros, has_results = -1, list[tuple[int, int]](), False
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if not element.tag.endswith("row"):
            continue
        row, column, space = int(element.get("r", row + 2)) - 1, -1, element.tag[:-3]
        # Rows that are folded into an outline still count in its totals.
        if element.get("hidden") in ("1", "true") and element.get("outlineLevel", "0") == "0":
            found.hidden.append(row)
        for cell in element:
            column = _column(cell.get("r", "")) if "r" in cell.attrib else column + 1
            value = cell.findtext(f"{space}v")
            if cell.find(f"{space}f") is not None and (value or cell.get("t") != "str"):
                has_results |= value not in (None, "", "0")
                (zeros if value else found.uncalculated).append((row, column))
            if value and cell.get("t", "n") == "n" and (kind := kinds.get(cell.get("s", "0"))):
                found.add(row, column, float(value), kind)
        element.clear()
    # Some programs store 0 for every formula, and ask for a calculation on opening.
    if not has_results and part("xl/workbook.xml", "{*}calcPr[@fullCalcOnLoad]"):
        found.uncalculated += zeros
    return found


def _column(reference: str) -> int:
    letters = reference.rstrip("0123456789")[::-1]
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters)) - 1


def _ods(xml: bytes, sheet: str) -> Styles:
    def attributes(element: Any) -> dict[str, str]:
        return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}

    found, row, is_wanted = Styles(), 0, False
    if not re.search(rb'"percentage"|:visibility=|:formula=|rows-spanned=', xml):
        return found
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag.endswith("}table"):
            row, is_wanted = 0, attributes(element).get("name") == sheet
        if event == "start" or not element.tag.endswith("}table-row"):
            continue
        about, column = attributes(element), 0
        rows = range(row, row := row + int(about.get("number-rows-repeated", 1)))
        if is_wanted and about.get("visibility", "visible") != "visible":
            found.hidden += rows[: limits.MAX_VALUES]
        for cell in map(attributes, element if is_wanted else ()):
            columns = range(column, column := column + int(cell.get("number-columns-repeated", 1)))
            for j in columns if cell.get("value-type") == "percentage" else ():
                found.percents[j].update(rows)
            if "formula" in cell and not any("value" in key for key in cell):
                found.uncalculated.append((rows[0], columns[0]))
            if (height := int(cell.get("number-rows-spanned", 1))) > 1:
                found.merged.append((columns[0], rows[0], rows[0] + height - 1))
        element.clear()
    return found


def _xls(data: bytes, name: str) -> Styles:
    import xlrd

    found = Styles()
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    sheet = book.sheet_by_name(name)
    kinds = dict(enumerate(_kind(book.format_map[x.format_key].format_str) for x in book.xf_list))
    found.hidden += [i for i, r in sheet.rowinfo_map.items() if r.hidden and not r.outline_level]
    for row, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            if type(cell.value) is float:
                found.add(row, column, cell.value, kinds.get(cell.xf_index, ""))
    return found
