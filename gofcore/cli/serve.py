"""Open the dashboard."""

import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from gofcore.cli import options
from gofcore.cli.dashboard import LOOPBACK, open_dashboard


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", nargs="?", help="data to start with; - for standard input"
    )
    parser.add_argument(
        "--host",
        default=LOOPBACK,
        help=f"the address to listen on (default: {LOOPBACK}, which only this machine can reach)",
    )
    parser.add_argument(
        "--allow-host",
        dest="names",
        metavar="NAME",
        action="append",
        default=[],
        help="a name under which visitors reach the dashboard, as through a proxy; may be repeated",
    )
    parser.add_argument("--port", type=int, help="default: the first free one from 8501")
    parser.add_argument("--scheduler", metavar="ADDRESS", help=options.SCHEDULER_HELP)
    parser.add_argument(
        "--no-browser", dest="browser", action="store_false", help="do not open a browser"
    )


def run(asked: Namespace) -> int:
    if asked.file != "-":
        return open_dashboard(**vars(asked))

    from gofcore.io.source import content, unpacked

    with tempfile.TemporaryDirectory(prefix="gofcore-") as folder:
        copy = Path(folder) / "standard-input"
        copy.write_bytes(unpacked(content(options.source(asked))))
        return open_dashboard(**{**vars(asked), "file": copy})
