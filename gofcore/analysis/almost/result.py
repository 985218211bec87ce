"""The result of `almost_fit`: the bound ε*, the tests for a margin ε, and what they mean."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore import checks, formatting
from gofcore.advice import Advice, joined, spelt
from gofcore.analysis import arguments
from gofcore.analysis.almost.scope import Scope
from gofcore.analysis.file_units import file_name, is_logged
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.checks import can_reject
from gofcore.errors import GofError
from gofcore.formatting import number, percent
from gofcore.methods.agof.bootstrap_tests import BOOTSTRAPS, Bootstraps
from gofcore.printing import printable
from gofcore.results import Result, plain

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

#: A model is close when G* reaches this. Baíllo and Cárcamo accept 97% and reject 78%.
CLOSE = 0.95
#: What each bootstrap bounds the distance to, unless the model is fully specified.
BOUNDED = {1: "best member", 2: "best member", 3: "fitted model"}
# From this size on, a tail or a group that would spoil the bound seldom leaves no trace.
_FEW = 50
# From this power p on, such tails have too little say in the distance to matter.
_SAFE_POWER = 3
_THIRD_BOOTSTRAP = {"Use Bootstrap 3": {"bootstrap": 3}}


@dataclass(frozen=True)
class Decision:
    """The outcome of a test for one margin. `shown` is whether its claim is established."""

    epsilon: float
    pvalue: float
    shown: bool
    sentence: str

    def __repr__(self) -> str:
        return printable(spelt(self.sentence))


@dataclass(frozen=True, repr=False, eq=False)
class AlmostFit(Result):
    """How far a model is from the distribution behind a sample, at most.

    Attributes
    ----------
    distance : float
        The L^p distance between the ECDF and the fitted CDF, in the data's units to the power 1/p.
    epsilon_star : float
        ε*. With confidence 1 − `alpha` the true CDF is within it of the fitted model, or with
        `bootstrap` 1 or 2, of the family's best member.
    baseline : float
        The ECDF's distance to the crudest model, in which every value equals the mean.
    improvement, observed_improvement : float
        G* = 1 − ε* / baseline, and G = 1 − distance / baseline. They have no unit.
    noise : float
        The distance that sampling alone stays below in 95% of samples of this size.
    close : bool
        G* is at least 95%: the misfit is shown to be small.
    far : bool
        The model is shown not to be close: even the lower bound on its distance is too large.
    adequate : bool
        The model is close, or its distance is within the noise: no misfit that matters is in sight.
    withheld : bool
        The data's tail may be too long for any bound. ε* is then infinite, and G* is -inf.
    long_tailed : bool
        ε* is withheld, or a tail may be too long for Bootstrap 1 or 2. The sentence says so.
    scope : Scope or None
        For censored, truncated or grouped rows, all of the above holds only from one end of
        ``scope.range`` to the other, and given that a value lies within ``scope.window``.
    """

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

    @property
    def distance(self) -> float:
        return self.bootstraps.distance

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
    def dependence(self) -> str:
        """How the rows are taken: as "independent" or "serial"."""
        return self.fit.dependence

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

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.epsilon_star >= self.distance:
            return self.cautions
        cause = (
            "Bootstrap 1 does this when the model is nearly or exactly true, where its theory does "
            "not hold."
            if self.alpha <= 0.5
            else "A confidence under 50% does this."
        )
        below = (
            f"ε* ({number(self.epsilon_star)}) is below the observed distance "
            f"({number(self.distance)}). {cause}"
        )
        smaller = {"Use the 5% level": {"alpha": 0.05}}
        return (*self.cautions, Advice(below, _THIRD_BOOTSTRAP if self.alpha <= 0.5 else smaller))

    def at(self, alpha: float | None = None, bootstrap: int | None = None) -> AlmostFit:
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
        levels = np.geomspace(0.001, 0.5, 120) if alphas is None else alphas
        levels = arguments.probabilities("alphas", levels).ravel()
        bounds = {f"bootstrap_{b}": self.bootstraps.upper(levels, b) for b in BOOTSTRAPS}
        return pd.DataFrame({"alpha": levels, **bounds})

    def pvalue(self, epsilon: float) -> float:
        """Return the p-value of "the distance is at least `epsilon`" against "it is less"."""
        return self.bootstraps.pvalue(_margin(epsilon), self.bootstrap)

    def within(self, epsilon: float) -> Decision:
        """Test whether the model is within `epsilon` of the distribution behind the data."""
        epsilon, pvalue = _margin(epsilon), self.pvalue(epsilon)
        claim = f"within ε = {self._amount(epsilon, 4)} of {self._subject()} ({_stated(pvalue)})"
        if pvalue <= self.alpha:
            return self._decided(epsilon, pvalue, f"{self._of_the_data} is {claim}.", shown=True)
        possible = f"That can be shown for any ε above {number(self.epsilon_star)}."
        sentence = joined(
            f"{self._of_the_data} is not shown to be {claim}.",
            self.why_withheld if self.withheld else possible,
        )
        return self._decided(epsilon, pvalue, sentence, shown=False)

    def at_least(self, epsilon: float, *, ordinary_pvalue: float | None = None) -> Decision:
        """Test whether the model is at least `epsilon` away: the dual test.

        Alone, the dual test finds a distance even when the model is exactly true. So the claim also
        needs the ordinary test to reject, and its p-value is the larger of the two. Pass the
        verdict's p-value as `ordinary_pvalue` if it is at hand; otherwise it is computed.
        """
        epsilon = _margin(epsilon)
        if ordinary_pvalue is None:
            data, model = self.fit.observed, self.fit.model
            ordinary_pvalue = goodness_of_fit(
                data, model, tests="verdict", seed=self.seed, alpha=self.alpha
            ).pvalue
        ordinary = checks.number("ordinary_pvalue", ordinary_pvalue, 0, 1)
        alone = self.bootstraps.pvalue(epsilon, self.bootstrap, dual=True)
        pvalue = max(alone, ordinary)
        away = f"at least ε = {self._amount(epsilon, 4)} away"
        claim = f"{away} from {self._subject()} ({_stated(pvalue)})"
        if pvalue <= self.alpha:
            return self._decided(epsilon, pvalue, f"{self._of_the_data} is {claim}.", shown=True)
        sentence = f"{self._of_the_data} is not shown to be {claim}."
        bound = float(self.bootstraps.lower(self.alpha, self.bootstrap))
        if ordinary > self.alpha:
            sentence += " The ordinary test does not reject the model, so the distance may be 0."
        elif bound > 0:
            sentence += f" That can be shown for any ε below {number(bound)}."
        return self._decided(epsilon, pvalue, sentence, shown=False)

    def sentence(self) -> str:
        """Say how close the model is, by the rule of `close` and `adequate`."""
        return self.qualified(self._without_bound() if self.withheld else self._with_bound())

    def qualified(self, sentence: str) -> str:
        """Return a sentence that rests on this bound, with whatever puts its level in doubt."""
        doubts = list(self.fit.observed.adjustment_provisos)
        unsure = f"The confidence of Bootstrap {self.bootstrap} may not hold here"
        if self.bootstrap != 3 and self.long_tailed:
            doubts.append(Advice(f"{unsure}: the tail may be too long for it.", _THIRD_BOOTSTRAP))
        elif self.bootstrap != 3 and self.many_failed:
            share = percent(self.failed / self.replicates, 2)
            text = f"{unsure}: the fit failed for {share} of the resamples."
            doubts.append(Advice(text, _THIRD_BOOTSTRAP))
        if self.epsilon_star < self.distance:
            doubts.append("ε* is below the observed distance, so do not rely on it.")
        return self.fit.qualified(joined(sentence, *doubts))

    def meaning(self) -> str:
        """Say what ε* means in the data's units, and what G* means."""
        if self.withheld:
            return (
                "Values far beyond those seen could make up most of the distance. More values may "
                "give a bound; so does a larger power p, which gives the tail less say."
            )
        name, size = self.fit.observed.name, self._amount(self.epsilon_star)
        model = "best member" if self._of_best_member else "model"
        values = self.scope.values if self.scope else self.fit.observed.values
        if self.p == 1 and self.scope:
            units = (
                f"ε* is an area between two CDFs, in the units of {name}: the {model}'s share "
                f"below a value misses the true one by at most "
                f"{self.scope.average_gap(self.epsilon_star)}, on average over that range."
            )
        elif self.p == 1:
            units = (
                f"ε* is in the units of {name}: the {model}'s percentiles miss the true ones by at "
                f"most {size} on average."
            )
        else:
            length = float(np.subtract(*np.quantile(values, [0.75, 0.25])))
            length = length or float(np.ptp(values))
            gap = min(self.epsilon_star / length ** (1 / self.p), 1)
            units = (
                f"ε* is in the units of {name} to the power 1/{self.p:g}: {size} is the distance "
                f"between two CDFs that differ by {number(100 * gap, 2)} percentage points along "
                f"a stretch of length {number(length)}, and agree elsewhere."
            )
        units += self._in_logarithms("ε*", self.epsilon_star)
        gain = (
            f"G* is below 0: the {model} is not shown to beat a single value, the mean."
            if self.improvement < 0
            else f"G* says that the {model} removes at least {percent(self.improvement)} of the "
            f"error of taking every value in this sample to be the mean; {percent(CLOSE)} counts "
            "as close."
        )
        if self.scope:
            gain += f" Both errors are taken in that range. {self.scope.limit}"
        elif self.fit.observed.n < _FEW and self.p < _SAFE_POWER:
            units += (
                " So few values can miss a rare, distant group or a very long tail altogether, and "
                "ε* does not allow for that."
            )
        if self._of_best_member:
            third = self.at(bootstrap=3)
            bound = "no bound" if third.withheld else f"ε* = {self._amount(third.epsilon_star)}"
            gain += (
                " The best member is the fit that endless data would give. For the model fitted "
                f"here, Bootstrap 3 gives {bound}."
            )
        return f"{units} {gain}"

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each bootstrap: distance, ε*, G and G*."""
        bounds = np.array([self.bootstraps.upper(self.alpha, b) for b in BOOTSTRAPS])
        return pd.DataFrame(
            {
                "bootstrap": BOOTSTRAPS,
                "distance": self.distance,
                "epsilon_star": bounds,
                "observed_improvement": self.observed_improvement,
                "improvement": 1 - bounds / self.baseline,
            }
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of JSON."""
        names = (
            *("p", "alpha", "bootstrap", "distance", "epsilon_star", "baseline", "noise"),
            *("observed_improvement", "improvement", "close", "far", "adequate", "long_tailed"),
            *("withheld", "dependence", "replicates", "failed", "seed", "notes", "warnings"),
        )
        data = {"n": self.fit.observed.n, "resolution": self.fit.observed.resolution}
        model: dict[str, Any] = {"model": str(self.fit.model), "params": dict(self.fit.params)}
        model |= {"scope": self.scope and self.scope.to_dict(), "sentence": self.sentence()}
        return plain(data | model | {name: getattr(self, name) for name in names})

    def plot(self, view: str = "gap") -> Figure:
        """Draw the "gap" between the two CDFs, or the "curve" of ε* against α."""
        return self._draw(view)

    def _without_bound(self) -> str:
        truth = self._truth(self.fit.observed.name)
        seen = (
            f"The sample itself is {self._amount(self.distance)} from it "
            f"(G = {percent(self.observed_improvement)})"
        )
        if self.far:
            seen += ", which is not close"
        elif self.adequate:
            seen += ", which is no more than sampling noise"
        opening = f"No bound ε* can be given on how far {truth} is from {self._subject()}."
        return joined(opening, self.why_withheld, f"{seen}.")

    def _with_bound(self) -> str:
        name, gain = self.fit.observed.name, f"G* = {percent(self.improvement)}"
        bound = (
            f"With {percent(1 - self.alpha)} confidence, {self._truth(name)} is within "
            f"ε* = {self._amount(self.epsilon_star)} of {self._subject()}."
        )
        if self.close:
            return f"{bound} That is close{' there' * bool(self.scope)} ({gain})."
        if self.adequate:
            return (
                f"{bound} The gap is no more than sampling noise, but {self.fit.observed.n:,} "
                f"values are too few to show that it is small ({gain})."
            )
        if self.observed_improvement >= CLOSE:
            return f"{bound} That is not quite enough to call it close ({gain})."
        return f"{bound} {'That is not' if self.far else 'It is not shown to be'} close ({gain})."

    def _decided(self, epsilon: float, pvalue: float, sentence: str, *, shown: bool) -> Decision:
        sentence = joined(sentence, self._in_logarithms("ε", epsilon).strip())
        return Decision(epsilon, pvalue, shown, self.qualified(sentence) if shown else sentence)

    def _in_logarithms(self, symbol: str, distance: float) -> str:
        """Return a sentence to add, lest a distance between logarithms be read in other units."""
        observed = self.fit.observed
        if not is_logged(observed):
            return ""
        said = f" {symbol} is a distance between natural logarithms"
        if distance > np.ptp(observed.values) ** (1 / self.p):
            return f"{said}, not in the units of {file_name(observed)}, and exceeds their range."
        if self.p != 1 or self.scope:
            return f"{said}, not in the units of {file_name(observed)}."
        factor = number(float(np.exp(distance)), 4)
        return f"{said}: for the percentiles of {file_name(observed)}, a factor of {factor}."

    def _amount(self, distance: float, digits: int = 3) -> str:
        return f"{number(distance, digits)} {self.fit.observed.unit if self.p == 1 else ''}".strip()

    @property
    def _of_best_member(self) -> bool:
        return self.bootstrap != 3 and not self.fit.model.specified

    def _truth(self, name: str) -> str:
        name += f" in {self.fit.row_phrase}" if self.fit.conditional else ""
        return f"the distribution of {name}{self.scope.condition if self.scope else ''}"

    @property
    def _of_the_data(self) -> str:
        return self._truth("the data").capitalize()

    def _subject(self) -> str:
        model, where = self.fit.model, f", {self.scope}" if self.scope else ""
        if self._of_best_member:
            return f"the best member of the {model.family.title} family{where}"
        return f"the {'given' if model.specified else 'fitted'} {model.family.title} model{where}"

    def _display(self) -> pd.DataFrame:
        frame = self.to_frame().replace([np.inf, -np.inf], np.nan)
        if not self.fit.model.specified:
            frame.insert(1, "bounds", [BOUNDED[each] for each in BOOTSTRAPS])
        return frame

    def _headline(self) -> str:
        return joined(self.sentence(), self.meaning(), between="\n")


def checked_level(alpha: float, bootstrap: int, resamples: int) -> tuple[float, int]:
    """Check a level and a bootstrap, of which the first needs enough resamples for the level."""
    alpha, bootstrap = (
        checks.probability("alpha", alpha),
        checks.whole("bootstrap", bootstrap, 1, 3),
    )
    if bootstrap == 1 and not can_reject(resamples, alpha):
        needed = number(float(checks.fewest_replicates(alpha)))
        text = (
            f"At α = {alpha:g}, Bootstrap 1 needs at least {needed} resamples, and there are "
            f"{resamples:,}. Ask for more, or use Bootstrap 3."
        )
        raise GofError(Advice(text, _THIRD_BOOTSTRAP))
    return alpha, bootstrap


def _stated(pvalue: float) -> str:
    """Write "p-value" in full, because p alone is the power of the distance here."""
    return f"p-value {formatting.pvalue(pvalue)}"


def _margin(epsilon: float) -> float:
    return checks.number("epsilon", epsilon, 0, open_low=True)
