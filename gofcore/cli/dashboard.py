"""Start the dashboard's server."""

import os
import socket
from collections.abc import Sequence
from pathlib import Path

from gofcore.calibration.dask import shared_connection
from gofcore.errors import GofError
from gofcore.installation import DASHBOARD_FOLDER, FILE_VARIABLE, SCHEDULER_VARIABLE

LOOPBACK = "127.0.0.1"


def open_dashboard(
    file: str | Path | None = None,
    host: str = LOOPBACK,
    port: int | None = None,
    scheduler: str | None = None,
    browser: bool = True,
    names: Sequence[str] = (),
) -> int:
    """Serve the dashboard until interrupted, and return the exit status.

    Parameters
    ----------
    file
        A data file that every visitor finds loaded.
    host
        The address to listen on. Only this machine can reach the default.
    port
        The port to listen on; by default the first free one from 8501.
    scheduler
        The address of a Dask scheduler that is to run the simulations.
    browser
        Whether to open a browser, if there is a screen.
    names
        The host names under which visitors reach it. It then answers under no others, but for
        this machine's own.
    """
    _check_address(host, port)
    if file is not None:
        if not os.path.isfile(file) or not os.access(file, os.R_OK):
            raise GofError(f"Cannot read {file}. Check the path, or leave it out to see a demo.")
        os.environ[FILE_VARIABLE] = os.path.abspath(file)
    if scheduler:
        shared_connection(scheduler)  # A wrong address is refused here, and not on each page.
        os.environ[SCHEDULER_VARIABLE] = scheduler

    # All else is in .streamlit/config.toml, which Streamlit finds beside app.py.
    words = ["run", str(DASHBOARD_FOLDER / "app.py"), f"--server.address={host}"]
    if names:
        allowed = [*map(_host_name, names), "localhost", LOOPBACK, "::1", host]
        words += [f"--server.allowedHosts={name}" for name in allowed]
    if port is not None:
        words.append(f"--server.port={port}")
    if not browser:
        words.append("--server.headless=true")
    from gofcore.ui.internals import run_command

    try:
        run_command(words)
    except SystemExit as stop:
        return 1 if stop.code else 0
    except RuntimeError as error:  # How Streamlit's command line reports Ctrl+C.
        if not isinstance(error.__cause__, KeyboardInterrupt):
            raise
    return 0


def _host_name(name: str) -> str:
    if not name or "/" in name or name.count(":") == 1:
        raise GofError(
            f"Give a host's name alone, such as gof.example.org, with no port; got {name!r}."
        )
    return name


def _check_address(host: str, port: int | None) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port or 0), family=family).close()
    except (OSError, OverflowError) as error:
        place = host if port is None else f"port {port} of {host}"
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0].rstrip(".")
        raise GofError(f"Cannot listen on {place}: {cause}. Change --host or --port.") from None
