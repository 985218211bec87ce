"""How a picture shows, and its caption tells, what censoring and truncation hide."""

import numpy as np

from gofcore import formatting
from gofcore.analysis.fit.result import Fit
from gofcore.arrays import Flags, Floats
from gofcore.plots.canvas import Canvas
from gofcore.plots.fit.empirical import Empirical
from gofcore.recording.incomplete.rows import Rows
from gofcore.recording.observed import Observed

_MOST_MARKS = 300
# The share of the observed range that is added to the axis for what lies beyond it.
_ROOM = 0.16


def open_rows(known: Rows) -> list[tuple[str, Flags, Floats]]:
    """Return "larger" and "smaller", each with the rows known only to be so, and all limits."""
    larger = ~known.seen & (known.high == np.inf)
    smaller = ~known.seen & (known.low == -np.inf) & ~larger
    return [("larger", larger, known.low), ("smaller", smaller, known.high)]


def mark_limits(canvas: Canvas, data: Empirical) -> str:
    """Put a triangle at the foot of the plot for each limit of an open row. Return a sentence."""
    sides = [side for side in open_rows(data.known) if side[1].any() and data.censored]
    for word, marked, limits in sides:
        x, counts = np.unique(limits[marked], return_counts=True)
        keep = np.unique(np.linspace(0, len(x) - 1, _MOST_MARKS).astype(int))
        symbol = f"triangle-{'right' if word == 'larger' else 'left'}"
        name = f"Censored: {word}" if len(sides) > 1 else "Censored"
        look = {"size": 9 if len(x) < 60 else 6, "symbol": symbol}
        hover = f"%{{customdata:,}} known only to be {word} than %{{x:.6~g}}<extra></extra>"
        canvas.dots_at_foot(x[keep], "censored", name, **look, customdata=counts[keep], hover=hover)
    return " Triangles mark the limits of censored rows." * bool(sides)


def mark_beyond(
    canvas: Canvas, data: Empirical, ends: tuple[float, float], margin: float
) -> tuple[float, float]:
    """Shade what lies beyond the observed range, if the plot `ends` there. Return its new reach."""
    reach = [ends[0] - margin, ends[1] + margin]
    for side, share in enumerate((data.below, data.above)):
        sign = 2 * side - 1
        if not share or sign * (data.span[side] - ends[side]) > 0:
            continue
        reach[side] = ends[side] + sign * _ROOM * (ends[1] - ends[0])
        canvas.strip(ends[side], reach[side], "censored", 0.16)
        text = f"{formatting.percent(share, 2)}<br>{'above' if side else 'below'}"
        canvas.label((ends[side] + reach[side]) / 2, 0.6, text)
    return reach[0], reach[1]


def where_known(observed: Observed, x: Floats, y: Floats) -> Floats:
    """Blank an estimate beyond the observed range, where a level line would claim too much."""
    if not observed.recording.censors:
        return y
    return np.where(Empirical.of(observed).unknown(x), np.nan, y)


def size(observed: Observed) -> str:
    """Count the rows and say what hides them: "70 values (58 censored)"."""
    censored = f"{np.count_nonzero(~observed.known.seen):,} censored"
    how = [censored if phrase == "censored" else phrase for phrase in observed.recording.hidden]
    return f"{observed.n:,} values" + f" ({', '.join(how)})" * bool(how)


def subject(data: Empirical) -> str:
    """Name what is drawn for the data: "the 272 values of waiting"."""
    observed = data.observed
    name = observed.name + ", adjusted for the given columns" * (observed.unadjusted is not None)
    if data.counted:
        return f"the {observed.n:,} values of {name}"
    censored = int(np.count_nonzero(~data.known.seen))
    return (
        f"the {data.name} estimate from the {observed.n:,} rows of {name}"
        + f" ({censored:,} censored)" * bool(censored)
    )


def about_window(data: Empirical) -> str:
    """Say that a picture is conditional on the truncation, if it is."""
    first, last = data.known.window
    ends = [
        f"{word} {written(data, end)}"
        for word, end in (("above", first), ("below", last))
        if np.isfinite(end)
    ]
    if not ends:
        return ""
    sentence = f" Data and model are both for values {' and '.join(ends)}"
    if data.enough:
        sentence += f": before that, fewer than {data.enough:,} rows were at risk"
        if data.skipped:
            sentence += f". The fit and the tests also use the {data.skipped:,} that ended earlier"
        return f"{sentence}."
    return f"{sentence}, since no other could have been recorded."


def about_beyond(data: Empirical, model: Fit | None = None) -> str:
    """Say how much lies beyond the observed range, and how much the `model` puts there."""
    parts = []
    for word, share, end in zip(
        ("below", "above"), (data.below, data.above), data.span, strict=True
    ):
        if share:
            part = f"{formatting.percent(share, 2)} lie {word} {written(data, end)}"
            if model is not None:
                expected = float(model.cdf(end) if word == "below" else model.sf(end))
                part += f" (the model has {formatting.percent(expected, 2)})"
            parts.append(part)
    if not parts:
        return ""
    if data.classes is not None:
        return f" In open classes, {' and '.join(parts)}."
    return f" About {' and '.join(parts)}; the data do not say where."


def about(data: Empirical, model: Fit | None = None) -> str:
    """Say all that a picture of the estimate leaves out. It is empty for complete data."""
    return about_beyond(data, model) + about_window(data)


def written(data: Empirical, place: float) -> str:
    """Write a place on the data's axis."""
    return formatting.position(place, (data.span[1] - data.span[0]) / 4)
