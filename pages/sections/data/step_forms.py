"""The menus that make each preparation step. A form gives None until it is filled in."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from core import read_table
from core.tables import preparation as steps
from core.tables.preparation import Step
from core.tables.preparation.columns import as_texts
from core.tables.preparation.derived import DERIVED
from core.tables.preparation.lengthening import visit_columns
from core.tables.preparation.rows import TESTS
from core.tables.preparation.values import below_limit
from core.tables.selection import label_columns, variable_columns
from core.tables.table import Table, unique_names
from core.text.typed_lists import parse_names
from core.text.wording import quoted
from pages.state.records import Source
from pages.widgets import jobs, show

_MOST_OFFERED = 1_000  # labels in a menu
_MOST_FILLED_IN = 30  # columns in a menu that starts filled in
_SHARES = {0.5: "Half the limit", 0.5**0.5: "The limit divided by √2", 1.0: "The limit", 0.0: "0"}


class Fields:
    """The controls of one form. They are drafts, so neither links nor other pages know them."""

    def __init__(self, source: Source, stem: str) -> None:
        self.source, self.table, self.stem = source, source.table, stem
        self.columns = list(self.table.kinds)
        self.numbers, self.labels = variable_columns(self.table), label_columns(self.table)

    def key(self, label: str, of: object = "") -> str:
        return f"{self.stem}-{label}-{of}"

    def one(
        self, label: str, options: Iterable[Any], usual: Any = None, of: object = "", **more: Any
    ) -> Any:
        offered = list(options)
        place = offered.index(usual) if usual in offered else None
        return st.selectbox(label, offered, place, key=self.key(label, of), **more)

    def several(
        self,
        label: str,
        options: Sequence[str],
        usual: Sequence[str] = (),
        of: str = "",
        **more: Any,
    ) -> tuple[str, ...]:
        return tuple(st.multiselect(label, options, usual, key=self.key(label, of), **more))

    def line(self, label: str, **more: Any) -> str:
        return st.text_input(label, key=self.key(label), **more).strip()

    def number(self, label: str, **more: Any) -> float | None:
        return st.number_input(label, value=None, format="%g", key=self.key(label), **more)

    def groups(self, label: str) -> tuple[str, tuple[str, ...]]:
        column = self.one("Column", self.labels, self.source.selection.group)
        if column is None:
            return "", ()
        names = self.table.kinds[column].labels("group").ordered().arranged().names[:_MOST_OFFERED]
        return column, self.several(label, names, of=column)


Draw = Callable[[Fields], Step | None]


class Form(NamedTuple):
    title: str
    draw: Draw  # its docstring tells the user what the step is for


FORMS: dict[str, Form] = {}


def _form(key: str, title: str) -> Callable[[Draw], Form]:
    """Puts a form in the menu, after those above it."""
    return lambda draw: FORMS.setdefault(key, Form(title, draw))


@_form("turn", "Turn the table")
def _turn(ask: Fields) -> Step:
    """For a table with a column for each case and a row for each variable."""
    names = ask.one("Column with the names of the variables", ask.columns, ask.columns[0])
    return steps.Turn("" if names == ask.columns[0] else names)


@_form("widen", "Widen a long table")
def _widen(ask: Fields) -> Step | None:
    """For a table with all values in one column, and several rows for each case."""
    names = ask.one("Column that says what was measured", ask.labels)
    usual = [name for name in ask.numbers if name in ask.source.selection.columns] or ask.numbers
    values = ask.several("Columns with the values", ask.columns, usual[-1:])
    cases = ask.several("Columns that say which case it is", ask.labels)
    return steps.Widen(names, values, cases) if names and values and cases else None


@_form("lengthen", "Lengthen a wide table")
def _lengthen(ask: Fields) -> Step | None:
    """From a column for each visit to a row for each."""
    usual = visit_columns([name for name in ask.source.selection.columns if name in ask.numbers])
    usual = usual if len(usual) <= _MOST_FILLED_IN else []
    columns = ask.several("Columns of the visits", ask.columns, usual)
    with st.container(horizontal=True):
        names = ask.line("Name for the visits", placeholder="visit") or "visit"
        help = "For several measures, their names as in the columns, separated by commas."
        values = ask.line("Name for the values", placeholder="From the columns", help=help)
    if len(columns) < 2:
        return None
    held = ask.table.frame.get("case")
    free = held is None or held.nunique() == len(held)
    case = "case" if free else unique_names([*ask.columns, "case"])[0][-1]
    step = steps.Lengthen(columns, names, parse_names(values), case)
    st.caption(show.text(f"Gives {quoted(step.measures)} at {quoted(step.visits)}."))
    return step


@_form("fill-down", "Fill labels down")
def _fill_down(ask: Fields) -> Step | None:
    """Each empty cell gets the nearest label above it."""
    columns = ask.several("Columns", ask.columns)
    within = ask.one("Only within each", ask.columns, placeholder="Optional: the subject")
    return steps.FillDown(columns, within or "") if columns else None


@_form("repeat", "Repeat rows by a count")
def _repeat(ask: Fields) -> Step | None:
    """For a table in which one row stands for several cases."""
    counts = ask.one("Column of counts", ask.numbers)
    return steps.Repeat(counts) if counts else None


@_form("join", "Join another sheet or file")
def _join(ask: Fields) -> Step | None:
    """Adds its columns, such as the groups, to the rows with the same name or ID."""
    table, content, file = ask.table, ask.source.content, ""
    sheets = [name for name in table.sheets if name != table.assumed.sheet] if content else []
    places = ["Another sheet", "Another file"]
    if not sheets or ask.one("Take them from", places, places[0]) == places[1]:
        upload = st.file_uploader("The other file", key=ask.key("file"))
        if upload is None:
            return None
        content, file = upload.getvalue(), upload.name
        sheets = list(_read(content, file, None).sheets)
    assert content is not None
    sheet = ask.one("Sheet to add", sheets, sheets[0], file) if sheets else None
    other = _read(content, file or table.name, sheet)
    shared = [name for name in ask.labels if name in other.kinds]
    on = ask.several("Match these columns", ask.columns, shared[:1], other.key)
    alike = on if set(on) <= other.kinds.keys() else ()
    to = ask.several("With these of the other table", list(other.kinds), alike, f"{other.key}{on}")
    if not (on and to):
        return None
    return steps.Join(on, () if to == on else to, file, sheet, table=other)


def _read(content: bytes, name: str, sheet: str | None) -> Table:
    key = "table to join", hashlib.sha256(content).digest(), name, sheet
    return jobs.remembered(key, lambda: read_table(content, name=name, sheet=sheet))


@_form("condition", "Keep or exclude rows by a condition")
def _condition(ask: Fields) -> Step | None:
    """An empty cell is neither above nor below a number."""
    ways = {"Keep the rows": steps.Keep, "Exclude the rows": steps.Exclude}
    way = ways.get(ask.one("What to do", ways, "Keep the rows"), steps.Keep)
    column = ask.one("In which", ask.columns)
    if column is None:
        return None
    kind = ask.table.kinds[column]
    tests = ["is", "empty"] if kind.numbers is None else list(TESTS)
    usual = "is" if kind.numbers is None or kind.level_count <= 12 else "above"
    test = ask.one("Condition", tests, usual, column, format_func=TESTS.get)
    if test == "empty":
        return way(column, test)
    if test == "is":
        known = as_texts(kind.cells.dropna().drop_duplicates().head(_MOST_OFFERED)).unique()
        values = ask.several("Any of", list(known), of=column, accept_new_options=True)
    else:
        values = tuple(filter(None, [ask.line("Number")]))
    return way(column, test, values) if test and values else None


@_form("derive", "Compute a mean, sum, ratio or logarithm")
def _derive(ask: Fields) -> Step | None:
    """Among the variables, it takes the place of the columns that it is computed from."""
    title = lambda how: DERIVED[how].title.capitalize()  # noqa: E731
    how: Any = ask.one("Compute the", DERIVED, "difference", format_func=title) or "difference"
    takes = DERIVED[how].takes
    if takes == "two":
        second = "Minus" if how == "difference" else "Divided by"
        of = tuple(filter(None, [ask.one("Of", ask.numbers), ask.one(second, ask.numbers)]))
    elif takes == "several":
        of = ask.several("Of", ask.numbers, of=takes)
    else:
        of = ask.several("Of", ask.numbers, of=takes, placeholder="All the variables")
        of = of or ask.source.selection.columns
    if how == "logarithm" and any(np.any(ask.table.kinds[name].numbers == 0) for name in of):
        st.warning("Zeros have no logarithm. Log(1 + x) or the square root keeps their rows.")
    several = takes == "each" and len(of) > 1
    name = "" if several else ask.line("Name of the new column", placeholder="Optional")
    return steps.Derive(how, of, name) if len(of) > (takes != "each") else None


@_form("reverse", "Reverse ratings")
def _reverse(ask: Fields) -> Step | None:
    """On a scale from 1 to 5, a 2 becomes a 4."""
    columns = ask.several("Columns", ask.numbers)
    with st.container(horizontal=True):
        low, high = ask.number("The scale runs from"), ask.number("To")
    if not columns or low is None or high is None:
        return None
    return steps.Reverse(columns, low, high)


@_form("log-ratios", "Take log-ratios of parts of a whole")
def _log_ratios(ask: Fields) -> Step | None:
    """For percentages or shares. Each part is divided by the last one that you choose."""
    parts = ask.several("All the parts", ask.numbers)
    return steps.LogRatios(parts) if len(parts) > 1 else None


@_form("hellinger", "Transform counts of species (Hellinger)")
def _hellinger(ask: Fields) -> Step | None:
    """Each count becomes the square root of its share of the row's total."""
    columns = ask.several("Columns of counts", ask.numbers, placeholder="All the variables")
    columns = columns or ask.source.selection.columns
    st.caption(show.text(f"Takes {quoted(columns, 8)}."))
    return steps.Hellinger(columns) if len(columns) > 1 else None


@_form("missing", "Declare codes missing")
def _missing(ask: Fields) -> Step | None:
    """Cells that hold one of these codes become empty."""
    codes = parse_names(ask.line("Codes, separated by commas", placeholder="-999, unknown"))
    columns = ask.several("In", ask.columns, placeholder="All columns")
    return steps.Missing(codes, columns) if codes else None


@_form("below-limit", "Replace values below a detection limit")
def _below_limit(ask: Fields) -> Step | None:
    """For cells such as <0.5 or ND."""
    kinds = [kind for kind in ask.table.kinds.values() if len(kind.bad_rows)][:30]
    usual = [kind.name for kind in kinds if len(below_limit(kind)[0])]
    columns = ask.several("Columns", ask.columns, usual)
    share = ask.one("Replace them by", _SHARES, 0.5, format_func=_SHARES.get)
    limit = ask.number(
        "The limit, where the cells do not give it",
        placeholder="Optional",
        help="For cells such as ND. Numbers below this limit, such as 0, are replaced too.",
    )
    return steps.BelowLimit(columns, share, limit) if columns and share is not None else None


@_form("combine", "Make one label from several columns")
def _combine(ask: Fields) -> Step | None:
    """Such as a plot within its block."""
    columns = ask.several("Columns", ask.labels)
    name = ask.line("Name of the new column", placeholder="Optional")
    return steps.Combine(columns, name) if len(columns) > 1 else None


@_form("rename", "Rename or merge groups")
def _rename(ask: Fields) -> Step | None:
    """Choose one group to rename it, or several to merge them."""
    (column, groups), to = ask.groups("Groups"), ask.line("Their new name")
    return steps.Rename(column, groups, to) if groups and to else None


@_form("order", "Put the groups in order")
def _order(ask: Fields) -> Step | None:
    """Sorts the rows by group. The groups that you do not choose come last."""
    column, groups = ask.groups("Groups, from first to last")
    return steps.Order(column, groups) if groups else None
