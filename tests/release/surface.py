"""Describe what programs can rely on: tables' columns, JSON keys, flags and pages.

``python tests/release/surface.py > tests/release/VERSION.json`` records it for a release.
"""

import contextlib
import io
import json
import re

import gofcore as gof
from gofcore.cli.main import main

COMMANDS = ("", "test", "compare", "use", "many", "report")
QUICK = {"replicates": 99}


def keys(content, path=""):
    """List the paths of all keys in some JSON."""
    if isinstance(content, list):
        return sorted({key for item in content for key in keys(item, f"{path}[]")})
    if not isinstance(content, dict):
        return []
    return sorted(
        found
        for key in content
        for found in [f"{path}/{key}", *keys(content[key], f"{path}/{key}")]
    )


def printed(*words):
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.suppress(SystemExit):
        main([word for word in words if word])
    return output.getvalue()


def results():
    """Return one of each kind of result."""
    file = gof.demo_file("michelson")
    x = gof.read_sample(file, column="speed_km_s")
    tested, band = gof.goodness_of_fit(x, **QUICK), gof.confidence_band(x)
    almost, intervals = gof.almost_fit(x, **QUICK), gof.use_fit(x, **QUICK)
    comparison = gof.compare(x, ["normal", "logistic"], **QUICK)
    return {
        "fit": tested.fit,
        "goodness_of_fit": tested,
        "identity_process": gof.identity_process(x, **QUICK),
        "confidence_band": band,
        "confidence_band.check": band.check("uniform"),
        "cluster_counts": gof.cluster_counts(x, **QUICK),
        "quantile_test": gof.quantile_test(x, **QUICK),
        "almost_fit": almost,
        "almost_fit.within": almost.within(30),
        "mixture_order": gof.mixture_order(x, 2, **QUICK),
        "power": gof.power("normal", "heavy_t", 30, **QUICK),
        "compare": comparison,
        "compare.standings": comparison.standings,
        "fit_many": gof.fit_many(file, columns="speed_km_s", by="experiment", **QUICK),
        "use_fit": intervals,
        "use_fit.percentile": intervals.percentile(99),
        "report": gof.report(x, compare=False, **QUICK),
    }


def json_keys(found):
    file = [str(gof.demo_file("michelson")), "-c", "speed_km_s", "--replicates", "99", "--json"]
    commands = {
        "test": [],
        "compare": ["--models", "normal,logistic"],
        "use": ["--percentile", "99", "--above", "299900"],
        "many": ["--by", "experiment"],
    }
    content = {
        f"gofcore {command}": json.loads(printed(command, *file, *more))
        for command, more in commands.items()
    }
    content |= {
        name: result.to_dict()
        for name, result in found.items()
        if name != "compare" and hasattr(result, "to_dict")
    }
    return {name: keys(each) for name, each in content.items()}


def surface():
    from gofcore.ui.navigation import PAGES

    found = results()
    frames = {name: each.to_frame() for name, each in found.items() if hasattr(each, "to_frame")}
    frames["almost_fit.curve"] = found["almost_fit"].curve()
    frames["confidence_band.quantiles"] = found["confidence_band"].quantiles()
    frames["identity_process.path"] = found["identity_process"].path()
    flag = re.compile(r"(?:^  |, )(--?[a-z][a-z-]*)", re.M)
    return {
        "columns": {
            name: list(each) for name, each in (frames | {"compare": found["compare"]}).items()
        },
        "keys": json_keys(found),
        "flags": {name: sorted(set(flag.findall(printed(name, "--help")))) for name in COMMANDS},
        "pages": {"addresses": sorted(PAGES)},
    }


if __name__ == "__main__":
    sections = [
        f' "{section}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in items.items())
        + "\n }"
        for section, items in surface().items()
    ]
    print("{\n" + ",\n".join(sections) + "\n}")
