"""Censored and truncated rows from files: cells, qualifiers, statuses, pairs of limits, filters."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofcore as gof
from gofcore.errors import GofError

INF = np.inf
HOURS = [310.5, 95.2, 480.0, 720.1, 150.7, 950.3, 605.9, 233.3]
SEEN = [True, True, False, True, False, False, True, True]


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


def marks(seen, larger):
    return [seen if each else larger for each in SEEN]


def limits(sample):
    return list(zip(*(end.tolist() for end in sample.limits), strict=True))


@pytest.mark.parametrize(
    ("cell", "lower", "upper", "strict"),
    [
        ("<0.5", -INF, 0.5, True),
        ("< .5", -INF, 0.5, True),
        ("≤1", -INF, 1, False),
        ("<=1e-2", -INF, 0.01, False),
        ("<-2.5", -INF, -2.5, True),
        (">100", 100, INF, True),
        ("> 1,200.5", 1200.5, INF, True),
        ("≥5", 5, INF, False),
        ("90+", 90, INF, False),
        ("5 or more", 5, INF, False),
        ("less than 2", -INF, 2, True),
        ("0.5 U", -INF, 0.5, True),
        ("<0.5 U", -INF, 0.5, True),
        ("ND (0.2)", -INF, 0.2, True),
        ("ND<0.2", -INF, 0.2, True),
        ("2-4", 2, 4, False),
    ],
)
def test_a_cell_gives_its_limits(cell, lower, upper, strict):
    sample = gof.read_sample(f"id;x\na;1.5\nb;{cell}\nc;2.5\nd;0.9\ne;1.1\nf;3.2\n".encode())
    assert (len(sample), sample.n_censored) == (6, 1)
    assert (*limits(sample)[1], sample.strict[1]) == (lower, upper, strict)
    assert any("1 of 6 cells" in note and "row 3" in note for note in sample.notes)


def test_limits_share_the_decimal_mark_and_unit_of_their_column():
    sample = gof.read_sample(b"id;x\na;<0,5 mg/L\nb;2 mg/L\nc;>1.200 mg/L\nd;3 mg/L\ne;4 mg/L\n")
    assert limits(sample)[:3] == [(-INF, 0.5), (2, 2), (1200, INF)]
    assert sample.unit == "mg/L"
    assert gof.read_sample(b"x\n1.5 U\n2 U\n4 U\n3 U\n7 U\n").n_censored == 0


def test_mostly_censored_cells_still_make_the_default_column():
    sample = gof.read_sample(csv(id=range(8), lead=["<1", "<1", 2.5, "<2", "<1", 3.5, "<1", "<2"]))
    assert (sample.name, sample.n_censored) == ("lead", 6)


@pytest.mark.parametrize("cell", ["ND", "n.d.", "<LOD", "BDL"])
def test_a_cell_without_a_limit_asks_for_it(cell):
    cells = [1.5, cell, 2.5, 0.9, cell, 3.2]
    with pytest.raises(
        gof.Question, match=r"(?s)2 of 6 cells.*rows 3 and 6.*detection_limit=\.\.\."
    ):
        gof.read_sample(csv(x=cells))
    assert limits(gof.read_sample(csv(x=cells), detection_limit=0.3))[1] == (-INF, 0.3)
    assert len(gof.read_sample(csv(x=cells), censored="drop")) == 4
    for name, options in [("MDL", {}), ("floor", {"detection_limit": "floor"})]:
        sample = gof.read_sample(csv(**{name: [0.1, 0.2, 0.1, 0.3, 0.4, 0.1]}, x=cells), **options)
        assert sample.name == "x"
        assert sample.upper[[1, 4]].tolist() == [0.2, 0.4]


@pytest.mark.parametrize(
    ("name", "plain", "below"),
    [
        ("qualifier", "", "U"),
        ("lab_flag", "J", "UJ"),
        ("remark", "E", "<"),
        ("note", "=", "<"),
        ("k", "", "ND"),
        ("detected", "Y", "N"),
        ("nondetect", False, True),
        ("below_lod", 0, 1),
        ("censored", "none", "left"),
    ],
)
def test_a_column_of_qualifiers(name, plain, below):
    data = csv(depth=np.sqrt(HOURS), **{name: marks(plain, below)}, result=HOURS)
    sample = gof.read_sample(data)
    assert (sample.name, sample.warnings) == ("result", ())
    assert limits(sample) == [(x if s else -INF, x) for x, s in zip(HOURS, SEEN, strict=True)]
    assert gof.read_sample(data, "depth").n_censored == 0
    assert gof.read_sample(data, "result", qualifier=False).n_censored == 0


def test_each_qualifier_goes_with_its_own_column():
    one, two = marks("", "<"), marks(">", "")
    for data in (
        csv(pb=HOURS, pb_q=one, cd=HOURS, cd_q=two),
        csv(a=one, pb=HOURS, b=two, cd=HOURS),
    ):
        assert np.isinf(gof.read_sample(data, "pb").lower).sum() == 3
        assert np.isinf(gof.read_sample(data, "cd").upper).sum() == 5


def test_an_empty_result_takes_its_limit_from_another_column():
    results = [x if seen else None for x, seen in zip(HOURS, SEEN, strict=True)]
    sample = gof.read_sample(csv(result=results, flag=marks("", "U"), reporting_limit=[9, 8] * 4))
    assert sample.upper[~np.array(SEEN)].tolist() == [9, 9, 8]


@pytest.mark.parametrize(
    ("name", "seen", "larger"),
    [
        ("failed", 1, 0),
        ("status", 1, 0),
        ("status", 2, 1),
        ("event", 1.0, 0.0),
        ("State", "F", "S"),
        ("status", "Failed", "running"),
        ("vital", "dead", "alive"),
        ("outcome", "Failure", "Suspension"),
        ("died", "yes", "no"),
        ("failed", "x", ""),
        ("censored", 0, 1),
        ("is_censored", False, True),
        ("Censored", "no", "yes"),
        ("survived", 0, 1),
        ("os_status", "1:DECEASED", "0:LIVING"),
    ],
)
def test_an_evident_status_is_used_with_a_note(name, seen, larger):
    data = csv(**{name: marks(seen, larger)}, weight=np.sqrt(HOURS), hours=HOURS)
    sample = gof.read_sample(data)
    assert (sample.name, sample.warnings) == ("hours", ())
    assert limits(sample) == [(x, x if s else INF) for x, s in zip(HOURS, SEEN, strict=True)]
    assert sample.strict.tolist() == marks(False, True)
    assert any(f"'{name}' is the status" in note for note in sample.notes)
    for other in (gof.read_sample(data, "weight"), gof.read_sample(data, "hours", event=False)):
        assert (other.n_censored, other.warnings) == (0, ())


@pytest.mark.parametrize(
    ("value", "name", "seen", "larger"),
    [
        ("diameter", "failed", 1, 0),
        ("days", "outcome", 1, 0),
        ("days", "status", "closed", "open"),
        ("days", "cens", 0, 1),
    ],
)
def test_a_possible_status_is_asked_about(value, name, seen, larger):
    data = csv(**{value: HOURS, name: marks(seen, larger)})
    with pytest.raises(gof.Question) as asked:
        gof.read_sample(data)
    readings = [gof.read_sample(data, **each.options) for each in asked.value.choices]
    assert [each.n_censored for each in (*readings[:2], readings[-1])] == [3, 5, 0]
    assert gof.read_sample(data, event=False).warnings == ()


@pytest.mark.parametrize(
    ("name", "one", "other"),
    [
        ("group", 1, 0),
        ("treated", "yes", "no"),
        ("sex", "F", "M"),
        ("sex", 1, 2),
        ("gender", "F", "U"),
        ("semester", "F", "S"),
        ("machine", "A", "D"),
        ("side", "left", "right"),
        ("state", "ND", "SD"),
        ("smoking_status", 1, 0),
        ("status", 200, 404),
        ("status", "single", "married"),
    ],
)
def test_groups_are_never_a_status(name, one, other):
    sample = gof.read_sample(csv(hours=HOURS, **{name: marks(one, other)}))
    assert (len(sample), sample.n_censored, sample.warnings) == (8, 0, ())


def test_a_status_of_any_words_is_named_by_a_condition():
    data = csv(
        hours=HOURS, mode=["wear", "crack", "censored", "wear", "NA", "wear", "crack", "wear"]
    )
    for event in (None, "mode"):
        with pytest.raises(gof.Question, match="event='mode = wear'"):
            gof.read_sample(data, event=event)
    assert gof.read_sample(data, event="mode = wear").n_censored == 3
    sample = gof.read_sample(data, event=("mode", "!=", "censored"))
    assert (len(sample), sample.n_censored) == (7, 1)
    assert sample.left_out.values.tolist() == [[6, "150.7", "without a status"]]
    with pytest.raises(GofError, match=r"No row has.*'wear'"):
        gof.read_sample(data, event="mode = rust")


def test_two_lifetimes_each_have_their_status():
    data = csv(os_days=HOURS, os_event=marks(1, 0), pfs_days=HOURS, pfs_event=marks(0, 1))
    assert [gof.read_sample(data, c).n_censored for c in ("os_days", "pfs_days")] == [3, 5]


def test_flagged_detection_limits_are_not_silently_taken_as_larger():
    data = csv(zinc=[0.5, 2.1, 0.5, 1.4, 0.5, 3.3, 0.9], censored=[1, 0, 1, 0, 1, 0, 0])
    with pytest.raises(gof.Question, match="qualifier='censored = 1'"):
        gof.read_sample(data)
    sample = gof.read_sample(data, qualifier="censored")
    assert (limits(sample)[0], sample.warnings) == ((-INF, 0.5), ())


def test_life_data_with_a_number_in_each_state():
    sample = gof.read_sample(csv(quantity=[1, 2, 9, 1, 4, 5, 1, 1], state=marks("F", "S"), t=HOURS))
    assert (sample.name, len(sample), sample.n_censored) == ("t", 24, 18)


PAIR = b"left,right\n2,\n3.5,3.5\nNA,4\n1,6\n5,Inf\n,\n2,soon\n"


def test_a_pair_of_limits():
    renamed = PAIR.replace(b"left,right", b"a,b")
    for sample in (
        gof.read_sample(PAIR),
        gof.read_sample(PAIR, "right"),
        gof.read_sample(renamed, lower="a", upper="b"),
    ):
        assert limits(sample) == [(2, INF), (3.5, 3.5), (-INF, 4), (1, 6), (5, INF)]
        assert sample.left_out["row"].tolist() == [7, 8]
    assert gof.read_sample(PAIR, "left", lower=False).values.tolist() == [2, 3.5, 1, 5, 2]


def test_two_measurements_are_no_pair():
    x = np.array(HOURS)
    for data in (
        csv(left=x, right=x[::-1]),
        csv(t_min=x, t_max=x + x[::-1]),
        csv(lower=x - 5, estimate=x, upper=x + 5),
    ):
        sample = gof.read_sample(data, 1)
        assert (sample.n_censored, sample.warnings) == (0, ())


def test_truncation_by_number_or_column():
    entry = [10, None, 400, 300, 0, 20, 600, 200]
    data = csv(entry=entry, exit=HOURS, died=marks(1, 0))
    with pytest.raises(gof.Question, match=r"(?s)'exit' exceeds.*truncated=\('entry', None\)"):
        gof.read_sample(data)
    assert gof.read_sample(data, truncated=False).warnings == ()
    sample = gof.read_sample(data, truncated=("entry", None))
    assert sample.truncated[0].tolist() == [-INF if each is None else each for each in entry]
    assert sample.warnings == ()
    first, last = gof.read_sample(csv(x=HOURS), truncated=(5, 1000), log=True).truncated
    assert (first[0], last[0]) == (np.log(5), np.log(1000))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (PAIR.replace(b"1,6", b"7,6"), {}, "Row 5.*lower limit above its upper"),
        (PAIR, {"lower": "left"}, "both a lower and an upper"),
        (csv(a=HOURS, b=HOURS, c=HOURS), {"column": "c", "lower": 1, "upper": 2}, "not both"),
        (csv(x=HOURS), {"truncated": (200, None)}, "Row 3.*outside its truncation"),
        (csv(x=HOURS), {"truncated": 5}, r"truncated=\(5, None\)"),
        (csv(x=HOURS), {"truncated": ("entry", None)}, "no column 'entry'"),
        (csv(x=HOURS, e=marks(1, "late")), {"truncated": ("e", None)}, "'late' in row 4"),
        (csv(x=HOURS), {"column": "x", "event": "x"}, "cannot hold both"),
        (csv(x=HOURS, g=marks("A", "B")), {"qualifier": "g"}, "holds no qualifiers"),
        (csv(x=HOURS), {"rounding": "floor"}, "rounding"),
        (csv(t=HOURS, failed=marks(1, 0)), {"censored": "refuse"}, "3 of 8 cells"),
    ],
)
def test_refusals_name_the_cause(data, options, message):
    with pytest.raises(GofError, match=message):
        gof.read_sample(data, **options)


def test_a_filter_on_the_values_truncates_the_model():
    x = np.random.default_rng(0).exponential(10, 600).round()
    sample = gof.read_sample(csv(rain=x, gauge=np.arange(600) % 2), where=["rain > 5", "gauge < 1"])
    assert sample.filtered == (np.nextafter(5, 6), INF)
    # Beyond the cell edge 5.5, whole numbers of an exponential are geometric.
    excess = sample.values.mean() - 6
    assert gof.fit(sample, "exponential").params["scale"] == pytest.approx(
        1 / np.log1p(1 / excess), rel=1e-5
    )
    assert gof.read_sample(csv(x=x), where=["x >= 2", "x <= 30"]).filtered == (2, 30)


def test_filters_that_are_no_truncation_say_so():
    rng = np.random.default_rng(0)
    counts = csv(k=rng.poisson(2, 200))
    positive = gof.read_sample(counts, where="k != 0")
    assert (positive.warnings, positive.filtered) == ((), (np.nextafter(0, 1), INF))
    holed = gof.goodness_of_fit(gof.read_sample(counts, where="k != 2"), "poisson", replicates=19)
    assert "the model still expects" in holed.sentence()
    lumpy = gof.read_sample(csv(x=[0] * 9 + [*rng.normal(size=99)]), where="x != 0")
    assert (lumpy.warnings, "no truncation" in lumpy.notes[-1]) == ((), True)
    life = csv(hours=HOURS, failed=marks(1, 0))
    assert gof.read_sample(life, where="hours > 200").warnings == ()
    assert "either side" in gof.read_sample(life, where="hours < 700").warnings[0]
    cells = csv(x=["<1", 2, 3, ">9", 4, 1])
    assert limits(gof.read_sample(cells, where="x >= 1"))[:3] == [(2, 2), (3, 3), (9, INF)]


def test_groups_and_many_columns_keep_the_roles():
    rng = np.random.default_rng(1)
    life, stop = 100 * rng.weibull(2, 60), rng.uniform(50, 200, 60)
    data = csv(failed=1 * (life < stop), hours=np.minimum(life, stop), lot=["a", "b"] * 30)
    groups = gof.read_groups(data, by="lot", rounding="down")
    assert [g.n_censored for g in groups.values()] == [(life > stop)[i::2].sum() for i in (0, 1)]
    assert groups["a"].rounding == "down"
    assert list(gof.fit_many(data, "weibull", replicates=19).members) == ["hours"]
    censored = stats.CensoredData.right_censored(np.minimum(life, stop), life > stop)
    shape, _, scale = stats.weibull_min.fit(censored, floc=0)
    fitted = gof.fit(gof.read_sample(data), "weibull")
    assert list(fitted.params.values()) == pytest.approx([shape, scale], rel=1e-4)


def test_a_small_u_may_only_mean_unreliable():
    official = gof.read_sample(csv(OBS_VALUE=HOURS, OBS_FLAG=marks("", "u")))
    assert (official.n_censored, official.warnings) == (0, ())
    with pytest.raises(gof.Question, match="qualifier='flag'"):
        gof.read_sample(csv(x=HOURS, flag=marks("", "u")))


@pytest.mark.parametrize("name", ["result", "Status", "outcome"])
def test_two_unknown_words_under_the_name_of_an_outcome_are_a_question(name):
    with pytest.raises(gof.Question, match="seized"):
        gof.read_sample(csv(hours=HOURS, **{name: marks("seized", "spinning")}))
