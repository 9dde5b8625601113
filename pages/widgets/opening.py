"""Opening a file: a table, or a saved analysis, which also sets its page's controls."""

import os
import re
from pathlib import Path
from typing import Any

import streamlit as st

from core import InputError, read_table
from core.runtime.files import read_file
from core.runtime.limits import FILE_VARIABLE
from core.tables import rereading
from core.tables.selection import variable_columns
from core.tables.suggestions import default_selection
from core.tables.table import Table
from pages.state import address, links, session, tabs
from pages.state.records import Reopened, Source

_NUMBER = re.compile(r"\s*[<>]?\s*[-+−]?[.,]?\d[\d.,]*\s*")


class NoNumbers(InputError):
    """Another sheet of the same workbook may have some."""

    sheets: tuple[str, ...] = ()


def use_content(content: bytes, name: str, slot: str | None = None, /, **overrides: Any) -> None:
    """A further table, or the one in `slot` read again. If it is refused, nothing changes."""
    from core.analyses.saved.file import load, looks_saved  # here, for a quicker start

    if not looks_saved(content, name):
        table = read_table(content, name=name, **overrides)
        _require_numbers(table)
        selection, remark, readings = default_selection(table), "", rereading.Readings()
        if slot is not None:
            old = session.source_in(slot)
            edited, readings = rereading.read_again(old.table, old.selection, table, old.readings)
            table, selection, remark = edited
        source = Source(table, selection, content=content, overrides=overrides, readings=readings)
        session.use(source, slot)
        session.remark(remark)
        return
    reopened = Reopened(name, load(content))
    analysis = reopened.saved.analysis
    view = analysis.view.controls() if analysis.view else {}
    settings = analysis.settings.controls(analysis.sample) | view
    page = settings.pop("page", analysis.settings.page)
    selection = analysis.sample.selection
    if analysis.table_selection is not None:
        settings["cloud"] = next(iter(selection.levels or ()), "")
        selection = analysis.table_selection
    session.use(Source(analysis.table, selection, reopened=reopened, waiting=settings))
    tabs.visit().page_to_open = page


def _require_numbers(table: Table) -> None:
    """Numbers among text are enough, since preparing the table may bring them out."""
    if variable_columns(table):
        return
    cells = table.frame.iloc[:200, :200].to_numpy().ravel()
    if sum(isinstance(cell, str) and bool(_NUMBER.fullmatch(cell)) for cell in cells) < 2:
        error = NoNumbers("It has no numbers, so there is nothing to analyse.")
        error.sheets = table.sheets
        raise error


def go_on(path: str) -> None:
    """Open the file that the command line named, and go to the page of a reopened analysis."""
    visit = tabs.visit()
    if not tabs.kept().begun:
        tabs.kept().begun = True
        _open_named_file()
        # An address that names a page has chosen it. The first page's is the bare address.
        if path or visit.page_to_open == "compare":
            visit.page_to_open = None
    if page := visit.page_to_open:
        visit.page_to_open = None
        st.switch_page(f"pages/{page}.py")


def _open_named_file() -> None:
    """Only the launcher can name a file."""
    name = os.environ.get(FILE_VARIABLE)
    asked = links.peek("data")
    if name and (asked is None or address.table_is_missing()):
        try:
            use_content(read_file(Path(name)), Path(name).name)
            tabs.kept().first_slot = session.current_slot()
            if asked is not None:  # it may be of another table, so this one is only offered
                links.offer({"data": asked})
                tabs.visit().page_to_open = None
        except InputError as error:
            session.remark(f"'{Path(name).name}' was not opened. {error}")
