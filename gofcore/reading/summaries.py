"""Rows of totals and means, which would pass for observations."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from gofcore.arrays import Flags, Floats, Ints
from gofcore.io.values.contents import Column

_TOTAL = (
    r"(grand |sub-? ?)?totals?|totale|totaal|sum|summe|somme|suma|soma|summa|gesamt(summe)?|"
    r"insgesamt|zwischensumme|sous-total|итого|всего|合計|合计|总计|Σ"
)
_STATISTIC = (
    r"mean|average|avg|median|std\.? ?(dev|deviation)?|st\.? ?dev|standard deviation|variance|"
    r"minimum|maximum|count|overall|mittelwert|durchschnitt|standardabweichung|anzahl|moyenne|"
    r"écart[- ]type|promedio|média|gemiddelde|среднее|平均"
)
# These are also names, states and codes, so they need the company of other summaries, or proof.
_SHORT = re.compile(r"(min|max|n|sd|se|sem|cv|var|range|all|media|mw|ø)\W*", re.IGNORECASE)
_LABEL = re.compile(rf"\W*({_TOTAL}|{_STATISTIC})(\W.*)?|.*\s({_TOTAL})\W*", re.IGNORECASE)
_SUBTOTAL = rf"^({_TOTAL})\W*$|^(sub-? ?total|zwischensumme)\b|\stotal$"
_LAST_ROWS = 15


@np.errstate(all="ignore")
def summary_rows(columns: Sequence[Column], lines: Ints) -> Flags:
    """Mark the summaries among the rows, which stand on these lines of the file."""
    summed = (c for c in columns if c.numeric or c.time in ("length", "clock", "pair"))
    values = [column.numbers.values for column in summed]
    text = [column.text for column in columns if column.has_words][:20]
    size = len(lines)
    marked = np.zeros(size, dtype=bool)
    for column in text:
        totals = pc.match_substring_regex(column, _SUBTOTAL, ignore_case=True)
        if 3 * totals.true_count <= size:
            found = totals.to_numpy(zero_copy_only=False)
            marked |= found if _add_up(found, values) else False

    # Walk up from the end, over summaries and remarks, to the last observation.
    end, tail = size, []
    for row in range(size - 1, max(size - _LAST_ROWS, 2) - 1, -1):
        labels = [(column, column[row].as_py()[:100]) for column in text]
        # A word that labels other rows too is a category.
        labels = [
            (column, word)
            for column, word in labels
            if (_LABEL.fullmatch(word) or _SHORT.fullmatch(word))
            and pc.equal(column, word).true_count == 1
        ]
        if labels:
            tail.append((row, [word for _, word in labels]))
        elif not marked[row] and any(np.isfinite(column[row]) for column in values):
            break
        end = row
    sure = len(tail) > 2 or any(_LABEL.fullmatch(w) for _, words in tail for w in words)
    for row, _ in tail:
        marked[row] |= sure or any(_is_statistic(c[row], c[:end]) for c in values)
    if end == size and size > 5:
        set_off = lines[-1] - lines[-2] > 1 and lines[-2] - lines[-5] == 3
        set_off |= any(_LABEL.fullmatch(column[-2].as_py()[:100]) for column in text)
        marked[-1] |= _is_unlabelled_summary(values, set_off=set_off)
    return marked


def _add_up(totals: Flags, values: Sequence[Floats]) -> bool:
    """True if the first of these rows is the sum of the rows above it, or of all below."""
    first = int(totals.argmax())
    parts = slice(first) if first else ~totals
    return first != 1 and any(_close(c[first], np.nansum(c[parts]), 1e-3) for c in values)


def _is_statistic(value: float, column: Floats) -> bool:
    numbers = column[np.isfinite(column)]
    if len(numbers) < 2:
        return False
    known = (numbers.min(), numbers.max(), len(numbers), numbers.mean(), numbers.std(ddof=1))
    return any(_close(value, statistic, 1e-4) for statistic in known)


def _is_unlabelled_summary(values: Sequence[Floats], *, set_off: bool) -> bool:
    """True if every number in the last row is its column's sum; or its mean, after a gap."""
    verdicts = []
    for column in values:
        above = column[:-1][np.isfinite(column[:-1])]
        if np.isfinite(column[-1]) and len(above) > 4:
            total = float(above.sum())
            # Among small counts, a value equals the sum of the others by chance.
            is_varied = len(np.unique(above[:1000])) > 4
            stands_out = set_off or abs(total) / (1.1 if is_varied else 3) > np.abs(above).max() > 0
            spread = float(above.max()) - float(above.min())
            is_mean = set_off and abs(float(column[-1]) - total / len(above)) < 0.002 * spread
            verdicts.append(is_mean or (stands_out and _close(column[-1], total, 1e-6)))
    return bool(verdicts) and all(verdicts)


def _close(value: float, target: float, tolerance: float) -> bool:
    return abs(float(value) - float(target)) <= tolerance * abs(float(target)) < np.inf
