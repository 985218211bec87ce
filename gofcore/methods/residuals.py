"""Patterns in the residuals along each given column, which a right model leaves none of."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from gofcore.arrays import Floats, Ints
from gofcore.distributions.family import Family, quiet
from gofcore.distributions.numerics.components import STANDARD
from gofcore.distributions.numerics.normal_scores import normal_quantiles
from gofcore.methods.transform.incomplete_rows import images
from gofcore.methods.transform.pit import Pit
from gofcore.recording.batch import Batch
from gofcore.recording.given.covariates import Covariate, Covariates
from gofcore.recording.given.design import Design, Profiles

_EDGE, _NARROW = 1e-12, 1e-6
_MOST_CELLS = 60
# Far residuals count as this far, so that one wild value is not taken for a pattern.
_FARTHEST = 3.0


@quiet
def residuals(batch: Batch, family: Family, theta: Floats) -> tuple[Floats, Floats]:
    """Return the expected normal score of each row, and its expected square, given its interval."""
    term, scores = batch.terms[0], partial(normal_quantiles, theta=STANDARD[:, 1:])
    start, stop, _, _ = images(term, family, theta)
    low = scores(start.clip(_EDGE, 1 - _EDGE))
    if term.exact and not family.has_atom:
        return low, low**2
    high = scores(stop.clip(_EDGE, 1 - _EDGE))
    before, after = (np.exp(-z * z / 2) / np.sqrt(2 * np.pi) for z in (low, high))
    mass, middle = stop - start, (low + high) / 2
    first = np.where(mass > _NARROW, (before - after) / mass, middle)
    return first, np.where(mass > _NARROW, 1 + (low * before - high * after) / mass, middle**2)


@dataclass(frozen=True, eq=False)
class Pattern:
    """What the residuals (`power` 1) or their squares (2) may show, along orthonormal `shapes`."""

    term: str
    kind: str
    power: int
    shapes: Floats


@dataclass(frozen=True, eq=False)
class Patterns:
    """Measures each pattern by the share of the variance that its shapes account for, times n."""

    patterns: tuple[Pattern, ...]
    profiles: Profiles

    @classmethod
    def of(cls, given: Covariates, fitted: Design) -> "Patterns":
        """Look for curves, uneven spreads and missing crossings, beyond the `fitted` design."""
        profiles, columns = fitted.profiles, [given.columns[name] for name in given.used]
        columns = [column for column in columns if np.ptp(column.values)]
        n, rows, roots = profiles.n, profiles.examples, np.sqrt(profiles.counts)[:, None]
        level = np.column_stack([np.ones(len(rows)), fitted.basis[0]]) * roots / np.sqrt(n)
        found = []

        def add(term: str, kind: str, power: int, shapes: Floats, basis: Floats) -> None:
            found.append(Pattern(term, kind, power, _beyond(shapes * roots, basis) / roots))

        for column in columns:
            if not column.levels:
                add(column.name, "curve", 1, _shapes(column, rows, 3), level)
            if column.name not in given.spread:
                add(column.name, "spread", 2, _shapes(column, rows, 2), level[:, :1])
        for i, first in enumerate(columns[:6]):
            for second in columns[i + 1 : 6]:
                left, right = _shapes(first, rows, 1), _shapes(second, rows, 1)
                if left.shape[1] * right.shape[1] <= min(_MOST_CELLS, n / 2):
                    shapes = (left[:, :, None] * right[:, None]).reshape(len(rows), -1)
                    add(f"{first.name}:{second.name}", "crossing", 1, shapes, level)
        return cls(tuple(pattern for pattern in found if pattern.shapes.size), profiles)

    @quiet
    def __call__(self, pit: Pit) -> Floats:
        assert pit.rows is not None and pit.model is not None and pit.theta is not None
        first, second = residuals(pit.rows, pit.model.family, pit.theta)
        scores = {1: first.clip(-_FARTHEST, _FARTHEST), 2: second.clip(max=_FARTHEST**2)}
        found = [
            np.square(self.profiles.totals(scores[p.power]) @ p.shapes).sum(axis=1)
            / (scores[p.power].var(axis=1) + _EDGE)
            for p in self.patterns
        ]
        return np.array(found).reshape(len(found), len(first)).T


def _shapes(column: Covariate, rows: Ints, degree: int) -> Floats:
    if column.levels:
        return (column.values[rows, None] == np.arange(1, len(column.levels))).astype(float)
    scaled = (column.values[rows] - column.values.mean()) / column.values.std()
    return scaled[:, None] ** np.arange(1, degree + 1)


def _beyond(shapes: Floats, basis: Floats) -> Floats:
    """Return orthonormal columns for what the shapes hold that an orthonormal basis does not."""
    vectors, sizes, _ = np.linalg.svd(shapes - basis @ (basis.T @ shapes), full_matrices=False)
    return vectors[:, sizes > 1e-8 * np.linalg.norm(shapes)]
