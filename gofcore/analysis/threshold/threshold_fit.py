"""Fit a tail over a threshold that the data choose, with a p-value that allows for the choice."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import starmap
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.advice import Advice, remedies_of
from gofcore.analysis.file_units import axis_places, file_values
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.threshold.runs import Runs
from gofcore.arrays import Floats, Seed
from gofcore.calibration import pvalues
from gofcore.calibration.running import Progress, chunk_rows, run_chunks
from gofcore.distributions.family import Family
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.errors import GofError
from gofcore.methods.threshold import FEWEST, MOST, TAILS, Search, candidates, model_over
from gofcore.reading.conditions import conditions
from gofcore.recording import ordering
from gofcore.recording.base import EXACT
from gofcore.recording.detection.concerns import Concern
from gofcore.recording.detection.dependence import SERIAL
from gofcore.recording.observed import Observed, observe, with_dependence
from gofcore.results import JSON_FORMAT, Forwarded, Result, plain

_REPLICATES, _MOST_ROWS, _SMALL_TAIL = 999, 125, 100
# Cells narrower than this share of the median excess are taken as points.
_FINE = 1e-3
# These options give other columns, or make some values censored or truncated.
_REFUSED = ("given", "spread", "cap", "floor", "truncated", "event", "detection_limit")


@dataclass(frozen=True, repr=False, eq=False)
class ThresholdFit(Result):
    """The tail's fit over each candidate threshold, the `best` of them, and its `pvalue`."""

    observed: Observed
    search: Search
    distances: Floats
    thetas: Floats
    pvalue: float
    alpha: float
    replicates: int
    seed: int
    chosen: bool = True
    """Whether the data chose the threshold, and not the user."""

    dependence = Forwarded[str]("observed")
    """How the rows were taken, which is always as "independent"."""

    @property
    def best(self) -> int:
        """The row of `to_frame` that was chosen."""
        return int(self.distances.argmin())

    @property
    def threshold(self) -> float:
        """The tail is the values over this. For rounded values and counts it lies between two."""
        return float(self.search.thresholds[self.best])

    @property
    def written_threshold(self) -> str:
        """The threshold in the file's units."""
        place = float(file_values(self.observed, self.threshold))
        return formatting.amount(formatting.number(place, 5), self.observed.unit)

    @property
    def n_tail(self) -> int:
        """How many values lie over the threshold."""
        return int(np.sum(self.observed.values > self.threshold))

    @property
    def model(self) -> Model:
        """The model for those values."""
        return model_over(self.search.family, self.threshold)

    @property
    def params(self) -> dict[str, float]:
        """All the model's parameters, by name."""
        names = (each.name for each in self.search.family.parameters)
        return dict(zip(names, self.thetas[self.best].tolist(), strict=True))

    @property
    def rejected(self) -> bool:
        """Whether no candidate's tail fits, at the level `alpha`."""
        return self.pvalue <= self.alpha

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.chosen:
            test = f"The p-value is the Kolmogorov distance's, from {self.replicates:,} replicates."
            return (*self.observed.notes, test)
        among = f" among the largest {MOST:,} values" * (self.observed.n > MOST)
        return (
            *self.observed.notes,
            f"{len(self.distances)} thresholds were tried{among}, each with at least {FEWEST} "
            "values over it.",
            f"The p-value rests on {self.replicates:,} replicates. Each takes its tail from the "
            "fit and its other values from the data, and chooses its own threshold.",
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(self._with_usable_remedies, self.observed.warnings))

    def sentence(self) -> str:
        """Name the threshold, and say whether the tail over it fits."""
        return self._with_usable_remedies(self.observed.qualified(self._finding()))

    def _with_usable_remedies(self, message: str) -> str:
        """Keep the remedies after which a threshold can still be chosen."""
        column = self.observed.sample.column if self.observed.sample else None

        def is_refused(name: str, value: Any) -> bool:
            if name == "where":  # A limit on the values themselves is a truncation.
                return any(each[0] == column and each[1][0] in "<>" for each in conditions(value))
            return value == "serial" if name == "dependence" else bool(value) and name in _REFUSED

        usable = [
            r for r in remedies_of(message) if not any(starmap(is_refused, r.options.items()))
        ]
        return Advice(message, usable)

    def _finding(self) -> str:
        title, how = self.search.family.title, "fits best" if self.chosen else "is fitted"
        fitted = [f"{name} {formatting.number(self.params[name])}" for name in self.model.free]
        pvalue = formatting.p_equals(self.pvalue)
        found = (
            f"A {title} tail {how} over {self.written_threshold}, where {self.n_tail:,} of "
            f"{self.observed.n:,} values lie: {formatting.listing(fitted)}."
        )
        if self.rejected:
            return f"{found} {'Even there it' if self.chosen else 'It'} is rejected ({pvalue})."
        little = f"{self.n_tail} values reveal little" if self.n_tail < _SMALL_TAIL else ""
        return (
            f"{found} There is no evidence against it ({pvalue}), but "
            f"{little or 'a lognormal tail often passes this test too'}."
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each candidate: its tail's size, its fit and its distance."""
        thresholds, names = self.search.thresholds, list(self.params)
        sizes = self.observed.n - np.searchsorted(self.observed.values, thresholds, "right")
        fitted = {name: self.thetas[:, names.index(name)] for name in self.model.free}
        distances = np.where(np.isfinite(self.distances), self.distances, np.nan)
        return pd.DataFrame(
            {"threshold": thresholds, "n_tail": sizes, **fitted, "distance": distances}
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the choice and all candidates in the types of JSON."""
        names = ("threshold", "n_tail", "params", "chosen", "pvalue", "alpha", "replicates", "seed")
        said = {"format": JSON_FORMAT, "model": str(self.model), "sentence": self.sentence()}
        candidates = self.to_frame().to_dict("records")
        return self._members(*names, "dependence", **said) | plain({"candidates": candidates})


def threshold_fit(
    x: Any,
    model: Any = "pareto",
    *,
    threshold: float | None = None,
    alpha: float = 0.05,
    resolution: str | float = "auto",
    dependence: str = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> ThresholdFit:
    """Choose the threshold over which a tail fits best, and test the fit with that choice in mind.

    Parameters
    ----------
    x : array_like or Sample
        All the values, not only the large ones.
    model : {"pareto", "zeta", "generalized_pareto"}
        A power law, one for counts, or the law of peaks over a threshold.
    threshold : float, optional
        In the file's units. By default the data choose it.
    alpha, resolution, seed, progress, executor
        As for `goodness_of_fit`.
    dependence : {"auto", "independent"}
        The replicates are always independent. Where the rows are not, the sentence says so.
    replicates : int, optional
        By default 999.

    Returns
    -------
    ThresholdFit
        `use_fit` takes it, and answers questions about all the values.

    Examples
    --------
    >>> import gofcore as gof
    >>> tail = gof.threshold_fit(gof.read_sample(gof.demo_file("rivers")), replicates=99)
    >>> tail.n_tail < 141 and tail.params["scale"] == tail.threshold
    True
    """
    alpha, seed = checks.probability("alpha", alpha), checks.seed(seed)
    count = _REPLICATES if replicates is None else checks.replicates(replicates)
    checks.enough_replicates(count, alpha)
    family = as_model(checks.choice("model for a tail", str(as_model(model)), TAILS)).family
    observed = observe(with_dependence(x, dependence), resolution, discrete=family.discrete)
    if hidden := formatting.listing(observed.recording.hidden):
        text = f"The choice of a threshold does not apply to values that are {hidden}."
        raise GofError(Advice(text, {"Change how the data are read": {"page": "data"}}))
    if threshold is not None:
        observed, threshold = _over(observed, threshold, family)
    observed = _as_independent(observed)
    values = observed.values
    if family.discrete and (values != np.floor(values)).any():
        remedy = {"Fit a Pareto tail": {"model": "pareto"}}
        raise GofError(Advice("A zeta tail is for whole numbers, and these are not.", remedy))
    tried = candidates(family, values, observed.recording) if threshold is None else [threshold]
    search = Search(family, observed.recording, np.asarray(tried))
    if len(search.thresholds):
        values = values[values >= search.thresholds[0]]
    distances, thetas = search.scan(values[None])
    if not np.isfinite(distances).any():
        raise GofError(
            f"No threshold has {FEWEST} varied values over it that {family.name} can be fitted "
            "to. A power law needs values above 0; otherwise, more values are needed."
        )
    task = partial(search.replicate, values, int(distances.argmin()), thetas)
    chunk = min(chunk_rows(len(values), 2), _MOST_ROWS)
    null = run_chunks(task, count, chunk, seed=seed, progress=progress, executor=executor)
    pvalue = float(pvalues.simulated_pvalues(float(distances.min()), np.concatenate(null))[0])
    if Runs.over(observed, float(search.thresholds[distances.argmin()])) is None:
        # Dependence among the small values does not touch the tail.
        kept = tuple(each for each in observed.concerns if each.kind != SERIAL)
        observed = replace(observed, concerns=kept)
    found = observed, search, distances[:, 0], thetas[:, 0], pvalue, alpha, count, seed
    return ThresholdFit(*found, chosen=threshold is None)


def _over(observed: Observed, asked: float, family: Family) -> tuple[Observed, float]:
    """Return the sample as its tail was recorded, and a stated threshold on the edge of a cell."""
    asked = checks.number("threshold", asked)
    place, sample = float(axis_places(observed, asked)), observed.sample
    values = (sample or observed).values
    rows = np.flatnonzero(values > place)
    if len(rows) < FEWEST or np.ptp(values[rows]) == 0:
        text = (
            f"A tail needs at least {FEWEST} varied values, and {len(rows):,} lie over "
            f"{formatting.typed(asked)}. Lower the threshold."
        )
        raise GofError(Advice(text, {"Let the data choose it": {"threshold": None}}))
    if family.domain[0] >= 0 and place <= 0:
        raise GofError(f"A {family.title} tail needs a threshold above 0; got {place:g}.")
    if sample is not None and not family.discrete and observed.asked == "auto":
        # Heaps among the small values say nothing of how the large ones were written down.
        own = observe(sample.take(rows)).recording if observed.regrouped else observed.recording
        low, high = own.bounds(np.median(values[rows], keepdims=True))
        own = EXACT if high - low < _FINE * (low - place) else own
        observed = observed if own == observed.recording else observe(sample, own)
    at = np.array([place])
    first, last = (float(end[0]) for end in observed.recording.bounds(at))
    # The threshold's own cell is in the tail only if what it records is over the threshold.
    is_over = observed.recording.snap(at)[0] > place + 1e-9 * (last - first)
    return observed, first if is_over else last


def _as_independent(observed: Observed) -> Observed:
    """Refuse what the replicates cannot repeat, or else own up to it in the sentence."""
    if observed.given:
        text = "The choice of a threshold needs rows that are alike, so no column can be given."
        sizes = {observed.given.size[0]: False} if observed.given.size else {}
        remedy: dict[str, Any] = {"given": [], "spread": [], **sizes}
        raise GofError(Advice(text, {"Give no other columns": remedy}))
    if observed.sample is not None and observed.sample.dependence == "serial":
        text = "The choice of a threshold cannot allow for serial dependence."
        raise GofError(Advice(text, [ordering.AS_THEY_SHOW]))
    stale = [each for each in observed.concerns if each.kind == SERIAL]
    kept = [each for each in observed.concerns if each not in stale]
    signs = observed.row_order.signs
    if stale and signs is not None and signs.correlations.show(ordering.CLEAR):
        obstacle = "the tail's test draws independent values"
        kept.append(Concern(SERIAL, ordering.assumed_independent(signs.correlations, obstacle)))
    notes = tuple(note for note in observed.notes if all(note != each.text for each in stale))
    order = replace(observed.row_order, serial=False)
    return replace(observed, notes=notes, concerns=tuple(kept), row_order=order)


def result_threshold(result: GofResult, *, alpha: float, **running: Any) -> ThresholdFit | None:
    """Choose a threshold for a verdict's sample, if its model is one for tails and has none yet."""
    model, observed = result.fit.model, result.fit.observed
    if str(model) not in TAILS or observed.recording.hidden:
        return None
    if observed.sample is not None and observed.sample.dependence == "serial":
        return None
    return threshold_fit(observed, model, alpha=alpha, seed=result.seed, **running)
