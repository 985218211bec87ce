"""Tables 1 to 4 of Bibbona, Pistone and Gasparini (2018)."""

from pathlib import Path

import numpy as np
from scipy import special

from gofcore.analysis.power.study import power
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.methods.identity import limit_critical_value
from gofcore.methods.registry import as_tests
from gofcore.methods.transform.pit import Pit
from gofcore.teaching.printed import PRINTED
from validation.simulated import critical, critical_cell, power_cells, uniform_null
from validation.tables import beside, table

TESTS = ("eip", "moran", "ks", "ad")
SYMBOLS = ("d", "M", "√n·D", "A")
TABLE_1 = {
    30: (5.857, 1.449, 1.322, 2.493),
    50: (6.127, 1.559, 1.332, 2.497),
    100: (6.349, 1.637, 1.341, 2.495),
    200: (6.493, 1.679, 1.346, 2.494),
    272: (6.536, 1.684, 1.346, 2.490),
}
TABLE_4 = (0.6692, 0.6282, 0.4369, 0.2976)

_NULL_SAMPLES = 500_000
_POWER_SAMPLES = 40_000
_JITTERS, _SUBSAMPLES = 100, 2_000
_FAITHFUL = Path(__file__).parents[2] / "data" / "faithful.csv"


def nulls(n: int, replicates: int) -> list[Floats]:
    """Return the four statistics of uniform samples, on the paper's scales."""
    eip, moran, ks, ad = uniform_null(as_tests(TESTS), n, replicates)
    return [eip, moran, ks * np.sqrt(n), ad]


def subsample_rejections(jitters: int, subsamples: int, replicates: int) -> Floats:
    """Return Table 4's rejection rates, a row for each jittering of the waiting times."""
    waiting = np.loadtxt(_FAITHFUL, delimiter=",", skiprows=1)[:, 1]
    tests, rng = as_tests(TESTS), np.random.default_rng(0)
    limits = [critical(null, 0.05)[0] for null in uniform_null(tests, 50, replicates)]
    rates = np.empty((jitters, len(tests)))
    for row in rates:
        u = special.ndtr((waiting + rng.normal(0, 0.4, len(waiting)) - 71) / 14)
        pit = Pit.of(rng.permuted(np.tile(u, (subsamples, 1)), axis=1)[:, :50])
        row[:] = [(test(pit) > limit).mean() for test, limit in zip(tests, limits, strict=True)]
    return rates


def _table_1() -> str:
    rows = []
    for n, printed in TABLE_1.items():
        pairs = zip(printed, nulls(n, _NULL_SAMPLES), strict=True)
        rows.append(
            [str(n), *(critical_cell(value, null, 0.05, 10**6, 3) for value, null in pairs)]
        )
    limits = {6.790: limit_critical_value(0.05), 1.645: special.ndtri(0.95)}
    limits[1.358] = special.kolmogi(0.05)
    cells = [f"{printed:.3f} / {ours:.4f}" for printed, ours in limits.items()]
    return table(["n", *SYMBOLS], [*rows, ["∞", *cells, "2.492 / not computed"]])


def _powers(number: int) -> str:
    rows = []
    for row in PRINTED.values():
        if row.source.startswith("Bibbona") and row.source.endswith(str(number)):
            result = power(row.null, row.alternative, row.n, replicates=_POWER_SAMPLES, tests=TESTS)
            rows.append([row.title, row.n, *power_cells(row, result)])
    return table(["Alternative", "n", *SYMBOLS], rows)


def _as_printed() -> str:
    row = PRINTED["symmetric_mixture"]
    alternative = "symmetric_mixture(sd=0.45)"
    result = power(row.null, alternative, row.n, replicates=_POWER_SAMPLES, tests=TESTS)
    return ", ".join(f"{result[test]:.3f}" for test in TESTS)


def _table_4() -> str:
    rates = subsample_rejections(_JITTERS, _SUBSAMPLES, _NULL_SAMPLES)
    means, variances = rates.mean(axis=0), rates.var(axis=0, ddof=1)
    from_jitter = np.sqrt(np.maximum(variances - means * (1 - means) / _SUBSAMPLES, 0))
    cells = [
        beside(printed, mean, error, 3, float(np.hypot(sd, monte_carlo_error(printed, 10_000))))
        for printed, mean, error, sd in zip(
            TABLE_4, means, np.sqrt(variances / _JITTERS), from_jitter, strict=True
        )
    ]
    spread = ["Sd between jitterings", *(f"{sd:.3f}" for sd in from_jitter)]
    return table(["", *SYMBOLS], [["Share rejected", *cells], spread])


def section() -> str:
    return f"""\
## Empirical identity process

Bibbona, Pistone and Gasparini (2018). The columns are the tests `eip`, `moran`, `ks` and `ad`, at
the 5% level and with a fully specified null.

### Table 1: critical values

{_NULL_SAMPLES:,} samples for each n; the paper used 1,000,000. For √n·D at n = 272 the exact value
is 1.3476, so there the paper's simulation and ours err in opposite directions.

{_table_1()}

### Table 2: power against mixtures

{_POWER_SAMPLES:,} samples for each row; the paper used 10,000.

{_powers(2)}

Two misprints are corrected. The asymmetric mixture's first mean is −1.68, not 1.68, as its stated
mean of 0 requires. The symmetric mixture has the sd 0.47, which gives its stated variance of 1; the
printed 0.45 gives the powers {_as_printed()}.

### Table 3: power against other alternatives

{_powers(3)}

### Table 4: subsamples of Old Faithful

The waiting times get normal noise with sd 0.4, and subsamples of 50, drawn without replacement, are
tested against N(71, 14²). The paper jittered once. We average {_JITTERS} jitterings with
{_SUBSAMPLES:,} subsamples each, and count the spread between them in the printed value's error.

{_table_4()}
"""
