"""`--within` and `--check`, for the commands whose finding a script may act on."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from gofcore.errors import GofError

if TYPE_CHECKING:
    from gofcore.analysis.almost.result import Decision

FAILED = 3


def add_arguments(parser: ArgumentParser, subject: str) -> None:
    """Add both flags. `subject` is what the tests may reject, such as "the model"."""
    parser.add_argument(
        "--within",
        metavar="MARGIN",
        type=_margin,
        help="test whether the percentiles are within this margin on average, in the data's units",
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help=f"exit with {FAILED} if {subject} is rejected; with --within, if that is not shown",
    )


def as_json(epsilon_star: float | None, decision: Decision | None) -> dict[str, Any]:
    """Return the keys for the bound and for the margin."""
    bounded = epsilon_star is not None and math.isfinite(epsilon_star)
    return {
        "epsilon_star": epsilon_star if bounded else None,
        "within": decision and asdict(decision),
    }


def status(asked: Namespace, rejected: bool | None, decision: Decision | None) -> int:
    """Return the exit status. A margin decides alone, so a misfit within it passes."""
    if not asked.check:
        return 0
    if decision is not None:
        return 0 if decision.shown else FAILED
    if rejected is None:
        raise GofError("There is no verdict to check. Leave out --tests, or raise --replicates.")
    return FAILED if rejected else 0


def _margin(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"give a number above 0, in the data's units; got {text!r}")
