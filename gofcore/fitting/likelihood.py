"""The objective of Newton's method: a batch's mean log-likelihood, with gradient and Hessian.

The likelihood is a sum of parts: exact values, intervals and truncations. Each part is
differentiated by the family's own formulas where it has some, and otherwise by differences.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gofcore.arrays import Flags, Floats, Ints
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Derivatives, Family
from gofcore.fitting import newton
from gofcore.fitting.shared_cells import merged_terms
from gofcore.recording.batch import Batch

Formula = Callable[[Batch, Floats], Derivatives | None]

# An interval counts as a point if it is narrower than this share of its distance from 0.
_SLIGHT = 1e-10


class Objective:
    """The objective for a batch whose samples are the `rows` of some coordinates."""

    def __init__(self, family: Family, batch: Batch, coordinates: Coordinates, rows: Ints) -> None:
        self.family, self.coordinates, self.rows, self.n = family, coordinates, rows, batch.n
        self.low, self.high = (bound[rows] for bound in coordinates.bounds())
        self.is_linear = coordinates.to_parameters is np.asarray
        # Each part has the family's formula, or None if finite differences are needed.
        self.parts: list[tuple[Batch, Formula | None]]
        if batch.exact:
            # Where an end is pinned beside a value, the chain rule would lose every digit.
            self.parts = [(batch, family.score_hessian if self.is_linear else None)]
        else:
            self.parts = [part for term in merged_terms(batch) for part in _parts(family, term)]

    def __call__(self, points: Floats, some: Ints) -> Derivatives:
        coordinates, rows = self.coordinates, self.rows[some]
        at = coordinates.theta(points, rows)
        found, others = [], []
        for k, (whole, formula) in enumerate(self.parts):
            batch = whole if len(some) == len(self.rows) else whole.take(some)
            if formula and (derivatives := formula(batch, at)):
                found.append(derivatives)
            else:
                self.parts[k] = whole, None
                others.append(batch)

        def logliks(stencil: Floats) -> Floats:
            thetas = coordinates.theta(stencil, rows)
            terms = [self.family.logliks(batch, thetas) for batch in others]
            return sum(terms[1:], terms[0]) / self.n

        sums = [self._on_axes(_added(found), points, rows)] if found else []
        if others:
            sums.append(newton.differentiate(logliks, points, self.low[some], self.high[some]))
        value, gradient, hessian = _added(sums)
        if coordinates.stops is not None:
            gradient[coordinates.stops(at)] = 0.0
        return value, gradient, hessian

    def _on_axes(self, derivatives: Derivatives, points: Floats, rows: Ints) -> Derivatives:
        """Turn derivatives in the family's linked parameters into those in the coordinates."""
        coordinates = self.coordinates

        def linked(stencil: Floats) -> Floats:
            theta = coordinates.theta(stencil, rows).reshape(len(stencil), len(rows), -1)
            for j, link in enumerate(coordinates.own_links):
                theta[..., j] = link.forward(theta[..., j])
            return theta

        if not self.is_linear:
            return newton.composed(derivatives, linked, points)
        value, gradient, hessian = derivatives
        axes, free = coordinates.axes(rows), coordinates.free
        if not free.all():
            gradient, hessian = gradient[:, free], hessian[:, free][:, :, free]
        return newton.rotated((value, gradient, hessian), axes)


def at_origin(family: Family, batch: Batch, coordinates: Coordinates) -> Derivatives:
    """Differentiate the mean log-likelihood at the origin, by finite differences."""
    low, high = coordinates.bounds()

    def logliks(stencil: Floats) -> Floats:
        return family.logliks(batch, coordinates.theta(stencil, slice(None))) / batch.n

    return newton.differentiate(logliks, np.zeros(low.shape), low, high)


def information_root(hessians: Floats) -> Floats | None:
    """Return the Cholesky factor of the samples' mean information; None if it is near singular."""
    information = -hessians.mean(axis=0)
    is_definite = np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 1e-6
    return np.linalg.cholesky(information) if is_definite else None


def _of_some_values(formula: Formula, term: Batch, theta: Floats) -> Derivatives | None:
    """Differentiate a term of exact values as if it were the whole sample, and take its share."""
    assert term.counts is not None
    share = term.counts.sum(axis=1) / term.n
    counts = term.counts / share[:, None]
    if (found := formula(Batch(term.values, counts, total=term.n), theta)) is None:
        return None
    value, gradient, hessian = (np.where(share > 0, each.T * share, 0.0).T for each in found)
    return value, gradient, hessian


def _parts(family: Family, term: Batch) -> Iterator[tuple[Batch, Formula | None]]:
    """An interval whose two edges differ only in their last digits counts as an exact value."""
    if term.exact:
        yield summaries.packed(term), partial(_of_some_values, family.score_hessian)
        return
    if (marks := _are_narrower(term, _SLIGHT * np.abs(term.low))).any():
        counts = summaries.counts_of(term)
        yield from _parts(family, Batch(term.low, counts * marks, total=term.n))
        term = replace(term, counts=counts * ~marks, total=term.n)
    # Once they are standardised, the two edges of a cell near 0 can be the same number.
    is_lost = _are_narrower(term, _SLIGHT / 1000 * _size(term)).any()
    yield term, None if is_lost else family.interval_score_hessian


def _size(term: Batch) -> float:
    """Return the median size of the first sample's finite upper edges."""
    sizes, counts = np.abs(term.high[0]), np.abs(summaries.counts_of(term)[0])
    order = sizes.argsort()[: np.count_nonzero(sizes < np.inf)]
    running = counts[order].cumsum()
    return float(sizes[order[running.searchsorted(running[-1] / 2)]]) if order.size else 0.0


def _are_narrower(term: Batch, width: Floats | float) -> Flags:
    return (term.high - term.low < width) & (summaries.counts_of(term) > 0)


def _added(terms: Sequence[Derivatives]) -> Derivatives:
    value, gradient, hessian = (sum(each[1:], each[0]) for each in zip(*terms, strict=True))
    return value, gradient, hessian
