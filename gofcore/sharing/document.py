"""A report as one HTML page, with its styles, plotly.js and all figures inside."""

import datetime
from collections.abc import Iterable
from html import escape
from pathlib import Path

import pandas as pd
from plotly.offline import get_plotlyjs

from gofcore import formatting
from gofcore.analysis.compare.standings import Standings
from gofcore.analysis.use_fit.averaging import AveragedFit
from gofcore.analysis.use_fit.summary import summary_provisos, summary_table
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
from gofcore.sharing.titles import Titles, omissions

_STATIC = Path(__file__).with_name("static")
# The page can fetch nothing, whatever the data's names say.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)


def document(report: Findings) -> str:
    """Return the page. Every piece of text is escaped by the small function that places it."""
    fit = report.result.fit
    title = f"Goodness of fit: {fit.observed.name}"
    page = f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
{_element("title", title)}
<style>{(_STATIC / "report.css").read_text("utf-8")}</style>
</head>
<body>
<main>
{_element("h1", title)}
{_element("p", _byline(report), "quiet")}
{chr(10).join([*_findings(report), *_basis(report)])}
</main>
<script>{get_plotlyjs()}</script>
<script>{(_STATIC / "report.js").read_text("utf-8")}</script>
</body>
</html>
"""
    return page.encode(errors="replace").decode()  # A file's name may not be valid Unicode.


def _byline(report: Findings) -> str:
    origin, result = report.origin, report.result
    source = ""
    if origin is not None:
        demo = DEMOS[origin.name] if origin.demo else None
        source = f" from {origin.name if demo is None else f'{demo.title} ({demo.credit})'}"
    size = censoring.size(result.fit.observed)
    return f"{size}{source} · {result.fit.model}{result.fit.condition} · {datetime.date.today()}"


def _findings(report: Findings) -> Iterable[str]:
    result, alpha = report.result, report.alpha
    yield _element("p", result.verdict(alpha), "answer")
    if report.remark:
        yield _element("p", report.remark)
    if report.terms is not None:
        yield _element("p", report.terms.sentence(), "warning" * report.terms.rejected)
    if report.standings is not None:
        yield _element("p", _titles(report.standings)(report.standings.choice()))
    yield from _warnings(result.warnings)
    # Life data open with the pictures that suit them, as on the Overview.
    views = [("histogram", "quantile-plot"), ("survival", "probability-plot")]
    is_life = opening_view(result.fit) == "survival"
    yield from _figures(report, *views.pop(is_life))

    yield _element("h2", "Parameters")
    yield _table(tables.parameter_table(result.fit), "Parameters")
    yield _element("p", tables.likelihood_line(result.fit), "quiet")
    yield _element("h2", "Tests")
    yield _table(tables.test_table(result, alpha), "Tests")
    for name, reason in result.skipped.items():
        yield _element("p", f"Not run: {name}. {reason}", "quiet")

    yield _element("h2", "Density and hazard" if is_life else "Survival and hazard")
    yield from _figures(report, *views[0], "cumulative-hazard", "hazard")
    yield _element("h2", "Where the data depart")
    yield from _figures(report, "identity-process", "band", "residuals")
    if (tail := report.threshold) is not None:
        yield _element("h2", "Where does the tail begin?")
        yield _element("p", tail.sentence())
        yield from _figures(report, "threshold")
        method = "The method is that of Clauset, Shalizi and Newman (2009)."
        yield _element("p", " ".join([*tail.notes[-2:], method]), "quiet")
    if (closeness := report.closeness) is not None:
        yield _element("h2", "Is it close enough?")
        yield _element("p", f"{closeness.sentence()} {closeness.meaning()}")
        yield from _warnings(each for each in closeness.warnings if each not in result.warnings)
        yield from _figures(report, "gap")
    if report.standings is not None:
        yield from _comparison(report, report.standings)
    if report.averaged is not None:
        yield from _average(report, report.averaged)


def _titles(standings: Standings) -> Titles:
    return Titles(each.fit.model for each in standings.candidates)


def _comparison(report: Findings, standings: Standings) -> Iterable[str]:
    yield _element("h2", "What fits better?")
    titled = _titles(standings)
    yield _element("p", titled(" ".join([standings.sentence(), *standings.asides()])))
    table = standings.table()
    table["Model"] = table["Model"].map(titled)
    yield from _warnings(each for each in standings.warnings if each not in report.result.warnings)
    yield _table(
        table.rename(columns={"Parameters": "Fitted", "Log-likelihood": "Log-lik."}),
        "Models compared",
        "numbers",
    )
    yield _element("p", " ".join(standings.method_notes), "quiet")
    yield from _figures(
        report, "compared-survival", "compared-density", "compared-tail", "compared-distance"
    )
    if standings.left_out:
        yield _element("h3", "Left out")
        yield _list(omissions(standings.left_out))


def _average(report: Findings, averaged: AveragedFit) -> Iterable[str]:
    answers, several = report.averaged_percentiles(), len(averaged.members) > 1
    table = summary_table(answers)
    table = table.rename(columns={"Interval": f"{formatting.percent(averaged.level, 9)} interval"})
    if several:
        yield _element("h2", "Percentiles, averaged over the shortlist")
    else:
        yield _element("h2", f"Percentiles of {next(iter(averaged.members))}")
        table = table.drop(columns="The models' own estimates")
    yield _table(table, "Percentiles")
    yield from (_element("p", proviso) for proviso in summary_provisos(answers))
    yield _element("p", " ".join(averaged.method_notes), "quiet")


def _basis(report: Findings) -> Iterable[str]:
    yield _element("h2", "What was assumed")
    yield _list([*tables.assumptions(report.result), *report.gaps])
    yield _element("h2", "Methods")
    yield _element("p", methods_paragraph(report))
    yield _element("h2", "To reproduce")
    software = ", ".join(f"{name} {version}" for name, version in versions().items())
    level = formatting.number(report.alpha, 6)
    yield _element("p", f"Seed {report.result.seed}; α = {level}. Versions: {software}.")
    yield _element("pre", snippet(report))
    yield _element("h2", "References")
    yield _list(citations(report))


def _figures(report: Findings, *names: str) -> Iterable[str]:
    titles = figure_titles(report)
    for name in filter(titles.__contains__, names):
        try:
            figure = draw(report, name)
        except GofError as refusal:
            yield _element("p", f"{titles[name]}: not drawn. {refusal.message}", "quiet")
            continue
        # With no "<" in it, the data cannot end its script element.
        data = figure.to_json().replace("<", "\\u003c")
        yield (
            f'<figure id="{name}"><div class="plot" style="height: {figure.layout.height}px"></div>'
            f'<script type="application/json">{data}</script>'
            f"<figcaption>{_element('b', f'{titles[name]}.')} {escape(theme.caption(figure))}"
            "</figcaption></figure>"
        )


def _element(tag: str, text: object, kind: str = "") -> str:
    opening = f'{tag} class="{kind}"' if kind else tag
    return f"<{opening}>{escape(str(text), quote=False)}</{tag}>"


def _warnings(sentences: Iterable[str]) -> Iterable[str]:
    return (_element("p", sentence, "warning") for sentence in sentences)


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(_element('li', item) for item in items)}</ul>"


def _table(frame: pd.DataFrame, label: str, kind: str = "") -> str:
    def row(tag: str, cells: Iterable[object]) -> str:
        return f"<tr>{''.join(_element(tag, cell) for cell in cells)}</tr>"

    body = "".join(row("td", cells) for cells in frame.itertuples(index=False))
    return (
        f'<div class="table {kind}" role="region" tabindex="0" aria-label="{label}"><table>'
        f"<thead>{row('th', frame.columns)}</thead><tbody>{body}</tbody></table></div>"
    )
