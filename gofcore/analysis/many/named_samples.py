"""Several samples by name: the columns of a table, the groups of a column, or a dict."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gofcore import checks, limits
from gofcore.advice import Advice, Remedy
from gofcore.errors import GofError, Question
from gofcore.reading.choices import choices
from gofcore.reading.column import MAX_GROUPS, read_groups, read_sample
from gofcore.reading.options import Reading
from gofcore.reading.roles.assignment import Asked
from gofcore.reading.table import Table, read_table
from gofcore.recording.observed import DEPENDENCES, with_dependence

# A column of numbers with more different values than this is a measurement, not a label.
_MOST_NUMBERED_GROUPS = 40


@dataclass(frozen=True, eq=False)
class NamedSamples:
    """What could be read, and the reason for each that could not. `kind` names one of them."""

    kind: str
    found: Mapping[str, Any]
    left_out: Mapping[str, str]
    #: The column whose values name the groups.
    by: str | None = None
    #: Those of `left_out` whose reason is a question.
    questions: tuple[str, ...] = ()
    #: The columns of numbers that were not taken for measurements.
    passed_over: tuple[str, ...] = ()


def gather_samples(
    data: Any, columns: Any = None, by: Any = None, dependence: str = "auto", **reading: Any
) -> NamedSamples:
    """Read the samples that `fit_many` is asked for."""
    checks.choice("dependence", dependence, DEPENDENCES)
    samples = _gather(data, columns, by, reading)
    found, left_out = {}, dict(samples.left_out)
    for name, sample in samples.found.items():
        try:
            found[name] = with_dependence(sample, dependence)
        except GofError as refusal:
            left_out[name] = refusal.message
    return replace(samples, found=found, left_out=left_out)


def _gather(data: Any, columns: Any, by: Any, reading: dict[str, Any]) -> NamedSamples:
    if isinstance(data, Mapping):
        if columns is not None or by is not None or reading:
            raise GofError(
                "A dict is taken as samples by name, and has no columns to choose, group or read. "
                "For a table, pass pandas.DataFrame(data)."
            )
        found = {str(name): sample for name, sample in data.items()}
        if len(found) < len(data):
            raise GofError("Two of the samples have names that read alike. Rename one.")
        _check_count(len(found), "samples")
        return NamedSamples("sample", found, {})

    of_table = Reading.of(reading).keywords("table")
    reading = {name: value for name, value in reading.items() if name not in of_table}
    table = read_table(data, **of_table)
    # The choices of a question name their column as `read_sample` does.
    if (chosen := reading.pop("column", None)) is not None:
        columns = chosen
    several = isinstance(columns, Iterable) and not isinstance(columns, str | bytes)
    asked = columns if several else [] if columns is None else [columns]
    names = list(dict.fromkeys(map(table.find, asked)))
    if several and not names:
        raise GofError("Choose at least one column, or name none to test them all.")
    if by is None:
        return _columns(table, names, reading)
    if len(names) > 1:
        raise GofError("Groups are formed within one column of values. Name just one.")
    by = table.find(by)
    column = names[0] if names else None
    return NamedSamples("group", read_groups(table, column, by=by, **reading), {}, by)


def value_columns(table: Table, **reading: Any) -> list[str]:
    """Return the columns of numbers, but for labels and another's counts, status or limits."""
    return table.survey.value_columns(choices(table, reading))


def grouping_columns(table: Table, column: str | None) -> list[str]:
    """Return the columns that could split `column` into groups, those with the fewest first."""
    sizes = {}
    # A status or a limit is part of the value, so it forms no groups.
    serving = () if column is None else table.survey.roles(column, Asked()).beside
    for name, each in table.columns.items():
        most = _MOST_NUMBERED_GROUPS if each.numeric else MAX_GROUPS
        if len(each.first(10_000).text.unique()) > most:
            continue
        size = len(each.text.unique())
        if (
            name != column
            and name not in serving
            and 2 <= size <= min(most, len(table.rows) // limits.MIN_VALUES)
        ):
            sizes[name] = size
    return sorted(sizes, key=sizes.__getitem__)


def _columns(table: Table, named: list[str], reading: dict[str, Any]) -> NamedSamples:
    names = named or value_columns(table, **reading)
    _check_count(len(names), "columns of numbers")
    found, left_out, questions = {}, {}, []
    for name in names:
        try:
            found[name] = read_sample(table, name, **reading)
        except Question as question:
            advice = question.message if len(names) == 1 else _about(name, question)
            # A verdict on the other columns would pass for one on the table.
            if not named and name == table.default_column:
                raise Question(advice) from None
            left_out[name] = advice
            questions.append(name)
        except GofError as refusal:
            left_out[name] = refusal.message
    rest = () if named else tuple(name for name in table.numeric_columns if name not in names)
    return NamedSamples("column", found, left_out, None, tuple(questions), rest)


def _about(name: str, question: Question) -> Advice:
    """Confine each choice to the column in question: its status or cap is not that of the rest."""

    def confined(choice: Remedy) -> Remedy:
        is_refusal = all(value is False for value in choice.options.values())
        return choice if is_refusal else Remedy(choice.label, {"column": name, **choice.options})

    return Advice(question.message, [confined(choice) for choice in question.choices])


def _check_count(count: int, what: str) -> None:
    if not 0 < count <= MAX_GROUPS:
        way_out = "Choose fewer." if count else "Check the data, and how it is read."
        raise GofError(f"There are {count:,} {what}; 1 to {MAX_GROUPS} can be tested. {way_out}")
