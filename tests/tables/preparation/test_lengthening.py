"""Lengthening, against pandas' melt and wide_to_long."""

import numpy as np
import pandas as pd
import pytest

from core import InputError
from core.tables.editing import with_step, without_step
from core.tables.preparation import Lengthen, Widen
from core.tables.preparation.lengthening import visit_columns
from core.tables.preparation.written import parse_step
from core.tables.sample import Selection, make_sample
from tests.said import names_in
from tests.tables.preparation.test_steps import after, codes, same, table

COLUMNS = ("pain_pre", "pain_post", "sleep_pre", "sleep_post")
TRIAL = pd.DataFrame(np.random.default_rng(0).random((8, 4)).round(2), columns=COLUMNS)
TRIAL = TRIAL.mask(TRIAL < 0.1).assign(arm=list("ab") * 4, age=[31.5, 40, 28, 55, 47, 62, 39, 44])
NUMBERED = TRIAL.assign(case=range(1, 9))


def test_one_measure():
    long = NUMBERED.melt(["case", *COLUMNS[2:], "arm", "age"], COLUMNS[:2], "when", "ache")
    long = long.sort_values("case", kind="stable").replace({"when": {"pain_": ""}}, regex=True)
    same(
        after(TRIAL, parse_step("lengthen columns=pain_pre,pain_post names=when values=ache")), long
    )


@pytest.mark.parametrize("values", [(), ("pain", "sleep")])
def test_several_measures_and_back(values):
    long = pd.wide_to_long(NUMBERED, ["pain", "sleep"], "case", "visit", "_", r"\w+").reset_index()
    order = ["case", "arm", "age", "visit", "pain", "sleep"]
    lengthened = after(TRIAL, Lengthen(COLUMNS, values=values))
    same(lengthened, long.sort_values("case", kind="stable")[order])
    back = after(lengthened, Widen("visit", ("pain", "sleep"), ("case",)))
    same(back, NUMBERED[["case", "arm", "age", *COLUMNS]])


@pytest.mark.parametrize(
    ("columns", "given", "measures", "visits"),
    [
        ("bdi.2m,bdi.4m", "", "bdi", "2m,4m"),
        ("before,after", "", "value", "before,after"),
        ("week1,week10", "mass", "mass", "week1,week10"),
        ("pre score,post score", "", "score", "pre,post"),
        ("t_0.5,t_0.75", "", "t", "0.5,0.75"),
        ("day -2,day -1", "mass", "mass", "-2,-1"),
        ("a1,a2,b1,b2", "", "a,b", "1,2"),
        ("x1.1,x1.2,x2.1,x2.2", "x1,x2", "x1,x2", "1,2"),
        ("pre_a,post_a,post_b,pre_b", "a,b", "a,b", "pre,post"),
        ("a_1,a_2,a_max_1,a_max_2", "", "a,a_max", "1,2"),
        ("a_base,a_week_2,a_week_10,b_base,b_week_2,b_week_10", "", "a,b", "base,week_2,week_10"),
        ("a_base,a_week_2,a_week_10", "", "a", "base,week_2,week_10"),
        ("a_base,a_week_2,a_week_10,b_base,b_week_2", "", "a,b", "base,week_2,week_10"),
        ("a_base,a_week_2,b_max_base,b_max_week_2", "", "a,b_max", "base,week_2"),
        ("a_week0,a_week2,b_week0,b_week2", "", "a,b", "week0,week2"),
        ("a_1,a_2,b_2,b_3", "", "a,b", "1,2,3"),
        ("pre_a,post_a,pre_b,post_b", "", "a,b", "pre,post"),
        ("q1_left,q1_right,q2_left,q2_right", "", "q1,q2", "left,right"),
        ("IL6_1,IL6_2,IL10_1,IL10_2,sbp1,sbp2", "", "IL6,IL10,sbp", "1,2"),
        ("W day 1 (g),W day 2 (g),L day 1 (m),L day 2 (m)", "", "W (g),L (m)", "day 1,day 2"),
        ("W day 1 (g),W day 2 (g),L day 1 (m),L day 2 (m)", "W,L", "W,L", "day 1,day 2"),
        ("a_1_kg,a_2_kg,b_1_cm,b_2_cm", "a,b", "a,b", "1,2"),
        ("mass pre (g),mass post (g)", "", "mass (g)", "pre,post"),
    ],
)
def test_the_names_give_the_measures_and_the_visits(columns, given, measures, visits):
    step = parse_step(f'lengthen columns="{columns}" values={given}')
    assert (",".join(step.measures), ",".join(step.visits)) == (measures, visits)


def test_only_columns_that_name_a_time_are_proposed():
    visits = ["pain_week0", "pain_week_10", "bdi.pre", "bdi.2m", "before", "after"]
    assert visit_columns(["age_baseline", *visits, "q1", "q2", "item_1", "item_2"]) == visits


def test_a_lacking_column_and_a_bad_cell_are_pointed_out():
    given = table(a_1=[1.5, 2.5], a_2=["<0.5", "3.5"], b_2=[7, 8])
    long = after(given, Lengthen(tuple(given.frame)))
    assert long.kinds["a"].bad_rows.tolist() == [1]
    assert long.frame["b"].fillna(0).tolist() == [0, 7, 0, 8]
    assert names_in(codes(long)["visit-lacking"])[:2] == ["b", "1"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("columns=pain_pre", "at least two columns"),
        ("columns=pain_pre,PAIN_pre", "chosen twice"),
        ("columns=pain_pre,pain_post names=arm", "Name the visits otherwise"),
        ("columns=pain_pre,pain_post values=age", "Name the values otherwise"),
        ("columns=pain_pre,pain_post values=visit", "a name of its own"),
        ("columns=pain_pre,pain_post values=pain,sleep", "named after 'sleep'"),
        ("columns=pain_pre,age values=pain,sleep", "'age' does not name"),
        ("columns=pain_pre,pain_post case=arm", "does not tell the rows apart"),
    ],
)
def test_what_is_unclear_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        after(TRIAL, parse_step(f"lengthen {settings}"))


def test_the_roles_follow_there_and_back():
    wide, chosen = after(TRIAL), Selection((*COLUMNS, "age"), "arm")
    long, selection, _ = with_step(wide, chosen, Lengthen(COLUMNS))
    assert selection == Selection(("pain", "sleep"), "arm", "visit", subject="case")
    assert "age" in long.spent
    assert without_step(long, selection, len(long.steps) - 1).selection == chosen


def test_visits_keep_the_order_of_the_columns_though_the_first_was_missed():
    long = after(table(x_pre=[np.nan, 2, 3, 5], x_post=[1, 4, 6, 9]), Lengthen(("x_pre", "x_post")))
    for subject in (None, "case"):
        sample = make_sample(long, Selection(("x",), "visit", subject=subject))
        assert sample.design.groups.names == ("pre", "post")
        assert "long-table" not in [note.code for note in sample.offers]
