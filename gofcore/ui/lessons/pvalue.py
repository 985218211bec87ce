"""Lesson 1: what a p-value is."""

from gofcore.teaching.lessons import pvalue as lesson
from gofcore.ui import controls
from gofcore.ui.lessons.stage import Stage, Step, Takeaway


def _sample(stage: Stage) -> lesson.Pile:
    shift = controls.slider("True mean", "shift", -1.5, 1.5, 0.5, step=0.1, format="%.1f")
    return stage.run(lesson.pile, shift, stage.seed)


def _transform(stage: Stage) -> Takeaway:
    pile = _sample(stage)
    stage.show(lesson.transform_figure, pile)
    return Takeaway(pile.x, "x", lesson.MODEL)


def _pile(stage: Stage) -> Takeaway:
    pile = _sample(stage)
    stage.animate("samples", lesson.COUNTS, 200, lesson.pile_figure, pile)
    return Takeaway(pile.x, "x", lesson.MODEL)


STEPS = {
    "transform": Step(
        "The transform",
        _transform,
        "The right model spreads any sample evenly between 0 and 1.",
        """
        Here are 20 values and a model for them: normal, with mean 0 and standard deviation (sd)
        1. It is right only if the slider's true mean is 0. Send each value up to the model's
        cumulative distribution function (CDF), and across. It arrives at $u = F(x)$, the chance
        of a smaller value.

        Values crowd where the curve is steep, and the steepness pulls them apart again. So if
        the model is right, the probabilities are uniform, **whatever the model is**. That turns
        every question of fit into one question: do these points look evenly spread?
        """,
        """
        Set the true mean to 1.5, and then to 0. At 0 the model is exactly right. Are the
        probabilities evenly spaced?
        """,
        """
        At 1.5 they huddle at the top. At 0 they cover the whole range, but still in clumps and
        gaps, which move each time you draw again. Chance is lumpy, so we need to know how
        uneven a *right* model can look. That is the next step.
        """,
    ),
    "pile": Step(
        "The pile",
        _pile,
        "A p-value is how often the model's own samples look this bad.",
        """
        On the left, our probabilities climb a staircase. An even spread would follow the
        diagonal, and the thick bar is the widest gap from it: Kolmogorov and Smirnov's $D$.

        Is that a wide gap? Ask the model. Press ▶: each grey staircase is a sample that really
        does come from it, and drops its own $D$ on the pile. The p-value is the share of the
        pile at or beyond ours. Our own sample counts as one more, so $k$ of $m$ gives
        $p = (k+1)/(m+1)$, which is never 0.
        """,
        """
        With a true mean of 0.5 the model is wrong. Draw again ten times. How often is the
        p-value below 0.05?
        """,
        """
        In the long run, only about half the time. Twenty values are too few to expose this
        mistake reliably. A large p-value means "no evidence against", and never "the model is
        right".
        """,
    ),
}
