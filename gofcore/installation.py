"""This copy of gofcore: its version, where its files are, and the variables that set it up."""

from pathlib import Path

VERSION = "0.2.0"

_PACKAGE = Path(__file__).resolve().parent
#: The folder of app.py, pages/ and data/: inside an installed package, or the checkout.
DASHBOARD_FOLDER = _PACKAGE / "dashboard" if (_PACKAGE / "dashboard").is_dir() else _PACKAGE.parent

FILE_VARIABLE = "GOFCORE_FILE"
SCHEDULER_VARIABLE = "GOFCORE_SCHEDULER"
