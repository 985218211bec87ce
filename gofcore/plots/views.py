"""Which figure each result's `plot` method gives."""

from collections.abc import Sequence
from functools import singledispatch

from plotly.graph_objects import Figure

from gofcore import checks
from gofcore.analysis.almost.mixture_order import MixtureOrder
from gofcore.analysis.almost.result import AlmostFit
from gofcore.analysis.bands.band import Band
from gofcore.analysis.bands.check import BandCheck
from gofcore.analysis.compare.standings import Standings
from gofcore.analysis.diagnostics.clusters import ClusterCounts
from gofcore.analysis.diagnostics.identity import IdentityProcess
from gofcore.analysis.diagnostics.quantiles import QuantileTest
from gofcore.analysis.diagnostics.terms import TermCheck
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.many.fit_many import ManyFits
from gofcore.analysis.power.study import PowerResult
from gofcore.analysis.threshold.threshold_fit import ThresholdFit
from gofcore.analysis.two_samples.groups import GroupComparison
from gofcore.analysis.two_samples.result import SampleComparison
from gofcore.analysis.use_fit.answers import Answer, Answering
from gofcore.plots import (
    almost,
    answers,
    bands,
    clusters,
    compare,
    identity,
    many,
    power,
    quantiles,
    terms,
    threshold,
    two_samples,
)
from gofcore.plots.fit import views


@singledispatch
def draw(result: object, *options: object) -> Figure:
    """Draw a result, with the options of its `plot` method."""
    raise TypeError(f"No figure is registered for {type(result).__name__}.")


draw.register(Fit, views.fit_figure)
draw.register(GofResult, views.result_figure)
draw.register(IdentityProcess, identity.process_figure)
draw.register(QuantileTest, lambda test, centred: quantiles.quantiles_figure(test, centred=centred))
draw.register(Band, lambda band, check, view: bands.band_figure([band], check, view))
draw.register(BandCheck, lambda check, view: bands.band_figure([check.band], check, view))
draw.register(MixtureOrder, almost.order_figure)
draw.register(Answering, lambda source, view: answers.answer_figure(source, None, view))
draw.register(Answer, lambda answer, view: answers.answer_figure(answer.source, answer, view))
draw.register(TermCheck, terms.residuals_figure)
draw.register(ThresholdFit, threshold.tail_figure)
draw.register(ManyFits, many.grid_figure)
draw.register(SampleComparison, two_samples.comparison_figure)
draw.register(GroupComparison, two_samples.groups_figure)
draw.register(PowerResult, power.bars_figure)


@draw.register(ClusterCounts)
def _clusters(counts: ClusterCounts, level: float | None) -> Figure:
    if level is None:
        return clusters.count_figure(counts)
    return clusters.clusters_figure(counts, level)


@draw.register(AlmostFit)
def _almost(result: AlmostFit, view: str) -> Figure:
    figures = {"gap": almost.gap_figure, "curve": almost.curve_figure}
    return figures[checks.choice("view", view, figures)](result)


@draw.register(Standings)
def _comparison(standings: Standings, view: str, models: Sequence[object]) -> Figure:
    if checks.choice("view", view, [*compare.OVERLAYS, "distance"]) == "distance":
        return compare.distance_figure(standings)
    rows = [standings[model] for model in models] or standings.leaders()
    return compare.OVERLAYS[view]([row.fit for row in rows])
