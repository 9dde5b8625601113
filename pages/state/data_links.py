"""The data and the selection, to and from a link. Only examples and recipes can be named."""

import dataclasses
from functools import partial
from typing import Any

from core import InputError
from core.studies.generated import Recipe
from core.tables import editing
from core.tables.examples import EXAMPLES
from core.tables.preparation import Join, original_of, steps_of
from core.tables.preparation.written import format_step, parse_step
from core.tables.sample import default_selection, make_sample
from core.text.typed_lists import format_names, format_rows, parse_names, parse_rows

from . import links, session

_LISTS = {
    "columns": "columns",
    "levels": "groups",
    "log_columns": "log",
    "covariates": "covariates",
}
_NAMES = {
    "group": "group",
    "second_group": "group2",
    "block": "block",
    "subject": "subject",
    "label": "label",
}
_MOST_CELLS = 200_000  # opening a link must not be a large job


def claim(example: str | None) -> None:
    """Take the data and the selection from the link that opened the session, if it has any."""
    slot = links.claim("data", _known, None)
    if slot == session.GENERATED:
        _claim_recipe()
    elif slot is not None:
        session.choose(slot)
    source = session.source_in(session.current_slot(example))
    if links.offered("steps"):
        prepared = links.claim("steps", partial(_prepared, source), None)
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
        before = source.selection
        session.change(**fields)
        try:
            # As the table spells it, or the sidebar's menus would not show it.
            source.selection = make_sample(source.table, source.selection).selection
        except InputError:
            source.selection = before
            for field in fields:
                links.refuse((_LISTS | _NAMES).get(field, "exclude"))


def _prepared(source: session.Source, text: str) -> editing.Edited:
    """Join is refused, since a link brings no table for it."""
    table, selection = source.table, dataclasses.replace(source.selection, excluded_rows=())
    edited = editing.Edited(original_of(table), selection)
    for line in text.splitlines():
        edited = editing.with_step(edited.table, edited.selection, parse_step(line))
        if edited.table.frame.size > _MOST_CELLS:
            raise InputError("Too large for a link.")
    return edited


def _known(slot: str) -> str:
    if slot != session.GENERATED and slot not in EXAMPLES:
        raise KeyError(slot)
    return slot


def _claim_recipe() -> None:
    given = {
        name: links.claim(f"gen.{name}", type(default), default)
        for name, default in dataclasses.asdict(Recipe()).items()
    }
    recipe = Recipe(**given)
    try:
        if recipe.groups * recipe.rows * recipe.variables > _MOST_CELLS:
            raise InputError("Too large for a link.")
        session.use_recipe(recipe)
    except InputError:
        links.refuse("gen")
        session.use_recipe(Recipe())


def record(source: session.Source) -> None:
    steps = steps_of(source.table)
    if any(isinstance(step, Join) for step in steps):
        links.mark_private()
        return
    if source.example:
        links.record("data", source.example)
        usual = EXAMPLES[source.example].selection
    elif source.recipe:
        links.record("data", session.GENERATED)
        for name, value in dataclasses.asdict(source.recipe).items():
            links.record(f"gen.{name}", None if value == getattr(Recipe(), name) else str(value))
        usual = default_selection(original_of(source.table))
    else:
        links.mark_private()
        return
    links.record("steps", "\n".join(map(format_step, steps)) or None)
    for field, name in (_LISTS | _NAMES).items():
        value = getattr(source.selection, field)
        text = format_names(value or ()) if field in _LISTS else value or ""
        # Steps change the defaults, so after them only an empty optional choice goes unsaid.
        unsaid = value == getattr(usual, field) and not (steps and (value or field == "group"))
        links.record(name, None if unsaid else text)
    links.record("exclude", format_rows(source.selection.excluded_rows) or None)
