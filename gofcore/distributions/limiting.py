"""The note on a fit that stands for a limit of its family, such as a t with infinite df."""

from gofcore.remarks import Note


def at_limit(text: str, *simpler: str) -> Note:
    """Return the note, with a remedy for each family that says the same more simply.

    The limit is a distribution too, so the verdict and every answer stand.
    """
    return Note(text, {f"Try {name.replace('_', ' ')}": {"model": name} for name in simpler})
