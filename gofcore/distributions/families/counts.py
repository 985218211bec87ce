"""Families of counts 0, 1, 2, ...: Poisson, binomial, negative binomial and geometric."""

from abc import abstractmethod
from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from gofcore.arrays import Flags, Floats
from gofcore.compiling import for_kernel, kernel
from gofcore.distributions import summaries
from gofcore.distributions.coordinates import Coordinates
from gofcore.distributions.family import Family, Parameter, assemble, at_limit, columns, given
from gofcore.distributions.numerics.integrals import beta_cdf_sf_singly, gamma_cdf_sf_singly
from gofcore.distributions.numerics.special import LOG_ROOT_TAU, deviance, stirling_error
from gofcore.recording.batch import Batch
from gofcore.remarks import Note

# With a size or trials of this many times the mean, the variance is Poisson's to six digits.
_POISSON_LIMIT = 1e6
_LARGEST = 2.0**53
# Running sums beat the special functions from _MANY parameter rows and _MANY counts, provided that
# the largest count is under _SPARSEST times the number of counts.
_MANY, _SPARSEST = 20, 60
_VANISHING = 1e-307


def first_whole(holds: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    """Bisect for the least whole number from `low` at which `holds`, or else `high`."""
    while (low < high).any():
        middle = low + np.floor((high - low) / 2)
        found = holds(middle) | (low >= high)
        low, high = np.where(found, low, middle + 1), np.where(found, middle, high)
    return high


def _log_poisson(k: Floats, mean: Floats) -> Floats:
    """Return the Poisson log probability in Loader's (2000) form, for any real k >= 0."""
    logs = -k * deviance(mean / k) - np.log(k) / 2 - LOG_ROOT_TAU - stirling_error(k)
    return np.where(k == 0, -mean, logs)


def _log_binomial(successes: Floats, failures: Floats, chance: Floats, rest: Floats) -> Floats:
    trials = successes + failures
    both = _log_poisson(successes, trials * chance) + _log_poisson(failures, trials * rest)
    return both - _log_poisson(trials, trials)


@kernel
def _running_cdf_sf(k: Floats, laws: Floats, most: int) -> tuple[Floats, Floats]:
    """Each law is a and b of its ratio, a count near its mode, that count's probability, and the
    probability beyond `most`. Going outward from there, nothing overflows."""
    below, above = np.empty((len(laws), k.shape[1])), np.empty((len(laws), k.shape[1]))
    masses, lower, upper = np.empty(most + 1), np.empty(most + 1), np.empty(most + 1)
    for row in range(len(laws)):
        a, b, mode, peak, beyond = laws[row]
        counts, start, mass, total = k[row % len(k)], int(mode), peak, 0.0
        masses.fill(0.0)
        for j in range(start, most + 1):
            masses[j], mass = mass, mass * ((a + b * j) / (j + 1))
            if mass < _VANISHING:
                break
        for j in range(start, 0, -1):
            peak *= j / (a + b * (j - 1))
            if peak < _VANISHING:
                break
            masses[j - 1] = peak
        for j in range(most + 1):
            lower[j] = total = total + masses[j]
            upper[most - j], beyond = beyond, beyond + masses[most - j]
        for j in range(len(counts)):
            one, other = lower[int(counts[j])], upper[int(counts[j])]
            below[row, j], above[row, j] = (one, 1 - one) if one < other else (1 - other, other)
    return below, above


class CountFamily(Family):
    """A subclass describes whole numbers k within the support. Cells are one count wide."""

    discrete = True
    is_closed = True
    domain = (0.0, np.inf)

    @abstractmethod
    def _logpmf(self, k: Floats, theta: Floats) -> Floats: ...

    @abstractmethod
    def _tails(self, k: Floats, theta: Floats) -> tuple[Floats, Floats]: ...

    def recurrence(self, theta: Floats) -> list[Floats]:
        """Return the columns log P(0), a and b, if P(k + 1) / P(k) is (a + bk) / (k + 1).

        Two more, c and d, mean that this ratio has a further factor (1 + ck) / (1 + dk).
        """
        return []

    def logpdf(self, x: Floats, theta: Floats) -> Floats:
        possible = (x >= 0) & (x <= np.minimum(self.support(theta)[1], 1e300)) & (x == np.floor(x))
        return np.where(possible, self._logpmf(np.where(possible, x, 0.0), theta), -np.inf)

    def cdf_sf(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        before, after = x < 0, x >= np.minimum(self.support(theta)[1], 1e100)
        outside = before | after
        k = np.where(outside, 0.0, np.floor(x))
        below, above = self._added_up(k, theta) or self._tails(k, theta)
        return np.where(outside, after, below), np.where(outside, before, above)

    def _added_up(self, k: Floats, theta: Floats) -> tuple[Floats, Floats] | None:
        """Return the tails as running sums, where many laws are each wanted at many counts."""
        if min(len(theta), k.shape[1]) < _MANY or not (most := k.max()) < _SPARSEST * k.shape[1]:
            return None
        if len(ratio := self.recurrence(theta)[1:]) != 2 or not (ratio[0] > -most * ratio[1]).all():
            return None
        modes = np.fmax(np.fmin(np.floor((ratio[0] - ratio[1]) / (1 - ratio[1])), most), 0)
        peaks, beyond = self._logpmf(modes, theta), self._tails(np.full((1, 1), most), theta)[1]
        laws = np.hstack([*ratio, modes, np.exp(peaks), beyond])
        return _running_cdf_sf(for_kernel(k), laws, int(most))

    def ppf(self, u: Floats, theta: Floats) -> Floats:
        return self._search(u, theta, lambda k: self.cdf_sf(k, theta)[0], 1.0)

    def isf(self, v: Floats, theta: Floats) -> Floats:
        return self._search(-v, theta, lambda k: -self.cdf_sf(k, theta)[1], 0.0)

    def _search(
        self, levels: Floats, theta: Floats, rising: Callable[[Floats], Floats], top: float
    ) -> Floats:
        """Return the first count at which a function that rises to `top` reaches each level."""
        highest = np.max(levels, where=levels < top, initial=top - 1)
        # One law takes all the powers of two in one call; many laws stop at the first that serves.
        for powers in np.split(
            np.exp2(np.arange(54.0))[None], 1 if len(theta) == 1 else 18, axis=1
        ):
            if (serves := ~(rising(powers) < highest).any(axis=0)).any():
                break
        bound = float(powers[0, serves.argmax() if serves.any() else -1])
        if len(theta) == 1 and bound < max(20 * levels.size, 1000):
            table = np.maximum.accumulate(rising(np.arange(bound + 1)[None])[0])
            found = np.searchsorted(table, levels).astype(float)
        else:
            zeros = np.zeros(np.broadcast_shapes(levels.shape, (len(theta), 1)))
            found = first_whole(lambda k: rising(k) >= levels, zeros, zeros + bound)
        return np.where(
            levels < top, found, np.where(levels == top, self.support(theta)[1], np.nan)
        )

    @staticmethod
    def _mean(batch: Batch) -> Floats:
        """Return the mean, kept above 0 so that a replicate of all zeros has a fit too."""
        return np.maximum(summaries.mean(batch, batch.values), 1e-12)


class Poisson(CountFamily):
    name, title = "poisson", "Poisson"
    use = "counts of events that occur independently"
    parameters = (Parameter("mean", 0, 1e15, "the mean, which is also the variance"),)
    example = (4.0,)
    closed_form = True

    def _logpmf(self, k: Floats, theta: Floats) -> Floats:
        return _log_poisson(k, theta)

    def recurrence(self, theta: Floats) -> list[Floats]:
        return [-theta, theta, 0 * theta]

    def _tails(self, k: Floats, theta: Floats) -> tuple[Floats, Floats]:
        above, below = gamma_cdf_sf_singly(k + 1, theta)
        return below, above

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        return np.sort(rng.poisson(theta, (size, n)).astype(float))

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        return self._mean(batch)


class Geometric(CountFamily):
    name = title = "geometric"
    use = "counts of failures before the first success, from 0"
    parameters = (Parameter("probability", 0, 1, "the chance of success at each attempt"),)
    example = (0.25,)
    closed_form = True

    def _logpmf(self, k: Floats, theta: Floats) -> Floats:
        return np.log(theta) + k * np.log1p(-theta)

    def _tails(self, k: Floats, theta: Floats) -> tuple[Floats, Floats]:
        exponent = (k + 1) * np.log1p(-theta)
        return -np.expm1(exponent), np.exp(exponent)

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        return np.sort(np.floor(rng.standard_exponential((size, n)) / -np.log1p(-theta)))

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        return 1 / (1 + self._mean(batch))


class NegativeBinomial(CountFamily):
    name, title = "negative_binomial", "negative binomial"
    use = "counts that vary more than Poisson counts"
    parameters = (
        Parameter("size", 0, meaning="the variance is mean + mean² / size", limit=1e9),
        Parameter("mean", 0, 1e15, "the mean"),
    )
    example = (3.0, 6.0)

    def _logpmf(self, k: Floats, theta: Floats) -> Floats:
        size, mean = columns(theta)
        total = size + mean
        return _log_binomial(size, k, size / total, mean / total) - np.log1p(k / size)

    def recurrence(self, theta: Floats) -> list[Floats]:
        size, mean = columns(theta)
        return [-size * np.log1p(mean / size), size * (odds := mean / (size + mean)), odds]

    def _tails(self, k: Floats, theta: Floats) -> tuple[Floats, Floats]:
        size, mean = columns(theta)
        return beta_cdf_sf_singly(size, k + 1, size / (size + mean), mean / (size + mean))

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        order, mean = columns(theta)
        means = np.fmin(rng.standard_gamma(order, (size, n)) / order * mean, _LARGEST)
        return np.sort(rng.poisson(means).astype(float))

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        mean = given(fixed[1], self._mean(batch))
        # Twice the score for 1 / size at the Poisson limit: the variance less the mean.
        excess = summaries.mean(batch, (batch.values - mean) ** 2 - batch.values)
        limit = _POISSON_LIMIT * np.maximum(mean, 1)
        return assemble(
            fixed, [np.where(excess > 0, np.minimum(mean**2 / excess, limit), limit), mean]
        )

    def movable(self, fixed: Floats) -> Flags:
        return np.isnan(fixed) & np.array([True, False])

    def adjust(self, axes: Coordinates, batch: Batch, theta: Floats) -> None:
        axes.limit(0, 1e-12, _POISSON_LIMIT * np.maximum(theta[:, 1], 1))

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        if np.isnan(fixed[0]) and theta[0, 0] >= _POISSON_LIMIT * max(theta[0, 1], 1) / 2:
            yield at_limit(
                "The counts vary no more than Poisson counts do, so the likelihood keeps rising "
                "with the size and has no maximum. The size was stopped where the distribution is "
                "Poisson for every purpose. Try poisson, or binomial for counts that vary less "
                "still.",
                "poisson",
                "binomial",
            )


class Binomial(CountFamily):
    name = title = "binomial"
    use = "counts of successes in a set number of trials"
    parameters = (
        Parameter("trials", 0, _LARGEST, "the number of trials", integer=True),
        Parameter("probability", 0, 1, "the chance of success at each trial"),
    )
    example = (12.0, 0.4)
    closed_form = True
    ends = (None, 0)

    def _logpmf(self, k: Floats, theta: Floats) -> Floats:
        trials, chance = columns(theta)
        return _log_binomial(k, trials - k, chance, 1 - chance)

    def recurrence(self, theta: Floats) -> list[Floats]:
        trials, chance = columns(theta)
        return [trials * np.log1p(-chance), trials * (odds := chance / (1 - chance)), -odds]

    def _tails(self, k: Floats, theta: Floats) -> tuple[Floats, Floats]:
        trials, chance = columns(theta)
        above, below = beta_cdf_sf_singly(k + 1, trials - k, chance, 1 - chance)
        return below, above

    def draw(self, rng: np.random.Generator, theta: Floats, size: int, n: int) -> Floats:
        trials, chance = columns(theta)
        return np.sort(rng.binomial(trials.astype(np.int64), chance, (size, n)).astype(float))

    @staticmethod
    def _most_trials(mean: Floats) -> Floats:
        return np.minimum(np.round(_POISSON_LIMIT * np.maximum(mean, 1)), _LARGEST - 1)

    def guess(self, batch: Batch, fixed: Floats) -> Floats:
        mean = self._mean(batch)

        def falls_after(trials: Floats) -> Flags:
            """Say whether a further trial lowers the likelihood, which has a single peak."""
            gain = -summaries.mean(batch, np.log1p(-batch.values / (trials + 1)))
            if not np.isnan(fixed[1]):
                return gain + np.log1p(-fixed[1]) <= 0
            now, then = (special.xlog1py(t - mean, -mean / t) for t in (trials, trials + 1))
            loss = then - now - mean * np.log1p(1 / trials)
            # That difference cancels for many trials, where the midpoint rule is as good.
            many = trials - mean > 1e4
            return gain + np.where(many, np.log1p(-mean / (trials + 0.5)), loss) <= 0

        trials = given(fixed[0], mean)
        if np.isnan(fixed[0]):
            most = self._most_trials(mean if np.isnan(fixed[1]) else mean / fixed[1])
            trials = first_whole(falls_after, np.maximum(batch.values[:, -1:], 1), most)
        return assemble(fixed, [trials, np.minimum(mean / trials, 1 - 1e-12)])

    def cautions(self, batch: Batch, fixed: Floats, theta: Floats) -> Iterator[str]:
        if not np.isnan(fixed).all():
            return
        if theta[0, 0] < self._most_trials(theta.prod(axis=1))[0] / 2:
            yield Note(
                "The number of trials was estimated, and such estimates are unstable. "
                "If you know it, give it in the model."
            )
            return
        yield at_limit(
            "The counts vary at least as much as Poisson counts do, so the likelihood keeps "
            "rising with the number of trials and has no maximum. It was stopped where the "
            "distribution is Poisson for every purpose. Fix the number of trials if you know "
            "it, or try poisson or negative_binomial.",
            "poisson",
            "negative_binomial",
        )
