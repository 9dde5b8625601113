"""Carrying the steps and choices over when a file is read again with other settings."""

from dataclasses import replace
from typing import Any

from core import InputError
from core.tables.editing import Edited
from core.tables.preparation import ExcludeRows, Step, history_of, original_of, prepare, steps_of
from core.tables.preparation.written import settings_of
from core.tables.sample import Selection, default_selection, group_levels, variable_columns
from core.tables.table import Table

_ROWS_MOVED = "The rows now have other numbers, so none is excluded any more."


def carried(old: Table, selection: Selection, read: Table) -> Edited:
    """`read`, prepared as `old` was, with the same columns, groups and rows if it has them."""
    new, spelt = read, _spellings(original_of(old), read)
    # Another header row adds or takes rows at the top.
    shift, remarks = len(read.frame) - len(original_of(old).frame), []
    for step in steps_of(old):
        try:
            if isinstance(step, ExcludeRows) and shift:
                if _renumbered(new):
                    raise InputError("The rows now have other numbers.")
                step = ExcludeRows(_shifted(step.rows, shift))
            new = prepare(new, [_respelt(step, spelt)])
        except InputError as error:
            remarks.append(f"A step no longer applies, and was undone: {step.sentence} {error}")
    if selection == default_selection(old):  # nothing was chosen, and the guess may now be better
        return Edited(new, default_selection(new), " ".join(remarks))
    excluded = _shifted(selection.excluded_rows, shift)
    if excluded and _renumbered(old) and (shift or remarks):
        excluded = ()
        remarks.append(_ROWS_MOVED)
    return Edited(
        new, replace(_chosen(selection, old, new), excluded_rows=excluded), " ".join(remarks)
    )


def _renumbered(table: Table) -> bool:
    return any(done.renumbers for done in history_of(table))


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

    return replace(step, **{name: now(value) for name, value in settings_of(step).items()})


def _chosen(selection: Selection, old: Table, new: Table) -> Selection:
    names, numeric = _names(old, new), set(variable_columns(new))
    fields: dict[str, Any] = {role: names.get(name) for role, name in selection.roles.items()}
    for field in ("columns", "log_columns", "covariates"):
        fields[field] = [names[n] for n in getattr(selection, field) if names.get(n) in numeric]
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
