"""What the lessons' figures share: a size that fits a projector, panels, and plotly's frames.

An animation has a frame for each value of one setting. Its slider and its Play button work in
the browser alone, so they answer at once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

import numpy as np
import plotly.graph_objects as go

from gofcore.arrays import Floats
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.theme import Role

HEIGHT = 430

_GUTTER = 0.08
_PLAY_MILLISECONDS = 6000
# The properties of a trace that may differ from frame to frame, and the one that a frame must name.
_ANIMATED = ("x", "y", "width", "text", "textposition", "type")


class Slide(Canvas):
    """A lesson's figure. It does not zoom, so that a finger on it scrolls the page."""

    line_width = 2.6

    def __init__(self, x_title: str, y_title: str) -> None:
        super().__init__(x_title, y_title, height=HEIGHT)
        self.layout.update(showlegend=True, dragmode=False, barmode="overlay", bargap=0.06)
        self._frames: list[tuple[str, dict[str, Any]]] = []

    @classmethod
    def pair(cls, left: tuple[str, str], right: tuple[str, str], split: float = 0.5) -> list[Self]:
        """Two panels side by side, given their axis titles."""
        first = cls(*left)
        second = first.panel(*right)
        first.xaxis["domain"] = 0, split - _GUTTER / 2
        second.xaxis.update(domain=(split + _GUTTER / 2, 1), anchor="y2")
        # On the right, this axis's labels cannot run into the left panel on a narrow screen.
        second.yaxis.update(anchor="x2", side="right")
        return first.panels

    def add(self, x: Any, y: Any, role: Role, name: str | None = None, /, **more: Any) -> None:
        """Add points in single precision, which halves the download.

        They broadcast, and each row of a table of them is a line of its own.
        """
        x, y = np.broadcast_arrays(np.asarray(x, np.float32), np.asarray(y, np.float32))
        if x.ndim == 2:
            x, y = (np.pad(each, ((0, 0), (0, 1)), constant_values=np.nan) for each in (x, y))
        super().add(x.ravel(), y.ravel(), role, name, **more)

    def histogram(self, values: Floats, edges: Floats, role: Role, name: str | None = None) -> None:
        """Draw the density of values in bins of one width."""
        counts, width = np.histogram(values, edges)[0], edges[1] - edges[0]
        self.bars(edges[:-1] + width / 2, counts / len(values) / width, role, name)

    @contextmanager
    def frame(self, readout: str) -> Iterator[None]:
        """Make what the block draws on any panel a frame, which replaces the one before it."""
        start = len(self.traces)
        yield
        data = [{k: trace[k] for k in _ANIMATED if k in trace} for trace in self.traces[start:]]
        if self._frames:
            del self.traces[start:]
        numbers = list(range(len(self.traces) - len(data), len(self.traces)))
        frame = {"name": str(len(self._frames)), "traces": numbers, "data": data}
        self._frames.append((readout, frame))

    def captioned(self, sentence: str) -> go.Figure:
        """Return the figure. Of an animation, choose the frame to start at with `at_frame`."""
        for panel in self.panels:
            panel.xaxis["fixedrange"] = panel.yaxis["fixedrange"] = True
        if self._frames:
            self.layout |= _player([readout for readout, _ in self._frames])
        figure = super().captioned(sentence)
        figure.frames = [frame for _, frame in self._frames]
        return figure


def _player(readouts: list[str]) -> dict[str, Any]:
    """The layout of an animation: its slider, with a line for each frame, and its Play button."""

    def motion(milliseconds: float) -> dict[str, Any]:
        frame = {"duration": milliseconds, "redraw": True}
        return {"mode": "immediate", "frame": frame, "transition": {"duration": 0}}

    steps = [
        {"label": label, "method": "animate", "args": [[str(number)], motion(0)]}
        for number, label in enumerate(readouts)
    ]
    # The slider hangs below the axis title, whatever the size of the type.
    below = {"x": 0, "xanchor": "left", "y": 0, "yanchor": "top"}
    slider = {
        "steps": steps,
        "pad": {"t": 73, "l": 10, "r": 0},
        # The current step's label is the readout. Labels along the track would overlap.
        "currentvalue": {"offset": 10, "font": {"size": 17, "color": theme.NEUTRAL}},
        "font": {"size": 1, "color": "rgba(0, 0, 0, 0)"},
        "transition": {"duration": 0},
        "bgcolor": theme.DATA,
        "activebgcolor": theme.DATA,
        "bordercolor": theme.DATA,
        "ticklen": 0,
        "minorticklen": 0,
    }
    play = [None, motion(_PLAY_MILLISECONDS / len(readouts))]
    button = {
        "type": "buttons",
        "buttons": [{"label": "▶", "method": "animate", "args": play}],
        "showactive": False,
        "pad": {"t": 81, "r": 6},
        "font": {"color": theme.DATA},
        "bordercolor": theme.DATA,
    }
    buttons = [button | below | {"xanchor": "right"}]
    # At this height, a 720-pixel screen has room for one line of caption in large type.
    return {"sliders": [slider | below], "updatemenus": buttons, "height": HEIGHT + 40}


def at_frame(figure: go.Figure, number: int) -> go.Figure:
    """A copy of an animation that starts at one of its frames."""
    shown, frame = go.Figure(figure), figure.frames[number]
    for trace, new in zip(frame.traces, frame.data, strict=True):
        shown.data[trace].update(new.to_plotly_json())
    shown.layout.sliders[0].active = number
    return shown
