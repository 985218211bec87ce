"""Call each compiled kernel once, on a small sample, so that no visitor has to wait for it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from gofcore import limits
from gofcore.analysis.almost.almost_fit import almost_fit
from gofcore.analysis.bands.band import confidence_band
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.distributions.registry import FAMILIES
from gofcore.errors import GofError


def warm_up() -> None:
    """Compile what is not yet on disk, beginning with what the first page needs."""
    for job in _jobs():
        with suppress(GofError):
            job()


def _jobs() -> Iterator[Callable[[], object]]:
    test = partial(goodness_of_fit, replicates=limits.MIN_REPLICATES)
    exact = np.random.default_rng(0).gamma(8, size=60)
    samples = (exact.round(), exact)
    for sample in samples:
        yield partial(test, sample, "normal")
        yield partial(almost_fit, sample, "normal", replicates=200)
    yield partial(confidence_band, exact)
    long = np.random.default_rng(0).normal(size=8_000)
    yield partial(test, long.round(4), "logistic", resolution=1e-4)
    for name, family in FAMILIES.items():
        share = exact / (2 * exact.max())
        for sample in (share.round(2), share) if family.domain[1] == 1 else samples:
            yield partial(test, sample, name)
