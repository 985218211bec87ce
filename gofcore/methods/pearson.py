"""The χ² test of Pearson (1900), on classes that the model makes equally likely."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from gofcore import checks
from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions.model import Model
from gofcore.distributions.summaries import counts_of
from gofcore.methods.base import Test
from gofcore.methods.transform.pit import Pit
from gofcore.recording.base import EXACT, Recording, cdf_sf_within

_MOST_CLASSES = 10_000
# A class that holds less than this share of its due is a sliver left by moved boundaries.
_SLIVER = 0.25
_ROUND_OFF = 1e-13


@dataclass(frozen=True)
class Chi2(Test):
    """X² = Σ (seen − expected)² / expected. By default there are ⌈2n^0.4⌉ classes (Moore, 1986).

    Tied values stay together: a boundary inside their cell moves to its nearer edge. A model
    with few cells has those as its classes.
    """

    name = "chi2"
    title = "Pearson χ²"
    good_at = "narrow lumps; one count too common or too rare"
    citation = "Pearson (1900)"

    classes: float | None = None
    _on_cells: bool = False
    _edges: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.classes is not None:
            object.__setattr__(
                self, "classes", checks.whole("classes", self.classes, 2, _MOST_CLASSES)
            )

    def __call__(self, pit: Pit) -> Floats:
        if self._edges:
            return _of_classes(pit, np.array(self._edges))
        n, classes = pit.n, self.classes_for(pit.n)
        if pit.cells is None:
            return _of_values(pit.u, classes)
        return _of_cells(*pit.cells, n, classes)

    def classes_for(self, n: int) -> int:
        """Return the number of classes, before any are merged to keep ties together."""
        return math.ceil(2 * n**0.4 - 1e-9) if self.classes is None else int(self.classes)

    def bind(self, model: Model, theta: Floats, n: int, recording: Recording) -> Test:
        return replace(self, _on_cells=recording != EXACT)

    def on_classes(self, edges: tuple[float, ...]) -> Test:
        return replace(self, _edges=edges) if self.classes is None else self

    def asymptotic_pvalue(self, statistic: float, n: int, model: Model) -> float | None:
        if self._edges and model.specified:
            return float(special.chdtrc(len(self._edges), statistic))
        if not model.specified or self._on_cells:
            return None
        return float(special.chdtrc(self.classes_for(n) - 1, statistic))


def _of_classes(pit: Pit, edges: Floats) -> Floats:
    """Return X² for the classes between these edges, which split no cell of the recording."""
    batch, classes = pit.rows or pit.batch, len(edges) + 1
    assert batch is not None and pit.model is not None and pit.theta is not None
    seen = np.zeros(batch.size * classes)
    for term in batch.terms or (batch,):
        counts = counts_of(term)
        numbers = edges.searchsorted(term.low, "right") + classes * np.arange(batch.size)[:, None]
        seen += np.bincount(numbers.ravel(), counts.ravel(), len(seen))
    ends = np.full((1, 1), -np.inf), np.full((1, 1), np.inf)
    window = (batch.terms or (batch,))[0].window or ends
    below, _ = cdf_sf_within(pit.model.family, pit.theta, window, edges[None])
    expected = batch.n * np.diff(below, axis=1, prepend=0, append=1)
    terms = (seen.reshape(-1, classes) - expected) ** 2 / np.maximum(expected, _ROUND_OFF)
    total = terms.sum(axis=1)
    return np.where(total < _ROUND_OFF * batch.n, 0.0, total)


@kernel
def _of_values(u: Floats, classes: int) -> Floats:
    size, n = u.shape
    found, through, last = np.empty(size), np.empty(classes), classes - 1.0
    for row in range(size):
        for j in range(classes):
            through[j] = 0.0
        # The values are sorted, so each class keeps the rank of its last one.
        for i in range(n):
            scaled = u[row, i] * classes
            through[np.uint32(scaled if scaled < last else last)] = i + 1
        before = squares = 0.0
        for j in range(classes):
            count = through[j] - before if through[j] > before else 0.0
            squares, before = squares + count * count, before + count
        found[row] = squares * (classes / n) - n
    return found


@kernel
def _of_cells(counts: Floats, below: Floats, mass: Floats, n: int, classes: int) -> Floats:
    size, width = counts.shape
    found = np.empty(size)
    for row in range(size):
        cell = 0
        total = start = reached = seen = before = 0.0
        for j in range(1, classes):
            end = j / classes
            # Take in each occupied cell whose middle is below the boundary.
            while cell < width:
                if counts[row, cell] > 0:
                    if below[row, cell] + mass[row, cell] / 2 > end:
                        end = min(end, below[row, cell])
                        break
                    seen += counts[row, cell]
                    reached = below[row, cell] + mass[row, cell]
                cell += 1
            end = max(end, reached)
            if min(end - start, 1 - end) * classes >= _SLIVER:
                total += (seen - before) ** 2 / (end - start)
                start, before = end, seen
        excess = (total + (n - before) ** 2 / (1 - start)) / n - n
        found[row] = excess if excess > _ROUND_OFF * n else 0.0
    return found
