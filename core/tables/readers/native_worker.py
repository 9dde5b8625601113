"""Runs the compiled readers of workbooks, Stata, SPSS and SAS, as a script in its own process.

A damaged or tiny file can make them crash or ask for gigabytes, which must not end the dashboard.
The request and the answer are pickles on the standard streams. It imports nothing from the package.
"""

import contextlib
import datetime
import io
import pickle
import sys
from typing import Any


def read_sheet(data: bytes, sheet: str | None, rows: int, columns: int) -> dict[str, Any]:
    """Each column as one text with NUL between cells, and a byte a cell that marks numbers."""
    import python_calamine as calamine

    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [
        meta for meta in book.sheets_metadata if meta.typ != calamine.SheetTypeEnum.ChartSheet
    ]
    names = [meta.name for meta in sheets]
    if sheet is None:
        visible = [
            meta.name for meta in sheets if meta.visible == calamine.SheetVisibleEnum.Visible
        ]
        chosen = _sheet_with_data(book, visible or names)
    elif (name := _sheet_name(sheet, names)) is not None:
        chosen = book.get_sheet_by_name(name)
    else:
        return {"names": names, "sheet": None}

    answer = {"names": names, "sheet": chosen.name, "shape": (chosen.height, chosen.width)}
    if chosen.start is None or chosen.height > rows or chosen.width > columns:
        return answer
    cells = chosen.to_python()
    answer |= {"start": chosen.start, "merged": _fill_merged(chosen, cells)}
    del chosen
    texts, typed = [], []
    for place in range(len(cells[0])):
        column = [row[place] for row in cells]
        texts.append("\0".join(map(_as_text, column)).encode(errors="replace"))
        typed.append(bytes(type(cell) in (int, float) for cell in column))
    return answer | {"texts": texts, "typed": typed}


def _sheet_name(wanted: str, names: list[str]) -> str | None:
    loose = {str(place): name for place, name in enumerate(names, 1)}
    loose |= {name.strip().casefold(): name for name in names}
    return wanted if wanted in names else loose.get(wanted.strip().casefold())


def _sheet_with_data(book: Any, names: list[str]) -> Any:
    """The first sheet that looks like a table of numbers: a cover sheet often comes before it."""
    fallback = None
    for name in names:
        sheet = book.get_sheet_by_name(name)
        if sheet.start is None:
            continue
        head = sheet.to_python(nrows=50)
        if sheet.width > 1 and sum(any(map(_has_number, row)) for row in head) > 1:
            return sheet
        fallback = fallback or sheet
    return fallback or book.get_sheet_by_name(names[0])


def _has_number(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip("-− ").replace(",", "").replace(".", "").isdigit()
    return type(cell) in (int, float)


def _fill_merged(sheet: Any, cells: list[list[Any]]) -> bool:
    """A label merged down several rows belongs to each. A number would be counted twice."""
    filled = False
    top, left = sheet.start
    for (first, column), (last, last_column) in sheet.merged_cell_ranges or ():
        row, place = first - top, column - left
        if column != last_column or not (0 <= row < len(cells) and 0 <= place < len(cells[0])):
            continue
        if isinstance(cells[row][place], str) and cells[row][place]:
            for below in cells[row + 1 : last - top + 1]:
                below[place], filled = cells[row][place], True
    return filled


def _as_text(cell: object) -> str:
    if type(cell) is float:
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta) and cell.days >= 0:  # not as "1 day, 2:00:00"
        minutes, seconds = divmod(cell.seconds, 60)
        fraction = f".{cell.microseconds:06}" if cell.microseconds else ""
        return f"{24 * cell.days + minutes // 60}:{minutes % 60:02}:{seconds:02}{fraction}"
    return str(cell).replace("\0", "")


def read_labelled(
    data: bytes, kind: str, encoding: str | None, rows: int, columns: int
) -> dict[str, Any]:
    import pyreadstat

    sas = pyreadstat.read_xport if data.startswith(b"HEADER RECORD") else pyreadstat.read_sas7bdat
    read: Any = {"stata": pyreadstat.read_dta, "spss": pyreadstat.read_sav, "sas": sas}[kind]
    options = {"encoding": encoding, "output_format": "dict"}
    _, meta = read(io.BytesIO(data), metadataonly=True, **options)
    shape = (meta.number_rows or 0, meta.number_columns or 0)
    if shape[0] > rows or shape[1] > columns:
        return {"shape": shape}
    values, meta = read(io.BytesIO(data), **options)
    labels, measures = meta.variable_value_labels, meta.variable_measure
    return {"shape": shape, "values": values, "labels": labels, "measures": measures}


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
