"""The verdict, the pictures of the fit, and the tests behind them."""

import streamlit as st

from gofcore.analysis.almost.relevance import remark
from gofcore.analysis.diagnostics.terms import check_result_terms
from gofcore.analysis.goodness.result import Offer
from gofcore.plots.fit import views
from gofcore.plots.fit.qq import qq_figure
from gofcore.sharing import tables
from gofcore.ui import controls, navigation, running, settings, state, text, widgets
from gofcore.ui.panels import almost, onward, shares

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
if fit.observed.labels:
    shares.overview()
    raise navigation.PageEnd
opening = widgets.Opening()
with opening.picture:
    left, right = st.columns(2, gap="medium")
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        usual = views.opening_view(fit)
        view = controls.choice(
            "View", "view", VIEWS, usual, kind="buttons", label_visibility="collapsed"
        )
        first, second = PAIRS[view]
        centred = second == "qq" and controls.toggle("Show differences from the model", "centred")
closeness = st.container()
glimpses = onward.Glimpses()

# These pictures need only the fit, so one can be up during a long wait for the replicates.
long_wait = fit.observed.n > 10_000
place = left.empty() if long_wait else left.container()
if long_wait:
    with place:
        widgets.figure(running.run(views.fit_figure, fit, first), first)
with opening.sentence:
    result = state.result()
    opening.say(running.run(result.verdict, alpha), result.warnings)
rejected = result.pvalue is not None and result.pvalue <= alpha
offers = [note for note in result.notes if isinstance(note, Offer)]
with opening.sentence:
    for note in offers[:1]:
        widgets.offer(note)
opening.lead_on(rejected, "use-fit")
with opening.steps:
    onward.groups_button()
figure = running.run(views.result_figure, result, alpha, first)
with place:
    widgets.figure(figure, first)
with right:
    if second == "qq":
        widgets.figure(running.run(qq_figure, result, alpha, centred=centred), "quantile-plot")
    else:
        widgets.figure(running.run(views.fit_figure, fit, second), second)

along = st.container()
st.header("Parameters", anchor=False)
widgets.table(tables.parameter_table(fit), "The model's parameters")
st.caption(tables.likelihood_line(fit))
widgets.notes(tables.assumptions(result), "What was assumed")

with st.expander("Each test", icon=":material/table:"):
    widgets.table(tables.test_table(result, alpha), "Each test's statistic and p-value")
    st.caption(
        "Rely on the verdict, which allows for looking at several tests. Among all of these, one "
        "small p-value is common even when the model is right."
    )
    for name, reason in result.skipped.items():
        st.caption(text.escape(f"Not run: {name}. {reason}"))

widgets.how_this_works(
    r"""
Tables of critical values assume that no parameter was fitted and no value rounded. Here each
replicate is drawn from the fitted model, rounded, censored and truncated as the data were, and
fitted again, so the p-values allow for all of that:

$$p = \frac{1 + \text{replicates at least as extreme}}{1 + \text{replicates}}$$

**The verdict** combines tests that see different departures. It divides each p-value by the test's
weight and takes the smallest ratio. Its p-value is the share of replicates with a ratio as small.
Tests and weights are fixed in advance for each kind of model, so a true model is
rejected at the rate α.

**The envelope** comes from the multiscale test on the same replicates. It holds all the points at
once, so a single point outside is a rejection by that test. The verdict can reject with every
point inside, when another of its tests sees more.

"No evidence against" does not mean that the model is right. A small sample rejects little.
"""
)
navigation.link("share", "Share the result")

# Last, because each takes a bootstrap of its own.
bound = glimpses.fill(result, alpha)
with closeness:
    if weighed := running.run(remark, result, bound, alpha):
        st.header("How far off is it?", anchor=False)
        widgets.paragraph(weighed)
    # The margin is Almost fit's, so it is in the data's units only while that page's p is 1.
    power = settings.get("p", 1.0, controls.between(*almost.POWERS, float), page="almost-fit")
    if weighed and bound is not None and not bound.withheld and power == 1:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            almost.margin(bound.at(alpha))
with along, running.refusals():
    terms = running.run(check_result_terms, result, alpha=alpha, label="Checking the terms")
    if terms is not None:
        st.header("Along the given columns", anchor=False)
        if terms.rejected:
            opening.warn([terms.sentence()])
        else:
            st.markdown(text.escape(terms.sentence()))
        widgets.figure(running.run(terms.plot), "residuals")
