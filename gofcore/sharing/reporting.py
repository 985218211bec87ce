"""Everything that a colleague needs about one sample and one model."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any, overload

import numpy as np
import pandas as pd

from gofcore import checks
from gofcore.advice import joined
from gofcore.analysis.almost.almost_fit import almost_fit
from gofcore.analysis.almost.relevance import relevance
from gofcore.analysis.compare import comparing
from gofcore.analysis.compare.standings import Standings
from gofcore.analysis.diagnostics.terms import check_result_terms
from gofcore.analysis.fit.fitting import model_for
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.analysis.threshold.threshold_fit import result_threshold
from gofcore.analysis.use_fit.answers import Answer, with_answers
from gofcore.analysis.use_fit.use_fit import average_shortlist
from gofcore.arrays import Seed
from gofcore.calibration.running import Progress, checked_progress, share
from gofcore.errors import GofError
from gofcore.recording.observed import with_dependence
from gofcore.results import Figure, Forwarded, Result
from gofcore.sharing import exports
from gofcore.sharing.credits import versions
from gofcore.sharing.findings import Findings
from gofcore.sharing.snippet import snippet
from gofcore.sharing.two_samples import Comparison, SamplesReport
from gofcore.sharing.writing import write_file

#: With more values than this, the comparison of families takes long, and waits to be asked for.
MOST_COMPARED = 20_000
# The share of the progress that each long part of a report takes.
_SHARES = {relevance: (0.3, 0.4), almost_fit: (0.4, 0.5), average_shortlist: (0.85, 1)}


class Report(Findings, Result):
    """The findings on one sample and one model. ``save(path)`` writes them as one HTML file.

    `remark` says whether the misfit matters. `resolution`, `replicates` and `tests` are as they
    were asked for. `gaps` explains each part that could not be computed.
    """

    warnings = Forwarded[tuple[str, ...]]("result")
    dependence = Forwarded[str]("result")
    seed = Forwarded[int]("result")

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.result.notes, *self.gaps)

    def sentence(self) -> str:
        """Give the verdict, whether the misfit matters, and the recommended model."""
        return joined(*self._findings())

    def to_html(self) -> str:
        """Return the report as a page that needs no other file and no network."""
        # Imported here, so that `import gofcore` never loads plotly.
        from gofcore.sharing.document import document

        return document(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the HTML file. If that fails, a file that was there stays as it was."""
        write_file(path, self.to_html().encode())

    def snippet(self) -> str:
        """Return the Python that gives these numbers again."""
        return snippet(self)

    def to_frame(self) -> pd.DataFrame:
        """Return the verdict and each test, in rows that also say what was tested."""
        result = self.result
        rows = result.to_frame().drop(columns="good_at").to_dict("records")
        if result.pvalue is not None:
            verdict = {"pvalue": result.pvalue, "error": result.pvalue_error, "method": "simulated"}
            rows.insert(0, dict.fromkeys(rows[0]) | {"test": "verdict", **verdict})
        subject = {
            "column": result.fit.observed.name,
            "model": str(result.fit.model),
            "n": result.n,
        }
        settings = {name: getattr(result, name) for name in ("resolution", "replicates", "seed")}
        observed = result.fit.observed.recorded
        if result.fit.given:
            settings["given"] = ", ".join(result.fit.given)
        settings["dependence"] = result.dependence
        if observed.recording.hidden:
            censored = int((~observed.known.seen).sum())
            settings |= {"n_censored": censored, "recording": observed.recording.summary}
        return pd.DataFrame([subject | row | settings for row in rows])

    def to_dict(self) -> dict[str, Any]:
        """Return the findings in the types of JSON."""
        answers = self.averaged_percentiles()
        effects = self.regression.effects if self.regression else ()
        return {
            **exports.result_dict(self.result, self.alpha, self.remark, self.terms),
            "almost_fit": None if self.closeness is None else self.closeness.to_dict(),
            "comparison": None if self.standings is None else self.standings.to_dict(),
            "averaged": None if self.averaged is None else with_answers(self.averaged, answers),
            "threshold": None if self.threshold is None else self.threshold.to_dict(),
            "answers": [each.to_dict() for each in self.answers],
            "effects": [each.to_dict() for each in effects],
            "gaps": list(self.gaps),
            "versions": versions(),
        }

    def plot(self) -> Figure:
        """Return the Q–Q plot with its envelope."""
        return self.result.plot(self.alpha)

    def _headline(self) -> str:
        return joined(*self._findings(), between="\n")

    def _findings(self) -> list[str | None]:
        recommendation = None if self.standings is None else self.standings.sentence()
        pattern = None if self.terms is None else self.terms.sentence()
        said = [self.result.verdict(self.alpha), self.remark, pattern, recommendation]
        return said + [each.sentence() for each in self.answers]

    def _display(self) -> pd.DataFrame:
        return self.result._display()

    def _remarks(self) -> list[str]:
        return [*super()._remarks(), *self.gaps, '.save("report.html") writes the whole report.']


@overload
def report(x: Comparison) -> SamplesReport: ...
@overload
def report(x: Any, model: Any = ..., **options: Any) -> Report: ...
def report(  # type: ignore[misc]  # The second overload leaves the keywords open.
    x: Any,
    model: Any = None,
    *,
    alpha: float = 0.05,
    tests: str | Iterable[str] | None = None,
    compare: bool | None = None,
    answers: Iterable[Answer] = (),
    resolution: str | float = "auto",
    dependence: str = "auto",
    replicates: int | None = None,
    seed: Seed = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Report | SamplesReport:
    """Test a model, measure how close it is and compare it with others, for an HTML report.

    Parameters
    ----------
    x : array_like or Sample
        The values, in one dimension; or, alone, what `compare_samples` has returned.
    model : str, model, Fit or frozen scipy distribution
        A fit of other values keeps its parameters, as in `goodness_of_fit`.
    alpha : float
        The level of the verdict, the envelopes and the bound ε*.
    compare : bool, optional
        Whether to include the comparison of families. By default, for up to 20,000 values.
    answers : list of Answer, optional
        Answers from `use_fit` about the same values. Each is shown with its picture and its code.
    tests, resolution, dependence, replicates, seed, progress, executor
        As for `goodness_of_fit`.

    Returns
    -------
    Report
        With ``save(path)``, ``to_html()``, ``to_dict()`` and ``snippet()``.

    Examples
    --------
    >>> import gofcore as gof
    >>> rivers = gof.read_sample(gof.demo_file("rivers"))
    >>> found = gof.report(rivers, "lognormal", compare=False, replicates=199)
    >>> found.to_html().splitlines()[0]
    '<!doctype html>'
    """
    if isinstance(x, Comparison):
        return SamplesReport(x)
    model, alpha = model_for(x, model), checks.probability("alpha", alpha)
    if compare not in (None, True, False):
        raise GofError(f"compare must be True, False or None; got {checks.shown(compare)}.")
    x, finished = with_dependence(x, dependence), checked_progress(progress)
    shared: dict[str, Any] = {"alpha": alpha, "resolution": resolution, "replicates": replicates}
    shared |= {"seed": checks.seed(seed), "executor": executor}
    result = goodness_of_fit(x, model, tests=tests, progress=share(progress, 0, 0.3), **shared)

    def run(part: Callable[..., Any], *args: Any, label: str, **options: Any) -> Any:
        if part in _SHARES:
            options["progress"] = share(progress, *_SHARES[part])
        return part(*args, **options, executor=executor)

    def rank() -> Standings:
        part = share(progress, 0.5, 0.85)
        return comparing.compare(x, [comparing.ALL, model], progress=part, **shared).standings

    asked = {
        "answers": _checked_answers(answers, result),
        "resolution": resolution if isinstance(resolution, str) else float(resolution),
        "replicates": None if replicates is None else result.replicates,
        "tests": None if tests is None else list(result.tests),
    }
    compare = result.n <= MOST_COMPARED if compare is None else compare
    found = assemble(x, model, result, alpha, run, rank if compare else None, **asked)
    finished(1.0)
    return found


def _checked_answers(answers: Any, result: GofResult) -> tuple[Answer, ...]:
    answers = tuple(answers) if isinstance(answers, Iterable) else (answers,)
    if not all(isinstance(each, Answer) for each in answers):
        raise GofError("answers must be a list of what use_fit's questions return.")
    own, *others = (
        np.sort((each.recorded.sample or each.recorded).values)
        for each in (result.fit.observed, *(answer.source.band.observed for answer in answers))
    )
    if not all(np.array_equal(own, each) for each in others):
        raise GofError("An answer is about other values than the report. Read both alike.")
    return answers


def assemble(
    x: Any,
    model: Any,
    result: GofResult,
    alpha: float,
    run: Callable[..., Any],
    rank: Callable[[], Standings] | None,
    **asked: Any,
) -> Report:
    """Work out a report's further parts. One that is refused leaves a gap, with the reason.

    `run` calls each part, and is told the `label` of its progress. `rank` compares the families.
    """
    remark = run(relevance, result, alpha=alpha, label="Weighing how much it matters")
    if result.fit.observed.labels:  # Every further part is about numbers.
        return Report(result, alpha, remark, **asked)
    gaps, reading = [], {"resolution": asked["resolution"]}

    @contextmanager
    def attempt(name: str) -> Iterator[None]:
        try:
            yield
        except GofError as refusal:
            gaps.append(f"There is no {name}. {refusal.message}")

    with attempt("check of the terms"):
        asked["terms"] = run(check_result_terms, result, alpha=alpha, label="Checking the terms")
    with attempt("choice of a threshold"):
        asked["threshold"] = run(
            result_threshold, result, alpha=alpha, label="Choosing a threshold"
        )
    with attempt("bound on the distance"):
        bound = run(
            almost_fit, x, model, **reading, seed=result.seed, label="Bounding the distance"
        )
        asked["closeness"] = bound.at(alpha)
    with attempt("comparison of families"):
        asked["standings"] = rank and rank()
    if (standings := asked.get("standings")) is not None and standings.shortlist:
        with attempt("average over the shortlist"):
            label = "Averaging over the shortlist"
            asked["averaged"] = run(average_shortlist, x, standings, **reading, label=label)
    return Report(result, alpha, remark, gaps=tuple(gaps), **asked)
