"""Lesson 2: the identity process."""

from collections.abc import Callable
from functools import partial

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from gofcore import limits
from gofcore.teaching.lessons import identity as lesson
from gofcore.ui import controls, settings
from gofcore.ui.lessons.stage import Stage, Step, Takeaway


def _two_points(stage: Stage) -> Takeaway:
    if st.session_state.get("points-seed", stage.seed) != stage.seed:
        settings.forget("first", "second")
    st.session_state["points-seed"] = stage.seed
    first, second = (
        controls.slider(f"{name.title()} point", name, 0.0, 1.0, start, step=0.01)
        for name, start in zip(("first", "second"), lesson.two_points(stage.seed), strict=True)
    )
    stage.show(lesson.steps_figure, (first, second))
    # Two values are too few to analyse, so others join them.
    joined = np.append([first, second], lesson.values(20, stage.seed)[2:])
    return Takeaway(joined, "u", lesson.MODEL, "identity")


def _growing(plot: Callable[[int], go.Figure], start: int, stage: Stage) -> Takeaway:
    n = stage.animate("size", lesson.SIZES, start, plot, stage.seed)
    values = lesson.values(max(n, limits.MIN_VALUES), stage.seed)
    return Takeaway(values, "u", lesson.MODEL, "identity")


def _gap(stage: Stage) -> Takeaway:
    width = stage.animate("gap", lesson.GAPS, 0.06, lesson.gap_figure, stage.seed)
    return Takeaway(lesson.gapped(width, stage.seed), "u", lesson.MODEL, "identity")


STEPS = {
    "points": Step(
        "Two points",
        _two_points,
        "Every gap between points leaves a triangle, and a wide gap a large one.",
        """
        Take two points between 0 and 1. From any $t$, look left to the nearest point, and look
        right; the ends of the interval count too. Halfway between those two answers lies
        $R(t)$, the sample's rough copy of $t$ itself: its **empirical identity function**.
        This is Figure 1 of Bibbona, Pistone and Gasparini (2018).

        Between the diagonal and the left-hand steps, a gap of width $w$ leaves a triangle of
        area $w^2/2$. Twice the gap gives four times the area, so wide gaps stand out.
        """,
        "Move the points. Where do they make the shaded area smallest, and where largest?",
        """
        It is smallest, 1/6, with the points at 1/3 and 2/3, where the three gaps are equal. It
        is largest, 1/2, with both at the ends. The area measures how uneven the spacing is.
        """,
    ),
    "growth": Step(
        "Many",
        partial(_growing, lesson.growth_figure, 20),
        "R closes in on the diagonal. Magnify what is left, and it is noise.",
        """
        Press ▶ to add points. The steps shrink like $1/n$, and soon $R$ cannot be told from
        the diagonal.

        To keep the difference in sight, magnify it $n+1$ times. That is the **identity
        process** $Y(t) = (n+1)(R(t) - t)$, with one tooth for each gap. The teeth get thinner
        but no shorter, and each has almost nothing to do with its neighbours. In the limit $Y$
        is white noise: its values at any two places are independent.
        """,
        "Go to n = 1,000. What makes the tallest tooth, and does it shrink as n grows?",
        r"""
        The widest gap in the sample. It does not shrink: among more gaps there is a more
        unusual one, and the tallest tooth grows slowly, like $\tfrac12 \log n$.
        """,
    ),
    "margins": Step(
        "Noise",
        partial(_growing, lesson.margins_figure, 10),
        "The noise is not normal: it has a sharp peak, however large n is.",
        """
        Stand at $t = 1/2$ and draw sample after sample. The magnified distance to the nearest
        point on the left is like the wait for a bus that comes at random: **exponential**. So
        is the distance to the right, and for large $n$ the two are independent.

        $Y$ is half their difference, which has the pointed **Laplace** density $e^{-2|y|}$.
        """,
        "Most limits in statistics are normal. Slide n up to 1,000: why does no bell appear?",
        """
        A bell comes from adding up many small things. However large $n$ is, $Y(t)$ depends on
        just two points, the neighbours of $t$. To get a normal limit we must add $Y$ up.
        """,
    ),
    "limit": Step(
        "Its integral",
        partial(_growing, lesson.limit_figure, 20),
        "Add up the noise, and it becomes a random path whose law is known.",
        r"""
        Add up the triangles from 0 to $t$ and magnify by $n+1$: that is $I_n(t)$, which stays
        near the empirical CDF $F_n(t)$, the share of the values up to $t$. The left panel shows
        their difference, $2\sqrt{n+1}\,(I_n - F_n)$.

        As $n$ grows, these paths come to look like those on the right, of
        $V(t) = 2\sqrt5\,W(t) - 2(\sqrt5 - 1)\,t\,W(1)$. It is a Brownian motion $W$, a random
        walk of tiny steps, pulled part of the way back to 0 at the end. Now we know what chance
        alone can do.
        """,
        "Where do the paths spread most? Do they all come back to 0 at t = 1?",
        """
        At $t = 5/8$, where the variance $20t - 16t^2$ peaks. At the end it is 4, not 0: the
        gaps must add up to 1, but their squares need not add up to anything fixed.
        """,
    ),
    "gap": Step(
        "A gap",
        _gap,
        "Open a gap in the data, and the integrated process jumps.",
        """
        These 200 values were uniform until we pushed them aside to leave a gap in the middle. A
        narrow one is easy to miss among the ticks. But the process adds up *squared* gaps, so
        it leaps there, and the place of the leap tells you where the data are missing.

        The test's statistic $d$ is the path's furthest distance from 0. Uniform samples stay
        between the dashed lines 95% of the time.
        """,
        """
        Close the gap, and open it until the test rejects. How many values would you expect in
        a stretch of that width?
        """,
        """
        It usually takes a width of about 0.04, where 8 of the 200 values belong. The
        Kolmogorov–Smirnov test hardly notices that: the empirical CDF moves by only 0.02, and
        it needs about 0.095.
        """,
    ),
}
