"""Names of columns and sheets: made unique, found however they are typed, and read for words."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from numbers import Integral

from gofcore import formatting
from gofcore.advice import Advice
from gofcore.checks import shown
from gofcore.errors import GofError

_LONGEST = 200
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


def unique(names: Iterable[str]) -> list[str]:
    """Name the nameless by their place, and number the repeats: x, x (2)."""
    result: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for place, given in enumerate(names, 1):
        name = stem = " ".join(given.split())[:_LONGEST] or f"column {place}"
        while name in result:
            repeats[stem] += 1
            name = f"{stem} ({repeats[stem] + 1})"
        result[name] = None
    return list(result)


def find(kind: str, wanted: object, names: Sequence[str]) -> str:
    """Find a name, forgiving case, spaces and a unit in brackets; or by its place, from 1."""
    if isinstance(wanted, str | Integral) and not isinstance(wanted, bool):
        typed = str(wanted)
        if typed in names:
            return typed
        for key in (_loose, _without_unit):
            found = [name for name in names if key(name) == _loose(typed)]
            if len(found) == 1:
                return found[0]
            if found:
                raise GofError(f"{shown(typed)} could be {listed(found)}. Type it exactly.")
        if re.fullmatch(r"[0-9]{1,9}", typed) and 1 <= int(typed) <= len(names):
            return names[int(typed) - 1]
    nearest = get_close_matches(str(wanted)[:_LONGEST], names, n=1)
    hint = f" Did you mean {shown(nearest[0])}?" if nearest else ""
    raise GofError(f"There is no {kind} {shown(wanted)}.{hint} There are: {listed(names)}.")


def listed(names: Iterable[str], most: int = 30) -> str:
    """Quote names for a message."""
    return formatting.listing([shown(name) for name in names], most)


def unit_in(name: str) -> str:
    """Return the unit that ends a name in brackets: mm for ``Diameter [mm]``."""
    match = re.search(r"\S(?: ?\[([^\[\]]{1,15})\]| \(([^()0-9][^()]{0,14})\))$", name)
    return (match[1] or match[2]) if match else ""


def _loose(name: str) -> str:
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name).casefold())


def _without_unit(name: str) -> str:
    return _loose(re.sub(r"[(\[][^(\[]*[)\]]$", "", name))


def words(name: str) -> list[str]:
    """Split a name, whether it is written with spaces, underscores or capitals."""
    return re.findall(r"[^\W\d_]+|[#№%]", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def says(name: str, pattern: str) -> bool:
    """True if the name holds one of these words or phrases."""
    return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", " ".join(words(name))))


def is_just(name: str, pattern: str) -> bool:
    """True if the name is one of these words or phrases, and no more."""
    return bool(re.fullmatch(pattern, " ".join(words(name))))


def chosen_note(
    name: str, tables: list[str], wanted: object, kind: str = "tables"
) -> tuple[str, ...]:
    """Name the other tables, unless the user chose this one."""
    if wanted is not None or len(tables) < 2:
        return ()
    others = [other for other in tables if other != name]
    text = f"Of {len(tables)} {kind}, {shown(name)} was read, not {listed(others, 5)}."
    return (Advice(text, {f"Read {other}": {"sheet": other} for other in others[:3]}),)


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
