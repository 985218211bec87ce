"""The quantile test: sample against model quantiles, at levels that the visitor chooses."""

import pandas as pd
import streamlit as st

from gofcore import formatting
from gofcore.analysis.diagnostics.quantiles import with_error_bars
from gofcore.analysis.file_units import is_logged
from gofcore.methods.quantiles.chi_square import DEFAULT_LEVELS, Quantile, fits_laplace_location
from gofcore.plots.quantiles import quantiles_figure, shares_figure
from gofcore.ui import controls, running, state, widgets
from gofcore.ui.panels import single_test

USUAL = ", ".join(map(str, DEFAULT_LEVELS))
HOW = r"""
At each level $p$, the sample quantile is the value of rank $\lceil np \rceil$. If the model is
right, its fitted CDF there is close to $p$. The statistic joins these differences $\Delta$
(Rublík, 1997):

$$T = n\,\Delta^\top \Sigma^{-1} \Delta \;\to\; \chi^2_k \quad\text{for } k \text{ levels}$$

The covariance $\Sigma$ allows for the fit, which pulls the model towards the sample. It has a
closed form for the exponential, Pareto, Laplace and uniform families; for the others it is
integrated numerically. No degrees of freedom are lost to fitting.

If the fit makes the model agree with a quantile whatever the data, $\Sigma$ is **singular** and
there is no test. That happens at the level 0.5 when a Laplace location is fitted by the median;
fitting it by the mean avoids it.

The test sees nothing between its levels or beyond them. For the far tails, use the bands.
"""

single_test.require("quantile")
opening = widgets.Opening()
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    typed = controls.entry(
        "Quantile levels",
        "levels",
        USUAL,
        placeholder=USUAL,
        help="Such as 0.1, 0.5, 0.9 or 5%, 95%. Choose those that matter for your purpose: "
        "trying levels until the test rejects makes its p-value too small.",
    )
    estimator = "median"
    if fits_laplace_location(state.model()):
        estimators = {"median": "Median", "mean": "Mean"}
        estimator = controls.choice("Fit the location by", "estimator", estimators, kind="buttons")
    centred = controls.toggle("Show differences from the model", "centred")

with opening.sentence:
    levels = single_test.typed_levels(typed, "0.1, 0.5, 0.9 or 5%, 95%") or DEFAULT_LEVELS
    result = single_test.result_of(Quantile(levels, estimator))
    look = running.run(with_error_bars, result, label="Simulating the error bars").at(state.alpha())
opening.say(running.run(look.sentence), look.warnings)
opening.lead_on(look.rejected)
with opening.picture:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        widgets.figure(running.run(quantiles_figure, look, centred=centred), "quantiles")
    with right:
        widgets.figure(running.run(shares_figure, look), "quantile-shares")

law = f"χ² with {len(look.levels)} df"
single_test.outcomes(look.alpha, law, [(look.test.label(), look.outcome, look.asymptotic_pvalue)])
widgets.notes(
    ["The χ² limit assumes many exact values; the simulated p-value does not.", *look.notes]
)

st.header("Level by level", anchor=False)
frame = running.run(look.to_frame)
rows = [
    {
        "Quantile": formatting.percent(row.level, 8),
        "Sample": look.written(row.sample, row.high - row.low),
        "Model": look.written(row.model, row.high - row.low),
        "Error bar": " to ".join(
            look.written(end, row.high - row.low) for end in (row.low, row.high)
        ),
        "Standard errors apart": f"{row.score:+.1f}",
        "Share": f"{row.share:.0%}",
    }
    for row in frame.itertuples()
]
widgets.table(pd.DataFrame(rows), "Sample and model quantiles at each level")
if is_logged(look.fit.observed):
    st.caption("The table is in the file's units, and the figure and the download in logarithms.")
if look.fit.losses:
    st.caption("The values are rounded, so each sample quantile is interpolated within its cell.")
widgets.csv_download(frame, "quantile-test")

widgets.how_this_works(HOW)
