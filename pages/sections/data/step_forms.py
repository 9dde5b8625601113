"""The menus that make each preparation step. A form gives None until it is filled in."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import streamlit as st

from core import read_table
from core.tables import preparation as steps
from core.tables.preparation import Step
from core.tables.preparation.rows import TESTS
from core.tables.preparation.step import as_texts
from core.tables.preparation.values import DERIVED, below_limit
from core.tables.sample import label_columns, variable_columns
from core.tables.table import Table
from core.text.typed_lists import parse_names
from pages.state import session
from pages.widgets import jobs

_MOST_OFFERED = 1_000  # labels in a menu
_SHARES = {0.5: "Half the limit", 0.5**0.5: "The limit divided by √2", 1.0: "The limit", 0.0: "0"}


class Fields:
    """The controls of one form. They are drafts, so neither links nor other pages know them."""

    def __init__(self, source: session.Source, scope: str) -> None:
        self.source, self.table, self.scope = source, source.table, scope
        self.columns = list(self.table.kinds)
        self.numbers, self.labels = variable_columns(self.table), label_columns(self.table)

    def key(self, label: str, of: object = "") -> str:
        return f"{self.scope}-{label}-{of}"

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

    def groups(self, label: str) -> tuple[str, tuple[str, ...]]:
        column = self.one("Column", self.labels, self.source.selection.group)
        if column is None:
            return "", ()
        names = self.table.kinds[column].labels("group").names[:_MOST_OFFERED]
        return column, self.several(label, names, of=column)


def _turn(ask: Fields) -> Step:
    names = ask.one("Column with the names of the variables", ask.columns, ask.columns[0])
    return steps.Turn("" if names == ask.columns[0] else names)


def _widen(ask: Fields) -> Step | None:
    names = ask.one("Column that says what was measured", ask.labels)
    values = ask.one("Column with the values", ask.columns, next(reversed(ask.numbers), None))
    cases = ask.several("Columns that say which case it is", ask.labels)
    return steps.Widen(names, values, cases) if names and values and cases else None


def _fill_down(ask: Fields) -> Step | None:
    columns = ask.several("Columns", ask.columns)
    return steps.FillDown(columns) if columns else None


def _repeat(ask: Fields) -> Step | None:
    counts = ask.one("Column of counts", ask.numbers)
    return steps.Repeat(counts) if counts else None


def _join(ask: Fields) -> Step | None:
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
    on = ask.one("Match this column", ask.columns, next(iter(shared), None), other.key)
    to = ask.one("With this column of the other table", other.kinds, on, (other.key, on))
    if not (on and to):
        return None
    return steps.Join(on, "" if to == on else to, file, sheet, table=other)


def _read(content: bytes, name: str, sheet: str | None) -> Table:
    key = "table to join", hashlib.sha256(content).digest(), name, sheet
    return jobs.remembered(key, lambda: read_table(content, name=name, sheet=sheet))


def _condition(ask: Fields) -> Step | None:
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


def _derive(ask: Fields) -> Step | None:
    words = lambda how: how.replace("-", " ").capitalize()  # noqa: E731
    how = ask.one("Compute the", DERIVED, "difference", format_func=words) or "difference"
    of = [ask.one("Of", ask.numbers)]
    if DERIVED[how][0] == 2:
        of.append(ask.one("Minus" if how == "difference" else "Divided by", ask.numbers))
    name = ask.line("Name of the new column", placeholder="Optional")
    return steps.Derive(how, tuple(of), name) if all(of) else None  # type: ignore[arg-type]


def _log_ratios(ask: Fields) -> Step | None:
    parts = ask.several("All the parts", ask.numbers)
    return steps.LogRatios(parts) if len(parts) > 1 else None


def _missing(ask: Fields) -> Step | None:
    codes = parse_names(ask.line("Codes, separated by commas", placeholder="-999, unknown"))
    columns = ask.several("In", ask.columns, placeholder="All columns")
    return steps.Missing(codes, columns) if codes else None


def _below_limit(ask: Fields) -> Step | None:
    kinds = [kind for kind in ask.table.kinds.values() if len(kind.bad_rows)][:30]
    usual = [kind.name for kind in kinds if len(below_limit(kind)[0])]
    columns = ask.several("Columns", ask.columns, usual)
    share = ask.one("Replace them by", _SHARES, 0.5, format_func=_SHARES.get)
    limit = st.number_input(
        "The limit, where the cells do not give it",
        value=None,
        format="%g",
        key=ask.key("limit"),
        placeholder="Optional",
        help="For cells such as ND. Numbers below this limit, such as 0, are replaced too.",
    )
    return steps.BelowLimit(columns, share, limit) if columns and share is not None else None


def _rename(ask: Fields) -> Step | None:
    (column, groups), to = ask.groups("Groups"), ask.line("Their new name")
    return steps.Rename(column, groups, to) if groups and to else None


def _order(ask: Fields) -> Step | None:
    column, groups = ask.groups("Groups, from first to last")
    return steps.Order(column, groups) if groups else None


class Form(NamedTuple):
    title: str
    use: str
    draw: Callable[[Fields], Step | None]


FORMS = {
    "turn": Form(
        "Turn the table",
        "For a table with a column for each case and a row for each variable.",
        _turn,
    ),
    "widen": Form(
        "Widen a long table",
        "For a table with all values in one column, and several rows for each case.",
        _widen,
    ),
    "fill-down": Form(
        "Fill labels down", "Each empty cell gets the nearest label above it.", _fill_down
    ),
    "repeat": Form(
        "Repeat rows by a count", "For a table in which one row stands for several cases.", _repeat
    ),
    "join": Form(
        "Join another sheet or file",
        "Adds its columns, such as the groups, to the rows with the same name or ID.",
        _join,
    ),
    "condition": Form(
        "Keep or exclude rows by a condition",
        "An empty cell is neither above nor below a number.",
        _condition,
    ),
    "derive": Form(
        "Compute a new column",
        "Among the variables, it takes the place of the columns that it is computed from.",
        _derive,
    ),
    "log-ratios": Form(
        "Take log-ratios of parts of a whole",
        "For percentages or shares. Each part is divided by the last one that you choose.",
        _log_ratios,
    ),
    "missing": Form(
        "Declare codes missing", "Cells that hold one of these codes become empty.", _missing
    ),
    "below-limit": Form(
        "Replace values below a detection limit", "For cells such as <0.5 or ND.", _below_limit
    ),
    "rename": Form(
        "Rename or merge groups",
        "Choose one group to rename it, or several to merge them.",
        _rename,
    ),
    "order": Form(
        "Put the groups in order",
        "Sorts the rows by group. The groups that you do not choose come last.",
        _order,
    ),
}
