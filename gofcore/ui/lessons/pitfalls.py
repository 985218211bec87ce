"""Lesson 8: two ways to get a wrong p-value."""

from gofcore.analysis.power.study import title
from gofcore.teaching.lessons import pitfalls as lesson
from gofcore.ui import controls
from gofcore.ui.lessons.stage import Stage, Step, Takeaway

_FITTED = {"nothing": "Nothing", "sd": "The sd", "mean": "The mean", "both": "Both"}


def _test() -> str:
    return controls.choice("Test", "test", {name: title(name) for name in lesson.TESTS})


def _fitted(stage: Stage) -> Takeaway:
    fitted = controls.choice("Fitted to the sample", "fitted", _FITTED, "both", kind="radio")
    stage.show(lesson.fitted_figure, _test(), fitted, stage.seed)
    return Takeaway(lesson.samples(0, stage.seed, 1)[0], "x", lesson.MODELS[fitted])


def _rounded(stage: Stage) -> Takeaway:
    step = stage.animate("rounding", lesson.STEPS, 0.2, lesson.rounded_figure, _test(), stage.seed)
    return Takeaway(lesson.samples(step, stage.seed, 1)[0], "x", lesson.TRUTH)


STEPS = {
    "fitted": Step(
        "Fitting",
        _fitted,
        "Fit the model to the sample, and textbook p-values come out too large.",
        """
        When the model is true, a valid p-value is uniform: below 0.05 in 5% of samples, below
        0.5 in half. Its histogram is flat. Every sample here really is normal.

        Textbook tables assume that the model was chosen *before* the data. A fitted curve has
        been moved towards the sample, so it looks too good, and the **naive** test, which uses
        those tables, rejects far too seldom. It misses wrong models for the same reason. The
        **calibrated** p-value compares the sample with simulated ones that were each fitted
        too.
        """,
        "Fit only the sd, and then only the mean. Which does the damage?",
        """
        The mean. Most of a sample's chance distance from its CDF is a shift to one side, and
        fitting the mean removes exactly that. With nothing fitted, the two p-values agree.
        """,
    ),
    "rounded": Step(
        "Rounding",
        _rounded,
        "Round the values, and textbook p-values come out too small.",
        """
        Nothing is fitted now, and the model is still true. But the values are rounded, as all
        measurements are. Rounding makes ties and empty stretches that a continuous model never
        would, and the **naive** test blames the model. Press ▶ to make it coarser.

        The **calibrated** p-value treats each value as the interval that it stands for, and
        rounds its simulated samples in the same way. Every test in gofcore makes both of this
        lesson's corrections by itself.
        """,
        """
        Old Faithful's whole minutes are steps of 0.07 sd. Slide there: is that harmless? Try
        Kolmogorov–Smirnov, and then the identity process.
        """,
        """
        Naive Kolmogorov–Smirnov rejects nearly twice as often as it should. The naive identity
        process rejects every single sample: it is built on the gaps between neighbours, and
        rounding rewrites them all.
        """,
    ),
}
