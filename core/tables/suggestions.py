"""What is chosen from a table until the user chooses, and why."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import InputError
from ..notes import Notes, info
from ..numerics.arrays import Floats
from ..runtime.limits import Limits, limits
from ..text.wording import quoted
from .kinds import ColumnKind, Holds
from .non_measurements import in_context
from .redundant import KNOWN_ROWS_AGREE, PLURALS, Why, unusable
from .selection import Selection
from .table import Table

_MOST_NOTES = 12
_ANSWERS = {"yes", "no", "y", "n", "true", "false", "ja", "nein", "oui", "non"}
# Pages ask again at every redraw.
_PASSED: WeakKeyDictionary[Table, dict[str | None, dict[str, Why]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Suggestion:
    role: Literal["variable", "group", "label", "unused"]  # a label column names the rows
    reason: str  # a whole sentence


def suggested_roles(table: Table) -> dict[str, Suggestion]:
    """A role for every column, in the table's order. At most one is the group, one the label."""
    group = _suggested_group(table)
    passed, label = _passed_over(table, group), _suggested_label(table, group)
    roles = {}
    for name, kind in table.kinds.items():
        if name == group:
            why = "Its name suggests groups, and its" if kind.named_as_group else "Its"
            roles[name] = Suggestion("group", f"{why} {kind.level_count:,} labels divide the rows.")
        elif name == label:
            roles[name] = Suggestion("label", "It gives each row a name of its own.")
        elif name in passed:
            roles[name] = Suggestion("unused", f"It {' '.join(passed[name])}.")
        elif kind.numbers is not None:
            roles[name] = Suggestion("variable", "It holds numbers that look like measurements.")
        elif group is not None and _may_group(kind):
            why = f"It could be the group, but {quoted([group])} seemed more likely."
            roles[name] = Suggestion("unused", why)
        else:
            roles[name] = Suggestion("unused", "It holds text that does not look like groups.")
    return roles


def default_selection(table: Table) -> Selection:
    """The variables, the group and the label of `suggested_roles`."""
    group = _suggested_group(table)
    label = _suggested_label(table, group)
    return Selection(default_columns(table, [group, label], group=group)[0], group, label=label)


def default_columns(
    table: Table,
    taken: Iterable[str | None] = (),
    most: int = Limits.file_columns,
    *,
    group: str | None = None,
    with_unknown: bool = True,
) -> tuple[tuple[str, ...], Notes]:
    """The measurements among the columns that are not `taken`, and notes on those passed over.

    `group` is the column of the groups. It need not be given if it is the suggested one.
    `with_unknown` says that rows without a group may be classified. A column in which only they
    differ, such as a contaminant that no known row has, is then a variable.
    """
    used = set(_columns(table, [taken] if isinstance(taken, str) else taken))
    if group is not None:
        group = next(iter(_columns(table, [group])), None)
    elif used and (usual := _suggested_group(table)) in used:
        group = usual
    passed = _passed_over(table, group, with_unknown)
    chosen = []
    by_reason: dict[Why, list[str]] = {}
    for name, kind in table.kinds.items():
        if name in used or name == group:
            continue
        if name in passed:
            by_reason.setdefault(passed[name], []).append(name)
        elif kind.numbers is not None:
            chosen.append(name)
    notes = [_note(names, reason) for reason, names in by_reason.items()]
    if len(notes) > _MOST_NOTES:
        rest = [name for names in list(by_reason.values())[_MOST_NOTES - 1 :] for name in names]
        notes[_MOST_NOTES - 1 :] = [f"{quoted(rest)} were passed over for such reasons too."]
    if len(chosen) > most:
        notes.append(
            f"Only the first {most} of {len(chosen):,} variables were chosen by default, "
            "since this method takes no more."
        )
    return tuple(chosen[:most]), tuple(info("passed-over", note) for note in notes)


def _columns(table: Table, typed: Iterable[str | None]) -> list[str]:
    names = []
    for given in filter(None, typed):
        with suppress(InputError):  # `make_sample` reports a name that is no column
            names.append(table.column(given))
    return names


def _note(names: list[str], reason: Why) -> str:
    verb, rest = reason
    does, are = (verb, "is") if len(names) == 1 else (PLURALS[verb], "are")
    return f"{quoted(names)} {does} {rest}, and {are} not among the variables chosen by default."


def _passed_over(table: Table, group: str | None, with_unknown: bool = True) -> dict[str, Why]:
    """The columns of digits that are no variables."""
    known = _PASSED.setdefault(table, {})
    if group not in known:
        kinds = table.kinds
        holds = {
            name: kind.passed_over.format(example=kind.example)
            for name, kind in kinds.items()
            if kind.passed_over
        }
        holds |= in_context(kinds, group)
        numbers: dict[str, Floats] = {
            name: kind.numbers
            for name, kind in kinds.items()
            if kind.numbers is not None and name not in holds and name != group
        }
        groups = None
        if group is not None and kinds[group].level_count <= limits().groups:
            groups = kinds[group].labels("group")
        known[group] = {name: ("seems", f"to hold {it}") for name, it in holds.items()}
        known[group] |= unusable(numbers, groups)
    wanted = KNOWN_ROWS_AGREE if with_unknown else None
    return {name: why for name, why in known[group].items() if why != wanted}


def _suggested_group(table: Table) -> str | None:
    best = min(filter(_may_group, table.kinds.values()), key=_against_grouping, default=None)
    return None if best is None else best.name


def _may_group(kind: ColumnKind) -> bool:
    # Ratings look just like group codes, so plain numbers need a name that says so.
    if kind.numbers is not None and not (kind.doubt or kind.named_as_group):
        return False
    if not kind.can_label or not 2 <= kind.level_count <= limits().groups:
        return False
    sizes = kind.labels("group").sizes
    shared = sizes[sizes > 1]
    if kind.named_as_group and kind.cells.dtype.kind not in "if":  # some species occur once
        return bool(2 * shared.sum() >= sizes.sum())
    if len(shared) < 2:
        return False
    return kind.repeats and 2 * sizes.sum() >= len(kind.cells) and not kind.named_as_remark


def _against_grouping(kind: ColumnKind) -> tuple[bool, ...]:
    """The gravest objection comes first. Among equals, the first column wins."""
    labels = kind.labels("group")
    return (
        bool(2 * labels.sizes.sum() < len(kind.cells)),
        not kind.named_as_group,
        kind.named_as_subject,
        len(labels.names) > 12,
        bool(labels.sizes.min() == 1),
        {name.lower() for name in labels.names} <= _ANSWERS,
        kind.named_as_block,
    )


def _suggested_label(table: Table, group: str | None) -> str | None:
    named = [
        kind
        for kind in table.kinds.values()
        if kind.name != group and not kind.named_as_remark and _names_rows(kind)
    ]
    best = min(named, key=lambda kind: kind.numbers is not None, default=None)
    return None if best is None else best.name


def _names_rows(kind: ColumnKind) -> bool:
    if kind.numbers is None:
        if kind.doubt and not kind.named_as_id:
            return False
    elif kind.passed_over != Holds.IDS and kind.doubt != Holds.CODES:
        # 1, 2, 3 says no more than the row's number does.
        numbered = np.array_equal(kind.numbers, np.arange(1, len(kind.numbers) + 1))
        if kind.passed_over != Holds.ROW_NUMBERS or numbered:
            return False
    return kind.level_count == len(kind.cells) > 1
