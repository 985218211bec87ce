"""A report as one HTML page, with its styles, plotly.js and all figures inside."""

import datetime
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from gofcore import formatting
from gofcore.analysis.compare.advice import omissions
from gofcore.analysis.compare.standings import Standings
from gofcore.analysis.use_fit.averaging import AveragedFit
from gofcore.errors import GofError
from gofcore.plots import theme
from gofcore.plots.fit import censoring
from gofcore.plots.fit.views import opening_view
from gofcore.reading.demos import DEMOS
from gofcore.sharing import tables
from gofcore.sharing.credits import citations, methods_paragraph, versions
from gofcore.sharing.figures import draw, figure_titles
from gofcore.sharing.findings import Findings
from gofcore.sharing.snippet import snippet

_STATIC = Path(__file__).with_name("static")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_STATIC),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def document(report: Findings) -> str:
    """Return the page."""
    return rendered(
        "report.html.jinja",
        report.result.seed,
        report.alpha,
        report=report,
        byline=_byline(report),
        # Life data open with the pictures that suit them, as on the Overview.
        is_life=opening_view(report.result.fit) == "survival",
        drawn=partial(_figures, report),
        tables=tables,
        methods=methods_paragraph(report),
        snippet=snippet(report),
        citations=citations(report),
        **({} if report.standings is None else _comparison(report.standings)),
        **({} if report.averaged is None else _average(report, report.averaged)),
    )


def rendered(template: str, seed: int, alpha: float, /, **values: Any) -> str:
    """Fill a template that extends page.html.jinja."""
    software = ", ".join(f"{name} {version}" for name, version in versions().items())
    page = _TEMPLATES.get_template(template).render(
        settings=f"Seed {seed}; α = {formatting.number(alpha, 6)}. Versions: {software}.",
        static=lambda name: (_STATIC / name).read_text("utf-8"),
        plotly=get_plotlyjs(),
        **values,
    )
    return page.encode(errors="replace").decode()  # A file's name may not be valid Unicode.


def embedded(name: str, title: str, figure: Figure) -> dict[str, Any]:
    """Return what the template needs to show a figure."""
    return {
        "name": name,
        "title": title,
        "height": figure.layout.height,
        "caption": theme.caption(figure),
        # With no "<" in it, the data cannot end its script element.
        "json": figure.to_json().replace("<", "\\u003c"),
    }


def _byline(report: Findings) -> str:
    origin, result = report.origin, report.result
    source = ""
    if origin is not None:
        demo = DEMOS[origin.name] if origin.demo else None
        source = f" from {origin.name if demo is None else f'{demo.title} ({demo.credit})'}"
    size = censoring.size(result.fit.observed)
    return f"{size}{source} · {result.fit.model}{result.fit.condition} · {datetime.date.today()}"


def _comparison(standings: Standings) -> dict[str, Any]:
    table = standings.table().rename(columns={"Parameters": "Fitted", "Log-likelihood": "Log-lik."})
    table["Model"] = [each.title for each in standings.candidates]
    return {"compared": table, "omissions": omissions(standings)}


def _average(report: Findings, averaged: AveragedFit) -> dict[str, Any]:
    answers, rows = report.averaged_percentiles(), []
    for answer in answers:
        own = [part.estimate for part in answer.models]
        spans = answer.interval, (min(own), max(own)), answer.free_interval
        written = [answer.span(each).removeprefix("exactly ") for each in spans]
        subject = f"{answer.subject} {answer.scope}".strip()
        rows.append((subject, answer.written(answer.estimate), *written))
    interval = f"{formatting.percent(averaged.level, 9)} interval"
    apart = "The models' own estimates"
    table = pd.DataFrame(rows, columns=["Question", "Estimate", interval, apart, "With no model"])
    table = table.drop(columns=apart) if len(averaged.members) == 1 else table
    return {"percentiles": table, "provisos": tables.summary_provisos(answers)}


def _figures(report: Findings, *names: str) -> Iterator[dict[str, Any]]:
    titles = figure_titles(report)
    for name in filter(titles.__contains__, names):
        try:
            figure = draw(report, name)
        except GofError as refusal:
            yield {"title": titles[name], "refusal": refusal.message}
            continue
        yield embedded(name, titles[name], figure)
