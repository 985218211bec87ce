"""The size of a normal value whose mean is 0."""

import math

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.distributions import summaries
from gofcore.distributions.family import Family, Parameter
from gofcore.distributions.numerics.special import LOG_ROOT_TAU
from gofcore.recording.batch import Batch


class HalfNormal(Family):
    name, title = "half_normal", "half-normal"
    use = "sizes of errors that are normal about 0, such as run-out and flatness"
    parameters = (Parameter("scale", 0, meaning="the root of the mean square", role="scale"),)
    domain = (0.0, np.inf)
    example = (10.0,)
    closed_form = True
    is_closed = is_equivariant = True

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        logs = math.log(2) - LOG_ROOT_TAU - np.log(theta) - np.square(x / theta) / 2
        return np.where(x < 0, -np.inf, logs)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        z = np.maximum(x, 0.0) / (math.sqrt(2) * theta)
        return special.erf(z), special.erfc(z)

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return math.sqrt(2) * special.erfinv(u) * theta

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return np.abs(special.ndtri(v / 2)) * theta

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        return np.sort(np.abs(rng.standard_normal((size, n))), axis=1) * theta

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        x = summaries.inside(batch, 0.0)
        return np.sqrt(summaries.mean(batch, x, x))
