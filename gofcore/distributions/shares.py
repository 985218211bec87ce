"""The share of each label: equal, as stated, or by Benford's (1938) law of first digits."""

import json
import math
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from gofcore import checks
from gofcore.arrays import Floats
from gofcore.distributions.family import Family
from gofcore.errors import GofError
from gofcore.recording.labels import checked_count, label_of

STATED = "shares"
EXAMPLE = 'shares(red=3, "dark blue"=1)'
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ENTRY = re.compile(
    rf"""\s*("(?:[^"\\]|\\.)*"|'[^']*'|[^=,"']++)\s*=\s*({_NUMBER})(%|/[1-9]\d*)?\s*(?:,|$)""",
    re.ASCII,
)
# Published proportions are rounded, so their sum may miss 1 by this much.
_ROUNDING = 0.025


class Shares(Family):
    """The value i stands for the i-th label. The `weights` are in proportion to the shares."""

    parameters = ()
    discrete = is_closed = True
    use = "labels or their counts, such as colours or the faces of a die"

    def __init__(
        self, name: str, title: str, labels: Sequence[str] = (), weights: Sequence[float] = ()
    ) -> None:
        self.name, self.title = name, title
        self.labels, self.weights = tuple(labels), tuple(weights) or (1.0,) * len(labels)
        self.domain = 0.0, len(labels) - 1.0

    @cached_property
    def shares(self) -> Floats:
        if not self.labels:
            raise GofError(f"{self.name} takes its labels from data, so it can only test data.")
        return np.array(self.weights) / math.fsum(self.weights)

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        logs = np.log(np.pad(self.shares, 1))[self._place(x, len(self.labels))]
        return np.where(x == np.floor(x), logs, -np.inf) + np.zeros((len(theta), 1))

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        through = np.append(0, self.shares.cumsum())
        below = (through / through[-1])[self._place(x, len(self.labels) - 1)]
        below = below + np.zeros((len(theta), 1))
        return below, 1 - below

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self.shares.cumsum()[:-1].searchsorted(u) + np.zeros((len(theta), 1))

    @staticmethod
    def _place(x: Floats, last: int) -> Any:
        return np.floor(x).clip(-1, last).astype(np.int64) + 1

    def options(self) -> dict[str, Any]:
        pairs = zip(self.labels, self.weights, strict=True)
        return {quoted(label): weight for label, weight in pairs if self.name == STATED}

    def _identity(self) -> tuple[object, ...]:
        return self.name, self.labels, self.weights


EQUAL = Shares("equal_shares", "equal shares")
BENFORD = Shares(
    "benford", "Benford's law", list("123456789"), np.log10(1 + 1 / np.arange(1, 10)).tolist()
)
BENFORD.use = "the first digits of amounts that span several powers of ten, as in accounts"


def stated(pairs: Iterable[tuple[object, object]]) -> Shares:
    """Check labels with their proportions, percentages or ratios."""
    weights: dict[str, float] = {}
    for key, weight in pairs:
        if (label := label_of(key)) in weights:
            raise GofError(f"The label {checks.shown(label)} has two shares. Keep one of them.")
        weights[label] = checks.number(f"The share of {checks.shown(label)}", weight, 0, 1e100)
    if sum(weight > 0 for weight in weights.values()) < 2:
        raise GofError(f"Give at least two labels a share above 0, as in {EXAMPLE}.")
    total = math.fsum(weights.values())
    if max(weights.values()) < 1 and abs(total - 1) > _ROUNDING:
        raise GofError(
            f"The proportions add up to {total:.4g}, and not to 1. Add the label that is missing, "
            "correct them, or give ratios such as 3 to 1."
        )
    labels = checked_count(tuple(weights), STATED)
    return Shares(STATED, "stated shares", labels, list(weights.values()))


def named(text: str) -> Shares | None:
    """Return the shares that a model string names; None for the string of any other model."""
    name, _, rest = (part.strip() for part in text.partition("("))
    if name.lower() != STATED:
        return None if rest else {each.name: each for each in (EQUAL, BENFORD)}.get(name.lower())
    pairs, at, rest = [], 0, rest.removesuffix(")").strip()
    while at < len(rest) and (entry := _ENTRY.match(rest, at)):
        label, number, over = entry.groups("")
        weight = float(number) / float({"": "1", "%": "100"}.get(over, over[1:]))
        pairs.append((_unquoted(label), weight))
        at = entry.end()
    if at < len(rest):
        raise GofError(
            f"Cannot read the shares from {checks.shown(rest[at:])} on. Write {EXAMPLE}."
        )
    return stated(pairs)


def quoted(label: str) -> str:
    """Write a label as a model string has it."""
    return label if re.fullmatch(r"[\w.+-]+", label) else json.dumps(label, ensure_ascii=False)


def _unquoted(label: str) -> str:
    try:
        return str(json.loads(label)) if label[0] == '"' else label.strip("'")
    except ValueError:
        return label[1:-1]
