"""How a file is read, as one frozen value.

Python, the command line, the pages and a saved analysis all build a `Reading`, and `OPTIONS` tells
an interface how to offer each of its fields. This module loads no large library, so that a command
can print its help at once.
"""

# ruff: noqa: RUF009 (`_option` returns a field)
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from gofcore import checks, limits
from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.reading.conditions import conditions

Form = Literal["switch", "choice", "text", "whole", "names", "lines", "range"]
"""`names` is a list of columns, `lines` a list of other texts, and `range` is (low, high)."""
Scope = Literal["table", "rows", "column", "terms"]
"""What an option is about. Those of the `column` and its `terms` do not suit another column."""
MEANINGS = ("missing", "above", "below", "trace", "negative", "value")
"""What `codes` can say of a cell."""


@dataclass(frozen=True)
class Option:
    """What an interface needs to offer an option. `off` says what False means, if it may be."""

    scope: Scope
    form: Form
    about: str
    example: str = ""
    choices: tuple[str, ...] = ()
    off: str = ""


def _option(scope: Scope, form: Form | tuple[str, ...], about: str, **more: Any) -> Any:
    if isinstance(form, tuple):
        form, more = "choice", more | {"choices": form}
    return field(default=None, metadata={"option": Option(scope, form, about, **more)})


def _role(about: str, off: str, example: str = "COLUMN", scope: Scope = "column") -> Any:
    return _option(scope, "text", about, example=example, off=off)


def _switch(about: str, off: str, scope: Scope = "column") -> Any:
    return _option(scope, "switch", about, off=off)


@dataclass(frozen=True)
class Reading:
    """The keywords of `read_sample`. None is "not set", which differs from any default."""

    column: Any = _option("column", "names", "the values; several are pooled", example="COLUMN")
    counts: Any = _role(
        "the column that says how often each value occurred",
        "do not read the file as a frequency table",
        scope="rows",
    )
    cumulative: bool | None = _switch(
        "the counts are running totals", "each count is that of its own row", "rows"
    )
    sample_size: int | None = _option(
        "rows", "whole", "the counts are shares of a sample of this size", example="N"
    )
    event: Any = _role(
        "the status, which tells values that were seen from those only known to be larger; or what "
        'the seen ones have, as in "status = 2"',
        "every value was seen",
    )
    qualifier: Any = _role(
        'the column that marks values as below (<, U) or above; or a condition, as in "flag = L"',
        "use no column of qualifiers",
    )
    lower: Any = _role(
        "the column of lower limits, or of classes' lower edges", "no column holds limits or edges"
    )
    upper: Any = _role("the column of upper limits, or of classes' upper edges", "no upper limits")
    detection_limit: Any = _role("the limit of cells such as ND", "use no such column", "LIMIT")
    cap: Any = _role(
        "a number or a column: values that reach it are only known to be at least that",
        "the largest values are exact",
        "LIMIT",
    )
    floor: Any = _role(
        "a number or a column: values down at it are only known to be at most that",
        "the smallest values are exact",
        "LIMIT",
    )
    codes: Any = _option(
        "column",
        "lines",
        f'what a word or a number stands for, as in "OVER=above": {", ".join(MEANINGS)}',
        example="CELL=MEANING",
        off="numbers stand as they are, and words are left out",
    )
    unit_column: Any = _role(
        "the column that gives each value's unit", "the values are all of one kind"
    )
    labels: bool | None = _switch(
        "take the values as labels, even if numbers", "they are no labels"
    )
    trials: Any = _role("the column with each count's number of trials", "no column holds trials")
    exposure: Any = _role(
        "the column with each count's exposure, such as years at risk", "all have one exposure"
    )
    truncated: Any = _option(
        "column",
        "range",
        "the range outside which a row would not be in the data; each end is a number, a column or "
        "empty",
        example="LOW,HIGH",
        off="nothing is truncated",
    )
    gaps: bool | None = _switch("analyse the gaps between the sorted values", "analyse the values")
    durations: str | None = _option("column", ("m:s", "h:m"), "what 6:04 means")
    rounding: str | None = _option("column", ("nearest", "down", "up"), "how values were rounded")
    differences: bool | None = _switch("analyse the changes from row to row", "analyse the levels")
    given: Any = _option(
        "terms",
        "names",
        "columns on which each row's level depends; A:B crosses two, and row is a trend",
        example="A,B",
        off="the rows are all alike",
    )
    spread: Any = _option("terms", "names", "groups whose spread differs too", example="A")
    groups: Any = _option(
        "terms",
        "names",
        "columns of numbers to give as groups, not as a line",
        example="A",
        off="fit a line to columns such as 1, 2, 3",
    )
    where: Any = _option(
        "rows",
        "lines",
        'keep only these rows, as in "run > 3" or "site in (north, east)"',
        example="CONDITION",
        off="keep all rows",
    )
    log: bool | None = _switch("take natural logarithms", "take none", "rows")
    censored: str | None = _option("rows", ("keep", "drop", "refuse"), "for cells such as <0.5")
    dates: str | None = _option("rows", ("dmy", "mdy"), "day or month first, in 03/04/2025")
    sheet: Any = _option("table", "text", "a sheet or table, by name or from 1", example="SHEET")
    encoding: Any = _option("table", "text", "such as utf-8 or cp1252", example="NAME")
    delimiter: Any = _option(
        "table", "text", "a character, or tab, spaces, aligned or none", example="CHARACTER"
    )
    decimal: Any = _option("table", "text", "the decimal mark: . or ,", example="MARK")
    header: Any = _option("table", "whole", "the row of names, from 1; 0 for none", example="ROW")
    layout: str | None = _option("table", ("columns", "rows", "block"), "what makes one sample")
    summaries: str | None = _option("table", ("drop", "keep"), "for rows such as totals and limits")
    hidden: str | None = _option("table", ("drop", "keep"), "for rows that a workbook hides")

    def __post_init__(self) -> None:
        for name, value in self.keywords().items():
            object.__setattr__(self, name, _checked(name, value))

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Reading":
        """Check keywords, and refuse any that is no option."""
        for name in keywords:
            checks.choice("reading option", name, OPTIONS)
        return cls(**keywords)

    def keywords(self, *scopes: Scope) -> dict[str, Any]:
        """Return the options that are set: all, or those of these scopes."""
        names = (name for name, each in OPTIONS.items() if each.scope in scopes or not scopes)
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def for_column(self, column: Any) -> "Reading":
        """Return the options that still hold when another column is analysed."""
        kept = self.keywords("table", "rows")
        return Reading(column, **{k: v for k, v in kept.items() if (k, v) != ("counts", column)})

    def over(self, saved: "Reading", find: Callable[[Any], str] = str) -> "Reading":
        """Fill what is not set from `saved`. `find` gives a column's exact name."""
        if self.column is not None and saved.column is not None:
            mine, theirs = (list(map(find, each.columns)) for each in (self, saved))
            saved = saved if mine == theirs else saved.for_column(mine[0])
        return replace(saved, **self.keywords())

    @property
    def columns(self) -> tuple[Any, ...]:
        """The columns of values that were named."""
        several = isinstance(self.column, tuple)
        return self.column if several else () if self.column is None else (self.column,)


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Reading)}


def _checked(name: str, value: Any) -> Any:
    """Refuse a value of the wrong form, and return it in one that cannot change."""
    option = OPTIONS[name]
    # numpy's booleans, numbers and strings count as Python's.
    value = value.tolist() if hasattr(value, "tolist") else value
    if option.form == "switch" and not isinstance(value, bool):
        raise GofError(f"{name} is a switch, so it takes True or False; got {shown(value)}.")
    if value is ... or (isinstance(value, list | tuple) and any(each is ... for each in value)):
        raise GofError(f"{name} needs a number in place of the three dots.")
    if value is False and option.off:
        return value
    if option.choices:
        return checks.choice(f"choice for {name}", value, option.choices)
    if name == "where":
        return tuple(conditions(value))
    if name == "codes":
        return _codes(value)
    if name == "sample_size":
        return checks.whole(name, value, limits.MIN_VALUES, limits.MAX_VALUES)
    if name == "column" and isinstance(value, list | tuple) and len(value) < 2:
        return value[0] if value else None
    return _frozen(value)


def _frozen(value: Any, depth: int = 3) -> Any:
    is_list = isinstance(value, list | tuple) and depth
    return tuple(_frozen(each, depth - 1) for each in value) if is_list else value


def _codes(given: Any) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        given = [f"{cell}={meaning}" for cell, meaning in given.items()]
    lines = given if isinstance(given, list | tuple) else [given]
    for line in lines:
        if not isinstance(line, str) or "=" not in line:
            raise GofError(
                f"A code is a cell and its meaning, such as -999=missing; got {shown(line)}."
            )
        checks.choice("meaning of a code", line.rpartition("=")[2].strip(), MEANINGS)
    return tuple(lines)
