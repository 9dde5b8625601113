"""Finds the columns that a public function's arguments name."""

import dataclasses
import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import pandas as pd

from ..errors import InputError
from ..notes import distinct
from ..tables.table import Table
from .descriptions import filled_in
from .polars_input import from_polars

P = ParamSpec("P")
T = TypeVar("T")

# The arguments that may name columns of `x`.
_ROLES = ("groups", "factors", "covariates", "blocks", "subjects")
_BY_ROW = (*_ROLES, "signal")


def takes_tables(function: Callable[P, T]) -> Callable[P, T]:
    """For a public function of `x`, which then sees only pandas inputs and arrays."""
    signature = inspect.signature(function)

    @wraps(function)
    def converting(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            call = signature.bind(*arguments, **keywords)
        except TypeError:
            return function(*arguments, **keywords)  # Python's own message names the function
        given, x = call.arguments, call.arguments["x"]
        index = x.index if isinstance(x, pd.DataFrame | pd.Series) else None
        for name, value in given.items():
            given[name] = from_polars(value, index if name in _BY_ROW else None)
        roles = {role: given.get(role) for role in _ROLES if role in signature.parameters}
        named = {role: names for role in roles if (names := _names(given["x"], role, roles[role]))}
        if not named and not isinstance(x, Table):
            return function(*call.args, **call.kwargs)

        from .named_columns import from_table

        classifies = "new" in signature.parameters
        columns, notes = from_table(given["x"], named, roles, classifies, given.get("new"))
        given.update(columns)
        try:
            result: Any = function(*call.args, **call.kwargs)
        except InputError as error:
            # What is odd about the table may be the real reason.
            for note in notes:
                if note.severity == "caution" or note.code == "variables":
                    error.add_note(str(note))
            raise
        return dataclasses.replace(result, notes=distinct(result.notes, notes))

    converting.__doc__ = filled_in(function.__doc__)
    return converting


def _names(x: Any, role: str, value: Any) -> tuple[str, ...]:
    """The columns that an argument names; none if it holds a value for each row."""
    frame = x.frame if isinstance(x, Table) else x
    if not isinstance(frame, pd.DataFrame):
        if isinstance(value, str):
            raise InputError(
                f"{role}='{value}' names a column, but x is no table with named columns. Pass a "
                "DataFrame that has that column, or give a value for each row."
            )
        return ()
    if isinstance(value, str):
        return (value,)
    if not isinstance(value, list | tuple) or not all(isinstance(it, str) for it in value):
        return ()
    known = {*frame.columns, *frame.index.names}
    if len(value) == len(frame):
        return ()
    # A list of labels that is too short should be refused as that.
    return tuple(value) if role in ("factors", "covariates") or known & set(value) else ()
