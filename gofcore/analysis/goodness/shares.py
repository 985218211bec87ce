"""The verdict on labels in words: which are too common, and which too rare."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gofcore import checks, formatting
from gofcore.distributions.shares import BENFORD, STATED, Shares

_MOST_NAMED = 4


def shares_phrase(family: Shares) -> str:
    """Name a model of shares in a sentence."""
    if family == BENFORD:
        return "Benford's law of first digits"
    if not family.labels:
        return "an equal share for each label"
    labels = formatting.listing([label[:30] for label in family.labels], 99)
    labels = labels if len(labels) < 45 else f"the {len(family.labels):,} labels"
    if family.name != STATED:
        return f"equal shares of {labels}"
    ratio = " : ".join(formatting.number(weight, 4) for weight in family.weights)
    return f"the {f'shares {ratio}' if len(ratio) < 45 else 'stated shares'} of {labels}"


def readable_counts(counts: pd.DataFrame) -> pd.DataFrame:
    """Return the textbook's table in words, with each label's part of χ²."""
    parts = ((counts["seen"] - counts["expected"]) ** 2 / counts["expected"]).fillna(0)
    residuals = [f"{each:+.2f}" if each else "0" for each in counts["residual"].round(2)]

    def with_total(column: pd.Series, write: Callable[[float], str]) -> list[str]:
        return [write(each) for each in (*column, column.sum())]

    table = {
        "Label": [*counts["label"], "Total"],
        "Expected share": with_total(counts["share"], formatting.percent),
        "Seen": with_total(counts["seen"], "{:,}".format),
        "Expected": with_total(counts["expected"], "{:,.2f}".format),
        "Part of χ²": with_total(parts, "{:,.2f}".format),
        "Residual": [*residuals, ""],
    }
    return pd.DataFrame(table)


def standing_out(counts: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """Return the labels that depart beyond chance, by Bonferroni's bound, the clearest first."""
    ranked = counts.assign(size=-counts["residual"].abs().round(9)).sort_values(["size", "label"])
    # Of two labels, one is too common exactly when the other is too rare.
    return ranked[ranked["pvalue"] * (len(counts) if len(counts) > 2 else 1) <= alpha]


def shares_sentence(family: Shares, counts: pd.DataFrame, pvalue: float, alpha: float) -> str:
    """Give the verdict with Pearson's statistic, as a textbook reports it."""
    phrase, possible = shares_phrase(family), counts[counts["share"] > 0]
    opening = f"{phrase[0].upper()}{phrase[1:]} {'is' if family == BENFORD else 'are'} rejected"
    if len(banned := counts.query("share == 0 and seen > 0")) and pvalue <= alpha:
        found = formatting.listing([checks.shown(label) for label in banned["label"]])
        return f"{opening} ({formatting.p_equals(pvalue)}): a share of 0 cannot produce {found}."
    chi2 = ((possible["seen"] - possible["expected"]) ** 2 / possible["expected"]).sum()
    test = f"χ² = {formatting.number(round(chi2, 9))} on {len(possible) - 1:,} df"
    test = f"({test}, {formatting.p_equals(pvalue)})"
    if pvalue > alpha:
        return f"No evidence against {phrase} at the {formatting.percent(alpha)} level {test}."
    named, thinly = standing_out(counts, alpha), ""
    if named.empty:
        ranked = standing_out(counts, np.inf)
        named = ranked.groupby(ranked["residual"] > 0).head(1)
        thinly = "no label stands out alone, but at the clearest "
    sides = ((named[named["residual"] > 0], "common"), (named[named["residual"] < 0], "rare"))
    clauses = [_clause(rows, word, family) for rows, word in sides if len(rows)]
    return f"{opening} {test}: {thinly}{', and '.join(clauses)}."


def _clause(rows: pd.DataFrame, word: str, family: Shares) -> str:
    items = [
        f"{label if label.isdigit() else checks.shown(label, 40)} "
        f"({seen:,} seen, {formatting.number(expected)} expected)"
        for label, seen, expected in rows[["label", "seen", "expected"]].to_numpy()
    ]
    digit = f"the digit{'s' * (len(items) > 1)} " * (family == BENFORD)
    verb = "is" if len(items) == 1 else "are"
    return f"{digit}{formatting.listing(items, _MOST_NAMED)} {verb} too {word}"
