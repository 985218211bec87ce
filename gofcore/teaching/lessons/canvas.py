"""What the lessons' figures share: a size that fits a projector, panels, and plotly's frames.

An animation has a frame for each value of one setting. Its slider and its Play button work in
the browser alone, so they answer at once.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from gofcore.plots import theme

HEIGHT = 430
#: What a frame changes: each trace's number, and its new properties.
Changes = Mapping[int, Mapping[str, Any]]

_GUTTER = 0.08
_PLAY_MILLISECONDS = 6000


def single(x_title: str, y_title: str) -> go.Figure:
    """An empty figure of one panel."""
    return _fixed(theme.new_figure(x_title, y_title, height=HEIGHT))


def pair(left: tuple[str, str], right: tuple[str, str], split: float = 0.5) -> go.Figure:
    """Two panels side by side, given their axis titles. Add `RIGHT` to the second's traces."""
    figure = theme.new_figure(*left, height=HEIGHT)
    figure.update_layout(
        xaxis_domain=(0, split - _GUTTER / 2),
        xaxis2={"domain": (split + _GUTTER / 2, 1), "anchor": "y2", "title": right[0]},
        # On the right, this axis's labels cannot run into the left panel on a narrow screen.
        yaxis2={"anchor": "x2", "side": "right", "title": right[1]},
    )
    return _fixed(figure)


RIGHT = {"xaxis": "x2", "yaxis": "y2"}


def curve(
    figure: go.Figure, name: str | None, role: str | int, width: float = 2.6, /, **more: Any
) -> None:
    """Add a line in a role's style; with no name, it stays out of the legend."""
    style = {key: more.pop(key) for key in ("shape", "dash") if key in more}
    line = theme.line(role, width=width, **style)
    options = {"mode": "lines", "hoverinfo": "skip", "showlegend": name is not None, **more}
    figure.add_scatter(name=name, line=line, **options)


def bars(figure: go.Figure, name: str | None, role: str | int, **more: Any) -> None:
    """Add a histogram's bars."""
    marker = {"color": theme.fill(role, 0.6), "line": {"width": 0}}
    figure.add_bar(name=name, marker=marker, showlegend=name is not None, hoverinfo="skip", **more)
    figure.update_layout(barmode="overlay", bargap=0.06)


def rug(figure: go.Figure, name: str) -> None:
    """Add a tick for each value."""
    stroke = {"color": theme.DATA, "width": 1.5}
    marker = theme.marker("data", size=13, symbol="line-ns", line=stroke)
    options = {"hoverinfo": "skip", "showlegend": True, "cliponaxis": False}
    figure.add_scatter(name=name, mode="markers", marker=marker, **options)


def xy(x: ArrayLike, y: ArrayLike) -> dict[str, Any]:
    """A trace's points in single precision, which halves the download. Scalars broadcast."""
    xs, ys = np.broadcast_arrays(np.asarray(x, np.float32), np.asarray(y, np.float32))
    return {"x": xs.ravel(), "y": ys.ravel()}


def strokes(x: ArrayLike, y: ArrayLike) -> dict[str, Any]:
    """The points of several separate lines, a row for each, as one trace."""
    rows = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    return xy(*(np.pad(each, ((0, 0), (0, 1)), constant_values=np.nan) for each in rows))


def animate(figure: go.Figure, frames: Sequence[tuple[str, Changes]]) -> go.Figure:
    """Add frames, each with the line that the slider shows for it. Choose one with `at_frame`."""
    figure.frames = [
        go.Frame(
            name=str(number),
            traces=list(changes),
            data=[{"type": figure.data[trace].type, **new} for trace, new in changes.items()],
        )
        for number, (_, changes) in enumerate(frames)
    ]

    def motion(milliseconds: float) -> dict[str, Any]:
        frame = {"duration": milliseconds, "redraw": True}
        return {"mode": "immediate", "frame": frame, "transition": {"duration": 0}}

    steps = [
        {"label": label, "method": "animate", "args": [[str(number)], motion(0)]}
        for number, (label, _) in enumerate(frames)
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
    play = [None, motion(_PLAY_MILLISECONDS / len(frames))]
    button = {
        "type": "buttons",
        "buttons": [{"label": "▶", "method": "animate", "args": play}],
        "showactive": False,
        "pad": {"t": 81, "r": 6},
        "font": {"color": theme.DATA},
        "bordercolor": theme.DATA,
    }
    figure.update_layout(
        sliders=[slider | below], updatemenus=[button | below | {"xanchor": "right"}]
    )
    # At this height, a 720-pixel screen has room for one line of caption in large type.
    figure.layout.height = HEIGHT + 40
    return _fixed(figure)


def at_frame(figure: go.Figure, number: int) -> go.Figure:
    """A copy of an animation that starts at one of its frames."""
    shown, frame = go.Figure(figure), figure.frames[number]
    for trace, new in zip(frame.traces, frame.data, strict=True):
        shown.data[trace].update(new.to_plotly_json())
    shown.layout.sliders[0].active = number
    return shown


def _fixed(figure: go.Figure) -> go.Figure:
    """Turn off zooming, so that a finger on the figure scrolls the page."""
    figure.update_layout(showlegend=True, dragmode=False)
    return figure.update_xaxes(fixedrange=True).update_yaxes(fixedrange=True)
