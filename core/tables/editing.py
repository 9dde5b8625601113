"""Adding and undoing a step, with what that means for the choices made so far.

A row's number means nothing once a step has moved the rows. So rows that were excluded before such
a step become a step of their own, and those excluded after it come back when it is undone.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import InputError
from ..text.wording import named_rows
from .preparation import (
    ExcludeRows,
    KeepOnly,
    LeaveOut,
    Rename,
    Step,
    history_of,
    original_of,
    prepare,
    steps_of,
)
from .preparation.step import aside_of
from .sample import default_selection, group_levels
from .selection import ROLES, Selection, factor_fields
from .table import Table


class Edited(NamedTuple):
    table: Table
    selection: Selection
    remark: str = ""  # on a choice that could not be kept


def with_step(table: Table, selection: Selection, step: Step) -> Edited:
    excluded = selection.excluded_rows
    try:
        after = prepare(table, [step])
    except InputError:
        if not excluded:
            raise
        after = None  # the excluded rows may be all that is in the way
    if after is None or (excluded and history_of(after)[-1].renumbers):
        after = prepare(table, [ExcludeRows(excluded), step])
        selection = replace(selection, excluded_rows=())
    if isinstance(step, Rename) and selection.levels and selection.factors == (step.column,):
        levels = (step.to.strip() if name in step.groups else name for name in selection.levels)
        selection = replace(selection, levels=tuple(dict.fromkeys(levels)))
    new = [name for name in after.frame if name not in table.frame]
    if step.replaces:
        gone = set(map(table.column, step.replaces))
        selection = replace(
            selection, columns=(*(c for c in selection.columns if c not in gone), *new)
        )
    return _carried(selection, table, after)


def without_last_step(table: Table, selection: Selection) -> Edited:
    *earlier, last = history_of(table)
    steps, remark, excluded = [done.step for done in earlier], "", selection.excluded_rows
    restored = steps.pop() if steps and isinstance(steps[-1], ExcludeRows) else None
    if last.renumbers or restored:
        if excluded:
            remark = (
                f"The exclusion of {named_rows(excluded)} was undone too, since the rows now have "
                "other numbers."
            )
        excluded = restored.rows if isinstance(restored, ExcludeRows) else ()
    before = prepare(original_of(table), steps)
    columns = selection.columns
    if any(name not in before.frame for name in columns):
        back = (
            name for name in map(before.column, last.step.replaces) if name not in selection.used
        )
        place = {name: at for at, name in enumerate(before.frame)}
        columns = tuple(sorted((*columns, *back), key=lambda name: place.get(name, 0)))
    edited = _carried(replace(selection, excluded_rows=excluded, columns=columns), table, before)
    return edited._replace(remark=f"{remark} {edited.remark}".strip())


def without_exclusions(table: Table, selection: Selection) -> tuple[Edited, tuple[int, ...]]:
    """With the rows back that were excluded by hand, on whichever page; and their numbers.

    Rows that a step has removed come back only while it is the last, and no others are excluded.
    """
    steps, aside = steps_of(table), (aside_of(table).nonzero()[0] + 1).tolist()
    if rows := tuple(sorted({*selection.excluded_rows, *aside})):
        if aside:
            start = getattr(table, "reshaped", 0)  # which removed the rows set aside before it
            later = [step for step in steps[start:] if not isinstance(step, LeaveOut | KeepOnly)]
            table = prepare(original_of(table), [*steps[:start], *later])
        return Edited(table, replace(selection, excluded_rows=())), rows
    if steps and isinstance(steps[-1], ExcludeRows):
        return without_last_step(table, selection), steps[-1].rows
    return Edited(table, selection), ()


def spent_columns(table: Table) -> list[str]:
    """Columns that others were computed from, and so are no variables by default."""
    return [name for step in steps_of(table) for name in step.replaces]


def _carried(chosen: Selection, old: Table, new: Table) -> Edited:
    """The choices that still apply, and the defaults for whatever the step has brought."""
    was, usual = default_selection(old), default_selection(new)
    roles: dict[str, Any] = {role: name for role, name in chosen.roles.items() if name in new.frame}
    lost = chosen.group is not None and "group" not in roles
    if lost or (chosen.group is None and usual.group != was.group):
        roles = {role: name for role, name in roles.items() if name != usual.group}
        roles["group"] = usual.group
    if roles.get("group") is None:
        roles.pop("second_group", None)
    for role in ("block", "subject"):  # after widening, a subject has only one row
        if role in roles and len(old.frame) != len(new.frame) == new.kinds[roles[role]].level_count:
            del roles[role]
    further = [name for name in chosen.further_factors if name in new.frame and roles.get("group")]
    factors = filter(None, [roles.get("group"), roles.get("second_group"), *further])
    roles |= factor_fields(list(dict.fromkeys(factors)))
    further = roles.pop("further_factors")
    busy = (was.label, *further, *roles.values(), *chosen.columns, *chosen.covariates)
    if "label" not in roles and usual.label not in busy:
        roles["label"] = usual.label
    covariates = tuple(name for name in chosen.covariates if name in new.frame)
    taken = {*roles.values(), *further, *covariates}
    brought = set(usual.columns) - set(was.columns) - set(spent_columns(new))
    kept = [name for name in chosen.columns if name in new.frame]
    columns = dict.fromkeys([*kept, *(name for name in usual.columns if name in brought)])
    roles = dict.fromkeys(ROLES) | roles
    selection = replace(
        chosen,
        columns=tuple(name for name in columns if name not in taken),
        log_columns=tuple(name for name in chosen.log_columns if name in columns),
        covariates=covariates,
        further_factors=further,
        **roles,
    )
    if chosen.levels is None:
        return Edited(new, selection)
    levels = _remaining_levels(new, selection) if selection.factors == chosen.factors else ()
    remark = "" if levels == chosen.levels else "The groups have changed. Check Which groups."
    return Edited(new, replace(selection, levels=levels or None), remark)


def _remaining_levels(table: Table, selection: Selection) -> tuple[str, ...]:
    known = group_levels(table, selection)
    return tuple(name for name in selection.levels or () if name in known)
