"""Save a figure as PNG or SVG, through kaleido, which drives a Chrome or Chromium."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from gofcore import checks
from gofcore.errors import GofError
from gofcore.sharing.writing import write_file

_MOST_PIXELS = 5_000


def save_figure(
    figure: Any, path: str | os.PathLike[str], *, width: int = 900, height: int | None = None
) -> None:
    """Write a figure to a .png or .svg file. It needs the extra `figures`, and Chrome or Chromium.

    Parameters
    ----------
    figure : plotly figure or result
        A result is drawn by its ``plot()``.
    path : str or path
        Its ending gives the format.
    width, height : int
        The size on the page, in pixels. A PNG has twice as many each way, to stay sharp in print.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import gofcore as gof
    >>> fitted = gof.fit(gof.read_sample(gof.demo_file("rivers")), "lognormal")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gof.save_figure(fitted, path := pathlib.Path(folder, "rivers.svg"))
    ...     path.read_text("utf-8")[:4]
    '<svg'
    """
    from plotly.graph_objects import Figure

    kind = image_format(path)
    if not isinstance(figure, Figure) and hasattr(figure, "sentence"):
        figure = figure.plot()
    if not isinstance(figure, Figure):
        raise GofError(f"Give a result or a plotly figure; got {checks.shown(figure)}.")
    size = {"width": width, "height": (figure.layout.height or 450) if height is None else height}
    options = {name: checks.whole(name, value, 100, _MOST_PIXELS) for name, value in size.items()}

    import kaleido
    from kaleido.errors import BrowserFailedError, ChromeNotFoundError

    try:
        # Without MathJax, which kaleido would fetch from the web, nothing leaves this machine.
        image = kaleido.calc_fig_sync(
            figure.to_dict(),
            opts={**options, "format": kind, "scale": 2 if kind == "png" else 1},
            kopts={"mathjax": False},
        )
    except (BrowserFailedError, ChromeNotFoundError):
        raise GofError(
            "Saving a figure needs Chrome or Chromium, and none could be started. Install one, or "
            "run kaleido_get_chrome."
        ) from None
    write_file(path, image)


def image_format(path: str | os.PathLike[str]) -> str:
    """Return "png" or "svg", or refuse a path or an installation that cannot give either."""
    kind = Path(path).suffix[1:].lower() if isinstance(path, str | os.PathLike) else ""
    if kind not in ("png", "svg"):
        raise GofError(f"A figure's file must end in .png or .svg; got {checks.shown(path, 200)}.")
    if find_spec("kaleido") is None:
        raise GofError('Saving a figure needs kaleido. Run: pip install "gofcore[figures]"')
    return kind
