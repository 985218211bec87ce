"""What is passed to `compare_samples`, as named samples that can be compared; or why not."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting, limits
from gofcore.advice import Advice, remedies_of
from gofcore.analysis.file_units import is_logged
from gofcore.arrays import Flags, Floats
from gofcore.errors import GofError
from gofcore.reading.column import MAX_GROUPS
from gofcore.recording.aligning import aligned
from gofcore.recording.base import EXACT, Recording
from gofcore.recording.detection import concerns, dependence
from gofcore.recording.incomplete.kinds import Incomplete
from gofcore.recording.labels import as_labels, has_labels, recoded
from gofcore.recording.observed import Observed, observe
from gofcore.recording.ordering import assumed_independent
from gofcore.recording.sample import Sample
from gofcore.recording.tallies import refuse_tally
from gofcore.recording.validating import LARGEST, as_floats, from_scipy
from gofcore.remarks import Note

UNNAMED = ("the sample", "the reference")
_USUAL_REFERENCE = re.compile(
    r"control|ctrl|ref(erence)?|baseline|placebo|before|old|previous|last.week|untreated", re.I
)
_ALL_APART = 0.9
_AS_OFTEN = 0.25
_UNFILTERED = (-np.inf, np.inf)
# Ties, point masses and rounding do no harm to a permutation test. These do.
_HARMFUL = ("reading", "arranged", concerns.TIES, *dependence.KINDS)


class NoRanksError(GofError):
    """The rows are of a kind that cannot be ranked against another sample's."""


@dataclass(frozen=True, eq=False)
class Member:
    """One sample: its `values` in row order, which of them were `seen`, and their rounding.

    Labels have `values` that are places among the `labels`, which all samples share.
    """

    name: str
    observed: Observed
    values: Floats
    seen: Flags
    rounding: Recording
    labels: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        """The name in a sentence, where a bare number would read as a value."""
        return f"group {self.name}" if re.fullmatch(r"[-+\d.,]+", self.name) else self.name


def named(x: Any, y: Any, reference: object) -> dict[str, Any]:
    """Return the samples by name, with the reference last."""
    if not isinstance(x, Mapping) or has_labels(x):
        if y is None:
            raise GofError(
                "There is only one sample. Pass a second as the reference, or a dict of samples "
                "by name, such as read_groups returns."
            )
        if reference is not None:
            raise GofError("Of two samples the second is the reference, so none can be named.")
        names = [getattr(each, "name", None) for each in (x, y)]
        apart = len({*map(str, names)} - {"None", "value"}) == 2
        return dict(zip(map(str, names) if apart else UNNAMED, (x, y), strict=True))
    if y is not None:
        raise GofError("A dict holds all the samples. Put the reference in it, and give its name.")
    samples = {str(name): sample for name, sample in x.items()}
    if len(samples) < len(x):
        raise GofError("Two of the samples have names that read alike. Rename one.")
    if not 2 <= len(samples) <= MAX_GROUPS:
        raise GofError(
            f"It takes 2 to {MAX_GROUPS} samples to compare, and there "
            f"{'is' if len(samples) == 1 else 'are'} {len(samples):,}. Choose other groups."
        )
    last = usual_reference(samples) if reference is None else str(reference)
    checks.choice("group", last, samples)
    return {name: samples[name] for name in sorted(samples, key=last.__eq__)}


def usual_reference(samples: Mapping[str, Any]) -> str:
    """Return the sample with a name such as "control"; or else the first with enough values."""
    usual = (name for name in samples if _USUAL_REFERENCE.fullmatch(name))
    return next(usual, None) or min(samples, key=lambda name: _is_short(samples[name]), default="")


@contextmanager
def in_sample(name: str) -> Iterator[None]:
    """Say which sample a refusal or a question is about."""
    try:
        yield
    except GofError as error:
        raise type(error)(Advice(f"In {name}: {error.message}", error.remedies)) from None


def without_the_short(samples: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Leave out the groups with too few values, if two others remain, and warn of that."""
    short = [name for name in list(samples)[:-1] if _is_short(samples[name])]
    if not short or len(samples) - len(short) < 2:
        return samples, []
    names = formatting.listing([checks.shown(name) for name in short])
    warning = f"Left out, with fewer than {limits.MIN_VALUES} values: {names}."
    return {name: each for name, each in samples.items() if name not in short}, [warning]


def as_members(
    samples: dict[str, Any], resolution: str | float, asked: str, *, paired: bool
) -> list[Member]:
    """Check each sample, settle its rounding and its dependence, and refuse an unfair pair."""
    given = aligned(**samples) if paired else list(samples.values())
    if len(kinds := set(map(has_labels, given))) > 1:
        raise GofError("Some samples hold labels, and some hold numbers. Pass one kind.")
    read = as_labels if True in kinds else _as_sample
    found, members = [], []
    for name, x in zip(samples, given, strict=True):
        with in_sample(name):
            found.append(read(x))
    found, labels = _coded(found) if True in kinds else (found, ())
    found = _in_pairs(found) if paired else found
    for name, sample in zip(samples, found, strict=True):
        with in_sample(name):
            members.append(_member(name, sample, 0 if labels else resolution, asked, labels))
    _check_alike(members, found)
    if (paired or asked == "serial") and not all(each.seen.all() for each in members):
        kind, way = ("paired", {"paired": False}) if paired else ("serial", {"dependence": "auto"})
        text = (
            f"Censored rows cannot be compared as {kind}: their limits hide the ranks from which "
            "the dependence would be learnt."
        )
        raise GofError(Advice(text, {"Take the rows as independent": way}))
    return members


def remarks_on(members: Sequence[Member], *, paired: bool, serial: bool) -> list[str]:
    """Return what was said of each sample that bears on a comparison, with the sample's name."""
    censored = not all(each.seen.all() for each in members)
    own = {each.title: _remarks(each, censored=censored, paired=paired) for each in members}
    found = [concern for each in members for concern in each.observed.concerns]
    allowed = {c.text for c in found if c.kind == dependence.SERIAL and isinstance(c.text, Note)}
    unsaid: set[str] = set() if serial else set(allowed)
    if (ties := {c.text for c in found if c.kind == concerns.TIES}) and _share_ties(members):
        unsaid |= ties
    own = {title: [each for each in own[title] if each not in unsaid] for title in own}
    times = Counter(remark for remarks in own.values() for remark in remarks)
    said = []
    for title, remarks in own.items():
        for remark in remarks:
            text = f"In {title}: {remark}" if times[remark] < len(own) else remark
            usable = [each for each in remedies_of(remark) if "given" not in each.options]
            said.append(type(remark)(text, usable) if isinstance(remark, Advice) else text)
    return list(dict.fromkeys(said))


def _share_ties(members: Sequence[Member]) -> bool:
    """Whether values repeat between the samples too, which duplicated rows would not explain."""

    def pairs(values: Floats) -> tuple[float, float]:
        counts = np.unique(values, return_counts=True)[1]
        return float(counts @ (counts - 1)), len(values) * (len(values) - 1.0)

    tied, possible = np.sum([pairs(each.values) for each in members], axis=0)
    all_tied, all_possible = pairs(np.concatenate([each.values for each in members]))
    return bool((all_tied - tied) / (all_possible - possible) > _AS_OFTEN * tied / possible)


def _remarks(member: Member, *, censored: bool, paired: bool) -> list[str]:
    observed, signs = member.observed, member.observed.row_order.signs
    kinds = (dependence.SERIAL,) if member.labels else _HARMFUL
    # The order of pairs is judged by their differences.
    kinds = ("reading",) if paired else kinds
    read = observed.sample.notes if observed.sample else ()
    own_group = f" is {checks.shown(member.name)} were used."
    said: list[str] = [Note(each, remedies_of(each)) for each in read if own_group not in each]
    for concern in observed.concerns:
        if concern.kind == dependence.SERIAL and censored and signs:
            if signs.correlations.show(dependence.PLAIN):
                said.append(assumed_independent(signs.correlations, "some rows are censored"))
        elif concern.kind in kinds or (concern.kind == concerns.HEAPING and observed.regrouped):
            said.append(concern.text)
    return said


def _is_short(x: Any) -> bool:
    with suppress(TypeError):
        return (sum(x.values()) if isinstance(x, Mapping) else len(x)) < limits.MIN_VALUES
    return False


def _as_sample(x: Any) -> Sample:
    refuse_tally(x)
    if isinstance(x, Observed):
        x = x.recorded.sample or x.values
    if isinstance(x := from_scipy(x) or x, Sample):
        return x
    name = x.name if isinstance(x, pd.Series) and x.name is not None else "value"
    return Sample(as_floats(x), str(name))


def _member(
    name: str, sample: Sample, resolution: str | float, asked: str, labels: tuple[str, ...]
) -> Member:
    _check_kind(sample)
    values, seen = sample.values, np.equal(*sample.limits)
    sample = replace(sample, filtered=_UNFILTERED)
    sample = sample if asked == "auto" else replace(sample, dependence=asked)
    try:
        observed = observe(sample, resolution)
    except GofError:
        # One value alone, or hardly any events, is too little for a model but not for this.
        is_sound = len(values) >= limits.MIN_VALUES and (np.abs(values) < LARGEST).all()
        if not (is_sound and resolution in ("auto", 0) and (np.ptp(values) == 0 or not seen.all())):
            raise
        rows, notes = np.arange(len(values)), sample.notes
        observed = Observed(
            np.sort(values), EXACT, sample.name, rows, notes, (), sample.unit, sample
        )
    recording = observed.recording
    rounding = recording.rounding if isinstance(recording, Incomplete) else recording
    return Member(name, observed, values, seen, rounding, labels)


def _check_kind(sample: Sample) -> None:
    lower, upper = sample.limits
    if sample.truncated is not None:
        text = (
            "Truncated rows cannot be compared, since the samples could differ only in which rows "
            "had a chance to appear. Fit a model to each, and compare its percentiles."
        )
        raise NoRanksError(Advice(text, {"Ignore the truncation": {"truncated": False}}))
    if ((lower < upper) & (upper < np.inf)).any():
        raise NoRanksError(
            "Some values are only known to lie below a limit, or between two, so their ranks are "
            "unknown. Rows can be compared if they are seen, or only known to be larger. Fit a "
            "model to each sample, and compare its percentiles."
        )
    if sample.covariates is not None and sample.covariates.terms:
        text = "Samples are compared with no model, so other columns cannot be allowed for."
        raise GofError(Advice(text, {"Leave the other columns out": {"given": []}}))


def _check_alike(members: Sequence[Member], samples: Sequence[Sample]) -> None:
    units = [unit for unit in dict.fromkeys(each.unit for each in samples) if unit]
    if len({unit.casefold().removesuffix("s") or "s" for unit in units}) > 1:
        raise GofError(
            f"The samples are in different units: {formatting.listing(units)}. Convert them first."
        )
    if len({is_logged(each.observed) for each in members}) > 1:
        raise GofError("Only some of the samples are logarithms. Read them all alike.")
    if len({each.filtered for each in samples}) > 1:
        raise GofError(
            "The samples were filtered to different ranges of their values, so they differ by "
            "construction. Filter them alike."
        )


def _in_pairs(samples: list[Sample]) -> list[Sample]:
    """Pair columns of one table by their rows, since each may have lost others to empty cells."""
    if not all(each.ordered for each in samples):
        raise GofError("The rows of a frequency table have no order, so they cannot be paired.")
    rows = [each.rows for each in samples if each.rows is not None]
    if len(rows) == len(samples) and any(len(each.left_out) for each in samples):
        numbers, times = np.unique(np.concatenate(rows), return_counts=True)
        if 2 * len(shared := numbers[times == len(rows)]) >= min(map(len, rows)):
            lone = formatting.counted(len(numbers) - len(shared), "row")
            note = (f"Left out: {lone} without a partner.",) * (len(shared) < len(numbers))
            kept = [np.flatnonzero(np.isin(own, shared)) for own in rows]
            pairs = zip(samples, kept, strict=True)
            return [replace(each.take(own), notes=(*each.notes, *note)) for each, own in pairs]
    if len(sizes := dict.fromkeys(f"{len(each):,}" for each in samples)) > 1:
        text = f"Paired samples need equally many rows, but have {formatting.listing([*sizes])}."
        raise GofError(Advice(text, {"Compare them as unpaired": {"paired": False}}))
    return samples


def _coded(samples: list[Sample]) -> tuple[list[Sample], tuple[str, ...]]:
    """Number the labels that occur in any sample, in the reference's order first."""
    used = (each.labels[int(code)] for each in samples[::-1] for code in np.unique(each.values))
    labels, rows = tuple(dict.fromkeys(used)), sum(map(len, samples))
    if len(labels) > _ALL_APART * rows:
        raise GofError(
            f"There are {len(labels):,} different labels in {rows:,} rows, too many to compare "
            "their shares. Merge the rare ones, or choose another column."
        )
    return [replace(recoded(each, labels), labels=()) for each in samples], labels
