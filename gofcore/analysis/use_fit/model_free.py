"""What a sample says of a percentile or a chance with no model, and how far it reaches."""

import math
from dataclasses import dataclass

import numpy as np

from gofcore.analysis.bands.band import Band, band_test, confidence_band
from gofcore.analysis.bands.steps import Steps
from gofcore.analysis.file_units import file_values
from gofcore.calibration.running import Progress
from gofcore.errors import GofError
from gofcore.recording.observed import Observed


@dataclass(frozen=True)
class Reading:
    """An estimate, which is NaN where the data give none, and its interval."""

    estimate: float
    interval: tuple[float, float]


def band_of(observed: Observed, level: float, progress: Progress | None) -> Band:
    """Return the multiscale band; for rows that have no band, one that excludes nothing.

    Nor is there one where so many effects were fitted that the adjusted values lie too close.
    """
    if observed.adjustment_provisos:
        return no_band(observed, level)
    try:
        return confidence_band(observed, level=level, progress=progress)
    except GofError:
        if not observed.recording.hidden:
            raise
    return no_band(observed, level)


def no_band(observed: Observed, level: float) -> Band:
    """Return a band that excludes nothing."""
    middle, none = observed.values[[observed.n // 2]], np.zeros(2)
    steps = Steps(middle, middle, middle, np.full(2, np.nan), none, none, observed.known.window)
    least = np.zeros(observed.n + 1)
    return Band(observed, band_test("multiscale"), level, math.inf, "none", least, steps)


def percentile(band: Band, share: float, window: tuple[float, float], *, discrete: bool) -> Reading:
    """Read off the point with this `share` of the values within `window` at or below it."""
    places = band.quantile_places(np.array([share]), discrete=discrete)
    estimate, low, high = places[:, 0].tolist()
    if np.isnan(band.ecdf).all():
        estimate = math.nan
    return _widened(Reading(estimate, (low, high)), band, window, (-math.inf, math.inf))


def outside(
    band: Band, low: float, high: float, window: tuple[float, float], *, discrete: bool
) -> Reading:
    """Read off the share of the values within `window` that are below `low` or above `high`."""
    total = np.zeros(3)
    if math.isfinite(high):
        above = _exceedance(band, high, window, discrete=discrete)
        total += above.estimate, *above.interval
    if math.isfinite(low):
        short = math.nextafter(low - 2e-9 * band.observed.resolution, -math.inf)
        rest = _exceedance(band, short, window, discrete=discrete)
        total += 1 - np.array([rest.estimate, *rest.interval[::-1]])
    estimate, least, most = np.minimum(total, 1.0).tolist()
    return Reading(estimate, (least, most))


def _exceedance(band: Band, x: float, window: tuple[float, float], *, discrete: bool) -> Reading:
    """Read off the share of the values within `window` that are above x."""
    observed, edge = band.observed, math.floor(x) + 0.5 if discrete else x
    lower, upper = band.at(file_values(observed, edge))
    # A value that was snapped to its grid may differ from the same typed number by a hair.
    at = np.array([edge + 1e-9 * observed.resolution])
    share = band.steps.share[np.searchsorted(band.steps.x, at, side="right")].item()
    if observed.recording.hidden and band.steps.window == observed.known.window:
        # Within a class, or beyond the last limit, the estimate does not say where its mass lies.
        least = observed.estimate.cdf(at)[0].item()
        most = observed.estimate.cdf(np.array([edge], dtype=float))[1].item()
        share = min(least, 1.0) if most - least < 1e-9 else math.nan
    found = Reading(1 - share, (float(1 - upper), float(1 - lower)))
    return _widened(found, band, window, (0.0, 1.0))


def reach(observed: Observed) -> tuple[float, float]:
    """Return the range in which the data show where values lie: no open-ended row extends it."""
    rows = observed.known
    least = np.where(rows.seen, rows.values, rows.low)[rows.seen | (rows.low > rows.first)]
    most = np.where(rows.seen, rows.values, rows.high)[rows.seen | (rows.high < rows.last)]
    return float(least.min()), float(most.max())


def _widened(
    reading: Reading, band: Band, window: tuple[float, float], extremes: tuple[float, float]
) -> Reading:
    """Allow for the values that the truncation hid from the band, however many they are.

    Those below its window can only lower a percentile or a chance, and those above only raise it.
    """
    if window == band.steps.window:
        return reading
    ends = zip(reading.interval, extremes, window, band.steps.window, strict=True)
    low, high = (end if asked == seen else extreme for end, extreme, asked, seen in ends)
    return Reading(math.nan, (low, high))
