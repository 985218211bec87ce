"""The sidebar: the data, the model and the level that all analysis pages share."""

from contextlib import suppress
from typing import Any

import streamlit as st

from gofcore import limits
from gofcore.errors import GofError
from gofcore.io.names import listed
from gofcore.reading.demos import DEMOS
from gofcore.ui import controls, keeping, navigation, saving, settings, sources, state, text
from gofcore.ui.description import ALPHA_RANGE, DEFAULTS, REPLICATES_RANGE, DataFile, Kind
from gofcore.ui.panels import model_picker, unlike_rows
from gofcore.ui.runtime.cache import KEPT_HOURS

_KINDS: dict[Kind, str] = {"demo": "Demo", "upload": "Upload", "paste": "Paste", "lesson": "Lesson"}
# A longer paste would travel back to the browser with every click.
_LONGEST_SHOWN = 200_000
_SHOWN_HERE = ("given", "spread", "differences")


def draw() -> None:
    """Draw the sidebar. Its controls all stay when the data cannot be read."""
    with st.sidebar:
        data = st.container()
        with data:
            _source()
        if sources.lost():
            return
        zeros = None if settings.current_page() == "two-samples" else model_picker.draw()
        _number(
            "Significance level α", "alpha", state.alpha(), *ALPHA_RANGE, step=0.01, format="%g"
        )
        _options()
        # Last, because reading a large file takes a while.
        with data:
            _column()
        if zeros is not None:
            with zeros:
                model_picker.zeros()
        if sources.demo() is None:
            _own_data()


def _source() -> None:
    kind = sources.visit().wanted
    controls.bound(
        st.segmented_control,
        "Data",
        "source",
        kind,
        sources.switch,
        options=[each for each in _KINDS if each != "lesson" or sources.own(each)],
        format_func=_KINDS.get,
        required=True,
        wrap=False,
        width="stretch",
    )
    {"demo": _demo, "upload": _upload, "paste": _paste, "lesson": _lesson}[kind]()
    if kind != "demo" and (demo := sources.demo()) is not None:
        st.caption(text.escape(f"Until then, the pages show the demo: {demo.title}."))
    if not sources.visit().private:
        for name, earlier in keeping.elsewhere().items():
            st.button(
                text.escape(f"Go on with {name[:60]}"),
                icon=":material/history:",
                help="You loaded these data in another tab. They come with their settings.",
                on_click=sources.resume,
                args=(earlier,),
            )


def _own_data() -> None:
    with st.container(horizontal=True, gap="xsmall"):
        saving.button("save-in-sidebar")
        st.button("Forget my data", icon=":material/delete:", on_click=_forget)
    st.caption(
        f"Your data stay in the server's memory for {KEPT_HOURS:g} hours after your last change, "
        "for this browser only, unless it runs out of room or restarts."
    )


def _forget() -> None:
    keeping.forget()
    _empty_uploader()


def _remove_upload() -> None:
    sources.unload("upload")
    _empty_uploader()


def _empty_uploader() -> None:
    # Only an uploader with a new key stops showing its file.
    st.session_state["uploaders"] = st.session_state.get("uploaders", 0) + 1


def _demo() -> None:
    demo = DEMOS[sources.visit().demo]
    titles = {key: each.title for key, each in DEMOS.items()}
    about = text.escape(f"{demo.description} Source: {demo.credit}.")
    controls.bound_menu("Demo data set", "demo", demo.key, titles, sources.open_demo, help=about)
    navigation.link("demos", "What each demo shows")


def _upload() -> None:
    key = "upload" + "+" * st.session_state.get("uploaders", 0)

    def received() -> None:
        if (file := st.session_state[key]) is not None:
            settings.refuse(sources.load(DataFile("upload", file.name, file.getvalue())))

    shown = st.file_uploader(
        "CSV or other text, Excel, JSON, Parquet, SPSS, Stata, R or a saved analysis",
        key=key,
        on_change=received,
    )
    if (loaded := sources.own("upload")) is None:
        return
    # The uploader also empties off screen, offline and while its file is replaced, so that cannot
    # stand for a removal. Instead, page.js passes a click on its cross to this button.
    place = "loaded" if shown is None else "behind-uploader"
    with st.container(key=place, horizontal=True, vertical_alignment="center"):
        st.caption(text.escape(f"Loaded: {loaded.name}"), width="stretch")
        st.button("Remove", type="tertiary", icon=":material/close:", on_click=_remove_upload)


def _lesson() -> None:
    st.caption("The sample of a lesson. Your upload and your paste are as you left them.")
    navigation.link("lessons", "Back to the lesson")


def _paste() -> None:
    def received(pasted: str) -> None:
        if pasted.strip():
            file = DataFile("paste", "pasted.csv", pasted.encode(errors="replace"))
            settings.refuse(sources.load(file))
        else:
            sources.unload("paste")

    loaded = sources.own("paste")
    content = b"" if loaded is None else loaded.content
    if len(content) > _LONGEST_SHOWN:
        st.caption(f"Loaded: {len(content):,} characters, too many to show.")
        st.button("Clear", on_click=sources.unload, args=("paste",))
        return
    look = {"height": 140, "placeholder": "4.1\n5.3\n4.8\n…"}
    controls.bound(st.text_area, "Values, or a table", "paste", content.decode(), received, **look)


def _column() -> None:
    try:
        survey, column = state.table().survey, state.column()
        names = [*survey.analysable, *survey.word_columns]
    except GofError:
        # The page gives the cause.
        navigation.link("data", "Change how the file is read")
    else:
        if column is not None:
            options = list(dict.fromkeys([*names, column]))
            controls.bound_menu("Column", "column", column, options, state.set_column)
            _close_choice(column)
            _rows(column)
    if (group := state.group()) is not None:
        st.caption(text.escape(f"Only the rows where {group[0]} is {group[1] or 'empty'}."))
        st.button("Use all rows", on_click=state.set_group, args=(None,))
    if options_set := [name for name in state.reading_options() if name not in _SHOWN_HERE]:
        st.caption(
            text.escape(f"Set on the Data page: {', '.join(options_set).replace('_', ' ')}.")
        )


def _rows(column: str) -> None:
    table = state.table()
    if pooled := state.pooled():
        st.caption(text.escape(f"Pooled with {listed(pooled, 5)}."))
        st.button("Use it alone", on_click=state.set_column, args=(column,))
        with suppress(GofError):  # The page gives the cause.
            table = state.pooled_table()
            column = next(iter(table.columns))
    unlike_rows.draw(table, column)


def _close_choice(column: str) -> None:
    """Say so if the reader chose the column, and might as well have chosen another."""
    if sources.demo() is None and not state.is_column_chosen():
        asked = state.role_choices(state.reading_options())
        if others := state.table().survey.runners_up(column, asked):
            st.caption(text.escape(f"A close choice. Or did you mean {listed(others, 3)}?"))


def _options() -> None:
    with st.expander("Resolution, seed and replicates"):
        controls.bound_box(
            "Resolution",
            "resolution",
            sources.description().resolution,
            state.set_resolution,
            min_value=0.0,
            placeholder="detected",
            help="The step in which the values were recorded. 0 treats them as exact.",
        )
        _number("Seed", "seed", state.seed(), 0, limits.MAX_SEED, step=1)
        _number(
            "Replicates",
            "replicates",
            state.replicates(),
            *REPLICATES_RANGE,
            step=1000,
            placeholder="automatic",
            help="Simulated samples behind each p-value: 9,999, and fewer for very large samples.",
        )


def _number(label: str, name: str, value: float | None, *ends: float, **more: Any) -> None:
    """Draw the box for a field of the description. Emptying it leaves the field to gofcore."""
    more |= {"value": DEFAULTS.get(name), "min_value": ends[0], "max_value": ends[1]}
    controls.bound(st.number_input, label, name, value, lambda x: state.change(**{name: x}), **more)
