"""What every result can do: say what it found, as a sentence, a table, JSON or a figure."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from html import escape
from importlib import import_module
from operator import attrgetter
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, cast

import numpy as np
import pandas as pd

from gofcore import formatting
from gofcore.advice import spelt
from gofcore.printing import printable

if TYPE_CHECKING:
    from plotly.graph_objects import Figure as Figure
else:
    Figure = "Figure"  # For annotations, so that `import gofcore` does not load plotly.

JSON_FORMAT = 1
T = TypeVar("T")


class Forwarded(Generic[T]):
    """A member that is read from a part: ``n = Forwarded[int]("fit.observed")``."""

    def __init__(self, part: str) -> None:
        self.part = part

    def __set_name__(self, owner: type, name: str) -> None:
        self.read = attrgetter(f"{self.part}.{name}")

    def __get__(self, result: object, owner: type) -> T:
        return cast(T, self if result is None else self.read(result))


class Result(ABC):
    """Base of the results. Subclasses are ``@dataclass(frozen=True, repr=False, eq=False)``.

    Each also has `notes`, on what was assumed; `warnings`, on what may mislead; and `dependence`,
    which says whether the rows were taken as "independent" or "serial".
    """

    _prints_notes: ClassVar[bool] = False

    @abstractmethod
    def sentence(self) -> str:
        """Say in plain words what was found."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return the result's numbers as a table."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of JSON."""

    def plot(self) -> Figure:
        """Return the result's picture, as a plotly figure."""
        return self._draw()

    def _draw(self, *options: Any) -> Figure:
        """Import gofcore.plots only now, so that `import gofcore` does not load plotly."""
        return import_module("gofcore.plots.views").draw(self, *options)

    def _members(self, *names: str, **more: Any) -> dict[str, Any]:
        """Return `more`, these members, and the notes and warnings, in the types of JSON."""
        return plain(more | {name: getattr(self, name) for name in (*names, "notes", "warnings")})

    def _headline(self) -> str:
        """Return the lines to print over the table."""
        return self.sentence()

    def _display(self) -> pd.DataFrame:
        """Return the table to print, if it differs from `to_frame`."""
        return self.to_frame()

    def _remarks(self) -> list[str]:
        """Return the lines to print under the table."""
        notes = getattr(self, "notes", ()) if self._prints_notes else ()
        return labelled(getattr(self, "warnings", ()), notes)

    def _table_options(self) -> dict[str, Any]:
        return {"index": False, "na_rep": "", "float_format": lambda v: formatting.number(v, 4)}

    def _text(self, headline: str) -> str:
        table = self._display().to_string(**self._table_options())
        return "\n\n".join(filter(None, [headline, table, "\n".join(self._remarks())]))

    def __repr__(self) -> str:
        return printable(self._text(spelt(self._headline())))

    def _repr_html_(self) -> str:
        def paragraphs(lines: list[str]) -> str:
            # The class keeps a notebook from reading a dollar sign as the start of a formula.
            return "".join(f'<p class="tex2jax_ignore">{escape(line)}</p>' for line in lines)

        table = self._display().to_html(border=0, **self._table_options())
        return (
            paragraphs(spelt(self._headline()).splitlines()) + table + paragraphs(self._remarks())
        )


def labelled(warnings: Iterable[str], notes: Iterable[str] = ()) -> list[str]:
    """Return a line to print for each warning and note, with its remedies."""
    return [
        *(f"Warning: {spelt(each)}" for each in dict.fromkeys(warnings)),
        *(f"Note: {spelt(each)}" for each in dict.fromkeys(notes)),
    ]


def plain(value: Any) -> Any:
    """Convert to the types of strict JSON, in which a number that is not finite is None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
