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
    codecs.register_error(_HANDLER, _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def printable(text: str) -> str:
    """Return the text, with whatever would make ``print`` fail spelt out."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def fitted(character: str) -> str:
        return character if character.encode(encoding, "ignore") else _in_ascii(character)

    try:
        return text.translate({ord(each): fitted(each) for each in set(text) if not each.isascii()})
    except (LookupError, UnicodeError):
        return text


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(character) or unaccented or ascii(character)[1:-1]
