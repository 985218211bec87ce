"""Write a self-contained HTML report.

It opens offline and prints well: the verdict, figures, tables, assumptions,
a methods paragraph, citations, and the code that gives the same numbers.
"""

import os
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import replace

from gofcore.advice import spelt
from gofcore.cli import options, outputs, terminal, use

EXAMPLES = """\
examples:
  gofcore report faithful.csv --column waiting -o report.html
  gofcore report rivers.csv --model gev --no-compare -o rivers.html
  gofcore report port_pirie.csv -m gev --return-level 100 -o levels.html"""


def add_arguments(parser: ArgumentParser) -> None:
    options.add_data(parser)
    options.add_model(parser, None)
    parser.add_argument(
        "-o",
        "--output",
        metavar="PATH",
        required=True,
        help="the HTML file to write; - for standard output",
    )
    parser.add_argument(
        "--compare",
        action=BooleanOptionalAction,
        help="include the comparison of families (default: for up to 20,000 values)",
    )
    use.add_questions(parser)
    options.add_tests(parser)
    options.add_settings(parser, "9,999")
    parser.usage = "%(prog)s FILE -o PATH [options]"


def run(asked: Namespace) -> None:
    if asked.output != "-":
        outputs.check_path(asked.output, asked.file)

    from gofcore.results import labelled
    from gofcore.sharing.findings import Origin
    from gofcore.sharing.reporting import report

    wanted = use.questions(asked)
    sample = options.sample(asked)
    choices = {"tests": asked.tests, "alpha": asked.alpha, "compare": asked.compare}
    if wanted:
        choices["answers"] = list(map(use.fitted(asked, sample).answer, wanted))
    with options.simulation(asked, "Analysing") as settings:
        found = report(sample, asked.model, **choices, **settings)
    # The name alone, because a report is sent to people who have other folders.
    name = "data.csv" if asked.file in (None, "-") else os.path.basename(asked.file)
    found = replace(found, origin=Origin(name, options.reading(asked)))
    if asked.output == "-":
        terminal.write(found.to_html().encode())
    else:
        found.save(asked.output)
        lines = [spelt(found.result.verdict()), *labelled(found.warnings), f"Wrote {asked.output}"]
        terminal.show("\n".join(lines))
