"""How strong is the evidence? The test by chance alone, the other tests, and the workings."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from core.analyses.compare.analysis import CompareGroups, by_chance, variables_section
from core.analyses.compare.tables import intermediate_tables
from core.inference.follow_ups.side_by_side import PENDING, all_tests, all_tests_cost
from core.results import TestResult
from core.samples.design import Grouped
from core.text.numbers import format_p, format_statistic
from pages.sections.analysis import drawing
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import jobs, show
from pages.widgets.sidebar import Choices

_MOST_VARIABLES = 8


def section(outcomes: Outcomes, settings: CompareGroups, result: TestResult | None) -> None:
    """The statistic by chance alone and, folded away, what every other statistic says."""
    if result is not None:
        each, key = variables_section(result), (outcomes.identity("test"), result.n_resamples)
        chance, *beside = st.columns([1] if each is None else [3, 2], gap="medium")
        with chance:
            drawing.figures(replace(by_chance(result), key=key), outcomes, "chance")
        if each is not None:
            with beside[0]:
                drawing.table(replace(each.tables[0], name=each.question, most=_MOST_VARIABLES))
    folded = show.fold("What the other tests say", "table_chart")
    if folded.open:
        with folded:
            side_by_side(outcomes.choices, settings)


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
    remarks = table[~table["remark"].isin(("", PENDING))].groupby("remark", sort=False)["test"]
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
