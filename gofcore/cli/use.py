"""Give percentiles, chances, Ppk, means and return levels, with intervals.

The intervals have confidence 1 - alpha. The model's assume that the model is
right, and an answer says so if the tests clearly reject it; a model-free
interval stands beside them.
With several models, as in --model gamma,lognormal, the answers are averaged.
"""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

from gofcore.cli import options, outputs, terminal

if TYPE_CHECKING:
    from gofcore.analysis.use_fit.answers import Answering
    from gofcore.analysis.use_fit.queries import Query
    from gofcore.recording.sample import Sample

EXAMPLES = """\
examples:
  gofcore use port_pirie.csv --model gumbel,gev --return-level 100
  gofcore use shafts.csv --capability 24.95 25.05 --tolerance 99
  gofcore use generator_fans.csv -m weibull --percentile 10 --mean --side lower
  gofcore use danish_fire.csv --threshold 10 --percentile 99 --shortfall 99
  gofcore use faithful.csv -c waiting -m "normal_mixture(k=2)" --above 90 --json
  gofcore use iris.csv -c petal_length --given species --at species=setosa --above 2"""

_NUMBERS = (
    ("--percentile", "Q", "the value that Q percent lie at or below, such as B10 or value at risk"),
    ("--above", "X", "the chance of more than X"),
    ("--below", "X", "the chance of less than X"),
    ("--tolerance", "P", "limits that hold P percent of the population"),
    ("--shortfall", "Q", "the mean of the values beyond the Qth percentile"),
    ("--return-level", "YEARS", "the level that is exceeded once in so many years"),
)
_LIMITS = (
    ("--outside", "the chance of a value outside these limits"),
    ("--capability", "Ppk and parts per million, for these specification limits"),
)


def add_arguments(parser: ArgumentParser) -> None:
    options.add_data(parser)
    options.add_model(parser, None)
    add_questions(parser)
    outputs.add_figure(parser)
    parser.add_argument(
        "--view",
        choices=("tail", "histogram", "probability", "return_level"),
        help="which picture --figure saves (default: the one that suits the first answer)",
    )
    options.add_json(parser)
    options.add_settings(parser, "1,999 to 19,999")


def add_questions(parser: ArgumentParser, *, tails: bool = True) -> None:
    """Add what a fit can be asked, and which rows and units that is about."""
    group = parser.add_argument_group("questions, which may be repeated")
    for flag, value, about in _NUMBERS:
        group.add_argument(flag, metavar=value, type=float, action="append", default=[], help=about)
    for flag, about in _LIMITS:
        group.add_argument(
            flag,
            metavar=("LOW", "HIGH"),
            nargs=2,
            type=_limit,
            action="append",
            default=[],
            help=f"{about}; either may be none",
        )
    group.add_argument("--mean", action="store_true", help="the mean")
    group.add_argument(
        "--per-year",
        metavar="N",
        type=float,
        default=1,
        help="with --return-level: the number of rows in a year (default: 1, for annual maxima)",
    )
    group.add_argument(
        "--side",
        choices=("both", "lower", "upper"),
        default="both",
        help="an interval, or one bound (default: both)",
    )
    if tails:
        group.add_argument(
            "--threshold",
            metavar="X",
            type=_threshold,
            help="answer from a tail fitted over X, or over a threshold that the data choose for "
            "auto; the tail is generalized_pareto unless the model is pareto or zeta",
        )
    group.add_argument(
        "--at",
        metavar="C=VALUE",
        type=_assignment,
        action="append",
        help="with --given: the rows that the answers are for; repeat it for each column "
        "(default: a typical row)",
    )
    group.add_argument(
        "--units",
        choices=("file", "log"),
        help="with --log: whether --above, --below and --percentile are in the file's units or "
        "in logarithms (default: file)",
    )


def row(asked: Namespace) -> dict[str, str] | None:
    """Return the values of the given columns that the questions are about."""
    return dict(asked.at) if asked.at else None


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"give a column and its value, such as site=north; got {text!r}")
    return name.strip(), value.strip()


def _limit(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else float(text)
    except ValueError:
        raise ArgumentTypeError(f"give a number, or none; got {text!r}") from None


def _threshold(text: str) -> str | float:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise ArgumentTypeError(f"give a number, or auto; got {text!r}") from None


def questions(asked: Namespace) -> list[Query]:
    """Return what was asked. That checks it, before any long work."""
    from gofcore.analysis.use_fit import queries

    side = asked.side
    units: queries.Units = asked.units or "file"
    found: list[Query] = [queries.Percentile(q, side=side, units=units) for q in asked.percentile]
    found += [queries.Exceedance(x, side=side, units=units) for x in asked.above]
    found += [queries.Below(x, side=side, units=units) for x in asked.below]
    found += [queries.Capability(*ends, side=side) for ends in asked.capability]
    found += [queries.Outside(*ends, side=side) for ends in asked.outside]
    found += [queries.Tolerance(share, side=side) for share in asked.tolerance]
    found += [queries.Mean(side=side)] * asked.mean
    found += [queries.Shortfall(q, side=side) for q in asked.shortfall]
    return found + [queries.ReturnLevel(t, asked.per_year, side=side) for t in asked.return_level]


def confidence(asked: Namespace) -> float:
    """Return the intervals' level."""
    from gofcore import checks
    from gofcore.analysis.use_fit.use_fit import LEVEL_RANGE

    checks.number("alpha", asked.alpha, *(round(1 - end, 12) for end in reversed(LEVEL_RANGE)))
    return float(round(1 - asked.alpha, 12))


def fitted(asked: Namespace, sample: Sample) -> Answering:
    """Return the model, the models or the tail that was asked for, with its intervals."""
    from gofcore.analysis.threshold.threshold_fit import threshold_fit
    from gofcore.analysis.use_fit.use_fit import use_fit
    from gofcore.methods.threshold import TAILS

    level, models = confidence(asked), options.split_list(asked.model or "")
    if asked.threshold is None:
        with options.simulation(asked, "Resampling") as settings:
            model = models if len(models) > 1 else asked.model
            return use_fit(sample, model, level=level, at=row(asked), **settings)
    start = None if asked.threshold == "auto" else asked.threshold
    with options.simulation(asked, "Fitting the tail") as settings:
        model = asked.model if asked.model in TAILS else "generalized_pareto"
        tail = threshold_fit(sample, model, threshold=start, alpha=asked.alpha, **settings)
    with options.simulation(asked, "Resampling") as settings:
        del settings["resolution"]
        return use_fit(tail, level=level, at=row(asked), **settings)


def run(asked: Namespace) -> None:
    from gofcore.analysis.use_fit.answers import with_answers
    from gofcore.results import JSON_FORMAT

    wanted, sample = questions(asked), options.sample(asked)
    result = fitted(asked, sample)
    answers = list(map(result.answer, wanted))
    outputs.save_figure(asked, answers[0] if answers else result)
    if asked.json:
        heading = {"format": JSON_FORMAT, "column": sample.name}
        terminal.show_json(heading | with_answers(result, answers))
    else:
        terminal.show(result.printed_with(answers))
