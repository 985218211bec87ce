"""Frequency tables: classes however they are written, and the column that counts them."""

import numpy as np
import pytest
from scipy import stats

import gofcore as gof
from gofcore.errors import GofError

INF = np.inf
COUNTS = [12, 40, 55, 31, 9]


def table(header, classes, counts=COUNTS):
    rows = (f"{each};{count}" for each, count in zip(classes, counts, strict=True))
    return "\n".join([header, *rows]).encode()


def edges_of(sample):
    ends, counts = np.unique(np.column_stack(sample.limits), axis=0, return_counts=True)
    assert np.allclose(ends[1:, 0], ends[:-1, 1])
    return [*ends[:, 0], ends[-1, 1]], counts.tolist()


@pytest.mark.parametrize(
    ("classes", "edges"),
    [
        ("under 10|10-15|15-20|20-40|40 and over", [-INF, 10, 15, 20, 40, INF]),
        ("<10|10 – <15|15 to under 20|20 to 40|40+", [-INF, 10, 15, 20, 40, INF]),
        ("[0, 10)|[10, 15)|[15,20)|[20, 40)|[40, inf)", [0, 10, 15, 20, 40, INF]),
        ("(-Inf,1.5]|(1.5,2]|(2,2.5]|(2.5,4]|(4, Inf]", [-INF, 1.5, 2, 2.5, 4, INF]),
        ("0 < x ≤ 5|5 < x ≤ 15|15 < x ≤ 20|20 < x ≤ 30|30 < x ≤ 60", [0, 5, 15, 20, 30, 60]),
        ("below -10|-10--5|-5 - 0|0 to 5|above 5", [-INF, -10, -5, 0, 5, INF]),
        ("bis 0,5|0,5 bis 1|1 bis 1,5|1,5 bis 3|über 3", [-INF, 0.5, 1, 1.5, 3, INF]),
        ("0-5 mm|5-10 mm|10 mm - 20 mm|20-50 mm|50 mm or more", [0, 5, 10, 20, 50, INF]),
        ("under 10|10-19|20-29|30-49|over 49", [-INF, 9.5, 19.5, 29.5, 49.5, INF]),
        ("1.0-1.9|2.0-2.9|3.0-3.9|4.0-4.9|5.0-", [0.95, 1.95, 2.95, 3.95, 4.95, INF]),
        ("0-30 s|30 s - 1 min|1-2 min|2-5 min|over 5 min", [0, 30, 60, 120, 300, INF]),
        (
            "under\u00a010|10\u00a0-\u00a015|15-20|20-40|40\u00a0or more",
            [-INF, 10, 15, 20, 40, INF],
        ),
        ("1|2|3-5|6-10|11 or more", [0.5, 1.5, 2.5, 5.5, 10.5, INF]),
        ("up to 10|up to 15|up to 20|up to 40|over 40", [-INF, 10, 15, 20, 40, INF]),
        ("0-|10-|15-|20-|40-", [0, 10, 15, 20, 40, INF]),
        ("10|15|20|40|More", [-INF, 10, 15, 20, 40, INF]),
        ("10|20|30|40|und größer", [-INF, 10, 20, 30, 40, INF]),
        (
            "Less than $10,000|$10,000 to $14,999|$15,000 to $24,999|$25,000 to $49,999|"
            "$50,000 or more",
            [-INF, 9999.5, 14999.5, 24999.5, 49999.5, INF],
        ),
    ],
)
def test_classes_in_one_column(classes, edges):
    sample = gof.read_sample(table("size;households", classes.split("|")))
    assert (sample.name, sample.warnings, sample.ordered) == ("size", (), False)
    assert edges_of(sample) == (pytest.approx(edges), COUNTS)


@pytest.mark.parametrize("names", ["lower;upper", "from;to", "min_mm;max_mm", "bin_start;bin_end"])
def test_edges_in_two_columns(names):
    classes = [";10", "10;15", "15;20", "20;40", "40;and over"]
    sample = gof.read_sample(table(f"{names};trees", classes))
    assert edges_of(sample) == ([-INF, 10, 15, 20, 40, INF], COUNTS)


def test_one_edge_of_each_class():
    edges = [10, 20, 30, 40, 50]
    assert edges_of(gof.read_sample(table("upper limit;k", edges)))[0] == [-INF, *edges]
    assert edges_of(gof.read_sample(table("x;n", edges), lower="x"))[0] == [*edges, INF]
    with pytest.raises(gof.Question, match="upper='Bin'"):
        gof.read_sample(table("Bin;Frequency", edges))
    assert gof.read_sample(table("Bin;Frequency", edges), lower=False).warnings == ()


def test_gaps_close_around_a_class_that_is_absent():
    sample = gof.read_sample(table("age;n", ["0-9", "10-19", "20-29", "30-39", "60-69"]))
    assert np.unique(sample.upper).tolist() == [9.5, 19.5, 29.5, 39.5, 69.5]


def test_classes_without_counts_are_one_row_each():
    sample = gof.read_sample(b"age\n18-24\n25-34\n65+\n35-64\n25-34\n18-24\n")
    assert edges_of(sample) == ([17.5, 24.5, 34.5, 64.5, INF], [2, 2, 1, 1])


CLASSES = ["0-10", "10-15", "15-20", "20-40", "40+"]


def test_the_fit_is_that_of_the_intervals():
    data = table(
        "size;share;trees;cumulative", [f"{c};0.2" for c in CLASSES], [f"{n};{n}" for n in COUNTS]
    )
    ends = np.repeat([[0, 10], [10, 15], [15, 20], [20, 40], [40, INF]], COUNTS, axis=0)
    shape, _, scale = stats.gamma.fit(stats.CensoredData(interval=ends), floc=0)
    fitted = gof.fit(gof.read_sample(data), "gamma")
    assert list(fitted.params.values()) == pytest.approx([shape, scale], rel=1e-3)


def test_counts_are_never_silently_the_data():
    swapped = table("trees;size", COUNTS, CLASSES)
    assert len(gof.read_sample(swapped)) == sum(COUNTS)
    with pytest.raises(gof.Question, match="counts='trees'"):
        gof.read_sample(swapped, "trees")
    assert list(gof.fit_many(swapped, "gamma", replicates=19).members) == ["size"]
    goals = gof.read_sample(table("goals;matches", range(5)))
    assert (len(goals), goals.warnings) == (sum(COUNTS), ())
    named = gof.read_sample(table("goals;number of matches", range(5)))
    assert (len(named), named.warnings) == (sum(COUNTS), ())
    with pytest.raises(gof.Question, match="counts='throws'"):
        gof.read_sample(table("face;throws", range(1, 6), [20, 17, 25, 22, 18]))


def test_counts_with_an_open_top_class():
    for top in ("4+", "4 or more", "≥4", ">3"):
        sample = gof.read_sample(table("claims;policies", [0, 1, 2, 3, top]))
        means = np.linspace(1.5, 2.5, 2001)[:, None]
        logs = np.hstack([stats.poisson.logpmf(range(4), means), stats.poisson.logsf(3, means)])
        best = means[(logs @ COUNTS).argmax(), 0]
        assert gof.fit(sample, "poisson").params["mean"] == pytest.approx(best, abs=5e-4)


def test_unequal_midpoints_get_their_edges_or_ask_for_them():
    for name in ("midpoint", "size"):
        sample = gof.read_sample(table(f"{name};count", [5, 15, 30, 50, 80]))
        assert edges_of(sample) == ([0, 10, 20, 40, 60, 100], COUNTS)
        assert "edges 0, 10, 20, 40, 60 and 100" in sample.notes[-2]
    unclear = table("midpoint;count", [13, 20, 31, 33, 70])
    with pytest.raises(GofError, match="do not tell the edges"):
        gof.read_sample(unclear)
    assert gof.read_sample(unclear, lower=False).n_censored == 0
    with pytest.raises(gof.Question, match="unevenly spaced"):
        gof.read_sample(unclear.replace(b"midpoint", b"x"))
    sparse = gof.read_sample(table("x;count", [0, 1, 2, 5, 9], [50, 30, 12, 2, 1]))
    assert (sparse.n_censored, sparse.warnings) == (0, ())


def test_a_filter_truncates_at_the_edge_of_a_class():
    sample = gof.read_sample(table("size;n", CLASSES), where="size > 11")
    assert len(sample) == sum(COUNTS[1:])
    assert (sample.truncated[0][0], sample.truncated[1][0]) == (10, INF)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (table("x;n", ["0-10", "10-20", "15-30", "30-40", "40-50"]), "'10-20' and '15-30' overlap"),
        (table("lower;upper;n", ["0;10", "10;20", "15;30", "30;40", "40;50"]), "rows 3 and 4"),
        (table("x;n", ["<1", "<2", "<3", "<4", "<5"], sorted(COUNTS)), "running totals"),
        (table("x;n", ["0-5", "10-Oct", "10-20", "20-40", "40+"]), "'10-Oct' in row 3"),
        (table("x;percent", CLASSES, [10, 30, 35, 20, 5]), "shares"),
        (table("x;p", CLASSES, [0.1, 0.3, 0.35, 0.2, 0.05]), "shares"),
        (table("x;men;women", CLASSES, [f"{n};{n + 2}" for n in COUNTS]), "counts='men'"),
    ],
)
def test_refusals_name_the_cause(data, message):
    with pytest.raises(GofError, match=message):
        gof.read_sample(data)


def test_a_class_without_edges_is_left_out_with_a_note():
    sample = gof.read_sample(table("x;n", [*CLASSES, "not stated", "Total"], [*COUNTS, 7, 154]))
    assert len(sample) == sum(COUNTS)
    assert any("add up to 7" in note for note in sample.notes)


@pytest.mark.parametrize(
    "labels",
    [
        [f"{year}-{year + 1}" for year in range(2001, 2009)],
        [f"2024-0{month}" for month in range(1, 9)],
        ["12-345", "17-220", "31-908", "44-101", "52-777", "60-310", "73-512", "88-640"],
        ["18-24", "25-34", "35-64"] * 2 + ["18-24", "25-34"],
    ],
)
def test_labels_with_a_dash_are_no_classes(labels):
    sample = gof.read_sample(table("which;sold", labels, [5, 9, 3, 12, 7, 7, 20, 4]))
    assert (sample.name, len(sample), sample.warnings) == ("sold", 8, ())


def test_a_table_may_run_across_the_page():
    data = f"size,{','.join(CLASSES)}\ntrees,{','.join(map(str, COUNTS))}\n".encode()
    assert edges_of(gof.read_sample(data)) == ([0, 10, 15, 20, 40, INF], COUNTS)


@pytest.mark.parametrize(
    ("values", "counts"),
    [([0, 1, 2, 3, 5, 9], [120, 60, 25, 9, 2, 1]), (range(1, 7), [3, 8, 20, 41, 38, 30])],
)
def test_counts_under_any_name_are_known_by_their_peak(values, counts):
    assert len(gof.read_sample(table("score;weight", values, counts))) == sum(counts)


def test_numbered_measurements_are_no_table():
    sample = gof.read_sample(table("i;x", range(40), np.random.default_rng(0).poisson(600, 40)))
    assert (len(sample), sample.warnings) == (40, ())
