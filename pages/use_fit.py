"""The numbers that people come for: percentiles, chances and parameters, with intervals."""

from typing import Any

import streamlit as st

from gofcore import formatting
from gofcore.advice import OTHER_FAMILIES, Advice
from gofcore.analysis.file_units import is_logged
from gofcore.analysis.use_fit.answers import Answer, Answering
from gofcore.analysis.use_fit.averaging import AveragedFit
from gofcore.analysis.use_fit.use_fit import use_fit
from gofcore.plots.intervals import tail_figure
from gofcore.ui import controls, navigation, running, state, text, widgets
from gofcore.ui.panels import calculator, comparison

QUESTIONS = {"percentile": "A percentile", "exceedance": "The chance of more than…"}
BASES = {"model": "The sidebar's model", "shortlist": "The shortlist, averaged"}
LEVELS = {level: formatting.percent(level) for level in (0.8, 0.9, 0.95, 0.99)}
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

**The model-free interval** is read off the multiscale confidence band, and assumes no family.
It is wider because it assumes less, and because it holds for every question at once. Given other
columns, there is one for a typical row only.
"""

observed = state.observed()
opening = widgets.Opening()

with opening.steps, st.container(horizontal=True, vertical_alignment="bottom"):
    question = controls.choice("Question", "question", QUESTIONS, kind="buttons")
    box = st.container(width=190)
with box:
    if question == "percentile":
        asked = controls.number(
            "Percentile", "q", 0.000001, 99.999999, 99.0, step=1.0, format="%.10g"
        )
    else:
        asked = calculator.threshold(observed)
with st.container(horizontal=True, gap="medium"):
    basis = controls.choice("Answer from", "from", BASES, kind="buttons")
    level = controls.choice("Confidence level", "level", LEVELS, 0.95, kind="buttons")

options: dict[str, Any] = {"level": level, "seed": state.seed(), "label": "Finding the intervals"}
if (row := calculator.row(observed.given)) is not None:
    options["at"] = row
with st.container(gap=None):
    standings = comparison.standings() if basis == "shortlist" else None
    if shortlist := [] if standings is None else [each.fit.model for each in standings.shortlist]:
        options["resolution"] = state.resolution()
        result = running.run(use_fit, state.sample(), shortlist, **options)
    else:
        result = running.run(use_fit, observed, state.model(), **options)
ask = Answering.percentile if question == "percentile" else Answering.exceedance
answer = running.run(ask, result, asked, label="Answering")

with opening.sentence:
    opening.say(running.run(Answer.sentence, answer, label="Testing the model"), answer.warnings)
opening.show(running.run(tail_figure, result, answer, label="Drawing"), question)

limits = {"lower": f"{'Rough' if result.rough else LEVELS[level]} interval from", "upper": "to"}
if len(answer.models) > 1:
    st.subheader("Model by model")
    titles = {"source": "From", "estimate": "Estimate", "weight": "Weight", **limits}
    each = answer.table(titles=True)[["source", "weight", "estimate", "lower", "upper"]]
    widgets.table(each.rename(columns=titles), "Each model's answer and weight")
else:
    single = next(iter(result.members.values())) if isinstance(result, AveragedFit) else result
    st.subheader("Parameters, of the logarithms" if is_logged(observed) else "Parameters")
    titles = {"parameter": "Parameter", "estimate": "Estimate", **limits}
    widgets.table(single.written().rename(columns=titles), "Parameters with their intervals")
    if single.undetermined:
        st.markdown(text.escape(single.vagueness()))
serial = ["The intervals allow for dependence from row to row."] * (result.dependence == "serial")
widgets.notes([*result.method_notes, *serial])
widgets.how_this_works(HOW)

# Last, because the verdict at the visitor's level may take longer than all the rest.
with opening.sentence, running.refusals():
    if standings is not None:
        if not shortlist:
            widgets.answer(NO_SHORTLIST)
        elif standings.recommended is None and not result.rejected:
            widgets.answer(standings.choice())
        navigation.link("compare", "See the comparison")
    elif not result.rejected and (p := state.result().pvalue) is not None and p <= state.alpha():
        way_out = "Rely on the model-free interval, or find" if result.has_band else "Find"
        doubt = (
            f"But the tests reject the {state.model().family.title} model at the "
            f"{formatting.percent(state.alpha())} level ({formatting.p_equals(p)}). {way_out} a "
            "better model."
        )
        widgets.answer(Advice(doubt, [OTHER_FAMILIES]))
