"""The analysis on screen, as all pages read and change it (`gofcore.ui.description`).

To read: `source`, `table`, `sample`, `observed`, `model`, `fit` and `result`, each cached and each
raising GofError when there is none; and `column`, `group`, `reading_options`, `resolution`,
`dependence`, `alpha`, `seed` and `replicates`, which fill in what is not set.
To change: `change`, the ``set_`` functions and `carry_in`. Call those in a widget's callback, or
follow them with ``st.rerun()`` or ``gofcore.ui.navigation.go(page)``.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore.analysis.fit import fitting
from gofcore.analysis.fit.result import Fit
from gofcore.analysis.fit.usual import usual_model
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.distributions.family import Family
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.distributions.shares import Shares
from gofcore.errors import GofError
from gofcore.reading import pooling
from gofcore.reading.choices import choices
from gofcore.reading.column import read_sample
from gofcore.reading.conditions import conditions, listed
from gofcore.reading.demos import DEMOS
from gofcore.reading.options import OPTIONS
from gofcore.reading.roles.assignment import Asked
from gofcore.reading.table import Table, read_table
from gofcore.recording.observed import Observed, observe, with_dependence
from gofcore.recording.sample import Sample
from gofcore.ui import running, settings, sources
from gofcore.ui.description import ANALYSIS, DEFAULTS, REPLICATES_RANGE, DataFile, split_model
from gofcore.ui.sources import description


def source() -> DataFile:
    """The data in use. The demo stays until other data come, and does not return if they go."""
    return sources.current()


def change(**fields: Any) -> None:
    """Set fields of the analysis's description; None leaves one to gofcore."""
    sources.describe(replace(description(), **fields))


def carry_in(
    values: ArrayLike | pd.DataFrame,
    name: str,
    model: Model | str | None = None,
    reading: dict[str, Any] | None = None,
) -> None:
    """Load a lesson's sample, as a source of its own beside the upload and the paste.

    Of a table, `name` is the column to analyse, and `reading` gives the roles of the others.
    """
    if not isinstance(values, pd.DataFrame):
        values = pd.DataFrame({name: np.asarray(values, dtype=float)})
    sources.load(DataFile("lesson", f"{name}.csv", values.to_csv(index=False).encode()))
    change(column=name if name in values.columns else None, model=model and str(model))
    set_reading_options(reading or {})


def reading_options() -> dict[str, Any]:
    """The keywords for ``read_sample`` that the visitor has set on the Data page."""
    return dict(description().reading)


def set_reading_options(options: dict[str, Any]) -> None:
    """Replace `reading_options`, whose values must suit JSON."""
    sources.describe(description().with_reading(options))


def apply_remedy(options: Mapping[str, Any]) -> None:
    """Apply a remedy. A keyword that the description lacks is a page's setting of that name."""
    before = description()
    reading = {name: value for name, value in options.items() if name in OPTIONS}
    if reading.get("where") and (chosen := group()) is not None:
        # The filter that a remedy adds to includes the group, which has a control of its own.
        own = chosen[0], "==", chosen[1]
        reading["where"] = [each for each in conditions(reading["where"]) if each != own]
    if reading:
        change_reading(reading)
    for name, value in options.items():
        if name == "resolution":
            set_resolution(value)
        elif name == "replicates":
            change(replicates=value and min(value, REPLICATES_RANGE[1]))
        elif name == "model" and settings.current_page() == "threshold":
            settings.put("tail", value)
        elif name in ANALYSIS:
            change(**{name: value})
        elif name not in (*OPTIONS, "page"):
            settings.put(name, value, page=options.get("page"))
    if options == {"page": "data"}:
        settings.put("extremes", True, page="data")
    elif description() != before:
        sources.update(before_remedy=before)


def change_reading(changes: Mapping[str, Any]) -> None:
    """Set some keywords of ``read_sample``. None leaves one to the reader."""
    changes = dict(changes)
    if "column" in changes:
        set_columns(listed(changes.pop("column")))
    # What a demo sets is undone only by turning it off.
    changes |= {key: False for key in demo_options() if changes.get(key, True) is None}
    set_reading_options({**reading_options(), **changes})


def dependence() -> str:
    """What the visitor says of the rows: "independent", "serial", or by default "auto"."""
    return description().dependence or str(DEFAULTS["dependence"])


def role_choices(options: dict[str, Any]) -> Asked:
    """The roles among these keywords; none if they are wrong, which `sample` then reports."""
    read = table()
    try:
        return choices(pooled_table() if isinstance(options.get("column"), list) else read, options)
    except GofError:
        return Asked()


def demo_options() -> dict[str, Any]:
    """The keywords that a demo's own column is read with, unless the visitor sets others."""
    demo = sources.demo()
    return dict(demo.reading) if demo and demo.column == column() else {}


def sample_options() -> dict[str, Any]:
    """All keywords with which ``read_sample(source().content, ...)`` gives the sample."""
    return replace(description(), pooled=tuple(pooled())).keywords(column(), demo_options())


def table(file: DataFile | None = None, label: str = "Reading the file") -> Table:
    """The source as a table, or another `file` that is read in the same way."""
    options = {k: v for k, v in reading_options().items() if OPTIONS[k].scope == "table"}
    return running.run(_read_table, file or source(), label=label, **options)


def default_column() -> str | None:
    """The column that is analysed until the visitor picks another."""
    read, demo = table(), sources.demo()
    asked = role_choices(reading_options())
    is_free = demo and demo.column not in asked.taken and not (asked.lower or asked.upper)
    if demo and is_free and demo.column in read.numeric_columns:
        return demo.column
    return read.survey.default_column(asked)


def column() -> str | None:
    """The name of the column under analysis; None if no column holds numbers."""
    return description().column if is_column_chosen() else default_column()


def is_column_chosen() -> bool:
    """Whether the visitor has picked the `column`, as opposed to the reader."""
    return description().column in table().columns


def drop_unknown_columns() -> None:
    """Refuse the columns that a link names and the table lacks."""
    with suppress(GofError):  # The page gives the cause.
        if description().column is not None and not is_column_chosen():
            settings.refuse(["column"])
            change(column=None)
        if len(pooled()) < len(description().pooled):
            settings.refuse(["pooled"])
            change(pooled=())


def set_column(name: str | None) -> None:
    """Analyse another column, with its own resolution, status and limits; None is the reader's."""
    if name == (leaving := column()):
        change(column=name, pooled=())
    else:
        is_term = name in role_choices(reading_options()).given
        sources.describe(description().for_column(name, leaving, is_term=is_term))


def pooled() -> list[str]:
    """The further columns whose values are pooled with those of `column`."""
    return [name for name in description().pooled if name in table().columns]


def pooled_table() -> Table:
    """The table in which the pooled columns are one, which comes first."""
    return running.run(pooling.pooled, table(), [column(), *pooled()], label="Pooling")


def set_columns(names: list[str]) -> None:
    """Analyse the first of these columns, pooled with any others."""
    set_column(names[0])
    change(pooled=tuple(names[1:]))


def group() -> tuple[str, str] | None:
    """The column, and the value in it, that pick the rows under analysis; None for all rows."""
    return description().group


def set_group(by: str | None, value: str = "") -> None:
    """Analyse only the rows whose column `by` holds `value`; all rows if `by` is None."""
    change(group=None if by is None else (by, "" if value == "(empty)" else value))
    if by is not None:
        change_reading(terms_without(by))


def terms_without(name: str) -> dict[str, Any]:
    """The keywords that take a column out of the given terms; none if it is not among them."""
    chosen = role_choices(sample_options())
    if name not in chosen.given:
        return {}
    terms = {"given": chosen.terms, "spread": chosen.spread, "groups": chosen.groups}
    return {
        keyword: [term for term in each if name not in (term, *term.split(":"))] or None
        for keyword, each in terms.items()
    }


def sample() -> Sample:
    """The values under analysis, in row order."""
    options, demo = sample_options(), sources.demo()
    key = demo.key if demo and demo.column == options["column"] and not options.get("log") else None
    if demo is None and not is_column_chosen() and len(table().columns) > 1:
        running.run(_ask_about_column, table(), label="Reading", **options | {"column": None})
    return running.run(
        _read_sample, table(), key, dependence(), label="Reading the column", **options
    )


def observed() -> Observed:
    """The sample, sorted and with its resolution settled."""
    family = model_parts()[0]
    discrete = family.discrete and not isinstance(family, Shares)
    return running.run(observe, sample(), resolution(), discrete=discrete, label="Sorting")


def model() -> Model:
    """The chosen model."""
    return as_model(model_string())


def model_parts() -> tuple[Family, dict[str, float]]:
    """The chosen family and the values typed for its parameters, even if those are not valid."""
    return split_model(model_string())


def set_model(model: Model | str) -> None:
    """Adopt a model for all pages."""
    change(model=str(model))


def resolution() -> str | float:
    """The visitor's resolution, or "auto"."""
    step = description().resolution
    return "auto" if step is None else step


def set_resolution(resolution: str | float | None) -> None:
    """Override the detected resolution; "auto" or None undoes that."""
    change(resolution=None if resolution == "auto" else resolution)


def alpha() -> float:
    """The level of the tests."""
    return description().alpha or float(DEFAULTS["alpha"])


def seed() -> int:
    """The seed of all simulations."""
    return description().seed or int(DEFAULTS["seed"])


def replicates() -> int | None:
    """The number of replicates; None leaves it to gofcore."""
    return description().replicates


def simulation_options() -> dict[str, Any]:
    """The keywords that every simulated test takes."""
    simulation = {"replicates": replicates(), "seed": seed()}
    return {"alpha": alpha(), "resolution": resolution(), **simulation}


def fit() -> Fit:
    """The model fitted to the sample."""
    return running.run(
        fitting.fit, sample(), model(), resolution=resolution(), label="Fitting the model"
    )


def result(tests: list[str] | None = None) -> GofResult:
    """The tests of the model on the sample: all that apply, or these on the same replicates."""
    options = {"tests": tests, "label": "Simulating the p-values", **simulation_options()}
    return running.run(goodness_of_fit, sample(), model(), **options)


def model_string() -> str:
    """The chosen model as it was written, even if its values are not valid."""
    if chosen := description().model:
        return chosen
    usual, demo = "normal", sources.demo()
    with suppress(GofError):  # The page gives the cause.
        usual = usual_model(sample())
    return demo.model if demo and usual == "normal" else usual


def _read_table(source: DataFile, **options: Any) -> Table:
    return read_table(source.content, **options)


def _ask_about_column(table: Table, **options: Any) -> None:
    """Raise the questions that the reader has only when it must choose the column itself."""
    read_sample(table, **options)


def _read_sample(table: Table, demo: str | None, dependence: str, **options: Any) -> Sample:
    sample: Sample = with_dependence(read_sample(table, **options), dependence)
    if demo is None:
        return sample
    # A pair of limits has no name of its own.
    name = demo.replace("_", " ") if sample.name == "value" else sample.name
    return replace(sample, name=name, unit=DEMOS[demo].unit or sample.unit)
