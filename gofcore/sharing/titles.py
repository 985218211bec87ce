"""Python and the command line name models as they are typed. Pages and reports use their titles."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress

from gofcore.advice import Advice, remedies_of
from gofcore.analysis.compare import advice
from gofcore.analysis.compare.ranking import Ranking
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.errors import GofError


class Titles:
    """Rewrites the strings of some models, wherever they stand in a text."""

    def __init__(self, models: Iterable[Model]) -> None:
        self._titles = {str(model): model.title for model in models}
        names = "|".join(map(re.escape, sorted(self._titles, key=len, reverse=True)))
        self._pattern = re.compile(rf"(?<![\w.'-])({names or '(?!)'})(?![\w(])")

    def __call__(self, text: str) -> str:
        return Advice(
            self._pattern.sub(lambda name: self._titles[name[0]], text), remedies_of(text)
        )


def omissions(left_out: Mapping[str, str]) -> list[str]:
    """Say which models a comparison left out, and why."""
    models = []
    for name in left_out:
        with suppress(GofError):
            models.append(as_model(name))
    omitted = [(each, left_out[str(each)]) for each in models]
    return advice.omissions(Ranking(None, 0, 0, 0, omitted=tuple(omitted)))  # type: ignore[arg-type]
