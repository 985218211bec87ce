"""One model across many samples: the columns of a table, or the groups of one column."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from operator import length_hint
from typing import Any

import numpy as np
import pandas as pd

from gofcore import checks, formatting, limits
from gofcore.advice import Advice, joined, spelt
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.goodness.verdict import model_phrase
from gofcore.analysis.many.member import Member, judge
from gofcore.analysis.many.named_samples import NamedSamples, gather_samples
from gofcore.arrays import Floats, Seed
from gofcore.calibration.replicates import replicate_count
from gofcore.calibration.running import Progress, checked_progress, share
from gofcore.calibration.source import Held
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.errors import GofError, Question
from gofcore.results import JSON_FORMAT, Result, labelled

# The sentence spells out this many different provisos. Any others are listed under the table.
_SPELT_OUT = 2


@dataclass(frozen=True, repr=False, eq=False)
class ManyFits(Result):
    """The verdict on one model in each of several samples; ``result[name]`` is a sample's `Fit`.

    `kind` is "column", "group" or "sample". `left_out` gives the reason for each sample that could
    not be tested, and `pending` counts those still to come. A sample with values that the family
    cannot produce rejects the model, and has no fit; `impossible` names the values.
    """

    model: Model
    kind: str
    members: Mapping[str, Member]
    left_out: Mapping[str, str]
    alpha: float
    seed: int
    by: str | None = None
    pending: int = 0
    passed_over: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Fit:
        member = self.members[checks.choice(f"tested {self.kind}", str(name), self.members)]
        if member.fit is None:
            raise GofError(joined(f"There is no fit for {self.label(str(name))}.", member.refusal))
        return member.fit

    @property
    def impossible(self) -> dict[str, str]:
        """For each sample with values that the family cannot produce, what they are."""
        return {name: each.refusal for name, each in self.members.items() if each.fit is None}

    @property
    def dependence(self) -> str:
        """Either "serial", if that is allowed for in any sample, or "independent"."""
        return "serial" if self._serial() else "independent"

    @property
    def adjusted(self) -> dict[str, float]:
        """Each sample's p-value, adjusted by Holm's method."""
        pvalues = np.array([member.pvalue for member in self.members.values()])
        return dict(zip(self.members, holm(pvalues).tolist(), strict=True))

    @property
    def rejected(self) -> list[str]:
        """The samples in which the model is rejected, after Holm's adjustment."""
        return [name for name, pvalue in self.adjusted.items() if pvalue <= self.alpha]

    @property
    def warnings(self) -> tuple[str, ...]:
        needed = checks.fewest_replicates(self.alpha / max(len(self.members), 1))
        if any(count < needed for count in self._replicates()):
            text = (
                f"After adjusting for {len(self.members)} tests, a rejection can take {needed:,} "
                f"replicates, and there are fewer."
            )
            return (Advice(text, {f"Use {needed:,} replicates": {"replicates": needed}}),)
        return ()

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        if counts := self._replicates():
            span = " to ".join(dict.fromkeys(f"{count:,}" for count in (counts[0], counts[-1])))
            notes.append(f"Each p-value is the verdict's, from {span} replicates.")
            if not self.model.specified:
                notes[0] += f" The model is fitted to each {self.kind} apart."
        if self.impossible:
            notes.append("Values that the model cannot produce rule it out without a simulation.")
        if serial := self._serial():
            notes.append(f"Serial dependence is allowed for in {self._named(serial)}.")
        if self.passed_over:
            named = self._named(self.passed_over)
            notes.append(f"Not tested, as labelling rows or describing another column: {named}.")
        return (
            *notes,
            "Holm's adjustment keeps the chance of even one false rejection within "
            f"{formatting.percent(self.alpha)}, however the {self.kind}s depend on each other.",
        )

    def label(self, name: str) -> str:
        """Name a sample in a sentence: a group by its column too, as in "experiment 3"."""
        return name if self.by is None else f"{self.by} {name}"

    def cautions(self) -> list[str]:
        """Return the warnings about single samples, each under the sample's name."""
        return [
            f"{self.label(name)}: {text}"
            for name, each in self.members.items()
            for text in each.warnings
        ]

    def further_provisos(self) -> list[str]:
        """Return the provisos that the sentence has no room for, each with its samples."""
        return [self._about(names, text) for text, names in self._provisos()[_SPELT_OUT:]]

    def by_pvalue(self) -> list[str]:
        """Return the samples' names, the strongest evidence against the model first."""
        return sorted(self.members, key=lambda name: self.members[name].pvalue)

    def sentence(self) -> str:
        """Say in which samples the model is rejected, and for which there is no plain answer."""
        parts = [self._finding()]
        if self.impossible:
            parts.append(f"It cannot produce some of the values in {self._named(self.impossible)}.")
        if self.left_out:
            parts.append(f"There is no verdict on {self._named(self.left_out)}.")
        provisos = self._provisos()
        parts += [self._about(names, text) for text, names in provisos[:_SPELT_OUT]]
        if others := dict.fromkeys(name for _, names in provisos[_SPELT_OUT:] for name in names):
            parts.append(f"More provisos, listed below, apply to {self._named(others)}.")
        return " ".join(parts)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each sample: name, n, pvalue, adjusted_pvalue, rejected, parameters.

        The last column, remark, has any provisos, or the values that the model cannot produce.
        """
        return pd.DataFrame(
            row | self._params(each) | {"remark": " ".join([each.refusal, *each.provisos]).strip()}
            for row, each in self._rows()
        )

    def table(self) -> pd.DataFrame:
        """Return the table as people read it."""
        rows = []
        for row, member in self._rows():
            params, values = self._params(member), member.observed.values
            spread = float(values[-1]) - float(values[0])
            fitted = {
                each.name: formatting.position(
                    params[each.name], spread / 4 if each.role == "location" else 0
                )
                for each in self.model.family.parameters
                if each.name in self.model.free
            }
            cells = {
                self.kind.capitalize(): row["name"],
                "n": f"{row['n']:,}",
                "p-value": formatting.pvalue(row["pvalue"]),
                "Holm-adjusted": "" if self.pending else formatting.pvalue(row["adjusted_pvalue"]),
                "Outcome": "" if self.pending else "not " * (not row["rejected"]) + "rejected",
            }
            rows.append(cells | fitted)
        return pd.DataFrame(rows)

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of JSON, as `gofcore many --json` prints it."""
        rows = [
            {
                **row,
                "params": self._params(each),
                "resolution": each.observed.resolution,
                "dependence": each.observed.dependence,
                "replicates": each.replicates,
                "impossible": each.refusal or None,
                "notes": each.notes,
                "provisos": each.provisos,
                "warnings": each.warnings,
            }
            for row, each in self._rows()
        ]
        summary = {"format": JSON_FORMAT, "model": str(self.model), "verdict": self.sentence()}
        return self._members("alpha", "seed", **summary, samples=rows, left_out=dict(self.left_out))

    def _finding(self) -> str:
        phrase, count, rejected = model_phrase(self.model), len(self.members), self.rejected
        level = f"at the {formatting.percent(self.alpha)} level"
        level += ", after Holm's adjustment" * (count > 1)
        kind = "tested " * bool(self.left_out) + self.kind
        among = f"the {count} {kind}s" if count > 1 else f"the one {kind}"
        if not rejected:
            return f"No evidence against {phrase} in {'any of ' * (count > 1)}{among} {level}."
        where = f"{len(rejected)} of {among}" if count > 1 else among
        subject = f"{phrase[0].upper()}{phrase[1:]}"
        return f"{subject} is rejected in {where} {level}: {self._named(rejected)}."

    def _named(self, names: Iterable[str]) -> str:
        return formatting.listing([self.label(name) for name in names])

    def _about(self, names: Iterable[str], text: str) -> str:
        return f"For {self._named(names)}: {text}"

    def _provisos(self) -> list[tuple[str, list[str]]]:
        """Return each different proviso, with the samples that have it."""
        found: dict[str, list[str]] = {}
        for name, member in self.members.items():
            for text in member.provisos:
                found.setdefault(text, []).append(name)
        return list(found.items())

    def _serial(self) -> list[str]:
        return [name for name, each in self.members.items() if each.observed.serial]

    def _replicates(self) -> list[int]:
        return sorted({each.replicates for each in self.members.values() if each.fit is not None})

    def _params(self, member: Member) -> dict[str, float]:
        if member.fit is None:
            return dict.fromkeys((each.name for each in self.model.family.parameters), math.nan)
        return member.fit.params

    def _rows(self) -> Iterator[tuple[dict[str, Any], Member]]:
        """Yield each sample, after the first cells of its row."""
        for name, adjusted in self.adjusted.items():
            each = self.members[name]
            row = {"name": name, "n": each.observed.n, "pvalue": each.pvalue}
            yield row | {"adjusted_pvalue": adjusted, "rejected": adjusted <= self.alpha}, each

    _display = table

    def _remarks(self) -> list[str]:
        reasons = [
            spelt(joined(f"{outcome}: {self.label(name)}.", reason))
            for outcome, found in (("Ruled out", self.impossible), ("Left out", self.left_out))
            for name, reason in found.items()
        ]
        remarks = labelled([*self.warnings, *self.cautions()], self.notes)
        return [*self.further_provisos(), *reasons, *remarks]


def fit_many(
    data: Any,
    model: Any = "normal",
    *,
    columns: str | int | Iterable[str | int] | None = None,
    by: str | int | None = None,
    alpha: float = 0.05,
    resolution: str | float | Mapping[str, str | float] = "auto",
    dependence: str = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
    **reading: Any,
) -> ManyFits:
    """Test one model in each column of a table, or in each group of one column.

    Parameters
    ----------
    data : DataFrame, Table, path, bytes or open file; or a dict of samples by name
    model : str, model or frozen scipy distribution
        Its free parameters are fitted to each sample apart. A `Fit` of other data keeps its own.
    columns : column or list of columns, optional
        By default all columns of numbers but labels, statuses, counts and limits; with `by`, the
        one that looks like a measurement.
    by : column, optional
        The column whose values form the groups.
    alpha : float
        The chance allowed of even one false rejection.
    resolution : "auto", float, or a dict of them by sample
        The step in which the values were recorded. By default it is detected in each sample.
    dependence, replicates, seed, progress, executor
        As for `goodness_of_fit`, which gives each sample the same p-value. The default number of
        replicates is raised where Holm's adjustment could not otherwise reject.
    **reading
        Options of `read_sample`, such as `where`, `log` and `sheet`.

    Returns
    -------
    ManyFits

    Raises
    ------
    Question
        If the table's main column, or every column, can be read in ways that change the answer.
    GofError
        For bad input, and when no sample can be tested. Single samples are left out instead, and
        the sentence names them.

    Examples
    --------
    >>> import gofcore as gof
    >>> gof.fit_many(gof.demo_file("faithful"), "normal", replicates=199).rejected
    ['eruptions', 'waiting']
    """
    steps = stream_many(
        gather_samples(data, columns, by, dependence, **reading),
        model,
        alpha=alpha,
        resolution=resolution,
        replicates=replicates,
        seed=seed,
        progress=progress,
        executor=executor,
    )
    return deque(steps, maxlen=1)[0]


def stream_many(
    samples: NamedSamples,
    model: Any,
    *,
    alpha: float = 0.05,
    resolution: str | float | Mapping[str, str | float] = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Iterator[ManyFits]:
    """Yield `fit_many`'s result as it grows by one sample at a time."""
    shown, alpha, seed = as_model(model), checks.probability("alpha", alpha), checks.seed(seed)
    checked_progress(progress)
    total = len(samples.found)
    steps: dict[str, Any] = dict.fromkeys(samples.found, resolution)
    if isinstance(resolution, Mapping):
        known = [*samples.found, *samples.left_out]
        steps = {checks.choice(samples.kind, str(k), known): v for k, v in resolution.items()}
    asked = None if replicates is None else checks.replicates(replicates)
    enough = math.ceil(min(2 * total / alpha, limits.MAX_REPLICATES)) - 1
    result = ManyFits(shown, samples.kind, {}, dict(samples.left_out), alpha, seed, samples.by)
    result = replace(result, passed_over=samples.passed_over)
    questions = list(samples.questions)
    for done, (name, sample) in enumerate(samples.found.items()):
        result = replace(result, pending=total - done - 1)
        try:
            member = judge(
                sample,
                model,
                steps.get(name, "auto"),
                alpha=alpha,
                replicates=asked or max(replicate_count(None, length_hint(sample)), enough),
                seed=seed,
                progress=share(progress, done / total, (done + 1) / total),
                executor=executor,
            )
        except GofError as refusal:
            result = replace(result, left_out={**result.left_out, name: refusal.message})
            questions += [name] * isinstance(refusal, Question)
        else:
            result = replace(result, members={**result.members, name: member})
            if member.fit is not None and isinstance(member.fit.model, Held):
                result = replace(result, model=member.fit.model)
        if result.members:
            yield result
    if not result.members:
        name = next(iter(questions or result.left_out))
        opening = f"No {samples.kind} can be tested. For {checks.shown(name)}:"
        raise (Question if questions else GofError)(joined(opening, result.left_out[name]))


def holm(pvalues: Floats) -> Floats:
    """Adjust p-values as Holm (1979) does: the i-th smallest of m counts m − i + 1 times."""
    order = np.argsort(pvalues, kind="stable")
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(pvalues), 0, -1))
    return np.minimum(adjusted, 1.0)
