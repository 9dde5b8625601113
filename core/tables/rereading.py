"""Carrying the steps and choices over when a file is read again with other settings."""

from dataclasses import dataclass, replace
from operator import le
from typing import Any

from ..errors import InputError
from .editing import Edited
from .preparation import Append, Join, Step, prepare
from .preparation.rows import ByNumber
from .preparation.written import settings_of
from .sample import Selection, group_levels
from .selection import MANY_COLUMNS, ROLES, variable_columns
from .suggestions import default_selection
from .table import Table

_ROWS_MOVED = "The rows now have other numbers, so none is excluded any more."
_PUT_BACK = "Putting the setting back restores everything."
_RESTORED = "The steps and choices are as you left them with this setting."


@dataclass(frozen=True)
class _Left:
    """What had been done with a reading when the user turned to another."""

    key: str  # of the table as read
    steps: tuple[Step, ...]
    selection: Selection
    whole: bool  # all of it was carried over


@dataclass(frozen=True)
class Readings:
    """The earlier readings of a file, so that putting a setting back loses nothing."""

    left: tuple[_Left, ...] = ()
    arrived: tuple[str, Selection] | None = None  # how the present one began


def read_again(
    old: Table, selection: Selection, read: Table, earlier: Readings
) -> tuple[Edited, Readings]:
    """`read` as the user left it, or else with what can be carried over from `old`."""
    untouched, key = earlier.arrived == (old.key, selection), old.original.key
    # Newer work supersedes the readings that it grew from, unless they hold something it lacks.
    left = {it.key: it for it in earlier.left if untouched or not it.whole}
    if (known := left.pop(read.key, None)) is not None:
        remark = "" if untouched else _RESTORED
        edited = Edited(prepare(read, known.steps), known.selection, remark)
        whole = untouched and _lost_nothing(old, selection, edited)
    else:
        edited = _carried(old, selection, read)
        whole = _lost_nothing(old, selection, edited)
        if edited.remark:
            edited = edited._replace(remark=f"{edited.remark} {_PUT_BACK}")
    if key != read.key:
        left[key] = _Left(key, old.steps, selection, whole)
    return edited, Readings(tuple(left.values()), (edited.table.key, edited.selection))


def _lost_nothing(old: Table, selection: Selection, new: Edited) -> bool:
    """By counting, since the names may be spelt differently."""

    def counts(table: Table, chosen: Selection) -> list[int]:
        lists = (chosen.columns, chosen.log_columns, chosen.excluded_rows, chosen.levels or ())
        return [len(table.steps), len(chosen.used), *map(len, lists)]

    return all(map(le, counts(old, selection), counts(new.table, new.selection)))


def _carried(old: Table, selection: Selection, read: Table) -> Edited:
    """`read`, prepared as `old` was, with the same columns, groups and rows if it has them."""
    new, spelt = read, _spellings(old.original, read)
    # Another header row adds or takes rows at the top.
    shift, remarks = len(read.frame) - len(old.original.frame), []
    for step in old.steps:
        try:
            if isinstance(step, ByNumber) and shift:
                if new.renumbered:
                    raise InputError("The rows now have other numbers.")
                step = replace(step, rows=_shifted(step.rows, shift))
            new = prepare(new, [_respelt(step, spelt)])
        except InputError as error:
            remarks.append(f"A step no longer applies, and was undone: {step.sentence} {error}")
    if selection == default_selection(old):  # nothing was chosen, and the guess may now be better
        return Edited(new, default_selection(new), " ".join(remarks))
    excluded = _shifted(selection.excluded_rows, shift)
    if excluded and old.renumbered and (shift or remarks):
        excluded = ()
        remarks.append(_ROWS_MOVED)
    return Edited(
        new, replace(_chosen(selection, old, new), excluded_rows=excluded), " ".join(remarks)
    )


def _shifted(rows: tuple[int, ...], shift: int) -> tuple[int, ...]:
    return tuple(row + shift for row in rows if row + shift > 0)


def _names(old: Table, new: Table) -> dict[str, str]:
    """Each column's new name. Another encoding or header row changes names, but not places."""
    before, after = list(old.frame), list(new.frame)
    by_place = dict(zip(before, after, strict=True)) if len(before) == len(after) else {}
    return by_place | {name: name for name in before if name in new.frame}


def _spellings(old: Table, new: Table) -> dict[str, str]:
    """The names and the texts that are now written differently."""
    names, spelt = _names(old, new), dict[str, str]()
    if len(old.frame) != len(new.frame):
        return names
    for name, now in names.items():
        before, after = old.frame[name], new.frame[now]
        if before.dtype == after.dtype == "str":
            changed = (before != after) & before.notna() & after.notna()
            spelt |= dict(zip(before[changed], after[changed], strict=True))
    return spelt | names


def _respelt(step: Step, spelt: dict[str, str]) -> Step:
    def now(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(now, value))
        return spelt.get(value, value) if isinstance(value, str) else value

    if isinstance(step, Append):
        return replace(step, unknown=now(step.unknown))
    if isinstance(step, Join):  # the other table is read as before
        on, to = now(step.on), step.to or step.on
        return replace(step, on=on, to=() if to == on else to)
    return replace(step, **{name: now(value) for name, value in settings_of(step).items()})


def _chosen(selection: Selection, old: Table, new: Table) -> Selection:
    names = _names(old, new)
    fields: dict[str, Any] = {role: names.get(name) for role, name in selection.roles.items()}
    numbers = set(variable_columns(new))
    for field in (*MANY_COLUMNS, "log_columns"):
        now = [names[name] for name in getattr(selection, field) if name in names]
        if field in ROLES:
            now = [name for name in now if ROLES[field].suits(new.kinds[name])]
        elif field != "further_factors":
            now = [name for name in now if name in numbers]
        fields[field] = now
    if not fields["columns"]:
        return default_selection(new)
    moved = replace(selection, levels=None, **fields)
    if selection.levels is None or len(moved.factors) != len(selection.factors):
        return moved
    try:
        before, after = group_levels(old, selection), group_levels(new, moved)
    except InputError:
        return moved
    spelt = dict(zip(before, after, strict=True)) if len(before) == len(after) else {}
    spelt |= {level: level for level in after}
    return replace(moved, levels=tuple(spelt[n] for n in selection.levels if n in spelt) or None)
