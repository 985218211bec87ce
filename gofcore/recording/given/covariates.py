"""The other columns of a sample's rows, and which of them a model is to allow for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.arrays import Floats, Ints
from gofcore.checks import shown
from gofcore.errors import GofError
from gofcore.recording.given.sizes import Sizes

ROW = "row"
_NAMED_ROWS = 5


@dataclass(frozen=True, eq=False)
class Covariate:
    """A column of numbers; or of groups, whose `values` are then indices in `levels`.

    A row that lacks its value has NaN.
    """

    name: str
    values: Floats
    levels: tuple[str, ...] = ()

    @classmethod
    def of(cls, name: str, column: Any) -> "Covariate":
        """Take text, categories and flags as groups, and times as days since the first."""
        try:
            series = pd.Series(column).infer_objects()
        except (TypeError, ValueError):
            raise GofError(f"given: {shown(name)} must be one column of values.") from None
        if series.dtype.kind in "mM":
            series = (series - series.min()) / pd.Timedelta(days=1)
        if series.dtype.kind in "iuf":
            numbers = series.to_numpy(float, na_value=np.nan)
            return cls(name, np.where(np.isfinite(numbers), numbers, np.nan))
        if not isinstance(series.dtype, pd.CategoricalDtype):
            series = series.map(str, na_action="ignore")
        groups = pd.Categorical(series)
        codes = np.where(groups.codes < 0, np.nan, groups.codes)
        return cls(name, codes, tuple(map(str, groups.categories)) or ("",))

    def as_groups(self) -> "Covariate":
        """Take each different number as a group."""
        numbers = np.unique(self.values[~np.isnan(self.values)])
        codes = np.where(np.isnan(self.values), np.nan, np.searchsorted(numbers, self.values))
        return Covariate(self.name, codes, tuple(f"{number:.15g}" for number in numbers))

    def take(self, indices: Ints) -> "Covariate":
        """Select rows. Groups that lose all theirs are no levels any more."""
        values = self.values[indices]
        if not self.levels:
            return replace(self, values=values)
        used = np.unique(values[~np.isnan(values)])
        codes = np.where(np.isnan(values), np.nan, np.searchsorted(used, values))
        return Covariate(self.name, codes, tuple(self.levels[int(i)] for i in used) or ("",))

    def coded(self, value: object) -> float:
        """Return a value of this column as it is kept in `values`."""
        if not self.levels:
            try:
                return checks.number(self.name, float(value) if isinstance(value, str) else value)
            except ValueError:
                raise GofError(f"{self.name} must be a number; got {shown(value)}.") from None
        return float(self.levels.index(checks.choice(self.name, str(value), self.levels)))


@dataclass(frozen=True, eq=False)
class Covariates:
    """`columns` by name. Each of the `terms` is one name, or several that are crossed.

    The spread differs between the groups of the columns in `spread`. Columns in no term are only
    at hand, to be offered when they explain a rejection. `size` has the kind and the name of a
    column of trials or of exposures.
    """

    columns: Mapping[str, Covariate]
    terms: tuple[tuple[str, ...], ...] = ()
    spread: tuple[str, ...] = ()
    size: tuple[str, str] | None = None

    @property
    def used(self) -> tuple[str, ...]:
        """The names of the columns that some term holds, and of the sizes."""
        terms = (*self.terms, self.size[1:] if self.size else ())
        return tuple(dict.fromkeys(name for term in terms for name in term))

    @property
    def sizes(self) -> Sizes | None:
        """Each row's trials or exposure, if it has them."""
        return self.size and Sizes(*self.size, self.columns[self.size[1]].values)

    @property
    def written(self) -> list[str]:
        """The terms as `given` takes them."""
        return [":".join(term) for term in self.terms]

    @property
    def phrase(self) -> str:
        """Finish a sentence about a model: "given wool and tension"."""
        crossed = [t for t in self.terms if not any(set(t) < set(other) for other in self.terms)]
        names = [" by ".join("the row number" if n == ROW else n for n in t) for t in crossed]
        if self.size:
            kind, name = self.size
            names.append(f"each row's {kind}" + f" ({name})" * (name.lower() != kind))
        each = f" (with a spread for each {formatting.listing(self.spread)})" * bool(self.spread)
        return f"given {formatting.listing(names, 6)}{each}"

    def take(self, indices: Ints) -> "Covariates":
        return replace(self, columns={k: v.take(indices) for k, v in self.columns.items()})

    def choosing(self, terms: Iterable[str], spread: Iterable[str] = ()) -> "Covariates":
        """Return the columns with these terms. A crossing, and a spread, bring their columns."""
        spread = tuple(dict.fromkeys(spread))
        chosen: dict[frozenset[str], tuple[str, ...]] = {}
        for term in (*terms, *spread):
            names = tuple(dict.fromkeys(split_term(term, self.columns)))
            for name in names:
                checks.choice("column in given", name, list(self.columns))
            for pick in range(1, 2 ** len(names)):
                part = tuple(name for i, name in enumerate(names) if pick >> i & 1)
                chosen.setdefault(frozenset(part), part)
        for name in spread:
            if name not in self.columns or not self.columns[name].levels:
                raise GofError(
                    f"The spread can differ between groups, but {shown(name)} is no column "
                    "of groups. If the spread grows with the level, try lognormal or gamma."
                )
        return replace(self, terms=tuple(sorted(chosen.values(), key=len)), spread=spread)

    def lacking(self) -> tuple[str, Ints] | None:
        """Return the first column in use that some rows lack, and those rows' indices."""
        gaps = ((name, np.flatnonzero(np.isnan(self.columns[name].values))) for name in self.used)
        return next(((name, indices) for name, indices in gaps if indices.size), None)


def split_term(term: str, names: Iterable[str]) -> list[str]:
    """Return the columns that a term crosses. A column's own name may hold a colon."""
    parts = [term] if term in names else [part.strip() for part in term.split(":")]
    if len(parts) > 4:
        raise GofError(f"Cross at most 4 columns; {shown(term)} has {len(parts)}.")
    return parts


def as_names(argument: str, given: Any) -> list[str]:
    """Return one name, several or None as a list."""
    names = [] if given is None else [given] if isinstance(given, str) else given
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise GofError(f"{argument} must be column names; got {shown(given)}.")
    return list(names)


def from_columns(given: Any, spread: Any, n: int) -> Covariates:
    """Check the `given` of `make_sample`. In a dict, "a:b" or "row" with None for its column."""
    if isinstance(given, pd.Series):
        given = {"x" if given.name is None else given.name: given}
    if not isinstance(given, pd.DataFrame | Mapping) or not len(given.keys()):
        raise GofError(
            f"given must be a DataFrame or a dict of columns; got {shown(given)}. For one "
            "column, write {'site': site}."
        )
    columns = {ROW: row_numbers(n)}
    for name, column in given.items():
        if column is not None:
            columns[str(name)] = found = Covariate.of(str(name), column)
            if len(found.values) != n:
                raise GofError(
                    f"There are {n:,} rows, but {shown(name)} has {len(found.values):,}. "
                    "Give one value for each."
                )
    for name in (spread := as_names("spread", spread)):
        # Only groups have a spread each, so whole numbers are their names.
        if name in columns and not (columns[name].levels or (columns[name].values % 1 > 0).any()):
            columns[name] = columns[name].as_groups()
    covariates = Covariates(columns).choosing(map(str, given.keys()), spread)
    if lacking := covariates.lacking():
        name, indices = lacking
        rows = formatting.listing([str(index + 1) for index in indices[:100]], _NAMED_ROWS)
        raise GofError(
            f"{len(indices):,} of {n:,} rows lack their {shown(name)}: {rows}. Leave them "
            "out, or fill them in."
        )
    return covariates.take(np.arange(n))


def row_numbers(n: int) -> Covariate:
    """Return the column that "row" stands for."""
    return Covariate(ROW, np.arange(1.0, n + 1))
