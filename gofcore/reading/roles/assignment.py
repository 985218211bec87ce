"""Roles as the user asks for them, and as they are given out."""

from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from gofcore.advice import Advice
from gofcore.reading.conditions import Condition

Choice: TypeAlias = str | Literal[False] | None
"""A column's name; False for no column; None to have it detected."""
End: TypeAlias = str | float | None
"""A limit: the name of its column, one number for all rows, or none."""


@dataclass(frozen=True)
class Asked:
    """The options that give out roles, with each column by its exact name."""

    stated: frozenset[str] = frozenset()
    """The names of all options that are set, be it to False."""
    counts: Choice = None
    event: Choice = None
    qualifier: Choice = None
    lower: Choice = None
    upper: Choice = None
    trials: Choice = None
    exposure: Choice = None
    detection_limit: End = None
    cap: End = None
    floor: End = None
    truncated: tuple[End, End] = (None, None)
    seen: Condition | None = field(default=None, hash=False)
    """The condition that the rows with an event meet."""
    below: Condition | None = field(default=None, hash=False)
    """The condition that the rows below their number meet."""
    given: tuple[str, ...] = ()
    """The columns that some of the `terms` hold."""
    terms: tuple[str, ...] = ()
    spread: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    gaps: bool | None = None
    dates: str | None = None
    durations: str | None = None
    cumulative: bool | None = None
    sample_size: int | None = None
    labels: bool | None = None

    @property
    def taken(self) -> set[str]:
        """The columns that cannot hold the values."""
        beside = (self.counts, self.event, self.qualifier, self.trials, self.exposure, *self.given)
        limits = (self.detection_limit, self.cap, self.floor, *self.truncated)
        return {name for name in (*beside, *limits) if isinstance(name, str)}


@dataclass(frozen=True)
class Roles:
    """The columns that make one sample. Just one of `lower` and `upper` means edges of classes."""

    value: str
    counts: str | None = None
    event: str | None = None
    qualifier: str | None = None
    lower: str | None = None
    upper: str | None = None
    detection_limit: str | None = None
    cap: str | None = None
    floor: str | None = None
    gaps: bool = False
    """True if `value` holds the times of events, whose gaps make the sample."""
    clock: str | None = None
    """The times of day, if `value` holds only the dates."""
    rivals: tuple[str, ...] = ()
    """The columns that could each hold the counts, if there are several."""
    doubts: tuple[tuple[Advice, str | None], ...] = ()
    """What must be asked first. A doubt about a column of codes lapses if only one is in use."""
    labels: bool = False
    stated: str | None = None
    """The column with the expected share of each label."""
    trials: str | None = None
    exposure: str | None = None

    def doubting(self, advice: Advice, marks: str | None = None) -> "Roles":
        """Return the roles with this question too."""
        return replace(self, doubts=(*self.doubts, (advice, marks)))

    @property
    def beside(self) -> set[str]:
        """The columns that serve the value."""
        limits = (self.lower, self.upper, self.detection_limit, self.cap, self.floor)
        sizes = (self.counts, *self.rivals, self.stated, self.trials, self.exposure)
        serving = (self.event, self.qualifier, self.clock, *limits, *sizes)
        return {name for name in serving if name and name != self.value}
