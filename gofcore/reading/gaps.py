"""The gaps between events, from the times at which they happened."""

import math
from dataclasses import replace

import numpy as np

from gofcore import checks, formatting
from gofcore.arrays import Floats
from gofcore.errors import GofError
from gofcore.io.times.instants import DAY
from gofcore.recording.sample import Sample

# A gap between two rounded times is blurred over two steps, not one. For exponential gaps that
# shifts the share of zeros by about (step / mean)² / 24, which a test sees once n (step / mean)³
# nears this.
_TELLING_BLUR = 50


def across_midnight(clock: Floats) -> Floats | None:
    """Count times of day on from the first day, if the rows are in order; else return None."""
    for direction in (1, -1):
        moves = direction * np.diff(clock)
        wraps = moves < -DAY / 2
        if (wraps | (moves >= 0)).all() and 10 * wraps.sum() <= len(moves):
            return clock + direction * DAY * np.concatenate([[0], np.cumsum(wraps)])
    return None


def between(events: Sample, n_missing: int) -> Sample:
    """Return the gaps in order of time, each in the row of the event that ends it."""
    name, times = events.name, events.values
    if events.n_censored:
        raise GofError(f"Gaps need the time of every event, but {checks.shown(name)} has limits.")
    order = np.argsort(times, kind="stable")
    moves = np.diff(times)
    is_ordered = (moves >= 0).all() or (moves <= 0).all()
    # Rounding takes off what the subtraction leaves of the times' round-off.
    noise = 4 * float(np.spacing(np.abs(times).max(initial=1.0)))
    gaps = np.round(np.diff(times[order]), math.floor(-math.log10(noise)))

    unit = ", in seconds" if events.unit == "s" else ""
    notes = [
        f"The values are the gaps between the {len(times):,} times in {checks.shown(name)}{unit}."
    ]
    if not is_ordered:
        notes.append("The rows are not in order of time, so they were sorted first.")
    if n_missing:
        notes.append("Where a row has no time, two gaps count as one.")
    return replace(
        events.take(order[1:]),
        values=gaps,
        name=f"gaps in {name}",
        notes=(*events.notes, *notes),
        warnings=(*events.warnings, *_blur_warnings(gaps)),
    )


def _blur_warnings(gaps: Floats) -> list[str]:
    if not (gaps > 0).any():
        return []
    step = float(gaps[gaps > 0].min())
    ratio = step / gaps.mean()
    if (gaps == 0).mean() < 0.02 or len(gaps) * min(ratio, 100) ** 3 < _TELLING_BLUR:
        return []
    return [
        f"The times are so coarse that {formatting.percent((gaps == 0).mean(), 2)} of the gaps are "
        "0. A gap between two rounded times can be off by a whole step, so a true model may be "
        "rejected for that alone. Use finer times, or test the number of events in each step "
        "against a Poisson model."
    ]
