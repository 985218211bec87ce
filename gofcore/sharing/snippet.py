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
from gofcore.sharing.findings import PERCENTILES, Findings, Origin

_LINE_LENGTH = 88


class Code(str):
    """An argument that is code, and so is not quoted."""


def snippet(report: Findings) -> str:
    """Write a script whose `result`, `closeness`, `comparison` and so on are the report's."""
    sample, fit, origin = Code("sample"), report.result.fit, report.origin
    is_held = isinstance(fit.model, Held)
    model = _model(fit.model)
    resolution = None if report.resolution == "auto" else report.resolution
    # What was asked for, since each analysis settles "auto" for itself.
    asked = fit.observed.recorded.sample
    dependence = None if asked is None or asked.dependence == "auto" else asked.dependence
    shared = {"resolution": resolution, "dependence": dependence, "seed": report.result.seed}
    simulated = {"replicates": report.replicates, **shared}
    lines = _opening(origin)
    chosen: dict[str, Any] = {"tests": report.tests, "alpha": report.alpha}
    lines += [
        *["# `earlier` is the fit to the other values."] * is_held,
        *["# `model` is the distribution that was tested."] * (model == "model"),
        call("result", "goodness_of_fit", sample, model, **chosen, **simulated),
        "print(result.verdict())",
        "print(result.params)",
        'print(result.to_frame().drop(columns="good_at").to_string(index=False))',
    ]
    if (terms := report.terms) is not None:
        size: dict[str, Any] = {"alpha": report.alpha, "replicates": terms.replicates}
        lines += [
            "",
            call("terms", "check_terms", sample, model, **size, **shared),
            "print(terms)",
        ]
    if report.threshold is not None:
        line = call("tail", "threshold_fit", sample, model, alpha=report.alpha, **shared)
        lines += ["", line, "print(tail)"]
    if report.closeness is not None:
        line = call("closeness", "almost_fit", sample, model, alpha=report.alpha, **shared)
        lines += ["", line, "print(closeness)"]
    if report.standings is not None:
        line = call("comparison", "compare", sample, [ALL, model], alpha=report.alpha, **simulated)
        lines += ["", line, "print(comparison)"]
    if (averaged := report.averaged) is not None:
        size = {"level": averaged.level, "replicates": averaged.requested}
        line = call("averaged", "use_fit", sample, Code("comparison.shortlist"), **size, **shared)
        lines += ["", line, f"for q in {PERCENTILES}:", "    print(averaged.percentile(q))"]
    if report.regression is not None:
        lines += ["", *_fitting("regression", report.regression, resolution), "print(regression)"]
    return "\n".join(lines + _asking(report.answers, resolution)) + "\n"


def answer_snippet(answer: Answer, origin: Origin, resolution: str | float) -> str:
    """Write a script that gives one answer."""
    lines = _opening(origin) + _asking([answer], None if resolution == "auto" else resolution)
    return "\n".join(lines) + "\n"


def _model(model: Model) -> str:
    """Return a model's string, or the name of the variable that must hold it."""
    if isinstance(model, Held):
        return Code("earlier")
    return str(model) if has_string(model) else Code("model")


def _opening(origin: Origin | None) -> list[str]:
    lines = [f"import gofcore as gof  # version {VERSION}", ""]
    if origin is None:
        return [*lines, "# `sample` holds the values."]
    file = Code(f"gof.demo_file({literal(origin.name)})") if origin.demo else origin.name
    return [*lines, call("sample", "read_sample", file, **origin.reading)]


def _asking(answers: Iterable[Answer], resolution: str | float | None) -> list[str]:
    lines, last = [], None
    for answer in answers:
        if (fitting := _fitting("found", answer.source, resolution)) != last:
            lines += ["", *(last := fitting)]
        words = list(map(literal, answer.query.arguments.values()))
        words += [f'side="{answer.side}"'] * (answer.side != "both")
        words += ['units="log"'] * (answer.units == "log")
        lines.append(f"print(found.{answer.kind}({', '.join(words)}))")
    return lines


def _fitting(target: str, source: Answering, resolution: str | float | None) -> list[str]:
    """Write the call of `use_fit` that gave a result, after that of its tail if it has one."""
    observed, fits = source.band.observed.recorded, source.ensemble.fits
    if isinstance(observed.asked, str | float | int):
        resolution = None if observed.asked == "auto" else observed.asked
    dependence = observed.sample.dependence if observed.sample else "auto"
    reading = {"resolution": resolution, "dependence": None if dependence == "auto" else dependence}
    own: dict[str, Any] = {
        "level": source.level,
        "replicates": source.requested,
        "seed": source.seed,
    }
    if isinstance(source, TailIntervals):
        tail, family = source.tail, source.tail.model.family.name
        start = None if tail.chosen else float(file_values(observed, tail.threshold))
        test = {"alpha": tail.alpha, "replicates": tail.replicates, "seed": tail.seed}
        return [
            call(
                "tail", "threshold_fit", Code("sample"), family, threshold=start, **test, **reading
            ),
            call(target, "use_fit", Code("tail"), dependence=source.dependence, **own),
        ]
    models = [_model(each.model) for each in fits]
    model = models if isinstance(source, AveragedFit) else models[0]
    return [call(target, "use_fit", Code("sample"), model, at=fits[0].row, **own, **reading)]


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
