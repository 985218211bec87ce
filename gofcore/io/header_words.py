"""Words that tell a row of names from a row of units, of formats, or of data."""

import re

from gofcore.io.names import says, words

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
_LABEL_WORDS = re.compile(
    r"id|ids|no|nr|idx|index|row|rownames|obs|unnamed|key|code|zip|postcode|plz|phone|serial|sku|"
    r"year|yr|jahr|année|annee|año|ano|month|monat|day|week|quarter|date|datum|timestamp|epoch|"
    r"lfd|nummer|#|№"
)
_LABEL_NAMES = re.compile(
    r"(run|experiment|expt|trial|group|batch|lot|subject|sample|case|replicate|rep|block|patient|"
    r"participant|item|part|site|station|class|category|observation|record|order|invoice|account|"
    r"customer|n|agent|operator|user|machine|server|ticket|priority|bib|"
    r"severity|status)( (number|num))?"
)


def is_usual_name(cell: str) -> bool:
    """True for a cell with a word that names columns, with an underscore, or with a unit."""
    is_styled = bool(re.search(r"[^\W_]_[^\W_]|\w ?[(\[].{1,12}[)\]]$", cell))
    return is_styled or says(cell[:100], _NAME_WORDS)


def has_label_name(name: str) -> bool:
    parts = words(name)
    if "per" in parts or parts[:2] in (["no", "of"], ["nr", "of"]):
        return False
    ends = parts[:1] + parts[-1:]
    return any(map(_LABEL_WORDS.fullmatch, ends)) or bool(_LABEL_NAMES.fullmatch(" ".join(parts)))
