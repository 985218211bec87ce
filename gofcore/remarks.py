"""The kinds of remark that are no warnings. Any other remark is one."""

from collections.abc import Iterable

from gofcore.advice import Advice


class Note(Advice):
    """What was assumed or settled. The answer stands without it."""


class Proviso(Advice):
    """What no setting has mended, and so belongs in the sentence of the answer itself."""


def sort_out(remarks: Iterable[str]) -> tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]]:
    """Return the notes, the provisos and the warnings, each of them once."""
    once = dict.fromkeys(remarks)
    return (
        tuple(each for each in once if isinstance(each, Note)),
        tuple(each for each in once if isinstance(each, Proviso)),
        tuple(each for each in once if not isinstance(each, Note | Proviso)),
    )
