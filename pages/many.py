"""One model across all columns, or across the groups of one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import streamlit as st

from gofcore.advice import joined
from gofcore.analysis.many.fit_many import ManyFits, stream_many
from gofcore.analysis.many.named_samples import gather_samples, grouping_columns, value_columns
from gofcore.plots.many import small_figure
from gofcore.reading.column import MAX_GROUPS
from gofcore.throttle import Throttle
from gofcore.ui import controls, navigation, running, state, text, widgets
from gofcore.ui.panels import onward, sortable

ACROSS = {"columns": "Columns", "groups": "Groups of one column"}
SORTED_BY = {"n": "n", "p-value": "pvalue", "Holm-adjusted": "adjusted_pvalue"}
PER_ROW, PER_PAGE = 3, 6
HOW = """
Each column or group is fitted and tested apart, as on the Overview. Among twenty true models, one
p-value below 0.05 is to be expected. **Holm's method** allows for that: it multiplies the smallest
of $m$ p-values by $m$, the next by $m - 1$, and so on, keeping their order. The chance of even one
false rejection is then at most α, however the samples depend on each other.
"""

table, column, model = state.table(), state.column(), state.model()
if column is None:
    state.sample()  # This refuses with the reason why no column holds numbers.
opening = widgets.Opening()

groupings = running.run(grouping_columns, table, column, label="Looking for groups")
given = set(state.role_choices(state.sample_options()).given)
groupings = sorted(groupings, key=lambda name: name not in given)
numeric = running.run(value_columns, table, **state.reading_options())[:MAX_GROUPS]
# A few numbers that only ever rise down the file number the batches, whatever their name.
batches = [
    name
    for name in set(numeric) & set(groupings)
    if (np.diff(table.columns[name].numbers.values) >= 0).all()
]
measured = [name for name in numeric if name not in (*given, *batches)] or numeric
by: str | None = None
columns: Sequence[str | None] = [column]
left, right = opening.steps.container().columns([2, 3])
with left:
    is_grouped = len(set(measured) - set(groupings)) < 2 or given & set(groupings)
    usual = "groups" if groupings and is_grouped else "columns"
    across = controls.choice(
        "Across", "across", ACROSS, usual, kind="buttons", disabled=not groupings
    )
with right:
    if across == "groups" and groupings:
        by = controls.choice(text.escape(f"Split {column} by"), "by", groupings)
    else:
        columns = (
            controls.choices("Columns", "columns", table.survey.analysable, measured) or measured
        )
# A column is read as the Overview reads it, in the group chosen there; groups are of all rows.
options = state.demo_options() | state.reading_options() if by else state.sample_options()
options.pop("column", None)
if by is not None:  # Within one group, the column that forms the groups explains nothing.
    options |= state.terms_without(by)
samples = running.run(
    gather_samples, table, columns, by, state.dependence(), label="Reading", **options
)
# A resolution that was set belongs to the column in the sidebar.
resolution: Any = state.resolution()
if by is None:
    resolution = {name: resolution for name in columns if name == column}
keys = SORTED_BY | {name: name for name in model.free}

rows, throttle = st.empty(), Throttle(0.5, first=0.3)


def show_rows(so_far: ManyFits) -> None:
    with rows:
        sortable.table(so_far.table(), so_far.to_frame(), keys, "Each sample's verdict")


with opening.sentence:
    asked = state.simulation_options() | {"resolution": resolution}
    label = f"Testing each {samples.kind}"
    steps = running.stream(stream_many, samples, model, label=label, only_last=True, **asked)
    for result in steps:
        if result.pending:
            throttle(show_rows, result)
show_rows(result)
opening.say(result.sentence(), result.warnings)
with opening.sentence:
    if by is not None:
        onward.groups_button(by)
    elif others := [name for name in columns if name and name != column]:
        onward.columns_button(others[0])
widgets.bullets(result.further_provisos())

names = result.by_pvalue()
is_estimated = any(result.members[name].observed.recording.hidden for name in names)
opening.picture.caption(
    f"Each {result.kind}'s histogram under the model's curve, the smallest adjusted p-value first."
    + " Incomplete rows are drawn by their Kaplan–Meier or Turnbull estimate." * is_estimated
)
starts = {
    i + 1: f"{i + 1} to {min(i + PER_PAGE, len(names))}" for i in range(0, len(names), PER_PAGE)
}
grid = opening.picture.container()
with opening.picture:
    first = controls.choice("Figures", "first", starts, width=200) - 1 if len(starts) > 1 else 0
for place, name in enumerate(names[first : first + PER_PAGE]):
    if place % PER_ROW == 0:
        cards = grid.columns(PER_ROW)
    with cards[place % PER_ROW].container(border=True, gap="xsmall"):
        flag = ":material/cancel: " * (name in result.rejected)
        st.markdown(f"{flag}**{text.escape(result.label(name))}**")
        widgets.figure(running.run(small_figure, result, name), f"small-{place}", downloads=False)
        if st.button("Full analysis", key=f"open-{place}", icon=":material/arrow_forward:"):
            if by is not None:
                state.set_group(by, name)
            elif name != column:
                state.set_column(name)
            navigation.go("overview")

widgets.notes(result.cautions(), f"Warnings about single {result.kind}s")
widgets.notes(result.notes)
for heading, reasons in (("Ruled out", result.impossible), ("Left out", result.left_out)):
    if reasons:
        st.header(heading, anchor=False)
        widgets.bullets(joined(f"{result.label(name)}:", why) for name, why in reasons.items())
widgets.csv_download(result.to_frame(), "many", "Download the table")
widgets.how_this_works(HOW)
