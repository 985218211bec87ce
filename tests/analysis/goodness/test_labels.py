"""Labels and first digits against their shares."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofcore as gof
from gofcore.distributions.parsing import as_model

PEAS = {"round yellow": 315, "round green": 108, "wrinkled yellow": 101, "wrinkled green": 32}
MENDEL = dict(zip(PEAS, [9, 3, 3, 1], strict=True))
DIE = [8, 9, 19, 5, 8, 11]
COLOURS = ["red"] * 45 + ["blue"] * 4 + ["green"] * 26


def test_mendels_peas_give_the_textbooks_statistic():
    result = gof.goodness_of_fit(PEAS, MENDEL)
    wanted = stats.chisquare(list(PEAS.values()), np.array([9, 3, 3, 1]) * 556 / 16)
    assert result["chi2"].statistic == pytest.approx(wanted.statistic)
    assert result["chi2"].asymptotic_pvalue == pytest.approx(wanted.pvalue)
    assert result.pvalue == pytest.approx(wanted.pvalue, abs=4 * result.pvalue_error)


def test_small_counts_get_the_exact_multinomial_pvalue():
    shares, seen = np.array([0.7, 0.2, 0.1]), [3, 2, 3]
    tables = np.array([t for t in product(range(9), repeat=3) if sum(t) == 8])
    chi2 = stats.chisquare(np.vstack([seen, tables]), 8 * shares, axis=1).statistic
    exact = stats.multinomial(8, shares).pmf(tables)[chi2[1:] > chi2[0] - 1e-9].sum()
    result = gof.goodness_of_fit(*(dict(zip("abc", each, strict=True)) for each in (seen, shares)))
    assert result.pvalue == pytest.approx(exact, abs=4 * result.pvalue_error)


def test_no_order_changes_the_verdict():
    rng = np.random.default_rng(0)
    dice = (np.repeat(np.arange(1, 7), rng.permutation(DIE)) for _ in range(4))
    assert len({gof.goodness_of_fit(each, "equal_shares").pvalue for each in dice}) == 1
    orders = ({name: MENDEL[name] for name in rng.permutation(list(MENDEL))} for _ in range(4))
    assert len({gof.goodness_of_fit(PEAS, each).pvalue for each in orders}) == 1


def test_the_sentence_names_only_the_labels_that_stand_out():
    said = gof.goodness_of_fit(COLOURS).sentence()
    assert "'red' (45 seen, 25 expected) is too common" in said
    assert "'blue' (4 seen, 25 expected) is too rare" in said and "'green'" not in said
    assert (
        "cannot produce 'blue'"
        in gof.goodness_of_fit(COLOURS, {"red": 2, "green": 1, "blue": 0}).sentence()
    )


@pytest.mark.parametrize(
    "x",
    [
        np.array(COLOURS),
        pd.Series(COLOURS, dtype="category"),
        pd.Series(COLOURS).value_counts(),
        gof.make_sample(["red", "blue", "green"], counts=[45, 4, 26]),
        [each.upper() for each in COLOURS],
    ],
)
def test_labels_come_in_any_container(x):
    counts = gof.fit(x, {"red": 3, "green": 2, "blue": 1}).counts
    assert counts["seen"].tolist() == [45, 26, 4]


@pytest.mark.parametrize(
    "x",
    [
        np.repeat([1, 2, 3, 5, 6], 4),
        gof.make_sample(range(1, 7), counts=[4, 4, 4, 4, 4, 0]),
        pd.Categorical(list("abcde") * 4, categories=list("abcdef")),
    ],
)
def test_a_label_that_never_came_up_counts(x):
    assert sorted(gof.fit(x, "equal_shares").counts["seen"]) == [0, 4, 4, 4, 4, 4]


def test_any_label_survives_the_models_string():
    shares = {'a "b", c=d)': 1, "é\n": 0.5, 7: 2, "-": 1e-7}
    model = as_model(shares)
    assert as_model(str(model)) == model
    assert as_model("shares(dark red=3/4, 'b'=25%)") == as_model({"dark red": 0.75, "b": 0.25})


@pytest.mark.parametrize(
    ("x", "model", "cause"),
    [
        (COLOURS, {"red": 1, "green": 1, "bleu": 1}, "'blue', for which no share.*Is it 'bleu'"),
        ([*COLOURS, None], "equal_shares", "Row 76 has no label"),
        (COLOURS, {"red": 0.5, "green": 0.3}, "add up to 0.8"),
        (COLOURS, {"red": 1, "green": -1}, "share of 'green' must be"),
        (COLOURS, "shares(red)", "Cannot read the shares"),
        (COLOURS, "normal", "labels, which have no normal"),
        (["red"] * 9, "equal_shares", "the others are unknown"),
        (DIE, "equal_shares", "look like counts"),
        ({"red": 2.5, "blue": 9}, "equal_shares", "count of 'red' must be a whole"),
    ],
)
def test_refusals_name_the_cause(x, model, cause):
    with pytest.raises(gof.GofError, match=cause):
        gof.goodness_of_fit(x, model)


@pytest.mark.parametrize(
    "method", [gof.use_fit, gof.almost_fit, gof.compare, gof.identity_process, gof.quantile_test]
)
def test_methods_for_numbers_refuse_labels_and_digits(method):
    for x, model in ((COLOURS, "equal_shares"), (1.3 ** np.arange(60), "benford")):
        with pytest.raises(gof.GofError, match=r"labels|benford is for counts"):
            method(x, model)


def test_first_digits_are_those_that_are_written():
    written = [
        f"{d}{rest}e{e}" for d in range(1, 10) for rest in ("", ".999") for e in range(-9, 9)
    ]
    fitted = gof.fit([0, *map(float, written), -0.3], "benford")
    assert fitted.counts["seen"].tolist() == [36, 36, 37, *[36] * 6]
    assert "Left out 1 zero" in fitted.notes[0]


def test_powers_of_two_follow_benford_and_heights_are_not_expected_to():
    assert not gof.goodness_of_fit(2.0 ** np.arange(300), "benford").rejected
    heights = np.random.default_rng(0).normal(170, 9, 99)
    assert "several powers of ten" in gof.goodness_of_fit(heights, "benford").sentence()


def test_runs_of_one_label_are_named_and_sorted_rows_are_not():
    spells = np.random.default_rng(0).choice(["wet", "dry"], 40)
    assert "comes in runs" in gof.goodness_of_fit(spells.repeat(5)).sentence()
    assert not gof.fit(spells).provisos and not gof.fit(sorted(spells)).provisos


def test_the_report_has_the_counts_and_a_snippet_that_repeats_it():
    report, names = gof.report(PEAS, MENDEL, replicates=199), {"sample": PEAS}
    exec(report.snippet(), names)
    assert names["result"].pvalue == report.result.pvalue
    page = report.to_html()
    assert "Part of χ²" in page and "needs numbers" not in page
    assert set(report.result.fit.rvs(500, seed=0)) == set(PEAS)
