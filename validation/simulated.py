"""Simulated quantiles and powers with their errors, for the papers' tables."""

from collections.abc import Sequence

import numpy as np

from gofcore.analysis.power.study import PowerResult
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.calibration.replicates import Measure, simulate
from gofcore.calibration.source import Source
from gofcore.distributions.parsing import STANDARD_UNIFORM, as_model
from gofcore.recording.base import EXACT
from gofcore.teaching.printed import Printed
from validation.tables import beside


def uniform_null(measures: Sequence[Measure], n: int, replicates: int) -> tuple[Floats, ...]:
    """Return the measures of samples of n uniform values."""
    model = as_model(STANDARD_UNIFORM)
    source = Source(model, model.template[None], EXACT, n)
    return simulate(measures, source, replicates, seed=n).values


def critical(null: Floats, alpha: float) -> tuple[float, float]:
    """Return the upper `alpha` quantile, and its standard error from the neighbouring quantiles."""
    slack = 2 * monte_carlo_error(alpha, len(null))
    low, value, high = np.quantile(null, [1 - alpha - slack, 1 - alpha, 1 - alpha + slack])
    return float(value), float(high - low) / 4


def critical_cell(printed: float, null: Floats, alpha: float, samples: int, digits: int) -> str:
    """Write a printed critical value, from `samples` samples, beside ours."""
    value, error = critical(null, alpha)
    theirs = np.sqrt(error**2 * len(null) / samples + 100.0**-digits / 12)
    return beside(printed, value, error, digits, float(theirs))


def power_cells(row: Printed, result: PowerResult) -> list[str]:
    """Write a row of printed powers beside ours."""
    return [
        beside(printed, result[test], result.errors[test], 3, row.error(test))
        for test, printed in row.powers.items()
    ]
