"""Two samples, or several groups: the same or not, where, and close enough?"""

import streamlit as st

from gofcore.analysis.two_samples.groups import GroupComparison
from gofcore.analysis.two_samples.samples import NoRanksError
from gofcore.plots import two_samples as plots
from gofcore.sharing.tables import test_table
from gofcore.sharing.two_samples import findings_table
from gofcore.ui import controls, running, settings, text, widgets
from gofcore.ui.panels import almost, two_samples

PICTURES = {"difference": "Where", "shift": "Shift at each percentile", "curve": "ε* curve"}
HOW = r"""
If the samples share one distribution, any row could as well have been in either. So the rows are
dealt out again thousands of times, and the p-value is the share of those deals that differ as much
as the data do. That needs no model, and is exact with ties. Pairs are swapped within their row, a
series keeps its serial dependence, and censored samples each keep their own censoring.

**The verdict** combines tests that see different changes, as on the Overview.

**The band** holds the differences $F(x) - G(x)$ that the multiscale test does not reject, at all
$x$ at once. The same test, read sideways, bounds the **shift** of each percentile.

No test can show that two distributions are the same. **ε\*** can show that they are close: with
confidence $1 - \alpha$, their distance $\left(\int |F - G|^p\right)^{1/p}$ is below it. With
$p = 1$ that is the mean size of the shift, over all percentiles.

With **several groups**, one verdict covers all. Each is then held against the reference, and
Holm's method keeps the chance of naming any wrongly within α.
"""

opening = widgets.Opening()
chosen = two_samples.chosen(opening)
power = settings.get("p", 1.0, controls.between(*almost.POWERS, float))
with opening.sentence:
    try:
        result, files = two_samples.compared(*chosen, power)
    except NoRanksError as error:
        ways_on = {"many": "Fit a model to each group or column"}
        widgets.does_not_apply("A comparison of ranks", error.message, ways_on)
opening.say(result.sentence(), result.warnings)
with opening.picture:
    place = st.container()
    if not isinstance(result, GroupComparison):
        views = {k: v for k, v in PICTURES.items() if result.pool.ordered or k != "shift"}
        view = controls.choice(
            "Picture", "picture", views, kind="buttons", label_visibility="collapsed", wrap=True
        )

st.header("Is it close enough?", anchor=False)
if result.rejected:  # Otherwise the opening sentence has the bound.
    widgets.paragraph(result.closeness())
margin = two_samples.margin(result)
if isinstance(result, GroupComparison):
    figure, view = running.run(plots.groups_figure, result, label="Drawing"), "groups"
elif view == "curve":
    figure = running.run(plots.curve_figure, result, margin, label="Drawing")
else:
    figure = running.run(plots.comparison_figure, result, view, label="Drawing")
with place:
    widgets.figure(figure, f"two-samples-{view}")

heading = f"Each against {result.members[-1].title}" if view == "groups" else "By how much?"
st.header(text.escape(heading), anchor=False)
widgets.table(running.run(findings_table, result), heading)
widgets.notes(result.notes, "What was assumed")
with st.expander("Each test", icon=":material/table:"):
    widgets.table(test_table(result, result.alpha), "Each test's statistic and p-value")
    st.caption("Rely on the verdict, which allows for looking at several tests.")
two_samples.share(result, files, margin)

with widgets.how_this_works(HOW):
    controls.number(
        "Power p of the distance",
        "p",
        *almost.POWERS,
        1.0,
        step=1.0,
        width=220,
        help="With a larger p, long thin tails count for less, and the widest gap for more.",
    )
