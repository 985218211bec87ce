"""A comparison in words: the shortlist, the recommendation, and what qualifies them."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from gofcore.analysis.compare.ranking import FIRM, Candidate, Ranking
from gofcore.analysis.compare.separation import percentile_range, values_to_tell_apart
from gofcore.analysis.compare.weights import plausibility
from gofcore.analysis.file_units import file_position, file_positions, file_window
from gofcore.analysis.goodness.verdict import model_phrase
from gofcore.formatting import limits, listing, number, percent
from gofcore.recording.observed import Observed

_MOST_NAMED = 3
# Percentiles agree if they differ by a small share of the span from the 1st to the 99th:
# _AGREEMENT, or _SAMPLING_ERROR / √n, which is about one and a half of their standard errors.
_AGREEMENT, _SAMPLING_ERROR = 0.03, 0.6
_MOST_VALUES = 1e6


def choice(ranking: Ranking) -> str:
    """Say in one sentence which model is recommended, and which the data cannot tell from it."""
    chosen, name = ranking.recommended, ranking.observed.name
    level = f"at the {percent(ranking.alpha)} level"
    if chosen is None:
        nearest = (ranking.shortlist or ranking.candidates)[0]
        pvalue = f" ({nearest.written_pvalue(in_sentence=True)})" * bool(ranking.shortlist)
        return (
            f"No model here is adequate for {name}: {_rejected(ranking)} is rejected {level}, and "
            f"{model_phrase(nearest.fit.model)} comes nearest"
            f"{pvalue or _distance(ranking, nearest)}."
        )
    phrase, rivals = model_phrase(chosen.fit.model), ranking.shortlist[1:]
    if ranking.outcome(chosen) != "not rejected":
        return (
            f"{_rejected(ranking).capitalize()} is rejected {level}; the simplest that is close "
            f"enough for {name} is {phrase}{_distance(ranking, chosen)}."
        )
    tied = f", but the data cannot tell it from {_names(rivals)}" * bool(rivals)
    pvalue = chosen.written_pvalue(in_sentence=True)
    return f"The choice for {name} is {phrase} (not rejected, {pvalue}){tied}."


def stakes(ranking: Ranking) -> list[str]:
    """Say how far the shortlist disagrees in the tails, and what would settle the choice."""
    if not ranking.shortlist:
        return ["For percentiles and chances, rely on the intervals that need no model."]
    if len(ranking.shortlist) == 1:
        return []
    fits, observed = [each.fit for each in ranking.shortlist], ranking.observed
    lower, upper = percentile_range(fits, 1), percentile_range(fits, 99)
    if fits[0].model.family.discrete:
        lower, upper = (tuple(np.maximum(np.round(ends), 0).tolist()) for ends in (lower, upper))
    span = upper[0] - lower[1]
    small = span * max(_AGREEMENT, _SAMPLING_ERROR / math.sqrt(ranking.observed.n))

    def written(ends: tuple[float, float]) -> str:
        low, high = file_positions(observed, ends, span)
        return f"is {low}" if low == high else f"runs from {low} to {high}"

    tails = f"the 99th percentile {written(upper)} and the 1st {written(lower)}"
    if among := window_phrase(file_window(observed, observed.known.window)):
        tails = f"and among {among}, {tails}"
    if row := fits[0].row_phrase:
        tails = f"and for {row}, {tails.removeprefix('and ')}"
    if max(upper[1] - upper[0], lower[1] - lower[0]) < small:
        said = [f"The choice matters little: across the shortlist {tails}."]
    else:
        said = [f"Across the shortlist {tails}, so average over it for questions about the tails."]
    return said + _out_of_view(observed, lower[0], upper[1]) + _settlement(ranking)


def asides(ranking: Ranking) -> list[str]:
    """Say why a likely model was passed over, and name any outcome that is a matter of chance."""
    chosen, shortlist = ranking.recommended, ranking.shortlist
    if chosen is None:
        return _few_replicates(ranking) + _borderline(ranking, shortlist or ranking.candidates[:3])
    said = []
    distinct = len(np.unique(ranking.observed.known.low))
    if distinct <= chosen.fit.model.n_free + 1:
        said.append(
            f"With only {distinct} different values, the data can hardly tell models apart."
        )
    if (first := ranking.candidates[0]) is not chosen:
        said.append(
            f"The {first.title} model has the lowest BIC, but {_drawback(ranking, first, chosen)}."
        )
    if ranking.outcome(chosen) == "not rejected":
        said += _few_replicates(ranking) or _narrowly_rejected(ranking)
    said += _kinds_of_values(shortlist)
    close = ranking.having("rejected, but close")
    simpler = min(close, key=lambda each: each.fit.model.n_free, default=chosen)
    if simpler.fit.model.n_free < chosen.fit.model.n_free:
        said.append(
            f"The {simpler.title} model is simpler; it is rejected, but close"
            f"{_distance(ranking, simpler)}."
        )
    ahead = [each for each in ranking.candidates if each.log_weight >= chosen.log_weight]
    return said + _borderline(ranking, ahead)


def omissions(ranking: Ranking, *, only_named: bool = False) -> list[str]:
    """Give the reasons for leaving models out, each reason once."""
    sharing = defaultdict(list)
    for model, reason in ranking.omitted:
        if model in ranking.named or not only_named:
            sharing[reason.removeprefix(str(model))].append(model.title)
    return [
        f"{'Each of ' * (len(titles) > 1)}{listing(titles, len(titles))}{reason}"
        if reason.startswith((" ", ":"))
        else reason
        for reason, titles in sharing.items()
    ]


def window_phrase(window: tuple[float, float]) -> str:
    """Name the values that pass a truncation: "values above 60"; "" if there is none."""
    return (ends := limits(window)) and f"values {ends}"


def _out_of_view(observed: Observed, least: float, most: float) -> list[str]:
    """Say where a percentile lies in a stretch that censoring hides, however many the rows."""
    known = observed.known
    ends = np.append(known.low, known.high)
    first, last = ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max()
    sides = (
        ("above", "99th", last, most > last and np.isinf(known.high).any()),
        ("below", "1st", first, least < first and np.isinf(known.low).any()),
    )
    return [
        f"No value or limit lies {word} {file_position(observed, end, last - first)}, so the "
        f"{rank} percentile is an extrapolation, which only observing further can check."
        for word, rank, end, hidden in sides
        if hidden
    ]


def _names(candidates: list[Candidate]) -> str:
    # "And 1 more" is no shorter than the name.
    most = _MOST_NAMED if len(candidates) <= _MOST_NAMED else _MOST_NAMED - 1
    return listing([each.title for each in candidates], most)


def _rejected(ranking: Ranking) -> str:
    missed = ranking.having("not rejected")
    return "every model with a likelihood near the best" if missed else "every model"


def _drawback(ranking: Ranking, first: Candidate, chosen: Candidate) -> str:
    if ranking.outcome(chosen) != "not rejected":
        if ranking.outcome(first) != "rejected, but close":
            return f"is not shown to be close{_distance(ranking, first)}"
        if first.fit.model.n_free > chosen.fit.model.n_free:
            return "more parameters"
    elif ranking.outcome(first) != "not rejected":
        return f"is rejected ({first.written_pvalue(in_sentence=True)})"
    lead, use = number(chosen.fit.bic - first.fit.bic, 2), first.fit.model.family.use
    if plausibility(first.fit) >= plausibility(chosen.fit):
        return f"leads by only {lead}"
    return f"a lead of {lead} is too small for a less usual model{use and f'; it suits {use}'}"


def _settlement(ranking: Ranking) -> list[str]:
    first, second = ranking.shortlist[:2]
    if ranking.outcome(first) != "not rejected":
        return []
    pair, needed = f"{first.title} from {second.title}", values_to_tell_apart(first.fit, second.fit)
    knowledge = "knowing how the values arise"
    if needed is None:
        return [f"More values, or {knowledge}, would settle the choice."]
    # This sample did not settle the choice, so never suggest fewer than twice as many values.
    needed = float(f"{max(needed, 2 * ranking.observed.n):.1e}")
    if needed > max(_MOST_VALUES, 3 * ranking.observed.n):
        return [f"Even a million values would not tell {pair}; only {knowledge} can."]
    return [f"To tell {pair} would take roughly {needed:,.0f} values, or {knowledge}."]


def _narrowly_rejected(ranking: Ranking) -> list[str]:
    narrow = [each for each in ranking.shortlist if ranking.outcome(each) != "not rejected"]
    # The rejection of the model with the lowest BIC has its own sentence.
    if narrow in ([], [ranking.candidates[0]]):
        return []
    return [
        f"The shortlist keeps {_names(narrow)}, rejected at the {percent(ranking.alpha)} level but "
        f"not at {percent(FIRM * ranking.alpha)}."
    ]


def _few_replicates(ranking: Ranking) -> list[str]:
    if (ranking.replicates + 1) * FIRM * ranking.alpha > 1 - 1e-9:
        return []
    return [
        f"With {ranking.replicates:,} replicates no p-value is small enough to take a model off "
        f"the shortlist. Use {np.ceil(1 / (FIRM * ranking.alpha) - 1e-9) - 1:,.0f} or more."
    ]


def _kinds_of_values(shortlist: list[Candidate]) -> list[str]:
    """Whole numbers do not show whether they were counted or measured, but their owner knows."""
    counted = shortlist[0].fit.model.family.discrete
    other = next((each for each in shortlist if each.fit.model.family.discrete != counted), None)
    if other is None:
        return []
    kind = "rounded measurements and not counts" if counted else "counts"
    return [f"If the values are {kind}, prefer {other.title}."]


def _borderline(ranking: Ranking, candidates: Iterable[Candidate]) -> list[str]:
    for each in candidates:
        if each.pvalue and each.error and abs(each.pvalue - ranking.alpha) < 2 * each.error:
            return [
                f"The {each.title} model is borderline (p = {number(each.pvalue, 2)} ± "
                f"{number(each.error, 1)}): more replicates could change the recommendation."
            ]
    return []


def _distance(ranking: Ranking, candidate: Candidate) -> str:
    if (almost := ranking.closeness(candidate)) is None:
        return ""
    gain = f"; G* = {percent(almost.improvement)}" * almost.close
    return f" (ε* = {almost.amount(almost.epsilon_star)}{gain})"
