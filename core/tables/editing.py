"""Changing a role, a step or an exclusion, with what that means for the other choices.

A row's number means nothing once a step has moved the rows. So rows that were excluded before such
a step become a step of their own, and numbers that were given after it are followed to the same
rows when it is removed.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, product
from typing import Any, NamedTuple

import pandas as pd

from ..errors import InputError
from ..text.wording import listing, named_rows, quoted
from .chosen_groups import chosen_levels
from .preparation import Derive, ExcludeRows, KeepOnly, LeaveOut, Lengthen, Rename, Step, prepare
from .preparation.rows import ByNumber
from .sample import group_levels, groups_of
from .selection import MANY_COLUMNS, ONE_COLUMN, ROLES, Selection, factor_fields, variable_columns
from .suggestions import default_selection
from .table import Table

_MORE_ROWS = "The groups have changed, and rows that you had left out are back. Check Which groups."


class Edited(NamedTuple):
    table: Table
    selection: Selection
    remark: str = ""  # on a choice that could not be kept


class Exclusion(NamedTuple):
    rows: tuple[int, ...]  # by the numbers that they then had
    place: int | None = None  # of the step that holds them, if the selection does not
    keeps: bool = False  # it is of all but these


def changed(old: Selection, **fields: Any) -> Selection:
    """A column that takes a new role gives up its old one."""
    if "factors" in fields:
        fields = factor_fields(fields.pop("factors")) | fields
    taken = {name for it in MANY_COLUMNS for name in fields.get(it, ())}
    taken |= {fields[it] for it in ONE_COLUMN if it in fields}
    new = replace(old.without(taken), **fields)
    ungrouped = "group" in fields and new.group is None
    new = replace(new, **factor_fields(() if ungrouped else new.factors))
    regrouped = new.factors != old.factors and "levels" not in fields
    return replace(new, levels=None) if regrouped else new


def with_changes(table: Table, old: Selection, **fields: Any) -> Edited:
    """As `changed`. When a factor is added or removed, the chosen rows' groups stay chosen."""
    new = changed(old, **fields)
    if old.levels is None or "levels" in fields or new.factors == old.factors:
        return Edited(table, new)
    try:
        before, after = groups_of(table, old), groups_of(table, new)
    except InputError:  # which the sample will explain
        return Edited(table, new)
    labelled = (before.codes >= 0) & (after.codes >= 0)
    chosen = chosen_levels(before, old)[before.codes]
    kept = after.sizes_among(labelled & chosen) > 0
    if set(old.factors) & set(new.factors) and kept.any() and not kept.all():
        new = replace(new, levels=tuple(compress(after.names, kept)))
    back = labelled & ~chosen & chosen_levels(after, new)[after.codes]
    return Edited(table, new, _MORE_ROWS if back.any() else "")


def with_step(table: Table, selection: Selection, step: Step) -> Edited:
    excluded = selection.excluded_rows
    try:
        after = prepare(table, [step])
    except InputError:
        if not excluded:
            raise
        after = None  # the excluded rows may be all that is in the way
    if after is None or (excluded and after.history[-1].renumbers):
        after = prepare(table, [ExcludeRows(excluded), step])
        selection = replace(selection, excluded_rows=())
    if isinstance(step, Rename) and selection.levels and selection.factors == (step.column,):
        levels = (step.to.strip() if name in step.groups else name for name in selection.levels)
        selection = replace(selection, levels=tuple(dict.fromkeys(levels)))
    spent = after.history[-1].spent
    if isinstance(step, Derive | Lengthen):
        new = [name for name in after.frame if name not in table.frame]
        columns = tuple(name for name in (*selection.columns, *new) if name not in spent)
        selection = replace(selection, columns=columns)
    if isinstance(step, Lengthen):
        factors = [name for name in selection.factors if name in after.frame and name != step.names]
        selection = replace(
            selection,
            subject=selection.subject or step.case,
            label=None if selection.label == step.case else selection.label,
            **factor_fields([*factors, step.names]),
        )
    return _carried(selection, table, after)


def without_step(table: Table, selection: Selection, place: int, *instead: Step) -> Edited:
    """`place` counts from 0. It is refused if a later step cannot do without this one."""
    steps, last = table.steps, place == len(table.history) - 1 and not instead
    earlier, excluded, remark = [*steps[:place], *instead], set[int](), ""
    if last and earlier and isinstance(earlier[-1], ExcludeRows):  # as `with_step` had found them
        excluded.update(earlier[-1].rows)
        earlier.pop()
    new = _replayed(prepare(table.original, earlier), steps, place)
    if (followed := _same_rows(selection.excluded_rows, table, new)) is not None:
        excluded.update(followed)
    elif last:
        remark = (
            f"The exclusion of {named_rows(selection.excluded_rows)} was undone too, since the "
            "rows now have other numbers."
        )
    else:
        raise InputError(
            f"Step {place + 1} was kept, since the excluded rows go by the numbers that it leads "
            "to. Empty Exclude rows first."
        )
    kept = _carried(replace(selection, excluded_rows=tuple(sorted(excluded))), table, new)
    chosen = kept.selection
    if any(name not in new.frame for name in selection.columns):  # their sources come back
        spent = table.history[place].spent.keys() - new.spent.keys()
        wanted = {*chosen.columns, *(spent & set(variable_columns(new)) - set(chosen.used))}
        chosen = replace(chosen, columns=tuple(name for name in new.frame if name in wanted))
    return Edited(new, chosen, f"{remark} {kept.remark}".strip())


def with_roles_back(selection: Selection, before: Selection, after: Selection) -> Selection:
    """Takes back what a step, now undone, did to the roles: it made `before` into `after`."""
    fields = {
        key: getattr(before, key)
        for key, role in ROLES.items()
        if key != "group" and role.held(before) != role.held(after)
    }
    return changed(selection, **fields)


def _replayed(new: Table, steps: tuple[Step, ...], place: int) -> Table:
    """`new` after the steps that follow the one in `place`."""
    for at, step in enumerate(steps[place + 1 :], place + 1):
        try:
            if isinstance(step, ByNumber):
                rows = _same_rows(step.rows, prepare(new.original, steps[:at]), new)
                if rows is None:
                    raise InputError("Its row numbers would mean other rows.")
                step = replace(step, rows=rows)
            new = prepare(new, [step])
        except InputError as error:
            cause = str(error).partition(". ")[0].removesuffix(".")
            raise InputError(
                f"Step {place + 1} was kept, since step {at + 1} needs it. Without it, "
                f"{cause[0].lower()}{cause[1:]}. Remove step {at + 1} first."
            ) from None
    return new


def _same_rows(rows: tuple[int, ...], old: Table, new: Table) -> tuple[int, ...] | None:
    """The numbers that these rows of `old` have in `new`; None if they cannot all be found."""
    if not rows:
        return rows
    (basis, before), (other, after) = old.lineage, new.lineage
    if basis == other:
        found = pd.Index(after).get_indexer(before[[row - 1 for row in rows]]) + 1
        return tuple(sorted(found.tolist())) if found.all() else None
    shared = [name for name in old.frame if name in new.frame]
    return rows if shared and old.frame[shared].equals(new.frame[shared]) else None


def latest_exclusion(
    table: Table, selection: Selection, made: Sequence[frozenset[int] | Step]
) -> Exclusion | None:
    """Of those still in force. `made` has them in order, but for any that came with a file."""
    steps = table.steps
    held = [Exclusion(selection.excluded_rows)] if selection.excluded_rows else []
    for place, step in reversed(list(enumerate(steps))):
        if isinstance(step, ExcludeRows | LeaveOut | KeepOnly):
            held.append(Exclusion(step.rows, place, isinstance(step, KeepOnly)))
    for one, it in product(reversed(made), held):
        if it.place is not None and steps[it.place] == one:
            return it
        if isinstance(one, frozenset) and not it.keeps and (rows := one.intersection(it.rows)):
            return it._replace(rows=tuple(sorted(rows)))
    return held[0] if held else None


def without_exclusion(table: Table, selection: Selection, exclusion: Exclusion) -> Edited:
    back = set(exclusion.rows)
    if exclusion.place is None:
        rest = tuple(row for row in selection.excluded_rows if row not in back)
        return Edited(table, replace(selection, excluded_rows=rest))
    step: Any = table.steps[exclusion.place]
    rest = tuple(row for row in step.rows if row not in back)
    instead = [replace(step, rows=rest)] if rest else []
    return without_step(table, selection, exclusion.place, *instead)


def without_exclusions(table: Table, selection: Selection) -> tuple[Edited, tuple[int, ...]]:
    """With the rows back that were excluded by hand, on whichever page; and their numbers.

    Rows that a step has removed come back only while it is the last, and no others are excluded.
    """
    steps, aside = table.steps, (table.aside + 1).tolist()
    if rows := tuple(sorted({*selection.excluded_rows, *aside})):
        if aside:
            start = table.reshaped  # which removed the rows set aside before it
            later = [step for step in steps[start:] if not isinstance(step, LeaveOut | KeepOnly)]
            table = prepare(table.original, [*steps[:start], *later])
        return Edited(table, replace(selection, excluded_rows=())), rows
    if steps and isinstance(steps[-1], ExcludeRows):
        return without_step(table, selection, len(steps) - 1), steps[-1].rows
    return Edited(table, selection), ()


def _carried(chosen: Selection, old: Table, new: Table) -> Edited:
    """The choices that still apply, and the defaults for whatever the step has brought."""
    was, usual = default_selection(old), default_selection(new)
    selection = chosen.without(set(chosen.used) - set(new.frame))
    if selection.group is None and (chosen.group is not None or usual.group != was.group):
        selection = changed(selection, group=usual.group)
    if len(old.frame) != len(new.frame):  # after widening, a subject has only one row
        sets = filter(None, [selection.block, selection.subject])
        selection = selection.without(
            [it for it in sets if new.kinds[it].level_count == len(new.frame)]
        )
    if selection.label is None and usual.label not in (was.label, *selection.used):
        selection = replace(selection, label=usual.label)
    known = {*was.columns, *new.spent, *selection.used}
    brought = [name for name in usual.columns if name not in known]
    logged = tuple(name for name in chosen.log_columns if name in new.frame)
    selection = changed(selection, columns=(*selection.columns, *brought), log_columns=logged)
    remark = _on_lost_roles(chosen, selection)
    if chosen.levels is None:
        return Edited(new, selection, remark)
    remaining = group_levels(new, selection) if selection.factors == chosen.factors else ()
    levels = tuple(name for name in chosen.levels if name in remaining)
    if levels != chosen.levels:
        remark = f"{remark} The groups have changed. Check Which groups.".strip()
    return Edited(new, replace(selection, levels=levels or None), remark)


def _on_lost_roles(old: Selection, new: Selection) -> str:
    lost = [
        f"{quoted([name])} as {'a' if role.many else 'the'} {key.removesuffix('s')}"
        for key, role in ROLES.items()
        if key != "group"  # which is the first factor
        for name in role.held(old)
        if name not in role.held(new)
    ]
    return f"The table no longer has {listing(lost)}. Check the columns' roles." if lost else ""
