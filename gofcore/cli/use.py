"""Give parameters, percentiles and chances, with intervals.

The intervals have confidence 1 - alpha. The model's assume that the model is
right, which `gofcore test` checks; a model-free interval stands beside them.
"""

from argparse import ArgumentParser, Namespace

from gofcore.cli import options, terminal

EXAMPLES = """\
examples:
  gofcore use port_pirie.csv --model gumbel --percentile 99
  gofcore use faithful.csv -c waiting -m "normal_mixture(k=2)" --above 90 --json"""


def add_arguments(parser: ArgumentParser) -> None:
    options.add_data(parser)
    options.add_model(parser)
    for flag, value, meaning in (
        ("--percentile", "Q", "the value that Q percent lie at or below"),
        ("--above", "X", "the chance of more than X"),
    ):
        about = f"{meaning}; may be repeated"
        parser.add_argument(
            flag, metavar=value, type=float, action="append", default=[], help=about
        )
    options.add_json(parser)
    options.add_settings(parser, "999")


def run(asked: Namespace) -> None:
    from gofcore import checks
    from gofcore.analysis.use_fit.intervals import LEVEL_RANGE, use_fit
    from gofcore.results import JSON_FORMAT

    checks.number("alpha", asked.alpha, *(round(1 - end, 12) for end in reversed(LEVEL_RANGE)))
    sample = options.sample(asked)
    with options.simulation(asked, "Resampling") as settings:
        result = use_fit(sample, asked.model, level=round(1 - asked.alpha, 12), **settings)
    answers = [*map(result.percentile, asked.percentile), *map(result.exceedance, asked.above)]
    if asked.json:
        heading = {"format": JSON_FORMAT, "column": sample.name}
        found = {**result.to_dict(), "answers": [answer.to_dict() for answer in answers]}
        terminal.show_json(heading | found | {"notes": [*sample.notes, *result.notes]})
    else:
        notes = "\n".join(f"Note: {note}" for note in sample.notes)
        terminal.show(*answers, result, notes or None)
