"""Is the model close enough? A bound on its distance from the data's distribution."""

import streamlit as st

from gofcore.analysis.almost.almost_fit import almost_fit
from gofcore.plots.almost import curve_figure, gap_figure
from gofcore.ui import controls, running, state, widgets
from gofcore.ui.panels import almost

BOOTSTRAPS = {3: "3: fitted model", 2: "2: sd", 1: "1: quantile"}
PICTURES = {"gap": "The gap", "curve": "ε* curve"}
RESAMPLES = {count: f"{count:,}" for count in (500, 2000, 10_000)}
HOW = r"""
An ordinary test can only fail to find a difference. The almost goodness-of-fit test (Baíllo and
Cárcamo, 2024) turns the question round, and looks for evidence that the distance

$$\|F - M\|_p = \left(\int |F(x) - M(x)|^p \, dx\right)^{1/p}$$

from the true CDF $F$ to a model $M$ is *less* than a margin $\varepsilon$. The smallest margin for
which that can be shown is $\varepsilon^*$.

In the paper, $M$ is the **family's best member**: the fit that endless data would give. The data is
resampled, the model is fitted again, and the observed distance $d$ becomes $d^*$:

- **Bootstrap 1**: $\varepsilon^* = 2d - (\text{the } \alpha \text{ quantile of } d^*)$
- **Bootstrap 2**: $\varepsilon^* = d + z_{1-\alpha} \, \mathrm{sd}(d^*)$, which keeps its level
  better in small samples

The model that you would use is the **fitted model**, which also has the error of its estimates:

- **Bootstrap 3** holds that model fixed, and lets each resample, with the tails that the sample may
  have missed, stand for $F$. $\varepsilon^*$ is the $1 - \alpha$ quantile of those distances, or
  Bootstrap 2's bound if that is larger. If the data's tail may be so long that the distance is
  infinite, it gives no bound

For censored, truncated or grouped rows, the Kaplan–Meier or Turnbull estimate stands for the data,
and the integral covers only the range in which enough rows were under observation.

$G^* = 1 - \varepsilon^* / d_0$, where $d_0$ is the sample's distance to a model in which every
value equals the mean; $G = 1 - d / d_0$. A model is **close** when $G^* \ge 95\%$. It is
**adequate** when it is close, or when $d$ is no larger than sampling alone makes it in 95% of
samples.
"""

opening = widgets.Opening()
numbers = st.container()
left, middle, right = st.columns([2, 5, 3])
with left:
    p = controls.number(
        "Power p of the distance",
        "p",
        *almost.POWERS,
        1.0,
        step=1.0,
        help="With 1 the distance is the area between the two curves. With a larger p, long thin "
        "tails count for less, and the widest gap for more.",
    )
with middle:
    bootstrap = controls.choice(
        "Bootstrap",
        "bootstrap",
        BOOTSTRAPS,
        kind="buttons",
        help="3 bounds the distance to the model as fitted here. 1 and 2 are the paper's, and "
        "bound the distance to the family's best member, which is unknown.",
    )
with right:
    resamples = controls.choice("Resamples", "resamples", RESAMPLES, 2000, kind="buttons")

# The level and the bootstrap need no new resamples, so they stay out of the cached call.
options = {"p": p, "replicates": resamples, "seed": state.seed()}
result = None
with opening.sentence, running.refusals():
    result = running.run(
        almost_fit, state.observed(), state.model(), label="Resampling the data", **options
    ).at(state.alpha(), bootstrap)
if result is not None:
    opening.say(result.sentence(), result.warnings)
    with opening.steps, st.container(horizontal=True, vertical_alignment="bottom"):
        epsilon = almost.margin(result)
    with numbers:
        picture = controls.choice(
            "Picture", "picture", PICTURES, kind="buttons", label_visibility="collapsed"
        )
    if picture == "gap":
        opening.show(running.run(gap_figure, result, label="Drawing"), "almost-gap")
    else:
        opening.show(running.run(curve_figure, result, epsilon, label="Drawing"), "almost-curve")
    with numbers:
        almost.summary(result)
    widgets.notes(result.notes)

st.subheader("How many normal components?")
with running.refusals():
    almost.mixtures(bootstrap, options)

widgets.how_this_works(HOW)
