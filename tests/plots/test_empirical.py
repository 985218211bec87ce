"""Pictures of censored, truncated and grouped data, and the pictures of life data."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.plots import theme
from gofcore.plots.compare import OVERLAYS
from gofcore.plots.fit.binning import bins
from gofcore.plots.fit.empirical import Empirical
from gofcore.plots.fit.qq import qq_figure
from gofcore.plots.fit.row_order import row_order_figure
from gofcore.plots.fit.views import opening_view

VIEWS = ["histogram", "qq", "probability", "survival", "cumulative_hazard", "hazard"]
TRUTH = stats.weibull_min(1.8, scale=10)
EDGES = np.array([-np.inf, 3, 5, 8, 12, 18, np.inf])


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def sample(kind, n=300, seed=0):
    rng = np.random.default_rng(seed)
    x, limit = TRUTH.rvs(n, random_state=rng), rng.uniform(0, 16, n)
    if kind == "right":
        return gof.make_sample(np.minimum(x, limit), event=x <= limit)
    if kind == "left":
        return gof.make_sample(
            lower=np.where(x < limit / 3, np.nan, x), upper=np.maximum(x, limit / 3)
        )
    if kind == "interval":
        lower = np.floor(x / 4 - limit) * 4 + 4 * limit
        return gof.make_sample(lower=lower.clip(0), upper=lower + 4)
    if kind == "truncated":
        return gof.make_sample(x[x > 6], truncated=(6, None))
    if kind == "late entry":
        return gof.make_sample(x[x > limit / 2], truncated=(limit[x > limit / 2] / 2, None))
    if kind == "table":
        return gof.make_sample(lower=EDGES[:-1], upper=EDGES[1:], counts=np.histogram(x, EDGES)[0])
    return x


KINDS = ["complete", "right", "left", "interval", "truncated", "late entry", "table"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_view_of_a_true_model_follows_the_model(kind):
    fit = gof.fit(sample(kind, 8000), "weibull(shape=1.8, scale=10)")
    data = Empirical.of(fit.observed)
    model, binned = data.model(fit), bins(data)
    found = np.cumsum(binned.density * binned.widths) + data.below + binned.below / binned.total
    assert found == pytest.approx(model.cdf(binned.edges[1:]), abs=0.04)

    steps = traces(fit.plot("survival"))[data.name]
    assert steps.y == pytest.approx(model.sf(steps.x), abs=0.05)
    points = traces(fit.plot("probability"))[data.name]
    assert np.median(np.abs(points.y - np.log10(points.x))) < 0.02
    bars = traces(fit.plot("hazard"))["Data"]
    rise = TRUTH.logsf(bars.x - bars.width / 2) - TRUTH.logsf(bars.x + bars.width / 2)
    assert np.median(bars.y * bars.width / rise) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("model", ["weibull", "logistic"])
def test_points_leave_the_envelope_exactly_when_the_test_rejects(kind, model):
    result = gof.goodness_of_fit(sample(kind), model, tests="multiscale", replicates=39)
    for centred in (False, True):
        shown = traces(qq_figure(result, centred=centred))
        assert ("Outside" in shown) == (result["multiscale"].pvalue <= 0.05)


def test_the_survival_curve_is_scipys_kaplan_meier_estimate():
    fit = gof.fit(hours := sample("right"), "weibull")
    data = stats.CensoredData.right_censored(hours.values, np.isinf(hours.upper))
    shown, estimate = traces(fit.plot("survival")), stats.ecdf(data).sf
    ticks = shown["Censored"]
    assert len(ticks.x) == hours.n_censored
    assert ticks.y == pytest.approx(estimate.evaluate(ticks.x))
    share = f"About {100 * estimate.probabilities[-1]:.2g}% lie above {hours.values.max():.4g}"
    for view in VIEWS[:1] + VIEWS[2:]:
        assert share in theme.caption(fit.plot(view))


def test_the_cumulative_hazard_is_nelson_and_aalens():
    hours = gof.make_sample([2, 3, 3, 5, 6, 8, 9], event=[1, 1, 1, 0, 1, 1, 0])
    figure = gof.fit(hours, "exponential", resolution=0).plot("cumulative_hazard")
    assert traces(figure)["Nelson–Aalen"].y[-1] == pytest.approx(
        1 / 7 + 1 / 6 + 1 / 5 + 1 / 3 + 1 / 2
    )


def test_weibull_paper_has_the_usual_scales():
    figure = gof.fit(sample("right"), "weibull").plot("probability")
    axis = figure.layout.yaxis
    shares = np.array([float(label[:-1]) / 100 for label in axis.ticktext])
    assert figure.layout.xaxis.type == "log"
    assert np.corrcoef(axis.tickvals, np.log(-np.log1p(-shares)))[0, 1] == pytest.approx(1)
    assert "on Weibull paper" in theme.caption(figure)


def test_a_table_keeps_its_classes_and_marks_the_open_ones():
    table = sample("table")
    fit, counts = gof.fit(table, "weibull"), np.unique(table.values, return_counts=True)[1]
    bars = traces(figure := fit.plot())["Data"]
    assert bars.y * np.diff(EDGES[1:-1]) * 300 == pytest.approx(counts[1:-1])
    labels = [label.text for label in figure.layout.annotations]
    assert labels == [f"{counts[0] / 3:.2g}%<br>below", f"{counts[-1] / 3:.2g}%<br>above"]


def test_one_early_event_among_few_rows_does_not_end_the_curve():
    late = sample("late entry")
    entry = np.r_[0.001, late.truncated[0] + 1]
    ages = gof.make_sample(np.r_[0.01, late.values + 1], truncated=(entry, None))
    figure = gof.fit(ages, "weibull").plot("survival")
    curve = traces(figure)["Kaplan–Meier"]
    assert 0.3 < np.interp(9, curve.x, curve.y) < 0.7
    assert "rows were at risk" in theme.caption(figure)


def test_the_row_order_draws_limits_apart_from_values():
    hours = sample("right")
    shown = traces(row_order_figure(gof.fit(hours, "weibull").observed))
    assert len(shown["larger than this"].x) == hours.n_censored == 300 - len(shown["values"].x)


def test_views_are_chosen_by_name_and_open_as_suits_the_data():
    result = gof.goodness_of_fit(sample("complete", 40), "weibull", replicates=39)
    assert len({theme.caption(result.plot(view=view)) for view in VIEWS}) == len(VIEWS)
    with pytest.raises(gof.GofError, match="Did you mean 'survival'"):
        result.fit.plot("survivor")
    opening = [opening_view(gof.fit(sample(kind), "weibull")) for kind in KINDS]
    assert opening == ["histogram", *["survival"] * 3, "histogram", "survival", "histogram"]


def test_every_picture_of_censored_rows_is_scipys_kaplan_meier_estimate():
    hours = sample("right", 80)
    reference = stats.ecdf(stats.CensoredData.right_censored(hours.values, np.isinf(hours.upper)))
    fits, cdf = [gof.fit(hours, name) for name in ("weibull", "gamma")], reference.cdf.evaluate

    def is_on_the_steps(x, shares):
        before, after = cdf(np.nextafter(x, -np.inf)), cdf(x)
        return (np.isclose(shares, before, atol=1e-6) | np.isclose(shares, after, atol=1e-6)).all()

    curve = traces(OVERLAYS["survival"](fits))["Kaplan–Meier"]
    assert is_on_the_steps(curve.x, 1 - curve.y)
    for figure in (gof.confidence_band(hours).plot(), gof.almost_fit(hours, replicates=39).plot()):
        curve = traces(figure)["Kaplan–Meier"]
        drawn = curve.x <= hours.values.max()
        assert is_on_the_steps(curve.x[drawn], curve.y[drawn])
    tails = traces(OVERLAYS["tail"](fits))["Kaplan–Meier"]
    before = cdf(np.nextafter(tails.x, -np.inf))
    assert tails.y == pytest.approx(np.minimum(cdf(tails.x), 1 - before))
    points = traces(OVERLAYS["qq"](fits))["Weibull"]
    assert fits[0].cdf(points.x) == pytest.approx((before + cdf(points.y)) / 2)


def test_left_censored_rows_are_drawn_by_the_mirror_image_of_that_estimate():
    levels = sample("left")
    mirrored = stats.CensoredData.right_censored(-levels.values, np.isinf(levels.lower))
    x, at_most, _ = Empirical.of(gof.fit(levels, "weibull").observed).points()
    assert at_most == pytest.approx(stats.ecdf(mirrored).sf.evaluate(np.nextafter(-x, -np.inf)))


@pytest.mark.parametrize("kind", ["right", "interval", "truncated", "late entry", "table"])
def test_compared_quantiles_of_a_true_model_lie_on_the_diagonal(kind):
    fit = gof.fit(sample(kind, 4000), "weibull")
    points = traces(OVERLAYS["qq"]([fit]))["Weibull"]
    assert np.median(np.abs(points.x - points.y)) < 0.3


def test_the_first_hazard_bar_counts_the_time_before_the_first_failure():
    hours = gof.make_sample([4, 5, 6, *[10] * 97], event=[1, 1, 1, *[0] * 97])
    bars = traces(gof.fit(hours, "exponential", resolution=0).plot("hazard"))["Data"]
    assert bars.x[0] - bars.width[0] / 2 == 0


def test_the_identity_process_finds_its_place_within_the_truncation_and_in_classes():
    late = gof.identity_process(sample("late entry"), "weibull", replicates=39)
    assert np.isnan(late.location) and "probability" in late.plot().layout.xaxis.title.text
    cut = gof.identity_process(sample("truncated"), "weibull", replicates=39)
    path = cut.path().query("0 < t < 1")
    assert cut.fit.in_window.cdf(path["x"]) == pytest.approx(path["t"])
    table = gof.identity_process(sample("table"), "exponential", replicates=39)
    below = np.count_nonzero(table.fit.observed.known.high <= 3)
    assert f"below 3, with too few values ({below} seen" in table.sentence()


@pytest.mark.parametrize("censored", [False, True])
def test_values_that_were_rounded_down_are_drawn_in_the_middle_of_their_cells(censored):
    x = sample("complete", 8000)
    limit = np.resize([6.0, 12.0, 18.0, 99.0], len(x)) if censored else np.inf
    ages = gof.make_sample(np.minimum(x // 2 * 2, limit), event=x < limit, rounding="down")
    fit = gof.fit(ages, "weibull")
    points = fit.plot("probability").data[1]
    assert points.customdata == pytest.approx(TRUTH.cdf(points.x), abs=0.02)
    bars = traces(fit.plot("hazard"))["Data"]
    rise = TRUTH.logsf(bars.x - bars.width / 2) - TRUTH.logsf(bars.x + bars.width / 2)
    assert np.median(bars.y * bars.width / rise) == pytest.approx(1, abs=0.1)


def test_no_estimate_is_drawn_beyond_the_observed_range():
    fans = gof.read_sample(gof.demo_file("generator_fans"))
    figure = gof.use_fit(fans, "weibull", replicates=99).percentile(90).plot()
    curve = traces(figure)["Kaplan–Meier"]
    assert curve.x[np.isfinite(curve.y)].max() == fans.values.max() < curve.x.max()
