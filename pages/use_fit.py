"""The numbers that people come for, each with its interval and its picture."""

import pandas as pd
import streamlit as st

from gofcore import formatting
from gofcore.advice import OTHER_FAMILIES, Advice
from gofcore.analysis.file_units import file_name, is_logged
from gofcore.analysis.use_fit.answers import Answer
from gofcore.analysis.use_fit.averaging import AveragedFit
from gofcore.analysis.use_fit.effects import is_life
from gofcore.analysis.use_fit.intervals import FitIntervals
from gofcore.plots.answers import answer_figure
from gofcore.sharing.findings import Origin
from gofcore.sharing.snippet import answer_snippet
from gofcore.ui import navigation, running, sources, state, text, widgets
from gofcore.ui.panels import calculator

SIMULATED = 10_000
NO_SHORTLIST = (
    "There is no shortlist to average over, since the tests rule out every model. This answer is "
    "from the sidebar's model."
)
HOW = """
**The model's intervals** come from the implicit bootstrap. Each replicate is a set of random
numbers, and the parameters are found that would have turned them into a sample with the same fit
as the data, rounded alike. For the normal, the Weibull and other location-scale families that
is exact at any sample size. Large samples need only the search's first step (the basic
bootstrap). For mixtures, thresholds of rounded values and fits near a limit of their family, a
bootstrap's intervals are too short. There the parameters are drawn in proportion to their
likelihood (the posterior under a weak prior). All of these assume that the family is right.

**An average** over Compare's shortlist also allows for the choice of family. It averages the
models' distribution functions by their weights, and pools their replicates by the same weights.

**A fitted tail** answers for all the values, and allows for the error of its share of them. Where
the large values come in runs, the intervals allow for that, and a return level counts a run once.

**The model-free interval** is read off the multiscale confidence band, and assumes no family.
It is wider because it assumes less, and because it holds for every question at once. Given other
columns, there is one for a typical row only.
"""

observed = state.observed()
opening = widgets.Opening()

with opening.steps, st.container(horizontal=True, vertical_alignment="bottom"):
    question = calculator.question(observed)
    if st.button("Share", icon=":material/ios_share:", help="A report with this answer"):
        navigation.go("share")
beneath = st.container()
with st.container(horizontal=True, gap="medium"):
    basis = calculator.basis(observed)
query = question(side=basis.side)
with st.container(gap=None):
    result, standings = calculator.fitted(basis)
answer = calculator.answered(result, query)
result = answer.source

with opening.sentence:
    opening.say(running.run(Answer.headline, answer, label="Testing the model"), answer.warnings)
opening.show(running.run(answer_figure, result, answer, None, label="Drawing"), answer.kind)
if asides := answer.asides():
    beneath.markdown(text.escape(" ".join(asides)))

if result.effects:
    st.subheader("What the other columns do")
    widgets.bullets(each.sentence() for each in result.effects)
if basis.source != "tail" and (result.effects or is_life(observed)):
    st.subheader("Probability plot")
    paper = running.run(answer_figure, result, None, "probability", label="Drawing")
    widgets.figure(paper, "probability-plot")

limits = {
    "lower": f"{'Rough' if result.rough else calculator.LEVELS[basis.level]} interval from",
    "upper": "to",
}
if len(answer.models) > 1:
    st.subheader("Model by model")
    titles = {"source": "From", "estimate": "Estimate", "weight": "Weight", **limits}
    each = answer.table(titles=True)[["source", "weight", "estimate", "lower", "upper"]]
    if answer.kind == "tolerance":
        each = each.drop(columns="estimate")
        titles |= {"lower": "Lower limit", "upper": "Upper limit"}
    widgets.table(each.rename(columns=titles), "Each model's answer and weight")
else:
    single = next(iter(result.members.values())) if isinstance(result, AveragedFit) else result
    assert isinstance(single, FitIntervals)
    st.subheader("Parameters, of the logarithms" if is_logged(observed) else "Parameters")
    titles = {"parameter": "Parameter", "estimate": "Estimate", **limits}
    widgets.table(single.written().rename(columns=titles), "Parameters with their intervals")
    if single.undetermined:
        st.markdown(text.escape(single.vagueness()))
widgets.download(
    f"Download {SIMULATED:,} simulated values",
    lambda: formatting.safe_csv(pd.DataFrame({file_name(observed): result.simulated(SIMULATED)})),
    "simulated.csv",
    "text/csv",
    help="Drawn from the fit, in the file's units. They leave out the error of its parameters.",
)
with st.expander("The code for this answer", icon=":material/code:"):
    demo = sources.demo()
    origin = Origin(demo.key if demo else state.source().name, state.sample_options(), bool(demo))
    st.code(answer_snippet(answer, origin, state.resolution()), language="python", wrap_lines=True)
serial = ["The intervals allow for dependence from row to row."] * (result.dependence == "serial")
widgets.notes([*result.method_notes, *serial])
widgets.how_this_works(HOW)

# Last, because the verdict at the visitor's level may take longer than all the rest.
with opening.sentence, running.refusals():
    if standings is not None:
        if not standings.shortlist:
            widgets.answer(NO_SHORTLIST)
        elif standings.recommended is None and not result.rejected:
            widgets.answer(standings.choice())
        navigation.link("compare", "See the comparison")
    elif basis.source == "tail" or result.rejected:
        pass
    elif (p := state.result().pvalue) is not None and p <= state.alpha():
        way_out = "Rely on the model-free interval, or find" if result.has_band else "Find"
        doubt = (
            f"But the tests reject the {state.model().family.title} model at the "
            f"{formatting.percent(state.alpha())} level ({formatting.p_equals(p)}). {way_out} a "
            "better model."
        )
        widgets.answer(Advice(doubt, [OTHER_FAMILIES]))
