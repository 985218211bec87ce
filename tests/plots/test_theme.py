import numpy as np
import plotly.graph_objects as go
import pytest

from gofcore.methods.registry import TESTS
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.recording.observed import observe
from gofcore.recording.sample import Sample


def luminance(colour):
    channels = np.frombuffer(bytes.fromhex(colour[1:]), np.uint8) / 255
    linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


@pytest.mark.parametrize("role", [*theme.STYLES, *range(7)])
@pytest.mark.parametrize("background", ["#ffffff", "#1a1a1a"])
def test_each_colour_has_the_contrast_that_wcag_asks_of_graphics(role, background):
    dark, light = sorted(map(luminance, (theme.style(role).colour, background)))
    assert (light + 0.05) / (dark + 0.05) >= 3


def test_tests_can_be_told_apart_by_line_and_by_symbol_alone():
    styles = [theme.style(name) for name in TESTS if name in theme.STYLES]
    assert len({(each.colour, each.dash) for each in styles}) == len(styles)
    assert len({each.symbol for each in styles}) == len(styles)


def test_options_do_not_change_a_style_and_a_new_name_has_one():
    assert theme.style("multiscale(s=2)") == theme.style("multiscale")
    assert theme.style("watson") not in (theme.style("data"), theme.style("model"))


def test_markup_in_a_title_is_literal_and_a_caption_stays_plain():
    figure = Canvas("<b>$x$ %{y}").captioned("a < b")
    assert not set("<$") & set(figure.layout.xaxis.title.text)
    assert "%{" not in figure.layout.xaxis.title.text
    assert theme.caption(figure) == "a < b"
    assert theme.caption(go.Figure()) == ""


@pytest.mark.parametrize(
    ("name", "unit", "title"),
    [
        ("waiting", "minutes", "waiting (minutes)"),
        ("depth (m)", "m", "depth (m)"),
        ("speed_km_s", "km/s", "speed_km_s"),
        ("maximum", "m", "maximum (m)"),
        ("x", "", "x"),
    ],
)
def test_an_axis_names_its_unit_once(name, unit, title):
    assert theme.data_title(observe(Sample(np.arange(9.0), name, unit=unit))) == title
