"""What every figure is drawn on.

A plotting function starts a `Canvas`, draws on it in the roles of `gofcore.plots.theme`, and ends
with ``return canvas.captioned("What it shows.")``. Until then all is kept in plain dictionaries,
so plotly validates the figure once, which is several times as quick as after each change.
"""

from copy import copy
from typing import Any, Self

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from gofcore.plots import theme
from gofcore.plots.theme import Role


class Canvas:
    """One panel of a figure, with the dictionaries `xaxis` and `yaxis`, whose titles are plain.

    All `panels` of a figure share its `layout` and its `traces`.
    """

    line_width = 2.2

    def __init__(self, x_title: str = "", y_title: str = "", *, height: int = 420) -> None:
        self.layout: dict[str, Any] = {"height": height, "shapes": [], "annotations": []}
        self.traces: list[dict[str, Any]] = []
        self.panels: list[Any] = []  # Each is of this canvas's own class.
        self._in_legend: set[str | None] = {None}
        self._add_axes(x_title, y_title)

    def _add_axes(self, x_title: str, y_title: str) -> None:
        self.suffix = str(len(self.panels) + 1) if self.panels else ""
        self.xaxis: dict[str, Any] = {"title": x_title}
        self.yaxis: dict[str, Any] = {"title": y_title}
        self.panels.append(self)

    def panel(self, x_title: str = "", y_title: str = "") -> Self:
        """Add a panel to the figure. Give its axes their domains and anchors."""
        other = copy(self)
        other._add_axes(x_title, y_title)
        return other

    @classmethod
    def grid(cls, down: int, across: int, height: int, **options: Any) -> list[Self]:
        """The panels of a new figure, row by row. The options are those of ``make_subplots``."""
        blank = go.Figure(layout={"template": {}})
        places = make_subplots(down, across, figure=blank, **options).layout.to_plotly_json()
        first = cls(height=height)
        first.layout["annotations"] += places.get("annotations", [])
        for panel in [first, *(first.panel() for _ in range(down * across - 1))]:
            panel.xaxis |= places[f"xaxis{panel.suffix}"]
            panel.yaxis |= places[f"yaxis{panel.suffix}"]
        return first.panels

    def add(self, x: Any, y: Any, role: Role, name: str | None = None, /, **more: Any) -> None:
        """Add a trace with plotly's own properties, and a `hover` template; "" is plotly's own.

        Traces of one role and name have one entry in the legend, and those with no name have none.
        """
        group = None if name is None else f"{role} {name}"
        trace = {"type": "scatter", "x": x, "y": y, "name": name, "legendgroup": group}
        trace |= {"xaxis": f"x{self.suffix}", "yaxis": f"y{self.suffix}"}
        trace |= {"hovertemplate": more.pop("hover")} if "hover" in more else {"hoverinfo": "skip"}
        if not more.pop("showlegend", True) or group in self._in_legend:
            trace["showlegend"] = False
        else:
            self._in_legend.add(group)
        if "shade" in more:
            trace["fillcolor"] = theme.fill(role, more.pop("shade"))
        self.traces.append(trace | more)

    def curve(self, x: Any, y: Any, role: Role, name: str | None = None, /, **more: Any) -> None:
        """Draw a line, with markers if they are given a `size`. A `fill` needs its `shade`."""
        own = _taken(more, "width", "dash", "shape", "color")
        look = {"mode": "lines", "line": theme.line(role, **{"width": self.line_width} | own)}
        if (marks := _taken(more, "size", "symbol")).get("size"):
            look |= {"mode": "lines+markers", "marker": theme.marker(role, **marks)}
        self.add(x, y, role, name, **look | more)

    def dots(self, x: Any, y: Any, role: Role, name: str | None = None, /, **more: Any) -> None:
        """Draw markers, whose `line` is their outline."""
        marker = theme.marker(role, **_taken(more, "size", "symbol", "opacity", "line"))
        self.add(x, y, role, name, **{"mode": "markers", "marker": marker} | more)

    def dots_at_foot(self, x: Any, role: Role, name: str, **more: Any) -> None:
        """Draw markers along the foot of a figure of one panel, whatever its vertical range."""
        hidden = {"overlaying": "y", "range": (0, 1), "visible": False, "fixedrange": True}
        self.layout["yaxis2"] = hidden
        self.dots(x, np.full(len(x), 0.02), role, name, yaxis="y2", **more)

    def bars(self, x: Any, y: Any, role: Role, name: str | None = None, /, **more: Any) -> None:
        """Draw bars, whose opacity is their `shade`."""
        marker = {"color": theme.fill(role, more.pop("shade", 0.6))} | more.pop("marker", {})
        self.add(x, y, role, name, type="bar", marker=marker, **more)

    def area(self, x: Any, y: Any, role: Role, name: str | None = None, /, **more: Any) -> None:
        """Fill a polygon with a `shade` of the role's colour."""
        self.add(x, y, role, name, mode="none", **{"fill": "toself", "shade": 0.22} | more)

    def ribbon(self, x: Any, low: Any, high: Any, role: Role, name: str, **more: Any) -> None:
        """Fill the area between two curves."""
        self.area(np.append(x, x[::-1]), np.append(low, high[::-1]), role, name, **more)

    def band(self, x: Any, low: Any, high: Any, role: Role, name: str | None, **more: Any) -> None:
        """Draw two curves, with any `shade` between them."""
        between = {"fill": "tonexty", **_taken(more, "shade")} if "shade" in more else {}
        self.curve(x, low, role, name, **more | {"showlegend": False})
        self.curve(x, high, role, name, **more, **between)

    def strip(self, start: float, stop: float, role: Role, shade: float) -> None:
        """Shade a stretch of the horizontal axis, behind all else."""
        look = {"type": "rect", "fillcolor": theme.fill(role, shade), "layer": "below"}
        self._span("x", start, stop, **look, line={"width": 0})

    def rule(self, axis: str, place: float, role: Role, **line: Any) -> None:
        """Draw a line right across the panel, at a place on the axis "x" or "y"."""
        self._span(axis, place, place, type="line", line=theme.line(role, **line))

    def _span(self, axis: str, start: float, stop: float, **shape: Any) -> None:
        other = "y" if axis == "x" else "x"
        shape |= {f"{axis}0": start, f"{axis}1": stop, f"{axis}ref": axis + self.suffix}
        shape |= {f"{other}0": 0, f"{other}1": 1, f"{other}ref": f"{other}{self.suffix} domain"}
        self.layout["shapes"].append(shape)

    def label(self, x: float, height: float, text: str, **more: Any) -> None:
        """Write at a place on the horizontal axis, and at a share of the panel's height."""
        axes = {"xref": f"x{self.suffix}", "yref": f"y{self.suffix} domain", "showarrow": False}
        self.layout["annotations"].append({"x": x, "y": height, "text": text, **axes, **more})

    def point_at(self, x: float, y: float, text: str, **more: Any) -> None:
        """Name a point, with an arrow."""
        arrow = {"arrowcolor": theme.NEUTRAL, "standoff": 7}
        self.layout["annotations"].append({"x": x, "y": y, "text": text, **arrow, **more})

    def captioned(self, sentence: str) -> go.Figure:
        """Return the whole figure, with the plain sentence that says what it shows."""
        layout = theme.LAYOUT | self.layout
        for panel in self.panels:
            for name, axis in (("xaxis", panel.xaxis), ("yaxis", panel.yaxis)):
                layout[name + panel.suffix] = axis | {"title": theme.escape(axis["title"])}
        return theme.captioned(go.Figure(self.traces, layout), sentence)


def _taken(options: dict[str, Any], *names: str) -> dict[str, Any]:
    """Remove those of the options that have these names, and return them."""
    return {name: options.pop(name) for name in names if name in options}
