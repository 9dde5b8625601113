"""The part of the One sample page that tests a centre."""

from typing import Any

import pandas as pd
import streamlit as st

from core import InputError
from core.answers.verdict import point_verdict
from core.figures.analysis.groups import null_figure
from core.figures.analysis.one_sample import region_figure, signs_figure
from core.inference.describe.regions import pvalue_surface, surface_cost
from core.inference.follow_ups.side_by_side import all_point_tests
from core.inference.one_sample import POINT_TESTS, paired_differences, point_test, point_test_cost
from core.samples.cloud import Cloud, as_cloud
from core.scatter import SCATTERS, scatter_cost
from core.text.numbers import format_p, p_equals
from core.text.typed_lists import parse_numbers
from core.text.wording import shortened
from pages.sections.analysis import outcomes as answers
from pages.widgets import controls, jobs, show, sidebar, views

# The example's null point, and what spoils its first row.
SWEAT, SWEAT_NULL, SPOILT = (
    "sweat",
    {"rate": 4, "sodium": 50, "potassium": 10},
    {"rate": 20, "sodium": 10},
)


def draw() -> None:
    choices = sidebar.choose(SWEAT)
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        cloud, key = choices.one_cloud()
        null_place = st.container(width=190)
        test = controls.method("test", "Test", POINT_TESTS, width=170)
        options = controls.method_options(test, ["scores"], width=130)
        spoil = choices.source.example == SWEAT and controls.switch(
            "spoil",
            "Spoil one row",
            help="Sets the first row's rate to 20 and its sodium to 10. This inflates the "
            "covariance, and masks Hotelling's test.",
        )
        with st.popover("Options", icon=":material/tune:"):
            minus = _subtracted(cloud)
            if 2 * len(minus) == cloud.d or spoil:
                cloud, key = _changed(cloud, key, spoil, minus if 2 * len(minus) == cloud.d else [])
            pair = views.choose(cloud.columns, kinds=("pair",)).variables
            resamples, seed = controls.resamples("Resamples"), controls.seed()
            options |= controls.method_options(test, ["resampling", "rule"])
        with null_place:
            typed = _typed_null(cloud, choices.source.example == SWEAT)

    scatter = test.scatter_if_taken(choices.scatter)
    with answer:
        if minus and set(minus) <= set(cloud.columns):
            raise InputError(
                f"Pairs need as many columns on each side, so subtract half of the {cloud.d} "
                "variables, or none. Change this under Options."
            )
        if not (null := parse_numbers(typed)):
            raise InputError(
                f"The null point '{shortened(typed)}' is not a list of numbers. "
                "Write it like 4, 50, 10."
            )
        settings = key, null, test.key, scatter, *options.items()
        result = answers.tested(
            "centre",
            settings,
            lambda count, job: point_test(
                cloud, null, test.key, scatter, count, job.work(seed), options
            ),
            lambda count: point_test_cost(test.key, scatter, cloud.n, cloud.d, count),
            point_verdict,
            resamples,
            seed,
        )
        if result is None:
            return
        others = _side_by_side(cloud, key, null, choices.scatter)
        masking = []
        if spoil and others is not None:
            each = others.dropna().itertuples(index=False)
            masking = [
                "With the spoilt row: "
                + "; ".join(f"{name} {p_equals(p)}" for name, _, p in each)
                + "."
            ]
        show.notes([*masking, *result.notes, *choices.sample.notes])

    missing: list[str] = []
    surface = jobs.result(
        "region",
        (key, test.key, scatter, *options.items(), pair),
        lambda job: pvalue_surface(cloud, result, pair, job.work()),
        label="Finding the confidence region",
        seconds=surface_cost(cloud.n, cloud.d) + scatter_cost(scatter, cloud.n, cloud.d),
        refusal=lambda error: missing.append(f"No confidence region is drawn. {error}"),
    )

    def figures() -> list[Any]:
        drawn = [region_figure(cloud, result, pair, surface)]
        return [*drawn, signs_figure(cloud, result, pair)] if result.row_details else drawn

    drawn = jobs.remembered(("point figures", settings, pair, surface is None), figures)
    show.figures(drawn, ["Null point and confidence region", "Signs and their resultant"])
    sliced = (
        "The region is a slice through the estimate and the sum is a shadow, so the test can "
        "reject through a variable that is not drawn. Choose others under Options."
    )
    show.notes(missing + [sliced] * (cloud.d > 2))
    histogram, table = st.columns([1.15, 1], gap="medium")
    with histogram:
        name = "point null", settings, result.n_resamples, seed
        show.figure(jobs.remembered(name, lambda: null_figure(result)), "Resampling distribution")
    if others is not None:
        shown = others.round({"Statistic": 2})
        shown["Large-sample p"] = others["Large-sample p"].map(format_p, na_action="ignore")
        with table:
            show.text_table(
                shown, f"Side by side (scatter: {SCATTERS[choices.scatter].label})", others
            )


def _subtracted(cloud: Cloud) -> list[str]:
    return controls.several(
        "minus",
        "Paired data: subtract",
        list(cloud.columns),
        [],
        help="For measurements before and after. These columns are subtracted, in this order, "
        "from the other chosen variables, and the differences are tested.",
        scope=str(cloud.columns),
    )


def _changed(cloud: Cloud, key: Any, spoil: bool, minus: list[str]) -> tuple[Cloud, Any]:
    def changed() -> Cloud:
        frame = pd.DataFrame(cloud.values, cloud.row_labels, list(cloud.columns))
        for name in SPOILT.keys() & set(frame) if spoil else ():
            frame.loc[frame.index[0], name] = SPOILT[name]
        return as_cloud(
            paired_differences(frame.drop(columns=minus), frame[minus]) if minus else frame
        )

    key = key, spoil, *minus
    return jobs.remembered(("changed", key), changed), key


def _typed_null(cloud: Cloud, sweat: bool) -> str:
    usual = [SWEAT_NULL.get(name, 0) if sweat else 0 for name in cloud.columns]
    return controls.line(
        "null",
        "Null point",
        ", ".join(map(str, usual)),
        help=f"One number for each of {show.text(', '.join(cloud.columns))}.",
        scope=str(cloud.columns),
    )


def _side_by_side(
    cloud: Cloud, key: Any, null: tuple[float, ...], scatter: str
) -> pd.DataFrame | None:
    return jobs.result(
        "all point tests",
        (key, null, scatter),
        lambda job: all_point_tests(cloud, null, scatter, job.work()),
        label="Running every test",
        seconds=point_test_cost("signed-rank", scatter, cloud.n, cloud.d, 0),
    )
