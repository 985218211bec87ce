"""What all figures are drawn on."""

from gofcore.plots.canvas import Canvas


def test_a_name_is_in_the_legend_once_for_each_role_and_toggles_all_its_traces():
    left, right = Canvas.grid(1, 2, 300)
    for panel in (left, right):
        panel.band([0, 1], [0, 0], [1, 1], "envelope", "Band", shade=0.2)
    left.curve([0, 1], [0, 1], "model", "Band")
    left.curve([0, 1], [1, 0], "model")
    traces = left.captioned("").data
    assert [each.showlegend is None for each in traces] == [0, 1, 0, 0, 1, 0]
    assert [each.fill for each in traces[:2]] == [None, "tonexty"]
    assert len({each.legendgroup for each in traces[:4]}) == 1
    assert traces[4].legendgroup != traces[0].legendgroup


def test_each_panel_draws_on_its_own_axes_and_escapes_their_titles():
    above, below = Canvas.grid(2, 1, 300, shared_xaxes=True)
    below.dots([1], [2], "data")
    below.strip(0, 1, "alert", 0.1)
    below.rule("y", 3, "reference")
    below.xaxis["title"] = "<b>"
    figure = above.captioned("")
    assert (figure.data[0].xaxis, figure.data[0].yaxis) == ("x2", "y2")
    refs = [(each.xref, each.yref) for each in figure.layout.shapes]
    assert refs == [("x2", "y2 domain"), ("x2 domain", "y2")]
    assert figure.layout.xaxis2.title.text == "&lt;b&gt;"
    assert figure.layout.yaxis.domain[0] > figure.layout.yaxis2.domain[1]
