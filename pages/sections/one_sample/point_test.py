"""The part of the One sample page that tests a centre."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from core import InputError
from core.analyses.one_sample.analysis import OneSample, can_hold_shape, tested_cloud
from core.inference.follow_ups.side_by_side import all_point_tests
from core.inference.one_sample import AUTO, POINT_TESTS, SIGNED_RANK, point_test_cost
from core.inference.one_sample.estimates import telling_pair
from core.runtime.limits import limits
from core.samples.cloud import Cloud
from core.scatter import SCATTERS
from core.tables.table import table_from_frame
from core.text.numbers import format_p, p_equals
from core.text.typed_lists import parse_numbers
from core.text.wording import listing, shortened
from pages.sections.analysis import drawing, saved_check, settings, take_away
from pages.sections.analysis.outcomes import Outcomes
from pages.state.records import Source
from pages.widgets import controls, jobs, method_menus, narrowing, show, sidebar, views
from pages.widgets.sidebar import Choices

from . import asking

# The example's null point, and what spoils its first row.
SWEAT, SWEAT_NULL = "sweat", {"rate": 4, "sodium": 50, "potassium": 10}
SPOILT = {"rate": 20, "sodium": 10}


def draw() -> None:
    choices = sidebar.choose(SWEAT, OneSample)
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        one = choices.one_cloud()
        null_place, pairs_place = st.container(width=160), st.container(width=230)
        is_sweat = choices.source.example == SWEAT
        usual = SIGNED_RANK if is_sweat else AUTO  # that example opens on its paper's test
        chosen = settings.named(OneSample, one, "statistic", default=usual.key, width=170)
        test = POINT_TESTS[chosen["statistic"]]
        options = method_menus.options(test, ["scores"], width=120)
        spoil = is_sweat and controls.switch(
            "spoil",
            "Spoil one row",
            help="Sets the first row's rate to 20 and its sodium to 10. This inflates the "
            "covariance, and masks Hotelling's test.",
        )
        if spoil:
            one = _spoilt(one)
        with pairs_place:
            menu = {"placeholder": "The earlier columns", "wrap": True}
            chosen |= settings.named(OneSample, one, "minus", **menu)
            minus = chosen["minus"]
        paired = 2 * len(minus) == one.cloud.d
        cloud = tested_cloud(one.sample, minus if paired else ())
        is_narrow = cloud.d <= limits().variables  # or only the automatic test takes it
        one = one.with_scatter(idle=not is_narrow)
        with st.popover("Options", icon=":material/tune:"):
            view_place = st.container()
            chosen |= settings.chosen(OneSample, one, rare=True)
            options |= method_menus.options(test, ["resampling", "rule"])
            hold = can_hold_shape(test.key, one.scatter, cloud) and not controls.switch(
                "refit", "Refit the shape for each flip", help="This makes p exact, and is slow."
            )
        with null_place:
            typed = asking.null_point(cloud, paired, SWEAT_NULL if is_sweat else {})

    if not (paired if minus else typed):
        with answer:
            asking.invitation(one, minus)
        with view_place:
            view = views.choose(cloud.columns, kinds=("pair",))
        asking.picture(one, view)
        return
    with answer:
        if test is not AUTO:
            narrowing.refuse_too_many(one, minus)
        if not (null := parse_numbers(typed or "0")):
            raise InputError(
                f"The null point '{shortened(typed)}' is not a list of numbers. "
                "Write it like 4, 50, 10."
            )
        asked = OneSample(
            null=null, scatter=one.scatter, options=options, hold_shape=hold, **chosen
        )
        outcomes = Outcomes(one, asked)
        result = outcomes.tested(partial(asked.verdict, one.sample))
        if result is None:
            return
        with view_place:
            order = dict.fromkeys([*telling_pair(cloud, result), *range(cloud.d)])
            views.choose(cloud.columns, list(order), kinds=("pair",))
        part = asked.section(one.sample, result, views.shown())
        saved_check.check(outcomes, st.empty())
        others = _side_by_side(one, cloud, asked) if is_narrow else None
        remarks = [f"The differences tested are {listing(cloud.columns, 12)}."] if minus else []
        if spoil and others is not None:
            found = (f"{name} {p_equals(p)}" for name, _, p in others.dropna().to_numpy())
            remarks.append(f"With the spoilt row: {'; '.join(found)}.")
        show.notes([*remarks, *part.notes])

    rows, chance = part.drawings
    drawing.figures(rows, outcomes, "rows", "Choose others under Options.")
    for estimates in part.tables:
        drawing.table(estimates)
    histogram, table = st.columns([1.15, 1], gap="medium")
    with histogram:
        drawing.figures(chance, outcomes, "chance")
    if others is not None:
        shown = others.round({"Statistic": 2})
        shown["Large-sample p"] = others["Large-sample p"].map(format_p, na_action="ignore")
        with table:
            show.text_table(shown, f"Side by side (scatter: {SCATTERS[one.scatter].label})", others)
    take_away.below(outcomes)


def _spoilt(choices: Choices) -> Choices:
    frame, x = choices.source.table.frame.copy(), choices.sample.x
    for name in SPOILT.keys() & set(x):
        frame.loc[x.index[0] - 1, name] = SPOILT[name]
    source = Source(table_from_frame(frame, "Sweat, with one row spoilt"), choices.sample.selection)
    return replace(choices, source=source, sample=sidebar.sample_of(source, OneSample))


def _side_by_side(choices: Choices, cloud: Cloud, asked: OneSample) -> pd.DataFrame | None:
    null, scatter, options = asked.null, asked.scatter, asked.options
    return jobs.result(
        "all point tests",
        (choices.sample.key, asked.minus, null, scatter, repr(options | {"scores": None})),
        lambda job: all_point_tests(cloud, null, scatter, job.work(), options),
        label="Running every test",
        seconds=point_test_cost("signed-rank", scatter, cloud.n, cloud.d, 0),
    )
