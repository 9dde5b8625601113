"""Sentences, tables and notes as a notebook shows them. Users' text stays text."""

from collections.abc import Iterable
from html import escape

import pandas as pd

from ..notes import Note

_MOST_ROWS, _MOST_COLUMNS = 30, 20
# The classes keep Jupyter from reading what stands between two dollar signs as mathematics.
_OPENING = '<div class="medianlab tex2jax_ignore mathjax_ignore">'


def html_view(parts: Iterable[str | pd.DataFrame], notes: Iterable[Note]) -> str:
    body = [f"<p>{escape(it)}</p>" if isinstance(it, str) else _table(it) for it in parts]
    items = "".join(f"<li>{_lead(note)} {escape(note)}</li>" for note in notes)
    return "".join([_OPENING, *body, f"<ul>{items}</ul>" if items else "", "</div>"])


def _lead(note: Note) -> str:
    return "<b>Caution:</b>" if getattr(note, "severity", "") == "caution" else "Note:"


def _table(table: pd.DataFrame) -> str:
    blanked = table.copy()
    for place, (_, cells) in enumerate(table.items()):
        if cells.dtype != float and cells.hasnans:  # `na_rep` does not reach None and NA
            blanked.isetitem(place, cells.astype(object).where(cells.notna(), ""))
    return blanked.to_html(
        index=not isinstance(table.index, pd.RangeIndex),
        na_rep="",
        float_format="{:.6g}".format,
        max_rows=_MOST_ROWS,
        max_cols=_MOST_COLUMNS,
        show_dimensions="truncate",
        border=0,
    )
