"""How each follow-up of a comparison is shown, on the page, by the command and in the report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ...errors import InputError
from ...inference.describe.projection import ProjectionResult
from ...notes import Note
from ...results import Verdict
from ...runtime.work import Work
from ...tables.preparation.picked import BY_EYE
from ...tables.sample import Sample
from ..common.methods import Sources
from ..common.verdicts import IF_SEPARATE, not_valid
from ..sections import Drawing, Drawn, Listing, Section
from . import tables, verdicts
from .figures.effects import effects_figures, effects_legend
from .figures.pairs import pairs_figure
from .figures.sensitivity import sensitivity_figure
from .figures.spread import spread_figure
from .methods import on_effects, on_pairs, on_sensitivity, on_spread


@dataclass(frozen=True, kw_only=True)
class FollowUp:
    key: str  # the command's flag, and the key in JSON
    name: str
    question: str
    help: str  # of its flag
    verdict: Callable[[Any], Verdict]
    figures: Callable[[Any, Sequence[str]], dict[str, go.Figure]]  # from the result and all groups
    table: Callable[[Any], pd.DataFrame]
    shown: Callable[[pd.DataFrame], pd.DataFrame]  # rows of the table, as text
    method: Callable[[Any, Sources], str]

    def answer(self, result: Any, repeats: Note | None) -> Verdict:
        """`repeats` is the sample's `objection`."""
        verdict = self.verdict(result)
        if repeats is None:
            return verdict
        if repeats.code == BY_EYE:
            return not_valid(verdict)
        headline = f"{verdict.headline.removesuffix('.')}, {IF_SEPARATE}."
        return Verdict(headline, verdict.detail, "caution")

    def section(
        self, outcome: Any, sample: Sample, plane: Callable[[], ProjectionResult | None]
    ) -> Section:
        if isinstance(outcome, InputError):
            return Section(self.question, notes=[f"Not available here. {outcome}"])

        def draw(work: Work, most: int) -> Drawn:
            if self is not EFFECTS:
                return Drawn(self.figures(outcome, sample.all_levels), wide=True)
            figures = effects_figures(outcome, plane=plane())
            return Drawn(figures, effects_legend(outcome, plane()), wide=True)

        return Section(
            self.question,
            self.answer(outcome, sample.objection),
            partial(self.method, outcome),
            notes=outcome.notes,
            drawings=[Drawing(draw)],
            tables=[Listing(self.name, partial(self.table, outcome), self.shown)],
        )


PAIRS = FollowUp(
    key="pairs",
    name="Pairs",
    question="Which groups differ?",
    help="Test each pair, with Holm's adjustment.",
    verdict=verdicts.pairs_verdict,
    figures=lambda result, names: {"Matrix of pairs": pairs_figure(result, names)},
    table=lambda result: result.table,
    shown=tables.pairs_shown,
    method=on_pairs,
)

EFFECTS = FollowUp(
    key="effects",
    name="Effects",
    question="By how much, and in what?",
    help="Distances and differences, with intervals.",
    verdict=verdicts.effects_verdict,
    figures=lambda result, _: effects_figures(result),
    table=tables.effects_table,
    shown=tables.effects_shown,
    method=on_effects,
)

SPREAD = FollowUp(
    key="spread",
    name="Spread",
    question="Or is it spread?",
    help="Test whether the spreads differ.",
    verdict=verdicts.spread_verdict,
    figures=lambda result, names: {"Distances to the centres": spread_figure(result, names)},
    table=tables.spread_table,
    shown=tables.spread_shown,
    method=on_spread,
)

SENSITIVITY = FollowUp(
    key="sensitivity",
    name="Sensitivity",
    question="Does it hang on a choice?",
    help="The p under every scatter, and without outliers.",
    verdict=verdicts.sensitivity_verdict,
    figures=lambda result, _: {"The p-value under each choice": sensitivity_figure(result)},
    table=lambda result: result.table,
    shown=tables.sensitivity_shown,
    method=on_sensitivity,
)

FOLLOW_UPS = {follow_up.key: follow_up for follow_up in (PAIRS, EFFECTS, SPREAD, SENSITIVITY)}
