"""Known values, written in seeded mixes of spelling, layout and encoding, are read back.

Each file gives the values, or a message that names the choice which then gives them.
"""

import csv
import datetime as dt
import io
from fractions import Fraction

import numpy as np
import pytest

import gofcore as gof
from gofcore.advice import remedies_of
from gofcore.errors import GofError

FILES = 12


def decimals(rng, n):
    return (rng.lognormal(rng.uniform(0, 8), 1, n) * rng.choice([1, 1, 1, -1], n)).round(2)


def positive(rng, n):
    return np.abs(decimals(rng, n)) + 0.25


def whole(rng, n):
    return rng.lognormal(rng.uniform(5, 9), 1, n).round() + 1


def sixteenths(rng, n):
    return rng.integers(1, 200, n) / 16


def european(text):
    return text.translate(str.maketrans(",.", ".,"))


def clock(x):
    return f"{x // 3600:.0f}:{x // 60 % 60:02.0f}:{x % 60:02.0f}"


def fraction(x):
    return f"{int(x) or ''} {Fraction(x % 1) or ''}".strip()


def each(spell):
    return lambda values: [spell(x) for x in values]


def flagged(flags):
    return lambda values: [f"{x:.2f}{flags[i % len(flags)]}" for i, x in enumerate(values)]


def stamps(form):
    start = dt.datetime(2024, 2, 5, 8)
    return lambda gaps: [
        (start + dt.timedelta(seconds=s)).strftime(form) for s in np.cumsum([0, *gaps])
    ]


SPELLINGS = {
    "plain": (decimals, each("{:.2f}".format)),
    "shortest": (decimals, each("{:.12g}".format)),
    "decimal comma": (decimals, each(lambda x: european(f"{x:.2f}"))),
    "thousands": (decimals, each("{:,.2f}".format)),
    "whole thousands": (whole, each("{:,.0f}".format)),
    "thousands points": (decimals, each(lambda x: european(f"{x:,.2f}"))),
    "thousands gaps": (decimals, each(lambda x: f"{x:_.2f}".replace("_", "\u00a0"))),
    "exponent": (decimals, each("{:.10E}".format)),
    "accounting": (decimals, each(lambda x: f"(${-x:,.2f})" if x < 0 else f"${x:,.2f}")),
    "percent": (decimals, each("{:.2f}%".format)),
    "unit": (decimals, each("{:.2f} kg".format)),
    "footnotes": (decimals, flagged(["", "*", "", "#"])),
    "flags": (decimals, flagged(["", " p", " e", "", " bu"])),
    "uncertainty": (decimals, each("{:.2f} ± 0.05".format)),
    "fraction": (sixteenths, each(fraction)),
    "mixed units": (whole, each(lambda x: f"{x / 60:.15g} min" if x % 3 == 0 else f"{x:.0f} s")),
    "clock": (whole, each(clock)),
    "tenths": (positive, each(lambda x: f"{x // 60:02.0f}:{x % 60:05.2f}")),
    "letters": (whole, each(lambda x: f"{x // 60:.0f}m {x % 60:.0f}s")),
    "ISO duration": (whole, each(lambda x: f"PT{x // 60:.0f}M{x % 60:.0f}S")),
    "timedelta": (whole, each(lambda x: str(dt.timedelta(seconds=x)))),
    "ISO timestamp": (whole, stamps("%Y-%m-%d %H:%M:%S")),
    "day first": (whole, stamps("%d/%m/%Y %H:%M:%S")),
    "month first": (whole, stamps("%m/%d/%Y %I:%M:%S %p")),
    "month name": (whole, stamps("%d %b %Y %H:%M:%S")),
}


def write(rng, cells):
    """Return the text of a table with these cells in one column, and how it was laid out."""
    others = str(rng.choice(["none", "index", "labels", "both"]))
    delimiter = str(rng.choice([",", ";", "\t", "|", "aligned"]))
    top = str(rng.choice(["", "", "Report of the lab\n\n", "# exported 2025-01-31\n"]))
    has_header = bool(top) or rng.random() < 0.8
    rows = [["reading"], *([cell] for cell in cells)]
    if others in ("index", "both"):
        rows = [["id" if i == 0 else str(i), *row] for i, row in enumerate(rows)]
    if others in ("labels", "both"):
        rows = [[*row, ["Zürich", "Köln"][i % 2] if i else "site"] for i, row in enumerate(rows)]
    rows = rows[not has_header :]
    text = io.StringIO()
    if delimiter == "aligned":
        widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
        text.writelines("".join(map(str.rjust, row, widths)) + "\n" for row in rows)
    else:
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(text, delimiter=delimiter, quoting=int(quoting), lineterminator="\n").writerows(
            rows
        )
    ending = str(rng.choice(["\n", "\r\n", "\r"]))
    return (top + text.getvalue() + "\n" * rng.integers(3)).replace("\n", ending)


def outcomes(data):
    """Yield the values as first read, or else those under each choice that a message offers."""
    try:
        sample = gof.read_sample(data)
        messages = [*sample.warnings, *sample.notes]
        yield sample.values
    except GofError as refusal:
        messages = [refusal]
    for message in messages:
        for options in (remedy.options for remedy in remedies_of(message)):
            yield gof.read_sample(data, **options).values


@pytest.mark.slow
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_values_come_back(spelling):
    draw, spell = SPELLINGS[spelling]
    for seed in range(FILES):
        rng = np.random.default_rng([seed, *spelling.encode()])
        values = draw(rng, rng.integers(12, 60))
        text = write(rng, spell(values))
        data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        found = [read.tolist() for read in outcomes(data)]
        assert pytest.approx(values.tolist()) in found, text
