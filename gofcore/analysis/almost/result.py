"""The result of `almost_fit`: the tests for a margin ε, and what they and the bound ε* mean."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.advice import Advice, Remedy, joined, remedies_of, spelt
from gofcore.analysis.almost.bound import CLOSE, Bound, checked_margin
from gofcore.analysis.file_units import file_name, is_logged
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.formatting import number, percent
from gofcore.methods.agof.bootstrap_tests import BOOTSTRAPS
from gofcore.printing import printable
from gofcore.results import Figure, Result

#: What each bootstrap bounds the distance to, unless the model is fully specified.
BOUNDED = {1: "best member", 2: "best member", 3: "fitted model"}
# A sample smaller than this can miss a long tail or a distant group that would spoil the bound.
_FEW = 50
# From this power p on, such a tail adds too little to the distance to matter.
_SAFE_POWER = 3


@dataclass(frozen=True)
class Decision:
    """The outcome of a test for one margin. `shown` is whether its claim is established.

    Where `within` is not shown, `values_needed` is about the sample size that would probably show
    it. It is None if the misfit already seen is as large as the margin, if ε* is withheld, and for
    censored, truncated or grouped rows.
    """

    epsilon: float
    pvalue: float
    shown: bool
    sentence: str
    values_needed: int | None = None

    def __repr__(self) -> str:
        return printable(spelt(self.sentence))


class AlmostFit(Bound, Result):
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

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.epsilon_star >= self.distance:
            return self.cautions
        cause, remedy = "Bootstrap 1 does this when the model is nearly right.", self._safer()
        if self.alpha > 0.5:
            cause = "A confidence under 50% does this."
            remedy = Remedy("Use the 5% level", {**remedy.options, "alpha": 0.05})
        below = (
            f"ε* ({number(self.epsilon_star)}) is below the observed distance "
            f"({number(self.distance)}). {cause}"
        )
        return (*self.cautions, Advice(below, [remedy]))

    def within(self, epsilon: float) -> Decision:
        """Test whether the model is within `epsilon` of the distribution behind the data."""
        epsilon, pvalue = checked_margin(epsilon), self.pvalue(epsilon)
        relation = f"within ε = {self.amount(epsilon, 4)} of"
        if pvalue <= self.alpha:
            return self._decided(epsilon, pvalue, relation)
        if self.withheld:
            return self._decided(epsilon, pvalue, relation, self.why_withheld)
        needed, more = self._values_needed(epsilon), ""
        if needed is not None:
            is_real = self.distance > self.noise
            premise = "the misfit is no larger than it looks" if is_real else "the model is right"
            more = f"If {premise}, about {needed:,} values would probably show it."
        elif self.distance >= max(epsilon, self.noise):
            seen = self.amount(self.distance)
            more = f"The sample itself is {seen} away, so more values are unlikely to help."
        least = f"These data show only a margin above {self.amount(self.epsilon_star)}."
        return replace(self._decided(epsilon, pvalue, relation, least, more), values_needed=needed)

    def at_least(self, epsilon: float, *, ordinary_pvalue: float | None = None) -> Decision:
        """Test whether the model is at least `epsilon` away: the dual test.

        Alone, the dual test finds a distance even when the model is exactly true. So the claim also
        needs the ordinary test to reject, and its p-value is the larger of the two. Pass the
        verdict's p-value as `ordinary_pvalue` if it is at hand; otherwise it is computed.
        """
        epsilon = checked_margin(epsilon)
        if ordinary_pvalue is None:
            data, model = self.fit.observed, self.fit.model
            ordinary_pvalue = goodness_of_fit(
                data, model, tests="verdict", seed=self.seed, alpha=self.alpha
            ).pvalue
        ordinary = checks.number("ordinary_pvalue", ordinary_pvalue, 0, 1)
        pvalue, more = max(self.bootstraps.pvalue(epsilon, self.bootstrap, dual=True), ordinary), ""
        bound = float(self.bootstraps.lower(self.alpha, self.bootstrap))
        if ordinary > self.alpha:
            more = "The ordinary test does not reject the model, so the distance may be 0."
        elif bound > 0 and pvalue > self.alpha:
            more = f"That can be shown for any ε below {self.amount(bound)}."
        relation = f"at least ε = {self.amount(epsilon, 4)} away from"
        return self._decided(epsilon, pvalue, relation, more)

    def sentence(self) -> str:
        """Give ε* in the data's units, and say whether that is shown to be close."""
        truth = self._truth(self.fit.observed.name)
        if self.withheld:
            opening = f"No bound ε* can be given on how far {truth} is from {self._subject()}."
            seen = f"The sample itself is {self.amount(self.distance)} from it"
            seen += ", which is not close" * self.far + ", within sampling noise" * self.adequate
            return self.qualified(joined(opening, self.why_withheld, f"{seen}."))
        return self.qualified(
            f"With {percent(1 - self.alpha)} confidence, {truth} is within "
            f"ε* = {self.amount(self.epsilon_star)} of {self._subject()}. {self.judgement()}"
        )

    def judgement(self) -> str:
        """Say that the bound is close, or is not, if either is shown; else ask for a margin."""
        if not (self.close or self.far):
            return "Whether that is close enough depends on your margin."
        if self.close:
            return f"That is close{' there' * bool(self.scope)} (G* = {percent(self.improvement)})."
        gain = "is below 0" if self.improvement < 0 else f"= {percent(self.improvement)}"
        return f"That is not close (G* {gain}; close is {percent(CLOSE)})."

    def amount(self, distance: float, digits: int = 3) -> str:
        """Write a distance, with the data's unit if it is in that unit."""
        return formatting.amount(number(distance, digits), self.fit.observed.unit * (self.p == 1))

    def qualified(self, sentence: str) -> str:
        """Return a sentence that rests on this bound, with whatever puts its level in doubt."""
        doubts = list(self.fit.observed.adjustment_provisos)
        unsure = f"The confidence of Bootstrap {self.bootstrap} may not hold here"
        if self.bootstrap != 3 and self.long_tailed:
            doubts.append(Advice(f"{unsure}: the tail may be too long for it.", [self._safer()]))
        elif self.bootstrap != 3 and self.many_failed:
            share = percent(self.failed / self.replicates, 2)
            text = f"{unsure}: the fit failed for {share} of the resamples."
            doubts.append(Advice(text, [self._safer()]))
        if self.epsilon_star < self.distance:
            text = "ε* is below the observed distance, so do not rely on it."
            doubts.append(Advice(text, remedies_of(self.warnings[-1])))
        return self.fit.qualified(joined(sentence, *doubts))

    def meaning(self) -> str:
        """Say what ε* means in the data's units, and what G* means."""
        if self.withheld:
            return (
                "Values far beyond those seen could make up most of the distance. More values may "
                "give a bound; so does a higher power of the distance, which gives the tail "
                "less say."
            )
        name, size = self.fit.observed.name, self.amount(self.epsilon_star)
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
            bound = "no bound" if third.withheld else f"ε* = {self.amount(third.epsilon_star)}"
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
            *("withheld", "dependence", "replicates", "failed", "seed"),
        )
        data = {"n": self.fit.observed.n, "resolution": self.fit.observed.resolution}
        model = {"model": str(self.fit.model), "params": self.fit.params}
        scope = self.scope and self.scope.to_dict()
        return self._members(*names, **data, **model, scope=scope, sentence=self.sentence())

    def plot(self, view: str = "gap") -> Figure:
        """Draw the "gap" between the two CDFs, or the "curve" of ε* against α."""
        return self._draw(view)

    def _safer(self) -> Remedy:
        """Offer Bootstrap 3, with a power of the distance for which it has a bound."""
        options = {"page": "almost-fit", "bootstrap": 3}
        for remedy in remedies_of(self.why_withheld):
            return Remedy(f"{remedy.label} and Bootstrap 3", options | dict(remedy.options))
        return Remedy("Use Bootstrap 3", options)

    def _decided(self, epsilon: float, pvalue: float, relation: str, *more: str) -> Decision:
        shown = pvalue <= self.alpha
        # "p-value" is written in full, because p alone is the power of the distance here.
        claim = (
            f"T{self._truth('the data')[1:]} is {'not shown to be ' * (not shown)}{relation} "
            f"{self._subject()} (p-value {formatting.pvalue(pvalue)})."
        )
        sentence = joined(claim, *more, self._in_logarithms("ε", epsilon).strip())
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

    @property
    def _of_best_member(self) -> bool:
        return self.bootstrap != 3 and not self.fit.model.specified

    def _truth(self, name: str) -> str:
        name += f" in {self.fit.row_phrase}" if self.fit.conditional else ""
        return f"the distribution of {name}{self.scope.condition if self.scope else ''}"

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
