"""Tables 1 to 3 and Figures 1 and 2 of Krauczi (2013)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gofcore.analysis.power.study import power
from gofcore.arrays import Floats
from gofcore.calibration.pvalues import monte_carlo_error
from gofcore.distributions.parsing import STANDARD_UNIFORM
from gofcore.distributions.populations.alternatives import as_population
from gofcore.methods.cluster import VARIANTS, Cluster
from gofcore.methods.transform.pit import Pit
from gofcore.teaching.printed import PRINTED
from validation.simulated import critical, critical_cell, power_cells, uniform_null
from validation.tables import beside, table

ALPHAS = (0.1, 0.05, 0.01)
# For each n, the critical values of C and then of C_mod.
TABLE_1 = {
    20: ((13.05, 15.69, 21.86), (16.29, 19.32, 25.90)),
    50: ((12.36, 15.26, 22.32), (13.33, 16.07, 22.65)),
    100: ((12.71, 15.74, 23.34), (13.03, 15.96, 23.22)),
    200: ((12.77, 15.98, 23.68), (12.91, 16.00, 23.63)),
    500: ((12.59, 15.68, 23.24), (12.65, 15.71, 23.19)),
    1000: ((12.34, 15.38, 22.64), (12.29, 15.34, 22.34)),
}


@dataclass(frozen=True)
class Design:
    """A row of Table 2: levels n^−α, c/n and β·log(n)/n, and what is printed for them."""

    alphas: tuple[float, ...]
    cs: tuple[float, ...]
    betas: tuple[float, ...]
    critical: float
    percents: tuple[int, int]

    def __call__(self, pit: Pit) -> Floats:
        """Return C with the identity for Σ, as Corollary 2.2 has it for all these rows."""
        n = pit.n
        levels = [n**-alpha for alpha in self.alphas] + [c / n for c in self.cs]
        levels += [beta * math.log(n) / n for beta in self.betas]
        return np.square(Cluster(tuple(levels)).scores(pit)).sum(axis=1)


# The second c of a pair is (e^c − 1)/c of the first, which the paper prints as 1.7 and 1.3.
_FROM_ONE, _FROM_HALF = (1, math.e - 1), (0.5, 2 * math.expm1(0.5))
TABLE_2 = (
    Design((1.5,), (), (0.5,), 6.52, (6, 14)),
    Design((), (1,), (0.5,), 6.75, (9, 56)),
    Design((1.5,), (1,), (), 6.20, (13, 70)),
    Design((1.3,), (1,), (), 6.06, (14, 77)),
    Design((1.1,), (1,), (), 6.41, (16, 84)),
    Design((1.5,), (1,), (0.5,), 8.38, (10, 61)),
    Design((1.1,), (1,), (0.9,), 10.68, (14, 85)),
    Design((1.1,), _FROM_ONE, (0.9,), 11.96, (14, 88)),
    Design((1.1,), _FROM_HALF, (0.9,), 12.34, (16, 88)),
    Design((1.9,), (1,), (0.1, 0.9), 12.01, (13, 85)),
    Design((1.9, 1.1), _FROM_HALF, (0.1, 0.9), 16.65, (16, 87)),
    Design((1.9, 1.1), _FROM_ONE, (0.1, 0.9), 15.74, (16, 89)),
)
FIGURE_TESTS = ("smooth", "cluster", "cluster(variant=estimated)", "cluster(variant=modified)")

_SAMPLES = 200_000
_POWER_SAMPLES = 40_000
_FIGURE_SAMPLES = 10_000
_ROUNDING = 0.01 / math.sqrt(12)
_TITLES = ("N_T1 (`smooth`)", "C", "C_mod by (2.11)", "C_mod by Lemma 3.1")


def design_powers(design: Design, null: Floats, samples: list[Pit]) -> list[tuple[float, float]]:
    """Return the power and its error on each set of samples, allowing for the critical value's."""
    value, error = critical(null, 0.05)
    found = []
    for statistics in map(design, samples):
        high, share, low = ((statistics > value + shift).mean() for shift in (-error, 0, error))
        found.append(
            (share, math.hypot(monte_carlo_error(share, len(statistics)), (high - low) / 2))
        )
    return found


def table_2_samples(count: int) -> list[Pit]:
    """Draw samples from the two alternatives of Table 2."""
    rng = np.random.default_rng(0)
    names = "g1(rho=1.5)", "g2(rho=0.9, j=5)"
    return [Pit.of(as_population(name).draw(rng, count, 100)) for name in names]


def _table_1() -> tuple[str, str]:
    known, unknown = [], []
    for n, (plain, modified) in TABLE_1.items():
        tests = [Cluster(variant=variant) for variant in VARIANTS]
        null = dict(zip(VARIANTS, uniform_null(tests, n, _SAMPLES), strict=True))

        def cells(printed: tuple[float, ...], simulated: Floats) -> list[str]:
            pairs = zip(printed, ALPHAS, strict=True)
            return [critical_cell(value, simulated, alpha, _SAMPLES, 2) for value, alpha in pairs]

        known.append([n, *cells(plain, null["known"])])
        lemma = "{:.2f} ± {:.2f}".format(*critical(null["modified"], 0.05))
        unknown.append([n, *cells(modified, null["estimated"]), lemma])
    pairs = zip((10.65, 12.59, 16.81), special.chdtri(6, ALPHAS), strict=True)
    known.append(["∞", *(f"{printed} / {ours:.3f}" for printed, ours in pairs)])
    header = ["n", *(f"α = {alpha}" for alpha in ALPHAS)]
    return table(header, known), table([*header, "Lemma 3.1, α = 0.05"], unknown)


def _table_2() -> str:
    samples, rows = table_2_samples(_POWER_SAMPLES), []
    for design, null in zip(TABLE_2, uniform_null(TABLE_2, 100, _SAMPLES), strict=True):
        groups = design.alphas, design.cs, design.betas
        powers = zip(design.percents, design_powers(design, null, samples), strict=True)
        rows.append(
            [
                *(", ".join(f"{value:.2g}" for value in group) or "–" for group in groups),
                critical_cell(design.critical, null, 0.05, _SAMPLES, 2),
                *(beside(percent / 100, *ours, 3, _ROUNDING) for percent, ours in powers),
            ]
        )
    return table(["α", "c", "β", "Critical value", "g1(1.5)", "g2(0.9, 5)"], rows)


def _table_3() -> str:
    rows = []
    for row in PRINTED.values():
        if row.source == "Krauczi (2013), Table 3":
            result = power(
                row.null, row.alternative, row.n, replicates=_POWER_SAMPLES, tests=FIGURE_TESTS
            )
            lemma = f"{result[FIGURE_TESTS[-1]]:.3f}"
            rows.append([f"`{row.alternative}`", *power_cells(row, result), lemma])
    return table(["Alternative", *_TITLES], rows)


def _figure(name: str, rhos: tuple[float, ...], stated: dict[float, dict[str, float]]) -> str:
    rows = []
    for rho in rhos:
        result = power(
            STANDARD_UNIFORM,
            f"{name}(rho={rho})",
            100,
            replicates=_FIGURE_SAMPLES,
            tests=FIGURE_TESTS,
        )
        known = stated.get(rho, {})
        cells = [
            beside(known[test], result[test], result.errors[test], 3, _ROUNDING)
            if test in known
            else f"{result[test]:.3f} ± {result.errors[test]:.3f}"
            for test in FIGURE_TESTS
        ]
        rows.append([f"{rho:g}", *cells])
    return table(["ρ", *_TITLES], rows)


def section() -> str:
    known, unknown = _table_1()
    level = dict.fromkeys(FIGURE_TESTS, 0.05)
    rhos = (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3)
    return f"""\
## Cluster counts

Krauczi (2013). Critical values rest on {_SAMPLES:,} samples, as in the paper. Powers are at the 5%
level for n = 100, from {_POWER_SAMPLES:,} samples.

### Table 1: critical values of C

{known}

The printed values for n = 100 to 500 are higher than ours by up to 3%, while the other sizes
agree. That is unexplained.

### Table 1: critical values of C_mod

The printed column is set beside the statistic (2.11), `cluster(variant=estimated)`. The C_mod of
Lemma 3.1, `cluster(variant=modified)`, is in the last column.

{unknown}

No version reproduces the printed column for small n. The statistic (2.11) is the closest, and
is within 2% from n = 100 on; Lemma 3.1 is far off at n = 20. What the paper simulated, and so each
bold cell, is unexplained.
Each variant here has its own simulated null, so no p-value depends on the answer.

### Table 2: the choice of levels

The levels are n^−α, c/n and β·log(n)/n, with the identity for Σ as in the paper.

{_table_2()}

This table is for n = 100, and has the same unexplained excess in its critical values as Table 1. A
higher critical value lowers the power, which is the direction of every bold power. With two or
three levels the statistic takes few values, so one step of the critical value moves the power by
some points, and the errors shown are too small.

### Table 3: power

The alternatives have three misprints corrected: g1's exponent is ρ − 1, g4's normaliser is
Γ(p + q) / (Γ(p)Γ(q)), and g3 of degree 8 has seven zeros before −0.5. The paper quotes N_T1 from
Inglot and Ledwina (2006) without a sample count; we allow it the error of 10,000 samples.

{_table_3()}

The bold cells are unexplained. Those of `g2(rho=0.6, j=4)` and the last row's C_mod may come from
the uncertain definition of C_mod; that cannot account for C in the row of degree 8 and the last.

### Figures 1 and 2: power curves

The figures' images were not available to compare with, so a value stands beside ours only where the
paper's text or Table 2 states it. {_FIGURE_SAMPLES:,} samples for each row. Figure 1, against g1:

{_figure("g1", rhos, {1: level, 1.5: {"cluster": 0.16}})}

Figure 2, against g5. At ρ = 0 the values are uniform on [0, 1/2], which the tests for an unknown
interval must accept:

{_figure("g5", (0, *rhos), {0: dict.fromkeys(FIGURE_TESTS[2:], 0.05), 1: level})}
"""
