"""The beta-binomial family: successes in trials whose common chance varies from count to count."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from gofcore.arrays import Floats
from gofcore.compiling import kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import LOG, LOGIT, RECIPROCAL, Coordinates, near_infinity
from gofcore.distributions.families.counts import CountFamily
from gofcore.distributions.family import Parameter, assemble, at_limit, columns, given
from gofcore.distributions.numerics.special import log_rising
from gofcore.recording.batch import Batch
from gofcore.remarks import Note

# The CDF is a sum over all counts, so the trials need a bound. With this many, the law of small
# counts is negative binomial.
_MOST_TRIALS = 100_000
_BINOMIAL = 1e9


class BetaBinomial(CountFamily):
    name, title = "beta_binomial", "beta-binomial"
    use = "successes in a set number of trials that vary more than binomial counts"
    parameters = (
        Parameter("trials", 0, _MOST_TRIALS + 1, "the number of trials", integer=True),
        Parameter("alpha", 0, meaning="the chance of success has a mean of alpha / (alpha + beta)"),
        Parameter("beta", 0, meaning="the larger alpha + beta, the nearer to binomial"),
    )
    example = (12.0, 2.0, 3.0)
    ends = (None, 0)
    ridge_steps = 60

    def _logpmf(self, k: Floats, theta: Floats) -> Floats:
        trials, a, b = columns(theta)
        # Each factorial rises by k, or the lesser of alpha and the trials, so few digits cancel.
        few, many, rest = np.minimum(a, trials), np.maximum(a, trials), trials - k
        none = log_rising(b, few) - log_rising(b + many, few) - few * np.log1p(many / b)
        rising = log_rising(a, k) + log_rising(rest + 1, k) - log_rising(rest + b, k)
        return none + rising + k * np.log(a * (rest + 1) / (rest + b)) - special.gammaln(k + 1)

    def recurrence(self, theta: Floats) -> list[Floats]:
        trials, a, b = columns(theta)
        first = log_rising(b, trials) - log_rising(a + b, trials) - trials * np.log1p(a / b)
        rest = trials - 1 + b
        return [first, trials * a / rest, -a / rest, 1 / a, -1 / rest]

    def _tails(self, k: Floats, theta: Floats) -> tuple[Floats, Floats]:
        k = np.broadcast_to(k, (max(len(k), len(theta)), k.shape[1]))
        first = self._logpmf(np.zeros((1, 1)), theta)[:, 0]
        return _summed(np.array(k), np.ascontiguousarray(theta), first)

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        chances = rng.beta(theta[:, 1:2], theta[:, 2:], (size, n))
        return np.sort(rng.binomial(theta[:, :1].astype(np.int64), chances).astype(float))

    def reach(self, fixed: Floats) -> tuple[float, float]:
        return 0.0, float(np.nan_to_num(fixed[0], nan=_MOST_TRIALS))

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        largest = np.maximum(batch.values[:, -1:], 1)
        trials = given(fixed[0], np.minimum(np.ceil(1.2 * largest), _MOST_TRIALS))
        mean, variance = summaries.moments(batch, batch.values)
        chance = (mean / trials).clip(1e-3 / trials, 1 - 1e-3 / trials)
        excess = (variance / (trials * chance * (1 - chance)) - 1) / np.maximum(trials - 1, 1)
        total = 1 / excess.clip(0.02 / trials, 0.9) - 1
        if not np.isnan(fixed[1:]).all():
            total = np.fmin(fixed[1] / chance, fixed[2] / (1 - chance))
        return assemble(fixed, [trials, chance * total, (1 - chance) * total])

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        largest = np.maximum(batch.values[:, -1], 1)
        if axes.free[0]:
            axes.set_axis(0, 0.3 / largest, RECIPROCAL)
            # Just above the largest count, which the link's rounding would make impossible.
            axes.limit(0, np.floor(largest) + 1e-7, _MOST_TRIALS + 1e-7)
        if not axes.free[1:].all():
            for j in (1, 2):
                axes.limit(j, 1e-6, _BINOMIAL)
            return
        # The coordinates are the mean (over the trials, if fixed) and (alpha + beta) / trials.
        trials, a, b = theta.T.copy()
        theta[:, 1], theta[:, 2] = a / (a + b) * (trials if axes.free[0] else 1), (a + b) / trials
        axes.set_axis(1, 0.3, LOG if axes.free[0] else LOGIT)
        axes.set_axis(2, 1.0, near_infinity())
        axes.limit(2, 1e-6, _BINOMIAL)

        def to_parameters(searched: Floats) -> Floats:
            trials, mean, ratio = searched.T
            chance = (mean / (trials if axes.free[0] else 1)).clip(1e-12, 1 - 1e-12)
            return np.column_stack([trials, chance * ratio * trials, (1 - chance) * ratio * trials])

        axes.to_parameters = to_parameters

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        trials, a, b = theta[0]
        if np.isnan(fixed[1:]).all() and a + b > 1e5 * trials:
            yield at_limit(
                "The counts vary no more than binomial counts do, so the likelihood has no "
                "maximum. The fit is binomial for every purpose; binomial says so more simply.",
                "binomial",
            )
        if np.isnan(fixed[0]):
            yield Note(
                "The number of trials was estimated, and such estimates are unstable. If you "
                "know it, give it in the model. If there is none, try negative_binomial."
            )


@kernel
def _summed(k: Floats, theta: Floats, first: Floats) -> tuple[Floats, Floats]:
    """Add up each tail from its own end, given the log probability of 0."""
    below, above = np.full(k.shape, np.nan), np.full(k.shape, np.nan)
    lower, upper, space = np.empty(0), np.empty(0), np.empty(_MOST_TRIALS + 2)
    for row in range(len(k)):
        if row < len(theta):
            trials, a, b = theta[row, 0], theta[row, 1], theta[row, 2]
            if not (1 <= trials < _MOST_TRIALS + 1 and abs(first[row]) < np.inf):
                lower = np.empty(0)
                continue
            last = k.max() if len(theta) == 1 else k[row].max()
            masses, log_mass, beyond = space[: int(trials) + 2], first[row], 0.0
            for j in range(int(trials) + 1):
                masses[j] = math.exp(log_mass)
                beyond += masses[j] * (j > last)
                if b >= 1 and masses[j] < 1e-18 * beyond:
                    masses = masses[: j + 2]
                    break
                log_mass += math.log((trials - j) * (j + a) / ((j + 1) * (trials - j - 1 + b)))
            # Trials that are not whole leave some probability over. In the upper tail, it keeps
            # the likelihood smooth from one whole number to the next.
            rest = 1 - masses[:-1].sum()
            masses[-1] = rest if trials % 1 and rest > 1e-10 else 0.0
            lower, upper = np.cumsum(masses), np.cumsum(masses[::-1])[::-1].copy()
        for j in range(k.shape[1] if len(lower) else 0):
            if k[row, j] >= 0:
                at = min(int(k[row, j]), len(lower) - 2)
                below[row, j], above[row, j] = lower[at] / lower[-1], upper[at + 1] / lower[-1]
    return below, above
