"""Test whether two samples, or several groups, share one distribution.

It says where they differ, and how far apart they are at most. The samples are two files, the
groups of a column, columns of one file, or its halves.
"""

from __future__ import annotations

import os
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gofcore.advice import Advice
from gofcore.cli import checking, options, outputs, terminal
from gofcore.errors import GofError

if TYPE_CHECKING:
    from gofcore.analysis.two_samples.selecting import Selection
    from gofcore.reading.table import Table

EXAMPLES = """\
examples:
  gofcore diff this_week.csv last_week.csv --column latency_ms
  gofcore diff this_week.csv last_week.csv --within 5 --check
  gofcore diff penguins.csv --by sex --report report.html
  gofcore diff penguins.csv --by island --reference Dream --json
  gofcore diff trial.csv --column after --column before --paired"""

_MOST_OFFERED = 3


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    options.add_data(parser)
    parser._option_string_actions["--column"].help = (
        "by name, or by number from 1; repeat it to compare columns, with the reference last "
        "(default: the first that looks like a measurement)"
    )
    add(
        "second", metavar="REFERENCE", nargs="?", help="a second file, which is read like the first"
    )
    add("--by", metavar="C", help="compare the groups that the values of this column form")
    add("--reference", metavar="G", help="the reference group (default: a control, or the first)")
    add("--halves", action="store_true", help="compare the later rows with the earlier ones")
    add("--paired", action=BooleanOptionalAction, help="the samples' rows belong together in pairs")
    add("--p", metavar="P", type=float, help="the power of the distance (default: 1, the area)")
    checking.add_arguments(parser, "one distribution")
    options.add_details(parser, "the shifts, each test")
    outputs.add_figure(parser, ("difference", "shift", "curve"))
    add("--report", metavar="PATH", help="write a self-contained HTML report")
    options.add_json(parser)
    options.add_settings(parser, "9,999")
    parser.usage = "%(prog)s FILE REFERENCE [options]\n       %(prog)s FILE --by COLUMN [options]"


def run(asked: Namespace) -> int:
    from gofcore.advice import remedies_of
    from gofcore.analysis.two_samples.comparing import compare_samples
    from gofcore.analysis.two_samples.selecting import read_selection
    from gofcore.checks import can_reject
    from gofcore.results import labelled
    from gofcore.sharing.tables import test_table
    from gofcore.sharing.two_samples import Files, SamplesReport, findings_table

    for output in filter(None, (asked.report, asked.figure)):
        for file in (asked.file, asked.second):
            outputs.check_path(output, file)
    names, tables, selection = _selected(asked)
    samples, selection = read_selection(selection, *tables)
    choices: dict[str, Any] = {"paired": bool(asked.paired), "p": 1 if asked.p is None else asked.p}
    choices |= {"reference": selection.reference, "alpha": asked.alpha}
    with options.simulation(asked, "Comparing") as settings:
        result = compare_samples(samples, dependence=asked.dependence, **choices, **settings)
    decision = None if asked.within is None else result.within(asked.within)
    is_decided = can_reject(result.replicates, result.alpha)
    status = checking.status(asked, result.rejected if is_decided else None, decision)
    if asked.figure is not None and len(result.members) > 2:
        del asked.view  # Several groups have one picture.
    outputs.save_figure(asked, result)
    if asked.report is not None:
        SamplesReport(result, Files(names, selection), asked.within).save(asked.report)
    if asked.json:
        terminal.show_json(result.to_dict() | checking.as_json(result.epsilon_star, decision))
        return status
    is_listed = asked.details or len(result.members) > 2
    notes = [each for each in result.notes if asked.details or each not in result.method_notes]
    notes.sort(key=lambda each: bool(remedies_of(each)))
    hints = ["--within MARGIN to test your margin"] * (decision is None and not asked.check)
    hints += ["--details for the shifts and each test"] * (not asked.details)
    terminal.show(
        result.sentence(),
        decision.sentence if decision else result.closeness() if result.rejected else None,
        findings_table(result).to_string(index=False) if is_listed else None,
        test_table(result, result.alpha).to_string(index=False) if asked.details else None,
        "\n".join([result.sizes_line(), *labelled(result.warnings, notes)]),
        f"Wrote {asked.report}" if asked.report else None,
        f"Add {', or '.join(hints)}." if hints else None,
    )
    return status


def _selected(asked: Namespace) -> tuple[tuple[str, ...], list[Table], Selection]:
    """Return the files' names, their tables, and what the flags or a saved analysis compare."""
    from gofcore.analysis.two_samples.selecting import Selection, of_settings
    from gofcore.io.source import content
    from gofcore.reading import saved
    from gofcore.reading.options import Reading
    from gofcore.reading.table import read_table

    columns = asked.column or []
    given = Reading.of(options.reading(asked) | {"column": columns[:1]})
    table = read_table(asked.content, **given.keywords("table"))
    whole = table.options(given)
    reading, files = whole.keywords(), {}
    is_file = asked.second is not None
    ways = is_file + (asked.by is not None) + asked.halves + (len(columns) > 1 + is_file)
    if asked.reference is not None and asked.by is None:
        raise GofError("--reference names a group of --by. Else the last sample is the reference.")
    # The names alone, because a report is sent to people who have other folders.
    names = ["data.csv" if asked.file in (None, "-") else os.path.basename(asked.file)]
    if not ways and (found := saved.opened(asked.content)) is not None:
        page = found.pages.get("two-samples", {})
        table, files = replace(table, saved=Reading()), dict(filter(None, [found.reference]))
        names = [found.name, *files]
        selection = of_settings(table, reading, page, names)
        _take_up(asked, page)
    elif ways != 1:
        raise GofError(_no_one_way(table, reading, ways))
    elif is_file:
        if asked.second == "-":
            raise GofError("Only the first file can come from standard input. Name the second.")
        files, names = {"": content(asked.second)}, [*names, os.path.basename(asked.second)]
        names = [asked.file, asked.second] if names[0] == names[1] and asked.file else names
        selection = Selection.of_files(names, reading, *columns[1:])
    elif asked.by is not None:
        selection = Selection.of_groups(reading, asked.by, None, asked.reference)
    elif asked.halves:
        selection = Selection.of_halves(reading)
    else:
        selection = Selection.of_columns([reading | {"column": table.find(c)} for c in columns])
    if selection.kind != "file":
        return (names[0],), [table], selection
    second = read_table(*files.values(), **whole.keywords("table"))
    return tuple(names), [table, second], selection


def _take_up(asked: Namespace, page: dict[str, str]) -> None:
    """Let the settings of a saved page stand in for the flags that are not given."""
    try:
        stored = {"paired": page.get("paired") == "1", "p": float(page.get("p", 1))}
        stored["within"] = float(page.get("epsilon", 0)) or None  # type: ignore[assignment]
    except ValueError:
        raise GofError("This saved analysis has a margin or a power that is no number.") from None
    vars(asked).update({k: v for k, v in stored.items() if getattr(asked, k) is None})


def _no_one_way(table: Table, reading: dict[str, Any], ways: int) -> str:
    from gofcore.analysis.many.named_samples import grouping_columns

    choices = "a second file, --by, --halves, or --column twice"
    if ways:
        return f"That names more than one comparison. Give just one of {choices}."
    column = reading.get("column") or table.default_column
    by = grouping_columns(table, table.find(column) if isinstance(column, str) else None)
    offers = {f"Compare the groups of {name}": {"by": name} for name in by[:_MOST_OFFERED]}
    return Advice(f"There is only one sample. Give {choices}.", offers)
