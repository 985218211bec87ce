"""Where a model's curve leaves a confidence band, in the data's units and in words."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import rel_entr

from gofcore import formatting
from gofcore.advice import joined, spelt
from gofcore.analysis.bands.bounds import Bounds
from gofcore.analysis.file_units import file_values, is_logged
from gofcore.analysis.fit.result import Fit
from gofcore.arrays import Floats, Ints
from gofcore.distributions.windowed import windowed
from gofcore.printing import printable
from gofcore.remarks import sort_out
from gofcore.results import Figure, Forwarded, Result

_POINTS_IN_GAPS = 400
_MARGIN = 0.04
WEAK_EVIDENCE = (
    "That is weak evidence: the curve was fitted to these same values, and the band makes no "
    "allowance for that."
)


@dataclass(frozen=True, repr=False, eq=False)
class BandCheck(Result):
    """A model's curve, followed along a band.

    The curve is compared on both sides of each value, or at both edges of its cell, and at some
    points in between. At each of these `positions`, `steps` of the band lie to the left, and the
    model's two tails are `cdf` and `sf`. `side` is 1 where the curve is above the band, −1 where
    it is below and 0 where it is inside.
    """

    band: Bounds
    fit: Fit
    positions: Floats
    steps: Ints
    cdf: Floats
    sf: Floats
    side: Ints

    dependence = Forwarded[str]("band")

    @property
    def counts(self) -> Ints:
        """How many values lie to the left of each position."""
        return np.append(0, self.band.counts)[self.steps]

    @property
    def inside(self) -> bool:
        """Whether the whole curve lies in the band."""
        return not self.side.any()

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.band.notes, *self.fit.notes]))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.band.warnings, *self.fit.warnings]))

    def to_frame(self) -> pd.DataFrame:
        """List the stretches outside the band, each with its worst place; the worst first."""
        changes = np.flatnonzero(np.diff(self.side, prepend=0, append=0))
        stretches = [(start, stop) for start, stop in pairwise(changes) if self.side[start]]
        starts, stops = np.array(stretches, dtype=np.int64).reshape(-1, 2).T
        # The likelihood ratio weighs a gap in a tail fairly against a wider one in the centre.
        ecdf = self.band.steps.share[self.steps]
        evidence = rel_entr(ecdf, self.cdf) + rel_entr(1 - ecdf, self.sf)
        worst = np.array([a + np.argmax(evidence[a:b]) for a, b in stretches], dtype=np.int64)
        values = file_values(self.band.observed, self.positions)
        frame = pd.DataFrame(
            {
                "from": values[starts],
                "to": values[stops - 1],
                "worst": values[worst],
                "side": np.where(self.side[worst] > 0, "above", "below"),
                "model": self.cdf[worst],
                "ecdf": ecdf[worst],
            }
        )
        return frame.iloc[np.argsort(-evidence[worst], kind="stable")].reset_index(drop=True)

    def sentence(self) -> str:
        """Say whether the curve leaves the band, and where it does so most."""
        return joined(self.band.qualified(self._finding()), *sort_out(self.fit.cautions)[1])

    def _finding(self) -> str:
        model, name = self.fit.model, self.band.test.label().replace("Multi", "multi")
        opening = f"For {self.fit.row_phrase}, the" if self.fit.conditional else "The"
        curve = f"{opening} {'' if model.specified else 'fitted '}{model.family.title} curve"
        curve += " of the logarithms" * is_logged(self.fit.observed)
        band = f"the {formatting.percent(self.band.level, 9)} {name} band"
        if self.inside:
            verdict = "The band holds no evidence against it." if model.specified else WEAK_EVIDENCE
            scope = " over the observed range" * bool(self.band.observed.recording.hidden)
            return f"{curve} stays inside {band}{scope}. {verdict}"
        stretches = self.to_frame()
        worst = stretches.iloc[0]
        place = self.band.written(worst["worst"])
        direction, shares = "below", (worst["model"], worst["ecdf"])
        if min(shares) > 0.9:
            direction, shares = "above", (1 - shares[0], 1 - shares[1])
        expected, seen = (formatting.percent(share) for share in shares)
        if shares[0] < 1e-6:
            expected = "next to none"
        most = ", most clearly" if len(stretches) > 1 else ""
        values = "values that could be seen" if np.isfinite(self.band.window).any() else "values"
        counted = self.band.steps.exact and not self.band.observed.recording.censors
        have = "have" if counted else "have about"
        return (
            f"{curve} leaves {band}{most} near {place}: it puts {expected} of the {values} "
            f"{direction} that, where the data {have} {seen}."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the finding, and the `stretches` of `to_frame`, in the types of JSON."""
        subject = {"model": str(self.fit.model), "params": self.fit.params}
        band = {"method": self.band.method, "level": self.band.level}
        stretches = self.to_frame().to_dict("records")
        return self._members("inside", "dependence", **subject, **band, stretches=stretches)

    def plot(self, view: str = "ecdf") -> Figure:
        """Draw the curve along the band, in one of the views of `Band.plot`."""
        return self._draw(view)

    def __repr__(self) -> str:
        said = "\n".join([spelt(self.sentence()), *self._remarks()])
        return printable(said) if self.inside else super().__repr__()


def check_band(band: Bounds, fit: Fit) -> BandCheck:
    """Follow a fitted or specified model along a band."""
    fit.observed.require_numbers("A confidence band")
    positions, steps = band_path(band)
    at, family = positions, windowed(fit.model.family, band.steps.window)
    if family.discrete or family.has_atom:
        # On the near side of a jump of the ECDF, a step function needs its limit from the left.
        at = np.where(np.diff(steps, append=len(band.steps.x)) > 0, np.nextafter(at, -np.inf), at)
    with np.errstate(all="ignore"):
        cdf, sf = (tail[0] for tail in family.cdf_sf(at[None], fit.theta))
    side = (sf < band.steps.above[steps]).astype(np.int64) - (cdf < band.steps.below[steps])
    if not fit.model.specified:
        # A fitted end of the support sits on the extreme value by construction.
        first, last = band.observed.values[[0, -1]]
        low, high = (end.item() for end in fit.model.family.support(fit.theta))
        side[((positions == first) & (first == low)) | ((positions == last) & (last == high))] = 0
    return BandCheck(band, fit, positions, steps, cdf, sf, side)


def band_path(band: Bounds) -> tuple[Floats, Ints]:
    """Return the places where the ECDF is known, and the number of steps to the left of each.

    They are the two ends of each jump, and enough points in the gaps to draw a smooth curve.
    """
    low, high = band.cells()
    positions = np.column_stack([low, high]).ravel()
    steps = (np.arange(len(positions)) + 1) // 2
    first, last = positions[np.isfinite(positions)][[0, -1]]
    with np.errstate(all="ignore"):
        shares = np.linspace(-_MARGIN, 1 + _MARGIN, _POINTS_IN_GAPS)
        extra = (1 - shares) * first + shares * last
        extra = band.observed.recording.bounds(extra)[0]
    least, most = band.steps.window
    extra = np.unique(extra[(extra > least) & (extra < most)])
    places = np.searchsorted(positions, extra)
    in_gap = (places % 2 == 0) & (positions[np.minimum(places, len(positions) - 1)] != extra)
    places, extra = places[in_gap], extra[in_gap]
    positions, steps = np.insert(positions, places, extra), np.insert(steps, places, places // 2)
    return positions[np.isfinite(positions)], steps[np.isfinite(positions)]
