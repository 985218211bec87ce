"""Lesson 7: every model is wrong."""

import math

from gofcore.teaching.lessons import wrong as lesson
from gofcore.ui import controls
from gofcore.ui.lessons.stage import Stage, Step, Takeaway


def _growth(stage: Stage) -> Takeaway:
    titles = {each: "∞" if math.isinf(each) else str(each) for each in lesson.DEGREES}
    degrees = controls.choice("The truth's degrees of freedom", "df", titles, 15, kind="slider")
    stage.stream(lesson.growth_figure, lesson.stream_growth, degrees, stage.seed)
    return Takeaway(lesson.values(degrees, stage.seed), "x", lesson.MODEL, "almost-fit")


STEPS = {
    "growth": Step(
        "More data",
        _growth,
        "More data sinks the p-value, while ε* settles on the true distance.",
        r"""
        These values come from Student's t, which with 15 degrees of freedom is so nearly normal
        that you could hardly tell the curves apart. We fit a normal to more and more of them.
        Sooner or later the test (here Anderson–Darling) rejects, and with enough values it
        always does. Yet the model is no worse than it was.

        So ask *how wrong* it is. The distance is the area between the true CDF and the fitted
        one. With 95% confidence it is below $\varepsilon^*$ (after Baíllo and Cárcamo, 2024).
        More data improve the fit and tighten the bound, down to the distance of the best normal
        there is. Whether that is close enough is for you to say.
        """,
        "At ∞ degrees of freedom the normal model is exactly right. What do the two curves do?",
        r"""
        The p-value now wanders for ever, and dips below 0.05 now and then. $\varepsilon^*$
        heads for 0. Only $\varepsilon^*$ rewards a good model for more data: a p-value can
        never say that a model is close.
        """,
    ),
}
