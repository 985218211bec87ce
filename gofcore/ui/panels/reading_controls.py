"""The Data page's controls. Each shows what was detected, and overrides one reading option.

They are drawn whether or not the file can be read, because that is when they are needed.
"""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from gofcore import limits
from gofcore.errors import GofError
from gofcore.io import decoding, delimiter, workbook
from gofcore.io.times.durations import PAIRS
from gofcore.io.times.instants import ORDERS
from gofcore.io.values.contents import Column
from gofcore.io.values.parsing import MARK_NAMES
from gofcore.reading.conditions import Condition, conditions
from gofcore.reading.options import OPTIONS
from gofcore.reading.roles.assignment import End, Roles
from gofcore.reading.table import Detected, Table
from gofcore.ui import controls, running, sources, state, text
from gofcore.ui.description import written

_ENCODINGS = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "iso8859-1", *decoding.CODE_PAGES)
_DELIMITERS = delimiter.NAMES | {
    delimiter.WIDE_SPACES: "two or more spaces",
    delimiter.NONE: "none: one column",
}
_DECIMALS = {".": "point: 1,234.5", ",": "comma: 1.234,5"}
_LAYOUTS = {"columns": "columns", "rows": "rows", "block": "all cells as one"}
_ROUNDINGS = {"nearest": "to the nearest", "down": "down", "up": "up"}
_RELATIONS = {"==": "is", "!=": "is not", "<": "<", "<=": "≤", ">": ">", ">=": "≥"}
# A selectbox takes None for "nothing chosen", so "detect it" needs a value of its own.
_DETECT = "\x00"
_WIDTH = 180
# Any other option gets a plain control, which is made from its description.
_WITH_OWN_CONTROL = (
    *("column", "counts", "event", "qualifier", "lower", "upper", "detection_limit", "truncated"),
    *("gaps", "dates", "durations", "rounding", "differences", "given", "spread", "groups"),
    *("where", "log", "censored", "summaries", "trials", "exposure"),
    *("sheet", "encoding", "delimiter", "decimal", "header", "layout"),
)


def set_option(name: str, value: Any) -> None:
    """Set one reading option; None leaves it to the reader."""
    state.change_reading({name: value})


def add_condition(column: str, relation: str, value: object) -> None:
    """Narrow the row filter."""
    set_option("where", [*_conditions(), (column, relation, value)])


def file_form(table: Table | None) -> None:
    """Draw the controls for how bytes become a table."""
    content = state.source().content
    is_workbook = workbook.is_workbook(content)
    found = table.detected if table else Detected("workbook" if is_workbook else "text")
    row = st.container(horizontal=True)
    with row:
        if found.format == "workbook" or len(found.sheets) > 1:
            sheets = found.sheets or _sheets(content)
            _menu("Sheet", "sheet", {name: name for name in sheets}, found.sheet)
        if found.format in ("text", "json", "spss", "stata", "sas"):
            _menu("Encoding", "encoding", {name: name for name in _ENCODINGS}, found.encoding)
        if found.format == "text" or found.delimiter is not None:
            _menu("Delimiter", "delimiter", _DELIMITERS, found.delimiter)
        _menu("Decimal mark", "decimal", _DECIMALS, _decimal_in_use(table))
        if found.format in ("text", "workbook"):
            _header(found.header)
            _menu("Layout", "layout", _LAYOUTS, found.layout)


def values_form(table: Table) -> None:
    """Draw the controls for how a column becomes a sample."""
    column = state.column()
    options = state.sample_options()
    chosen = state.role_choices(options)
    roles = None if column is None else table.survey.roles(column, chosen)
    if roles and roles.labels:
        _switch("Keep summary rows", "summaries", "keep", "Rows that look like totals.")
        return
    numbers = table.columns[column].numbers if column in table.numeric_columns else None
    with st.container(horizontal=True):
        _resolution()
        _rounding()
        for side in range(2):
            _truncation(side, chosen.truncated)
        if roles and numbers and not roles.detection_limit:
            is_asked = chosen.detection_limit is not None or table.survey.lacks_limits(roles.value)
            if is_asked or (roles.qualifier and not (numbers.values > 0).all()):
                about = "Cells such as ND are known to lie below this."
                changed = partial(set_option, "detection_limit")
                _number("Detection limit", chosen.detection_limit, about, changed)
        if roles is not None:
            _times(table, roles)
    has_limits = roles and (roles.event or roles.qualifier or roles.lower)
    with st.container(horizontal=True, gap="medium"):
        _switch("Take logarithms", "log", True, "Natural logarithms. Rounding is carried along.")
        if has_limits or (numbers and numbers.has_censored) or "censored" in options:
            _switch(
                "Leave out censored cells",
                "censored",
                "drop",
                "Values below or above a limit. Without them, a tail is cut off and the fit is "
                "biased.",
            )
        _switch("Keep summary rows", "summaries", "keep", "Rows that look like totals or means.")


def row_filter(table: Table) -> None:
    """Draw the conditions in force, and a form for one more."""
    kept = _conditions()
    for place, (name, relation, value) in enumerate(kept):
        st.button(
            text.escape(f"{name} {_RELATIONS.get(relation, relation)} {value}"),
            key=f"condition-{place}",
            icon=":material/close:",
            help="Remove this condition.",
            on_click=set_option,
            args=("where", kept[:place] + kept[place + 1 :] or None),
        )

    def submitted() -> None:
        name, relation, value = (st.session_state[f"filter-{part}"] for part in range(3))
        add_condition(name, relation, value.strip())

    with (
        st.form("filter", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.selectbox("Keep rows where", list(table.columns), key="filter-0")
        st.selectbox(
            "Comparison", list(_RELATIONS), format_func=_RELATIONS.__getitem__, key="filter-1"
        )
        st.text_input("Value", key="filter-2", max_chars=200)
        st.form_submit_button("Add condition", on_click=submitted)


def further_options() -> None:
    """Draw the options that few files need, and that a question usually sets."""
    with st.expander("Limits, codes, units and more"), st.container(horizontal=True):
        for name in OPTIONS:
            if name not in _WITH_OWN_CONTROL:
                _plain_control(name)


def _plain_control(name: str) -> None:
    option, given = OPTIONS[name], state.reading_options().get(name)
    label = name.replace("_", " ").capitalize()
    about = text.escape(f"{option.about[0].upper()}{option.about[1:]}.")
    if option.form in ("switch", "choice"):
        named: dict[Any, str] = {each: each for each in option.choices}
        _menu(label, name, named or {True: "yes", False: "no"}, None, help=about)
        return

    def changed(typed: str) -> None:
        parts = [part.strip() for part in typed.split("|") if part.strip()]
        value: Any = typed.strip()
        if option.form == "whole" and value.isdecimal():
            value = int(value[:20])
        set_option(name, None if not parts else parts if is_list else value)

    is_list = option.form in ("names", "lines")
    controls.bound(
        st.text_input,
        label,
        f"reading-{name}",
        "" if given is None or given is False else written(given),
        changed,
        placeholder=option.example.lower(),
        help=about + " Separate several by a vertical bar." * is_list,
        width=_WIDTH,
    )


def _conditions() -> list[Condition]:
    try:
        return conditions(state.reading_options().get("where"))
    except GofError:
        return []


def _sheets(content: bytes) -> tuple[str, ...]:
    try:
        return running.run(workbook.sheet_names, content, label="Listing the sheets")
    except GofError:
        return ()


def _decimal_in_use(table: Table | None) -> str | None:
    """The mark of the column under analysis; None while it is in doubt."""
    if table is None or (name := state.column()) is None or not table.columns[name].numeric:
        return None
    numbers = table.columns[name].numbers
    return None if numbers.problem else numbers.decimal or table.detected.decimal


def _menu(
    label: str, name: str, titles: Mapping[Any, str], found: Any, unset: str = "detect", **more: Any
) -> None:
    given = state.reading_options().get(name)
    shown = titles.get(found, found) if given is None and found is not None else None
    shown = MARK_NAMES.get(found, shown) if name == "decimal" and shown else shown
    options = {_DETECT: unset if shown is None else f"{shown} (detected)", **titles}
    value = given if given in list(titles) else _DETECT

    def changed(new: Any) -> None:
        set_option(name, None if new == _DETECT else new)

    controls.bound_menu(label, f"reading-{name}", value, options, changed, width=_WIDTH, **more)


def _switch(label: str, name: str, on: object, about: str) -> None:
    def changed(new: bool) -> None:
        set_option(name, on if new else None)

    is_on = state.reading_options().get(name) == on
    controls.bound(st.toggle, label, f"reading-{name}", is_on, changed, help=about)


def _header(found: int | None) -> None:
    given = state.reading_options().get("header")
    row = given if isinstance(given, int) and 0 <= given <= limits.MAX_VALUES else None
    about = "The row of the file that holds the names; 0 if there is none."
    empty = "detect" if found is None else f"{found or 'none'} (detected)"
    whole = {"min_value": 0, "max_value": limits.MAX_VALUES, "step": 1, "format": "%d"}
    _number("Header row", row, about, partial(set_option, "header"), empty, **whole)


def _resolution() -> None:
    about = (
        "The resolution, in the file's units. A coarser step regroups the values; 0 treats them as "
        "exact."
    )
    step = sources.description().resolution
    _number("Step of rounding", step, about, state.set_resolution, "detected", min_value=0.0)


def _times(table: Table, roles: Roles) -> None:
    """Draw the choices that a column of times leaves open."""
    column, options = table.columns[roles.value], state.reading_options()
    if column.time == "instant" and column.times is None:
        if "dates" in options or not re.match(r"\W?[0-9]{4}", column.text[0].as_py()):
            _menu("Dates", "dates", ORDERS, None)
    elif column.time == "pair" and not roles.gaps:
        _menu("6:04 means", "durations", PAIRS, table.survey.pairs_in(roles.value))
    if column.time != "instant" and (column.time or roles.gaps or _is_sorted(column)):
        _menu("Analyse", "gaps", {False: "the values", True: "their gaps"}, roles.gaps)


def _is_sorted(column: Column) -> bool:
    moves = np.diff(column.first(1000).numbers.values)
    return column.is_plain and bool((moves >= 0).all() or (moves <= 0).all())


def _rounding() -> None:
    about = (
        "Ages and timers are rounded down; billed minutes are rounded up. Until this is stated, "
        "the verdict allows for either."
    )
    _menu("Rounded", "rounding", _ROUNDINGS, None, unset="not stated", help=about)


def _truncation(side: int, ends: tuple[End, End]) -> None:
    """Draw the box for one end of the truncation, unless a column holds that end."""

    def changed(new: float | None) -> None:
        window = [new if place == side else end for place, end in enumerate(ends)]
        set_option("truncated", None if window == [None, None] else window)

    if not isinstance(end := ends[side], str):
        word = ("below", "above")[side]
        about = f"A value {word} this would not be in the data at all, not even as a count."
        _number(f"Truncated {word}", end, about, changed)


def _number(
    label: str, value: Any, about: str, changed: controls.Changed, empty: str = "none", **more: Any
) -> None:
    more |= {"placeholder": empty, "help": about, "width": _WIDTH}
    controls.bound_box(label, f"reading-{label}", value, changed, **more)
