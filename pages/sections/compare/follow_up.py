"""What follows the overall test on the Compare groups page."""

from functools import partial
from typing import Any

import streamlit as st

from core import InputError
from core.analyses.compare import Settings
from core.analyses.follow_ups import SPREAD, FollowUp
from core.analyses.record import Analysis, Findings
from core.answers.follow_up_verdicts import spread_caution
from core.figures.analysis.effects import (
    MOST_PAIRS,
    MOST_VARIABLES,
    effects_figures,
    telling_columns,
)
from core.inference.follow_ups.effects import FEWEST_BOOTSTRAPS, LEVELS, EffectsResult
from core.inference.groups import GROUP_TESTS
from core.results import TestResult
from core.runtime.limits import limits
from pages.widgets import controls, jobs, show

from .comparison import Comparison

_MOST_ROWS_AS_TEXT = 16
_MOST_ROWS = 2_000


def settings(asked: Comparison) -> Settings:
    """Draw the follow-ups' own options, and return them with the test's."""
    with st.popover("More", icon=":material/tune:"):
        test = controls.method(
            "pair-statistic", "Statistic for pairs", GROUP_TESTS, Settings.pair_statistic
        )
        level = controls.number(
            "interval-level",
            "Level of the effects' intervals",
            Settings.level,
            *LEVELS,
            step=0.01,
            format="%g",
            help="How often such an interval should hold the true value.",
        )
        bootstraps = controls.number(
            "effect-resamples",
            "Bootstrap resamples",
            Settings.n_bootstrap,
            FEWEST_BOOTSTRAPS,
            limits().resamples,
            step=1000,
            help="More give steadier ends to the effects' intervals.",
        )
    chosen = asked.test.key, asked.choices.scatter, asked.options, asked.resamples, asked.seed
    return Settings(*chosen, test.key, level, bootstraps)


class Outcomes:
    """The follow-ups of one run of the page. Each is computed when first asked for."""

    def __init__(self, asked: Comparison, settings: Settings, test: TestResult | None) -> None:
        self.asked, self.settings = asked, settings
        # While the permutations run, the page holds the large-sample answer.
        self.test = test if test and bool(test.n_resamples) == bool(asked.resamples) else None
        self._known: dict[str, Any] = {}

    def key(self, part: FollowUp) -> tuple[str, str]:
        return self.asked.choices.sample.key, repr(part.arguments(self.settings))

    def of(self, part: FollowUp) -> Any:
        """The result or its refusal; or None, after drawing its progress."""
        if part.key not in self._known:
            data, refused = self.asked.data, list[InputError]()
            result = jobs.result(
                part.key,
                self.key(part),
                partial(part.compute, data, self.settings),
                label=f"Computing the {part.name.lower()}",
                seconds=part.cost(data, self.settings),
                refusal=refused.append,
            )
            self._known[part.key] = refused[0] if refused else result
        return self._known[part.key]

    def findings(self, follow_ups: tuple[str, ...]) -> Findings | None:
        """None until the test and all these follow-ups are there."""
        choices = self.asked.choices
        analysis = Analysis(choices.source.table, choices.sample, self.settings, follow_ups)
        outcomes = {part.key: self.of(part) for part in analysis.needed}
        if self.test is None or any(outcome is None for outcome in outcomes.values()):
            return None
        return Findings(analysis, self.test, outcomes)


def caution(outcomes: Outcomes, place: Any) -> None:
    """The word on spread goes in `place`, beside the verdict; its progress stays down here."""
    spread = outcomes.of(SPREAD)
    answer = spread_caution(spread) if isinstance(spread, TestResult) else None
    if answer is None or outcomes.test is None:
        return
    headline, detail = show.text(answer.headline), show.text(answer.detail)
    if answer.tone == "caution":
        place.markdown(f":small[:orange[:material/warning: **{headline}**] {detail}]")
    else:
        place.caption(f":material/info: {headline} {detail}")


def section(part: FollowUp, outcomes: Outcomes) -> None:
    result, sample = outcomes.of(part), outcomes.asked.choices.sample
    if isinstance(result, InputError):
        show.unavailable(result)
    if result is None or isinstance(result, InputError):
        return
    key = part.key, outcomes.key(part)
    show.verdict(jobs.remembered(("verdict", key), partial(part.verdict, result)), part.key)
    show.notes(note for note in result.notes if note not in sample.notes)
    draw = partial(part.figures, result, sample.all_levels)
    if isinstance(result, EffectsResult):
        draw = partial(effects_figures, result, *_focus(result, sample.key))
    figures = jobs.remembered(("figures", key, draw.args[1:]), draw)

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


def _focus(result: EffectsResult, scope: str) -> tuple[str | None, tuple[str, ...]]:
    """Where the forest plots cannot hold everything, the choice of what they show."""
    group, columns, count = "", list[str](), len(result.groups)
    with st.container(horizontal=True):
        if count * (count - 1) // 2 > MOST_PAIRS:
            group = controls.choice(
                "effects-of",
                "Pairs with",
                ["", *result.groups],
                format=lambda name: name or "Any group",
                help=f"The plots show the {MOST_PAIRS} such pairs that lie farthest apart.",
                scope=scope,
                width=220,
            )
        if len(result.columns) > MOST_VARIABLES:
            columns = controls.several(
                "effects-in",
                "Variables drawn",
                result.columns,
                telling_columns(result),
                help="At first, those in which the groups differ most. The table has them all.",
                scope=scope,
                max_selections=MOST_VARIABLES,
            )
    return group or None, tuple(columns)
