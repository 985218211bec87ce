"""Regenerate docs/validation.md: ``python -m validation [SECTION ...]``."""

import argparse
import re
from importlib import import_module
from pathlib import Path

SECTIONS = (
    "size",
    "verdict",
    "where",
    "identity",
    "cluster",
    "bands",
    "quantile",
    "almost",
    "almost_claims",
    "almost_incomplete",
    "intervals",
    "irregular",
    "mixtures",
    "incomplete_intervals",
    "compare",
    "incomplete",
    "incomplete_power",
    "given",
    "serial",
    "threshold",
    "defaults",
    "cells",
    "hard_intervals",
    "long_tails",
    "data_power",
    "informative",
    "fuzz",
)
DOCUMENT = Path(__file__).parent.parent / "docs" / "validation.md"
PREAMBLE = f"""\
# Validation

gofcore's numbers beside the papers' printed ones, and simulations of its error rates. Every study
is seeded. `python -m validation` regenerates this page, and `python -m validation bands` one
section ({", ".join(SECTIONS)}). Smaller versions run as tests.

A cell such as `0.698 / 0.692 ± 0.005` is the printed value, ours, and our Monte Carlo standard
error. It is bold when the two differ by more than three standard errors of their difference.
"""


def _marker(name: str) -> str:
    return f"<!-- section: {name} -->"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default: all")
    names = parser.parse_args().sections or SECTIONS
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")
    for name in names:
        print(f"{name} ...", flush=True)
        text = import_module(f"validation.{name}").section()
        old = DOCUMENT.read_text(encoding="utf-8") if DOCUMENT.exists() else ""
        pieces = re.split(_marker(r"(\w+)"), old)
        kept = dict(zip(pieces[1::2], pieces[2::2], strict=True)) | {name: text}
        parts = [f"{_marker(key)}\n{kept[key].strip()}\n" for key in SECTIONS if key in kept]
        DOCUMENT.write_text("\n".join([PREAMBLE, *parts]), encoding="utf-8")


if __name__ == "__main__":
    main()
