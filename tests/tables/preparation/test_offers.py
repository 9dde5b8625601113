"""A table that needs a step is offered it, and following the command's advice gives the answer."""

import html
import json
import re
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from core import InputError, compare_groups, read_table
from core.cli import main
from core.tables.examples import EXAMPLES, load_example
from core.tables.sample import Selection, make_sample
from core.tables.suggestions import default_selection
from core.tables.table import table_from_frame
from tests.datasets import ROOT

CASES = ROOT / "tests/cases/preparation"
THREE = ["length", "width", "mass"]
COPIES = [f"double_{name}" for name in THREE]


@pytest.fixture
def run(capsys):
    def invoke(*words):
        with pytest.raises(SystemExit):
            main(list(map(str, words)))
        return "".join(capsys.readouterr())

    return invoke


def _ratios(soil):
    return soil[["group"]].assign(a=np.log(soil.sand / soil.clay), b=np.log(soil.silt / soil.clay))


BY_HAND = {
    "minus-999": ("code for a missing", lambda t: t.replace(-999, np.nan)),
    "label-on-first-row": ("only on its first row", lambda t: t.ffill()),
    "transposed": ("a column for each case", lambda t: t.set_index(t.columns[0]).T),
    "long": (
        "Widen it to 12 rows",
        lambda t: t.pivot(index=["specimen", "group"], columns="trait", values="value").reset_index(
            "group"
        ),
    ),
    "below-limit": ("half the limit", lambda t: t.replace("<0.5", "0.25")),
    "rounded-percentages": ("sum to 100", _ratios),
    "frequency-column": (
        "142 cases",
        lambda t: t.loc[t.index.repeat(t.frequency)].drop(columns="frequency"),
    ),
    "several-copies": ("3 of the 6 variables must go", lambda t: t.drop(columns=COPIES)),
    "gaps-empty-a-group": (
        "Gaps in 'width' and 'mass' removed every row of 'south'",
        lambda t: t[["group", "length"]],
    ),
}
# Left to itself, the command passes over the columns that cause these two.
COLUMNS = {"several-copies": THREE + COPIES, "gaps-empty-a-group": THREE}


@pytest.mark.parametrize("case", BY_HAND)
def test_the_advised_flag_gives_what_pandas_would(run, case):
    words, mend = BY_HAND[case]
    line = ["compare", CASES / f"{case}.csv", "--group", "group", "--statistic", "Q-sign"]
    line += ["--resamples", 0, *(["--columns", ",".join(COLUMNS[case])] if case in COLUMNS else [])]
    said = run(*line)
    assert words in said
    flag = shlex.split(re.search(r" Add (--.*?)(?: or --.*)?\.$", said, re.M)[1])
    mended = mend(pd.read_csv(CASES / f"{case}.csv")).reset_index(drop=True)
    x = mended.drop(columns="group").astype(float)
    expected = compare_groups(x, mended["group"], statistic="Q-sign", n_resamples=0)
    assert json.loads(run(*line, *flag, "--json"))["statistic"] == pytest.approx(expected.statistic)
    assert "Warning" not in run(*line, *flag)


@pytest.mark.parametrize("half", [False, True])
def test_distances_are_not_measurements(half):
    frame = pd.read_csv(CASES / "distance-matrix.csv")
    names = tuple(frame.columns[2:])
    if half:
        frame[list(names)] = frame[list(names)].where(np.tri(10, dtype=bool))
    with pytest.raises(InputError, match="matrix of distances"):
        make_sample(table_from_frame(frame, "t"), Selection(names, "group"))


@pytest.mark.parametrize("key", EXAMPLES)
def test_no_example_raises_a_false_alarm(key):
    table = load_example(key)
    usual = default_selection(table)
    alone = [Selection((name,), usual.group) for name in usual.columns]
    own = EXAMPLES[key].selection
    # Repeated rows without their subjects are rightly taken for a long table.
    # And all the oxides of the glass do sum to 100.
    for selection in (own,) if own.subject or key == "fgl" else (own, usual, *alone):
        assert make_sample(table, selection).offers == ()


def offered(frame, *columns, **roles):
    sample = make_sample(table_from_frame(frame, "t"), Selection(columns, **roles))
    return [note.code for note in sample.offers]


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ([3100, 4200, 5900, 6300, -999], True),
        ([1, 2, 5, 3, 99], True),
        ([-3.5, 2, 1, 0, -9999], True),
        ([80, 91, 72, 95, 99], False),
        ([-20, -60, 15, -85, -99], False),
    ],
)
def test_a_code_is_told_from_a_value(values, code):
    assert offered(pd.DataFrame({"x": values}), "x") == (["missing-code"] if code else [])


def test_a_long_table_is_seen_under_any_names_and_roles():
    long = pd.read_csv(CASES / "long.csv")
    assert offered(long, "value", group="trait") == ["long-table"]
    assert offered(long, "value", group="group", subject="specimen") == ["long-table"]
    assert offered(long.drop(columns="specimen"), "value", group="group") == ["long-table"]
    plain = long.set_axis(list("abcd"), axis=1)
    assert offered(plain, "d", group="b") == ["long-table"]
    restarting = plain.assign(a=np.tile(np.arange(6), 6))
    assert offered(restarting, "d", group="b") == ["long-table"]
    assert offered(plain, "d", group="c", block="a") == []  # conditions, compared within subjects


def test_steps_are_saved_reported_and_repeated(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    long = pd.read_csv(CASES / "long.csv")
    long.drop(columns="group").to_csv("long.csv", index=False)
    long[["specimen", "group"]].drop_duplicates().to_csv("my groups.csv", index=False)
    steps = [
        "widen names=trait values=value cases=specimen",
        'join on=specimen file="my groups.csv"',
    ]
    line = ["compare", "long.csv", "--group", "group", "--label", "specimen", "--exclude", 3]
    line += [word for step in steps for word in ("--step", step)]
    first = run(*line, "--resamples", 99, "--save", "a.json", "--report", "a.html")
    statistic = re.search(r"auto = [\d.]+", first)[0]
    assert "row 3 (k2)" in first

    report = html.unescape((tmp_path / "a.html").read_text(encoding="utf-8"))
    methods = report.partition("<h2>Methods</h2>")[2][:2000]
    assert "was widened to one row for each 'specimen'" in methods
    assert "1 row was excluded by choice: 3 (k2)." in methods
    command, script = re.findall(r"<pre>(.*?)</pre>", report, re.S)[:2]
    assert statistic in run(*shlex.split(command.replace("\\\n", ""))[1:])
    script = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{script}"
    assert statistic in subprocess.check_output([sys.executable, "-c", script], text=True)

    (tmp_path / "my groups.csv").unlink()
    assert '"differences": []' in run("run", "a.json", "--json")
    saved = json.loads((tmp_path / "a.json").read_text())
    assert len(saved["data"]["columns"][0]["values"]) == len(read_table("long.csv").frame)
    join = {key: value for key, value in saved["steps"][1].items() if key != "table"}
    for damaged in ({"step": "exec"}, {"step": ["turn"]}, {"step": "repeat", "counts": 1}, join):
        (tmp_path / "b.json").write_text(json.dumps(saved | {"steps": [damaged]}))
        assert "This saved analysis cannot be used" in run("run", "b.json")


def test_zeros_are_offered_another_transformation_before_their_exclusion(run, tmp_path):
    counts = pd.DataFrame(np.random.default_rng(0).poisson(3, (30, 2)), columns=["ants", "bees"])
    counts.assign(g=list("ab") * 15).to_csv(tmp_path / "t.csv", index=False)
    with pytest.raises(InputError, match="no logarithm") as refusal:
        make_sample(
            read_table(tmp_path / "t.csv"), Selection(tuple(counts), log_columns=tuple(counts))
        )
    first, second, last = refusal.value.remedies
    assert (first.label, second.label) == ("Take log(1 + x)", "Take the square root")
    assert last.values == tuple(counts.index[(counts == 0).any(axis=1)] + 1)

    line = ["compare", tmp_path / "t.csv", "--group", "g", "--resamples", 0]
    flag = shlex.split(re.search(r" Add (--.*?) or --", run(*line, "--log", "all"))[1])
    expected = compare_groups(np.log1p(counts), list("ab") * 15, n_resamples=0).statistic
    assert json.loads(run(*line, *flag, "--json"))["statistic"] == pytest.approx(expected)
    (counts + 1).assign(g=list("ab") * 15).to_csv(tmp_path / "t.csv", index=False)
    assert json.loads(run(*line, "--log", "all", "--json"))["statistic"] == pytest.approx(expected)


def test_groups_that_look_alike_can_be_merged(run, tmp_path):
    frame = pd.DataFrame({"g": ["a b", "a_b", "c"] * 4, "x": np.sqrt(np.arange(2, 14))})
    frame.to_csv(tmp_path / "t.csv", index=False)
    line = ["compare", tmp_path / "t.csv", "--group", "g", "--resamples", 0]
    flag = shlex.split(re.search(r"merge them\. Add (.*)\.$", run(*line), re.M)[1])
    assert json.loads(run(*line, *flag, "--json"))["groups"] == ["a b", "c"]
