"""From a table to a sample: defaults, rows left out, and refusals."""

import json
import math
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from core.errors import InputError
from core.tables.examples import EXAMPLES, load_example
from core.tables.readers.reader import read_table
from core.tables.sample import Selection, group_levels, make_sample
from core.tables.selection import label_columns, variable_columns
from core.tables.suggestions import default_columns, default_selection
from core.tables.table import table_from_frame
from tests.said import codes, names_in, noted, numbers_in

REFERENCE = json.loads((Path(__file__).parents[1] / "reference/values.json").read_text("utf-8"))
TABLE = read_table(
    b"g,sex,plot,x,y\nA,f,1,1.5,10\n a ,m,1,2.5,\nB,f,2,3.5,100\n,m,2,4.5,1\nB,m,,0,1\nC,m,3,6.5,5"
)
XY = ("x", "y")


@pytest.mark.parametrize("key", REFERENCE)
def test_examples(key):
    table, selection, expected = load_example(key), EXAMPLES[key].selection, REFERENCE[key]
    assert selection == Selection(expected["columns"], expected.get("group"))
    assert selection == default_selection(table)
    x = make_sample(table, selection).x
    plain = pd.read_csv(EXAMPLES[key].path)
    assert len(x) == expected["n"]
    assert np.array_equal(x, plain[expected["columns"]].dropna())


def test_every_row_is_used_or_listed():
    sample = make_sample(TABLE, Selection(XY, "g", block="plot", levels=("a", "B")))
    assert sample.x.to_dict("index") == {1: {"x": 1.5, "y": 10}, 3: {"x": 3.5, "y": 100}}
    assert sample.groups.to_dict() == {1: "A", 3: "B"}
    assert sample.blocks.to_dict() == {1: "1", 3: "2"}
    assert sample.all_levels == ("A", "B", "C")
    assert sample.left_out.to_numpy().tolist() == [
        [2, "no value for 'y'"],
        [4, "no group label"],
        [5, "no block label"],
        [6, "group not chosen"],
    ]
    assert codes(sample)[:2] == ["left-out"] * 2
    gaps, unchosen = sample.notes[:2]
    assert names_in(gaps) == ["y", "g", "plot", "A", "B"] and gaps.severity == "caution"
    assert numbers_in(gaps) == [3, 1, 1, 1, 60, 5, 1, 2, 50, 1, 2, 50]
    assert numbers_in(unchosen) == [1, 6]
    assert codes(sample)[2] == "merged-labels"


def test_two_columns_make_one_grouping():
    selection = Selection(("x",), "g", "sex", levels=("B / m", "A / f"))
    assert group_levels(TABLE, selection) == ("A / f", "A / m", "B / f", "B / m", "C / m")
    assert make_sample(TABLE, selection).groups.to_dict() == {1: "A / f", 5: "B / m"}


def test_the_case_of_a_name_matters_only_between_two_columns():
    assert make_sample(TABLE, Selection(("X", "y"), "G")).selection == Selection(XY, "g")
    with pytest.raises(InputError, match="'ph' or 'PH'"):
        make_sample(read_table(b"ph,PH\n1,2\n"), Selection(("pH",)))


def test_logarithms_and_exclusions():
    sample = make_sample(TABLE, Selection(XY, excluded_rows=(4, 5, 6), log_columns=("x",)))
    assert list(sample.x) == ["log(x)", "y"]
    assert sample.x["log(x)"].tolist() == pytest.approx([math.log(1.5), math.log(3.5)])
    assert sample.groups is None


@pytest.mark.parametrize("cell", ["12.3a", "<0.5", "about 4"])
@pytest.mark.parametrize("decimal", ".,")
def test_a_bad_cell_is_named(cell, decimal):
    cell = cell.replace(".", decimal)
    read = read_table(f"x;y\n1.5;1\n{cell};5\n2.5;3\nNA;4\n".replace(".", decimal).encode())
    for table in (read, table_from_frame(read.frame, "again")):
        named = f"'{cell}' in row 2 of column 'x'"
        assert table.key == read.key
        assert named in table.notes[0]
        assert variable_columns(table) == list(default_selection(table).columns) == ["x", "y"]
        with pytest.raises(InputError, match=named):
            make_sample(table, Selection(XY))
        assert make_sample(table, Selection(XY, excluded_rows=(2,))).x["x"].tolist() == [1.5, 2.5]
        assert len(make_sample(table, Selection(("y",))).x) == 4


@pytest.mark.parametrize(
    ("name", "values", "what"),
    [
        ("No", [1, 2, 3, 4], "row numbers"),
        ("", [0, 1, 2, 3], "row numbers"),
        ("anything", list(range(1, 31)), "row numbers"),
        ("PatientID", [17, 4, 99, 23], "IDs"),
        ("subject", [1, 1, 2, 2], "IDs"),
        ("birth_year", [1980, 1975, 2001, 1980], "years"),
        ("treatment", [1, 1, 2, 2], "codes of groups"),
        ("lot", ["007", "012", "007", "100"], "codes such as '007'"),
        ("dose", ["10 mg", "10 mg", "20 mg", "20 mg"], "text such as '10 mg'"),
        ("spare", [None] * 4, "no values"),
        ("x", [1, 2, 3, 4], None),
        ("mass", [1980, 1975, 2001, 1990], None),
        ("age_years", [31, 45, 22, 60], None),
        ("income_per_year", [1900, 45000, 2200, 60000], None),
        ("lipid", [17, 4, 99, 23], None),
        ("ID (mm)", [17, 4, 99, 23], None),
        ("index", [17, 4, 99, 23], None),
        ("NO", [4, 17, 23, 99], None),
        ("egg number", [3, 4, 4, 9], None),
        ("rating", [1, 1, 2, 2], None),
    ],
)
def test_only_bookkeeping_is_passed_over(name, values, what):
    table = table_from_frame(pd.DataFrame({name: values, "z": np.arange(len(values)) / 3}), "t")
    columns, notes = default_columns(table)
    assert columns == (("z",) if what else (name, "z"))
    assert [what in note for note in notes] == ([True] if what else [])


def test_groups_coded_as_numbers():
    table = read_table(b"x,group,rating\n1.5,1,1\n2.5,1,2\n3.1,2,1\n0.7,2,2\n")
    assert default_selection(table) == Selection(("x", "rating"), "group")
    assert label_columns(table) == ["group", "rating"]
    assert default_columns(table, ["group", "rating"]) == (("x",), ())


def test_doubtful_labels_are_kept_and_noted():
    table = read_table(b"g,x\nNA,1\nEU,2\nEU.,3\n")
    sample = make_sample(table, Selection(("x",), "g"))
    assert sample.groups.tolist() == ["NA", "EU", "EU."]
    assert names_in(noted(table, "cells"))[:2] == ["g", "NA"]
    assert names_in(noted(sample, "alike-groups")) == ["EU", "EU."]


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        (Selection(()), "No variables are chosen"),
        (Selection(("plto",)), "Did you mean 'plot'"),
        (Selection(("sex",)), "holds text such as 'f'"),
        (Selection(XY, "x"), "'x' is chosen twice"),
        (Selection(XY, "g", levels=("D",)), "no group 'D'"),
        (Selection(XY, "g", levels=()), "No groups are chosen"),
        (Selection(XY, excluded_rows=(0,)), "numbered 1 to 6"),
        (Selection(XY, excluded_rows=range(1, 7)), "No rows are left"),
        (Selection(XY, log_columns=("x",)), "Row 5 of column 'x' holds 0"),
    ],
)
def test_refusals(selection, message):
    with pytest.raises(InputError, match=message):
        make_sample(TABLE, selection)


def test_infinity_and_too_many_groups():
    with pytest.raises(InputError, match="Row 2 of column 'x' holds infinity"):
        make_sample(read_table(b"x,y\n1,2\nInf,3\n"), Selection(XY))
    table = table_from_frame(pd.DataFrame({"g": range(201), "x": 0.5}), "t")
    with pytest.raises(InputError, match="201 groups, a label for each row"):
        make_sample(table, Selection(("x",), "g"))


def test_keys_follow_content_and_selection():
    selection = Selection(XY, "g", excluded_rows=np.array([1]))
    again = Selection(**json.loads(json.dumps(asdict(selection))))
    assert hash(again) == hash(selection)
    assert make_sample(TABLE, again).key == make_sample(TABLE, selection).key
    assert make_sample(TABLE, Selection(XY, "g")).key != make_sample(TABLE, selection).key
    texts = [b"g,x\nab,1\nc,2", b"g,x\na,1\nbc,2", b"g,x\nab,1\nc,3", b"h,x\nab,1\nc,2"]
    assert len({read_table(text).key for text in texts}) == 4


def test_any_frame_becomes_plain():
    frame = pd.DataFrame([[1, "a", True], [None, 2.5, False]], index=[7, 3], columns=[0, "g", "g"])
    table = table_from_frame(frame, "t")
    assert list(table.frame) == ["0", "g", "g (2)"]
    assert table.frame.index.equals(pd.RangeIndex(2))
    assert table.frame["g (2)"].tolist() == ["True", "False"]
