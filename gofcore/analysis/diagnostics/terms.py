"""Do the given columns act as the model says? The residuals along each, with a calibrated check."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.advice import Advice
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.fit.given import Conditional
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.arrays import Floats, Seed
from gofcore.calibration import pvalues
from gofcore.calibration.replicates import replicate_count, simulate
from gofcore.calibration.running import Progress
from gofcore.distributions.regression.links import MOVED
from gofcore.errors import GofError
from gofcore.methods.residuals import Pattern, Patterns, residuals
from gofcore.recording.observed import with_dependence
from gofcore.remarks import sort_out
from gofcore.results import Forwarded, Result

_REPLICATES = 1_999


@dataclass(frozen=True, repr=False, eq=False)
class TermCheck(Result):
    """The residuals of a fit given other columns, and a p-value for each pattern in them.

    `pvalue` is for all the patterns at once. The verdict judges only the residuals' distribution.
    """

    fit: Fit
    patterns: tuple[Pattern, ...]
    pvalues: Floats
    pvalue: float
    alpha: float
    replicates: int
    seed: int
    #: The index of the pattern that the sentence names.
    clearest: int = 0

    warnings = Forwarded[tuple[str, ...]]("fit")
    dependence = Forwarded[str]("fit")

    @property
    def conditional(self) -> Conditional:
        assert self.fit.conditional is not None
        return self.fit.conditional

    @property
    def residuals(self) -> pd.DataFrame:
        """Each row's given columns, its normal score, and whether it was seen."""
        found, table = self.conditional, {}
        for column in map(found.given.columns.__getitem__, found.given.used):
            codes = column.values.astype(np.int64) if column.levels else None
            table[column.name] = (
                column.values if codes is None else pd.Categorical.from_codes(codes, column.levels)
            )
        scores = residuals(found.batch, found.family, found.theta)[0][0]
        own = {"residual": scores, "seen": found.rows.seen}
        return pd.DataFrame({k + " (given)" * (k in own): v for k, v in table.items()} | own)

    @property
    def notes(self) -> tuple[str, ...]:
        return (
            *sort_out(each.text for each in self.fit.observed.row_order.concerns)[0],
            "A residual is the normal score of a row under its own distribution. That of a count, "
            "a rounded or a censored value is the mean over its interval, so nothing is random.",
            f"The p-values rest on {self.replicates:,} replicates at the same rows, each refitted.",
        )

    @property
    def rejected(self) -> bool:
        """Whether the residuals show a pattern at the level `alpha`."""
        return self.pvalue <= self.alpha

    def sentence(self) -> str:
        """Say whether the residuals show a pattern, and name the clearest with its remedy."""
        return self.fit.qualified(self._finding())

    def _finding(self) -> str:
        if not self.patterns and not self.fit.given:
            return "All rows have the same size, so there is no pattern to check."
        if not self.patterns:
            return "Each group has a level and a spread of its own, so no pattern is left to check."
        p = formatting.p_equals(self.pvalue)
        if not self.rejected:
            along = formatting.listing(self.conditional.given.used)
            level = formatting.percent(self.alpha)
            where = f"in the residuals along {along}"
            return f"No evidence of a pattern {where} at the {level} level ({p})."
        worst, remedies = self.patterns[self.clearest], {}
        if worst.kind == "curve" and self.fit.sizes and worst.term == self.fit.sizes.name:
            found = f"the counts do not grow in proportion to {worst.term}"
        elif worst.kind == "curve":
            found = f"{worst.term} does not act along a line. Add a column of its square or its log"
        elif worst.kind == "crossing":
            first, *_ = names = worst.term.split(":")
            found = f"the effect of {first} depends on {names[-1]}"
            remedies[f"Allow for {' by '.join(names)}"] = {"given": [*self.fit.given, worst.term]}
        elif self.conditional.given.columns[worst.term].levels:
            found = f"their spread differs by {worst.term}"
            spread = [*self.conditional.given.spread, worst.term]
            if MOVED[self.fit.model.family.name][1] in self.fit.model.free:
                remedies[f"Let the spread differ by {worst.term}"] = {"spread": spread}
        else:
            found = f"their spread changes with {worst.term}. Try another family"
        return Advice(f"The residuals show a pattern ({p}): {found}.", remedies)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each pattern: its term, its kind and its own p-value."""
        rows = [(p.term, p.kind, v) for p, v in zip(self.patterns, self.pvalues, strict=True)]
        return pd.DataFrame(rows, columns=["term", "pattern", "pvalue"])

    def to_dict(self) -> dict[str, Any]:
        """Return the check in the types of JSON."""
        subject = {"model": str(self.fit.model), "given": self.fit.given}
        names = ("pvalue", "alpha", "rejected", "dependence", "replicates", "seed")
        return self._members(*names, **subject, patterns=self.to_frame().to_dict("records"))


def check_terms(
    x: Any,
    model: Any = None,
    *,
    alpha: float = 0.05,
    resolution: str | float = "auto",
    dependence: str = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> TermCheck:
    """Look for curves, uneven spreads and missing crossings along the columns that are given.

    Parameters
    ----------
    x : Sample
        From `make_sample` or `read_sample`, with `given`.
    alpha : float
        The level, for all the patterns at once.
    replicates : int, optional
        By default 1,999.
    model, resolution, dependence, seed, progress, executor
        As in `goodness_of_fit`.

    Returns
    -------
    TermCheck

    Examples
    --------
    >>> import gofcore as gof
    >>> x = list(range(30))
    >>> sample = gof.make_sample([v**2 + v % 3 for v in x], given={"dose": x})
    >>> print(gof.check_terms(sample, replicates=199).sentence())
    The residuals show a pattern (p = 0.005): dose does not act along a line. ...
    """
    alpha, seed = checks.probability("alpha", alpha), checks.seed(seed)
    fitted = fit(with_dependence(x, dependence), model, resolution=resolution)
    if fitted.conditional is None:
        raise GofError("There are no terms to check. Give the model other columns.")
    count = replicate_count(replicates, fitted.observed.n)
    count = min(count, _REPLICATES) if replicates is None else count
    return _checked(fitted, alpha, count, seed, progress=progress, executor=executor)


def check_result_terms(result: GofResult, *, alpha: float, **running: Any) -> TermCheck | None:
    """Check the terms of a verdict's fit, if it has any, with its seed and no more replicates."""
    if result.fit.conditional is None:
        return None
    count = min(result.replicates, _REPLICATES)
    return _checked(result.fit, alpha, count, result.seed, **running)


def _checked(fitted: Fit, alpha: float, count: int, seed: int, **running: Any) -> TermCheck:
    found = fitted.conditional
    assert found is not None
    measure = Patterns.of(found.given, found.family.varying[0].design)
    if not measure.patterns:
        return TermCheck(fitted, (), np.empty(0), 1.0, alpha, count, seed)
    (null,) = simulate([measure], fitted.source, count, seed=seed, **running).values
    seen, nulls = list(measure(fitted.pit()).T), list(null.T)
    each = np.concatenate([pvalues.simulated_pvalues(*p) for p in zip(seen, nulls, strict=True)])
    overall = float(pvalues.combined_pvalues(seen, nulls)[0])
    # A wrong mean also shows as an uneven spread, so among equal p-values name the mean first.
    excess, powers = np.concatenate(seen) / null.mean(axis=0), [p.power for p in measure.patterns]
    clearest = int(np.lexsort((-excess, np.array(powers), each))[0])
    return TermCheck(fitted, measure.patterns, each, overall, alpha, count, seed, clearest)
