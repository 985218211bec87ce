"""Terms as a matrix with a column for each effect, or the reason why they cannot be told apart."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from gofcore import checks, formatting
from gofcore.arrays import Floats
from gofcore.errors import GofError
from gofcore.recording.given.covariates import Covariate, Covariates

_MOST_EFFECTS, _ROWS_AN_EFFECT, _MOST_CELLS = 250, 3, 50_000_000
_COLLINEAR = 1e-7

#: The factors of one effect: a column's name, and for groups the level that it marks.
Effect = tuple[tuple[str, int | None], ...]


@dataclass(frozen=True, eq=False)
class Design:
    """The `names` of the effects, and their columns less their `means`.

    So a row of zeros in `centred` is the typical row, at which estimates are most precise.
    """

    effects: tuple[Effect, ...]
    names: tuple[str, ...]
    centred: Floats
    means: Floats

    @cached_property
    def basis(self) -> tuple[Floats, Floats]:
        """Orthogonal columns of variance 1, and the map from their coefficients to the effects."""
        n = len(self.centred)
        q, r = np.linalg.qr(self.centred)
        return np.ascontiguousarray(q * np.sqrt(n)), np.linalg.inv(r) * np.sqrt(n)

    def row(self, values: Mapping[str, float]) -> Floats:
        """Return the centred row for one value of each column."""
        columns = {name: np.array([value]) for name, value in values.items()}
        return np.array([_column(effect, columns)[0] for effect in self.effects]) - self.means


def design(given: Covariates, terms: Iterable[tuple[str, ...]]) -> Design:
    """Build the matrix. A crossing loses the effects of combinations that no row has."""
    columns = {name: given.columns[name].values for name in given.used}
    n, terms = len(next(iter(columns.values()))), list(terms)
    for name in dict.fromkeys(name for term in terms for name in term):
        _check_column(given.columns[name], n)
    _check_count(given, terms, n)
    effects, kept, basis = list[Effect](), list[Floats](), np.empty((n, 0))
    for term in terms:
        for effect in _effects(given, term):
            column = _column(effect, columns)
            rest = centred = column - column.mean()
            for _ in range(2):
                rest = rest - basis @ (basis.T @ rest)
            if np.linalg.norm(rest) > _COLLINEAR * np.linalg.norm(centred):
                basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
                effects.append(effect)
                kept.append(column)
            elif len(term) == 1:
                raise _collinear(term[0], centred, effects, kept)
    matrix = np.array(kept).reshape(-1, n).T
    names = tuple(":".join(_name(given, *factor) for factor in effect) for effect in effects)
    return Design(tuple(effects), names, matrix - matrix.mean(axis=0), matrix.mean(axis=0))


def _effects(given: Covariates, term: tuple[str, ...]) -> Iterable[Effect]:
    levels = (range(1, len(given.columns[name].levels)) or [None] for name in term)
    return (tuple(zip(term, picked, strict=True)) for picked in product(*levels))


def _column(effect: Effect, columns: Mapping[str, Floats]) -> Floats:
    factors = [columns[n] if level is None else columns[n] == level for n, level in effect]
    return np.prod(factors, axis=0, dtype=float)


def _name(given: Covariates, name: str, level: int | None) -> str:
    return name if level is None else f"{name}={given.columns[name].levels[level]}"


def _check_column(column: Covariate, n: int) -> None:
    name = checks.shown(column.name)
    if np.ptp(column.values) == 0:
        raise GofError(f"{name} is the same in every row, so it explains nothing. Leave it out.")
    if np.abs(column.values).max() > 1e50:
        raise GofError(f"{name} has values too large to compute with. Change its unit.")
    if len(column.levels) > n / 2:
        raise GofError(
            f"{name} has {len(column.levels):,} different values in {n:,} rows, so it names rows, "
            "not groups, and would explain every value away. Leave it out."
        )


def _check_count(given: Covariates, terms: list[tuple[str, ...]], n: int) -> None:
    sizes = {name: max(len(column.levels) - 1, 1) for name, column in given.columns.items()}
    count = sum(int(np.prod([float(sizes[name]) for name in term])) for term in terms)
    most = min(_MOST_EFFECTS, n // _ROWS_AN_EFFECT, _MOST_CELLS // n)
    if count > most:
        raise GofError(
            f"There are too many terms: they have {count:,} effects, and {n:,} rows allow "
            f"{most:,}. Leave out a column or a crossing, or merge some groups."
        )


def _collinear(name: str, centred: Floats, effects: list[Effect], kept: list[Floats]) -> GofError:
    earlier = np.array(kept).T - np.mean(kept, axis=1)
    shares = np.abs(np.linalg.lstsq(earlier, centred)[0]) * earlier.std(axis=0) / centred.std()
    others = {
        n for effect, share in zip(effects, shares, strict=True) for n, _ in effect if share > 1e-6
    }
    listed = formatting.listing([checks.shown(other) for other in sorted(others - {name})])
    return GofError(
        f"The terms are collinear: {checks.shown(name)} follows, wholly or in part, from {listed}, "
        "so their effects cannot be told apart. Leave one of them out."
    )
