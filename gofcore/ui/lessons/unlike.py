"""Lesson 10: rows that are not alike."""

from gofcore.teaching.lessons import unlike as lesson
from gofcore.ui.lessons.stage import Stage, Step, Takeaway


def _groups(stage: Stage) -> Takeaway:
    gap = stage.animate("gap", lesson.GAPS, 4, lesson.groups_figure, stage.seed)
    return Takeaway(lesson.two_machines(gap, stage.seed), "length", lesson.MODEL)


def _curve(stage: Stage) -> Takeaway:
    bend = stage.animate("bend", lesson.BENDS, 2, lesson.curve_figure, stage.seed)
    table = lesson.sagging(bend, stage.seed)
    return Takeaway(table, "response", lesson.MODEL, reading={"given": ["dose"]})


def _serial(stage: Stage) -> Takeaway:
    memory = stage.animate("memory", lesson.MEMORIES, 0.6, lesson.serial_figure, stage.seed)
    return Takeaway(lesson.series(memory, stage.seed), "value", lesson.MODEL, "use-fit")


STEPS = {
    "groups": Step(
        "Groups",
        _groups,
        "Two normal groups make a sample that is not normal.",
        """
        Two machines cut parts, and each one's lengths are exactly normal. Pool them, and the
        test rejects the normal model once the machines are far enough apart. It is right to do
        so: the rows have no *one* normal distribution.

        But the file says which machine cut each part. **Given** that column, each row has a
        normal distribution of its own, and the question becomes whether the rows follow
        theirs. That is what a *t* test or an analysis of variance assumes.
        """,
        "Slide from end to end. Why does the second p-value never change?",
        """
        Moving a machine moves its fitted mean by just as much, so each part keeps its distance
        from its own mean. Those distances, the **residuals**, are all that the test sees.
        """,
    ),
    "curve": Step(
        "A curve",
        _curve,
        "Residuals can look normal although the line is wrong.",
        """
        Given a column of numbers, the mean follows a straight line. Here the truth bends. The
        bend ends up in the residuals, but mixed with the noise it makes little more than a
        wider bell, so a test of normality has next to nothing to go on.

        Plot the residuals **against the dose**, and the bend is plain. A second test, gofcore's
        check of the terms, looks for such a **pattern**. Its p-value comes from samples
        simulated at the same doses. A model should pass both tests.
        """,
        "At a bend of 2, draw again a few times. Which of the two tests notices?",
        """
        The test for a pattern nearly always does, and that of normality in fewer than one
        sample of five. Another distribution would not help. The remedy is to let the line bend,
        with a column that holds the square of the dose.
        """,
    ),
    "serial": Step(
        "Memory",
        _serial,
        "Correlated rows hold less information than independent ones.",
        """
        Every value here is standard normal, so the model is true. But each is correlated with
        the one before, as daily levels of a river are. The series lingers above its mean and
        then below, so 200 rows tell less about the mean than 200 independent ones would.

        An interval that takes the rows as independent stays narrow as the correlation grows.
        One that allows for **serial dependence** widens, since it rests on simulated series
        that linger as the data do.
        """,
        "At a correlation of 0.6, draw again ten times. How often does each interval miss 0?",
        """
        In the long run the first misses one time in three, although it says 95%: these rows
        tell as much about the mean as 50 independent ones. The second is about twice as wide,
        and misses in fewer than one sample of ten.
        """,
    ),
}
