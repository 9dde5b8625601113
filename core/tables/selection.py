"""What the user chose from a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from ..errors import InputError
from .table import Table

ROLES = ("group", "second_group", "block", "subject", "label")  # each names one column


@dataclass(frozen=True)
class Selection:
    columns: tuple[str, ...]
    group: str | None = None
    second_group: str | None = None  # combines with `group` into one grouping
    block: str | None = None
    levels: tuple[str, ...] | None = None  # which groups; None is all
    excluded_rows: tuple[int, ...] = ()  # data rows, counted from 1
    log_columns: tuple[str, ...] = ()
    subject: str | None = None  # the rows of one subject are not independent
    label: str | None = None  # names the rows, beside their numbers
    covariates: tuple[str, ...] = ()
    further_factors: tuple[str, ...] = ()  # after `group` and `second_group`

    def __post_init__(self) -> None:
        # JSON and widgets hand over lists and NumPy numbers, which would not hash or save.
        for name in ("columns", "levels", "log_columns", "covariates", "further_factors"):
            value = getattr(self, name)
            if value is not None:
                items = [value] if isinstance(value, str) else value
                object.__setattr__(self, name, tuple(map(str, items)))
        rows = tuple(self.excluded_rows)
        if not all(isinstance(row, Integral) for row in rows):
            raise InputError("Give the rows to exclude as whole numbers, counted from 1.")
        object.__setattr__(self, "excluded_rows", tuple(map(int, rows)))

    @property
    def factors(self) -> tuple[str, ...]:
        """The columns whose combinations are the groups."""
        names = self.group, self.second_group, *self.further_factors
        return tuple(name for name in names if name is not None)

    @property
    def roles(self) -> dict[str, str]:
        """The column in each role that has one."""
        return {role: getattr(self, role) for role in ROLES if getattr(self, role) is not None}

    @property
    def used(self) -> tuple[str, ...]:
        return (*self.columns, *self.roles.values(), *self.covariates, *self.further_factors)


def factor_fields(names: Sequence[str]) -> dict[str, Any]:
    """The fields of a `Selection` that make these columns its factors."""
    group, second, *_ = *names, None, None
    return {"group": group, "second_group": second, "further_factors": tuple(names[2:])}


def variable_columns(table: Table) -> list[str]:
    """All columns that can be variables."""
    kinds = table.kinds.values()
    return [kind.name for kind in kinds if kind.numbers is not None and not kind.empty]


def covariate_columns(table: Table) -> list[str]:
    """All columns of numbers or dates."""
    return [kind.name for kind in table.kinds.values() if kind.can_be_covariate]


def label_columns(table: Table) -> list[str]:
    """All columns that can be a grouping or blocks."""
    return [kind.name for kind in table.kinds.values() if kind.can_label]
