"""What each given column does, in plain words: "design = B lasts 45% as long as design = A"."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from gofcore import formatting
from gofcore.analysis.file_units import is_logged
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.use_fit.ensemble import Ensemble, limited
from gofcore.recording.given.covariates import ROW
from gofcore.recording.observed import Observed
from gofcore.results import plain

_LIFE = re.compile(r"life|surviv|fail|(?<![a-z])(hours|cycles)(?![a-z])", re.IGNORECASE)


def is_life(observed: Observed) -> bool:
    """Say whether the values are lifetimes: some are still running, or their name says so."""
    known = observed.recorded.known
    is_running = known.side == 1 and np.isinf(known.high).any() and known.values.min() > 0
    return bool(is_running or _LIFE.search(f"{observed.name} {observed.unit}"))


@dataclass(frozen=True)
class Wording:
    """A coefficient, in its `column` of the parameters, as a ratio or a difference.

    Its sentence is `subject`, the size, and `ending`. `style` is "life", "ratio" or "difference".
    """

    column: int
    subject: str
    ending: str
    style: str
    unit: str

    def size(self, coefficient: Any) -> Any:
        with np.errstate(over="ignore"):
            return coefficient if self.style == "difference" else np.exp(coefficient)

    def phrase(self, size: float, limits: Sequence[float] = ()) -> tuple[str, str]:
        """Return the words for an effect of this size, and those for its limits."""
        values = [size, *limits]
        if self.style == "difference":
            sign = math.copysign(1, size)
            own, *ends = map(formatting.number, [abs(size), *sorted(sign * x for x in limits)])
            words = f"{formatting.amount(own, self.unit)} {'higher' if sign > 0 else 'lower'} than"
        else:
            # Near 1, the digits that matter are those of the change.
            digits = int(np.clip(1 - math.log10(abs(size - 1) + 1e-12), 2, 9)) + (size > 1)
            write = formatting.percent if size < 1 else formatting.number
            own, *ends = (write(each, digits) for each in values)
            alike = "as long as" if self.style == "life" else "as large as"
            words = f"{own}{' times' * (size >= 1)} {alike}"
        return f"{self.subject} {words} {self.ending}", " to ".join(ends)


def wordings(fit: Fit) -> Iterator[tuple[str, Wording]]:
    """Yield the name of each effect among the fit's parameters, with its words."""
    if (found := fit.conditional) is None:
        return
    family, columns, logged = found.family, found.given.columns, is_logged(fit.observed)
    for number, each in enumerate(family.varying):
        moved = family.parameters[each.index].name
        is_ratio = family.parameters[each.index].low == 0 or moved == "meanlog"
        subject, style = "the values are", "ratio" if is_ratio or logged else "difference"
        if number or (logged and is_ratio):
            subject = f"the {moved}{' of the logarithms' * logged} is"
        elif family.base.name in ("binomial", "beta_binomial"):
            subject, style = "the odds are", "ratio"
        elif family.discrete:
            subject = "the mean count is"
        elif len(family.varying) > 1:
            subject = f"the {'median' if moved == 'meanlog' else moved} is"
        elif style == "ratio" and is_life(fit.observed):
            subject, style = "they last", "life"
        for column, effect in enumerate(each.design.effects, each.columns.start):
            names = [name for name, _ in effect]
            changes = [
                f"{name} = {columns[name].levels[level]}"
                if level is not None
                else f"{'the row number' if name == ROW else name} higher by 1"
                for name, level in effect
            ]
            crossed = {n for t in found.given.terms if set(names) < set(t) for n in t if not number}
            firsts = {n: f"{n} = {(columns[n].levels or ('0',))[0]}" for n in found.given.used}
            ending = "without that rise" if effect[0][1] is None else f"with {firsts[names[0]]}"
            if len(effect) > 1:
                ending = "their separate effects would give"
            if others := [firsts[n] for n in sorted(crossed - set(names))]:
                ending += f", where {formatting.listing(others)}"
            opening = f"With {formatting.listing(changes)}, {subject}"
            unit = fit.observed.unit * (not number)
            yield family.parameters[column].name, Wording(column, opening, ending, style, unit)


@dataclass(frozen=True)
class Effect:
    """One effect: a ratio if `is_ratio`, or else a difference, with the other columns held fixed.

    `name` is its parameter's. The two-sided `pvalue` is for no effect, and agrees with the
    `interval`; it is no less than the draws can show.
    """

    name: str
    estimate: float
    interval: tuple[float, float]
    pvalue: float
    is_ratio: bool
    words: str

    def sentence(self) -> str:
        return self.words

    def to_dict(self) -> dict[str, Any]:
        found = asdict(self)
        return plain({"sentence": found.pop("words"), **found})


def effects_of(ensemble: Ensemble) -> tuple[Effect, ...]:
    """Return the leading model's effects, averaged over the models in which they mean the same."""
    own, effects = [dict(wordings(fit)) for fit in ensemble.fits], []
    for name, wording in own[int(ensemble.weights.argmax())].items():
        alike = [j for j, each in enumerate(own) if each.get(name) == wording]
        weights = ensemble.weights[alike] / ensemble.weights[alike].sum()
        fitted = weights @ [[ensemble.fits[j].params[name]] for j in alike]
        drawn = [ensemble.draws[j][:, [wording.column]] for j in alike]
        found = limited(fitted, drawn, weights, ensemble.level)[0][0]
        estimate, low, high = wording.size(found).tolist()
        counts = np.array([[np.sum(d <= 0), np.sum(d >= 0), len(d)] for d in drawn]) + 1
        pvalue = min(2 * float((weights @ (counts[:, :2] / counts[:, 2:])).min()), 1.0)
        is_least = (counts[:, :2] == 1).all(axis=0).any()
        written = f"p {'≤' if is_least else '='} {formatting.number(pvalue, 1 if is_least else 2)}"
        words, limits = wording.phrase(estimate, (low, high))
        words += f" ({formatting.percent(ensemble.level, 9)} interval: {limits}; {written})."
        is_ratio = wording.style != "difference"
        effects.append(Effect(name, estimate, (low, high), pvalue, is_ratio, words))
    return tuple(effects)
