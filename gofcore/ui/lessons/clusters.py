"""Lesson 6: clusters."""

from gofcore.teaching.lessons import clusters as lesson
from gofcore.ui import controls
from gofcore.ui.lessons.stage import Stage, Step, Takeaway

_REACHES = (0.1, 0.2, 0.5, 1.0, 2.0, 3.0)


def _graph(stage: Stage) -> Takeaway:
    stage.animate("level", lesson.LEVELS, 0.04, lesson.graph_figure, stage.seed)
    return Takeaway(lesson.values(lesson.GRAPH_N, stage.seed), "u", lesson.MODEL, "clusters")


def _limit(stage: Stage) -> Takeaway:
    reach = controls.choice("Level d = c/n, with c", "reach", _REACHES, 1.0, kind="slider")
    n = stage.animate("size", lesson.SIZES, 30, lesson.limit_figure, reach, stage.seed)
    return Takeaway(lesson.values(n, stage.seed), "u", lesson.MODEL, "clusters")


STEPS = {
    "graph": Step(
        "The graph",
        _graph,
        "Even pure chance makes clusters, and we know how many.",
        """
        Scatter 30 values at random, and join any two that lie within a distance $d$. That is an
        **interval graph**, and its connected pieces are clusters. Press ▶ to raise the level
        $d$: 30 loners merge, step by step, into larger and larger groups.

        A cluster ends wherever a gap is wider than $d$. For uniform values that happens with a
        chance of about $e^{-nd}$, so there are about $n e^{-nd}$ clusters. Data that are
        clumpier or more regular than chance give a different count.
        """,
        "What would the lower curve look like for 30 values that are perfectly evenly spaced?",
        """
        A cliff: 30 clusters until $d$ reaches the spacing, about 0.033, and then just one. So
        counting clusters also catches data that are *too regular* to be random.
        """,
    ),
    "limit": Step(
        "The count",
        _limit,
        "Over many samples, the number of clusters becomes normal.",
        r"""
        The count adds up one yes or no for each gap: is it wider than $d$? The gaps are nearly
        independent, so the sum tends to a normal distribution. At the level $d = c/n$ the limit
        has mean $n e^{-c}$, and variance $n e^{-2c}(e^c - 1 - c^2)$.

        Subtract that mean and divide by that sd, and any sample gets a score. Krauczi (2013)
        squares and adds the scores at six levels, which makes the cluster test.
        """,
        "At n = 30, set c to 3. Where do the bars miss the bell? Does n = 500 mend it?",
        """
        They stand nearly one sd too far to the right. The limit expects 1.5 clusters, but
        samples average 2.2: there is always one cluster more than there are wide gaps between
        the values, and in so small a count that matters. At $n = 500$ they are still a fifth of
        an sd off. That is why gofcore simulates this test's p-value instead of trusting the
        limit.
        """,
    ),
}
