"""Each lesson's claim, and the answer to each question, on the numbers behind its figure."""

import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.sparse.csgraph import connected_components

from gofcore import goodness_of_fit
from gofcore.methods.cluster import count_clusters, count_mean
from gofcore.teaching.lessons.bands import numbers as bands
from gofcore.teaching.lessons.censoring import numbers as censoring
from gofcore.teaching.lessons.clusters import numbers as clusters
from gofcore.teaching.lessons.faithful import numbers as faithful
from gofcore.teaching.lessons.identity import numbers as identity
from gofcore.teaching.lessons.needles import numbers as needles
from gofcore.teaching.lessons.pitfalls import numbers as pitfalls
from gofcore.teaching.lessons.pvalue import numbers as pvalue
from gofcore.teaching.lessons.unlike import numbers as unlike
from gofcore.teaching.lessons.wrong import numbers as wrong
from validation import informative


def near(share, samples):
    """A probability, to within four standard errors of its estimate."""
    return pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / samples))


def test_the_transform_is_uniform_only_under_the_right_model():
    right, shifted = (
        np.concatenate([pvalue.pile(shift, seed).u for seed in range(40)]) for shift in (0, 0.5)
    )
    assert stats.kstest(right, "uniform").pvalue > 0.01
    assert stats.kstest(shifted, "uniform").pvalue < 1e-10


def test_the_share_of_the_pile_becomes_the_pvalue():
    pile = pvalue.pile(0.5, 0)
    reference = stats.kstest(pile.x, "norm", method="exact")
    assert (pile.statistic, pile.exact) == pytest.approx((reference.statistic, reference.pvalue))
    assert pile.pvalue(2000) == near(reference.pvalue, 2000)
    assert pile.pvalue(200) == (pile.as_extreme(200) + 1) / 201
    place, height = pvalue.widest_gap(pile.u)
    assert abs(place - height) == pytest.approx(pile.statistic)


def test_twenty_values_expose_the_shift_about_half_the_time():
    assert np.mean([pvalue.pile(0.5, seed).exact < 0.05 for seed in range(200)]) == near(0.5, 200)


def test_the_triangles_are_smallest_for_even_gaps():
    def area(*points):
        return identity.paths(np.array(points)).integral[-1] / 3

    assert area(1 / 3, 2 / 3) == pytest.approx(1 / 6)
    assert area(0, 1) == pytest.approx(1 / 2)
    assert all(1 / 6 < area(*identity.two_points(seed)) < 1 / 2 for seed in range(20))


def test_r_closes_in_on_the_diagonal_while_y_does_not_shrink():
    def furthest(n):
        traces = [identity.paths(identity.values(n, seed)).trace(points=0) for seed in range(50)]
        return np.mean([np.abs(trace.mean - trace.t).max() for trace in traces])

    assert furthest(1000) < furthest(10) / 20
    assert 1001 * furthest(1000) == pytest.approx((math.log(1001) + np.euler_gamma) / 2, rel=0.1)


def test_the_margins_become_exponential_and_laplace():
    back, y = np.hstack([identity.margins(1000, seed) for seed in range(10)])
    assert stats.kstest(back, "expon").pvalue > 0.01
    assert stats.kstest(y, stats.laplace(scale=0.5).cdf).pvalue > 0.01
    assert stats.kstest(identity.margins(2, 0)[0], "expon").pvalue < 1e-10


def test_the_margins_are_those_of_whole_paths():
    traces = [identity.paths(identity.values(5, seed)).at(np.array([0.5])) for seed in range(2000)]
    literal = [
        [-trace.magnified(trace.lower)[0], trace.magnified(trace.mean)[0]] for trace in traces
    ]
    for drawn, followed in zip(identity.margins(5, 0), np.transpose(literal), strict=True):
        assert stats.ks_2samp(drawn.round(9), followed.round(9)).pvalue > 0.01


def test_the_integral_gets_the_covariance_of_v():
    t, paths = identity.integrated(1000, 0, count=1500)
    chosen = [50, 125, 200]
    s = t[chosen]
    limit = 20 * np.minimum.outer(s, s) - 16 * np.outer(s, s)
    assert np.cov(paths[:, chosen].T) == pytest.approx(limit, abs=4 * 6.25 * math.sqrt(2 / 1500))
    assert identity.limit_sd(s) ** 2 == pytest.approx(np.diag(limit))


def test_a_gap_of_about_eight_values_is_rejected_and_the_process_jumps_there():
    needed = [
        next(gap.width for gap in identity.gaps(seed) if gap.statistic > gap.critical)
        for seed in range(40)
    ]
    assert np.median(needed) == pytest.approx(0.04, abs=0.008)
    assert stats.kstwo.isf(0.05, identity.GAP_N) == pytest.approx(0.095, abs=0.001)
    paths = identity.paths(identity.gapped(0.06, 0))
    start, end = paths.extremes()
    leap = (end - start).argmax()
    assert paths.knots[leap] < 0.5 < paths.knots[leap + 1]


def test_old_faithful_has_two_humps_unless_the_bars_are_wide(waiting):
    def humps(width):
        tally = np.histogram(waiting, np.arange(29.5, 110 + width, width))[0]
        slopes = np.sign(np.diff([0, *tally, 0]))
        return np.count_nonzero(np.diff(slopes[slopes != 0]) < 0)

    assert np.array_equal(faithful.waiting(), waiting)
    assert (humps(3), humps(20)) == (2, 1)
    assert humps(1) >= 12


def test_old_faithful_is_rejected_for_its_valley():
    result = faithful.tested(1, 0)
    assert all(result[name].statistic > result[name].null.max() for name in faithful.TABLE_4)
    process = faithful.process(result, 40)
    at_60, at_72, at_78, at_82 = np.interp([60, 72, 78, 82], process.minutes, process.data)
    assert at_60 < 0 < 4 * process.critical < at_72
    assert at_78 > at_82 > process.critical
    assert process.data.max() == pytest.approx(result["eip"].statistic, rel=0.02)
    assert np.mean(np.abs(process.imitations).max(axis=1) > process.critical) < 0.2


def test_subsamples_give_table_4():
    # The paper jittered once, which moves its figures by about 0.01.
    assert faithful.subsample_power(50, 0).powers == pytest.approx(faithful.TABLE_4, abs=0.03)
    assert faithful.subsample_power(70, 0)["eip"] == pytest.approx(0.8, abs=0.03)
    assert faithful.subsample_power(100, 0)["ks"] == pytest.approx(0.8, abs=0.03)


def test_two_components_pass_and_a_third_is_no_better():
    two, three = faithful.tested(2, 0), faithful.tested(3, 0)
    assert min(two.pvalue, three.pvalue) > 0.2
    assert two.fit.theta[0, [0, 1, 4]] == pytest.approx([0.36, 54.6, 80.1], rel=0.02)
    assert min(range(1, 5), key=lambda k: faithful.fitted(k).bic) == 2


def test_ks_loses_the_tails_and_berk_jones_the_centre():
    def widths(n, s=1.0, nu=1.0):
        ratios = bands.relative_widths(bands.bands(n, s, nu, 0))
        return [ratios[name][[0, n // 2]] for name in ("berk_jones", "multiscale")]

    (berk_tail, berk_centre), (multi_tail, multi_centre) = widths(500)
    assert berk_tail < multi_tail < 0.25
    assert multi_centre - 1 == pytest.approx((berk_centre - 1) / 2, abs=0.02)
    assert widths(200)[0][1] < berk_centre < widths(2000)[0][1]
    assert [widths(n)[1][1] for n in (200, 2000)] == pytest.approx([1.12, 1.12], abs=0.005)
    assert min(centre for _, centre in widths(500, s=2.0)) > 1.9


@pytest.mark.parametrize(("n", "s", "nu"), [(20, 0.2, 0.8), (500, 1.0, 5.0), (200, 2.0, 1.0)])
def test_every_band_covers_95_percent(n, s, nu):
    coverage = bands.coverage(n, s, nu, 0)
    for method in bands.METHODS:
        assert coverage.running(method)[-1] == near(0.95, bands.SAMPLES)


def test_the_bands_miss_in_different_places():
    coverage = bands.coverage(500, 1.0, 1.0, 0)
    ks, berk_jones, multiscale = (coverage.by_stretch(method) for method in bands.METHODS)
    assert ks[4] > 10 * ks[0]
    assert berk_jones[0] > 3 * berk_jones[4]
    assert multiscale.max() < 3 * multiscale.min()


def test_only_the_tests_of_the_tails_see_stronger_needles():
    faint, strong = (needles.haystack(1000, 0.6, r, 0) for r in (0.5, 1.0))
    assert strong.pvalues["ks"] == pytest.approx(stats.kstest(strong.x, "norm").pvalue)
    assert strong.pvalues["ks"] == pytest.approx(faint.pvalues["ks"])
    assert strong.pvalues["multiscale"] < faint.pvalues["multiscale"] < 0.001
    assert strong.pvalues["berk_jones(s=2)"] < 0.001


def test_power_parts_along_ingsters_boundary():
    assert needles.boundary(np.array([0.5, 0.75, 0.91, 1])) == pytest.approx([0, 0.25, 0.49, 1])
    height = needles.STRENGTHS[:, None] - needles.boundary(needles.SPARSITIES)
    small, large, ks = (
        list(needles.stream_map(test, n, 0))[-1].power
        for test, n in (("multiscale", 100), ("multiscale", 1000), ("ks", 1000))
    )
    assert large[height < 0].mean() < 0.08
    assert small[height > 0.5].mean() < large[height > 0.5].mean()
    # Further to the right, 1,000 values hold only a handful of needles, or none.
    assert large[(height > 0.5) & (needles.SPARSITIES < 0.7)].mean() > 0.9
    assert ks[:, needles.SPARSITIES >= 0.6].max() < 0.15


def test_clusters_are_the_graphs_components():
    u = clusters.values(clusters.GRAPH_N, 0)
    for level in clusters.LEVELS:
        joined = np.abs(u[:, None] - u) <= level
        assert len(clusters.clusters(u, level)) == connected_components(joined)[0]
        assert len(clusters.edges(u, level)) == (joined.sum() - len(u)) / 2
    levels = np.array(clusters.LEVELS)
    rows = np.array([clusters.values(clusters.GRAPH_N, seed) for seed in range(300)])
    counts = count_clusters(rows, levels).mean(axis=0)
    assert counts == pytest.approx(count_mean(levels, clusters.GRAPH_N), abs=1)


def test_the_count_becomes_normal_and_rare_counts_are_slower():
    def miss(found):
        steps = np.arange(found.counts.min() - 1, found.counts.max() + 1)
        below = (found.counts[:, None] <= steps).mean(axis=0)
        return np.abs(below - stats.norm.cdf(steps + 0.5, found.mean, found.sd)).max()

    usual = clusters.counts(1.0, 0)
    assert miss(usual[-1]) < 0.05 < 0.2 < miss(usual[0])
    assert usual[-1].counts.std() == pytest.approx(usual[-1].sd, rel=0.05)
    at_30 = clusters.SIZES.index(30)
    skews = [stats.skew(clusters.counts(reach, 0)[at_30].counts) for reach in (0.1, 1.0, 3.0)]
    assert skews[0] < -0.15 < skews[1] < 0.15 < skews[2]


def test_the_pvalue_sinks_while_the_bound_settles():
    *_, growth = wrong.stream_growth(15, 0)
    truth, nearest = stats.t(15), stats.norm(0, math.sqrt(15 / 13))
    area = 2 * integrate.quad(lambda x: abs(truth.sf(x) - nearest.sf(x)), 0, 50, limit=200)[0]
    assert growth.distance == pytest.approx(area, rel=0.02)
    assert min(growth.pvalues[:3]) > 0.05
    assert max(growth.pvalues[-3:]) == 0.001
    assert growth.bounds[0] > 3 * area
    assert area < growth.bounds[-1] < 1.25 * area
    same = goodness_of_fit(wrong.values(15, 0)[:1000], tests="ad", replicates=999)
    assert growth.pvalues[wrong.SIZES.index(1000)] == pytest.approx(same["ad"].pvalue, abs=0.02)


def test_the_bound_of_a_right_model_heads_for_0():
    *_, growth = wrong.stream_growth(math.inf, 0)
    assert growth.bounds[-1] < growth.bounds[0] / 15
    assert min(growth.pvalues) > 0.001


# The simulated null law adds about a fifth to the error of a rejection rate.
LEVEL = near(0.05, pitfalls.SAMPLES / 1.4)


@pytest.mark.parametrize("test", pitfalls.TESTS)
def test_fitting_makes_naive_pvalues_too_large(test):
    (found,) = pitfalls.pvalues(test, "both", (0,), 0)
    assert found.rejected()[0] < 0.025
    assert found.rejected()[1] == LEVEL
    assert np.mean(found.calibrated < 0.5) == near(0.5, pitfalls.SAMPLES / 1.4)


def test_fitting_the_mean_does_the_damage():
    nothing, sd, mean = (pitfalls.pvalues("ks", f, (0,), 0)[0] for f in ("nothing", "sd", "mean"))
    assert np.array_equal(nothing.naive, nothing.calibrated)
    assert mean.rejected()[0] < 0.005 < 0.03 < sd.rejected()[0]
    row = pitfalls.samples(0, 0, 1)[0]
    textbook = stats.kstest(row - row.mean(), "norm").pvalue
    assert mean.naive[0] == near(textbook, 4999)


def test_rounding_makes_naive_pvalues_too_small():
    fine, coarse = pitfalls.pvalues("ks", "nothing", (0.07, 0.5), 0)
    (gaps,) = pitfalls.pvalues("eip", "nothing", (0.07,), 0)
    assert fine.rejected()[0] == near(0.09, pitfalls.SAMPLES)
    assert coarse.rejected()[0] == gaps.rejected()[0] == 1
    assert [found.rejected()[1] for found in (fine, coarse, gaps)] == [LEVEL] * 3


def test_shortcuts_shorten_censored_lives_and_kaplan_meier_stops_at_the_oldest():
    lives, ages = censoring.still_running(0.7, 0, 20_000), np.array([3.0, 8.0, 15.0])
    assert np.mean(~lives.failed) == near(0.7, 20_000)
    reference = stats.ecdf(stats.CensoredData.right_censored(lives.exit, ~lives.failed)).sf
    found = censoring.survival(lives.sample(), ages)
    assert found[:2] == pytest.approx(reference.evaluate(ages[:2]))
    assert np.isnan(found[2]) and round(lives.exit.max()) == 11
    assert censoring.median(lives.sample()) == pytest.approx(censoring.TRUTH.median(), rel=0.03)
    assert max(map(censoring.median, (lives.exit, lives.exit[lives.failed]))) < 5


def test_late_entry_lengthens_lives_unless_it_is_allowed_for():
    lives = censoring.entered_late(10, 0, 20_000)
    assert censoring.median(lives.sample()) == pytest.approx(censoring.TRUTH.median(), rel=0.03)
    assert censoring.median(lives.table()["years"]) > 1.1 * censoring.TRUTH.median()


def test_pulled_units_bias_the_fit_and_the_verdict_does_not_notice():
    rejected, median = informative.outcome(0.4, 100, samples=60, replicates=39)
    assert rejected == near(0.05, 60)
    # Only 60% of the hazard shows, which stretches a Weibull of shape 2 by 0.6 ** −0.5.
    assert median == pytest.approx(0.6**-0.5, rel=0.04)


def test_given_the_machine_the_gap_has_no_say():
    apart, together = (unlike.two_machines(gap, 0) for gap in (4, 0))
    assert unlike.tested(apart, 0, given=False).pvalue < 0.01
    given = [unlike.tested(each, 0, given=True).pvalue for each in (apart, together)]
    assert given[0] == given[1] > 0.05


def test_a_bend_is_seen_by_the_check_of_the_terms_and_not_by_the_verdict():
    tables = {seed: unlike.sagging(2, seed) for seed in range(30)}
    assert all(unlike.checked(table, seed).rejected for seed, table in tables.items())
    verdicts = [unlike.tested(table, seed, given=True).pvalue for seed, table in tables.items()]
    assert np.mean(np.array(verdicts) <= 0.05) < 0.2


def test_only_the_serial_interval_allows_for_a_memory():
    plain, serial = (
        np.array([unlike.interval(unlike.series(0.6, seed), kind, seed) for seed in range(100)])
        for kind in ("independent", "serial")
    )
    # The mean's variance is (1 + 0.6) / (1 − 0.6) = 4 times that of independent values.
    assert np.mean(plain.prod(axis=1) > 0) == near(2 * stats.norm.sf(1.96 / 2), 100)
    assert np.mean(serial.prod(axis=1) > 0) < 0.1
    assert np.ptp(serial, axis=1).mean() / np.ptp(plain, axis=1).mean() == pytest.approx(2, abs=0.4)
