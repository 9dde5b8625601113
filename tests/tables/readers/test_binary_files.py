"""Workbooks, Parquet, Stata and SPSS, written by other libraries than those that read them."""

import io
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import pytest

from core.errors import InputError
from core.runtime.limits import Limits
from core.tables.readers.reader import read_table
from core.tables.table import Assumed
from tests.said import names_in

CELLS = {"site": ["Orléans", "Orléans", "NA"], "x": [1.234, 2.125, 3.375], "n": [1, 2, 7]}
FRAME = pd.DataFrame(CELLS)


def written(write, **options):
    file = io.BytesIO()
    write(file, **options)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


FILES = {
    "excel": lambda: written(FRAME.to_excel, index=False, engine="openpyxl"),
    "opendocument": lambda: written(FRAME.to_excel, index=False, engine="odf"),
    "parquet": lambda: written(FRAME.to_parquet),
    "stata": lambda: written(FRAME.to_stata, write_index=False, version=118),
}


@pytest.mark.parametrize("kind", FILES)
def test_formats_are_told_by_content_and_refused_when_cut(kind):
    data = FILES[kind]()
    table = read_table(data, name="data.csv")
    assert (table.assumed.format, table.frame.to_dict("list")) == (kind, CELLS)
    with pytest.raises(InputError, match="damaged"):
        read_table(data[: len(data) // 2])


def test_sheets():
    rows = [[], [None, "Title"], [None, "g", "x"], [None, "a", 1.234], [None, None, "2,5"]]
    book = workbook(Cover=[["Read me"]], Data=rows, More=[["z"], [9]], Blank=[])
    book["Data"].merge_cells("B4:B5")
    data = written(book.save)
    table = read_table(data)
    assert table.frame.to_dict("list") == {"g": ["a", "a"], "x": [1.234, 2.5]}
    assert table.assumed == Assumed("excel", decimal=",", header=3, sheet="Data")
    assert table.sheets == ("Cover", "Data", "More", "Blank")
    assert names_in(table.notes[0])[-3:] == ["Cover", "More", "Blank"]
    assert read_table(data, sheet="More").frame.to_dict("list") == {"z": [9]}
    for sheet, message in [("Nope", "'Data', 'More' or 'Blank'"), ("Blank", "is empty")]:
        with pytest.raises(InputError, match=message):
            read_table(data, sheet=sheet)


def test_stored_numbers_do_not_settle_a_text_cell():
    data = written(workbook(Data=[["x", "y"], [1.5, 1], ["1,234", 2]]).save)
    with pytest.raises(InputError, match="Set the decimal mark"):
        read_table(data)
    assert read_table(data, decimal=",").frame["x"].tolist() == [1.5, 1.234]


def test_value_labels(tmp_path):
    codes = pd.DataFrame({"arm": [1.0, 2.0, 1.0], "pain": [1.0, 3.0, 5.0]})
    labels = {"arm": {1: "placebo", 2: "médicament"}, "pain": {1: "none", 5: "worst"}}
    pyreadstat.write_sav(codes, tmp_path / "a.sav", variable_value_labels=labels)
    table = read_table(tmp_path / "a.sav")
    expected = {"arm": ["placebo", "médicament", "placebo"], "pain": [1, 3, 5]}
    assert table.frame.to_dict("list") == expected
    assert names_in(table.notes[1]) == ["pain"]


def test_parquet_keeps_an_index_and_categories():
    frame = FRAME.astype({"site": "category", "n": "Int8"}).set_index("site")
    read = read_table(written(frame.to_parquet)).frame
    assert read[list(CELLS)].to_dict("list") == CELLS


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ({"rows": 2}, "3 rows, and the limit is 2"),
        ({"file_columns": 2}, "3 columns, and the limit is 2"),
        ({"file_bytes": 10}, "larger than the limit"),
        ({"unpacked_bytes": 10}, "Unpacked"),
    ],
)
@pytest.mark.parametrize("kind", ["text", "excel", "parquet"])
def test_limits(monkeypatch, kind, limit, message):
    data = FRAME.to_csv(index=False).encode() if kind == "text" else FILES[kind]()
    monkeypatch.setenv("MEDIANLAB_SERVE", "1")
    monkeypatch.setattr("core.runtime.limits.SHARED_SERVER", Limits(**limit))
    with pytest.raises(InputError, match=message):
        read_table(data)


def test_small_files_that_unpack_to_large_ones(monkeypatch):
    monkeypatch.setenv("MEDIANLAB_SERVE", "1")
    monkeypatch.setattr("core.runtime.limits.SHARED_SERVER", Limits(unpacked_bytes=2**20))
    packed = io.BytesIO(FILES["excel"]())
    with zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2**21))
    stray = workbook(Data=[["x"], [1]])
    stray["Data"]["XFD1048576"] = 1
    repeated = pd.DataFrame({"g": pd.Categorical(["a" * 10_000] * 1000)})
    for data in (packed.getvalue(), written(stray.save), written(repeated.to_parquet)):
        with pytest.raises(InputError, match="Unpacked"):
            read_table(data)


def test_an_unknown_error_is_not_called_damage(monkeypatch, tmp_path):
    (tmp_path / "python_calamine.py").write_text("raise TypeError('a new argument')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match="could not be read: 'TypeError: a new argument'"):
        read_table(FILES["excel"]())
