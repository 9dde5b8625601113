"""Each column's role in a selection, and what the Data page says about the column."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..runtime.limits import limits
from ..samples.dates import written_date
from ..text.wording import counted
from .kinds import ColumnKind
from .selection import ROLES, Role, Selection
from .table import Table

UNUSED = "unused"
_VARIABLE = Role("columns", "A measurement.", lambda kind: kind.numbers is not None, many=True)
_ON_OFFER = {"variable": _VARIABLE} | {key.removesuffix("s"): role for key, role in ROLES.items()}
_BARS = 14
_MOST_OFFERED = 8


def roles_in(selection: Selection) -> dict[str, str]:
    """The role of each column that has one."""
    roles = {name: word for word, role in _ON_OFFER.items() for name in role.held(selection)}
    return roles | dict.fromkeys(ROLES["group"].held(selection), "group")  # the first factor


def possible_roles(kind: ColumnKind, selection: Selection) -> list[str]:
    if kind.empty:
        return [UNUSED]
    has_group = selection.group not in (None, kind.name)
    suited = [word for word, role in _ON_OFFER.items() if role.suits(kind)]
    return [*(word for word in suited if has_group or word != "factor"), UNUSED]


def role_changes(selection: Selection, column: str, chosen: str) -> dict[str, Any]:
    """What to pass to `editing.changed` when a role is `chosen` for `column`."""
    changes: dict[str, Any] = {}
    for word, role in _ON_OFFER.items():
        others = tuple(name for name in role.held(selection) if name != column)
        if word == chosen:
            changes[role.key] = (*others, column) if role.many else column
        elif column in role.held(selection) and word != "group":  # the next factor takes its place
            changes[role.key] = others if role.many else None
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
