"""Labels that differ only by case, or only as numbers do not."""

import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

from core import InputError, compare_groups, read_table
from core.analyses.compare.analysis import CompareGroups
from core.analyses.record import Analysis
from core.analyses.saved.table import SavedTable, table_as_plain, table_from_saved
from core.cli import main
from core.report import code
from core.samples.labels import code_labels
from core.tables.sample import Selection, group_levels, make_sample
from core.tables.suggestions import default_selection
from core.text.validation import validated

CASES = Path(__file__).parents[1] / "cases/tables"


@pytest.mark.parametrize(
    ("file", "groups"),
    [
        ("labels-like-numbers.csv", ("1.1", "1.2", "1.10")),
        ("labels-like-numbers.xlsx", ("1.1", "1.2", "1.10")),
        ("genotypes.csv", ("BB", "Bb", "bb")),
    ],
)
def test_three_groups_stay_three(file, groups):
    table = read_table(CASES / file)
    assert default_selection(table) == Selection(("length", "width", "mass"), "group")
    sample = make_sample(table, Selection(("mass",), "group", levels=groups[1:]))
    assert sample.all_levels == groups
    assert tuple(sample.groups.unique()) == groups[1:]


def test_measurements_with_stray_zeros_are_numbers():
    for cells in (["1.10", "1.20"] * 4, ["0.5", "0.50"] * 4, ["1.1", "1.10", "2.3", "4.5"]):
        assert read_table("\n".join(["x", *cells]).encode()).frame["x"].dtype == float


@pytest.mark.parametrize(
    ("labels", "count"),
    [
        ("AA Aa aa", 3),
        ("AaBb aabb AABB", 3),
        ("A/a a/a", 2),
        ("A a", 2),
        ("M m F", 2),
        ("No no Yes YES", 2),
        ("Oak oak Control control", 2),
    ],
)
def test_only_short_codes_stay_apart(labels, count):
    labels = pd.Series(labels.split())
    coded = code_labels(labels)
    assert len(coded.names) == count
    assert "label case" in coded.notes[0]
    for case, expected in [("keep", labels), ("merge", labels.str.lower())]:
        labels.attrs["label_case"] = case
        assert len(code_labels(labels).names) == expected.nunique()


def test_the_switch_reaches_the_command_and_the_script(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_text((CASES / "genotypes.csv").read_text().replace("b,", "ig,").replace("BB", "BIG"))
    assert group_levels(read_table(path), Selection((), "group")) == ("BIG",)
    table = read_table(path, label_case="keep")
    sample = make_sample(table, default_selection(table))
    expected = compare_groups(sample.x, [1] * 6 + [2] * 6 + [3] * 6, statistic="T2", n_resamples=0)
    findings = Analysis(table, sample, CompareGroups(statistic="T2", n_resamples=0)).run(None)
    file, names = code.DataFile(str(path), {"label_case": "keep"}), {}
    exec(code.script(findings, file), names)
    assert names["test"].statistic == pytest.approx(expected.statistic)
    capsys.readouterr()
    words = shlex.split(code.command(findings, file).replace("\\\n", ""))[1:]
    with pytest.raises(SystemExit):
        main([*words, "--json"])
    assert json.loads(capsys.readouterr().out)["statistic"] == pytest.approx(expected.statistic)
    with pytest.raises(SystemExit):
        main(words)
    assert "Variables: length, width and mass." in capsys.readouterr().out
    with pytest.raises(InputError, match="auto, keep or merge"):
        read_table(path, label_case="upper")


@pytest.mark.parametrize(
    ("file", "case", "group"),
    [("genotypes.csv", "merge", "group"), ("top-coded-age.sav", None, "age")],
)
def test_a_saved_table_has_the_same_groups(file, case, group):
    table, chosen = read_table(CASES / file, label_case=case), Selection((), group)
    plain = json.loads(json.dumps(table_as_plain(table, list(table.frame))))
    again = table_from_saved(validated(plain, SavedTable, "the table"))
    assert again.key == table.key
    assert group_levels(again, chosen) == group_levels(table, chosen)
