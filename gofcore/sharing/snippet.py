"""The Python that gives a report's numbers again, exactly."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from gofcore.analysis.compare.comparing import ALL
from gofcore.analysis.file_units import file_values
from gofcore.analysis.use_fit.answers import Answer, Answering
from gofcore.analysis.use_fit.averaging import AveragedFit
from gofcore.analysis.use_fit.tails import TailIntervals
from gofcore.calibration.source import Held
from gofcore.distributions.model import Model
from gofcore.distributions.parsing import has_string
from gofcore.installation import VERSION
from gofcore.recording.observed import Observed
from gofcore.sharing.findings import PERCENTILES, Findings, Origin

_LINE_LENGTH = 88


class Code(str):
    """An argument that is code, and so is not quoted."""


_SAMPLE = Code("sample")


def snippet(report: Findings) -> str:
    """Write a script whose `result`, `closeness`, `comparison` and so on are the report's."""
    fit, model, resolution = report.result.fit, _model(report.result.fit.model), report.resolution
    shared = _reading(fit.observed.recorded, resolution) | {"seed": report.result.seed}
    simulated = {"replicates": report.replicates, **shared}

    def printed(target: str, function: str, model: Any, **options: Any) -> list[str]:
        line = call(target, function, _SAMPLE, model, alpha=report.alpha, **options)
        return ["", line, f"print({target})"]

    chosen: dict[str, Any] = {"tests": report.tests, "alpha": report.alpha}
    lines = [
        *_opening(report.origin),
        *["# `earlier` is the fit to the other values."] * isinstance(fit.model, Held),
        *["# `model` is the distribution that was tested."] * (model == "model"),
        call("result", "goodness_of_fit", _SAMPLE, model, **chosen, **simulated),
        "print(result.verdict())",
        "print(result.params)",
        'print(result.to_frame().drop(columns="good_at").to_string(index=False))',
    ]
    if (terms := report.terms) is not None:
        lines += printed("terms", "check_terms", model, replicates=terms.replicates, **shared)
    if report.threshold is not None:
        lines += printed("tail", "threshold_fit", model, **shared)
    if report.closeness is not None:
        lines += printed("closeness", "almost_fit", model, **shared)
    if report.standings is not None:
        lines += printed("comparison", "compare", [ALL, model], **simulated)
    if (averaged := report.averaged) is not None:
        size = {"level": averaged.level, "replicates": averaged.requested}
        line = call("averaged", "use_fit", _SAMPLE, Code("comparison.shortlist"), **size, **shared)
        lines += ["", line, f"for q in {PERCENTILES}:", "    print(averaged.percentile(q))"]
    if report.regression is not None:
        lines += ["", *_fitting("regression", report.regression, resolution), "print(regression)"]
    return "\n".join(lines + _asking(report.answers, resolution)) + "\n"


def answer_snippet(answer: Answer, origin: Origin, resolution: str | float) -> str:
    """Write a script that gives one answer."""
    return "\n".join(_opening(origin) + _asking([answer], resolution)) + "\n"


def _model(model: Model) -> str:
    """Return a model's string, or the name of the variable that must hold it."""
    if isinstance(model, Held):
        return Code("earlier")
    return str(model) if has_string(model) else Code("model")


def _reading(observed: Observed, resolution: object) -> dict[str, Any]:
    """Return the options that were asked for, since each analysis settles "auto" for itself."""
    asked = {"resolution": resolution, "dependence": observed.sample and observed.sample.dependence}
    return {name: value for name, value in asked.items() if value != "auto"}


def _opening(origin: Origin | None) -> list[str]:
    lines = [f"import gofcore as gof  # version {VERSION}", ""]
    if origin is None:
        return [*lines, "# `sample` holds the values."]
    file = Code(f"gof.demo_file({literal(origin.name)})") if origin.demo else origin.name
    return [*lines, call("sample", "read_sample", file, **origin.reading)]


def _asking(answers: Iterable[Answer], resolution: str | float) -> list[str]:
    lines, last = [], None
    for answer in answers:
        if (fitting := _fitting("found", answer.source, resolution)) != last:
            lines += ["", *(last := fitting)]
        words = list(map(literal, answer.query.arguments.values()))
        words += [f'side="{answer.side}"'] * (answer.side != "both")
        words += ['units="log"'] * (answer.units == "log")
        lines.append(f"print(found.{answer.kind}({', '.join(words)}))")
    return lines


def _fitting(target: str, source: Answering, resolution: str | float) -> list[str]:
    """Write the call of `use_fit` that gave a result, after that of its tail if it has one."""
    observed, fits = source.band.observed.recorded, source.ensemble.fits
    is_plain = isinstance(observed.asked, str | float | int)
    reading = _reading(observed, observed.asked if is_plain else resolution)
    own: dict[str, Any] = {"level": source.level, "replicates": source.requested}
    own["seed"] = source.seed
    if isinstance(source, TailIntervals):
        tail, family = source.tail, source.tail.model.family.name
        start = None if tail.chosen else float(file_values(observed, tail.threshold))
        test = {"alpha": tail.alpha, "replicates": tail.replicates, "seed": tail.seed}
        return [
            call("tail", "threshold_fit", _SAMPLE, family, threshold=start, **test, **reading),
            call(target, "use_fit", Code("tail"), dependence=source.dependence, **own),
        ]
    models = [_model(each.model) for each in fits]
    model = models if isinstance(source, AveragedFit) else models[0]
    return [call(target, "use_fit", _SAMPLE, model, at=fits[0].row, **own, **reading)]


def call(target: str, function: str, /, *values: Any, **options: Any) -> str:
    named = [f"{name}={literal(value)}" for name, value in options.items() if value is not None]
    arguments = [*map(literal, values), *named]
    line = f"{target} = gof.{function}({', '.join(arguments)})"
    if len(line) <= _LINE_LENGTH:
        return line
    return "\n".join([f"{target} = gof.{function}(", *(f"    {each}," for each in arguments), ")"])


def literal(value: Any) -> str:
    """Write a value as Python. Text from a file is always inside quotes, and never in a comment."""
    if isinstance(value, Code):
        return value
    if isinstance(value, str):
        written = repr(str(value))
        return written if '"' in value or "'" in value else f'"{written[1:-1]}"'
    if isinstance(value, list | tuple):
        inside = ", ".join(map(literal, value))
        return f"({inside})" if isinstance(value, tuple) and len(value) > 1 else f"[{inside}]"
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{literal(k)}: {literal(v)}' for k, v in value.items())}}}"
    if isinstance(value, np.generic):
        return literal(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return f'float("{value}")'
    return repr(value)
