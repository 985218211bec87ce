"""Terms as a matrix with a column for each effect, or the reason why they cannot be told apart."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product as combinations

import numpy as np

from gofcore import checks, formatting
from gofcore.arrays import Floats, Ints, dot, product
from gofcore.errors import GofError
from gofcore.recording.given.covariates import Covariate, Covariates

_MOST_EFFECTS, _ROWS_AN_EFFECT, _MOST_CELLS = 250, 3, 50_000_000
_COLLINEAR = 1e-7
# From this many rows, those that are alike are taken together, if that leaves at most a quarter.
_LONG, _FEWEST_ALIKE = 1_000, 4

#: The factors of one effect: a column's name, and for groups the level that it marks.
Effect = tuple[tuple[str, int | None], ...]


@dataclass(frozen=True, eq=False)
class Profiles:
    """Rows with the same given values share a profile, so that many groups cost no more than few.

    `of_row` numbers each row's profile, and is None where each row stands for itself. `examples`
    has one row of each profile, and `counts` how many rows it has.
    """

    examples: Ints
    counts: Floats
    of_row: Ints | None = None

    @classmethod
    def of(cls, columns: Iterable[Floats], n: int) -> "Profiles":
        each_its_own = cls(np.arange(n), np.ones(n))
        if n < _LONG:
            return each_its_own
        of_row, examples = np.zeros(n, np.int64), np.zeros(1, np.int64)
        for column in columns:
            pairs = of_row * n + np.unique(column, return_inverse=True)[1]
            _, examples, of_row = np.unique(pairs, return_index=True, return_inverse=True)
            if len(examples) * _FEWEST_ALIKE > n:
                return each_its_own
        return cls(examples, np.bincount(of_row).astype(float), of_row)

    @property
    def n(self) -> int:
        return len(self.counts if self.of_row is None else self.of_row)

    def by_row(self, values: Floats) -> Floats:
        """Turn a column for each profile into one for each row."""
        return values if self.of_row is None else values.take(self.of_row, axis=1)

    def totals(self, values: Floats) -> Floats:
        """Sum a column for each row into one for each profile."""
        if self.of_row is None:
            return values
        return np.array([np.bincount(self.of_row, each) for each in values])


@dataclass(frozen=True, eq=False)
class Design:
    """The `names` of the effects, and their columns less their `means`, with a row a profile.

    So a row of zeros in `centred` is the typical row, at which estimates are most precise.
    """

    effects: tuple[Effect, ...]
    names: tuple[str, ...]
    centred: Floats
    means: Floats
    profiles: Profiles

    @cached_property
    def basis(self) -> tuple[Floats, Floats]:
        """Orthogonal columns of variance 1, and the map from their coefficients to the effects."""
        roots = np.sqrt(self.profiles.counts / self.profiles.n)[:, None]
        q, r = np.linalg.qr(self.centred * roots)
        return np.ascontiguousarray(q / roots), np.linalg.inv(r)

    @property
    def sds(self) -> Floats:
        """The standard deviation of each effect's column."""
        return np.sqrt(self.profiles.counts @ self.centred**2 / self.profiles.n)

    def shifts(self, effects: Floats) -> Floats:
        """Return how far (B, k) effects move each row from the typical one."""
        return self.profiles.by_row(product(effects, self.centred.T))

    def regressed(self, values: Floats) -> tuple[Floats, Floats]:
        """Return the effects that fit (B, n) values by least squares, and their `shifts`."""
        (basis, to_effects), profiles = self.basis, self.profiles
        slopes = product(profiles.totals(values), basis) / profiles.n
        return slopes @ to_effects.T, profiles.by_row(product(slopes, basis.T))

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
    profiles = Profiles.of(columns.values(), n)
    columns = {name: values[profiles.examples] for name, values in columns.items()}
    shares = profiles.counts / n
    effects, kept = list[Effect](), list[Floats]()
    basis = np.empty((_checked_count(given, terms, n), len(shares)))
    for term in terms:
        for effect in _effects(given, term):
            column, earlier = _column(effect, columns), basis[: len(kept)]
            rest = weighted = (column - dot(shares, column)) * np.sqrt(shares)
            for _ in range(2):
                rest = rest - (earlier @ rest) @ earlier
            if np.linalg.norm(rest) > _COLLINEAR * np.linalg.norm(weighted):
                basis[len(kept)] = rest / np.linalg.norm(rest)
                effects.append(effect)
                kept.append(column)
            elif len(term) == 1:
                raise _collinear(term[0], column - column.mean(), effects, kept)
    matrix = np.array(kept).reshape(-1, len(shares)).T
    names = tuple(":".join(_name(given, *factor) for factor in effect) for effect in effects)
    return Design(tuple(effects), names, matrix - shares @ matrix, shares @ matrix, profiles)


def _effects(given: Covariates, term: tuple[str, ...]) -> Iterable[Effect]:
    levels = (range(1, len(given.columns[name].levels)) or [None] for name in term)
    return (tuple(zip(term, picked, strict=True)) for picked in combinations(*levels))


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


def _checked_count(given: Covariates, terms: list[tuple[str, ...]], n: int) -> int:
    sizes = {name: max(len(column.levels) - 1, 1) for name, column in given.columns.items()}
    count = sum(int(np.prod([float(sizes[name]) for name in term])) for term in terms)
    most = min(_MOST_EFFECTS, n // _ROWS_AN_EFFECT, _MOST_CELLS // n)
    if count > most:
        raise GofError(
            f"There are too many terms: they have {count:,} effects, and {n:,} rows allow "
            f"{most:,}. Leave out a column or a crossing, or merge some groups."
        )
    return count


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
