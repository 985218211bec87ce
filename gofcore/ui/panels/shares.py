"""The Overview of labels: the verdict, the counts, and boxes for the shares that are expected."""

import streamlit as st

from gofcore.analysis.goodness.shares import readable_counts
from gofcore.distributions import shares
from gofcore.distributions.model import Model
from gofcore.errors import GofError
from gofcore.plots.fit import views
from gofcore.sharing import tables
from gofcore.ui import controls, navigation, running, state, text, widgets

_MOST_BOXES, _WIDTH = 40, 130
_METHOD = r"""
Each label's expected count $E$ is its share of all the rows. Pearson's statistic adds up how far
the counts seen, $O$, are from those:

$$\chi^2 = \sum \frac{(O - E)^2}{E}$$

Textbooks look it up in a table, with one degree of freedom (df) fewer than there are labels, and
ask that every $E$ be at least 5. Here it is compared with tables drawn from the model, which is
right for small counts too. The order of the labels has no say.

A **residual** is $O - E$ in standard errors. A label is named as too common or too rare if its own
binomial p-value is below α divided by the number of labels.

"No evidence against" does not mean that the shares are right. A small sample rejects little.
"""


def overview() -> None:
    """Draw the whole page."""
    alpha, opening = state.alpha(), widgets.Opening()
    with opening.sentence:
        result = state.result()
    opening.say(result.verdict(alpha), result.warnings)
    pictures = zip(opening.picture.columns(2, gap="medium"), ("histogram", "qq"), strict=True)
    for (place, view), name in zip(pictures, ("counts", "residuals"), strict=True):
        with place:
            widgets.figure(running.run(views.result_figure, result, alpha, view), name)
    family = result.fit.model.family
    if isinstance(family, shares.Shares) and family != shares.BENFORD:
        with opening.steps:
            _editor(family)

    st.header("Counts", anchor=False)
    widgets.table(readable_counts(result.fit.counts), "Each label's count, seen and expected")
    widgets.notes(tables.assumptions(result), "What was assumed")
    widgets.how_this_works(_METHOD)
    navigation.link("share", "A report, files and code")


def _editor(family: shares.Shares) -> None:
    stem = controls.digest(family.labels, family.weights)
    keys = [f"share-{stem}-{i}" for i in range(len(family.labels))]

    def submitted() -> None:
        try:
            weights = (st.session_state[key] for key in keys)
            state.set_model(Model(shares.stated(zip(family.labels, weights, strict=True))))
        except GofError as error:
            st.toast(text.escape(error.message))

    with st.popover("State the expected shares", icon=":material/tune:", type="primary"):
        if len(keys) > _MOST_BOXES:
            st.caption("List so many labels in the file, with columns named count and expected.")
            return
        with st.form("shares", border=False):
            st.caption("Give proportions, percentages, or ratios such as 9, 3, 3 and 1.")
            with st.container(horizontal=True):
                for key, label, weight in zip(keys, family.labels, family.weights, strict=True):
                    name = text.escape(label[:60])
                    st.number_input(name, 0.0, None, weight, 1.0, "%g", key, width=_WIDTH)
            st.form_submit_button("Test these shares", on_click=submitted)
