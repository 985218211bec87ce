"""Small histograms, one for each of many samples."""

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from gofcore import formatting
from gofcore.analysis.many.fit_many import ManyFits
from gofcore.plots import censoring, theme
from gofcore.plots.densities import draw_densities

_CURVE_POINTS = 120
_MOST_PANELS, _ACROSS = 24, 3
_LONGEST_TITLE = 28


def small_figure(result: ManyFits, name: str) -> go.Figure:
    """One sample's histogram and model, to be shown small."""
    fit, adjusted = result[name], result.adjusted[name]
    figure = theme.new_figure(height=150)
    draw_densities(figure, [fit], _CURVE_POINTS)
    figure.update_layout(showlegend=False, hovermode=False, margin={"l": 4, "r": 4, "t": 4, "b": 4})
    figure.update_xaxes(fixedrange=True, nticks=4)
    figure.update_yaxes(visible=False, fixedrange=True)
    outcome = "rejected" if adjusted <= result.alpha else "not rejected"
    p = formatting.p_equals(adjusted)
    return theme.captioned(
        figure, f"{censoring.size(fit.observed)}; the model is {outcome} (adjusted {p})."
    )


def grid_figure(result: ManyFits) -> go.Figure:
    """The samples' small figures in a grid, the smallest p-values first."""
    adjusted = result.adjusted
    names = result.by_pvalue()[:_MOST_PANELS]
    across = min(_ACROSS, len(names))
    down = -(-len(names) // across)
    titles = [
        theme.escape(
            f"{result.label(name)[-_LONGEST_TITLE:]}: {formatting.p_equals(adjusted[name])}"
        )
        for name in names
    ]
    figure = make_subplots(down, across, subplot_titles=titles, vertical_spacing=0.3 / down)
    for place, name in enumerate(names):
        row, column = divmod(place, across)
        draw_densities(figure, [result[name]], _CURVE_POINTS, row=row + 1, col=column + 1)
    theme.styled(figure, height=50 + 200 * down).update_layout(showlegend=False)
    figure.update_annotations(font_size=13)
    figure.update_yaxes(visible=False)
    sentence = f"Each {result.kind}'s histogram under the model, with its Holm-adjusted p-value."
    if any(result[name].observed.recording.hidden for name in names):
        sentence += (
            " Incomplete rows are drawn by their Kaplan–Meier or Turnbull estimate, and a shade "
            "holds the share beyond the observed range."
        )
    if len(names) < len(adjusted):
        sentence += f" These are the {len(names)} smallest p-values of {len(adjusted)}."
    return theme.captioned(figure, sentence)
