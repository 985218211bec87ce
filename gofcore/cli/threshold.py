"""Choose the threshold of a power law or of peaks, and test the tail.

The p-value allows for the choice, which each replicate repeats.
gofcore use --threshold answers questions from the tail.
"""

from argparse import ArgumentParser, Namespace

from gofcore.cli import options, outputs, terminal

EXAMPLES = """\
examples:
  gofcore threshold danish_fire.csv
  gofcore threshold rain.csv --model generalized_pareto --json"""


def add_arguments(parser: ArgumentParser) -> None:
    options.add_data(parser)
    about = "pareto, zeta for counts, or generalized_pareto (default: pareto)"
    parser.add_argument("-m", "--model", metavar="M", dest="tail", help=about)
    about = "fit the values over X (default: the data choose)"
    parser.add_argument("--threshold", metavar="X", type=float, help=about)
    outputs.add_figure(parser)
    options.add_json(parser)
    options.add_settings(parser, "999")


def run(asked: Namespace) -> None:
    from gofcore.analysis.threshold.threshold_fit import threshold_fit
    from gofcore.methods.threshold import TAILS

    # A saved analysis brings a model, which is mostly one for the whole sample.
    stored = getattr(asked, "model", None)
    model = asked.tail or (stored if stored in TAILS else "pareto")
    sample = options.sample(asked)
    with options.simulation(asked, "Choosing") as settings:
        result = threshold_fit(
            sample, model, threshold=asked.threshold, alpha=asked.alpha, **settings
        )
    outputs.save_figure(asked, result)
    if asked.json:
        terminal.show_json(result.to_dict())
    else:
        terminal.show(result)
