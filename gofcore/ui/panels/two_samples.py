"""The controls of Two samples: what is compared, the margin, and the ways to take it away."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from gofcore.analysis.two_samples.comparing import compare_samples
from gofcore.analysis.two_samples.samples import usual_reference
from gofcore.analysis.two_samples.selecting import Offer, Selection, of_settings, read_selection
from gofcore.calibration.running import Progress
from gofcore.errors import GofError
from gofcore.reading import saved
from gofcore.reading.table import Table
from gofcore.sharing.two_samples import Comparison, Files, SamplesReport
from gofcore.ui import (
    controls,
    navigation,
    running,
    saving,
    settings,
    sources,
    state,
    text,
    widgets,
)
from gofcore.ui.description import DataFile
from gofcore.ui.panels import almost

PAGE = "two-samples"
_KINDS = {"groups": "Groups", "columns": "Two columns", "file": "A second file", "halves": "Halves"}
_WIDTH = 160


def chosen(opening: widgets.Opening) -> tuple[Selection, Table | None, bool]:
    """Draw the controls. Return the selection, any second table, and whether rows are paired."""
    table, column, file = state.table(), state.column(), sources.description().reference
    if column is None:
        state.sample()  # This refuses with the reason why there is no column.
    offer = running.run(Offer.of, table, column, label="Looking for groups")
    lacks = {"groups": not offer.groupings, "columns": not offer.columns}
    kinds = {kind: title for kind, title in _KINDS.items() if not lacks.get(kind)}
    row = opening.steps.container(horizontal=True, vertical_alignment="bottom")
    picked: dict[str, Any] = {}
    with row:
        picked["against"] = kind = controls.choice(
            "Compare",
            "against",
            kinds,
            offer.usual(has_file=file is not None),
            kind="buttons",
            wrap=True,
            on_change=lambda: settings.forget("other", "paired"),
            help="Halves holds the later rows against the earlier ones.",
        )
        if kind == "groups":
            picked |= _groups(table, offer)
        elif kind == "columns":
            picked["other"] = controls.choice("Reference", "other", offer.columns, width=_WIDTH)
    second = _second_table(file, opening) if kind == "file" else None
    with row:
        if second is not None and len(second.columns) > 1:
            names = {"": "The same", **{name: name for name in second.columns}}
            picked["other"] = controls.choice("Its column", "other", names, width=_WIDTH)
        paired = kind != "halves" and controls.toggle(
            "Paired", "paired", help="Each row belongs to the same row of the other sample."
        )
    files = [each.name for each in (state.source(), file) if each]
    return of_settings(table, state.sample_options(), picked, files), second, paired


def _groups(table: Table, offer: Offer) -> dict[str, Any]:
    def renew() -> None:
        settings.forget("sample", "reference")

    by = controls.choice("Split by", "by", offer.groupings, on_change=renew, width=_WIDTH)
    whole = of_settings(table, state.sample_options(), {"against": "groups", "by": by}, [])
    groups, _ = running.run(read_selection, whole, table, label="Reading the groups")
    if not groups:
        return {"by": by}
    reference = controls.choice(
        "Reference", "reference", groups.keys(), usual_reference(groups), width=_WIDTH
    )
    others = {"": "All the others", **{name: name for name in groups if name != reference}}
    sample = controls.choice("Sample", "sample", others, width=_WIDTH) if len(groups) > 2 else ""
    return {"by": by, "reference": reference, "sample": sample}


def _second_table(file: DataFile | None, opening: widgets.Opening) -> Table:
    """Return the reference file's table, or end the page by asking for it."""
    if sources.demo() is not None:
        opening.say("Load your own data in the sidebar first, and then their reference here.")
        raise navigation.PageEnd
    if file is None:
        key = f"reference-{st.session_state.get('uploaders', 0)}"

        def received() -> None:
            if (new := st.session_state[key]) is not None:
                state.change(reference=_data_of(DataFile("upload", new.name, new.getvalue())))

        opening.say(f"Which file is the reference for {state.source().name}?")
        st.file_uploader("It is read in the same way as the first", key=key, on_change=received)
        raise navigation.PageEnd
    with opening.picture.container(horizontal=True, vertical_alignment="center"):
        st.caption(text.escape(f"Reference: {file.name}"), width="content")
        st.button(
            "Remove the reference", type="tertiary", icon=":material/close:", on_click=_remove
        )
    return state.table(file, "Reading the reference")


def _data_of(file: DataFile) -> DataFile:
    """Of a saved analysis, take the data alone, since one cannot be saved inside another."""
    with suppress(GofError):  # The page gives the reader's refusal.
        if (found := saved.opened(file.content)) is not None:
            return DataFile(file.kind, found.name, found.content)
    return file


def _remove() -> None:
    settings.put("against", "file", page=PAGE)
    settings.put("other", None, page=PAGE)
    state.change(reference=None)


def compared(
    selection: Selection, second: Table | None, paired: bool, power: float
) -> tuple[Comparison, Files]:
    """Return the result, and where its samples came from."""
    demo, description = sources.demo(), sources.description()
    is_own_column = demo and demo.column == state.column() and not description.reading.get("log")
    result, selection = running.run(
        _compared,
        selection,
        state.table(),
        second,
        demo.unit if demo and is_own_column and selection.kind != "columns" else "",
        paired=paired,
        p=power,
        dependence=state.dependence(),
        label="Comparing the samples",
        **state.simulation_options(),
    )
    names = [demo.key if demo else description.file.name]
    names += [description.reference.name] if second and description.reference else []
    return result, Files(tuple(names), selection, demo=demo is not None)


def _compared(
    selection: Selection,
    table: Table,
    second: Table | None,
    unit: str,
    progress: Progress | None = None,
    executor: Any = None,
    **options: Any,
) -> tuple[Comparison, Selection]:
    samples, selection = read_selection(selection, table, second)
    samples = {name: replace(each, unit=unit or each.unit) for name, each in samples.items()}
    options |= {"reference": selection.reference, "progress": progress, "executor": executor}
    result = compare_samples(samples, **options)
    # What a result computes when it is first read belongs under the progress bar too.
    result.sentence(), result.closeness()
    return result, selection


def margin(result: Comparison) -> float | None:
    """Ask for the visitor's margin, and say beside its box whether the samples are within it."""
    unit = max(each.observed.unit for each in result.members)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        about = "The largest distance between the distributions that would not matter to you."
        label = "Your margin, as a share" if result.members[0].labels else ""
        epsilon = almost.margin_box(unit, result.p, result.distance / 10 or 0.01, about, label)
        with st.container(gap="xsmall"), running.refusals():
            if not epsilon:
                st.caption("Type the largest difference that you can accept, to test against it.")
                return None
            decision = result.within(epsilon)
            box, icon = (st.success, "check_circle") if decision.shown else (st.info, "help")
            box(text.escape(decision.sentence), icon=f":material/{icon}:")
            return epsilon
    return None


def share(result: Comparison, files: Files, margin: float | None) -> None:
    """Offer the report, the numbers, the saved analysis and the code."""
    report = SamplesReport(result, files, margin)
    with st.expander("The code that gives these numbers", icon=":material/code:"):
        st.code(report.snippet(), language="python", wrap_lines=True)
    with st.container(horizontal=True):
        widgets.download("Download the report", report.to_html, "report.html", "text/html")
        widgets.json_download(report.to_dict)
        saving.button("save-two-samples")
