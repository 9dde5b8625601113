"""A file's format, told from its content: names mislead."""

import bz2
import io
import lzma
import re
import zipfile
import zlib

from ...errors import InputError
from ..sizes import check_unpacked_size
from .native import damaged

_SAVE_AS = "Save the table as CSV, Excel, OpenDocument, Parquet, Stata, SPSS or SAS."
_UNPACK = "Unpack it, and choose the table inside."
_FOREIGN = (
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0", "a picture"),
    (rb"%PDF-", "a PDF document"),
    (rb"\{\\rtf", "a rich-text document"),
    (rb"SQLite format 3\0", "an SQLite database"),
    (rb"ARROW1\0|\x89HDF|\x93NUMPY", "in a binary format that cannot be read"),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|svg)\b", "a web page or XML"),
    (rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"\n]*"\s*:|\s*\[\s*\[', "JSON"),
)
_PACKED = rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd"
_R_DATA = rb"RD[ABX][23]\n|X\n\0\0"
_ARFF = rb"(?i)(?:\xef\xbb\xbf)?(?:[ \t]*(?:%[^\n]*)?\r?\n)*+[ \t]*@relation\s"
_SAS = rb"\0{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf|HEADER RECORD\*{7}LIB(?:RARY|V8) "
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)


def find_format(data: bytes) -> str:
    """One of text, excel, opendocument, parquet, stata, spss and sas."""
    head = data[:1024]
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped_format(data)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "excel"
    if head.startswith(b"PAR1") and (b"\x15" in head[4:6] or data.endswith(b"\0PAR1")):
        return "parquet"
    if head.startswith((b"$FL2", b"$FL3")):
        return "spss"
    if re.match(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", head):
        return "stata"
    if re.match(_SAS, head):
        return "sas"
    if re.match(_R_DATA, _unpacked_start(data)):
        raise InputError(
            "The file is an R data file (.RData or .rds), which cannot be read here. Load it in R, "
            'and save the table with write.csv(your_table, "table.csv", row.names = FALSE).'
        )
    if re.match(_ARFF, data[:65536]):
        raise InputError(
            "The file is in Weka's ARFF format, which cannot be read here. Save it as CSV in Weka, "
            'or in R with write.csv(foreign::read.arff("file.arff"), "table.csv").'
        )
    if re.match(_PACKED, head):
        raise InputError(f"The file is a compressed archive. {_UNPACK}")
    for pattern, what in _FOREIGN:
        if re.match(pattern, head, re.DOTALL):
            raise InputError(f"The file is {what}, not a table. {_SAVE_AS}")
    return "text"


def _unpacked_start(data: bytes) -> bytes:
    """R compresses its files in one of three ways. Only the first bytes are unpacked."""
    try:
        if data.startswith(b"\x1f\x8b"):
            return zlib.decompressobj(wbits=31).decompress(data[:65536], 16)
        if data.startswith(b"BZh"):
            return bz2.BZ2Decompressor().decompress(data[: 2**20], 16)
        if data.startswith(b"\xfd7zXZ"):
            return lzma.LZMADecompressor(memlimit=2**27).decompress(data[:65536], 16)
    except (zlib.error, lzma.LZMAError, OSError):
        return b""
    return data[:16]


def _zipped_format(data: bytes) -> str:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_unpacked_size(sum(member.file_size for member in archive.infolist()))
            names = {name.lower().replace("\\", "/") for name in archive.namelist()}
            if not names & {"content.xml", "xl/workbook.xml", "xl/workbook.bin"}:
                raise InputError(f"The file is a zip archive, but not a workbook. {_UNPACK}")
            # A member that is larger than it claims fails its checksum here, at no cost.
            if archive.testzip() is not None:
                raise zipfile.BadZipFile
    except InputError:
        raise
    except _ZIP_ERRORS:
        raise damaged("workbook") from None
    return "opendocument" if "content.xml" in names else "excel"
