"""The columns that say which values were seen: limits, statuses, qualifiers and entries."""

from dataclasses import replace

from gofcore.io.names import says
from gofcore.reading.roles import hints, naming
from gofcore.reading.roles.assignment import Asked, Roles
from gofcore.reading.roles.facts import Facts
from gofcore.reading.roles.marks import Evidence


def with_limits(facts: Facts, value: str, asked: Asked) -> Roles:
    """Start the roles of a value with the pair of limits that it is one of, if any."""
    if asked.lower or asked.upper or asked.lower is False or asked.upper is False:
        return Roles(value, lower=asked.lower or None, upper=asked.upper or None)
    for lower, upper, evidence in facts.pairs:
        if value not in (lower, upper) or asked.event or {lower, upper} & asked.taken:
            continue
        if evidence == Evidence.EVIDENT:
            return Roles(lower, lower=lower, upper=upper)
        return Roles(value).hinting(hints.pair(lower, upper, value))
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
                found = found.hinting(hints.qualifier(name))
    if asked.event is None:
        free = [name for name in facts.statuses if name not in {value, *asked.taken}]
        weights = {name: _weigh_status(facts, name, value) for name in free}
        evident = [name for name in free if weights[name] == Evidence.EVIDENT]
        if len(evident) == 1:
            event = evident[0]
        else:
            for name in [name for name in evident or free if weights[name]][:2]:
                found = found.hinting(hints.status(name, bool(facts.statuses[name].seen)))
    limit = asked.detection_limit or None
    named = [name for name in facts.detection_limits if name != value]
    if asked.detection_limit is None and named and (qualifier or facts.lacks_limits(value)):
        limit = named[0] if len(named) == 1 else naming.namesake(value, named)
    return replace(found, event=event, qualifier=qualifier, detection_limit=limit)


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
    is_likely = evidence == Evidence.EVIDENT or facts.statuses[status].either_sense
    return Evidence(is_likely or bool(owner and evidence > Evidence.LIKELY))


def entry_of(facts: Facts, found: Roles) -> str | None:
    """Return the column that may hold the point below which a row would not be in the data."""
    if found.value not in facts.doubts:
        return None
    for name in facts.entries[:10]:
        is_plain = says(name, r"trunc\w*|deductible|retention")
        is_about = found.event or found.upper or is_plain or says(name, "entry|threshold")
        if name not in found.beside and is_about and facts.precedes(name, found.value):
            return name
    return None
