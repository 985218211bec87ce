"""Whether the rows that an answer is for lie outside the rows of the data."""

from collections.abc import Mapping

import numpy as np

from gofcore import formatting
from gofcore.analysis.fit.fitting import Fit
from gofcore.analysis.fit.given import Conditional
from gofcore.recording.given.covariates import ROW, Covariate

# A value is within a column's range until it is this share of the range past an end.
_SLACK = 0.05
# A row is unlike the data's once its leverage is this many times the largest of theirs.
_MOST_LEVERAGE = 2


def outside_rows(fit: Fit) -> list[str]:
    """Return a sentence if the fit's chosen row is an extrapolation, and otherwise none."""
    if fit.conditional is None or fit.row is None:
        return []
    columns = [fit.conditional.given.columns[name] for name in fit.conditional.given.used]
    values = {column.name: column.pit(fit.row[column.name]) for column in columns}
    if ranges := [_range(each) for each in columns if _is_outside(each, values[each.name])]:
        fault = f"Such rows are outside the data, where {formatting.listing(ranges, len(ranges))}"
    elif _is_new_combination(fit.conditional, values):
        fault = "That combination of values is outside the data"
    else:
        return []
    return [f"{fault}: the answer assumes that the effects carry on there, which nothing checks."]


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
