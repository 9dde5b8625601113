"""Each column's role in a selection, and what the Data page says about the column."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..runtime.limits import limits
from ..samples.dates import written_date
from ..text.wording import counted
from .kinds import ColumnKind
from .selection import ROLES, Selection, factor_fields
from .table import Table

UNUSED = "unused"
# Each role but that of a further factor, and the field of `Selection` that holds it.
FIELDS = {"variable": "columns"} | {key.removesuffix("s"): key for key in ROLES if key != "factors"}
_BARS = 14
_MOST_OFFERED = 8


def roles_in(selection: Selection) -> dict[str, str]:
    """The role of each column that has one."""
    roles = dict.fromkeys(selection.factors, "factor")
    for role, field in FIELDS.items():
        held = getattr(selection, field)
        roles |= dict.fromkeys([held] if isinstance(held, str) else held or (), role)
    return roles


def possible_roles(kind: ColumnKind, selection: Selection) -> list[str]:
    if kind.empty:
        return [UNUSED]
    has_group = selection.group not in (None, kind.name)
    suited = [key.removesuffix("s") for key, role in ROLES.items() if role.suits(kind)]
    variable = ["variable"] if kind.numbers is not None else []
    return [*variable, *(role for role in suited if has_group or role != "factor"), UNUSED]


def role_changes(selection: Selection, column: str, role: str) -> dict[str, Any]:
    """The fields of the selection that change when `column` takes this role."""
    changes: dict[str, Any] = {}
    if role == "factor" or column in selection.factors[1:]:
        factors = [name for name in selection.factors if name != column]
        changes = factor_fields([*factors, column] if role == "factor" else factors)
    for each, field in FIELDS.items():
        held = getattr(selection, field)
        if isinstance(held, tuple):
            if each == role:
                changes[field] = tuple(dict.fromkeys([*held, column]))
            elif column in held:
                changes[field] = tuple(name for name in held if name != column)
        elif each == role or (held == column and field not in changes):
            changes[field] = column if each == role else None
    return changes


@dataclass(frozen=True)
class Glance:
    holds: str
    gaps: int
    bars: tuple[float, ...]  # a histogram, or the sizes of the first labels; the tallest is 1


def glance(kind: ColumnKind) -> Glance:
    if kind.empty:
        return Glance("Empty", len(kind.cells), ())
    dated = kind.dates is not None and not kind.dates.ambiguous
    kind = kind.in_days if dated else kind
    if kind.numbers is None or (kind.doubt and not dated):
        sizes = kind.cells.value_counts(sort=False).to_numpy()[:_BARS]
        holds = f"Text, {counted(kind.level_count, 'label')}"
        return Glance(holds, int(kind.cells.isna().sum()), tuple(sizes / sizes.max()))
    gaps = int(np.isnan(kind.numbers).sum()) - len(kind.bad_rows)
    values = kind.numbers[np.isfinite(kind.numbers)]
    if not len(values):
        return Glance("Numbers", gaps, ())
    low, high = values.min(), values.max()
    places = (values / 2 - low / 2) / ((high / 2 - low / 2) or 1)  # halved, against overflow
    sizes = np.bincount(np.minimum(places * _BARS, _BARS - 1).astype(np.intp), minlength=_BARS)
    holds = f"{'Whole numbers' if kind.whole else 'Numbers'} from {low:.7g} to {high:.7g}"
    if dated:
        holds = f"Dates from {written_date(low)} to {written_date(high)}"
    if len(kind.bad_rows):
        holds += f", and {counted(len(kind.bad_rows), 'other cell')}"
    return Glance(holds, gaps, tuple(sizes / sizes.max()))


def possible_groups(table: Table) -> list[ColumnKind]:
    """Columns with labels that repeat; those of text come first, then those with few labels."""
    kinds = [
        kind
        for kind in table.kinds.values()
        if kind.can_label and 2 <= kind.level_count <= limits().groups and kind.repeats
        if kind.numbers is None or kind.level_count <= 12  # more are likely measurements
    ]
    return sorted(kinds, key=lambda kind: (kind.numbers is not None, kind.level_count))[
        :_MOST_OFFERED
    ]
