"""The parts of the Bands page below its main figure."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from gofcore import formatting
from gofcore.analysis.bands.band import Band
from gofcore.analysis.bands.bounds import QUANTILE_LEVELS
from gofcore.analysis.bands.check import BandCheck, check_band
from gofcore.errors import GofError
from gofcore.methods.multiscale import Multiscale
from gofcore.plots.bands_envelope import envelope_figure
from gofcore.plots.fit.empirical import estimate_name
from gofcore.ui import controls, running, state, text, widgets

_MOST_QUANTILES = 20


def envelope(check: BandCheck, level: float, s: float, nu: float) -> None:
    """Offer the test that allows for fitting and rounding."""
    if not controls.toggle(
        "Show the calibrated envelope, which allows for fitting and rounding",
        "envelope",
        help="A fitted curve lies close to its data, so it seldom leaves a band even when the "
        "family is wrong. The envelope is simulated with refitting, and is the sharper check.",
    ):
        return
    name, alpha = str(Multiscale(s, nu)), round(1 - level, 9)
    with running.refusals():
        result = state.result([name])
        pvalue = result[name].pvalue
        does = "leaves" if pvalue <= alpha else "stays inside"
        st.markdown(
            text.escape(
                f"The {check.fit.model.family.title} curve {does} its calibrated "
                f"{formatting.percent(level)} envelope (multiscale test, "
                f"{formatting.p_equals(pvalue)})."
            )
        )
        widgets.figure(running.run(envelope_figure, result, alpha, label="Drawing"), "envelope")


def comparison(bands: Sequence[Band], check: BandCheck | None) -> None:
    """Tabulate each band's critical value and widths, and whether it holds the model."""
    rows = []
    for band in bands:
        steps = band.steps
        widths = 1 - steps.above - steps.below
        middle = np.abs(steps.share - 0.5).argmin()
        reached = steps.share[0] <= 0.5 <= steps.share[-1]
        centre = formatting.percent(widths[middle]) if reached else "not reached"
        beyond = formatting.percent(max(widths[[0, -1]]))
        row = {
            "Band": band.test.label(),
            "Critical value κ": f"{band.kappa:#.5g} ({band.calibration})",
            "Width at the median": centre,
            "Width beyond the data": beyond,
        }
        if check is not None:
            row["Model"] = running.run(_whereabouts, band, check, label="Following the model")
        rows.append(row)
    widgets.table(pd.DataFrame(rows), "Critical values and widths of the bands")
    widgets.notes(bands[0].method_notes)


def quantiles(band: Band, discrete: bool) -> None:
    """Show intervals for the percentiles that the visitor lists, and the band's download."""
    usual = ", ".join(f"{100 * q:g}" for q in QUANTILE_LEVELS)
    typed = controls.entry("Percentiles", "percentiles", usual, help="Between 0 and 100.")
    with running.refusals():
        levels = np.array(_percentiles(typed))
        found = band.quantile_places(levels, discrete=discrete)
        own = estimate_name(band.observed).replace("Data", "In the data")
        own += ", adjusted to a typical row" * bool(band.observed.unadjusted)
        table = {"Percentile": [formatting.percent(q, 9) for q in levels]}
        for title, places in zip((own, "From", "To"), found, strict=True):
            table[title] = [
                band.written_place(x)
                if np.isfinite(x)
                else "no bound"
                if np.isinf(x)
                else "not seen"
                for x in places
            ]
        widgets.table(pd.DataFrame(table), "Intervals for percentiles")
        claim = (
            f"Read off the shaded band: with {formatting.percent(band.level)} confidence, all "
            "these intervals hold at once, however many are listed."
        )
        if np.isfinite(band.window).any() or band.observed.unadjusted:
            claim += f" They are percentiles of {band.subject.removesuffix(',')}."
        st.caption(text.escape(band.qualified(claim)))
    widgets.csv_download(running.run(Band.to_frame, band), "band", "Download the band as a table")


def _whereabouts(band: Band, main: BandCheck) -> str:
    check = main if band is main.band else check_band(band, main.fit)
    if check.inside:
        return "inside"
    stretches = check.to_frame()
    ends = zip(
        map(band.written, stretches["from"]), map(band.written, stretches["to"]), strict=True
    )
    places = dict.fromkeys(f"at {a}" if a == b else f"from {a} to {b}" for a, b in ends)
    return f"outside {formatting.listing(list(places), 2)}"


def _percentiles(typed: str) -> list[float]:
    words = typed.replace(",", " ").replace(";", " ").replace("%", " ").split()
    try:
        percents = [float(word) for word in words]
    except ValueError:
        percents = []
    if not 0 < len(percents) <= _MOST_QUANTILES or not all(0 < p < 100 for p in percents):
        raise GofError(
            f"List up to {_MOST_QUANTILES} numbers above 0 and below 100, such as 5, 50, 99.5."
        )
    return [percent / 100 for percent in percents]
