"""Test one model in many columns, or in the groups of one.

The p-values are adjusted by Holm's method for the number of tests.
"""

from argparse import ArgumentParser, Namespace

from gofcore.cli import options, outputs, terminal

EXAMPLES = """\
examples:
  gofcore many randu.csv --model "uniform(low=0, high=1)"
  gofcore many michelson.csv --column speed_km_s --by experiment --json"""


def add_arguments(parser: ArgumentParser) -> None:
    options.add_data(parser, several=True)
    parser.add_argument("--by", metavar="C", help="split one column by the values of this one")
    options.add_model(parser)
    outputs.add_figure(parser)
    options.add_json(parser)
    options.add_settings(parser, "9,999 for each")


def run(asked: Namespace) -> None:
    from gofcore.analysis.many.fit_many import fit_many

    reading = {name: value for name, value in options.reading(asked).items() if name != "column"}
    choices = {"columns": asked.column, "by": asked.by, "alpha": asked.alpha}
    choices["dependence"] = asked.dependence
    with options.simulation(asked, "Testing") as settings:
        result = fit_many(asked.content, asked.model, **choices, **settings, **reading)
    outputs.save_figure(asked, result)
    if asked.json:
        terminal.show_json(result.to_dict())
    else:
        terminal.show(result)
