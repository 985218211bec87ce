"""Pictures of the identity process, along the "data" axis or the "probability" scale."""

import math

import numpy as np
import plotly.graph_objects as go

from gofcore import formatting
from gofcore.analysis.diagnostics.data_axis import NO_DATA_AXIS, axis_for, has_data_axis
from gofcore.analysis.diagnostics.identity import IdentityProcess
from gofcore.analysis.file_units import is_logged
from gofcore.arrays import Floats, Ints
from gofcore.methods.identity import limit_critical_value
from gofcore.methods.identity_paths import IdentityPaths, Trace, limit_paths
from gofcore.plots import theme
from gofcore.plots.canvas import Canvas
from gofcore.plots.fit import censoring
from gofcore.plots.fit.empirical import Empirical
from gofcore.plots.thinning import thin

MOST_IN_VIEW = 1000

_PIECES = 1200
_LIMIT_STEPS = 300
_FEW_STEPS = 40
_HOVER = "%{x:.6~g}, %{y:.4~g}"
_PROCESS = "2√(n+1) (I − F)"


def process_figure(look: IdentityProcess, axis: str = "data", *, upper: bool = False) -> go.Figure:
    """The centred process in its envelope. With `upper`, the upper integrated process as well."""
    paths, critical, axis = look.paths, look.critical_value, axis_for(look.fit, axis)
    trace, peak = paths.trace(_telling_pieces(paths, critical)), paths.supremum()
    x, peak_x = _along(look, axis, trace), _along(look, axis, peak)
    process, height = trace.centred(trace.integrated), float(peak.centred(peak.integrated)[0])

    canvas = Canvas(_axis_title(look, axis), _PROCESS, height=440)
    if math.isfinite(critical):
        name = f"{formatting.percent(1 - look.alpha, 5)} envelope"
        _envelope(canvas, x[0], x[-1], critical, name)
    if upper:
        canvas.curve(
            x, trace.centred(trace.integrated_upper), 2, "Upper process", width=1.6, hover=_HOVER
        )
    canvas.curve(x, process, "data", "Process", hover=_HOVER)
    outside = np.abs(process) > critical
    if outside.any():
        canvas.curve(
            x, np.where(outside, process, np.nan), "alert", "Outside", width=3.4, hover=_HOVER
        )
    role = "alert" if look.rejected else "data"
    name = f"Supremum, d = {formatting.number(look.statistic)}"
    canvas.dots(peak_x, [height], role, name, size=15, symbol="star", cliponaxis=False, hover="")
    is_plain = axis == "data" and not is_logged(look.fit.observed)
    place = look.written(peak_x[0]) if is_plain else formatting.number(peak_x[0])
    return canvas.captioned(
        "The process climbs where values are sparser than the model expects, and falls where they "
        f"crowd. It is furthest from 0 at {place}. The test rejects exactly when it leaves the "
        "envelope."
        + " The upper process has the same limit, but is not tested." * upper
        + _crop(canvas, look, axis)
        + _about_hiding(look),
    )


def integrated_figure(look: IdentityProcess, axis: str = "data") -> go.Figure:
    """The lower and upper integrated processes against the empirical distribution function."""
    paths, axis = look.paths, axis_for(look.fit, axis)
    trace = paths.trace(_telling_pieces(paths, math.inf), points=300)
    x = _along(look, axis, trace)
    canvas = Canvas(_axis_title(look, axis), "I and F", height=380)
    canvas.curve(x, trace.ecdf, "reference", "Share of values, F", dash="solid", hover=_HOVER)
    canvas.curve(x, trace.integrated_upper, 2, "Upper I", width=1.6, hover=_HOVER)
    canvas.curve(x, trace.integrated, "data", "Lower I", hover=_HOVER)
    return canvas.captioned(
        "If the model is right, the integrated process I keeps pace with the share of values F and "
        f"ends near 1. Here it ends at {formatting.number(paths.integral[-1])}; Moran's M measures "
        "that last gap alone." + _crop(canvas, look, axis),
    )


def functions_figure(
    look: IdentityProcess, axis: str = "data", shown: int = 30, around: float = 0.5
) -> go.Figure:
    """The identity functions R, at `shown` consecutive values `around` a sample quantile."""
    paths, axis = look.paths, axis_for(look.fit, axis)
    trace = paths.trace(_window(paths.n, shown, around), points=0)
    lower, upper = look.piece_ends(trace) if axis == "data" else (trace.lower, trace.upper)
    x = np.where(trace.fraction > 0, upper, lower)
    mean = _along(look, axis, paths.within(trace.piece, np.full(len(x), 0.5)))
    canvas = Canvas(_axis_title(look, axis), "R", height=380)
    canvas.curve(x[[0, -1]], x[[0, -1]], "reference", "Identity", width=1.2, hover=_HOVER)
    _three_paths(canvas, x, lower, upper, mean)
    return canvas.captioned(
        "The lower function gives the nearest value to the left of each point, the upper the "
        "nearest to the right, and their mean lies halfway on the probability scale. A long step "
        f"is a gap in the data.{_extent(paths.n, shown)}"
        + " Evenly spaced steps stand for rows that are known only by their limits."
        * look.fit.observed.recording.censors,
    )


def magnified_figure(
    look: IdentityProcess, axis: str = "data", shown: int = 30, around: float = 0.5
) -> go.Figure:
    """The identity processes Y at up to `MOST_IN_VIEW` values, shaded where R was drawn."""
    paths, axis = look.paths, axis_for(look.fit, axis)
    trace = paths.trace(_window(paths.n, MOST_IN_VIEW, around), points=300)
    x = _along(look, axis, trace)
    canvas = Canvas(_axis_title(look, axis), "Y = (n+1) (R − t)", height=380)
    _three_paths(canvas, x, *map(trace.magnified, (trace.lower, trace.upper, trace.mean)))
    close = np.isin(trace.piece, _window(paths.n, shown, around))
    if not close.all():
        canvas.strip(x[close][0], x[close][-1], "envelope", 0.22)
    return canvas.captioned(
        "The same functions less the identity, in mean gaps. For exact values from the model, the "
        "teeth have exponential heights with mean 1 all along the axis."
        + _extent(paths.n, MOST_IN_VIEW)
        + " The shade marks the stretch where R is drawn." * (not close.all())
        + _crop(canvas, look, axis),
    )


def limit_figure(look: IdentityProcess, count: int = 20, seed: int = 0) -> go.Figure:
    """Paths of the limit process V, with the sample's process among them."""
    t, limits = limit_paths(count, _LIMIT_STEPS, np.random.default_rng(seed))
    critical, paths = limit_critical_value(look.alpha), look.paths
    canvas = Canvas(_axis_title(look, "probability"), "V", height=380)
    _envelope(canvas, 0, 1, critical, f"{formatting.percent(1 - look.alpha, 5)} envelope of V")
    breaks = np.full((count, 1), np.nan)
    x = np.tile(np.append(t, np.nan), count).astype(np.float32)
    y = np.hstack([limits, breaks]).ravel().astype(np.float32)
    canvas.curve(x, y, "model", "Paths of V", width=1, color=theme.fill("model", 0.45))
    trace = paths.trace(_telling_pieces(paths, critical))
    canvas.curve(trace.t, trace.centred(trace.integrated), "data", "This sample", hover=_HOVER)
    leaving = int((np.abs(limits).max(axis=1) > critical).sum())
    return canvas.captioned(
        "For many exact values from a fully specified model, the process behaves like V, a "
        f"Brownian motion pinned to a random end. Paths of V that leave its envelope of "
        f"±{critical:.2f}: {leaving} of {count}.",
    )


def _crop(canvas: Canvas, look: IdentityProcess, axis: str) -> str:
    """Keep the data's axis to the observed range, and say so. Beyond, it shows the model alone."""
    if axis != "data" or not look.fit.observed.recording.censors:
        return ""
    data = Empirical.of(look.fit.observed)
    if not (data.below or data.above):
        return ""
    reach = censoring.mark_beyond(canvas, data, data.span, (data.span[1] - data.span[0]) / 30)
    if look.rejected and not reach[0] <= look.location <= reach[1]:
        return ""
    canvas.xaxis.update(range=reach)
    return " Only the observed range is drawn."


def _about_hiding(look: IdentityProcess) -> str:
    """Say what censoring and truncation do to the process."""
    observed = look.fit.observed
    if not observed.recording.hidden:
        return ""
    data, sentence = Empirical.of(observed), ""
    if observed.recording.censors:
        rows = "Within a class, rows" if data.classes is not None else "Censored rows"
        sentence = f" {rows} are spread as the model would spread them."
    if not has_data_axis(look.fit):
        return f"{sentence} {NO_DATA_AXIS}"
    return sentence + censoring.about(data)


def _telling_pieces(paths: IdentityPaths, critical: float) -> Ints:
    """Choose pieces that keep the process's extremes and its crossings of the envelope."""
    starts, ends = paths.extremes()
    furthest = np.where(ends >= -starts, ends, starts)
    bounds = (-critical, critical) if math.isfinite(critical) else ()
    widest = np.argsort(np.diff(paths.knots))[-_PIECES // 20 :]
    return np.union1d(thin(furthest, *bounds, limit=_PIECES), widest).astype(np.int64)


def _window(n: int, shown: int, around: float) -> Ints:
    shown = min(shown, n, MOST_IN_VIEW)
    first = int(np.clip(round(around * n - shown / 2), 0, n - shown))
    return np.arange(first, first + shown + 1)


def _extent(n: int, shown: int) -> str:
    shown = min(shown, MOST_IN_VIEW)
    return f" In view: {shown:,} consecutive values of {n:,}." if shown < n else ""


def _along(look: IdentityProcess, axis: str, trace: Trace) -> Floats:
    return look.positions(trace) if axis == "data" else trace.t


def _axis_title(look: IdentityProcess, axis: str) -> str:
    return theme.data_title(look.fit.observed) if axis == "data" else "Model's probability, t"


def _three_paths(canvas: Canvas, x: Floats, lower: Floats, upper: Floats, mean: Floats) -> None:
    # Dashes turn to noise where the steps are a few pixels wide.
    few = np.count_nonzero(np.diff(x) == 0) <= _FEW_STEPS
    width, dashes = (1.8, {}) if few else (1.0, {"dash": "solid"})
    canvas.curve(x, upper, 2, "Upper", width=width, **dashes, hover=_HOVER)
    canvas.curve(x, lower, 1, "Lower", width=width, **dashes, hover=_HOVER)
    canvas.curve(x, mean, "data", "Mean", width=width, hover=_HOVER)


def _envelope(canvas: Canvas, start: float, stop: float, reach: float, name: str) -> None:
    x, y = [start, stop, stop, start, start], [-reach, -reach, reach, reach, -reach]
    canvas.area(x, y, "envelope", name)
    across = {"type": "line", "x0": start, "x1": stop, "line": theme.line("envelope", width=1.2)}
    canvas.layout["shapes"] += [{**across, "y0": edge, "y1": edge} for edge in (-reach, reach)]
