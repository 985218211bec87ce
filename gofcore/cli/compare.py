"""Rank all families that suit a column, and recommend one.

The shortlist holds the models that the data cannot tell apart. The answers to
questions such as --percentile are averaged over it.
"""

from argparse import ArgumentParser, Namespace

from gofcore.advice import joined
from gofcore.cli import options, outputs, terminal, use

EXAMPLES = """\
examples:
  gofcore compare faithful.csv --column waiting
  gofcore compare port_pirie.csv --percentile 99
  gofcore compare rivers.csv --models gamma,lognormal,gev --json"""

_HINT = "To average over the shortlist, add --percentile Q or --above X."
_TAIL_HINT = "To answer from the tail, run gofcore use with --threshold auto."
_NO_AVERAGE = (
    "There is no average, since every model is ruled out. gofcore use gives an interval that "
    "needs no model."
)


def add_arguments(parser: ArgumentParser) -> None:
    options.add_data(parser)
    parser.add_argument(
        "--models",
        metavar="M,M",
        type=options.split_list,
        action="extend",
        help='such as "gamma,gev" or "all,scipy.skewnorm" (default: all built-in families)',
    )
    use.add_questions(parser, tails=False)
    options.add_details(parser, "every model")
    outputs.add_figure(parser, ("density", "qq", "tail", "survival", "distance"))
    options.add_json(parser)
    options.add_settings(parser, "999 for each model")


def run(asked: Namespace) -> None:
    from gofcore.analysis.compare.comparing import compare
    from gofcore.analysis.use_fit.answers import with_answers
    from gofcore.analysis.use_fit.use_fit import average_shortlist

    wanted = use.questions(asked)
    if questioned := bool(wanted):
        use.confidence(asked)
    sample, averaged, answers = options.sample(asked), None, []
    with options.simulation(asked, "Comparing") as settings:
        standings = compare(sample, asked.models, alpha=asked.alpha, **settings).standings
    if questioned and standings.shortlist:
        with options.simulation(asked, "Averaging") as settings:
            del settings["replicates"], settings["seed"]
            averaged = average_shortlist(sample, standings, at=use.row(asked), **settings)
        answers = list(map(averaged.answer, wanted))
    unanswered = [_NO_AVERAGE] * (questioned and averaged is None)
    outputs.save_figure(asked, standings)
    if asked.json:
        found = standings.to_dict()
        found["averaged"] = None if averaged is None else with_answers(averaged, answers)
        terminal.show_json(found | {"warnings": [*found["warnings"], *unanswered]})
    else:
        hints = [_HINT] * (not questioned and len(standings.shortlist) > 1)
        hints += [_TAIL_HINT] * bool(standings.about_tail())
        hints += ["Add --details for every model and note."] * (not asked.details)
        said = [standings.details() if asked.details else standings]
        if averaged is not None:
            said += [averaged.printed_with(answers, fit=False), joined(*averaged.method_notes)]
        terminal.show(*said, *unanswered, " ".join(hints) or None)
