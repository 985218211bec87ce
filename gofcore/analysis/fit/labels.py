"""Match data to a model of shares: by their labels, or for Benford's law by their first digits."""

from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gofcore import checks, formatting, limits
from gofcore.advice import Advice
from gofcore.arrays import Floats
from gofcore.distributions import shares
from gofcore.distributions.shares import BENFORD, EQUAL, Shares
from gofcore.errors import GofError
from gofcore.io.names import listed
from gofcore.recording import labels
from gofcore.recording.detection.concerns import Concern
from gofcore.recording.labels import Labelled
from gofcore.recording.observed import Observed
from gofcore.recording.ordering import AS_THEY_SHOW
from gofcore.recording.sample import Sample
from gofcore.recording.validating import as_sample
from gofcore.remarks import Proviso

# Whole numbers that fill this share of their range are taken to stand for all of it, as on a die.
_FILLED = 0.6
# Neighbours share a label too often from this many standard errors.
_CLEAR_RUNS = 3.5
_LEAST_DECADES = 2


def matched(family: Shares, x: Any) -> tuple[Shares, Observed]:
    """Return the family with its labels, and the sample counted by those."""
    if isinstance(x, Observed):
        if not x.labels:
            raise GofError(
                f"{family.name} counts labels or digits, and says nothing of the values' sizes, "
                "which this analysis is about. Test it by itself, or choose another model."
            )
        x = x.sample
    if isinstance(x, Sample) and x.covariates and x.covariates.used:
        text = f"{family.name} counts all rows together, so it cannot be {x.covariates.phrase}."
        alike = dict.fromkeys(("given", *(x.covariates.size or ())[:1]), False)
        raise GofError(Advice(text, {"Take the rows as alike": alike}))
    said: list[str] = []
    if family == BENFORD and not labels.has_labels(x):
        x, said = _first_digits(as_sample(x))
    sample = labels.as_labels(x)
    if len(sample) < limits.MIN_VALUES:
        raise GofError(f"There are {len(sample)} labels, and {limits.MIN_VALUES} are needed.")
    if sample.dependence == "serial":
        raise GofError(Advice("Serial dependence cannot be allowed for in labels.", [AS_THEY_SHOW]))
    if family.name == EQUAL.name:
        sample = sample if labels.has_labels(x) else _as_faces(sample)
        if len(sample.labels) < 2:
            raise GofError(
                f"Every row has the label {listed(sample.labels)}, so the others are unknown. "
                f"State all labels with their shares, as in {shares.EXAMPLE}."
            )
        family = Shares(EQUAL.name, EQUAL.title, sample.labels)
    else:
        sample = labels.recoded(_spelt_as(sample, family.labels), family.labels)
    recording = Labelled(names=sample.labels)
    counts, order = recording.counts(sample.values), sample.values.argsort(kind="stable")
    unseen = [name for name, count in zip(sample.labels, counts, strict=True) if not count]
    notes = (*sample.notes, *[f"No row has {listed(unseen, 5)}: the count is 0."] * bool(unseen))
    concerns = (Concern("labels", text) for text in (*said, *_runs(sample, counts / len(sample))))
    rows = order + 1 if sample.rows is None else sample.rows[order]
    found = Observed(sample.values[order], recording, sample.name, rows, notes, tuple(concerns))
    return family, replace(found, sample=sample)


def counts_table(family: Shares, observed: Observed) -> pd.DataFrame:
    """Return each label's counts, Haberman's (1973) residual, and its exact two-sided p-value."""
    n, share = observed.n, family.shares
    seen = Labelled(names=family.labels).counts(observed.values)
    tail = np.minimum(special.bdtr(seen, n, share), special.bdtrc(seen - 1, n, share))
    with np.errstate(all="ignore"):
        residual = np.nan_to_num(
            (seen - n * share) / np.sqrt(n * share * (1 - share)), posinf=np.inf
        )
    table = {"label": family.labels, "share": share, "seen": seen, "expected": n * share}
    return pd.DataFrame(table | {"residual": residual, "pvalue": np.minimum(2 * tail, 1)})


def _first_digits(sample: Sample) -> tuple[Sample, list[str]]:
    if sample.n_censored or sample.recorded is not None:
        raise GofError("Benford's law needs each amount as it is: no limits, and no logarithms.")
    kept = sample.take(np.flatnonzero(np.abs(sample.values) > 1e-300))
    logs = np.log10(np.abs(kept.values))
    # The margin keeps 0.3, which is stored as 0.2999…, on its own digit.
    digits = np.floor(10 ** ((logs + 1e-13) % 1))
    zeros, notes = len(sample) - len(kept), list(sample.notes)
    notes += [f"Left out {formatting.counted(zeros, 'zero')}: 0 has no first digit."] * (zeros > 0)
    notes += ["Negative amounts count by their size."] * bool((kept.values < 0).any())
    are_digits, (low, high) = (kept.values == digits).all(), np.quantile(logs, [0.01, 0.99])
    narrow = Proviso(
        "The law is expected only of amounts that spread over several powers of ten, and nearly "
        f"all of these lie from {formatting.number(10**low)} to {formatting.number(10**high)}."
    )
    name = sample.name if are_digits else f"first digit of {sample.name}"
    found = Sample(digits - 1, name, tuple(notes), kept.rows, ordered=sample.ordered)
    found = replace(found, labels=BENFORD.labels, dependence=sample.dependence)
    return found, [narrow] * bool(high - low < _LEAST_DECADES and not are_digits)


def _as_faces(sample: Sample) -> Sample:
    """Take numbers as labels, with the whole numbers between them that never came up."""
    if 2 * len(np.unique(sample.values)) > len(sample):
        text = (
            f"Most numbers in {checks.shown(sample.name)} occur only once, so they look like "
            "counts or measurements, and not like labels. Give each count with its label; for "
            "measurements, try uniform."
        )
        remedies = {"Another column has their labels": {"column": None, "labels": True}}
        raise GofError(Advice(text, remedies if sample.column else {}))
    if not all(name.removeprefix("-").isdigit() for name in sample.labels):
        return sample
    first, last = int(sample.labels[0]), int(sample.labels[-1])
    if len(sample.labels) < _FILLED * (last - first + 1) or len(sample.labels) < 3:
        return sample
    return labels.recoded(sample, map(str, range(first, last + 1)))


def _spelt_as(sample: Sample, stated: tuple[str, ...]) -> Sample:
    """Give labels their stated spelling, forgiving case, and refuse any that has no share."""
    folded = [name.casefold() for name in stated]
    loose = {key: name for key, name in zip(folded, stated, strict=True) if folded.count(key) == 1}
    names = [name if name in stated else loose.get(name.casefold(), name) for name in sample.labels]
    occurring = (names[int(code)] for code in np.unique(sample.values))
    if not (unknown := [name for name in occurring if name not in stated]):
        return replace(sample, labels=tuple(names))
    nearest = get_close_matches(unknown[0], [name for name in stated if name not in names], n=1)
    hint = f" Is it {checks.shown(nearest[0])}?" if nearest else ""
    if not set(stated) & set(names) and unknown[0].isdigit():
        hint = " If these numbers are counts, give each with its label."
    text = (
        f"The data have {listed(unknown, 5)}, for which no share is stated.{hint} Shares are "
        f"stated for {listed(stated, 12)}. Give every label a share, or leave its rows out."
    )
    raise GofError(Advice(text, {"Start from equal shares": {"model": EQUAL.name}}))


def _runs(sample: Sample, seen: Floats) -> Iterator[str]:
    """Look for long runs of one label, by the test of Barton and David (1957)."""
    n, changes = len(sample), np.count_nonzero(np.diff(sample.values))
    is_sorted = changes < np.count_nonzero(seen)
    if is_sorted or not sample.ordered or sample.dependence == "independent":
        return
    alike, thrice = float(seen @ seen), float(np.sum(seen**3))
    spread = float(np.sqrt(n * max(alike + alike**2 - 2 * thrice, 0.0)))
    if n * (1 - alike) - changes - 0.5 > _CLEAR_RUNS * max(spread, 1):
        yield Proviso(
            "This assumes independent rows, but the same label comes in runs; unless the rows "
            "were put in groups afterwards, that makes it too sure."
        )
