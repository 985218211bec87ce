"""Lesson 4: why bands differ."""

from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go

from gofcore.teaching.lessons import bands as lesson
from gofcore.ui import controls
from gofcore.ui.lessons.stage import Stage, Step, Takeaway


def _draw(plot: Callable[..., go.Figure], stage: Stage) -> Takeaway:
    n = controls.choice("Sample size n", "n", lesson.SIZES, 500, kind="slider")
    s = controls.slider("Divergence s", "s", 0.2, 2.0, 1.0, step=0.1, format="%.1f")
    nu = controls.slider("Tail penalty ν", "nu", 0.8, 5.0, 1.0, step=0.1, format="%.1f")
    stage.show(plot, n, s, nu, stage.seed)
    return Takeaway(lesson.values(n, stage.seed), "x", lesson.MODEL, "bands")


STEPS = {
    "widths": Step(
        "Three bands",
        partial(_draw, lesson.widths_figure),
        "A band that is narrow in the tails must be wider in the centre.",
        """
        A 95% band holds the whole true CDF in 95% of samples. On the left are three, with the
        sample's own, empirical CDF (ECDF) subtracted so that you can tell them apart.

        The truth strays most in the centre and hardly at all in the tails. Yet the
        **Kolmogorov–Smirnov** (KS) band has the same margin everywhere, far too much for the
        tails. **Berk–Jones** hugs the tails, and pays with a wider middle. The **multiscale**
        band of Dümbgen and Wellner (2023) is nearly as narrow in the tails, with half the extra
        width in the middle. $s$ sets how these two measure the distance from the ECDF, and $ν$
        moves the multiscale band's width from the centre to the tails.
        """,
        "Raise n from 200 to 2,000, and then set s to 2. How do the central widths change?",
        """
        Berk–Jones goes from 122% of KS's width to 127%, and would go on growing. The multiscale
        band stays at 112%. With $s = 2$, known as higher criticism, both swell to more than
        twice KS's width. That is why $s = 1$ is the usual choice.
        """,
    ),
    "coverage": Step(
        "Coverage",
        partial(_draw, lesson.coverage_figure),
        "All three miss 5% of the time. They differ in where they miss.",
        """
        Draw 4,000 samples, put the bands round each, and count how often the whole true curve
        stays inside. All three counts settle at 95%: none of the bands is safer than another.

        Each has the same 5% of misses to spend. KS spends them in the centre and Berk–Jones at
        the very ends, while the multiscale band spreads them out. Where a band never misses by
        chance, it is too wide to catch a wrong model either.
        """,
        "Raise ν to 5. Does the multiscale band's coverage change?",
        """
        No. Its critical value is worked out afresh, exactly, for every $n$, $s$ and $ν$. Only
        the misses move, from the tails to the centre, so that it behaves more like KS.
        """,
    ),
}
