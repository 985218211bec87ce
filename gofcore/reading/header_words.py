"""Words that tell a row of names from a row of units, of formats, or of data."""

import re

from gofcore.reading.roles.naming import says

UNIT = re.compile(
    r"[(\[].*[)\]]|units?:?|in \w{1,8}|[%‰$€£]|°[CF]?|\w{1,4}[²³]?/\w{1,4}[²³]?|"
    r"[kcmµμunhMG]?(?:m[²³23]?|g|s|[lL]|Pa|Hz|Wh?|V|J|N|mol|bar)|[AKht]|"
    r"mins?|minutes|sec|seconds|hrs?|hours|days|years|yrs?|in|ft|lbs?|oz|mph|psi|rpm|pp[mb]|dB|"
    r"(?i:deg(?:rees?)?[ _]?(?:[CFKT]|north|east)?|celsius|volts?|inches|feet|knots|cfs)|UTC|TS|RN|"
    r"USD|EUR|GBP|CHF|miles|metres|meters|percent|units"
)
FORMAT = re.compile(
    # RDB's 15s and 10d, printf's %5.2f, Fortran's F8.2, and types such as VARCHAR(20) and <dbl>.
    r"[0-9]{1,3}[sdnSDN][<>]?|%-?[0-9.]*[dfgs]|[AIFE][0-9]{1,3}(?:\.[0-9]+)?|"
    r"(?i:<?(?:u?int(?:eger)?|float|double|dbl|real|long|decimal|numeric|str(?:ing)?|"
    r"(?:var)?char|chr|fct|dttm|bool(?:ean)?|object|datetime|[iuf](?=[0-9]))"
    r"[0-9]*(?:[(\[].*[)\]])?>?)|"
    # How a logger made each value, and a survey's keys.
    r"Smp|Avg|Tot|WVc|\{\"ImportId\".*"
)
FORMAT_OR_NAME = re.compile(r"(?i:date|time|timestamp|text|number|min|max|std|[sdn])")
SLIP = re.compile(
    r"(?:about|approx\w*|around|ca|circa|roughly|nearly|etwa|[~≈])\.? ?[$€£]?[0-9].*|"
    r"[0-9]+[.,][0-9.,]*[^\w ].*|[0-9]+[.,]{2}[0-9]+|[0-9][0-9.,]*\?+|[0-9Ol]+[.,][0-9Ol]+",
    re.IGNORECASE,
)
"""A number that was guessed or mistyped."""
EXCUSE = re.compile(
    r"pending|tb[acd]|err(?:or)?|fail(?:ed)?|fault|broken|lost|trace|refused|invalid|offline|"
    r"overflow|overload|time ?out|timed out|skipped|absent|closed|void|cancell?ed|withheld|"
    r"suppressed|illegible|damaged|spoilt|dn[fsq]|todo|see \w.*|not(?: [a-z]+){1,2}|too \w+|"
    r"no (?:reading|result|value|sample|signal|answer)|(?:over|under|est\.?) ?[0-9].*|"
    r"sensor (?:fault|error|down)|fehlt|defekt",
    re.IGNORECASE,
)
"""What people write in place of a number. Most of these could also name a column."""
_NAME_WORDS = (
    r"names?|id|no|nr|number|index|date|datum|time|zeit|year|month|day|values?|wert|samples?|probe|"
    r"site|station|group|type|label|item|part|subject|results?|count|amount|price|cost|weight|"
    r"mass|length|height|width|depth|diameter|age|score|size|duration|temp|temperature|notes?|"
    r"comments?|city|country|region|category|status|unit|x|y"
)


def is_usual_name(cell: str) -> bool:
    """True for a cell with a word that names columns, with an underscore, or with a unit."""
    is_styled = bool(re.search(r"[^\W_]_[^\W_]|\w ?[(\[].{1,12}[)\]]$", cell))
    return is_styled or says(cell[:100], _NAME_WORDS)
