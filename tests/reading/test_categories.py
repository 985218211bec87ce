"""Files of labels, and columns of trials or of exposure."""

import calendar

import numpy as np
import pandas as pd
import pytest

import gofcore as gof

RNG = np.random.default_rng(0)
SIZES = RNG.integers(10, 200, 40)
COUNTS = RNG.binomial(SIZES, 0.2)


def seen(sample):
    return dict(gof.fit(sample).counts[["label", "seen"]].to_numpy())


@pytest.mark.parametrize(
    "text",
    [
        "colour,count\nred,4\nblue,2\ngreen,1\n",
        "Colour;Frequency;Percent\nred;4;57.1\nblue;2;28.6\ngreen;1;14.3\nTotal;7;100\n",
        "red,4\nblue,2\ngreen,1\n",
        "colour,red,blue,green\ncount,4,2,1\n",
        "colour\nred\nblue\nRed\nred\ngreen\nNA\nblue\nred\n",
        "red\nblue\nred\nred\ngreen\nblue\nred\n",
        "id,colour\n1,red\n2,blue\n3,red\n4,red\n5,green\n6,blue\n7,red\n",
    ],
)
def test_labels_are_the_default_where_nothing_was_measured(text):
    assert seen(gof.read_sample(text.encode())) == {"red": 4, "blue": 2, "green": 1}


def test_a_column_of_expected_counts_is_the_default_model():
    sample = gof.read_sample(b"type,observed,expected\ntall,70,75\nshort,30,25\nother,0,5\n")
    assert str(gof.fit(sample).model) == "shares(tall=75, short=25, other=5)"


def test_words_beside_a_measurement_wait_to_be_named():
    iris = gof.read_table(gof.demo_file("iris"))
    assert not gof.read_sample(iris).labels
    assert list(seen(gof.read_sample(iris, "species")).values()) == [50] * 3
    assert len(gof.read_sample(iris, "species", where="species != setosa").labels) == 2


def test_counts_by_site_stay_data_and_a_short_list_is_a_question():
    sites = pd.DataFrame({"site": [f"S{i}" for i in range(20)], "count": COUNTS[:20]})
    assert len(gof.read_sample(sites)) == 20
    days = pd.DataFrame({"day": list(calendar.day_abbr), "births": COUNTS[:7]})
    with pytest.raises(gof.Question) as question:
        gof.read_sample(days)
    shares, numbers = (gof.read_sample(days, **each.options) for each in question.value.choices)
    assert shares.labels == tuple(days["day"]) and len(numbers) == 7


@pytest.mark.parametrize(
    ("sizes", "counts", "kind"),
    [("n", "success", "trials"), ("inspected", "bad", "trials"), ("exposure", "y", "exposure")],
)
def test_evident_sizes_are_used_unless_turned_off(sizes, counts, kind):
    frame = pd.DataFrame({sizes: SIZES, counts: COUNTS})
    assert gof.fit(gof.read_sample(frame)).to_dict()[kind] == sizes
    assert gof.fit(gof.read_sample(frame, counts, **{kind: False})).sizes is None


@pytest.mark.parametrize(("sizes", "kind"), [("total", "trials"), ("population", "exposure")])
def test_likely_sizes_are_a_question_that_each_choice_settles(sizes, kind):
    frame = pd.DataFrame({sizes: SIZES, "cases": COUNTS})
    with pytest.raises(gof.Question) as question:
        gof.read_sample(frame)
    found = (gof.read_sample(frame, **each.options) for each in question.value.choices)
    assert [each.covariates.size for each in found] == [(kind, sizes), None]


@pytest.mark.parametrize(
    "columns",
    [
        {"exposure": RNG.permutation(SIZES), "cases": COUNTS},
        {"exposure": np.full(40, 2.0), "cases": COUNTS},
        {"exposure": SIZES, "dose": COUNTS + RNG.random(40)},
        {"height": SIZES, "weight": COUNTS},
    ],
)
def test_a_column_that_changes_nothing_is_not_mentioned(columns):
    sample = gof.read_sample(pd.DataFrame(columns), list(columns)[1])
    assert sample.covariates.size is None and not sample.notes


def test_rows_without_a_size_are_listed_and_impossible_ones_refused():
    text = b"k,m\n1,9\n0,0\n3,8\n2,\n5,20\n4,11\n2,6\n"
    assert gof.read_sample(text, "k", trials="m").left_out["row"].tolist() == [3, 5]
    with pytest.raises(gof.GofError, match="row 9 has 7, with 6 in 'm'"):
        gof.read_sample(text + b"7,6\n", "k", trials="m")
