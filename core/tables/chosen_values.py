"""The variables that a selection asks for, as checked numbers."""

from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError
from ..notes import Remedy
from ..numerics.arrays import Floats
from ..text.wording import counted, named_rows, quoted
from .cells import shown
from .kinds import ColumnKind
from .preparation import BelowLimit, Derive
from .preparation.values import below_limit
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
    _require_measurements(kinds)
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
    _require_no_limits(variables, used)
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
    _require_logarithms({kind.name: numbers_in(kind)[places] for kind in logged}, index)
    columns = {}
    for kind in variables:
        name, values = kind.name, numbers_in(kind)[places]
        if name in selection.log_columns:
            name, values = f"log({name})", np.log(values)
        if name in columns:
            raise InputError(f"Two variables would be called '{name}'. Leave one of them out.")
        columns[name] = values
    return pd.DataFrame(columns, index=index)


def _require_measurements(variables: list[ColumnKind]) -> None:
    """Refuse distances between the cases: a square that is symmetric, or half empty."""
    count = len(variables[0].cells)
    if not 4 <= count <= len(variables) <= count + 5:
        return
    for start in range(len(variables) - count + 1):
        columns = [kind.numbers for kind in variables[start : start + count]]
        if any(it is None or abs(it[j]) > 0 for j, it in enumerate(columns)):
            continue
        square = np.array(columns)
        alike = np.isclose(square, square.T, rtol=1e-3) | np.isnan(square + square.T)
        known = (~np.isnan(square) | ~np.isnan(square.T))[np.triu_indices(count, 1)]
        if alike.all() and known.all() and not (square < 0).any() and (square > 0).any():
            raise InputError(
                f"This looks like a matrix of distances between the {count:,} cases: it is "
                "square and symmetric, with nothing but zeros on its diagonal. MedianLab needs "
                "the measurements that the distances were computed from. Open that table instead."
            )


def _require_no_limits(variables: list[ColumnKind], used: NDArray[np.bool_]) -> None:
    """For cells such as <0.5. Leaving out their rows would drop just the lowest values."""
    stated: list[str] = []
    worded: list[str] = []
    first = ""
    for kind in variables:
        if len(kind.bad_rows):
            rows, limits = below_limit(kind)
            if used[rows].any():
                (worded if np.isnan(limits).any() else stated).append(kind.name)
                first = first or kind.bad_cell(rows[used[rows]])
    if not first:
        return
    text = (
        f"The cell {first}. Such cells in {quoted(stated + worded)} mark values below a detection "
        "limit. Leaving out those rows would bias the result, so replace the values, usually by "
        "half the limit."
    )
    if worded:
        text += (
            f" The limit of {quoted(worded)} is not in the table. Give it in the step for "
            "detection limits (below-limit)."
        )
    remedies = [BelowLimit(tuple(stated)).offered("Use half the limit")] if stated else []
    raise InputError(text, columns=stated + worded, remedies=remedies)


def _require_logarithms(logged: dict[str, Floats], rows: pd.Index) -> None:
    """Leaving out the rows with zeros would drop just the lowest counts, so it is offered last."""
    bad = {name: values <= 0 for name, values in logged.items() if (values <= 0).any()}
    if not bad:
        return
    lost = rows[np.any(list(bad.values()), axis=0)]
    negative = [name for name in bad if (logged[name] < 0).any()]
    name = (negative or list(bad))[0]
    at = np.argmin(logged[name])
    text = f"Row {rows[at]} of column '{name}' holds {logged[name][at]:g}, which has no logarithm."
    remedies = [Remedy("exclude", tuple(lost.tolist()))]
    if negative:
        text += f" Use the column as it is, or exclude {named_rows(lost)}."
    else:
        text += (
            " Take log(1 + x) or the square root instead. Excluding the "
            f"{counted(len(lost), 'row')} with a zero would bias the result."
        )
        remedies[:0] = [
            Derive("log1p", tuple(logged)).offered("Take log(1 + x)"),
            Derive("square-root", tuple(logged)).offered("Take the square root"),
        ]
    raise InputError(text, remedies=remedies)
