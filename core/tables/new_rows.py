"""Rows to classify that come from a second file."""

from dataclasses import replace
from functools import partial

import pandas as pd

from ..errors import InputError
from ..samples.matching import lacks
from ..text.wording import quoted
from .preparation import Append, Exclude, Keep, prepare
from .selection import Selection
from .suggestions import default_columns
from .table import Table, unique_names


def with_new_rows(table: Table, selection: Selection, step: Append) -> tuple[Table, Selection]:
    """With a second file's rows, and no group for them. They come in as soon as the table has its
    groups, so that the later steps treat them like the others."""
    early, later = table.original, list(table.steps)
    groups = tuple(map(table.column, selection.factors))
    while later and not set(groups) <= set(early.frame):
        early = prepare(early, [later.pop(0)])
    if not groups:
        groups = (unique_names([*early.frame, *table.frame, "batch"])[0][-1],)
        selection = replace(selection, group=groups[0])
    step = replace(step, unknown=groups)
    given = step.matched(early).keys()
    sources = {it.name: it.sources for it in table.computed}
    needed = [
        it for name in map(table.column, selection.columns) for it in sources.get(name, [name])
    ]
    if lacking := [name for name in early.frame if name in set(needed) - given]:
        raise lacks(quoted([step.table.name]), lacking)
    new = prepare(early, [step, *later])
    filtered = any(isinstance(it, Keep | Exclude) for it in later)
    if filtered and len(new.frame) - len(table.frame) < len(step.table.frame):
        raise InputError(
            "A step that keeps or excludes rows by a condition would remove rows of "
            f"{step.source}. Remove that step, and choose groups or exclude rows by number instead."
        )
    taken = [*selection.non_variables, *table.spent]
    if set(default_columns(table, taken, group=selection.group)[0]) == set(selection.columns):
        spare = partial(default_columns, new, [*taken, *selection.columns], group=selection.group)
        anyway = spare(with_unknown=False)[0]
        only_new_differ = [name for name in spare()[0] if name not in anyway]
        selection = replace(selection, columns=(*selection.columns, *only_new_differ))
    return new, selection


def rows_in_added_file(table: Table) -> pd.Series | None:
    """By row number, where the rows of the last file to be added stand in it, if they still can."""
    reshaped, places = table.reshaped, table.lineage[1]
    if not reshaped or not isinstance(step := table.steps[reshaped - 1], Append):
        return None
    numbers = pd.Series(places - places.max() + len(step.table.frame), range(1, len(places) + 1))
    return numbers[numbers > 0].astype("Int64")
