"""The data and the selection, to and from a link. Only examples and recipes can be named."""

import dataclasses
from functools import partial
from typing import Any

from core import InputError
from core.studies.generated import Recipe
from core.tables import editing
from core.tables.examples import EXAMPLES
from core.tables.preparation.written import format_step, parse_step
from core.tables.sample import Selection, make_sample
from core.tables.selection import MANY_COLUMNS, ONE_COLUMN
from core.tables.suggestions import default_selection
from core.text.typed_lists import format_names, format_rows, parse_names, parse_rows

from . import links, session, tabs
from .records import Source

_SPELT = {
    "levels": "groups",
    "log_columns": "log",
    "second_group": "group2",
    "further_factors": "more-factors",
}
# The fields of a selection, and their names in a link.
_LISTS = {it: _SPELT.get(it, it) for it in (*MANY_COLUMNS, "levels", "log_columns")}
_NAMES = {it: _SPELT.get(it, it) for it in ONE_COLUMN}
_MOST_CELLS = 200_000  # opening a link must not be a large job


def claim(example: str | None) -> None:
    """Take the data and the selection from the link that the browser came by, if it has any."""
    arriving, in_use = links.arriving("data"), session.current_slot(example)
    slot = links.claim("data", _known, None)
    if slot == session.GENERATED:
        _claim_recipe()
    elif slot is not None and not (arriving and slot == in_use):  # or a page's example would stick
        session.choose(slot)
    elif slot is None and arriving and not tabs.visit().link.bare:
        session.choose(session.first_slot())
    source = session.source_in(session.current_slot(example))
    if (source.example or source.recipe) and links.arriving("selection"):
        _start_over(source)
    if links.offered("prepare"):
        prepared = links.claim("prepare", partial(_prepared, source), None)
        if prepared is not None:
            source.table, source.selection, _ = prepared

    fields: dict[str, Any] = {}
    for field, name in _LISTS.items():
        if links.offered(name):
            fields[field] = links.claim(name, parse_names, tuple[str, ...]())
    for field, name in _NAMES.items():
        if links.offered(name):
            fields[field] = links.claim(name, str, "") or None
    if links.offered("exclude"):
        rows = len(source.table.frame)
        fields["excluded_rows"] = links.claim(
            "exclude", partial(parse_rows, most=rows), tuple[int, ...]()
        )
    if fields:
        before, made = source.selection, source.exclusions
        session.change(**fields)
        source.exclusions = made  # Back brings earlier ones back, and Undo keeps to their order
        try:
            # As the table spells it, or the sidebar's menus would not show it.
            source.selection = make_sample(source.table, source.selection).selection
        except InputError:
            source.selection = before
            for field in fields:
                links.refuse((_LISTS | _NAMES).get(field, "exclude"))


def _prepared(source: Source, text: str) -> editing.Edited:
    """Join is refused, since a link brings no table for it."""
    table, selection = source.table, dataclasses.replace(source.selection, excluded_rows=())
    edited = editing.Edited(table.original, selection)
    for line in text.splitlines():
        edited = editing.with_step(edited.table, edited.selection, parse_step(line))
        if edited.table.frame.size > _MOST_CELLS:
            raise InputError("Too large for a link.")
    return edited


def _known(slot: str) -> str:
    if slot != session.GENERATED and slot not in session.slots():
        raise KeyError(slot)
    return slot


def _claim_recipe() -> None:
    given = {
        name: links.claim(f"gen.{name}", type(default), default)
        for name, default in dataclasses.asdict(Recipe()).items()
    }
    recipe = Recipe(**given)
    if (
        session.GENERATED in session.slots()
        and session.source_in(session.GENERATED).recipe == recipe
    ):
        session.choose(session.GENERATED)
        return
    try:
        if recipe.groups * recipe.rows * recipe.variables > _MOST_CELLS:
            raise InputError("Too large for a link.")
        session.use_recipe(recipe)
    except InputError:
        links.refuse("gen")
        session.use_recipe(Recipe())


def record(source: Source) -> None:
    slot = session.current_slot()
    if not source.public:
        links.record("data", slot if session.is_own(slot) else f"{session.OWN}-{slot}")
        tabs.run().private = True
        return
    links.record("data", slot)
    if source.recipe:
        for name, value in dataclasses.asdict(source.recipe).items():
            links.record(f"gen.{name}", None if value == getattr(Recipe(), name) else str(value))
    for name, text in _in_words(source).items():
        links.record(name, text)


def _start_over(source: Source) -> None:
    """The link says all that was chosen, so nothing else may stay; unless it says just the same."""
    written = _in_words(source)
    if all(links.peek(name) == text for name, text in written.items()):
        for name in written:
            links.withdraw(name)
    else:
        source.table, source.selection = source.table.original, _usual(source)


def _usual(source: Source) -> Selection:
    if source.example:
        return EXAMPLES[source.example].selection
    return default_selection(source.table.original)


def _in_words(source: Source) -> dict[str, str | None]:
    """The steps and the selection by the link's parameters; None for what is as usual."""
    usual, steps = _usual(source), source.table.steps
    written = {"prepare": "\n".join(map(format_step, steps)) or None}
    for field, name in (_LISTS | _NAMES).items():
        value = getattr(source.selection, field)
        text = format_names(value or ()) if field in _LISTS else value or ""
        # Steps change the defaults, so after them only an empty optional choice goes unsaid.
        unsaid = value == getattr(usual, field) and not (steps and (value or field == "group"))
        written[name] = None if unsaid else text
    return written | {"exclude": format_rows(source.selection.excluded_rows) or None}
