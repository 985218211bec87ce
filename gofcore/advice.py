"""A warning or a refusal that knows its ways out, so that a page can offer each as a button."""

from collections.abc import Mapping
from typing import Any, TypeAlias

Remedies: TypeAlias = Mapping[str, Mapping[str, Any]]
"""The keywords for each way out, by the words on its button.

They are those of `read_sample`; `model`, `resolution`, `replicates` and `dependence`; `also_given`,
for one more term; `also_where`, for more conditions, in which None names the column under analysis;
or a `page` to go to, with `controls` to set there.
"""
OTHER_FAMILIES: Remedies = {"Compare other families": {"page": "compare"}}


class Advice(str):
    """A message like any other, which also has `remedies`."""

    remedies: Remedies

    def __new__(cls, text: str, remedies: Remedies | None = None) -> "Advice":
        advice = super().__new__(cls, text)
        advice.remedies = remedies or {}
        return advice

    def __str__(self) -> str:
        # An error that is kept by its message keeps its remedies too.
        return self


def remedies_of(message: object) -> Remedies:
    """Return the ways out of a warning or an error; most have none."""
    text = str(message)
    return text.remedies if isinstance(text, Advice) else {}


def or_else(message: str, remedies: Remedies) -> Advice:
    """Give a message these ways out, unless it has its own."""
    return Advice(message, remedies_of(message) or remedies)


def trying(text: str, *models: str) -> str:
    """Return a message that names models to try, with a button for each."""
    return Advice(text, {f"Try {name.replace('_', ' ')}": {"model": name} for name in models})
