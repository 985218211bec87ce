"""Give parameters, percentiles and chances, with intervals.

The intervals have confidence 1 - alpha. The model's assume that the model is
right, and an answer says so if the tests clearly reject it; a model-free
interval stands beside them.
With several models, as in --model gamma,lognormal, the answers are averaged.
"""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from gofcore.cli import options, outputs, terminal

EXAMPLES = """\
examples:
  gofcore use port_pirie.csv --model gumbel --percentile 99
  gofcore use port_pirie.csv --model gumbel,gev,lognormal --percentile 99
  gofcore use faithful.csv -c waiting -m "normal_mixture(k=2)" --above 90 --json
  gofcore use claims.csv --log --above 20000
  gofcore use iris.csv -c petal_length --given species --at species=setosa --above 2"""


def add_arguments(parser: ArgumentParser) -> None:
    options.add_data(parser)
    options.add_model(parser)
    options.add_questions(parser)
    add_subject(parser)
    outputs.add_figure(parser)
    options.add_json(parser)
    options.add_settings(parser, "999")


def add_subject(parser: ArgumentParser) -> None:
    """Add what the questions are about: which rows, and in which units."""
    parser.add_argument(
        "--at",
        metavar="C=VALUE",
        type=_assignment,
        action="append",
        help="with --given: the rows that the answers are for; repeat it for each column "
        "(default: a typical row)",
    )
    parser.add_argument(
        "--units",
        choices=("file", "log"),
        help="with --log: whether --above and the percentiles are in the file's units or are "
        "logarithms (default: file)",
    )


def row(asked: Namespace) -> dict[str, str] | None:
    """Return the values of the given columns that the questions are about."""
    return dict(asked.at) if asked.at else None


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"give a column and its value, such as site=north; got {text!r}")
    return name.strip(), value.strip()


def confidence(asked: Namespace) -> float:
    """Return the intervals' level, after checking it and the questions before any long work."""
    from gofcore import checks
    from gofcore.analysis.use_fit.answers import checked_percent
    from gofcore.analysis.use_fit.use_fit import LEVEL_RANGE

    checks.number("alpha", asked.alpha, *(round(1 - end, 12) for end in reversed(LEVEL_RANGE)))
    for q in asked.percentile:
        checked_percent(q)
    return float(round(1 - asked.alpha, 12))


def run(asked: Namespace) -> None:
    from gofcore.analysis.use_fit.answers import ask, with_answers
    from gofcore.analysis.use_fit.use_fit import use_fit
    from gofcore.results import JSON_FORMAT

    level, models = confidence(asked), options.split_list(asked.model)
    model = models if len(models) > 1 else asked.model
    sample = options.sample(asked)
    with options.simulation(asked, "Resampling") as settings:
        result = use_fit(sample, model, level=level, at=row(asked), **settings)
    answers = ask(result, asked.percentile, asked.above, asked.units)
    outputs.save_figure(asked, answers[0] if answers else result)
    if asked.json:
        heading = {"format": JSON_FORMAT, "column": sample.name}
        terminal.show_json(heading | with_answers(result, answers))
    else:
        terminal.show(result.printed_with(answers))
