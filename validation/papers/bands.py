"""Dümbgen and Wellner (2023): critical values, Figures 2 to 4, and the coverage of each band."""

import math

import numpy as np
from scipy import stats

from gofcore.analysis.bands.band import METHODS, Band, band_test, confidence_band
from gofcore.arrays import Floats
from gofcore.calibration.crossing import escape_probability
from gofcore.calibration.exact import exact_pvalue
from gofcore.calibration.extrapolation import extrapolated_critical_value
from gofcore.methods.classical import Ks
from gofcore.methods.multiscale import Multiscale
from validation.tables import beside, table

# At α = 0.05, from an independent implementation: multiscale, Berk–Jones and √n·KS.
KAPPAS = {
    20: (4.61852, 4.95704, 1.31514),
    100: (4.62315, 5.37660, 1.34028),
    272: (4.61531, 5.58130, 1.34757),
    500: (4.61259, 5.69058, 1.35041),
    1000: (4.61151, 5.80366, 1.35271),
    4000: (4.61429, 6.00091, 1.35543),
}
KAPPAS_BY_S = {0.6: 5.12003, 1.4: 5.48631}  # n = 500
COVERAGES = {10_000: 0.9491805, 100_000: 0.9485778}  # of κ = 4.6

_THREE = ("multiscale", "berk_jones", "ks")
_PLACES = np.array([-3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0])
_SAMPLES = 20_000


def ideal_band(n: int, method: str = "multiscale", s: float = 1) -> Band:
    """The band around the paper's idealised Gaussian sample."""
    return confidence_band(stats.norm.ppf(np.arange(1, n + 1) / (n + 1)), method, s=s, resolution=0)


def centred_upper(band: Band, x: Floats) -> Floats:
    """B − F_n, which Figures 2 to 4 draw."""
    return band.at(x)[1] - np.searchsorted(band.x, x, side="right") / band.n


def simulated_coverage(method: str, n: int, samples: int, step: float = 0, s: float = 1) -> float:
    """The share of normal samples, rounded to `step`, whose band holds the true CDF everywhere."""
    rng = np.random.default_rng([n, list(METHODS).index(method)])
    lower, upper = ideal_band(n, method, s).bounds(np.arange(n + 1))
    covered = 0
    for _ in range(10):
        x = np.sort(rng.normal(size=(samples // 10, n)), axis=1)
        x = np.round(x / step) * step if step else x
        past, before = stats.norm.cdf(x + step / 2), stats.norm.cdf(x - step / 2)
        covered += int(((past >= lower[1:]) & (before <= upper[:-1])).all(axis=1).sum())
    return covered / samples


def _critical_values() -> str:
    rows = []
    for n, references in KAPPAS.items():
        ours = [ideal_band(n, method).kappa for method in _THREE]
        ours[2] *= math.sqrt(n)
        rows.append([n, *(f"{a:.5f} / {b:.5f}" for a, b in zip(references, ours, strict=True))])
    others = [
        [f"κ for n = 500, s = {s}", f"{kappa:.5f}", f"{ideal_band(500, s=s).kappa:.5f}"]
        for s, kappa in KAPPAS_BY_S.items()
    ]
    for n, coverage in COVERAGES.items():
        found = 1 - (exact_pvalue(Multiscale(), 4.6, n) or 0)
        others.append([f"Coverage of κ = 4.6, n = {n:,}", f"{coverage}", f"{found:.7f}"])
    for n, distance in ((20, 0.3), (100, 0.1), (100, 0.9), (1000, 0.5), (100_000, 0.0043)):
        pvalues = stats.kstwo.sf(distance, n), exact_pvalue(Ks(), distance, n)
        others.append([f"P(D ≥ {distance}), n = {n:,}", *(f"{p:.8g}" for p in pvalues)])
    return "\n\n".join(
        [
            table(["n", "Multiscale", "Berk–Jones", "√n · KS"], rows),
            table(["Quantity", "Reference", "Ours"], others),
        ]
    )


def _figures() -> tuple[str, str]:
    header = [f"x = {x:g}" for x in _PLACES]
    by_size = [
        [n, METHODS[method], *(f"{y:.4f}" for y in centred_upper(ideal_band(n, method), _PLACES))]
        for n in (100, 500, 4000)
        for method in _THREE
    ]
    curves = {s: centred_upper(ideal_band(500, s=s), _PLACES) for s in (0.6, 1, 1.4)}
    by_s = [[f"s = {s}", *(f"{y:.4f}" for y in curve)] for s, curve in curves.items()]
    by_s += [
        [f"s = {s} less s = 1", *(f"{y:+.4f}" for y in curves[s] - curves[1])] for s in (0.6, 1.4)
    ]
    return table(["n", "Band", *header], by_size), table(["Curve", *header], by_s)


def _coverage() -> str:
    error = math.sqrt(0.95 * 0.05 / _SAMPLES)
    cases = [(title, method, 1.0) for method, title in METHODS.items()]
    cases += [(f"Multiscale, s = {s}", "multiscale", s) for s in (0.6, 2.0)]
    rows = [
        [
            title,
            *(
                beside(0.95, simulated_coverage(method, n, _SAMPLES, s=s), error, 4)
                for n in (20, 100, 500)
            ),
            f"{simulated_coverage(method, 100, _SAMPLES, 0.25, s):.4f}",
        ]
        for title, method, s in cases
    ]
    return table(["Band", "n = 20", "n = 100", "n = 500", "n = 100, rounded to sd/4"], rows)


def _beyond() -> str:
    rows = []
    for method, n in [*((method, 10**6) for method in METHODS), ("multiscale", 10**7)]:
        test = band_test(method)
        kappa = extrapolated_critical_value(test, n, 0.05, root_n=method == "ks")
        bounds = test.order_bounds(kappa, n)
        assert bounds is not None
        coverage = 1 - escape_probability(bounds[0], bounds[0][::-1])
        rows.append([METHODS[method], f"{n:,}", f"{kappa:.5g}", f"{coverage:.5f}"])
    return table(["Band", "n", "Extrapolated κ", "Exact coverage"], rows)


def section() -> str:
    by_size, by_s = _figures()
    return f"""## Confidence bands (Dümbgen and Wellner, 2023)

### Exact critical values

Reference / ours, at α = 0.05 with s = ν = 1. The paper's own tables are in a supplement that was
not at hand, so the references come from an independent implementation of the recursion, and
those for D from `scipy.stats.kstwo`. There is no Monte Carlo error.

{_critical_values()}

### Figures 2 and 3

The centred upper 95% bound B − F_n for the idealised Gaussian sample. The paper prints curves and
no numbers, so the comparison is with what it says of them: the multiscale bound is narrower than
Berk–Jones in the centre, by more as n grows, and far narrower than Kolmogorov–Smirnov in the tails.
On the far right every bound is cut off at 1.

{by_size}

### Figure 4

The same for the multiscale band at n = 500. As the paper says, the bound rises with s in the left
tail, and s = 1 is narrowest in the centre. It also falls with s in the far right tail.

{by_s}

### Simulated coverage

Nominal / ours ± Monte Carlo error, from {_SAMPLES:,} normal samples a cell. Ties make a band
conservative, so the last column should be above 0.95.

{_coverage()}

### Beyond 200,000 values

There κ is extrapolated. This is the coverage that it gives, by the exact recursion, for a nominal
0.95.

{_beyond()}
"""
