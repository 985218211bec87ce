"""Lesson 3: Old Faithful."""

from gofcore.analysis.power.study import title
from gofcore.teaching.lessons import faithful as lesson
from gofcore.ui import controls
from gofcore.ui.lessons.stage import Stage, Step, Takeaway

_NAME = "waiting"
_WIDTH = 3


def _histogram(stage: Stage) -> Takeaway:
    width = controls.slider("Minutes to a bar", "width", 1, 20, _WIDTH)
    stage.show(lesson.histogram_figure, stage.run(lesson.fitted), width, stage.seed)
    return Takeaway(lesson.waiting(), _NAME, "normal")


def _rejection(stage: Stage) -> Takeaway:
    test = controls.choice("Test", "test", {t: title(t) for t in lesson.TABLE_4}, kind="radio")
    stage.show(lesson.rejection_figure, stage.run(lesson.tested, 1, stage.seed), test)
    return Takeaway(lesson.waiting(), _NAME, "normal")


def _why(stage: Stage) -> Takeaway:
    count = controls.slider("Normal geysers", "others", 0, 40, 10)
    stage.show(lesson.process_figure, stage.run(lesson.tested, 1, stage.seed), count)
    return Takeaway(lesson.waiting(), _NAME, "normal", "identity")


def _subsamples(stage: Stage) -> Takeaway:
    sizes, usual = lesson.SUBSAMPLE_SIZES, lesson.TABLE_4_SIZE
    size = controls.choice("Subsample size", "n", sizes, usual, kind="slider")
    stage.show(lesson.subsample_figure, size, stage.seed)
    return Takeaway(lesson.subsamples(size, stage.seed, 1)[0], _NAME, lesson.PAPER_MODEL)


def _mixture(stage: Stage) -> Takeaway:
    components = controls.slider("Components", "k", 1, 4, 2)
    stage.show(lesson.mixture_figure, stage.run(lesson.tested, components, stage.seed), _WIDTH)
    return Takeaway(lesson.waiting(), _NAME, lesson.model(components))


STEPS = {
    "histogram": Step(
        "The data",
        _histogram,
        "The waits come in two humps, and the normal curve has one.",
        """
        Old Faithful, in Yellowstone, erupts every 71 minutes on average. Here are 272 waits
        between eruptions, in whole minutes, under the normal curve that fits them best.

        No histogram follows its curve exactly. The grey outline shows how ragged chance alone
        makes one: 272 waits from an imaginary geyser that really is normal. Draw again a few
        times. Does it ever look like the real one?
        """,
        "Widen the bars. Can you make the two humps disappear?",
        """
        Yes: with bars 20 minutes wide there is a single hump. With bars of 1 minute there seem
        to be more than a dozen. A histogram depends on its bars, which is one reason to want a
        test.
        """,
    ),
    "rejection": Step(
        "Rejected",
        _rejection,
        "No normal geyser comes close. The model is rejected.",
        """
        We build 9,999 normal geysers and treat each as we treated the real one: 272 waits,
        rounded to whole minutes, with a normal curve fitted afresh. Their statistics make the
        grey pile.

        Old Faithful's lies far beyond all of them. The p-value is as small as this many
        geysers can show.
        """,
        "Try all four tests. What does their agreement tell you about what is wrong?",
        """
        Nothing yet. A p-value says *that* the model is wrong, and not where, how, or by how
        much. For that we need a picture.
        """,
    ),
    "why": Step(
        "Why",
        _why,
        "The process climbs where the data are thin: between the humps.",
        """
        This is the integrated identity process of the last lesson, laid over the minutes. It
        rises wherever values lie further apart than the model expects, and sinks where they
        are packed.

        The normal curve puts its peak near 70 minutes, just where the geyser seldom erupts. So
        the path shoots up through the sixties, and slides back through the crowd around 80.
        """,
        "At 80 minutes the path is far above its limit. Are there too few values there?",
        """
        No, there are too many. Read the *slope*, not the height: the path is a running total,
        and is still high from its climb. At 80 it is falling.
        """,
    ),
    "subsamples": Step(
        "Only 50",
        _subsamples,
        "With 50 eruptions, the tests built on gaps notice most often.",
        """
        With all 272 waits, any test will do. Suppose that you had watched only 50. Bibbona,
        Pistone and Gasparini (2018) drew 10,000 such subsamples and tested each against a
        normal with mean 71 and sd 14. Here their Table 4 is done again; as they did, we add a
        little noise to break the ties.

        The identity process and Moran's test look at gaps, and a valley between two humps is a
        run of wide gaps. Anderson–Darling watches the tails, where little is wrong.
        """,
        "How many eruptions does the identity process need to reject four times in five?",
        """
        About 70, where Kolmogorov–Smirnov needs about 100. This is no general ranking: in the
        power lab, test the standard normal against Student's t, and Anderson–Darling wins by
        far.
        """,
    ),
    "mixture": Step(
        "A better model",
        _mixture,
        "Two kinds of wait, short and long, leave nothing to reject.",
        """
        Let each wait come from one of two normal distributions. The fit finds that about a
        third of them are short, near 55 minutes, and the rest long, near 80. Now the grey
        outline, drawn from the model, looks like the real thing.

        The test is as strict as before: each simulated geyser gets its own fitted mixture. It
        finds no evidence against this model, which is not a proof that it is true.
        """,
        "Three components also pass the test. Are they better than two?",
        """
        No. The third only splits the short waits into two overlapping groups, near 51 and 60
        minutes, and the fit gains little. BIC, a score of misfit that charges for every
        parameter, rises from 2,096 to 2,108. A p-value cannot rank models that all pass.
        """,
    ),
}
