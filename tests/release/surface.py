"""Describe what programs can rely on: names, arguments, members, columns, keys, flags and pages.

``python tests/release/surface.py > tests/release/VERSION.json`` records it for a release.
"""

import contextlib
import inspect
import io
import json
import re
from importlib import import_module

import gofcore as gof
from gofcore.cli.main import main

# The submodules that the manual shows, with the names shown; none stands for all functions.
SUBMODULES = {
    "gofcore.reading.column": ["read_groups"],
    "gofcore.distributions.summaries": [],
    "gofcore.distributions.location_scale": ["LocationScale"],
    "gofcore.distributions.model": ["Model"],
    "gofcore.methods.base": ["Test"],
    "gofcore.analysis.bands": ["confidence_band"],
    "gofcore.ui.controls": [],
    "gofcore.ui.running": [],
    "gofcore.ui.state": [],
    "gofcore.ui.widgets": [],
}
# The solver's own methods, which the manual does not offer to a new family.
SOLVER = {"chart", "climb", "expand", "logliks", "means", "refine", "short_cut", "warms"}
COMMANDS = ("", "test", "compare", "use", "many", "report")
QUICK = {"replicates": 99}


def arguments(function):
    """List each argument's name, kind and default."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(thing):
    """Map each public member to its arguments, or to None if it is no method."""
    kind = thing if inspect.isclass(thing) else type(thing)
    own = [base for base in kind.__mro__ if base.__module__.startswith("gofcore")]
    names = {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}
    found = {}
    for name in sorted(names - SOLVER):
        if not name.startswith("_") or name in ("__getitem__", "__iter__", "__len__", "__call__"):
            member = inspect.getattr_static(kind, name, None)
            found[name] = arguments(member) if inspect.isfunction(member) else None
    return found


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


def functions():
    found = {f"gofcore.{name}": getattr(gof, name) for name in gof.__all__}
    for path, names in SUBMODULES.items():
        module = import_module(path)
        own = [
            name
            for name, value in vars(module).items()
            if inspect.isfunction(value) and value.__module__ == path and name[0] != "_"
        ]
        found |= {f"{path}.{name}": getattr(module, name) for name in names or own}
    return {name: each for name, each in found.items() if each not in (gof.GofError, gof.Question)}


def results():
    """Return one of each kind of result."""
    file = gof.demo_file("michelson")
    x = gof.read_sample(file, column="speed_km_s")
    tested, band = gof.goodness_of_fit(x, **QUICK), gof.confidence_band(x)
    almost, intervals = gof.almost_fit(x, **QUICK), gof.use_fit(x, **QUICK)
    comparison = gof.compare(x, ["normal", "logistic"], **QUICK)
    return {
        "read_table": gof.read_table(file),
        "read_sample": x,
        "fit": tested.fit,
        "fit.model": tested.fit.model,
        "fit.observed": tested.fit.observed,
        "goodness_of_fit": tested,
        "goodness_of_fit[]": tested["ks"],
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

    found, callables = results(), functions()
    classes = {name: each for name, each in callables.items() if inspect.isclass(each)}
    frames = {name: each.to_frame() for name, each in found.items() if hasattr(each, "to_frame")}
    frames["almost_fit.curve"] = found["almost_fit"].curve()
    frames["confidence_band.quantiles"] = found["confidence_band"].quantiles()
    frames["identity_process.path"] = found["identity_process"].path()
    flag = re.compile(r"(?:^  |, )(--?[a-z][a-z-]*)", re.M)
    return {
        "arguments": {name: arguments(each) for name, each in callables.items()},
        "members": {name: members(each) for name, each in (found | classes).items()},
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
