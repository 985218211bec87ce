"""Durations in seconds, and timestamps as the gaps between events."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import gofcore as gof
from gofcore.advice import remedies_of
from gofcore.errors import GofError

SECONDS = [364, 74, 3723, 45, 7200, 1510, 90000, 129]
GAPS = [32, 558, 31, 86_443, 9, 1_296_000, 4020, 611]
START = dt.datetime(2025, 3, 3, 11, 9, 37)
MOMENTS = [START + dt.timedelta(seconds=int(s)) for s in np.cumsum([0, *GAPS])]


def file(name, cells, **others):
    columns = {"ref": [f"T{i}" for i in range(len(cells))], **others, name: cells}
    return pd.DataFrame(columns).to_csv(index=False).encode()


def parts(seconds):
    return seconds // 3600, seconds // 60 % 60, seconds % 60


def in_words(seconds, names, glue=" "):
    return glue.join(f"{n}{name}" for n, name in zip(parts(seconds), names, strict=True) if n)


DURATIONS = {
    "clock": lambda s: "{}:{:02}:{:02}".format(*parts(s)),
    "clock without zero hours": lambda s: "{}:{:02}:{:02}".format(*parts(s)).removeprefix("0:"),
    "minutes and tenths": lambda s: f"{s // 60:02}:{s % 60:02}.0",
    "decimal commas": lambda s: "{}:{:02}:{:02},000".format(*parts(s)),
    "letters": lambda s: in_words(s, "hms"),
    "Go": lambda s: in_words(s, "hms", ""),
    "words": lambda s: in_words(s, (" hours", " Minutes", " seconds"), ", "),
    "ISO": lambda s: "PT" + in_words(s, "HMS", ""),
    "ISO with days": lambda s: pd.Timedelta(seconds=s).isoformat(),
    "Python": lambda s: str(dt.timedelta(seconds=s)),
    "pandas": lambda s: str(pd.Timedelta(seconds=s)),
    "Slurm": lambda s: "{}-{:02}:{:02}:{:02}".format(s // 86400, *parts(s % 86400)),
}


@pytest.mark.parametrize("form", DURATIONS)
def test_durations_are_the_default_beside_numbered_agents(form):
    cells = [DURATIONS[form](s) for s in SECONDS]
    sample = gof.read_sample(file("t", cells, desk=[3, 1, 8, 1, 2, 6, 7, 4]))
    assert (sample.name, sample.unit, sample.warnings) == ("t", "s", ())
    assert sample.values.tolist() == SECONDS


def test_typed_durations_and_timestamps():
    frame = pd.DataFrame({"took": pd.to_timedelta(SECONDS, unit="s"), "at": MOMENTS[1:]})
    frame["at"] = frame["at"].dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin")
    for source in (frame, frame.to_parquet()):
        assert gof.read_sample(source).values.tolist() == SECONDS
        assert gof.read_sample(source, "at").values.tolist() == GAPS[1:]


def test_a_few_minutes_among_plain_seconds_are_the_tail():
    sample = gof.read_sample(file("t", [*["58.3", "57.1", "59.9"] * 200, "1:02.3", "DNF"]))
    assert (len(sample), sample.values.max()) == (601, 62.3)
    slip = gof.read_sample(file("t", ["5.3", "7.1", "9.9", "4.2", "12:30", "6.6"]))
    assert slip.left_out["cell"].tolist() == ["12:30"]


def test_two_numbers_may_be_minutes_or_hours():
    cells = ["6:04", "7:30", "5:15", "8:02", "6:45"]
    with pytest.raises(gof.Question) as asked:
        gof.read_sample(file("t", cells))
    answers = [gof.read_sample(file("t", cells), **each.options) for each in asked.value.choices]
    assert [(each.values[0], each.warnings) for each in answers] == [(364, ()), (21_840, ())]
    for name, first in (("sleep", 21_840), ("t (hh:mm)", 21_840), ("t (mm:ss)", 364)):
        named = gof.read_sample(file(name, cells))
        assert (named.values[0], named.warnings) == (first, ())


def test_durations_are_censored_filtered_and_grouped():
    cells = [DURATIONS["clock"](s) for s in SECONDS]
    data = file("t", cells, failed=[1, 1, 0, 1, 0, 1, 1, 1], lot=["a", "b"] * 4)
    assert gof.read_sample(data).n_censored == 2
    for where in ("t > 100", "t > 0:01:40"):
        sample = gof.read_sample(data, where=where)
        assert (len(sample), sample.filtered[0]) == (6, np.nextafter(100, 101))
    assert gof.read_groups(data, by="lot")["b"].values.tolist() == SECONDS[1::2]
    assert gof.read_sample(file("t", [*cells, ">1:00:00"])).upper[-1] == np.inf


STAMPS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%fZ",
    "%Y/%m/%d %H:%M:%S",
    "%Y%m%dT%H%M%S",
    "%d/%m/%Y %H:%M:%S",
    "%m/%d/%y %I:%M:%S %p",
    "%d.%m.%Y, %H:%M:%S",
    "%d-%b-%Y %H:%M:%S",
    "%B %d, %Y at %I:%M:%S %p",
    "%a, %d %b %Y %H:%M:%S GMT",
    "%a %b %d %H:%M:%S UTC %Y",
    "[%d/%b/%Y:%H:%M:%S +0100]",
]


@pytest.mark.slow
@pytest.mark.parametrize("form", STAMPS)
def test_timestamps_give_their_gaps_in_any_order(form):
    cells = [moment.strftime(form) for moment in MOMENTS]
    for ordered in (cells, cells[::-1], cells[4:] + cells[:4]):
        sample = gof.read_sample(file("opened", ordered, id=range(9)))
        assert (sample.values.tolist(), sample.unit, sample.warnings) == (GAPS, "s", ())
    assert "sorted first" in sample.notes[-1]


def test_offsets_and_summer_time_are_allowed_for():
    times = pd.date_range("2025-03-30", periods=6, freq="25min", tz="UTC").tz_convert("CET")
    for form in ("%Y-%m-%d %H:%M:%S%z", "%Y-%m-%d %H:%M %Z"):
        assert set(gof.read_sample(file("t", times.strftime(form)), "t").values) == {1500}


def hourly(*endings):
    return file("t", [f"2025-03-03 {10 + i}:00:00{endings[i % len(endings)]}" for i in range(8)])


@pytest.mark.parametrize("ending", ["+01:00", "-0500", " CET", " JST"])
def test_timestamps_with_and_without_an_offset_are_refused(ending):
    with pytest.raises(gof.GofError, match="such as '2025-03-03 11:00:00', have none"):
        gof.read_sample(hourly(ending, "", ending), "t")


@pytest.mark.parametrize("endings", [("Z", ""), ("+00:00", ""), (" UTC", "Z", "+00:00")])
def test_offsets_of_zero_change_no_gap(endings):
    sample = gof.read_sample(hourly(*endings), "t")
    assert set(sample.values) == {3600}
    assert any("without an offset" in note for note in sample.notes) == ("" in endings)


def test_an_unknown_zone_beside_offsets_is_refused():
    with pytest.raises(gof.GofError, match="different zones"):
        gof.read_sample(hourly("+09:00", " JST"), "t")


def test_a_filter_needs_no_offset():
    assert len(gof.read_sample(hourly("+01:00"), "t", where=[("t", ">", "2025-03-02")])) == 7


def test_fractions_of_a_second_keep_their_grid():
    ticks = np.random.default_rng(0).exponential(200, 300).round()
    times = pd.Timestamp("2025-06-01 23:59:50") + pd.to_timedelta(ticks.cumsum(), unit="ms")
    sample = gof.read_sample(file("t", times.astype(str)))
    assert sample.values.tolist() == (ticks[1:] / 1000).tolist()
    assert gof.fit(sample, "exponential").observed.resolution == 0.001


def test_ambiguous_dates_offer_both_orders():
    data = file("t", ["01/02/2025", "03/02/2025", "04/02/2025", "09/02/2025"])
    with pytest.raises(gof.Question, match=r"ambiguous.*'01/02/2025'") as refusal:
        gof.read_sample(data, "t")
    days = [
        gof.read_sample(data, "t", **o).values / 86400
        for o in (r.options for r in remedies_of(refusal.value))
    ]
    assert [each.tolist() for each in days] == [[2, 1, 5], [59, 31, 153]]
    with pytest.raises(GofError, match="different orders"):
        gof.read_sample(file("t", ["13/02/2025", "02/14/2025", "01/03/2025"]), "t")


def test_date_and_time_in_two_columns():
    days, clock = ([m.strftime(form) for m in MOMENTS] for form in ("%Y-%m-%d", "%H:%M:%S"))
    for column in (None, "date", "time"):
        assert gof.read_sample(file("time", clock, date=days), column).values.tolist() == GAPS


def test_times_of_day():
    gaps = np.random.default_rng(0).integers(20, 900, 30)
    clock = [(dt.datetime(2025, 1, 1, 22) + dt.timedelta(seconds=int(s))) for s in gaps.cumsum()]
    for name, form in (("arrival", "%H:%M:%S"), ("x", "%I:%M:%S %p")):
        sample = gof.read_sample(file(name, [each.strftime(form) for each in clock]))
        assert sample.values.tolist() == gaps[1:].tolist()
    unnamed = file("x", [each.strftime("%H:%M:%S") for each in clock])
    with pytest.raises(gof.Question, match="gaps=True"):
        gof.read_sample(unnamed)
    assert gof.read_sample(unnamed, gaps=True).values.tolist() == gaps[1:].tolist()
    assert gof.read_sample(file("x", gaps.cumsum() / 10), gaps=True).values.tolist() == [
        *gaps[1:] / 10
    ]


def test_a_measurement_comes_before_its_timestamps():
    stamps, x = [str(m) for m in MOMENTS], np.sqrt([*SECONDS, 5])
    assert gof.read_sample(file("x", x, when=stamps)).name == "x"
    assert (
        gof.read_sample(
            file("x", x, time=[s[11:] for s in stamps], date=[s[:10] for s in stamps])
        ).name
        == "x"
    )
    assert list(gof.fit_many(file("x", x, when=stamps), replicates=19).members) == ["x"]
    for calendar in ("D", "B", "MS"):
        with pytest.raises(GofError, match="no numbers"):
            gof.read_sample(file("day", pd.date_range("2025-01-01", periods=40, freq=calendar)))


def test_a_date_filters_the_events_and_a_number_their_gaps():
    data = file("t", [m.strftime("%d.%m.%Y %H:%M:%S") for m in MOMENTS], kind=[*"ababababa"])
    assert gof.read_sample(data, where="t >= 2025-03-04").values.tolist() == GAPS[4:]
    assert gof.read_sample(data, where="kind = a").values[0] == GAPS[0] + GAPS[1]
    longer = gof.read_sample(data, where="t > 31")
    assert (len(longer), longer.filtered[0]) == (6, np.nextafter(31, 32))


def test_coarse_times_of_frequent_events_are_allowed_for():
    days = np.random.default_rng(0).exponential(1, 400).cumsum().astype(int)
    dates = np.datetime64("2020-01-01") + days
    fitted = gof.fit(gof.read_sample(file("t", dates.astype(str)), "t"), "exponential")
    assert "gaps between times" in fitted.losses[0] and not fitted.warnings


@pytest.mark.parametrize("name", ["time", "time to end"])
def test_short_times_in_no_order_are_durations_whatever_their_name(name):
    short = [s for s in SECONDS if s < 86400]
    data = file(name, list(map(DURATIONS["clock"], short)), date=["2025-03-03"] * 7)
    assert gof.read_sample(data).values.tolist() == short


@pytest.mark.parametrize(("start", "unit"), [(1_700_000_000, 1), (45_719, 86_400)])
def test_unix_times_and_serial_days_offer_their_gaps(start, unit):
    data = file("t", start + np.cumsum(GAPS * 2) / unit)
    with pytest.raises(gof.Question, match="gaps=True"):
        gof.read_sample(data)
