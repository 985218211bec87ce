"""One column of a table as a sample, with every cell that was left out on record."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import pyarrow.compute as pc

from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.io.memory import within_memory
from gofcore.reading import grouping
from gofcore.reading.options import OPTIONS, Reading
from gofcore.reading.request import Request
from gofcore.reading.resolving import request
from gofcore.recording.sample import Sample

MAX_GROUPS = 200


def read_sample(
    source: Any,
    column: str | int | Sequence[str | int] | None = None,
    counts: str | int | bool | None = None,
    *,
    where: Any = None,
    log: bool | None = None,
    censored: str | None = None,
    event: Any = None,
    qualifier: Any = None,
    lower: str | int | bool | None = None,
    upper: str | int | bool | None = None,
    detection_limit: float | str | None = None,
    cap: float | str | bool | None = None,
    floor: float | str | bool | None = None,
    codes: Any = None,
    unit_column: str | int | bool | None = None,
    cumulative: bool | None = None,
    sample_size: int | None = None,
    truncated: Any = None,
    rounding: str | None = None,
    gaps: bool | None = None,
    dates: str | None = None,
    durations: str | None = None,
    given: str | list[str] | None = None,
    spread: str | list[str] | None = None,
    groups: str | list[str] | bool | None = None,
    differences: bool | None = None,
    labels: bool | None = None,
    trials: str | int | bool | None = None,
    exposure: str | int | bool | None = None,
    **options: Any,
) -> Sample:
    """Read one column of numbers or labels, with whatever says how they were censored or counted.

    An option that is None is not set: it comes from a saved analysis, or else from the file. What
    is evident there is used, with a note, and a doubt that changes the answer raises a `Question`.
    False turns a role off.

    Parameters
    ----------
    source : path, bytes, open file, DataFrame or Table
    column : str, int or list of them, optional
        A name (case and spaces are forgiven), or a place from 1. By default, the first column
        that looks like a measurement. Several are pooled into one sample.
    counts : str, int or False, optional
        The column that says how often each value occurred.
    where : tuple or list of tuples, optional
        Keep the rows that meet every condition, such as ``("experiment", "==", 1)``. The
        comparisons are ``==``, ``!=``, ``<``, ``<=``, ``>``, ``>=``, ``in`` and ``not in``.
        A range of the analysed column truncates the model too.
    log : bool
        Take natural logarithms. The values' rounding is carried along.
    censored : {"keep", "drop", "refuse"}
        What to do with rows that have an open end, such as ``<0.5``. Dropping them biases a fit.
    event : str, int, tuple or False, optional
        The status column, which tells values that were seen from those only known to be larger; or
        the condition that the seen ones meet, such as ``("status", "==", 2)``. If it is `column`
        itself, the values with a flag, such as ``450*``, are the censored ones.
    qualifier : str, int, tuple or False, optional
        The column that marks values as below their number (``<``, ``U``, yes) or above it (``>``);
        or the condition that those below meet.
    lower, upper : str, int or False, optional
        In place of `column`, the limits of each value; an empty cell is an open end. In a frequency
        table, one of them alone holds that edge of each class.
    detection_limit : float or str, optional
        The limit for cells such as ``ND``: a number, or a column's name.
    cap, floor : float, str or False, optional
        A number or a column. Values that reach it are only known to be at least, or at most, that.
        It is also the limit of words such as ``OVER``.
    codes : dict, list of str or False, optional
        What a word or a number stands for, as in ``{"OVER": "above"}`` or ``["-999=missing"]``:
        "missing", "above", "below", "trace", "negative" (for a mark such as DR) or "value". With
        False, numbers stand as they are and words are left out.
    unit_column : str, int or False, optional
        The column that gives each value's unit. False says that the values are all of one kind.
    cumulative : bool, optional
        Whether the counts are running totals.
    sample_size : int, optional
        The size of the sample, if the counts are shares of it.
    truncated : (low, high) or False, optional
        The range outside which a row would not be in the data. Each end is None, a number, or a
        column's name.
    rounding : {"nearest", "down", "up"}
        How the values were rounded to their step.
    gaps : bool, optional
        Analyse the gaps between the column's sorted values. Timestamps always give their gaps, and
        durations their length, both in seconds.
    dates : {"dmy", "mdy"}, optional
        Whether day or month comes first in 03/04/2025, if no other date in the column shows it.
    durations : {"m:s", "h:m"}, optional
        What 6:04 means, if neither the other cells nor the column's name show it.
    given : str or list of str, optional
        Other columns, on which each row's level depends. Words are groups, and numbers and dates
        give a straight line. ``"wool:tension"`` crosses two, and ``"row"`` is the row number.
    spread : str or list of str, optional
        Groups between which the spread differs too.
    groups : str, list of str or False, optional
        Columns of numbers that are given as groups, not as a line. By default, so is a column such
        as 1, 2, 3 that the values do not follow in a line.
    differences : bool
        Analyse the changes from each row to the next.
    labels : bool, optional
        Whether the values are labels, whose shares are tested. By default, words are.
    trials, exposure : str, int or False, optional
        The column that says out of how many trials each value counts the successes; or in how
        much time, area or population it counts the events.
    **options
        `sheet`, `encoding`, `delimiter`, `decimal`, `header`, `layout` and `summaries`, as in
        `read_table`.

    Returns
    -------
    Sample
        With `values` in row order, `notes`, and `left_out`: row, cell and reason of all else.

    Raises
    ------
    Question
        If the file can be read in ways that give different answers. Each of its `choices` has the
        `options` to call again with.
    GofError
        If the column is absent or holds no numbers.

    Examples
    --------
    >>> import gofcore as gof
    >>> path = gof.demo_file("michelson")
    >>> len(gof.read_sample(path, "speed_km_s", where=("experiment", "==", 1)))
    20
    >>> gof.read_sample(b"lead\\n0.9\\n<0.5\\n1.7\\n0.6\\n<0.5\\n").n_censored
    2
    """
    reading = _reading(locals())
    with within_memory():
        return request(source, reading).sample()


def read_groups(
    source: Any,
    column: str | int | Sequence[str | int] | None = None,
    counts: str | int | bool | None = None,
    *,
    by: str | int,
    **options: Any,
) -> dict[str, Sample]:
    """Read one sample for each value of the column `by`, in order of first appearance.

    The other parameters are those of `read_sample`. Rows with an empty `by` form the group
    "(empty)". A group may have too few values to analyse, or none.

    Examples
    --------
    >>> import gofcore as gof
    >>> groups = gof.read_groups(gof.demo_file("michelson"), "speed_km_s", by="experiment")
    >>> list(groups), len(groups["3"])
    (['1', '2', '3', '4', '5'], 20)
    """
    reading = _reading(locals())
    with within_memory():
        checked = request(source, reading, by)
        return _groups(checked, checked.table.find(by))


def _reading(arguments: dict[str, Any]) -> Reading:
    named = {name: value for name, value in arguments.items() if name in OPTIONS}
    return Reading.of(named | arguments["options"])


def _groups(checked: Request, by: str) -> dict[str, Sample]:
    text, merged = grouping.labels(checked.table.columns[by])
    labels = pc.dictionary_encode(text)
    codes = labels.indices.to_numpy()
    present = pd.unique(codes[checked.used & checked.passes])
    if by == checked.roles.value or len(present) > MAX_GROUPS:
        raise GofError(
            f"Column {shown(by)} cannot form the groups. Choose a column other than the one "
            f"analysed, with at most {MAX_GROUPS} different values."
        )
    groups = {}
    for code in present:
        label = labels.dictionary[code].as_py()
        note = f"Only the rows where {by} is {shown(label)} were used."
        groups[label or "(empty)"] = checked.sample(codes == code).noting(*merged, note)
    return groups
