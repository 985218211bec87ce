"""All families that suit the data, side by side, and the one to adopt."""

from collections import defaultdict

import streamlit as st

from gofcore import formatting
from gofcore.advice import Advice, remedies_of
from gofcore.analysis.compare import advice
from gofcore.analysis.compare.standings import Standings
from gofcore.plots.compare import OVERLAYS, distance_figure, has_distances
from gofcore.plots.fit.views import opening_view
from gofcore.throttle import Throttle
from gofcore.ui import controls, navigation, running, settings, state, text, widgets
from gofcore.ui.internals import Place
from gofcore.ui.panels import calculator, comparison

VIEWS = {"density": "Density", "qq": "Q–Q", "tail": "Tails, log scale", "survival": "Survival"}
MOST_DRAWN = 6
HOW = """
Every family is fitted by maximum likelihood, on **one likelihood**: for rounded values and counts
alike, the probability of each value's cell. So a count model and a continuous one can be compared.

Each model's **weight** combines its BIC with how usual its family is, so that a fitted end point, a
mixture or a special case needs stronger evidence.
The **shortlist** keeps the models that have 3% of the leader's weight, or a BIC as low, unless
the verdict rejects them at a fifth of α or their AIC
is 10 behind. The **recommended** model has the most weight among those that are not rejected. If
all are rejected, as happens in large samples, it is the simplest that is shown to be close: G* is
at least 95%.

**ε\\*** bounds the area between the model's distribution function and the true one. A model with a
very heavy tail, such as the Cauchy, is infinitely far by that measure, and has a dash.

The Overview uses more replicates than this table, so its p-value is more precise.
"""

opening = widgets.Opening()
bar, choosing, rows = opening.sentence.container(gap=None), st.container(), st.empty()
early_picture: list[Place] = []
throttle = Throttle(0.5, first=1)


def usual_view(found: Standings) -> str:
    return "survival" if opening_view(found.candidates[0].fit) == "survival" else "density"


def show_so_far(unfinished: Standings) -> None:
    # The picture needs only the fits, and all are known once the first model has been tested.
    if not early_picture and unfinished.candidates[0].pvalue is not None:
        early_picture.append(opening.picture.empty())
        fits = [each.fit for each in unfinished.leaders()]
        with early_picture[0]:
            widgets.figure(OVERLAYS[usual_view(unfinished)](fits), "leading", downloads=False)
    with rows:
        throttle(comparison.table, unfinished)


with bar:
    standings, in_use = comparison.standings(show_so_far), comparison.model_in_use()
if in_use is not None and in_use in standings:
    in_use = standings[in_use].fit.model
candidates = {candidate.name: candidate for candidate in standings.candidates}

opening.say(standings.choice(), standings.warnings)
with opening.steps:
    if (best := standings.recommended) is not None:
        adopted, title = best.fit.model == in_use, best.fit.model.title
        st.button(
            text.escape(f"In use: {title}" if adopted else f"Use the {title} on all pages"),
            type="primary",
            disabled=adopted,
            icon=":material/check:",
            on_click=state.set_model,
            args=(best.name,),
        )
    if len(standings.shortlist) > 1 and st.button(
        "Average over the shortlist", icon=":material/calculate:"
    ):
        settings.put("from", "shortlist", page="use-fit")
        navigation.go("use-fit")
    if standings.about_tail() and st.button("Answer from the tail", icon=":material/calculate:"):
        calculator.open_tail("generalized_pareto", None)
    navigation.link(*(("overview", "Go to the Overview") if best else ("almost-fit",)))
with rows:
    comparison.table(standings)
st.caption(f"{len(candidates)} models, the lowest BIC first.")

left, right = choosing.columns(2)
with left:
    usual = usual_view(standings)
    view = controls.choice("View", "view", VIEWS, usual, kind="buttons", wrap=True)
with right:
    leaders = [candidate.name for candidate in standings.leaders()]
    if in_use in standings and str(in_use) not in leaders:
        leaders[-1] = str(in_use)
    names = controls.choices(
        "Models",
        "show",
        {name: each.title for name, each in candidates.items()},
        leaders,
        max_selections=MOST_DRAWN,
    )
drawn = [candidates[name] for name in names or leaders]
overlay = running.run(OVERLAYS[view], [each.fit for each in drawn], label="Drawing")
with early_picture[0] if early_picture else opening.picture:
    widgets.figure(overlay, f"compared-{view}")
with choosing, st.container(horizontal=True):
    for each in drawn:
        st.button(
            text.escape(f"Use the {each.fit.model.title}"),
            disabled=each.fit.model == in_use,
            on_click=state.set_model,
            args=(each.name,),
        )
remarked = defaultdict(list)
for each in drawn:
    for remark in each.remarks:
        if remark not in standings.warnings:
            remarked[remark].append(each.fit.model.title)
about_models = [
    Advice(f"{formatting.listing(models, MOST_DRAWN)}: {remark}", remedies_of(remark))
    for remark, models in remarked.items()
]
stakes = running.run(advice.stakes, standings, label="Comparing the tails")
widgets.notes([*stakes, *standings.asides()], "How much the choice matters")
widgets.notes([*about_models, *standings.method_notes])
widgets.notes(advice.omissions(standings), "Models that were left out")

if has_distances(standings):
    st.header("Do more parameters help?", anchor=False)
    widgets.figure(running.run(distance_figure, standings, label="Drawing"), "compared-distance")

widgets.csv_download(standings.to_frame(), "comparison", "Download the table")
widgets.how_this_works(HOW)
