"""A saved analysis: one JSON file with the data and every choice."""

import base64
import hashlib
import json
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from gofcore.errors import GofError
from gofcore.installation import VERSION

#: Format 2 adds a reference file. An analysis without one is still written in format 1.
FORMAT = 2
SUFFIX = ".gofcore"

_KIND = "gofcore analysis"
# One mark opens the file and one closes it, so that damage to either end is still recognised.
_MARKS = re.compile(rb'"kind":\s*"gofcore analysis"|"saved_by":\s*"gofcore \d')
_END = 4096
_TYPES: dict[str, tuple[type, ...]] = {
    "model": (str,),
    "alpha": (float,),
    "resolution": (str, int, float),
    "seed": (int,),
    "replicates": (int, type(None)),
    "dependence": (str,),
}


@dataclass(frozen=True)
class Saved:
    """A file's name and bytes, the keywords of `read_sample`, and those of the analyses.

    `pages` has each page's own controls, as its address would spell them. `reference` is the
    name and the bytes of a second file, with which the first is compared.
    """

    name: str
    content: bytes = field(repr=False)
    reading: dict[str, Any]
    analysis: dict[str, Any]
    pages: dict[str, dict[str, str]]
    reference: tuple[str, bytes] | None = field(default=None, repr=False)

    def to_bytes(self) -> bytes:
        """Return the file."""
        choices = {"analysis": self.analysis, "reading": self.reading, "pages": self.pages}
        whole = {"format": 2 if self.reference else 1, "kind": _KIND, **choices}
        whole["data"] = _packed(self.name, self.content)
        if self.reference:
            whole["reference"] = _packed(*self.reference)
        whole["saved_by"] = f"gofcore {VERSION}"
        return json.dumps(whole, indent=1, ensure_ascii=False).encode(errors="replace")


def opened(file: bytes) -> Saved | None:
    """Return the analysis in a file; None if it is a file of another kind."""
    if not _is_saved(file):
        return None
    try:
        whole = json.loads(file)
        if type(number := whole["format"]) is not int or number < 1:
            raise ValueError(number)
        found = _read(whole) if number <= FORMAT else None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise GofError(
            "This saved analysis is damaged or cut short. Get another copy of it, or open the "
            "data file that it was made from."
        ) from None
    if found is None:
        raise GofError(
            f"This analysis was saved in format {number} by a later gofcore, and this one reads "
            f"up to format {FORMAT}. Upgrade gofcore to open it."
        )
    return found


def _is_saved(file: bytes) -> bool:
    return bool(_MARKS.search(file[:_END]) or _MARKS.search(file[-_END:]))


def _read(whole: dict[str, Any]) -> Saved:
    analysis, pages = whole["analysis"], whole["pages"]
    are_texts = all(isinstance(text, str) for page in pages.values() for text in page.values())
    are_typed = all(type(value) in _TYPES[key] for key, value in analysis.items())
    if not (are_texts and are_typed and isinstance(whole["reading"], dict)):
        raise ValueError
    reference = _unpacked(whole["reference"]) if whole["format"] > 1 else None
    return Saved(*_unpacked(whole["data"]), whole["reading"], analysis, pages, reference)


def _packed(name: str, content: bytes) -> dict[str, str]:
    data = {"name": name, "sha256": hashlib.sha256(content).hexdigest()}
    with suppress(UnicodeDecodeError):
        if 0 not in content:
            return data | {"text": content.decode()}
    return data | {"base64": base64.b64encode(content).decode()}


def _unpacked(data: dict[str, Any]) -> tuple[str, bytes]:
    content = data["text"].encode() if "text" in data else base64.b64decode(data["base64"])
    is_intact = hashlib.sha256(content).hexdigest() == data["sha256"]
    if not is_intact or not isinstance(data["name"], str) or _is_saved(content):
        raise ValueError
    return data["name"], content
