"""A comparison in words: the recommendation, what qualifies it, and what was left out."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from gofcore.analysis.almost.result import CLOSE
from gofcore.analysis.compare.ranking import Candidate, Ranking
from gofcore.analysis.goodness.verdict import model_phrase
from gofcore.formatting import listing, number, percent


def recommendation(ranking: Ranking) -> str:
    """Recommend the simplest adequate model, or say that none is adequate."""
    chosen, name = ranking.recommended, ranking.observed.name
    level = f"at the {percent(ranking.alpha)} level"
    if chosen is None:
        first = ranking.candidates[0]
        gain = _gain(ranking, first)
        return (
            f"No model here is adequate for {name}: each is rejected {level}, and none is shown to "
            f"be close; {model_phrase(first.fit.model)} has the lowest BIC{gain}."
        )
    phrase = model_phrase(chosen.fit.model)
    if ranking.outcome(chosen) == "not rejected":
        return (
            f"The simplest adequate model for {name} is {phrase}: there is no evidence against it "
            f"({chosen.written_pvalue(in_sentence=True)})."
        )
    return (
        f"Every model here is rejected {level}; the simplest that is close enough for {name} is "
        f"{phrase}{_gain(ranking, chosen)}."
    )


def asides(ranking: Ranking) -> list[str]:
    """Name the recommended model's rivals, and any outcome that is a matter of chance."""
    chosen, first = ranking.recommended, ranking.candidates[0]
    if chosen is None:
        return _borderline(ranking, ranking.candidates[:3])
    said = []
    distinct = len(np.unique(ranking.observed.values))
    if distinct <= chosen.fit.model.n_free + 1:
        said.append(
            f"With only {distinct} different values, the data can hardly tell models apart."
        )
    if first is not chosen:
        why = f"is rejected ({first.written_pvalue(in_sentence=True)})"
        if first in ranking.adequate:
            why = "more parameters"
        elif ranking.outcome(chosen) != "not rejected":
            why = f"is not shown to be close{_gain(ranking, first)}"
        said.append(f"{first.name} has the lowest BIC, but {why}.")
    if rivals := [each.name for each in ranking.adequate if each not in (chosen, first)]:
        said.append(f"Also adequate: {listing(rivals, 4)}.")
    close = ranking.having("rejected, but close")
    simpler = min(close, key=lambda each: each.fit.model.n_free, default=chosen)
    if simpler.fit.model.n_free < chosen.fit.model.n_free:
        gain = _gain(ranking, simpler)
        said.append(f"{simpler.name} is simpler; it is rejected, but close{gain}.")
    ahead = ranking.candidates[: ranking.candidates.index(chosen) + 1]
    return said + _borderline(ranking, ahead)


def omissions(left_out: Mapping[str, str]) -> list[str]:
    """Give the reasons for leaving models out, each reason once."""
    sharing = defaultdict(list)
    for name, reason in left_out.items():
        sharing[reason.removeprefix(name)].append(name)
    return [
        f"Each of {listing(names, len(names))}{rest}"
        if len(names) > 1 and rest.startswith(" ")
        else " ".join(left_out[name] for name in names)
        for rest, names in sharing.items()
    ]


def _borderline(ranking: Ranking, candidates: tuple[Candidate, ...]) -> list[str]:
    for each in candidates:
        if each.pvalue and each.error and abs(each.pvalue - ranking.alpha) < 2 * each.error:
            return [
                f"{each.name} is borderline (p = {number(each.pvalue, 2)} ± "
                f"{number(each.error, 1)}): more replicates could change the recommendation."
            ]
    return []


def _gain(ranking: Ranking, candidate: Candidate) -> str:
    almost = ranking.closeness(candidate)
    if almost is None:
        return ""
    short = "" if almost.improvement >= CLOSE else f"; close is {percent(CLOSE)}"
    return f" (G* = {percent(almost.improvement)}{short})"
