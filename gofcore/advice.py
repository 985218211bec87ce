"""A message that knows its ways out.

A remedy is data. Python shows it as keywords, the command line as flags and a page as a button, so
no sentence holds any of those spellings.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Remedy:
    """One way out of a warning, a refusal or a question.

    Attributes
    ----------
    label : str
        What it does, in plain words.
    options : dict
        The keywords that do it: those of `read_sample`, or of the analysis. Each replaces the
        keyword of that name, so a filter includes the conditions that were in force. ``...``
        stands for a number that only the user knows.
    """

    label: str
    options: Mapping[str, Any]

    @property
    def keywords(self) -> dict[str, Any]:
        """The options, without the page of the dashboard that they may name."""
        return {name: value for name, value in self.options.items() if name != "page"}


Remedies: TypeAlias = Mapping[str, Mapping[str, Any]] | Sequence[Remedy]
"""Remedies, or the options of each by its label.

Beside the keywords, the options may name a `page` of the dashboard, which a button then opens.
"""
OTHER_FAMILIES = Remedy("Compare other families", {"page": "compare"})


class Advice(str):
    """A message like any other, which also has `remedies`."""

    remedies: tuple[Remedy, ...]

    def __new__(cls, text: str, remedies: Remedies = ()) -> "Advice":
        advice = super().__new__(cls, text)
        if isinstance(remedies, Mapping):
            remedies = [Remedy(*each) for each in remedies.items()]
        advice.remedies = tuple(remedies)
        return advice

    def __str__(self) -> str:
        return self


def remedies_of(message: object) -> tuple[Remedy, ...]:
    """Return the ways out of a warning or an error; most have none."""
    return getattr(message, "remedies", ())


def or_else(message: str, *remedies: Remedy) -> Advice:
    """Give a message these ways out, unless it has its own."""
    return Advice(message, remedies_of(message) or remedies)


def joined(*messages: str | None, between: str = " ") -> Advice:
    """Join messages, and keep the remedies of them all."""
    remedies = {remedy.label: remedy for each in messages for remedy in remedies_of(each)}
    return Advice(between.join(filter(None, messages)), list(remedies.values()))


def as_keywords(keywords: Mapping[str, Any]) -> str:
    """Write options as the arguments of a call."""
    return ", ".join(f"{name}={_literal(value)}" for name, value in keywords.items())


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(_literal, value))}{',' * (len(value) == 1)})"
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else f"float('{value}')"
    return "..." if value is ... else repr(value)


Spelling: TypeAlias = Callable[[Mapping[str, Any]], str]
"""How an interface writes a remedy's keywords; as nothing, if it cannot apply them."""
_spelling: ContextVar[Spelling] = ContextVar("spelling", default=as_keywords)


@contextmanager
def spelling(spell: Spelling) -> Iterator[None]:
    """Have whatever is printed during the block write its remedies this way."""
    token = _spelling.set(spell)
    try:
        yield
    finally:
        _spelling.reset(token)


def spelt(message: str) -> str:
    """Return a message, with a line for each remedy: its keywords, or a command's flags."""
    spell = _spelling.get()
    ways = {each.label: spell(each.keywords) for each in remedies_of(message) if each.keywords}
    return "\n".join([message, *(f"  {label}: {way}" for label, way in ways.items() if way)])
