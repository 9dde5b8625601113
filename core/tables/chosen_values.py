"""The variables that a selection asks for, as checked numbers."""

from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError
from ..notes import Remedy
from ..text.wording import named_rows, quoted
from . import offers
from .cells import shown
from .kinds import ColumnKind
from .selection import Selection, variable_columns
from .table import Table


def chosen_variables(table: Table, selection: Selection) -> list[ColumnKind]:
    names = selection.columns
    if not names:
        if usable := variable_columns(table):
            raise InputError(f"No variables are chosen. Choose from {quoted(usable, 20)}.")
        raise InputError(
            f"No column holds numbers: the columns are {quoted(table.kinds)}. "
            "Check the separator, the decimal mark and the header."
        )
    for name, count in Counter(selection.used).items():
        if count > 1:
            raise InputError(
                f"The column '{name}' is chosen twice. "
                "Use it once: as a variable, or as a group, covariate, block or subject."
            )
    kinds = [table.kinds[name] for name in names]
    for kind in kinds:
        if kind.empty:
            raise InputError(f"The column '{kind.name}' is empty. Leave it out of the variables.")
    return kinds


def chosen_covariate(table: Table, name: str) -> ColumnKind:
    """With its dates as days."""
    kind = table.kinds[name]
    if kind.dates is not None:
        return kind.in_days
    if kind.numbers is None:
        raise InputError(
            f"The column '{name}' holds text, and a covariate needs numbers or dates. "
            "Make it a factor, or leave it unused."
        )
    return kind


def numbers_in(kind: ColumnKind) -> NDArray[np.float64]:
    if kind.numbers is None:
        raise InputError(
            f"The column '{kind.name}' holds text such as {shown(kind.cells.dropna().iloc[0])}, "
            "not numbers. Leave it out of the variables."
        )
    return kind.numbers


def check_cells(variables: list[ColumnKind], used: NDArray[np.bool_]) -> None:
    """One refusal for all the cells that are no finite numbers, so that one step mends them."""
    if refusal := offers.limit_refusal(variables, used):
        raise refusal
    problems, unusable = {}, np.zeros(len(used), bool)
    for kind in variables:
        bad = kind.bad_rows[used[kind.bad_rows]]
        if len(bad):
            problems[kind.name] = f"The cell {kind.bad_cell(bad)}."
        infinite = np.flatnonzero(np.isinf(numbers_in(kind)) & used)
        if len(infinite):
            problem = f"Row {infinite[0] + 1} of column '{kind.name}' holds infinity."
            problems.setdefault(kind.name, problem)
        unusable[bad] = unusable[infinite] = True
    if not problems:
        return
    rows, (first, *others) = np.flatnonzero(unusable) + 1, problems
    also = f" There are such cells in {quoted(others)} too." if others else ""
    raise InputError(
        f"{problems[first]}{also} Correct the file, exclude {named_rows(rows)}, "
        f"or leave the {'columns' if others else 'column'} out.",
        columns=list(problems),
        remedies=[Remedy("exclude", tuple(rows.tolist()))],
    )


def chosen_values(
    variables: list[ColumnKind], selection: Selection, index: pd.Index
) -> pd.DataFrame:
    places = index.to_numpy() - 1
    logged = [kind for kind in variables if kind.name in selection.log_columns]
    offers.require_logarithms({kind.name: numbers_in(kind)[places] for kind in logged}, index)
    columns = {}
    for kind in variables:
        name, values = kind.name, numbers_in(kind)[places]
        if name in selection.log_columns:
            name, values = f"log({name})", np.log(values)
        if name in columns:
            raise InputError(f"Two variables would be called '{name}'. Leave one of them out.")
        columns[name] = values
    return pd.DataFrame(columns, index=index)
