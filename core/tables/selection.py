"""What the user chose from a table."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

from ..errors import InputError
from .kinds import ColumnKind
from .table import Table


@dataclass(frozen=True)
class Role:
    """What a column can be, besides a variable. Menus, flags and reports go by these records."""

    key: str  # names its attribute of `Selection`, and its flag
    help: str
    suits: Callable[[ColumnKind], bool] = lambda kind: kind.can_label
    many: bool = False

    @property
    def title(self) -> str:
        return self.key.capitalize()

    def held(self, selection: "Selection") -> tuple[str, ...]:
        """The columns that have this role."""
        names = getattr(selection, self.key)
        return names if self.many else tuple(filter(None, [names]))


ROLES = {
    role.key: role
    for role in (
        Role("group", "The column that says which group a row is in."),
        Role("factors", "Columns of labels, such as treatment.", many=True),
        Role(
            "covariates",
            "Columns of numbers or dates to test and to adjust for, such as age.",
            lambda kind: kind.can_be_covariate,
            many=True,
        ),
        Role("block", "The column of sites or batches, within which to compare."),
        Role("subject", "The column that says which rows are of one person, animal or plot."),
        Role("label", "The column that names the rows.", lambda kind: True),
    )
}
# The fields of a `Selection` that give a role to one column, and to several.
ONE_COLUMN = (*(key for key, role in ROLES.items() if not role.many), "second_group")
MANY_COLUMNS = (
    "columns",
    *("further_factors" if key == "factors" else key for key, role in ROLES.items() if role.many),
)


@dataclass(frozen=True)
class Selection:
    columns: tuple[str, ...]
    group: str | None = None
    second_group: str | None = None  # combines with `group` into one grouping
    block: str | None = None
    levels: tuple[str, ...] | None = None  # which groups; None is all
    excluded_rows: tuple[int, ...] = ()  # data rows, counted from 1
    log_columns: tuple[str, ...] = ()  # of these, those that are variables
    subject: str | None = None  # the rows of one subject are not independent
    label: str | None = None  # names the rows, beside their numbers
    covariates: tuple[str, ...] = ()
    further_factors: tuple[str, ...] = ()  # after `group` and `second_group`

    def __post_init__(self) -> None:
        # JSON and widgets hand over lists and NumPy numbers, which would not hash or save.
        for name in (*MANY_COLUMNS, "levels", "log_columns"):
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
        return {role: getattr(self, role) for role in ONE_COLUMN if getattr(self, role)}

    @property
    def non_variables(self) -> tuple[str, ...]:
        """The columns that have any of the `ROLES`."""
        roles = (role for key, role in ROLES.items() if key != "group")  # which is a factor too
        return tuple(name for role in roles for name in role.held(self))

    @property
    def used(self) -> tuple[str, ...]:
        return (*self.columns, *self.non_variables)

    def renamed(self, new_name: Callable[[str], str | None]) -> "Selection":
        """A column without a new name loses its role."""
        fields: dict[str, Any] = {role: new_name(name) for role, name in self.roles.items()}
        fields |= {key: filter(None, map(new_name, getattr(self, key))) for key in MANY_COLUMNS}
        return replace(self, **fields)

    def without(self, names: Collection[str]) -> "Selection":
        return self.renamed(lambda name: None if name in names else name)

    def only(self, roles: Collection[str]) -> "Selection":
        """Without the other roles. The label stays, and so do groups that choose the rows."""
        unused = ROLES.keys() - {*roles, "label", "group", "factors"}
        fields: dict[str, Any] = {key: () if ROLES[key].many else None for key in unused}
        if self.levels is None and not {"group", "factors"} & set(roles):
            fields |= factor_fields(())
        return replace(self, **fields)


def factor_fields(names: Sequence[str]) -> dict[str, Any]:
    """The fields of a `Selection` that make these columns its factors."""
    group, second, *_ = *names, None, None
    return {"group": group, "second_group": second, "further_factors": tuple(names[2:])}


def variable_columns(table: Table) -> list[str]:
    """All columns that can be variables."""
    kinds = table.kinds.values()
    return [kind.name for kind in kinds if kind.numbers is not None and not kind.empty]


def label_columns(table: Table) -> list[str]:
    """All columns that can be a grouping or blocks."""
    return [kind.name for kind in table.kinds.values() if kind.can_label]
