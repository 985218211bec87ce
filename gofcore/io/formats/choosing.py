"""The note on which of a file's tables was read."""

from gofcore import checks
from gofcore.io import names


def chosen_note(name: str, tables: list[str], wanted: object) -> tuple[str, ...]:
    """Name the other tables, unless the user chose this one."""
    if wanted is not None or len(tables) < 2:
        return ()
    others = names.listed((other for other in tables if other != name), 5)
    return (f"Of {len(tables)} tables, {checks.shown(name)} was read. `sheet` chooses {others}.",)
