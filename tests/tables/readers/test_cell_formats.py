"""What workbooks and statistics packages store beside the values."""

import bz2
import datetime
import gzip
import lzma
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
import pytest
from odf import opendocument
from odf import table as ods

from core import InputError, read_table
from core.tables.sample import Selection, make_sample
from core.tables.suggestions import default_selection

CASES = Path(__file__).parents[2] / "cases/tables"


def test_hidden_percent_and_unsaved_cells_are_named(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Data")
    for row in [["g", "x", "cover", "share"], *(["a", i, 40.5 + i, i / 10] for i in range(1, 6))]:
        sheet.append([None, *row])
    sheet["D3"], sheet["C6"] = 0.436, "=C5+1"
    for cell in ("D3", "E2", "E3", "E4", "E5", "E6"):
        sheet[cell].number_format = "0.0%"
    sheet["D4"].number_format = '0.0"%"'
    sheet.row_dimensions[4].hidden = sheet.column_dimensions["C"].hidden = True
    book.save(tmp_path / "a.xlsx")
    table = read_table(tmp_path / "a.xlsx")
    notes = " ".join(table.notes)
    assert len(table.frame) == 5
    for words in (
        "Sheet row 4 is hidden",
        "exclude row 3.",
        "Hidden columns were read like the others: 'x'.",
        "empty cells: C6.",
        "In 'cover', only some cells are formatted as percentages: D3.",
        "percentages in 'share'",
    ):
        assert words in notes


def test_opendocument_marks(tmp_path):
    assert read_table(CASES / "merged-labels.ods").frame["group"].tolist() == list("aaaabbbb")
    book, sheet = opendocument.OpenDocumentSpreadsheet(), ods.Table(name="Data")
    sheet.addElement(ods.TableColumn(visibility="collapse"))
    for i, kind in enumerate(["float", "percentage", "float", "float"]):
        row = ods.TableRow(visibility="filter" if i == 2 else "visible")
        row.addElement(ods.TableCell(valuetype="float", value=9.5 - i))
        row.addElement(ods.TableCell(valuetype=kind, value=i + 0.5))
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(tmp_path / "a.ods")
    notes = " ".join(read_table(tmp_path / "a.ods").notes)
    assert all(words in notes for words in ("row 3 is hidden", "others: 'column 1'", "ages: B2."))


def test_durations_are_seconds(tmp_path):
    spans = [datetime.timedelta(seconds=s) for s in (133, 59.5, 93_600)]
    book = openpyxl.Workbook()
    for row in [("x", "latency"), *zip((1.5, 2, 7), spans, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    text = b"x,latency\n1.5,2:13\n2,0:59.5\n7,26:00:00\n"
    for source in (text, tmp_path / "a.xlsx", pd.DataFrame({"latency": spans}).to_parquet()):
        table = read_table(source)
        assert make_sample(table, default_selection(table)).x["latency"].tolist() == [
            133,
            59.5,
            93_600,
        ]
        assert "seconds" in table.notes[0]
    clock = read_table(b"x,start time\n1.5,09:13\n2,14:59\n7,11:00\n")
    assert default_selection(clock).columns == ("x",)


def test_periods_are_labels():
    months = pd.PeriodIndex(["2024-01", None, "2024-03"], freq="M")
    table = read_table(pd.DataFrame({"when": months, "x": [1.5, 2, 7]}).to_parquet())
    assert table.frame["when"].fillna("").tolist() == ["2024-01", "", "2024-03"]
    assert default_selection(table).columns == ("x",)


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_labelled_ratings_and_ages_are_numbers(kind, tmp_path):
    for name, columns in [
        ("labelled-ratings", ["item1", "item2", "item3"]),
        ("top-coded-age", ["age", "score"]),
    ]:
        path = CASES / f"{name}.sav"
        codes, meta = pyreadstat.read_sav(path)
        labels = meta.variable_value_labels
        if kind == "dta":
            path = tmp_path / "a.dta"
            whole = {name: {int(k): v for k, v in it.items()} for name, it in labels.items()}
            codes.astype(dict.fromkeys(labels, int)).to_stata(
                path, write_index=False, value_labels=whole
            )
        table = read_table(path)
        sample = make_sample(table, default_selection(table))
        assert sample.x.to_dict("list") == codes[columns].to_dict("list")
        assert set(sample.groups) in ({"day", "night"}, {"a", "b"})
        by_first = make_sample(table, Selection(columns[1:], columns[0]))
        assert by_first.groups.tolist() == codes[columns[0]].map(labels[columns[0]]).tolist()


def test_the_codes_of_categories_can_be_chosen():
    path = CASES / "labelled-ratings.sav"
    codes = make_sample(read_table(path), Selection(("group",))).x["group"]
    assert codes.tolist() == pyreadstat.read_sav(path)[0]["group"].tolist()


@pytest.mark.parametrize("version", [5, 8])
def test_sas_transport_files(version, tmp_path):
    cells = {"site": ["a", "b", "b"], "x": [1.25, 2.5, 7.0]}
    pyreadstat.write_xport(pd.DataFrame(cells), tmp_path / "a.xpt", file_format_version=version)
    table = read_table(tmp_path / "a.xpt")
    assert (table.assumed.format, table.frame.to_dict("list")) == ("sas", cells)


def test_other_formats_are_refused_by_name():
    packed = (CASES / "snails.RData").read_bytes()
    plain = gzip.decompress(packed)
    for data in (packed, plain, bz2.compress(plain), lzma.compress(plain)):
        with pytest.raises(InputError, match=r"R data file.*write\.csv"):
            read_table(data)
    with pytest.raises(InputError, match="ARFF format"):
        read_table(b"% snails\n\n@RELATION snails\n@attribute x numeric\n@data\n1\n")
    with pytest.raises(InputError, match="SAS file is damaged"):
        read_table(bytes(12) + bytes.fromhex("c2ea8160b31411cf") + bytes(500))


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_numbers_merged_down_a_column_repeat(engine, tmp_path):
    path = tmp_path / ("a.ods" if engine == "odf" else "a.xlsx")
    codes = [10] * 5 + [20] * 5 + [1.125] * 5
    frame = pd.DataFrame({"group": codes, "leaf": list("abcde") * 3, "x": range(3, 48, 3)})
    frame.set_index(["group", "leaf"]).to_excel(path, engine=engine, merge_cells=True)
    table = read_table(path)
    assert table.frame["group"].tolist() == codes
    assert "A2, A7 and A12" in " ".join(table.notes)


@pytest.mark.parametrize(
    "labels",
    ["1E2 2E2 1E3", "1e2 10e1 12", "007 07 7", "1.1 1.10 1.2", "1 1.1 1.10", "01.02 02.02 10.03"],
)
def test_labels_that_parse_as_numbers_stay_as_written(labels):
    groups = labels.split() * 4
    lines = (f"{i * i}.5,{i % 5}.25,{group}\n" for i, group in enumerate(groups))
    table = read_table(f"x,y,well\n{''.join(lines)}".encode())
    assert default_selection(table).columns == ("x", "y")
    assert make_sample(table, Selection(("x", "y"), "well")).groups.tolist() == groups


@pytest.mark.parametrize("numbers", ["1e-3 1e+05 2.5E2", "0.50 1.00 2.50", "1 1.0 0.5 0.50"])
def test_repeated_amounts_stay_numbers(numbers):
    cells = numbers.split() * 4
    table = read_table("\n".join(["dose", *cells]).encode())
    assert table.frame["dose"].tolist() == [float(cell) for cell in cells]
