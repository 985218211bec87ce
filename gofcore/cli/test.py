"""Test whether a column could come from a model.

The p-values stay valid when parameters are fitted and values are rounded.
"""

from argparse import ArgumentParser, Namespace

from gofcore.cli import checking, flags, options, outputs, terminal
from gofcore.errors import GofError

EXAMPLES = """\
examples:
  gofcore test faithful.csv --column waiting
  gofcore test rivers.csv --model lognormal --json
  gofcore test sizes.csv --column size --counts count --model "normal(mean=25)"
  gofcore test looms.csv --column breaks --given wool,tension --model poisson
  gofcore test peas.csv --model "shares(yellow=3, green=1)"
  gofcore test lots.csv --column defective --trials inspected
  gofcore test michelson.csv --within 30 --check --figure fit.png
  cat values.txt | gofcore test - --tests verdict,ks"""


def add_arguments(parser: ArgumentParser) -> None:
    options.add_data(parser)
    options.add_model(parser, None)
    options.add_tests(parser)
    checking.add_arguments(parser, "the model")
    parser.add_argument("--methods", action="store_true", help="also print a sentence for a paper")
    options.add_details(parser, "each test")
    outputs.add_figure(
        parser, ("qq", "histogram", "probability", "survival", "cumulative_hazard", "hazard")
    )
    parser.set_defaults(view=None)  # Labels have their counts as the first picture.
    options.add_json(parser)
    options.add_settings(parser, "9,999")


def run(asked: Namespace) -> int:
    from gofcore.analysis.almost.relevance import closeness, remark
    from gofcore.analysis.almost.result import Decision
    from gofcore.analysis.diagnostics.terms import check_result_terms
    from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
    from gofcore.calibration.running import share
    from gofcore.checks import can_reject
    from gofcore.distributions import shares
    from gofcore.sharing.exports import result_dict

    sample, alpha, margin = options.sample(asked), asked.alpha, asked.within
    with options.simulation(asked, "Testing") as settings:
        progress, executor = settings["progress"], settings["executor"]
        settings["progress"] = share(progress, 0, 0.85)
        result = goodness_of_fit(sample, asked.model, tests=asked.tests, alpha=alpha, **settings)
        try:
            almost = closeness(result, progress=share(progress, 0.85, 1), executor=executor)
            decision = None if margin is None else almost.within(margin)
        except GofError as refusal:
            almost, reason = None, f"No margin can be shown. {refusal.message}"
            decision = None if margin is None else Decision(margin, 1.0, False, reason)
        terms = check_result_terms(result, alpha=alpha, executor=executor)
    is_decided = result.pvalue is not None and can_reject(result.replicates - result.failed, alpha)
    status = checking.status(asked, result.rejected if is_decided else None, decision)
    weighed = remark(result, almost, alpha)
    outputs.save_figure(asked, result)
    if asked.json:
        bound = checking.as_json(None if almost is None else almost.epsilon_star, decision)
        terminal.show_json(result_dict(result, alpha, weighed, terms) | bound)
        return status
    full = asked.details or bool(asked.tests)
    hints = ["--within MARGIN to test your margin"] * (margin is None and almost is not None)
    if result.fit.model.family.name == shares.EQUAL.name:
        first, second, *rest = map(shares.quoted, result.fit.observed.labels)
        model = f"shares({first}=3, {second}=1{', ...' * bool(rest)})"
        hints += [f"{flags.with_value('--model', model)} for other shares"]
    hints += ["--details for each test"] * (not full)
    terminal.show(
        result.verdict(),
        weighed if decision is None else decision.sentence,
        None if terms is None else terms.sentence(),
        f"Column {sample.name!r}: {result.details() if full else result.summary()}",
        result.methods() if asked.methods else None,
        f"Add {', or '.join(hints)}." if hints else None,
    )
    return status
