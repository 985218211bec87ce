"""How many normal components are enough? Table 1 and Figure 4 of Baíllo and Cárcamo (2024)."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from gofcore import checks, limits
from gofcore.advice import joined
from gofcore.analysis.almost.almost_fit import DEFAULT_RESAMPLES, measure
from gofcore.analysis.almost.bound import checked_level
from gofcore.analysis.almost.result import AlmostFit
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.arrays import Seed
from gofcore.calibration.replicates import replicate_count
from gofcore.calibration.running import Progress, share
from gofcore.distributions.mixture.family import NormalMixture
from gofcore.distributions.model import Model
from gofcore.errors import GofError
from gofcore.fitting.mixture import spurious
from gofcore.formatting import counted, number, p_equals, percent
from gofcore.recording.observed import observe, with_dependence
from gofcore.results import Forwarded, Result

TABLE_KEY = (
    "Each cell is ε*, with G* in brackets. Bootstrap 3 bounds the distance to the fitted mixture, "
    "and 1 and 2 that to the best one of its size. A † marks an ε* below the observed distance, "
    "which should not be relied on. A dash is a bound that a long tail leaves open."
)

# Up to _SMALL_SAMPLE values, one normal is tested with the default replicates of `goodness_of_fit`.
# Past _LARGE_SAMPLE, only adequate mixtures are tested, since each verdict is slow.
_SMALL_SAMPLE, _LARGE_SAMPLE = 1_000, 10_000
_VERDICT_REPLICATES = 999
# No level in use rejects a larger p-value, so no larger mixture needs a verdict.
_SAFE_PVALUE = 0.2


@dataclass(frozen=True, repr=False, eq=False)
class MixtureOrder(Result):
    """The almost goodness-of-fit of normal mixtures with 1, 2, ... components.

    ``result[k]`` is the `AlmostFit` for k components, and ``result.k`` is the suggested k, or None.
    Both use the distance `p`; `fits` holds L1 and L2 as well. `pvalues` holds the verdict's p-value
    for each k that the suggestion could depend on.
    """

    fits: Mapping[float, tuple[AlmostFit, ...]]
    p: float
    notes: tuple[str, ...]
    pvalues: Mapping[int, float] = field(default_factory=dict)

    seed = Forwarded[int]("_shown")
    dependence = Forwarded[str]("_shown")
    warnings = Forwarded[tuple[str, ...]]("_shown")
    """Those about the data, and those about the suggested mixture."""

    def __getitem__(self, k: int) -> AlmostFit:
        return self.fits[self.p][checks.whole("k", k, 1, self.max_k) - 1]

    @property
    def max_k(self) -> int:
        return len(self.fits[self.p])

    @property
    def k(self) -> int | None:
        """The smallest adequate k, unless the verdict rejects it and a larger one does better.

        A mixture that is close stands even so. A single normal that is rejected never does.
        """
        first = self._first_adequate()
        if first is None or not self._rejected(first) or (first > 1 and self[first].close):
            return first
        for k in range(first + 1, self.max_k + 1):
            closer = self[k].close and not self[first].close
            if closer or (self[k].adequate and not self._rejected(k)):
                return k
        return first if first > 1 else None

    @property
    def _shown(self) -> AlmostFit:
        return self[self.k or self.max_k]

    def at(self, alpha: float | None = None, bootstrap: int | None = None) -> Self:
        """Return the result for another level or bootstrap, from the same resamples."""
        fits = {p: tuple(each.at(alpha, bootstrap) for each in row) for p, row in self.fits.items()}
        return replace(self, fits=fits)

    def sentence(self) -> str:
        """Suggest a number of components, and explain where the verdict says otherwise."""
        shown = self._shown
        unbounded = joined("There is no bound ε*.", shown.why_withheld) if shown.withheld else None
        return shown.qualified(joined(self._suggestion(), unbounded, *self._disagreements()))

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each p, k and bootstrap."""
        frames = [
            each.to_frame().assign(
                p=p, k=k, noise=each.noise, loglik=each.fit.loglik, bic=each.fit.bic
            )
            for p, row in self.fits.items()
            for k, each in enumerate(row, 1)
        ]
        return pd.concat(frames).set_index(["p", "k"]).reset_index()

    def table(self) -> pd.DataFrame:
        """Return the paper's Table 1, and then Bootstrap 3: ε*, with G* in brackets."""
        columns: dict[str, list[Any]] = {"k": list(range(1, self.max_k + 1))}
        frame = self.to_frame().sort_values("bootstrap", key=lambda b: b == 3, kind="stable")
        for (p, bootstrap), rows in frame.groupby(["p", "bootstrap"], sort=False):
            cells = rows[["epsilon_star", "improvement", "distance"]].to_numpy()
            columns[f"L{p:g}, Bootstrap {bootstrap}"] = [
                f"{number(bound)} ({percent(gain)}){' †' if bound < distance else ''}"
                if math.isfinite(bound)
                else "–"
                for bound, gain, distance in cells
            ]
        return pd.DataFrame(columns)

    def written(self) -> pd.DataFrame:
        """Return `table` for reading: the bootstrap behind the suggestion comes first."""
        table, chosen = self.table(), f"Bootstrap {self[1].bootstrap}"
        return table[sorted(table, key=lambda name: name != "k" and not name.endswith(chosen))]

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of JSON."""
        fits = [each.to_dict() for row in self.fits.values() for each in row]
        pvalues = [self.pvalues.get(k) for k in range(1, self.max_k + 1)]
        return self._members("k", "p", "seed", "dependence") | {"pvalues": pvalues, "fits": fits}

    def _first_adequate(self) -> int | None:
        return next((k for k, each in enumerate(self.fits[self.p], 1) if each.adequate), None)

    def _rejected(self, k: int) -> bool:
        return self.pvalues.get(k, 1.0) <= self[k].alpha

    def _suggestion(self) -> str:
        name, k = self[1].fit.observed.name, self.k
        if k is None:
            outcome = "can be suggested" if self[1].adequate else "is adequate"
            return f"No mixture of up to {_components(self.max_k)} {outcome} for {name}."
        enough = f"{_components(k)} {'is' if k == 1 else 'are'} enough for {name}"
        bound = f"ε* = {self[k].amount(self[k].epsilon_star)}"
        if k > 1 and not self[k - 1].withheld:
            bound += f", against {number(self[k - 1].epsilon_star)} with one fewer"
        if self[k].close:
            return f"{enough}: the fit is close ({bound}; G* = {percent(self[k].improvement)})."
        bound = f" ({bound})" * (not self[k].withheld)
        return f"{enough}: what misfit is left is within sampling noise{bound}."

    def _disagreements(self) -> list[str]:
        first, k, found = self._first_adequate(), self.k, []
        passed = [
            j for j in self.pvalues if j < (first or self.max_k + 1) and not self._rejected(j)
        ]
        if passed:
            found.append(
                f"The verdict does not reject {_components(passed[0])} "
                f"({p_equals(self.pvalues[passed[0]])}), because its tests weigh other departures "
                "than this distance does, which finds more than sampling noise there. Use "
                f"{f'k = {k}' if k else 'another family'} where the whole curve matters, and "
                f"k = {passed[0]} only as a simpler summary."
            )
        if first is not None and first != k:
            advice = (
                f"Use k = {k}" if k else "Look at where the verdict fails, or try other families"
            )
            found.append(
                f"The distance alone would accept {_components(first)}, but the verdict rejects "
                f"that ({p_equals(self.pvalues[first])}). The distance averages over all values, "
                "and so misses a departure that few of them carry, such as a long tail or a narrow "
                f"lump. {advice}; k = {first} describes only the bulk of the values."
            )
        if k is not None and self._rejected(k):
            found.append(
                f"The verdict still rejects k = {k} ({p_equals(self.pvalues[k])}): it finds any "
                "departure, however small, while the distance measures its size. Use this mixture "
                "for the bulk of the values, and not for the far tails or fine detail."
            )
        return found

    _display = written

    def _remarks(self) -> list[str]:
        return [TABLE_KEY, *self.notes, *super()._remarks()]


def mixture_order(
    x: Any,
    max_k: int = 5,
    *,
    p: float = 1,
    alpha: float = 0.05,
    replicates: int = DEFAULT_RESAMPLES,
    seed: Seed = 0,
    bootstrap: int = 3,
    resolution: str | float = "auto",
    dependence: str = "auto",
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> MixtureOrder:
    """Bound the distance to normal mixtures of 1 to `max_k` components, and suggest the smallest.

    The distance can miss what the verdict of `goodness_of_fit` finds, so the suggestion heeds both,
    and its sentence says where they disagree.

    Parameters
    ----------
    x : array_like or Sample
        The values, in one dimension.
    max_k : int
        The most components to try. The series ends sooner if the data has too few values for them.
    p : float
        The distance that decides the suggestion. The table has L1 and L2 as well.
    alpha, replicates, seed, bootstrap, resolution, dependence, progress, executor
        As for `almost_fit`. All mixtures share the same resamples.

    Returns
    -------
    MixtureOrder

    Examples
    --------
    >>> import gofcore as gof
    >>> waiting = gof.read_sample(gof.demo_file("faithful"), column="waiting")
    >>> gof.mixture_order(waiting, max_k=3, replicates=200).k
    2
    """
    max_k = checks.whole("max_k", max_k, 1, limits.MAX_COMPONENTS)
    p, replicates, seed = checks.number("p", p, 1), checks.replicates(replicates), checks.seed(seed)
    alpha, bootstrap = checked_level(alpha, bootstrap, replicates)
    observed = observe(with_dependence(x, dependence), resolution)
    powers = tuple(sorted({1.0, 2.0, p}))
    rows: list[Sequence[AlmostFit]] = []
    running: dict[str, Any] = {"seed": seed, "executor": executor}
    notes, pvalues, settled = [], {}, False
    for k in range(1, max_k + 1):
        # The work grows roughly in step with k.
        part = progress and share(progress, ((k - 1) / max_k) ** 2, (k / max_k) ** 2)
        if observed.recording.censors and (lack := spurious.shortage(observed.known, k)):
            notes.append(f"The series ends at {_components(k - 1)}. A mixture of {k} {lack}")
            break
        try:
            fitted = fit(observed, Model(NormalMixture(k)))
        except GofError as refusal:
            if k == 1:
                raise
            notes.append(f"The series ends at {_components(k - 1)}. {refusal.message}")
            break
        first = share(part, 0, 1 if settled else 0.5)
        rows.append(measure(fitted, powers, replicates, progress=first, **running))
        single, this = (rows[j][powers.index(p)].at(alpha, bootstrap) for j in (0, -1))
        if settled or not (k == 1 or this.adequate or observed.n <= _LARGE_SAMPLE):
            continue
        try:
            pvalues[k] = _verdict(fitted, k, alpha=alpha, progress=share(part, 0.5, 1), **running)
        except GofError as refusal:
            notes.append(f"There is no verdict on {_components(k)}. {refusal.message}")
            continue
        settled = (this.adequate and pvalues[k] > max(alpha, _SAFE_PVALUE)) or (
            this.close and not single.close
        )
    if progress is not None:
        progress(1.0)
    fits = dict(zip(powers, zip(*rows, strict=True), strict=True))
    return MixtureOrder(fits, p, tuple(notes), pvalues).at(alpha, bootstrap)


def _verdict(fitted: Fit, k: int, **options: Any) -> float:
    observed, model = fitted.observed, "normal" if k == 1 else fitted.model
    count = replicate_count(None, observed.n)
    count = count if k == 1 and observed.n <= _SMALL_SAMPLE else min(count, _VERDICT_REPLICATES)
    pvalue = goodness_of_fit(observed, model, tests="verdict", replicates=count, **options).pvalue
    assert pvalue is not None
    return pvalue


def _components(k: int) -> str:
    return counted(k, "normal component")
