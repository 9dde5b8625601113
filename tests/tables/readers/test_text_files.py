"""Delimited text in the forms in which people save it."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.tables.readers.reader import read_table
from core.tables.table import Assumed

CLEAN = "site,x,y\nOrléans,1.5,-20\nOrléans,2.25,1300\nMünchen,0.5,7\nMünchen,4,8\n"
CELLS = {
    "site": ["Orléans", "Orléans", "München", "München"],
    "x": [1.5, 2.25, 0.5, 4],
    "y": [-20, 1300, 7, 8],
}
HEAD, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def cells(text, **overrides):
    data = text.encode() if isinstance(text, str) else text
    frame = read_table(data, **overrides).frame
    return frame.astype(object).where(frame.notna(), None).to_dict("list")


def notes(text, **overrides):
    return " ".join(read_table(text.encode(), **overrides).notes)


SAME = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "runs of spaces": "  " + CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "decimal comma": GERMAN,
    "decimal comma and spaces": GERMAN.replace(";", " "),
    "quoted decimal comma": "".join(f'"{row}"\n' for row in GERMAN.split()).replace(";", '","'),
    "thousands commas": CLEAN.replace("1300", '"1,300"'),
    "thousands points": GERMAN.replace("1300", "1.300"),
    "thousands spaces": GERMAN.replace("1300", "1\u202f300,0"),
    "thousands apostrophes": CLEAN.replace("1300", "1'300"),
    "unicode minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("1.5", "１．５"),
    "exponents": CLEAN.replace("1300", "+1.3E+03"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "mixed line ends": CLEAN.replace("\n", "\r", 1).replace("\n", "\r\n", 1),
    "no last line end": CLEAN.strip(),
    "padded": CLEAN.replace(",", " , "),
    "padded quotes": "".join(f'"{row}"\n' for row in CLEAN.split()).replace(",", '", "'),
    "blank lines around": f"\n\n{CLEAN}\n,,\n \n",
}
NOTED = {
    "title": (f"Survey, spring 2024\n\n{CLEAN}", "line 1 above"),
    "padded title": (f"Survey;;\n;;\n{GERMAN}", "line 1 above"),
    "export details": (f"Exported,2024-01-02\nRows,4\n\n{CLEAN}", "lines 1 and 2 above"),
    "numbered footnote": (f"{CLEAN}\n1) see text,,\n", "line 7 below"),
    "comments": (f"# a, b, c\n{CLEAN}".replace("\nM", "\n# later\nM", 1), "line 5 as comments"),
    "two-row header": (f",Size,Size\n{CLEAN}", "line 1 above"),
    "name in the upper row": (f"site,Size,\n,x,y\n{BODY}", "line 1 above"),
    "units": (f"{HEAD}\n,mm,(kg per day)\n{BODY}", "line 2 under"),
    "units in cells": (
        "site,x,y\nOrléans,1.5 mm,-20\nOrléans,2.25 mm,1300\nMünchen,0.5mm,7\nMünchen,4 mm,8",
        "x (mm)",
    ),
    "footnotes": (f"{CLEAN}\nSource: Smith, Jones, 2019\n* rounded\n", "lines 7 and 8 below"),
    "padded footnote": (f"{CLEAN}Measured by us,,\n", "line 6 below"),
    "totals": (f"{CLEAN}Total,8.25,1295\n", "line 6 below"),
    "blank row": (CLEAN.replace("\nM", "\n,,\nM", 1), "1 blank row"),
    "blank column": (CLEAN.replace(",", ",,"), "2 blank columns"),
    "trailing separator": (CLEAN.replace("\n", ",\n"), "1 blank column"),
    "trailing separator in data": (HEAD + "\n" + BODY.replace("\n", ",\n"), "1 blank column"),
    "sep line": (f"sep=;\n{GERMAN}", "Line 1 names the separator"),
    "joined files": (CLEAN.replace("\nM", f"\n{HEAD}\nM", 1), "line 4 for repeating"),
    "code fence": (f"```csv\n{CLEAN}```\n", "line 7 below"),
    "markdown": (
        "".join(f"| {row} |\n" for row in [HEAD, "---,--:,---", *BODY.split()]).replace(",", " | "),
        "line 2 under",
    ),
    "control characters": (CLEAN.replace("München", "\x1b[1mMünchen\0"), "control characters"),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_spellings_of_one_table(text):
    assert cells(text) == CELLS


@pytest.mark.parametrize(("text", "note"), NOTED.values(), ids=NOTED)
def test_what_is_skipped_is_noted(text, note):
    assert cells(text) == CELLS
    assert note in notes(text)


def test_a_clean_file_has_no_notes_and_says_what_was_assumed():
    assert notes(CLEAN) == ""
    table = read_table(f"Titel\n\n{GERMAN}".encode("cp1252"))
    assert table.assumed == Assumed("text", ";", ",", "windows-1252", 3, None)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert cells(CLEAN.encode(encoding)) == CELLS


@pytest.mark.parametrize(
    "word", ["Größe", "Année", "São João", "Ærø", "°C", "€", "“Œuf”", "Þórður", "ÉTÉ"]
)
def test_one_western_word_keeps_its_accents(word):
    assert cells(f"g,x\n{word},1\nb,2\n".encode("cp1252"))["g"] == [word, "b"]


@pytest.mark.parametrize(
    "header", ["group;conc (µg/L);temp °C", "site;EC (µS/cm);NO3 (µmol/L)", "id;Temp °F;Temp °C"]
)
def test_western_units_in_the_header(header):
    text = header + "\r\n" + "".join(f"{'abc'[i % 3]};20,{i};8,{i}\r\n" for i in range(30))
    assert list(cells(text.encode("cp1252"))) == header.split(";")


def test_a_guess_is_noted_however_late_the_first_accent():
    data = ("g,x\n" + "a,1.5\n" * 50_000 + "München,2\n").encode("cp1252")
    table = read_table(data)
    assert table.frame["g"].iloc[-1] == "München"
    assert table.assumed.encoding in table.notes[0]
    with pytest.raises(InputError, match="Line 50,002 is not valid utf-8"):
        read_table(data, encoding="utf-8")


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1251", ["Контрольная группа", "Опытная группа"]),
        ("cp1250", ["Łódź północ", "Białystok południe"]),
        ("cp949", ["대조군", "실험군"]),
        ("cp932", ["対照群のデータ", "治療群のデータ"]),
    ],
)
def test_other_alphabets(encoding, words):
    text = "g,x\n" + "".join(f"{word},{i}\n" for i, word in enumerate(words * 3))
    assert cells(text.encode(encoding))["g"] == words * 3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,2\n5,3\n4,9\n", {"column 1": [1, 5, 4], "column 2": [2, 3, 9]}),
        ("a,NA\na,3\nb,9\n", {"column 1": ["a", "a", "b"], "column 2": [None, 3, 9]}),
        ("a,\na,3\nb,9\n", {"column 1": ["a", "a", "b"], "column 2": [None, 3, 9]}),
        ("a,<1\na,3\nb,9\n", {"column 1": ["a", "a", "b"], "column 2": ["<1", "3", "9"]}),
        ('"x" "y"\n"1" 5 2\n"2" 3 9\n', {"row name": [1, 2], "x": [5, 3], "y": [2, 9]}),
        ('"","x"\n"u",5\n"v",3\n', {"row name": ["u", "v"], "x": [5, 3]}),
        ("# x y\n1.5 2\n3 4\n", {"x": [1.5, 3], "y": [2, 4]}),
        ("x,x,x (2)\n1,2,3\n", {"x": [1], "x (3)": [2], "x (2)": [3]}),
        ("g,2001,2002\na,5,2\nb,3,9\n", {"g": ["a", "b"], "2001": [5, 3], "2002": [2, 9]}),
        ("0,1\n0.5,2.5\n3.5,1\n", {"0": [0.5, 3.5], "1": [2.5, 1]}),
        ("g,1h,2h\na,5,2\nb,3,9\n", {"g": ["a", "b"], "1h": [5, 3], "2h": [2, 9]}),
        ("g,x\na,\na,2\nb,3\nb,\n", {"g": ["a", "a", "b", "b"], "x": [None, 2, 3, None]}),
        ("g,x\na,1\na,2\nb,3\nc,\n", {"g": ["a", "a", "b", "c"], "x": [1, 2, 3, None]}),
        ("g,x\na,ND\na,2\nb,3\n", {"g": ["a", "a", "b"], "x": ["ND", "2", "3"]}),
        ("g,x\nc,ND\na,2\nb,3\n", {"g": ["c", "a", "b"], "x": ["ND", "2", "3"]}),
        ("x,y,z\n1,2,ok\n3,4,\n5,6\n", {"x": [1, 3, 5], "y": [2, 4, 6], "z": ["ok", None, None]}),
        ('g,x\n"a,\nb",1\n"5"" c",2\n', {"g": ["a,\nb", '5" c'], "x": [1, 2]}),
        ("g,x\n007,1\n7,2\n", {"g": ["007", "7"], "x": [1, 2]}),
        ("g,x\nNA,1\nNone,2\n,3\n", {"g": ["NA", "None", None], "x": [1, 2, 3]}),
        ('"g","x"\n"a",1\nNA,2\n', {"g": ["a", None], "x": [1, 2]}),
        ("id,x\n90071992547409931,1\n5,2\n", {"id": ["90071992547409931", "5"], "x": [1, 2]}),
        (
            "the site  x\nNew York  1\nRome      2\n",
            {"the site": ["New York", "Rome"], "x": [1, 2]},
        ),
        ("Rows,2\n\nx,y\n1,2\n3,4\n", {"x": [1, 3], "y": [2, 4]}),
        ("g,x\n\na,1\n\nb,2\nb,4\n", {"g": ["a", "b", "b"], "x": [1, 2, 4]}),
        ('g x\n"a, b" 1,5\nc 2,5\n', {"g": ["a, b", "c"], "x": [1.5, 2.5]}),
        ("Title\n\n7.5,2\n3,1\n", {"column 1": [7.5, 3], "column 2": [2, 1]}),
        ("g,x\n#1,2\n#1,NA\n", {"g": ["#1", "#1"], "x": [2, None]}),
        ("x\n1.5\n2\n", {"x": [1.5, 2]}),
    ],
)
def test_no_row_or_name_is_mistaken(text, expected):
    assert cells(text) == expected


@pytest.mark.parametrize("mark", ["", "NA", "N/A", ".", "-", "?", "#N/A", " na ", "NaN", "#DIV/0!"])
@pytest.mark.parametrize("text", [CLEAN.replace(",", ";"), GERMAN])
def test_missing_numbers(text, mark):
    assert cells(text.replace(";4;", f";{mark};"))["x"] == [1.5, 2.25, 0.5, None]


@pytest.mark.parametrize("text", ['x,y\n"1,234",1\n', "x\ty\n1,234\t1\n", "x;y\n1.234;1\n"])
def test_an_open_mark_is_asked_about(text):
    with pytest.raises(InputError, match=r"1234 or 1\.234.*Set the decimal mark"):
        cells(text)
    mark, other = (",", ".") if "1,2" in text else (".", ",")
    assert cells(text, decimal=mark)["x"] == [1.234]
    assert cells(text, decimal=other)["x"] == [1234]


def test_a_late_cell_settles_the_mark():
    assert cells("x;y\n" + "1.234;1\n" * 300 + "1.234;2,5\n")["x"] == [1234] * 301
    assert cells("x\ty\n" + "1.234\t1\n" * 300 + "1.234\t2,5\n")["x"] == [1234] * 301


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"x,y\n", "no rows of data"),
        (b"x,y\n1,2\n3,4,5\n6,7\n", "Line 3 has 3 cells"),
        (b'g,y\n"a\nb",2\nc,4,5\nd,7\n', "Line 4 has 3 cells"),
        (b"x,y,z\n1,2,3\n4,5\n6,7,8\n", "Line 3 has 2 cells"),
        (b"x,y\n7,5,2\n3,5,4\n", "Line 2 has 3 cells"),
        (b'g,x\na,1\n"b,2\nb,3\n', "quotation mark on line 3"),
        (b'g,x\n"a,1\nb,2\n"b,3\nc,4\n', "quotation mark on line 2"),
        (b"\n".join(b"1," * n for n in range(1, 99)), "anything from 2 to 99 cells"),
        (b"x\n1,5\n2,5\n", "Set the decimal mark"),
        (b"\x89PNG\r\n\x1a\n\0\0", "picture"),
        (b'[{"x": 1}]', "JSON"),
        (b"\x1f\x8b\x08\0", "Unpack"),
        (bytes(range(256)), "not text"),
    ],
)
def test_refusals_name_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        read_table(data)


def test_totals_without_a_label_are_pointed_out():
    assert "Row 5 is the sum" in notes(f"{CLEAN},8.25,1295\n")


def test_blank_lines_under_a_wide_table_take_no_memory():
    with pytest.raises(InputError, match="Unpacked"):
        read_table(b"1," * 4000 + b"\n" * 100_000)


def test_overrides():
    assert cells("a;b\tc\n1;2\t3\n", separator=";") == {"a": [1], "b c": ["2\t3"]}
    assert cells("a;b\tc\n1;2\t3\n", separator="tab") == {"a;b": ["1;2"], "c": [3]}
    assert cells("t\n\n1,2\n3,4\n", header=3) == {"1": [3], "2": [4]}
    assert cells("x,y\n1,2\n", header=0) == {"column 1": ["x", "1"], "column 2": ["y", "2"]}
    assert cells("g,x\nř,1\n".encode("cp1250"), encoding="windows-1250")["g"] == ["ř"]
    assert cells("x\n1,5\n2,5\n", decimal=",") == {"x": [1.5, 2.5]}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ({"separator": "x"}, "tab, semicolon, pipe, comma, space"),
        ({"decimal": ";"}, "point, comma"),
        ({"decimal": ","}, "have a decimal point"),
        ({"encoding": "hex"}, "utf-8, utf-16, windows-1252"),
        ({"encoding": "ascii"}, "Line 2 is not valid ascii"),
        ({"header": -1}, "0 for none"),
        ({"header": 9}, "from 1 to 5"),
        ({"sep": ","}, "separator, decimal, encoding, header or sheet"),
    ],
)
def test_bad_overrides_list_the_valid_ones(override, message):
    with pytest.raises(InputError, match=message):
        cells(CLEAN, **override)


def test_paths(tmp_path):
    path = tmp_path / "data.xlsx"
    path.write_text(CLEAN, encoding="utf-8")
    assert read_table(str(path)).name == "data.xlsx"
    assert read_table(path).key == read_table(GERMAN.encode()).key
    for source, message in [(tmp_path / "no", "no file"), (tmp_path, "cannot"), (CLEAN, "bytes")]:
        with pytest.raises(InputError, match=message):
            read_table(source)


def test_numbers_are_correctly_rounded():
    hard = ["0.30000000000000004", "2.2250738585072011e-308", "9007199254740993.0", "8.41e21"]
    hard += ["1.00000000000000011102230246251565404236316680908203126", "5e-324"]
    text = "x;y\n" + "".join(f"{cell};−{cell}\n" for cell in hard)
    expected = {"x": [float(cell) for cell in hard], "y": [-float(cell) for cell in hard]}
    assert cells(text) == cells(text.replace(".", ",")) == expected


def test_a_file_of_several_blocks_keeps_its_rows_in_order():
    count = 100_000
    rows = [f"{'a' * 40},{i}.5,{'NA' if i == count - 2 else i}\n" for i in range(count)]
    frame = read_table(f"Title\ng,x,y\n{''.join(rows)}Source: us\n".encode()).frame
    assert frame["x"].tolist() == [i + 0.5 for i in range(count)]
    assert frame["y"].isna().to_numpy().nonzero()[0].tolist() == [count - 2]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    rows=st.lists(
        st.tuples(
            st.sampled_from(["a", "b c", 'd"e', "f,g", "h;i", "j\nk", "é"]),
            st.floats(allow_nan=False, allow_infinity=False),
            st.integers(-(10**9), 10**9),
        ),
        min_size=1,
        max_size=8,
    ),
    separator=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_what_the_csv_module_writes_is_read_back(rows, separator, decimal, encoding):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerow("gxy")
    writer.writerows((g, f"{x:.17e}".replace(".", decimal), y) for g, x, y in rows)
    read = cells(text.getvalue().encode(encoding))
    assert list(zip(*read.values(), strict=True)) == rows
