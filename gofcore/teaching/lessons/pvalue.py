"""What a p-value is: the probability transform, and a statistic's place among the null's."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtr

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.calibration.exact import exact_pvalue
from gofcore.calibration.pvalues import simulated_pvalues
from gofcore.distributions.numerics.order_statistics import sorted_uniforms
from gofcore.methods.classical import Ks
from gofcore.methods.transform.pit import Pit
from gofcore.teaching.lessons.slide import Slide

MODEL = "normal(mean=0, sd=1)"
N = 20
COUNTS = (1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000, 2000)
_REACH = 4.5
_BIN = 0.02


@dataclass(frozen=True, eq=False)
class Pile:
    """A sample `x` and its probabilities `u`, beside rows of probabilities drawn under the null."""

    x: Floats
    u: Floats
    statistic: float
    rows: Floats
    null: Floats

    def as_extreme(self, count: int) -> int:
        """Return how many of the first `count` null samples are at least as far off."""
        return int(np.count_nonzero(self.null[:count] >= self.statistic))

    def pvalue(self, count: int) -> float:
        return float(simulated_pvalues(self.statistic, self.null[:count])[0])

    @property
    def exact(self) -> float:
        """The p-value that endless null samples would give."""
        return exact_pvalue(Ks(), self.statistic, N) or 0.0


def pile(shift: float, seed: int) -> Pile:
    """Draw a sample whose true mean is `shift`, and the null samples to judge it by."""
    rng = np.random.default_rng(seed)
    x = np.sort(rng.standard_normal(N)) + shift
    rows = sorted_uniforms(rng, COUNTS[-1], N)
    return Pile(x, ndtr(x), float(Ks()(Pit.of(ndtr(x)))[0]), rows, Ks()(Pit.of(rows)))


def widest_gap(u: Floats) -> tuple[float, float]:
    """Return the point at which the ECDF of sorted probabilities is furthest from the diagonal."""
    heights = np.array([np.arange(len(u)), np.arange(1, len(u) + 1)]) / len(u)
    side, i = np.unravel_index(np.abs(heights - u).argmax(), heights.shape)
    return float(u[i]), float(heights[side, i])


def transform_figure(pile: Pile) -> go.Figure:
    """Each value's way up to the model's CDF, and across to its probability."""
    slide = Slide("Value x", "Probability u = F(x)")
    corners = np.array([pile.x, pile.x, np.full(N, -_REACH)]).T
    slide.curve(corners, np.array([np.zeros(N), pile.u, pile.u]).T, "data", width=1, opacity=0.55)
    x = np.linspace(-_REACH, _REACH, 200)
    slide.curve(x, ndtr(x), "model", "The model's CDF, F", width=3.5)
    look = {"size": 12, "opacity": 0.85, "cliponaxis": False, "hover": ""}
    slide.dots(pile.x, 0, "data", "Values", **look)
    slide.dots(-_REACH, pile.u, "data", "Their probabilities", symbol="triangle-right", **look)
    slide.xaxis["range"], slide.yaxis["range"] = (-_REACH - 0.15, _REACH), (-0.03, 1.03)
    above = int(np.count_nonzero(pile.u > 0.5))
    return slide.captioned(
        f"{above} of the {N} probabilities are above ½. The model expects {N // 2}."
    )


def pile_figure(pile: Pile) -> go.Figure:
    """An animation in which null samples come one after another, and their statistics pile up."""
    left, right = Slide.pair(("Probability u", "Share below u"), ("Widest gap D", ""), 0.42)
    left.curve([0, 1], [0, 1], "reference", width=1.5)
    # One edge falls on our statistic, so that each bar is wholly on one side of it.
    edges = np.arange(pile.statistic % _BIN - _BIN, 1 + _BIN, _BIN)
    centres = edges[:-1] + _BIN / 2
    beyond = centres > pile.statistic
    for count in COUNTS:
        tally = np.histogram(pile.null[:count], edges)[0]
        heights, p = tally / max(tally.max(), 10), formatting.number(pile.pvalue(count), 2)
        with left.frame(f"{pile.as_extreme(count):,} of {count:,} as far off: p = {p}"):
            _staircase(left, pile.rows[count - 1], "envelope", None, width=2)
            right.bars(centres, heights * ~beyond, "envelope", "From the model")
            right.bars(centres, heights * beyond, "alert", "As far off as ours")
    _staircase(left, pile.u, "data", "Our sample", width=2.6)
    right.curve(pile.statistic, [0, 1.1], "data", width=3.5)
    left.xaxis["range"], left.yaxis["range"] = (0, 1), (0, 1.01)
    right.xaxis["range"] = 0.04, max(0.5, pile.statistic + 0.04)
    right.yaxis.update(range=(0, 1.1), visible=False)
    return left.captioned(
        f"Our sample's widest gap is D = {pile.statistic:.3f}. With endless samples from the "
        f"model, {formatting.p_equals(pile.exact)}.",
    )


def _staircase(slide: Slide, u: Floats, role: str, name: str | None, width: float) -> None:
    """Draw the ECDF of sorted probabilities, and its widest gap from the diagonal."""
    shares, (place, height) = np.append(np.arange(N + 1) / N, 1), widest_gap(u)
    slide.curve([0, *u, 1], shares, role, name, width=width, shape="hv", dash="solid")
    slide.curve(place, [place, height], role, width=6, dash="solid")
