"""Write a file whole or not at all."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from gofcore import checks
from gofcore.errors import GofError


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Write `content` to `path`. If that fails, a file that was there stays as it was."""
    if not isinstance(path, str | os.PathLike):
        raise GofError(f"path must be the name of a file; got {checks.shown(path)}.")
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(content)  # A pipe or a device must not be replaced.
        else:
            _replace(Path(os.path.realpath(path)), content)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise GofError(
            f"Cannot write {checks.shown(os.fspath(path), 200)}: {cause}. Choose another path."
        ) from None


def _replace(target: Path, content: bytes) -> None:
    if is_there := target.exists():
        target.open("ab").close()  # Renaming would go through even over a read-only file.
    draft = target.with_name(f".gofcore-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if is_there:
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # Some file systems report a full disk only now.
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()
