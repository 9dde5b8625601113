"""What follows the overall test on the Compare groups page."""

from dataclasses import replace

import streamlit as st

from core import InputError
from core.analyses.common.tables import with_subtraction
from core.analyses.compare.figures.effects import MOST_VARIABLES
from core.analyses.compare.follow_ups import EFFECTS, Focus, FollowUp
from core.inference.follow_ups.effects import EffectsResult
from core.inference.follow_ups.standardised import standardised_table
from core.text.safe_csv import to_csv
from pages.sections.analysis import drawing
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import controls, jobs, show

_MOST_GROUPS_WITHOUT_A_CHOICE, _MOST_VARIABLES_WITHOUT_A_CHOICE = 3, 8


def section(follow_up: FollowUp, outcomes: Outcomes) -> None:
    name, sample = follow_up.key, outcomes.choices.sample
    outcomes = outcomes.changed(follow_ups=(name,))
    result = outcomes.of(name, aside=follow_up is EFFECTS)  # the page opens on those
    if isinstance(result, InputError):
        show.unavailable(result)
    if result is None or isinstance(result, InputError):
        return
    answer, of_effects = st.container(), isinstance(result, EffectsResult)
    chosen = _focus(result) if of_effects else (None, ())
    key, focus = (outcomes.identity(name), chosen), Focus(sample, outcomes.choices.scatter, *chosen)
    part = jobs.remembered(("section", key), lambda: follow_up.section(result, focus))
    with answer:
        part = replace(part, notes=[note for note in part.notes if note not in sample.notes])
        drawing.answer(part, name)
        drawing.remarks(part)
    *wide, last = (replace(it, key=key) for it in part.drawings)
    for it in wide:
        drawing.figures(it, outcomes, f"{name} in detail")
    if of_effects:
        file = "standardised-differences.csv"
        show.download(
            "CSV", lambda: to_csv(with_subtraction(standardised_table(result), "group")), file
        )
    figure, table = st.columns(2, gap="medium")
    with figure:
        drawing.figures(last, outcomes, name)
    with table:
        drawing.table(*part.tables)


def _focus(result: EffectsResult) -> tuple[str | None, tuple[str, ...]]:
    """Where the forest plots cannot hold everything, the choice of what they show."""
    group, columns, count = "", list[str](), len(result.groups)
    with st.container(horizontal=True):
        if count > _MOST_GROUPS_WITHOUT_A_CHOICE:
            group = controls.choice(
                "effects-of",
                "Pairs with",
                {name: name or "Any group" for name in ("", *result.groups)},
                help="The plots show those of its pairs that lie farthest apart.",
                width=220,
            )
        if len(result.columns) > _MOST_VARIABLES_WITHOUT_A_CHOICE:
            columns = controls.several(
                "effects-in",
                "Variables drawn",
                result.columns,
                [],
                help=f"Up to {MOST_VARIABLES} are drawn. The table has them all.",
                placeholder="Those that differ most",
                width=420,
                max_selections=MOST_VARIABLES,
            )
    return group or None, tuple(columns)
