"""What the Overview offers under its pictures: a glimpse of each closer look."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from plotly.graph_objects import Figure

from gofcore.analysis.almost.almost_fit import DEFAULT_RESAMPLES, almost_fit
from gofcore.analysis.almost.result import AlmostFit
from gofcore.analysis.goodness.result import GofResult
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
                for setting, value in view.items():
                    settings.put(setting, value, page=address)
                navigation.go(address)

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
