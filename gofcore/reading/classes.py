"""The classes of a frequency table: their edges, however the table gives them."""

from dataclasses import replace

import numpy as np

from gofcore import checks, formatting
from gofcore.advice import Advice
from gofcore.arrays import Floats, Ints
from gofcore.errors import GofError, Question
from gofcore.io.names import says
from gofcore.io.values.numbers import Limits
from gofcore.reading.options import Reading
from gofcore.reading.roles import naming, questions
from gofcore.recording.making import closed_gaps
from gofcore.recording.sample import Sample

_WELL_FILLED = 10
_AS_THEY_STAND = {"They are plain values": {"lower": False}}
_WAY_OUT = "Write each class with its edges, as 100-150, or give them as two columns"


def from_edges(limits: Limits, *, upper: bool) -> Limits:
    """Let each class reach from its one edge to the next. The outermost is open."""
    # Mirrored, lower edges are upper ones.
    near, far = (limits.upper, limits.lower) if upper else (-limits.lower, -limits.upper)
    edges = np.unique(near[np.isfinite(near)])
    before = np.concatenate([[-np.inf], edges])[np.searchsorted(edges, near)]
    far = np.where(np.isfinite(far) & (near == np.inf), far, before)
    ends = (far, near) if upper else (-near, -far)
    return Limits(*ends, strict=np.isinf(near))


def are_successive(limits: Limits, counts: Ints | None, *, upper: bool) -> bool:
    """True for "up to 10", "up to 20", ...; ask if `counts` could be their running totals."""
    edges, others = (limits.upper, -limits.lower) if upper else (-limits.lower, limits.upper)
    is_open = (others == np.inf) & np.isfinite(edges)
    if is_open.sum() < max(3, len(edges) - 1) or len(np.unique(edges)) < len(edges):
        return False
    if counts is not None and (np.diff(counts[is_open][np.argsort(edges[is_open])]) >= 0).all():
        text = "Each class holds all before it, and the counts never fall. Are they running totals?"
        choices = {
            "They are running totals": {"cumulative": True},
            "Each counts its own row": {"cumulative": False},
        }
        raise Question(Advice(text, choices))
    return True


def own_counts(amounts: Floats, places: Floats, options: Reading, name: str) -> Floats:
    """Turn running totals, or shares of a sample of known size, into each class's own count."""
    if options.cumulative:
        order = np.argsort(places, kind="stable")
        order = order if len(order) < 2 or amounts[order[0]] <= amounts[order[-1]] else order[::-1]
        amounts = amounts.copy()
        amounts[order] = np.diff(amounts[order], prepend=0)
        if (amounts < 0).any():
            text = f"{checks.shown(name)} both rises and falls, so it holds no running totals."
            raise GofError(Advice(text, {"Each counts its own row": {"cumulative": False}}))
    if options.sample_size is None or not amounts.sum() > 0:
        return amounts
    # Rounding the running totals keeps the sum, and each count within 1 of its share.
    return np.diff(np.rint(np.cumsum(amounts / amounts.sum()) * options.sample_size), prepend=0)


def overlap(sample: Sample) -> tuple[int, int] | None:
    """Return the places of two different classes that overlap, if any do."""
    ends, places = np.unique(np.column_stack(sample.limits), axis=0, return_index=True)
    crossing = np.flatnonzero(ends[1:, 0] < ends[:-1, 1])
    return (int(places[crossing[0]]), int(places[crossing[0] + 1])) if len(crossing) else None


def joined(sample: Sample) -> Sample:
    """Close the gaps of classes such as 10–19 and 20–29, even if some are absent or open."""
    lower, upper = sample.limits
    if not (np.isfinite(upper - lower) & (lower < upper)).any():
        return closed_gaps(sample)
    low, high = np.unique(np.column_stack([lower, upper]), axis=0).T
    gaps = low[1:] - high[:-1]
    inner = gaps[np.isfinite(low[:-1]) & np.isfinite(high[1:])]
    step = float(inner.min()) if len(inner) else 0.0
    if step <= 0 or np.isclose(inner, step).mean() < 0.5:
        return sample
    if not np.isclose(np.log10(step), np.rint(np.log10(step)), atol=1e-6):
        return sample
    # Beside 10–19, "under 10" is "up to 9".
    upper = np.where((lower == -np.inf) & (upper == low[1]), upper - step, upper)
    lower = np.where((upper == np.inf) & (lower == high[-2]), lower + step, lower)
    absent = gaps > 1.5 * step
    lower = np.concatenate([lower, high[:-1][absent] + step])
    upper = np.concatenate([upper, low[1:][absent] - step])
    whole = Sample(lower, rounding=sample.rounding).between(lower, upper)
    if (closed := closed_gaps(whole)) is whole:
        return sample
    lower, upper = (ends[: len(sample)] for ends in closed.limits)
    return replace(sample, notes=sample.notes + closed.notes).between(lower, upper)


def as_midpoints(sample: Sample, counts: Ints) -> Sample | None:
    """Give classes that are the cells of an even grid as values rounded to that grid."""
    lower, upper = sample.limits
    widths, filled = upper - lower, np.unique(sample.values[counts > 0])
    if not np.isfinite(widths).all() or not np.allclose(widths, widths[0], rtol=1e-6, atol=0):
        return None
    steps = np.diff(filled) / widths[0]
    if len(steps) < 2 or not np.allclose(steps, np.rint(steps)) or steps.min() > 1.5:
        return None
    notes = (*sample.notes, "Each interval stands for its midpoint.")
    return replace(sample, notes=notes, rounding="nearest").between(sample.values, sample.values)


def around_midpoints(sample: Sample, counts: Ints) -> Sample:
    """Find the edges of classes whose midpoints lie on no grid, or ask for them."""
    middles, places = np.unique(sample.values, return_inverse=True)
    totals, gaps = np.bincount(places, counts), np.diff(middles.clip(-1e150, 1e150))
    if not 3 <= len(middles) <= 100 or gaps.min() <= 0:
        return sample
    # A table may skip its empty classes, but those do not lie between two full ones.
    cells = gaps / gaps.min()
    is_full = np.minimum(totals[1:], totals[:-1]) >= _WELL_FILLED
    is_named = says(sample.name, naming.MIDPOINT)
    skips = (is_full & (cells > 1.3)).sum()
    if skips < 2 - is_named and not (is_named and np.abs(cells - np.rint(cells)).max() > 0.2):
        return sample
    shown, edges = checks.shown(sample.name), _edges(middles, must_be_round=not is_named)
    if edges is None:
        seen = "are unevenly spaced, and do not tell the edges of their classes"
        advice = questions.edges(sample.name, seen, "plain values")
        raise Question(Advice(f"{advice} {_WAY_OUT}, if they are midpoints.", advice.remedies))
    note = (
        f"The numbers in {shown} are unevenly spaced, and are the midpoints of classes with the "
        f"edges {formatting.listing([f'{e:.10g}' for e in edges], 12)}."
    )
    sample = sample.noting(Advice(note, _AS_THEY_STAND))
    return sample.between(edges[places], edges[places + 1])


def _edges(middles: Floats, *, must_be_round: bool) -> Floats | None:
    """One edge fixes all. Try 0, and each that makes two neighbours equally wide."""
    signs = (-1.0) ** np.arange(len(middles) + 1)
    from_zero = signs * np.concatenate([[0], np.cumsum(2 * middles * signs[1:])])
    halfway = (middles[1:] + middles[:-1]) / 2
    scale = np.abs(middles).max()
    starts = np.unique(np.round([0, *((halfway - from_zero[1:-1]) * signs[1:-1] / scale)], 12))
    scored = []
    for start in starts * scale:
        edges = np.array([float(f"{e:.10g}") for e in np.round(from_zero + signs * start, 9)])
        widths = np.diff(edges)
        is_round = _common_step(edges, scale) > _common_step(middles, scale)
        if (widths > 0).all() and (is_round or not must_be_round):
            equal = np.isclose(widths[1:], widths[:-1]).sum()
            widens = (np.diff(widths) > -1e-9 * scale).all()
            scored.append((int(equal) + int(start == 0) + is_round + int(widens), edges))
    scored.sort(key=lambda each: -each[0])
    is_clear = scored and scored[0][0] >= 3 and (len(scored) == 1 or scored[1][0] < scored[0][0])
    return scored[0][1] if is_clear else None


def _common_step(values: Floats, scale: float) -> int:
    unit = 10.0 ** (np.floor(np.log10(scale)) - 7)
    return int(np.gcd.reduce(np.rint(values / unit).astype(np.int64)))
