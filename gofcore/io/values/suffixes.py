"""What the letters after a column's numbers are: a unit, several units, zeros, flags or slips."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from gofcore.io import names
from gofcore.io.values import units

_FLAG = re.compile(
    r"[bcdefimnprsuz]{1,3}|(?!UJ?$)[A-Z]{1,2}|(?i:est|estimated?|prov|provisional|prelim|revised)"
)
_ATTACHED_FLAG = re.compile("[eprEPR]")
# One unit's numbers end about where the next one's begin.
_LARGEST_LEAP = 50


@dataclass(frozen=True)
class Group:
    """The numbers that are followed by the same letters."""

    count: int
    least: float
    most: float
    set_off: bool = False
    """True if a space stands before the letters."""
    whole: bool = False


@dataclass(frozen=True)
class Reading:
    """`factors` converts the numbers by their letters. Those with other letters are no numbers."""

    factors: Mapping[str, Fraction]
    unit: str = ""
    flags: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    problem: str | None = None


def may_follow_a_number(letters: str, *, set_off: bool) -> bool:
    """False for letters that can only be a unit if all numbers have them, as the a of 12a."""
    is_flag = (_FLAG if set_off else _ATTACHED_FLAG).fullmatch(letters)
    return bool(is_flag or letters in units.MULTIPLIERS or units.meanings(letters))


def settle(groups: Mapping[str, Group], *, is_money: bool) -> Reading:
    """Read the letters of one column. The key of the numbers without any is ""."""
    bare, lettered = groups.get(""), {key: group for key, group in groups.items() if key}
    if not lettered:
        return Reading(_as_they_are(""))
    if multiplied := _multiplied(bare, lettered, is_money=is_money):
        return multiplied
    is_usual = sum(group.count for group in lettered.values()) > (bare.count if bare else 0)
    commonest = max(lettered, key=lambda key: lettered[key].count)
    known = units.sizes(lettered)
    flags = _flags(bare, lettered)
    # Beside plain numbers of the same size, d and s are flags, though both could be units.
    are_flags = bare and len(flags) == len(lettered) and (flags[1:] or commonest in set("bdepru"))
    if is_usual and not are_flags:
        if known and len(set(known[1].values())) > 1:
            return _converted(*known, commonest, bare)
        if known or all(_are_alike(commonest, key) for key in lettered):
            return Reading(_as_they_are("", *lettered), commonest)
    if not is_usual or len(flags) == len(lettered):
        return Reading(_as_they_are("", *flags), flags=flags)
    problem = (
        f"the numbers are in different units ({names.listed(lettered, 8)}). Convert them to one"
    )
    return Reading(_as_they_are("", *lettered), problem=problem)


def _as_they_are(*keys: str) -> dict[str, Fraction]:
    return dict.fromkeys(keys, Fraction(1))


def _are_alike(one: str, other: str) -> bool:
    """True for two spellings of one word: MM and mm, child and children."""
    short, long = sorted((one.casefold(), other.casefold()), key=len)
    return short == long or (len(short) > 2 and long.removeprefix(short) in ("s", "es", "ren", "n"))


def _multiplied(
    bare: Group | None, lettered: Mapping[str, Group], is_money: bool
) -> Reading | None:
    if not lettered.keys() <= units.MULTIPLIERS.keys():
        return None
    factors = {key: Fraction(units.MULTIPLIERS[key]) for key in lettered}
    first = min(lettered, key=factors.__getitem__)
    if bare is None:
        is_sound = len(set(factors.values())) > 1 and factors[first] <= 10**6
        is_sound = is_sound and (is_money or first in "kK" or "m" not in lettered)
    else:
        start = lettered[first].least * float(factors[first])
        follows = bare.most / _LARGEST_LEAP <= start <= bare.most * _LARGEST_LEAP
        is_sound = (follows or is_money) and (is_money or first != "m")
    if not is_sound:
        return None
    note = f"The letters {names.listed(lettered)} were read as thousands, millions and so on."
    return Reading(_as_they_are("") | factors, notes=[note])


def _converted(
    quantity: str, sizes: dict[str, Fraction], commonest: str, bare: Group | None
) -> Reading:
    # Lengths of time are in seconds throughout, unless all are shorter than that unit.
    is_long = quantity == units.TIME and max(sizes.values()) > 1
    unit, size = ("s", Fraction(1)) if is_long else (commonest, sizes[commonest])
    note = f"The numbers are in {names.listed(sizes, 8)}. All were converted to {unit}."
    note += " A kB was taken as 1,000 bytes." * (quantity == "bytes" and "KiB" not in sizes)
    # Only 0 needs no unit.
    zeros = _as_they_are("") if bare and not bare.most else {}
    return Reading(zeros | {key: each / size for key, each in sizes.items()}, unit, notes=[note])


def _flags(bare: Group | None, lettered: Mapping[str, Group]) -> tuple[str, ...]:
    likely = [
        key
        for key, group in lettered.items()
        if (_FLAG if group.set_off else _ATTACHED_FLAG).fullmatch(key)
        and (group.set_off or not group.whole)
    ]
    sure = [key for key in likely if not units.meanings(key) and key not in units.MULTIPLIERS]
    if bare is None:
        # With no number left plain, 20 °C and 68 F would pass for flagged ones.
        is_statistical = sure and all(re.fullmatch("[bdeprsu]+", key) for key in likely)
        return tuple(likely) if is_statistical else ()

    def is_flag(key: str) -> bool:
        # An s beside milliseconds is a unit, and shows as one by its small numbers.
        is_among = lettered[key].least <= bare.most and lettered[key].most >= bare.least
        return key in sure or (len(key) == 1 and (bool(sure) or is_among))

    return tuple(filter(is_flag, likely))
