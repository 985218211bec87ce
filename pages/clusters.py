"""Cluster counts: the fine structure of the data, at a distance level that the visitor moves."""

import streamlit as st

from gofcore import formatting
from gofcore.analysis.diagnostics.clusters import with_count_curve
from gofcore.methods.cluster import Cluster
from gofcore.plots.clusters import MOST_IN_VIEW, clusters_figure, count_figure
from gofcore.ui import controls, running, state, widgets
from gofcore.ui.panels import single_test

VARIANTS = {
    "known": "Known interval: C",
    "modified": "Unknown interval: C_mod",
    "estimated": "Unknown interval: statistic (2.11)",
}
FINE_LEVELS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 0.7)
MEAN_GAPS = (*FINE_LEVELS, 1, 1.3, 1.7, 2, 2.5, 3, 3.5, 4, 5, 6, 8, 10, 13, 17)
HOW = r"""
The model's CDF maps the values to the unit interval, where they should be uniform, about $1/n$
apart. Neighbours no further apart than a level $d$ share a cluster, so the count $K(d)$ is 1 + the
number of gaps wider than $d$. With $c = nd$, it is close to normal, with mean $n e^{-c}$ and
variance $n e^{-2c}(e^c - 1 - c^2)$. Its **score** is its distance from that mean, in standard
deviations. The statistic joins the scores $z$ at $J$ levels (Krauczi, 2013):

$$C = z^\top \Sigma^{-1} z \;\to\; \chi^2_J$$

The paper's six levels have uncorrelated scores in the limit, so for them $\Sigma$ is the identity.
Your own levels use the general covariance, the paper's equation (2.3).

**An unknown interval** is for values that may fill only a part of the model's range. C_mod drops
the two extreme values and stretches the rest between them. The statistic (2.11) stretches likewise
but keeps the extremes.

The test is at its best against a density that ripples many times. It is weak against a shift or a
wrong spread, which the Overview's other tests see.
"""

single_test.require("cluster")
opening, sliders, middle = widgets.Opening(), st.container(), st.container()
st.header("The test", anchor=False)
left, right = st.columns(2, gap="medium")
with left:
    variant = controls.choice("Statistic", "variant", VARIANTS)
with right:
    typed = controls.entry(
        "Your own levels",
        "levels",
        placeholder="The paper's six",
        help="Distances on the probability scale, separated by commas. Choose them before looking "
        "at the curve, or the p-value will be too small.",
    )

n = state.fit().source.pit_size
with sliders, st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
    gaps = controls.choice(
        "Level, in mean gaps",
        "level",
        {each: f"{each:g}" for each in MEAN_GAPS if each < n},
        2,
        kind="slider",
        help="The mean gap between neighbours is about 1/n on the probability scale.",
    )
    around = single_test.around() if n > MOST_IN_VIEW else 0.5
    axis = single_test.axis()

# Levels that cannot be used are refused beside their box, and the pictures stay up.
result = None
if typed.strip():
    with running.refusals():
        levels = single_test.typed_levels(typed, f"{0.5 / n:.2g}, {1 / n:.2g}, {3 / n:.2g}")
        result = single_test.result_of(Cluster(levels, variant))
    if result is None:
        st.caption("The paper's six levels are shown instead.")

with opening.sentence:
    result = result or single_test.result_of(Cluster(variant=variant))
    look = running.run(with_count_curve, result, label="Counting clusters").at(state.alpha())
opening.say(running.run(look.sentence), look.warnings)
opening.lead_on(look.rejected)
opening.show(running.run(clusters_figure, look, gaps / n, axis, around), "clusters")

with middle:
    st.header("The count at every level", anchor=False)
    place = st.container()
    centred = controls.toggle("Show differences from the model", "centred", True)
    with place:
        widgets.figure(running.run(count_figure, look, gaps / n, centred=centred), "cluster-counts")

law = f"χ² with {len(look.levels)} df"
single_test.outcomes(look.alpha, law, [(look.test.label(), look.outcome, look.asymptotic_pvalue)])
widgets.notes(
    ["Rely on the simulated p-value: the χ² limit is approached very slowly.", *look.notes]
)
counts = running.run(look.to_frame)
shown = counts.assign(clusters=counts["clusters"].map(formatting.number))
shown.insert(1, "in mean gaps", counts["level"] * n)
shown.columns = ["Level", "In mean gaps", "Clusters", "Mean of the limit", "Score"]
widgets.table(shown, "The count at each of the test's levels")
widgets.csv_download(counts, "cluster-counts")

widgets.how_this_works(HOW)
