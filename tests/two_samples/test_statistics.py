"""Each statistic against scipy's or a plain formula, and the permutations against enumeration."""

import itertools

import numpy as np
import pytest
from scipy import special, stats

import gofcore as gof
from gofcore.calibration.two_samples import Independent
from gofcore.methods.two_samples.band import DifferenceBand, penalties
from gofcore.methods.two_samples.pool import Pool

PLAIN = {"replicates": 19, "resolution": 0, "dependence": "independent"}


def drawn(sizes, digits):
    rng = np.random.default_rng(len(sizes))
    return [rng.normal(0.2 * i, 1 + 0.3 * i, n).round(digits) for i, n in enumerate(sizes)]


def compared(samples, **options):
    return gof.compare_samples(
        dict(enumerate(samples)), reference=len(samples) - 1, **PLAIN | options
    )


@pytest.fixture(params=[12, 0], ids=["exact", "tied"])
def digits(request):
    return request.param


@pytest.mark.parametrize("sizes", [(37, 52), (20, 35, 28)])
def test_anderson_darling_and_kruskal_wallis_are_scipys(sizes, digits):
    samples = drawn(sizes, digits)
    result = compared(samples)
    assert result["mann_whitney"].statistic == pytest.approx(stats.kruskal(*samples).statistic)
    # scipy standardises A² by a mean of k − 1 and an sd that depends on the sizes alone.
    others = [sample + i for i, sample in enumerate(samples)]
    ours = np.array([result["ad"].statistic, compared(others)["ad"].statistic]) - (len(sizes) - 1)
    quick = {"variant": "midrank", "method": stats.PermutationMethod(n_resamples=1)}
    theirs = [stats.anderson_ksamp(each, **quick).statistic for each in (samples, others)]
    assert ours[0] / theirs[0] == pytest.approx(ours[1] / theirs[1])
    assert ours[0] / theirs[0] == pytest.approx(np.sqrt(0.58 * (len(sizes) - 1)), rel=0.05)


def test_ks_mann_whitney_and_the_distances_are_scipys(digits):
    x, y = drawn((37, 52), digits)
    result = compared([x, y])
    assert result["ks"].statistic == pytest.approx(stats.ks_2samp(x, y).statistic)
    theirs = stats.mannwhitneyu(x, y, use_continuity=False, method="asymptotic").pvalue
    assert stats.chi2.sf(result["mann_whitney"].statistic, 1) == pytest.approx(theirs)
    assert result.distance == pytest.approx(stats.wasserstein_distance(x, y))
    assert compared([x, y], p=2).distance == pytest.approx(stats.energy_distance(x, y) / 2**0.5)


def test_the_others_follow_their_formulas():
    x, y = drawn((37, 52), 12)
    result, n, m, total = compared([x, y]), 37, 52, 89
    own = np.argsort(np.append(x, y)) < n
    ranks = np.arange(1, total + 1)

    def squared_z(scores):
        return (scores[own].sum() - n * scores.mean()) ** 2 / (n * m / total * scores.var(ddof=1))

    def entropy(share):
        return special.xlogy(share, share) + special.xlogy(1 - share, 1 - share)

    normal = stats.norm.ppf(ranks / (total + 1))
    assert result["klotz"].statistic == pytest.approx(squared_z(normal**2))
    for name, scores in (("smooth", ranks), ("normal_scores", normal)):
        explained = np.polynomial.Polynomial.fit(scores, own * 1.0, 4)(scores).var() / own.var()
        assert result[name].statistic == pytest.approx((total - 1) * explained)
    apart = n * entropy((own.cumsum() - own / 2) / n) + m * entropy(
        ((~own).cumsum() - ~own / 2) / m
    )
    ratios = apart - total * entropy((ranks - 0.5) / total)
    zhang = total * np.sum(ratios / ((ranks - 0.5) * (total - ranks + 0.5)))
    assert result["zhang"].statistic == pytest.approx(zhang)
    tables = ([[i, n - i], [k - i, m - k + i]] for k, i in enumerate(own.cumsum()[:-1], 1))
    g = [stats.chi2_contingency(t, False, "log-likelihood").statistic / 2 for t in tables]
    assert result["multiscale"].statistic == pytest.approx(max(g - penalties(ranks[:-1] / total)))


def test_the_log_rank_and_the_estimates_are_scipys(digits):
    rng = np.random.default_rng(0)
    times = [rng.exponential([[mean], [9]], (2, n)).round(digits) for mean, n in ((5, 40), (8, 55))]
    data = [stats.CensoredData.right_censored(t.min(axis=0), t[0] > t[1]) for t in times]
    result = gof.compare_samples(*data, **PLAIN)
    assert result["logrank"].statistic == pytest.approx(stats.logrank(*data).statistic ** 2)
    band = result.band()
    assert band["share"].to_numpy() == pytest.approx(
        stats.ecdf(data[0]).cdf.evaluate(band["value"])
    )


@pytest.mark.parametrize("groups", [2, 3])
def test_chi_square_is_scipys(groups):
    table = np.array([[30, 12, 5], [22, 25, 9], [10, 10, 10]])[:groups]
    result = gof.compare_samples({i: np.repeat(list("abc"), row) for i, row in enumerate(table)})
    assert result["chi2"].statistic == pytest.approx(stats.chi2_contingency(table).statistic)


def test_simulated_pvalues_are_scipys_exact_ones():
    x, y = drawn((9, 11), 12)
    result = compared([x, y], replicates=19_999)
    for name, test in (("ks", stats.ks_2samp), ("mann_whitney", stats.mannwhitneyu)):
        exact = test(x, y, method="exact").pvalue
        assert result[name].pvalue == pytest.approx(exact, abs=4 * result[name].error)


def test_every_permutation_is_equally_likely():
    values = np.split(np.arange(6.0), [2])
    design = Independent(Pool.of(values, [each >= 0 for each in values]))
    (split,) = design.null(np.random.default_rng(0), 15_000)
    _, counts = np.unique(split.excess.round(9), axis=0, return_counts=True)
    assert len(counts) == len(list(itertools.combinations(range(6), 2)))
    assert stats.chisquare(counts).pvalue > 0.001


def test_the_band_is_the_likelihood_region():
    shares, sizes = (
        np.array([[0.0, 0.3, 0.95], [0.1, 0.5, 1.0]]),
        np.array([[20.0] * 3, [70.0] * 3]),
    )
    band = DifferenceBand(shares, sizes, shares.mean(axis=0), np.zeros(3), 3.0)
    p, q = np.meshgrid(*[np.linspace(0, 1, 801)] * 2)
    for cut, (own, other) in enumerate(shares.T):
        lost = 20 * (special.rel_entr(own, p) + special.rel_entr(1 - own, 1 - p))
        lost += 70 * (special.rel_entr(other, q) + special.rel_entr(1 - other, 1 - q))
        inside = (p - q)[lost <= 3 + np.log(2)]
        found = band.lower[cut], band.upper[cut]
        assert found == pytest.approx((inside.min(), inside.max()), abs=0.003)


def test_merged_cells_keep_the_extremes_a_common_value_and_every_row():
    rng = np.random.default_rng(0)
    values = [np.append(rng.normal(size=5000), np.zeros(300)) for _ in "xy"]
    whole = Pool.of(values, [np.isfinite(each) for each in values])
    pool = whole.merged(200)
    assert len(pool.high) <= 210
    assert pool.totals[[0, -1]].tolist() == [1, 1]
    assert pool.totals[pool.low == 0].tolist() == [600]
    assert pool.shares == pytest.approx(whole.shares[:, np.isin(whole.high, pool.high)])
