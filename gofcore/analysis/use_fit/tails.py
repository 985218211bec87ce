"""Answers about all the values from a fitted tail, whose share of them is uncertain too."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gofcore import checks, formatting
from gofcore.advice import Advice
from gofcore.analysis.file_units import file_values
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.threshold.runs import Runs
from gofcore.analysis.threshold.spliced import Spliced
from gofcore.analysis.threshold.threshold_fit import ThresholdFit
from gofcore.analysis.use_fit import queries
from gofcore.analysis.use_fit.answers import Answer
from gofcore.analysis.use_fit.intervals import FitIntervals
from gofcore.analysis.use_fit.model_free import band_of, no_band
from gofcore.analysis.use_fit.precision import enough_draws
from gofcore.analysis.use_fit.rejection import CLEAR, is_clearly_rejected
from gofcore.arrays import Floats
from gofcore.calibration.running import Progress, share
from gofcore.distributions.model import Model
from gofcore.errors import GofError
from gofcore.recording.detection.dependence import SERIAL
from gofcore.recording.making import make_sample
from gofcore.recording.observed import DEPENDENCES, observe
from gofcore.recording.sample import Sample

_FEWEST_PEAKS, _STREAM = 10, 3
_CHOSEN = "The data chose the threshold, which the intervals take as given. Try others too."


@dataclass(frozen=True, repr=False, eq=False)
class TailIntervals(FitIntervals):
    """The law of all values: the data's own up to a threshold, and the fitted `tail` over it.

    `over` is the fit of the values over the threshold alone. Where those come in `runs`, return
    levels come from `peaks`, which is the same for the largest value of each run.
    """

    tail: ThresholdFit
    over: Fit
    runs: Runs | None
    of_peaks: bool = False
    peaks: TailIntervals | None = None

    @property
    def dependence(self) -> str:
        return "serial" if self.runs else "independent"

    @cached_property
    def rejected(self) -> bool:
        # The tail's own test takes the values as independent, which in runs only the peaks are.
        own = self if self.of_peaks else self.peaks
        return is_clearly_rejected(own.over, self.seed) if own else self.tail.pvalue <= CLEAR

    @property
    def provisos(self) -> tuple[str, ...]:
        doubt = f"The tail's own test rejects it ({formatting.p_equals(self.tail.pvalue)})."
        is_doubtful = self.tail.rejected and not (self.rejected or self.runs)
        return (*super().provisos, *[doubt] * is_doubtful)

    @property
    def method_notes(self) -> tuple[str, ...]:
        n, count, runs = self.band.n, self.tail.n_tail, self.runs
        said = f"{count:,} of the {n:,} values lie over the threshold"
        if runs is None:
            said += ". The intervals allow for the error of that share."
        elif self.of_peaks:
            gap = formatting.counted(runs.gap, "row")
            said += (
                f", in {len(runs.peaks):,} runs, each ended by {gap} below it. Return levels count "
                "a run once, and are fitted to the runs' peaks."
            )
        else:
            said += (
                f". They come in runs, so the intervals count them as {count / runs.inflation:,.0f}"
                " independent ones."
            )
        return (*super().method_notes, said, *[_CHOSEN] * self.tail.chosen)

    def _model_phrase(self) -> str:
        peaks = f"the peaks of {self.over.observed.n:,} runs " * self.of_peaks
        title = self.fit.model.family.title
        return f"the {title} tail {'of ' * self.of_peaks}{peaks}over {self.tail.written_threshold}"

    def answer(self, query: queries.Query) -> Answer:
        if self.peaks is not None and isinstance(query, queries.ReturnLevel):
            return self.peaks.answer(query)
        found = super().answer(query)
        ensemble, start = found.ensemble, self.tail.threshold
        if isinstance(query, queries.Shortfall):
            values = ensemble.fitted_quantiles(query.tail[0], upper=query.tail[1]).tolist()
        elif isinstance(query, queries.Capability):
            values = [-math.inf]
        else:
            values = query.extent(ensemble, [found.estimate, *found.interval])[1]
        # A value on the threshold's own cell asks for the tail's share.
        edge = start - self.band.observed.resolution / 2
        if (ensemble.places(np.array(values)) < edge - 1e-9 * abs(edge)).any():
            share = formatting.percent(self.fit.params["tail_share"])
            text = (
                f"The {query.subject} needs values below "
                f"{formatting.number(float(file_values(self.band.observed, start)), 5)}, and "
                f"the tail describes only the {share} above. Ask further out, lower the "
                "threshold, or fit a model to all the values."
            )
            raise GofError(Advice(text, {"Read it off the confidence band": {"page": "bands"}}))
        return found


def tail_intervals(
    tail: ThresholdFit, dependence: str, progress: Progress | None, executor: Any, **settings: Any
) -> TailIntervals:
    """Draw the tail's parameters and its share. `settings` are the level, seed and count."""
    observed, level = tail.observed, settings["level"]
    # What matters here is whether the large values come in runs, which is allowed for.
    observed = replace(observed, concerns=tuple(c for c in observed.concerns if c.kind != SERIAL))
    if checks.choice("dependence", dependence, DEPENDENCES) == "auto" and observed.sample:
        dependence = observed.sample.dependence
    runs = None
    if dependence != "independent":
        runs = Runs.over(observed, tail.threshold, always=dependence == "serial")
    band = no_band(observed, level) if runs else band_of(observed, level, None)
    body, large = np.split(observed.values, [observed.n - tail.n_tail])

    def intervals(values: Floats, worth: float, part: Progress | None) -> TailIntervals:
        over = _fit_over(tail, values)
        draws = enough_draws(over, part, executor, worth=worth, **settings)
        family = Spliced(over.model.family, tail.threshold, body)
        rng, size = np.random.default_rng([settings["seed"], _STREAM]), len(draws.theta)
        count, rest = worth * len(values), worth * (observed.n - len(values))
        # Jeffreys' posterior for the share; the body's mean is nearly normal.
        shares = rng.beta(count + 0.5, rest + 0.5, size) if rest else np.ones(size)
        error = body.std() / math.sqrt(rest) if len(body) else 0.0
        means = family.body_mean + error * rng.standard_normal(size)
        if worth < 1:
            # A high peak brings a long run, so these errors go together, and are taken to add up.
            heights = over.model.family.isf(np.full((size, 1), 0.1), draws.theta)[:, 0]
            ranks = heights.argsort().argsort()
            shares, means = np.sort(shares)[ranks], np.sort(means)[ranks]
        theta = np.array([[*over.theta[0], len(values) / observed.n, family.body_mean]])
        whole = Fit(Model(family, over.model.fixed), theta, observed, over.loglik, over.cautions)
        draws = replace(draws, theta=np.column_stack([draws.theta, shares, means]))
        return TailIntervals(whole, draws, tail, over, runs, band=band, **settings)

    if runs is None:
        return intervals(large, 1, progress)
    found = intervals(large, 1 / runs.inflation, share(progress, 0, 0.5))
    if not _FEWEST_PEAKS <= len(runs.peaks) < len(large):
        return found
    peaks = intervals(runs.peaks, 1, share(progress, 0.5, 1))
    return replace(found, peaks=replace(peaks, of_peaks=True))


def _fit_over(tail: ThresholdFit, values: Floats) -> Fit:
    if tail.model.family.discrete:
        sample = make_sample(values, truncated=(tail.threshold, None))
        return fit(replace(sample, ordered=False), tail.model)
    return fit(observe(Sample(values, ordered=False), tail.observed.recording), tail.model)
