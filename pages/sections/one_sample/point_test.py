"""The part of the One sample page that tests a centre."""

from typing import Any

import pandas as pd
import streamlit as st

from core import InputError
from core.analyses.one_sample.analysis import (
    OneSample,
    can_hold_shape,
    sample_cautions,
    tested_cloud,
)
from core.analyses.one_sample.figures import SLICED, point_figures
from core.analyses.one_sample.words import estimates_table, shown_estimates
from core.figures.analysis.groups import null_figure
from core.inference.describe.regions import has_region, pvalue_surface, surface_cost
from core.inference.follow_ups.side_by_side import all_point_tests
from core.inference.one_sample import AUTO, POINT_TESTS, SIGNED_RANK, point_test_cost
from core.inference.one_sample.estimates import most_telling, telling_pair
from core.results import TestResult
from core.runtime.limits import limits
from core.samples.cloud import Cloud
from core.scatter import SCATTERS, scatter_cost
from core.text.numbers import format_p, p_equals
from core.text.typed_lists import parse_numbers
from core.text.wording import listing, shortened
from pages.sections.analysis import saved_check, take_away
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import controls, jobs, narrowing, show, sidebar, views
from pages.widgets.sidebar import Choices

from . import asking

# The example's null point, and what spoils its first row.
SWEAT, SWEAT_NULL, SPOILT = (
    "sweat",
    {"rate": 4, "sodium": 50, "potassium": 10},
    {"rate": 20, "sodium": 10},
)
_MOST_LISTED = 20  # variables


def draw() -> None:
    choices = sidebar.choose(SWEAT, OneSample)
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        one = choices.one_cloud()
        null_place, pairs_place = st.container(width=160), st.container(width=230)
        test = _test(choices)
        options = controls.method_options(test, ["scores"], width=120)
        spoil = choices.source.example == SWEAT and controls.switch(
            "spoil",
            "Spoil one row",
            help="Sets the first row's rate to 20 and its sodium to 10. This inflates the "
            "covariance, and masks Hotelling's test.",
        )
        if spoil:
            one = _spoilt(one)
        with pairs_place:
            minus = asking.subtracted(one.cloud)
        paired = 2 * len(minus) == one.cloud.d
        cloud = tested_cloud(one.sample, minus if paired else ())
        with st.popover("Options", icon=":material/tune:"):
            view_place = st.container()
            resamples, seed = controls.resamples("Resamples"), controls.seed()
            options |= controls.method_options(test, ["resampling", "rule"])
            hold = can_hold_shape(test.key, choices.scatter, cloud) and not controls.switch(
                "refit", "Refit the shape for each flip", help="This makes p exact, and is slow."
            )
        with null_place:
            known = SWEAT_NULL if choices.source.example == SWEAT else {}
            typed = asking.null_point(cloud, paired, known)

    if not (paired if minus else typed):
        with answer:
            asking.invitation(one, minus)
        with view_place:
            view = views.choose(cloud.columns, kinds=("pair",))
        asking.picture(one, view)
        return
    scatter = test.scatter_if_taken(choices.scatter)
    with answer:
        if test is not AUTO:
            narrowing.refuse_too_many(one, minus)
        if not (null := parse_numbers(typed or "0")):
            raise InputError(
                f"The null point '{shortened(typed)}' is not a list of numbers. "
                "Write it like 4, 50, 10."
            )
        settings = OneSample(
            null=null,
            minus=tuple(minus),
            statistic=test.key,
            scatter=choices.scatter,
            options=options,
            n_resamples=resamples,
            seed=seed,
            hold_shape=hold,
        )
        outcomes, key = Outcomes(one, settings), (one.sample.key, *minus)
        result = outcomes.tested(settings.verdict)
        if result is None:
            return
        with view_place:
            order = dict.fromkeys([*telling_pair(cloud, result), *range(cloud.d)])
            pair = views.choose(cloud.columns, list(order), kinds=("pair",)).variables
        saved_check.check(outcomes, st.empty())
        others = _side_by_side(cloud, key, settings) if cloud.d <= limits().variables else None
        masking = []
        if spoil and others is not None:
            each = others.dropna().itertuples(index=False)
            masking = [
                "With the spoilt row: "
                + "; ".join(f"{name} {p_equals(p)}" for name, _, p in each)
                + "."
            ]
        pairs = [f"The differences tested are {listing(cloud.columns, 12)}."] if minus else []
        show.notes(
            [
                *pairs,
                *sample_cautions(one.sample, minus),
                *masking,
                *result.notes,
                *one.sample.notes,
            ]
        )

    missing: list[str] = []
    identity, surface = (outcomes.identity("test"), result.n_resamples, pair), None
    if has_region(result):
        surface = jobs.result(
            "region",
            identity,
            lambda job: pvalue_surface(cloud, result, pair, job.work()),
            label="Finding the confidence region",
            seconds=surface_cost(cloud.n, cloud.d) + scatter_cost(scatter, cloud.n, cloud.d),
            refusal=lambda error: missing.append(f"No confidence region is drawn. {error}"),
        )
    drawn = jobs.remembered(
        ("point figures", *identity, surface is None),
        lambda: point_figures(cloud, result, pair, surface),
    )
    show.figures(list(drawn.values()), list(drawn))
    show.notes([*missing, f"{SLICED} Choose others under Options."] if cloud.d > 2 else missing)
    if result.tables:
        _estimates(result)
    histogram, table = st.columns([1.15, 1], gap="medium")
    with histogram:
        name = "point null", outcomes.identity("test"), result.n_resamples
        show.figure(jobs.remembered(name, lambda: null_figure(result)), "Resampling distribution")
    if others is not None:
        shown = others.round({"Statistic": 2})
        shown["Large-sample p"] = others["Large-sample p"].map(format_p, na_action="ignore")
        with table:
            show.text_table(
                shown, f"Side by side (scatter: {SCATTERS[choices.scatter].label})", others
            )
    take_away.below(outcomes)


def _test(choices: Choices) -> Any:
    """The sweat example opens on its paper's test."""
    usual = SIGNED_RANK if choices.source.example == SWEAT else AUTO
    return controls.method("test", "Test", POINT_TESTS, usual.key, width=170)


def _estimates(result: TestResult) -> None:
    table = estimates_table(result)
    some = table.iloc[most_telling(result, _MOST_LISTED)]
    title = "Estimates" if len(some) == len(table) else f"The {len(some)} clearest variables"
    if len(table) > 1:
        title += "; the intervals hold for all the variables at once"
    show.text_table(shown_estimates(some, result.details["centre"]), title, table)


def _spoilt(choices: Choices) -> Choices:
    frame, x = choices.source.table.frame.copy(), choices.sample.x
    for name in SPOILT.keys() & set(x):
        frame.loc[x.index[0] - 1, name] = SPOILT[name]
    return choices.made_up(frame, "Sweat, with one row spoilt")


def _side_by_side(cloud: Cloud, key: Any, settings: OneSample) -> pd.DataFrame | None:
    null, scatter, options = settings.null, settings.scatter, settings.options
    return jobs.result(
        "all point tests",
        (key, null, scatter, repr(options | {"scores": None})),
        lambda job: all_point_tests(cloud, null, scatter, job.work(), options),
        label="Running every test",
        seconds=point_test_cost("signed-rank", scatter, cloud.n, cloud.d, 0),
    )
