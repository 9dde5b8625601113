"""Runs the compiled readers of workbooks, Stata, SPSS and SAS, as a script in its own process.

A damaged or tiny file can make them crash or ask for gigabytes, which must not end the dashboard.
The request and the answer are pickles on the standard streams. It imports nothing from the package.
"""

import contextlib
import datetime
import functools
import io
import pickle
import re
import sys
from collections.abc import Callable
from typing import Any

_DAY = 86_400
# With all three parts, as spreadsheets write it: PT12M may be a label.
_ISO_DURATION = re.compile(r"(-?)P(?:(\d{1,9})D)?T(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
_ORIGINS = {"spss": "1582-10-14", "sas": "1960-01-01", "stata": "1960-01-01"}
# A column's display format says what its numbers count: the pattern, the meaning, and the seconds
# in one unit. The first match holds. A "clock" shows the time alone, of a duration or of a moment.
# Stata's periods count weeks or so many months instead, and are read as their first days.
_TIME_FORMATS = {
    "spss": (
        (r"(?:DATETIME|YMDHMS)[\d.]*", "moment", 1),
        (r"(?:[AEJS]?DATE|MOYR|QYR|WKYR)[\d.]*", "date", 1),
        (r"[DM]?TIME[\d.]*", "duration", 1),
    ),
    "sas": (
        (r"(?:DATETIME|DATEAMPM|MDYAMPM|NLDATM|DTDATE|(?:IS|E|B)8601D[TNZ])[\d.]*", "moment", 1),
        (r"(?:(?:NL)?DATE|(?:WEEK|WORD)DAT[EX]|(?:IS|E|B)8601DA|MONYY|YYMON)[\d.]*", "date", _DAY),
        (r"(?:(?:DDMMYY|MMDDYY|YYMMDD|YYMM|MMYY|YYQ)[BCDNPS]?|JULIAN)[\d.]*", "date", _DAY),
        (r"(?:TIME|HHMM|MMSS|HOUR|(?:IS|E|B)8601TM)[\d.]*", "duration", 1),
        (r"(?:TOD|TIMEAMPM)[\d.]*", "clock", 1),
    ),
    "stata": (
        (r"%-?t[cC][HhMmSsAaPp:._]+", "clock", 0.001),
        (r"%-?t[cC].*", "moment", 0.001),
        (r"%-?t?d.*", "date", _DAY),
        (r"%-?tw.*", "week", 1),
        (r"%-?tm.*", "months", 1),
        (r"%-?tq.*", "months", 3),
        (r"%-?th.*", "months", 6),
    ),
}


def read_sheet(
    data: bytes, kind: str, sheet: str | None, rows: int, columns: int
) -> dict[str, Any]:
    """Each column as one text with NUL between cells, and a byte a cell that marks numbers."""
    import python_calamine as calamine

    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [
        meta for meta in book.sheets_metadata if meta.typ != calamine.SheetTypeEnum.ChartSheet
    ]
    names = [meta.name for meta in sheets]
    excel = kind == "excel"  # calamine has no merged ranges for OpenDocument
    load = functools.partial(book.get_sheet_by_name, load_merged_cells=excel)
    if sheet is None:
        visible = [
            meta.name for meta in sheets if meta.visible == calamine.SheetVisibleEnum.Visible
        ]
        chosen = _sheet_with_data(load, visible or names)
    elif (name := _sheet_name(sheet, names)) is not None:
        chosen = load(name)
    else:
        return {"names": names, "sheet": None}

    answer = {"names": names, "sheet": chosen.name, "shape": (chosen.height, chosen.width)}
    if chosen.start is None or chosen.height > rows or chosen.width > columns:
        return answer
    cells = chosen.to_python()
    answer |= {"start": chosen.start, "merged": chosen.merged_cell_ranges if excel else []}
    del chosen
    texts, typed = [], []
    for place in range(len(cells[0])):
        column = [row[place] for row in cells]
        column = _excel_durations(column) if excel else list(map(_iso_duration, column))
        texts.append("\0".join(map(_as_text, column)).encode(errors="replace"))
        typed.append(bytes(type(cell) in (int, float) for cell in column))
    return answer | {"texts": texts, "typed": typed}


def _sheet_name(wanted: str, names: list[str]) -> str | None:
    loose = {str(place): name for place, name in enumerate(names, 1)}
    loose |= {name.strip().casefold(): name for name in names}
    return wanted if wanted in names else loose.get(wanted.strip().casefold())


def _sheet_with_data(load: Callable[[str], Any], names: list[str]) -> Any:
    """The first sheet that looks like a table of numbers: a cover sheet often comes before it."""
    fallback = None
    for name in names:
        sheet = load(name)
        if sheet.start is None:
            continue
        head = sheet.to_python(nrows=50)
        if sheet.width > 1 and sum(any(map(_has_number, row)) for row in head) > 1:
            return sheet
        fallback = fallback or sheet
    return fallback or load(names[0])


def _has_number(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip("-− ").replace(",", "").replace(".", "").isdigit()
    return type(cell) in (int, float)


def _excel_durations(column: list[Any]) -> list[Any]:
    """Formatted as h:mm, 49 hours arrive as a moment on the second day of Excel's calendar."""
    dates = [cell for cell in column if isinstance(cell, datetime.date)]
    if not dates or any((date.year, date.month) > (1900, 2) for date in dates):
        return column
    origin = datetime.datetime(1899, 12, 31)
    spans = {date: datetime.datetime.fromisoformat(str(date)) - origin for date in dates}
    return [spans.get(cell, cell) for cell in column]


def _iso_duration(cell: object) -> object:
    """OpenDocument's durations arrive as text, such as PT49H00M00S, unless they fit a clock."""
    if type(cell) is not str or not (found := _ISO_DURATION.fullmatch(cell)):
        return cell
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
    span = _DAY * days + 3600 * hours + 60 * minutes + seconds
    return _duration_text(-span if found[1] else span)


def _as_text(cell: object) -> str:
    if type(cell) is float:
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        return _duration_text(cell.total_seconds())
    return str(cell).replace("\0", "")


def _duration_text(span: float) -> str:
    """Seconds as 49:00:00, the form that is read in text files too."""
    seconds, fraction = divmod(round(abs(span) * 1e6), 10**6)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return ("-" if span < 0 else "") + text + (f".{fraction:06}" if fraction else "")


def read_labelled(
    data: bytes, kind: str, encoding: str | None, rows: int, columns: int
) -> dict[str, Any]:
    import pyreadstat

    sas = pyreadstat.read_xport if data.startswith(b"HEADER RECORD") else pyreadstat.read_sas7bdat
    read: Any = {"stata": pyreadstat.read_dta, "spss": pyreadstat.read_sav, "sas": sas}[kind]
    options = {"encoding": encoding, "output_format": "dict", "disable_datetime_conversion": True}
    _, meta = read(io.BytesIO(data), metadataonly=True, **options)
    shape = (meta.number_rows or 0, meta.number_columns or 0)
    if shape[0] > rows or shape[1] > columns:
        return {"shape": shape}
    values, meta = read(io.BytesIO(data), **options)
    for name, display in meta.original_variable_types.items():
        for pattern, meaning, unit in _TIME_FORMATS[kind]:
            if (
                re.fullmatch(pattern, display or "")
                and meta.readstat_variable_types[name] != "string"
            ):
                values[name] = _time_texts(values[name], meaning, unit, _ORIGINS[kind])
                break
    labels, measures = meta.variable_value_labels, meta.variable_measure
    return {"shape": shape, "values": values, "labels": labels, "measures": measures}


def _time_texts(counts: Any, meaning: str, unit: float, origin: str) -> list[str | None]:
    """pyreadstat's own conversion drops a duration's days, and fails beyond the year 9999."""
    import numpy as np

    seconds = np.array(counts, dtype=float) * unit
    if meaning in ("week", "months"):
        held = np.abs(seconds) < 1e8
        periods = np.floor(seconds[held]).astype(np.int64)
        years, weeks = np.divmod(periods, 52)  # Stata's year has 52 weeks, the last one longer
        months, days = (12 * years, 7 * weeks) if meaning == "week" else (periods, 0)
        starts = (np.datetime64(origin, "M") + months).astype("M8[D]") + days
        seconds[~held] *= np.inf
        seconds[held], meaning = (starts - np.datetime64(origin)).astype(float) * _DAY, "date"
    known = np.abs(seconds) < 1e15  # what NumPy's calendar holds, to the millisecond
    spans = seconds[known]
    if meaning == "duration" or (meaning == "clock" and (np.abs(spans) < 365 * _DAY).all()):
        texts = [_duration_text(span) for span in spans.tolist()]
    else:
        moments = np.datetime64(origin) + np.round(1000 * spans).astype("timedelta64[ms]")
        exact = (
            step for step in ("D", "s", "ms") if (moments.astype(f"M8[{step}]") == moments).all()
        )
        step = "D" if meaning == "date" else next(exact)
        texts = [text.replace("T", " ") for text in moments.astype(f"M8[{step}]").astype(str)]
    cells = np.full(len(seconds), None)
    cells[known] = texts
    beyond = ~known & ~np.isnan(seconds)
    cells[beyond] = [str(counts[row]) for row in np.flatnonzero(beyond)]
    return list(cells)


def _cap_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # a lower cap is in force already
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (size, size))


def main() -> None:
    job, arguments, memory, search_path = pickle.load(sys.stdin.buffer)
    sys.path[:] = search_path
    _cap_memory(memory)
    jobs: dict[str, Any] = {"sheet": read_sheet, "labelled": read_labelled}
    try:
        answer = jobs[job](*arguments)
    except BaseException as error:  # a panic in Rust is no Exception
        answer = {"error": f"{type(error).__name__}: {error}"}
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main()
