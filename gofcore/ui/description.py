"""One frozen description of an analysis: the data, how they are read, the model and the settings.

Each data source owns one (`gofcore.ui.sources`). Pages read it through `gofcore.ui.state`, and it
is written as an address and as a saved analysis. None is "not set", which differs from a default.
"""

import json
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from gofcore import checks, limits, specs
from gofcore.distributions import shares
from gofcore.distributions.family import Family
from gofcore.distributions.parsing import as_model
from gofcore.errors import GofError
from gofcore.reading.conditions import conditions, listed
from gofcore.reading.options import OPTIONS
from gofcore.reading.saved import Saved
from gofcore.recording.observed import DEPENDENCES

Kind = Literal["demo", "upload", "paste", "lesson"]
Slot = tuple[str, str]
"""A page's address, and the name of one of its settings."""

DEFAULTS: dict[str, Any] = {"alpha": 0.05, "seed": 0, "dependence": "auto"}
ALPHA_RANGE = (0.001, 0.5)
# Lower than Python's limit, since one link should not be able to occupy a shared server for hours.
REPLICATES_RANGE = (limits.MIN_REPLICATES, 199_999)

#: The pages' settings that would mean something else for another column, or on another scale.
OF_THE_VALUES = {
    "almost-fit": ("epsilon", "p"),
    "identity": ("probabilities", "jitter", "sd"),
    "threshold": ("tail", "over"),
    "two-samples": ("epsilon", "p"),
    "use-fit": ("x", "lower", "upper", "over"),
}
#: A change of one of these settings changes the unit of the other, which is therefore dropped.
_SETS_THE_UNIT_OF = {(page, "p"): (page, "epsilon") for page in ("almost-fit", "two-samples")}
_RESCALING = ("log", "differences", "gaps", "durations", "unit_column", "sheet", "decimal")


class Written(str):
    """A page's setting as an address or a saved file gave it, which has yet to be checked."""


def written(value: object) -> str:
    """A value as the address spells it. Several are joined by a vertical bar."""
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, list | tuple):
        return "|".join(map(written, value))
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class DataFile:
    """A file's name and bytes."""

    kind: Kind
    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class Description:
    """An analysis. Every change makes a new one."""

    file: DataFile
    column: str | None = None
    #: Further columns, whose values are pooled with those of `column`.
    pooled: tuple[str, ...] = ()
    #: A column, and the value in it that picks the rows.
    group: tuple[str, str] | None = None
    #: The other keywords of `read_sample`. Wrong ones stay, so that the Data page can undo them.
    reading: Mapping[str, Any] = field(default_factory=dict)
    dependence: str | None = None
    model: str | None = None
    alpha: float | None = None
    resolution: float | None = None
    seed: int | None = None
    replicates: int | None = None
    pages: Mapping[Slot, Any] = field(default_factory=dict)
    #: A second file, with which Two samples compares the first.
    reference: DataFile | None = None
    #: The analysis as it was when each other column was left.
    other_columns: Mapping[str, "Description"] = field(default_factory=dict)
    #: For a role and a column that has lost it, the coding that the visitor had given.
    codings: Mapping[tuple[str, str], Any] = field(default_factory=dict)

    @property
    def files(self) -> list[DataFile]:
        """The data, and any reference."""
        return [self.file, *filter(None, [self.reference])]

    def for_file(self, file: DataFile) -> "Description":
        """Start on other data, with only the settings that say nothing about any data."""
        return Description(file, alpha=self.alpha, seed=self.seed, replicates=self.replicates)

    def with_reading(self, reading: Mapping[str, Any]) -> "Description":
        """Replace the keywords of `read_sample`; those that are None are left to the reader."""
        new = json.loads(json.dumps({k: v for k, v in reading.items() if v is not None}))
        is_rescaled = any((new.get(k) or None) != (self.reading.get(k) or None) for k in _RESCALING)
        return replace(self, reading=new, pages=self._pages(False) if is_rescaled else self.pages)

    def with_setting(self, slot: Slot, value: Any) -> "Description":
        """Change a page's setting; None returns it to its default."""
        is_new = written(value) != written(self.pages.get(slot))
        dropped = slot, _SETS_THE_UNIT_OF.get(slot) if is_new else None
        pages = {each: kept for each, kept in self.pages.items() if each not in dropped}
        return replace(self, pages=pages if value is None else {**pages, slot: value})

    def for_column(
        self, column: str | None, leaving: str | None, *, is_term: bool
    ) -> "Description":
        """Turn to another column. What was set for the one that is left waits for its return."""
        others = dict(self.other_columns)
        if leaving is not None:
            others[leaving] = replace(self, other_columns={}, reference=None)
        earlier = others.pop(column or "", Description(self.file))
        kept = self._options("table", "rows", *([] if is_term else ["terms"]))
        if kept.get("counts") == column:
            kept.pop("counts", None)
        # The terms in force go along. If there are none, the column gets back those that it had.
        reading = earlier._options("column", *([] if kept.get("given") else ["terms"])) | kept
        scale = earlier.with_reading(reading)
        return replace(
            self,
            column=column,
            pooled=(),
            reading=reading,
            resolution=earlier.resolution,
            pages=self._pages(False) | scale._pages(True),
            other_columns=others,
        )

    def address(self) -> dict[str, str]:
        """The settings that all pages share, as an address spells them; none at its default."""
        group, rows = self.group or (None, None)
        compact: dict[str, Any] = {"separators": (",", ":"), "sort_keys": True}
        values = {
            "column": self.column,
            "pooled": json.dumps(self.pooled, **compact) if self.pooled else None,
            "group": group,
            "rows": rows or None,
            "reading": json.dumps(self.reading, **compact) if self.reading else None,
            **{name: getattr(self, name) for name in ANALYSIS},
        }
        return {k: written(v) for k, v in values.items() if v not in (None, DEFAULTS.get(k))}

    def with_address(self, texts: Mapping[str, str]) -> tuple["Description", list[str]]:
        """Take up what `address` writes. Return the names of what was not valid as well."""
        values, refused = {}, []
        for name in filter(texts.__contains__, _PARSERS):
            try:
                values[name] = _PARSERS[name](texts[name])
            except (ValueError, OverflowError, RecursionError):
                refused.append(name)
        if "group" in texts:
            values["group"] = texts["group"], texts.get("rows", "")
        return replace(self, **values), refused

    def saved(self, reading: dict[str, Any], model: str) -> Saved:
        """The analysis for a file, given the keywords and the model that it comes to."""
        analysis = {name: getattr(self, name) for name in ANALYSIS}
        usual = DEFAULTS | {"model": model, "resolution": "auto", "replicates": None}
        pages: dict[str, dict[str, str]] = {}
        for (page, name), value in self.pages.items():
            pages.setdefault(page, {})[name] = written(value)
        if self.group is not None:
            # The filter holds the group too, for the commands and for `read_sample`.
            pages.setdefault("data", {}).update(group=self.group[0], rows=self.group[1])
        analysis = {k: usual[k] if v is None else v for k, v in analysis.items()}
        second = (self.reference.name, self.reference.content) if self.reference else None
        return Saved(self.file.name, self.file.content, reading, analysis, pages, second)

    @classmethod
    def of_saved(cls, kind: Kind, saved: Saved) -> tuple["Description", list[str]]:
        """Open a saved analysis, whose settings are checked as those of an address are."""
        reading = dict(saved.reading)
        pages = {(p, k): Written(v) for p, texts in saved.pages.items() for k, v in texts.items()}
        column, *pooled = listed(reading.pop("column", None)) or [None]
        group = pages.pop(("data", "group"), None), pages.pop(("data", "rows"), "")
        shared = {"column": column, "pooled": json.dumps(pooled), **saved.analysis}
        if isinstance(where := reading.get("where"), list) and where[-1:] == [_filter(group)]:
            reading["where"] = where[:-1] or None
            shared |= {"group": group[0], "rows": group[1]}
        shared["reading"] = json.dumps({k: v for k, v in reading.items() if v is not None})
        texts = {name: written(value) for name, value in shared.items() if value is not None}
        file = DataFile(kind, saved.name, saved.content)
        second = saved.reference and DataFile(kind, *saved.reference)
        return cls(file, pages=pages, reference=second).with_address(texts)

    def keywords(self, column: str | None, usual: Mapping[str, Any]) -> dict[str, Any]:
        """All keywords of `read_sample`, given the column in use and a demo's own keywords."""
        options = {"column": [column, *self.pooled] if self.pooled else column}
        keywords: dict[str, Any] = {**options, **usual, **self.reading}
        if self.group is not None:
            keywords["where"] = [*conditions(keywords.get("where")), tuple(_filter(self.group))]
        return keywords

    def _options(self, *scopes: str) -> dict[str, Any]:
        return {k: v for k, v in self.reading.items() if OPTIONS[k].scope in scopes}

    def _pages(self, of_the_values: bool) -> dict[Slot, Any]:
        return {
            (page, name): value
            for (page, name), value in self.pages.items()
            if (name in OF_THE_VALUES.get(page, ())) == of_the_values
        }


def split_model(model: str) -> tuple[Family, dict[str, float]]:
    """A model's family and the values typed for its parameters, even if those are not valid."""
    if of_labels := shares.named(model):
        return of_labels, {}
    name, given = specs.parse(model, "normal(mean=0)")
    options = {key: given.pop(key) for key in as_model(name).family.options() if key in given}
    family = as_model(specs.write(name, options)).family
    names = {parameter.name for parameter in family.parameters}
    fixed = {key: x for key, x in given.items() if isinstance(x, float) and np.isfinite(x)}
    if fixed != given or not fixed.keys() <= names:
        raise GofError(f"Cannot read the parameters of {checks.shown(model)}.")
    return family, fixed


def _filter(group: tuple[str | None, str]) -> list[str | None]:
    return [group[0], "==", group[1]]


def _model(text: str) -> str:
    split_model(text)
    return text


def _pooled(text: str) -> tuple[str, ...]:
    names = json.loads(text)
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise ValueError(text)
    return tuple(names)


def _reading(text: str) -> dict[str, Any]:
    options = json.loads(text)
    if not isinstance(options, dict) or not options.keys() <= OPTIONS.keys() - {"column"}:
        raise ValueError(text)
    return options


def _resolution(text: str) -> float | None:
    return None if text == "auto" else checks.number("step", float(text), 0, sys.float_info.max)


_PARSERS: dict[str, Callable[[str], Any]] = {
    "column": str,
    "pooled": _pooled,
    "reading": _reading,
    "model": _model,
    "alpha": lambda text: checks.number("alpha", float(text), *ALPHA_RANGE),
    "resolution": _resolution,
    "seed": lambda text: checks.whole("seed", int(text), 0, limits.MAX_SEED),
    "replicates": lambda text: checks.whole("replicates", int(text), *REPLICATES_RANGE),
    "dependence": lambda text: checks.choice("dependence", text, DEPENDENCES),
}
#: The fields that are keywords of the analyses.
ANALYSIS = ("model", "alpha", "resolution", "seed", "replicates", "dependence")
#: The names in an address that are not those of a page's own settings.
SHARED = ("demo", "group", "rows", *_PARSERS)
