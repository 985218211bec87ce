"""Whether a column of text holds times, and of which kind."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal, TypeAlias

from gofcore.io.times import forms
from gofcore.io.values import spelling
from gofcore.io.values.spelling import Kind

TimeStyle: TypeAlias = Literal["instant", "daytime", "length", "clock", "pair"]
"""A "daytime" has am or pm. The last three are those of `forms.Length`."""


def style_of(shapes: Iterable[tuple[str, int]]) -> TimeStyle | None:
    """Judge a column by how often each shape of cell occurs in it."""
    votes: Counter[str] = Counter()
    for shape, count in shapes:
        form, kind = forms.judge(shape), spelling.judge(shape).kind
        if isinstance(form, forms.Moment):
            votes["instant" if "year" in form.spans else "daytime"] += count
        elif form is not None:
            votes["length" if form.sign < 0 and form.style != "number" else form.style] += count
        elif kind in (Kind.NUMBER, Kind.TEXT):
            votes["number" if kind == Kind.NUMBER else "text"] += count
    if 2 * votes["instant"] > votes.total():
        return "instant"
    if 2 * (votes["text"] + votes["instant"]) >= votes.total():
        return None
    styles: tuple[TimeStyle, ...] = ("daytime", "length", "clock", "pair")
    return next((style for style in styles if votes[style]), None)
