"""The note on which of a file's tables was read."""

from gofcore.advice import Advice
from gofcore.checks import shown
from gofcore.io import names


def chosen_note(
    name: str, tables: list[str], wanted: object, kind: str = "tables"
) -> tuple[str, ...]:
    """Name the other tables, unless the user chose this one."""
    if wanted is not None or len(tables) < 2:
        return ()
    others = [other for other in tables if other != name]
    text = f"Of {len(tables)} {kind}, {shown(name)} was read, not {names.listed(others, 5)}."
    return (Advice(text, {f"Read {other}": {"sheet": other} for other in others[:3]}),)
