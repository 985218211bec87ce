"""A doubt that changes the answer is settled by the file's structure, or asked."""

import unicodedata

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofcore as gof
from gofcore.reading.conditions import conditions, written
from validation.reading import questions

INF = np.inf


def rng(seed=0):
    return np.random.default_rng(seed)


def csv(sep=",", **columns):
    return pd.DataFrame(columns).to_csv(index=False, sep=sep).encode()


def limits(sample):
    return sorted(zip(*(np.round(end, 9).tolist() for end in sample.limits), strict=True))


def pairs(lower, upper):
    return sorted(zip(np.round(lower, 9).tolist(), np.round(upper, 9).tolist(), strict=True))


def readings(data, number=None, **options):
    """Return every sample to which the choices lead. Each choice must lead to one."""
    try:
        return [gof.read_sample(data, **options)]
    except gof.Question as question:
        assert 2 <= len(question.choices) <= 4
        choices = [each.options for each in question.choices]
    filled = [{k: number if v is ... else v for k, v in each.items()} for each in choices]
    assert options not in [options | each for each in filled]
    return [sample for each in filled for sample in readings(data, number, **options | each)]


def assert_asks(data, lower, upper=None, number=None, **options):
    found = readings(data, number, **options)
    assert len(found) > 1
    assert pairs(lower, lower if upper is None else upper) in map(limits, found)
    assert not any(sample.warnings for sample in found)


def assert_settled(data, lower, upper=None, **options):
    sample = gof.read_sample(data, **options)
    assert limits(sample) == pairs(lower, lower if upper is None else upper)
    assert sample.warnings == ()
    return sample


LIFE = (100 * rng().weibull(1.6, 90)).round(1) + 0.1
ENDS = {
    "at one time": np.full(90, 110.0),
    "at inspections": rng(1).choice([40.0, 80.0, 120.0], 90),
    "at random": rng(2).uniform(20, 200, 90).round(1),
}


def life(ending):
    time, seen = np.minimum(LIFE, ENDS[ending]), ENDS[ending] > LIFE
    return time, seen, np.where(seen, time, INF)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["at one time", "at inspections"])
@pytest.mark.parametrize("codes", [("K", "Z"), (7, 3), (0, 1), ("kaputt", "heil")])
def test_a_status_shows_in_the_values_whatever_the_names(ending, codes):
    time, seen, upper = life(ending)
    assert_asks(csv(wert=time, zz=np.where(seen, *codes)), time, upper)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "seen", "others"),
    [
        ("CNSR", 0, [1, 2]),
        ("status", 1, [0, 2]),
        ("status", 0, [1, 2, 3]),
        ("flag", 0, [1]),
        ("ko", 1, [0]),
        ("reason", "failure", ["end of study", "moved away"]),
        ("how", "F", ["S", "R"]),
        ("result", "failed", ["ok"]),
    ],
)
def test_codes_that_can_mean_an_outcome_are_asked_about(name, seen, others):
    time, is_seen, upper = life("at random")
    data = csv(days=time, **{name: np.where(is_seen, seen, rng().choice(others, 90))})
    assert_asks(data, time, upper)


def test_a_status_among_many_columns_stands_after_its_time():
    time, seen, upper = life("at random")
    others = {name: rng(i).integers(0, 2, 90) for i, name in enumerate("vwxyz", 5)}
    assert_asks(csv(futime=time, dss=1 * seen, **others), time, upper)


def test_a_mode_of_failure_is_empty_where_none_occurred():
    time, seen, upper = life("at random")
    modes = np.where(seen, rng().choice(["bearing", "seal"], 90), "")
    assert_asks(csv(hours=time, failure_mode=modes), time, upper)


@pytest.mark.parametrize("codes", [("1", "0"), ("yes", "no"), ("F", "S")])
def test_a_row_without_a_status_leaves_it_evident(codes):
    time, seen, upper = life("at random")
    assert_settled(csv(hours=time, failed=np.where(seen, *codes)) + b"5.5,\n-,-\n", time, upper)


def test_a_slip_in_a_status_belongs_to_its_word():
    time, seen, upper = life("at random")
    status = np.where(seen, "failed", "running").astype(object)
    status[[np.argmin(seen), np.argmax(seen)]] = "runing", "Faild"
    for event in (None, "status", "status = failed", "status != running"):
        assert_settled(csv(hours=time, status=status), time, upper, event=event)


def test_a_status_that_the_numbers_contradict_is_asked_about():
    time, seen, upper = life("at one time")
    assert_asks(csv(hours=time, status=1 * ~seen), time, upper)
    assert_settled(csv(hours=time, status=1 * seen), time, upper)


def test_a_status_is_not_asked_about_where_it_changes_nothing():
    time, seen, _ = life("at random")
    data = csv(days=time, cens=1 * seen)
    assert_settled(data, time[seen], where="cens = 1")
    assert len(gof.read_groups(data, by="cens")) == 2


@pytest.mark.parametrize("names", [("time", "quantity", "category"), ("t", "w", "kind")])
def test_life_data_bring_their_counts(names):
    time = np.array([*LIFE[:15], 50, 100, 150, 200.0])
    counts, seen = np.array([1] * 14 + [2, 40, 35, 80, 120]), np.arange(19) < 15
    data = csv(**dict(zip(names, (time, counts, np.where(seen, "F", "C")), strict=True)))
    expected = np.repeat(time, counts), np.repeat(np.where(seen, time, INF), counts)
    assert_settled(data, *expected)


def test_a_truncation_shows_whatever_its_name():
    time, seen, _ = life("at random")
    entry, excess = (time * rng(3).uniform(0, 0.9, 90)).round(2), rng(4).choice([500, 2000], 300)
    losses = rng().lognormal(8, 1.2, 300).round(2)
    for data in (
        csv(time=time, died=1 * seen, k=entry),
        csv(loss=losses[losses > excess], k=excess[losses > excess]),
    ):
        assert [each.truncated is None for each in readings(data, column=1)] == [False, True]


def test_marked_values_that_are_small_may_be_non_detects():
    x = rng().lognormal(0, 1, 80).round(2)
    limit = rng(1).choice([0.3, 0.5], 80)
    shown, lower = np.maximum(x, limit), np.where(x < limit, -INF, x)
    for marks in ({"censored": 1 * (x < limit)}, {"k": np.where(x < limit, "L", "M")}):
        assert_asks(csv(arsenic=shown, **marks), lower, shown)


LOSS = rng().lognormal(8, 1.2, 300).round(2)


@pytest.mark.parametrize("cap", [9000.0, 7342.18, 40_000.0])
def test_a_pile_at_the_top_may_be_a_cap(cap):
    paid = np.minimum(LOSS, cap)
    assert_asks(csv(paid=paid), paid, np.where(cap <= LOSS, INF, paid))


def test_a_cap_gives_the_censored_fit():
    fitted = gof.fit(gof.read_sample(csv(x=np.minimum(LOSS, 9000)), cap=9000), "lognormal")
    logs = stats.CensoredData.right_censored(np.log(np.minimum(LOSS, 9000)), LOSS >= 9000)
    assert list(fitted.params.values()) == pytest.approx(stats.norm.fit(logs), rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cap": "id"}, "'id' holds no numbers"),
        ({"cap": 5, "floor": "7,5"}, "must lie above the floor, 7.5"),
        ({"codes": "OVER"}, "a cell and its meaning"),
        ({"codes": {"OVER": "abov"}}, "Did you mean 'above'"),
        ({"cap": ...}, "needs a number"),
        ({"sample_size": 100}, "need the column that holds them"),
        ({"unit_column": "id"}, "units that convert"),
        ({"column": ["x", "id"]}, "cannot be pooled"),
    ],
)
def test_refusals_name_the_cause(options, message):
    with pytest.raises(gof.GofError, match=message):
        gof.read_sample(csv(id=["a", "b"] * 150, x=LOSS), **options)


def test_a_top_code_of_whole_numbers():
    age = np.minimum(rng().normal(70, 14, 500).round(), 89)
    assert_asks(csv(age=age), age, np.where(age == 89, INF, age))


@pytest.mark.parametrize("name", ["policy_limit", "vs"])
def test_each_row_may_have_its_own_cap(name):
    cap = rng(1).choice([5000.0, 10_000.0, 25_000.0], 300)
    paid = np.minimum(LOSS, cap)
    assert_asks(csv(paid=paid, **{name: cap}), paid, np.where(cap <= LOSS, INF, paid))


def test_a_pile_at_the_bottom_may_be_a_floor():
    shown = np.maximum(LOSS, 800)
    assert_asks(csv(x=shown), np.where(LOSS <= 800, -INF, shown), shown)


@pytest.mark.parametrize(
    "x",
    [
        rng().poisson(6, 400),
        rng().zipf(2, 2000),
        rng().geometric(0.15, 400),
        rng().integers(1, 6, 200),
        rng().exponential(3, 400).round(),
        rng().binomial(20, 0.9, 400),
        rng().uniform(0, 30, 300).round(),
        np.where(rng(1).random(300) < 0.4, 0, LOSS),
        rng().beta(0.6, 0.4, 200).round(2),
        (1 + rng().pareto(2, 1000)).round(1),
    ],
)
def test_ordinary_ends_are_no_piles(x):
    assert_settled(csv(x=x), x)


@pytest.mark.parametrize("word", ["OVER", "TNTC", "voll", "Inf"])
def test_a_word_may_stand_for_values_above_the_range(word):
    data = csv(signal=np.where(LOSS > 9000, word, LOSS))
    assert_asks(data, np.minimum(LOSS, 9000), np.where(LOSS > 9000, INF, LOSS), number=9000)


@pytest.mark.slow
def test_a_word_may_fill_the_first_cell_and_most_others():
    x = np.sort(LOSS)[::-1]
    for labels, cap in (({}, 20_000), ({"id": range(300)}, 2000)):
        data = csv(**labels, cfu=np.where(x > cap, "TNTC", x))
        assert_asks(data, np.minimum(x, cap), np.where(x > cap, INF, x), number=cap)
    wells = csv(well=[f"A{i}" for i in range(300)], rfu=np.where(x > 9000, "OVER", x))
    assert len(gof.read_sample(wells.replace(b"OVER\n", b"OVER\n\n", 1), cap=9000)) == 300


def test_words_for_both_ends():
    data = csv(x=np.where(LOSS > 9000, "HI", np.where(LOSS < 500, "LO", LOSS.astype(str))))
    lower = np.where(LOSS < 500, -INF, np.minimum(LOSS, 9000))
    upper = np.where(LOSS > 9000, INF, np.maximum(LOSS, 500))
    assert_settled(data, lower, upper, cap=9000, floor=500)
    with pytest.raises(gof.Question, match="'LO'"):
        gof.read_sample(data, cap=9000)


def test_a_trace_lies_below_half_a_step():
    rain = rng().gamma(0.6, 0.35, 200).round(2)
    data = csv(rain=np.where(rain == 0, "T", rain))
    assert_asks(data, rain, np.where(rain == 0, 0.005, rain), number=0.01)
    fits = (gof.fit(x, "gamma").params for x in (gof.read_sample(data, codes={"T": "trace"}), rain))
    expected = next(fits)
    assert next(fits) == pytest.approx(expected, rel=1e-5)
    for where in ("rain > 0", "rain != 0"):
        wet = gof.read_sample(data + b"0.0\n" * 150, codes={"T": "trace"}, where=where)
        assert gof.fit(wet, "gamma").params == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("word", ["pending", "not measured", "error"])
def test_a_word_that_plainly_means_missing_is_left_out(word):
    assert_settled(csv(x=[*LOSS, *[word] * 20]), LOSS)


TEMPERATURE = rng().normal(12, 2.1, 100).round(1)


@pytest.mark.parametrize("codes", [[-999, -999], [-9999], [-99.9, -999, -999], [9.96921e36] * 3])
def test_a_row_of_nines_far_below_is_missing(codes):
    data = csv(x=[*TEMPERATURE, *codes])
    assert any("code for a missing" in note for note in assert_settled(data, TEMPERATURE).notes)
    assert len(gof.read_sample(data, codes=False)) == 100 + len(codes)


@pytest.mark.parametrize("codes", [[999], [99, 99], [998, 999, 999], [-1, -1, -1], [500, 500]])
def test_another_value_far_outside_is_asked_about(codes):
    assert_asks(csv(x=[*TEMPERATURE, *codes]), TEMPERATURE, number=50)


def test_a_preamble_may_declare_the_code():
    data = b"Wind (MISSING VALUE CODE IS 7777.5)\n\n" + csv(
        day=range(102), x=[*TEMPERATURE, 7777.5, 7777.5]
    )
    assert_settled(data, TEMPERATURE)


@pytest.mark.parametrize("name", ["unit", "k"])
def test_a_column_of_units_converts(name):
    x, is_mg = rng().lognormal(0.8, 0.5, 60).round(3), np.arange(60) % 3 == 0
    data = csv(
        value=np.where(is_mg, (x / 1000).round(6), x), **{name: np.where(is_mg, "mg/l", "ug/l")}
    )
    assert assert_settled(data, x).unit == "ug/l"
    assert_settled(data, x[x > 2], where="value > 2")
    assert gof.read_sample(data, where=f"{name} = mg/l").values.max() < 0.1
    assert gof.read_sample(data, unit_column=False).values.min() < 0.1


def test_units_of_another_column_are_left_alone():
    unit = np.where(np.arange(100) % 2, "kg", "g")
    assert_settled(csv(price=TEMPERATURE, size=LOSS[:100], unit=unit), TEMPERATURE, column="price")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "levels", "factor"),
    [("what", ("a", "b"), 50), ("parameter", ("a", "b"), 3), ("unit", ("°C", "°F"), 1.1)],
)
def test_different_quantities_are_asked_about(name, levels, factor):
    data = csv(**{name: np.repeat(levels, 100)}, value=[*TEMPERATURE, *TEMPERATURE * factor])
    assert_asks(data, TEMPERATURE, column="value")
    assert len(gof.read_groups(data, by=name)) == 2
    assert len(gof.read_sample(data, given=name)) == 200


EDGES, COUNTS = np.array([1, 2.5, 5, 10, 25, 50]), np.array([35, 129, 590, 1002, 239, 5])
CLASSES = np.repeat([-INF, *EDGES[:-1]], COUNTS), np.repeat(EDGES, COUNTS)


@pytest.mark.parametrize("column", [None, "a", "b"])
def test_running_totals(column):
    assert_asks(csv(a=EDGES, b=COUNTS.cumsum()), *CLASSES, column=column)


def test_running_totals_of_other_forms():
    buckets = csv(le=[*EDGES[:-1], "+Inf"], count=COUNTS.cumsum())
    assert_asks(buckets, CLASSES[0], np.where(CLASSES[1] == 50, INF, CLASSES[1]))
    assert_asks(csv(goals=range(6), total=COUNTS.cumsum()), np.repeat(range(6), COUNTS))
    above = csv(x=EDGES, cum=COUNTS[::-1].cumsum()[::-1])
    assert_asks(above, CLASSES[1], np.repeat([*EDGES[1:], INF], COUNTS))
    both = csv(goals=range(6), k=COUNTS, z=COUNTS.cumsum(), p=COUNTS / 2000)
    assert_settled(both, np.repeat(range(6), COUNTS))


@pytest.mark.parametrize("whole", [1, 100])
def test_shares_need_the_size_of_the_sample(whole):
    shares = COUNTS / 2000 * whole
    assert_asks(csv(a=EDGES, b=shares), *CLASSES, number=2000)
    assert_asks(csv(a=EDGES, b=shares.cumsum().round(6)), *CLASSES, number=2000)


def test_a_class_that_is_a_word_may_be_the_open_one():
    data = csv(goals=[0, 1, 2, 3, 4, "viele"], n=COUNTS)
    expected = np.repeat([0, 1, 2, 3, 4, 4.5], COUNTS), np.repeat([0, 1, 2, 3, 4, INF], COUNTS)
    assert_asks(data, *expected, number=5)


def test_growth_is_no_running_total():
    weight = [115, 117, 120, 123, 126, 129, 132, 135, 139, 142, 146, 150, 154, 159, 164]
    assert_settled(csv(height=range(58, 73), weight=weight), weight, column="weight")


@pytest.mark.parametrize("x", [rng().poisson(3, 300), rng().integers(1, 7, 90), TEMPERATURE])
def test_value_counts_are_a_frequency_table(x):
    tally = pd.Series(x, name="x").value_counts()
    for source in (tally, tally.sort_index(), tally.to_csv().encode()):
        assert_settled(source, x)
    for source in (tally, tally.sort_index(), pd.Series(x).value_counts(normalize=True)):
        with pytest.raises(gof.GofError, match="value_counts"):
            gof.fit(source)


def test_counts_that_are_data():
    frame = pd.DataFrame({"count": rng().poisson(9, 200), "user_id": rng().integers(0, 40, 200)})
    counts = frame["count"]
    for x in (counts, counts[counts > 7], counts.sort_values(), frame["user_id"].value_counts()):
        assert gof.fit(x).params["mean"] == pytest.approx(x.mean(), rel=1e-3)


BORE = rng().normal(25, 0.005, 40).round(4)


def test_rows_about_the_measurement():
    limits = [25, 25.05, 24.95]
    named = csv(part=["Nominal", "USL", "LSL", *range(40)], bore=[*limits, *BORE])
    assert assert_settled(named, BORE).left_out["row"].tolist() == [2, 3, 4]
    assert len(gof.read_sample(named, summaries="keep")) == 43
    assert_settled(named.replace(b"bore\n", b"bore\n,-\n"), BORE)
    parts = [f"P-{i}" for i in range(40)]
    assert_asks(csv(part=[*parts, "Cote", "Maxi", "Mini"], bore=[*BORE, *limits]), BORE)
    assert_settled(csv(part=["first", *parts[1:]], bore=BORE), BORE)


def test_an_instrument_has_a_second_header():
    settings = "Channels\t2\nSamples\t40\t40\nUnit\tVolts\tVolts\nX0\t0,0\t0,0\nDelta\t0,01\t0,01\n"
    rows = csv("\t", X_Value=np.arange(40) / 100, V0=BORE, V1=BORE[::-1]).replace(b".", b",")
    assert assert_settled(settings.encode() + b"***End***\n" + rows, BORE).name == "V0"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("minus", "plus"), [(" DR", " CR"), ("Dr", "Cr"), ("", " CR"), (" S", " H")]
)
def test_signs_written_as_letters(minus, plus):
    sign = np.where(np.arange(300) % 3, -1, 1)
    cells = [f"{x:,.2f}{minus if s < 0 else plus}" for x, s in zip(LOSS, sign, strict=True)]
    assert_asks(csv(amount=cells), LOSS * sign * (1 if minus else -1))


def test_signs_in_a_column_of_their_own():
    sign = np.where(np.arange(300) % 3, -1, 1)
    assert_asks(csv(amount=LOSS, side=np.where(sign < 0, "Debit", "Credit")), LOSS * sign)


def test_spellings_of_one_group():
    decomposed = unicodedata.normalize("NFD", "Süd")
    data = csv(x=TEMPERATURE, site=["North", "north", "Süd", "North", decomposed] * 20)
    assert [len(each) for each in gof.read_groups(data, by="site").values()] == [60, 40]
    assert len(gof.read_sample(data, given="site").covariates.columns["site"].levels) == 2
    assert len(gof.read_sample(data, where="site = NORTH")) == 60
    assert len(gof.read_sample(data, where="site != Süd")) == 60
    genes = csv(x=TEMPERATURE, gene=["AA", "Aa", "Aa", "aa"] * 25)
    assert list(gof.read_groups(genes, by="gene")) == ["AA", "Aa", "aa"]


def test_codes_are_groups_unless_a_line_fits():
    k, noise = np.tile([1, 2, 3], 40), rng().normal(size=120)

    def effects(means, **options):
        sample = gof.read_sample(
            csv(y=np.array(means)[k - 1] + noise, k=k), "y", given="k", **options
        )
        return list(gof.fit(sample).params)[2:]

    assert effects([10, 20, 12]) == effects([10, 11, 20]) == ["k=2", "k=3"]
    assert effects([10, 15, 20]) == effects([10, 20, 12], groups=False) == ["k"]


@pytest.mark.parametrize("relation", ["<=", "<", ">=", ">", "==", "!="])
def test_a_filter_on_float32(relation):
    dose = np.repeat([0.1, 0.2, 0.3, 0.7], 25)
    frame = pd.DataFrame({"y": TEMPERATURE, "dose": dose})
    for edge in (0.2, 0.7)[: 1 + (relation != ">")]:
        expected = frame.query(f"dose {relation} {edge}")["y"]
        narrow = frame.astype({"dose": "float32"})
        for source in (narrow, narrow.astype(float).to_csv(index=False).encode()):
            assert_settled(source, expected, column="y", where=f"dose {relation} {edge}")


def test_a_filter_is_written_as_the_file_is():
    data = (
        b"Tag;Menge;x\n13.03.2025;1.250,5;1,5\n14.03.2025;20,5;2,5\n01.04.2025;900;4,5\n"
        b"02.04.2025;1.300;3,5\n"
    )
    for where, expected in {
        "Menge > 1.200": [1.5, 3.5],
        "Menge = 20,5": [2.5],
        "Menge <= 20.5": [2.5],
        "Tag >= 01.04.2025": [4.5, 3.5],
        "Tag = 2025-03-14": [2.5],
    }.items():
        assert gof.read_sample(data, "x", where=where).values.tolist() == expected


@pytest.mark.parametrize(
    "condition", [("a b", "in", ("1", "x, y", "it's")), ("k", "not in", ("",)), ("k", "==", "a")]
)
def test_a_condition_reads_back(condition):
    assert conditions(written(condition)) == [condition]


@pytest.mark.slow
def test_real_data_sets_are_seldom_questioned():
    results = questions.asked(questions.shipped())
    is_asked = results["question"].notna().groupby(results["set"]).any()
    assert len(is_asked) > 30
    assert is_asked.mean() <= 0.08


def test_columns_pool_row_by_row():
    x = rng().normal(74, 0.01, (25, 4)).round(3)
    data = csv(subgroup=range(1, 26), **{f"x{j + 1}": x[:, j] for j in range(4)})
    assert_asks(data, x.ravel())
    assert_settled(data, x[:, 1], column="x2")
    pooled = gof.read_sample(data, ["x1", "X3"], where="subgroup > 5")
    assert (pooled.name, pooled.values.tolist()) == ("x", x[5:, [0, 2]].ravel().tolist())
    assert list(gof.read_groups(data, ["x1", "x2"], by="column")) == ["x1", "x2"]


def test_the_source_of_pooled_values_is_no_status_whatever_it_is_called():
    seen, limit = rng(4).weibull(2, 40).round(3) * 100, np.full(40, 300.0)
    # The table has a "column" of its own, so the sources stand under another name.
    data = csv(hours1=seen, hours2=limit, column=np.arange(40))
    pooled = gof.read_sample(data, ["hours1", "hours2"], cap=False, codes=False)
    assert (len(pooled), pooled.n_censored) == (80, 0)


WAITS = rng(3).lognormal(9.6, 0.7, 300).round()


@pytest.mark.parametrize("delays", [rng().choice([1, 4], 300), rng().exponential(25, 300).round(1)])
def test_a_cap_may_be_overshot_a_little(delays):
    is_late = WAITS >= 30_000
    data = csv(rt=np.where(is_late, 30_000 + delays, WAITS))
    assert_asks(data, WAITS.clip(max=30_000), np.where(is_late, INF, WAITS))


@pytest.mark.slow
@pytest.mark.parametrize("law", [stats.uniform(), stats.beta(3, 0.5), stats.norm(), stats.expon()])
def test_values_that_end_smoothly_have_no_cap(law):
    for seed in range(20):
        assert len(gof.read_sample(csv(v=(73 * law.rvs(200, random_state=seed)).round(4)))) == 200


def test_each_row_may_have_a_limit_of_its_own_under_any_name():
    own = rng().integers(100, 600, 300) * 100.0
    paid = np.minimum(WAITS, own)
    assert_asks(csv(paid=paid, vs=own), paid, np.where(own <= WAITS, INF, paid), column="paid")


@pytest.mark.parametrize("cell", ["***", "########"])
def test_a_field_that_overflowed_is_not_missing(cell):
    data = csv(n=range(90), v=[cell if v >= 200 else v for v in LIFE])
    assert_asks(data, LIFE.clip(max=200), np.where(LIFE < 200, LIFE, INF), number=200, column="v")


@pytest.mark.parametrize("form", ["{} {}.", "{} ({})"])
def test_a_sign_may_have_a_point_or_brackets(form):
    is_debit = rng().random(90) < 0.6
    cells = [form.format(v, "Dr" if d else "Cr") for v, d in zip(LIFE, is_debit, strict=True)]
    for data in (csv(amount=cells), csv(n=range(90), amount=cells)):
        assert_asks(data, np.where(is_debit, -LIFE, LIFE))


@pytest.mark.slow
@pytest.mark.parametrize("modes", [["rikki"], list("ABGHK")])
@pytest.mark.parametrize("ends", [rng(1).uniform(90, 120, 90).round(1), ENDS["at inspections"]])
def test_a_status_in_unknown_words_holds_the_largest_or_the_tied_values(modes, ends):
    time, seen = np.minimum(LIFE, ends), ends > LIFE
    others = {name: rng(i).choice(["p", "q"], 90) for i, name in enumerate("uvwz", 5)}
    data = csv(**others, kesto=time, tila=np.where(seen, rng().choice(modes, 90), "ehjä"))
    assert_asks(data, time, np.where(seen, time, INF))


def test_a_group_with_larger_values_is_no_status():
    is_large = rng().random(90) < 0.4
    size = (LIFE * np.where(is_large, 2, 1)).round(1)
    assert_settled(csv(koko=size, laji=np.where(is_large, "iso", "pieni")), size)


@pytest.mark.parametrize(
    ("name", "numbers", "means", "are_groups"),
    [
        ("m", [1, 2, 3], [10, 14, 11], True),
        ("MachineID", [1, 2, 3], [10, 11, 12], True),
        ("m", [1, 2, 3], [10, 11, 12], False),
        ("dose", [0, 10, 100], [10, 13, 14], False),
    ],
)
def test_arrays_and_files_agree_on_which_numbers_name_groups(name, numbers, means, are_groups):
    x, y = np.tile(numbers, 30), rng().normal(np.tile(means, 30)).round(3)
    made = gof.make_sample(y, given={name: x})
    read = gof.read_sample(csv(y=y, **{name: x}), "y", given=name)
    assert bool(made.covariates.columns[name].levels) == bool(made.notes) == are_groups
    assert gof.fit(made, "normal").params == pytest.approx(gof.fit(read, "normal").params)
    for options in ({"groups": False}, {"groups": name}, {"spread": name}):
        column = gof.make_sample(y, given={name: x}, **options).covariates.columns[name]
        assert len(column.levels) == 3 * (name in options.values())


def test_a_constant_among_many_quantities_is_no_status():
    values = np.concatenate([np.ones(30), *(LIFE * 100**k for k in range(4))]).round(1)
    with pytest.raises(gof.Question, match="different quantities"):
        gof.read_sample(csv(what=np.repeat(list("abcde"), [30, 90, 90, 90, 90]), value=values))


def test_one_whole_number_among_points_of_three_digits_is_a_question():
    text = b"hours;site\n450;a\n" + b"".join(b"%d.150;a\n" % (i % 9 + 1) for i in range(40))
    with pytest.raises(gof.Question, match="thousands separator"):
        gof.read_sample(text)
    assert gof.read_sample(text, decimal=",").values.max() == 9150


@pytest.mark.parametrize(("name", "cell"), [("Remarks", "seen by {}"), ("bag", "first")])
def test_a_column_of_remarks_leaves_labels_and_their_counts_as_they_are(name, cell):
    counts = {"red": 30, "blue": 12, "green": 21, "yellow": 19, "orange": 22}
    rows = "".join(f"{label},{n},{cell.format(label)}\n" for label, n in counts.items())
    assert len(gof.read_sample(f"colour,count,{name}\n{rows}".encode())) == 104
