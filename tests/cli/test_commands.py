"""The commands give the functions' numbers, and end plainly whatever goes wrong."""

import html
import io
import json
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import gofcore as gof
from gofcore.cli.flags import split_list
from gofcore.cli.main import COMMANDS, main

ROOT = Path(__file__).parents[2]
FAITHFUL = str(gof.demo_file("faithful"))
WAITING = (FAITHFUL, "--column", "waiting", "--replicates", "99")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


@pytest.fixture
def run(capsys):
    def command(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return command


@pytest.fixture
def run_json(run):
    def command(*words):
        status, output, errors = run(*words, "--json")
        assert (status, errors) == (0, "")
        return json.loads(output)

    return command


def start(*words, **options):
    return subprocess.Popen([sys.executable, "-m", "gofcore", *words], cwd=ROOT, **options)


@pytest.mark.slow
def test_json_holds_what_python_gives(run_json):
    found = run_json("test", *WAITING, "--model", "gamma", "--seed", 3, "--resolution", 2)
    sample = gof.read_sample(FAITHFUL, "waiting")
    expected = gof.goodness_of_fit(sample, "gamma", replicates=99, seed=3, resolution=2).to_dict()
    assert {key: found[key] for key in expected} == expected
    assert (found["format"], found["n"], found["rejected"]) == (1, 272, True)


def test_the_json_keys_are_documented(run_json):
    manual = (ROOT / "docs" / "command-line.md").read_text("utf-8")
    tested = run_json("test", *WAITING)
    compared = run_json("compare", *WAITING, "--models", "normal")
    many = run_json("many", *WAITING)
    used = run_json("use", *WAITING, "--above", 90)
    rows = tested["tests"]["eip"], compared["models"][0], many["samples"][0], used["answers"][0]
    keys = {key for content in (tested, compared, many, used, *rows) for key in content}
    assert not [key for key in keys if f"`{key}`" not in manual]


def test_the_text_has_the_verdict_at_the_level_asked_for(run):
    status, output, _ = run(
        "test", gof.demo_file("michelson"), "--alpha", 0.01, "--replicates", 199
    )
    assert status == 0
    assert output.startswith("No evidence against a normal distribution at the 1% level")
    assert "5% level" not in output
    assert "ε*" in output


def test_lists_split_outside_brackets_only(run_json):
    assert split_list("ks, quantile(levels=[0.2, 0.8]),") == ["ks", "quantile(levels=[0.2, 0.8])"]
    found = run_json("test", *WAITING, "--tests", "ks,multiscale(s=2, nu=1)", "--tests", "ad")
    assert list(found["tests"]) == ["ks", "multiscale(s=2)", "ad"]
    assert found["pvalue"] is found["rejected"] is None


@pytest.mark.parametrize("dash", [["-"], []])
def test_standard_input_and_reading_options(run_json, monkeypatch, dash):
    table = "size;pieces;lot\n1,5;4;a\n2,5;9;a\n3,5;5;a\n<1;2;a\n9,5;7;b\n".encode("utf-16")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(table)))
    reading = ("--counts", "pieces", "--where", "lot = a", "--censored", "drop", "--decimal", ",")
    assert run_json("test", *dash, "--column", 1, *reading, "--replicates", 19)["n"] == 18


@pytest.mark.slow
def test_averaging_is_one_step_from_compare_and_the_same_as_use_gives(run, run_json, data_folder):
    levels = str(data_folder / "port_pirie.csv"), "--replicates", "99"
    models, asked = ("--models", "gumbel,gev,cauchy"), ("--percentile", "99", "--above", "4.5")
    compared = run_json("compare", *levels, *models, *asked)
    assert compared["shortlist"] == ["gumbel", "gev"]
    used = run_json("use", *levels, "--model", "gumbel,gev", *asked)
    assert compared["averaged"]["answers"] == used["answers"]
    weights = {row["model"]: row["weight"] for row in compared["models"]}
    assert weights == {"cauchy": 0} | {row["model"]: row["weight"] for row in used["models"]}
    assert "add --percentile" in run("compare", *levels, *models)[1]
    assert "Averaged over 2 models, the 99th" in run("compare", *levels, *models, *asked)[1]
    none = run_json("compare", *WAITING, "--models", "normal", *asked)
    assert none["averaged"] is None
    assert "no average" in none["warnings"][-1]


def test_compare_many_and_use(run, run_json):
    models = ("--models", "normal,normal_mixture(k=2),beta")
    compared = run_json("compare", *WAITING, *models)
    assert compared["recommended"] == compared["models"][0]["model"] == "normal_mixture(k=2)"
    assert "Left out: beta" in run("compare", *WAITING, *models)[1]
    groups = run_json("many", gof.demo_file("michelson"), "--by", "experiment", "--replicates", 199)
    assert [row["name"] for row in groups["samples"] if row["rejected"]] == ["3"]
    used = run("use", *WAITING, "--percentile", 99)[1]
    assert used.startswith("The tests clearly reject") and "102" in used


@pytest.mark.slow
def test_the_report_holds_code_that_finds_the_file_by_name(run, tmp_path):
    output = tmp_path / "report.html"
    assert run("report", *WAITING, "--no-compare", "-o", output)[0] == 0
    page = html.unescape(output.read_text("utf-8"))
    assert 'gof.read_sample("faithful.csv", column="waiting")' in page
    assert str(ROOT) not in page
    assert run("report", *WAITING, "--no-compare", "-o", "-")[1].startswith("<!doctype html>")


@pytest.mark.slow
def test_the_scheduler_runs_the_simulations(run_json, monkeypatch):
    class Counting(ThreadPoolExecutor):
        jobs = 0

        def submit(self, job):
            self.jobs += 1
            return super().submit(job)

    with Counting(2) as cluster:
        monkeypatch.setattr("gofcore.calibration.dask.connect", {"there": cluster}.get)
        for words in (("test",), ("compare", "--models", "gamma"), ("many",), ("use",)):
            cluster.jobs = 0
            assert run_json(*words, *WAITING, "--scheduler", "there") == run_json(*words, *WAITING)
            assert cluster.jobs


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["test", "absent.csv"], "no file 'absent.csv'"),
        (["test", FAITHFUL, "--column", "wait"], "Did you mean 'waiting'"),
        (["test", FAITHFUL, "--model", "normal(sd=-1)"], "sd must be"),
        (["test", FAITHFUL, "--tests", "kz"], "no test 'kz'"),
        (["test", FAITHFUL, "--alpha", "nan"], "alpha must be"),
        (["test", FAITHFUL, "--seed", "-1"], "seed must be"),
        (["test", FAITHFUL, "--resolution", "fine"], "or auto"),
        (["test", FAITHFUL, "--colum", "waiting"], "unrecognized"),
        (["test", "censored.csv", "--censored", "refuse"], "--censored drop"),
        (["use", FAITHFUL, "--alpha", "0.7"], "at most 0.5"),
        (["compare", FAITHFUL, "--models", "beta"], "between 0 and 1"),
        (["report", FAITHFUL], "-o"),
        (["report", FAITHFUL, "-o", "nowhere/report.html"], "no folder"),
        (["report", FAITHFUL, "-o", "."], "is a folder"),
        (["report", "censored.csv", "-o", "./censored.csv"], "overwrite the data"),
        (["comapre", FAITHFUL], "Did you mean 'compare'"),
    ],
)
def test_bad_input_ends_with_status_2_and_the_cause(run, words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("censored.csv").write_text("lead\n1.2\n<0.5\n2.2\n0.9\n1.7\n3.1\n")
    status, output, errors = run(*words)
    assert (status, output) == (2, "")
    assert cause in errors


def test_a_file_without_a_command_opens_the_dashboard(run, monkeypatch):
    opened = []

    def open_dashboard(file, **options):
        opened.append((Path(file).read_bytes(), options))
        return 0

    monkeypatch.setattr("gofcore.cli.serve.open_dashboard", open_dashboard)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1\n2\n")))
    assert run(FAITHFUL)[0] == run("-", "--no-browser")[0] == 0
    usual = {"host": "127.0.0.1", "port": None, "scheduler": None, "browser": True, "names": []}
    assert opened == [(Path(FAITHFUL).read_bytes(), usual), (b"1\n2\n", usual | {"browser": False})]


@pytest.mark.slow
@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_help_has_examples_and_loads_no_numerical_library(command):
    words = [sys.executable, "-X", "importtime", "-m", "gofcore", *command, "--help"]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "examples:\n  gofcore" in done.stdout
    assert "numpy" not in done.stderr


def test_version(run):
    assert run("--version") == (0, f"gofcore {gof.__version__}\n", "")


@pytest.mark.slow
@pytest.mark.parametrize("code_page", ["cp1252", "cp437", "ascii"])
def test_a_legacy_code_page_gets_readable_text(code_page, monkeypatch, tmp_path, waiting):
    file = tmp_path / "data.csv"
    file.write_text("\n".join(["長さ \x1b[2J", *map(str, waiting)]), "utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), code_page))
    assert main(["compare", str(file), "--models", "normal", "--replicates", "99"]) == 0
    output = sys.stdout.buffer.getvalue().decode(code_page)
    assert "dBIC" in output
    assert "\\u9577" in output
    assert "\x1b" not in output


@pytest.mark.slow
@posix_only
def test_a_closed_pipe_ends_quietly():
    process = start("test", *WAITING, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    process.stdout.close()
    with process.stderr:
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_named():
    with open("/dev/full", "wb") as full:
        process = start("test", *WAITING, stdout=full, stderr=subprocess.PIPE)
        errors = process.communicate()[1]
    assert process.returncode == 2
    assert errors == b"gofcore: Cannot write the output: No space left on device.\n"


@pytest.mark.slow
@posix_only
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_stops_it():
    ours, theirs = os.openpty()
    process = start(
        *("test", FAITHFUL, "--replicates", "1000000"),
        stderr=theirs,
        # A shell ignores the signal in what it runs in the background.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    shown = b""
    while shown.count(b"%") < 2:
        shown += os.read(ours, 4096)
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130
    shown += os.read(ours, 4096)
    os.close(ours)
    assert shown.startswith(b"\rTesting ")
    assert shown.endswith(b"  \r")
    assert b"\n" not in shown


@pytest.mark.slow
@pytest.mark.parametrize("demo", ["michelson", "port_pirie"])
def test_a_clean_sample_gets_at_most_100_words(run, demo):
    words = ("test", gof.demo_file(demo), "-m", "gev", "--replicates", 99)
    brief, full = run(*words)[1], run(*words, "--details")[1]
    assert len(brief.split()) <= 100
    assert "multiscale" in full and "multiscale" not in brief


@pytest.mark.slow
def test_compare_prints_its_shortlist_and_the_next_few(run):
    words = ("compare", gof.demo_file("port_pirie"), "--replicates", 99)
    brief, full = run(*words)[1], run(*words, "--details")[1]
    assert "Left out" in full and "Left out" not in brief
    assert "cauchy" in full and "cauchy" not in brief


def test_a_proviso_is_printed_once(run):
    output = run("use", *WAITING, "--percentile", 10, "--percentile", 90, "--above", 80)[1]
    assert output.count("clearly reject") == 1


@pytest.mark.slow
def test_check_follows_the_verdict_or_else_the_margin(run, run_json, waiting):
    assert run("test", *WAITING, "--check")[0] == 3
    assert run("test", *WAITING, "--check", "-m", "normal_mixture(k=2)")[0] == 0
    assert run("test", *WAITING, "--check", "--within", 5)[0] == 0
    assert run("test", *WAITING, "--check", "--within", 2, "--json")[0] == 3
    assert run("test", *WAITING, "--check", "--within", 500, "-m", "cauchy")[0] == 3
    assert run("test", *WAITING, "--check", "--tests", "ks")[:2] == (2, "")
    assert run("test", *WAITING, "--within", 0)[0] == 2
    found = run_json("test", *WAITING, "--within", 2)
    assert found["epsilon_star"] == gof.almost_fit(waiting).epsilon_star
    assert found["within"]["shown"] is False


def test_the_methods_sentence_has_the_data_the_fit_and_the_outcome(run):
    (sentence,) = [x for x in run("test", *WAITING, "--methods")[1].splitlines() if "seed 0" in x]
    for part in (
        "n = 272",
        "mean 70.8",
        "was rejected at the 5% level (p = 0.01)",
        "99 replicates",
    ):
        assert part in sentence
    assert ". " not in sentence


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<svg")])
def test_a_figure_is_saved(run, tmp_path, name, start):
    assert run("test", *WAITING, "--figure", tmp_path / name, "--view", "histogram")[0] == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_figure_that_cannot_be_saved_is_refused(run, tmp_path, monkeypatch):
    assert ".png or .svg" in run("many", *WAITING, "--figure", tmp_path / "a.pdf")[2]
    monkeypatch.setitem(sys.modules, "kaleido", None)
    assert "gofcore[figures]" in run("use", *WAITING, "--figure", tmp_path / "a.png")[2]
