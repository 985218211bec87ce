"""Confidence bands for the distribution function, and where the model leaves them."""

import streamlit as st

from gofcore import formatting
from gofcore.analysis.bands.band import METHODS, confidence_band
from gofcore.analysis.bands.check import check_band
from gofcore.plots.bands import band_figure, width_figure
from gofcore.ui import controls, running, state, widgets
from gofcore.ui.panels import bands

VIEWS = {"centred": "Centred", "ecdf": "Around the data", "tails": "Tails"}
LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999)
HOW = r"""
Where $k$ of the $n$ values lie at or below $x$, a band keeps every $t$ that its test would accept
as $F(x)$. With $u = k/n$:

- **Multiscale** (Dümbgen and Wellner, 2023): $n K_s(u, t) - C_\nu(u, t) \le \kappa$
- **Berk–Jones** (Owen, 1995): $n K_s(u, t) \le \kappa$
- **Kolmogorov–Smirnov**: $|u - t| \le \kappa$
- **Stepanova–Pavlenko**: $|u - t| \le \kappa \sqrt{u(1-u) \log\log(1/[u(1-u)]) / n}$

$K_1(u, t) = u \log(u/t) + (1-u) \log((1-u)/(1-t))$ is the binomial likelihood ratio, and
$K_2(u, t) = (u-t)^2 / (2t(1-t))$ gives higher criticism. The penalty $C_\nu$ is 0 in the centre
and grows like $\log\log(1/t)$ in the tails, which have many more places for a chance
excursion.

Each $\kappa$ comes from the exact probability that the whole curve stays inside, not from a limit
law or a simulation. For rounded values, the model is compared at the edges of their cells.

For **censored or late-entering** rows, the band lies around the Kaplan–Meier estimate, and is as
wide at each point as for a complete sample of the same precision. Its level is then approximate.
Rows between two limits are counted both ways: as early and as late as they could be.
"""

observed = state.observed()
opening = widgets.Opening()

view = controls.choice("View", "view", VIEWS, kind="buttons")
left, right = st.columns([1, 2])
with left:
    method = controls.choice("Band", "band", METHODS, help="The shaded band, used in the tables.")
with right:
    others = {name: title for name, title in METHODS.items() if name != method}
    beside = controls.choices("Beside it", "beside", others, ["berk_jones", "ks"], kind="buttons")
left, middle, right = st.columns(3)
with left:
    usual = round(1 - state.alpha(), 9)
    levels = {each: formatting.percent(each, 9) for each in sorted({*LEVELS, usual})}
    about = "It follows the sidebar's α until you move it."
    level = controls.choice("Confidence level", "level", levels, usual, kind="slider", help=about)
with middle:
    s = controls.slider(
        "Divergence s",
        "s",
        0.1,
        2.0,
        1.0,
        step=0.1,
        format="%.1f",
        help="For multiscale and Berk–Jones. 1 is best all round; 2 is higher criticism.",
    )
with right:
    nu = controls.slider(
        "Tail penalty ν",
        "nu",
        0.8,
        5.0,
        1.0,
        step=0.1,
        format="%.1f",
        help="A larger ν narrows the multiscale band in the centre and widens it in the tails.",
    )

with opening.sentence:
    built = [
        running.run(confidence_band, observed, name, level, s, nu, label="Finding the bands")
        for name in (method, *beside)
    ]
    # A band needs no model, so it is drawn even when the model cannot be fitted.
    check = None
    with running.refusals():
        check = running.run(check_band, built[0], state.fit(), label="Following the model")
opening.say((check or built[0]).sentence(), (check or built[0]).warnings)
opening.lead_on(check is None or not check.inside)
opening.show(running.run(band_figure, built, check, view, label="Drawing"), f"bands-{view}")

if check is not None:
    bands.envelope(check, level, s, nu)

st.subheader("How the bands differ")
widgets.figure(running.run(width_figure, built, label="Drawing"), "band-widths")
bands.comparison(built, check)

st.subheader("Quantiles, with no model")
bands.quantiles(built[0], check is not None and check.fit.model.family.discrete)

widgets.how_this_works(HOW)
