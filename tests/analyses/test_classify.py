"""Classifying as an analysis: a second file, the headline and the picture."""

import shlex

import numpy as np
import pandas as pd
import pytest

from core import (
    Append,
    InputError,
    Keep,
    Reverse,
    Selection,
    classify,
    compare_groups,
    prepare,
    read_table,
)
from core.analyses.classify import words
from core.analyses.saved.file import load
from core.report import code
from core.results import plain
from core.tables.new_rows import with_new_rows
from core.tables.suggestions import default_selection
from core.tables.table import table_from_frame
from core.text.shells import POSIX
from tests.analyses.cases import command_line, frame_of
from tests.datasets import ROOT
from tests.said import codes, names_in, numbers_in

IRIS = pd.read_csv(ROOT / "data/iris.csv")
COMMAND = "classify", "known.csv", "--group", "Species", "--new", "new.csv"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The second file has its own order, spelling and decimal mark, a gap and a stranger."""
    monkeypatch.chdir(tmp_path)
    IRIS.assign(Species=IRIS["Species"].mask(IRIS.index == 0)).to_csv("known.csv", index=False)
    new = IRIS.iloc[[60, 120, 121, 122], ::-1].rename(columns=str.lower)
    new.loc[121, "petal.width"], new.loc[122, "sepal.width"] = np.nan, 9
    new.to_csv("new.csv", sep=";", decimal=",", index=False)
    return tmp_path


def test_a_second_file_goes_into_the_answer_the_script_and_the_saved_file(folder, capsys):
    outputs = "--json", "--save", "a.json", "--report", "a.html"
    status, printed, _ = command_line(capsys, *COMMAND, *outputs)
    table = pd.DataFrame(printed["table"]).set_index("row")
    assert status == 0 and printed["n"] == 149
    assert table["predicted"][[1, 151, 152]].tolist() == ["setosa", "versicolor", "virginica"]
    assert table["missing"][153] == "Petal.Width" and list(table.index[table["fits_none"]]) == [154]

    findings, names = load((folder / "a.json").read_bytes()).analysis.run(), {}
    exec(code.script(findings, code.DataFile("known.csv"), str(ROOT)), names)
    assert plain(names["classified"])["table"] == printed["table"]
    answer = next(findings.sections())
    assert answer.tables[0].rows()["row in new file"].fillna(0).tolist() == [0, 1, 2, 3, 4]
    assert "left-out" not in codes(findings.answer) and findings.analysis.sample.left_out.empty
    (folder / "new.csv").unlink()
    capsys.readouterr()
    assert command_line(capsys, "run", "a.json", "--json")[1]["differences"] == []


def test_the_second_file_is_never_overwritten(folder, capsys):
    assert command_line(capsys, *COMMAND, "--save", "new.csv")[0] == 2


def test_data_that_came_from_no_file_get_a_stand_in_for_each(folder, capsys):
    printed = command_line(capsys, *COMMAND, "--json", "--save", "a.json")[1]
    findings = load((folder / "a.json").read_bytes()).analysis.run()
    for name, table in code.stand_ins(findings.analysis.table).items():
        table.frame.to_parquet(name)
    typed = shlex.split(code.command(findings, code.DataFile(), shell=POSIX).replace("\\\n", ""))
    assert command_line(capsys, *typed[1:], "--json")[1]["table"] == printed["table"]


def test_a_missing_column_is_named(folder, capsys):
    IRIS[:3].drop(columns="Sepal.Width").to_csv("new.csv", index=False)
    status, _, error = command_line(capsys, *COMMAND)
    assert status == 2 and names_in(error) == ["new.csv", "Sepal.Width"]
    assert command_line(capsys, *COMMAND, "--drop", "Sepal.Width")[0] == 0


def test_a_cell_that_is_no_number_is_named(folder, capsys):
    IRIS[:3].assign(**{"Sepal.Width": [3, "broken", 3]}).to_csv("new.csv", index=False)
    status, _, error = command_line(capsys, *COMMAND)
    assert status == 2 and {"broken", "Sepal.Width"} <= set(names_in(error))


def test_without_groups_the_first_file_is_the_reference(folder, capsys):
    IRIS.iloc[:45, :4].to_csv("known.csv", index=False)
    IRIS.iloc[[45, 46, 100], :4].to_csv("new.csv", index=False)
    printed = command_line(capsys, "classify", "known.csv", "--new", "new.csv", "--json")[1]
    assert [row["fits_none"] for row in printed["table"]] == [False, False, True]
    assert printed["accuracy"] is None


def test_the_steps_treat_new_rows_like_the_others_or_say_that_they_would_lose_them():
    table, chosen = read_table(ROOT / "data/iris.csv"), Selection(("Petal.Width",), "Species")
    step = Append(table=table_from_frame(IRIS[:2], "new"))
    both, _ = with_new_rows(prepare(table, [Reverse(("Petal.Width",), 0, 3)]), chosen, step)
    assert both.frame["Petal.Width"][150:].tolist() == pytest.approx([2.8, 2.8])
    with pytest.raises(InputError):
        with_new_rows(prepare(table, [Keep("Species", "is", ("setosa",))]), chosen, step)


def test_the_headline_has_the_accuracy_beside_guessing_and_is_wary_on_wide_noise():
    found = classify(IRIS, "Species", IRIS[45:53])
    assert numbers_in(words.verdict(found).headline) == [8, 5, 3, round(100 * found.accuracy), 33]
    noise = classify(frame_of([10, 10], 300, apart=0), "group")
    assert words.verdict(noise).tone == "caution"
    assert noise.plot().layout.annotations  # that the plane flatters


@pytest.mark.parametrize("d", [2, 9])
def test_an_unknown_lies_on_its_own_colour_or_its_mark_says_otherwise(d):
    glass = pd.read_csv(ROOT / "data/fgl.csv")
    x = glass.iloc[:, :d]
    found = classify(x, glass["type"], pd.concat([x[::3], x[:1] + 9], ignore_index=True))
    traces = found.plot().data
    regions = [it for it in traces if it.type == "contour"]
    stars = [it for it in traces if it.meta == "rows" and isinstance(it.marker.color, tuple)]
    assert sum(len(it.x) for it in stars) == len(found.table)
    belied = sum(len(it.x) for it in stars if it.marker.symbol == "hexagram")
    beyond = found.table.query("distance > cutoff and not fits_none")  # they fit another group
    assert belied == len(beyond) if d == 2 else belied > 5
    plain_stars = next(it for it in stars if it.name == "Unknown")
    for across, up, colour in zip(
        plain_stars.x, plain_stars.y, plain_stars.marker.color, strict=True
    ):
        rgb = ",".join(str(int(colour[at : at + 2], 16)) for at in (1, 3, 5))
        own = next(it for it in regions if rgb in it.fillcolor)
        j, i = np.searchsorted(own.x, across), np.searchsorted(own.y, up)
        assert own.z[i - 1 : i + 1, j - 1 : j + 1].max() > 0


def test_a_column_with_one_label_and_gaps_is_offered_as_the_group(folder, capsys):
    frame_of([20]).assign(group=["good"] * 18 + [None] * 2).to_csv("batch.csv", index=False)
    assert "other-grouping" in codes(command_line(capsys, "classify", "batch.csv")[1])


@pytest.mark.parametrize("mark", ["?", "Unknown", "NA", "n/a"])
def test_a_group_called_unknown_gives_what_an_empty_one_does(folder, capsys, mark):
    hidden = IRIS.index % 25 == 0
    marked = IRIS.assign(Species=IRIS["Species"].mask(hidden, mark))
    marked.to_csv("known.csv", index=False)
    expected = classify(IRIS.assign(Species=IRIS["Species"].mask(hidden)), "Species")
    printed = command_line(capsys, *COMMAND[:4], "--json")[1]
    assert [row["predicted"] for row in printed["table"]] == list(expected.table["predicted"])
    assert printed["accuracy"] == classify(marked, "Species").accuracy == expected.accuracy


def test_north_america_is_a_group_beside_europe():
    regions = IRIS["Species"].map({"setosa": "NA", "versicolor": "EU", "virginica": "AS"})
    assert classify(IRIS.iloc[:, :4], regions).n == 150


def test_a_column_that_only_the_second_file_varies_is_a_variable(folder, capsys):
    IRIS.iloc[:45, :4].assign(lead=0).to_csv("known.csv", index=False)
    IRIS.iloc[45:47, :4].assign(lead=[0, 500]).to_csv("new.csv", index=False)
    printed = command_line(capsys, "classify", "known.csv", "--new", "new.csv", "--json")[1]
    assert [row["fits_none"] for row in printed["table"]] == [False, True]


def test_a_column_that_only_the_new_table_varies_is_a_variable():
    known = IRIS.assign(lead=0, size=7, year=2020)
    new = known[:3].assign(lead=pd.array([0, 500, None]), year=2021)
    found = classify(known, "Species", new)
    assert found.columns == (*list(IRIS)[:4], "lead")
    assert found.table["fits_none"].tolist() == [False, True, False]
    assert classify(known, "Species", new.iloc[1]).table["fits_none"].all()
    assert classify(known, "Species", IRIS[:3]).columns == tuple(IRIS)[:4]


def test_a_bad_row_of_the_second_file_can_be_excluded_as_advised(folder, capsys):
    IRIS[:3].assign(**{"Sepal.Width": [3, "broken", 3]}).to_csv("new.csv", index=False)
    assert 152 in numbers_in(command_line(capsys, *COMMAND)[2])
    printed = command_line(capsys, *COMMAND, "--exclude", "152", "--json")[1]
    assert [row["row"] for row in printed["table"]] == [1, 151, 153]


def test_with_equal_priors_the_headline_counts_every_group_alike():
    found = classify(frame_of([300, 12], 2, apart=2.5), "group", priors="equal")
    counts = found.confusion.to_numpy()
    balanced = np.mean(counts.diagonal() / counts.sum(axis=1))
    assert numbers_in(words.verdict(found).headline) == [round(100 * balanced), 50]
    assert found.accuracy < 300 / 312 and found.beats_guessing


@pytest.mark.parametrize("mark", [None, "?"])
@pytest.mark.parametrize("lead", [500, 0.3])
def test_a_column_that_only_an_unknown_row_varies_is_a_variable(folder, capsys, mark, lead):
    frame = IRIS.assign(lead=lead * (IRIS.index == 0), batch_size=7)
    frame.loc[0, "Species"], frame.loc[1, "Species"] = mark, None
    frame.to_csv("known.csv", index=False)
    measured = list(IRIS)[:4]
    printed = command_line(capsys, *COMMAND[:4], "--json")[1]
    assert [row["fits_none"] for row in printed["table"]] == [True, False]
    assert classify(frame, "Species").table["fits_none"].tolist() == [True, False]
    assert default_selection(read_table("known.csv")).columns == (*measured, "lead")
    # To a comparison it is a constant.
    assert list(compare_groups(frame, "Species").columns) == measured


@pytest.mark.parametrize(("shift", "tone"), [(0, "neutral"), (20, "finding")])
def test_against_one_group_the_headline_names_the_rows_that_do_not_fit(shift, tone):
    reference = np.random.default_rng(0).normal(size=(80, 3))
    verdict = words.verdict(classify(reference, new=np.outer([0, shift, 0], np.ones(3))))
    assert verdict.tone == tone
    assert numbers_in(verdict.headline) == ([1, 3, 80, 2] if shift else [3, 80])
