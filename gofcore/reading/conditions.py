"""Conditions on a column, as tuples or as text: ``("run", ">", 3)`` or ``"run > 3"``."""

import csv
import re
from typing import Any

from gofcore import checks
from gofcore.checks import shown
from gofcore.errors import GofError

Condition = tuple[str, str, Any]
OPERATORS = ("==", "!=", "<", "<=", ">", ">=", "in", "not in")
_COMPARED = re.compile(r"(.+?)(==|!=|<=|>=|=|<|>)(.*)", re.DOTALL)
_AMONG = re.compile(r"([^=<>]+?) (not in|in) ?[(\[](.*)[)\]]", re.DOTALL)


def conditions(where: Any) -> list[Condition]:
    """Accept None, a condition or several."""
    if where is None or where is False:
        return []
    is_sequence = isinstance(where, list | tuple)
    is_one = is_sequence and len(where) == 3 and isinstance(where[1], str) and where[1] in OPERATORS
    return [_condition(item) for item in (where if is_sequence and not is_one else [where])]


def is_condition(text: str) -> bool:
    """True for text that `conditions` can read."""
    return bool(_AMONG.fullmatch(text) or _COMPARED.fullmatch(text))


def written(condition: Condition) -> str:
    """Write a condition as text that `conditions` reads back."""
    name, relation, value = condition
    if relation not in ("in", "not in"):
        return f"{name} {'=' if relation == '==' else relation} {value}"
    cells = (str(each).replace("'", "''") for each in listed(value))
    quoted = (cell if re.fullmatch(r"[\w.+-]+", cell) else f"'{cell}'" for cell in cells)
    return f"{name} {relation} ({', '.join(quoted)})"


def listed(value: Any) -> list[Any]:
    """Return the one value of a condition, or its several."""
    return list(value) if isinstance(value, list | tuple | set) else [value]


def _condition(item: Any) -> Condition:
    if isinstance(item, str) and (match := _AMONG.fullmatch(item)):
        cells = next(csv.reader([" ".join(match[3].split())], quotechar="'", skipinitialspace=True))
        return match[1].strip(), match[2], tuple(cell.strip(' "') for cell in cells)
    if isinstance(item, str) and (match := _COMPARED.fullmatch(item)):
        relation = "==" if match[2] == "=" else match[2]
        return match[1].strip(), relation, match[3].strip().strip("'\"")
    if isinstance(item, list | tuple) and len(item) == 3:
        value = tuple(item[2]) if isinstance(item[2], list | set) else item[2]
        return item[0], checks.choice("comparison", item[1], OPERATORS), value
    raise GofError(
        f"A condition is a column, a comparison and a value, such as run > 3; got {shown(item)}."
    )
