"""What every result's sentences have in common, over the demos and some awkward samples."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gofcore as gof
from gofcore import formatting
from gofcore.advice import remedies_of
from gofcore.analysis.almost.relevance import weigh
from gofcore.analysis.diagnostics.identity import IdentityProcess
from validation.closeness import values_needed

RNG = np.random.default_rng(0)
AWKWARD = {
    "ones": np.append(np.ones(40), RNG.integers(2, 9, 60)),
    "tiny": RNG.gamma(3, 1e-8, 60),
    "huge": RNG.lognormal(25, 1, 60),
    "narrow": RNG.normal(25.4, 0.002, 60),
    "few": RNG.normal(0, 1, 6),
    "long": RNG.standard_cauchy(80),
}
DEMOS = ("faithful", "rivers", "michelson", "port_pirie", "discoveries", "generator_fans")
FAULTS = {
    "a plural after 1": r"(?<![\d.,e+-])(?<!and )1 (minutes|values|models|clusters|events)\b",
    "too many digits": r"\.\d{11,}",
    "two units": r"\de-\d+ (\(|to )[^.]*\d%(?! interval)|\d% to \S+e-\d|e-\d+%",
    "no number": r"\b(nan|inf|None)\b|-∞ +(to )?∞",
    "a loose space": r"\w [.,;](?!\d)|\(\)",
}


def sample(name):
    if name in DEMOS:
        return gof.read_sample(gof.demo_file(name))
    return replace(gof.make_sample(AWKWARD[name]), unit="minutes")


def sentences(x):
    result = gof.goodness_of_fit(x, replicates=99)
    yield from (result.sentence(), result.summary(), IdentityProcess(result, 0.05).sentence())
    almost = gof.almost_fit(x, replicates=100)
    yield from (almost.sentence(), almost.meaning(), almost.within(almost.distance).sentence)
    yield from (weigh(almost, rejected=False), almost.within(1).sentence)
    band = gof.confidence_band(x)
    yield from (band.sentence(), band.check("normal").sentence())
    yield gof.compare(x, ["normal", "gumbel", "logistic"], replicates=99).recommendation
    used = gof.use_fit(x, "normal", replicates=99)
    yield used.sentence()
    for q in (1, 50, 99.6840122566691, 99.9999):
        answer = used.percentile(q)
        yield from (answer.sentence(), answer.table().to_string())
        yield used.exceedance(answer.estimate).sentence()
    with suppress(gof.GofError):
        yield gof.threshold_fit(x, replicates=19).sentence()


@pytest.mark.slow
@pytest.mark.parametrize("name", [*DEMOS, *AWKWARD])
def test_sentences_have_one_precision_one_unit_and_right_plurals(name):
    said = list(sentences(sample(name)))
    assert not [(k, text) for text in said for k, bad in FAULTS.items() if re.search(bad, text)]


def test_numbers_in_one_sentence_are_written_alike():
    assert formatting.chances([7.6e-7, 3.5e-8, 1.64e-5]) == ["7.6e-07", "3.5e-08", "1.6e-05"]
    assert formatting.alike([4.7, 4.52, 5], formatting.number) == ["4.70", "4.52", "5.00"]
    ranks = map(formatting.ordinal, (1, 12, 22, 99.6840122566691, 99.99999))
    assert list(ranks) == ["1st", "12th", "22nd", "99.68th", "99.99999th"]
    units = ("minutes", "inches", "ms", "Celsius")
    assert [formatting.amount("1", unit)[2:] for unit in units] == [
        "minute",
        "inch",
        "ms",
        "Celsius",
    ]


def test_a_headline_has_g_star_only_where_closeness_or_its_lack_is_shown(waiting):
    open_question = gof.almost_fit(np.random.default_rng(1).normal(size=200), replicates=100)
    for text in (open_question.sentence(), weigh(open_question, rejected=False)):
        assert "ε* = " in text and "your margin" in text and "G*" not in text
    assert "not close (G* = " in gof.almost_fit(waiting, replicates=100).sentence()


def test_no_sample_size_is_promised_for_a_margin_below_the_misfit(waiting):
    decision = gof.almost_fit(waiting, replicates=100).within(1)
    assert decision.values_needed is None
    assert "unlikely to help" in decision.sentence


@pytest.mark.slow
def test_the_values_needed_usually_show_the_margin():
    # With 30 runs the standard error is under 0.08.
    assert values_needed.shown_share(values_needed.CASES["normal"], 100, 30) > 0.65


@pytest.mark.parametrize("bootstrap", [1, 2, 3])
@pytest.mark.parametrize(
    ("name", "model"),
    [("long", "cauchy"), ("long", "normal"), ("rivers", "gev"), ("tiny", "gamma")],
)
def test_one_remedy_of_almost_fit_ends_the_doubt(name, model, bootstrap):
    def remedies(**options):
        try:
            result = gof.almost_fit(sample(name), model, replicates=100, **options)
        except gof.GofError as refusal:
            assert refusal.remedies
            return refusal.remedies
        said = [result.sentence(), *(each for each in result.warnings if "ε*" in each)]
        return [remedy for each in said for remedy in remedies_of(each)]

    def own(found):
        return [each.keywords for each in found if each.options.get("page") == "almost-fit"]

    for keywords in own(remedies(bootstrap=bootstrap)):
        assert not own(remedies(**{"bootstrap": bootstrap, **keywords}))


@pytest.mark.parametrize(("name", "count"), [("coal_disasters", 0), ("dax_returns", 1)])
def test_every_remedy_of_a_threshold_leads_to_an_answer(name, count, data_folder):
    file = data_folder / f"{name}.csv"
    result = gof.threshold_fit(gof.read_sample(file), replicates=19)
    offered = [r for each in (result.sentence(), *result.warnings) for r in remedies_of(each)]
    assert len(offered) == count
    for remedy in offered:
        again = gof.threshold_fit(gof.read_sample(file, **remedy.keywords), replicates=19)
        assert not again.warnings


def test_printing_keeps_every_pvalue(waiting):
    result = gof.goodness_of_fit(waiting, replicates=19)
    with pd.option_context("display.max_columns", 4):
        assert "pvalue" in repr(result.to_frame())
    samples = {f"s{i}": RNG.normal(size=12) for i in range(32)}
    assert "..." not in repr(gof.fit_many(samples, replicates=19))
