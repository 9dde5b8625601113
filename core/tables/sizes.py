"""Refusals of what is too large, made before the memory is taken."""

from ..errors import InputError
from ..runtime.limits import MEGABYTE, limits


def check_unpacked_size(size: int) -> None:
    if size > limits().unpacked_bytes:
        raise InputError(
            f"Unpacked, the table takes more than the limit of "
            f"{limits().unpacked_bytes / MEGABYTE:,.0f} MB.",
            advice="Save only the rows and columns that you need.",
        )


def check_shape(rows: int, columns: int, has: str = "The table has") -> None:
    _check_extent(rows, limits().rows, columns, limits().file_columns, has)


def raw_limits() -> tuple[int, int]:
    """The most lines and cells in a line, with room for titles, blanks and stray separators."""
    return 2 * limits().rows + 1000, limits().file_columns + 2


def check_raw_shape(lines: int, columns: int) -> None:
    most_lines, most_columns = raw_limits()
    _check_extent(lines, most_lines, columns, most_columns, "The table has")
    check_unpacked_size(8 * lines * columns)


def _check_extent(rows: int, most_rows: int, columns: int, most_columns: int, has: str) -> None:
    if rows > most_rows:
        raise InputError(
            f"{has} {rows:,} rows, and the limit is {limits().rows:,}.",
            advice="Use a random sample of the rows.",
        )
    if columns > most_columns:
        raise InputError(
            f"{has} {columns:,} columns, and the limit is {limits().file_columns:,}.",
            advice="Save only the columns that you need, with one row for each case.",
        )
