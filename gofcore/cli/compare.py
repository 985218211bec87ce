"""Rank all families that suit a column, and recommend one.

The recommendation is the simplest adequate model. All rows share one likelihood.
"""

from argparse import ArgumentParser, Namespace

from gofcore.cli import options, terminal

EXAMPLES = """\
examples:
  gofcore compare faithful.csv --column waiting
  gofcore compare rivers.csv --models gamma,lognormal,gev --json"""


def add_arguments(parser: ArgumentParser) -> None:
    options.add_data(parser)
    parser.add_argument(
        "--models",
        metavar="M,M",
        type=options.split_list,
        action="extend",
        help='such as "gamma,gev" or "all,scipy.skewnorm" (default: all built-in families)',
    )
    options.add_json(parser)
    options.add_settings(parser, "999 for each model")


def run(asked: Namespace) -> None:
    from gofcore.analysis.compare.comparing import compare

    sample = options.sample(asked)
    with options.simulation(asked, "Comparing") as settings:
        standings = compare(sample, asked.models, alpha=asked.alpha, **settings).standings
    if asked.json:
        terminal.show_json(standings.to_dict())
    else:
        terminal.show(standings)
