"""Samples from arrays: censored, truncated, counted in classes, or rounded down or up."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting, limits
from gofcore.arrays import Flags, Floats, Ints
from gofcore.errors import GofError
from gofcore.recording.aligning import aligned
from gofcore.recording.given.covariates import ROW, Covariate, Covariates, from_columns, row_numbers
from gofcore.recording.given.numbered import with_groups
from gofcore.recording.given.sizes import EXPOSURE, TRIALS, Sizes
from gofcore.recording.labels import as_labels, has_labels, name_of, no_numbers, recoded
from gofcore.recording.sample import ROUNDINGS, Sample
from gofcore.recording.validating import as_floats, check_limits, from_scipy, too_many_values


def make_sample(
    values: Any = None,
    event: Any = None,
    counts: Any = None,
    truncated: Any = None,
    rounding: str | None = None,
    given: Any = None,
    *,
    spread: str | list[str] | None = None,
    groups: str | list[str] | bool | None = None,
    lower: Any = None,
    upper: Any = None,
    trials: Any = None,
    exposure: Any = None,
) -> Sample:
    """Describe values that are not all seen in full, or not all alike. It serves as any `x`.

    Censoring and truncation must be independent of the value: a unit that was taken off test
    because it looked about to fail biases every answer, and the data cannot show that.

    pandas objects are paired by their index, and the rows come in the order of the first.

    Parameters
    ----------
    values : array_like or scipy.stats.CensoredData
        Numbers, or labels such as words.
    event : array_like of bool, optional
        True where the value was seen, and false where it is only known to be larger.
    counts : array_like of int, optional
        How often each row occurred.
    truncated : (low, high), optional
        The range outside which a row would not be in the data. Each end is None, a number, or one
        number for each row.
    rounding : {"nearest", "down", "up"}, optional
        How the values were rounded to their step. By default to the nearest, and the verdict
        allows for the other two.
    given : DataFrame or dict, optional
        Other columns, on which each row's level depends. Text and categories are groups. In a
        dict, ``"wool:tension": None`` crosses two of them, and ``"row": None`` is the row number.
    spread : str or list of str, optional
        Those columns of groups between which the spread differs too.
    groups : str, list of str or False, optional
        Columns of numbers that are given as groups, not as a line. By default, so are whole numbers
        under a name such as batch, and those such as 1, 2, 3 that the values follow in no line.
    lower, upper : array_like
        In place of `values`, limits between which each value lies. NaN or ±inf is an open end, and
        equal ends are a value that was seen. For counts, both ends are possible values.
    trials, exposure : array_like, optional
        Out of how many trials each value counts the successes; or in how much time, area or
        population it counts the events.

    Returns
    -------
    Sample

    Raises
    ------
    GofError
        If a lower limit is above its upper, a value lies outside its truncation, or two indexes
        have different labels.

    Examples
    --------
    >>> import gofcore as gof
    >>> hours = gof.make_sample([310, 480, 720, 950, 1000, 1000], event=[1, 1, 1, 1, 0, 0])
    >>> len(hours), hours.n_censored
    (6, 2)
    >>> round(gof.fit(hours, "exponential", resolution=0).params["scale"])
    1115
    """
    values, lower, upper, event, counts, truncated, given, trials, exposure = aligned(
        values=values,
        lower=lower,
        upper=upper,
        event=event,
        counts=counts,
        truncated=truncated,
        given=given,
        trials=trials,
        exposure=exposure,
    )
    if has_labels(values):
        others = (event, truncated, rounding, given, spread, lower, upper, trials, exposure)
        if any(each is not None for each in others):
            raise no_numbers(name_of(values), "Each option but the counts")
        sample = as_labels(values)
        return sample if counts is None else _in_table_order(sample, _counts(counts, len(sample)))
    if values is None:
        sample = _from_limits(lower, upper, event)
    elif lower is not None or upper is not None:
        raise GofError("Give either the values, or their lower and upper limits, but not both.")
    else:
        sample = from_scipy(values) or Sample(as_floats(values), name_of(values))
        if event is not None and sample.n_censored:
            raise GofError("CensoredData says by itself which values were seen. Leave out `event`.")
        if event is not None:
            seen = _events(event, len(sample))
            upper = np.where(seen, sample.values, np.inf)
            sample = sample.between(sample.values, upper, strict=~seen)
    sample = replace(
        sample,
        truncated=None if truncated is None else _window(truncated, len(sample)),
        rounding=checks.choice("rounding", "nearest" if rounding is None else rounding, ROUNDINGS),
        rounding_stated=rounding is not None,
    )
    if given is not None or spread is not None:
        sample = replace(sample, covariates=from_columns(given, spread, len(sample)))
    check_limits(sample)
    sample = _with_sizes(sample, {TRIALS: trials, EXPOSURE: exposure})
    if counts is not None:
        counts = _counts(counts, len(sample))
        _check_apart(sample)
        sample = closed_gaps(sample).counted(counts)  # Gaps are judged before empty classes go.
    return with_groups(sample, groups)


def _in_table_order(sample: Sample, counts: Ints) -> Sample:
    listed = [sample.labels[int(i)] for i in pd.unique(sample.values)]
    return recoded(sample, dict.fromkeys([*listed, *sample.labels])).counted(counts)


def _with_sizes(sample: Sample, sizes: dict[str, Any]) -> Sample:
    kinds = [kind for kind, column in sizes.items() if column is not None]
    if len(kinds) > 1:
        raise GofError("Give either the trials or the exposure, but not both.")
    for kind in kinds:
        column, n = sizes[kind], len(sample)
        values = _column(kind, [column] * n if np.isscalar(column) else column, n)
        Sizes(kind, kind, values).check(sample.least_counts, None)
        given = sample.covariates or Covariates({ROW: row_numbers(n)})
        columns = {**given.columns, kind: Covariate(kind, values)}
        sample = replace(sample, covariates=replace(given, columns=columns, size=(kind, kind)))
    return sample


def closed_gaps(sample: Sample) -> Sample:
    """Let classes such as 10–19 and 20–29 meet, since their values were rounded first."""
    low, high = np.unique(np.column_stack(sample.limits), axis=0).T
    gaps, widths = low[1:] - high[:-1], (high - low)[high > low]
    if not len(widths) or len(gaps) < 2 or not 0 < gaps.min() <= widths.min():
        return sample
    if np.ptp(gaps) > 1e-6 * gaps.min():
        return sample
    (lower, upper), gap = sample.limits, float(gaps.min())
    before = gap * {"nearest": 0.5, "down": 0.0, "up": 1.0}[sample.rounding]
    reach = "halfway to the next" if sample.rounding == "nearest" else "to the next"
    note = (
        f"The classes leave gaps of {formatting.number(gap)}, so the values were taken as rounded "
        f"to that step, and each class as reaching {reach}."
    )
    # Where only the outer classes are open, the rest are values that were seen.
    wide = (upper > lower) | np.isfinite(widths).any()
    return sample.between(lower - before * wide, upper + (gap - before) * wide).noting(note)


def _check_apart(sample: Sample) -> None:
    """Refuse classes that follow one another, yet overlap.

    Counted rows that share a limit, or lie within one another, are inspection data and may overlap.
    """
    low, high = np.unique(np.column_stack(sample.limits), axis=0).T
    in_turn = (low[1:] > low[:-1]).all() and (high[1:] > high[:-1]).all() and (low < high).all()
    if in_turn and (crossing := np.flatnonzero(low[1:] < high[:-1])).size:
        first, second = (f"{low[i]:.10g} to {high[i]:.10g}" for i in crossing[0] + np.arange(2))
        raise GofError(
            f"The classes {first} and {second} overlap, so a value between them could be counted "
            "in either. Correct the edges. If these are the limits of single rows, repeat each "
            "row instead of giving counts."
        )


def _from_limits(lower: Any, upper: Any, event: Any) -> Sample:
    if lower is None or upper is None:
        raise GofError("Give the values, or both `lower` and `upper`. NaN is an open end.")
    if event is not None:
        raise GofError("Equal limits already say that a value was seen. Leave out `event`.")
    low = as_floats(lower)
    high = _column("upper", upper, len(low))
    return Sample(low).between(low, high)


def _column(name: str, given: Any, n: int) -> Floats:
    try:
        column = as_floats(given)
    except GofError:
        raise GofError(
            f"{name} must be one number for each row; got {checks.shown(given)}."
        ) from None
    if len(column) != n:
        raise GofError(f"There are {n:,} rows, but {name} has {len(column):,}. Give one for each.")
    return column


def _events(event: Any, n: int) -> Flags:
    marks = _column("event", event, n)
    if (wrong := (marks != 0) & (marks != 1)).any():
        raise GofError(
            f"event must be true or 1 where the value was seen, and false or 0 where it is only "
            f"known to be larger; row {wrong.argmax() + 1} has {marks[wrong][0]:g}. Pass a "
            "comparison, such as status == 2."
        )
    return marks == 1


def _counts(counts: Any, n: int) -> Ints:
    column = _column("counts", counts, n)
    if (wrong := ~(column >= 0) | (column != np.floor(column))).any():
        raise GofError(
            f"Counts must be whole numbers, 0 or more, but row {wrong.argmax() + 1} has "
            f"{column[wrong][0]:g}. Shares and weights will not do: the tests need the sample size."
        )
    if column.clip(max=2 * limits.MAX_VALUES).sum() > limits.MAX_VALUES:
        raise too_many_values()
    return column.astype(np.int64)


def _window(truncated: Any, n: int) -> tuple[Floats, Floats]:
    if not isinstance(truncated, tuple | list) or len(truncated) != 2:
        raise GofError(
            "truncated must be a pair (low, high), each None, a number, or one number for each "
            f"row; got {checks.shown(truncated)}. For a lower limit alone, write (5, None)."
        )

    def end(given: Any, absent: float) -> Floats:
        if given is None or np.isscalar(given):
            given = [given] * min(n, 1)
            column = np.repeat(_column("truncated", given, len(given)), n)
        else:
            column = _column("each end of truncated", given, n)
        return np.where(np.isnan(column), absent, column)

    return end(truncated[0], -np.inf), end(truncated[1], np.inf)
