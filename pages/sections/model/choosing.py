"""The model's settings: its interactions, its scores, its flips and what was planned."""

from functools import partial
from typing import Any, NoReturn

import streamlit as st

from core.analyses.model.analysis import INTERACTIONS, Model
from core.analyses.model.plans import format_plan, levels_in, parse_plan
from core.analyses.model.terms import (
    format_interactions,
    is_interaction,
    offered_interactions,
    parse_interactions,
    usual_interactions,
    with_term,
)
from core.analyses.model.words import crossed_name
from core.notes import Remedy
from core.results import Verdict
from core.tables.roles import possible_groups
from core.text.typed_lists import parse_names
from core.text.wording import shortened
from pages.sections.analysis import settings
from pages.widgets import controls, show
from pages.widgets.sidebar import Choices

_LINE, _TICK = 120, 6  # the room for the ticks, and for one without its name, in characters


def ask_for_a_term(choices: Choices) -> NoReturn:
    detail = (
        "A model needs a factor, which is a column of labels, or a covariate, which is a column "
        "of numbers. Choose them in the sidebar, or give each column its role on the Data page."
    )
    st.info(detail, icon=":material/info:")
    if kinds := possible_groups(choices.source.table):
        show.verdict(Verdict("Is one of these columns a factor?", ""))
    show.remedies(
        Remedy("choose", ("factors", (it.name,)), f"{shortened(it.name)} ({it.level_count} levels)")
        for it in kinds
    )
    st.page_link("pages/data.py", label="See the columns and their roles", icon=":material/table:")
    show.halt()


def model(choices: Choices) -> Model:
    interactions = _interactions(choices)
    with st.popover("Options", icon=":material/tune:"):
        ask, idle = partial(settings.named, Model, choices), not choices.sample.selection.covariates
        options = ask("scores") | ask("as_measured", disabled=idle) | ask("n_resamples", "seed")
    return Model(interactions=interactions, post_hoc=True, planned=_planned(choices), **options)


def _planned(choices: Choices) -> dict[str, str | None]:
    """Its menu stands with the differences, but the report needs it whichever part is shown."""
    factors = levels_in(choices.sample)

    def carry(plan: dict[str, str | None]) -> dict[str, str | None]:
        return {k: it for k, it in plan.items() if k in factors and it in (None, *factors[k])}

    return controls.control(
        "planned",
        "Planned comparisons",
        dict[str, str | None](),
        carry=carry,
        parse=lambda text: dict(parse_plan(text, factors)),
        write=format_plan,
        parts=lambda plan: parse_names(format_plan(plan)),
    )


def _interactions(choices: Choices) -> tuple[tuple[str, ...], ...]:
    factors, covariates = choices.sample.selection.factors, choices.sample.selection.covariates
    names = [*factors, *covariates]

    def carry(terms: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
        present = (tuple(sorted(it, key=names.index)) for it in terms if set(it) <= set(names))
        return [term for term in present if is_interaction(term, names)]

    control = "interactions", "Interactions", list(usual_interactions(factors))
    ticked = controls.control(
        *control,
        carry=carry,
        parse=lambda text: list(parse_interactions(text, names)),
        write=format_interactions,
        parts=lambda terms: [crossed_name(tuple(sorted(term))) for term in terms],
    )
    offered = offered_interactions(factors, covariates, ticked)
    if sum(_TICK + len(crossed_name(term)) for term in offered) > _LINE:
        label = f"Interactions ({len(ticked)} of {len(offered)})"
        place: Any = st.popover(label, icon=":material/checklist:", help=INTERACTIONS.help)
    else:
        place = st.container(horizontal=True, vertical_alignment="center", width="content")
        if offered:
            place.markdown("Interactions", help=INTERACTIONS.help, width="content")
        elif len(names) == 1:
            place.caption("Add more factors, or covariates, in the sidebar.", width="content")

    def tick(term: tuple[str, ...], on: bool) -> None:
        controls.amend(*control, lambda now: list(with_term(carry(now), term, on, names)))

    for term in offered:
        box = partial(place.checkbox, show.text(crossed_name(term)))
        controls.showing(box, f"interaction:{term!r}", term in ticked, partial(tick, term))
    return tuple(ticked)
