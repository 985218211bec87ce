"""The gaps between events whose times were rounded, such as dates.

Both ends of such a gap are rounded, so it can be off by a whole step, and one gap's error is taken
back by the next.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from gofcore import formatting
from gofcore.arrays import Floats
from gofcore.recording.base import Law, Recording, Sampler
from gofcore.recording.batch import Batch
from gofcore.recording.grid import EvenGrid

# Gaps are regular if their variance is under this share of a Poisson process's.
_REGULAR = 0.75
# The variance, in squared steps, that rounding both ends adds; and the least that may be left.
_BLUR, _LEAST_VARIANCE = 1 / 6, 0.05
_LISTED, _FAR = 1_000, 1e-8


@dataclass(frozen=True)
class GapGrid(EvenGrid):
    """Whole steps between rounded times. Replicates are laid end to end, and their times rounded.

    The likelihood needs a cell for each gap. The edge between k and k + 1 steps is put where it has
    the right probability for a gamma law of this `mean`, in steps, and `shape`.
    """

    mean: float = 1.0
    shape: float = 1.0

    @classmethod
    def of(cls, step: float, gaps: Floats) -> "GapGrid":
        """Return the grid for a Poisson process, unless these gaps are plainly more regular."""
        mean, variance = float(gaps.mean() / step), float(gaps.var() / step**2)
        is_regular = variance < _REGULAR * mean**2
        shape = mean**2 / max(variance - _BLUR, _LEAST_VARIANCE) if is_regular else 1.0
        return cls(step, mean=mean, shape=shape)

    def index(self, x: Floats) -> Floats:
        whole = np.floor(x / self.step)
        return whole + (x >= self.edge(whole + 1))

    def edge(self, index: Floats) -> Floats:
        listed = np.nan_to_num(index).clip(0, len(self._leads) - 1).astype(np.int64)
        return self.step * (index - self._leads[listed])

    @cached_property
    def _leads(self) -> Floats:
        """How far each cell starts below its own value, in steps."""
        scale, ends = self.mean / self.shape, np.arange(_LISTED, dtype=float)
        # A gap is written as more than k with the chance E(X - k)+ - E(X - k - 1)+.
        excess = self.mean * special.gammaincc(self.shape + 1, ends / scale)
        excess -= ends * special.gammaincc(self.shape, ends / scale)
        tails = -np.diff(excess)
        leads = ends[1:] - scale * special.gammainccinv(self.shape, tails.clip(0, 1))
        known = np.flatnonzero((tails > _FAR) & (tails < 1 - _FAR))
        if not known.size:
            return np.full(1, 0.5)
        leads = np.interp(ends[:-1], known, leads[known]).clip(_FAR**0.5, 1 - _FAR**0.5)
        return np.append(0.5, leads)

    def describe(self) -> str:
        return f"as gaps between times in steps of {formatting.number(self.step, 4)}"

    def record(self, draws: Floats) -> Batch:
        """Write down sorted draws. Gaps of whole steps, as the data's are, stay as they are."""
        # Imported here, so that reading a file need not wait for numba.
        from gofcore.recording.counting import runs
        from gofcore.recording.incomplete.kinds import hashed_uniforms

        order = hashed_uniforms(draws, 2).argsort(axis=1)
        # Whole steps are kept apart, since a huge gap would swallow the others' fractions.
        fractions, whole = np.modf(np.take_along_axis(draws / self.step, order, axis=1))
        start = hashed_uniforms(draws, 3)[:, :1].clip(1e-4, 1 - 1e-4)
        times = np.floor(start + fractions.cumsum(axis=1))
        return self._batch(*runs(np.sort(whole + np.diff(times, axis=1, prepend=0), axis=1)))

    def record_quantiles(self, law: Law, theta: Floats, uniforms: Floats) -> Batch:
        return self.record(law.ppf(uniforms, theta))

    def sampler(self, law: Law, theta: Floats, n: int) -> Sampler:
        return Recording.sampler(self, law, theta, n)
