"""A sample's values in the order of the file, where a trend, a shift or a stray value shows."""

import numpy as np
import plotly.graph_objects as go

from gofcore.arrays import Ints
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.fit.censoring import open_rows
from gofcore.recording.observed import Observed

_MOST_POINTS = 3_000
_STRETCHES = 12
_EXTREMES = 20


def row_order_figure(observed: Observed) -> go.Figure:
    """Plot each value against its row, with the medians of successive stretches of rows."""
    order = np.argsort(observed.rows, kind="stable")
    rows, values, n = observed.rows[order], observed.values[order], observed.n
    # An even selection keeps the look of the cloud; the extremes are added so that none hides.
    shown = np.linspace(0, n - 1, min(n, _MOST_POINTS)).astype(int)
    shown = np.union1d(shown, np.flatnonzero((order < _EXTREMES) | (order >= n - _EXTREMES)))
    canvas = Canvas("row in the file", theme.data_title(observed), height=340)
    known = observed.known
    seen = shown[known.seen[order[shown]]]
    size = 6 if n < 500 else 4
    hover = "row %{x}: %{y}<extra></extra>"
    canvas.dots(rows[seen], values[seen], "data", "values", size=size, opacity=0.7, hover=hover)
    which = "The values" if len(shown) == n else f"{len(shown):,} of the values, with the extremes,"
    sentence = f"{which} in the order of the file."
    if not known.seen.all():
        _limits(canvas, observed, order[shown], size)
        return canvas.captioned(
            f"{sentence} A censored row is drawn by its limits, not as a value."
        )
    stretches = np.array_split(np.arange(n), int(np.clip(n // 20, 1, _STRETCHES)))
    ends = [rows[end] for stretch in stretches for end in stretch[[0, -1]]]
    medians = np.repeat([np.median(values[stretch]) for stretch in stretches], 2)
    canvas.curve(ends, medians, "envelope", "local median", dash="solid")
    if known.staggered:
        return canvas.captioned(f"{sentence} Each was truncated at a point of its own.")
    return canvas.captioned(f"{sentence} Independent values form a level band.")


def _limits(canvas: Canvas, observed: Observed, shown: Ints, size: int) -> None:
    known, rows = observed.known, observed.rows
    for word, marked, limits in open_rows(known):
        if (these := shown[marked[shown]]).size:
            symbol = f"triangle-{'up' if word == 'larger' else 'down'}-open"
            x, y = rows[these], limits[these]
            name, hover = f"{word} than this", f"row %{{x}}: {word} than %{{y}}<extra></extra>"
            canvas.dots(x, y, "censored", name, size=size + 2, symbol=symbol, hover=hover)
    if (these := shown[(~known.seen & np.isfinite(known.high - known.low))[shown]]).size:
        x = np.repeat(rows[these], 3)
        y = np.column_stack([known.low[these], known.high[these], these * np.nan]).ravel()
        hover = "row %{x}: a limit of %{y}<extra></extra>"
        canvas.curve(x, y, "censored", "between limits", width=1.6, dash="solid", hover=hover)
