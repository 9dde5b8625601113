"""How each follow-up of a comparison is shown, on the page, by the command and in the report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ...errors import InputError
from ...inference.describe.projection import ProjectionResult, is_wide
from ...inference.follow_ups.effects import EffectsResult
from ...results import Verdict
from ...tables.sample import Sample
from ..common.methods import Sources
from ..common.verdicts import qualified
from ..sections import Drawing, Drawn, Listing, Section
from . import tables, verdicts
from .figures.clouds import projection
from .figures.effects import distances_figure, effects_legend, variable_figures
from .figures.pairs import pairs_figure
from .figures.sensitivity import sensitivity_figure
from .figures.spread import spread_figure
from .methods import on_effects, on_pairs, on_sensitivity, on_spread


@dataclass(frozen=True)
class Focus:
    """What a result is drawn with. Where the effects' plots cannot hold all, they keep to the pairs
    of one `group` and to some `columns`."""

    sample: Sample
    scatter: str
    group: str | None = None
    columns: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FollowUp:
    key: str  # the command's flag, and the key in JSON
    name: str
    question: str
    help: str  # of its flag
    verdict: Callable[[Any], Verdict]
    drawings: Callable[[Any, Focus], list[Drawing]]  # a page puts the table beside the last
    table: Callable[[Any], pd.DataFrame]
    shown: Callable[[pd.DataFrame], pd.DataFrame]  # rows of the table, as text
    method: Callable[[Any, Sources], str]
    settings: tuple[str, ...] = ()  # those of the comparison that only it uses

    def section(self, outcome: Any, focus: Focus) -> Section:
        if isinstance(outcome, InputError):
            return Section(self.question, notes=[f"Not available here. {outcome}"])
        return Section(
            self.question,
            qualified(self.verdict(outcome), focus.sample.objection),
            partial(self.method, outcome),
            notes=outcome.notes,
            drawings=self.drawings(outcome, focus),
            tables=[Listing(self.name, partial(self.table, outcome), self.shown)],
        )


def _figure(
    name: str, figure: Callable[[Any, Sequence[str]], go.Figure]
) -> Callable[[Any, Focus], list[Drawing]]:
    """`figure` takes the result and the names of all the groups."""
    return lambda found, focus: [Drawing.of(lambda: {name: figure(found, focus.sample.all_levels)})]


def _effects_drawings(result: EffectsResult, focus: Focus) -> list[Drawing]:
    cloud, sought = focus.sample.data.cloud, None
    if cloud.d > 1 and not is_wide(cloud, focus.scatter):
        sought = projection(focus.sample, "groups", scatter=focus.scatter)

    def drawn(plane: ProjectionResult | InputError | None = None) -> Drawn:
        if isinstance(plane, InputError):
            return replace(drawn(), notes=[f"There is no separating plane. {plane}"])
        figures = variable_figures(result, focus.group, focus.columns, plane)
        return Drawn(figures, effects_legend(result, plane), wide=True)

    return [
        Drawing(
            lambda work, most: drawn(sought.outcome(work) if sought else None),
            seconds=sought.seconds if sought else 0,
            label="Finding the separating plane",
            meanwhile=drawn,
        ),
        Drawing.of(lambda: {"Distances between centres": distances_figure(result, focus.group)}),
    ]


PAIRS = FollowUp(
    key="pairs",
    name="Pairs",
    question="Which groups differ?",
    help="Test each pair, with Holm's adjustment.",
    verdict=verdicts.pairs_verdict,
    drawings=_figure("Matrix of pairs", pairs_figure),
    table=lambda result: result.table,
    shown=tables.pairs_shown,
    method=on_pairs,
    settings=("pair_statistic", "control"),
)

EFFECTS = FollowUp(
    key="effects",
    name="Effects",
    question="By how much, and in what?",
    help="Distances and differences, with intervals.",
    verdict=verdicts.effects_verdict,
    drawings=_effects_drawings,
    table=tables.effects_table,
    shown=tables.effects_shown,
    method=on_effects,
    settings=("level", "n_bootstrap"),
)

SPREAD = FollowUp(
    key="spread",
    name="Spread",
    question="Or is it spread?",
    help="Test whether the spreads differ.",
    verdict=verdicts.spread_verdict,
    drawings=_figure("Distances to the centres", spread_figure),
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
    drawings=_figure("The p-value under each choice", lambda found, _: sensitivity_figure(found)),
    table=lambda result: result.table,
    shown=tables.sensitivity_shown,
    method=on_sensitivity,
)

FOLLOW_UPS = {follow_up.key: follow_up for follow_up in (PAIRS, EFFECTS, SPREAD, SENSITIVITY)}
