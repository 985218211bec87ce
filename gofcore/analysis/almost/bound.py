"""The bound ε* on a model's distance from the truth, at any level and by any bootstrap."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore import checks
from gofcore.advice import Advice
from gofcore.analysis import arguments
from gofcore.analysis.almost.scope import Scope
from gofcore.analysis.fit.result import Fit
from gofcore.arrays import Floats
from gofcore.errors import GofError
from gofcore.formatting import counted, number
from gofcore.methods.agof.bootstrap_tests import BOOTSTRAPS, Bootstraps
from gofcore.methods.agof.unseen_tails import UnseenTail
from gofcore.results import Forwarded

#: A model is close when G* reaches this. Baíllo and Cárcamo accept 97% and reject 78%.
CLOSE = 0.95
# ε* varies between samples. This many times the size at which it would just reach a margin shows
# that margin in most samples; validation/closeness/values_needed.py measures how often.
_TO_SPARE = 1.5
_MOST_NEEDED = 1e9


@dataclass(frozen=True, repr=False, eq=False)
class Bound:
    """The numbers of an `AlmostFit`, which describes them."""

    fit: Fit
    p: float
    baseline: float
    bootstraps: Bootstraps
    noise: float
    replicates: int
    failed: int
    seed: int
    notes: tuple[str, ...]
    #: The warnings that do not depend on `alpha` and `bootstrap`.
    cautions: tuple[str, ...]
    alpha: float = 0.05
    bootstrap: int = 3
    #: Why Bootstrap 3 has no bound, with a p for which it has one; or nothing.
    why_withheld: str = ""
    #: What puts the level of Bootstraps 1 and 2 in doubt.
    fails_moment_condition: bool = False
    many_failed: bool = False
    scope: Scope | None = None

    distance = Forwarded[float]("bootstraps")
    dependence = Forwarded[str]("fit")

    @cached_property
    def epsilon_star(self) -> float:
        return float(self.bootstraps.upper(self.alpha, self.bootstrap))

    @property
    def withheld(self) -> bool:
        return self.bootstrap == 3 and self.bootstraps.unbounded

    @property
    def long_tailed(self) -> bool:
        return self.withheld or (self.bootstrap != 3 and self.fails_moment_condition)

    @property
    def improvement(self) -> float:
        return 1 - self.epsilon_star / self.baseline

    @property
    def observed_improvement(self) -> float:
        return 1 - self.distance / self.baseline

    @property
    def close(self) -> bool:
        return min(self.improvement, self.observed_improvement) >= CLOSE

    @property
    def far(self) -> bool:
        lower = float(self.bootstraps.lower(self.alpha, self.bootstrap))
        return not self.adequate and 1 - lower / self.baseline < CLOSE

    @property
    def adequate(self) -> bool:
        return self.close or self.distance <= self.noise

    def at(self, alpha: float | None = None, bootstrap: int | None = None) -> Self:
        """Return the result for another level or bootstrap, from the same resamples."""
        alpha, bootstrap = checked_level(
            self.alpha if alpha is None else alpha,
            self.bootstrap if bootstrap is None else bootstrap,
            len(self.bootstraps.changes),
        )
        return replace(self, alpha=alpha, bootstrap=bootstrap)

    def curve(self, alphas: ArrayLike | None = None) -> pd.DataFrame:
        """Return ε*(α) in the columns alpha, bootstrap_1, bootstrap_2 and bootstrap_3.

        The first two bound the distance to the family's best member, and the third that to the
        fitted model. Bootstrap 1 is infinite at a level that the resamples are too few to resolve.
        """
        levels = curve_levels(alphas)
        bounds = {f"bootstrap_{b}": self.bootstraps.upper(levels, b) for b in BOOTSTRAPS}
        return pd.DataFrame({"alpha": levels, **bounds})

    def pvalue(self, epsilon: float) -> float:
        """Return the p-value of "the distance is at least `epsilon`" against "it is less"."""
        return self.bootstraps.pvalue(checked_margin(epsilon), self.bootstrap)

    def _values_needed(self, epsilon: float) -> int | None:
        """Extrapolate ε*, whose excess over the real misfit falls like 1/√n."""
        # Misfit and noise add roughly in squares, and the mean square noise is near `noise`² / 2.
        seen = self.distance if self.distance > self.noise else 0
        misfit = seen and seen * math.sqrt(1 - (self.noise / seen) ** 2 / 2)
        if self.scope or epsilon <= seen:
            return None
        ratio = min((self.epsilon_star - misfit) / (epsilon - misfit), _MOST_NEEDED)
        needed = _TO_SPARE * self.fit.observed.n * ratio**2
        return int(float(f"{needed:.1e}")) if needed < _MOST_NEEDED else None


def checked_level(alpha: float, bootstrap: int, resamples: int) -> tuple[float, int]:
    """Check a level and a bootstrap, of which the first needs enough resamples for the level."""
    alpha = checks.probability("alpha", alpha)
    bootstrap = checks.whole("bootstrap", bootstrap, 1, 3)
    if bootstrap == 1 and not checks.can_reject(resamples, alpha):
        needed = number(float(checks.fewest_replicates(alpha)))
        text = (
            f"At α = {alpha:g}, Bootstrap 1 needs at least {needed} resamples, and there are "
            f"{resamples:,}. Ask for more, or use Bootstrap 3."
        )
        raise GofError(Advice(text, {"Use Bootstrap 3": {"page": "almost-fit", "bootstrap": 3}}))
    return alpha, bootstrap


def checked_margin(epsilon: float) -> float:
    return checks.number("epsilon", epsilon, 0, open_low=True)


def curve_levels(alphas: ArrayLike | None) -> Floats:
    """Return the levels at which a curve of ε* was asked for, or else the usual ones."""
    levels = np.geomspace(0.001, 0.5, 120) if alphas is None else alphas
    return arguments.probabilities("alphas", levels).ravel()


def too_long_a_tail(tail: UnseenTail, p: float) -> str:
    """Say why a sample's tail leaves the L^p distance without a bound."""
    values = counted(tail.n, "value")
    return f"The tail is so long that {values} cannot rule out an infinite L{p:g} distance."
