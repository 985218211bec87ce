"""How many normal components are enough? Table 1 and Figure 4 of Baíllo and Cárcamo (2024)."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from gofcore import checks, limits
from gofcore.analysis.almost.almost_fit import DEFAULT_RESAMPLES, measure
from gofcore.analysis.almost.result import CLOSE, AlmostFit, checked_level
from gofcore.analysis.fit.fitting import fit
from gofcore.arrays import Seed
from gofcore.calibration.running import Progress, share
from gofcore.errors import GofError
from gofcore.formatting import number, percent
from gofcore.models.mixture.family import NormalMixture
from gofcore.models.model import Model
from gofcore.recording.observed import observe
from gofcore.results import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

TABLE_KEY = (
    "Each cell is ε*, with G* in brackets. Bootstrap 3 bounds the distance to the fitted mixture, "
    "and 1 and 2 that to the best one of its size. A † marks an ε* below the observed distance, "
    "which should not be relied on."
)


@dataclass(frozen=True, repr=False, eq=False)
class MixtureOrder(Result):
    """The almost goodness-of-fit of normal mixtures with 1, 2, ... components.

    ``result[k]`` is the `AlmostFit` for k components, and ``result.k`` is the smallest k that is
    adequate, or None. Both use the distance `p`; `fits` holds L1 and L2 as well.
    """

    fits: Mapping[float, tuple[AlmostFit, ...]]
    p: float
    notes: tuple[str, ...]

    def __getitem__(self, k: int) -> AlmostFit:
        return self.fits[self.p][checks.whole("k", k, 1, self.max_k) - 1]

    @property
    def max_k(self) -> int:
        return len(self.fits[self.p])

    @property
    def k(self) -> int | None:
        return next((k for k, each in enumerate(self.fits[self.p], 1) if each.adequate), None)

    @property
    def seed(self) -> int:
        return self[1].seed

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those about the data, and those about the suggested mixture."""
        return self[self.k or self.max_k].warnings

    def at(self, alpha: float | None = None, bootstrap: int | None = None) -> MixtureOrder:
        """Return the result for another level or bootstrap, from the same resamples."""
        fits = {p: tuple(each.at(alpha, bootstrap) for each in row) for p, row in self.fits.items()}
        return replace(self, fits=fits)

    def sentence(self) -> str:
        """Suggest the smallest adequate number of components."""
        name = self[1].fit.observed.name
        if self.k is None:
            best = max(range(1, self.max_k + 1), key=lambda k: self[k].improvement)
            return (
                f"No mixture of up to {_components(self.max_k)} is adequate for {name}. The "
                f"closest has {best}, with G* = {percent(self[best].improvement)}, short of "
                f"{percent(CLOSE)}."
            )
        chosen = self[self.k]
        gain = f"G* = {percent(chosen.improvement)}"
        if self.k > 1:
            gain += f", against {percent(self[self.k - 1].improvement)} with one fewer"
        subject = f"{_components(self.k)} {'is' if self.k == 1 else 'are'}"
        if chosen.close:
            return f"{subject} enough for {name}: the fit is close ({gain})."
        return (
            f"{subject} enough for {name}, as far as this distance can tell. What is left is "
            f"within sampling noise, but {chosen.fit.observed.n:,} values cannot show that the "
            f"fit is close ({gain})."
        )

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
                for bound, gain, distance in cells
            ]
        return pd.DataFrame(columns)

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of JSON."""
        fits = [each.to_dict() for row in self.fits.values() for each in row]
        return self._members("k", "p", "seed") | {"fits": fits}

    def plot(self) -> Figure:
        """Draw ε* against the number of components."""
        return self._draw()

    def _display(self) -> pd.DataFrame:
        return self.table()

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
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> MixtureOrder:
    """Bound the distance to normal mixtures of 1 to `max_k` components, and suggest the smallest.

    Parameters
    ----------
    x : array_like or Sample
        The values, in one dimension.
    max_k : int
        The most components to try. The series ends sooner if the data has too few values for them.
    p : float
        The distance that decides the suggestion. The table has L1 and L2 as well.
    alpha, replicates, seed, bootstrap, resolution, progress, executor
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
    observed, powers = observe(x, resolution), tuple(sorted({1.0, 2.0, p}))
    rows, notes = [], []
    for k in range(1, max_k + 1):
        # The work grows roughly in step with k.
        part = progress and share(progress, ((k - 1) / max_k) ** 2, (k / max_k) ** 2)
        try:
            fitted = fit(observed, Model(NormalMixture(k)))
        except GofError as refusal:
            if k == 1:
                raise
            notes.append(f"The series ends at {_components(k - 1)}. {refusal}")
            break
        rows.append(measure(fitted, powers, replicates, seed, progress=part, executor=executor))
    fits = dict(zip(powers, zip(*rows, strict=True), strict=True))
    return MixtureOrder(fits, p, tuple(notes)).at(alpha, bootstrap)


def _components(k: int) -> str:
    return f"{k} normal component{'s' if k > 1 else ''}"
