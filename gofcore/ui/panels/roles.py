"""What each column is for: one menu a column, which shows its role and changes it."""

from functools import partial
from typing import Any

import streamlit as st

from gofcore.distributions.regression.links import SIZED
from gofcore.reading.column import MAX_GROUPS
from gofcore.reading.roles import marks
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.table import Table
from gofcore.ui import controls, sources, state, text

# Most of these uses are keywords of `read_sample`.
_TITLES = {
    "column": "value (analysed)",
    "pooled": "more values (pooled)",
    "counts": "count",
    "trials": "trials of each count",
    "exposure": "exposure of each count",
    "event": "status",
    "qualifier": "qualifier (<, U)",
    "lower": "lower limit",
    "upper": "upper limit",
    "detection_limit": "detection limit",
    "cap": "cap (censored at it)",
    "floor": "floor (censored at it)",
    "below": "truncated below",
    "above": "truncated above",
    "given": "given",
    "groups": "given, as groups",
    "group": "group: use just one",
}
_SERVING = (
    *("counts", "trials", "exposure", "event", "qualifier"),
    *("lower", "upper", "detection_limit", "cap", "floor"),
)
_LIMITS = ("lower", "upper")
_ENDS = ("below", "above")
_TERMS = ("given", "groups")
_CODED = ("event", "qualifier")
_IDLE = "idle"
_MOST_IDLE, _WIDTH = 7, 180
_OF_CELLS = {"format_func": lambda cell: cell[:60] or "(empty)", "width": 2 * _WIDTH + 16}


def draw(table: Table) -> None:
    """Draw the menus, and the choices that follow from them."""
    if (value := state.column()) is None or len(table.columns) < 2:
        return
    chosen = state.role_choices(state.sample_options())
    roles = table.survey.roles(value, chosen)
    uses = _uses(roles, chosen)
    idle = [name for name in table.columns if name not in uses]
    idle, others = idle[:_MOST_IDLE], idle[_MOST_IDLE:]

    st.header("What each column is", anchor=False)
    with st.container(horizontal=True):
        for name in (name for name in table.columns if name in uses or name in idle):
            _menu(table, name, roles, uses)
        if others:
            _menu(
                table, controls.choice("Another column", "other", others, width=_WIDTH), roles, uses
            )
    with st.container(horizontal=True):
        if roles.event and roles.event != roles.value:
            _seen(table, roles.event, chosen)
        if (group := state.group()) is not None and group[0] in table.columns:
            _group(table, *group)


def _uses(roles: Roles, chosen: Asked) -> dict[str, str]:
    """Return what each column in use does."""
    group = state.group()
    uses = {group[0]: "group"} if group else {}
    uses |= {name: "groups" if name in chosen.groups else "given" for name in chosen.given}
    uses |= dict.fromkeys(state.pooled(), "pooled")
    uses[roles.value] = "column"
    uses |= {name: use for use in _SERVING if (name := getattr(roles, use))}
    if roles.event == roles.value:
        uses[roles.value] = "column"
    ends = zip(_ENDS, chosen.truncated, strict=True)
    return uses | {end: use for use, end in ends if isinstance(end, str)}


def _menu(table: Table, name: str, roles: Roles, uses: dict[str, str]) -> None:
    use, column = uses.get(name, _IDLE), table.columns[name]
    distinct = len(column.first(1000).text.unique())
    possible = {use, *_TITLES} if column.numeric else {use, "event", "qualifier", "given", "group"}
    possible |= (
        {"column"} if name in (*table.survey.analysable, *table.survey.word_columns) else set()
    )
    possible -= {"event", "qualifier"} - {use} if distinct > marks.MOST_LEVELS else set()
    possible -= (
        {"group", "groups"} - {use} if distinct > min(MAX_GROUPS, len(table.rows) // 2) else set()
    )
    possible -= {"pooled"} if use == "column" else set()
    titles = {key: title for key, title in _TITLES.items() if key in possible}
    if use == "column":
        titles[use] = f"{table.survey.role(name, roles)} (analysed)"
    elif name == roles.stated:
        titles[_IDLE] = "expected share"
    elif name == roles.clock:
        titles[_IDLE] = "time of day"
    else:
        own = table.survey.own_role(name)
        titles[_IDLE] = f"{own} (not used)" if own else "not used"
    label, assign = text.escape(name[:60]), partial(_assign, table, name, uses)
    controls.bound_menu(label, f"role-{name}", use, titles, assign, width=_WIDTH)


def _assign(table: Table, name: str, uses: dict[str, str], new: str) -> None:
    """Take a column out of its present use, and give it another."""
    old, holders = uses.get(name), {use: other for other, use in uses.items() if other != name}
    changes: dict[str, Any] = {}
    codings = _codings(uses)
    if old in _LIMITS:
        rest = holders.pop("upper" if old == "lower" else "lower", name)
        holders |= {"column": rest} if rest != name else {}
        changes = {"column": rest, "lower": False, "upper": None}
    elif old in _SERVING:
        changes = {old: False}
    elif old == "group":
        state.set_group(None)
    if "pooled" in (old, new):
        others = [other for other in state.pooled() if other != name]
        changes["column"] = [state.column(), *others, *[name] * (new == "pooled")]
    if old in _TERMS or new in _TERMS:
        changes |= _with_term(name, new)
    if old in _ENDS or new in _ENDS:
        before = state.role_choices(state.sample_options()).truncated
        ends = [
            name if use == new else None if use == old else end
            for use, end in zip(_ENDS, before, strict=True)
        ]
        changes["truncated"] = ends if ends != [None, None] else False

    if new in _LIMITS:
        # The values so far become the other limit.
        side = "upper" if new == "lower" else "lower"
        changes |= {new: name, side: holders.get(side) or holders.get("column")}
        changes |= {"column": changes["lower"] or name, "event": None, "qualifier": None}
    elif new == "column":
        changes = {new: name} | ({"lower": False, "upper": None} if old in _LIMITS else {})
    elif new == "group":
        state.set_group(name, table.columns[name].first(1).text[0].as_py())
    elif new in _SERVING:
        changes[new] = codings.pop((new, name), name)
        if new in SIZED:
            changes |= {kind: False for kind in SIZED if kind != new}
        if new in ("event", "qualifier") and holders.keys() & {"lower", "upper"}:
            changes |= {"lower": False, "upper": None}
    state.change(codings=codings)
    if state.column() == name and "column" not in changes:
        state.set_column(None)
    state.change_reading(changes)


def _codings(uses: dict[str, str]) -> dict[tuple[str, str], Any]:
    """Return how the visitor has coded each status and qualifier, in its role now or before."""
    options = state.reading_options()
    now = {(use, name): options.get(use) or name for name, use in uses.items() if use in _CODED}
    return {**sources.description().codings, **now}


def _with_term(name: str, use: str) -> dict[str, Any]:
    """Return the terms with this column among them, or with none that holds it."""
    if use not in _TERMS:
        return state.terms_without(name)
    chosen = state.role_choices(state.sample_options())
    groups = [other for other in chosen.groups if other != name] + [name] * (use == "groups")
    return {"given": list(dict.fromkeys([*chosen.terms, name])), "groups": groups or None}


def _seen(table: Table, name: str, chosen: Asked) -> None:
    """Let the visitor say which cells of the status mean that the value was seen."""
    column = table.columns[name]
    if (status := marks.as_status(name, column)) is None:
        return
    cells = sorted(marks.levels(column) or ())
    seen = [cell for cell in cells if cell in status.seen]
    if chosen.seen is not None and chosen.seen[1] in ("==", "in", "!=", "not in"):
        _, relation, given = chosen.seen
        listed = [str(each) for each in (given if isinstance(given, list | tuple) else [given])]
        seen = [cell for cell in cells if (cell in listed) == (relation in ("==", "in"))]
    controls.bound_menu(
        text.escape(f"The value was seen where {name[:60]} is"),
        f"seen-{name}",
        seen,
        cells,
        lambda new: state.change_reading({"event": (name, "in", new)}),
        help="In all other rows, the value is only known to be larger.",
        **_OF_CELLS,
    )


def _group(table: Table, name: str, label: str) -> None:
    labels = dict.fromkeys([*table.columns[name].text.unique()[:MAX_GROUPS].to_pylist(), label])
    title, changed = f"Only the rows where {name[:60]} is", partial(state.set_group, name)
    controls.bound_menu(text.escape(title), f"rows-{name}", label, [*labels], changed, **_OF_CELLS)
