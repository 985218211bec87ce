"""The sidebar's controls for rows that are not alike: other columns, a trend, serial dependence."""

from itertools import combinations

import streamlit as st

from gofcore.reading.roles.assignment import Asked
from gofcore.reading.table import Table
from gofcore.recording.given.covariates import ROW
from gofcore.ui import controls, state

_MOST_CROSSED = 4
_DEPENDENCES = {"auto": "Auto: where it shows", "independent": "Independent", "serial": "Serial"}


def draw(table: Table, column: str) -> None:
    """Draw the controls, unless the data are a frequency table, whose rows have no order."""
    options = state.sample_options()
    chosen = state.role_choices(options)
    roles = table.survey.roles(column, chosen)
    others = [] if roles.counts else table.survey.possible_terms(roles, chosen)
    is_differenced = bool(options.get("differences"))
    is_set = bool(chosen.terms) or state.dependence() != "auto" or is_differenced
    if roles.counts and not is_set:
        return
    with st.expander("Groups, trend and dependence", expanded=is_set):
        _terms(table, chosen, others if roles.counts else [*others, ROW])
        controls.bound(
            st.radio,
            "Serial dependence",
            "dependence",
            state.dependence(),
            lambda new: state.change(dependence=new),
            options=list(_DEPENDENCES),
            format_func=_DEPENDENCES.get,
            help="In rows that are in order of time or place, neighbours can resemble each other. "
            "Unless that is allowed for, p-values are too small and intervals too narrow.",
        )
        controls.bound(
            st.toggle,
            "Changes from row to row",
            "differences",
            is_differenced,
            lambda on: state.change_reading({"differences": on or None}),
            help="For a random walk, whose levels have no distribution.",
        )


def _terms(table: Table, chosen: Asked, others: list[str]) -> None:
    def given(terms: list[str]) -> None:
        spread = [name for name in chosen.spread if name in terms]
        groups = [name for name in chosen.groups if name in terms]
        changes = {"given": terms, "spread": spread, "groups": groups}
        state.change_reading({keyword: names or None for keyword, names in changes.items()})

    single = [term for term in chosen.terms if term in table.columns or term == ROW]
    crossings = [":".join(pair) for pair in combinations(single[:_MOST_CROSSED], 2)]
    offered = list(dict.fromkeys([*chosen.terms, *others, *crossings]))
    controls.bound_menu(
        "Given",
        "given",
        list(chosen.terms),
        offered,
        given,
        format_func=lambda term: "row number (a trend)" if term == ROW else term,
        placeholder="no other column",
        help="Each row's level then depends on these, and the model is about what is left. Once "
        "two are chosen, their crossing is offered too.",
    )
    groups = [
        name
        for name in chosen.given
        if name in (*chosen.groups, *chosen.spread) or table.survey.names_groups(name)
    ]
    if groups:
        controls.bound_menu(
            "Spread differs by",
            "spread",
            list(chosen.spread),
            groups,
            lambda names: state.change_reading({"spread": names or None}),
            placeholder="one spread for all",
        )
