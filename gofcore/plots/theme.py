"""One look for every figure: colours, dashes, layout, captions and safe text.

The colours are mid-tones near Okabe and Ito's palette, which stand out on white and on near-black
alike, so a figure need not know where it is shown. Leave text and grid colours unset: the
template gives dark on white, and the dashboard replaces that by the visitor's theme.
"""

import html
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from gofcore.arrays import Floats
from gofcore.distributions.model import Model
from gofcore.recording.observed import Observed

#: A name in `STYLES`, that of a test or band method, or the number of one of several curves.
Role = str | int

DATA = "#2b83c6"
MODEL = "#d55e00"
ALERT = "#d6336c"  # where a curve leaves its envelope; back it with a wide line or a symbol
NEUTRAL = "#848a93"  # envelopes, diagonals, zero lines

_GREEN, _AMBER, _PURPLE, _TEAL = "#009e73", "#b98600", "#a06cd5", "#1b9aaa"
_PINK, _OLIVE, _BROWN = "#c4679b", "#7f9127", "#a9744f"
_GRID = "rgba(132, 138, 147, 0.22)"
# A tail is long when the largest value is this many medians.
_LONG_TAIL = 20


@dataclass(frozen=True)
class Style:
    """A colour, with the dash and symbol that tell it apart without colour."""

    colour: str
    dash: str = "solid"
    symbol: str = "circle"


STYLES = {
    "data": Style(DATA),
    "model": Style(MODEL, "solid", "diamond"),
    "alert": Style(ALERT, "solid", "x"),
    "envelope": Style(NEUTRAL, "dash", "line-ew"),
    "reference": Style(NEUTRAL, "dot", "line-ew"),
    "censored": Style(NEUTRAL, "dot", "circle-open"),
    "verdict": Style(NEUTRAL, "solid", "star"),
    "eip": Style(_TEAL, "longdash", "circle"),
    "moran": Style(_BROWN, "dot", "circle-open"),
    "multiscale": Style(_GREEN, "solid", "square"),
    "berk_jones": Style(_PURPLE, "dot", "square-open"),
    "ks": Style(_AMBER, "dash", "triangle-up"),
    "stepanova_pavlenko": Style(_PINK, "dashdot", "triangle-left"),
    "ad": Style(_PINK, "dashdot", "diamond"),
    "cvm": Style(_OLIVE, "longdashdot", "diamond-open"),
    "smooth": Style(_OLIVE, "dash", "triangle-down"),
    "cluster": Style(_BROWN, "longdash", "cross"),
    "shapiro": Style(_PURPLE, "solid", "pentagon"),
    "zhang": Style(_AMBER, "longdashdot", "triangle-right"),
    "chi2": Style(_GREEN, "dot", "hourglass"),
    "point_mass": Style(_TEAL, "dashdot", "bowtie"),
    "gini": Style(_PINK, "longdash", "pentagon-open"),
    "cox_oakes": Style(_BROWN, "solid", "hexagram"),
    "quantile": Style(_PURPLE, "longdashdot", "hexagon"),
}

_SERIES = (
    STYLES["model"],
    Style(_GREEN, "dash", "square"),
    Style(_PURPLE, "dot", "triangle-up"),
    Style(_AMBER, "dashdot", "cross"),
    Style(_PINK, "longdash", "triangle-down"),
    Style(_TEAL, "longdashdot", "hexagon"),
    Style(_OLIVE, "solid", "star"),
)

_AXIS = {
    "gridcolor": _GRID,
    "zeroline": False,
    "automargin": True,
    "exponentformat": "power",
    "minexponent": 6,
    "title": {"standoff": 10},
}
_TEMPLATE = {
    "font": {"family": "system-ui, sans-serif", "size": 14, "color": "#262730"},
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "colorway": [DATA, *(each.colour for each in _SERIES)],
    "hoverlabel": {"namelength": -1},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}
# The legend lies above the plot and wraps, so it takes no width on a phone. The toolbar stands in
# the right margin, where it cannot cover the legend.
LAYOUT: dict[str, Any] = {
    "template": {"layout": _TEMPLATE},
    "margin": {"l": 10, "r": 34, "t": 36, "b": 10},
    "modebar": {"orientation": "v"},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
}
_ALPHAS = (0.001, 0.01, 0.05, 0.2, 0.5)
ALPHA_AXIS = {"type": "log", "tickvals": _ALPHAS, "ticktext": list(map(str, _ALPHAS))}


def style(role: Role) -> Style:
    """The style of a role.

    Curve 0 looks like the model. A name that `STYLES` lacks gets a style that depends on the name
    alone, so a new test looks the same on every page without an entry here.
    """
    if isinstance(role, int):
        return _SERIES[role % len(_SERIES)]
    name = role.partition("(")[0]
    return STYLES.get(name) or _SERIES[1 + sum(name.encode()) % (len(_SERIES) - 1)]


def line(role: Role, *, width: float = 2.2, **more: Any) -> dict[str, Any]:
    """A trace's ``line=`` for a role (see `style`); `more` adds to it, as in ``shape="hv"``."""
    return {"color": style(role).colour, "dash": style(role).dash, "width": width, **more}


def marker(role: Role, *, size: float = 6, **more: Any) -> dict[str, Any]:
    """A trace's ``marker=`` for a role (see `style`)."""
    return {"color": style(role).colour, "symbol": style(role).symbol, "size": size, **more}


def fill(role: Role, opacity: float = 0.18) -> str:
    """A role's colour, translucent, for ``fillcolor=``."""
    red, green, blue = bytes.fromhex(style(role).colour[1:])
    return f"rgba({red}, {green}, {blue}, {opacity})"


def escape(text: object) -> str:
    """Make a user's text literal in a title, legend, annotation or hover template."""
    literal = html.escape(str(text), quote=False)
    return literal.replace("$", "&#36;").replace("%{", "%&#123;")


def data_title(observed: Observed) -> str:
    """The plain title of an axis in the data's units: "waiting (minutes)"."""
    name, unit = observed.name, observed.unit
    words = set(re.findall(r"[^\W_]+", name.lower()))
    named = words >= set(re.findall(r"[^\W_]+", unit.lower())) and (unit in name or "_" in name)
    title = name if not unit or named else f"{name} ({unit})"
    return title if observed.unadjusted is None else f"{title}, adjusted"


def model_name(model: Model) -> str:
    """A model's name in a legend: "Fitted Weibull"."""
    return escape(f"{'Specified' if model.specified else 'Fitted'} {model.family.title}")


def finite(values: Floats) -> Floats:
    """Return the values with NaN, which plotly leaves out, for those that are infinite."""
    return np.where(np.isfinite(values), values, np.nan)


def padded(values: Floats, share: float) -> tuple[float, float]:
    """The range of the finite values, with a `share` of it to spare at each end."""
    kept = values[np.isfinite(values)]
    pad = share * float(np.ptp(kept)) or 1.0
    return float(kept.min()) - pad, float(kept.max()) + pad


def is_long(values: Floats) -> bool:
    """Whether sorted values have so long a tail that they want a logarithmic axis."""
    return bool(values[0] > 0 and values[-1] > _LONG_TAIL * values[len(values) // 2])


def log_axis(ends: tuple[float, float]) -> dict[str, Any]:
    """A logarithmic axis between two powers of ten, with every label written in full."""
    decades = ends[1] - ends[0]
    ticks = {} if decades < 1 else {"dtick": "D2" if decades < 2.5 else np.ceil(decades / 6)}
    return {"type": "log", "tickformat": ",.6~g", "minorloglabels": "complete", **ticks}


def captioned(figure: go.Figure, sentence: str) -> go.Figure:
    """Attach the sentence that says what a figure shows. It is plain text: do not escape it."""
    figure.layout.meta = {"caption": sentence}
    return figure


def caption(figure: go.Figure) -> str:
    """The plain sentence attached by `captioned`, which pages and the report print beneath."""
    meta = figure.layout.meta
    return str(meta.get("caption", "")) if isinstance(meta, dict) else ""
