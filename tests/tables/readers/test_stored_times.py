"""Dates and durations, which each format stores as counts of its own."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from odf import opendocument, text
from odf import table as ods

from core import read_table

SPANS = [49 * 3600, 5400, 133.5, -3600, 24 * 3600]


def stored(folder, kind, display, counts):
    path, frame = folder / f"a.{kind}", pd.DataFrame({"when": counts, "x": 1.5})
    write = {"sav": pyreadstat.write_sav, "dta": pyreadstat.write_dta}.get(kind)
    (write or pyreadstat.write_xport)(frame, path, variable_format={"when": display})
    return read_table(path)


@pytest.mark.parametrize(
    ("kind", "display", "unit"),
    [
        ("sav", "TIME8", 1),
        ("sav", "DTIME11", 1),
        ("xpt", "TIME8.", 1),
        ("xpt", "HHMM5.", 1),
        ("dta", "%tcHH:MM:SS", 1000),
    ],
)
def test_49_hours_stay_49_hours(tmp_path, kind, display, unit):
    table = stored(tmp_path, kind, display, [unit * span for span in [*SPANS, np.nan]])
    np.testing.assert_array_equal(table.kinds["when"].numbers, [*SPANS, np.nan])
    assert table.frame["when"][0] == "49:00:00"


@pytest.mark.parametrize(
    ("kind", "display", "origin", "in_a_day", "first"),
    [
        ("sav", "EDATE10", (1582, 10, 14), 86_400, "2023-12-20"),
        ("sav", "DATETIME20", (1582, 10, 14), 86_400, "2023-12-20 06:00:00"),
        ("xpt", "YYMMDD10.", (1960, 1, 1), 1, "2023-12-20"),
        ("xpt", "DATETIME20.", (1960, 1, 1), 86_400, "2023-12-20 06:00:00"),
        ("dta", "%td", (1960, 1, 1), 1, "2023-12-20"),
        ("dta", "%tdDD/NN/CCYY", (1960, 1, 1), 1, "2023-12-20"),
        ("dta", "%tc", (1960, 1, 1), 86_400_000, "2023-12-20 06:00:00"),
        ("dta", "%tcHH:MM", (1960, 1, 1), 86_400_000, "2023-12-20 06:00:00"),
    ],
)
def test_dates_stay_dates_even_past_9999(tmp_path, kind, display, origin, in_a_day, first):
    days = [
        (datetime.date(*day) - datetime.date(*origin)).days
        for day in [(2023, 12, 20), (1931, 2, 3), (9999, 12, 31)]
    ]
    counts = np.array([days[0] + 0.25, days[1], days[2] + 1, np.nan]) * in_a_day
    cells = stored(tmp_path, kind, display, counts).frame["when"]
    assert cells[0] == first
    assert [cell.split()[0] for cell in cells[1:3]] == ["1931-02-03", "10000-01-01"]
    assert pd.isna(cells[3])


@pytest.mark.parametrize("display", ["%tw", "%tm", "%tq", "%th"])
def test_statas_periods_are_their_first_days(tmp_path, display):
    table = stored(tmp_path, "dta", display, [156, 207, -3, np.nan])
    expected = pd.read_stata(tmp_path / "a.dta")["when"].dt.strftime("%Y-%m-%d")
    assert table.frame["when"].fillna("").tolist() == expected.fillna("").tolist()
    assert table.kinds["when"].numbers is None


def test_counts_that_no_calendar_holds_and_empty_columns(tmp_path):
    assert stored(tmp_path, "sav", "DATE11", [86_400, 1e300]).frame["when"][1] == "1e+300"
    assert stored(tmp_path, "sav", "DATETIME20", [np.nan, np.nan]).kinds["when"].empty


@pytest.mark.parametrize("display", ["[h]:mm:ss", "h:mm:ss"])
def test_excel_durations_over_a_day(tmp_path, display):
    spans = [span for span in SPANS if span > 0 or "[" in display]
    book = openpyxl.Workbook()
    book.active.append(["hatching", "born"])
    for row, span in enumerate(spans, 2):
        book.active.append([span / 86_400, datetime.date(2023, 12, 20)])
        book.active.cell(row, 1).number_format = display
    book.save(tmp_path / "a.xlsx")
    table = read_table(tmp_path / "a.xlsx")
    assert table.kinds["hatching"].numbers.tolist() == spans
    assert set(table.frame["born"]) == {"2023-12-20"}


def test_opendocument_durations_over_a_day(tmp_path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), ods.Table(name="Data")
    for i, span in enumerate(
        ["PT49H00M00S", "PT01H30M00S", "PT00H02M13.5S", "-PT01H00M00S", "P1DT0H0M0S"]
    ):
        row, label = ods.TableRow(), ods.TableCell(valuetype="string")
        label.addElement(text.P(text="PT12M"))
        row.addElement(ods.TableCell(valuetype="time", timevalue=span))
        row.addElement(label)
        row.addElement(ods.TableCell(valuetype="float", value=i + 0.5))
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(tmp_path / "a.ods")
    table = read_table(tmp_path / "a.ods")
    assert table.kinds["column 1"].numbers.tolist() == SPANS
    assert set(table.frame["column 2"]) == {"PT12M"}
