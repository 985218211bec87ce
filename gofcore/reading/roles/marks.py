"""Columns that mark rows as censored: a status (failed, running), or a qualifier (<, U)."""

import re
import unicodedata
from dataclasses import dataclass, replace
from difflib import get_close_matches
from enum import IntEnum
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gofcore.arrays import Flags
from gofcore.io.names import is_just, says
from gofcore.io.values.contents import Column
from gofcore.io.values.spelling import is_blank

MOST_LEVELS = 20
_Split: TypeAlias = tuple[tuple[str, ...], tuple[str, ...]]
_GROUPS = (
    r"groups?|grp|arm|treat\w*|trt|sex|gender|cohort|batch|lot|site|marital|smok\w*|employ\w*|"
    r"hiv|er|pr|node|nodal|performance|menopaus\w*|insur\w*|vaccin\w*|http|semester|season|term"
)

_YES, _NO = (
    r"1|true|t|yes|y|ja|j|wahr|oui|vrai|s[ií]|x|\*|\+",
    r"0|false|f|no|n|nein|falsch|non|faux",
)
_ENDED = (
    r"fail(ed|ures?)?|dead|died|deaths?|deceased|broken?|fractured?|relapsed?|recurr(ed|ence)|"
    r"progress(ed|ion)|churn(ed)?|ausfall|ausgefallen|verstorben|tot|defekt|fall[ao]"
)
_CENSORED = r"(right ?)?censored|cnsr|rc|suspen(ded|sions?)|run ?outs?|zensiert|censuré|censurado"
_LASTING = (
    r"running|alive|living|surviv(ed|ing|or)|working|operating|in service|in use|unfailed|intact"
)
_SEEN_WORDS = rf"{_ENDED}|event|observed|uncensored|exact|not censored"
_CENSORED_WORDS = (
    rf"{_CENSORED}|(still )?({_LASTING})|no(t| )? ?({_ENDED}|event)|lost( to follow ?up)?|"
    r"withdrawn|removed|läuft|lebt"
)
_SEEN_LETTERS, _CENSORED_LETTERS = r"[fde]", r"[scar]"
_SEEN_PERHAPS = r"closed|complete[d]?|ended|finished|resolved|cancell?ed|left|sold|settled"
_CENSORED_PERHAPS = r"ok|good|pass(ed)?|active|open|ongoing|pending|incomplete|current|stayed"
_STATUS_NAME = r"status|fustat|stat|delta|δ"
_STATUS_PERHAPS = r"state|outcome|indicator|ind|flag|result|type|f s|f or s|d|e|c|zustand|arrest"
_PERHAPS = f"{_STATUS_PERHAPS}|{_SEEN_PERHAPS}|{_CENSORED_PERHAPS}"
_UNKNOWN_WORD = r"(?!(un)?(married|employed)|(fe)?male)\D{3,}"
_EITHER_SENSE = r"cens|censor|censoring|censure|censorship"

_BELOW = r"<|＜|lt|n\.?d\.?|bdl|bl?o?q|<? ?(lo[dqr]|m?dl|rl)|non ?detect|not detected|less than"
_BELOW_PERHAPS = r"u|uj|ju|u\*|left( censored)?|below"
_ABOVE, _ABOVE_PERHAPS = r">|＞|gt|greater than", r"right( censored)?|above"
_AT_MOST, _AT_LEAST = r"<=|≤", r">=|≥"
_PLAIN = r"|=|j|d|none|no|detect(ed)?|observed|exact|uncensored|quantified"
_QUALIFIER_NAME = r"qual\w*|q|flags?|remarks?|rmk|cen\w*|sign|operator|prefix|modifier|detect\w*"
_BELOW_NAME = (
    r"non ?detect(s|ed)?|not detected|nd|bdl|bl[o]?q|(below|under|lt) (lo[dq]|m?dl|rl|\w* ?limit|"
    r"detection)|left cens\w*|less than"
)


class Evidence(IntEnum):
    """How clearly a column speaks of censoring."""

    NONE = 0
    """It can be read as a status, but only the user can say that it is one."""
    LIKELY = 1
    BESIDE_A_DURATION = 2
    """`died` censors a time of survival, but not a weight."""
    EVIDENT = 3


@dataclass(frozen=True)
class Status:
    """The cells that mean "seen" and those that mean "larger", as far as they are known."""

    evidence: Evidence
    seen: tuple[str, ...] = ()
    censored: tuple[str, ...] = ()
    is_open: bool = False
    """True if some code's meaning is unknown. Under `cens`, 1 has either, as the book goes."""


@dataclass(frozen=True)
class Qualifier:
    """The cells that put a value below or above its number. `inclusive` ones allow the number."""

    evidence: Evidence
    below: tuple[str, ...] = ()
    above: tuple[str, ...] = ()
    inclusive: tuple[str, ...] = ()
    unknown: tuple[str, ...] = ()


def levels(column: Column) -> dict[str, str] | None:
    """Map a column's few different cells to their plain spelling, "" if missing; None if many."""
    if column.time:
        return None
    if column.numeric and len(np.unique(column.numbers.values[:1000])) > MOST_LEVELS:
        return None
    if len(column.distinct()) > MOST_LEVELS or len(cells := column.text.unique()) > MOST_LEVELS:
        return None
    found = {cell: _plain(cell) for cell in cells.to_pylist()}
    known = [w for w in found.values() if re.fullmatch(f"{_SEEN_WORDS}|{_CENSORED_WORDS}", w)]
    for cell, word in found.items():
        # A slip of the keyboard, as "runing" is, belongs to the word that it nearly spells.
        if word not in known and not word.startswith(("un", "no", "in", "re")):
            found[cell] = next(iter(get_close_matches(word, known, 1, 0.75)), word)
    return found


def codes(column: Column) -> dict[str, Flags]:
    """Mark the rows of each code, under its commonest spelling and the commonest code first."""
    found = levels(column) or {}
    rows = {cell: marked(column, (cell,)) for cell in found}
    # Beside a single tick, the empty cell is a code too.
    has_ticks = len(set(found.values()) - {""}) == 1
    merged: dict[str, tuple[str, Flags]] = {}
    for cell in sorted(rows, key=lambda cell: -rows[cell].sum()):
        if found[cell] or (has_ticks and not cell):
            first, before = merged.get(found[cell], (cell, rows[cell]))
            merged[found[cell]] = first, before | rows[cell]
    return dict(merged.values())


def is_group(name: str, column: Column) -> bool:
    """True for a column such as sex or treatment, whose codes are no outcome."""
    return column.is_group or says(name, _GROUPS)


def names_censoring(name: str) -> bool:
    return says(name, f"{_EITHER_SENSE}|{_CENSORED}")


def could_be_outcomes(column: Column) -> bool:
    """True for yes and no, and for the numbers that statuses are coded in."""
    found = levels(column) or {}
    return all(_yes_no(found) or [()]) or set(found.values()) - {""} in ({"1", "2"}, {"-1", "1"})


def marked(column: Column, cells: tuple[str, ...]) -> Flags:
    """Mark the rows that hold one of these cells."""
    return np.array(pc.is_in(column.text, pa.array(cells, pa.string())))


def _plain(cell: str) -> str:
    word = unicodedata.normalize("NFC", cell[:100]).casefold()
    if is_blank(cell):
        return ""
    word = re.sub(r"^[0-9] ?[:=] ?(?=[a-z])|(?<=[0-9])[.,]0+$", "", word)
    return re.sub(r"(?<=\w)[-_ ]+(?=\w)", " ", word)


def _matching(found: dict[str, str], pattern: str) -> tuple[str, ...]:
    return tuple(cell for cell, word in found.items() if re.fullmatch(pattern, word))


def _split(found: dict[str, str], one: str, other: str) -> _Split | None:
    """Return the cells of each of two kinds, if all that are not missing are of one or other."""
    first, second = _matching(found, one), _matching(found, other)
    is_whole = {*first, *second} == {cell for cell, word in found.items() if word}
    return (first, second) if is_whole and (first or second) else None


def _yes_no(found: dict[str, str]) -> _Split | None:
    split = _split(found, _YES, _NO)
    # Ticks beside empty cells.
    return split and (split[0], split[1] or (("",) if "" in found else ()))


def as_status(name: str, column: Column) -> Status | None:
    """Read a column as a status; None if it has too many different cells to be one."""
    found = levels(column)
    if found is None:
        return None
    status = _status_in_words(name, found) or _status_in_codes(name, found)
    return replace(status, evidence=Evidence.NONE) if is_group(name, column) else status


def may_be_marks(name: str, column: Column) -> bool:
    """False for a column of numbers whose name has nothing to do with censoring."""
    statuses = f"{_SEEN_WORDS}|{_CENSORED}|{_LASTING}|{_STATUS_NAME}|{_EITHER_SENSE}|{_PERHAPS}"
    return not column.numeric or says(name, f"{statuses}|{_QUALIFIER_NAME}|{_BELOW_NAME}")


def _status_in_words(name: str, found: dict[str, str]) -> Status | None:
    is_named = says(name, rf"{_STATUS_NAME}|event|state|f s|f or s|{_EITHER_SENSE}|{_CENSORED}")
    if split := _split(found, _SEEN_WORDS, _CENSORED_WORDS):
        is_technical = bool(_matching(found, rf"{_CENSORED}|(still )?running"))
        evidence = Evidence.EVIDENT if is_technical else Evidence.BESIDE_A_DURATION
        return Status(evidence if all(split) or is_named else Evidence.NONE, *split)
    if (split := _split(found, _SEEN_LETTERS, _CENSORED_LETTERS)) and all(split):
        letters = "".join(sorted(set(found.values())))
        if letters in ("fs", "cf") or (is_named and letters in ("ad", "ce")):
            return Status(Evidence.BESIDE_A_DURATION, *split)
        is_likely = is_named or says(name, _STATUS_PERHAPS) or "f" in letters
        return Status(Evidence(is_likely), *split, is_open=len(letters) > 2)
    seen, lasting = f"{_SEEN_WORDS}|{_SEEN_PERHAPS}", f"{_CENSORED_WORDS}|{_CENSORED_PERHAPS}"
    if (split := _split(found, seen, lasting)) and all(split):
        return Status(Evidence.LIKELY, *split)
    are_modes = not _yes_no(found) and len(_matching(found, r"(?!none$)\D+")) > 1
    if are_modes and says(name, rf"{_ENDED}|cause") and (none := _matching(found, "|none")):
        return Status(Evidence.LIKELY, (), none, True)
    # Modes of failure beside "censored": which of them count is for the user to say.
    seen_cells = _matching(found, f"{_SEEN_WORDS}|f" if is_named else _SEEN_WORDS)
    censored = _matching(found, _CENSORED_WORDS)
    is_varied = len(set(found.values()) - {""}) > 1 or "" in found
    found_any = seen_cells or censored
    return Status(Evidence(is_varied), seen_cells, censored, True) if found_any else None


def _status_in_codes(name: str, found: dict[str, str]) -> Status:
    codes = set(found.values()) - {""}
    is_generic = is_just(name, rf"(\w+ )?({_STATUS_NAME})")
    is_negated = says(name, "not|no|non")
    opposite = says(name, rf"{_CENSORED}|{_LASTING}|{_EITHER_SENSE}|active|ongoing") != is_negated
    if says(name, _CENSORED) or is_just(name, r"event( observed| indicator)?|uncensored"):
        evidence = Evidence.EVIDENT if says(name, r"\w*censored") else Evidence.BESIDE_A_DURATION
    elif is_generic or says(name, rf"{_ENDED}|{_LASTING}|event|observed"):
        evidence = Evidence.BESIDE_A_DURATION
    elif says(name, rf"{_EITHER_SENSE}|{_STATUS_NAME}") or is_just(name, rf"(is )?({_PERHAPS})"):
        evidence = Evidence.LIKELY
    else:
        evidence = Evidence.NONE

    split = _yes_no(found)
    if codes == {"1", "2"}:
        # As in R's Surv, 2 is the event. In a questionnaire, though, 2 is "no".
        split = _split(found, "2", "1")
        if not is_generic and not is_just(name, "event"):
            evidence = min(evidence, Evidence.LIKELY)
    if split is None:
        is_coded = len(codes) > 1 and all(len(code) == 1 for code in codes)
        is_named = names_censoring(name) or (is_coded and (is_generic or says(name, "event")))
        # Two words of any language can be outcomes, if the name says that they are.
        are_words = len(codes) == len(_matching(found, _UNKNOWN_WORD)) == 2
        is_named |= are_words and is_just(name, "status|event|outcome|result")
        return Status(min(evidence, Evidence(is_named and len(codes) > 1)), is_open=True)
    if not all(split) and (is_generic or evidence == Evidence.LIKELY):
        evidence = Evidence.NONE
    seen, censored = split[::-1] if opposite else split
    return Status(evidence, seen, censored, says(name, _EITHER_SENSE) and all(split))


def as_qualifier(name: str, column: Column) -> Qualifier | None:
    """Read a column as qualifiers; None if it has too many different cells to be that."""
    found = levels(column)
    if found is None:
        return None
    if says(name, r"cen\w*") and (split := _split(found, "-1", "0|1")) and split[0]:
        return Qualifier(Evidence.EVIDENT, split[0], _matching(found, "1"))
    if split := _yes_no(found):
        if says(name, _BELOW_NAME):
            return Qualifier(Evidence.EVIDENT, split[0])
        if says(name, r"detect(ed)?|quantified"):
            is_plain = is_just(name, r"(is )?(detect(ed)?|quantified)( flag| y n)?")
            return Qualifier(Evidence.EVIDENT if is_plain else Evidence.LIKELY, split[1])
        return Qualifier(Evidence.NONE, split[0])
    below = _matching(found, f"{_BELOW}|{_BELOW_PERHAPS}|{_AT_MOST}")
    above = _matching(found, f"{_ABOVE}|{_ABOVE_PERHAPS}|{_AT_LEAST}")
    known = {*below, *above, *_matching(found, _PLAIN)}
    unknown = tuple(cell for cell in found if cell not in known)
    has_signs = bool(_matching(found, rf"[<>＜＞]|{_AT_MOST}|{_AT_LEAST}|non ?detect|not detected"))
    is_named = says(name, _QUALIFIER_NAME)
    # In a column of sides, "left" and "right" are no qualifiers, nor is North Dakota one.
    is_sparse = "" in found.values() and not unknown and not _matching(found, "left|right|lt|gt")
    evident = (below or above) and (has_signs or is_named or is_sparse) and not says(name, _GROUPS)
    evidence = Evidence.EVIDENT if evident else Evidence.NONE
    if below == ("u",) and not has_signs:
        # Statistical offices flag an unreliable value with a small u.
        is_statistical = says(name, "obs") or _matching(found, "[bepd]+")
        evidence = Evidence.NONE if is_statistical else min(evidence, Evidence.LIKELY)
    return Qualifier(evidence, below, above, _matching(found, f"{_AT_MOST}|{_AT_LEAST}"), unknown)
