"""A saved analysis opens whole, from Python and the command line, or says why it cannot."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gofcore as gof
from gofcore.cli.main import main
from gofcore.reading import saved
from gofcore.reading.options import OPTIONS, Reading

# Every later release must open this file. Add one for each new format, and never change it.
EXAMPLE = Path(__file__).parents[1] / "release" / "saved-format-1.gofcore"
FILE = EXAMPLE.read_bytes()


def test_format_1_opens_whole():
    found = saved.opened(FILE)
    assert found.name == "pumps.csv"
    assert found.content.startswith(b"site;hours;ok\r\n")
    assert found.reading == {"column": "hours", "event": "ok", "where": [["site", "==", "Süd"]]}
    assert found.analysis == {
        "model": "weibull",
        "alpha": 0.1,
        "resolution": "auto",
        "seed": 7,
        "replicates": 199,
        "dependence": "independent",
    }
    assert found.pages == {"bands": {"level": "0.9"}}


def test_format_2_opens_whole(capsys):
    path = EXAMPLE.with_stem("saved-format-2")
    found = saved.opened(path.read_bytes())
    assert (found.name, found.content[:8]) == ("new.csv", b"size\n14\n")
    assert found.reference == ("old.csv", b"size\n9\n12\n8\n11\n14\n10\n7\n13\n11\n10\n")
    assert found.pages == {"two-samples": {"epsilon": "10"}}
    assert main(["diff", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["rejected"]


def test_python_and_the_command_line_take_the_saved_choices(capsys):
    sample = gof.read_sample(EXAMPLE)
    assert (len(sample), sample.n_censored) == (30, 10)
    assert gof.read_sample(EXAMPLE, event=False).n_censored == 0
    assert len(gof.read_table(EXAMPLE).rows) == 60
    for words, model in (([], "weibull"), (["--model", "gamma"], "gamma")):
        assert main(["test", str(EXAMPLE), "--json", *words]) == 0
        expected = gof.goodness_of_fit(sample, model, replicates=199, seed=7)
        assert json.loads(capsys.readouterr().out)["pvalue"] == expected.pvalue


def test_a_table_is_read_as_it_was_saved_unless_the_caller_says_otherwise():
    file = saved.Saved("x.csv", b"a;b\n1;2\n3;4\n5;6\n", {"header": 0}, {}, {}).to_bytes()
    assert len(gof.read_table(file).rows) == 4
    assert len(gof.read_table(file, header=1).rows) == 3


@pytest.mark.parametrize(
    ("model", "tail"), [("gamma", "pareto"), ("generalized_pareto", "generalized_pareto")]
)
def test_a_threshold_takes_a_saved_model_only_if_it_is_for_a_tail(model, tail, tmp_path, capsys):
    content = Path(gof.demo_file("rivers")).read_bytes()
    path = tmp_path / "rivers.gofcore"
    path.write_bytes(saved.Saved("rivers.csv", content, {}, {"model": model}, {}).to_bytes())
    assert main(["threshold", str(path), "--json", "--replicates", "99"]) == 0
    expected = gof.threshold_fit(gof.read_sample(content), tail, replicates=99)
    assert json.loads(capsys.readouterr().out) == json.loads(json.dumps(expected.to_dict()))


@given(st.binary(), st.text())
def test_any_bytes_come_back(content, name):
    analysis = saved.Saved(name, content, {"log": True}, {"model": "normal"}, {})
    assert saved.opened(analysis.to_bytes()) == analysis


@pytest.mark.parametrize(
    "file",
    [
        FILE[:-200],
        FILE[60:],
        FILE.replace(b"Nord;1", b"Nord;2", 1),
        FILE.replace(b'"seed": 7', b'"seed": []'),
        FILE.replace(b'"format": 1', b'"format": "1"'),
    ],
    ids=["end", "start", "a digit", "a setting", "the number"],
)
def test_damage_is_named(file):
    with pytest.raises(gof.GofError, match="saved analysis is damaged"):
        gof.read_sample(file)


def test_a_later_format_is_named():
    with pytest.raises(gof.GofError, match=r"format 3 by a later gofcore.*Upgrade"):
        gof.read_sample(FILE.replace(b'"format": 1', b'"format": 3'))


SIZES = b"site,size,mass\n" + b"".join(
    b"%c,%d.5,%d.25\n" % (97 + i % 2, i * i, 40 - i) for i in range(20)
)
LOGGED = {"column": "size", "where": [["site", "==", "a"]], "log": True, "rounding": "down"}
LOGGED_FILE = saved.Saved("x.csv", SIZES, LOGGED, {}, {}).to_bytes()


def test_what_is_not_set_comes_from_the_saved_analysis():
    for source in (LOGGED_FILE, gof.read_table(LOGGED_FILE)):
        for column in (None, "size", "SIZE", 2):
            sample = gof.read_sample(source, column)
            assert (sample.name, len(sample), sample.rounding) == ("log(size)", 10, "down")
    other = gof.read_sample(LOGGED_FILE, "mass")
    assert (other.name, len(other), other.rounding) == ("log(mass)", 10, "nearest")
    assert list(gof.read_groups(LOGGED_FILE, by="site")) == ["a"]


def test_a_default_that_is_set_overrides_the_saved_analysis():
    sample = gof.read_sample(LOGGED_FILE, log=False, where=[], rounding="nearest")
    assert (sample.name, len(sample), sample.rounding) == ("size", 20, "nearest")


@pytest.mark.parametrize("value", ["false", "no", 0, 1, [False]])
@pytest.mark.parametrize("switch", [name for name in OPTIONS if OPTIONS[name].form == "switch"])
def test_a_switch_takes_only_a_boolean(switch, value):
    with pytest.raises(gof.GofError, match=f"{switch} is a switch"):
        gof.read_sample(SIZES, **{switch: value})


def test_the_functions_take_the_options_and_leave_them_unset():
    defaults = gof.read_sample.__kwdefaults__ | gof.read_table.__kwdefaults__
    assert defaults | {"column": None, "counts": None} == dict.fromkeys(OPTIONS)
    assert hash(Reading.of(LOGGED)) == hash(Reading.of(LOGGED | {"where": "site = a"}))
