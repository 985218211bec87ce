"""The report on samples that were compared, its tables, and the code that gives it again."""

import datetime
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gofcore import formatting
from gofcore.analysis.file_units import file_position, is_logged
from gofcore.analysis.two_samples.groups import GroupComparison
from gofcore.analysis.two_samples.result import SampleComparison
from gofcore.analysis.two_samples.selecting import HALVES, Selection
from gofcore.analysis.two_samples.verdict import Plan
from gofcore.installation import VERSION
from gofcore.reading.demos import DEMOS
from gofcore.results import Figure, Result
from gofcore.sharing import credits, tables
from gofcore.sharing.snippet import Code, call, literal
from gofcore.sharing.writing import write_file

Comparison = SampleComparison | GroupComparison

_MOST_PAIRS_DRAWN = 3


@dataclass(frozen=True)
class Files:
    """The names of the files that a selection was read from; with `demo`, the first is a demo's."""

    names: tuple[str, ...]
    selection: Selection
    demo: bool = False


@dataclass(frozen=True, repr=False, eq=False)
class SamplesReport(Result):
    """A comparison of samples, and any test of a `margin`. ``save(path)`` writes it as HTML."""

    result: Comparison
    files: Files | None = None
    margin: float | None = None

    def sentence(self) -> str:
        return self.result.sentence()

    def to_frame(self) -> pd.DataFrame:
        return self.result.to_frame()

    def to_dict(self) -> dict[str, Any]:
        return self.result.to_dict() | {"versions": credits.versions()}

    def plot(self) -> Figure:
        return self.result.plot()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the HTML file. If that fails, a file that was there stays as it was."""
        write_file(path, self.to_html().encode())

    def to_html(self) -> str:
        """Return the report as a page that needs no other file and no network."""
        # Imported here, so that `import gofcore` never loads plotly.
        from gofcore.sharing.document import embedded, rendered

        result, figures = self.result, dict(self._figures())
        works = [each.test.citation for each in result.tests.values()]
        return rendered(
            "two_samples.html.jinja",
            result.seed,
            result.alpha,
            result=result,
            decision=None if self.margin is None else result.within(self.margin),
            byline=self._byline(),
            figure_names=list(figures),
            drawn=lambda *names: (embedded(name, *figures[name]) for name in names),
            findings=findings_table(result),
            tests=tables.test_table(result, result.alpha),
            snippet=self.snippet(),
            citations=credits.references([*works, credits.ALMOST]),
        )

    def snippet(self) -> str:
        """Return the Python that gives these numbers again."""
        result = self.result
        lines = [f"import gofcore as gof  # version {VERSION}", ""]
        if self.files and self.files.selection.kind == "halves":
            lines.insert(0, "import numpy as np")
        lines += _reading(self.files) if self.files else ["# `samples` is a dict of the samples."]
        asked = {k: v for k, v in vars(result.plan).items() if v != getattr(Plan, k, None)}
        options = {"reference": result.reference, **asked, "alpha": result.alpha}
        lines += [call("result", "compare_samples", Code("samples"), **options), "print(result)"]
        if isinstance(result, SampleComparison):
            lines.append(f"print(result.{'shifts' if result.pool.ordered else 'band'}())")
        if self.margin is not None:
            lines.append(f"print(result.within({literal(self.margin)}))")
        return "\n".join(lines) + "\n"

    def _byline(self) -> str:
        names = list(self.files.names) if self.files else []
        if self.files and self.files.demo:
            names[0] = f"{DEMOS[names[0]].title} ({DEMOS[names[0]].credit})"
        names = [name for name in names if name not in self.result.sizes]
        parts = self.result.sizes_line(), formatting.listing(names), str(datetime.date.today())
        return " · ".join(filter(None, parts))

    def _figures(self) -> Iterator[tuple[str, tuple[str, Figure]]]:
        result = self.result
        if isinstance(result, GroupComparison):
            yield "groups", ("All groups", result.plot())
            pairs = sorted(map(result.pairs.__getitem__, result.different), key=lambda r: r.pvalue)
            for place, pair in enumerate(pairs[:_MOST_PAIRS_DRAWN], 1):
                yield f"difference-{place}", (f"Difference of {pair.members[0].title}", pair.plot())
            return
        yield "difference", ("Difference", result.plot())
        if result.pool.ordered:
            yield "shift", ("Shift", result.plot("shift"))
        if not result.withheld:
            yield "curve", ("ε* at each level", result.plot("curve"))

    def _remarks(self) -> list[str]:
        return ['.save("report.html") writes the whole report.']


def findings_table(result: Comparison) -> pd.DataFrame:
    """Each group against the reference, each percentile's shift, or each label's share."""
    if isinstance(result, GroupComparison):
        return _groups_table(result)
    names = [each.title.removeprefix("the ") for each in result.members]
    interval = f"{formatting.percent(1 - result.alpha, 4)} interval"
    rows = _shift_rows(result) if result.pool.ordered else _label_rows(result)
    first, change = ("Percentile", "Shift") if result.pool.ordered else ("Label", "Difference")
    return pd.DataFrame(rows, columns=[first, *(f"In {name}" for name in names), change, interval])


def _shift_rows(result: SampleComparison) -> Iterator[tuple[str, ...]]:
    observed, table = result.words.observed, result.shifts().dropna(subset="shift")
    spread = float(np.ptp(table[["value", "reference"]].to_numpy())) if len(table) else 0.0

    def signed(shift: float) -> str:
        if is_logged(observed) and shift < np.inf:
            return _signed(formatting.percent(np.expm1(shift)), shift)
        return _signed(formatting.number(shift), shift)

    for rank, own, reference, shift, low, high in table.itertuples(index=False):
        limits = f"{signed(low)} to {signed(high)}"
        values = (file_position(observed, value, spread) for value in (own, reference))
        yield formatting.ordinal(rank), *values, signed(shift), limits


def _label_rows(result: SampleComparison) -> Iterator[tuple[str, ...]]:
    for label, own, reference, *gaps, _ in result.band().itertuples(index=False):
        gap, low, high = (_signed(f"{each:.1%}", each) for each in gaps)
        yield label, f"{own:.1%}", f"{reference:.1%}", gap, f"{low} to {high}"


def _signed(written: str, value: float) -> str:
    return f"+{written}" if value > 0 else written


def _groups_table(result: GroupComparison) -> pd.DataFrame:
    rows = [
        (
            row.group,
            f"{row.n:,}",
            formatting.pvalue(row.adjusted_pvalue),
            (distance := result.pairs[row.group].words.distance)(row.distance),
            distance(row.epsilon_star) if row.epsilon_star < np.inf else "no bound",
            row.where.removeprefix("there are ") or ("yes" if row.differs else "not shown"),
        )
        for row in result.to_frame().itertuples()
    ]
    return pd.DataFrame(
        rows, columns=["Group", "n", "Adjusted p-value", "Distance", "ε*", "Differs"]
    )


def _reading(files: Files) -> list[str]:
    selection, sources = files.selection, list(files.names)
    if files.demo:
        sources[0] = Code(f"gof.demo_file({literal(sources[0])})")
    first = next(iter(selection.readings.values()))
    if selection.by is not None:
        lines = [call("samples", "read_groups", sources[0], by=selection.by, **first)]
        names = literal([selection.group, selection.reference])
        picked = f"samples = {{name: samples[name] for name in {names}}}"
        return lines + [picked] * (selection.group not in (None, selection.reference))
    if selection.kind == "halves":
        return [
            call("sample", "read_sample", sources[0], **first),
            "earlier, later = np.array_split(np.arange(len(sample)), 2)",
            f"samples = {{{literal(HALVES[0])}: sample.take(later)}}",
            f"samples[{literal(HALVES[1])}] = sample.take(earlier)",
        ]
    lines = ["samples = {}"]
    for name, reading in selection.readings.items():
        source = sources[-1 if name == selection.reference else 0]
        lines.append(call(f"samples[{literal(name)}]", "read_sample", source, **reading))
    return lines
