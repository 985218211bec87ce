"""The Python that gives a report's numbers again, exactly."""

import math
from typing import Any

from gofcore.analysis.compare.comparing import ALL
from gofcore.calibration.source import Held
from gofcore.installation import VERSION
from gofcore.sharing.findings import PERCENTILES, Findings

_LINE_LENGTH = 88


class _Code(str):
    """An argument that is code, and so is not quoted."""


def snippet(report: Findings) -> str:
    """Write a script whose `result`, `closeness`, `comparison` and so on are the report's."""
    sample, fit, origin = _Code("sample"), report.result.fit, report.origin
    is_held = isinstance(fit.model, Held)
    model = _Code("earlier") if is_held else str(fit.model)
    resolution = None if report.resolution == "auto" else report.resolution
    # What was asked for, since each analysis settles "auto" for itself.
    asked = fit.observed.recorded.sample
    dependence = None if asked is None or asked.dependence == "auto" else asked.dependence
    shared = {"resolution": resolution, "dependence": dependence, "seed": report.result.seed}
    simulated = {"replicates": report.replicates, **shared}
    lines = [f"import gofcore as gof  # version {VERSION}", ""]
    if origin is None:
        lines.append("# `sample` holds the values.")
    else:
        file = _Code(f"gof.demo_file({_literal(origin.name)})") if origin.demo else origin.name
        lines.append(_call("sample", "read_sample", file, **origin.reading))
    chosen: dict[str, Any] = {"tests": report.tests, "alpha": report.alpha}
    lines += [
        *["# `earlier` is the fit to the other values."] * is_held,
        _call("result", "goodness_of_fit", sample, model, **chosen, **simulated),
        "print(result.verdict())",
        "print(result.params)",
        'print(result.to_frame().drop(columns="good_at").to_string(index=False))',
    ]
    if (terms := report.terms) is not None:
        size: dict[str, Any] = {"alpha": report.alpha, "replicates": terms.replicates}
        lines += [
            "",
            _call("terms", "check_terms", sample, model, **size, **shared),
            "print(terms)",
        ]
    if report.threshold is not None:
        call = _call("tail", "threshold_fit", sample, model, alpha=report.alpha, **shared)
        lines += ["", call, "print(tail)"]
    if report.closeness is not None:
        call = _call("closeness", "almost_fit", sample, model, alpha=report.alpha, **shared)
        lines += ["", call, "print(closeness)"]
    if report.standings is not None:
        call = _call("comparison", "compare", sample, [ALL, model], alpha=report.alpha, **simulated)
        lines += ["", call, "print(comparison)"]
    if (averaged := report.averaged) is not None:
        size = {"level": averaged.level, "replicates": averaged.replicates}
        call = _call("averaged", "use_fit", sample, _Code("comparison.shortlist"), **size, **shared)
        lines += ["", call, f"for q in {PERCENTILES}:", "    print(averaged.percentile(q))"]
    return "\n".join(lines) + "\n"


def _call(target: str, function: str, /, *values: Any, **options: Any) -> str:
    named = [f"{name}={_literal(value)}" for name, value in options.items() if value is not None]
    arguments = [*map(_literal, values), *named]
    line = f"{target} = gof.{function}({', '.join(arguments)})"
    if len(line) <= _LINE_LENGTH:
        return line
    return "\n".join([f"{target} = gof.{function}(", *(f"    {each}," for each in arguments), ")"])


def _literal(value: Any) -> str:
    """Write a value as Python. Text from a file is always inside quotes, and never in a comment."""
    if isinstance(value, _Code):
        return value
    if isinstance(value, str):
        written = repr(str(value))
        return written if '"' in value or "'" in value else f'"{written[1:-1]}"'
    if isinstance(value, list | tuple):
        inside = ", ".join(map(_literal, value))
        return f"({inside})" if isinstance(value, tuple) and len(value) > 1 else f"[{inside}]"
    if isinstance(value, float) and not math.isfinite(value):
        return f'float("{value}")'
    return repr(value)
