"""The parts of the Compare groups page."""

from typing import Any

import pandas as pd
import streamlit as st

from core import InputError
from core.analyses.common.verdicts import precision
from core.analyses.compare.analysis import WHICH_VARIABLES, CompareGroups
from core.analyses.compare.tables import intermediate_tables, telling_first, variables_shown
from core.figures.analysis.cloud_views import cloud_figure
from core.figures.analysis.groups import group_legend, group_scene, null_figure, usual_levels
from core.figures.analysis.projections import View, rows_to_draw
from core.inference.describe.ellipses import describe_groups
from core.inference.describe.projection import ProjectionResult, is_wide, project, projection_cost
from core.inference.follow_ups.levels import adjustment_legend, as_compared, drawn_levels
from core.inference.follow_ups.side_by_side import all_tests, all_tests_cost
from core.inference.record import GroupTest
from core.results import TestResult
from core.samples.design import Grouped
from core.scatter import SCATTERS, scatter_cost
from core.text.numbers import format_p, format_statistic
from pages.sections.analysis.outcomes import Outcomes
from pages.state.compiling import first_start
from pages.widgets import controls, jobs, show
from pages.widgets.sidebar import Choices

from . import unwhitened

_MOST_VARIABLES = 8


def usual_test(choices: Choices) -> str:
    """The skulls open on the test of the paper that uses them."""
    has_paper = (choices.source.example or "").startswith("skulls")
    return "A1" if has_paper and choices.grouped().cloud.d > 1 else CompareGroups.statistic


def ellipse_levels(data: Grouped) -> tuple[float, float]:
    """The levels of the data and the confidence ellipses; 0 for none."""
    usual = usual_levels(len(data.groups.names))
    percent = lambda level: f"{level:.0%}" if level else "None"  # noqa: E731
    return (
        controls.choice(
            "data-ellipse",
            "Data ellipse",
            [0.0, 0.5, 0.9, 0.95],
            usual[0],
            format=percent,
            segments=True,
            help="Dotted. It holds about this share of the group's rows.",
        ),
        controls.choice(
            "confidence-ellipse",
            "Confidence ellipse",
            [0.0, 0.9, 0.95, 0.99],
            usual[1],
            format=percent,
            segments=True,
            help="Shaded. An approximate confidence region for the group's centre. None is drawn "
            "with blocks or subjects.",
        ),
    )


def separating_plane(choices: Choices, name: str) -> ProjectionResult | InputError | None:
    """None while it is being found. `name` is its job's."""
    data, refused = as_compared(choices.grouped())[0], list[InputError]()
    plane = jobs.result(
        name,
        (choices.sample.key, choices.scatter),
        lambda job: project(data, "groups", scatter=choices.scatter, progress=job),
        label="Finding the separating plane",
        seconds=projection_cost("groups", data.cloud.n, data.cloud.d, choices.scatter),
        refusal=refused.append,
    )
    return refused[0] if refused else plane


def clouds(choices: Choices, test: GroupTest, view: View, levels: tuple[float, float]) -> None:
    """The original and the whitened cloud, with the centres that the test compares."""
    data, adjusted = as_compared(choices.grouped())
    levels, remark = drawn_levels(data, levels), adjustment_legend(data, adjusted)
    if view.components or is_wide(data.cloud, choices.scatter):
        unwhitened.draw(choices, data, view, remark)
        return
    plane = separating_plane(choices, "plane") if view.best_plane else None
    if isinstance(plane, InputError):
        unwhitened.draw(choices, data, View(components=True), remark)
        show.notes([f"There is no separating plane, so these are principal components. {plane}"])
        return
    if view.best_plane and plane is None:
        return
    confidence = bool(levels[1]) and not first_start()
    key = choices.sample.key, choices.scatter, test.centre, confidence
    n, d = data.cloud.values.shape
    picture = jobs.result(
        "picture",
        key,
        lambda job: describe_groups(data, choices.scatter, job.work(), test.centre, confidence),
        label="Finding the centres",
        seconds=2 * scatter_cost(choices.scatter, n, d) + 0.003 * len(data.groups.names),
    )
    if picture is None:
        return

    def draw() -> list[Any]:
        most = rows_to_draw(n) if len(view.variables) < 3 else 1_200
        scene = group_scene(data, picture, choices.sample.all_levels, *levels, most, plane)
        figures = [cloud_figure(scene, view, adjusted or "As measured", height=385)]
        if picture.whitening is not None:
            record = SCATTERS[choices.scatter]
            title = f"Whitened ({record.label})" if record.whitens else "Not whitened, equal scales"
            figures.append(cloud_figure(scene, view, title, picture.whitening, 385, record.whitens))
        return figures

    figures = jobs.remembered(("clouds", key, view, levels), draw)
    show.figures(figures, ["Groups as measured", "Groups whitened"])
    if plane is not None:
        remark += " Both pictures show the same plane."
    st.caption(group_legend(picture, d, *((0, 0) if view.in_space else levels)) + remark)
    show.notes((*picture.notes, *(plane.notes if plane else ())))


def evidence(outcomes: Outcomes, settings: CompareGroups, result: TestResult | None) -> None:
    """The statistic by chance alone and, folded away, what every other statistic says."""
    if result is not None:
        key = "null", outcomes.identity("test"), result.n_resamples
        test = result if result.verdict is None else result.verdict.test
        each = telling_first(result)
        chance, *beside = st.columns([1] if each is None else [3, 2], gap="medium")
        with chance:
            show.figure(jobs.remembered(key, lambda: null_figure(test)), "Permutation distribution")
            st.caption(precision(test))
        if each is not None:
            with beside[0]:
                _variables(each)
    folded = show.fold("What the other tests say", "table_chart")
    if folded.open:
        with folded:
            side_by_side(outcomes.choices, settings)


def _variables(table: pd.DataFrame) -> None:
    show.text_table(variables_shown(table.head(_MOST_VARIABLES)), WHICH_VARIABLES, table)
    rest = f" The CSV has all {len(table):,}." * (len(table) > _MOST_VARIABLES)
    st.caption(f"Quote the adjusted p, which allows for the number of variables.{rest}")


def side_by_side(choices: Choices, settings: CompareGroups) -> None:
    data, scatter, resamples = choices.grouped(), settings.scatter, settings.n_resamples
    key = choices.sample.key, resamples, settings.seed

    def compute(job: jobs.Job) -> pd.DataFrame:
        return all_tests(
            data,
            scatter,
            resamples,
            job.work(settings.seed),
            lambda so_far: setattr(job, "partial", so_far),
            lambda test, run: job.memory.remembered(("table row", key, test), run),
            settings.options,
        )

    table = jobs.result(
        "all tests",
        (key, scatter, repr(settings.options)),
        compute,
        label="Running every test",
        seconds=all_tests_cost(data, scatter, resamples),
        aside=True,
        draw_partial=lambda so_far: _test_table(so_far(), finished=False),
    )
    if table is not None:
        _test_table(table, finished=True)


def _test_table(table: pd.DataFrame, finished: bool) -> None:
    shown = pd.DataFrame(
        {
            "Test": table["test"],
            "Value": table["statistic"].map(format_statistic, na_action="ignore"),
            "Resampling p": table["pvalue"].map(format_p, na_action="ignore"),
            "χ² p": table["pvalue_asymptotic"].map(format_p, na_action="ignore"),
        }
    )
    remarks = table[table["remark"].str.len() > 1].groupby("remark", sort=False)["test"]
    show.text_table(shown, "All statistics side by side", table if finished else None)
    show.notes(f"{', '.join(tests)}: {remark}" for remark, tests in remarks)


def intermediate(result: TestResult, data: Grouped) -> None:
    folded = show.fold("Intermediate quantities", "table_chart")
    if not folded.open:
        return
    with folded:
        tables = intermediate_tables(result, data.cloud.scale)
        for title, table in tables.items():
            show.text_table(table, title, table)
        if not tables:
            st.caption("This test works on scores of the rows, and estimates no centres.")
