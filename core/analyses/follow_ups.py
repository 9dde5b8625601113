"""What follows the overall test. Page, command, report, script and saved file read this table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ..answers import follow_up_tables as tables
from ..answers import follow_up_verdicts as verdicts
from ..answers import methods_text
from ..figures.analysis.effects import effects_figures
from ..figures.analysis.pairs import pairs_figure
from ..figures.analysis.sensitivity import sensitivity_figure
from ..figures.analysis.spread import spread_figure
from ..inference.follow_ups import effects, pairs, sensitivity, spread
from ..results import Verdict
from ..runtime.work import Progress, Work
from ..samples.design import Grouped
from .compare import Settings


@dataclass(frozen=True, kw_only=True)
class FollowUp:
    key: str  # the command's flag, and the key in JSON
    name: str
    question: str
    function: str  # in the generated script
    arguments: Callable[[Settings], dict[str, Any]]  # all that the result depends on but the data
    takes_blocks: bool
    run: Callable[..., Any]  # (data, None, progress=, **arguments)
    cost: Callable[[Grouped, Settings], float]
    verdict: Callable[[Any], Verdict]
    figures: Callable[[Any, Sequence[str]], dict[str, go.Figure]]  # from the result and all groups
    table: Callable[[Any], pd.DataFrame]
    shown: Callable[[pd.DataFrame], pd.DataFrame]  # rows of the table, as text
    method: Callable[[Any, methods_text.Sources], str]

    def compute(self, data: Grouped, settings: Settings, progress: Progress | None = None) -> Any:
        return self.run(data, None, progress=progress, **self.arguments(settings))


def _pairs(
    data: Grouped,
    _: None,
    *,
    statistic: str,
    n_resamples: int,
    rng: int,
    progress: Progress | None,
    scatter: str | None = None,
    **options: Any,
) -> pairs.PairsResult:
    """`compare_pairs` without its warning, which the result's notes repeat."""
    work = Work.checked(rng, None, progress)
    return pairs.pairwise_tests(data, statistic, scatter, n_resamples, work, options)


PAIRS = FollowUp(
    key="pairs",
    name="Pairs",
    question="Which groups differ?",
    function="compare_pairs",
    arguments=lambda s: s.test_arguments(s.pair_statistic),
    takes_blocks=True,
    run=_pairs,
    cost=lambda data, s: pairs.pairs_cost(
        data, s.pair_statistic, s.scatter_for(s.pair_statistic), s.n_resamples
    ),
    verdict=verdicts.pairs_verdict,
    figures=lambda result, names: {"Matrix of pairs": pairs_figure(result, names)},
    table=lambda result: result.table,
    shown=tables.pairs_shown,
    method=methods_text.on_pairs,
)

EFFECTS = FollowUp(
    key="effects",
    name="Effects",
    question="By how much, and in what?",
    function="estimate_effects",
    arguments=lambda s: {
        "scatter": s.scatter,
        "level": s.level,
        "n_bootstrap": s.n_bootstrap,
        "rng": s.seed,
    },
    takes_blocks=False,
    run=effects.estimate_effects,
    cost=lambda data, s: effects.effects_cost(data, s.scatter, s.n_bootstrap),
    verdict=verdicts.effects_verdict,
    figures=lambda result, _: effects_figures(result),
    table=lambda result: result.table,
    shown=tables.effects_shown,
    method=methods_text.on_effects,
)

SPREAD = FollowUp(
    key="spread",
    name="Spread",
    question="Or is it spread?",
    function="compare_spread",
    arguments=lambda s: {"scatter": s.scatter, "n_resamples": s.n_resamples, "rng": s.seed},
    takes_blocks=False,
    run=spread.compare_spread,
    cost=lambda data, s: spread.spread_cost(data, s.scatter, s.n_resamples),
    verdict=verdicts.spread_verdict,
    figures=lambda result, names: {"Distances to the centres": spread_figure(result, names)},
    table=tables.spread_table,
    shown=tables.spread_shown,
    method=methods_text.on_spread,
)

SENSITIVITY = FollowUp(
    key="sensitivity",
    name="Sensitivity",
    question="Does it hang on a choice?",
    function="check_sensitivity",
    arguments=lambda s: s.test_arguments(s.statistic),
    takes_blocks=True,
    run=sensitivity.check_sensitivity,
    cost=lambda data, s: sensitivity.sensitivity_cost(
        data, s.statistic, s.scatter_for(s.statistic), s.n_resamples
    ),
    verdict=verdicts.sensitivity_verdict,
    figures=lambda result, _: {"The p-value under each choice": sensitivity_figure(result)},
    table=lambda result: result.table,
    shown=tables.sensitivity_shown,
    method=methods_text.on_sensitivity,
)

FOLLOW_UPS = {follow_up.key: follow_up for follow_up in (PAIRS, EFFECTS, SPREAD, SENSITIVITY)}
