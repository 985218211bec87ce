"""What the solver climbs: a batch's mean log-likelihood with two derivatives, in its coordinates.

The likelihood is a sum of parts: exact values, intervals and truncations. Each part is
differentiated by the family's own formulas where it has some, and otherwise by differences.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.models import summaries
from gofcore.models.solver import newton
from gofcore.models.solver.coordinates import Coordinates
from gofcore.models.solver.newton import Expansion
from gofcore.recording.batch import Batch

Formula = Callable[[Batch, Floats], Expansion | None]

_SLIGHT = 1e-10


class Differentiable(Protocol):
    def logliks(self, batch: Batch, thetas: Floats) -> Floats: ...
    def expand(self, batch: Batch, theta: Floats) -> Expansion | None: ...
    def expand_intervals(self, batch: Batch, theta: Floats) -> Expansion | None: ...


@dataclass(eq=False)
class _Part:
    batch: Batch
    #: None once the family has turned out to have none.
    formula: Formula | None


class Objective:
    """The objective for a batch whose samples are the `rows` of some coordinates."""

    def __init__(
        self, family: Differentiable, batch: Batch, coordinates: Coordinates, rows: Ints
    ) -> None:
        self.family, self.coordinates, self.rows, self.n = family, coordinates, rows, batch.n
        self.low, self.high = (bound[rows] for bound in coordinates.bounds())
        self.is_linear = coordinates.finish is np.asarray
        if batch.exact:
            # Where an end is pinned beside a value, the chain rule would lose every digit.
            self.parts = [_Part(batch, family.expand if self.is_linear else None)]
        else:
            self.parts = [self._part(term) for term in summaries.without_windows(batch)]

    def _part(self, term: Batch) -> _Part:
        if not term.exact:
            return _Part(term, self.family.expand_intervals if _have_two_edges(term) else None)
        return _Part(summaries.packed(term), partial(_of_some_values, self.family.expand))

    def __call__(self, points: Floats, some: Ints) -> Expansion:
        coordinates, rows = self.coordinates, self.rows[some]
        at = coordinates.theta(points, rows)
        found, others = [], []
        for part in self.parts:
            batch = part.batch if len(some) == len(self.rows) else part.batch.take(some)
            if part.formula and (expansion := part.formula(batch, at)):
                found.append(expansion)
            else:
                part.formula = None
                others.append(batch)

        def heights(stencil: Floats) -> Floats:
            thetas = coordinates.theta(stencil, rows)
            terms = [self.family.logliks(batch, thetas) for batch in others]
            return sum(terms[1:], terms[0]) / self.n

        sums = [self._on_axes(_added(found), points, rows)] if found else []
        if others:
            sums.append(newton.differentiate(heights, points, self.low[some], self.high[some]))
        value, gradient, hessian = _added(sums)
        if coordinates.halts is not None:
            gradient[coordinates.halts(at)] = 0.0
        return value, gradient, hessian

    def _on_axes(self, expansion: Expansion, points: Floats, rows: Ints) -> Expansion:
        """Turn derivatives in the family's linked parameters into those in the coordinates."""
        coordinates = self.coordinates

        def linked(stencil: Floats) -> Floats:
            theta = coordinates.theta(stencil, rows).reshape(len(stencil), len(rows), -1)
            for j, link in enumerate(coordinates.own_links):
                theta[..., j] = link.forward(theta[..., j])
            return theta

        if not self.is_linear:
            return newton.composed(expansion, linked, points)
        value, gradient, hessian = expansion
        axes, free = coordinates.axes(rows), coordinates.free
        if not free.all():
            gradient, hessian = gradient[:, free], hessian[:, free][:, :, free]
        return value, (gradient[:, None] @ axes)[:, 0], axes.mT @ hessian @ axes


def _of_some_values(expand: Formula, term: Batch, theta: Floats) -> Expansion | None:
    """Expand a term of exact values as if it were the whole sample, and take its share of that."""
    assert term.counts is not None
    share = term.counts.sum(axis=1) / term.n
    counts = term.counts / share[:, None]
    if (found := expand(Batch(term.values, counts, total=term.n), theta)) is None:
        return None
    value, gradient, hessian = (np.where(share > 0, each.T * share, 0.0).T for each in found)
    return value, gradient, hessian


def _have_two_edges(term: Batch) -> bool:
    """Say whether all intervals are wide enough for a difference between their edges."""
    sizes = np.abs(term.low)
    known = sizes[0, np.isfinite(sizes[0])]
    sizes += np.median(known) if known.size else 0.0
    is_slight = term.high - term.low < _SLIGHT * sizes
    return not (is_slight if term.counts is None else is_slight & (term.counts != 0)).any()


def _added(expansions: Sequence[Expansion]) -> Expansion:
    value, gradient, hessian = (sum(each[1:], each[0]) for each in zip(*expansions, strict=True))
    return value, gradient, hessian
