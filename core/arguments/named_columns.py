"""From a whole table and some columns' names to variables and labels, as the command does it."""

import dataclasses
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..notes import Note, Notes, info
from ..samples.dates import as_times
from ..samples.labels import Labels, code_labels, crossed
from ..samples.matching import is_plain
from ..samples.spellings import LABEL_CASE
from ..tables.chosen_values import check_cells, chosen_covariate, numbers_in
from ..tables.preparation.groups import group_labels
from ..tables.redundant import only_new_differ
from ..tables.sample import Selection, make_sample
from ..tables.selection import factor_fields
from ..tables.suggestions import default_columns
from ..tables.table import Table, places_by_name, table_from_frame
from ..text.wording import quoted

# The function itself says which rows and groups it lost, and names the rows by their index.
_SAID_LATER = ("left-out", "emptied-groups")
_BY_POSITION = "Here the rows are counted from 1, whatever their index."
_ROW_NUMBER = re.compile(r"\b[Rr]ows? \d")


def from_table(
    x: Table | pd.DataFrame,
    named: Mapping[str, tuple[str, ...]],
    roles: Mapping[str, Any],
    with_unknown: bool,
    new: Any,
) -> tuple[dict[str, Any], Notes]:
    """The arguments to pass in place of `x` and the `named` ones, and the notes on the choice.

    `roles` has every argument of the function that could name a column, as it was given. Any
    rows to classify are those without a group, if `with_unknown`, and the `new` ones.
    """
    table = x if isinstance(x, Table) else _as_table(x)
    frame = x.frame if isinstance(x, Table) else x
    named = {role: tuple(map(table.column, names)) for role, names in named.items()}
    used = [name for names in named.values() for name in names]
    if twice := [name for name, count in Counter(used).items() if count > 1]:
        raise InputError(f"The column '{twice[0]}' is named twice. Give it one role.")
    for role in ("blocks", "subjects"):
        if len(named.get(role, ())) > 1:
            raise InputError(f"The {role} must be one column, not {quoted(named[role])}.")

    # The table has the levels of a named index as its first columns.
    levels = list(table.frame)[: table.frame.shape[1] - frame.shape[1]]
    passed = [name for role in roles.keys() - named.keys() for name in _own_names(roles[role])]
    group = next(iter(named.get("groups", named.get("factors", ()))), None)
    taken = [*used, *levels, *passed]
    columns, passed_over = default_columns(table, taken, group=group, with_unknown=with_unknown)
    if more := _varied_only_by(new, table, {*taken, *columns}):
        columns += more
        passed_over = default_columns(table, [*taken, *more], group=group)[1]
    if not columns:
        cause = "No other column holds measurements, so there are no variables."
        remedy = "Pass the variables as x, and a value for each row in place of a column's name."
        raise InputError(" ".join([cause, *passed_over, remedy]))
    renumbered = not is_plain(frame.index)
    try:
        findings = _checked(table, columns, named, roles)
    except InputError as error:
        if renumbered and _ROW_NUMBER.search(str(error)):
            raise InputError(f"{error} {_BY_POSITION}", columns=error.columns) from None
        raise

    def covariate(name: str) -> pd.Series:
        kind = chosen_covariate(table, name)
        return pd.Series(as_times(numbers_in(kind)) if kind.dates else kind.numbers, frame.index)

    def labels(names: tuple[str, ...], what: str) -> pd.Series:
        parts = [_labels(table, frame, name, what) for name in names]
        if what == "group":
            subjects = [table.kinds[name].labels("subject") for name in named.get("subjects", ())]
            parts = [part.ordered(*subjects) for part in parts]
        coded = reduce(crossed, parts).arranged()
        notes.extend(coded.notes)
        cells = pd.Categorical.from_codes(coded.codes, list(coded.names), ordered=True)
        series = pd.Series(cells, frame.index, name=" / ".join(names))
        series.attrs[LABEL_CASE] = "keep"  # settled here
        return series

    lead = "The variable is" if len(columns) == 1 else "The variables are"
    notes = [info("variables", f"{lead} {quoted(columns, 20)}."), *passed_over]
    notes += [_counted_from_1(it) if renumbered else it for it in (*table.notes, *findings)]
    x = pd.DataFrame({name: numbers_in(table.kinds[name]) for name in columns}, frame.index)
    arguments: dict[str, Any] = {"x": x}
    for role, names in named.items():
        if role == "covariates":
            arguments[role] = {name: covariate(name) for name in names}
        elif role == "factors":
            arguments[role] = {name: labels((name,), "group") for name in names}
        else:
            arguments[role] = labels(names, role.removesuffix("s"))
    return arguments, tuple(notes)


def _as_table(frame: pd.DataFrame) -> Table:
    """Without codes for its categories, which must not pass for numbers."""
    return dataclasses.replace(table_from_frame(frame, "data"), value_labels={})


def _varied_only_by(new: Any, table: Table, taken: set[str]) -> tuple[str, ...]:
    """The table's constant columns in which a `new` row has another value."""
    new = new.frame if isinstance(new, Table) else new
    new = new.to_frame().T if isinstance(new, pd.Series) else new
    if not isinstance(new, pd.DataFrame):
        return ()
    spare = {
        name: kind.numbers
        for name, kind in table.kinds.items()
        if name not in taken and kind.numbers is not None and not kind.passed_over
    }
    return tuple(
        name
        for name, place in places_by_name(spare, list(map(str, new.columns))).items()
        if only_new_differ(
            spare[name], pd.to_numeric(new.iloc[:, place], errors="coerce").to_numpy(float)
        )
    )


def _own_names(given: Any) -> Iterator[str]:
    """Of labels that are passed as they are. The column that they came from is no variable."""
    if isinstance(given, pd.DataFrame | Mapping):
        yield from map(str, given)
    elif isinstance(given, pd.Series) and given.name is not None:
        yield str(given.name)
    elif isinstance(given, list | tuple) and given and isinstance(given[0], pd.Series):
        for column in given:
            yield from _own_names(column)


def _checked(
    table: Table,
    columns: tuple[str, ...],
    named: Mapping[str, tuple[str, ...]],
    roles: Mapping[str, Any],
) -> list[Note]:
    """The command's refusals and cautions, as for -999 in place of a gap."""
    groups = named.get("groups", ())[:2] or named.get("factors", ())[:1]
    chosen = factor_fields(groups)
    chosen |= {role[:-1]: named[role][0] for role in ("blocks", "subjects") if role in named}
    selection = Selection(columns, **chosen)
    covariates = [chosen_covariate(table, name) for name in named.get("covariates", ())]
    check_cells(covariates, np.ones(len(table.frame), bool))
    # A selection has no place for a model's further columns, which must not pass for unused ones.
    if further := [
        name for names in named.values() for name in names if name not in selection.used
    ]:
        table = dataclasses.replace(table, frame=table.frame.drop(columns=further))
    sample = make_sample(table, selection)
    notes = [note for note in sample.notes if note.code not in _SAID_LATER]
    seen_whole = all(role in named or roles.get(role) is None for role in ("blocks", "subjects"))
    if sample.repeats and "subjects" in roles and seen_whole:
        notes.append(sample.repeats)
    return notes


def _labels(table: Table, frame: pd.DataFrame, name: str, what: str) -> Labels:
    place = list(table.frame).index(name) - (table.frame.shape[1] - frame.shape[1])
    if place >= 0 and isinstance(frame.dtypes.iloc[place], pd.CategoricalDtype):
        return code_labels(frame.iloc[:, place], what)  # which keeps the categories' order
    kind = table.kinds[name]
    return group_labels(table, kind) if what == "group" else kind.labels(what)


def _counted_from_1(note: Note) -> Note:
    if not _ROW_NUMBER.search(note):
        return note
    return Note(f"{note} {_BY_POSITION}", note.code, note.severity, note.remedy)
