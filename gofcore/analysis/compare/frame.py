"""The DataFrame that `compare` returns, which also carries the recommendation and the figures."""

from __future__ import annotations

from copy import deepcopy
from typing import Any, ClassVar

import pandas as pd
from pandas.plotting import PlotAccessor

from gofcore.analysis.compare.standings import Standings
from gofcore.analysis.fit.result import Fit


class _Plots(PlotAccessor):  # type: ignore[misc]
    """Draws the comparison with plotly, and leaves any other request to pandas."""

    def __call__(self, *args: Any, **options: Any) -> Any:
        for_pandas = options.keys() - {"view", "models"} or (
            args and isinstance(args[0], str) and args[0] in self._parent.columns
        )
        draw = super().__call__ if for_pandas else self._parent.standings.plot
        return draw(*args, **options)


class Comparison(pd.DataFrame):  # type: ignore[misc]
    """A row for each model, by BIC. Whatever is made from it is a plain DataFrame.

    ``plot(view, models)`` returns a plotly figure: the view is "density", "qq", "tail" or
    "distance". ``to_dict()`` is pandas' own, and ``standings.to_dict()`` is what
    ``gofcore compare --json`` prints.
    """

    _metadata: ClassVar[list[str]] = ["standings"]
    standings: Standings

    @classmethod
    def of(cls, standings: Standings) -> Comparison:
        frame = cls(standings.to_frame())
        frame.standings = standings
        return frame

    @property
    def recommended(self) -> str | None:
        """The string of the recommended model; None if none is adequate."""
        chosen = self.standings.recommended
        return None if chosen is None else chosen.name

    @property
    def shortlist(self) -> list[str]:
        """The models that the data cannot tell apart, the recommended one first, for `use_fit`.

        It is empty if the tests rule out every model and none is close.
        """
        return [each.name for each in self.standings.shortlist]

    @property
    def recommendation(self) -> str:
        """The shortlist and the choice in words, with how far the tails disagree."""
        return self.standings.sentence()

    @property
    def left_out(self) -> dict[str, str]:
        """The reason for each model that has no row."""
        return self.standings.left_out

    @property
    def fits(self) -> dict[str, Fit]:
        """Each row's fit, by the model's string."""
        return {candidate.name: candidate.fit for candidate in self.standings.candidates}

    @property
    def notes(self) -> tuple[str, ...]:
        return self.standings.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.standings.warnings

    @property
    def dependence(self) -> str:
        """How the rows were taken: as "independent" or "serial"."""
        return self.standings.dependence

    @property
    def seed(self) -> int:
        return self.standings.seed

    def sentence(self) -> str:
        """The same as `recommendation`."""
        return self.recommendation

    def to_frame(self) -> pd.DataFrame:
        """Return the table as a plain DataFrame."""
        return pd.DataFrame(self, copy=True)

    @property
    def plot(self) -> _Plots:
        return _Plots(self)

    def __copy__(self) -> Comparison:
        return self.__deepcopy__({id(self.standings): self.standings})

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Comparison:
        frame = Comparison(self.to_frame())
        frame.standings = deepcopy(self.standings, memo)
        return frame

    def _is_unchanged(self) -> bool:
        return hasattr(self, "standings") and self.equals(self.standings.to_frame())

    def __repr__(self) -> str:
        return repr(self.standings) if self._is_unchanged() else super().__repr__()

    def _repr_html_(self) -> str | None:
        return self.standings._repr_html_() if self._is_unchanged() else super()._repr_html_()
