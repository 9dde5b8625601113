"""Applies steps in order, and keeps excluded rows and computed columns true through them."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import info
from ...text.wording import quoted
from ..sizes import check_shape
from ..step import Change, Computed, Done, Step
from ..table import Table
from .columns import rows_taken
from .rows import ByNumber

MOST_STEPS = 50


def prepare(table: Table, steps: Iterable[Step]) -> Table:
    """The table after these steps, in order. It remembers its original and all its steps."""
    for step in steps:
        if len(table.history) == MOST_STEPS:
            raise InputError(
                f"A table can have at most {MOST_STEPS} steps. Download the prepared table, and "
                "open that file."
            )
        change = _applied(step, table)
        check_shape(*change.frame.shape)
        labels = table.value_labels | change.value_labels
        reshaped, places, unchanged = table.reshaped, table.places, {}
        if change.columns is not None:
            same = set(change.frame) - set(change.columns)
            unchanged = {name: kind for name, kind in table.kinds.items() if name in same}
        elif change.taken is not None:
            places = table.lineage[1][change.taken]
        else:
            reshaped, places = len(table.history) + 1, None
        table = replace(
            table,
            frame=change.frame,
            value_labels={name: it for name, it in labels.items() if it and name in change.frame},
            as_read=table.original,
            history=(
                *table.history,
                Done(step, change.notes, change.columns is None, change.spent),
            ),
            unchanged=unchanged,
            reshaped=reshaped,
            places=places,
            aside=table.aside if change.aside is None else change.aside,
            computed=_traced(step, table, change),
        )
    return table


def _applied(step: Step, table: Table) -> Change:
    """Rows that are set aside stay so. They are removed if the step reshapes or refuses them."""
    if not len(table.aside):
        return _kept_true(step, table)
    try:
        change = _kept_true(step, table)
    except InputError:
        if isinstance(step, ByNumber):
            raise
    else:
        if change.taken is not None:
            return replace(change, aside=np.flatnonzero(np.isin(change.taken, table.aside)))
        if change.columns is not None:
            return change
    if len(table.aside) == len(table.frame):
        raise InputError("Every row is excluded, so none would be left. Bring some back first.")
    frame = rows_taken(table.frame, np.delete(np.arange(len(table.frame)), table.aside))
    change = _kept_true(step, replace(table, frame=frame, unchanged={}))
    return replace(change, columns=None, taken=None, aside=np.empty(0, np.intp))


def _kept_true(step: Step, table: Table) -> Change:
    """The step, and then whatever was computed from the cells that it changes.

    A column is computed again only if its own step still gives what it holds. Otherwise a later
    step has changed it or moved its sources, and this one is refused.
    """
    change, old = step.apply(table), table.frame
    if not change.columns or not table.computed:
        return change
    new, again, notes = change.frame.copy(deep=False), [], change.notes
    labels = table.value_labels | change.value_labels
    changed = {name for name in change.columns if name in old and not old[name].equals(new[name])}
    for earlier, group in groupby(table.computed, lambda it: it.step):
        made = list(group)
        if not (stale := {it: min(it.sources & changed) for it in made if it.sources & changed}):
            continue
        given = [name for name in old if any(name in it.sources for it in made)]
        try:
            before, after = (
                earlier.apply(Table(frame[given], "", assumed=table.assumed, value_labels=codes))
                for frame, codes in ((old, table.value_labels), (new, labels))
            )
        except InputError:
            first = next(iter(stale))
            raise first.refusal(stale[first]) from None
        for it, source in stale.items():
            if it.columns != {it.name} or not old[it.name].equals(before.frame.get(it.name)):
                raise it.refusal(source)
            # This step may have changed the column itself too, which must not be undone.
            own = _differs(new[it.name], old[it.name])
            if (own & _differs(new[it.name], after.frame[it.name])).any():
                raise it.refusal(source)
            new[it.name] = after.frame[it.name]
            changed.add(it.name)
            again.append(it.name)
        notes += tuple(note for note in after.notes if note not in before.notes)
    if again:
        verb = "was" if len(again) == 1 else "were"
        notes += (info("recomputed", f"{quoted(again)} {verb} then computed again."),)
    return replace(change, frame=new, notes=notes, columns=(*change.columns, *again))


def _differs(one: pd.Series, other: pd.Series) -> pd.Series:
    return one.ne(other) & (one.notna() | other.notna())


def _traced(step: Step, table: Table, change: Change) -> tuple[Computed, ...]:
    """The computed columns that are left after this step, with its own."""
    known, present = list(table.computed), set(change.frame)
    for name, of in change.sources.items():
        behind = [it for it in table.computed if not it.columns.isdisjoint(of)]
        sources = frozenset(of).union(*(it.sources for it in behind))
        lost = tuple(dict.fromkeys(kind for it in behind for kind in it.lost))
        number = len(table.history) + 1
        known.append(Computed(step, number, name, frozenset([name]), sources, lost))

    def now(names: Iterable[str]) -> frozenset[str]:
        return frozenset(it for name in names for it in change.moved.get(name, [name])) & present

    return tuple(
        replace(
            it,
            columns=now(it.columns),
            sources=now(it.sources),
            lost=(*it.lost, *(table.kinds[name] for name in sorted(it.sources) if not now([name]))),
        )
        for it in known
        if now(it.columns)
    )
