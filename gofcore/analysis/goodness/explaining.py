"""Another column can explain a rejection: the rows may fit well, each given its own value of it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gofcore import checks, formatting
from gofcore.analysis.fit.fitting import fit
from gofcore.analysis.goodness.result import GofResult, Offer
from gofcore.analysis.goodness.second_looks import quick_pvalue
from gofcore.analysis.goodness.testing import Plan
from gofcore.arrays import Ints
from gofcore.distributions.regression.links import MOVED, SIZED
from gofcore.errors import GofError
from gofcore.recording.detection.dependence import TREND
from gofcore.recording.given.covariates import ROW, Covariate, Covariates
from gofcore.recording.given.sizes import explains
from gofcore.recording.observed import observe

# A column is tried if it accounts for this share of the ranks' variance. One that accounts for
# nearly all is the same measurement again.
_LEAST_SHARE, _MOST_SHARE = 0.15, 0.97
_MOST_TRIED, _MOST_VALUES, _MOST_GROUPS, _ROWS_A_GROUP = 2, 20_000, 30, 5
# A column is retested only if each of its effects adds this much to the log-likelihood.
_GAIN_AN_EFFECT = 3.0


def with_explanation(result: GofResult, plan: Plan) -> GofResult:
    """Try the columns that go most with the values, and offer one that ends the rejection."""
    fitted, raw = result.fit, result.fit.observed.recorded
    sample = raw.sample if result.rejected else None
    if sample is None or sample.covariates is None or fitted.model.family.name not in MOVED:
        return result
    for given in _candidates(sample.covariates, result) if raw.n <= _MOST_VALUES else ():
        with suppress(GofError):
            other = fit(observe(replace(sample, covariates=given), raw.asked), fitted.model)
            more = other.whole.n_free - fitted.whole.n_free
            gains = other.loglik > fitted.loglik + _GAIN_AN_EFFECT * max(more, 1)
            if gains and (pvalue := quick_pvalue(other, result, plan)) > plan.alpha:
                return _offering(result, given, pvalue)
    return result


def _candidates(covariates: Covariates, result: GofResult) -> Iterator[Covariates]:
    """Yield the terms to try: groups before numbers, and one spread before several."""
    observed = result.fit.observed
    yield from _as_sizes(covariates, result)
    ranks = np.searchsorted(observed.values, observed.values)[observed.order.argsort()]
    trends = any(concern.kind == TREND for concern in observed.concerns)
    shares = {
        name: _share(column, ranks)
        for name, column in covariates.columns.items()
        if name not in covariates.used and (name != ROW or trends)
    }
    telling = [name for name, share in shares.items() if _LEAST_SHARE < share < _MOST_SHARE]
    telling.sort(key=lambda name: (not covariates.columns[name].levels, -shares[name]))
    terms, spread = covariates.written, covariates.spread
    for name in covariates.used:
        if covariates.columns[name].levels and not spread:
            yield covariates.choosing(terms, [name])
            break
    for name in telling[:_MOST_TRIED]:
        yield covariates.choosing([*terms, name], spread)
        if covariates.columns[name].levels:
            yield covariates.choosing([*terms, name], [*spread, name])


def _as_sizes(covariates: Covariates, result: GofResult) -> Iterator[Covariates]:
    """Yield the first column that could be the counts' trials or their exposure."""
    sample = result.fit.observed.recorded.sample
    kinds = [kind for kind, names in SIZED.items() if result.fit.model.family.name in names]
    if sample is None or covariates.size or not kinds:
        return
    for name, column in covariates.columns.items():
        is_free = name not in (ROW, *covariates.used) and not column.levels
        is_known = (column.values > 0).all()
        if is_free and is_known and explains(kinds[0], column.values, sample.values):
            yield replace(covariates, size=(kinds[0], name))
            return


def _share(column: Covariate, ranks: Ints) -> float:
    """Return the share of the ranks' variance that a column accounts for."""
    values, centred = column.values, ranks - ranks.mean()
    if np.isnan(values).any() or np.ptp(values) == 0 or not centred.any():
        return 0.0
    if not column.levels:
        return float(np.corrcoef(np.searchsorted(np.sort(values), values), ranks)[0, 1] ** 2)
    if len(column.levels) > min(_MOST_GROUPS, len(values) / _ROWS_A_GROUP):
        return 0.0
    groups = values.astype(np.int64)
    between = np.bincount(groups, centred) ** 2 / np.maximum(np.bincount(groups), 1)
    return float(between.sum() / (centred @ centred))


def _offering(result: GofResult, given: Covariates, pvalue: float) -> GofResult:
    """Put the offer among the notes."""
    conditional = result.fit.conditional
    new = [name for name in given.used if not conditional or name not in conditional.given.used]
    cause = "A spread that differs between groups"
    if new:
        cause = "A trend" if new[0] == ROW else f"The column {checks.shown(new[0])}"
    arguments = {"given": given.written, "spread": list(given.spread)}
    text = (
        f"{cause} can explain the rejection: {given.phrase}, there is no evidence against the "
        f"model ({formatting.p_equals(pvalue)})."
    )
    keywords = {name: names for name, names in arguments.items() if names}
    if given.size and not result.fit.sizes:
        return result.remarking(Offer(text, {f"Test it {given.phrase}": dict([given.size])}))
    offer = Offer(text, {f"Test it {given.phrase}": keywords})
    return replace(result.remarking(offer), better_given=arguments)
