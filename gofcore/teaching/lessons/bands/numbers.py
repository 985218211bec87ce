"""Why confidence bands differ: their widths, and where each spends its 5% of misses."""

from dataclasses import dataclass

import numpy as np

from gofcore.analysis.bands.band import Band, confidence_band
from gofcore.arrays import Flags, Floats
from gofcore.distributions.numerics.order_statistics import sorted_uniforms

MODEL = "normal(mean=0, sd=1)"
METHODS = ("ks", "berk_jones", "multiscale")
SIZES = (20, 50, 100, 200, 500, 1000, 2000)
SAMPLES = 4000
#: The sample is cut into this many stretches of ranks, to say where a band misses.
STRETCHES = 10

_BLOCK = 200


def values(n: int, seed: int) -> Floats:
    return np.random.default_rng(seed).standard_normal(n)


def bands(n: int, s: float, nu: float, seed: int) -> list[Band]:
    """Return the three 95% bands of one normal sample."""
    x = values(n, seed)
    return [
        confidence_band(x, method, s=s, nu=nu, resolution=0, dependence="independent")
        for method in METHODS
    ]


def relative_widths(found: list[Band]) -> dict[str, Floats]:
    """Return each band's width over that of the first, where 0..n values lie at or below."""
    counts = np.arange(found[0].n + 1)
    widths = [np.subtract(*band.bounds(counts)[::-1]) for band in found]
    return {band.method: width / widths[0] for band, width in zip(found, widths, strict=True)}


@dataclass(frozen=True, eq=False)
class Coverage:
    """For each method, whether the band missed the truth: a row a sample, a column a stretch."""

    misses: dict[str, Flags]

    def running(self, method: str) -> Floats:
        """Return the share covered among the first 1, 2, 3, ... samples."""
        covered = self.misses[method].sum(axis=1) == 0
        return np.cumsum(covered) / np.arange(1, len(covered) + 1)

    def by_stretch(self, method: str) -> Floats:
        """Return the share of samples with a miss in each stretch."""
        return self.misses[method].mean(axis=0)


def coverage(n: int, s: float, nu: float, seed: int) -> Coverage:
    """Put the three bands round each of many samples, and see where the true CDF leaves them."""
    rng, ranks = np.random.default_rng(seed), np.arange(1, n + 1)
    # The band steps up at each value, so the true CDF can first leave it only at those steps.
    limits = {
        band.method: (band.bounds(ranks)[0], band.bounds(ranks - 1)[1])
        for band in bands(n, s, nu, seed)
    }
    misses: dict[str, list[Flags]] = {method: [] for method in METHODS}
    for _ in range(SAMPLES // _BLOCK):
        truth = sorted_uniforms(rng, _BLOCK, n)
        for method, (low, high) in limits.items():
            outside = (truth < low) | (truth > high)
            misses[method].append(outside.reshape(_BLOCK, STRETCHES, -1).max(axis=2))
    return Coverage({method: np.concatenate(blocks) for method, blocks in misses.items()})
