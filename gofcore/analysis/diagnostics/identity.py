"""Where are the gaps and lumps? The identity process of a sample, with its two tests."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from gofcore import checks, formatting
from gofcore.analysis.diagnostics.data_axis import has_data_axis, on_data_axis, pit_maps_to_values
from gofcore.analysis.diagnostics.single_test import SingleTest
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.arrays import Floats, Seed
from gofcore.calibration.running import Progress
from gofcore.methods.identity import limit_pvalue
from gofcore.methods.identity_paths import IdentityPaths, Trace
from gofcore.recording.incomplete.kinds import Classes
from gofcore.results import Figure

IDENTITY_TESTS = ["eip", "moran"]

_MARGIN = 0.03
# A count within this share of its expectation is not what moved the process.
_NOTABLE = 0.05


@dataclass(frozen=True, repr=False, eq=False)
class IdentityProcess(SingleTest):
    """The process 2√(n + 1)(I_n − F_n) and the tests on it.

    `statistic` is its supremum d_n, and its envelope is ± `critical_value`. ``result["moran"]`` is
    the test of M_n. `paths` gives R, Y and both integrated processes anywhere, and `path` a table.
    """

    test_name = "eip"
    test_phrase = "identity process test"

    @property
    def paths(self) -> IdentityPaths:
        return IdentityPaths.of(self.result.pit)

    @property
    def asymptotic_pvalue(self) -> float | None:
        """The p-value by Theorem 5, which assumes exact values and nothing fitted.

        It is None for censored, truncated or grouped rows.
        """
        return self.limit_pvalues()[0]

    def limit_pvalues(self) -> tuple[float | None, float | None]:
        """Return the p-values of d_n and M_n by their limit laws."""
        if self.fit.observed.recording.hidden:
            return None, None
        return limit_pvalue(self.statistic), float(ndtr(-self.result["moran"].statistic))

    @property
    def location(self) -> float:
        """Where on the data's axis the process is furthest from 0; NaN under late entry."""
        return float(self.positions(self.paths.supremum())[0])

    def piece_ends(self, trace: Trace) -> tuple[Floats, Floats]:
        """Return a trace's lower and upper identity functions on the data's axis."""
        lower, upper = (np.full(len(trace.piece), end) for end in self._axis_ends())
        left, right = trace.piece > 0, trace.piece < self.pit_size
        lower[left] = on_data_axis(self.fit, trace.piece[left] - 1, trace.lower[left])
        upper[right] = on_data_axis(self.fit, trace.piece[right], trace.upper[right])
        return lower, upper

    def _axis_ends(self) -> tuple[float, float]:
        """Return the finite places that stand for the probabilities 0 and 1."""
        model, extremes = self.fit.in_window, self.fit.observed.values[[0, -1]]
        (first, _), (_, last) = self.fit.observed.recording.bounds(extremes)
        if not pit_maps_to_values(self.fit):
            ends = np.array([0, -1])
            first, last = extremes = on_data_axis(self.fit, ends, self.result.pit.u[0, ends])
        margin = _MARGIN * last - _MARGIN * first
        with np.errstate(all="ignore"):
            usual = model.ppf(np.array([1, self.pit_size]) / (self.pit_size + 1))
            usual = np.where(np.isfinite(usual), usual, extremes)
            low, high = (end.item() for end in model.model.family.support(model.theta))
            start = min(max(min(first - margin, usual[0]), low), first)
            stop = max(min(max(last + margin, usual[1]), high), last)
        return start, stop

    def positions(self, trace: Trace) -> Floats:
        """Return a trace's points on the data's axis."""
        if not has_data_axis(self.fit):
            return np.full(len(trace.t), np.nan)
        low, high = self.piece_ends(trace)
        places = low * (1 - trace.fraction) + high * trace.fraction
        inside = (trace.fraction > 0) & (trace.fraction < 1)
        if not self.fit.model.family.discrete:
            with np.errstate(all="ignore"):
                quantiles = self.fit.in_window.ppf(trace.t[inside])
            places[inside] = np.fmin(np.fmax(quantiles, low[inside]), high[inside])
        return places

    def path(self) -> pd.DataFrame:
        """Tabulate all the paths just before and just after each value."""
        trace = self.paths.trace(points=0)
        functions = {"lower": trace.lower, "upper": trace.upper, "mean": trace.mean}
        return pd.DataFrame(
            {
                "x": self.positions(trace),
                "t": trace.t,
                "ecdf": trace.ecdf,
                **{f"r_{name}": function for name, function in functions.items()},
                **{f"y_{name}": trace.magnified(function) for name, function in functions.items()},
                "integrated": trace.integrated,
                "integrated_upper": trace.integrated_upper,
                "process": trace.centred(trace.integrated),
                "process_upper": trace.centred(trace.integrated_upper),
            }
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row for d_n and one for M_n."""
        rows = []
        for name, limit in zip(IDENTITY_TESTS, self.limit_pvalues(), strict=True):
            test = self.result[name]
            critical = test.critical_value(self.alpha)
            rows.append((name, test.statistic, critical, test.pvalue, test.error, limit))
        columns = ["test", "statistic", "critical_value", "pvalue", "error", "asymptotic_pvalue"]
        return pd.DataFrame(rows, columns=columns).astype({"asymptotic_pvalue": float})

    def limit_caution(self) -> str:
        """Say why the limit law's p-values differ from the simulated ones."""
        if hidden := self.fit.observed.recording.hidden:
            return f"The limit law does not hold for values that are {formatting.listing(hidden)}."
        ignored = ["the fitting"] * (not self.fit.model.specified)
        ignored += ["the rounding"] * len(self.fit.observed.recording.losses[:1])
        also = f", and ignores {formatting.listing(ignored)}" if ignored else ""
        return f"Rely on the simulated p-values: the limit law is approached slowly{also}."

    def plot(self, axis: str = "data") -> Figure:
        """Draw the process in its envelope, along the "data" or the "probability" axis.

        Rows that were truncated one by one have only the second.
        """
        return self._draw(checks.choice("axis", axis, ["data", "probability"]))

    def _finding(self) -> str:
        paths = self.paths
        peak = paths.supremum()
        climbs = peak.centred(peak.integrated)[0] > 0
        first, last = _steepest(paths, climbs=climbs)
        recording, is_estimate = self.fit.observed.recording, False
        if pit_maps_to_values(self.fit):
            where, seen, expected = self._stretch(first, last)
        elif isinstance(recording, Classes):
            where, seen, expected = self._stretch_of_classes(first, last, recording.edges)
        else:
            where, seen, expected = self._stretch_of_places(first, last)
            is_estimate = recording.censors
        found = f"an estimated {seen:,}" if is_estimate else f"{seen:,} seen"
        counts = f"{found}, {formatting.number(expected, 2)} expected"
        if (expected - seen if climbs else seen - expected) > _NOTABLE * expected:
            cause = f"too {'few' if climbs else 'many'} values"
        else:
            cause = "values bunched between gaps" if climbs else "values too evenly spaced"
        return (
            f"the process {'climbs' if climbs else 'falls'} most {where}, with {cause} ({counts})"
        )

    def _stretch(self, first: int, last: int) -> tuple[str, int, float]:
        """Name the stretch that some pieces cover, and count the values seen and expected in it."""
        observed = self.fit.observed
        values, recording = observed.values, observed.recording
        low = float(values[first - 1]) if first else -math.inf
        high = float(values[last]) if last < self.n else math.inf
        seen = last - first
        starts, stops = recording.bounds(values[[max(first - 1, 0), min(last, self.n - 1)]])
        if (starts < stops).any():
            # Whole cells, because where a value lies within its cell is not known.
            inner = (stops[0] if first else low), (starts[1] if last < self.n else high)
            low, high = inner if inner[0] < inner[1] else (starts[0], stops[1])
            seen = int(np.diff(np.searchsorted(values, [low, high]))[0])
        below = 0.0 if first == 0 else float(self.fit.in_window.cdf(low))
        above = 0.0 if last == self.n else float(self.fit.in_window.sf(high))
        return self._where(low, high), seen, self.n * max(1 - below - above, 0)

    def _stretch_of_classes(self, first: int, last: int, edges: Floats) -> tuple[str, int, float]:
        """Do the same for a table, in whole classes."""
        shares = np.r_[0, self.fit.in_window.cdf(edges[1:-1]), 1]
        ends = self.paths.knots[[first, last + 1]]
        start, stop = np.abs(shares - ends[:, None]).argmin(axis=1)
        if start == stop:
            stop = np.searchsorted(shares, ends.mean()).clip(1, len(edges) - 1)
            start = stop - 1
        low, high = np.r_[-np.inf, edges[1:-1], np.inf][[start, stop]]
        known = self.fit.observed.known
        seen = np.count_nonzero((known.high > low) & (known.low < high))
        return self._where(low, high), int(seen), self.n * float(shares[stop] - shares[start])

    def _stretch_of_places(self, first: int, last: int) -> tuple[str, int, float]:
        """Do the same where rows are spread, or each has a CDF of its own."""
        ends = self.paths.knots[[first, last + 1]]
        share = float(ends[1] - ends[0])
        if has_data_axis(self.fit):
            low, high = on_data_axis(self.fit, np.array([first, last]), ends)
            where = self._where(low if first else -math.inf, high if last < self.n else math.inf)
        else:
            where = f"from {ends[0]:.0%} to {ends[1]:.0%} on the probability scale"
        return where, last - first, self.n * share

    def _where(self, low: float, high: float) -> str:
        start, stop = (self.written(end, high - low) for end in (low, high))
        unit = self.fit.observed.unit
        if math.isinf(high) and not math.isinf(low):
            return f"above {formatting.amount(start, unit)}"
        opening = "below" if math.isinf(low) else f"between {start} and"
        return f"{opening} {formatting.amount(stop, unit)}"

    def _display(self) -> pd.DataFrame:
        frame = self.to_frame().drop(columns="error").dropna(axis="columns")
        written = {key: frame[key].map(formatting.pvalue) for key in frame if "pvalue" in key}
        return frame.assign(**written)

    def _remarks(self) -> list[str]:
        return [*super()._remarks(), f"Note: {self.limit_caution()}"]


def _steepest(paths: IdentityPaths, *, climbs: bool) -> tuple[int, int]:
    """Return the first and last piece of the run where the process moves most for its length."""
    starts, ends = paths.extremes()
    n = paths.n
    best = (-math.inf, 0, 0)
    for length in np.unique(np.geomspace(1, max(n // 3, 1), 25).astype(int)).tolist():
        # A climb runs from the start of a piece to the end of one, and a fall the other way.
        moves = ends[length - 1 :] - starts[: n + 2 - length]
        moves = moves if climbs else ends[: n + 1 - length] - starts[length:]
        first = int(moves.argmax())
        # The added constant keeps one wide gap from outranking the sparse stretch around it.
        steepness = float(moves[first]) / math.sqrt(length + n / 10)
        best = max(best, (steepness, first, first + length - climbs))
    return best[1], best[2]


def identity_process(
    x: Any,
    model: Any = None,
    *,
    alpha: float = 0.05,
    resolution: str | float = "auto",
    dependence: str = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    jitter: float = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> IdentityProcess:
    """Follow the integrated identity process of Bibbona, Pistone and Gasparini (2018).

    The process climbs where values are sparser than the model expects and falls where they crowd.
    It leaves its envelope exactly when the test ``"eip"`` rejects.

    Parameters
    ----------
    x, model
        As in `goodness_of_fit`. A list of distributions gives each value its own, which checks the
        calibration of forecasts.
    alpha : float
        The level of the envelope.
    resolution, dependence, replicates, seed, jitter, progress, executor
        As in `goodness_of_fit`, whose p-values are the same.

    Returns
    -------
    IdentityProcess

    Examples
    --------
    >>> import gofcore as gof
    >>> waiting = gof.read_sample(gof.demo_file("faithful"), column="waiting")
    >>> process = gof.identity_process(waiting, "normal", replicates=999)
    >>> process.rejected, 60 < process.location < 75
    (True, True)
    """
    result = goodness_of_fit(
        x,
        model,
        tests=IDENTITY_TESTS,
        alpha=alpha,
        resolution=resolution,
        dependence=dependence,
        replicates=replicates,
        seed=seed,
        jitter=jitter,
        progress=progress,
        executor=executor,
    )
    return IdentityProcess(result, result.alpha)
