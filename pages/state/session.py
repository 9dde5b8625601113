"""The tables that a tab works on, and what is chosen from each."""

import dataclasses
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from core import InputError
from core.studies.generated import Recipe, generate
from core.tables import editing
from core.tables.examples import EXAMPLES, load_example
from core.tables.preparation import KeepOnly, Step
from core.tables.sample import Selection
from core.tables.suggestions import default_selection
from core.tables.table import Table, table_from_frame

from . import budget, links, tabs
from .records import Source

OWN, GENERATED = "own", "generated"


def is_own(slot: str) -> bool:
    return slot.partition("-")[0] == OWN


def slots() -> list[str]:
    """What can be chosen: the user's own tables, the generated one, and the examples."""
    return [slot for slot in tabs.kept().sources if slot not in EXAMPLES] + list(EXAMPLES)


def source_in(slot: str) -> Source:
    if slot not in tabs.kept().sources:
        tabs.kept().sources[slot] = Source(
            load_example(slot), EXAMPLES[slot].selection, example=slot
        )
    return tabs.kept().sources[slot]


def titles() -> dict[str, str]:
    """For each slot. No two are alike, since a menu tells its options apart by their text."""
    found = {slot: example.title for slot, example in EXAMPLES.items()}
    for slot in slots():
        if slot not in found:
            title, number = source_in(slot).title, 1
            while title in found.values():
                number += 1
                title = f"{source_in(slot).title} ({number})"
            found[slot] = title
    return {slot: found[slot] for slot in slots()}


def current_slot(example: str | None = None) -> str:
    """The user's choice; until there is one, the page's `example`, or else the last one shown."""
    if example is not None:
        tabs.kept().page_example = example
    return tabs.kept().slot or tabs.kept().page_example


def first_slot() -> str | None:
    """That of the file that the launcher named, while it is kept."""
    slot = tabs.kept().first_slot
    return slot if slot in tabs.kept().sources else None


def current() -> Source:
    return source_in(current_slot())


def choose(slot: str | None) -> None:
    """With None, each page shows its own example."""
    tabs.kept().slot = slot
    links.withdraw("data")


def use(source: Source, slot: str | None = None) -> None:
    """Work on these data from now on, on every page. Without a `slot`, the others are kept too."""
    if slot is None and not source.recipe and (known := _slot_holding(source)):
        choose(known)
        return
    # Random, so that an address from another tab cannot mean a table of this one.
    slot = slot or (GENERATED if source.recipe else f"{OWN}-{secrets.token_hex(4)}")
    _reserve(slot, source)
    if old := tabs.kept().sources.get(slot):  # read again, or generated again
        source.choices, source.exclusions = old.choices, old.exclusions
    tabs.kept().sources[slot] = source
    choose(slot)


def _slot_holding(new: Source) -> str | None:
    """The same table, opened twice, is kept once. A saved analysis brings choices of its own."""
    for slot, old in tabs.kept().sources.items():
        alike = is_own(slot) and old.title == new.title and not (old.reopened or new.reopened)
        if alike and old.table.original.key == new.table.key:
            return slot
    return None


def remove(slot: str) -> None:
    kept = tabs.kept()
    kept.sources.pop(slot, None)
    kept.sizes.pop(slot, None)
    kept.tags = {tag: held for tag, held in kept.tags.items() if held.slot != slot}
    if kept.slot == slot:
        choose(next(filter(is_own, reversed(kept.sources)), None))


def use_frame(frame: Any, name: str) -> None:
    table = table_from_frame(frame, name)
    use(Source(table, default_selection(table)))


def use_recipe(recipe: Recipe) -> None:
    table = table_from_frame(generate(recipe), "Generated cloud")
    columns = tuple(name for name in table.frame if name != "group")
    selection = Selection(columns, "group" if "group" in table.frame else None)
    use(Source(table, selection, recipe=recipe))


def change(**fields: Any) -> None:
    """Change the present selection. Rows that this excludes are one exclusion, for Undo."""
    source = current()
    before = source.selection
    edited = editing.with_changes(source.table, before, **fields)
    source.selection = edited.selection
    if edited.remark:
        remark(edited.remark)
    if rows := frozenset(fields.get("excluded_rows", ())).difference(before.excluded_rows):
        source.exclusions += (rows,)


def exclude_rows(rows: Iterable[int]) -> None:
    change(excluded_rows=tuple(sorted({*current().selection.excluded_rows, *rows})))


def latest_exclusion() -> editing.Exclusion | None:
    source = current()
    return editing.latest_exclusion(source.table, source.selection, source.exclusions)


def undo_exclusion(exclusion: editing.Exclusion) -> None:
    if exclusion == latest_exclusion():  # a second click may overtake the redraw
        source = current()
        with refusal_kept("The rows stay excluded. {}"):
            _edit(editing.without_exclusion(source.table, source.selection, exclusion))


def add_step(step: Step) -> None:
    """If the step is refused, everything stays as it was."""
    source = current()
    key, before = source.table.key, source.selection
    _edit(editing.with_step(source.table, before, step))
    source.around_steps = source.around_steps | {key: (before, source.selection)}
    if isinstance(step, KeepOnly):
        source.exclusions += (step,)


def remove_step(place: int, table_key: str) -> None:
    source = current()
    if source.table.key == table_key:  # a second click may overtake the redraw
        _edit(editing.without_step(source.table, source.selection, place))
        if around := source.around_steps.get(source.table.key):
            source.selection = editing.with_roles_back(source.selection, *around)


def _edit(edited: editing.Edited) -> None:
    set_table(current_slot(), edited.table, edited.selection)
    remark(edited.remark)


def remark(text: str, place: str = "") -> None:
    """For a callback, which cannot draw. It is shown at the top, or else by `show.refusal`."""
    tabs.visit().remarks[place] = text


@contextmanager
def refusal_kept(words: str = "{}", place: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        remark(words.format(error), place)


def set_table(slot: str, table: Table, selection: Selection) -> None:
    """Another preparation of the table in `slot`. It may be refused for want of memory."""
    source = source_in(slot)
    _reserve(slot, dataclasses.replace(source, table=table))
    source.table, source.selection = table, selection


def _reserve(slot: str, source: Source) -> None:
    """Back can bring an undone join back, so its table still counts."""
    earlier = [held.steps for held in tabs.kept().tags.values() if held.slot == slot]
    budget.reserve(slot, (source, *earlier))


def variable_named(shown: str) -> str | None:
    """The chosen column behind a variable's name, which may be 'log(column)'."""
    columns = current().selection.columns
    return next((name for name in columns if shown in (name, f"log({name})")), None)


def drop_variables(shown: Iterable[str]) -> None:
    gone = set(map(variable_named, shown))
    change(columns=tuple(name for name in current().selection.columns if name not in gone))
