import json
import os
import socket
import subprocess
import sys

import numpy as np
import pytest

from core import InputError, compare_groups, compare_to_point
from core.cli import main
from core.inference.groups import GROUP_TESTS
from core.location import LOCATIONS
from core.text.typed_lists import format_names, format_rows, parse_names, parse_numbers, parse_rows
from tests.analyses.cases import KEPT
from tests.datasets import REFERENCE, ROOT, example
from tests.said import noted, numbers_in


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.chdir(ROOT / "data")

    def invoke(line, code=0):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        printed = capsys.readouterr()
        assert ended.value.code == code, printed.err
        if code:
            assert not printed.out
            return printed.err
        return (
            json.loads(printed.out, parse_constant=pytest.fail) if "--json" in line else printed.out
        )

    return invoke


def test_compare_agrees_with_the_library(run):
    printed = run("compare skulls3.csv --group epoch --seed 3 --json")
    assert (printed["method"], printed["caution"]) == ("auto", None)
    assert [row["variable"] for row in printed["variables"]] == printed["columns"]
    assert printed["pvalue"] == compare_groups(*example("skulls3"), rng=3).pvalue
    assert "null_distribution" not in printed
    assert printed["blind_spot"] is None


def test_compare_says_what_it_left_out(run):
    printed = run("compare penguins.csv --group species --resamples 0 --statistic A1")
    assert "375.17" in printed
    assert numbers_in(noted(printed, "left-out"))[0] == 2
    assert "'year'" in printed


@pytest.mark.parametrize("key", GROUP_TESTS.keys())
def test_every_statistic_prints_strict_json(run, key):
    printed = run(f"compare hemophilia.csv --group gr --statistic {key} --resamples 99 --json")
    expected = REFERENCE["hemophilia"]["group_tests"]
    if key in ("Q-welch", "Q-wide"):  # these are held to their slow twins instead
        expected = {key: compare_groups(*example("hemophilia"), statistic=key).statistic}
    assert printed["statistic"] == pytest.approx(
        expected.get(key) or expected[f"{key} dumbgen"], rel=1e-6
    )


@pytest.mark.parametrize("key", LOCATIONS.keys())
def test_every_estimator_prints_strict_json(run, key):
    printed = run(f"estimate stars.csv --method {key} --json")
    expected = [4.45, 5.22] if key == "simplicial-median" else [4.4, 5.0]  # the deepest star
    assert printed["location"] == pytest.approx(expected, abs=0.2)
    assert printed["path"][-1] == printed["location"]


def test_options_reach_the_method(run):
    printed = run("estimate stars.csv --method rank-weighted --option k=1 --option k_n=15 --json")
    expected = REFERENCE["stars"]["location"]["rank-weighted k=1 k_n=15 steps=10"]
    assert printed["location"] == pytest.approx(expected)
    named = run("estimate stars.csv --method tr-median --option basis=4,0,2 --json")
    assert named["details"]["basis"] == [4, 0, 2]


def test_exclude_and_log(run):
    printed = run(
        "estimate sweat.csv --method mean --columns rate --exclude 1-2,5 --log rate --json"
    )
    expected = np.log(example("sweat")[0]["rate"].drop([0, 1, 4])).mean()
    assert printed["location"] == pytest.approx([expected])


def test_one_sample_gives_the_published_p(run):
    printed = run("one-sample sweat.csv --null 4,50,10 --scatter covariance --json")
    assert printed["pvalue_asymptotic"] == pytest.approx(0.0352, abs=5e-5)
    assert "0.065" in run("one-sample sweat.csv --null 4,50,10 --statistic hotelling")


def test_one_sample_on_pairs(run):
    printed = run("one-sample hbk.csv --columns X1 --minus X2 --null -0.5 --json")
    x = example("hbk")[0]
    assert printed["pvalue"] == compare_to_point(x["X1"] - x["X2"], -0.5).pvalue


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare nothing.csv --group g", "nothing.csv"),
        ("compare iris.csv --group kind", "There is no column 'kind'"),
        ("compare iris.csv --group Species --statistic Z", "Choose auto, A1, A2"),
        ("compare iris.csv --group Species --scatter Z", "Choose dumbgen"),
        ("compare iris.csv --group Species --resamples 10000001", "10,000,000"),
        ("compare iris.csv --group Species --option rng=1", "has no option 'rng'"),
        ("compare iris.csv --group Species --option d2", "name=value"),
        ("compare iris.csv --group Species --seed -1", "seed"),
        ("estimate iris.csv --columns Species", "not numbers"),
        ("estimate iris.csv --exclude 200", "'200' is not a row"),
        ("estimate iris.csv --method rank-weighted --option k=x", "k must be a whole number"),
        ("one-sample sweat.csv", "--null"),
        ("one-sample sweat.csv --null 4,x,10", "3 finite numbers"),
        ("open nothing.csv", "There is no file"),
        ("open --address 127.0.0.1", "goes with --serve"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(run, line, message):
    assert message in run(line, code=2)


def test_a_port_in_use_is_named(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in run(f"open --port {taken.getsockname()[1]}", code=2)


def test_row_lists():
    assert parse_rows("7, 1 - 3;2 9", 9) == (1, 2, 3, 7, 9)
    assert format_rows((9, 1, 2, 3, 7)) == "1-3,7,9"


def test_lists_of_names():
    names = ("a, b", 'say "c"', "two\nlines")
    assert parse_names(format_names(names)) == names
    assert parse_names(" a , b") == ("a", "b")
    with pytest.raises(InputError, match="not a list of names"):
        parse_names("a\nb")


@pytest.mark.parametrize("typed", ["4.5, -50", "(4.5 −50)", "4,5; -50", "[4.5,-50]"])
def test_lists_of_numbers(typed):
    assert parse_numbers(typed) == (4.5, -50)
    assert parse_numbers(typed.replace("50", "inf")) == parse_numbers(f"x {typed}") == ()


@pytest.mark.parametrize(
    "command", [["compare", "data/iris.csv", "--group", "Species"], ["run", str(KEPT)]]
)
def test_files_are_written_though_the_reader_of_the_output_has_left(command, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as output:
        start = [sys.executable, "-u", "-m", "core.cli"]
        subprocess.run([*start, *command, "--save", tmp_path / "a.json"], cwd=ROOT, stdout=output)
    assert json.loads((tmp_path / "a.json").read_text("utf-8"))["results"]["method"] in (
        "auto",
        "A1",
    )


def test_too_few_rows_for_outliers_are_refused(run):
    assert numbers_in(run("outliers sweat.csv --exclude 7-20", code=2))[:2] == [6, 8]
