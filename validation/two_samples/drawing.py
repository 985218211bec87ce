"""Samples for the studies of two samples, and their results."""

import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.signal import lfilter

import gofcore as gof
from gofcore.arrays import Floats

Rng = np.random.Generator
Draw = Callable[[Rng], Any]


def results(
    name: str, draw: Draw, count: int, replicates: int = 99, **options: Any
) -> Iterator[Any]:
    """Compare `count` draws: each a pair of samples, or a dict of them."""
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    for seed in range(count):
        drawn = draw(rng)
        given = [drawn] if isinstance(drawn, dict) else drawn
        yield gof.compare_samples(*given, replicates=replicates, seed=seed, **options)


def series(rng: Rng, n: int, memory: float = 0.6) -> Floats:
    """Return an AR(1) series whose values are standard normal."""
    return np.asarray(lfilter([(1 - memory**2) ** 0.5], [1, -memory], rng.normal(size=n + 50))[50:])


def censored(values: Floats, limits: Floats | float) -> gof.Sample:
    """Censor values at their limits."""
    return gof.make_sample(np.minimum(values, limits), event=values <= limits)


def pairs(rng: Rng, n: int, correlation: float) -> tuple[Floats, Floats]:
    """Return two correlated standard normal samples."""
    first, noise = rng.normal(size=(2, n))
    return first, correlation * first + (1 - correlation**2) ** 0.5 * noise


def mixed(rng: Rng, share: float, some: Floats, rest: Floats) -> Floats:
    """Take each value from `some` with this chance, and else from `rest`."""
    return np.where(rng.random(rest.shape) < share, some, rest)
