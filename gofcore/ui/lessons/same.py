"""Lesson 11: "not significant" is not "the same"."""

from gofcore.teaching.lessons import same as lesson
from gofcore.ui import controls
from gofcore.ui.lessons.stage import Stage, Step, Takeaway


def _growth(stage: Stage) -> Takeaway:
    shift = controls.choice("The true shift, in points", "effect", lesson.SHIFTS, 5, kind="slider")
    stage.show(lesson.growth_figure, shift, stage.seed)
    scores = lesson.scores(shift, lesson.SIZES[1], stage.seed)
    return Takeaway(scores, lesson.COLUMN, "normal", "two-samples")


STEPS = {
    "growth": Step(
        "Two groups",
        _growth,
        "A large p-value may only mean few values. ε* says what is still possible.",
        r"""
        A treatment raises scores, whose standard deviation is 10, by 5 points. Say that more
        than 3 would matter. With 20 people in each group, the test misses that in most trials,
        and it is tempting to report "no difference".

        The right panel shows why that is wrong. With 95% confidence the two distributions are
        within $\varepsilon^*$ of each other, and with so few values $\varepsilon^*$ is far
        above the margin: a large effect is not ruled out. To call two groups alike, show that
        $\varepsilon^*$ is *below* your margin.
        """,
        "Set the true shift to 1 point. With 5,000 in each, do they differ? Are they alike?",
        r"""
        Both. The p-value is tiny, so they differ; and $\varepsilon^*$ is under 3, so the
        difference does not matter. Significance and size are separate questions. Even with no
        shift at all, it takes hundreds of values to show that the groups are alike.
        """,
    ),
}
