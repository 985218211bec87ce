"""The special families that a sample suggests. Trying all on every sample would cost time, and
give chance more ways to win."""

import re
from collections.abc import Iterator

import numpy as np
from scipy import special

from gofcore.analysis.compare.ranking import Ranking
from gofcore.analysis.fit.result import Fit
from gofcore.distributions.regression.links import families_for
from gofcore.recording.detection.concerns import POINT_MASS
from gofcore.recording.observed import Observed

# With fewer values, a third shape parameter cannot be told from chance.
_FOR_A_SHAPE = 50
# Twice the log-likelihood that must be left to gain: χ² with one degree of freedom, at 1%.
_NOTABLE = 6.6
_UNLIKELY = 0.01
_PERCENT = re.compile(r"%|percent|pct|prozent", re.IGNORECASE)
_DIRECTION = re.compile(r"direct|bearing|azimuth|heading|(?<![a-z])w?dir(?![a-z])", re.IGNORECASE)
_FLOOD = re.compile(r"flood|flow|discharge|peak|runoff", re.IGNORECASE)
_POSITIVE = ("gamma", "lognormal", "weibull", "exponential")
_HEAVY_TAILED = {"student_t", "logistic", "laplace", "cauchy"}
_SYMMETRIC = ("normal", "student_t", "laplace")


def suggested(ranking: Ranking) -> list[str]:
    """Return the models worth a try, given the fits of the usual ones."""
    observed = ranking.observed
    if observed.given:
        return ["beta_binomial"] * ("beta_binomial" in families_for(observed.given))
    fits = {each.name: each.fit for each in ranking.candidates}
    found = [*_for_zeros(observed, fits), *_by_name(observed), *_for_counts(observed, fits)]
    if observed.known.events >= _FOR_A_SHAPE and ranking.candidates:
        found += _for_shapes(observed, fits, ranking.candidates[0].fit)
    return list(dict.fromkeys(found))


def _for_zeros(observed: Observed, fits: dict[str, Fit]) -> Iterator[str]:
    values = observed.values[observed.known.seen]
    zeros = int(np.count_nonzero(values == 0))
    if zeros < 2:
        return

    def too_many(name: str) -> bool:
        if name not in fits:
            return False
        low, high = observed.recording.bounds(np.zeros(1))
        chance = np.diff(fits[name].in_window.cdf(np.concatenate([low, high]))).item()
        return bool(special.bdtrc(zeros - 1, observed.n, min(max(chance, 0), 1)) < _UNLIKELY)

    if too_many("poisson"):
        yield from ("zero_inflated_poisson", "zero_inflated_negative_binomial")
    has_mass = any(c.kind == POINT_MASS and c.value == 0 for c in observed.concerns)
    if values[0] < 0:
        yield from (f"zero_inflated_{name}" for name in _SYMMETRIC * has_mass)
        return
    is_amount = "poisson" not in fits or values[values > 0].mean() > 10
    if is_amount and (has_mass or "gamma" not in fits or too_many("exponential")):
        yield from (f"zero_inflated_{name}" for name in _POSITIVE)
        if values[-1] <= 1:
            yield "zero_inflated_beta"


def _by_name(observed: Observed) -> Iterator[str]:
    words, (least, most) = f"{observed.name} {observed.unit}", observed.values[[0, -1]]
    fills = least < 10 and most > 90 and observed.values[observed.n // 2] > 10
    if least >= 0 and 1 < most <= 100 and (_PERCENT.search(words) or fills):
        yield "beta(low=0, high=100)"
    if _DIRECTION.search(words) and least >= -180 and most - least <= 360:
        yield "von_mises" if most - least <= 6.3 and most <= 6.3 else "von_mises(period=360)"
    if _FLOOD.search(words) and least > 0:
        yield from ("log_pearson3", "pearson3")


def _for_counts(observed: Observed, fits: dict[str, Fit]) -> Iterator[str]:
    if "poisson" not in fits or "negative_binomial" not in fits:
        return
    values, counted = observed.values, fits["negative_binomial"]
    if values[0] >= 1 and observed.known.window[0] < 0:
        missing = max(float(fits[name].cdf(0)) for name in ("poisson", "negative_binomial"))
        if (1 - missing) ** observed.n < 5 * _UNLIKELY:
            yield from ("zero_truncated_poisson", "zero_truncated_negative_binomial")
            if np.mean(values == 1) > 0.3:
                yield from ("zeta", "zero_truncated_geometric")
    # Counts that vary more than binomial ones, yet stop short where they had room to go on.
    stops = (1 - float(counted.sf(values[-1]))) ** observed.n < _UNLIKELY
    excess = values.var() / (values.mean() * (1 - values.mean() / (values[-1] + 1e-9)))
    if stops and values[-1] <= 1_000 and (excess - 1) * np.sqrt(observed.n / 2) > 3:
        yield "beta_binomial"


def _for_shapes(observed: Observed, fits: dict[str, Fit], best: Fit) -> Iterator[str]:
    """Suggest a family where its neighbours disagree, or where only a mixture does well."""
    simple = [each for each in fits.values() if not each.model.family.components]
    if not simple or best.model.family.discrete:
        return
    two = [each for each in simple if each.model.n_free <= 2]
    first = min(two or simple, key=lambda each: each.bic)
    leaders = {each.model.family.name for each in sorted(simple, key=lambda each: each.bic)[:3]}

    def gain(rivals: list[Fit]) -> float:
        return max((2 * (each.loglik - first.loglik) for each in rivals), default=0.0)

    mixtures = [each for each in fits.values() if each.model.family.components]
    # A mixture can take any shape, so what it gains beyond its parameters is there to be had.
    room = gain([each for each in simple if each.model.n_free > 2]) > _NOTABLE or any(
        gain([each]) > _NOTABLE + 1.5 * (each.model.n_free - 2) for each in mixtures
    )
    values, is_positive = observed.values, "lognormal" in fits
    z = (values - values.mean()) / values.std()
    skewness, kurtosis = float(np.mean(z**3)), float(np.mean(z**4))
    is_skewed = skewness**2 * observed.n / 6 > _NOTABLE
    if is_skewed and abs(skewness) < 2 and (room or first.model.family.name not in _POSITIVE):
        yield from ("pearson3", "skew_normal")[: 1 + (abs(skewness) < 1.2)]
    if is_skewed and skewness > 0 and (room or first.model.family.name not in _POSITIVE):
        yield "shifted_lognormal"
    is_heavy = kurtosis > 3 and (kurtosis - 3) ** 2 * observed.n / 24 > _NOTABLE
    if is_heavy and (leaders & _HEAVY_TAILED or (room and best.model.family.components)):
        yield "johnson_su"
    if kurtosis < 2.6 and (3 - kurtosis) ** 2 * observed.n / 24 > 2 and room:
        yield "triangular"
    if "weibull" in fits and 1.1 < fits["weibull"].params["shape"] < 1.5 and skewness < 1.4:
        yield "half_normal"
    if not is_positive:
        return
    logs = np.log(values[values > 0])
    scores = (logs - logs.mean()) / logs.std()
    if room or "loglogistic" in leaders:
        yield from ("burr",) * is_skewed
        yield from ("log_pearson3",) * bool(np.mean(scores**3) ** 2 * len(logs) / 6 > _NOTABLE)
    if values[-1] > 4 * values[0] and (best.model.family.components or _is_lumpy(first)):
        yield from ("lognormal_mixture", "weibull_mixture")


def _is_lumpy(fitted: Fit) -> bool:
    """Say whether the best simple fit misses by more than Kolmogorov and Smirnov's test allows."""
    u = fitted.pit().u[0]
    gaps = np.abs(u - (np.arange(len(u)) + 0.5) / len(u))
    return bool(gaps.max() * np.sqrt(len(u)) > 1.0)
