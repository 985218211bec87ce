"""Cut a sample of angles open opposite its mean, so that pictures and places have one answer."""

from dataclasses import replace

import numpy as np

from gofcore import formatting
from gofcore.advice import Advice
from gofcore.arrays import Floats
from gofcore.distributions.families.von_mises import VonMises, VonMisesTurn
from gofcore.distributions.model import Model
from gofcore.errors import GofError
from gofcore.fitting.estimating import estimate
from gofcore.recording.batch import Batch
from gofcore.recording.incomplete.kinds import Incomplete
from gofcore.recording.observed import Observed, observe
from gofcore.recording.sample import Sample

_USUAL_PERIODS = {24: "hours", 360: "degrees"}
# This share of a turn counts as beside the cut. Where more than about four values are expected
# there, a guessed cut has a true model rejected too often.
_BESIDE, _MOST_BESIDE = 0.03, 2
_RECUTS = 4


def cut_open(model: Model, observed: Observed) -> tuple[Model, Observed]:
    """Return the sample within one turn around the model's mean; any other model's as it is.

    For censored or truncated rows that turn stays put, and the model that is returned knows it.
    """
    if (stays := model.family.fixed_turn(model.template)) and not observed.recording.hidden:
        start, turn = stays
        is_one_turn = np.ptp(observed.values) <= turn + observed.resolution
        beyond = np.abs(observed.values - start - turn / 2) > (turn + observed.resolution) / 2
        shifts = -turn * np.floor((observed.values - start) / turn) * beyond * is_one_turn
        return model, _moved(observed, shifts, start, turn, "where the model's range starts")
    if not isinstance(model.family, VonMises):
        return model, observed
    family = VonMises(model.family.turn)
    model = Model(family, model.fixed)
    _check_span(model, family, observed)
    if observed.recording.hidden:
        is_pinned = observed.known.truncated or _has_open_limit(observed)
        return (_as_recorded if is_pinned else _between_rows)(model, family.turn, observed)
    theta = estimate(model, observed.batch())
    shifts = -family.turns(observed.values[None], theta)[0]
    return model, _moved(observed, shifts, theta[0, 0] - family.turn / 2, family.turn)


def _has_open_limit(observed: Observed) -> bool:
    known = observed.known
    windows = known.last - known.first if known.truncated else 0
    return bool(np.isinf(known.high - known.low + windows).any())


def _ends(observed: Observed) -> Floats:
    """Return all the finite limits of the rows and of their windows."""
    known = observed.known
    ends = np.concatenate([known.low, known.high, known.first, known.last])
    return np.asarray(ends[np.isfinite(ends)])


def _opposite(model: Model, turn: float, observed: Observed) -> float:
    """Return the direction opposite the mean of the values that stand in for the rows."""
    return float(estimate(model, Batch(observed.values[None]))[0, 0]) - turn / 2


def _as_recorded(model: Model, turn: float, observed: Observed) -> tuple[Model, Observed]:
    """An open limit compares values as they were written, so the turn must hold them all."""
    ends = _ends(observed)
    middle, play = (ends.min() + ends.max() - turn) / 2, max(turn - np.ptp(ends), 0) / 2
    # An end of the turn on the last limit would leave no room beyond it.
    play = max(play - _BESIDE * turn, 0)
    wanted, is_open = _opposite(model, turn, observed), _has_open_limit(observed)
    for _ in range(_RECUTS):
        away = np.clip((wanted - middle + turn / 2) % turn - turn / 2, -play, play)
        family = VonMisesTurn(turn, float(middle + away))
        model = Model(family, model.fixed)
        if not is_open or np.isnan(theta := estimate(model, observed.batch())).any():
            return model, observed
        wanted = theta[0, 0] - turn / 2
    below, above = family.cdf_sf(family.domain + _BESIDE * turn * np.array([[1, -1]]), theta)
    if observed.n * (below[0, 0] + above[0, 1]) > _MOST_BESIDE:
        text = (
            f"{model} expects values all round the circle, so it matters how far an open limit "
            "reaches, and the data do not say. Give the ends of the turn on which they were "
            "recorded as their truncation."
        )
        starts = [
            start for start in (0.0, -turn / 2) if np.ptp([*ends, start, start + turn]) <= turn
        ]
        label = "The turn starts at {:.7g}"
        remedies = {label.format(start): {"truncated": (start, start + turn)} for start in starts}
        raise GofError(Advice(text, remedies))
    return model, observed


def _between_rows(model: Model, turn: float, observed: Observed) -> tuple[Model, Observed]:
    """Cut as nearly opposite the mean as is possible without splitting a row."""
    known, wanted = observed.known, _opposite(model, turn, observed)
    order = known.low.argsort()
    low, reached = known.low[order], np.maximum.accumulate(known.high[order])
    # The gaps between the rows, and the one that joins the last to the first.
    is_gap = np.append(reached[:-1] <= low[1:], True)
    starts, stops = reached[is_gap], np.append(low[1:], max(low[0] + turn, reached[-1]))[is_gap]
    middles = starts / 2 + stops / 2
    places = middles + (wanted - middles + turn / 2) % turn - turn / 2
    best = int(np.abs(places.clip(starts, stops) - places).argmin())
    cut = float(places.clip(starts, stops)[best])
    is_after = known.high > cut
    # Shift whichever side of the cut has fewer rows.
    back = turn * (2 * int(is_after.sum()) <= observed.n)
    start, shifts = cut - back, np.where(is_after, 0.0, turn) - back
    return Model(VonMisesTurn(turn, start), model.fixed), _moved(observed, shifts, start, turn)


def _check_span(model: Model, family: VonMises, observed: Observed) -> None:
    span = float(np.ptp(_ends(observed) if observed.recording.hidden else observed.values))
    if span > 1.01 * family.turn + observed.resolution:
        periods = {period: unit for period, unit in _USUAL_PERIODS.items() if span <= period}
        remedies = {
            f"They are {unit}": {"model": f"von_mises(period={p})"} for p, unit in periods.items()
        }
        text = (
            f"The values span {formatting.number(span, 4)}, which is more than the full turn of "
            f"{formatting.number(family.turn, 4)} that {model} has. Give the length of a turn "
            "as the model's period: 24 for hours, 360 for degrees, or 365.25 for days of the year."
        )
        raise GofError(Advice(text, remedies))


def _moved(
    observed: Observed, shifts: Floats, start: float, turn: float, place: str = "opposite the mean"
) -> Observed:
    """Move the sorted rows by whole turns."""
    if not (count := np.count_nonzero(shifts)) or np.isnan(shifts).any():
        return observed
    sample = observed.sample or Sample(observed.values, observed.name, rows=observed.rows)
    values, moves = np.empty((2, observed.n))
    order = observed.order if observed.sample else slice(None)
    values[order], moves[order] = observed.values, shifts
    recording, sample = observed.recording, replace(sample, values=values + moves, recorded=None)
    if isinstance(recording, Incomplete):
        lower, upper = sample.limits
        is_seen = lower == upper
        lower, upper = (np.where(is_seen, values, each) + moves for each in (lower, upper))
        recording, sample = recording.rounding, sample.between(lower, upper, sample.strict)
    cut = formatting.position(start, turn)
    note = (
        f"The circle is cut at {cut}, {place}, so {count:,} values are shown a full "
        "turn from where they were recorded. No test depends on where the data's own zero lies."
    )
    found = observe(sample, recording)
    own = [each for each in observed.concerns if each.kind in ("heaping", "point mass", "ties")]
    return replace(found, notes=(*observed.notes, note), concerns=(*own, *found.concerns))
