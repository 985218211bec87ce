"""Roles as the user asks for them, and as they are given out."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal, NamedTuple, TypeAlias

from gofcore.advice import Advice

Choice: TypeAlias = str | Literal[False] | None
"""A column's name; False for no column; None to have it detected."""


class Role(StrEnum):
    """What a column is for."""

    VALUE = "value"
    COUNT = "count"
    CLASS = "class"
    STATUS = "status"
    QUALIFIER = "qualifier"
    LIMIT = "limit"
    GROUP = "group"
    TIME = "time"
    DURATION = "duration"
    IDENTIFIER = "identifier"
    LABEL = "label"
    SHARE = "expected share"
    TRIALS = "trials"
    EXPOSURE = "exposure"


class Doubt(NamedTuple):
    """A question about roles. It lapses if the rows in use all have one code in `marks`."""

    advice: Advice
    marks: str | None = None


@dataclass(frozen=True)
class Asked:
    """The roles that the user gave out, by the keywords of `read_sample`."""

    counts: Choice = None
    event: Choice = None
    qualifier: Choice = None
    lower: Choice = None
    upper: Choice = None
    detection_limit: Choice = None
    cap: Choice = None
    floor: Choice = None
    truncated: tuple[str, ...] | None = None
    """The columns that hold the truncation, which may be none."""
    gaps: bool | None = None
    durations: str | None = None
    cumulative: bool | None = None
    are_shares: bool = False
    given: tuple[str, ...] = ()
    """The columns that some term of the model holds."""
    labels: bool | None = None
    trials: Choice = None
    exposure: Choice = None

    @property
    def taken(self) -> set[str]:
        """The columns that cannot hold the values."""
        beside = (self.counts, self.event, self.qualifier, self.detection_limit, *self.given)
        limits = (self.cap, self.floor, *(self.truncated or ()))
        return {name for name in (*beside, *limits, self.trials, self.exposure) if name}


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
    doubts: tuple[Doubt, ...] = ()
    """What must be asked before these roles give a sample."""
    labels: bool = False
    stated: str | None = None
    """The column with the expected share of each label."""
    trials: str | None = None
    exposure: str | None = None

    def doubting(self, advice: Advice, marks: str | None = None) -> "Roles":
        """Return the roles with this question too."""
        return replace(self, doubts=(*self.doubts, Doubt(advice, marks)))

    @property
    def beside(self) -> dict[str, Role]:
        """The role of each column that serves the value."""
        pairs = (
            (self.counts, Role.COUNT),
            (self.event, Role.STATUS),
            (self.qualifier, Role.QUALIFIER),
            (self.lower, Role.LIMIT),
            (self.upper, Role.LIMIT),
            (self.detection_limit, Role.LIMIT),
            (self.cap, Role.LIMIT),
            (self.floor, Role.LIMIT),
            (self.clock, Role.TIME),
            (self.stated, Role.SHARE),
            (self.trials, Role.TRIALS),
            (self.exposure, Role.EXPOSURE),
            *((name, Role.COUNT) for name in self.rivals),
        )
        return {name: role for name, role in pairs if name and name != self.value}
