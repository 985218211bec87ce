"""Ways on from a verdict: a glimpse of each closer look, and buttons that lead to Two samples."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st
from plotly.graph_objects import Figure

from gofcore.analysis.almost.almost_fit import DEFAULT_RESAMPLES, almost_fit
from gofcore.analysis.almost.result import AlmostFit
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.two_samples.selecting import Offer
from gofcore.errors import GofError
from gofcore.plots import glimpses
from gofcore.ui import navigation, running, settings, state, text, widgets

# Each card's title, its page, and that page's view with the same picture.
_LOOKS = {
    "trajectory": ("Identity process", "identity", {"picture": "process"}),
    "integral": ("Integrated process", "identity", {"picture": "integral"}),
    "bands": ("Multiscale band", "bands", {"view": "centred", "band": "multiscale"}),
    "closeness": ("ε* curve", "almost-fit", {"picture": "curve"}),
}


class Glimpses:
    """Four cards, whose places are taken at once and filled later."""

    def __init__(self) -> None:
        row = st.container(key="glimpses", horizontal=True)
        self._cards = {name: row.container(border=True, gap="xsmall") for name in _LOOKS}
        for name, (title, address, view) in _LOOKS.items():
            if self._cards[name].button(text.escape(f"{title} →"), type="tertiary"):
                _go(address, view)

    def fill(self, result: GofResult, alpha: float) -> AlmostFit | None:
        """Draw the pictures, and return the bound behind the last if there is one."""
        self._draw(glimpses.trajectory, result, alpha)
        self._draw(glimpses.integral, result, alpha)
        self._draw(glimpses.bands, result.fit, alpha)
        with self._cards["closeness"]:
            try:
                # The Almost fit page's own call, so that it opens at once.
                options = {"p": 1.0, "replicates": DEFAULT_RESAMPLES, "seed": state.seed()}
                almost = running.run(
                    almost_fit, state.observed(), state.model(), label="Resampling", **options
                )
            except GofError as error:
                st.caption(text.escape(error.message))
                return None
        self._draw(glimpses.closeness, almost, alpha)
        return almost

    def _draw(self, glimpse: Callable[..., Figure], *arguments: Any) -> None:
        with self._cards[glimpse.__name__]:
            try:
                figure = running.run(glimpse, *arguments, label="Drawing")
            except GofError as error:
                st.caption(text.escape(error.message))
            else:
                widgets.figure(figure, f"glimpse-{glimpse.__name__}", downloads=False, small=True)


def groups_button(by: str | None = None) -> None:
    """Offer Two samples for the groups of a column; by default of the likeliest, if any."""
    if by is None and (column := state.column()) is not None and state.group() is None:
        offer = running.run(Offer.of, state.table(), column, label="Looking for groups")
        by = offer.groupings[0] if offer.usual(has_file=False) == "groups" else None
    if by is not None:
        chosen = {"against": "groups", "by": by, "sample": None, "reference": None}
        _button(f"Do the groups of {by} differ?", chosen)


def columns_button(other: str) -> None:
    """Offer Two samples for the sidebar's column against another."""
    _button("Do the columns differ from each other?", {"against": "columns", "other": other})


def _button(label: str, chosen: dict[str, Any]) -> None:
    page = navigation.PAGES["two-samples"]
    if st.button(text.escape(label), icon=f":material/{page.icon}:", wrap=True):
        _go(page.address, chosen)


def _go(address: str, chosen: Mapping[str, Any]) -> None:
    for name, value in chosen.items():
        settings.put(name, value, page=address)
    navigation.go(address)
