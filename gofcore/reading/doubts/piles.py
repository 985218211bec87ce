"""Values piled up at the largest or the smallest, as a cap or a floor leaves them."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from gofcore.advice import Advice
from gofcore.checks import shown
from gofcore.io.names import says
from gofcore.reading.doubts import codes
from gofcore.reading.doubts.subject import Subject
from gofcore.reading.roles import naming

_ENDS = {"cap": (-1, "largest", "at least"), "floor": (1, "smallest", "at most")}
# With fewer different values, the column is a rating or a design, whose ends are values like any.
_FEWEST_DIFFERENT = 12
_NEIGHBOURS = 8
_CHANCE = 1e-3


def doubts(subject: Subject, ends: list[str]) -> Iterator[Advice]:
    """Ask about these of the cap and the floor."""
    if subject.table.survey.is_label(subject.name) or len(subject.tally[0]) < _FEWEST_DIFFERENT:
        return
    name, total = shown(subject.name), int(subject.is_exact.sum())
    for end in ends:
        order, extreme, bound = _ENDS[end]
        value, count = float(subject.tally[0][::order][0]), int(subject.tally[1][::order][0])
        exact = {"They are exact values": {end: False}}
        if found := _own_limits(subject, order):
            other, count = found
            text = (
                f"{count:,} of {total:,} values of {name} equal their row's {shown(other)}, and "
                f"none goes beyond it. Is that a {end}, which hides the true values?"
            )
            yield Advice(text, {f"They are {bound} their {other}": {end: other}} | exact)
        elif order == -1 and (blurred := _blurred_cap(subject)):
            cap, count = blurred
            text = (
                f"{count:,} of {total:,} values of {name} crowd between {cap:.10g} and the "
                f"largest, {value:.10g}, as timeouts do. Is that a cap, which hides the true "
                "values?"
            )
            yield Advice(text, {f"They are at least {cap:.10g}": {end: cap}} | exact)
        elif _is_pile(subject, order) and f"{value:.15g}" not in codes.meanings(subject.options):
            text = (
                f"{count:,} of {total:,} values of {name} are {value:.10g}, the {extreme}, and far "
                f"fewer lie at any value nearby. Is that a {end}, which hides the true values?"
            )
            code = codes.saying(subject.options, [f"{value:.15g}"], "missing")
            censored = {f"They are {bound} {value:.10g}": {end: value}}
            yield Advice(text, censored | exact | {"It is a code for a missing value": code})


def _is_pile(subject: Subject, order: int) -> bool:
    values, counts = (each[::order] for each in subject.tally)
    end, count, total = values[0], counts[0], counts.sum()
    low = values.min()
    is_share = end == 1 or (end == 100 and (low == 0 or says(subject.name, naming.SHARE)))
    # Zeros, the least of counts and whole shares are ends of the scale, and hide nothing.
    is_least = order == 1 and 0 <= end <= 2 * np.median(np.diff(values[:_NEIGHBOURS]))
    is_least = is_least and (end == 0 or np.isclose(end, subject.step) or values[1] == end + 1)
    if end == 0 or is_least or (order == -1 and low >= 0 and is_share):
        return False
    # Round numbers draw heaps anywhere, so a pile must stand out from those of its half too.
    near = counts[1 : 1 + _NEIGHBOURS]
    heaps = counts[1 : max(2, np.searchsorted(np.cumsum(counts), (total + count) / 2))]
    is_heaped = heaps.max() > 4 * np.median(heaps) + 2
    # Ties are rare in a long upper tail, but usual where values crowd towards their least.
    is_sparse = np.abs(np.diff(values[:_NEIGHBOURS])).mean() > 10 * subject.step
    least = max(4 - is_sparse, 0.002 * total)
    least = least if order == -1 else max(4, 0.04 * total, 2 * counts[1:].max())
    by_chance = special.pdtrc(count - 2, near[:3].mean() - (0.99 if is_sparse else 0.9))
    return bool(
        count >= max(least, 2 * near.max(), 1.5 * heaps.max() * is_heaped) and by_chance < _CHANCE
    )


def _blurred_cap(subject: Subject) -> tuple[float, int] | None:
    """Return the round number from which the largest values crowd, and how many do."""
    values, counts = (each[::-1] for each in subject.tally)
    above = np.cumsum(counts)
    # Each value in turn is the crowd's least. Its density is set against that of the next few.
    widths, sizes = values[0] - values[:-_NEIGHBOURS] + subject.step, above[:-_NEIGHBOURS]
    usual = (above[_NEIGHBOURS:] - sizes) / (values[:-_NEIGHBOURS] - values[_NEIGHBOURS:])
    ratios = sizes / widths / usual
    is_tight = widths < 0.03 * min(values[0], values[0] - values[-1])
    scores = np.where(is_tight & (ratios > 20), (sizes - 2) * np.log(ratios / 8), 0)
    if (last := int(scores.argmax())) == 0 or scores[last] < 10 or sizes[last] < 0.002 * above[-1]:
        return None
    # A limit is a round number. Shares crowd below 1 or 100 without one.
    least, top = max(values[last + 1], 0.99 * values[last]), values[0]
    rounded = (float(f"{values[last]:.{digits}g}") for digits in (1, 2, 3))
    cap = next((each for each in rounded if least < each <= top), None)
    is_share = 0.99 < top <= 1 or 99 < top <= 100
    return None if cap is None or is_share else (min(cap, float(values[last])), int(sizes[last]))


def _own_limits(subject: Subject, order: int) -> tuple[str, int] | None:
    """Return a column that the values often reach and never pass, and how often they reach it."""
    values = subject.numbers.values[subject.is_exact]
    for name in subject.others:
        if not (column := subject.table.columns[name]).numeric:
            continue
        limits = column.numbers.values[subject.is_exact]
        is_beyond = values > limits if order == -1 else values < limits
        reached = (values == limits) & (values != 0)
        if is_beyond.any() or not 4 <= (count := int(reached.sum())) <= 0.9 * len(values):
            continue
        # A limit is set beforehand. Unlike a total or a day's high, it does not follow the values.
        is_few = len(np.unique(limits)) <= min(_FEWEST_DIFFERENT, len(limits) / 5)
        is_free = False
        if count >= 8 and (rest := ~reached & (limits > 0)).any():
            own, other, bound = map(np.median, (values[reached], values[rest], limits[rest]))
            is_close = 0.8 < np.median(values[rest] / limits[rest]) < 1.25
            is_free = bool(order * bound < order * own < order * other and not is_close)
        is_set = ((is_few and order == -1) or is_free) and 0.03 <= count / len(values) <= 0.6
        is_set = is_set or says(name, naming.LIMIT)
        # Small whole numbers meet by chance, and then miss each other by a step about as often.
        misses = np.abs(values - limits)[~reached]
        is_varied = len(np.unique(values[~reached])) >= _FEWEST_DIFFERENT
        if is_set and is_varied and count > 3 * (misses < 2.5 * subject.step).sum():
            return name, count
    return None
