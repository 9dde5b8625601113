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


def raw_limits() -> tuple[int, int]:
    """The most lines and cells in a line, with room for titles, blanks and stray separators."""
    return 2 * limits().rows + 1000, limits().file_columns + 2


def check_raw_shape(lines: int, columns: int) -> None:
    check_shape(lines, columns, most=raw_limits())
    check_unpacked_size(8 * lines * columns)


def check_shape(
    rows: int, columns: int, has: str = "The table has", most: tuple[int, int] | None = None
) -> None:
    most_rows, most_columns = most or (limits().rows, limits().file_columns)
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


def check_room(rows: int, columns: int, doing: str, text_bytes: float = 0) -> None:
    """Refuse a table that would pass the limits, before it is built."""
    try:
        check_shape(rows, columns, "It would have")
        check_unpacked_size(int(8 * rows * columns + text_bytes))
    except InputError as error:
        raise InputError(
            f"{doing} would make too large a table. {error.cause} Check the columns that you "
            "chose, or keep fewer rows first."
        ) from None
