"""The visitor's data and choices, which all pages share.

To read: `source`, `table`, `sample`, `observed`, `model`, `fit` and `result`, each cached and each
raising GofError when there is none; and `column`, `group`, `reading_options`, `resolution`,
`dependence`, `alpha`, `seed` and `replicates`.
To change: the ``set_`` functions and `carry_in`. Call those in a
widget's callback, or follow them with ``st.rerun()`` or ``gofcore.ui.navigation.go(page)``.
"""

import json
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore import limits, specs
from gofcore.analysis.fit import fitting
from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
from gofcore.analysis.goodness.result import GofResult
from gofcore.distributions.family import Family
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import as_model
from gofcore.errors import GofError
from gofcore.reading import pooling
from gofcore.reading.choices import Choices, choices
from gofcore.reading.column import read_sample
from gofcore.reading.conditions import conditions, listed
from gofcore.reading.demos import DEMOS
from gofcore.reading.options import OPTIONS, Reading
from gofcore.reading.roles.assignment import Asked
from gofcore.reading.table import Table, read_table
from gofcore.recording.observed import DEPENDENCES, Observed, observe, with_dependence
from gofcore.recording.sample import Sample
from gofcore.ui import running, settings, sources
from gofcore.ui.controls import among, between
from gofcore.ui.sources import DataFile

DEFAULT_ALPHA = 0.05
ALPHA_RANGE = (0.001, 0.5)
# Lower than Python's limit, since one link should not be able to occupy a shared server for hours.
REPLICATES_RANGE = (limits.MIN_REPLICATES, 199_999)


def source() -> DataFile:
    """The data in use. The demo stays until other data come, and does not return if they go."""
    return sources.current()


def carry_in(
    values: ArrayLike | pd.DataFrame,
    name: str,
    model: Model | str | None = None,
    reading: dict[str, Any] | None = None,
) -> None:
    """Load a sample made elsewhere, such as in a lesson, as the visitor's data.

    Of a table, `name` is the column to analyse, and `reading` gives the roles of the others.
    """
    if not isinstance(values, pd.DataFrame):
        values = pd.DataFrame({name: np.asarray(values, dtype=float)})
    sources.load(DataFile("paste", f"{name}.csv", values.to_csv(index=False).encode()))
    sources.forget_reading()
    settings.forget("column", "pooled")
    if name in values.columns:
        settings.put("column", name)
    if reading:
        set_reading_options(reading)
    if model is not None:
        set_model(model)


def set_demo(name: str) -> None:
    """Load a demo, with its own column and model."""
    sources.switch("demo")
    settings.forget(*settings.DATA_SETTINGS, "resolution", "model")
    settings.forget_data_units()
    settings.put("demo", name)


def reading_options() -> dict[str, Any]:
    """The keywords for ``read_sample`` that the visitor has set on the Data page."""

    def check(written: str) -> str:
        options = json.loads(written)
        if not isinstance(options, dict) or not options.keys() <= OPTIONS.keys() - {"column"}:
            raise ValueError(written)
        return str(written)

    return json.loads(settings.read("reading", "{}", check))


def set_reading_options(options: dict[str, Any]) -> None:
    """Replace `reading_options`, whose values must suit JSON. They stay with the present file."""
    settings.put("reading", json.dumps(options, separators=(",", ":"), sort_keys=True))


def apply_remedy(options: Mapping[str, Any]) -> None:
    """Apply a remedy. Keywords that are not about the reading are settings of the same name."""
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
        elif name == "replicates" and value:
            settings.put(name, min(value, REPLICATES_RANGE[1]))
        elif name not in (*OPTIONS, "page"):
            settings.put(name, value, page=options.get("page"))


def change_reading(changes: Mapping[str, Any]) -> None:
    """Set some keywords of ``read_sample``. None leaves one to the reader."""
    changes = dict(changes)
    if "column" in changes:
        set_columns(listed(changes.pop("column")))
    # What a demo sets is undone only by turning it off.
    changes |= {key: False for key in demo_options() if changes.get(key, True) is None}
    options = {**reading_options(), **changes}
    set_reading_options({name: value for name, value in options.items() if value is not None})


def dependence() -> str:
    """What the visitor says of the rows: "independent", "serial", or by default "auto"."""
    return settings.read("dependence", "auto", among(list(DEPENDENCES)))


def role_choices(options: dict[str, Any]) -> Choices:
    """The roles among these keywords; none if they are wrong, which `sample` then reports."""
    read = table()
    try:
        return choices(pooled_table() if isinstance(options.get("column"), list) else read, options)
    except GofError:
        return Choices(Asked())


def demo_options() -> dict[str, Any]:
    """The keywords that a demo's own column is read with, unless the visitor sets others."""
    demo = sources.demo()
    return dict(demo.reading) if demo and demo.column == column() else {}


def sample_options() -> dict[str, Any]:
    """All keywords with which ``read_sample(source().content, ...)`` gives the sample."""
    names = [column(), *pooled()] if pooled() else column()
    options = {"column": names, **demo_options(), **reading_options()}
    if (chosen := group()) is not None:
        options["where"] = [*conditions(options.get("where")), (chosen[0], "==", chosen[1])]
    return options


def table() -> Table:
    """The source as a table."""
    options = {k: v for k, v in reading_options().items() if OPTIONS[k].scope == "table"}
    return running.run(_read_table, source(), label="Reading the file", **options)


def default_column() -> str | None:
    """The column that is analysed until the visitor picks another."""
    read, demo = table(), sources.demo()
    asked = role_choices(reading_options()).asked
    is_free = demo and demo.column not in asked.taken and not (asked.lower or asked.upper)
    if demo and is_free and demo.column in read.numeric_columns:
        return demo.column
    return read.survey.default_column(asked)


def column() -> str | None:
    """The name of the column under analysis; None if no column holds numbers."""
    return settings.read("column", default_column(), among([*table().columns]))


def is_column_chosen() -> bool:
    """Whether the visitor has picked the `column`, as opposed to the reader."""
    return settings.get("column", None, among([*table().columns])) is not None


def set_column(name: str) -> None:
    """Analyse another column, at its own resolution and with its own status and limits."""
    with suppress(GofError):  # Options that are not valid stay, for the page to refuse.
        before = Reading.of(reading_options())
        is_term = name in role_choices(before.keywords()).asked.given
        kept = replace(before.for_column(name), column=None).keywords()
        set_reading_options(kept | ({} if is_term else before.keywords("terms")))
    settings.put("column", name)
    settings.forget_data_units()
    settings.forget("resolution", "pooled")


def pooled() -> list[str]:
    """The further columns whose values are pooled with those of `column`."""

    def check(written: str) -> str:
        names = json.loads(written)
        if not isinstance(names, list) or any(name not in [*table().columns] for name in names):
            raise ValueError(written)
        return str(written)

    return list(json.loads(settings.read("pooled", "[]", check)))


def pooled_table() -> Table:
    """The table in which the pooled columns are one, which comes first."""
    return running.run(pooling.pooled, table(), [column(), *pooled()], label="Pooling")


def set_columns(names: list[str]) -> None:
    """Analyse the first of these columns, pooled with any others."""
    if names[0] != column():
        set_column(names[0])
    settings.put("column", names[0])
    settings.put("pooled", json.dumps(names[1:]))


def group() -> tuple[str, str] | None:
    """The column, and the value in it, that pick the rows under analysis; None for all rows."""
    by = settings.read("group", None, str)
    return None if by is None else (by, settings.read("rows", "", str))


def set_group(by: str | None, value: str = "") -> None:
    """Analyse only the rows whose column `by` holds `value`; all rows if `by` is None."""
    settings.forget("group", "rows")
    if by is not None:
        settings.put("group", by)
        settings.put("rows", "" if value == "(empty)" else value)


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
    discrete = model_parts()[0].discrete
    return running.run(observe, sample(), resolution(), discrete=discrete, label="Sorting")


def model() -> Model:
    """The chosen model."""
    return as_model(model_string())


def model_parts() -> tuple[Family, dict[str, float]]:
    """The chosen family and the values typed for its parameters, even if those are not valid."""
    return _split(model_string())


def set_model(model: Model | str) -> None:
    """Adopt a model for all pages."""
    settings.put("model", str(model))


def resolution() -> str | float:
    """The visitor's resolution, or "auto"."""
    step = settings.read("resolution", None, between(0, sys.float_info.max, float))
    return "auto" if step is None else step


def set_resolution(resolution: str | float | None) -> None:
    """Override the detected resolution; "auto" or None undoes that."""
    settings.forget("resolution")
    if resolution not in ("auto", None):
        settings.put("resolution", resolution)


def alpha() -> float:
    """The level of the tests."""
    return settings.read("alpha", DEFAULT_ALPHA, between(*ALPHA_RANGE, float))


def seed() -> int:
    """The seed of all simulations."""
    return settings.read("seed", 0, between(0, limits.MAX_SEED, int))


def replicates() -> int | None:
    """The number of replicates; None leaves it to gofcore."""
    return settings.read("replicates", None, between(*REPLICATES_RANGE, int))


def fit() -> fitting.Fit:
    """The model fitted to the sample."""
    return running.run(
        fitting.fit, sample(), model(), resolution=resolution(), label="Fitting the model"
    )


def result(tests: list[str] | None = None) -> GofResult:
    """The tests of the model on the sample: all that apply, or these on the same replicates."""
    return running.run(
        goodness_of_fit,
        sample(),
        model(),
        tests=tests,
        alpha=alpha(),
        resolution=resolution(),
        replicates=replicates(),
        seed=seed(),
        label="Simulating the p-values",
    )


def model_string() -> str:
    """The chosen model as it was written, even if its values are not valid."""

    def check(written: str) -> str:
        _split(written)
        return str(written)

    demo = sources.demo()
    return settings.read("model", "normal" if demo is None else demo.model, check)


def _split(written: str) -> tuple[Family, dict[str, float]]:
    name, given = specs.parse(written, "normal(mean=0)")
    options = {key: given.pop(key) for key in as_model(name).family.options() if key in given}
    family = as_model(specs.write(name, options)).family
    names = {parameter.name for parameter in family.parameters}
    fixed = {key: x for key, x in given.items() if isinstance(x, float) and np.isfinite(x)}
    if fixed != given or not fixed.keys() <= names:
        raise ValueError(written)
    return family, fixed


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
