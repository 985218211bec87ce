"""Test whether a column could come from a model.

The p-values stay valid when parameters are fitted and values are rounded.
"""

from argparse import ArgumentParser, Namespace

from gofcore.cli import options, terminal

EXAMPLES = """\
examples:
  gofcore test faithful.csv --column waiting
  gofcore test rivers.csv --model lognormal --json
  gofcore test sizes.csv --column size --counts count --model "normal(mean=25)"
  gofcore test looms.csv --column breaks --given wool,tension --model poisson
  cat values.txt | gofcore test - --tests verdict,ks"""

_HINT = "Add --details for each test."


def add_arguments(parser: ArgumentParser) -> None:
    options.add_data(parser)
    options.add_model(parser)
    options.add_tests(parser)
    options.add_details(parser, "each test")
    options.add_json(parser)
    options.add_settings(parser, "9,999")


def run(asked: Namespace) -> None:
    from gofcore.analysis.almost.relevance import relevance
    from gofcore.analysis.diagnostics.terms import check_result_terms
    from gofcore.analysis.goodness.goodness_of_fit import goodness_of_fit
    from gofcore.calibration.running import share
    from gofcore.sharing.exports import result_dict

    sample = options.sample(asked)
    with options.simulation(asked, "Testing") as settings:
        progress = settings.pop("progress")
        result = goodness_of_fit(
            sample,
            asked.model,
            tests=asked.tests,
            alpha=asked.alpha,
            progress=share(progress, 0, 0.85),
            **settings,
        )
        remark = relevance(
            result,
            alpha=asked.alpha,
            progress=share(progress, 0.85, 1),
            executor=settings["executor"],
        )
        terms = check_result_terms(result, alpha=asked.alpha, executor=settings["executor"])
    if asked.json:
        terminal.show_json(result_dict(result, asked.alpha, remark, terms))
        return
    full = asked.details or bool(asked.tests)
    pattern = None if terms is None else terms.sentence()
    rest = f"Column {sample.name!r}: {result.details() if full else result.summary()}"
    terminal.show(result.verdict(), remark, pattern, rest, None if full else _HINT)
