"""Checks rows against the requirements that a method's record declares."""

from ..errors import InputError
from ..methods import Method
from .cloud import Cloud


def require(method: Method, cloud: Cloud, groups: int = 1, scatter: Method | None = None) -> None:
    """A refusal for too few rows asks for enough for the method and its `scatter` together."""
    name, d = method.name or method.key, cloud.d
    if d < method.least_variables:
        least = "two" if method.least_variables == 2 else method.least_variables
        raise InputError(
            f"{name} needs at least {least} variables. Add one, or choose {method.instead}."
        )
    if d > method.most_variables:
        name = name.replace("The ", "the ", 1)
        instead = f", or {method.instead}" if method.instead else ""
        raise InputError(
            f"There are {d:,} variables, and for {name} the limit is {method.most_variables:,}. "
            f"Choose fewer{instead}."
        )
    rows = method.rows_needed(d, groups)
    if rows > method.rows_needed(d):
        name += f" with {groups} groups"
    if scatter is not None and rows > 1:
        rows, name = max(rows, scatter.rows_needed(d)), f"{name} with the {scatter.key} scatter"
    cloud.require_rows(rows, name)
    if method.needs_full_rank:
        cloud.require_full_rank()
