"""The roles that a table opens with."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn import datasets

from core import compare_groups, read_table
from core.tables.sample import make_sample
from core.tables.suggestions import default_columns, default_selection, suggested_roles
from core.tables.table import table_from_frame

CASES = Path(__file__).parents[1] / "cases/tables"
SIZES = ("length", "width", "mass")
RNG = np.random.default_rng(0)
BASE = pd.DataFrame(RNG.normal(20, 3, (24, 3)).round(1), columns=SIZES).assign(
    shore=["north"] * 12 + ["south"] * 12
)
OTHER = RNG.normal(5, 1, 24).round(2)
COUNTS = RNG.poisson(30, 24)


def roles(frame):
    return suggested_roles(table_from_frame(frame, "t"))


@pytest.mark.parametrize(
    ("file", "group", "columns"),
    [
        ("plot-number", "group", SIZES),
        ("coordinates-and-codes", "group", SIZES),
        ("default-group", "species", SIZES),
        ("frequency-column", "group", ("taste", "smell")),
    ],
)
def test_files_open_on_their_measurements(file, group, columns):
    table = read_table(CASES / f"{file}.csv")
    selection, suggested = default_selection(table), suggested_roles(table)
    assert (selection.group, selection.columns) == (group, columns)
    assert tuple(name for name, it in suggested.items() if it.role == "variable") == columns
    sample = make_sample(table, selection)
    assert 0 < compare_groups(sample.x, sample.groups, n_resamples=19).pvalue <= 1
    notes = " ".join(default_columns(table, [group])[1])
    assert all(name in notes for name in table.frame.select_dtypes("number") if name not in columns)


@pytest.mark.parametrize(
    ("extra", "reason"),
    [
        ({"depth": 4.5}, "same value in every row"),
        ({"again": BASE["mass"]}, "copy of 'mass'"),
        ({"inches": BASE["length"] / 25.4}, "'length' on another scale"),
        ({"salinity": [31.5] * 12 + [12.1] * 12}, "one value within each group"),
        ({"rare": np.where(np.arange(24) % 3, np.nan, OTHER)}, "empty in most rows"),
        ({"late": np.where(np.arange(24) > 11, np.nan, OTHER)}, "every row of 'south'"),
        ({"lat": OTHER, "long": OTHER**2}, "coordinates"),
        ({"Month": COUNTS % 12 + 1, "Day": COUNTS % 28 + 1}, "parts of a date"),
        ({"Sampling date": 44_936 + COUNTS}, "dates, as a spreadsheet"),
        ({"infected": COUNTS % 2}, "two categories"),
        ({"Station no": COUNTS % 5}, "codes of groups"),
        ({"fish": np.arange(24) // 2 + 40}, "IDs"),
    ],
)
def test_what_is_passed_over_and_why(extra, reason):
    suggested = roles(BASE.assign(**extra))
    assert [it.role for it in suggested.values()] == [
        *["variable"] * 3,
        "group",
        *["unused"] * len(extra),
    ]
    assert all(reason in suggested[name].reason for name in extra)


@pytest.mark.parametrize(
    "name", ["frequency", "count", "lat", "long", "fish", "day", "plot area", "population", "n"]
)
def test_measurements_with_misleading_names_stay(name):
    assert roles(BASE.assign(**{name: COUNTS * 7 % 31 + 100}))[name].role == "variable"


def test_what_would_be_passed_over_stays_if_it_is_all_there_is():
    places = pd.DataFrame({"Latitude": OTHER, "Longitude": BASE["mass"]})
    answers = pd.DataFrame(RNG.integers(0, 2, (24, 3)), columns=list("abc"))
    for frame in (places, answers):
        assert {it.role for it in roles(frame).values()} == {"variable"}


@pytest.mark.parametrize("name", ["iris", "wine", "breast_cancer", "linnerud", "diabetes"])
def test_published_measurements_are_all_variables(name):
    frame = getattr(datasets, f"load_{name}")(as_frame=True).data
    assert {it.role for it in roles(frame).values()} == {"variable"}


def test_only_blank_pixels_are_passed_over():
    frame = datasets.load_digits(as_frame=True).data
    unused = [name for name, it in roles(frame).items() if it.role != "variable"]
    assert unused == list(frame.columns[frame.nunique() == 1])


def test_the_label_names_the_rows_and_is_never_the_group():
    frame = BASE.assign(type=[f"k{i}" for i in range(24)], seen=["yes", "no"] * 12)
    suggested = roles(frame[["seen", "type", "shore", *SIZES]])
    assert [it.role for it in suggested.values()][:3] == ["unused", "label", "group"]


def test_a_first_column_that_counts_subjects_is_no_variable():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(48, 2)), columns=["a", "b"])
    for count, variables in ((12, ("a", "b")), (6, ("lamb", "a", "b"))):
        numbered = frame.assign(lamb=1 + np.arange(48) * count // 48)[["lamb", "a", "b"]]
        assert default_selection(table_from_frame(numbered, "lambs")).columns == variables


def test_a_block_that_stands_first_is_not_taken_for_the_treatment():
    rows = [(f"B{b}", dose, b * 0.7 + len(dose)) for b in range(6) for dose in ("low", "high")]
    frame = pd.DataFrame(rows, columns=["block", "dose", "height"])
    assert default_selection(table_from_frame(frame, "trial")).group == "dose"
    assert default_selection(table_from_frame(frame.drop(columns="dose"), "trial")).group == "block"
