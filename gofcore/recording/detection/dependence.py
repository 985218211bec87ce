"""Signs in the row order that the values are not independent."""

import math
from dataclasses import dataclass

import numpy as np

from gofcore import formatting
from gofcore.advice import Advice, Remedies
from gofcore.arrays import Floats, Ints, dot
from gofcore.recording.detection.autoregression import Autoregression
from gofcore.recording.detection.concerns import Concern
from gofcore.recording.detection.tally import Tally

SORTED_NOTE = (
    "The values are in sorted order, so their independence, which every method assumes, could not "
    "be checked."
)
TREND, SERIAL, WALK = "trend", "serial correlation", "random walk"
KINDS = (TREND, SERIAL, WALK)
REMEDIES: dict[str, Remedies] = {
    TREND: {"Allow for a trend": {"also_given": "row"}},
    SERIAL: {"Allow for serial dependence": {"dependence": "serial"}},
    WALK: {"Analyse the changes": {"differences": True}},
}

# A correlation is plain if it is this many standard errors, and this large.
_PLAIN = 3.7, 0.2
# Intervals suffer from far less, if neighbours resemble each other. Alternation harms only the
# spread's, and only when it is strong.
_SHORTENING, _ALTERNATING = (2.33, 0.1), -0.7
# A walk's n(1 − r) is below the first in 99% of series, and below the second once a line is taken
# out (Dickey and Fuller, 1979).
_WALK, _WALK_ABOUT_A_LINE, _LEAST_OF_A_WALK = 20, 29, (0.85, 0.5)


@dataclass(frozen=True)
class RowOrder:
    """Correlations of the ranks with the row number, and with the rank before.

    Under independence, each has a standard error of about 1/√n, whatever the distribution. `kind`
    is what plainly shows, if anything does.
    """

    n: int
    trend: float
    serial: float
    kind: str | None = None

    @classmethod
    def of(cls, ranks: Floats, tally: Tally, values: Floats) -> "RowOrder | None":
        """Measure centred ranks, and their values, in row order."""
        n = len(ranks)
        # A few values that differ from a common one make the normal approximation fail.
        if n - tally.counts.max() < 12:
            return None
        time: Floats = np.arange(n, dtype=float) - (n - 1) / 2
        trend = dot(ranks, time) / math.sqrt(dot(ranks, ranks) * dot(time, time))
        found, kind = cls(n, trend, _lagged(ranks)), None
        if found.exceeds(abs(found.serial), *_PLAIN):
            kind = WALK if _walks(values, time) else SERIAL
        if kind != WALK and found.exceeds(abs(trend), *_PLAIN):
            # Values that resemble their neighbours drift by chance, too.
            rest = _about_a_line(ranks, time)
            inflation = Autoregression.of(rest).inflation(rest) if rest.std() > 0 else 1.0
            is_real = found.exceeds(
                abs(trend) / math.sqrt(inflation * (1 - trend**2) + 1e-12), 3, 0
            )
            kind = TREND if is_real or kind is None else kind
        return cls(n, trend, found.serial, kind)

    def exceeds(self, correlation: float, errors: float, size: float) -> bool:
        """Say whether a correlation is over so many standard errors, and over this size."""
        return correlation > max(size, errors / math.sqrt(self.n))

    @property
    def pattern(self) -> str:
        """Describe the serial correlation."""
        how = "resemble each other" if self.serial > 0 else "alternate between high and low"
        number = formatting.number(self.serial, 2)
        return f"Values in neighbouring rows {how} (serial correlation {number})"

    def concerns(self, *, serial: bool) -> list[Concern]:
        """Warn of what would mislead a band, a bound or an interval, unless `serial` mends it."""
        if self.kind == WALK:
            text = (
                "The values wander like a random walk, which has no distribution to test: its "
                "histogram only shows where it happened to go. Test the changes from row to row "
                "instead, with differences=True."
            )
        elif self.kind == TREND:
            text = (
                f"The values {'rise' if self.trend > 0 else 'fall'} with the row order (rank "
                f"correlation {formatting.number(self.trend, 2)}). Unless the rows were sorted or "
                "grouped afterwards, that is a trend, and they do not share one distribution, so "
                "p-values and bands may mislead. Allow for it with given=['row']."
            )
        elif not serial and (
            self.exceeds(self.serial, *_SHORTENING) or (self.kind and self.serial < _ALTERNATING)
        ):
            text = (
                f"{self.pattern}, so they tell less than independent ones. Bands, bounds and "
                "intervals are then too narrow. Allow for it with dependence='serial'."
            )
        else:
            return []
        kind = self.kind or SERIAL
        return [Concern(kind, Advice(text, REMEDIES[kind]))]


def _lagged(series: Floats) -> float:
    return dot(series[1:], series[:-1]) / max(dot(series, series), 1e-300)


def _about_a_line(series: Floats, time: Floats) -> Floats:
    return series - series.mean() - time * dot(series, time) / dot(time, time)


def _walks(values: Floats, time: Floats) -> bool:
    scaled = (values - values.mean()) / np.ptp(values)
    whole, rest = _lagged(scaled), _lagged(_about_a_line(scaled, time))
    is_slow = whole > _LEAST_OF_A_WALK[0] and rest > _LEAST_OF_A_WALK[1]
    return (
        is_slow and len(time) * (1 - whole) < _WALK and len(time) * (1 - rest) < _WALK_ABOUT_A_LINE
    )


def is_sorted(ranks: Floats, tally: Tally) -> bool:
    """True if the rows rise or fall throughout, and are too many to do so by chance."""
    if len(ranks) < 8 or len(tally.values) < 3:
        return False
    steps = np.diff(ranks)
    return bool((steps >= 0).all() or (steps <= 0).all())


def ranks_by_row(order: Ints, tally: Tally) -> Floats:
    """Return centred mid-ranks in row order, given the `order` that sorts the rows."""
    ranks = np.empty(len(order))
    ranks[order] = np.repeat(tally.counts.cumsum() - (tally.counts + len(order)) / 2, tally.counts)
    return ranks
