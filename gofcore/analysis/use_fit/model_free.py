"""What a sample says of a percentile or a chance with no model, and how far it reaches.

A reading is an estimate, which is NaN where the data give none, and its lower and upper limit.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from gofcore.analysis.bands.band import Band, band_test, confidence_band
from gofcore.analysis.bands.steps import Steps
from gofcore.analysis.file_units import file_values
from gofcore.analysis.use_fit.ensemble import Ensemble
from gofcore.arrays import Floats
from gofcore.calibration.running import Progress
from gofcore.errors import GofError
from gofcore.recording.observed import Observed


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


def percentile(band: Band, ensemble: Ensemble, share: float) -> Floats:
    """Read off the value with this `share` of those in the ensemble's window at or below it."""
    places = band.quantile_places(np.array([share]), discrete=ensemble.discrete)[:, 0]
    if np.isnan(band.ecdf).all():
        places[0] = math.nan
    return ensemble.values(_widened(places, band, ensemble.window, (-math.inf, math.inf)))


def outside(band: Band, ensemble: Ensemble, low: float, high: float) -> Floats:
    """Read off the share of the values in that window that are below `low` or above `high`."""
    total = np.zeros(3)
    if math.isfinite(high):
        total += _exceedance(band, ensemble, float(ensemble.places(high)))
    if math.isfinite(low):
        short = math.nextafter(ensemble.places(low) - 2e-9 * band.observed.resolution, -math.inf)
        total += 1 - _exceedance(band, ensemble, short)[[0, 2, 1]]
    return np.minimum(total, 1.0)


def mean(band: Band, ensemble: Ensemble, tail: float, upper: bool) -> Floats:
    """Read off the mean of a share of the sample. With no model, nothing bounds the true one."""
    values, found = ensemble.values(band.observed.values)[:: -1 if upper else 1], math.nan
    if tail * band.n >= 1 and not band.observed.recording.hidden:
        found = np.average(values, weights=np.clip(tail * band.n - np.arange(band.n), 0, 1))
    return np.array([found, -math.inf, math.inf])


def _exceedance(band: Band, ensemble: Ensemble, x: float) -> Floats:
    observed, edge = band.observed, math.floor(x) + 0.5 if ensemble.discrete else x
    lower, upper = band.at(file_values(observed, edge))
    # A value that was snapped to its grid may differ from the same typed number by a hair.
    at = np.array([edge + 1e-9 * observed.resolution])
    share = band.steps.share[np.searchsorted(band.steps.x, at, side="right")].item()
    if observed.recording.hidden and band.steps.window == observed.known.window:
        # Within a class, or beyond the last limit, the estimate does not say where its mass lies.
        least = observed.estimate.cdf(at)[0].item()
        most = observed.estimate.cdf(np.array([edge], dtype=float))[1].item()
        share = min(least, 1.0) if most - least < 1e-9 else math.nan
    return _widened(1 - np.array([share, upper, lower]), band, ensemble.window, (0.0, 1.0))


def reach(observed: Observed) -> tuple[float, float]:
    """Return the range in which the data show where values lie: no open-ended row extends it."""
    rows = observed.known
    least = np.where(rows.seen, rows.values, rows.low)[rows.seen | (rows.low > rows.first)]
    most = np.where(rows.seen, rows.values, rows.high)[rows.seen | (rows.high < rows.last)]
    return float(least.min()), float(most.max())


def _widened(reading: Floats, band: Band, window: ArrayLike, extremes: ArrayLike) -> Floats:
    """Allow for the values that the truncation hid from the band, however many they are.

    Those below its window can only lower a percentile or a chance, and those above only raise it.
    """
    same = np.equal(window, band.steps.window)
    return reading if same.all() else np.r_[math.nan, np.where(same, reading[1:], extremes)]
