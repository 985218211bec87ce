"""The files that a command writes: a figure, and the checks that come before any work."""

import os
from argparse import ArgumentParser, Namespace
from typing import Any

from gofcore.errors import GofError


def add_figure(parser: ArgumentParser, views: tuple[str, ...] = ()) -> None:
    """Add `--figure`, and `--view` if the result's `plot` has several; the first is the default."""
    parser.add_argument("--figure", metavar="PATH", help="save the picture, as .png or .svg")
    if views:
        about = f"which picture --figure saves (default: {views[0]})"
        parser.add_argument("--view", choices=views, default=views[0], help=about)


def check_figure(asked: Namespace) -> None:
    """Refuse a figure that could not be saved."""
    if getattr(asked, "figure", None) is not None:
        from gofcore.sharing.images import image_format

        image_format(asked.figure)
        check_path(asked.figure, asked.file)


def save_figure(asked: Namespace, result: Any) -> None:
    """Save the result's picture, if that was asked for."""
    if asked.figure is not None:
        from gofcore.sharing import images

        images.save_figure(result.plot(asked.view) if "view" in asked else result, asked.figure)


def check_path(output: str, file: str | None) -> None:
    """Refuse a path that cannot be written, or that is the data's."""
    folder = os.path.dirname(output) or "."
    if os.path.isdir(output) or not os.path.isdir(folder):
        cause = "it is a folder" if os.path.isdir(output) else f"there is no folder {folder!r}"
        raise GofError(f"Cannot write {output!r}: {cause}. Choose another path.")
    if file and os.path.exists(file) and os.path.exists(output) and os.path.samefile(file, output):
        raise GofError(f"That would overwrite the data, {file!r}. Choose another path.")
