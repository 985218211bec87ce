"""Lesson 5: needles in a haystack."""

from functools import partial

from gofcore.analysis.power.study import title
from gofcore.teaching.lessons import needles as lesson
from gofcore.ui import controls, settings
from gofcore.ui.lessons.stage import Stage, Step, Takeaway

_N = 1000
# Each setting's label, least, greatest and usual value.
_NEEDLES = {"beta": ("Sparsity β", 0.5, 1.0, 0.6), "r": ("Strength r", 0.0, 1.0, 0.5)}


def _haystack(stage: Stage) -> Takeaway:
    sparsity, strength = (
        controls.slider(label, name, low, high, usual, step=0.05)
        for name, (label, low, high, usual) in _NEEDLES.items()
    )
    haystack = stage.run(lesson.haystack, _N, sparsity, strength, stage.seed)
    marked = controls.toggle("Mark the needles", "marked", True)
    stage.show(lesson.haystack_figure, haystack, marked)
    return Takeaway(haystack.x, "x", lesson.MODEL, "bands")


def _map(stage: Stage) -> Takeaway:
    test = controls.choice("Test", "test", {t: title(t) for t in lesson.TESTS}, kind="radio")
    n = controls.choice("Sample size n", "n", lesson.SAMPLES.keys(), _N, kind="slider")
    sparsity, strength = (
        settings.read(name, usual, controls.between(low, high, float))
        for name, (_, low, high, usual) in _NEEDLES.items()
    )
    plot = partial(lesson.map_figure, sparsity=sparsity, strength=strength)
    stage.stream(plot, lesson.stream_map, test, n, stage.seed)
    haystack = stage.run(lesson.haystack, n, sparsity, strength, stage.seed)
    return Takeaway(haystack.x, "x", lesson.MODEL, "bands")


STEPS = {
    "haystack": Step(
        "One haystack",
        _haystack,
        "A few shifted values show in the tail, and nowhere else.",
        r"""
        A thousand genes are measured, and nearly all are noise: standard normal hay. A few may
        be needles, shifted to the right. In real life they come unmarked: switch the marks off.
        Can you still tell that there are any needles at all?

        Two numbers set the difficulty. A share $n^{-\beta}$ of the values are needles, so a
        larger $\beta$ means fewer. Each is shifted by $\sqrt{2r\log n}$, and at $r = 1$ that is
        about as far as the largest value of the hay.
        """,
        "Slide the strength from 0 to 1. Why does Kolmogorov–Smirnov's p-value stop changing?",
        """
        Moving 2% of the values changes the empirical CDF by at most 0.02, however far they go,
        and that test needs about 0.04. The multiscale test and higher criticism allow for where
        a change is: in the far tail, even a handful of values is a surprise.
        """,
    ),
    "map": Step(
        "The boundary",
        _map,
        "As n grows, needles below Ingster's boundary become invisible.",
        r"""
        Each cell is one kind of haystack, and its shade is the test's **power**: how often it
        finds that something is there. Ingster (1997) proved that the map has a sharp edge as
        $n$ grows. Below the curve, no test does better than guessing. Above it, a good test
        becomes certain. The curve is $r = \beta - \tfrac12$ up to $\beta = \tfrac34$, and
        $r = (1 - \sqrt{1 - \beta})^2$ from there on.

        The multiscale test and higher criticism both reach this boundary, without being told
        $\beta$ or $r$. They reach it slowly: at these sizes the edge is blurred, and lies above
        the curve.
        """,
        "Switch to Kolmogorov–Smirnov, and raise n. Does more data help it?",
        r"""
        No. It sees changes of about $n^{-1/2}$ in the CDF, and for $\beta > \tfrac12$ the
        needles' share shrinks faster than that. Only the map's left edge keeps any colour.
        """,
    ),
}
