"""Whether an answer reaches outside the data: past their values, truncation or rows."""

from collections.abc import Mapping

import numpy as np

from gofcore import formatting
from gofcore.analysis.compare.advice import window_phrase
from gofcore.analysis.file_units import ROUND_OFF, is_logged
from gofcore.analysis.fit.given import Conditional
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.use_fit import model_free
from gofcore.analysis.use_fit.numbers import Numbers
from gofcore.recording.given.covariates import ROW, Covariate

# A value is within a column's range until it is this share of the range past an end.
_SLACK = 0.05
# A row is unlike the data's once its leverage is this many times the largest of theirs.
_MOST_LEVERAGE = 2
_NOTABLE_SHARE = 0.01
# A question is far beyond the data if a sample expects fewer values than this past it.
_FAR = 0.1


def beyond_the_data(answer: Numbers) -> str:
    """Say if an answer rests on values further out than any that were seen."""
    band, found = answer.band, [answer.estimate, *answer.interval]
    least, most = model_free.reach(band.observed)
    slack = ROUND_OFF * is_logged(band.observed)
    tail, values = answer.query.extent(answer.ensemble, found)
    places = answer.ensemble.places(np.array(values))
    within = ((least - slack <= places) & (places <= most + slack)).all()
    if answer.query.measure != "chance":
        within &= tail * band.n > 1 - 1e-9
    elif answer.kind != "below":
        within &= places[-1] < most - slack
    if within or answer.is_endless:
        return ""
    events = band.observed.known.events
    count = f"{events:,} {'adjusted ' * bool(band.observed.unadjusted)}"
    count += "values" if events == band.n else "events"
    first, last = map(answer.place, answer.in_units((least, most)))
    tails = "the model's tail" if len(answer.models) == 1 else "the models' tails"
    return (
        f"This reaches {'far ' * (tail * band.n < _FAR)}beyond the data ({count} from {first} "
        f"to {last}), so it rests on the shape of {tails}, which they cannot check."
    )


def unseen_share(answer: Numbers) -> str:
    """Say if an answer about all values counts many that the truncation hides."""
    fit = answer.ensemble.fits[0]
    window = fit.observed.known.window
    if window_phrase(answer.window) or not window_phrase(window):
        return ""
    unseen = float(fit.cdf(window[0]) + fit.sf(window[1]))
    if unseen < _NOTABLE_SHARE:
        return ""
    return (
        f"The model puts {formatting.percent(unseen, 2)} of all values where the truncation "
        "hides them, and the answer counts those too. The data cannot check that part."
    )


def outside_rows(fit: Fit) -> str:
    """Say if the fit's chosen row is an extrapolation."""
    if fit.conditional is None or fit.row is None:
        return ""
    columns = [fit.conditional.given.columns[name] for name in fit.conditional.given.used]
    values = {column.name: column.coded(fit.row[column.name]) for column in columns}
    if ranges := [_range(each) for each in columns if _is_outside(each, values[each.name])]:
        fault = f"Such rows are outside the data, where {formatting.listing(ranges, len(ranges))}"
    elif _is_new_combination(fit.conditional, values):
        fault = "That combination of values is outside the data"
    else:
        return ""
    return f"{fault}: the answer assumes that the effects carry on there, which nothing checks."


def _is_outside(column: Covariate, value: float) -> bool:
    slack = _SLACK * np.ptp(column.values)
    return not column.values.min() - slack <= value <= column.values.max() + slack


def _range(column: Covariate) -> str:
    spread = float(np.ptp(column.values))
    low, high = (formatting.position(end(column.values), spread) for end in (np.min, np.max))
    return f"{'the row number' if column.name == ROW else column.name} runs from {low} to {high}"


def _is_new_combination(regression: Conditional, values: Mapping[str, float]) -> bool:
    """Look for an empty cell of crossed groups, and for hidden extrapolation (by leverage)."""
    given = regression.given
    for term in given.terms:
        groups = [given.columns[name] for name in term if given.columns[name].levels]
        if groups and not np.all([g.values == values[g.name] for g in groups], axis=0).any():
            return True
    design = regression.family.varying[0].design
    rows, to_basis = design.basis
    own = design.row(values) @ to_basis
    return bool(1 + own @ own > _MOST_LEVERAGE * (1 + np.square(rows).sum(axis=1).max()))
