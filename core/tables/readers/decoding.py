"""The bytes of a text file, as UTF-8 with one kind of line end."""

import codecs
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...errors import InputError
from .western import other_western

ENCODINGS = ("utf-8", "utf-16", "windows-1252", "windows-1250", "windows-1251", "mac-roman")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What spreadsheets save around the world. Rarer encodings only add wrong guesses.
_CANDIDATES = (
    *(f"cp{page}" for page in (1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 932, 949)),
    *("gb18030", "big5", "euc_jp", "koi8_r", "mac_roman", "cp850"),
)
# Signs of another alphabet read as Windows-1252: a run of accented letters, a symbol inside a
# word, an accented capital after a small letter, or a byte that it leaves undefined.
_NOT_WESTERN = re.compile(
    "[À-ÿ]{4}|[^\x00-\x7f\xa0]{5}|[A-Za-z][¡-¬®-³¹¼-¿ƒ„†‡ˆ‰‹›˜][a-z]|[a-z]{2}[À-ÖØ-ÞŠŽŒŸ]|\ufffd"
)
_CONTROLS = bytes([*range(1, 9), *range(14, 26), *range(28, 32)])
_NOT_TEXT_CODECS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")
_SAMPLE = 65536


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
    valid = _is_utf8(data)
    encoding = encoding or _declared(data)
    if encoding is None:
        _refuse_binary(data)
        encoding = "utf-8" if valid else _guess(data)
        if not valid:
            notes.append(
                f"The file is not UTF-8 and was read as {encoding}. "
                "If letters look wrong, set the encoding."
            )
    if codecs.lookup(encoding).name != "utf-8" or not valid:
        data = _recode(data, encoding)
    _refuse_binary(data)
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in data:
        data = _with_line_feeds(data)
    if b"\0" in data or b"\x1b" in data:
        data = re.sub(rb"\x1b\[[0-9;]*m|\x1b", b"", data.replace(b"\0", b""))
        notes.append("Invisible control characters were removed.")
    return data, encoding, notes


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero as every other byte.
    head = data[:_SAMPLE]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    # Arrow checks without building a copy, ten times faster than decoding.
    ends = pa.py_buffer(np.array([0, len(data)], dtype=np.int64))
    try:
        text = pa.Array.from_buffers(pa.large_string(), 1, [None, ends, pa.py_buffer(data)])
        text.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def blocks(data: bytes, overlap: int = 0) -> Iterator[NDArray[np.uint8]]:
    """The bytes in blocks that fit the cache, where NumPy scans them faster than `bytes` does."""
    codes = np.frombuffer(data, np.uint8)
    return (codes[start : start + 2**18 + overlap] for start in range(0, len(codes), 2**18))


def _with_line_feeds(data: bytes) -> bytes:
    lone = ((part[:-1] == ord("\r")) & (part[1:] != ord("\n")) for part in blocks(data, overlap=1))
    if not any(map(np.any, lone)):  # the usual case, and quicker
        return data.replace(b"\r", b"")
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _refuse_binary(data: bytes) -> None:
    head = data[:_SAMPLE]
    controls = len(head) - len(head.translate(None, _CONTROLS))
    if controls > max(1, len(head) / 50) or head.count(0) > len(head) / 2:
        raise InputError(
            "The file is not text, nor a format that can be read. Save the table as CSV, Excel, "
            "OpenDocument, Parquet, Stata or SPSS; if it is text, set the encoding."
        )


def _guess(data: bytes) -> str:
    # Thousands of lines of digits would drown the few that tell.
    first = int(np.argmax(np.frombuffer(data, np.uint8) > 127))
    nearby = data[max(0, first - 200) : first + 16 * _SAMPLE].splitlines()
    lines = [line for line in nearby if not line.isascii()]
    sample = b"\n".join(lines[:200])
    as_utf8 = sample.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if len(re.findall("[^\x00-\x7f]", as_utf8)) >= 3 * broken:
        return "utf-8"  # with a damaged line, which `_recode` names
    if found := other_western(sample):
        return found
    # Detectors take a few Western accents for almost anything, so they come second.
    if not _NOT_WESTERN.search(sample.decode("cp1252", errors="replace")):
        return "windows-1252"

    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=list(_CANDIDATES))
    # Of the likely readings, the one that puts the fewest symbols inside words.
    best = min(matches, key=lambda match: _inner_symbols(str(match)), default=None)
    if best is None:
        raise InputError(
            "The file's encoding could not be told. Set the encoding, or save it as UTF-8."
        )
    return re.sub("^cp(?=125)", "windows-", best.encoding).replace("_", "-")


def _inner_symbols(text: str) -> int:
    inner = re.findall("(?<=[A-Za-z])[^\x00-\x7f](?=[a-z])", text)
    return sum(not sign.islower() for sign in inner)


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)]
        line = max(before.count(b"\n"), before.count(b"\r")) + 1
        raise InputError(
            f"Line {line:,} is not valid {encoding} text. Set another encoding, such as "
            "windows-1252, or save the file again as UTF-8."
        ) from None
