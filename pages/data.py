"""What was read, what was left out, and how the values were recorded. All of it can be changed."""

import streamlit as st

from gofcore.errors import GofError
from gofcore.plots.fit.row_order import row_order_figure
from gofcore.ui import controls, running, state, widgets
from gofcore.ui.panels import data, in_force, reading_controls, remedies, roles

# Each step may refuse. The page goes on with what there is, so that the cause can be mended.
table = sample = observed = None
try:
    table = state.table()
    sample = state.sample()
    observed = None if sample.labels else state.observed()
except GofError as error:
    remedies.refusal(error)

opening = widgets.Opening()
if sample is not None and sample.labels:
    opening.say(data.summary_of_labels(sample))
    opening.lead_to("overview")
elif sample is not None and observed is not None:
    opening.say(observed.qualified(data.summary(observed, len(sample.left_out))), observed.warnings)
    opening.lead_to("overview")
    with opening.steps:
        extremes = controls.toggle("Show the most extreme rows", "extremes")
    if extremes and table is not None:
        with opening.picture:
            data.extreme_rows(table, observed)

left, right = opening.picture.columns([2, 3], gap="medium")
with left:
    if table is not None:
        data.table_as_read(table)
with st.container() if table is None else right:
    if observed is not None and sample is not None and sample.ordered:
        widgets.figure(running.run(row_order_figure, observed), "row-order")
    else:
        data.file_as_written()

if table is not None:
    roles.draw(table)

st.header("How the file is read", anchor=False)
reading_controls.file_form(table)
furthest = observed or sample or table
if furthest is not None and furthest.notes:
    widgets.bullets(furthest.notes)

if table is not None:
    st.header("Which values are used", anchor=False)
    reading_controls.values_form(table)
    reading_controls.row_filter(table)
reading_controls.further_options()
in_force.draw()

omitted = sample.left_out if sample is not None else table.skipped if table is not None else None
if omitted is not None and len(omitted):
    st.header("Left out", anchor=False)
    data.left_out(omitted)

with widgets.how_this_works(
    """
**Resolution.** A value read to the nearest minute stands for a cell one minute wide. gofcore finds
the coarsest grid that holds all values: decimal places, other steps, shifted grids, converted units
or significant digits. Fits use the cells' probabilities, and simulated samples are rounded alike.
Without this, ties would look like lumps, and true models would be rejected. A grid so fine that a
tie would be rare counts as exact.

**Left out.** Titles, comments, totals and cells that hold no number are skipped, and each is listed
with its row.

**Censored or truncated?** A censored row is in the data, but only a limit of its value is known: a
unit still running, or a result "below 0.5". A truncated one is not in the data at all: a loss under
the deductible. Both are allowed for, provided that the limits are independent of the values. A
filter on the analysed column is a truncation.

**Row order.** Serial dependence is allowed for where the rows show it, unless the sidebar says
otherwise. Sorted rows count as independent. A trend or a random walk is named in every answer, with
a button that gives the row number or analyses the changes.
"""
):
    if observed is not None and sample is not None and sample.ordered:
        data.file_as_written()
