"""The visitor's data and choices as a saved analysis, and the button that downloads it."""

from pathlib import PurePath

from gofcore import limits
from gofcore.errors import GofError, Question
from gofcore.reading import saved
from gofcore.ui import sources, state, widgets

# Spelt out in JSON, a larger file could pass the limit of what may be opened.
_LARGEST = limits.MAX_FILE_BYTES // 2


def present() -> saved.Saved:
    """Return the analysis as it stands."""
    try:
        reading = state.sample_options()
    except GofError:
        reading = state.reading_options()
    if sources.demo() is None and _is_in_doubt():
        reading.pop("column", None)  # To name it would settle the question.
    return sources.description().saved(reading, state.model_string())


def _is_in_doubt() -> bool:
    """Whether the column is the reader's choice, and a question is open."""
    try:
        if not state.is_column_chosen():
            state.sample()
    except GofError as error:
        return isinstance(error, Question)
    return False


def button(key: str) -> None:
    """Offer the download."""
    analysis = present()
    is_small = sum(len(each.content) for each in sources.description().files) <= _LARGEST
    widgets.download(
        "Save the analysis",
        analysis.to_bytes,
        PurePath(analysis.name).stem + saved.SUFFIX,
        "application/octet-stream",
        key=key,
        icon=":material/save:",
        disabled=not is_small,
        help="One file with the data and every setting. Upload it to go on from here."
        if is_small
        else f"Data over {_LARGEST >> 20} MB are not saved. Keep the code from the Share page.",
    )
