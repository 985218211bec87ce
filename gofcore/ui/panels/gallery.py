"""A card for each demo: its shape, what it shows, and the way to the page that shows it."""

from functools import cache

import numpy as np
import streamlit as st

from gofcore.reading.column import read_sample
from gofcore.reading.demos import DEMOS
from gofcore.ui import navigation, sources, text

SHOWS = {
    "faithful": ("identity", "Where a model fails: the gap between two groups."),
    "galaxies": ("almost-fit", "How many components a mixture needs."),
    "michelson": ("overview", "Rounding, which is detected and allowed for."),
    "air_conditioning": ("compare", "How many models a small sample cannot tell apart."),
    "coal_disasters": ("overview", "A rounded 0, which a gamma model can still produce."),
    "randu": ("clusters", "What tests of one column cannot see."),
    "dax_returns": ("bands", "Heavy tails, and a point mass at 0."),
    "rivers": ("compare", "Choosing among skewed families."),
    "port_pirie": ("use-fit", "A return level, with its interval."),
    "discoveries": ("compare", "Counts: Poisson, or more varied than that?"),
    "danish_fire": ("threshold", "Where a power law begins."),
    "generator_fans": ("overview", "Units that were still running when the test ended."),
    "salinity_tolerance": ("overview", "Values that are known only between two limits."),
    "channing_house": ("overview", "Late entry and censoring together."),
    "iris": ("overview", "A rejection that another column explains."),
    "warp_breaks": ("overview", "Counts whose mean differs between groups."),
    "penguins": ("two-samples", "Where two groups differ, and by how much."),
    "lake_huron": ("overview", "Rows that depend on the ones before."),
}
_BARS, _WIDTH, _HEIGHT = 24, 240, 44


def draw() -> None:
    """Draw the cards."""
    with st.container(key="gallery", horizontal=True):
        for key, demo in DEMOS.items():
            address, shows = SHOWS[key]
            with st.container(border=True, gap="xsmall", height="stretch"):
                st.header(text.escape(demo.title), anchor=False)
                st.image(_outline(key), alt=f"A histogram of {demo.label}")
                st.markdown(f"**{text.escape(shows)}**  \n{text.escape(demo.description)}")
                st.caption(text.escape(f"Source: {demo.credit}."))
                if st.button(f"Open in {navigation.PAGES[address].title}", key=f"open-{key}"):
                    sources.open_demo(key, afresh=True)
                    navigation.go(address)


@cache
def _outline(key: str) -> str:
    """Return a histogram with no axes, as SVG."""
    demo = DEMOS[key]
    values = read_sample(demo.path, demo.column, **demo.reading).values
    counts = np.histogram(values, min(_BARS, len(np.unique(values))))[0]
    step = _WIDTH / len(counts)
    bars = "".join(
        f'<rect x="{j * step:.1f}" y="{_HEIGHT - h:.0f}" width="{step - 1:.1f}" height="{h:.0f}"/>'
        for j, h in enumerate(np.ceil(counts * _HEIGHT / counts.max()))
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" '
        f'fill="#4a90c8">{bars}</svg>'
    )
