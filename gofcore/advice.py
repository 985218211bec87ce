"""A message that knows its ways out.

A remedy is data. Python shows it as keywords, the command line as flags and a page as a button, so
no sentence holds any of those spellings.
"""

from collections.abc import Mapping, Sequence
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
        The keywords that do it: those of `read_sample`, or of the analysis.
    """

    label: str
    options: Mapping[str, Any]


Remedies: TypeAlias = Mapping[str, Mapping[str, Any]] | Sequence[Remedy]
"""Remedies, or the options of each by its label.

The options are those of `read_sample` and of the analyses; `also_given`, for one more term;
`also_where`, for more conditions, in which None names the column under analysis; or a `page` to go
to, with `controls` to set there.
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


def trying(text: str, *models: str) -> str:
    """Return a message with a remedy for each model to try."""
    return Advice(text, {f"Try {name.replace('_', ' ')}": {"model": name} for name in models})


def in_python(message: str) -> str:
    """Return a message, followed by the keywords of each remedy that has any."""
    lines = [
        f"  {remedy.label}: {', '.join(f'{k}={v!r}' for k, v in remedy.options.items())}"
        for remedy in remedies_of(message)
        if "page" not in remedy.options
    ]
    return "\n".join([message, *lines])
