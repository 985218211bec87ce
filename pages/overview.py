"""The verdict, the pictures of the fit, and the tests behind them."""

import streamlit as st

from gofcore.analysis.almost.relevance import remark
from gofcore.analysis.diagnostics.terms import check_result_terms
from gofcore.plots.fit import views
from gofcore.plots.fit.qq import qq_figure
from gofcore.sharing import tables
from gofcore.ui import controls, navigation, running, state, text, widgets
from gofcore.ui.panels import onward, remedies
from gofcore.ui.runtime import server

VIEWS = {
    "histogram": "Histogram",
    "survival": "Survival and probability",
    "hazard": "Hazard",
}
PAIRS = {
    "histogram": ("histogram", "qq"),
    "survival": ("survival", "probability"),
    "hazard": ("cumulative_hazard", "hazard"),
}

alpha = state.alpha()
fit = state.fit()
top, aside, cautions = st.container(), st.container(), st.container()
glimpses = onward.Glimpses()
usual = views.opening_view(fit)
view = controls.choice("View", "view", VIEWS, usual, kind="buttons", label_visibility="collapsed")
first, second = PAIRS[view]
left, right = st.columns(2, gap="medium")

# These pictures need only the fit, so one can be up during a long wait for the replicates.
long_wait = fit.observed.n > 10_000 or server.compiling()
place = left.empty() if long_wait else left.container()
if long_wait:
    with place:
        widgets.figure(running.run(views.fit_figure, fit, first), first)
with top:
    result = state.result()
    widgets.answer(running.run(result.verdict, alpha))
with cautions:
    widgets.warnings(result.warnings)
    remedies.offers(result.notes)
    onward.next_steps(result, alpha)
figure = running.run(views.result_figure, result, alpha, first)
with place:
    widgets.figure(figure, first)
with right:
    if second == "qq":
        plot = st.container()
        centred = controls.toggle("Show differences from the model", "centred")
        with plot:
            widgets.figure(running.run(qq_figure, result, alpha, centred=centred), "quantile-plot")
    else:
        widgets.figure(running.run(views.fit_figure, fit, second), second)

along = st.container()
left, right = st.columns(2, gap="medium")
with left:
    st.header("Parameters", anchor=False)
    widgets.table(tables.parameter_table(fit), "The model's parameters")
    st.caption(tables.likelihood_line(fit))
with right:
    st.header("What was assumed", anchor=False)
    widgets.bullets(tables.assumptions(result))

st.header("Tests", anchor=False)
widgets.table(tables.test_table(result, alpha), "Each test's statistic and p-value")
st.caption(
    "Rely on the verdict, which allows for looking at several tests. Among all of these, one "
    "small p-value is common even when the model is right."
)
for name, reason in result.skipped.items():
    st.caption(text.escape(f"Not run: {name}. {reason}"))

navigation.link("share", "Share the result")

widgets.how_this_works(
    r"""
Tables of critical values assume that no parameter was fitted and no value rounded. Here each
replicate is drawn from the fitted model, rounded, censored and truncated as the data were, and
fitted again, so the p-values allow for all of that:

$$p = \frac{1 + \text{replicates at least as extreme}}{1 + \text{replicates}}$$

**The verdict** combines tests that see different departures. It divides each p-value by the test's
weight, takes the smallest ratio, and asks how often a replicate's is as small. Tests and weights
are fixed in advance for each kind of model, so a true model is rejected at the rate α.

**The envelope** comes from the multiscale test on the same replicates. It holds all the points at
once, so a single point outside is a rejection by that test. The verdict can reject with every
point inside, when another of its tests sees more.

"No evidence against" does not mean that the model is right. A small sample rejects little.
"""
)

# Last, because each takes a bootstrap of its own.
almost = glimpses.fill(result, alpha)
with aside:
    if weighed := running.run(remark, result, almost, alpha):
        widgets.paragraph(weighed)
with along, running.refusals():
    terms = running.run(check_result_terms, result, alpha=alpha, label="Checking the terms")
    if terms is not None:
        st.header("Along the given columns", anchor=False)
        st.markdown(text.escape(terms.sentence()))
        widgets.figure(running.run(terms.plot), "residuals")
        if terms.rejected:
            with cautions:
                widgets.warnings([terms.sentence()])
