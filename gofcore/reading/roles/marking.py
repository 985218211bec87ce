"""The columns that say which values were seen: limits, statuses, qualifiers and entries."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from gofcore.advice import Advice
from gofcore.io.names import is_just, says
from gofcore.reading.roles import marks, naming, patterns, questions
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.roles.facts import Facts
from gofcore.reading.roles.marks import Evidence, Status


def with_limits(facts: Facts, value: str, asked: Asked) -> Roles:
    """Start the roles of a value with the pair of limits that it is one of, if any."""
    if asked.lower or asked.upper or asked.lower is False or asked.upper is False:
        return Roles(value, lower=asked.lower or None, upper=asked.upper or None)
    for lower, upper, evidence in facts.pairs:
        if value not in (lower, upper) or asked.event or {lower, upper} & asked.taken:
            continue
        if evidence == Evidence.EVIDENT:
            return Roles(lower, lower=lower, upper=upper)
        return Roles(value).doubting(questions.pair(lower, upper))
    return Roles(value)


def with_marks(facts: Facts, found: Roles, asked: Asked) -> Roles:
    """Add the status, the qualifier and the limit of detection."""
    value = found.value
    event, qualifier = asked.event or None, asked.qualifier or None
    if asked.qualifier is None:
        for name, read in facts.qualifiers.items():
            if name in asked.taken or qualified(facts, name) != value or qualifier:
                continue
            if read.evidence == Evidence.EVIDENT:
                qualifier = name
            else:
                found = found.doubting(questions.qualifier(name), name)
    if asked.event is None:
        found, event = _with_status(facts, found, asked.taken | {value, qualifier or value})
    ends = asked.detection_limit, asked.cap, asked.floor
    limit, cap, floor = (end if isinstance(end, str) else None for end in ends)
    named = [name for name in facts.detection_limits if name != value]
    if "detection_limit" not in asked.stated and named and (qualifier or facts.lacks_limits(value)):
        limit = named[0] if len(named) == 1 else naming.namesake(value, named)
    found = replace(found, event=event, qualifier=qualifier)
    return replace(found, detection_limit=limit, cap=cap, floor=floor)


def _with_status(facts: Facts, found: Roles, taken: set[str]) -> tuple[Roles, str | None]:
    """Return the evident status; or else the roles with a question about each that is possible."""
    value = found.value
    weights = {n: _weigh_status(facts, n, value) for n in facts.statuses if n not in taken}
    evident = [name for name in weights if weights[name] == Evidence.EVIDENT]
    if len(evident) == 1 and not _is_contradicted(facts, evident[0], value):
        return found, evident[0]
    guesses = {n: facts.statuses[n] for n in evident or weights if weights[n]}
    patterned = _by_pattern(facts, value, taken)
    guesses = {n: s if s.censored or s.seen else patterned.get(n, s) for n, s in guesses.items()}
    place = {name: i for i, name in enumerate(facts.columns)}
    # By name first, then by the numbers, then the nearest after the value.
    ranked = sorted(
        guesses | patterned,
        key=lambda n: (n not in guesses, n not in patterned, abs(place[n] - place[value] - 0.6)),
    )
    for name in ranked[:3]:
        found = found.doubting(ask_status(facts, name, value, (patterned | guesses)[name]), name)
    return found, None


def ask_status(facts: Facts, name: str, value: str, guess: Status) -> Advice:
    """Ask which codes of a column mean that the value was seen."""
    values, coded = facts.codes_beside(value)
    rows = coded.get(name, {})
    low = [code for code in rows if patterns.are_detection_limits(values, rows[code])]
    if len(rows) == 2 and low:
        guess = Status(guess.evidence, tuple(rows.keys() - {low[0]}), (low[0],))
    may_be_below = bool(low) or not says(value, naming.DURATION)
    codes = list(marks.codes(facts.columns[name]))
    return questions.status(name, value, codes, guess, may_be_below=may_be_below)


def _is_contradicted(facts: Facts, name: str, value: str) -> bool:
    """True if the numbers speak against the usual reading of a status."""
    status, (values, coded) = facts.statuses[name], facts.codes_beside(value)
    if status.is_open:
        return True
    rows = [rows for code, rows in coded.get(name, {}).items() if code in status.censored]
    if not rows or (censored := np.any(rows, axis=0)).all() or not censored.any():
        return False
    if patterns.are_detection_limits(values, censored):
        return not says(value, naming.DURATION) or values[censored].max() <= values[~censored].min()
    if not says(value, naming.DURATION) and value not in facts.durations:
        # Values that were not detected are the small ones, whatever their limits.
        return bool(np.quantile(values[censored], 0.75) < np.median(values[~censored]))
    is_top = values[~censored].max() > values[censored].max()
    return bool(is_top and patterns.holds_the_limits(values, ~censored))


def _by_pattern(facts: Facts, value: str, taken: set[str]) -> dict[str, Status]:
    """Find the columns that behave as a status does beside this value."""
    values, coded = facts.codes_beside(value)
    if len(values) < 8 or values.min() < 0 or facts.doubts.get(value, 0) >= patterns.LABEL:
        return {}
    is_lifetime = value in facts.lifetimes and not is_just(value, naming.ANY_VALUE)
    is_lifetime |= len(facts.columns) <= 3 and len(coded) == 1 and is_just(value, naming.ANY_VALUE)
    following = dict(pairwise(facts.columns)).get(value)
    # Among many columns of codes, some will show a weak sign by chance.
    few_codes = [codes for codes in coded.values() if len(codes) <= 4]
    is_narrow = len(few_codes) <= 3 and len(facts.measurements) <= 3
    tallies, found = facts.tallies_beside(value) if is_narrow else {}, {}
    for name, codes in coded.items():
        # Modes of failure share a scale, unlike the quantities of a long table.
        middles = [np.median(values[rows]) for rows in codes.values() if rows.any()]
        is_mixed = len(middles) > 4 and max(middles) > 20 * min(middles)
        is_used = name in taken or name in facts.qualifiers
        if is_mixed or is_used or marks.is_group(name, facts.columns[name]):
            continue
        # A status usually stands right after its time.
        is_near = is_narrow or name == following
        is_scale = len(codes) > 2 and facts.columns[name].numeric
        chance = 0.02 if is_narrow and len(codes) <= 4 else 1e-4
        for code, rows in codes.items():
            counted = (patterns.counts_the_marked(c, rows) for n, c in tallies.items() if n != name)
            if (
                patterns.holds_the_limits(values, rows, chance)
                or ((is_near or is_lifetime) and patterns.holds_the_ties(values, rows))
                or (is_near and not is_scale and patterns.ends_the_rest(values, rows))
                or (is_narrow and is_lifetime and patterns.holds_the_largest(values, rows))
                or (is_lifetime and any(counted))
            ):
                found[name] = Status(Evidence.LIKELY, censored=(code,))
                break
        else:
            if is_lifetime and is_near and marks.could_be_outcomes(facts.columns[name]):
                found[name] = Status(Evidence.LIKELY)
    return found


def qualified(facts: Facts, qualifier: str) -> str | None:
    """Return the column that a column of qualifiers is about."""
    measured = facts.measurements
    results = [name for name in measured if says(name, naming.RESULT)]
    if owner := naming.namesake(qualifier, measured):
        return owner
    if len(facts.qualifiers) == 1 and 1 in (len(measured), len(results)):
        return (results or measured)[0]
    # Signs stand before their numbers, and letters after them.
    names = list(facts.columns)
    place = names.index(qualifier)
    sides = [names[max(place - 1, 0)], names[min(place + 1, len(names) - 1)]]
    first = names.index(next(iter(facts.qualifiers)))
    leads = first == 0 or names[first - 1] not in measured
    if leads or (len(facts.qualifiers) == 1 and "<" in facts.qualifiers[qualifier].below):
        sides.reverse()
    return next((name for name in sides if name in measured), None)


def _weigh_status(facts: Facts, status: str, value: str) -> Evidence:
    """Say how clearly a status is about the column `value`."""
    evidence, about = facts.statuses[status].evidence, facts.lifetimes or facts.measurements
    owner = naming.namesake(status, about) if len(about) > 1 else next(iter(about), None)
    if value not in about or owner not in (None, value):
        return Evidence.NONE
    if evidence == Evidence.EVIDENT and owner:
        return evidence
    if facts.lifetimes:
        return Evidence.EVIDENT if owner and evidence > Evidence.LIKELY else Evidence.LIKELY
    is_likely = evidence == Evidence.EVIDENT or marks.names_censoring(status)
    is_plain = evidence > Evidence.LIKELY or is_just(status, "status|event")
    return Evidence(is_likely or bool(owner and is_plain))


def entry_of(facts: Facts, found: Roles) -> str | None:
    """Return the column that may hold the point below which a row would not be in the data."""
    if found.value not in facts.doubts:
        return None
    free = [name for name in facts.numeric[:20] if name not in {found.value, *found.beside}]
    for name in facts.entries[:10]:
        is_plain = says(name, r"trunc\w*|deductible|retention")
        is_about = found.event or found.upper or is_plain or says(name, "entry|threshold")
        is_below = name not in found.beside and facts.precedes(name, found.value)
        if is_about and is_below and (facts.values(name) > 0).any():
            return name
    values = facts.values(found.value)[:2000]
    for name in free if found.event or len(free) <= 2 else ():
        if patterns.cuts_off(facts.values(name)[:2000], values, must_be_few=not found.event):
            return name
    return None
