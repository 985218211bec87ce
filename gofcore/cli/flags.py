"""Keywords as flags: a flag for each reading option, and a remedy's keywords as flags to paste."""

import os
import re
import shlex
import subprocess
from argparse import Action, ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from typing import Any

from gofcore.reading.conditions import conditions, listed, written
from gofcore.reading.options import OPTIONS, Option

_HEADINGS = {
    "column": "the column and the roles of others (by default, evident ones are used)",
    "rows": "which rows and values",
    "terms": "rows that are not alike",
    "table": "reading the file (by default, its format is detected)",
}
# The flags of such options add up when they are repeated.
_SEVERAL = ("names", "lines")


def add_reading(parser: ArgumentParser) -> None:
    """Add a flag for each reading option but the column, and ``--no-NAME`` to turn it off."""
    groups = {scope: parser.add_argument_group(heading) for scope, heading in _HEADINGS.items()}
    for name, option in OPTIONS.items():
        add = groups[option.scope].add_argument
        if name != "column":
            again = "; may be repeated" * (option.form == "lines")
            add(_flag(name), help=option.about.replace("%", "%%") + again, **_details(option))
        if option.off or option.form in _SEVERAL:
            about = option.off or f"disregard each {_flag(name)} before this"
            nothing = False if option.off else None
            add(_flag(f"no_{name}"), dest=name, action="store_const", const=nothing, help=about)


def _details(option: Option) -> dict[str, Any]:
    shown = {"metavar": option.example or None}
    details: dict[str, dict[str, Any]] = {
        "switch": {"action": "store_const", "const": True},
        "choice": {"choices": option.choices},
        "text": shown,
        "whole": shown | {"type": int},
        "names": shown | {"type": split_list, "action": Collect},
        "lines": shown | {"action": Collect},
        "range": shown | {"type": _range},
    }
    return details[option.form]


class Collect(Action):
    """Add to a list what it lacks, so that a remedy's flags can follow those already given."""

    def __call__(self, _: ArgumentParser, asked: Namespace, values: Any, flag: Any = None) -> None:
        before = getattr(asked, self.dest) or []
        setattr(asked, self.dest, list(dict.fromkeys([*before, *listed(values)])))


def split_list(text: str) -> list[str]:
    """Split at the commas that are outside brackets: ``"ks,multiscale(s=2, nu=1)"`` is two.

    A comma or a bracket after a backslash is an ordinary character.
    """
    items, depth = [""], 0
    for piece in re.findall(r"\\[,()\[\]]|.", text, re.DOTALL):
        depth += (piece in "([") - (piece in ")]")
        if piece == "," and depth == 0:
            items.append("")
        else:
            items[-1] += piece[-1]
    return [item.strip() for item in items if item.strip()]


def _range(text: str) -> tuple[str | None, str | None]:
    low, _, high = (part.strip() for part in text.partition(","))
    first, last = (None if end.lower() in ("", "none") else end for end in (low, high))
    return first, last


def spell(parser: ArgumentParser, asked: Namespace, keywords: Mapping[str, Any]) -> str:
    """Write keywords as flags to add to the command that was given; as nothing if it lacks one."""
    if all(value is None for value in keywords.values()):
        given = [_flag(name) for name in keywords if getattr(asked, name, None) is not None]
        return f"leave out {' and '.join(given)}" if given else ""
    pairs = [pair for name, value in keywords.items() for pair in _pairs(name, value, asked)]
    if not all(flag in parser._option_string_actions for flag, _ in pairs):
        return ""
    return " ".join(flag if text is None else with_value(flag, text) for flag, text in pairs)


def _pairs(name: str, value: Any, asked: Namespace) -> Iterator[tuple[str, str | None]]:
    """Yield the flags that set a keyword, each with the text that follows it."""
    form = OPTIONS[name].form if name in OPTIONS else None
    if isinstance(value, bool):
        yield _flag(name if value else f"no_{name}"), None
    elif form in _SEVERAL:
        wanted, before = _items(name, value), _items(name, getattr(asked, name, None))
        if not set(before) <= set(wanted) or (value is not None and not wanted):
            yield _flag(f"no_{name}"), None
        if wanted and form == "names" and name != "column":
            wanted = [_joined(wanted)]
        yield from ((_flag(name), each) for each in wanted)
    elif form == "range" and value is not None:
        yield _flag(name), ",".join("" if end is None else _text(end) for end in value)
    elif isinstance(value, Mapping):
        yield from ((_flag(name), each) for each in _items(name, value))
    elif isinstance(value, list | tuple):
        yield _flag(name), written(conditions(value)[0]) if form else _joined(value)
    elif value is not None:
        yield _flag(name), _text(value)


def _items(name: str, value: Any) -> list[str]:
    if name == "where":
        return [written((*each[:2], _number(each[2]))) for each in conditions(value)]
    if isinstance(value, Mapping):
        return [f"{key}={_text(each)}" for key, each in value.items()]
    return [] if value is None or value is False else list(map(_text, listed(value)))


def _joined(items: Any) -> str:
    def whole(item: str) -> str:
        return (
            item
            if split_list(f"{item},x") == [item, "x"]
            else re.sub(r"[,()\[\]]", r"\\\g<0>", item)
        )

    return ",".join(whole(_text(each)) for each in items)


def _number(value: Any) -> Any:
    return _text(value) if value is ... or isinstance(value, float) else value


def _text(value: Any) -> str:
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return "NUMBER" if value is ... else str(value)


def with_value(flag: str, text: str) -> str:
    """Write a flag with its value, quoted for the shell."""
    quoted = subprocess.list2cmdline([text]) if os.name == "nt" else shlex.quote(text)
    # Standing apart, -999=missing would be taken for a flag.
    return f"{flag}{'=' if text.startswith('-') else ' '}{quoted}"


def _flag(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"
