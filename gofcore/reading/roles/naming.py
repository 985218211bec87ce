"""What the names of columns say about their roles."""

import re
from collections.abc import Iterable

from gofcore.io.names import is_just, words


def namesake(name: str, others: Iterable[str]) -> str | None:
    """Return the one of `others` that shares most with the name: os_days for os_status."""

    def parts(text: str) -> set[str]:
        return {*words(text), *re.findall(r"[0-9]+", text)}

    shared = {other: len(parts(name) & parts(other)) for other in others}
    most = max(shared.values(), default=0)
    best = [other for other, count in shared.items() if count == most]
    return best[0] if most and len(best) == 1 else None


def stem(one: str, other: str) -> str:
    """Return what two names share: dose_mg for dose_left_mg and dose_right_mg."""
    first, second = (re.split(r"[\s_.-]+", name) for name in (one, other))
    shared = [part for part in first if part in second and not is_just(part, _EDGE_WORD)]
    return (" " if " " in one else "_").join(shared)


COUNT = (
    r"(absolute? |observed )?(counts?|freq|frequency|frequencies)|n|tally|occurrences|anzahl|"
    r"häufigkeit|effectifs?|fréquence|frecuencia|frequência|aantal"
)
COUNT_WORD = rf"{COUNT}|f|number|num|no|nr|#|qty|quantity|cases|observed|observations"
SHARE = r"%|percent\w*|pct|prozent|rel|relative?|share|prop|proportion|fraction|density|anteil"
CUMULATIVE = r"cum\w*|kum\w*|running total|cf|at risk|surviv(ing|ors)|remaining"
MIDPOINT = r"mid|mid ?(points?|values?)|cent(re|er)s?|class marks?|\w*mitte|milieu|marca"
BIN = r"bins?|edges?|breaks"

DURATION = (
    r"\w*times?|t|tte|ttf|aval|dur|durations?|life\w*|surv\w*|follow ?up|fu|tenure|exit|stop|"
    r"seconds|minutes|hours?|hrs?|h|days?|weeks?|months?|years?|yrs|\w*cycles|revolutions|miles|"
    r"mileage|km|kilomet(re|er)s|distance|os|pfs|dfs|\w*zeit|\w*dauer|\w*stunden|tage|zyklen|"
    r"temps|durée|heures|jours|tiempo|horas|días"
)
NO_LIFETIME = r"response|reaction|latency|per|birth|born|calendar|date|stamp|km h"
AGE = r"age|alter|âge|edad"
ANY_VALUE = r"values?|x|y|data|obs|observations?|column|"
RESULT = r"results?|values?|conc\w*|measure\w*|messwert|ergebnis"
ENTRY = r"entry|enter|entered|t?start|trunc\w*|deductible|retention|threshold|eintritt\w*"
LIMIT = (
    r"limit|maximum|cap|ceiling|floor|censor\w*|cut ?off|time ?out|l?lo[dqr]|m?dl|insured|cover\w*"
)
DETECTION_LIMIT = (
    r"l?lo[dqr]|[mi]?dl|m?rl|pql|(detection|reporting|report|quantitation|quantification) "
    r"(limit|level)|limit of \w+|nachweisgrenze|bestimmungsgrenze"
)

LIMIT_PAIRS = (
    ("left", "right"),
    ("lower", "upper"),
    ("lb", "ub"),
    ("l", "r"),
    ("untergrenze", "obergrenze"),
    ("untere", "obere"),
)
"""Pairs of words that name the limits of one value."""
RANGE_PAIRS = (
    ("from", "to"),
    ("low", "high"),
    ("lo", "hi"),
    ("min", "max"),
    ("minimum", "maximum"),
    ("start", "end"),
    ("start", "stop"),
    ("begin", "end"),
    ("von", "bis"),
    ("de", "à"),
    ("desde", "hasta"),
)
"""Pairs that name the edges of classes, but often two measurements too."""
_EDGE_WORD = "edge|limit|bound|boundary"
_EDGE = rf"(class |bin )?({{}})( (class )?({_EDGE_WORD}))?"
LOWER_EDGE = _EDGE.format("lower|left|from|start|at least|untergrenze|von|ab")
UPPER_EDGE = _EDGE.format("upper|right|to|up to|end|at most|obergrenze|bis")
