"""Any table of results, as text or HTML."""

from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

from ...numerics.arrays import Floats
from ...tables.table import unique_names
from ...text.numbers import format_value
from ...text.wording import told_apart

_LONGEST_LINE = 32  # in a cell: a longer heading is shortened, and longer text wraps


def labelled(
    corner: str,
    names: Sequence[object],
    values: Floats,
    columns: Sequence[str],
    spread: Iterable[float] = (),
) -> pd.DataFrame:
    """Rows of numbers, each with its name in a first column called `corner`."""
    *headers, first = unique_names([*columns, corner])[0]
    table = pd.DataFrame(values, columns=headers)
    table.insert(0, first, list(names))
    return with_spread(table, headers, spread)


def with_spread(
    table: pd.DataFrame, columns: Iterable[str], spread: Iterable[float]
) -> pd.DataFrame:
    """Tell `html_table` which columns hold places, and how finely those must be shown."""
    table.attrs["spread"] = dict(zip(columns, map(float, spread), strict=False))
    return table


def _texts(table: pd.DataFrame) -> list[list[str]]:
    """The cells: numbers to five digits, and nothing for a missing value."""

    def text(value: object, spread: float) -> str:
        if pd.isna(value):
            return ""
        return format_value(value, spread) if isinstance(value, float) else str(value)

    spreads = [table.attrs.get("spread", {}).get(name, 0.0) for name in table.columns]
    return [list(map(text, row, spreads)) for row in table.to_numpy(object).tolist()]


def text_table(table: pd.DataFrame) -> str:
    return pd.DataFrame(_texts(table), columns=table.columns).to_string(index=False)


def html_table(table: pd.DataFrame, caption: str) -> str:
    """Every cell is escaped."""
    headings = told_apart(map(str, table.columns), _LONGEST_LINE)

    def cell(text: str, tag: str = "td") -> str:
        if tag == "th" and (short := headings.get(text, text)) != text:
            return f'<th title="{escape(text)}">{escape(short)}</th>'
        wraps = ' class="long"' if len(text) > _LONGEST_LINE else ""
        return f"<{tag}{wraps}>{escape(text)}</{tag}>"

    head = "".join(cell(str(name), "th") for name in table.columns)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in _texts(table))
    return (
        f'<div class="results"><table><caption>{escape(caption)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def with_subtraction(table: pd.DataFrame, of: str) -> pd.DataFrame:
    """A last column says which of `{of}_a` and `{of}_b` is subtracted: a CSV has no caption."""
    if f"{of}_a" not in table:
        return table
    first, second = (table[f"{of}_{it}"].astype("str") for it in "ab")
    return table.assign(difference=second + " minus " + first)
