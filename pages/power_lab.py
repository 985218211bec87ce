"""Which test sees what, and with how much data: simulated power."""

import streamlit as st

from gofcore.analysis.fit.fitting import fit
from gofcore.plots.fit.views import fit_figure, opening_view
from gofcore.teaching.contrast import contrast
from gofcore.teaching.lab_figures import contrast_figure
from gofcore.ui import controls, running, state, widgets
from gofcore.ui.lab import choosing, views

VIEWS = {"bars": "Tests", "n": "Sample size", "parameter": "Parameter", "epsilon": "Almost fit"}
DRAW = {
    "bars": views.bars,
    "n": views.sizes,
    "parameter": views.parameter,
    "epsilon": views.epsilon,
}
HOW = r"""
**Power** is the chance that a test rejects the null when the values come from the alternative. The
lab draws samples from the alternative, fits whatever the null leaves free, and counts rejections.
Critical values are simulated under the null, so every test has the same level, and the error shown
includes their noise.

**The sample size** for a power is read off the curve, between the two simulated sizes on either
side, on scales that make it nearly straight: $\Phi^{-1}(\text{power})$ against $\sqrt n$.

**Almost fit** turns the question round (Baíllo and Cárcamo, 2024). Its test rejects "the distance
is at least $\varepsilon$" for every $\varepsilon$ above the sample's $\varepsilon^*$, so its power
is the chance of showing that the null is close. Each sample here gets 200 resamples, or more at a
small level.

**The loaded data** are smoothed, so that their chance lumps do not count as truth. Any sample also
departs a little from the model that produced it, so they are mixed with the null's fit, the more so
the weaker the verdict on them. Censored data are drawn from their Kaplan–Meier or Turnbull
estimate, and censored again.
"""

results, setup = st.columns([2.3, 1], gap="medium")
with results, st.container(horizontal=True, horizontal_alignment="distribute"):
    view = controls.choice(
        "Power by", "view", VIEWS, kind="buttons", label_visibility="collapsed", wrap=True
    )
    seed = controls.draw_again()
with setup:
    study = choosing.study(seed, needs_n=view != "n", needs_tests=view != "epsilon")
    # The densities come first, so that there is something to look at while samples are drawn.
    with running.refusals():
        if study.incomplete:
            fitted = running.run(fit, state.observed(), study.null, label="Fitting the null")
            widgets.figure(running.run(fit_figure, fitted, opening_view(fitted)), "null-and-data")
        else:
            pair = running.run(contrast, study.null, study.population, label="Drawing")
            widgets.figure(running.run(contrast_figure, pair), "densities")
widgets.how_this_works(HOW)
with results, running.refusals():
    DRAW[view](study)
