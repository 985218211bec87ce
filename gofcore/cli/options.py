"""The options that the commands share, and what they mean in Python."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from gofcore.cli import flags, terminal
from gofcore.cli.flags import split_list as split_list
from gofcore.errors import GofError
from gofcore.reading.options import OPTIONS

if TYPE_CHECKING:
    from gofcore.recording.sample import Sample

SCHEDULER_HELP = "run the simulations on this Dask scheduler, such as tcp://127.0.0.1:8786"


def add_data(parser: ArgumentParser, *, several: bool = False) -> None:
    """Add the file and the column; with `several`, each column is a sample of its own."""
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        help="CSV or other text, Excel, JSON, Parquet, SPSS, Stata, R or a saved analysis; "
        "- for standard input",
    )
    default = "all columns of numbers" if several else "the first that looks like a measurement"
    again = "may be repeated" if several else "repeat it to pool several into one sample"
    parser.add_argument(
        "-c",
        "--column",
        metavar="C",
        action=flags.Collect,
        help=f"by name, or by number from 1; {again} (default: {default})",
    )


def add_model(parser: ArgumentParser, default: str | None = "normal") -> None:
    """Add the model. With no `default`, the kind of data decides."""
    usual = "normal; equal_shares for labels, binomial with trials, poisson with an exposure"
    parser.add_argument(
        "-m",
        "--model",
        metavar="M",
        default=default,
        help='such as gamma, "normal(mean=0)", "uniform(low=0, high=1)" or scipy.skewnorm, where '
        "named parameters are fixed and the rest are fitted; or equal_shares, benford or "
        f'"shares(red=3, blue=1)" (default: {default or usual})',
    )


def add_tests(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--tests",
        metavar="T,T",
        type=split_list,
        action="extend",
        help='such as "verdict,ks" or "eip,multiscale(s=2)" (default: all that apply)',
    )


def add_details(parser: ArgumentParser, what: str) -> None:
    parser.add_argument("--details", action="store_true", help=f"also print {what} and every note")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


def add_settings(parser: ArgumentParser, usual_replicates: str) -> None:
    """Add the options of the simulation, and those that override how the file is read."""
    group = parser.add_argument_group("analysis")
    group.add_argument(
        "--alpha", metavar="A", type=float, default=0.05, help="the level (default: 0.05)"
    )
    group.add_argument(
        "--resolution",
        metavar="STEP",
        type=_resolution,
        default="auto",
        help="the step in which the values were recorded; 0 for exact (default: auto)",
    )
    group.add_argument(
        "--replicates",
        metavar="N",
        type=int,
        help=f"simulated samples (default: {usual_replicates}, fewer for large samples)",
    )
    group.add_argument(
        "--seed", metavar="N", type=int, default=0, help="for all simulations (default: 0)"
    )
    group.add_argument(
        "--dependence",
        choices=("auto", "independent", "serial"),
        default="auto",
        help="whether to allow for dependence from row to row (default: auto, where it shows)",
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help=SCHEDULER_HELP)
    flags.add_reading(parser)


def source(asked: Namespace) -> Any:
    """Return the file's path, or standard input if the file is "-", or left out of a pipeline."""
    if asked.file not in (None, "-"):
        return asked.file
    if sys.stdin is None or (asked.file is None and sys.stdin.isatty()):
        raise GofError("Name a data file, or send one to standard input. See --help for examples.")
    return getattr(sys.stdin, "buffer", sys.stdin)


def parse(parser: ArgumentParser, words: list[str]) -> Namespace:
    """Parse a command, and read its file into `content`: once, since it may be a pipe.

    The model and the settings of a saved analysis stand in for the flags that are not given.
    """
    asked = parser.parse_args(words)

    from gofcore.calibration import heap
    from gofcore.io.source import content
    from gofcore.reading import saved

    heap.configure_process()
    file = content(source(asked))
    found = saved.opened(file)
    parser.set_defaults(content=file, **({} if found is None else found.analysis))
    return parser.parse_args(words)


def reading(asked: Namespace) -> dict[str, Any]:
    """Return the keywords for `read_sample` that were given."""
    given = {name: value for name in OPTIONS if (value := getattr(asked, name)) is not None}
    return given | ({"column": asked.column[0]} if len(asked.column or ()) == 1 else {})


def sample(asked: Namespace) -> Sample:
    """Read the sample that was asked for."""
    from gofcore.reading.column import read_sample
    from gofcore.recording.observed import with_dependence

    read = read_sample(asked.content, **reading(asked))
    marked: Sample = with_dependence(read, asked.dependence)
    return marked


@contextmanager
def simulation(asked: Namespace, label: str) -> Iterator[dict[str, Any]]:
    """Give the keywords that every long function takes, with a progress bar during the block."""
    from gofcore import checks
    from gofcore.calibration.dask import connect

    checks.probability("alpha", asked.alpha)
    settings = {name: getattr(asked, name) for name in ("resolution", "replicates", "seed")}
    executor = None if asked.scheduler is None else connect(asked.scheduler)
    with terminal.progress_bar(label) as progress:
        yield {**settings, "progress": progress, "executor": executor}


def _resolution(text: str) -> str | float:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise ArgumentTypeError(f"give a number, such as 0.5, or auto; got {text!r}") from None
