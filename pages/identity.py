"""The empirical identity process: where the data have gaps and lumps."""

import streamlit as st

from gofcore.plots import identity as plots
from gofcore.ui import controls, running, widgets
from gofcore.ui.panels import identity, single_test

PICTURES = {"process": "Process", "integral": "Its integral"}
HOW = r"""
The model's CDF maps the values to the unit interval, where they should be uniform. For each point
$t$, $R^L(t)$ is the nearest value to its left and $R^U(t)$ the nearest to its right. Both are close
to $t$; magnified, their errors are the **identity processes** $Y = (n+1)(R - t)$.

These are pure noise, but their integrals are not. Each gap between values adds its square to

$$I_n(t) = -\int_0^t Y^L(u)\,du,$$

so wide gaps stand out. The two statistics are

$$d_n = 2\sqrt{n+1}\,\sup_t |I_n(t) - F_n(t)|, \qquad M_n = \sqrt{n+1}\,(I_n(1) - 1).$$

In the limit, $d_n/5$ has Kolmogorov's distribution and $M_n$ is standard normal (Bibbona, Pistone
and Gasparini, 2018; Moran, 1947). The envelope and the simulated p-values come from samples of the
model, rounded and fitted as the data were.

**Rounded values** are spread evenly over their cells, and each gap adds the square that it would
have on average. The paper adds random noise instead, which the jitter option reproduces.
A **censored** row is spread in the same way over all the probability that its limits leave open. A
**truncated** row is mapped by the model's CDF within its truncation.

**Forecasts.** If each value had its own forecast distribution $F_i$, put the probabilities
$F_i(x_i)$ in a column and switch on "This column holds probabilities". They are uniform when the
forecasts are calibrated.
"""

opening = widgets.Opening()
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    picture = controls.choice("Picture", "picture", PICTURES, kind="buttons")
    axis = single_test.axis()
    upper = controls.toggle("Add the upper process", "upper")
    forecasts, jitter = identity.options()

with opening.sentence:
    look = identity.process(forecasts=forecasts, jitter=jitter)
opening.say(running.run(look.sentence), look.warnings)
if forecasts:
    opening.steps.caption("The sidebar's model is set aside: calibrated probabilities are uniform.")
else:
    opening.lead_on(look.rejected)
pictures = [
    (running.run(plots.process_figure, look, axis, upper=upper), "identity-process"),
    (running.run(plots.integrated_figure, look, axis), "integrated-process"),
]
main, other = pictures if picture == "process" else reversed(pictures)
opening.show(*main)

limits = look.limit_pvalues()
single_test.outcomes(
    look.alpha,
    "the limit law",
    [("Supremum d", look.outcome, limits[0]), ("Moran's M", look.result["moran"], limits[1])],
)
widgets.notes([look.limit_caution(), *look.notes])

st.header("From the values to the process", anchor=False)
left, right = st.columns(2, gap="medium")
with left:
    shown = identity.values_in_view(look.pit_size)
with right:
    around = single_test.around(identity.middle(look)) if shown < look.pit_size else 0.5
left, right = st.columns(2, gap="medium")
with left:
    figure = running.run(plots.functions_figure, look, axis, shown, around)
    widgets.figure(figure, "identity-functions")
with right:
    figure = running.run(plots.magnified_figure, look, axis, shown, around)
    widgets.figure(figure, "identity-processes")

left, right = st.columns(2, gap="medium")
with left:
    st.header("Its integral" if picture == "process" else "The process", anchor=False)
    widgets.figure(*other)
with right:
    st.header("Its limit", anchor=False)
    place = st.container()
    draw = controls.draw_again(label="Draw other paths")
    with place:
        widgets.figure(running.run(plots.limit_figure, look, seed=draw), "limit-process")

widgets.how_this_works(HOW)
