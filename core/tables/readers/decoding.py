"""The bytes of a text file, as UTF-8 with one kind of line end."""

import codecs
import re

import chardet

from ...errors import InputError

ENCODINGS = ("utf-8", "utf-16", "windows-1252", "windows-1250", "windows-1251", "mac-roman")
# What spreadsheets save around the world. Rarer encodings only add wrong guesses, and Big5 is
# often guessed for Western accents. Korean is EUC-KR, since cp949 also has letters for µg and °C.
_CANDIDATES = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *(f"cp{page}" for page in (1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 932)),
    *("gb18030", "euc-kr", "mac-roman"),
)
_NOT_TEXT_CODECS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


def check_encoding(encoding: object) -> str:
    try:
        if isinstance(encoding, str) and codecs.lookup(encoding).name not in _NOT_TEXT_CODECS:
            "a".encode(encoding)
            return encoding
    except (LookupError, ValueError):
        pass
    raise InputError(
        f"Unknown encoding {encoding!r}. Use {', '.join(ENCODINGS)} or another standard name, "
        "such as shift-jis."
    )


def decode(data: bytes, encoding: str | None) -> tuple[bytes, str, list[str]]:
    """The text, the encoding that it had, and notes."""
    notes = []
    data = data.removesuffix(b"\x1a")  # the end of a file in DOS
    if encoding is None:
        encoding = _detect(data)
        if not encoding.startswith("utf"):
            notes.append(
                f"The file is not UTF-8 and was read as {encoding}. "
                "If letters look wrong, set the encoding."
            )
    data = _recode(data, encoding).removeprefix(codecs.BOM_UTF8)
    if b"\r" in data:  # mostly before a line feed, where dropping it is the quicker way
        lone = re.search(rb"\r[^\n]", data)
        data = re.sub(rb"\r{1,3}\n|\r", b"\n", data) if lone else data.replace(b"\r", b"")
    if b"\0" in data or b"\x1b" in data:
        data = re.sub(rb"\x1b\[[0-9;]*m|\x1b", b"", data.replace(b"\0", b""))
        notes.append("Invisible control characters were removed.")
    return data, encoding, notes


def _detect(data: bytes) -> str:
    found = chardet.detect(data, max_bytes=len(data) or 1, include_encodings=_CANDIDATES)
    if found["encoding"] is None:
        raise InputError(
            "The file is not text, nor a format that can be read. Save the table as CSV, Excel, "
            "OpenDocument, Parquet, Stata or SPSS; if it is text, set the encoding."
        )
    name = codecs.lookup(found["encoding"]).name
    return "utf-8" if name in ("ascii", "utf-8-sig") else name.replace("cp125", "windows-125")


def _recode(data: bytes, encoding: str) -> bytes:
    if encoding == "utf-8" and data.isascii():  # spares most large files two copies
        return data
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)]
        line = max(before.count(b"\n"), before.count(b"\r")) + 1
        raise InputError(
            f"Line {line:,} is not valid {encoding} text. Set another encoding, such as "
            "windows-1252, or save the file again as UTF-8."
        ) from None
