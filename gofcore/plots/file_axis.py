"""A picture of logarithms, labelled with the values in the file."""

import numpy as np

from gofcore.analysis.file_units import file_name, file_values, is_logged
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.recording.observed import Observed

_FARTHEST_LOG = 700


def file_title(observed: Observed) -> str:
    """Return the plain title of an axis that `to_file_units` has been over."""
    return theme.data_title(observed).replace(observed.name, file_name(observed), 1)


def to_file_units(canvas: Canvas, observed: Observed) -> None:
    """Turn a horizontal axis of logarithms into a logarithmic axis, which looks the same."""
    if not is_logged(observed):
        return
    traces = [trace for trace in canvas.traces if trace["xaxis"] == f"x{canvas.suffix}"]
    places = [np.clip(trace["x"], -_FARTHEST_LOG, _FARTHEST_LOG) for trace in traces]
    for trace, own in zip(traces, places, strict=True):
        trace["x"] = file_values(observed, own)
    span = canvas.xaxis.get("range") or np.nanquantile(np.concatenate(places), [0, 1])
    low, high = (np.clip(span, -_FARTHEST_LOG, _FARTHEST_LOG) / np.log(10)).tolist()
    canvas.xaxis.update(theme.log_axis((low, high)), range=[low, high])
