"""From a sample's limits and truncation to its rows, and to the recording that repeats them."""

import numpy as np

from gofcore import formatting
from gofcore.arrays import Flags, Floats
from gofcore.errors import GofError
from gofcore.recording.base import Recording
from gofcore.recording.grid import Grid
from gofcore.recording.incomplete.censoring import Coarsening, mechanism
from gofcore.recording.incomplete.kinds import Classes, Incomplete
from gofcore.recording.incomplete.rows import Rows
from gofcore.recording.sample import Sample

FEWEST_EVENTS = 3
_INDEPENDENT = (
    "Each row's {} is taken to be independent of its value. The data cannot show otherwise, and if "
    "it is not, every answer is biased."
)

# Rounded values make a table when their cells hold this many on average, and are no more.
_VALUES_A_CLASS, _MOST_CLASSES = 20, 2_000


def recording_and_rows(
    sample: Sample, rounding: Recording, *, discrete: bool
) -> tuple[Incomplete, Rows, list[str]]:
    """Return the recording of a sorted sample, its rows, and notes on what was assumed."""
    lower, upper = sample.limits
    seen, notes = lower == upper, list[str]()
    values = np.where(seen, rounding.snap(sample.values), sample.values)
    first, last = sample.truncated or (np.full(1, -np.inf), np.full(1, np.inf))
    if discrete:
        _check_shared_edges(sample)
        strict = False if sample.strict is None else sample.strict
        lower = np.where(strict, np.floor(lower) + 1, np.ceil(lower)) - 0.5
        upper = np.where(strict, np.ceil(upper) - 1, np.floor(upper)) + 0.5
        first, last = np.ceil(first) - 0.5, np.floor(last) + 0.5
    first, last = _window(sample, first, last, rounding)

    visible = [-np.inf, np.inf]
    for side, limits, others in ((-1, upper, lower), (1, lower, upper)):
        marked = ~seen & (side * others == np.inf)
        limit = limits[marked][0] if marked.any() else np.nan
        is_common = (limits[marked] == limit).all() and (side * (limit - values[seen]) >= 0).all()
        if marked.any() and is_common and (seen | (np.isinf(lower) ^ np.isinf(upper))).all():
            visible[side > 0] = limit
    starts, stops = rounding.bounds(values)
    low = np.maximum(np.where(seen, np.maximum(starts, visible[0]), lower), first)
    high = np.minimum(np.where(seen, np.minimum(stops, visible[1]), upper), last)
    _check_room(sample, (low > high) | ((low == high) & (~seen | (starts < stops))))
    rows = Rows(values, low, high, seen, first, last)
    _check_events(rows)

    censor = mechanism(rows)
    edges = _class_edges(rows, rounding, censor) if isinstance(censor, Coarsening) else None
    is_table = edges is not None and not seen.any()
    phrases = _phrases(rows, is_table=is_table)
    varies = not (isinstance(censor, Coarsening) and censor.certain)
    notes += [] if is_table else _census(rows)
    if hiding := ["limit"] * (varies and not seen.all()) + ["truncation"] * rows.staggered:
        notes.append(_INDEPENDENT.format(" and ".join(hiding)))
    parts = rounding, phrases, not seen.all(), censor, first, last, (visible[0], visible[1])
    return Incomplete(*parts) if edges is None else Classes(*parts, *edges), rows, notes


def _window(
    sample: Sample, first: Floats, last: Floats, rounding: Recording
) -> tuple[Floats, Floats]:
    """Join the truncation and the filter. Each is one number, unless the rows differ."""
    ends = []
    for side, given, kept in zip((-1, 1), (first, last), sample.filtered, strict=True):
        if (given == given[0]).all():
            given = given[:1]
        if np.isfinite(kept):
            # A filter sees recorded values, so it cuts at the outer edge of the last cell let in.
            at = np.array([kept])
            edge = rounding.bounds(at)[side > 0]
            if side * (rounding.snap(at)[0] - kept) > 0 or _is_beside(rounding, kept, side):
                edge = rounding.bounds(at)[side < 0]
            given = side * np.minimum(side * given, side * edge)
        ends.append(given)
    first, last = np.broadcast_arrays(*ends)
    return first.copy(), last.copy()


def _is_beside(rounding: Recording, kept: float, side: int) -> bool:
    """Say whether a bound is the float beside a recorded value, which is how "> 20" is put."""
    outside = float(np.nextafter(kept, side * np.inf))
    recorded = float(rounding.snap(np.array([kept]))[0])
    on_grid = abs(recorded - kept) <= 1e-9 * rounding.step
    return on_grid and len(repr(outside)) < len(repr(kept))


def _check_shared_edges(sample: Sample) -> None:
    """Refuse a table such as 0–5, 5–10 for counts, where it matters which class holds a 5."""
    lower, upper = sample.limits
    starts, stops = np.unique(lower[lower < upper]), np.unique(upper[lower < upper])
    if len(starts) == len(stops) > 1 and not sample.ordered and (starts[1:] >= stops[:-1]).all():
        shared = np.intersect1d(starts, stops)
        if (whole := shared[shared == np.floor(shared)]).size:
            raise GofError(
                f"Two classes share the edge {whole[0]:g}, and a model of counts needs to know "
                "which of them holds it. Write classes such as 0–4 and 5–9, or choose a continuous "
                "family."
            )


def _check_room(sample: Sample, empty: Flags) -> None:
    if empty.any():
        index = int(empty.argmax())
        raise GofError(
            f"Row {sample.row_number(index)} ({sample.values[index]:.10g}) lies outside its "
            "truncation, or has limits with no possible value between them. Correct the row or the "
            "range. If the values were rounded, give their resolution."
        )


def _check_events(rows: Rows) -> None:
    ends = {"larger": rows.high >= rows.last, "smaller": rows.low <= rows.first}
    side = max(ends, key=lambda side: (ends[side] & ~rows.seen).sum())
    n, events = len(rows.seen), (rows.seen | ~ends[side]).sum()
    if not events:
        raise GofError(
            f"Every row is censored: all {n:,} values are only known to be {side} than their "
            "limits, which no distribution can be fitted to. Check that the status is not the "
            "wrong way round: an event is a row whose value was seen."
        )
    if events < FEWEST_EVENTS:
        raise GofError(
            f"There are too few events: {events} of {n:,} rows, the rest being only known to be "
            f"{side} than their limits. At least {FEWEST_EVENTS} are needed. Observe for longer, "
            "or check that the status is not the wrong way round."
        )


def _class_edges(
    rows: Rows, rounding: Recording, censor: Coarsening
) -> tuple[Floats, Flags] | None:
    """Return the edges of a table's classes, and which are cells; None if this is no table."""
    if rows.staggered or not censor.certain:
        return None
    cuts, seen = censor.cuts, rows.values[rows.seen]
    if not seen.size and (censor.chance < 1).any():
        return None
    if seen.size:
        if not isinstance(rounding, Grid):
            return None
        # Cells as far again on each side leave next to nothing to the outermost classes.
        least, most = rounding.index(seen[[0, -1]])
        reach = most - least + 1
        if reach * _VALUES_A_CLASS > len(rows.seen) or 3 * reach > _MOST_CLASSES:
            return None
        cells = rounding.edge(np.arange(least - reach, most + reach + 2))
        chances = (censor.chance[np.searchsorted(cuts, cells, side)] for side in ("left", "right"))
        cuts = np.union1d(cuts, cells[np.maximum(*chances) < 1])
    first, last = rows.window
    edges = np.concatenate([[first], cuts[(cuts > first) & (cuts < last)], [last]])
    is_cell = censor.chance[np.searchsorted(censor.cuts, edges[:-1], "right")] < 1
    return edges, is_cell & np.isfinite(np.diff(edges))


def _phrases(rows: Rows, *, is_table: bool) -> tuple[str, ...]:
    phrases = []
    ends = [formatting.number(end, 10) for end in rows.window if np.isfinite(end)]
    if rows.staggered:
        phrases.append("truncated row by row")
    elif ends:
        below = "below " if np.isfinite(rows.window[0]) else "above "
        phrases.append(f"truncated {f'to {ends[0]}–{ends[1]}' if ends[1:] else below + ends[0]}")
    if not rows.seen.all():
        phrases.append("counted in classes" if is_table else "censored")
    return tuple(phrases)


def _census(rows: Rows) -> list[str]:
    above, below = (~rows.seen & np.isinf(end) for end in (rows.high, rows.low))
    kinds = {
        "above a limit": above,
        "below a limit": below,
        "between two limits": ~(rows.seen | above | below),
    }
    found = [f"{marked.sum():,} {kind}" for kind, marked in kinds.items() if marked.any()]
    seen = f"Of {len(rows.seen):,} values, {rows.seen.sum():,} were seen"
    return [f"{seen}. The others are censored: {formatting.listing(found)}."] if found else []
