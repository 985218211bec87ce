"""The options that the commands share, and what they mean in Python."""

from __future__ import annotations

import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from gofcore.cli import terminal
from gofcore.errors import GofError

if TYPE_CHECKING:
    from gofcore.recording.sample import Sample

SCHEDULER_HELP = "run the simulations on this Dask scheduler, such as tcp://127.0.0.1:8786"


def _window(text: str) -> tuple[str | None, str | None]:
    low, _, high = (part.strip() for part in text.partition(","))
    first, last = (None if end.lower() in ("", "none") else end for end in (low, high))
    return first, last


# Each is a keyword of `read_sample`.
_ROLES: dict[str, dict[str, Any]] = {
    "counts": {"metavar": "C", "help": "the column that says how often each value occurred"},
    "event": {
        "metavar": "C",
        "help": "the status column, which tells values that were seen from those only known to be "
        'larger; or what the seen ones have, as in "status = 2"',
    },
    "qualifier": {"metavar": "C", "help": "the column that marks values as below (<, U) or above"},
    "lower": {"metavar": "C", "help": "the column of lower limits, or of classes' lower edges"},
    "upper": {"metavar": "C", "help": "the column of upper limits, or of classes' upper edges"},
    "detection_limit": {"metavar": "X", "help": "for cells such as ND: a number or a column"},
    "truncated": {
        "metavar": "LOW,HIGH",
        "type": _window,
        "help": "the range outside which a row would not be in the data; each end is a number, a "
        'column or empty, as in "5," or "entry,"',
    },
    "gaps": {
        "action": "store_const",
        "const": True,
        "help": "analyse the gaps between the sorted values (default: for timestamps)",
    },
}
_GIVEN: dict[str, dict[str, Any]] = {
    "given": {
        "metavar": "A,B",
        "help": "columns on which each row's level depends; A:B crosses two, and row is a trend",
    },
    "spread": {"metavar": "A", "help": "groups between which the spread differs too"},
    "groups": {"metavar": "A", "help": "columns of numbers to give as groups, not as a line"},
}
_WITHOUT = {
    "counts": "do not read the file as a frequency table",
    "event": "use no status column",
    "qualifier": "use no column of qualifiers",
    "lower": "take no column for limits or edges",
    "truncated": "nothing is truncated",
    "gaps": "times of day are the values themselves",
}
_READING: dict[str, dict[str, Any]] = {
    "where": {
        "metavar": "CONDITION",
        "action": "append",
        "help": 'keep only these rows, as in "run > 3" or "site = north"; may be repeated',
    },
    "log": {"action": "store_const", "const": True, "help": "take natural logarithms"},
    "differences": {"action": "store_const", "const": True, "help": "the changes from row to row"},
    "censored": {"choices": ("keep", "drop", "refuse"), "help": "such as <0.5 (default: keep)"},
    "rounding": {"choices": ("nearest", "down", "up"), "help": "to the step (default: nearest)"},
    "dates": {"choices": ("dmy", "mdy"), "help": "day or month first, in 03/04/2025"},
    "durations": {"choices": ("m:s", "h:m"), "help": "what 6:04 means"},
    "sheet": {
        "metavar": "S",
        "help": "a sheet, or a table of several, by name or by number from 1",
    },
    "encoding": {"metavar": "E", "help": "such as utf-8 or cp1252"},
    "delimiter": {"metavar": "D", "help": "a character, or tab, spaces, aligned or none"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark: . or ,"},
    "header": {"metavar": "ROW", "type": int, "help": "the row of names, from 1; 0 for none"},
    "layout": {"choices": ("columns", "rows", "block"), "help": "what makes one sample"},
    "summaries": {"choices": ("drop", "keep"), "help": "rows of totals and means (default: drop)"},
}
_QUOTED = "'[^']*'|\"[^\"]*\""
_NAMES = "|".join([*_ROLES, *_GIVEN, *_READING, "column", "resolution", "dependence", "replicates"])
_KEYWORD = re.compile(
    rf"\b({_NAMES})=({_QUOTED}|[\d.]+\b|True|False|[(\[](?:{_QUOTED}|[^()\[\]'\"])*[)\]])"
)


def add_data(parser: ArgumentParser, *, several: bool = False) -> None:
    """Add the file and the column; with `several`, the column may be repeated."""
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        help="CSV or other text, Excel, JSON, Parquet, SPSS, Stata, R or a saved analysis; "
        "- for standard input",
    )
    default = "all columns of numbers" if several else "the first that looks like a measurement"
    parser.add_argument(
        "-c",
        "--column",
        metavar="C",
        action="append" if several else "store",
        help=f"by name, or by number from 1{'; may be repeated' * several} (default: {default})",
    )


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-m",
        "--model",
        metavar="M",
        default="normal",
        help='such as gamma, "normal(mean=0)", "normal_mixture(k=2)" or scipy.skewnorm; named '
        "parameters are fixed and the rest are fitted (default: normal)",
    )


def add_questions(parser: ArgumentParser, *, lead: str = "") -> None:
    """Add the percentiles and chances that a fit is asked for; `lead` begins their help."""
    for flag, value, meaning in (
        ("--percentile", "Q", "the value that Q percent lie at or below"),
        ("--above", "X", "the chance of more than X"),
    ):
        about = f"{lead}{meaning}; may be repeated"
        parser.add_argument(
            flag, metavar=value, type=float, action="append", default=[], help=about
        )


def add_tests(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--tests",
        metavar="T,T",
        type=split_list,
        action="extend",
        help='such as "verdict,ks" or "eip,multiscale(s=2)" (default: all that apply)',
    )


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


def add_settings(parser: ArgumentParser, usual_replicates: str) -> None:
    """Add the options of the simulation, and those that override how the file is read."""
    group = parser.add_argument_group("analysis")
    group.add_argument(
        "--alpha", metavar="A", type=float, default=0.05, help="the level (default: 0.05)"
    )
    group.add_argument(
        "--resolution",
        metavar="STEP",
        type=_resolution,
        default="auto",
        help="the step in which the values were recorded; 0 for exact (default: auto)",
    )
    group.add_argument(
        "--replicates",
        metavar="N",
        type=int,
        help=f"simulated samples (default: {usual_replicates}, fewer for large samples)",
    )
    group.add_argument(
        "--seed", metavar="N", type=int, default=0, help="for all simulations (default: 0)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help=SCHEDULER_HELP)

    group = parser.add_argument_group("roles of other columns (by default, evident ones are used)")
    for name, details in _ROLES.items():
        group.add_argument(_flag(name), **details)
    for name, about in _WITHOUT.items():
        group.add_argument(f"--no-{name}", dest=name, action="store_const", const=False, help=about)

    group = parser.add_argument_group("rows that are not alike")
    for name, details in _GIVEN.items():
        group.add_argument(_flag(name), type=split_list, action="extend", **details)
    group.add_argument(
        "--dependence",
        choices=("auto", "independent", "serial"),
        default="auto",
        help="whether to allow for dependence from row to row (default: auto, where it shows)",
    )

    group = parser.add_argument_group("reading the file (by default, its format is detected)")
    for name, details in _READING.items():
        group.add_argument(_flag(name), **details)


def split_list(text: str) -> list[str]:
    """Split at the commas that are outside brackets: ``"ks,multiscale(s=2, nu=1)"`` is two."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == "," and depth == 0:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items if item.strip()]


def source(asked: Namespace) -> Any:
    """Return the file's path, or standard input if the file is "-", or left out of a pipeline."""
    if asked.file not in (None, "-"):
        return asked.file
    if sys.stdin is None or (asked.file is None and sys.stdin.isatty()):
        raise GofError("Name a data file, or send one to standard input. See --help for examples.")
    return getattr(sys.stdin, "buffer", sys.stdin)


def saved_settings(asked: Namespace) -> dict[str, Any]:
    """Return the model and settings of a saved analysis, which become the flags' defaults."""
    from gofcore.io.source import content
    from gofcore.reading import saved

    # A pipe can be read only once, and is left to the reader.
    is_file = asked.file is not None and os.path.isfile(asked.file)
    found = saved.opened(content(asked.file)) if is_file else None
    return {} if found is None else found.analysis


def reading(asked: Namespace) -> dict[str, Any]:
    """Return the keywords for `read_sample` that were given, other than the column."""
    given = {name: getattr(asked, name) for name in (*_ROLES, *_GIVEN, *_READING)}
    return {name: value for name, value in given.items() if value is not None}


def sample(asked: Namespace) -> Sample:
    """Read the sample that was asked for."""
    from gofcore.reading.column import read_sample
    from gofcore.recording.observed import with_dependence

    read = read_sample(source(asked), asked.column, **reading(asked))
    marked: Sample = with_dependence(read, asked.dependence)
    return marked


@contextmanager
def simulation(asked: Namespace, label: str) -> Iterator[dict[str, Any]]:
    """Give the keywords that every long function takes, with a progress bar during the block."""
    from gofcore import checks
    from gofcore.calibration.dask import connect

    checks.probability("alpha", asked.alpha)
    settings = {name: getattr(asked, name) for name in ("resolution", "replicates", "seed")}
    executor = None if asked.scheduler is None else connect(asked.scheduler)
    with terminal.progress_bar(label) as progress:
        yield {**settings, "progress": progress, "executor": executor}


def in_flags(message: str) -> str:
    """Rewrite a message's advice for the command line: censored='drop' is --censored drop."""

    def flag(keyword: re.Match[str]) -> str:
        name, value = keyword.groups()
        if value in ("True", "False"):
            return _flag(name if value == "True" else f"no-{name}")
        if value.startswith(("(", "[")):
            value = re.sub(r"'|(?<=,) |\bNone\b", "", value[1:-1])
        bare = value.strip("'\"")
        return f"{_flag(name)} " + (
            bare if re.fullmatch(r"[\w.,:-]*[\w.]|,", bare) else f'"{bare}"'
        )

    return _KEYWORD.sub(flag, message)


def _flag(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


def _resolution(text: str) -> str | float:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise ArgumentTypeError(f"give a number, such as 0.5, or auto; got {text!r}") from None
