"""What a sheet's XML says and its values do not: hidden, merged, percent and unsaved cells."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

Cell = tuple[int, int]  # row and column, from 0
_BLOCK = 2**22
_MOST_CELLS = 1_000_000
_TAG = rb"<(?:\w{1,9}:)?"
_HIDDEN = re.compile(rb"hidden=[\"'](?:1|true)")
_UNSAVED = re.compile(rb"(?:</f>|<f [^<>]*/>)\s*(?:<v ?/>|<v></v>)?\s*</c>")
_ODS_SIGNS = re.compile(rb'rows-spanned="(?!1")|:visibility=|"percentage"|:formula=')


@dataclass
class Marks:
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    percent: list[Cell] = field(default_factory=list)
    unsaved: list[Cell] = field(default_factory=list)  # formulas that were never calculated
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)  # first and last; not for Excel
    unread: bool = False


def find_marks(data: bytes, sheet: str) -> Marks:
    """Empty for the binary formats, .xls and .xlsb. The archive's size was checked before."""
    if not data.startswith(b"PK"):
        return Marks()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "content.xml" in archive.namelist():
                return _opendocument(archive, sheet)
            return _excel(archive, sheet) if "xl/workbook.xml" in archive.namelist() else Marks()
    except (KeyError, ValueError, StopIteration, SyntaxError, expat.ExpatError):
        return Marks(unread=True)


def _blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """Pieces that end with a row, where the block holds the end of one."""
    rest = b""
    with archive.open(member) as file:
        while block := file.read(_BLOCK):
            whole, end, rest = (rest + block).rpartition(b"row>")
            if not end:
                whole, rest = rest, b""
            yield whole + end
    yield rest


def _elements(archive: zipfile.ZipFile, member: str, path: str) -> list[dict[str, str]]:
    """The attributes, by their bare names, of the elements at a path."""
    found = ElementTree.fromstring(archive.read(member)).iterfind(path)
    return [{key.rpartition("}")[2]: value for key, value in it.items()} for it in found]


def _excel(archive: zipfile.ZipFile, sheet: str) -> Marks:
    sheets = _elements(archive, "xl/workbook.xml", "{*}sheets/{*}sheet")
    link = next(it["id"] for it in sheets if it["name"] == sheet)
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "*")
    target = next(it["Target"] for it in links if it["Id"] == link)
    styles = "|".join(map(str, _percent_styles(archive))).encode()
    marks = Marks()
    for block in _blocks(archive, posixpath.normpath(posixpath.join("/xl", target))[1:]):
        for found in _HIDDEN.finditer(block):
            name, tag = _tag_around(block, found.start())
            if name == "row":
                marks.hidden_rows.append(range(int(tag["r"]) - 1, int(tag["r"])))
            elif name == "col":
                marks.hidden_columns.append(range(int(tag["min"]) - 1, int(tag["max"])))
        if styles and len(marks.percent) < _MOST_CELLS:
            for found in re.finditer(rb' s="(?:' + styles + rb')"', block):
                name, tag = _tag_around(block, found.start())
                if name == "c":
                    marks.percent.append(_cell(tag["r"]))
        for found in _UNSAVED.finditer(block) if b"<f" in block else ():
            start = block.rfind(b"<c ", max(0, found.start() - 10_000), found.start())
            _, tag = _tag_around(block, start + 1)
            # A formula may well have given an empty text.
            if not (tag.get("t") == "str" and b"<v" in found[0]):
                marks.unsaved.append(_cell(tag["r"]))
    return marks


def _tag_around(block: bytes, place: int) -> tuple[str, dict[str, str]]:
    start = block.rfind(b"<", max(0, place - 1000), place)
    found = re.compile(_TAG + rb"(\w+)([^<>]{0,1000})>").match(block, max(start, 0))
    if found is None:
        return "", {}
    return found[1].decode(), dict(re.findall(r"(\w+)=[\"']([^\"']*)", found[2].decode()))


def _percent_styles(archive: zipfile.ZipFile) -> list[int]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    formats = {"9", "10"} | {  # the two that are built in
        it["numFmtId"]
        for it in _elements(archive, "xl/styles.xml", "{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", it["formatCode"])  # a quoted % does not divide
    }
    styles = _elements(archive, "xl/styles.xml", "{*}cellXfs/{*}xf")
    return [place for place, style in enumerate(styles) if style.get("numFmtId") in formats]


def _cell(address: str) -> Cell:
    letters = address.rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1]))
    return int(address[len(letters) :]) - 1, column - 1


def address(cell: Cell) -> str:
    """As a spreadsheet names it, such as D3."""
    letters, rest = "", cell[1] + 1
    while rest > 0:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{cell[0] + 1}"


class _Walk:
    """Follows an OpenDocument file's rows and cells, which carry no addresses."""

    def __init__(self, sheet: str) -> None:
        self.sheet, self.marks, self.inside = sheet, Marks(), False
        self.rows, self.column, self.declared = range(0), 0, 0

    def element(self, name: str, tag: dict[str, str]) -> None:
        if name == "table:table":
            self.inside = tag.get("table:name") == self.sheet
        if not self.inside:
            return
        hidden = tag.get("table:visibility", "visible") != "visible"
        width = int(tag.get("table:number-columns-repeated", 1))
        if name == "table:table-column":
            self.declared += width
            if hidden:
                self.marks.hidden_columns.append(range(self.declared - width, self.declared))
        elif name == "table:table-row":
            height = int(tag.get("table:number-rows-repeated", 1))
            self.rows, self.column = range(self.rows.stop, self.rows.stop + height), 0
            if hidden:
                self.marks.hidden_rows.append(self.rows)
        elif name in ("table:table-cell", "table:covered-table-cell"):
            self._cell(tag, range(self.column, self.column + width))
            self.column += width

    def _cell(self, tag: dict[str, str], columns: range) -> None:
        first, kind = (self.rows.start, columns.start), tag.get("office:value-type")
        span = int(tag.get("table:number-rows-spanned", 1))
        if span > 1:
            width = int(tag.get("table:number-columns-spanned", 1)) or 1
            self.marks.merged.append((first, (first[0] + span - 1, first[1] + width - 1)))
        if kind == "percentage":
            rows = range(self.rows.start, self.rows.stop + span - 1)
            if len(self.marks.percent) + len(rows) * len(columns) <= _MOST_CELLS:
                self.marks.percent += [(row, column) for row in rows for column in columns]
        elif kind is None and "table:formula" in tag:
            self.marks.unsaved.append(first)


def _opendocument(archive: zipfile.ZipFile, sheet: str) -> Marks:
    walk = _Walk(sheet)
    if any(map(_ODS_SIGNS.search, _blocks(archive, "content.xml"))):
        parser = expat.ParserCreate()
        parser.StartElementHandler = walk.element
        with archive.open("content.xml") as file:
            parser.ParseFile(file)
    return walk.marks
