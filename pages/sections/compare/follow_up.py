"""What follows the overall test on the Compare groups page."""

from functools import partial
from typing import Any

import streamlit as st

from core import InputError
from core.analyses.compare.analysis import CompareGroups
from core.analyses.compare.figures.effects import MOST_VARIABLES, effects_figures, effects_legend
from core.analyses.compare.follow_ups import FOLLOW_UPS, FollowUp
from core.inference.describe.projection import ProjectionResult, is_wide
from core.inference.follow_ups.effects import FEWEST_BOOTSTRAPS, LEVELS, EffectsResult
from core.inference.follow_ups.standardised import standardised_table
from core.inference.groups import TEST_CHOICES
from core.runtime.limits import limits
from core.samples.design import Grouped
from core.text.safe_csv import to_csv
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import controls, jobs, show
from pages.widgets.sidebar import Choices

from .comparison import separating_plane

_MOST_GROUPS_WITHOUT_A_CHOICE, _MOST_VARIABLES_WITHOUT_A_CHOICE = 3, 8
_MOST_ROWS_AS_TEXT = 16
_MOST_ROWS = 2_000


def options(data: Grouped) -> dict[str, Any]:
    """Draw the follow-ups' own options."""
    with st.popover("More", icon=":material/tune:"):
        test = controls.method("pair-statistic", "Statistic for pairs", TEST_CHOICES)
        control = controls.choice(
            "control",
            "Control group",
            ["", *data.groups.names],
            format=lambda name: name or "None: test every pair",
            help="Each other group is tested against it. Fewer pairs need less adjusting.",
        )
        level = controls.number(
            "interval-level",
            "Level of the effects' intervals",
            CompareGroups.level,
            *LEVELS,
            step=0.01,
            format="%g",
            help="How often such an interval should hold the true value.",
        )
        bootstraps = controls.number(
            "effect-resamples",
            "Bootstrap resamples",
            CompareGroups.n_bootstrap,
            FEWEST_BOOTSTRAPS,
            limits().resamples,
            step=1000,
            help="More give steadier ends to the effects' intervals.",
        )
    pairs = {"pair_statistic": test.key, "control": control or None}
    return pairs | {"level": level, "n_bootstrap": bootstraps}


def included() -> tuple[str, ...]:
    chosen = controls.several(
        "include",
        "Besides the overall test, include",
        list(FOLLOW_UPS),
        list(FOLLOW_UPS),
        format=lambda key: FOLLOW_UPS[key].name,
        help="What the report, the saved analysis and the code hold.",
        placeholder="Nothing",
        width=520,
    )
    return tuple(chosen)


def section(part: FollowUp, outcomes: Outcomes) -> None:
    outcomes = outcomes.changed(follow_ups=(part.key,))
    result, sample = outcomes.of(part.key), outcomes.choices.sample
    if isinstance(result, InputError):
        show.unavailable(result)
    if result is None or isinstance(result, InputError):
        return
    key = outcomes.identity(part.key)
    answer = partial(part.answer, result, sample.objection)
    show.verdict(jobs.remembered(("verdict", key, sample.objection), answer), part.key)
    show.notes(note for note in result.notes if note not in sample.notes)
    if isinstance(result, EffectsResult):
        figures = _in_what(result, outcomes.choices, key)
    else:
        draw = partial(part.figures, result, sample.all_levels)
        figures = jobs.remembered(("figures", key, sample.all_levels), draw)

    # The table goes beside a single figure, and below two.
    places = [*st.columns(2, gap="medium"), st.container()]
    for place, (name, figure) in zip(places, figures.items(), strict=False):
        with place:
            show.figure(figure, name)
    with places[len(figures)]:
        table = part.table(result)
        if len(table) <= _MOST_ROWS_AS_TEXT:
            show.text_table(part.shown(table), part.name, table)
        else:
            shown = jobs.remembered(("table", key), lambda: part.shown(table.head(_MOST_ROWS)))
            show.table(shown, part.name, with_csv=False, height=360)
            if len(shown) < len(table):
                st.caption(f"The first {len(shown):,} of {len(table):,} rows; the CSV has all.")
            show.csv_button(table, part.name)


def _in_what(result: EffectsResult, choices: Choices, key: Any) -> dict[str, Any]:
    """Draws the variables' differences and loadings, and returns the other figures."""
    focus, cloud = _focus(result), choices.grouped().cloud
    found = None
    if cloud.d > 1 and not is_wide(cloud, choices.scatter):
        found = separating_plane(choices, "loadings")
    plane = found if isinstance(found, ProjectionResult) else None
    figures = jobs.remembered(
        ("figures", key, focus, plane is None), lambda: effects_figures(result, *focus, plane)
    )
    *names, last = figures
    show.figures([figures[name] for name in names], names)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(show.text(effects_legend(result, plane)))
        file = "standardised-differences.csv"
        show.download("CSV", lambda: to_csv(standardised_table(result)), file)
    if isinstance(found, InputError):
        show.notes([f"There is no separating plane. {found}"])
    return {last: figures[last]}


def _focus(result: EffectsResult) -> tuple[str | None, tuple[str, ...]]:
    """Where the forest plots cannot hold everything, the choice of what they show."""
    group, columns, count = "", list[str](), len(result.groups)
    with st.container(horizontal=True):
        if count > _MOST_GROUPS_WITHOUT_A_CHOICE:
            group = controls.choice(
                "effects-of",
                "Pairs with",
                ["", *result.groups],
                format=lambda name: name or "Any group",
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
