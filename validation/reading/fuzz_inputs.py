"""Seeded inputs for fuzzing: sound files and model strings, which are then spoilt."""

import json
from collections.abc import Callable
from random import Random
from typing import Any

from gofcore.distributions.registry import FAMILIES

_CELLS = (
    *("", "0", "-0", "1e308", "-1e308", "1e-320", "1e999", "9" * 400, "NaN", "inf", "-999", "NA"),
    *("1,234", "1.234,5", "1 234", "(3)", "3-", "$3", "3%", "５", "٣", "²", "½", "3 1/4", "1/0"),
    *("12.5 ± 0.2", "1.2(3)", "19.4*", "48.2 p", "5 ms", "800 µs", "3 kg", "1e400 ns", "5k"),
    *("<0.5", ">100", "90+", "ND", "10-20", "20-10", "[1, 2)", "(-inf, 0]", "More", "≤1e999"),
    *("1:02:03", "06:04.2", "99:99", "1h 5m", "PT6M4S", "-1 days +23:00:00", "9" * 30 + ":00:00"),
    *("2024-02-30", "01/02/2024", "9999-12-31T23:59:59+14:00", "0000-00-00", "3 Feb 24 1:00 pm"),
    *("Total", "Mean", "yes", "died", "censored", "<", "U", "5s", "float", "mm", "#DIV/0!", "é"),
)
_NAMES = (
    *("x", "value", "count", "n", "hours", "status", "failed", "left", "right", "from", "to"),
    *("qualifier", "lod", "entry", "id", "date", "duration", "bin", "percent", "weight [kg]", ""),
)
_NOISE = (
    *',;\t|  \n\n\r"#.-:[]{}()\\\x00\x1e\ufeff\u2028😀',
    *("\n\n", "sep=;\n", "null", "\\ud800", "//", "---", "    "),
)
_OPTIONS: dict[str, tuple[Any, ...]] = {
    "delimiter": (",", ";", "tab", "spaces", "aligned", "none", "1", "é"),
    "decimal": (".", ","),
    "header": (0, 1, 2, 5),
    "layout": ("columns", "rows", "block"),
    "encoding": ("utf-8", "utf-16", "cp1252", "utf-7"),
    "summaries": ("keep",),
    "sheet": (1, 2),
    "counts": (1, 2, False),
    "event": (2, 3),
    "qualifier": (2,),
    "detection_limit": (0.5,),
    "censored": ("drop",),
    "log": (True,),
    "rounding": ("down",),
    "gaps": (True,),
    "where": (("1", ">", 2), ("2", "!=", "x")),
}
_VALUES = (
    *("0", "1", "2", "3", "-1", "0.5", "2.5", "10", "100", "1e-320", "1e308", "1e999", "-inf"),
    *("inf", "nan", "1e18", "9" * 400, "[1, 2]", "[]", "(0.5, 0.5)", "[inf]", "x", "'a'", "True"),
)
_SCIPY = ("norm", "t", "gamma", "beta", "poisson", "kstest", "rv_continuous", "__class__", "")
_SYNTAX = (*"()[]=,. '\"−_\n\x00é９", "scipy.", "zero_inflated_", "_mixture", "**", "lambda")


def _column(rng: Random, rows: int) -> list[str]:
    x = [rng.lognormvariate(2, 1) for _ in range(rows)]
    few = rng.sample(_CELLS, 2)
    forms: tuple[Callable[[int], str], ...] = (
        lambda i: f"{x[i]:.2f}",
        lambda i: f"{x[i]:.1f}".replace(".", ","),
        lambda i: f"{x[i]:.0f}",
        lambda i: str(i),
        lambda i: str(int(x[i]) % 2),
        lambda i: f"{5 * i}-{5 * i + 5}",
        lambda i: f"{int(x[i])}:{7 * i % 60:02}",
        lambda i: f"2024-03-{1 + i % 28:02} {int(x[i]) % 24:02}:00:00",
        lambda i: few[int(x[i]) % 2],
        lambda i: rng.choice(_CELLS),
    )
    form, dirt = rng.choice(forms), rng.choice((0, 0, 0.1, 0.3))
    return [rng.choice(_CELLS) if rng.random() < dirt else form(i) for i in range(rows)]


def _table(rng: Random) -> list[list[str]]:
    rows = rng.choice((1, 3, 6, 12, 25))
    columns = [[rng.choice(_NAMES), *_column(rng, rows)] for _ in range(rng.randint(1, 4))]
    return [list(row) for row in zip(*columns, strict=True)][rng.random() < 0.2 :]


def _spoilt(rng: Random, text: str, noise: tuple[str, ...]) -> str:
    """Insert, delete or repeat a few stretches; or none."""
    for _ in range(rng.choice((0, 0, 1, 1, 2, 6))):
        start = rng.randint(0, len(text))
        end = start + rng.choice((0, 1, 1, 5, 40, 10_000))
        middle = rng.choice(("", rng.choice(noise), rng.choice(noise), 2 * text[start:end]))
        text = text[:start] + middle + text[end:]
    return text


def _file(rng: Random, text: str) -> tuple[bytes, dict[str, Any]]:
    encoding = rng.choice(("utf-8",) * 6 + ("utf-8-sig", "utf-16", "utf-16-be", "cp1252"))
    data = _spoilt(rng, text, _NOISE).encode(encoding, errors="replace")
    names = rng.sample(list(_OPTIONS), rng.choice((0, 0, 1, 2)))
    return data, {name: rng.choice(_OPTIONS[name]) for name in names}


def delimited(rng: Random) -> tuple[bytes, dict[str, Any]]:
    """Return a delimited file, and options to read it with."""
    mark, form = rng.choice(",,;\t| "), rng.choice(("{}", "{}", '"{}"'))
    lines = [mark.join(map(form.format, row)) for row in _table(rng)]
    return _file(rng, rng.choice(("", "", "A title\n\n", "# x y\n")) + "\n".join(lines))


def fixed_width(rng: Random) -> tuple[bytes, dict[str, Any]]:
    """Return a file of aligned columns with blanks, and options."""
    form = f"{{:{rng.choice('<>^')}{rng.choice((6, 10, 22))}}}"
    rows = [[cell * (rng.random() > 0.1) for cell in row] for row in _table(rng)]
    return _file(rng, "\n".join(" ".join(map(form.format, row)) for row in rows))


def _nested(rng: Random, depth: int) -> Any:
    kind, size = rng.randrange(4) if depth else 0, rng.choice((0, 1, 2, 6))
    if kind == 1:
        return {
            rng.choice((*_NAMES, "columns", "0", "1")): _nested(rng, depth - 1) for _ in range(size)
        }
    if kind > 1:
        return [_nested(rng, depth - 1) for _ in range(size)] * (kind - 1)
    return rng.choice((None, True, 1.5, 10**400, float("nan"), rng.random(), rng.choice(_CELLS)))


def json_text(rng: Random) -> tuple[bytes, dict[str, Any]]:
    """Return JSON or JSON Lines in one of the usual shapes or in none, and options."""

    def typed(cell: str) -> Any:
        try:
            return _nested(rng, 2) if rng.random() < 0.03 else float(cell)
        except ValueError:
            return cell

    names, *cells = _table(rng)
    rows = [[typed(cell) for cell in row] for row in cells]
    records = [dict(zip(names, row, strict=True)) for row in rows]
    shapes = (
        records,
        {name: [record[name] for record in records] for name in names},
        {name: dict(enumerate(record[name] for record in records)) for name in names},
        dict(enumerate(records)),
        {"meta": _nested(rng, 2), "columns": names, "data": rows},
        [{"id": i, "runs": records} for i in range(2)],
        _nested(rng, 4),
    )
    texts = (*map(json.dumps, shapes), "\n".join(map(json.dumps, records)))
    return _file(rng, rng.choice(texts))


def model_string(rng: Random) -> str:
    """Return the name of a family with some values, which may be absurd."""
    name, family = rng.choice(list(FAMILIES.items()))
    keys = [*(each.name for each in family.parameters), *family.options()]
    if rng.random() < 0.15:
        name, keys = f"scipy.{rng.choice(_SCIPY)}", ["loc", "scale", "a", "b", "df"]
    keys += rng.sample(["k", "low", "high", "weight1", "mean3", "x"], rng.choice((0, 0, 1)))
    chosen = rng.sample(keys, rng.randint(0, len(keys)))
    inside = ", ".join(f"{key}={rng.choice(_VALUES[: rng.choice((9, None))])}" for key in chosen)
    return _spoilt(rng, f"{name}({inside})", _SYNTAX)
