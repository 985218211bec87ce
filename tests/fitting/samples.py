"""Samples to fit, and an independent search for their maxima."""

import numpy as np
from scipy import optimize

from gofcore.distributions.registry import FAMILIES
from gofcore.recording.grid import EvenGrid


def rounded(name, truth, step, size, n):
    family, theta = FAMILIES[name], np.array([truth], dtype=float)
    return (
        family,
        theta,
        EvenGrid(step).record(family.draw(np.random.default_rng(0), theta, size, n)),
    )


def best(loglik, start, **options):
    options = {"xatol": 1e-9, "fatol": 1e-11, "maxfev": 9000} | options
    found = optimize.minimize(lambda p: -loglik(*p), start, method="Nelder-Mead", options=options)
    return found.x, -found.fun


def with_zeros(law, n=400, share=0.3, seed=0):
    rng = np.random.default_rng(seed)
    return law.rvs(n, random_state=rng) * (rng.random(n) > share)
