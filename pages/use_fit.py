"""The numbers that people come for: percentiles, chances and parameters, with intervals."""

import streamlit as st

from gofcore import formatting
from gofcore.analysis.use_fit.intervals import FitIntervals, use_fit
from gofcore.plots.intervals import tail_figure
from gofcore.ui import controls, navigation, running, state, text, widgets
from gofcore.ui.panels import calculator

QUESTIONS = {"percentile": "A percentile", "exceedance": "The chance of more than…"}
LEVELS = {level: formatting.percent(level) for level in (0.8, 0.9, 0.95, 0.99)}
HOW = """
**The model's intervals** come from the implicit bootstrap. Each replicate is a set of random
numbers, and the parameters are found that would have turned them into a sample with the same fit
as the data, rounded alike. For the normal, the Weibull and other location-scale families that
is exact at any sample size. Large samples need only the search's first step (the basic
bootstrap). Mixtures, and fits at a limit of their family, use ordinary refits (the percentile
bootstrap). All of these assume that the family is right.

**The model-free interval** is read off the multiscale confidence band, and assumes only independent
values. It is wider because it assumes less, and because it holds for every question at once.
"""

observed = state.observed()
top = st.container()

left, middle, right = st.columns([3, 2, 2])
with left:
    question = controls.choice("Question", "question", QUESTIONS, kind="buttons")
with middle:
    if question == "percentile":
        asked = controls.number(
            "Percentile", "q", 0.000001, 99.999999, 99.0, step=1.0, format="%.10g"
        )
    else:
        asked = calculator.threshold(observed)
with right:
    level = controls.choice("Confidence level", "level", LEVELS, 0.95, kind="buttons")

result = running.run(
    use_fit, observed, state.model(), level=level, seed=state.seed(), label="Finding the intervals"
)
ask = FitIntervals.percentile if question == "percentile" else FitIntervals.exceedance
answer = running.run(ask, result, asked, label="Answering")

with top:
    widgets.answer(answer.sentence())
    rejection = st.container()

widgets.warnings(answer.warnings)
widgets.figure(running.run(tail_figure, result, answer, label="Drawing"), question)

st.subheader("Parameters")
limits = {"lower": f"{LEVELS[level]} interval from", "upper": "to"}
titles = {"parameter": "Parameter", "estimate": "Estimate", **limits}
widgets.table(result.written().rename(columns=titles), "Parameters with their intervals")
st.caption(text.escape(" ".join(result.notes)))
widgets.warnings(result.warnings)
widgets.how_this_works(HOW)

# Last, because the verdict may take longer than all the rest.
with rejection, running.refusals():
    pvalue = state.result().pvalue
    if pvalue is not None and pvalue <= state.alpha():
        widgets.warnings(
            [
                f"The tests reject the {result.fit.model.family.title} model "
                f"({formatting.p_equals(pvalue)}). Lean on the model-free interval, or find a "
                "better model."
            ]
        )
        navigation.link("compare", "Compare models")
