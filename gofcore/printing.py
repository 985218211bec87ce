"""Let text be printed where the code page lacks its signs, as with redirected output on Windows."""

import codecs
import io
import sys
import unicodedata

_GREEK = {"α": "alpha", "ε": "eps", "ν": "nu", "κ": "kappa", "χ": "chi", "Δ": "d"}
_SIGNS = {"−": "-", "≤": "<=", "≥": ">=", "±": "+-", "×": "x", "∞": "inf", "√": "sqrt"}
_MARKS = {"–": "-", "—": "-", "…": "...", "‘": "'", "’": "'", "“": '"', "”": '"', "•": "*"}
_SPELLINGS = _GREEK | _SIGNS | _MARKS
_HANDLER = "gofcore.spell"


def spell_out_what_cannot_be_encoded() -> None:
    """Have the standard streams write "eps" where their code page has no ε, instead of failing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def printable(text: str) -> str:
    """Return the text, with whatever would make ``print`` fail spelt out."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        return text.encode(encoding, _HANDLER).decode(encoding)
    except (LookupError, UnicodeError):
        return text


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error

    def spelt(character: str) -> str:
        unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
        return _SPELLINGS.get(character) or unaccented or ascii(character)[1:-1]

    return "".join(map(spelt, error.object[error.start : error.end])), error.end


codecs.register_error(_HANDLER, _spell)
