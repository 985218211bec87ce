"""The column that gives each count its number of trials, or its exposure."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gofcore import limits
from gofcore.advice import Advice
from gofcore.checks import shown
from gofcore.io.names import is_just, says
from gofcore.reading.roles import tables
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.roles.facts import Facts
from gofcore.recording.given.sizes import EXPOSURE, TRIALS, explains

_MOST_COLUMNS = 40
_EVIDENT = {
    TRIALS: r"trials|attempts|attempted|out of|(sample|subgroup) size|inspected|tested|denominator",
    EXPOSURE: r"exposures?|expo|(person|patient|policy|vehicle) ?(years|days|time)|pyears|py",
}
_POSSIBLE = {
    TRIALS: r"n|m|total|size|number|sampled?|examined|checked|tries|shots|at bats|visitors|sown",
    EXPOSURE: r"pop|population|area|effort|holders|duration|years|months|weeks|days|hours|miles|km",
}
_SUCCESSES = r"success(es)?|defectives?|nonconforming|correct|positives?|hits|conversions|heads"
_EVENTS = (
    rf"{_SUCCESSES}|counts?|k|r|x|y|events|claims|cases|deaths|dead|failures|failed|accidents|"
    r"incidents|defects|errors|injuries|infections|crashes|goals|made|passed|germinated"
)
_MEANINGS = {TRIALS: "its number of trials", EXPOSURE: "its exposure"}


def with_size(facts: Facts, found: Roles, asked: Asked) -> Roles:
    """Add the trials or the exposure that were named or are evident, or ask about likely ones."""
    value = found.value
    if asked.trials or asked.exposure:
        named = replace(found, trials=asked.trials or None, exposure=asked.exposure or None)
        return named if asked.counts else replace(named, counts=None, rivals=(), doubts=())
    if found.beside or not (options := list(candidates(facts, value, asked))):
        return found
    name, kind, is_evident = max(options, key=lambda option: option[2])
    if is_evident and sum(option[2] for option in options) == 1:
        return Roles(value, trials=name) if kind == TRIALS else Roles(value, exposure=name)
    # Distinct values beside whole numbers may as well be a frequency table, which is asked first.
    if found.doubts and len(np.unique(facts.values(value))) == len(facts.values(value)):
        return found
    choices = {
        f"{other} is {_MEANINGS[role]}": {"column": value, role: other}
        for other, role, _ in options[:3]
    }
    text = (
        f"The counts in {shown(value)} grow in proportion to {shown(name)}. If that gives each "
        f"count {_MEANINGS[kind]}, the rows have no one distribution. Does it?"
    )
    alike = {"column": value, TRIALS: False, EXPOSURE: False, "counts": False}
    return replace(found, doubts=()).doubting(Advice(text, choices | {"The rows are alike": alike}))


def candidates(facts: Facts, value: str, asked: Asked) -> Iterator[tuple[str, str, bool]]:
    """Yield each column that its name and the counts support, its role, and if that is evident."""
    if value not in facts.numeric or not tables.are_counts(counts := facts.values(value)):
        return
    for name in facts.numeric[:_MOST_COLUMNS] if len(counts) >= limits.MIN_VALUES else ():
        for kind in (TRIALS, EXPOSURE):
            if name in {value, *asked.taken} or getattr(asked, kind) is False:
                continue
            is_named = says(name, _EVIDENT[kind])
            is_possible = is_just(name, _POSSIBLE[kind]) and says(value, _EVENTS)
            if (is_named or is_possible) and explains(kind, facts.values(name), counts):
                yield name, kind, is_named or (kind == TRIALS and says(value, _SUCCESSES))
