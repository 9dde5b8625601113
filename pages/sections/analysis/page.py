"""A whole page, for an analysis that needs no layout of its own."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from core import InputError
from core.analyses.record import AnalysisKind
from core.analyses.settings import SCATTER
from pages.widgets import jobs, narrowing, show, sidebar, views
from pages.widgets.sidebar import Choices

from . import drawing, saved_check, settings, take_away
from .outcomes import Outcomes

Own = Callable[[Choices, dict[str, Any]], dict[str, Any]]


def draw(kind: type[AnalysisKind], example: str, own: Own = lambda *_: {}) -> None:
    """`own` draws further controls under Options, given the main settings, and gives theirs."""
    show.title(kind.question)
    choices = sidebar.choose(example, kind)
    if kind.most_variables == AnalysisKind.most_variables:
        narrowing.refuse_too_many(choices)
    top = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choices = choices if "group" in kind.roles else choices.one_cloud()
        chosen = settings.chosen(kind, choices)
        with st.popover("Options", icon=":material/tune:"):
            chosen |= own(choices, chosen) | settings.chosen(kind, choices, rare=True)
    if SCATTER in kind.declared().values():
        chosen["scatter"] = choices.with_scatter().scatter
    outcomes = Outcomes(choices, kind(**chosen))
    with top:
        outcomes = _without_refusals(outcomes)
        if (findings := outcomes.findings()) is None:
            return
        parts = jobs.result(
            "sections",
            (choices.sample.key, repr(outcomes.settings), views.shown()),
            lambda job: list(findings.sections()),
            label="Summing up",
            seconds=0,
        )
        if parts is None:
            return
        drawing.answer(parts[0])
        saved_check.check(outcomes, st.empty())
    drawing.evidence(parts[0], outcomes)
    for place, part in enumerate(parts[1:]):
        st.subheader(show.text(part.question), anchor=False)
        drawing.section(part, outcomes, str(place))
    take_away.below(outcomes)


def _without_refusals(outcomes: Outcomes) -> Outcomes:
    refused = {key: it for key in outcomes.calls if isinstance(it := outcomes.of(key), InputError)}
    show.refusals({outcomes.calls[key].name: it for key, it in refused.items()})
    return outcomes.changed(**outcomes.settings.without(refused))
