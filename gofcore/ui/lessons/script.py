"""What a lesson is made of: steps, each with one claim, one picture and one question."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gofcore.arrays import Floats
from gofcore.ui.lessons.stage import Stage


@dataclass(frozen=True, eq=False)
class Takeaway:
    """The sample behind a figure, with the model and the page to analyse it with.

    Of a table, `name` is the column to analyse, and `reading` gives the roles of the others.
    """

    values: Floats | pd.DataFrame
    name: str
    model: str
    page: str = "overview"
    reading: dict[str, Any] | None = None


@dataclass(frozen=True)
class Step:
    """`draw` makes the controls and the figure. The `claim` is plain; the rest is Markdown."""

    title: str
    draw: Callable[[Stage], Takeaway]
    claim: str
    prose: str
    question: str
    answer: str


@dataclass(frozen=True)
class Lesson:
    """A title, and the steps by their names in the address."""

    title: str
    steps: dict[str, Step]
